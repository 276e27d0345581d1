"""A whole system in the panel: its need, its zones layer, and one verdict."""

import json

import numpy as np
import pytest
from qgis.core import QgsProject, QgsVector
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest

from irrigation_designer.dialogs.project import geopackage, store
from support.layers import column, rectangle, rows, run


def verdict(rules):
    return [(rule["id"], rule["passed"]) for rule in rules]


def assert_alike(found, expected):
    """Numbers, some of which are empty."""
    np.testing.assert_allclose(np.array(found, float), np.array(expected, float), 2e-3, 0.02)


@pytest.fixture
def zoned(sample):
    sample.fill(MAX_FLOW=80)
    sample.design()
    return sample


def test_the_need_is_among_the_usual_settings_and_says_what_is_assumed(desk):
    assert desk.controller.settings()["SCOPE"] == "system"
    for system in ("sprinkler", "drip"):
        desk.fill(system=system)
        for name in ("DAILY_NEED", "HOURS_AVAILABLE", "MAX_FLOW"):
            desk.press(desk.dock.steps.buttons["water"])
            assert desk.field(name).isVisible()
    need, hours = (desk.field(e).editor for e in ("DAILY_NEED", "HOURS_AVAILABLE"))
    assert (need.placeholderText(), hours.placeholderText()) == ("7 assumed", "18 assumed")
    desk.fill(units="us")
    assert need.placeholderText() == "0.276 assumed"
    desk.fill(SCOPE="network")
    assert (need.placeholderText(), hours.placeholderText()) == ("not set", "24 assumed")


@pytest.mark.parametrize("system", ["sprinkler", "drip"])
def test_an_update_gives_the_designs_verdict_and_blocks(sample, system):
    sample.fill(system=system)
    if system == "drip":
        sample.fill(SPACING=1, LATERAL_SPACING=8, PLUGGING=2)
    else:
        sample.fill(WIND_SPEED=2)
    sample.fill(MIN_UNIFORMITY=99, MAX_FLOW=12, DAILY_NEED=6)
    sample.design()
    rules, blocks = sample.state.rules, rows(store.layer("zones"))
    figures = {name: sample.state.figures[name] for name in ("CYCLE_HOURS", "ZONE_COUNT", "COST")}
    assert {("uniformity", False), ("cycle", False)} <= set(verdict(rules))
    sample.update()
    assert verdict(sample.state.rules) == verdict(rules)
    for key in ("figure", "limit"):
        assert_alike([rule[key] for rule in sample.state.rules], [rule[key] for rule in rules])
    assert {name: sample.state.figures[name] for name in figures} == pytest.approx(figures, 1e-3)
    for before, after in zip(blocks, rows(store.layer("zones"))):
        assert_alike(list(after.values()), list(before.values()))


def test_a_changed_need_is_judged_without_a_new_design(zoned):
    hours, times = zoned.state.figures["CYCLE_HOURS"], column(store.layer("zones"), "run_h")
    zoned.fill(DAILY_NEED=14, HOURS_AVAILABLE=4)
    assert zoned.state.stale
    zoned.update()
    assert zoned.state.figures["CYCLE_HOURS"] == pytest.approx(2 * hours, rel=1e-3)
    assert column(store.layer("zones"), "run_h") == pytest.approx([2 * t for t in times], 1e-3)
    assert ("cycle", False) in verdict(zoned.state.rules)
    saved = run("hydraulics", NODES=zoned.nodes.source(), PIPES=zoned.pipes.source())
    assert verdict(json.loads(saved["RULES"])) == verdict(zoned.state.rules)
    zoned.fill(DAILY_NEED="", SCOPE="network")
    zoned.update()
    assert ("cycle", None) in verdict(zoned.state.rules)
    assert not zoned.check.figures["CYCLE_HOURS"].isVisible()


def test_a_rule_that_was_not_checked_says_so_and_what_it_lacks(zoned):
    number = verdict(zoned.check.rules.rules).index(("intake", None))
    rules, centre = zoned.check.rules, zoned.canvas.center()
    item = rules.topLevelItem(number)
    assert item.text(0).endswith("\nNot checked")
    assert not item.icon(0).isNull()
    QTest.mouseClick(
        rules.viewport(), Qt.MouseButton.LeftButton, pos=rules.visualItemRect(item).center()
    )
    assert "Soil intake rate" in zoned.check.rules.advice.text()
    assert zoned.canvas.center() == centre


def test_the_zones_layer_tiles_the_parcel_and_is_styled(zoned):
    zones = store.layer("zones")
    parcel = next(QgsProject.instance().mapLayer(zoned.state.site["PARCELS"]).getFeatures())
    assert sum(column(zones, "area_ha")) == pytest.approx(parcel.geometry().area() / 1e4, 1e-3)
    shapes = {each["valve"]: (each["zone"], each.geometry()) for each in zones.getFeatures()}
    for sprinkler in zoned.sprinklers():
        held = [zone for zone, shape in shapes.values() if shape.intersects(sprinkler.geometry())]
        assert held == [sprinkler["zone"]]
    categories = zones.renderer().categories()
    assert len(categories) == zoned.state.figures["ZONE_COUNT"]
    assert all(0 < each.symbol().color().alpha() < 128 for each in categories)
    assert zones.labelsEnabled()


def test_a_users_own_table_of_zones_is_left_alone(sample, tmp_path):
    file = tmp_path / "farm.gpkg"
    geopackage.write_table(file, "zones", rectangle(50, 50))
    sample.field("file").set_value(str(file))
    sample.design()
    sample.update()
    assert geopackage.open_table(file, "zones").fields().names() == ["fid"]
    assert store.layer("zones").source().endswith("layername=irrigation_zones")


def test_added_and_cut_pipes_stay_in_their_block(zoned):
    lateral = next(zoned.pipes.getFeatures('"role" = \'lateral\' AND "length_m" > 10'))
    count, valves = zoned.pipes.featureCount(), column(store.layer("zones"), "valve")
    start, end = (lateral.geometry().interpolate(each).asPoint() for each in (4, 6))
    zoned.command("add")
    zoned.enter(start + QgsVector(end.y() - start.y(), start.x() - end.x()))
    added = [each for each in zoned.pipes.getFeatures() if each.id() < 0]
    assert zoned.pipes.featureCount() == count + 2
    assert lateral["valve"] in valves
    assert [(each["valve"], each["zone"]) for each in added] == [
        (lateral["valve"], lateral["zone"])
    ] * 2
    zoned.update()
    assert column(store.layer("zones"), "valve") == valves


def test_a_whole_block_moves_to_another_zone_with_its_valve(zoned):
    block = rows(store.layer("zones"), zone=1)[0]
    ends = set(column(zoned.pipes, "to_node", valve=block["valve"]))
    before, count = zoned.drawing(), store.layer("zones").featureCount()
    zoned.nodes.selectByIds([each.id() for each in zoned.sprinklers() if each["node_id"] in ends])
    dialog = zoned.open("selection")
    zoned.type(dialog.fields["zone"], 99)
    zoned.press(dialog.apply_button)
    zoned.update()
    (moved,) = rows(store.layer("zones"), zone=99)
    assert (moved["valve"], moved["area_ha"]) == (block["valve"], block["area_ha"])
    assert store.layer("zones").featureCount() == count
    zoned.command("undo")
    assert zoned.drawing() == before
