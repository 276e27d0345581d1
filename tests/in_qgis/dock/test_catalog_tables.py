"""Makers' tables, price lists and US units in the catalogue editor."""

import pytest
from osgeo import gdal
from qgis.core import QgsFeature, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication

from irrigation_designer.dialogs.project import equipment
from irrigation_designer.engine.catalog import load_catalog, storage

TABLE = (
    "Nozzle\tPressure (psi)\tFlow (gpm)\tDiameter (ft)\r\n"
    "Red\t25\t2.5\t70\r\n\t36\t3\t74\r\n\t49\t3.5\t77\r\n"
    "Blue\t25\t5\t80\r\n\t36\t6\t85\r\n\t49\t7\t89\r\n"
)
MINE = {"name": "Mine", "k": 0.25, "x": 0.5, "nominal_m": 30}


def paste(desk, dialog, text):
    QApplication.clipboard().setText(text)
    desk.press(dialog.paste_button)


def cells(table):
    columns = range(table.columnCount())
    return [[table.item(row, each).text() for each in columns] for row in range(table.rowCount())]


def saved(desk, editor):
    desk.press(editor.save_button)
    assert editor.notice.text().startswith("Saved")
    return load_catalog(equipment.user_file())


def test_a_pasted_table_is_plotted_and_becomes_a_family(desk):
    editor = desk.open("catalog")
    desk.press(editor.table_button)
    dialog = editor.performance
    assert dialog.isVisible() and not dialog.isModal() and not dialog.add_button.isEnabled()
    paste(desk, dialog, TABLE)
    assert dialog.notice.text() == ""
    assert dialog.misfit.text().startswith("Worst misfit: 0.0 % in flow")
    lines = {name: values for name, _, values in dialog.radius_plot.lines}
    assert lines["Red, table"] == pytest.approx([10.668, 11.2776, 11.7348])
    assert lines["Red"][[0, -1]] == pytest.approx([10.668, 11.7348], rel=2e-3)
    desk.press(dialog.add_button)
    assert "name" in dialog.notice.text()
    desk.type(dialog.name, "Rotor")
    desk.type(dialog.price, 14)
    desk.press(dialog.add_button)
    desk.settle(editor)
    assert not dialog.isVisible() and "added: 2" in editor.notice.text()
    assert not equipment.user_file().exists()
    blue = saved(desk, editor).sprinklers["Rotor (Blue)"]
    # 6 gpm is 1.36275 m³/h, and 36 psi is 25.3105 m.
    assert blue.coefficient * 25.3105**blue.exponent * 3600 == pytest.approx(1.36275, rel=1e-5)
    assert (blue.lowest_pressure, blue.price) == (pytest.approx(17.5767, rel=1e-5), 14)


def test_units_are_asked_for_each_table_and_a_bad_one_leaves_nothing_to_add(desk, tmp_path):
    editor = desk.open("catalog")
    desk.press(editor.table_button)
    dialog, bare = editor.performance, TABLE.replace(" (gpm)", "")
    (tmp_path / "rotor.txt").write_bytes(bare.encode("utf-16"))
    desk.answer_with_file(tmp_path / "rotor.txt")
    desk.press(dialog.load_button)
    assert [name for name, each in dialog.unit_fields.items() if each.isVisible()] == ["flow"]
    assert not dialog.add_button.isEnabled()
    desk.type(dialog.unit_fields["flow"], "L/min")
    assert dialog.nozzles[0].readings.flows == pytest.approx([0.15, 0.18, 0.21])
    paste(desk, dialog, bare)
    assert "no unit for: flow" in dialog.notice.text()
    paste(desk, dialog, TABLE)
    paste(desk, dialog, "")
    assert not dialog.add_button.isEnabled() and not dialog.flow_plot.lines


def test_an_entry_is_replaced_only_when_the_user_agrees_and_keeps_its_price(desk):
    own = {**MINE, "name": "Rotor (Red)", "price": 9}
    storage.write_document(equipment.user_file(), {"sprinklers": [own]})
    editor = desk.open("catalog")
    desk.press(editor.table_button)
    paste(desk, editor.performance, TABLE)
    desk.type(editor.performance.name, "Rotor")
    desk.answer_with("No")
    desk.press(editor.performance.add_button)
    assert editor.document()["sprinklers"] == [own]
    desk.answer_with("Yes")
    desk.press(editor.performance.add_button)
    red = saved(desk, editor).sprinklers["Rotor (Red)"]
    assert red.profile.estimated and red.price == 9


def test_a_price_list_is_matched_questioned_and_applied(desk):
    storage.write_document(equipment.user_file(), {"sprinklers": [MINE, {**MINE, "name": "Idle"}]})
    editor = desk.open("catalog")
    desk.press(editor.prices_button)
    dialog = editor.prices
    assert cells(dialog.gaps) == [["Mine", "No price"], ["Idle", "No price"]]
    paste(desk, dialog, "Name\tPrice\nMine\t$12\nPVC 50 PN6\t$0.762\nValve DN 50\t$99\nGnome\t$5")
    assert "three letters" in dialog.notice.text() and not dialog.apply_button.isEnabled()
    desk.type(dialog.currency, "usd")
    assert dialog.summary.text() == "Prices to apply: 1. Rows left out: 3."
    assert dialog.length.isVisible()
    desk.type(dialog.length, 0.3048)
    assert "Near: Valve DN50" in cells(dialog.listing)[1][3]
    place = dialog.listing.visualItemRect(dialog.listing.item(1, 0)).center()
    QTest.mouseClick(dialog.listing.viewport(), Qt.MouseButton.LeftButton, pos=place)
    QTest.keyClick(dialog.near, Qt.Key.Key_Down)
    assert cells(dialog.listing)[1] == ["Valve DN 50", "Valve DN50", "99.00", "To apply"]
    assert cells(dialog.gaps) == [["Idle", "No price"]]
    desk.press(dialog.apply_button)
    catalog = saved(desk, editor)
    assert (catalog.currency, catalog.sprinklers["Mine"].price) == ("USD", 12)
    assert (catalog.pipes["PVC 50 PN6"].price, catalog.valves["Valve DN50"].price) == (2.5, 99)

    desk.press(editor.prices_button)
    paste(desk, dialog, "Name\tPrice (EUR)\nIdle\t7")
    assert "yours are in USD" in dialog.notice.text() and not dialog.apply_button.isEnabled()


def test_a_price_list_is_loaded_from_a_workbook(desk, tmp_path):
    text, book = tmp_path / "prices.csv", tmp_path / "prices.xlsx"
    text.write_text("Product,Unit,Price\nPVC 50 PN6,6 m,21\nValve DN40,each,80.5\n")
    source = gdal.OpenEx(str(text), open_options=["AUTODETECT_TYPE=YES"])
    gdal.VectorTranslate(str(book), source, format="XLSX")
    editor = desk.open("catalog")
    desk.press(editor.prices_button)
    desk.answer_with_file(book)
    desk.press(editor.prices.load_button)
    assert "names no currency" in editor.prices.notice.text()
    desk.press(editor.prices.apply_button)
    catalog = saved(desk, editor)
    assert (catalog.pipes["PVC 50 PN6"].price, catalog.valves["Valve DN40"].price) == (3.5, 80.5)


def test_the_designs_items_with_a_built_in_price_are_listed(desk):
    pipes = QgsVectorLayer("LineString?field=product:string", "Pipes", "memory")
    pipes.setCustomProperty("irrigation_designer/role", "pipes")
    pipe = QgsFeature(pipes.fields())
    pipe["product"] = "PVC 63 PN6"
    pipes.dataProvider().addFeatures([pipe])
    QgsProject.instance().addMapLayer(pipes)
    editor = desk.open("catalog")
    desk.press(editor.prices_button)
    ((name, reason),) = cells(editor.prices.gaps)
    assert name == "PVC 63 PN6" and "indicative" in reason


def test_coefficients_are_shown_and_typed_in_us_units(desk):
    document = {
        "sprinklers": [{**MINE, "estimate": {"radius_a": 5, "radius_b": 0.25}}],
        "valves": [{"name": "V", "max_flow_m3h": 20, "kv_m3h": 100}],
        "pumps": [{"name": "P", "a": -0.01, "c": 30.48, "motor_kw": 7.457}],
    }
    storage.write_document(equipment.user_file(), document)
    desk.controller.state.units = "us"
    editor = desk.open("catalog")

    def cell(section, title):
        table = editor.sections[section].sheet.table
        titles = [table.horizontalHeaderItem(each).text() for each in range(table.columnCount())]
        return table.item(0, titles.index(title))

    # 1 psi is 0.70307 m, and 1 m³/h is 4.40287 gpm.
    for section, title, value in (
        ("sprinklers", "k\n(gpm at 1 psi)", 0.92294),
        ("sprinklers", "Radius a\n(ft at 1 psi)", 15.0212),
        ("valves", "Cv\n(gpm at 1 psi)", 115.61),
        ("pumps", "+ c\n(ft)", 100),
        ("pumps", "a·Q²\n(ft, gpm)", -0.00169244),
        ("pumps", "Motor\n(hp)", 10),
    ):
        assert float(cell(section, title).text()) == pytest.approx(value, rel=1e-4)
    assert editor.document() == storage.merged(document)
    cell("sprinklers", "k\n(gpm at 1 psi)").setText("1")
    model = saved(desk, editor).sprinklers["Mine"]
    assert model.coefficient * 3600 == pytest.approx(0.27087, rel=1e-4)
