"""The main job, from layers to layers."""

import re
from pathlib import Path

import numpy as np
import processing
import pytest
from osgeo import gdal
from qgis.core import QgsProject, QgsRasterLayer

from support import oracle
from support.data import data_file
from support.layers import (
    EAST,
    Feedback,
    at,
    cells,
    column,
    dem,
    layer,
    network_of,
    opened,
    point,
    rectangle,
    refusal,
    reprojected,
    rows,
    run,
)


@pytest.fixture(scope="module")
def designed(farm, tmp_path_factory):
    return run("design", **farm, OUTPUT_REPORT=str(tmp_path_factory.mktemp("out") / "r.html"))


@pytest.fixture
def site(tmp_path):
    ground = dem(tmp_path / "dem.tif", lambda x, y: 100 - 0.01 * y)
    return {"DEM": ground, "PARCELS": rectangle(90, 120), "SOURCE": point(45, -20)}


def test_the_written_layers_solve_alike_in_epanet(designed):
    nodes, pipes = rows(designed["OUTPUT_NODES"]), rows(designed["OUTPUT_PIPES"])
    pressure, flow = oracle.solve_rows(nodes, pipes)
    assert designed["RULES_MET"] is True
    assert max(abs(node["press_m"] - pressure[node["node_id"]]) for node in nodes) < 0.01
    assert designed["INLET_FLOW"] == pytest.approx(max(flow.values()), rel=1e-3)
    assert designed["PIPE_COST"] == pytest.approx(sum(pipe["cost"] for pipe in pipes))
    assert designed["COST"] > designed["PIPE_COST"]


def test_the_figures_are_those_of_the_raster(designed, farm):
    rate = cells(designed["OUTPUT_RATE"])
    rate = rate[~np.isnan(rate)]
    parcel = next(opened(farm["PARCELS"]).getFeatures()).geometry()
    assert rate.size == pytest.approx(parcel.area(), rel=0.002)
    assert designed["MEAN_RATE"] == pytest.approx(rate.mean(), rel=1e-5)
    assert designed["CU"] == pytest.approx(100 - 100 * np.abs(rate / rate.mean() - 1).mean(), 1e-5)


def test_the_report_stands_alone(designed):
    text = Path(designed["OUTPUT_REPORT"]).read_text("utf-8")
    assert set(re.findall(r'(?:src|href)="(.{5})', text)) == {"data:"}
    assert all(word in text for word in ("Design rules", "Nodes and pipes", "indicative"))


def test_the_steps_chained_give_the_design(farm):
    options = {"SPACING": 15, "REGULATORS": "auto"}
    whole = run("design", **farm, **options)
    guides = run("mainlineguide", DEM=farm["DEM"], PARCELS=farm["PARCELS"])["OUTPUT_GUIDES"]
    layout = run("sprinklerlayout", **farm, GUIDES=guides, SPACING=15)
    sized = run("sizepipes", **network_of(layout), REGULATORS="auto")
    solved = run("hydraulics", **network_of(sized), METHOD="golden-section")
    mapped = run("uniformity", NODES=solved["OUTPUT_NODES"], PARCELS=farm["PARCELS"])
    assert sized["PIPE_COST"] == pytest.approx(whole["PIPE_COST"], rel=0.005)
    assert solved["INLET_FLOW"] == pytest.approx(whole["INLET_FLOW"], rel=0.005)
    assert mapped["CU"] == pytest.approx(whole["CU"], abs=0.1)
    assert not solved["warnings"]


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857", "EPSG:3035", "EPSG:31287"])
def test_each_input_may_have_its_own_crs(crs, farm, designed, tmp_path):
    gdal.Warp(str(tmp_path / "dem.tif"), farm["DEM"], dstSRS="EPSG:4258", resampleAlg="cubic")
    parcels = reprojected(farm["PARCELS"], crs)
    results = run("design", DEM=str(tmp_path / "dem.tif"), PARCELS=parcels, SOURCE=farm["SOURCE"])
    counts = [len(rows(each["OUTPUT_NODES"], kind="sprinkler")) for each in (results, designed)]
    assert counts[0] == pytest.approx(counts[1], rel=0.02)
    assert results["CU"] == pytest.approx(designed["CU"], abs=0.5)
    assert results["OUTPUT_PIPES"].crs().authid() == crs
    working = crs if crs in ("EPSG:3035", "EPSG:31287") else "EPSG:32633"
    assert QgsRasterLayer(results["OUTPUT_RATE"]).crs().authid() == working
    again = run("hydraulics", **network_of(results))
    assert again["INLET_FLOW"] == pytest.approx(results["INLET_FLOW"], rel=1e-5)


def test_a_real_field_on_a_real_dem():
    fields = opened(str(data_file("sites/hoal/fields.shp")))
    fields.setSubsetString("FID = 97")
    corner = next(fields.getFeatures()).geometry().vertexAt(0)
    ground = str(data_file("sites/hoal/dem_10m.tif"))
    results = run("design", DEM=ground, PARCELS=fields, SOURCE=f"{corner.x()},{corner.y()}")
    assert results["RULES_MET"]
    assert results["CU"] > 80


@pytest.mark.parametrize("suffix", ["shp", "gpkg", "geojson"])
def test_saved_layers_solve_again_unchanged(suffix, site, tmp_path):
    files = {f"OUTPUT_{name}": str(tmp_path / f"{name}.{suffix}") for name in ("NODES", "PIPES")}
    first = run("design", **site, **files)
    again = run("hydraulics", **network_of(first))
    before, after = (column(each["OUTPUT_NODES"], "press_m") for each in (first, again))
    assert after == pytest.approx(before, abs=1e-4)
    assert "cut short" in again["warnings"] if suffix == "shp" else not again["warnings"]


def test_layers_load_styled_with_the_raster_beneath(site):
    outputs = dict.fromkeys(("OUTPUT_NODES", "OUTPUT_PIPES", "OUTPUT_RATE"), "TEMPORARY_OUTPUT")
    processing.runAndLoadResults("irrigation:design", {**site, **outputs}, Feedback())
    order = QgsProject.instance().layerTreeRoot().layerOrder()
    kinds = [each.renderer().type() for each in order]
    assert sorted(kinds[:2]) == ["RuleRenderer", "categorizedSymbol"]
    assert kinds[2] == "singlebandpseudocolor"


def test_an_unmet_rule_is_written_with_a_warning(site):
    results = run("design", **site, SOURCE_HEAD=12)
    assert results["RULES_MET"] is False
    assert "Rule not met" in results["warnings"]
    assert rows(results["OUTPUT_NODES"], status="low")


def test_bad_sites_are_explained_and_write_nothing(site, tmp_path):
    target = tmp_path / "nodes.gpkg"

    def refused(**changes):
        return refusal("design", **{**site, **changes}, OUTPUT_NODES=str(target))

    def holed(centre):
        def height(x, y):
            return np.where(np.hypot(x - 45, y - centre) < 14, np.nan, 100)

        return dem(tmp_path / f"hole{centre}.tif", height)

    assert re.search(rf"at \({EAST // 100}\d\d.*nodata", refused(DEM=holed(60)))
    assert re.search("pipe P1.*nodata", refused(DEM=holed(-35), SOURCE=point(45, -80)))
    assert "off the DEM" in refused(SOURCE=point(45, -300))
    assert "off the DEM" in refused(PARCELS=rectangle(90, 120, 550))
    assert "off the DEM" in refused(PARCELS=rectangle(90, 120, 9000), SOURCE=point(9000, 0))
    assert "is empty" in refused(PARCELS=layer("Polygon", []))
    assert "places no sprinkler" in refused(PARCELS=rectangle(1, 100))
    assert "SPACING is 0" in refused(SPACING=0)
    assert "200,000" in refused(SPACING=0.05)
    assert "Did you mean" in refused(SPRINKLER="Agros")
    assert "no CRS" in refused(
        PARCELS=layer("Polygon", [f"Polygon(({at((0, 0), (50, 0), (0, 50), (0, 0))}))"], "")
    )
    assert "cannot be written" in refused(OUTPUT_REPORT=str(tmp_path))
    assert not target.exists()


@pytest.mark.parametrize("percent", [1, 30, 70])
def test_a_cancelled_run_leaves_earlier_outputs_whole(percent, site, tmp_path):
    files = {"OUTPUT_NODES": tmp_path / "n.gpkg", "OUTPUT_RATE": tmp_path / "r.tif"}
    run("design", **site, SPACING=18, **{name: str(file) for name, file in files.items()})
    earlier = [file.read_bytes() for file in files.values()]
    feedback = Feedback()
    feedback.progressChanged.connect(lambda done: done >= percent and feedback.cancel())
    assert "Cancelled" in refusal(
        "design", feedback=feedback, **site, **{name: str(file) for name, file in files.items()}
    )
    assert [file.read_bytes() for file in files.values()] == earlier


def test_a_drawn_guide_sets_the_direction_of_the_laterals(site):
    guides = layer("LineString", [f"LineString({at((0, 20), (90, 110))})"])
    pipes = run("sprinklerlayout", **site, GUIDES=guides)["OUTPUT_PIPES"]
    for feature in pipes.getFeatures("role = 'lateral'"):
        first, *_, last = feature.geometry().asPolyline()
        assert first.azimuth(last) % 180 == pytest.approx(135, abs=0.01)


def test_a_candidates_settings_reproduce_it(farm, tmp_path):
    compared = run("comparelayouts", **farm, OUTPUT_REPORT=str(tmp_path / "r.html"))
    best, *_, last = rows(compared["OUTPUT_CANDIDATES"])
    assert best["cu"] >= 85
    names = ("spacing", "lateral_spacing", "pattern", "placement")
    again = run("design", **farm, **{name.upper(): last[name] for name in names})
    assert (again["CU"], again["COST"]) == (last["cu"], last["cost"])


def test_a_zoned_layout_with_part_circles_is_sized_by_the_next_step(site):
    layout = run("sprinklerlayout", **site, MAX_FLOW=30, EDGES="part-circle")
    solved = run("hydraulics", **network_of(run("sizepipes", **network_of(layout))))
    assert solved["RULES_MET"]
    assert 20 < solved["INLET_FLOW"] <= 30
