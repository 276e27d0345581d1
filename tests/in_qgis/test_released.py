"""The promises: public names, stored files of each format version, and the manual's examples."""

import json
import re
import runpy

import pytest

from support import ROOT
from support.layers import column, run

RELEASED = ROOT / "tests" / "released"
SCRIPT = runpy.run_path(str(ROOT / "scripts" / "reference.py"))


def test_every_released_name_remains_and_every_new_one_is_listed():
    released, present = (
        set(json.loads((RELEASED / "surface.json").read_text())),
        SCRIPT["surface"](),
    )
    assert released - present == set(), "a released name has gone"
    assert present - released == set(), "run `make reference`"


def test_the_reference_is_that_of_the_code():
    assert SCRIPT["REFERENCE"].read_text("utf-8") == SCRIPT["reference"](), "run `make reference`"


@pytest.mark.parametrize("folder", sorted(RELEASED.glob("format_*")), ids=lambda each: each.name)
def test_stored_layers_and_catalogues_open_whole(folder):
    network = {name.upper(): str(folder / f"{name}.geojson") for name in ("nodes", "pipes")}
    catalog = folder / "catalog.json"  # later formats carry their entries
    solved = run("hydraulics", **network, CATALOG=str(catalog) if catalog.exists() else None)
    for name, fields in (
        ("NODES", ("press_m", "flow_m3h", "zone", "arc_to")),
        ("PIPES", ("loss_m", "cost", "drip_sp_m")),
    ):
        for field in fields:
            assert column(solved[f"OUTPUT_{name}"], field) == pytest.approx(
                column(network[name], field), abs=1e-4
            )


def test_the_scripting_examples_run(farm, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = re.findall(
        r"```python\n(.*?)```", (ROOT / "docs" / "scripting.md").read_text("utf-8"), re.S
    )
    names = {"dem": farm["DEM"], "parcels": farm["PARCELS"], "source": farm["SOURCE"]}
    for example in examples:
        exec(example, names)
    assert names["results"]["RULES_MET"] and names["design"].rules_met
    assert names["evenness"]["CU"] < names["results"]["CU"]
    nodes = names["design"].network.nodes
    running = nodes.is_emitter & (nodes.zone == 1)
    assert running.any()
    assert [names["pressures"][name] for name in nodes.ids[running]] == pytest.approx(
        names["design"].solution.pressure[running].tolist(), abs=0.01
    )


def test_the_catalogue_example_is_valid(tmp_path):
    (example,) = re.findall(
        r"```json\n(.*?)```", (ROOT / "docs" / "catalogue.md").read_text("utf-8"), re.S
    )
    (tmp_path / "own.json").write_text(example, "utf-8")
    assert (
        run("spacingtest", CATALOG=str(tmp_path / "own.json"), SPRINKLER="My impact", SPACING=10)[
            "CU"
        ]
        > 80
    )
