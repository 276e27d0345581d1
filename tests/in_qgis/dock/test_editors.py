"""The catalogue editor, the other dialogs, and the plots."""

import json

import numpy as np
import pytest
from qgis.core import QgsProject
from qgis.PyQt.QtCore import QPoint
from qgis.PyQt.QtWidgets import QApplication, QTableWidgetSelectionRange

from irrigation_designer.dialogs.project import equipment
from irrigation_designer.engine.catalog import load_catalog, storage
from support.layers import run

MINE = {
    "name": "Mine",
    "k": 0.25,
    "x": 0.5,
    "nominal_m": 30,
    "estimate": {"shape": "triangular", "radius_a": 15},
}


def line(plot, name):
    return next((x, y) for each, x, y in plot.lines if each == name)


def hover(desk, plot, x, y):
    across, up = plot.axes.transData.transform((x, y))
    desk.move_pointer(plot.canvas, QPoint(round(across), plot.canvas.height() - round(up)))
    return plot.readout.text()


def test_a_sprinkler_is_pasted_plotted_and_saved(desk):
    editor = desk.open("catalog")
    section = editor.sections["sprinklers"]
    details = section.details
    desk.press(section.sheet.add_button)
    desk.paste(section.sheet, "Mine\t30\t10\t50\r\n")
    desk.settle(editor)
    assert "'k' needs a number" in editor.notice.text()
    desk.press(editor.save_button)
    assert not equipment.user_file().exists()
    desk.paste(details.points, "1\t16\n1,5\t36\n1.75\t49\n")
    desk.type(details.pressures, "20; 40")
    desk.paste(details.profile, "0\t6\t8\n5\t3\t5\n10\t0\t1\n12\t0\t0")
    desk.settle(editor)
    assert editor.notice.text() == ""
    flows, heads = line(details.curve, "Fitted")
    assert flows == pytest.approx(0.25 * heads**0.5)
    assert line(details.radial, "40.0 m")[1] == pytest.approx([8, 5, 1, 0])
    desk.press(editor.save_button)
    assert load_catalog(equipment.user_file()).sprinklers["Mine"].profile.throw(40) == 12
    assert desk.field("SPRINKLER").editor.findData("Mine") > 0


def test_fill_down_remove_export_and_import(desk, tmp_path):
    editor = desk.open("catalog")
    sheet = editor.sections["pipes"].sheet
    desk.paste(sheet, "A\t40\t2\t60\nB\t50\t3\nC\t60\t4\nD\t70\t5")
    sheet.table.clearSelection()
    sheet.table.setRangeSelected(QTableWidgetSelectionRange(0, 3, 2, 3), True)
    desk.press(sheet.fill_button)
    sheet.table.clearSelection()
    sheet.table.selectRow(1)
    desk.press(sheet.remove_button)
    ratings = [(each["name"], each.get("rating_m")) for each in sheet.rows()]
    assert ratings == [("A", 60), ("C", 60), ("D", None)]
    desk.paste(sheet, "\t".join("x" * 22))
    assert "22 columns" in editor.notice.text()
    desk.answer_with_file(tmp_path / "mine.json")
    desk.press(editor.export_button)
    asked = desk.answer(lambda box: desk.press(box.button(box.StandardButton.Discard)))
    desk.press(editor.close_button)
    assert asked and not equipment.user_file().exists()
    editor = desk.open("catalog")
    desk.answer_with_file(tmp_path / "mine.json")
    desk.press(editor.import_button)
    desk.press(editor.save_button)
    assert [each.name for each in load_catalog(equipment.user_file()).series("custom")] == list(
        "ACD"
    )


@pytest.mark.parametrize("units", ["metric", "us"])
def test_a_catalogue_passes_through_the_editor_unchanged(desk, units):
    document = storage.merged(
        storage.read_document(storage.BUILT_IN),
        {
            "pumps": [
                {"name": "P", "polyline": [[0, 50], [20, 40], [40, 10]]},
                {"name": "Q", "shutoff_m": 50, "factor": 0.01, "exponent": 2},
                {"name": "Both", "parallel": ["P", "Q"]},
            ],
            "hydrants": [{"name": "H", "points": [[5, 49], [20, 40], [21, 9]], "limiter": True}],
        },
    )
    storage.write_document(equipment.user_file(), document)
    desk.fill(units=units)
    editor = desk.open("catalog")
    for name in ("drippers", "pumps", "hydrants"):
        section = editor.sections[name]
        editor.tabs.setCurrentWidget(section)
        section.sheet.table.setCurrentCell(section.sheet.table.rowCount() - 1, 0)
        editor.check()
        assert np.ptp(line(section.details.curve, "Fitted")[0]) > 0
    desk.press(editor.save_button)
    assert editor.notice.text().startswith("Saved")
    assert json.loads(equipment.user_file().read_text("utf-8")) == document


@pytest.mark.parametrize(
    ("text", "words"), [("{oops", "not valid JSON"), ('{"version": 9}', "version 9")]
)
def test_a_damaged_or_newer_catalogue_is_reported_and_kept(sample, text, words):
    equipment.user_file().write_text(text)
    editor = sample.open("catalog")
    assert words in editor.notice.text()
    assert not editor.save_button.isEnabled()
    editor.save()
    sample.press(sample.dock.design_button)
    assert words in sample.message
    assert equipment.user_file().read_text() == text


def test_a_project_carries_the_equipment_that_it_uses(sample, tmp_path):
    storage.write_document(equipment.user_file(), {"sprinklers": [MINE, {**MINE, "name": "Idle"}]})
    sample.controller.catalog_changed.emit()
    sample.fill(SPRINKLER="Mine")
    sample.design()
    flow, project = sample.state.figures["INLET_FLOW"], QgsProject.instance()
    project.write(str(tmp_path / "sent.qgs"))
    # The colleague has another sprinkler of the same name.
    storage.write_document(equipment.user_file(), {"sprinklers": [{**MINE, "k": 0.1}]})
    project.read()
    assert sample.state.equipment["sprinklers"] == [MINE]
    sample.update()
    assert sample.state.figures["INLET_FLOW"] == pytest.approx(flow, rel=1e-4)
    assert "own copy of Mine" in sample.state.warnings[0]
    sample.press(sample.open("catalog").save_button)
    sample.update()
    assert sample.state.figures["INLET_FLOW"] < 0.5 * flow


def test_the_plots_of_a_design(designed, tmp_path):
    node, figures = designed.inner_sprinkler(), designed.state.figures
    designed.command("grade")
    designed.click(node.geometry().asPoint())
    dialog = designed.dock.dialogs["grade"]
    designed.settle(dialog)
    (distance, grade), (_, ground) = line(dialog.plot, "Grade line"), line(dialog.plot, "Ground")
    assert (np.diff(distance) > -1e-9).all() and (np.diff(grade) < 1e-9).all()
    assert grade[0] - ground[0] == pytest.approx(figures["INLET_HEAD"], abs=0.01)
    assert grade[-1] - ground[-1] == pytest.approx(node["press_m"] + node["riser_m"], abs=0.01)
    assert hover(designed, dialog.plot, 0, grade[0]) == f"Grade line: 0.00 m; {grade[0]:.2f} m"
    designed.press(dialog.plot.values_button)
    assert QApplication.clipboard().text().splitlines()[1] == f"Grade line\t0\t{grade[0]:.6g}"
    designed.press(dialog.plot.copy_button)
    assert QApplication.clipboard().pixmap().size() == dialog.plot.canvas.size()
    designed.answer_with_file(tmp_path / "grade.png")
    designed.press(dialog.plot.save_button)
    assert (tmp_path / "grade.png").read_bytes().startswith(b"\x89PNG")

    name, flows, heads = designed.open("curve").plot.lines[0]  # the largest zone's
    assert name.startswith("Zone ")
    assert np.interp(figures["INLET_HEAD"], heads, flows) == pytest.approx(
        figures["INLET_FLOW"], rel=1e-3
    )
    shares, rates = line(designed.open("adequacy").plot, "Rate")
    assert 100 * rates[shares > 75].mean() / rates.mean() == pytest.approx(figures["DU"], abs=1.5)


def test_the_spacing_test_follows_what_is_typed(desk):
    dialog = desk.open("spacing")
    desk.type(dialog.form.fields["SPACING"], 12)
    desk.type(dialog.form.fields["LATERAL_SPACING"], 18)
    desk.settle(dialog)
    expected = run("spacingtest", SPACING=12, LATERAL_SPACING=18)
    assert f"CU {expected['CU']:.1f} %" in dialog.figures.text()
    middle = [np.mean(each) for each in (dialog.plot.axes.get_xlim(), dialog.plot.axes.get_ylim())]
    rate = float(hover(desk, dialog.plot, *middle).removesuffix(" mm/h"))
    assert expected["MIN_RATE"] - 0.01 <= rate <= expected["MAX_RATE"] + 0.01
    desk.type(dialog.weather.fields["WIND_SPEED"], 99)
    desk.settle(dialog)
    assert "'Wind speed' is 99" in dialog.notice.text()


def test_time_steps_run_on_the_design(designed):
    dialog = designed.open("steps")
    designed.paste(dialog.sheet, "30\t\t\t0\t60\t20\n60\t20\t5\t0\t60\t20")
    designed.press(dialog.run_button)
    designed.settle(dialog)
    first, second = line(dialog.plot, "CU of the step")[1]
    assert first == pytest.approx(designed.state.figures["CU"], abs=0.01)
    assert second < first
    assert designed.state.steps[1]["pressure_m"] == 20


def test_a_table_of_reaches_is_drawn_and_solved(sample):
    dialog = sample.open("reaches")
    for layout, count, sides in (
        ("line", 5, {0}),
        ("left", 15, {-1}),
        ("right", 15, {1}),
        ("both", 30, {-1, 1}),
    ):
        sample.type(dialog.choice.fields["layout"], layout)
        sample.settle(dialog)
        east, _ = line(dialog.plot, "Sprinkler")
        assert (len(east), set(np.sign(east.round(3)))) == (count, sides)
    sample.paste(dialog.sheet, "-1", 2, 3)
    sample.settle(dialog)
    assert "length_m must be above zero" in dialog.notice.text()
    sample.paste(dialog.sheet, "8\t12", 2, 2)
    sample.press(dialog.use_button)
    sample.until(lambda: sample.state.figures)
    assert len(sample.sprinklers()) == 33
    assert sample.state.figures["INLET_FLOW"] == pytest.approx(
        sum(each["flow_m3h"] for each in sample.sprinklers())
    )
    assert sample.open("reaches").sheet.rows()[2]["count"] == 8


def test_a_price_in_euros_is_not_copied_into_another_currency(desk):
    editor = desk.open("catalog")
    desk.type(editor.currency, "usd")
    editor.sections["sprinklers"].copier.activated.emit(1)
    (sprinkler,) = editor.document()["sprinklers"]
    assert "nominal_m" in sprinkler and "price" not in sprinkler
