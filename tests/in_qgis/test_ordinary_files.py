"""Files as people have them, from tests/cases. The right values are worked out by hand."""

import numpy as np
import pytest

from support import ROOT
from support.layers import UTM, cells, column, network_of, opened, point, refusal, rows, run

FOOT, GALLONS_A_MINUTE = 0.3048, 0.2271247


def case(name):
    return str(ROOT / "tests" / "cases" / name)


def reaches(name, **more):
    return {"TABLE": case(name), "ORIGIN": point(0, 0), "SOURCE_HEAD": 30, **more}


@pytest.mark.parametrize(
    "name, more, rate, said",
    [
        ("grid-with-distances.csv", {}, 48.7 / 9, "taken as distances"),
        ("grid-as-xyz.csv", {}, 48.7 / 9, "rows of x, y and a catch"),
        ("grid-spaces-commas.txt", {}, 48.7 / 9, ""),
        ("grid-millilitres.csv", {"CAN_DIAMETER": 100}, 487 / 9 / 7.854, "volumes in mL"),
    ],
)
def test_a_grid_of_cans(name, more, rate, said):
    found = run("catchcans", TABLE=case(name), MINUTES=60, CAN_SPACING=3, **more)
    assert found["CU"] == pytest.approx(85.0, abs=0.05)
    assert found["MEAN_RATE"] == pytest.approx(rate, rel=1e-4)
    assert said in found["warnings"]


def test_one_column_of_decimal_commas_is_refused():
    table = case("grid-one-line-commas.csv")
    assert "decimal marks" in refusal("catchcans", TABLE=table, MINUTES=60, CAN_SPACING=3)


def test_a_radial_test_headed_in_psi(tmp_path):
    (tmp_path / "m.csv").write_text("distance,21.092,28.123\n0,5,6\n4,3,4\n8,0,0\n")
    both = [
        run("catchcans", TABLE=each, MINUTES=60, SPACING=8, LATERAL_SPACING=8, PRESSURE=25)
        for each in (case("units-radial-psi.csv"), str(tmp_path / "m.csv"))
    ]
    assert both[0]["MEAN_RATE"] == pytest.approx(both[1]["MEAN_RATE"], rel=1e-4)


@pytest.mark.parametrize(
    "name, length, bore, flow, end",
    [
        ("marks-feet-inches.csv", 100 * FOOT, 50.8, 20 * GALLONS_A_MINUTE, 100),
        ("units-in-cells.csv", 100 * FOOT, 50.8, 20 * GALLONS_A_MINUTE, 100),
        ("units-row.csv", 100 * FOOT, 50.8, 20 * GALLONS_A_MINUTE, 100),
        ("table-wrong-delimiter.csv", 100 * FOOT, 50.8, 10 * GALLONS_A_MINUTE, 100),
        ("units-litres-per-minute.csv", 100, 50, 6, 100),
        ("marks-slope-degrees.csv", 100, 50, 5, 91.2844),
        ("table-percent-sign.csv", 100, 50, 5, 98),
        ("book-percent.xlsx", 200, 50, 5, 96),
    ],
)
def test_reaches_in_any_unit(name, length, bore, flow, end):
    made = run("tablenetwork", **reaches(name))
    last = rows(made["OUTPUT_NODES"])[-1]
    assert sum(column(made["OUTPUT_PIPES"], "length_m")) == pytest.approx(length)
    assert column(made["OUTPUT_PIPES"], "diam_mm")[0] == pytest.approx(bore)
    assert (last["demand_m3h"], last["elev_m"]) == pytest.approx((flow, end), abs=1e-3)


@pytest.mark.parametrize(
    "name, cause",
    [("thousands-point.csv", "thousands mark"), ("table-grand-total.csv", "row of totals")],
)
def test_reaches_that_could_mean_two_things_are_refused(name, cause):
    assert cause in refusal("tablenetwork", **reaches(name))


def test_a_decimal_comma_in_a_parameter_is_refused():
    assert "WIND_SPEED is '3,5'" in refusal("spacingtest", SPACING=12, WIND_SPEED="3,5")
    network = network_of(run("tablenetwork", **reaches("two-sprinklers.csv")))
    assert "SOURCE_HEAD is '30,5'" in refusal("hydraulics", **network, SOURCE_HEAD="30,5")


@pytest.mark.parametrize(
    "name, product, cost",
    [
        ("marks-price-per-foot.csv", "A", 100 / FOOT),
        ("book-second-sheet.xlsx", "A", 200),
        ("book-hidden-sheet.xlsx", "A", 200),
        ("book-text-and-numbers.xlsx", "A", 212.5),
        ("hash-pipes.csv", "#1 PE 50", 200),
        ("table-supplier-headers.csv", "A", 200),
        ("table-heading-and-note.csv", "A", 200),
    ],
)
def test_a_list_of_pipes(name, product, cost):
    network = network_of(run("tablenetwork", **reaches("one-reach.csv")))
    sized = run("sizepipes", **network, PIPE_LIST=case(name), SIZING="velocity", MIN_PRESSURE=10)
    assert column(sized["OUTPUT_PIPES"], "product") == [product]
    assert sized["PIPE_COST"] == pytest.approx(cost)


def test_durations_that_show_as_times(tmp_path):
    (tmp_path / "s.csv").write_text("minutes,pressure\n30,35\n30,35\n")
    both = [
        rows(run("dynamic", STEPS=each, SPACING=12, OUTPUT_TABLE="memory:")["OUTPUT_TABLE"])
        for each in (case("book-times.xlsx"), str(tmp_path / "s.csv"))
    ]
    assert both[0] == both[1] and len(both[0]) >= 2


@pytest.mark.parametrize(
    "name, more, low, high",
    [
        ("marks-survey-feet.csv", {}, 304.8, 307.848),
        ("pnezd-numbers-with-gaps.csv", {"COLUMN_ORDER": "northing-first"}, 100, 103),
        ("pnezd-job-line.csv", {"COLUMN_ORDER": "northing-first"}, 100, 103),
        ("pnezd.xlsx", {"COLUMN_ORDER": "northing-first"}, 100, 103),
    ],
)
def test_a_survey(name, more, low, high):
    given = {"TABLE": case(name), "TABLE_CRS": UTM, "INTERPOLATION": "tin", "CELL_SIZE": 1}
    heights = cells(run("surveydem", **given, **more)["OUTPUT_DEM"])
    assert (np.nanmin(heights), np.nanmax(heights)) == pytest.approx((low, high), abs=0.06)


@pytest.mark.parametrize(
    "name, crs, parcel, area, box",
    [
        ("hash-corners.csv", UTM, "#1", 0.88, (499980, 5320000, 500100, 5320080)),
        ("pne-corners.csv", UTM, "1", 1.0, (500000.2, 5320000.1, 500100.2, 5320100.1)),
        ("table-degrees-minutes.csv", "EPSG:4326", "1", 0.622, (15, 48, 15.0015, 48.001)),
    ],
)
def test_corners(name, crs, parcel, area, box):
    parcels = opened(run("tableparcels", TABLE=case(name), TABLE_CRS=crs)["OUTPUT_PARCELS"])
    (found,) = parcels.getFeatures()
    extent = found.geometry().boundingBox()
    assert (found["parcel"], found["area_ha"]) == (parcel, pytest.approx(area, abs=0.001))
    corners = (extent.xMinimum(), extent.yMinimum(), extent.xMaximum(), extent.yMaximum())
    assert corners == pytest.approx(box, abs=1e-6)


@pytest.mark.parametrize(
    "name, count",
    [
        ("field.geojson", 6),
        ("boundary-line.kml", 6),
        ("boundary-polygon-and-line.kml", 12),
        ("boundary-two-folders.kml", 12),
        ("boundary-with-pin.kml", 6),
    ],
)
def test_a_boundary(name, count):
    site = {"DEM": case("slope.asc"), "PARCELS": case(name), "SOURCE": "15,48.0335 [EPSG:4326]"}
    nodes = run("design", **site, SPACING=15, LATERAL_SPACING=15)["OUTPUT_NODES"]
    assert len(rows(nodes, kind="sprinkler")) == count


@pytest.mark.parametrize("file", ["nodes.kml", "nodes.kmz"])
def test_sprinklers_in_kml_are_points(file, tmp_path):
    made = run("tablenetwork", **reaches("two-sprinklers.csv", OUTPUT_NODES=str(tmp_path / file)))
    shapes = [each.geometry().asWkt()[:5] for each in opened(made["OUTPUT_NODES"]).getFeatures()]
    assert shapes == ["Point"] * 3
