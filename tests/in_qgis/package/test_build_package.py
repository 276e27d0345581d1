"""The package out: materials, stakes, run times, the plan sheet, and exports."""

import re
import shutil

import pytest
from qgis.core import QgsLayoutExporter, QgsProject
from qgis.PyQt.QtCore import QSize

from support.layers import (
    at,
    column,
    layer,
    network_of,
    opened,
    refusal,
    reprojected,
    rows,
    run,
    sketch_layers,
)
from support.networks import Sketch

TITLE = "<b>Spur</b> [% 1+1 %] farm"


@pytest.fixture(scope="module")
def design(farm):
    return run("design", **farm, MAX_FLOW=200, EDGES="part-circle", GROSS_DEPTH=20)


@pytest.fixture(scope="module")
def package(design, farm, tmp_path_factory):
    folder = tmp_path_factory.mktemp("package")
    files = {"SHEET": "plan.pdf", "LAYOUT": "plan.qgz", "REPORT": "plan.html", "MATERIALS": "a.csv"}
    outputs = {f"OUTPUT_{name}": str(folder / file) for name, file in files.items()}
    site = {"PARCELS": farm["PARCELS"], "DEM": farm["DEM"], "GROSS_DEPTH": 20, "TITLE": TITLE}
    return {**run("report", **network_of(design), **site, **outputs), "folder": folder}


def test_the_bill_adds_up_to_the_designs_cost(package, design):
    bill = rows(package["OUTPUT_MATERIALS"])

    def total(field, group=None):
        return sum(float(row[field] or 0) for row in bill if group in (None, row["group"]))

    assert total("cost") == pytest.approx(package["COST"])
    for name in ("COST", "PIPE_COST", "INLET_FLOW", "INLET_HEAD", "CYCLE_HOURS"):
        assert package[name] == pytest.approx(design[name], rel=1e-6), name
    drawn = sum(each.geometry().length() for each in design["OUTPUT_PIPES"].getFeatures())
    assert total("quantity", "Pipe") == pytest.approx(drawn, rel=0.002)
    assert total("quantity", "Trench") == pytest.approx(drawn, rel=0.002)
    assert total("cost", "Pipe") == pytest.approx(design["PIPE_COST"])
    assert total("quantity", "Sprinkler") == len(rows(design["OUTPUT_NODES"], kind="sprinkler"))
    assert total("quantity", "Valve") == len(set(column(design["OUTPUT_NODES"], "zone")) - {None})
    # A tree has one more free end than it has tees, and one of its ends is the source.
    tees, caps = (
        sum(float(row["quantity"]) for row in bill if row["item"].startswith(kind))
        for kind in ("Tee for", "End cap")
    )
    assert caps == tees + 1
    assert all("Indicative" in row["remark"] for row in bill if row["group"] == "Fitting")


def test_the_cost_survives_degrees_and_a_spreadsheet(design, tmp_path):
    saved = {
        name: reprojected(source, "EPSG:4326", str(tmp_path / f"{name}.gpkg"))
        for name, source in network_of(design).items()
    }
    results = run("report", **saved, OUTPUT_MATERIALS=str(tmp_path / "bill.xlsx"))
    assert results["COST"] == pytest.approx(design["COST"], rel=1e-6)
    costs = column(results["OUTPUT_MATERIALS"], "cost")
    assert sum(filter(None, costs)) == pytest.approx(design["COST"], rel=1e-6)
    stakes = {row["stake"]: (row["x"], row["y"]) for row in rows(results["OUTPUT_STAKEOUT"])}
    for node in opened(saved["NODES"]).getFeatures():
        assert stakes[node["node_id"]] == pytest.approx(tuple(node.geometry().asPoint()), abs=1e-8)


def test_the_cost_of_a_design_from_a_pipe_list(farm, tmp_path):
    sizes = "".join(f"Own {bore},{bore},{bore / 9}\n" for bore in (30, 50, 80, 120, 200, 300))
    (tmp_path / "pipes.csv").write_text(f"name,diam_mm,price\n{sizes}")
    design = run("design", **farm, PIPE_LIST=str(tmp_path / "pipes.csv"))
    assert run("report", **network_of(design))["COST"] == pytest.approx(design["COST"], rel=1e-6)


def test_a_drip_design_has_the_same_cost_and_a_sheet(farm, tmp_path):
    design = run("dripdesign", **farm, OUTPUT_EMITTERS=None)
    results = run("report", **network_of(design), OUTPUT_SHEET=str(tmp_path / "plan.pdf"))
    assert results["COST"] == pytest.approx(design["COST"], rel=1e-6)
    (line,) = rows(results["OUTPUT_MATERIALS"], group="Dripline")
    drawn = [
        each.geometry().length() for each in design["OUTPUT_PIPES"].getFeatures('"drip_sp_m" > 0')
    ]
    assert line["quantity"] == pytest.approx(sum(drawn), rel=0.002)


def test_the_page_and_the_pdf(package):
    page = (package["folder"] / "plan.html").read_text("utf-8")
    for words in ("Bill of materials", "Pump duty", "Run times", "Stake-out", "&lt;b&gt;Spur"):
        assert words in page
    pdf = (package["folder"] / "plan.pdf").read_bytes()
    (size,) = set(re.findall(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)\]", pdf))
    assert [float(points) / 72 * 25.4 for points in size] == pytest.approx([420, 297], abs=0.5)


def test_the_layout_can_be_moved_edited_and_printed_again(package, tmp_path):
    project = QgsProject()
    assert project.read(shutil.copy(package["OUTPUT_LAYOUT"], str(tmp_path / "moved.qgz")))
    layers = {each.name().split(",")[0]: each for each in project.mapLayers().values()}
    assert set(layers) >= {
        "Zones",
        "Valve numbers",
        "Main",
        "Equipment",
        "Pipes",
        "Parcel boundary",
        "Contours",
    }
    assert all(each.isValid() and each.featureCount() for each in layers.values())
    assert layers["Pipes"].labelsEnabled() and "Ø40" in column(layers["Pipes"], "label")
    layout = project.layoutManager().layoutByName("Plan sheet")
    plan = layout.itemById("Map")
    assert plan.extent().contains(layers["Parcel boundary"].extent())
    assert plan.extent().width() * 1000 / plan.rect().width() == pytest.approx(1500)
    assert layout.itemById("Scale").currentText() == "Scale 1:1,500 on A3"
    assert layout.itemById("Title").currentText().replace("\u200b", "") == TITLE
    assert all(
        layout.itemById(name).linkedMap() == plan for name in ("Legend", "Scale bar", "North arrow")
    )
    plan.setScale(2000)
    assert layout.itemById("Scale").currentText() == "Scale 1:2,000 on A3"
    profile = layout.itemById("Long profile of the main 2")
    assert not profile.isMissingImage() and profile.page() == 1
    assert not QgsLayoutExporter(layout).renderPageToImage(0, QSize(), 30).isNull()
    project.clear()


def test_a_straight_schematic_without_crs_prices_or_parcels(tmp_path):
    sketch = Sketch()
    tank = sketch.node(0, 0, kind="tank", head_m=30.0)
    end = sketch.node(50, 0, kind="outlet", demand_m3h=5.0, node_id="=1+1")
    sketch.pipe(tank, end, diam_mm=50.0, hw_c=140.0, set_len_m=400.0)
    network = sketch_layers(sketch)
    for each in network.values():
        each.setCrs(type(each.crs())())
    outputs = {"OUTPUT_SHEET": "a.pdf", "OUTPUT_REPORT": "a.html", "OUTPUT_STAKEOUT": "a.csv"}
    results = run("report", **network, **{k: str(tmp_path / v) for k, v in outputs.items()})
    assert "no price: 50.0 mm bore" in results["warnings"] and "no CRS" in results["warnings"]
    assert "not to scale" in results["warnings"]
    assert "'=1+1" in (tmp_path / "a.csv").read_text("utf-8")
    assert "need PARCELS" in refusal("report", **network, GROSS_DEPTH=10)


def test_parcels_without_emitters_do_not_lengthen_the_run_times(design, farm, package):
    own = next(opened(farm["PARCELS"]).getFeatures()).geometry().asWkt()
    other = f"Polygon(({at((300, 0), (600, 0), (600, 300), (300, 0))}))"
    given = {**network_of(design), "GROSS_DEPTH": 20}
    results = run("report", **given, PARCELS=layer("Polygon", [own, other]))
    assert results["CYCLE_HOURS"] == pytest.approx(package["CYCLE_HOURS"])
    assert "hold no emitter" in results["warnings"]
    assert "No emitter" in refusal("report", **given, PARCELS=layer("Polygon", [other]))
