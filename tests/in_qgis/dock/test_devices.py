"""Devices, the pump and prices in the panel."""

import json

import pytest

from irrigation_designer.dialogs.project import equipment, store
from irrigation_designer.engine.catalog import load_catalog, storage
from support import ROOT
from support.layers import column, rows


def test_a_pump_is_chosen_and_shown_with_the_devices(sample):
    level = sample.field("WATER_LEVEL")
    sample.reveal(level)
    assert not level.isEnabled()
    sample.fill(SOURCE_KIND="pump", WATER_LEVEL=12, DRAWDOWN=0.1, WATER_QUALITY="surface")
    assert sample.field("SOURCE_MODEL").editor.currentText() == "Automatic"
    sample.design()
    devices, page = store.layer("devices"), sample.check
    (pump,) = rows(devices, kind="pump")
    assert page.pump.isVisible() and pump["product"] in page.pump.text()
    assert page.figures["ANNUAL_COST"].isVisible()
    assert column(devices, "product", kind="filter")[0].startswith("Disc filter")
    legend = {each.label() for each in devices.renderer().legendSymbolItems()}
    assert {"Pump", "Zone valve", "Air valve", "Flush valve"} <= legend
    products, figures = column(devices, "product"), dict(sample.state.figures)

    sample.update()
    assert column(store.layer("devices"), "product") == products
    for name in ("COST", "ANNUAL_COST", "INLET_HEAD"):
        assert sample.state.figures[name] == pytest.approx(figures[name], rel=1e-3)

    sample.fill(HEADWORKS="none")
    assert sample.state.stale
    sample.update()
    assert store.layer("devices") is None
    assert sample.state.figures["COST"] < figures["COST"]

    sample.fill(SOURCE_KIND="tank")
    assert "WATER_LEVEL" not in sample.controller.settings()


def test_drawdown_is_shown_in_feet_for_each_gallon_a_minute(desk):
    desk.fill(SOURCE_KIND="pump", DRAWDOWN=1)
    desk.fill(units="us")
    # 3.2808 ft for 4.4029 gpm
    assert float(desk.field("DRAWDOWN").editor.text()) == pytest.approx(0.7452, 1e-3)


def test_the_editor_keeps_every_key_and_edits_devices_and_the_currency(desk, tmp_path):
    stored = json.loads((ROOT / "tests/released/format_2/catalog.json").read_text("utf-8"))
    storage.write_document(equipment.user_file(), stored)
    editor = desk.open("catalog")
    assert editor.document() == stored

    sheet = editor.sections["devices"].sheet
    desk.press(sheet.add_button)
    desk.paste(sheet, "Yard drain\tdrain\t\t9\t25")
    desk.type(editor.currency, "mxn")
    desk.press(editor.save_button)
    catalog = load_catalog(equipment.user_file())
    assert (catalog.devices["Yard drain"].price, catalog.currency) == (9, "MXN")

    storage.write_document(tmp_path / "dollars.json", stored)
    desk.answer_with_file(tmp_path / "dollars.json")
    desk.press(editor.import_button)
    assert "Those prices are in USD, and yours in MXN" in editor.notice.text()
