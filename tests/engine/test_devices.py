"""Where devices go, on networks whose answer can be worked out by hand."""

import json
import math

import numpy as np
import pytest

from irrigation_designer import engine
from irrigation_designer.engine.assessment import list_materials, price_notes, total_cost
from irrigation_designer.engine.assessment.devices import KINDS, list_devices
from irrigation_designer.engine.assessment.flushing import flushing_notes, pressure_left
from irrigation_designer.engine.assessment.stakeout import list_stakes
from irrigation_designer.engine.catalog import load_catalog, storage
from irrigation_designer.engine.errors import IrrigationError
from irrigation_designer.engine.hydraulics import Friction
from irrigation_designer.engine.supply.outfitting import DeviceOptions, fit_devices
from irrigation_designer.engine.workflow.basis import Basis
from support import ROOT
from support.networks import AGROS, Sketch, random_network

PIPE = "PVC 63 PN10"
YARD = json.loads((ROOT / "tests/released/format_2/catalog.json").read_text("utf-8"))


def solved(sketch):
    network = fit_devices(sketch.network(), DeviceOptions("auto"), None, Friction())
    return engine.solve(network, friction="hazen-williams")


def of_kind(solution, kind):
    return [device for device in list_devices(solution) if device.kind == kind]


def places(solution, kind):
    return sorted(tuple(device.xy.round().tolist()) for device in of_kind(solution, kind))


def lay(sketch, start, points, **fields):
    """A main from a node through these x, y and z; its last node is returned."""
    first = sketch.nodes[start]
    end = sketch.node(*points[-1], kind="junction")
    fields = {"product": PIPE, "role": "main", **fields}
    sketch.line([(*first["xy"], first["elev_m"]), *points], **fields)
    return end


def block(sketch, at, zone):
    """A valve, and one sprinkler beside it."""
    (x, y), level = sketch.nodes[at]["xy"], sketch.nodes[at]["elev_m"]
    head = sketch.node(x + 3, y + 7, level, kind="sprinkler", model=AGROS, zone=zone)
    sketch.pipe(at, head, product="PVC 40 PN6", role="lateral", zone=zone)


def from_a_tank(head=50.0):
    sketch = Sketch()
    sketch.node(0, 0, kind="tank", head_m=head)
    return sketch


def profile(stations, heights, **fields):
    sketch = from_a_tank()
    block(sketch, lay(sketch, 0, [(x, 0, z) for x, z in zip(stations, heights)], **fields), 1)
    return sketch


def test_a_wave_has_air_valves_on_its_crests_and_drains_in_its_troughs():
    x = np.arange(5, 501, 5)
    ripple = 0.6 * (x % 50 == 25)  # a DEM's noise, which makes no summits
    solution = solved(profile(x, 3 * np.sin(2 * np.pi * x / 200) + ripple))
    assert places(solution, "air-valve") == [(0, 0), (50, 0), (250, 0), (450, 0), (500, 0)]
    assert places(solution, "drain") == [(0, 0), (150, 0), (350, 0)]
    assert places(solution, "flush-valve") == [(500, 0)]


@pytest.mark.parametrize(("dip", "count"), [(0.9, 0), (1.1, 1)])
def test_a_summit_must_stand_a_metre_proud(dip, count):
    solution = solved(profile((100, 200, 300), (4, 4 - dip, 9)))
    assert places(solution, "air-valve") == [(0, 0), *[(100, 0)] * count, (300, 0)]


def test_a_low_crest_near_the_source_is_a_summit_if_the_main_then_falls():
    assert (30, 0) in places(solved(profile((30, 200), (0.7, -8))), "air-valve")


def test_a_fork_and_a_short_branchs_end_can_be_summits():
    sketch = from_a_tank()
    fork = lay(sketch, 0, [(100, 0, 5)])
    block(sketch, lay(sketch, fork, [(100, 80, 1)]), 1)
    second = lay(sketch, fork, [(300, 0, 8)])
    block(sketch, lay(sketch, second, [(300, 20, 10)]), 2)
    block(sketch, lay(sketch, second, [(400, 0, 12)]), 3)
    solution = solved(sketch)
    assert places(solution, "air-valve") == [(0, 0), (100, 0), (300, 20), (400, 0)]
    assert places(solution, "flush-valve") == [(100, 80), (400, 0)]


def test_a_loop_on_a_slope_has_one_summit_and_no_end():
    sketch = from_a_tank()
    fork = lay(sketch, 0, [(20, 0, 0)])
    valve = lay(sketch, fork, [(200, 0, 4)])
    sketch.line([(20, 0, 0), (20, 150, 2), (120, 150, 9), (200, 0, 4)], product=PIPE, role="main")
    block(sketch, valve, 1)
    solution = solved(sketch)
    assert places(solution, "air-valve") == [(0, 0), (120, 150)]
    assert places(solution, "flush-valve") == []
    assert places(solution, "isolation-valve") == [(0, 0)]


def test_a_long_level_main_is_vented_evenly():
    stations = [x for x, _ in places(solved(profile([2100], [0])), "air-valve")]
    assert stations == [0, 700, 1400, 2100]


def test_only_a_big_branch_has_an_isolation_valve_and_wire_follows_the_main():
    sketch = from_a_tank()
    fork = lay(sketch, 0, [(50, 0, 0)])
    halfway = lay(sketch, fork, [(50, 60, 0)])
    ends = [halfway, lay(sketch, halfway, [(50, 120, 0)])]
    ends += [lay(sketch, fork, [(50, -110, 0)]), lay(sketch, fork, [(300, 0, 0)])]
    for zone, end in enumerate(ends, 1):
        block(sketch, end, zone)
    solution = solved(sketch)
    inlet, branch = of_kind(solution, "isolation-valve")
    assert (inlet.product, branch.xy.tolist()) == ("Isolation valve DN50", [50, 0])
    assert solution.network.pipes.ids[branch.pipe] == "L1"
    assert [each.product for each in of_kind(solution, "controller")] == ["Controller, 4 stations"]
    (wire,) = (item for item in list_materials(solution) if item.group == "Control cable")
    assert wire.quantity == pytest.approx((110 + 170 + 160 + 300) + 530 + 5 * 2)


def test_relief_valves_open_above_static_and_under_the_weakest_pipe():
    sketch = from_a_tank(40.0)
    station = lay(sketch, 0, [(200, 0, -30)])
    block(sketch, lay(sketch, station, [(400, 0, -58)], product="PVC 63 PN6", regul_m=30.0), 1)
    inlet, behind = of_kind(solved(sketch), "relief-valve")
    assert inlet.setting == 45
    # The lower end stands at 58 m, and bears 61.2.
    assert (behind.xy.tolist(), behind.setting) == ([200, 0], 33)


def test_a_pump_has_its_relief_valve_and_its_column():
    sketch = profile([100], [0])
    sketch.catalog = {"pumps": YARD["pumps"]}
    sketch.nodes[0].update(kind="pump", model="Yard pump", head_m=-4.0)
    solution = solved(sketch)
    (relief,) = of_kind(solution, "relief-valve")
    assert relief.setting == solution.network.outfit.relief
    items = {item.group: item for item in list_materials(solution)}
    assert (items["Pump"].quantity, items["Pump"].cost) == (1, 1500)
    assert (items["Pump column"].quantity, items["Pump column"].order) == (7, 3)


@pytest.mark.parametrize(
    ("product", "forces"),
    [("PVC 160 PN10", [12.06, 12.06, 17.06]), ("PE 160 PN10", []), ("PVC 90 PN10", [])],
)
def test_thrust_is_that_of_the_reference_where_joints_can_part(product, forces):
    sketch = from_a_tank(600 / 9.80665 / 1.5)  # tested at 600 kPa
    corner = (80, 0, 0)
    block(sketch, lay(sketch, 0, [(40, 0, 0), corner, corner, (80, 60, 0)], product=product), 1)
    blocks = of_kind(solved(sketch), "thrust-block")
    found = sorted(float(each.reason.split()[1]) for each in blocks)
    assert found == pytest.approx(forces, abs=0.06)
    for bend in (each for each in blocks if each.xy.tolist() == [80, 0]):
        assert "0.71 m²" in bend.reason and "1 × 1 m" in bend.product  # 17.06 kN on 24 kPa


def drip_block(length, head, lines=6, rise=0.0, manifold="PVC 50 PN6"):
    """Lines of 16.2 mm whose drippers draw next to nothing, behind one valve."""
    sketch = from_a_tank(30.0)
    tape = {"name": "Tape", "k_lph": 1e-4, "x": 0.5, "nominal_m": 10, "diam_mm": 16.2, "price": 1}
    sketch.catalog = {"drippers": [tape]}
    last = lay(sketch, 0, [(2, 0, 0)])
    outlet = sketch.node(2, -5, kind="outlet", demand_m3h=9.0, zone=2)  # sizes the headworks
    sketch.pipe(last, outlet, product=PIPE, zone=2)
    for number in range(1, lines + 1):
        x, level = 2 + 10 * number, rise * number / lines
        joint, end = (sketch.node(x, y, level, kind="junction") for y in (0, length))
        setting = {"regul_m": head} if number == 1 else {}
        sketch.pipe(last, joint, product=manifold, role="manifold", zone=1, valve=1, **setting)
        sketch.pipe(joint, end, drip_model="Tape", drip_sp_m=1.0, zone=1, valve=1)
        last = joint
    return sketch


def hazen_williams(length, bore, flow):
    return 10.667 * length * (flow / 3.6e6 / 150) ** 1.852 / (bore / 1000) ** 4.871


def test_flushing_draws_the_reference_flow_through_the_whole_block():
    solution = solved(drip_block(200, 8.0))
    lost = hazen_williams(200, 16.2, 222.6) + hazen_williams(60, 46.8, 222.6)
    assert pressure_left(solution, 1)[0] == pytest.approx(8 - lost, abs=0.01)
    assert flushing_notes(solution) == ()
    line_ends = of_kind(solution, "flush-valve")[-1]
    assert (line_ends.count, line_ends.flow * 3.6e6) == (6, pytest.approx(222.6, abs=0.05))


def test_lines_that_cannot_be_flushed_get_advice():
    (note,) = flushing_notes(solved(drip_block(400, 4.0)))
    short = 1 - (4 - hazen_williams(400, 16.2, 222.6))
    assert f"by at least {math.ceil(10 * short) / 10} m" in note
    (note,) = flushing_notes(solved(drip_block(200, 5.0, manifold="PVC 20 PN16")))
    # The line loses 1.7 m; this manifold 1.3 m with two lines open, and 4.3 m with five.
    assert "no more than 2 of" in note


def test_drip_has_vacuum_relief_and_valves_in_place_of_caps():
    solution = solved(drip_block(50, 10.0, rise=3.0))
    vacuum = [each for each in of_kind(solution, "air-valve") if "Vacuum" in each.product]
    assert [each.xy.tolist() for each in vacuum] == [[2, 0], [62, 0]]
    capped = [item.name for item in list_materials(solution) if item.name.startswith("End")]
    assert capped == [f"End cap for {PIPE}"]  # at the outlet
    parts = list_stakes(solution.network, 0, list_devices(solution)).parts
    assert sum("Dripline end valve" in each for each in parts) == 6


@pytest.mark.parametrize(("length", "count"), [(20, 0), (40, 1)])
def test_a_short_sprinkler_manifold_is_rinsed_through_its_last_lateral(length, count):
    sketch = from_a_tank()
    valve = lay(sketch, 0, [(2, 0, 0)])
    block(sketch, lay(sketch, valve, [(2 + length, 0, 0)], role="manifold", zone=1), 1)
    assert len(of_kind(solved(sketch), "flush-valve")) == count


def test_a_small_plot_is_flushed_through_a_clean_filter():
    sketch = from_a_tank(15.0)
    end = sketch.node(20, 0, kind="junction")
    sketch.pipe(0, end, drip_model="UniRam AS 16012 (2.3 L/h)", drip_sp_m=1.0)
    assert flushing_notes(solved(sketch)) == ()


def test_a_drippers_passage_chooses_the_filter():
    sketch = drip_block(50, 10.0)
    assert "120 mesh" in of_kind(solved(sketch), "filter")[0].product
    sketch.catalog["drippers"][0]["passage_mm"] = 0.7  # an eighth is 88 µm
    assert "200 mesh" in of_kind(solved(sketch), "filter")[0].product


FEATURES = ((), ("loops",), ("loops", "sources", "zones"), ("pump", "regulators", "boosters"))


@pytest.mark.parametrize("features", FEATURES, ids="-".join)
@pytest.mark.parametrize("seed", range(3))
def test_every_device_of_any_network_is_bought_once_and_staked(seed, features):
    solution = solved(random_network(seed, features))
    devices, items = list_devices(solution), list_materials(solution)
    ids = [device.id for device in devices]
    assert sorted(name for item in items for name in item.devices) == sorted(set(ids))
    assert len(ids) == len(set(ids))
    bought = [item for item in items if item.devices]
    assert total_cost(bought) == pytest.approx(np.nansum([device.cost for device in devices]))
    assert all(item.devices for item in items if item.group in ("Regulator", "Pump"))
    stakes = list_stakes(solution.network, 0, devices)
    assert np.isfinite(stakes.positions).all()
    assert all(any(f"{name}: " in parts for parts in stakes.parts) for name in ids)


def test_lengths_are_ordered_in_sticks_and_coils_and_cost_as_laid():
    sketch = profile([120], [0])
    block(sketch, lay(sketch, 1, [(120, 96, 0)], product="PE 63 PN10"), 2)
    items = {item.name: item for item in list_materials(solved(sketch))}
    assert (items[PIPE].order, items[PIPE].is_coiled) == (21, False)  # 126 m in 6 m
    assert (items["PE 63 PN10"].order, items["PE 63 PN10"].is_coiled) == (2, True)  # 100.8 m
    assert items[PIPE].cost == pytest.approx(120 * load_catalog().pipes[PIPE].price)


def test_a_users_products_are_preferred_and_euros_among_dollars_are_named():
    sketch = profile((100, 200), (-3, 0))
    sketch.catalog = YARD
    solution = solved(sketch)
    own = {each.kind for each in list_devices(solution) if each.product.startswith("Yard")}
    assert own >= {"air-valve", "drain", "flush-valve", "relief-valve", "controller", "filter"}
    items = list_materials(solution)
    assert not any(item.is_built_in or item.estimated for item in items if "Yard" in item.name)
    (note,) = price_notes(items, solution.network.catalog.currency)
    assert "is in USD" in note and PIPE in note and "Yard" not in note
    assert price_notes(items, "EUR") == []
    carried = Basis.read(Basis.of(solution.network, {}, (), "").text()).catalog()
    assert (carried.currency, carried.devices["Yard wire"].price) == ("USD", 0.35)


@pytest.mark.parametrize("price", [{}, {"price": 0}])
def test_nothing_is_silently_free(price):
    sketch = profile([100], [0])
    sketch.catalog = {
        "devices": [{"name": "Gift", "kind": "air-valve", "size_mm": 25, **price}],
        "valves": [{"name": "Spare", "max_flow_m3h": 5, **price}],
    }
    for solution, names in (
        (solved(sketch), "Spare, Gift"),
        (engine.solve(sketch.network()), "Spare"),
    ):
        (note,) = price_notes(list_materials(solution), "EUR")
        assert f"no price: {names}." in note


def test_both_catalogue_formats_open_whole(tmp_path):
    for version in (1, 2):
        path = ROOT / f"tests/released/format_{version}/catalog.json"
        stored, catalog = storage.read_document(path), load_catalog(path)
        assert (stored["version"], catalog.currency) == (version, ("EUR", "USD")[version - 1])
        storage.write_document(tmp_path / "copy.json", stored)
        assert storage.read_document(tmp_path / "copy.json") == {**stored, "version": 2}
    kinds = {entry["kind"] for entry in YARD["devices"]} | {"pump", "zone-valve"}
    assert kinds >= {kind.id for kind in KINDS}


@pytest.mark.parametrize(
    ("document", "words"),
    [
        ({"currency": "$"}, "three letters"),
        ({"devices": [{"name": "A", "kind": "air-valve"}]}, "'size_mm' needs a number"),
        ({"devices": [{"name": "A", "kind": "air valve"}]}, "air-valve"),
        ({"pipes": [{"name": "A", "diam_mm": 50, "price": 1, "stock_m": 0}]}, "above zero"),
    ],
)
def test_a_faulty_entry_is_refused(document, words):
    with pytest.raises(IrrigationError, match=words):
        load_catalog().overlaid(document, "Mine")


@pytest.mark.parametrize("beyond", ["PVC 63 PN6", "PVC 75 PN6"])
def test_the_tee_ahead_of_a_valve_is_of_the_mains_class(beyond):
    sketch = from_a_tank(68.0)
    fork = lay(sketch, 0, [(50, 0, 0)])
    block(sketch, lay(sketch, fork, [(100, 0, 0)]), 1)
    block(sketch, fork, 2)
    sketch.pipes[-1].update(product=beyond, regul_m=35.0)
    items = list_materials(solved(sketch))
    assert [item.name for item in items if item.name.startswith("Tee")] == [f"Tee for {PIPE}"]
    assert {item.use for item in items if item.group in ("Valve", "Filter")} == {"rated for 10 bar"}


def test_a_pilot_at_the_built_in_price_is_not_taken_for_the_users_quote():
    sketch = profile((100,), (0,))
    sketch.pipes[-1].update(regul_m=35.0, valve=1)
    sketch.catalog = {"valves": [{"name": "Mine", "max_flow_m3h": 2, "kv_m3h": 9, "price": 4}]}
    for solution in (solved(sketch), engine.solve(sketch.network())):
        (valve,) = [item for item in list_materials(solution) if item.name.startswith("Mine")]
        assert valve.cost > 4 and valve.is_built_in


@pytest.mark.parametrize(("least", "is_chosen"), [(1, True), (25, False)])
def test_a_users_meter_is_passed_over_under_its_least_flow(least, is_chosen):
    sketch = profile((100,), (0,))
    meter = {"kind": "meter", "max_flow_m3h": 250, "min_flow_m3h": least, "kv_m3h": 600}
    sketch.catalog = {"devices": [{"name": "Mine", **meter}]}
    assert (of_kind(solved(sketch), "meter")[0].product == "Mine") == is_chosen
