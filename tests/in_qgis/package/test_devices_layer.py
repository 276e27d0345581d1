"""OUTPUT_DEVICES, and the materials that go with it."""

import pytest

from support.layers import column, network_of, rows, run, sketch_layers
from support.networks import write_catalog
from support.three_blocks import three_blocks

FIELDS = [
    "device_id", "kind", "product", "zone", "setting_m", "flow_m3h", "loss_m", "cost", "reason",
    "count",
]  # fmt: skip


@pytest.mark.parametrize(
    ("name", "spacing", "between"), [("design", 15, 18), ("dripdesign", 1, 8)], ids=str
)
def test_the_report_finds_a_designs_devices_and_prices(farm, tmp_path, name, spacing, between):
    gift = {"name": "Gift", "kind": "air-valve", "size_mm": 25}
    catalog = write_catalog(tmp_path, {"version": 2, "currency": "USD", "devices": [gift]})
    design = run(
        name, **farm, SCOPE="system", SPACING=spacing, LATERAL_SPACING=between, CATALOG=catalog
    )
    report = run("report", **network_of(design), OUTPUT_STAKEOUT="TEMPORARY_OUTPUT")
    devices = rows(design["OUTPUT_DEVICES"])
    assert list(devices[0]) == FIELDS
    for field in ("device_id", "product", "count"):
        assert column(report["OUTPUT_DEVICES"], field) == [each[field] for each in devices]
    materials = rows(report["OUTPUT_MATERIALS"])
    assert sum(each["cost"] or 0 for each in materials) == pytest.approx(design["COST"], rel=1e-6)
    for product in {each["product"] for each in devices}:
        bought = sum(each["quantity"] for each in materials if each["item"] == product)
        assert bought == sum(each["count"] for each in devices if each["product"] == product)
    assert {each["order_unit"] for each in materials} >= {"sticks", "coils", "pcs"}
    staked = " ".join(each or "" for each in column(report["OUTPUT_STAKEOUT"], "install"))
    assert all(f"{each['device_id']}: " in staked for each in devices)
    for results in (design, report):
        assert "what has no price: Gift." in results["warnings"]
        assert "Your catalogue is in USD" in results["warnings"]


def test_a_drawn_network_has_devices_only_when_asked():
    layers = sketch_layers(three_blocks())
    assert rows(run("report", **layers)["OUTPUT_DEVICES"]) == []
    kinds = column(run("report", **layers, HEADWORKS="auto")["OUTPUT_DEVICES"], "kind")
    assert kinds.count("zone-valve") == 3
    assert {"filter", "air-valve", "relief-valve", "controller"} <= set(kinds)
