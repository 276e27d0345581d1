"""The rules on pressure and velocity, each just inside and just outside its limit."""

import math

import pytest
from pytest import approx

from irrigation_designer.engine.assessment.rules.rule import Criterion
from support.by_hand import (
    DIRT,
    fitted,
    flow_at,
    friction,
    ideal,
    kv_loss,
    outlet,
    steady,
)
from support.rulings import NOZZLE, drawing, in_zones, model, outcome, rule, rules


@pytest.mark.parametrize(("quantity", "unit"), [("pressure", 1), ("flow", 3600), ("rate", 3.6e6)])
@pytest.mark.parametrize(("relation", "sign"), [("≤", 1), ("≥", -1)])
def test_two_thousandths_of_the_usual_unit_are_forgiven(quantity, unit, relation, sign):
    def passes(excess):
        criterion = Criterion("any", "Any", quantity, relation)
        return criterion.judged((5 + sign * excess) / unit, 5 / unit, "", (0, 0), "").passed

    assert [passes(each) for each in (-1, 0, 0.0019, 0.0021)] == [True, True, True, False]


@pytest.mark.parametrize(("spread", "passed"), [(2.99, True), (3.01, False)])
def test_variation_is_the_spread_over_the_mean_in_the_worst_zone(spread, passed):
    plan = drawing()
    for zone, pressures in enumerate(((39, 38), (30, 30 + spread, 30 - spread), (20, 21)), 1):
        last = 0
        for number, pressure in enumerate(pressures, 1):
            last = plan.lay(last, (10 * number, 10 * zone, 40 - pressure), end=NOZZLE, zone=zone)
    found = rule(ideal(plan), "variation")
    assert outcome(found) == (passed, approx(100 * 2 * spread / 30, abs=1e-3), 20)
    assert found.xy == (30, 20)
    assert found.where == (
        "zone 2: lowest at sprinkler N5 at (30.0, 20.0), highest at sprinkler N4 at (20.0, 20.0)"
    )


def test_variation_leaves_out_emitters_that_regulate_their_flow():
    plan = drawing()
    last = plan.lay(0, (10, 0, 15), end=model("Compensating"))
    assert rules(ideal(plan), "variation") == []
    plan.lay(plan.lay(last, (20, 0, 0), end=NOZZLE), (30, 0, 4), end=NOZZLE)
    found = rule(ideal(plan), "variation", max_variation=10)
    assert outcome(found) == (False, approx(100 * 4 / 38, abs=1e-3), 10)
    assert found.where.startswith("lowest at sprinkler N3")


@pytest.mark.parametrize(
    ("name", "pressure", "least", "passed"),
    [
        ("Ranged", 20.01, 20, True),
        ("Ranged", 19.99, 20, False),
        ("Compensating", 24.01, 24, True),
        ("Compensating", 23.99, 24, False),
    ],
)
def test_the_lowest_pressure_is_held_against_each_emitters_own_range(name, pressure, least, passed):
    plan = drawing()
    last = plan.lay(0, (10, 0, 30), end=model("Tolerant"))
    plan.lay(last, (20, 0, 39 - pressure), end=model(name, riser_m=1.0))
    found = rules(ideal(plan), "range")[0]
    assert outcome(found) == (passed, approx(pressure, abs=1e-3), least)
    assert (found.xy, found.where) == ((20, 0), "sprinkler N2 at (20.0, 0.0)")


@pytest.mark.parametrize(("pressure", "passed"), [(39.99, True), (40.01, False)])
def test_the_highest_pressure_is_that_of_an_emitters_best_run(pressure, passed):
    plan = drawing(45)
    fork = plan.lay(0, (100, 0), diam_mm=50.0, hw_c=150.0)
    plan.lay(fork, (110, 0, -20), end=model("Tolerant", zone=3), zone=3)
    plan.lay(fork, (100, 10), end=outlet(10), zone=2)
    plan.lay(fork, (100, -10), end=outlet(1), zone=1)
    own = 0.2 * pressure**0.5
    level = 45 - friction(100, 50, 1 + own) - pressure
    plan.lay(fork, (110, 10, level), end=model("Ranged"))
    found = rules(ideal(plan), "range")[1]
    assert outcome(found) == (passed, approx(pressure, abs=2e-3), 40)
    assert (found.xy, found.where) == ((110, 10), "sprinkler N5 at (110.0, 10.0)")


@pytest.mark.parametrize("end", [NOZZLE, outlet(0.5)], ids=["emitter", "outlet"])
@pytest.mark.parametrize(
    ("level", "state", "passed", "figure"),
    [(39.9, None, True, 0.1), (40.1, None, False, -0.1), (0, "closed", False, 0)],
)
def test_what_states_no_range_must_only_get_water(end, level, state, passed, figure):
    plan = drawing()
    plan.lay(plan.lay(0, (5, 0), end=outlet(2)), (10, 0, level), end=end, state=state)
    (found,) = rules(ideal(plan), "range")
    assert (found.passed, found.figure, found.xy) == (passed, approx(figure, abs=1e-3), (10, 0))
    assert found.limit < 0.1


@pytest.mark.parametrize(
    ("main", "beyond", "limits", "expected", "pipe"),
    [
        (1.99, 1.0, {}, (True, 1.99, 2), 0),
        (2.01, 1.0, {}, (False, 2.01, 2), 0),
        (1.49, 1.9, {"max_main_velocity": 1.5}, (True, 1.49, 1.5), 0),
        (1.51, 1.9, {"max_main_velocity": 1.5}, (False, 1.51, 1.5), 0),
        (1.0, 1.99, {"max_main_velocity": 1.5}, (True, 1.99, 2), 1),
        (1.0, 2.01, {"max_main_velocity": 1.5}, (False, 2.01, 2), 1),
        (1.21, 1.0, {"max_main_velocity": 1.5, "max_velocity": 1.2}, (False, 1.21, 1.2), 0),
    ],
)
def test_velocity_has_one_limit_before_the_valves_and_one_beyond(
    main, beyond, limits, expected, pipe
):
    plan = drawing(at=(0, 5))
    valve = plan.lay(0, (10, 5), diam_mm=100 / main**0.5)
    plan.lay(valve, (20, 5), end=outlet(flow_at(1, 100)), diam_mm=100 / beyond**0.5, zone=1)
    found = rule(ideal(plan), "velocity", **limits)
    assert outcome(found) == approx(expected)
    assert (found.xy, found.where) == ((10 * pipe, 5), f"pipe L{pipe} at ({10 * pipe}.0, 5.0)")


@pytest.mark.parametrize("zone", [None, 1], ids=["no valve", "a zone on the valve's pipe alone"])
def test_a_pipe_that_is_before_no_valve_is_no_main(zone):
    plan = drawing()
    last = plan.lay(plan.lay(0, (10, 0)), (20, 0), zone=zone)
    plan.lay(last, (30, 0), end=outlet(flow_at(1.9, 100)), diam_mm=100.0)
    assert outcome(rule(ideal(plan), "velocity", max_main_velocity=1.5)) == approx((True, 1.9, 2))


@pytest.mark.parametrize(("share", "limit"), [(100, 60), (99.5, 59.7), (72, 43.2)])
@pytest.mark.parametrize(("excess", "passed"), [(-0.01, True), (0.01, False)])
def test_static_pressure_in_a_dip_is_held_against_the_rating(share, limit, excess, passed):
    # While it runs, friction takes 7 m before the dip.
    plan = drawing(20)
    last = plan.lay(0, (200, 0), diam_mm=50.0, rating_m=45.0)
    last = plan.lay(last, (250, 0, 20 - limit - excess), (300, 0), rating_m=60.0)
    last = plan.lay(last, (350, 0, -50), rating_m=160.0)
    plan.lay(last, (400, 0, -90), end=outlet(10))
    found = rule(ideal(plan), "rating", rating_share=share)
    assert outcome(found) == approx((passed, limit + excess, limit))
    words = f", which may work at {share} % of its rating" * (share < 100)
    assert (found.xy, found.where) == ((250, 0), f"pipe L1 at (250.0, 0.0){words}")


@pytest.mark.parametrize(
    ("flow", "rating", "expected"),
    [
        (12, 60.01, (True, 60, 60.01)),
        (12, 59.99, (False, 60, 59.99)),
        (2, 82.52, (True, 59.4, 0.72 * 82.52)),
        (2, 82.48, (False, 59.4, 0.72 * 82.48)),
    ],
)
def test_a_pump_may_reach_the_whole_rating_only_at_shut_off(flow, rating, expected):
    plan = drawing(0, kind="pump", model="P")
    plan.lay(plan.lay(0, (10, 0), rating_m=rating), (20, 0), end=outlet(flow))
    assert outcome(rule(ideal(plan), "rating", rating_share=72)) == approx(expected)


@pytest.mark.parametrize(("fall", "passed"), [(9.99, True), (10.01, False)])
@pytest.mark.parametrize("spacing", [10.0, 99.0], ids=["with drippers", "without"])
def test_a_dripline_may_use_its_whole_rating(fall, passed, spacing):
    plan = drawing(20)
    inlet = plan.lay(0, (5, 0), rating_m=60.0)
    plan.lay(inlet, (80, 0, -fall), drip_model="Tape", drip_sp_m=spacing)
    assert outcome(rule(ideal(plan), "rating", rating_share=72)) == approx((passed, 20 + fall, 30))


def test_pipes_without_a_rating_are_not_checked():
    found = rule(ideal(in_zones(drawing(at=(3, 4)), 1)), "rating")
    assert (found.passed, found.failed, found.xy) == (None, False, (3, 4))
    assert math.isnan(found.figure) and math.isnan(found.limit)


@pytest.mark.parametrize(("left", "passed"), [(0.01, True), (-0.01, False)])
def test_a_summit_between_nodes_must_lie_under_the_grade_line(left, passed):
    plan = drawing(10)
    summit = (110, 0, 10 - friction(200, 50, 10) / 2 - left)
    last = plan.lay(0, (10, 0))
    plan.lay(last, summit, (210, 0), end=outlet(10), diam_mm=50.0, set_len_m=200.0)
    plan.lay(last, (10, 50, 30), state="closed")
    found = rule(ideal(plan), "suction")
    assert outcome(found) == (passed, approx(left, abs=2e-3), 0)
    assert (found.xy, found.where) == ((110, 0), "pipe L1 at (110.0, 0.0)")


def test_where_no_water_comes_nothing_is_sucked_in():
    plan = drawing()
    plan.lay(0, (10, 0), state="closed")
    assert rules(ideal(plan), "suction") == rules(ideal(plan), "range") == []


def surging(rating):
    """100 m of main at 1 m/s. It ends in a dip, at 40 m, and its first 10 m are stronger."""
    plan = drawing(35 + friction(100, 100, flow_at(1, 100)))
    pvc = {"size_mm": 110, "diam_mm": 100, "price": 1}
    plan.catalog["pipes"] = [
        {"name": "PVC strong", "rating_m": rating and 200, **pvc},
        {"name": "PVC main", "rating_m": rating, **pvc},
    ]
    last = plan.lay(0, (10, 0), product="PVC strong")
    valve = plan.lay(last, (100, 0, -5), product="PVC main", set_len_m=90.0)
    plan.lay(valve, (100, 5), end=outlet(flow_at(1, 100)), zone=1)
    return plan


# Michaud's 2·L·v/(g·T); and Joukowsky's a·v/g, with 360.35 m/s in PVC of SDR 22.
@pytest.mark.parametrize(("time", "rise"), [(10, 2.039), (0, 36.733)])
@pytest.mark.parametrize(("room", "passed"), [(0.01, True), (-0.01, False)])
def test_surge_is_added_to_the_working_pressure_behind_a_clean_filter(time, rise, room, passed):
    found = rule(fitted(surging(40 + rise + room), closing_time=time), "surge")
    assert outcome(found) == approx((passed, 40 + rise, 40 + rise + room), abs=2e-3)
    assert (found.xy, found.where) == ((100, 0), "pipe L1 at (100.0, 0.0)")


@pytest.mark.parametrize(("rating", "time"), [(41.0, 21), (70.0, 1), (39.0, None), (80.0, None)])
def test_a_slower_valve_is_advised_where_it_would_help(rating, time):
    advice = rule(fitted(surging(rating)), "surge").advice
    assert f" of {time} s or more" in advice if time else "'Closing time'" not in advice


def test_surge_needs_real_devices_a_main_a_rating_and_a_tree():
    assert rules(ideal(surging(41.0)), "surge") == []
    found = rule(fitted(surging(None)), "surge")
    assert found.passed is None and "'Rating'" in found.advice
    looped = surging(41.0)
    looped.join(1, 2, (50, -20))
    found = rule(fitted(looped), "surge")
    assert found.passed is None and "branched" in found.advice
    bare = drawing()
    bare.lay(0, (10, 0), end=outlet(1), role="lateral", rating_m=60.0)
    assert rules(fitted(bare), "surge") == []


@pytest.mark.parametrize(
    ("flow", "setting", "where", "need", "name"),
    [
        (15, 30.0, "valve", kv_loss(15, 50), "valve 7, at (10.0, 0.0)"),
        (15, 30.0, "line", kv_loss(15, 50), "Regulator DN40, at (20.0, 0.0)"),
        (1, 21.09, "line", 3.5, "Preset regulator 30 psi, low flow, at (20.0, 0.0)"),
        (1, 21.09, "emitter", 3.5, "Preset regulator 30 psi, low flow, at (30.0, 0.0)"),
    ],
)
@pytest.mark.parametrize(("spare", "passed"), [(0.01, True), (-0.01, False)])
def test_a_regulator_needs_its_differential(flow, setting, where, need, name, spare, passed):
    own = {where: setting}
    plan = drawing(setting + need + spare + DIRT + 2 * (where == "emitter"))
    fork = plan.lay(0, (10, 0))
    last = plan.lay(fork, (20, 0), zone=2, valve=7, regul_m=own.get("valve", 90.0))
    if where != "valve":
        plan.pipes[-1].update(zone=None, valve=None, regul_m=None)
    head = steady(flow, regul_m=own.get("emitter"), riser_m=2.0, zone=2)
    plan.lay(last, (30, 0), end=head, regul_m=own.get("line"))
    plan.lay(fork, (10, 10), end=outlet(flow), zone=1, valve=3, regul_m=10.0)
    plan.lay(fork, (10, -10), end=outlet(flow), zone=3, valve=4)
    plan.lay(fork, (0, -10), regul_m=80.0)  # nothing flows through it
    found = rule(fitted(plan), "regulation")
    assert outcome(found) == approx((passed, need + spare, need), abs=1e-3)
    assert found.where == name and f"{found.xy[0]:.1f}, {found.xy[1]:.1f}" in name


def trickling(flow, head=40.0):
    """The smallest pilot regulator works from 0.12 m³/h."""
    plan = drawing(head)
    fork = plan.lay(0, (10, 0))
    for y, each in ((10, 2), (20, flow + 0.002), (30, flow)):
        plan.lay(plan.lay(fork, (40, y)), (50, y), end=outlet(each), regul_m=26.0)
    plan.lay(fork, (0, -10), regul_m=26.0)
    plan.lay(fork, (10, -10), end=steady(1, regul_m=26.0), state="closed")
    return fitted(plan)


def test_a_regulator_needs_its_least_flow():
    found = rule(trickling(0.121), "regulation")
    assert (found.passed, found.quantity) == (True, "pressure")
    found = rule(trickling(0.115), "regulation")
    assert outcome(found) == approx((False, 0.115 / 3600, 0.12 / 3600))
    assert (found.xy, found.where) == ((40, 30), "Regulator DN20, at (40.0, 30.0)")
    assert rule(trickling(0.115, head=26.0), "regulation").quantity == "pressure"


@pytest.mark.parametrize(("least", "passed"), [(1.76, True), (1.74, False)])
def test_a_regulator_on_the_main_needs_its_least_flow_in_the_smallest_zone(least, passed):
    # The largest zone calls for DN50, which works from 1.75 m³/h. Zone 3 does not pass it.
    plan = drawing(60)
    fork = plan.lay(0, (10, 0))
    beyond = plan.lay(fork, (20, 0), regul_m=30.0)
    for zone, (start, flow) in enumerate(((beyond, 30), (beyond, least), (fork, 1)), 1):
        plan.lay(start, (30, 10 * zone), end=outlet(flow), zone=zone)
    found = rule(fitted(plan), "regulation")
    assert found.passed == passed
    assert passed or outcome(found) == approx((False, least / 3600, 1.75 / 3600))


def test_without_a_regulator_there_is_no_regulation():
    assert rules(fitted(in_zones(drawing(), 1)), "regulation") == []


@pytest.mark.parametrize(("setting", "valve"), [(39.99, 7), (40.01, 7), (45.0, None)])
def test_an_ideal_valve_is_listed_only_if_it_misses_its_blocks_setting(setting, valve):
    plan = in_zones(drawing(), 1, 1)
    plan.pipes[1].update(valve=2)
    plan.lay(plan.lay(1, (30, 0)), (40, 0), end=outlet(1), zone=3, valve=valve, regul_m=setting)
    found = [(*outcome(each), each.xy, each.where) for each in rules(ideal(plan), "regulation")]
    missed = (False, approx(-0.01, abs=1e-3), 0, (30, 0), "valve 7, at (30.0, 0.0)")
    assert found == [missed] * (setting == 40.01)


def test_the_worst_regulator_is_the_one_with_least_to_spare():
    plan = drawing(25 + DIRT)
    fork = plan.lay(0, (10, 0))
    plan.lay(fork, (20, 0), end=outlet(1), regul_m=21.09)  # a preset: it has 3.91 m and needs 3.5
    plan.lay(fork, (10, 10), end=outlet(1), regul_m=24.0)  # a pilot: it has 1 m and needs 0.28
    assert outcome(rule(fitted(plan), "regulation")) == approx((True, 3.91, 3.5), abs=1e-3)


def test_the_most_starved_regulator_is_the_one_with_the_least_share_of_its_flow():
    plan = drawing(60)
    fork = plan.lay(0, (10, 0))
    beyond = plan.lay(fork, (20, 0), regul_m=30.0)
    for zone, flow in ((1, 30), (2, 0.5)):  # 0.5 of 1.75 m³/h
        plan.lay(beyond, (30, zone), end=outlet(flow), zone=zone)
    plan.lay(fork, (10, 10), end=steady(0.1, regul_m=0.5), zone=3)  # 0.1 of 0.12 m³/h
    assert rule(fitted(plan), "regulation").figure == approx(0.5 / 3600)


@pytest.mark.parametrize("place", ["valve", "emitter"])
def test_a_valves_pilot_and_an_emitters_regulator_need_their_least_flow_too(place):
    plan, own = drawing(), {place: 0.5}
    plan.catalog["valves"] = [{"name": "Small", "min_flow_m3h": 0.12, "max_flow_m3h": 2}]
    head = steady(0.115, regul_m=own.get("emitter"))
    plan.lay(plan.lay(0, (10, 0)), (20, 0), end=head, zone=1, regul_m=own.get("valve"))
    plan.lay(1, (10, 10), end=outlet(1), zone=2)
    assert outcome(rule(fitted(plan), "regulation")) == approx((False, 0.115 / 3600, 0.12 / 3600))


def test_a_regulator_under_an_emitter_that_always_runs_is_judged_in_its_worst_zone():
    plan = drawing(25 + DIRT)
    fork = plan.lay(0, (100, 0), end=steady(1, regul_m=21.09), diam_mm=50.0, hw_c=150.0)
    for zone, flow in ((1, 1), (2, 9), (3, 2)):
        plan.lay(fork, (110, zone), end=outlet(flow), zone=zone)
    left = 25 - friction(100, 50, 10) - 21.09
    assert outcome(rule(fitted(plan), "regulation")) == approx((False, left, 3.5), abs=2e-3)


def test_shut_off_may_fail_one_pipe_while_another_has_room_at_work():
    # At work the pump gives 38.4 m, and the first pipe may hold 42.5. At shut-off it gives 60.
    plan = drawing(0, kind="pump", model="P")
    plan.lay(plan.lay(0, (10, 0), rating_m=59.0), (20, 0), end=outlet(12), rating_m=200.0)
    assert outcome(rule(ideal(plan), "rating", rating_share=72)) == approx((False, 60, 59))
