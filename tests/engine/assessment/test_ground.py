"""The ground of each block, where its shape can be drawn on paper."""

import numpy as np
import pytest
from pytest import approx
from shapely.geometry import Polygon, box

from irrigation_designer.engine.assessment.blocks import find_blocks
from irrigation_designer.engine.assessment.ground import divide_ground, standing_in
from support.by_hand import DATUM, Drawing, ideal, steady


def test_an_emitter_stands_in_a_parcel_up_to_5_cm_past_its_fence_and_not_in_a_hole():
    parcel = box(0, 0, 30, 30).difference(box(10, 10, 20, 20))
    places = np.array([(5, 5), (15, 15), (30.04, 5), (30.06, 5), (10.04, 15)])
    assert standing_in(parcel, places).tolist() == [0, 2, 4]


def test_a_parcel_of_one_group_is_all_its_own():
    ground = divide_ground([box(0, 0, 9, 9)], np.array([(3.0, 3.0)]), np.array([4]))
    assert {group: each.area for group, each in ground.items()} == {4: 81}


def test_ground_without_an_emitter_goes_to_the_nearest():
    # The limit at x = 10 cuts the tip off the upper arm, which holds no emitter.
    parcel = box(0, 0, 20, 20).difference(box(4, 8, 20, 16))
    ground = divide_ground([parcel], np.array([(2.0, 4.0), (18.0, 4.0)]), np.array([0, 1]))
    assert [ground[group].area for group in (0, 1)] == approx([152, 80 + 40])


@pytest.mark.parametrize("mirror", [1, -1])
def test_a_limit_keeps_its_square_corners(mirror):
    places = 5.0 + 10 * np.c_[np.divmod(np.arange(16), 4)]
    groups = (places < 20).all(axis=1) | (places == (25, 5)).all(axis=1)
    shape = np.array([(0, 0), (30, 0), (30, 10), (20, 10), (20, 20), (0, 20)]) * (mirror, 1)
    ground = divide_ground([box(0, 0, 40 * mirror, 40)], places * (mirror, 1), groups.astype(int))
    assert ground[1].symmetric_difference(Polygon(shape)).area < 1e-6


def test_a_limit_keeps_a_gentle_corner_between_long_sides():
    steps = np.arange(1.5, 31)
    # Rows on both sides of a line that turns by 45° at (0, 0).
    along = [(-steps, 0 * steps, (0, 1)), (0.7071 * steps, 0.7071 * steps, (-0.7071, 0.7071))]
    places = [np.c_[x, y] + side * np.array(out) for side in (1, -1) for x, y, out in along]
    ground = divide_ground([box(-20, -20, 20, 25)], np.concatenate(places), np.repeat([0, 1], 60))
    assert ground[0].area == approx(40 * 25 - 200, abs=2)


@pytest.mark.parametrize(("side", "margin"), [(20, 5), (2, 1)])
def test_without_parcels_the_outline_is_half_a_spacing_wider_and_a_metre_at_least(side, margin):
    plan, last = Drawing(at=(-5, 0)), 0
    for place in ((0, 0), (side, 0), (side, side), (0, side)):
        last = plan.lay(last, place, end=steady(1))
    (block,) = find_blocks(ideal(plan), (), None)
    assert block.outline.bounds == approx((-margin, -margin, side + margin, side + margin))
    assert block.place.shape == (2,) and np.isnan(block.place).all()


def test_a_block_that_is_fed_from_two_sides_has_both_flows_and_the_lower_number():
    plan = Drawing(pipe={"diam_mm": 50.0})
    fork = plan.lay(0, (10, 0))
    head = plan.node(30, 0, DATUM, **steady(6))
    plan.join(plan.lay(fork, (20, 10)), head, zone=1, valve=5)
    plan.join(head, plan.lay(fork, (20, -10)), zone=1, valve=3)  # drawn against the flow
    (block,) = find_blocks(ideal(plan), [box(25, -5, 35, 5)], None)
    assert (block.valve, len(block.inlets), block.flow * 3600) == (3, 2, approx(6))


def test_blocks_of_one_zone_that_leave_one_node_stay_apart():
    plan = Drawing()
    fork = plan.lay(0, (10, 0))
    for valve, (y, flow) in enumerate(((10, 2), (-10, 3)), 1):
        plan.lay(fork, (10, y), end=steady(flow), zone=1, valve=valve)
    plan.lay(fork, (30, 0), end=steady(1))
    found = [(each.valve, each.flow * 3600) for each in find_blocks(ideal(plan), (), None)]
    assert found == [(1, approx(2)), (2, approx(3)), (None, approx(1))]
