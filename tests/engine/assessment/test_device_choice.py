"""Which product each device is, how many of it, and what it loses."""

import math

import pytest
from pytest import approx

from irrigation_designer.engine.assessment.device_items import has_suction_pipe
from support.by_hand import DATUM, WIDE, fitted, ideal, kv_loss, outlet, spot, steady
from support.counting import DRIPLINE, PUMP, TAPE, bought, devices, mains, tap


def drawing(*flows, **options):
    """A zone for each flow [m³/h]."""
    plan = mains(pipe=WIDE, **options)
    fork = plan.lay(0, (10, 0))
    for zone, flow in enumerate(flows, 1):
        plan.lay(fork, (20, zone), end=outlet(flow), zone=zone)
    return plan


def with_drip(plan):
    plan.lay(1, (10, -100), zone=9, **DRIPLINE)
    return plan


@pytest.mark.parametrize(
    ("kind", "flow", "expected", "loss"),
    [
        ("check-valve", 4.9, ("Chemigation check valve DN25", 1, 73), kv_loss(4.9, 17.7)),
        ("check-valve", 5.1, ("Chemigation check valve DN40", 1, 150), kv_loss(5.1, 45.2)),
        ("check-valve", 1800, ("Chemigation check valve DN300", 3, 11700), kv_loss(600, 2550)),
        ("filter", 4.9, ("Disc filter DN25 120 mesh", 1, 59), kv_loss(4.9, 9.22) + 3.5),
        ("filter", 1800, ("Disc filter DN300 120 mesh", 3, 9600), kv_loss(600, 1380) + 3.5),
        ("meter", 4.9, ("Water meter DN25", 1, 63), kv_loss(4.9, 9.45)),
        ("meter", 1800, ("Water meter DN300", 3, 9900), kv_loss(600, 1360)),
        ("injector", 20.1, ("Dosing pump 150 L/h, with tank", 1, 780), 0),
    ],
)
def test_the_headworks_suit_the_largest_zone(kind, flow, expected, loss):
    (found,) = devices(with_drip(drawing(1, flow, at=(-5, 0))), kind)
    assert (found.product, found.count, found.cost) == expected
    assert (found.flow * 3600, found.loss) == approx((flow, loss), rel=1e-3)
    assert (spot(found.xy), found.pipe) == ((-5, 0), 0)


def test_injectors_side_by_side_share_the_flow():
    own = {"name": "Dosing pump 2000 L/h, with tank", "kind": "injector", "max_flow_m3h": 800}
    plan = with_drip(drawing(1800, catalog={"devices": [own | {"kv_m3h": 2000}]}))
    (found,) = devices(plan, "injector")
    assert (found.count, found.loss) == (3, approx(kv_loss(600, 2000), rel=1e-3))
    assert devices(drawing(1), "injector") == []


def test_a_backflow_preventer_takes_its_differential_in_the_smallest_zone_too():
    (found,) = devices(drawing(2, 3), "check-valve", water_quality="mains")
    assert (found.product, found.loss) == ("Backflow preventer DN25", approx(3.5 * (3 / 2) ** 2))


def nozzle(bore):
    """Of this many millimetres, by q = 0.95·A·√(2gH)."""
    return {"kind": "sprinkler", "emit_x": 0.5, "emit_k": 0.011898 * bore**2}


@pytest.mark.parametrize(
    ("bore", "water", "product", "opening", "kv"),
    [
        (2.81, "well", "Screen filter DN25 40 mesh", 400, 10.1),
        (2.79, "well", "Screen filter DN25 80 mesh", 200, 10.1),
        (2.81, "surface", "Disc filter DN25 80 mesh", 200, 9.22),
        (0.3, "well", "Disc filter DN25 200 mesh", 75, 7.98),
    ],
)
def test_a_sprinklers_filter_opens_a_seventh_of_its_nozzle(bore, water, product, opening, kv):
    plan = mains()
    plan.lay(plan.lay(0, (5, 0), end=outlet(3)), (10, 0), end=nozzle(bore))
    (found,) = devices(plan, "filter", water_quality=water)
    assert found.product == product and f"Opening {opening} µm" in found.reason
    assert found.loss == approx(kv_loss(found.flow * 3600, kv) + 3.5, rel=0.05)


@pytest.mark.parametrize(("passage", "mesh"), [(1.03, 200), (1.05, 120), (5, 120)])
def test_a_drippers_filter_opens_an_eighth_of_its_passage_and_130_microns_at_most(passage, mesh):
    coarse = {"name": "Coarse", "kind": "filter", "max_flow_m3h": 9, "kv_m3h": 9, "opening_um": 131}
    catalog = {"drippers": [TAPE | {"passage_mm": passage}], "devices": [coarse]}
    sand, fine = devices(with_drip(drawing(4, catalog=catalog)), "filter", water_quality="surface")
    assert (sand.id, sand.loss) == ("F1", approx(kv_loss(4, 9.22) + 5, rel=1e-3))
    assert (fine.id, fine.product) == ("F2", f"Disc filter DN25 {mesh} mesh")


def test_zone_valves_are_sized_by_their_loss_and_priced_with_their_pilot():
    plan = drawing(7.9, 34.9, 70.1, 4000, 3)  # 70.1 m³/h lose over 5 m at a Kv of 100
    plan.pipes[-1].update(regul_m=0.5, valve=9)
    found = devices(plan, "zone-valve")
    assert [(each.id, each.zone, each.product, each.count, each.cost) for each in found] == [
        ("V1", 1, "Valve DN25", 1, 30),
        ("V2", 2, "Valve DN50", 1, 110),
        ("V3", 3, "Valve DN100", 1, 430),
        ("V4", 4, "Valve DN450", 2, 18000),
        ("V9", 5, "Valve DN25, pressure-regulating", 1, 55),
    ]
    through = ((7.9, 13), (34.9, 50), (70.1, 200), (2000, 3600), (3, 13))
    assert [each.loss for each in found] == approx([kv_loss(*each) for each in through], rel=1e-3)
    assert [each.setting for each in found] == approx([math.nan] * 4 + [0.5], nan_ok=True)
    assert ["holds" in each.reason for each in found] == [False] * 4 + [True]


def test_regulators_are_presets_where_one_is_sold():
    plan = mains()
    last = plan.lay(plan.lay(0, (10, 0)), (20, 0), regul_m=30.0)
    last = plan.lay(plan.lay(last, (30, 0), zone=4), (40, 0), zone=4, regul_m=21.09)
    last = plan.lay(last, (50, 0), end=outlet(2), zone=4)
    plan.lay(last, (60, 0), end=steady(1, regul_m=0.5, zone=4), zone=4)
    found = devices(plan, "regulator")
    assert [(each.product, each.cost, each.setting, spot(each.xy)) for each in found] == [
        ("Regulator DN25, pilot-operated", 55, 30, (10, 0)),
        ("Preset regulator 30 psi, medium flow", 14, 21.09, (30, 0)),
        ("Regulator DN20, pilot-operated", 14, 0.5, (60, 0)),
    ]
    assert [each.flow * 3600 for each in found] == approx([3, 3, 1])
    assert [each.loss for each in found] == approx([kv_loss(3, 13), 3.5, kv_loss(1, 6)], rel=1e-3)
    assert [(each.pipe, each.is_boxed) for each in found] == [(1, True), (3, False), (-1, False)]
    assert [each.reason.split()[0] for each in found] == ["Lowers", "At", "Under"]
    assert [each.zone for each in found[1:]] == [4, 4]


@pytest.mark.parametrize("price", [1500, 0])
def test_a_pump_is_listed_at_its_busiest(price):
    plan = drawing(4, 10, 6, head=0, catalog={"pumps": [PUMP | {"price": price}]}, kind="pump")
    plan.nodes[0]["model"] = "P"
    (found,) = devices(plan, "pump")
    assert (found.id, found.count, found.flow * 3600) == ("P1", 1, approx(10))
    assert found.cost == approx(price or math.nan, nan_ok=True)
    assert found.reason == "Gives 10.0 m³/h at a total head of 45.0 m."  # 60 - 0.15 × 10²


@pytest.mark.parametrize(
    ("valves", "stations", "count", "cost"), [(4, 4, 1, 180), (5, 8, 1, 260), (97, 96, 2, 4000)]
)
def test_a_controller_has_a_station_for_each_valve(valves, stations, count, cost):
    plan = drawing(*[0.1] * valves)
    for pipe in plan.pipes[1:]:
        pipe["zone"] = 1
    assert bought(plan, "controller") == [(f"Controller, {stations} stations", count, cost)]


@pytest.mark.parametrize(
    ("kind", "bore", "small", "large"),
    [
        ("air-valve", 125, "Air and vacuum valve DN25", "Air and vacuum valve DN50"),
        ("drain", 125, "Drain valve DN25", "Drain valve DN50"),
        ("flush-valve", 80, "Flush valve DN40", "Flush valve DN50"),
        ("isolation-valve", 59.5, "Isolation valve DN50", "Isolation valve DN65"),
    ],
)
def test_a_valves_size_is_a_share_of_the_bore(kind, bore, small, large):
    for more, product in ((0, small), (0.2, large)):
        plan = mains(pipe={"diam_mm": bore + more})
        tap(plan, plan.lay(0, (100, 0, 2)))
        assert {each.product for each in devices(plan, kind)} == {product}


def reliefs(plan):
    return [(spot(each.xy), each.setting) for each in devices(plan, "relief-valve")]


@pytest.mark.parametrize(
    ("rating", "setting"), [(None, 46), (56.1, 46), (55.9, 45), (52.5, 42), (30, 42)]
)
def test_relief_opens_5_m_above_standing_unless_the_pipe_bears_less(rating, setting):
    # It stands at 40.2 m, which counts as 41. The far end of the main lies 10 m lower.
    plan = mains(40.2, pipe={"diam_mm": 80.0})
    last = plan.lay(plan.lay(0, (10, 0)), (20, 0, -10), rating_m=rating)
    tap(plan, last, 14.1, rating_m=5.0)
    (found,) = devices(plan, "relief-valve")
    assert (found.product, found.cost, found.setting) == ("Relief valve DN40", 180, setting)
    assert (found.flow * 3600, found.level) == approx((14.1, DATUM))


def test_each_stage_of_pressure_has_a_relief_for_its_own_pipes():
    plan = mains(50)
    last = plan.lay(plan.lay(0, (10, 0), rating_m=90.0, diam_mm=57.0), (20, 0, -5))
    last = plan.lay(last, (30, 0, -5), regul_m=20.0)
    last = plan.lay(last, (40, 0, -5), diam_mm=57.0, rating_m=23.5)
    last = plan.lay(last, (50, 0, -5), diam_mm=57.0, rating_m=9.0, booster="P")
    tap(plan, last)
    assert reliefs(plan) == [((0, 0), 55), ((20, 0), 23)]


@pytest.mark.parametrize(
    ("head", "fall", "expected"),
    [(10.1, 1, [((0, 0), 16)]), (9.9, 1, [((20, 0), 16)]), (8.9, 1, []), (9.9, -1, [])],
)
def test_under_a_low_tank_the_relief_stands_where_there_are_10_m(head, fall, expected):
    plan = mains(head)
    last = plan.lay(plan.lay(0, (10, 0)), (20, 0, -fall), (30, 0))
    plan.lay(last, (40, 0, -20), end=outlet(0.2), zone=1)
    assert reliefs(plan) == expected


def test_a_low_hydrant_has_its_relief_all_the_same():
    assert reliefs(drawing(1, head=8, kind="hydrant")) == [((0, 0), 13)]


# At 90 % of its flow the pump gives 47.85 m, or 58.06 m: 5 m more would then pass its shut-off.
@pytest.mark.parametrize(("flow", "setting", "words"), [(10, 56, "shut"), (4, 68, "surge")])
def test_a_pumps_relief_opens_above_its_smallest_zone(flow, setting, words):
    (found,) = devices(drawing(flow, 12, head=3, kind="pump", model="P"), "relief-valve")
    assert found.setting == setting and words in found.reason


def thrusts(plan):
    """[kN] by place."""
    found = devices(plan, "thrust-block")
    return {spot(each.xy): float(each.reason.split()[1]) for each in found}


def push(outside, head):
    """[kN] on a pipe's end, from mm and m."""
    return math.pi / 4 * (outside / 1000) ** 2 * 9.80665 * head


@pytest.mark.parametrize(("head", "tested"), [(40, 60), (80, 102), (110, 110)])
def test_thrust_acts_at_ends_bends_tees_and_reducers(head, tested):
    plan = mains(head, pipe={"product": "PVC 160 PN10"})
    tee = plan.lay(0, (50, 0), (50, 0), (80, 40))  # turns by 53.13°, and sin 26.57° is 1/√5
    plan.lay(tee, (120, 10))
    reducer = plan.lay(tee, (110, 80))
    valve = plan.lay(reducer, (140, 120), product="PVC 110 PN10")
    tap(plan, valve, product="PVC 110 PN10")  # straight on, so only when shut is it an end
    large, small = push(160, tested), push(110, tested)
    found = thrusts(plan)
    found.pop((143, 124))  # behind the valve
    assert found == approx(
        {
            (0, 0): large,
            (50, 0): 2 * large / 5**0.5,
            (80, 40): large,
            (120, 10): large,
            (110, 80): large - small,
            (140, 120): small,
        },
        abs=0.06,
    )


@pytest.mark.parametrize(
    ("force", "expected"),
    [
        (2.39, []),
        (2.41, [("Thrust block, face 0.4 × 0.4 m", 1, 25)]),
        (23.9, [("Thrust block, face 1 × 1 m", 1, 110)]),
        (24.1, [("Thrust block, face 1.4 × 1.4 m", 1, 190)]),
        (96.1, [("Thrust block, face 2 × 2 m", 2, 660)]),
    ],
)
def test_a_blocks_face_is_its_force_over_24_kpa(force, expected):
    bore = 1000 * math.sqrt(force / push(1000, 30))
    plan = mains(12, pipe={"diam_mm": 50.0}, kind="hydrant")
    last = plan.lay(plan.lay(0, (10, 0, -8)), (20, 0, -8), end=outlet(1), diam_mm=bore)
    found = [each for each in devices(plan, "thrust-block") if spot(each.xy) == (20, 0)]
    assert [(each.product, each.count, each.cost) for each in found] == expected
    assert all(each.level == plan.nodes[last]["elev_m"] for each in found)


def test_a_schematic_has_blocks_at_its_ends_alone_and_a_stated_joint_governs():
    loose = {"name": "PE loose", "diam_mm": 100, "size_mm": 120, "price": 1, "joint": "push-fit"}
    plan = mains(catalog={"pipes": [loose]}, pipe={"product": "PE loose", "set_len_m": 99.0})
    plan.lay(plan.lay(0, (10, 0), (10, 10)), (20, 10), end=outlet(1))
    assert thrusts(plan) == approx({(0, 0): push(120, 60), (20, 10): push(120, 60)}, abs=0.06)


def test_the_headworks_lose_the_sum_of_their_devices():
    solution = fitted(drawing(4))
    lost = kv_loss(4, 17.7) + kv_loss(4, 10.1) + 3.5 + kv_loss(4, 9.45)
    assert solution.pressure[1:] == approx([40 - lost, 40 - lost - kv_loss(4, 13)], abs=2e-3)


def test_drip_on_well_water_gets_discs_where_a_screen_would_be_fine_enough():
    screen = {"name": "Fine", "kind": "filter", "type": "screen", "opening_um": 100}
    plan = drawing(1, catalog={"devices": [screen | {"max_flow_m3h": 9, "kv_m3h": 9}]})
    assert bought(with_drip(plan), "filter") == [("Disc filter DN25 120 mesh", 1, 59)]


@pytest.mark.parametrize(("level", "sucks"), [(2, False), (-4, True), (-20, False)])
def test_only_a_pump_that_stands_above_its_water_has_a_suction_pipe(level, sucks):
    plan = drawing(1, head=level, kind="pump", model="P")
    assert (has_suction_pipe(fitted(plan)), has_suction_pipe(ideal(plan))) == (sucks, False)


def test_a_hydrant_keeps_its_relief_beside_a_pump():
    plan = drawing(10, head=0, kind="pump", model="P")
    plan.join(plan.node(10, 10, DATUM, kind="hydrant", head_m=20.0), 1, state="check")
    assert reliefs(plan) == [((0, 0), 53), ((10, 10), 25)]


def test_each_of_several_sources_has_its_own_headworks_and_relief():
    plan = mains(0, kind="pump", model="P")
    fork = plan.lay(0, (10, 0))
    for y, head in ((10, 5.0), (-10, 58.0)):  # the low tank takes its own surge
        plan.join(plan.node(10, y, DATUM, kind="tank", head_m=head), fork, state="check")
    tap(plan, fork, 10)
    assert [spot(each.xy) for each in devices(plan, "meter")] == [(0, 0), (10, 10), (10, -10)]
    assert reliefs(plan) == [((0, 0), 65), ((10, -10), 63)]


def test_a_regulator_at_the_inlet_spares_the_pipe_behind_it():
    plan = mains(50)
    tap(plan, plan.lay(0, (10, 0), regul_m=20.0, diam_mm=57.0, rating_m=30.0), regul_m=10.0)
    assert reliefs(plan) == [((0, 0), 55), ((0, 0), 25)]


def test_a_relief_opens_above_a_setting_that_its_regulator_never_reaches():
    plan = mains(30)
    tap(plan, plan.lay(plan.lay(0, (10, 0)), (20, 0), regul_m=40.0))
    assert reliefs(plan) == [((0, 0), 35), ((10, 0), 45)]


def test_a_block_behind_a_regulator_is_tested_at_its_own_pressure():
    plan = mains(60, pipe={"product": "PVC 160 PN10"})
    plan.lay(plan.lay(0, (10, 0)), (10, 10), end=outlet(1), regul_m=20.0)
    ahead, behind = push(160, 90), push(160, 30)
    expected = {(0, 0): ahead, (10, 0): math.hypot(ahead, behind), (10, 10): behind}
    assert thrusts(plan) == approx(expected, abs=0.06)
    assert "of 90 m" in devices(plan, "thrust-block")[1].reason


@pytest.mark.parametrize("x", [-20, 20])
def test_an_end_behind_a_valve_has_its_block_whichever_way_it_faces(x):
    plan = mains(pipe={"product": "PVC 160 PN10"})
    plan.lay(plan.lay(0, (0, 10)), (x, 10), end=outlet(1), zone=1)
    assert thrusts(plan)[x, 10] == approx(push(160, 60), abs=0.06)


def test_restrained_pipe_beside_push_fit_gets_no_block_of_its_own():
    plan = mains(pipe={"product": "PVC 160 PN10"})
    plan.lay(plan.lay(0, (10, 0)), (20, 0), (20, 10), end=outlet(1), product="PE 160 PN10")
    assert thrusts(plan) == approx({(0, 0): push(160, 60)}, abs=0.06)


def test_the_largest_block_is_repeated_by_its_area():
    own = {"name": "Thrust block, face 2 × 2 m", "kind": "thrust-block", "size_mm": 1500}
    plan = mains(20, {"devices": [own]}, pipe={"diam_mm": 900.0})
    plan.lay(0, (10, 0), end=outlet(1))  # 187 kN need 7.8 m², and a block has 2.25
    assert [each.count for each in devices(plan, "thrust-block")] == [4, 4]


def test_pipes_of_a_loop_that_are_drawn_against_the_flow_carry_the_same_devices():
    plan = mains()
    fork = plan.node(10, 0, DATUM, kind="junction")
    plan.join(fork, 0)
    first, second = plan.lay(fork, (20, 5)), plan.lay(fork, (20, -5))
    plan.join(first, second)
    plan.join(plan.node(30, 5, DATUM, **outlet(15)), first, zone=1)
    for kind in ("meter", "isolation-valve", "relief-valve", "zone-valve"):
        assert devices(plan, kind)[-1].flow * 3600 == approx(15)
    assert bought(plan, "relief-valve") == [("Relief valve DN40", 1, 180)]
