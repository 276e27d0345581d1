"""One field gives one design, whatever CRS, format or kind of geometry it comes in."""

import numpy as np
import pytest
from qgis.core import (
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
)

from support.layers import at, layer, opened, reprojected, rows, run

# True to scale at the farm, in US survey feet; and a national grid turned by 4°.
FEET = "PROJ:+proj=tmerc +lat_0=47 +lon_0=14.5 +x_0=200000 +datum=WGS84 +units=us-ft"
CRSS = {
    "degrees": "EPSG:4326",
    "mercator": "EPSG:3857",
    "feet": FEET,
    "rotated": "EPSG:3035",
    "next zone": "EPSG:25832",
}


def figures(site, **changes):
    results = run("design", **{**site, **changes}, OUTPUT_RATE=None)
    sprinklers = len(rows(results["OUTPUT_NODES"], kind="sprinkler"))
    return sprinklers, results["CU"], results["warnings"]


def assert_alike(found, expected):
    assert found[0] == pytest.approx(expected[0], rel=0.02)
    assert found[1] == pytest.approx(expected[1], abs=0.5)


@pytest.fixture(scope="module")
def expected(farm):
    return figures(farm)


@pytest.fixture(scope="module")
def outline(farm):
    return next(opened(farm["PARCELS"]).getFeatures()).geometry()


@pytest.mark.parametrize("name", CRSS)
def test_in_any_crs(name, farm, expected):
    assert_alike(figures(farm, PARCELS=reprojected(farm["PARCELS"], CRSS[name])), expected)


@pytest.fixture(scope="module")
def searched(farm):
    return figures(farm, SEARCH=None)


@pytest.mark.parametrize("name", ["feet", "rotated"])
def test_with_the_default_search(name, farm, searched):
    parcels = reprojected(farm["PARCELS"], CRSS[name])
    assert_alike(figures(farm, PARCELS=parcels, SEARCH=None), searched)


@pytest.mark.parametrize("suffix", ["shp", "gpkg", "kml", "geojson"])
def test_in_any_format(suffix, farm, expected, tmp_path):
    saved = reprojected(farm["PARCELS"], "EPSG:4326", str(tmp_path / f"field.{suffix}"))
    assert_alike(figures(farm, PARCELS=saved), expected)


@pytest.mark.parametrize("kind", ["PolygonZ", "PolygonM", "MultiPolygonZM", "CurvePolygon"])
def test_with_z_m_or_as_a_curve(kind, farm, expected, outline):
    shape = outline.constGet().toCurveType() if "Curve" in kind else outline.constGet().clone()
    if "Z" in kind:
        shape.addZValue(7)
    if kind.endswith("M"):
        shape.addMValue(3)
    assert_alike(figures(farm, PARCELS=layer(kind, [shape.asWkt()])), expected)


def test_a_true_arc_is_its_many_cornered_twin(farm):
    circle = f"CurvePolygon(CircularString({at((-150, 200), (50, 200), (-150, 200))}))"
    turn = np.radians(np.arange(180, -181, -1) % 360)
    twin = f"Polygon(({at(*np.c_[100 * np.cos(turn) - 50, 100 * np.sin(turn) + 200].tolist())}))"
    assert_alike(
        figures(farm, PARCELS=layer("CurvePolygon", [circle])),
        figures(farm, PARCELS=layer("Polygon", [twin])),
    )


def test_selected_features_only(farm, expected, outline):
    other = f"Polygon(({at((150, 380), (200, 380), (200, 420), (150, 380))}))"
    both = QgsProject.instance().addMapLayer(layer("Polygon", [other, outline.asWkt()]))
    both.selectByIds([2])
    selected = QgsProcessingFeatureSourceDefinition(both.id(), True)
    assert figures(farm, PARCELS=selected)[:2] == pytest.approx(expected[:2])


def test_a_repairable_polygon_is_repaired_with_a_warning(farm, expected, outline):
    shell, hole = ([(p.x(), p.y()) for p in ring] for ring in outline.asPolygon())
    shell[3:3] = [shell[2], (shell[2][0], shell[2][1] + 30), shell[2]]  # a spike
    rings = ",".join("(" + ",".join(f"{x} {y}" for x, y in ring) + ")" for ring in (shell, hole))
    found = figures(farm, PARCELS=layer("Polygon", [f"Polygon({rings})"]))
    assert_alike(found, expected)
    assert "was repaired" in found[2]
