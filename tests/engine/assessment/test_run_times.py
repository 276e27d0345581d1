"""Run times, the rule that they must fit the hours, and the range of each limit."""

import math

import pytest
from pytest import approx
from shapely.geometry import box

from irrigation_designer.engine.assessment import Limits
from irrigation_designer.engine.assessment.schedule import Schedule, Watering, plan_schedule
from irrigation_designer.engine.errors import IrrigationError
from irrigation_designer.engine.workflow.settings import Settings
from irrigation_designer.engine.workflow.verdict import judge
from support.by_hand import Drawing, ideal, outlet, steady
from support.rulings import outcome, rule


def two_zones(second=None, **source):
    """2 m³/h for the western 40 m of `STRIP`, and 6 m³/h for the other 60."""
    plan = Drawing(**source)
    fork = plan.lay(0, (140, 40))
    plan.lay(fork, (120, 75), end=steady(2), zone=1)
    plan.lay(fork, (160, 75), end=second or steady(6), zone=2)
    return plan


STRIP = [box(100, 50, 200, 100)]


def hours(schedule):
    return [time / 3600 for time in schedule.times]


def test_each_zone_runs_until_its_ground_has_the_depth():
    schedule = plan_schedule(ideal(two_zones()), STRIP, Watering(gross_depth=12))
    assert schedule.areas == approx([2000, 3000], rel=2e-3)
    assert hours(schedule) == approx([12, 6], rel=2e-3)
    assert (schedule.depth, schedule.volume) == approx((0.012, 60))
    assert (schedule.cycle, schedule.available) == approx((18 * 3600, 24 * 3600), rel=2e-3)


def test_zones_of_one_kind_of_emitter_may_run_equally_long():
    def times(plan):
        return hours(plan_schedule(ideal(plan), STRIP, Watering(gross_depth=12), alike=True))

    assert times(two_zones()) == approx([7.5, 7.5])
    assert times(two_zones(steady(6) | {"kind": "dripper"})) == approx([12, 6], rel=2e-3)
    shut = two_zones()
    shut.pipes[-1]["state"] = "closed"
    assert times(shut) == approx([12, math.inf], rel=2e-3)


@pytest.mark.parametrize(("alike", "times"), [(False, [12, 6, 0]), (True, [7.5, 7.5, 0])])
def test_a_zone_of_outlets_waters_no_ground_and_takes_no_time(alike, times):
    plan = two_zones()
    plan.lay(1, (140, 75), end=outlet(5), zone=3)
    plan.lay(2, (110, 75), end=outlet(5), zone=1)
    schedule = plan_schedule(ideal(plan), STRIP, Watering(gross_depth=12), alike)
    assert hours(schedule) == approx(times, rel=2e-3)


def test_an_emitter_that_runs_in_both_zones_shares_its_ground():
    plan = two_zones()
    plan.lay(1, (200, 75), end=steady(1))  # the last 20 m
    schedule = plan_schedule(ideal(plan), STRIP, Watering(gross_depth=12))
    assert hours(schedule) == approx([30 / 3, 30 / 7], rel=3e-3)


@pytest.mark.parametrize(
    ("watering", "depth", "available"),
    [
        ({"daily_need": 6}, 6, 24),
        ({"daily_need": 6, "hours_available": 18, "gross_depth": 21}, 21, 3.5 * 18),
        ({"gross_depth": 21, "hours_available": 100}, 21, 100),
    ],
)
def test_the_hours_are_those_of_the_days_that_the_depth_lasts(watering, depth, available):
    schedule = plan_schedule(ideal(two_zones()), STRIP, Watering(**watering))
    assert (schedule.depth * 1000, schedule.available / 3600) == approx((depth, available))


@pytest.mark.parametrize(("hours", "warns"), [(20.1, False), (19.9, True)])
def test_a_system_should_leave_a_tenth_of_its_hours_spare(hours, warns):
    options = {"scope": "system", "daily_need": 3.75, "hours_available": hours}
    plan = two_zones(steady(1))
    plan.nodes[2].update(steady(13 / 12))  # with the other's 1 m³/h, 18.75 m³ take 9 h each
    verdict = judge(ideal(plan), Settings.of(options), STRIP)
    assert any("spare" in note for note in verdict.notes) == warns


def test_without_a_depth_there_is_no_schedule():
    assert plan_schedule(ideal(two_zones()), STRIP, Watering()) is None


def cycle(plan, times, areas=(2000, 3000), max_flow=None, **watering):
    """The rule on zones that run so many hours to give 12 mm."""
    watering = Watering(**({"daily_need": 12} | watering))
    schedule = Schedule(
        0.012, areas, [3600 * each for each in times], watering.hours_available * 3600
    )
    known = {"watering": watering, "schedule": schedule}
    found = rule(ideal(plan), "cycle", known, max_flow=max_flow)
    assert found.passed == schedule.fits
    return found


@pytest.mark.parametrize(("available", "passed"), [(18.01, True), (18, True), (17.99, False)])
def test_the_cycle_must_fit_the_hours(available, passed):
    found = cycle(two_zones(), (12, 6), hours_available=available)
    assert outcome(found) == approx((passed, 18 * 3600, available * 3600))
    assert ("more hours spare" in found.advice) == passed


@pytest.mark.parametrize(
    ("options", "words"),
    [
        # 60 m³ in 18 h are 3.3 m³/h; in 11 h they are 5.5, and 0.5 ha × 11 / 18 is 0.306.
        ({}, "takes 18.0 h, and 11.0 h are available. The zones draw 3.3 m³/h on average, and"),
        ({"max_flow": 5.5}, "on average, and the need asks for 5.5 m³/h."),
        ({"max_flow": 4}, "gives 4.0 m³/h, and the need asks for 5.5 m³/h: 1.5 m³/h more."),
        ({}, "for 0.30 ha of the 0.50. For all of it, raise 'Hours available' to 18.0 a day."),
        ({"daily_need": None, "gross_depth": 12}, "'Hours available' to 18.0. "),
        ({"areas": (200_000, 300_000)}, "for 30.55 ha of the 50.00."),
        ({"times": (12, 6.01)}, "to 18.1 a day"),
        ({"times": (12, 12), "hours_available": 12}, "to 24.0 a day"),
        ({"times": (12, 12.01)}, "would take 24.1 hours a day"),
        ({"hours_available": 7.4}, "Even all at once"),  # 8 m³/h need 7.5 h
        ({"hours_available": 7.6}, "about 11 m³/h"),  # all 8 m³/h, and three tenths more
        ({"times": (12, math.inf)}, "A zone gets no water"),
    ],
)
def test_a_cycle_that_does_not_fit_says_what_would(options, words):
    options = {"times": (12, 6), "hours_available": 11} | options
    assert words in cycle(two_zones(), **options).advice


@pytest.mark.parametrize(
    ("max_flow", "advised"), [(None, 65), (20, 65), (30, 65), (39, 78), (90, 100)]
)
def test_the_flow_advised_allows_for_unequal_zones(max_flow, advised):
    # Eight zones of 24.9 m³/h for 5 h must become four, of 49.8 m³/h. That is raised by the factor
    # by which the present limit exceeds them: 1.3 at least, and 2 at most.
    found = cycle(two_zones(), [5] * 8 + [0], [10375] * 8 + [0], max_flow, hours_available=21)
    assert f"about {advised} m³/h" in found.advice


@pytest.mark.parametrize(
    ("levels", "setting", "valve", "lacks"),
    [
        ((0, 0, 0, 0, 26), None, 1, False),
        ((0, 0, 0, 26), None, 1, True),
        ((0, 0, 0, 41), None, 1, True),
        ((0,), 49.9, 1, False),
        ((0,), 50.1, 1, True),
        ((0,), 60.0, None, False),
    ],
)
def test_pressure_is_blamed_if_a_fifth_of_the_emitters_or_of_a_setting_lacks(
    levels, setting, valve, lacks
):
    plan = Drawing()
    last = plan.lay(plan.lay(0, (5, 0)), (10, 0), zone=1, valve=valve, regul_m=setting)
    for x, level in enumerate(levels, 2):  # it needs 15 m
        last = plan.lay(last, (10 * x, 0, level), end={"model": "Agros 40 (4+2.4 mm)"}, zone=1)
    assert ("lack pressure" in cycle(plan, (30,), (5000,)).advice) == lacks


@pytest.mark.parametrize(("need", "words"), [(None, "'Daily need'"), (7, "'Parcels'")])
def test_an_unchecked_cycle_says_what_it_lacks(need, words):
    found = rule(ideal(two_zones()), "cycle", {"watering": Watering(daily_need=need)})
    assert found.passed is None and words in found.advice


@pytest.mark.parametrize(
    ("options", "name", "taken", "refused"),
    [
        *((Limits, name, 0.1, 0) for name in ("max_variation", "max_velocity", "max_flow")),
        (Limits, "soil_intake", 0.1, 0),
        (Limits, "rating_share", 1, 0.99),
        (Limits, "rating_share", 100, 100.1),
        (Limits, "min_cu", 0, -0.1),
        (Limits, "min_eu", 100, 100.1),
        *((Watering, name, 0.1, 0) for name in ("gross_depth", "daily_need", "hours_available")),
    ],
)
def test_a_limit_is_refused_by_name_just_outside_its_range(options, name, taken, refused):
    options(**{name: taken})
    named = "MIN_UNIFORMITY" if name.startswith("min_") else name.upper()
    with pytest.raises(IrrigationError, match=f"{named} is {refused}"):
        options(**{name: refused})


@pytest.mark.parametrize(("assumed", "words"), [((), "With a DAILY"), (("daily_need",), "is 7 mm")])
def test_a_day_has_24_hours(assumed, words):
    with pytest.raises(IrrigationError, match=words):
        Watering(daily_need=7, hours_available=24.1, assumed=assumed)
