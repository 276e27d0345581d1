"""The panel's steps, its manners, and the tools for valves, mains and blocks."""

import ast
import re
import shutil

import pytest
from qgis.core import QgsPointXY, QgsProject, QgsVector
from qgis.PyQt.QtCore import QPoint, QPointF, Qt
from qgis.PyQt.QtGui import QWheelEvent
from qgis.PyQt.QtWidgets import QAbstractButton, QApplication, QComboBox, QLineEdit

from irrigation_designer.dialogs.project import alternatives, store
from irrigation_designer.dialogs.project.runner import algorithm
from irrigation_designer.dialogs.widgets.form import Form, in_panel_words
from support import ROOT
from support.layers import column, rows


@pytest.fixture
def zoned(sample):
    sample.fill(MAX_FLOW=80, CELL_SIZE=3)
    sample.design()
    return sample


def test_every_parameter_has_a_field_with_help_in_the_panels_words(desk):
    for system, key in (("sprinkler", "design"), ("drip", "dripdesign")):
        desk.fill(system=system)
        for each in algorithm(key).parameterDefinitions():
            if not each.isDestination() and each.name() not in ("CATALOG", "UNITS"):
                assert len(desk.field(each.name()).toolTip()) > 15, each.name()
    for form in desk.dock.findChildren(Form):
        assert not any(re.search(r"[A-Z]{3}_[A-Z]", e.toolTip()) for e in form.fields.values())
    said = in_panel_words("Raise MAX_FLOW. 'MAX_FLOW' in /data/SOURCE/PIPES.gpkg has a CU.")
    assert said == "Raise 'Greatest flow'. 'MAX_FLOW' in /data/SOURCE/PIPES.gpkg has a CU."


def test_the_water_stays_when_the_system_changes(desk):
    desk.fill(MAX_FLOW=25, DAILY_NEED=5, SPACING=14, system="drip")
    wanted = {"MAX_FLOW": 25, "DAILY_NEED": 5, "SPACING": 0.5}
    assert {name: desk.controller.settings()[name] for name in wanted} == wanted
    desk.fill(MAX_FLOW="", system="sprinkler")
    assert "MAX_FLOW" not in desk.controller.settings()


def test_the_wheel_changes_no_list_that_lacks_the_focus(desk):
    for box in desk.dock.findChildren(QComboBox):
        before, place = box.currentIndex(), QPointF(5, 5)
        turn = QWheelEvent(
            place, place, QPoint(), QPoint(0, -120), Qt.MouseButton.NoButton,
            Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase, False,
        )  # fmt: skip
        QApplication.sendEvent(box, turn)
        assert box.currentIndex() == before


def test_the_dock_is_small_and_no_button_moves(zoned):
    def places():
        QApplication.processEvents()
        controls = zoned.dock.findChildren((QAbstractButton, QLineEdit))
        return {each: each.mapTo(zoned.dock, QPoint()) for each in controls if each.isVisible()}

    zoned.window.resize(1366, 560)
    before = places()
    zoned.command("add")
    zoned.enter(zoned.inner_sprinkler().geometry().asPoint() + QgsVector(7, 7))
    zoned.enter(zoned.inner_sprinkler().geometry().asPoint())
    assert "stands there" in zoned.message
    now = places()
    assert all(now[each] == place for each, place in before.items() if each in now)
    assert zoned.window.height() == 560 and zoned.dock.minimumSizeHint().height() <= 560


def test_help_opens_the_manual_at_the_step(desk):
    desk.press(desk.dock.steps.buttons["check"])
    desk.press(desk.dock.help_button)
    desk.settle()
    pages = desk.dock.dialogs["help"].pages
    assert pages.cursorForPosition(QPoint(10, 12)).block().text() == "Check"


def test_a_zone_shows_its_run(zoned):
    zoned.type(zoned.check.zone.choice, 2)
    blocks = rows(store.layer("zones"), zone=2)
    flow = sum(column(zoned.nodes, "flow_m3h", zone=2, kind="sprinkler"))
    assert zoned.check.zone.details.text().startswith(f"{flow:.1f} m³/h")
    assert all(f"V{each['valve']} " in zoned.check.zone.details.text() for each in blocks)
    assert zoned.check.zone.ground.band is not None


def test_edits_outlast_sizing_and_each_is_one_undo_step(zoned):
    def state():
        """With the pipes' ends alone, since an update drapes a moved pipe anew."""
        nodes, pipes = zoned.drawing()
        ends = sorted((each[0], each[-1]) for each in map(ast.literal_eval, pipes))
        return (nodes, ends), [column(zoned.pipes, name) for name in ("product", "zone", "regul_m")]

    original = zoned.drawing()
    blocks = {each["zone"]: each for each in store.layer("zones").getFeatures()}
    first = next(zoned.pipes.getFeatures(f"valve = {blocks[1]['valve']} AND regul_m IS NOT NULL"))
    valve, states = QgsPointXY(first.geometry().vertexAt(0)), [state()]
    zoned.command("move")
    zoned.enter(valve, valve + QgsVector(2, 2))
    states.append(state())
    zoned.command("block")
    zoned.enter(*(blocks[zone].geometry().pointOnSurface().asPoint() for zone in (1, 2)))
    states.append(state())
    zoned.fill(MAX_FLOW="")
    zoned.command("resize")
    zoned.settle()
    assert (zoned.message, zoned.state.warnings) == ("", [])
    drawn, (products, zones, _) = state()
    assert (drawn, zones) == (states[-1][0], states[-1][1][1])
    assert products != states[-1][1][0]
    assert column(store.layer("zones"), "zone", valve=blocks[1]["valve"]) == [2]
    assert "as a whole" not in " ".join(zoned.state.warnings)
    for earlier in reversed(states):
        zoned.command("undo")
        assert state() == earlier and zoned.state.stale
    assert zoned.drawing() == original


def test_a_short_source_offers_the_flow_that_would_do(sample):
    sample.fill(MAX_FLOW=15, CELL_SIZE=3)
    sample.design()
    rules = sample.check.rules
    rules.itemClicked.emit(rules.topLevelItem([e["id"] for e in rules.rules].index("cycle")), 0)
    sample.press(rules.remedy_button)
    sample.settle()
    assert sample.state.figures["RULES_MET"] and sample.controller.settings()["MAX_FLOW"] > 26


def test_settings_that_wait_for_a_design_are_named(zoned):
    zoned.fill(SPACING=12)
    assert "wait for the next Design" in zoned.check.verdict.text()
    zoned.fill(SPACING=15)
    assert zoned.check.verdict.text().startswith("No rule fails")
    assert "wait" not in zoned.check.verdict.text()


def test_an_alternative_is_replaced_or_deleted_only_on_a_yes(zoned):
    dialog = zoned.open("alternatives")
    for answer in (None, "No"):
        asked = answer and zoned.answer_with(answer)
        zoned.type(dialog.name, "A")
        zoned.press(dialog.keep_button)
        zoned.settle()
    assert asked and dialog.table.columnCount() == 1
    dialog.table.selectColumn(0)
    zoned.answer_with("Yes")
    zoned.press(dialog.delete_button)
    assert dialog.table.horizontalHeaderItem(0).text().startswith("Not kept")


def test_a_saved_sample_takes_its_files_along(sample, tmp_path):
    QgsProject.instance().write(str(tmp_path / "s.qgz"))
    QgsProject.instance().read()
    layers = QgsProject.instance().mapLayers().values()
    assert {store.file_of(each).parent for each in layers} == {tmp_path / "s_sample"}
    assert all(each.isValid() for each in layers)


@pytest.mark.parametrize("file", sorted(ROOT.glob("tests/released/format_*/alternatives.gpkg")))
def test_released_alternatives_open_whole(desk, tmp_path, file):
    desk.field("file").set_value(shutil.copy(file, tmp_path))
    (stored,) = alternatives.listed(desk.controller)
    dialog = desk.open("alternatives")
    dialog.table.selectColumn(0)
    desk.press(dialog.show_button)
    desk.settle()
    assert (desk.message, desk.state.name, desk.field("SPACING").value()) == ("", "Fifteen", 15)
    for name in ("COST", "CU", "INLET_FLOW"):
        assert desk.state.figures[name] == pytest.approx(stored.state.figures[name], rel=1e-3)
