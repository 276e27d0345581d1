"""The panel loses no design, and survives what happens to its layers."""

import json

import pytest
from qgis.core import QgsProject, QgsRasterLayer, QgsVectorLayer
from qgis.PyQt.QtTest import QTest

from irrigation_designer.dialogs.project import store
from irrigation_designer.processing_provider.fields import make_field
from support.layers import EAST, NORTH, dem, point, rows


def take_own_field(desk, folder, properties=None):
    ring = [(EAST + x, NORTH + y) for x, y in ((0, 0), (60, 0), (60, 45), (0, 45), (0, 0))]
    field = {
        "type": "Feature",
        "crs": {"type": "name", "properties": {"name": "EPSG:32633"}},
        "properties": properties or {},
        "geometry": {"type": "LineString", "coordinates": ring},
    }
    (folder / "field.geojson").write_text(json.dumps(field))
    layers = {
        "DEM": QgsRasterLayer(dem(folder / "dem.tif", lambda x, y: 50.5 + x / 99), "dem"),
        "PARCELS": QgsVectorLayer(str(folder / "field.geojson"), "field"),
    }
    QgsProject.instance().addMapLayers(list(layers.values()))
    for name, each in layers.items():
        editor = desk.field(name).editor
        editor.setLayer(each)
        editor.activated.emit(editor.currentIndex())
    desk.field("SOURCE").set_value(point(0, 0))
    desk.fill(SEARCH="off", SPACING=15, LATERAL_SPACING=15, CELL_SIZE=3)
    return layers


def test_a_project_saved_under_another_name_has_its_own_design(desk, tmp_path):
    project = QgsProject.instance()
    take_own_field(desk, tmp_path)
    desk.design()
    first = len(desk.sprinklers())
    for name in ("a", "b", "c"):
        project.write(str(tmp_path / f"{name}.qgz"))
        assert store.file_of(desk.nodes) == tmp_path / f"{name}_irrigation.gpkg"
    project.read(str(tmp_path / "b.qgz"))
    desk.fill(SPACING=10)
    desk.design()
    assert len(desk.sprinklers()) > first
    for name in ("a", "c"):
        project.read(str(tmp_path / f"{name}.qgz"))
        assert len(desk.sprinklers()) == first
        assert store.file_of(store.layer("rate")) == tmp_path / f"{name}_irrigation.gpkg"
        assert store.layer("rate").isValid()


def test_a_chosen_file_that_two_projects_show_is_not_replaced_unasked(desk, tmp_path):
    take_own_field(desk, tmp_path)
    desk.field("file").set_value(str(tmp_path / "mine.gpkg"))
    desk.design()
    before = rows(desk.nodes)
    for name in ("a", "b"):
        QgsProject.instance().write(str(tmp_path / f"{name}.qgz"))
    desk.fill(SPACING=10)
    asked = desk.answer_with("Cancel")
    desk.design()
    assert asked and rows(desk.nodes) == before


def test_the_sample_does_not_replace_a_design_unasked(desk, tmp_path):
    take_own_field(desk, tmp_path)
    desk.design()
    QgsProject.instance().write(str(tmp_path / "a.qgz"))
    before = len(rows(desk.nodes))
    desk.command("sample")
    desk.fill(SEARCH="off", SPACING=15, LATERAL_SPACING=18, CELL_SIZE=3)
    asked = desk.answer_with("Keep a copy")
    desk.design()
    assert asked and len(rows(f"{store.file_of(desk.nodes)}|layername=nodes_kept_1")) == before


@pytest.mark.parametrize("wait", [0, 50])
def test_the_layers_may_be_removed_during_a_run(wait, desk, tmp_path):
    layers = take_own_field(desk, tmp_path)
    desk.fill(SEARCH="thorough")
    desk.press(desk.dock.design_button)
    QTest.qWait(wait)
    QgsProject.instance().removeMapLayers([each.id() for each in layers.values()])
    desk.settle()
    assert desk.message == "" and desk.sprinklers()


def test_fields_that_are_not_used_may_hold_anything(desk, tmp_path):
    take_own_field(desk, tmp_path, {"extra": {"a": 1}})
    desk.design()
    narrow = make_field("crop", str)
    narrow.setLength(5)
    desk.nodes.dataProvider().addAttributes([narrow])
    desk.nodes.updateFields()
    desk.nodes.startEditing()
    desk.nodes.changeAttributeValue(1, desk.nodes.fields().lookupField("crop"), "winter wheat")
    desk.update()
    assert rows(desk.nodes)[0]["crop"] == "winter wheat"
