"""A design without a DEM lies on level ground, and every output says so."""

from pathlib import Path

import pytest
from qgis.core import QgsFeature, QgsGeometry, QgsProject

from irrigation_designer.processing_provider.basis import restate_basis
from support.layers import (
    at,
    column,
    dem,
    network_of,
    point,
    rectangle,
    refusal,
    rows,
    run,
)

TOLD = "Level ground"
SPRINKLERS = {"SPACING": 15, "LATERAL_SPACING": 15, "CELL_SIZE": 3, "SEARCH": "off"}
DRIP = {"SPACING": 1, "LATERAL_SPACING": 5}
FILES = {"REPORT": "a.html", "DXF": "a.dxf", "KML": "a.kml"}


def site():
    return {"PARCELS": rectangle(60, 45), "SOURCE": point(0, 0)}


def files(folder, names):
    return {f"OUTPUT_{name}": str(folder / file) for name, file in names.items()}


def says_so(path):
    return TOLD.encode() in Path(path).read_bytes()


def warned(name, **parameters):
    """The results, and whether a warning tells of level ground."""
    results = run(name, **parameters)
    return results, TOLD in results["warnings"]


@pytest.fixture
def design():
    return run("design", **site(), **SPRINKLERS, SCOPE="system")


@pytest.mark.parametrize("scope", ["network", "system"])
@pytest.mark.parametrize(("name", "options"), [("design", SPRINKLERS), ("dripdesign", DRIP)])
def test_it_is_the_design_of_a_flat_dem_and_says_so(name, options, scope, tmp_path):
    given = {**site(), **options, "SCOPE": scope}
    outputs = files(tmp_path, FILES)
    level, is_told = warned(name, **given, **outputs)
    assert is_told
    for path in outputs.values():
        assert says_so(path), path
    flat, is_told = warned(name, **given, DEM=dem(tmp_path / "flat.tif", lambda x, y: 0 * x + 50))
    assert not is_told
    for figure in ("COST", "INLET_FLOW", "INLET_HEAD"):
        assert level[figure] == pytest.approx(flat[figure], rel=1e-3), figure


@pytest.mark.parametrize(("name", "options"), [("sprinklerlayout", {}), ("driplayout", DRIP)])
def test_the_steps_hand_it_on(name, options):
    results, is_told = warned(name, **site(), **options)
    assert is_told
    for step in ("sizepipes", "hydraulics", "report"):
        network = network_of(results)
        results, is_told = warned(step, **network)
        assert is_told, step


def test_compared_layouts_say_so(tmp_path):
    report = tmp_path / "a.html"
    assert warned("comparelayouts", **site(), **SPRINKLERS, OUTPUT_REPORT=str(report))[1]
    assert TOLD in report.read_text("utf-8")


def test_every_part_of_the_package_says_so(design, tmp_path):
    outputs = files(tmp_path, {**FILES, "MATERIALS": "m.csv", "STAKEOUT": "s.csv"})
    network = network_of(design)
    for each in network.values():
        restate_basis(each, {"SCOPE": "system"})
    results = run("report", **network, **outputs, OUTPUT_LAYOUT=str(tmp_path / "a.qgz"))
    for path in outputs.values():
        assert says_so(path), path
    assert all(TOLD in each for each in column(results["OUTPUT_STAKEOUT"], "remark"))
    costs = [float(row["cost"] or 0) for row in rows(results["OUTPUT_MATERIALS"])]
    assert sum(costs) == pytest.approx(design["COST"])
    project = QgsProject()
    assert project.read(results["OUTPUT_LAYOUT"])
    layout = project.layoutManager().layouts()[0]
    pages = layout.pageCollection().pageCount()
    names = ["Caution", *(f"Caution {page}" for page in range(2, pages + 1))]
    assert pages > 1 and all(TOLD in layout.itemById(name).text() for name in names)
    run("hydraulics", **network, OUTPUT_REPORT=str(tmp_path / "solved.html"))
    assert TOLD in (tmp_path / "solved.html").read_text("utf-8")


def test_a_later_dem_ends_it(design, tmp_path):
    slope = dem(tmp_path / "slope.tif", lambda x, y: 100 + 0.02 * x)
    solved, is_told = warned("hydraulics", **network_of(design), DEM=slope)
    assert not is_told and min(column(solved["OUTPUT_NODES"], "elev_m")) > 99
    outputs = files(tmp_path, {**FILES, "MATERIALS": "m.csv", "STAKEOUT": "s.csv"})
    assert not warned("report", **network_of(solved), **outputs)[1]
    for path in outputs.values():
        assert not says_so(path), path


def test_what_is_drawn_later_lies_on_the_same_ground(design):
    network = network_of(design)
    for name, shape, values in (
        ("NODES", f"Point({at((-20, 0))})", {"kind": "outlet", "demand_m3h": 0.1}),
        ("PIPES", f"LineString({at((0, 0), (-20, 0))})", {"diam_mm": 25.0}),
    ):
        feature = QgsFeature(network[name].fields())
        feature.setGeometry(QgsGeometry.fromWkt(shape))
        for field, value in values.items():
            feature[field] = value
        assert network[name].dataProvider().addFeatures([feature])[0]
    solved, is_told = warned("hydraulics", **network)
    assert is_told and column(solved["OUTPUT_NODES"], "elev_m", kind="outlet") == [0]


@pytest.mark.parametrize(("typed", "stays"), [(slice(-1, None), True), (slice(None), False)])
def test_typed_levels_are_kept(design, typed, stays):
    nodes = design["OUTPUT_NODES"]
    index, keys = nodes.fields().lookupField("elev_m"), sorted(nodes.allFeatureIds())[typed]
    nodes.dataProvider().changeAttributeValues({key: {index: 2.0} for key in keys})
    solved, is_told = warned("hydraulics", **network_of(design))
    assert is_told == stays
    assert column(solved["OUTPUT_NODES"], "elev_m").count(2.0) == len(keys)


def test_a_dem_that_cannot_be_loaded_is_an_error(tmp_path):
    (tmp_path / "broken.tif").write_text("no raster")
    for name in ("broken.tif", "absent.tif"):
        assert "DEM" in refusal("design", **site(), DEM=str(tmp_path / name))


def test_suction_names_the_altitude_up_to_which_it_holds():
    well = {"SCOPE": "system", "SOURCE_KIND": "pump", "WATER_LEVEL": 2}
    pump = "Schneider BC-22 R 1 1/4 5 cv (60 Hz)"
    told = run("design", **site(), **SPRINKLERS, **well, SOURCE_MODEL=pump)["warnings"]
    assert "judged at sea level" in told and "up 2.0 m only at altitudes under" in told
