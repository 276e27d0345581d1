"""Designing, the results, and what the project keeps."""

import json
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pytest
from qgis.core import (
    QgsFeatureRequest,
    QgsMarkerSymbol,
    QgsPointXY,
    QgsProject,
    QgsSingleSymbolRenderer,
    QgsVector,
)
from qgis.PyQt.QtCore import QLocale, QObject, Qt, QUrl, pyqtSlot
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtTest import QTest

from irrigation_designer.dialogs.editors.charts import read_raster
from irrigation_designer.dialogs.project import geopackage, jobs, store
from irrigation_designer.dialogs.project.state import ENTRY
from support import ROOT
from support.layers import rectangle, run


def test_the_panel_shows_what_the_algorithm_gives(designed, farm):
    expected = run("design", **farm, SCOPE="system", SPACING=15, LATERAL_SPACING=18, CELL_SIZE=2)
    assert f"{expected['CU']:.1f} %" in designed.check.figures["CU"].text()
    assert designed.state.figures["COST"] == pytest.approx(expected["COST"])
    assert designed.check.rules.topLevelItemCount() == len(json.loads(expected["RULES"]))
    assert designed.dock.steps.current == "check"
    group = QgsProject.instance().layerTreeRoot().findGroup("Irrigation design")
    assert [each.name() for each in group.children()] == [
        "Devices",
        "Nodes",
        "Pipes",
        "Zones",
        "Application rate",
    ]
    assert geopackage.tables(store.file_of(designed.nodes)) >= {"nodes", "pipes", "zones", "rate"}
    kind = designed.nodes.fields().lookupField("kind")
    assert {"Sprinkler": "sprinkler"} in designed.nodes.editorWidgetSetup(kind).config()["map"]
    assert (
        designed.nodes.attributeAlias(designed.nodes.fields().lookupField("press_m"))
        == "Pressure (m)"
    )


def test_an_update_without_edits_changes_no_figure(sample):
    sample.fill(SOIL_INTAKE=50, MAX_FLOW=150)
    sample.design()
    figures, rules = dict(sample.state.figures), sample.state.rules
    sample.update()
    for name in ("CU", "DU", "COST", "ANNUAL_COST", "INLET_FLOW", "INLET_HEAD"):
        assert sample.state.figures[name] == pytest.approx(figures[name], rel=1e-3)
    assert [each["name"] for each in sample.state.rules] == [each["name"] for each in rules]
    sample.design()  # and no question is asked, as nothing was edited


def test_a_second_design_updates_the_loaded_layers_and_keeps_the_users_style(designed):
    layers, count = set(QgsProject.instance().mapLayers()), len(designed.sprinklers())
    designed.nodes.setRenderer(QgsSingleSymbolRenderer(QgsMarkerSymbol()))
    designed.fill(SPACING=18)
    designed.design()
    assert set(QgsProject.instance().mapLayers()) == layers
    assert len(designed.sprinklers()) == pytest.approx(count * 15 / 18, rel=0.05)
    assert designed.nodes.featureCount() == len(list(designed.nodes.getFeatures()))
    assert designed.nodes.renderer().type() == "singleSymbol"
    rate = store.layer("rate")
    assert np.nanmean(read_raster(rate.source())[0]) == pytest.approx(
        designed.state.figures["MEAN_RATE"], rel=1e-3
    )
    assert rate.dataProvider().bandStatistics(1).mean == pytest.approx(
        designed.state.figures["MEAN_RATE"], rel=1e-3
    )


@pytest.mark.parametrize(
    ("answer", "saved"), [("Cancel", False), ("Keep", False), ("Replace", True)]
)
def test_a_design_asks_before_it_replaces_edits(designed, answer, saved):
    original = designed.drawing()
    designed.command("add")
    designed.click(designed.inner_sprinkler().geometry().asPoint() + QgsVector(7, 7))
    edited = designed.drawing()
    if saved:
        designed.command("save")
    asked = designed.answer_with(answer)
    designed.design()
    assert asked == ["Replace the design?"]
    assert designed.drawing() == (edited if answer == "Cancel" else original)
    kept = QgsProject.instance().mapLayersByName("Nodes, kept 1")
    assert [each.featureCount() for each in kept] == [len(edited[0])] * (answer == "Keep")


def test_clicking_a_failure_zooms_to_it(designed):
    designed.fill(MAX_VELOCITY=1)
    assert designed.state.stale
    designed.update()
    rules, scale = designed.check.rules, designed.canvas.scale()
    (rule,) = (each for each in designed.state.rules if each["passed"] is False)
    place = rules.visualItemRect(rules.topLevelItem(0)).center()
    QTest.mouseClick(rules.viewport(), Qt.MouseButton.LeftButton, pos=place)
    assert designed.canvas.center().distance(QgsPointXY(rule["x"], rule["y"])) < 0.01
    assert designed.canvas.scale() < scale
    assert rule["where"] in rules.advice.text() and "MAX_" not in rules.advice.text()
    assert rules.remedy_button.text() == "Size again"
    designed.press(rules.remedy_button)
    designed.settle()
    assert (designed.message, designed.state.figures["RULES_MET"]) == ("", True)


def test_candidates_are_flipped_through_and_adopted(sample):
    sample.fill(SEARCH="quick")
    sample.design()
    view, second = sample.check.candidates, jobs.candidates(sample.controller)[1]
    sample.press(view.next)
    sample.press(view.next)
    assert view.overlay.band.size() == second.geometry().constGet().numGeometries()
    sample.press(view.adopt_button)
    sample.settle()
    assert sample.state.figures["CU"] == pytest.approx(second["cu"])
    assert sample.state.figures["COST"] == pytest.approx(second["cost"])
    assert view.overlay.band is None
    assert view.list.count() > 2


def test_a_drip_design_is_made_and_updated(sample):
    sample.fill(system="drip")
    sample.fill(SPACING=1, LATERAL_SPACING=8)
    sample.design()
    figures = dict(sample.state.figures)
    sample.update()
    for name in ("EU", "COST", "INLET_FLOW"):
        assert sample.state.figures[name] == pytest.approx(figures[name], rel=1e-3)
    assert sample.check.figures["EU"].isVisible()
    assert not sample.check.figures["CU"].isVisible()


def test_the_project_keeps_the_settings_and_the_results(sample, tmp_path):
    project, here, there = QgsProject.instance(), tmp_path / "here", tmp_path / "there"
    here.mkdir()
    project.write(str(here / "farm.qgs"))
    sample.design()
    assert store.file_of(sample.nodes) == here / "farm_irrigation.gpkg"
    before, shown = sample.state, sample.check.figures["CU"].text()
    project.write()
    project.clear()
    assert sample.field("SPACING").value() is None
    here.rename(there)
    project.read(str(there / "farm.qgs"))
    assert store.file_of(sample.nodes) == there / "farm_irrigation.gpkg"
    assert store.layer("rate").isValid()
    assert sample.state == before
    assert sample.field("SPACING").editor.text() == "15"
    assert sample.field("DEM").editor.currentText() == "Sample DEM"
    assert sample.check.figures["CU"].text() == shown
    sample.design()  # unasked, as nothing was edited
    sample.nodes.startEditing()
    sample.nodes.deleteFeature(next(sample.nodes.getFeatures(QgsFeatureRequest())).id())
    assert sample.state.stale


@pytest.mark.parametrize(("text", "words"), [('{"version": 3}', "newer release"), ("{", "damaged")])
def test_settings_that_cannot_be_read_are_left_alone(desk, tmp_path, text, words):
    project = QgsProject.instance()
    project.writeEntry(*ENTRY, text)
    project.write(str(tmp_path / "other.qgs"))
    project.read()
    assert words in desk.message
    desk.fill(SPACING=12)
    desk.press(desk.dock.design_button)
    assert words in desk.message
    assert project.readEntry(*ENTRY)[0] == text


@pytest.mark.parametrize("file", sorted(ROOT.glob("tests/released/format_*/panel.json")))
def test_released_settings_open_whole(desk, tmp_path, file):
    project, stored = QgsProject.instance(), json.loads(file.read_text("utf-8"))
    project.writeEntry(*ENTRY, json.dumps(stored))
    project.write(str(tmp_path / "old.qgs"))
    project.read()
    del stored["version"]
    assert {name: asdict(desk.state)[name] for name in stored} == stored
    assert desk.field("SPACING").editor.text() == "15"
    scope = {"format_1": "network", "format_2": "system"}[file.parent.name]
    assert desk.field("SCOPE").value() == scope
    desk.fill(SPACING=12)
    saved = json.loads(project.readEntry(*ENTRY)[0])
    assert (saved["version"], saved["scope"]) == (2, scope)
    assert desk.controller.settings("drip")["SCOPE"] == scope


def test_us_units_and_a_decimal_comma(designed):
    usual = QLocale()
    QLocale.setDefault(QLocale("de_DE"))
    try:
        designed.fill(units="us")
        assert designed.field("SPACING").editor.text() == "49,2126"
        assert designed.controller.settings()["SPACING"] == 15
        designed.fill(SPACING="40,5", SOURCE_HEAD=50, TEMPERATURE=86)
        settings = designed.controller.settings()
        assert settings["SPACING"] == pytest.approx(12.3444)
        assert settings["SOURCE_HEAD"] == pytest.approx(35.153, abs=1e-3)
        assert settings["TEMPERATURE"] == pytest.approx(30)
        psi = f"{designed.state.figures['INLET_HEAD'] * 1.422334:.1f} psi".replace(".", ",")
        assert psi in designed.check.figures["INLET_HEAD"].text()
    finally:
        QLocale.setDefault(usual)


def test_bad_input_is_named_and_nothing_is_written(desk, tmp_path):
    def refusal():
        desk.press(desk.dock.design_button)
        desk.settle()
        return desk.message

    assert refusal() == "Pick a field on the map, or draw one."
    desk.command("sample")
    desk.fill(SPACING="wide")
    assert refusal() == "Emitter spacing: 'wide' is not a number."
    desk.fill(SPACING=-3)
    assert refusal().startswith("'Emitter spacing' is -3")
    other = tmp_path / "notes.gpkg"
    other.write_text("mine")
    desk.field("file").set_value(str(other))
    assert "not a GeoPackage" in refusal()
    assert other.read_text() == "mine"
    assert desk.nodes is None


def test_a_removed_layer_is_not_replaced_by_another(sample):
    project, field = QgsProject.instance(), sample.field("PARCELS")
    other = project.addMapLayer(rectangle(50, 50))
    project.removeMapLayer(field.value())
    sample.press(sample.dock.design_button)
    assert sample.message == "Pick a field on the map, or draw one."
    QTest.keyClick(field.editor, Qt.Key.Key_End)
    assert sample.state.site["PARCELS"] == other.id()


def test_the_report_opens_in_the_browser(designed):
    class Browser(QObject):
        opened = []

        @pyqtSlot(QUrl)
        def open(self, address):
            self.opened.append(Path(address.toLocalFile()))

    browser = Browser()
    QDesktopServices.setUrlHandler("file", browser, "open")
    designed.command("report")
    designed.settle()
    QDesktopServices.unsetUrlHandler("file")
    assert "Agros 40" in browser.opened[0].read_text("utf-8")


def test_a_cancelled_design_leaves_nothing(sample):
    sample.press(sample.dock.design_button)
    sample.press(sample.dock.cancel_button)
    sample.settle()
    assert (sample.nodes, sample.message) == (None, "Cancelled.")
    assert sample.dock.design_button.isEnabled()
