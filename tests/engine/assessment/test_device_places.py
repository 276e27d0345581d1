"""Where the devices that protect the pipes stand, on each side of each distance in the docs."""

import pytest
from pytest import approx

from support.by_hand import (
    DATUM,
    outlet,
    spot,
    steady,
)
from support.counting import DRIPLINE, TAPE, bought, devices, mains, places, tap


def profile(*points):
    """A main along the x axis through these stations and heights, with a valve at its end."""
    plan = mains()
    tap(plan, plan.lay(0, *((x, 0, z) for x, z in points)))
    return plan


def stations(plan, kind):
    return [x for x, _ in places(plan, kind)]


@pytest.mark.parametrize(
    ("points", "expected"),
    [
        pytest.param([(29.9, 0)], [0], id="too short for an end"),
        pytest.param([(49.9, 0)], [0], id="the end is near the inlet"),
        pytest.param([(50.1, 0)], [0, 50.1], id="the end is not"),
        pytest.param([(60, 0.29), (200, 0)], [0, 200], id="too gentle a crest"),
        pytest.param([(60, 0.31), (200, 0)], [0, 60, 200], id="a gentle crest"),
        pytest.param([(49, 0.31), (200, 0)], [0, 200], id="a gentle crest near the inlet"),
        pytest.param([(20, 0.99), (40, 0.5)], [0], id="has not climbed a metre"),
        pytest.param([(20, 1.01), (40, 0.5)], [0, 20], id="climbs no further"),
        pytest.param([(20, 0.5), (40, -0.49)], [0], id="a low crest that falls too little"),
        pytest.param([(20, 0.5), (40, -0.51)], [0, 20], id="a low crest that falls a metre"),
        pytest.param([(20, 2), (24.8, 0.9), (29.6, 2.1)], [0, 29.6], id="summits 9.9 m apart"),
        pytest.param([(20, 2), (24.9, 0.9), (29.8, 2.1)], [0, 20, 29.8], id="10.1 m apart"),
        pytest.param([(20, 2), (40, 2), (45, 0)], [0, 40], id="the far end of a level top"),
        pytest.param(
            [(20, 5), (40, 3.5), (60, 3.9), (65, 0)], [0, 20], id="a step on the way down"
        ),
        pytest.param([(900, 7), (1000, 0)], [0, 450, 900, 1000], id="a run to a summit"),
        pytest.param(
            [(20, 0.5), *((20 + n / 10, 0.5 - n / 198) for n in range(1, 201))],
            [0, 20],
            id="a metre's fall in many steps",
        ),
        pytest.param([(759, 0)], [0, 759], id="a run of 759 m"),
        pytest.param([(761, 0)], [0, 380.5, 761], id="a run of 761 m"),
        pytest.param([(700, 7), (1500, 0)], [0, 700, 1100, 1500], id="a run from a summit"),
    ],
)
def test_air_valves_along_a_profile(points, expected):
    assert stations(profile(*points), "air-valve") == expected


@pytest.mark.parametrize(
    ("length", "level", "air", "flush"),
    [(29.9, 0, False, False), (30.1, 0, True, True), (60, -2, False, True)],
)
def test_a_branch_from_30_m_is_flushed_and_vented_unless_it_falls(length, level, air, flush):
    plan = mains()
    fork = plan.lay(0, (100, 0, -0.5))
    tap(plan, plan.lay(fork, (300, 0, -3)))
    tap(plan, plan.lay(fork, (100, length, level or -0.5)), zone=2)
    assert places(plan, "air-valve") == [(0, 0), *[(100, length)] * air, (300, 0)]
    assert places(plan, "flush-valve") == [(300, 0), *[(100, length)] * flush]


@pytest.mark.parametrize(("zone", "is_open"), [(None, True), (1, False)])
def test_an_emitter_on_the_main_vents_and_drains_it_unless_it_can_be_shut(zone, is_open):
    plan, last = mains(), 0
    for place in ((100, 0, 5), (200, 0, -5)):
        last = plan.lay(last, place, end=steady(1, zone=zone))
    tap(plan, plan.lay(last, (300, 0, -3), (400, 0, -3.5)), zone=2)
    assert stations(plan, "air-valve") == [0, *[100] * (not is_open), 300, 400]
    assert stations(plan, "drain") == [0, *[200] * (not is_open)]


@pytest.mark.parametrize(
    ("points", "expected"),
    [
        ([(50, -1), (100, -0.01), (150, -3), (300, -2.5)], [150]),
        ([(50, -1), (100, 0.01), (150, -3), (300, -2.5)], [50, 150]),
        ([(100, -2), (129.9, -1.9)], []),
        ([(100, -2), (130.1, -1.9)], [100]),
    ],
)
def test_a_hollow_a_metre_deep_is_drained_unless_a_flush_valve_is_within_30_m(points, expected):
    found = devices(profile(*points), "drain")
    assert [spot(each.xy)[0] for each in found] == expected
    assert [each.level - DATUM for each in found] == [dict(points)[x] for x in expected]


@pytest.mark.parametrize(
    ("length", "valves", "loops", "is_isolated"),
    [
        (100.1, 2, False, True),
        (99.9, 2, False, False),
        (150, 1, False, False),
        (150, 2, True, False),
    ],
)
def test_a_side_branch_of_100_m_with_two_valves_is_isolated(length, valves, loops, is_isolated):
    plan = mains()
    fork = plan.lay(0, (200, 0))
    trunk = plan.lay(fork, (600, 0))
    middle = plan.lay(fork, (200, 40), product="PVC 40 PN10")
    side = plan.lay(middle, (200, length))
    for zone, node in enumerate((trunk, side, middle)[: valves + 1], 1):
        tap(plan, node, flow=5 - zone, zone=zone)
    if loops:
        plan.join(side, trunk)
    found = [
        (each.product, spot(each.xy), round(each.flow * 3600, 3), each.is_boxed)
        for each in devices(plan, "isolation-valve")
    ]
    branch = ("Isolation valve DN32", (200, 0), 3, True)
    assert found == [("Isolation valve DN50", (0, 0), 4, False)] + [branch] * is_isolated


def test_without_zone_valves_length_alone_makes_a_branch_big():
    plan = mains()
    fork = plan.lay(0, (10, 0))
    for place in ((10, -20), (10, 110), (200, 0)):
        plan.lay(fork, place, end=outlet(1))
    assert [each.pipe for each in devices(plan, "isolation-valve")] == [0, 2]
    assert devices(plan, "controller") == []


def test_headworks_below_a_low_tank_take_their_devices_with_them():
    plan = mains(1)
    foot = plan.lay(0, (100, 0, -10))
    tap(plan, plan.lay(plan.lay(foot, (200, 0, -20)), (220, 0, -20)))
    assert stations(plan, "isolation-valve") == [0, 100]
    assert stations(plan, "air-valve") == [0, 100, 220]
    assert stations(plan, "filter") == stations(plan, "controller") == [100]
    (relief,) = devices(plan, "relief-valve")
    assert (spot(relief.xy), relief.setting) == ((100, 0), 16)


@pytest.mark.parametrize(("length", "is_main"), [(49.9, False), (50.1, True)])
def test_a_pipe_of_up_to_50_m_to_an_emitter_is_no_main(length, is_main):
    plan = mains()
    last = plan.lay(plan.lay(0, (100, 0), (101, 0, -1)), (101, length, -1), end=steady(1))
    plan.lay(last, (101, length + 5, -1), end=steady(1))
    assert places(plan, "flush-valve") == [(101, 0)] * (not is_main)


@pytest.mark.parametrize("end", [outlet(1), None], ids=["an outlet", "a manifold"])
def test_a_main_that_leads_on_without_a_valve_needs_no_flush_valve(end):
    plan = mains()
    last = plan.lay(0, (100, 0), end=end)
    if not end:
        plan.lay(plan.lay(last, (140, 0), role="manifold"), (140, 10), end=steady(1))
    assert places(plan, "flush-valve") == [(140, 0)] * (not end)


@pytest.mark.parametrize(
    ("length", "lateral", "count"),
    [(29.9, "sprinkler", 0), (30.1, "sprinkler", 1), (5, "dripper", 1), (5, "dripline", 1)],
)
def test_only_a_sprinkler_manifold_under_30_m_rinses_itself(length, lateral, count):
    plan = mains()
    last = plan.lay(plan.lay(0, (2, 0)), (2, length), zone=3, role="manifold", diam_mm=90.0)
    more = DRIPLINE if lateral == "dripline" else {"end": steady(0.1, kind=lateral)}
    plan.lay(last, (12, length), zone=3, **more)
    found = [each for each in devices(plan, "flush-valve") if each.is_boxed]
    assert [(each.product, spot(each.xy), each.zone) for each in found] == [
        ("Flush valve DN50", (2, length), 3)
    ] * count


def drip_blocks(rise=0.0, level=0.0):
    """Valve 1 feeds three lines of 16 mm and one of 20 mm. Valve 2 feeds one, and valve 3 none."""
    plan = mains(catalog={"drippers": [TAPE, TAPE | {"name": "Wide", "diam_mm": 20}]})
    last = fork = plan.lay(0, (10, 0, level))
    for x, z, model in ((20, 0, "Tape"), (30, rise, "Tape"), (40, 0, "Tape"), (50, 0, "Wide")):
        last = plan.lay(last, (x, 0, level + z), zone=1, role="manifold", diam_mm=126.0)
        plan.lay(last, (x, 20, 9), zone=1, drip_model=model, drip_sp_m=1.0)
    plan.lay(fork, (10, -20), zone=2, **DRIPLINE)
    tap(plan, plan.lay(fork, (10, 30, 9), zone=3, role="manifold"), zone=3)
    return plan


@pytest.mark.parametrize(("rise", "on_top"), [(0.99, False), (1.01, True)])
@pytest.mark.parametrize("level", [-3, 3])
def test_drip_has_vacuum_relief_at_its_valves_and_a_metre_above_them(rise, on_top, level):
    found = [each for each in devices(drip_blocks(rise, level), "air-valve") if each.zone > 0]
    assert [(each.product, each.cost, each.zone, spot(each.xy)) for each in found] == [
        ("Vacuum relief valve DN50", 45, 1, (10, 0)),
        ("Vacuum relief valve DN25", 15, 2, (10, 0)),
        *[("Vacuum relief valve DN50", 45, 1, (30, 0))] * on_top,
    ]
    assert [each.level - DATUM for each in found] == approx([level] * 2 + [level + rise] * on_top)


def test_the_ends_of_a_blocks_driplines_are_one_device_for_each_bore():
    found = [each for each in devices(drip_blocks(), "flush-valve") if not each.is_boxed]
    assert [(each.product, each.count, each.zone, spot(each.xy)) for each in found] == [
        ("Dripline end valve 17 mm", 3, 1, (30, 20)),
        ("Dripline end valve 20 mm", 1, 1, (50, 20)),
        ("Dripline end valve 17 mm", 1, 2, (10, -20)),
    ]


def test_a_long_run_is_measured_from_an_emitter_and_shared_by_its_branches():
    plan = mains()
    vent = plan.lay(0, (200, 0), end=steady(1))
    fork = plan.lay(vent, (900, 0))
    tap(plan, plan.lay(fork, (1000, 0)))
    tap(plan, plan.lay(fork, (900, 300)), zone=2)
    # The nearer end halves its 800 m, which leaves 600 m to the farther.
    assert places(plan, "air-valve") == [(0, 0), (600, 0), (1000, 0), (900, 300)]


def test_a_long_run_to_a_hollow_is_halved_too():
    plan = mains()
    fork = plan.lay(0, (100, 0, -1))
    tap(plan, plan.lay(fork, (100, 900, -9)))  # a hollow, 1,000 m from the inlet
    tap(plan, plan.lay(fork, (1100, 0, -2)), zone=2)
    # Each stands at the nearest of the points that cut its pipe every 50 m at most.
    expected = [(0, 0), (100, 400), (550, 0), (1100, 0)]
    assert places(plan, "air-valve") == [approx(each, abs=25) for each in expected]


def test_a_summit_at_an_emitter_needs_no_valve_and_one_on_a_lateral_gets_none():
    plan = mains()
    last = plan.lay(plan.lay(0, (100, 0, 5), end=steady(1)), (200, 0, 0), end=steady(1))
    plan.lay(plan.lay(last, (210, 0, 4)), (220, 0, 0), role="lateral")
    assert places(plan, "air-valve") == [(0, 0)]


def test_single_drippers_on_a_pipe_make_a_dripline():
    plan = mains()
    last = plan.lay(plan.lay(0, (10, 0)), (11, 0), end=steady(0.002, kind="dripper"), zone=1)
    plan.lay(last, (12, 0), end=steady(0.002, kind="dripper"), zone=1, diam_mm=16.0)
    assert bought(plan, "flush-valve") == [("Dripline end valve 17 mm", 1, 0.89)]
    assert bought(plan, "air-valve")[1:] == [("Vacuum relief valve DN25", 1, 15)]


def test_without_a_valve_the_manifolds_top_is_measured_from_the_source():
    plan = mains()
    top = plan.lay(plan.lay(0, (10, 0, 3)), (20, 0, 1.01), role="manifold")
    plan.lay(top, (20, 10), **DRIPLINE)
    vacuum = [each for each in devices(plan, "air-valve") if "Vacuum" in each.product]
    assert [spot(each.xy) for each in vacuum] == [(10, 0)]


def test_a_manifold_has_a_flush_valve_at_its_far_end_alone_however_it_is_fed():
    plan = mains()
    feed = plan.lay(plan.lay(0, (5, 0)), (45, 0), end=steady(1), zone=1, role="lateral")
    last = plan.lay(feed, (45, 40), zone=1, role="manifold")
    plan.lay(last, (55, 40), end=steady(1), zone=1, role="lateral")
    plan.lay(plan.lay(1, (5, -5)), (5, -40), zone=2, role="manifold")  # it feeds nothing yet
    assert sorted(places(plan, "flush-valve")) == [(5, -40), (45, 40)]


def test_a_short_manifold_that_ends_in_a_sprinkler_rinses_itself():
    plan = mains()
    plan.lay(plan.lay(0, (2, 0)), (2, 20), end=steady(1), zone=1, role="manifold")
    assert places(plan, "flush-valve") == []


def test_a_main_that_ends_in_a_lateral_is_flushed():
    plan = mains()
    plan.lay(plan.lay(0, (100, 0)), (110, 0), end=steady(1))
    assert places(plan, "flush-valve") == [(100, 0)]


def test_pipes_beyond_a_valve_are_no_main_even_without_a_zone():
    plan = mains()
    last = plan.lay(plan.lay(0, (10, 0, 0.1)), (12, 0), zone=1)
    plan.lay(last, (100, 0, 9), (200, 0, -9), (300, 0), end=outlet(1))
    assert (places(plan, "air-valve"), places(plan, "drain")) == ([(0, 0)], [(0, 0)])


def test_a_manifold_before_the_valves_stays_full_and_so_is_main():
    plan = mains()
    tap(plan, plan.lay(plan.lay(0, (5, 0)), (100, 0, 3), role="manifold"))
    assert stations(plan, "air-valve") == [0, 100]


def test_a_summit_of_the_main_gets_an_air_valve_and_no_vacuum_relief():
    plan = mains()
    plan.lay(plan.lay(0, (20, 0, 3), (40, 0)), (40, 20), **DRIPLINE)
    assert bought(plan, "air-valve") == [("Air and vacuum valve DN25", 1, 43)] * 2


def test_without_a_main_the_devices_suit_the_pipe_that_leaves_the_source():
    plan = mains()
    first = plan.node(10, 0, DATUM, **steady(1))
    plan.lay(first, (20, 0), end=steady(1), diam_mm=50.0)
    plan.join(0, first, diam_mm=130.0)
    assert bought(plan, "air-valve") == [("Air and vacuum valve DN50", 1, 130)]


def test_a_dripline_from_the_source_has_one_end():
    plan = mains()
    plan.lay(0, (20, 0), **DRIPLINE)
    assert bought(plan, "flush-valve") == [("Dripline end valve 17 mm", 1, 0.89)]
