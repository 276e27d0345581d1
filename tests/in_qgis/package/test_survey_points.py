"""DEMs and parcels from surveys, against formulas, GDAL's gridder and real files."""

import csv

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransformContext, QgsRasterLayer

from irrigation_designer.processing_provider.workspace import transform
from support.data import data_file
from support.layers import (
    EAST,
    NORTH,
    UTM,
    cells,
    column,
    layer,
    opened,
    rectangle,
    refusal,
    run,
)

XY = np.r_[[(0, 0), (100, 0), (100, 80), (0, 80)], np.random.default_rng(1).uniform(1, 79, (40, 2))]
XY = XY.round(3)
POINTS = np.c_[XY + (EAST, NORTH), 200 + 0.05 * XY[:, 0] - 0.02 * XY[:, 1]]


def moved(xy, source, target):
    crss = map(QgsCoordinateReferenceSystem, (source, target))
    return transform(np.array(xy, float), *crss, QgsCoordinateTransformContext())


def table(folder, header, rows, delimiter=",", mark="."):
    lines = [delimiter.join(str(cell).replace(".", mark) for cell in row) for row in rows]
    (folder / "survey.csv").write_text("\n".join([header] * bool(header) + lines), "utf-8")
    return str(folder / "survey.csv")


def centres(path):
    dataset = gdal.Open(path)
    west, width, _, north, _, height = dataset.GetGeoTransform()
    row, across = np.indices((dataset.RasterYSize, dataset.RasterXSize)) + 0.5
    return west + across * width, north + row * height


def assert_is_the_plane(results):
    x, y = centres(results["OUTPUT_DEM"])
    x, y, found = x - EAST, y - NORTH, cells(results["OUTPUT_DEM"])
    inside = (x > 0) & (x < 100) & (y > 0) & (y < 80)
    assert found[inside] == pytest.approx((200 + 0.05 * x - 0.02 * y)[inside], abs=0.001)


NUMBERED = [(n, y, x, z, "GND") for n, (x, y, z) in enumerate(POINTS.tolist(), 1)]
FORMS = {
    "plain": ("x,y,z", POINTS.tolist(), {}),
    "named, northing first": ("Pt,Northing (m),Easting (m),Elevation,Code", NUMBERED, {}),
    "x is the northing": ("Pt,X,Y,H,Code", NUMBERED, {}),
    "bare": ("", POINTS.tolist(), {}),
    "bare, numbered, northing first": ("", NUMBERED, {}),
    "bare, told": ("", NUMBERED, {"COLUMN_ORDER": "northing-first"}),
    "feet by header": ("E,N,Elev (ft)", (POINTS / (1, 1, 0.3048)).tolist(), {}),
    "feet by parameter": ("x,y,z", (POINTS / (1, 1, 0.3048)).tolist(), {"Z_UNIT": "ft"}),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_of_table_gives_the_plane(form, tmp_path):
    header, rows, extra = FORMS[form]
    path = table(tmp_path, header, rows)
    results = run("surveydem", TABLE=path, TABLE_CRS=UTM, INTERPOLATION="tin", **extra)
    assert_is_the_plane(results)
    guessed = form in ("x is the northing", "bare, numbered, northing first")
    assert ("northing first" in results["warnings"]) == guessed


@pytest.mark.parametrize(("delimiter", "mark"), [(";", ","), (" ", "."), ("\t", ","), (", ", ".")])
def test_bare_numbers_with_other_marks(delimiter, mark, tmp_path):
    path = table(tmp_path, "", POINTS.tolist(), delimiter, mark)
    assert_is_the_plane(run("surveydem", TABLE=path, TABLE_CRS=UTM, INTERPOLATION="tin"))


def test_latitude_and_longitude_give_a_dem_in_metres(tmp_path):
    degrees = moved(POINTS[:, :2], UTM, "EPSG:4326")
    path = table(tmp_path, "Lat,Lon,Alt", np.c_[degrees[:, ::-1], POINTS[:, 2]].tolist())
    results = run("surveydem", TABLE=path, INTERPOLATION="tin")
    assert_is_the_plane(results)
    assert "WGS 84" in results["warnings"]
    assert results["OUTPUT_CONTOURS"].crs().authid() == "EPSG:4326"
    assert "is in m" in refusal("surveydem", TABLE=path, TABLE_CRS=UTM)


@pytest.mark.parametrize("field", [None, "Elev_m", "reading"])
def test_a_layer_with_z_or_a_field_and_its_contours(field):
    points = [
        (f"PointZ({x} {y} {0 if field else z})", {field: z} if field else {})
        for x, y, z in POINTS.tolist()
    ]
    given = {"POINTS": layer("PointZ", points), "INTERPOLATION": "tin", "CONTOUR_INTERVAL": 1}
    if field == "reading":
        assert "HEIGHT_FIELD" in refusal("surveydem", **given)
        given["HEIGHT_FIELD"] = field
    results = run("surveydem", CELL_SIZE=1, **given)
    assert_is_the_plane(results)
    assert set(column(results["OUTPUT_CONTOURS"], "elev_m")) >= set(range(199, 205))
    for line in results["OUTPUT_CONTOURS"].getFeatures():
        x, y = np.median([(v.x() - EAST, v.y() - NORTH) for v in line.geometry().vertices()], 0)
        assert 200 + 0.05 * x - 0.02 * y == pytest.approx(line["elev_m"], abs=0.06)


def test_inverse_distance_is_that_of_gdal_grid(tmp_path):
    path = table(tmp_path, "x,y,z", POINTS.tolist())
    ours = run("surveydem", TABLE=path, TABLE_CRS=UTM, CELL_SIZE=2)["OUTPUT_DEM"]
    (x, y), found = centres(ours), cells(ours)
    points = tmp_path / "points.csv"
    points.write_text("WKT,id\n" + "".join(f"POINT Z({a} {b} {c}),1\n" for a, b, c in POINTS))
    gdal.Grid(
        str(tmp_path / "theirs.tif"),
        str(points),
        algorithm="invdistnn:power=2:radius=500:max_points=12",
        outputBounds=[x.min() - 1, y.max() + 1, x.max() + 1, y.min() - 1],
        width=x.shape[1],
        height=x.shape[0],
    )
    theirs = cells(tmp_path / "theirs.tif")
    theirs = theirs if centres(str(tmp_path / "theirs.tif"))[1][0, 0] == y[0, 0] else theirs[::-1]
    assert np.isfinite(found).sum() >= 2000
    assert np.nanmax(np.abs(found - theirs)) < 0.001


def test_repeats_are_averaged_and_missing_heights_left_out(tmp_path):
    rows = [*(POINTS + (0, 0, 0.1)).tolist(), *(POINTS - (0, 0, 0.1)).tolist()]
    rows += [(EAST + 5, NORTH + 5, z) for z in ("", -9999, 0)]
    path = table(tmp_path, "x,y,z", rows)
    results = run("surveydem", TABLE=path, TABLE_CRS=UTM, INTERPOLATION="tin")
    assert_is_the_plane(results)
    for words in ("Repeated points (44)", "0.10 m off", "3 in all", "row 90"):
        assert words in results["warnings"]


def test_bad_surveys_are_explained(tmp_path):
    def refused(header="x,y,z", rows=None, **changes):
        path = table(tmp_path, header, rows or POINTS.tolist())
        return refusal("surveydem", **{"TABLE": path, "TABLE_CRS": UTM, **changes})

    assert "one of the two" in refusal("surveydem")
    assert "TABLE_CRS is empty" in refused(TABLE_CRS=None)
    assert "no longitude" in refused(TABLE_CRS="EPSG:4326")
    assert "no column of heights" in refused("x,y,yield")
    assert "coordinate columns" in refused("a,b,z")
    assert "Z_UNIT is ft" in refused("x,y,z_m", Z_UNIT="ft")
    assert "is in m" in refused("x (ft),y (ft),z")
    assert "one line" in refused(rows=[(EAST + n, NORTH + 2 * n, 5) for n in range(9)])
    assert "row 46" in refused(rows=[*POINTS.tolist(), (0, 0, 200)])
    assert "row 46" in refused(rows=[*POINTS.tolist(), POINTS.sum(axis=0).tolist()])
    assert "row 46" in refused(rows=[*POINTS.tolist(), (EAST + 9000, NORTH, 200)])
    assert "cannot be told apart" in refused("", [(*row, 7) for row in POINTS.tolist()])
    assert "is empty" in refused("", [()])
    assert "row 3" in refused("", [*POINTS[:2].tolist(), (EAST, "north", 200)])
    assert "200,000,000" in refused(CELL_SIZE=0.001)
    assert "CELL_SIZE is 0" in refused(CELL_SIZE=0)
    assert "COLUMN_ORDER" in refused(
        "", [(10, 20, 5), (11, 20, 5), (10, 21, 5)], TABLE_CRS="EPSG:4326"
    )


def test_the_stream_survey_takes_its_heights_in_metres():
    path = data_file("points/stream_survey_pnez.csv")
    given = {"TABLE": str(path), "TABLE_CRS": "EPSG:26912", "INTERPOLATION": "tin"}
    results = run("surveydem", CELL_SIZE=0.1, **given)
    heights, (x, y) = cells(results["OUTPUT_DEM"]), centres(results["OUTPUT_DEM"])
    with path.open() as file:
        misfits = [
            heights.flat[np.hypot(x - float(r["Easting"]), y - float(r["Northing"])).argmin()]
            - float(r["elev_m"])
            for r in csv.DictReader(file)
        ]
    assert np.median(np.abs(misfits)) < 0.02
    in_feet = run("surveydem", CELL_SIZE=0.1, Z_UNIT="ft", **given)
    assert np.nanmax(np.abs(cells(in_feet["OUTPUT_DEM"]) - heights)) < 0.001


def test_the_yield_monitors_points_carry_a_design():
    path = data_file("points/minnesota_gartner_corn.txt")
    assert "often feet" in run("surveydem", TABLE=str(path), OUTPUT_CONTOURS=None)["warnings"]
    results = run("surveydem", TABLE=str(path), Z_UNIT="ft")
    feet = np.loadtxt(path, skiprows=1)[:, -1]
    assert np.nanmean(cells(results["OUTPUT_DEM"])) == pytest.approx(feet.mean() * 0.3048, abs=0.2)
    assert QgsRasterLayer(results["OUTPUT_DEM"]).crs().authid() == "EPSG:32615"
    ring = "-93.977 43.924,-93.976 43.924,-93.976 43.925,-93.977 43.925,-93.977 43.924"
    parcel = layer("Polygon", [f"Polygon(({ring}))"], "EPSG:4326")
    design = run("design", DEM=results["OUTPUT_DEM"], PARCELS=parcel, SOURCE="-93.977,43.924")
    assert design["CU"] > 70 and "feet" not in design["warnings"]


def test_parcels_from_their_corners(tmp_path):
    corners = [(0, 0), (100, 0), (100, 80), (0, 80), (0, 100), (60, 100), (0, 150), (0, 100)]
    names = ["Low", "", "", "", *["Top"] * 4]
    rows = [(name, NORTH + y, EAST + x) for name, (x, y) in zip(names, corners)]
    path = table(tmp_path, "Field,Northing,Easting", rows)
    parcels = opened(run("tableparcels", TABLE=path, TABLE_CRS=UTM)["OUTPUT_PARCELS"])
    assert column(parcels, "parcel") == ["Low", "Top"]
    assert column(parcels, "area_ha") == pytest.approx([0.8, 0.15])
    assert (
        next(parcels.getFeatures())
        .geometry()
        .equals(next(rectangle(100, 80).getFeatures()).geometry())
    )
    bare = table(tmp_path, "", [(n, *row[1:]) for n, row in enumerate(rows[:4])])
    found = run("tableparcels", TABLE=bare, TABLE_CRS=UTM)["OUTPUT_PARCELS"]
    assert column(found, "area_ha") == pytest.approx([0.8])
    for order, words in (((0, 2, 1, 3), "crosses itself"), ((0, 1), "fewer than three")):
        path = table(tmp_path, "Field,Northing,Easting", [rows[n] for n in order])
        assert words in refusal("tableparcels", TABLE=path, TABLE_CRS=UTM)
