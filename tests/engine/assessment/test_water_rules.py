"""The rules on where the water lands, each just inside and just outside its limit."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx
from shapely.geometry import box

from irrigation_designer.engine.application import Grid
from irrigation_designer.engine.application.drippers import Scatter, judge_drippers
from irrigation_designer.engine.assessment.watered import watered_parcels
from irrigation_designer.engine.workflow.settings import Settings
from irrigation_designer.engine.workflow.verdict import judge
from support.by_hand import Drawing, ideal, outlet, steady
from support.rulings import outcome, rule, rules

MM_AN_HOUR = 1 / 3.6e6  # [m/s]
FIELD = box(10, 20, 22, 26)


def sprinklers(*places, **fields):
    plan, last = Drawing(), 0
    for place in places:
        last = plan.lay(last, place, end=steady(1, **fields))
    return plan


def mapped(values, parcels=(FIELD,), cell=1.0):
    """Evidence of these rates [mm/h], from the field's north-west corner."""
    rates = SimpleNamespace(rate=Grid(np.array(values, float), 10.0, 26.0, cell))
    return {"parcels": parcels, "rates": rates}


@pytest.mark.parametrize(("intake", "passed"), [(8.01, True), (7.99, False)])
def test_the_soil_must_take_the_wettest_mean_over_one_sprinklers_ground(intake, passed):
    # Each of 8 sprinklers has 3 × 3 m. The wettest cell, at 20 mm/h, stands among dry ones.
    values = np.full((6, 12), 2.0)
    values[1, 1] = 20
    values[2:5, 7:10] = [[7, 7, 7], [8, 8, 8], [9, 9, 9]]
    solution = ideal(sprinklers(*((10 + x, 23) for x in range(8))))
    found = rule(solution, "intake", mapped(values), soil_intake=intake)
    assert outcome(found) == approx((passed, 8 * MM_AN_HOUR, intake * MM_AN_HOUR))
    assert (found.xy, found.where) == ((18.5, 22.5), "around (18.5, 22.5)")


def test_ground_outside_the_parcels_does_not_dilute_the_rate():
    values = np.full((5, 5), np.nan)
    values[:3, :3] = 6
    values[0, :2] = np.nan
    found = rule(ideal(sprinklers((11, 25))), "intake", mapped(values), soil_intake=5)
    assert found.figure == approx(6 * MM_AN_HOUR)


def test_a_wet_corner_does_not_stand_for_a_whole_window():
    values = np.zeros((3, 6))
    values[0, 0] = 27  # 4 of the 9 cells around it are inside, and count as 6.75
    found = rule(ideal(sprinklers((11, 25), (14, 25))), "intake", mapped(values), soil_intake=5)
    assert found.figure == approx(4 * MM_AN_HOUR)


def test_on_a_coarse_map_each_cell_counts():
    solution = ideal(sprinklers(*((10 + x, 23) for x in range(9))))
    found = rule(solution, "intake", mapped([[3, 7]], cell=6.0), soil_intake=5)
    assert found.figure == approx(7 * MM_AN_HOUR)


@pytest.mark.parametrize(("intake", "passed"), [(5.05, True), (4.95, False)])
def test_the_verdict_holds_a_sprinklers_own_rate_against_the_soil(intake, passed):
    profile = {"pressures_m": [40], "distances_m": [0, 10, 11], "rates_mmh": [[5, 5, 0]]}
    even = {"name": "Even", "k": 1.733, "x": 0, "nominal_m": 40, "profile": profile}
    plan = Drawing(catalog={"sprinklers": [even]})
    plan.lay(0, (16, 23), end={"kind": "sprinkler", "model": "Even"})
    verdict = judge(ideal(plan), Settings.of({"soil_intake": intake}), [box(12, 19, 20, 27)])
    (found,) = (each for each in verdict.rules if each.id == "intake")
    assert (verdict.met, found.figure) == (passed, approx(5 * MM_AN_HOUR, rel=2e-3))


@pytest.mark.parametrize(
    ("known", "intake", "words"),
    [
        (mapped([[1]]), None, "'Soil intake rate'"),
        ({}, 5, "'Parcels'"),
        ({"parcels": [FIELD]}, 5, "radial profile"),
    ],
)
def test_an_unchecked_intake_says_what_it_lacks(known, intake, words):
    found = rule(ideal(sprinklers((11, 25))), "intake", known, soil_intake=intake)
    assert found.passed is None and words in found.advice
    assert found.limit == approx((intake or math.nan) * MM_AN_HOUR, nan_ok=True)


def test_outlets_alone_have_no_rule_on_the_ground():
    plan = Drawing()
    plan.lay(0, (10, 0), end=outlet(1))
    for name in ("intake", "uniformity", "cycle", "variation"):
        assert rules(ideal(plan), name, mapped([[9]]), soil_intake=1) == []


def striped(west, east):
    """Rows that lie so far [mm/h] over and under 10, in the field's two halves."""
    return 10.0 + np.outer([1, -1] * 3, [west] * 6 + [east] * 6)


HALVES = [box(10, 20, 16, 26), box(16, 20, 22, 26)]


@pytest.mark.parametrize(("apart", "passed"), [(2.99, True), (3.01, False)])
def test_cu_is_that_of_the_worst_parcel(apart, passed):
    found = rule(ideal(sprinklers((11, 25))), "uniformity", mapped(striped(1, apart), HALVES))
    assert outcome(found) == approx((passed, 100 - 10 * apart, 70))
    assert (found.xy, found.where) == ((19, 23), "the parcel at (19.0, 23.0)")


def test_parcels_that_fall_short_are_counted():
    known = mapped(striped(2.5, 2.1), HALVES)
    found = rule(ideal(sprinklers((11, 25))), "uniformity", known, min_cu=80, min_eu=0)
    assert found.where == "the parcel at (13.0, 23.0), the worst of 2 that fall short"


def test_cu_takes_the_cells_of_the_parcel_itself():
    values = np.full((6, 12), 99.0)
    values[:4, :2], values[2:4, 2:4] = 4, 7  # mean 5; 8 cells are 1 off, and 4 are 2 off
    values[:2, 4] = np.nan
    shape = box(10, 22, 12, 26).union(box(12, 22, 14, 24))
    elsewhere = [box(50, 20, 60, 26), box(10, 50, 22, 56)]
    found = rule(ideal(sprinklers((11, 25))), "uniformity", mapped(values, [*elsewhere, shape]))
    assert found.figure == approx(100 * (1 - 16 / 12 / 5))
    values[:] = np.nan
    assert rule(ideal(sprinklers((11, 25))), "uniformity", mapped(values)).passed is None


@pytest.mark.parametrize(
    ("width", "alone", "cu"), [(1.9, False, 90), (2, False, 50), (1.9, True, 50)]
)
def test_a_scrap_under_ten_square_metres_counts_only_if_it_is_all(width, alone, cu):
    parcels = [box(16, 20.6, 16 + width, 25.6)] + HALVES[:1] * (not alone)
    values = striped(1, 5)
    values[0, 6:] = np.nan
    assert rule(ideal(sprinklers((11, 25))), "uniformity", mapped(values, parcels)).figure == cu


@pytest.mark.parametrize("arc", [{}, {"arc_from": 0.0, "arc_to": 90.0}])
def test_part_circles_are_advised_unless_there_are_some(arc):
    found = rule(ideal(sprinklers((11, 25), **arc)), "uniformity", mapped(striped(4, 4)))
    assert ("part-circle" in found.advice) == (not arc)


def dripping(plan, flows, x=30):
    last = 0
    for y, flow in enumerate(flows, 21):
        last = plan.lay(last, (x, y), end=steady(flow / 1000) | {"kind": "dripper"})
    return plan


def with_drippers(plan, parcels, each_plant=1):
    solution = ideal(plan)
    scatter = Scatter(cv=0, emitters_per_plant=each_plant)
    found = judge_drippers(solution.network, solution.friction, scatter)
    return solution, {"parcels": parcels, "drippers": found}


BEDS = [box(28, 20, 32, 30), box(38, 20, 42, 30)]


@pytest.mark.parametrize(("least", "passed"), [(7.01, True), (6.99, False)])
def test_eu_is_the_low_quarter_of_the_worst_parcel(least, passed):
    plan = dripping(dripping(Drawing(), [2, 2, 2, 2]), [11, least, 11, 18 - least], x=40)
    solution, known = with_drippers(plan, BEDS)
    found = rule(solution, "uniformity", known, min_cu=0)
    assert outcome(found) == approx((passed, 10 * least, 70))
    assert found.xy == (40, 25) and "compensates" in found.advice


def test_eu_is_that_of_whole_plants():
    # Plants of 4, 4, 4 and 2 L/h. The last dripper makes no plant.
    solution, known = with_drippers(dripping(Drawing(), [1, 3, 3, 1, 2, 2, 1, 1, 9]), BEDS[:1], 2)
    assert rule(solution, "uniformity", known).figure == approx(100 * 2 / 3.5)


def test_a_parcel_without_a_dripper_fails():
    solution, known = with_drippers(dripping(Drawing(), [2, 2]), BEDS)
    found = rule(solution, "uniformity", known)
    assert (outcome(found), found.xy) == ((False, 0, 70), (40, 25))
    assert "too little water" in found.advice


@pytest.mark.parametrize(
    ("sprinkler", "drippers", "cu"),
    [(11, 30, 60), (20, 17, 60), (11, 17, 90)],
    ids=["the uneven half has neither", "both", "drippers"],
)
def test_sprinklers_and_drippers_answer_for_their_own_parcels(sprinkler, drippers, cu):
    plan = dripping(sprinklers((sprinkler, 20.5)), [3, 5], x=drippers)
    solution, known = with_drippers(plan, HALVES + BEDS[:1])
    found = rules(solution, "uniformity", mapped(striped(1, 4)) | known)
    assert [each.figure for each in found] == approx([cu, 75])


def test_uniformity_without_parcels_shows_its_limits():
    solution = ideal(dripping(sprinklers((11, 25)), [2]))
    found = rules(solution, "uniformity", min_cu=81, min_eu=86)
    assert [(each.passed, each.limit) for each in found] == [(None, 81), (None, 86)]
    assert all("'Parcels'" in each.advice for each in found)


def test_a_network_is_for_the_parcels_that_it_waters_or_was_designed_for():
    plan = sprinklers((10.04, 5), (20.06, 5))
    plan.lay(plan.lay(0, (28, 15)), (42, 15), drip_model="UniRam AS 16012 (2.3 L/h)", drip_sp_m=1.0)
    parcels = [box(5, 0, 10, 9), box(15, 0, 20, 9), box(33, 10, 37, 20), box(50, 0, 60, 9)]
    found = watered_parcels(plan.network(), parcels, [box(0, 50, 9, 59), box(49, 0, 58, 9)])
    assert [parcels.index(each) for each in found] == [0, 2, 3]
    bare = Drawing()
    bare.lay(0, (10, 0), end=outlet(1))
    assert watered_parcels(bare.network(), parcels, []) == parcels
