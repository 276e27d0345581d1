"""The rules on the source and its pump, each just inside and just outside its limit."""

import pytest
from pytest import approx

from support.by_hand import (
    fitted,
    ideal,
    outlet,
)
from support.rulings import drawing, in_zones, model, outcome, rule, rules


@pytest.mark.parametrize(("flow", "passed"), [(11.99, True), (12.01, False)])
def test_the_largest_zone_is_held_against_the_flow_allowed(flow, passed):
    found = rule(ideal(in_zones(drawing(), 5, flow, 8)), "flow", max_flow=12)
    assert outcome(found) == approx((passed, flow / 3600, 12 / 3600))
    assert found.where == "zone 2" and "split that zone" in found.advice


@pytest.mark.parametrize(("flow", "passed"), [(25.99, True), (26.01, False)])
def test_pumps_and_hydrants_pass_only_so_much_together(flow, passed):
    plan = drawing(0, kind="pump", model="P")
    fork = plan.lay(0, (10, 0), end=outlet(flow))
    plan.lay(fork, (20, 0), end={"kind": "hydrant", "model": "H", "head_m": 40.0})
    found = rule(ideal(plan), "flow", max_flow=30)
    assert outcome(found) == approx((passed, flow / 3600, 26 / 3600), rel=1e-4)
    assert found.where == "the whole system" and "larger 'Pump" in found.advice


@pytest.mark.parametrize(("head", "flow"), [(20.25, 4.9), (100, 7), (200, 7)])
def test_behind_a_limiter_the_flow_that_is_asked_for_counts(head, flow):
    # Each of three sprinklers gives 1 m³/h at its nominal 25 m. The limiter passes 6.
    plan = drawing(head, kind="hydrant", model="H")
    last = plan.lay(0, (5, 0), end=outlet(2.2 if head < 25 else 4))
    for x in (10, 20, 30):
        last = plan.lay(last, (x, 0), end=model("Ranged"))
    found = rule(ideal(plan), "flow")
    assert outcome(found) == approx((flow < 6, flow / 3600, 6 / 3600), rel=1e-3)


@pytest.mark.parametrize("kind", ["tank", "hydrant"])
def test_a_source_without_a_limit_leaves_the_flow_unchecked(kind):
    found = rule(ideal(in_zones(drawing(kind=kind), 5, 9)), "flow")
    assert (found.passed, found.figure) == (None, approx(9 / 3600))


@pytest.mark.parametrize(
    ("solve", "flow", "expected"),
    [
        (fitted, 15.99, (True, 15.99, 16, "≤")),
        (fitted, 16.01, (False, 16.01, 16, "≤")),
        (fitted, 6.01, (True, 6.01, 6, "≥")),
        (fitted, 5.99, (False, 5.99, 6, "≥")),
        (ideal, 19.99, (True, 19.99, 20, "≤")),
        (ideal, 20.01, (False, 20.01, 20, "≤")),
    ],
)
def test_every_zone_lies_within_the_pumps_range(solve, flow, expected):
    plan = in_zones(drawing(0, kind="pump", model="Limited", at=(0, 5)), 7, flow, 14)
    found = rule(solve(plan), "pump")
    assert (found.passed, found.figure * 3600, found.limit * 3600, found.relation) == approx(
        expected
    )
    assert (found.xy, found.where) == ((0, 5), "N0 Limited in zone 2")


# The air holds 10.3 m, less 0.24 for 200 m of altitude, 0.24 of vapour, 2 of NPSH and 1 to spare.
@pytest.mark.parametrize(
    ("pump", "depth", "fails"),
    [("Surface", 6.81, False), ("Surface", 6.83, True), ("Submersible", 30, False)],
)
def test_a_pump_on_the_ground_must_draw_its_water_up(pump, depth, fails):
    plan = drawing(2 - depth, kind="pump", model=pump, drawdown=0.2, irr_basis=None)
    plan.lay(0, (10, 0), end=outlet(10))
    found = rule(ideal(plan), "pump")
    expected = (False, depth, 6.82) if fails else (True, 10 / 3600, 20 / 3600)
    assert outcome(found) == approx(expected)
    assert found.where == f"N0 {pump}" and ("6.8 m at most" in found.advice) == fails


def test_a_booster_is_judged_only_while_it_runs():
    plan = in_zones(drawing(), 0.5)
    assert rules(fitted(plan), "pump") == []
    last = plan.lay(plan.lay(1, (30, 0)), (40, 0), booster="Limited")
    plan.lay(last, (50, 0), end=outlet(7), zone=2)
    found = rule(fitted(plan), "pump")
    assert outcome(found) == approx((True, 7 / 3600, 6 / 3600))
    assert found.xy == (30, 0)


@pytest.mark.parametrize("flow", [0, 0.5])
def test_a_pump_that_gives_next_to_nothing_is_at_shut_off(flow):
    plan = drawing(0, kind="pump", model="Limited")
    plan.lay(0, (10, 0), end=outlet(flow))
    assert outcome(rule(fitted(plan), "pump")) == approx((False, flow / 3600, 6 / 3600))
    assert rule(ideal(plan), "pump").relation == "≤"


def test_a_resting_booster_does_not_hide_one_that_runs():
    plan = drawing()
    fork = plan.lay(0, (10, 0))
    for zone, flow in ((1, 10), (2, 17), (3, 12)):
        last = plan.lay(fork, (20, 10 * zone), booster="Limited")
        plan.lay(last, (30, 10 * zone), end=outlet(flow), zone=zone)
    assert outcome(rule(fitted(plan), "pump")) == approx((False, 17 / 3600, 16 / 3600))


def test_a_booster_has_no_suction_lift():
    plan = drawing(-20, kind="pump", model="Submersible")
    plan.lay(plan.lay(0, (10, 0)), (20, 0, 0), end=outlet(10), booster="Surface")
    assert outcome(rule(ideal(plan), "pump")) == approx((True, 10 / 3600, 20 / 3600))
