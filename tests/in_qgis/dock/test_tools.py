"""Every map tool, by clicks on a real canvas, with undo."""

import math
from collections import Counter

import processing
import pytest
from qgis.core import (
    QgsGeometry,
    QgsPointXY,
    QgsProject,
    QgsSnappingConfig,
    QgsTolerance,
    QgsVector,
    QgsVectorLayerUtils,
)
from qgis.PyQt.QtCore import Qt

from irrigation_designer.dialogs.project import store
from irrigation_designer.dialogs.project.state import read_state
from support.layers import run

MIDDLE = QgsPointXY(499_930, 5_320_210)


def place(feature):
    return feature.geometry().asPoint()


def largest_zone_flow(desk):
    flows = Counter()
    for each in desk.sprinklers():
        flows[repr(each["zone"])] += each["flow_m3h"]
    return max(flows.values())


def check_update_and_undo(desk, before):
    """The edit solves, with its results in place; and one undo takes all of it back."""
    edited = desk.drawing()
    assert edited != before, desk.message
    assert desk.state.stale
    desk.update()
    assert all(each["press_m"] > 0 for each in desk.sprinklers())
    assert largest_zone_flow(desk) == pytest.approx(desk.state.figures["INLET_FLOW"])
    desk.nodes.undoStack().undo()  # as QGIS's own Undo does, on one layer
    assert desk.drawing() == before
    assert not desk.nodes.isModified() and not desk.pipes.isModified()
    assert desk.state.stale
    desk.command("redo")
    assert desk.drawing()[0] == edited[0]


def test_the_source_is_placed_with_snapping(sample):
    parcels = QgsProject.instance().mapLayer(sample.state.site["PARCELS"])
    config = QgsSnappingConfig(QgsProject.instance())
    config.setEnabled(True)
    config.setMode(QgsSnappingConfig.SnappingMode.AllLayers)
    config.setTolerance(12)
    config.setUnits(QgsTolerance.UnitType.Pixels)
    sample.settle()
    sample.canvas.snappingUtils().setConfig(config)
    sample.canvas.snappingUtils().locatorForLayer(parcels).init()
    sample.command("source")
    sample.click(QgsPointXY(499_793, 5_320_319))
    assert sample.state.site["SOURCE"] == "499792.00,5320318.00 [EPSG:32633]"
    assert sample.canvas.mapTool() is None


def test_the_preview_of_a_fitted_grid_has_about_the_designs_sprinklers(sample):
    sample.command("guide")
    sample.click(MIDDLE + QgsVector(-120, 0))
    end = MIDDLE + QgsVector(170, 25)
    sample.hover(end)
    sample.settle()
    preview = sample.dock.tools["guide"].grid.band.asGeometry().asMultiPoint()
    sample.click(end)
    sample.design()
    assert len(preview) == pytest.approx(len(sample.sprinklers()), rel=0.03)


def test_the_guides_preview_is_the_grid_that_is_designed(sample):
    sample.fill(FIT_SPACING="exact")
    sample.command("guide")
    sample.type(sample.dock.strip.choice, "horizontal")
    sample.click(MIDDLE + QgsVector(-120, 0))
    end = MIDDLE + QgsVector(170, 25)
    sample.hover(end)
    sample.settle()
    preview = sample.dock.tools["guide"].grid.band.asGeometry().asMultiPoint()
    sample.click(end)
    (guide,) = store.layer("guides").getFeatures()
    start, finish = guide.geometry().asPolyline()
    assert start.y() == finish.y()
    sample.design()
    assert len(preview) == len(sample.sprinklers())
    assert max(place(sample.nearest(each)).distance(each) for each in preview[::20]) < 0.01
    sample.command("undo")
    assert store.layer("guides").featureCount() == 0


@pytest.mark.parametrize(("direction", "east"), [("", 30), ("vertical", 0)])
def test_a_guide_is_typed(sample, direction, east):
    sample.command("guide")
    sample.type(sample.dock.strip.choice, direction)
    sample.enter(MIDDLE, MIDDLE + QgsVector(30, 80))
    (guide,) = store.layer("guides").getFeatures()
    assert guide.geometry().asPolyline() == [MIDDLE, MIDDLE + QgsVector(east, 80)]


def test_added_sprinklers_are_connected(designed):
    before, count = designed.drawing(), len(designed.sprinklers())
    spot = place(designed.inner_sprinkler()) + QgsVector(6, 6)
    designed.command("add")
    designed.click(spot)
    assert len(designed.sprinklers()) == count + 1
    assert place(designed.nearest(spot)).distance(spot) < 1
    check_update_and_undo(designed, before)
    before, pipes = designed.drawing(), designed.pipes.featureCount()
    laterals = designed.pipes.getFeatures('"role" = \'lateral\' AND "length_m" > 14')
    designed.enter(next(laterals).geometry().interpolate(7).asPoint())
    assert designed.pipes.featureCount() == pipes + 1  # it stands on the pipe, with no spur
    designed.update()
    designed.command("save")
    assert not designed.state.stale
    assert not designed.nodes.isEditable()
    solved = run("hydraulics", NODES=designed.nodes.source(), PIPES=designed.pipes.source())
    assert solved["INLET_FLOW"] == pytest.approx(designed.state.figures["INLET_FLOW"])
    assert "runs straight" not in solved["warnings"]


@pytest.mark.parametrize("is_last", [False, True])
def test_a_deleted_sprinkler_takes_only_the_pipe_that_fed_it_alone(designed, is_last):
    before, count = designed.drawing(), len(designed.sprinklers())
    feeding = {each["from_node"] for each in designed.pipes.getFeatures()}
    last = [each for each in designed.sprinklers() if each["node_id"] not in feeding]
    fed_by = {each["to_node"]: each["from_node"] for each in designed.pipes.getFeatures()}
    last = [each for each in last if fed_by[each["node_id"]].startswith("S")]
    designed.command("delete")
    designed.click(place(last[0] if is_last else designed.inner_sprinkler()))
    assert len(designed.sprinklers()) == count - 1
    assert designed.pipes.featureCount() == len(before[1]) - is_last
    check_update_and_undo(designed, before)


def test_pipes_follow_a_moved_sprinkler(designed):
    before, node = designed.drawing(), designed.inner_sprinkler()
    target = place(node) + QgsVector(4, 5)
    designed.command("move")
    designed.click(place(node))
    designed.click(target, button=Qt.MouseButton.RightButton)
    assert designed.drawing() == before
    designed.click(place(node))
    designed.enter(target)
    assert place(designed.nodes.getFeature(node.id())) == target
    assert len(set(designed.drawing()[1]) - set(before[1])) == 2
    check_update_and_undo(designed, before)


def test_a_miss_or_a_taken_place_changes_nothing(designed):
    before, (one, other) = designed.drawing(), designed.sprinklers()[:2]
    designed.command("move")
    designed.enter(QgsPointXY(0, 0))
    assert designed.message == "There is no node there."
    designed.enter(place(one), place(other))
    assert "Another node stands there" in designed.message
    assert designed.drawing() == before
    assert not designed.state.stale


def test_the_layout_is_shifted_and_the_source_stays(designed):
    before, node = designed.drawing(), designed.inner_sprinkler()
    tank = next(designed.nodes.getFeatures("\"kind\" = 'tank'"))
    designed.command("shift")
    designed.click(MIDDLE, MIDDLE + QgsVector(5, -3))
    moved = place(designed.nodes.getFeature(node.id()))
    assert moved.distance(place(node) + QgsVector(5, -3)) < 1
    assert place(designed.nodes.getFeature(tank.id())) == place(tank)
    check_update_and_undo(designed, before)


def test_the_layout_is_rotated(designed):
    before, node = designed.drawing(), designed.inner_sprinkler()
    designed.command("rotate")
    designed.click(MIDDLE, MIDDLE.project(100, 90), MIDDLE.project(100, 95))
    turned = place(designed.nodes.getFeature(node.id()))
    expected = MIDDLE.project(MIDDLE.distance(place(node)), MIDDLE.azimuth(place(node)) + 5)
    assert turned.distance(expected) < 1
    check_update_and_undo(designed, before)


def test_an_arc_is_set_and_shown(designed):
    before, node = designed.drawing(), designed.inner_sprinkler()
    designed.command("arc")
    designed.click(place(node), place(node).project(60, 315), place(node).project(60, 45))
    changed = designed.nodes.getFeature(node.id())
    assert (changed["arc_from"], changed["arc_to"]) == pytest.approx((315, 45), abs=1)
    designed.command("wetted")
    assert designed.dock.marks.wetted.band.size() == len(designed.sprinklers())
    designed.nodes.selectByIds([node.id()])
    designed.settle()
    sector = designed.dock.marks.wetted.band.asGeometry()
    assert sector.area() == pytest.approx(math.pi * 14.1**2 / 4, rel=0.08)
    assert sector.contains(place(node).project(5, 0))
    check_update_and_undo(designed, before)


def test_a_selection_gets_other_equipment_and_another_zone(sample):
    sample.fill(MAX_FLOW=150)
    sample.design()
    sample.command("selection")
    assert "Select sprinklers" in sample.message
    before, chosen = sample.drawing(), [e.id() for e in sample.sprinklers() if e["zone"] == 1][:3]
    sample.nodes.selectByIds(chosen)
    dialog = sample.open("selection")
    for name, value in {
        "model": "Nelson R33",
        "flow_scale": 0.5,
        "regul_m": 30,
        "zone": 1.5,
    }.items():
        sample.type(dialog.fields[name], value)
    sample.press(dialog.apply_button)
    assert dialog.notice.text() == "A zone is a whole number."
    sample.type(dialog.fields["zone"], 2)
    sample.type(dialog.fields["riser_m"], 1.2)
    sample.press(dialog.apply_button)
    sample.update()
    for each in sample.nodes.selectedFeatures():
        assert (each["zone"], each["riser_m"]) == (2, 1.2)
        assert each["flow_m3h"] == pytest.approx(0.5 * 0.274324 * min(each["press_m"], 30) ** 0.5)
        assert 20 < each["press_m"] < 30.001
    sample.command("undo")
    assert sample.drawing() == before


def test_auto_update_follows_edits_made_while_it_runs(designed):
    figures = dict(designed.state.figures)
    designed.press(designed.check.auto_update)
    designed.command("delete")
    for _ in range(2):
        designed.click(place(designed.inner_sprinkler()))
        designed.until(lambda: designed.controller.runner.busy)
    designed.settle()
    assert not designed.state.stale
    assert designed.state.figures["INLET_FLOW"] == pytest.approx(largest_zone_flow(designed))
    assert designed.state.figures["CU"] < figures["CU"]
    designed.command("undo")
    designed.command("undo")
    designed.settle()
    assert designed.state.figures["CU"] == pytest.approx(figures["CU"], abs=1e-3)


def test_what_is_drawn_with_qgis_itself_gets_results_and_stays_as_drawn(designed):
    start = place(designed.inner_sprinkler())
    places = [start + QgsVector(3, 3), start + QgsVector(6, 6)]
    shapes = [(designed.nodes, QgsGeometry.fromPointXY(each)) for each in places]
    line = QgsGeometry.fromPolylineXY([start, places[1]])
    line.get().addZValue(0)
    for layer, shape in [*shapes, (designed.pipes, line)]:
        layer.startEditing()
        feature = QgsVectorLayerUtils.createFeature(layer, shape)
        values = (
            {"model": "Nelson R33"} if layer is designed.nodes else {"diam_mm": 30, "hw_c": 140}
        )
        for name, value in values.items():
            feature[name] = value
        layer.addFeature(feature)
    designed.update()
    added = [each for each in designed.nodes.getFeatures() if each.id() < 0]
    (pipe,) = [each for each in designed.pipes.getFeatures() if each.id() < 0]
    assert pipe["flow_m3h"] == pytest.approx(sum(each["flow_m3h"] for each in added))
    assert pipe["length_m"] == pytest.approx(6 * math.sqrt(2), abs=0.05)
    assert designed.pipes.undoStack().count() == 1
    assert read_state().stale  # as a saved project would hold it, until the edits are saved too
    designed.command("save")
    assert not read_state().stale


def test_layers_in_degrees_are_edited_on_a_map_in_metres(sample):
    parcels = QgsProject.instance().mapLayer(sample.state.site["PARCELS"])
    parameters = {"INPUT": parcels, "TARGET_CRS": "EPSG:4326", "OUTPUT": "TEMPORARY_OUTPUT"}
    degrees = processing.run("native:reprojectlayer", parameters)["OUTPUT"]
    sample.field("PARCELS").set_value(QgsProject.instance().addMapLayer(degrees).id())
    sample.design()
    assert sample.nodes.crs().isGeographic()
    spot = sample.canvas.mapSettings().layerToMapCoordinates(
        sample.nodes, place(sample.inner_sprinkler())
    )
    before = sample.drawing()
    sample.command("add")
    sample.click(spot + QgsVector(6, 6))
    check_update_and_undo(sample, before)
