"""Whole jobs by real clicks, from an empty project to a plan and a list of materials on disk."""

import csv
import html
import re

import pytest
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsPointXY,
    QgsProject,
    QgsRasterLayer,
    QgsRectangle,
    QgsVector,
    QgsVectorFileWriter,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QApplication

from irrigation_designer.dialogs.project import equipment, store
from support.data import data_file
from support.layers import EAST, NORTH, UTM, column, dem, rectangle, rows

TABLE = (
    "Nozzle\tPressure (bar)\tFlow (L/h)\tRadius (m)\n"
    "3.5 mm\t2.5\t760\t13\n\t3\t830\t13.5\n\t4\t960\t14.4\n"
    "4 mm\t2.5\t990\t14\n\t3\t1085\t14.5\n\t4\t1250\t15.5\n"
)


def at(x, y):
    return QgsPointXY(EAST + x, NORTH + y)


def start(desk, folder, crs, view, *layers):
    """A saved project with these layers loaded."""
    project = QgsProject.instance()
    project.setCrs(crs)
    project.addMapLayers(list(layers))
    project.write(str(folder / "farm.qgz"))
    desk.canvas.setDestinationCrs(crs)
    desk.canvas.setExtent(view)
    desk.settle()
    desk.clicks = 0


def start_on_a_slope(desk, folder, *layers):
    ground = QgsRasterLayer(dem(folder / "dem.tif", lambda x, y: 80.2 + 0.03 * x + 0.01 * y), "dem")
    view = QgsRectangle(at(-40, -40), at(200, 160))
    start(desk, folder, QgsCoordinateReferenceSystem(UTM), view, ground, *layers)


def hand_over(desk):
    """The report's text and the materials."""
    desk.command("handover")
    desk.settle()
    folder = desk.dock.handover.folder
    assert desk.message == ""
    assert sorted(each.name for each in folder.iterdir()) == [
        "materials.csv", "plan.dxf", "plan.kml", "plan.pdf", "report.html", "stakeout.csv",
    ]  # fmt: skip
    assert (folder / "plan.pdf").read_bytes().startswith(b"%PDF")
    with (folder / "materials.csv").open(encoding="utf-8-sig") as file:
        materials = list(csv.DictReader(file))
    page = re.sub(
        r"(?s)<(style|svg).*?</\1>|<[^>]*>", " ", (folder / "report.html").read_text("utf-8")
    )
    return " ".join(html.unescape(page).split()), materials


def test_a_picked_field_with_a_well(desk, tmp_path):
    fields = QgsVectorLayer(str(data_file("sites/hoal/fields.shp")), "fields")
    ground = QgsRasterLayer(str(data_file("sites/hoal/dem_10m.tif")), "dem")
    shape = fields.getFeature(84).geometry()
    start(desk, tmp_path, fields.crs(), shape.boundingBox().buffered(100), ground, fields)
    desk.command("pick")
    desk.click(shape.pointOnSurface().asPoint())
    desk.settle()
    assert (
        f"1 of {fields.featureCount()} fields: {shape.area() / 1e4:.2f} ha"
        in desk.dock.field.summary.text()
    )
    desk.fill(SOURCE_KIND="well")
    desk.click(QgsPointXY(4703025, 2795900))
    desk.fill(WATER_LEVEL=20, MAX_FLOW=2)
    assert "not enough" in desk.dock.water.supply.text()
    desk.fill(MAX_FLOW=20)
    assert "is enough" in desk.dock.water.supply.text()
    desk.design()
    assert desk.clicks <= 6
    assert desk.state.figures["RULES_MET"] and "Pump: " in desk.check.pump.text()
    assert all(shape.distance(each.geometry()) < 0.01 for each in desk.sprinklers())
    report, materials = hand_over(desk)
    assert desk.clicks <= 8
    assert desk.dock.handover.folder == tmp_path / "farm_handover"
    assert f"{desk.state.figures['CU']:.1f}" in report
    total = sum(float(each["cost"] or 0) for each in materials if each["group"] != "Total")
    assert total == pytest.approx(desk.state.figures["COST"], rel=1e-3)
    QgsProject.instance().write()
    QgsProject.instance().read()
    desk.settle()
    assert desk.dock.field.summary.text().startswith("1 of ")


def test_a_drawn_orchard_in_drip_and_us_units(desk, tmp_path):
    start_on_a_slope(desk, tmp_path)
    desk.fill(units="us")
    desk.command("field")
    desk.enter(at(0, 0), at(121.92, 0), at(121.92, 91.44), at(0, 91.44))  # 400 by 300 ft
    desk.click(at(0, 0), button=Qt.MouseButton.RightButton)
    desk.settle()
    assert "2.75 ac" in desk.dock.field.summary.text()
    assert "a relief of 15.0 ft" in desk.dock.field.summary.text()
    desk.fill(SOURCE_KIND="tank")
    desk.click(at(130, 95))
    desk.fill(MAX_FLOW=40, DAILY_NEED=0.16, HOURS_AVAILABLE=20, system="drip")
    # 0.16 in on 120,000 sq ft is 11,969 gal, in 1,200 minutes.
    assert "2.75 ac take 10.0 gpm" in desk.dock.water.supply.text()
    desk.fill(SPACING=3, LATERAL_SPACING=15, ROW_AZIMUTH=0)
    desk.design()
    assert desk.state.figures["RULES_MET"] and desk.state.figures["INLET_FLOW"] <= 40 * 0.22713
    assert len(set(column(desk.pipes, "drip_sp_m")) - {None}) == 1
    assert "gpm" in desk.check.figures["INLET_FLOW"].text()
    report, materials = hand_over(desk)
    assert f"{desk.state.figures['EU']:.1f}" in report and "m³/h" not in report
    (dripline,) = (e for e in materials if e["unit"] == "ft" and "UniRam" in e["item"])
    laid = sum(row["length_m"] for row in rows(desk.pipes) if row["drip_sp_m"])
    assert float(dripline["quantity"]) == pytest.approx(laid / 0.3048, rel=1e-4)
    assert float(dripline["cost"]) == pytest.approx(
        laid / 0.3048 * float(dripline["unit_price"]), rel=1e-3
    )
    assert "m" not in {each["unit"] for each in materials}


def test_ones_own_sprinkler_edited_sized_saved_and_compared(desk, tmp_path):
    field = rectangle(130, 90)
    QgsVectorFileWriter.writeAsVectorFormatV3(
        field,
        str(tmp_path / "f.gpkg"),
        QgsProject.instance().transformContext(),
        QgsVectorFileWriter.SaveVectorOptions(),
    )
    start_on_a_slope(desk, tmp_path, QgsVectorLayer(str(tmp_path / "f.gpkg"), "field"))
    desk.fill(SOURCE_KIND="tank")
    desk.click(at(-25, -10))
    desk.fill(MAX_FLOW=15, SEARCH="off")
    desk.design()
    compared = desk.open("alternatives")
    desk.type(compared.name, "Agros")
    desk.press(compared.keep_button)
    desk.settle()
    agros = dict(desk.state.figures)

    editor = desk.open("catalog")
    desk.press(editor.table_button)
    QApplication.clipboard().setText(TABLE)
    desk.type(editor.performance.name, "Mine")
    desk.press(editor.performance.paste_button)
    desk.press(editor.performance.add_button)
    desk.press(editor.save_button)
    desk.press(editor.close_button)
    desk.fill(SPRINKLER="Mine (4 mm)")
    desk.design()
    assert set(column(desk.nodes, "model", kind="sprinkler")) == {"Mine (4 mm)"}

    main = max(desk.pipes.getFeatures("role IN ('supply', 'main')"), key=lambda e: e["length_m"])
    middle = main.geometry().interpolate(main.geometry().length() / 2).asPoint()
    desk.command("main")
    desk.enter(middle, middle + QgsVector(-3, 4))
    desk.command("pin")
    desk.type(desk.dock.strip.choice, "PVC 110 PN10")
    desk.enter(middle + QgsVector(-3, 4))
    assert "out of date" in desk.check.verdict.text() and "<s>" in desk.check.figures["COST"].text()
    desk.command("resize")
    desk.settle()
    assert (desk.message, desk.state.stale) == ("", False)
    kept = desk.pipes.getFeature(main.id())
    assert kept["product"] == "PVC 110 PN10" and kept["length_m"] > main["length_m"] + 0.1
    desk.type(compared.name, "Mine")
    desk.press(compared.keep_button)
    desk.settle()
    mine = dict(desk.state.figures)

    QgsProject.instance().write()
    QgsProject.instance().clear()
    equipment.user_file().unlink()  # as on a colleague's computer
    QgsProject.instance().read(str(tmp_path / "farm.qgz"))
    desk.settle()
    table = compared.table
    assert [table.horizontalHeaderItem(n).text() for n in (0, 1)] == ["Agros", "Mine\n(on the map)"]
    shown = [float(re.sub(r"\D", "", table.item(1, n).text())) for n in (0, 1)]
    assert shown == pytest.approx([agros["COST"], mine["COST"]], abs=0.51)
    report, materials = hand_over(desk)
    assert "Mine (4 mm)" in report and "Mine (4 mm)" in str(materials)
    for number, figures in enumerate((agros, mine)):
        table.selectColumn(number)
        desk.press(compared.show_button)
        desk.settle()
        for name in ("COST", "CU", "INLET_HEAD"):
            assert desk.state.figures[name] == pytest.approx(figures[name], rel=1e-3)
    assert rows(desk.pipes, fixed=True)[0]["product"] == "PVC 110 PN10"
    assert store.file_of(desk.nodes) == tmp_path / "farm_irrigation.gpkg"


def test_with_no_dem_and_an_unsaved_project(desk, tmp_path):
    QgsProject.instance().setCrs(QgsCoordinateReferenceSystem(UTM))
    desk.canvas.setDestinationCrs(QgsProject.instance().crs())
    desk.command("field")
    desk.enter(at(0, 0), at(70, 0), at(70, 50), at(0, 50))
    desk.press(desk.dock.strip.end_button)
    desk.settle()
    assert "taken as level" in desk.dock.field.summary.text()
    desk.press(desk.dock.design_button)
    assert desk.dock.steps.current == "water" and "kind of source" in desk.message
    desk.fill(SOURCE_KIND="pump")
    desk.enter(at(0, 0))
    desk.fill(SEARCH="off", MIN_UNIFORMITY=99)
    desk.design()
    assert desk.check.verdict.text().startswith("Rules not met: 1.")
    assert "level" in desk.check.verdict.text() and "level" in desk.dock.handover.verdict.text()
    desk.answer_with_file(tmp_path)
    report, _ = hand_over(desk)
    assert "Level ground" in report and re.search("What fails.{0,200}Uniformity", report)
    QgsProject.instance().write(str(tmp_path / "late.qgz"))
    QgsProject.instance().read()
    assert {store.file_of(each) for each in store.members()} == {tmp_path / "late_irrigation.gpkg"}
    assert store.layer("fields").featureCount() == 1
