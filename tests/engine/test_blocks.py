"""Blocks and their ground, against systems worked out by hand."""

import time

import numpy as np
import pytest
from scipy.spatial import cKDTree
from shapely.geometry import Point, Polygon, box
from shapely.ops import unary_union

from irrigation_designer import engine
from irrigation_designer.engine.assessment.blocks import find_blocks
from irrigation_designer.engine.assessment.ground import divide_ground
from irrigation_designer.engine.assessment.schedule import Watering, plan_schedule
from irrigation_designer.engine.network.valves import valve_pipes
from support.networks import Sketch
from support.three_blocks import FIELD, three_blocks


def blocks_of(network, parcels=(FIELD,)):
    solution = engine.solve(network)
    schedule = plan_schedule(solution, parcels, Watering(daily_need=6.0)) if parcels else None
    return find_blocks(solution, parcels, schedule)


def test_each_valve_has_its_ground_flow_setting_and_time():
    blocks = blocks_of(three_blocks().network())
    assert [(each.valve, each.zone) for each in blocks] == [(3, 2), (5, 1), (7, 1)]
    assert [each.place.tolist() for each in blocks] == [[15, -1], [35, -1], [5, -1]]
    assert [each.flow * 3600 for each in blocks] == pytest.approx([4, 6, 2])
    assert [each.setting for each in blocks] == pytest.approx([np.nan, 25, 30], nan_ok=True)
    assert [each.area for each in blocks] == pytest.approx([800, 1200, 400])
    # 0.5 m³/h on 100 m² is 5 mm/h.
    assert [each.run_time / 3600 for each in blocks] == pytest.approx([1.2] * 3, rel=0.01)
    for block, (west, east) in zip(blocks, ((10, 30), (30, 60), (0, 10))):
        (polygon,) = block.outline.geoms
        assert polygon.symmetric_difference(box(west, 0, east, 40)).area < 1e-6
        assert len(polygon.exterior.coords) == 5


def test_valves_without_numbers_are_numbered_by_zone_however_their_pipes_are_drawn():
    sketch = three_blocks()
    for pipe in sketch.pipes:
        pipe.update(valve=None, regul_m=None, line=pipe["line"][::-1])
    blocks = blocks_of(sketch.network())
    found = [(each.valve, each.zone, each.place[0]) for each in blocks]
    assert found == [(1, 1, 5), (2, 1, 35), (3, 2, 15)]


def test_a_zone_on_the_first_pipe_alone_makes_a_block():
    sketch = three_blocks()
    for row in sketch.nodes + [pipe for pipe in sketch.pipes if pipe["line"][0, 1] > 0]:
        row["zone"] = None
    assert [each.area for each in blocks_of(sketch.network())] == pytest.approx([800, 1200, 400])


def test_a_pipe_without_a_zone_within_a_block_makes_no_valve():
    sketch = three_blocks()
    sketch.pipes[3]["zone"] = None
    assert valve_pipes(sketch.network()).sum() == 3


def test_a_system_without_zones_is_one_block_and_leaves_out_a_dry_parcel():
    sketch = three_blocks()
    for row in sketch.nodes + sketch.pipes:
        row.update(zone=None, valve=None)
    (block,) = find_blocks(engine.solve(sketch.network()), [FIELD, box(70, 0, 90, 40)], None)
    assert (block.valve, block.zone, block.area) == (None, None, 2400)
    assert block.flow * 3600 == pytest.approx(12)
    assert np.isnan([block.setting, block.run_time]).all()


def test_emitters_that_switch_themselves_make_a_block_for_each_zone():
    sketch = three_blocks()
    for pipe in sketch.pipes:
        pipe.update(zone=None, valve=None)
    found = [(each.valve, each.zone, each.area) for each in blocks_of(sketch.network())]
    assert found == [(None, 1, pytest.approx(1600)), (None, 2, pytest.approx(800))]


def test_without_parcels_there_are_outlines_and_no_areas():
    blocks = blocks_of(three_blocks().network(), ())
    assert np.isnan([each.area for each in blocks]).all()
    assert blocks[0].outline.contains(Point(20, 20))


def test_a_dripline_straight_from_the_main_is_a_block():
    sketch = Sketch()
    last = sketch.node(0, 0, kind="tank", head_m=20.0)
    for zone, x in enumerate((10, 14, 22), 1):
        joint = sketch.node(x, 0, kind="junction")
        sketch.pipe(last, joint, product="PVC 40 PN6")
        line = {"drip_model": "UniRam AS 16012 (2.3 L/h)", "drip_sp_m": 0.5, "zone": zone}
        sketch.pipe(joint, sketch.node(x, 50, kind="junction"), **line)
        last = joint
    blocks = blocks_of(sketch.network(), [box(8, 0, 26, 51)])
    assert [each.area for each in blocks] == pytest.approx([4 * 51, 6 * 51, 8 * 51])
    assert [each.flow * 3.6e6 for each in blocks] == pytest.approx([230] * 3, rel=0.01)


def test_staggered_sprinklers_get_a_straight_limit():
    column, row = np.divmod(np.arange(60), 10)
    xy = np.c_[6.5 + 13 * column, 4 + 15 * row + 7.5 * (column % 2)]
    ground = divide_ground([box(0, 0, 78, 150)], xy, (column > 2).astype(int))
    assert ground[0].symmetric_difference(box(0, 0, 39, 150)).area < 0.01 * 39 * 150
    # Only at the fence does it bend, towards the ground that has no sprinkler of its own.
    assert ground[0].intersection(box(0, 20, 78, 130)).bounds[2] == pytest.approx(39)


def test_many_drippers_tile_a_parcel_with_a_hole_quickly():
    origin = np.array([500_000, 5_320_000])
    corners = np.array([(0, 0), (400, 30), (380, 300), (200, 220), (10, 290)])
    parcel = Polygon(corners + origin).difference(Point(origin + (150, 100)).buffer(30))
    along, across = np.meshgrid(np.arange(-100, 500, 0.3), np.arange(-200, 400, 1.5))
    groups = ((along + 100) // 70 * 10 + (across + 200) // 90).astype(int).ravel()
    xy = np.c_[along.ravel(), across.ravel()] @ np.array([[0.96, 0.28], [-0.28, 0.96]]) + origin
    started = time.process_time()
    ground = divide_ground([parcel], xy, groups)
    assert time.process_time() - started < 8
    assert all(each.is_valid for each in ground.values())
    assert sum(each.area for each in ground.values()) == pytest.approx(parcel.area)
    assert unary_union(list(ground.values())).symmetric_difference(parcel).area < 1e-3
    probes = np.random.default_rng(1).uniform(0, 400, (1500, 2)) + origin
    probes = [each for each in probes if parcel.contains(Point(each))]
    for probe, row in zip(probes, cKDTree(xy).query(probes)[1]):
        assert ground[groups[row]].distance(Point(probe)) < 1
