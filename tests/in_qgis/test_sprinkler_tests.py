"""Spacing tests, studies, catch cans, calibration and changing conditions."""

import json
from pathlib import Path

import numpy as np
import pytest

from support.data import data_file, data_rows
from support.layers import (
    at,
    cells,
    column,
    dem,
    layer,
    network_of,
    point,
    rectangle,
    refusal,
    rows,
    run,
)
from support.networks import AGROS

STEPS = (
    "Time (minutes);Pressure (m);Wind Speed (m/s);Wind Direction (Degree);Relative Humidity "
    "(%)\n60;30;5;225;50\n30;40;;;\n"
)


def table(folder, text, name="table.csv"):
    (folder / name).write_text(text, "utf-8")
    return str(folder / name)


def test_a_spacing_test_is_written_as_a_grid_points_and_contours(tmp_path):
    files = {"OUTPUT_RATE": str(tmp_path / "r.asc"), "OUTPUT_REPORT": str(tmp_path / "r.html")}
    more = dict.fromkeys(("OUTPUT_POINTS", "OUTPUT_CONTOURS"), "TEMPORARY_OUTPUT")
    found = run("spacingtest", PRESSURE=30, SPACING=15, LATERAL_SPACING=20, **files, **more)
    assert (found["CU"], found["DU"]) == pytest.approx((84.30, 73.61), abs=0.1)
    assert np.loadtxt(files["OUTPUT_RATE"], skiprows=6).mean() == pytest.approx(4.269, abs=0.002)
    assert np.mean(column(found["OUTPUT_POINTS"], "rate_mmh")) == pytest.approx(4.269, abs=0.002)
    assert {3.0, 6.0} <= set(column(found["OUTPUT_CONTOURS"], "rate_mmh"))
    assert "Scheduling coefficient" in Path(files["OUTPUT_REPORT"]).read_text("utf-8")


def test_measured_pressures_are_used_as_they_stand_and_wind_moves_the_water():
    nodes = layer("Point", [(f"Point({at((0, 0))})", {"model": AGROS, "press_m": 45})])
    given = {"NODES": nodes, "PARCELS": rectangle(30, 60, 0, -30)}
    assert run("uniformity", **given)["MEAN_RATE"] * 1.8 == pytest.approx(
        1.68 * 1.024 / 2, rel=0.002
    )
    assert run("uniformity", **given, WIND_SPEED=5, WIND_DIRECTION=270)["OVERSPRAY"] < 35
    assert "WIND_SPEED is 20" in refusal("uniformity", **given, WIND_SPEED=20)


def test_a_design_in_wind_says_that_an_estimate_is_one(farm, tmp_path):
    found = run(
        "design",
        **farm,
        SPRINKLER="Nelson R33",
        WIND_SPEED=3,
        OUTPUT_REPORT=str(tmp_path / "r.html"),
    )
    assert found["DISCHARGE_EFFICIENCY"] == pytest.approx(100 - 7.63 * 1.169**0.5 - 4.86, abs=0.01)
    assert "is an estimate" in found["warnings"]
    assert "is an estimate" in (tmp_path / "r.html").read_text("utf-8")


def test_a_study_prices_each_case_against_the_first(tmp_path):
    found = run(
        "spacingstudy",
        PRESSURES="35",
        SPACINGS="18x18; 12 × 12",
        OUTPUT_REPORT=str(tmp_path / "r.html"),
    )
    wide, close = rows(found["OUTPUT_TABLE"])
    assert (wide["cu"], close["cu"]) == pytest.approx((84.22, 89.06), abs=0.1)
    assert close["water_saved"] == pytest.approx(3000 / 0.7794 - 3000 / 0.8534, rel=0.02)
    assert close["energy_saved"] == pytest.approx(close["water_saved"] * 9.81 * 35.6 / 3600 / 0.7)
    assert close["payback"] == pytest.approx((close["cost"] - wide["cost"]) / close["money_saved"])


def test_a_study_on_a_field_agrees_with_the_design(farm):
    found = run(
        "spacingstudy", **farm, SPRINKLERS=f"Nelson R33; {AGROS}", PRESSURES="35,50", SPACINGS="15"
    )
    cases = rows(found["OUTPUT_TABLE"])
    assert cases[2]["cu"] == pytest.approx(run("design", **farm, SPACING=15)["CU"], abs=0.2)
    assert [case["rules_met"] for case in cases] == [True, False, True, True]


def test_published_catch_can_tests(tmp_path):
    found = run(
        "catchcans",
        TABLE=str(data_file("catchcans/ncsu_solid_set.csv")),
        OUTPUT_REPORT=str(tmp_path / "r.html"),
    )
    assert (round(found["CU"]), round(found["DU"])) == (75, 55)
    cans = [
        ",".join(row.values())
        for row in data_rows("catchcans/merriam_keller_lateral.csv")
        if float(row["y_ft"]) > 30
    ]
    given = table(tmp_path, "\n".join(["x_ft,y_ft,rate_in_per_h", *cans]))
    found = [
        run("catchcans", TABLE=given, LATERAL_SPACING=round(feet * 0.3048, 2))
        for feet in (40, 50, 60)
    ]
    assert [(round(each["CU"]), round(each["DU"])) for each in found] == [
        (85, 81),
        (87, 82),
        (75, 61),
    ]


def test_volumes_points_and_a_bare_grid_read_alike(tmp_path):
    places = [(0, 3, 100), (3, 3, 200), (0, 0, 300), (3, 0, 200)]
    points = layer(
        "Point", [(f"Point({at((x, y))})", {"volume": volume}) for x, y, volume in places]
    )
    found = run("catchcans", POINTS=points, CAN_DIAMETER=112.84, MINUTES=30)
    bare = run("catchcans", TABLE=table(tmp_path, "10;20,0\n30;20\n"), CAN_SPACING=3, MINUTES=30)
    for each in (found, bare):
        assert (each["MEAN_RATE"], each["CU"], each["DU"]) == pytest.approx((40, 75, 50), rel=1e-4)
    assert "CAN_DIAMETER" in refusal("catchcans", POINTS=points)


def test_a_radial_test_is_overlapped_and_becomes_a_sprinkler(tmp_path):
    grid = {"PRESSURE": 30, "SPACING": 15, "LATERAL_SPACING": 20, "SPRINKLER": "Mine"}
    given, saved = str(data_file("equipment/agros40_radial.csv")), str(tmp_path / "mine.json")
    found = run(
        "catchcans",
        TABLE=given,
        **grid,
        OUTPUT_CATALOG=saved,
        OUTPUT_REPORT=str(tmp_path / "r.html"),
    )
    assert found["CU"] == pytest.approx(84.30, abs=0.1)
    assert run("spacingtest", **grid, CATALOG=saved)["MEAN_RATE"] == pytest.approx(4.269, abs=0.002)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,y,depth\n0,0,1\n1,0,-2\n", "row 3: a catch cannot be negative"),
        ("distance,rate\n0,5\n2,4\n1,3\n", "row 4: the distances must rise"),
        ("distance,rate\n0,5\n2,4\n2,3\n", "row 4: the distances must rise"),
        ("x,y,colour\n0,0,red\n", "one column of catches"),
    ],
)
def test_faulty_cans_name_their_row(text, message, tmp_path):
    assert message in refusal("catchcans", TABLE=table(tmp_path, text))


def test_a_field_test_that_the_model_fits_badly_is_called_so(tmp_path):
    saved = tmp_path / "n44.json"
    run(
        "catchcans",
        TABLE=str(data_file("drops/n44_calm_radial.csv")),
        PRESSURE=14.3,
        MINUTES=60,
        SPRINKLER="N44",
        OUTPUT_CATALOG=str(saved),
    )
    document = json.loads(saved.read_text())
    document["sprinklers"][0].update(riser_m=2, angle_deg=10, velocity_coefficient=0.707)
    saved.write_text(json.dumps(document))
    weather = {
        "WIND_SPEED": 2.84,
        "WIND_DIRECTION": 221,
        "TEMPERATURE": 28.2,
        "HUMIDITY": 49,
        "CROP_HEIGHT": 0.4,
    }
    found = run(
        "calibratewind",
        TABLE=str(data_file("drops/n44_wind.csv")),
        MINUTES=60,
        SPRINKLER="N44",
        CATALOG=str(saved),
        **weather,
        OUTPUT_REPORT=str(tmp_path / "n44.html"),
    )
    assert "fix K1 and K2 poorly" in found["warnings"]
    assert found["K1_ERROR"] > 0.25


def test_steps_of_a_spacing_add_up(tmp_path):
    grid = {"SPACING": 15, "LATERAL_SPACING": 20}
    found = run(
        "dynamic",
        STEPS=table(tmp_path, STEPS),
        **grid,
        OUTPUT_FOLDER=str(tmp_path / "out"),
        OUTPUT_REPORT=str(tmp_path / "r.html"),
    )
    first, second = (
        cells(run("spacingtest", **grid, **each)["OUTPUT_RATE"])
        for each in ({"PRESSURE": 30, "WIND_SPEED": 5, "WIND_DIRECTION": 225}, {"PRESSURE": 40})
    )
    depth = first + second / 2
    assert cells(tmp_path / "out" / "step_2_depth.tif") == pytest.approx(depth, rel=1e-5)
    assert found["CU"] == pytest.approx(
        100 - 100 * np.abs(depth / depth.mean() - 1).mean(), abs=0.01
    )
    assert column(found["OUTPUT_TABLE"], "total_depth") == pytest.approx(
        [first.mean(), depth.mean()], rel=1e-5
    )
    assert "row 2: HUMIDITY is 150" in refusal(
        "dynamic", STEPS=table(tmp_path, STEPS.replace("225;50", "225;150"))
    )
    assert "10,000" in refusal("dynamic", STEPS=table(tmp_path, "minutes\n" + "1\n" * 10_001))


def test_a_network_is_solved_again_at_each_step(tmp_path):
    site = {"DEM": dem(tmp_path / "d.tif", lambda x, y: 100), "PARCELS": rectangle(60, 60)}
    network = network_of(run("design", **site, SOURCE=point(30, -10)))
    found = run(
        "dynamic",
        STEPS=table(tmp_path, STEPS),
        **network,
        PARCELS=site["PARCELS"],
        OUTPUT_FOLDER=str(tmp_path / "out"),
    )
    flows = [run("hydraulics", **network, SOURCE_HEAD=head)["INLET_FLOW"] for head in (30, 40)]
    assert column(found["OUTPUT_TABLE"], "inlet_flow") == pytest.approx(flows)
    emitters = np.loadtxt(
        tmp_path / "out" / "step_2_emitters.csv", delimiter=",", skiprows=1, usecols=2
    )
    assert emitters.sum() == pytest.approx(flows[1], rel=1e-5)
