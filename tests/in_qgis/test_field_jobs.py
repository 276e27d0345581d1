"""Jobs on the HOAL farm that once gave a wrong answer without a word, or failed for no reason."""

import json

import pytest
from qgis.core import QgsVectorLayer

from support.data import data_file
from support.layers import column, layer, network_of, refusal, rows, run
from support.networks import write_catalog

CRS = "EPSG:3035"


def site(number, x, y):
    fields = QgsVectorLayer(str(data_file("sites/hoal/fields.shp")))
    return {
        "DEM": str(data_file("sites/hoal/dem_10m.tif")),
        "PARCELS": layer("MultiPolygon", [fields.getFeature(number).geometry().asWkt()], CRS),
        "SOURCE": f"{x},{y} [{CRS}]",
    }


@pytest.fixture(scope="module")
def job():
    return {**site(84, 4703025, 2795900), "SPACING": 15, "LATERAL_SPACING": 15}


def failed(results):
    return sorted(each["id"] for each in json.loads(results["RULES"]) if each["passed"] is False)


def test_a_field_that_is_mostly_dry_fails_a_rule(job):
    results = run("design", **{**job, "SPACING": 100, "LATERAL_SPACING": 100})
    assert failed(results) == ["uniformity"] and not results["RULES_MET"]
    assert "Rule not met. Uniformity" in results["warnings"]


@pytest.mark.parametrize(
    ("given", "rule"),
    [
        ({"SOIL_INTAKE": 3}, "intake"),
        ({"MAX_FLOW": 20, "SOURCE_HEAD": 50, "REGULATORS": "none"}, "flow"),
    ],
)
def test_later_steps_give_the_designs_verdict(job, given, rule):
    first = run("design", **job, **given)
    for name in ("report", "hydraulics"):
        later = run(name, **network_of(first))
        assert failed(later) == failed(first) and later["RULES_MET"] == first["RULES_MET"]
    assert rule in failed(first)


@pytest.mark.parametrize("name", ["FRICTION", "TEE_LOSS", "CATALOG"])
def test_later_steps_give_the_designs_flow(job, name, tmp_path):
    law = {"name": "Agros 40 (4+2.4 mm)", "k": 0.2, "x": 0.5, "nominal_m": 35}
    profile = {"pressures_m": [35], "distances_m": [0, 14], "rates_mmh": [[5.8, 0]]}
    own = {"sprinklers": [{**law, "profile": profile}]}
    given = {"FRICTION": "darcy-weisbach", "TEE_LOSS": 2, "CATALOG": write_catalog(tmp_path, own)}
    first = run("design", **job, **{name: given[name]})
    assert abs(first["INLET_FLOW"] - run("design", **job)["INLET_FLOW"]) > 0.02
    if name == "CATALOG":
        nodes = rows(first["OUTPUT_NODES"], kind="sprinkler")
        by_law = sum(0.2 * each["press_m"] ** 0.5 for each in nodes)
        assert first["INLET_FLOW"] == pytest.approx(by_law, rel=1e-3)
    for step in ("report", "hydraulics"):
        later = run(step, **network_of(first))
        assert later["INLET_FLOW"] == pytest.approx(first["INLET_FLOW"], abs=1e-3)


@pytest.mark.parametrize("pressure", [5, 80, 350])
def test_a_design_pressure_that_the_sprinkler_does_not_work_at_is_refused(job, pressure):
    words = f"PRESSURE is {pressure} m, but 'Agros 40 (4+2.4 mm)' works from 15 to 55 m"
    for name in ("design", "sprinklerlayout", "comparelayouts"):
        assert words in refusal(name, **job, PRESSURE=pressure)


@pytest.mark.parametrize("scope", ["network", "system"])
def test_sizing_anew_refuses_it_too(job, scope):
    layers = network_of(run("design", **job, SCOPE=scope))
    assert "PRESSURE is 55.1 m, but" in refusal("sizepipes", **layers, PRESSURE=55.1)
    assert "PRESSURE is 14.9 m, but" in refusal("sizepipes", **layers, PRESSURE=14.9)
    assert "PRESSURE is" not in run("sizepipes", **layers, PRESSURE=15)["warnings"]


def test_a_sprinkler_test_at_such_a_pressure_is_warned_of():
    cans = str(data_file("drops/n44_wind.csv"))
    fitted = run("calibratewind", TABLE=cans, MINUTES=60, WIND_SPEED=2.84, PRESSURE=14)
    assert "PRESSURE is 14 m, but" in fitted["warnings"]
    assert "outside the profile's" in run("spacingtest", SPACING=15, PRESSURE=14)["warnings"]


@pytest.mark.parametrize("pressure", [1, 100])
def test_so_is_one_that_the_dripper_does_not_work_at(pressure):
    field = site(100, 4704309, 2796166)
    words = f"PRESSURE is {pressure} m, but 'UniRam AS 16012 (2.3 L/h)' works from 5.1 to 40.8 m"
    for name in ("dripdesign", "driplayout"):
        assert words in refusal(name, **field, PRESSURE=pressure)
    layers = network_of(run("dripdesign", **field))
    assert words in refusal("sizepipes", **layers, PRESSURE=pressure)


def test_every_node_and_pipe_has_an_id_of_its_own():
    results = run("dripdesign", **site(100, 4704309, 2796166))
    for output, field in (("OUTPUT_NODES", "node_id"), ("OUTPUT_PIPES", "pipe_id")):
        ids = column(results[output], field)
        assert len(set(ids)) == len(ids) > 10


@pytest.mark.parametrize("head", [40, 42, 44, 46, 50])
def test_drippers_get_a_regulator_where_the_head_is_too_much(head):
    results = run("dripdesign", **site(82, 4703322, 2795896), SOURCE_HEAD=head)
    assert results["RULES_MET"], results["warnings"]


def test_fifty_hectares_of_drip_meet_the_rules():
    corners = "4703300 2795400,4704300 2795400,4704300 2795900,4703300 2795900,4703300 2795400"
    parcels = layer("Polygon", [f"Polygon(({corners}))"], CRS)
    results = run("dripdesign", **{**site(82, 4703300, 2795900), "PARCELS": parcels})
    assert results["RULES_MET"], results["warnings"]


def test_a_scrap_of_a_row_gets_no_valve_and_main_of_its_own():
    strip = site(75, 4703213.48, 2795907.46)
    results = run("dripdesign", **strip, SCOPE="system", MAX_FLOW=20, OUTPUT_ZONES="memory:")
    assert min(column(results["OUTPUT_ZONES"], "area_ha")) > 0.1
    assert "A scrap of a row" in results["warnings"] and results["RULES_MET"]


def test_a_small_pump_is_named_for_the_long_cycle_and_its_motors_load():
    well = {"SOURCE_KIND": "pump", "WATER_LEVEL": 20, "MAX_FLOW": 20, "SCOPE": "system"}
    results = run("design", **site(75, 4703213.48, 2795907.46), **well, SEARCH="quick")
    assert results["INLET_FLOW"] < 15 and "Name a larger 'Pump" in results["warnings"]
    assert "of its motor's power" in results["warnings"]
