"""What follows from a network's drawing: its fittings, trench, spacings and stakes."""

import math

import numpy as np
import pytest
from pytest import approx

from irrigation_designer.engine.assessment.devices import list_devices
from irrigation_designer.engine.assessment.measured import (
    dripline_spacings,
    sprinkler_spacings,
    trench_length,
)
from irrigation_designer.engine.assessment.stakeout import list_stakes
from support.by_hand import DATUM, fitted, ideal, outlet, steady
from support.counting import DRIPLINE, bill, mains, tap

LARGE, WEAK, SMALL = "PVC 110 PN10", "PVC 110 PN6", "PVC 63 PN10"
TEE = 15.6  # of the large pipe: 1 + 14 × 1.016^2.8


def turned(degrees, start=(20, 10), length=10):
    """From a heading along the x axis."""
    angle = math.radians(degrees)
    return start[0] + length * math.cos(angle), start[1] + length * math.sin(angle)


@pytest.mark.parametrize("at_a_node", [True, False])
@pytest.mark.parametrize(
    ("turn", "elbow", "share"),
    [(22.3, None, 0), (22.5, 45, 0.7), (-67.3, 45, 0.7), (67.5, 90, 0.8), (-170, 90, 0.8)],
)
def test_a_turn_takes_the_nearest_elbow(at_a_node, turn, elbow, share):
    plan = mains(at=(0, 10), pipe={"product": LARGE})
    if at_a_node:
        plan.lay(plan.lay(0, (20, 10)), turned(turn))
    else:
        plan.lay(0, (20, 10), (20, 10), turned(turn))
    elbows = {f"Elbow {elbow}° for {LARGE}": (1, round(share * TEE, 2))} if elbow else {}
    assert bill(ideal(plan), "Fitting") == elbows | {f"End cap for {LARGE}": (1, 7.8)}


@pytest.mark.parametrize("schematic", [1, 2])
def test_a_joint_with_a_schematic_pipe_has_no_elbow(schematic):
    plan = mains()
    plan.lay(plan.lay(plan.lay(0, (5, 0)), (10, 0)), (10, 10))
    plan.pipes[schematic]["set_len_m"] = 50.0
    assert [*bill(ideal(plan), "Fitting")] == [f"End cap for {SMALL}"]


def test_joints_take_the_largest_and_strongest_pipe():
    plan = mains(pipe={"product": LARGE})
    plan.lay(0, (0, 10), end=outlet(1), product=SMALL)  # a second pipe makes the source a tee
    cross = plan.lay(0, (10, 0), product=WEAK)
    plan.lay(cross, (10, 10), state="check")
    plan.lay(cross, (10, -10), product=SMALL, state="check", fitting="Swing check valve")
    plan.lay(cross, (20, 0), product=WEAK)
    assert bill(ideal(plan), "Fitting") == {
        f"Tee for {WEAK}": (1, 16.9),
        f"Tee for {LARGE}": (2, 2 * TEE),
        f"Reducer from {WEAK} to {SMALL}": (1, 8.45),
        f"Reducer from {LARGE} to {SMALL}": (1, 7.8),
        f"Riser tee for {SMALL}": (1, 3.9),
        f"Check valve for {LARGE}": (1, 8 * TEE),
        f"End cap for {SMALL}": (2, 3.9),
        f"End cap for {LARGE}": (1, 7.8),
        f"End cap for {WEAK}": (1, 8.45),
    }


@pytest.mark.parametrize(
    ("beyond", "setting", "tee"), [(WEAK, None, WEAK), (WEAK, 0.5, SMALL), (LARGE, 0.5, LARGE)]
)
def test_a_larger_pipe_does_not_size_the_tee_if_it_is_weaker_and_regulated(beyond, setting, tee):
    plan = mains()
    fork = plan.lay(0, (10, 0))
    plan.lay(fork, (20, 0))
    plan.lay(fork, (10, 10), product=beyond, regul_m=setting)
    found = {name: count for name, (count, _) in bill(ideal(plan), "Fitting").items()}
    assert found[f"Tee for {tee}"] == 1
    assert found[f"Reducer from {beyond} to {SMALL}"] == 1 + (tee == beyond)


def test_each_pair_of_sizes_has_its_own_reducer_and_each_size_its_own_riser_tee():
    plan, last = mains(), 0
    for x, bore in enumerate((90, 70, 50, 90, 30, 70, 90, 50, 30), 1):
        last = plan.lay(last, (x, 0), end=outlet(0.1), diam_mm=float(bore))
    found = {
        name.replace(".0 mm bore", ""): count
        for name, (count, _) in bill(ideal(plan), "Fitting").items()
    }
    assert found == {
        "Reducer from 90 to 70": 2,
        "Reducer from 90 to 50": 2,
        "Reducer from 90 to 30": 1,
        "Reducer from 70 to 50": 1,
        "Reducer from 70 to 30": 1,
        "Reducer from 50 to 30": 1,
        "Riser tee for 90": 5,
        "Riser tee for 70": 2,
        "Riser tee for 50": 1,
        "Riser tee for 30": 1,
        "End cap for 30": 1,
    }


def test_a_regulated_pipe_still_sizes_the_joint_at_its_far_end():
    plan = mains()
    plan.lay(plan.lay(0, (10, 0), product=WEAK, regul_m=20.0), (10, 10))
    assert f"Elbow 90° for {WEAK}" in bill(ideal(plan), "Fitting")


def test_driplines_differ_by_spacing_and_need_no_elbows():
    plan = mains()
    last = plan.lay(0, (10, 0), (10, 10), **DRIPLINE)
    plan.lay(last, (30, 10), drip_model="Tape", drip_sp_m=0.995)
    first, second = "Tape, drippers every 1 m", "Tape, drippers every 0.995 m"
    assert bill(ideal(plan)) == {  # a tee of 16 mm would cost 1.1
        first: (20, 4),
        second: (20, 4),
        f"Start connector for {first}": (2, 1.1),
        f"Start connector for {second}": (1, 0.55),
        f"End closure for {second}": (1, 0.22),
    }


def doubled(*points, valve=1, **fields):
    """100 m of main along y = 10, and a pipe from its end through these points."""
    plan = mains(at=(0, 10))
    plan.lay(plan.lay(0, (100, 10)), *points, zone=1, valve=valve, **fields)
    return plan.network()


@pytest.mark.parametrize(
    ("network", "trench"),
    [
        (doubled((100, 10.74), (40, 10.74)), 100.74),
        (doubled((100, 9.24), (40, 9.24)), 160.76),
        (doubled((100, 10.5), (-20, 10.5)), 120.5),
        (doubled((100, 10.5), (40, 10.5), valve=None), 160.5),
        (doubled((100, 10.5), (40, 10.5), set_len_m=70.0), 170),
        (doubled((100, 10.5), (40, 10.5), **DRIPLINE), 100),
        (doubled((100, 10.5), (40, 10.5), (40, 9.5), (70, 9.5), (70, 9), (50, 9)), 102),
        (doubled((100, 10.3), (40, 10.3), (40, 9.7), (90, 9.7)), 100.9),
        (doubled((100, 10.3), turned(184.9, (100, 10.3))), 100.3),
        (doubled((100, 10.3), turned(185.1, (100, 10.3))), 110.3),
    ],
    ids=range(10),
)
def test_pipes_side_by_side_in_numbered_blocks_share_a_trench(network, trench):
    assert trench_length(network) == approx(trench, abs=0.03)


def test_a_shared_trench_is_measured_along_the_slope():
    plan = mains()
    plan.lay(plan.lay(plan.lay(0, (40, 0, 30)), (40, 0.5, 30)), (8, 0.5, 6), zone=1, valve=1)
    assert trench_length(plan.network()) == approx(50.5)


def laterals(rows, spacings, **fields):
    """Laterals that leave a main at these stations, and run north-east."""
    plan, fork = mains(), 0
    for row in rows:
        last = fork = plan.lay(fork, (0.8 * row, -0.6 * row))
        for along in np.cumsum([3, *spacings]):
            place = (0.8 * row + 0.6 * along, 0.8 * along - 0.6 * row)
            last = plan.lay(last, place, **(fields or {"end": steady(1), "role": "lateral"}))
    return plan.network()


def test_spacings_are_measured_along_and_between_the_laterals():
    along, between = sprinkler_spacings(laterals((10, 25, 43), (12, 12, 11)))
    assert (along, between) == (approx([11, 12]), approx([15, 18]))
    along, between = sprinkler_spacings(laterals([10], [9, *[12] * 18, 20]))
    assert (along, between.size) == (approx([12, 12]), 0)  # one in twenty at each end is odd
    assert sprinkler_spacings(laterals([10], [9, *[12] * 17, 20]))[0] == approx([9, 20])


@pytest.mark.parametrize(
    ("rows", "expected"),
    [((10, 12, 15), [2, 3]), ((10, 10.8), [0.8, 0.8]), ((10, 10.7), []), ([10], [])],
)
def test_driplines_in_one_trench_have_no_spacing(rows, expected):
    assert dripline_spacings(laterals(rows, (), **DRIPLINE)) == approx(expected)


def test_stakes_are_placed_from_the_source_by_true_north():
    plan = mains(at=(100, 200))
    slight, least = turned(1.9, (110, 200)), turned(4.0, turned(1.9, (110, 200)))
    corner = plan.lay(0, (110, 200), slight, least, (130, 240, 2))
    plan.lay(corner, (70, 240), (70, 200), (70, 160), zone=4)
    plan.lay(corner, (140, 240), (140, 250), zone=5, **DRIPLINE)
    stakes = list_stakes(plan.network(), true_north=40.0)
    assert stakes.ids == ["N0", "N1", "N2", "N3", "L0.1", "L0.2", "L1.1"]
    assert stakes.positions[4:, :2] == approx(np.array([slight, least, (70, 240)]))
    assert stakes.distances[:3] == approx([0, 50, 50])
    assert stakes.azimuths[:3] == approx([math.nan, 356.87, 176.87], abs=0.01, nan_ok=True)
    assert (stakes.zones[-1], stakes.positions[1, 2]) == (4, DATUM + 2)
    assert stakes.parts[4:] == ["", *[f"Elbow 90° for {SMALL}"] * 2]


def equipped():
    plan = mains(0, kind="pump", model="P")
    first = plan.lay(0, (10, 0))
    fork = plan.lay(plan.lay(first, (20, 0), regul_m=0.5), (30, 0), booster="P")
    tap(plan, fork, zone=1)
    plan.lay(fork, (30, -10), end=outlet(1), zone=2, regul_m=0.6)
    last = plan.lay(fork, (40, 0), zone=3, regul_m=25.0, valve=8)
    head = {"model": "Agros 40 (4+2.4 mm)", "flow_scale": 0.5, "arc_from": 10, "arc_to": 100}
    plan.lay(last, (50, 0), end=head | {"regul_m": 0.7}, zone=3)
    return plan


def test_stakes_name_the_ideal_devices():
    parts = [set(each.split("; ")) for each in list_stakes(equipped().network()).parts]
    assert parts[:4] == [
        {"P"},
        {"In-line regulator on L1 set to 0.5 m"},
        {"Booster P"},
        {
            "Valve 1 of zone 1, on L3",
            "Valve 2 of zone 2, on L4, with a regulator set to 0.6 m",
            "Valve 8 of zone 3, on L5, pressure-regulating, set to 25.0 m",
            f"2 × Tee for {SMALL}",
        },
    ]
    assert parts[-1] == {
        "Agros 40 (4+2.4 mm)",
        "Nozzle for 0.5 of its discharge",
        "Arc from 10° to 100°",
        "Regulator set to 0.7 m",
        f"Riser tee for {SMALL}",
        f"End cap for {SMALL}",
    }


def stakes_of(plan):
    solution = fitted(plan)
    return list_stakes(solution.network, devices=list_devices(solution))


def test_stakes_name_each_real_device_once():
    parts = [set(each.split("; ")) for each in stakes_of(equipped()).parts]
    assert {"P1: P", "P2: P"} <= parts[0] | parts[2] and not {"P", "Booster P"} & (
        parts[0] | parts[2]
    )
    assert "WM1: Water meter DN25" in parts[0]
    assert "R1: Regulator DN20, pilot-operated, on L1, set to 0.5 m" in parts[1]
    assert parts[3] >= {"V1: Valve DN25, on L3", f"2 × Tee for {SMALL}"}
    assert "V8: Valve DN25, pressure-regulating, on L5, set to 25.0 m" in parts[3]
    assert not any(each.startswith("Valve") for each in parts[3])
    assert {"R2: Regulator DN20, pilot-operated, set to 0.7 m", "Agros 40 (4+2.4 mm)"} <= parts[7]


def test_a_device_between_stakes_gets_one_of_its_own():
    plan = mains()
    tap(plan, plan.lay(0, (60, 0, 3), (120, 0, -3), (199.94, 0, 1), (200, 0, 0.9)), flow=2000)
    stakes = stakes_of(plan)
    assert stakes.ids[3:] == ["AV2", "AV3", "D2"]
    assert stakes.kinds[3:] == ["air-valve", "air-valve", "drain"]
    assert stakes.positions[3:] - (0, 0, DATUM) == approx(
        np.array([(60, 0, 3), (199.94, 0, 1), (120, 0, -3)])
    )
    assert stakes.parts[3:] == [
        "AV2: Air and vacuum valve DN25",
        "AV3: Air and vacuum valve DN25",
        "D2: Drain valve DN25",
    ]
    assert "WM1: 3 × Water meter DN300" in stakes.parts[0]


def test_overlaps_that_lie_apart_along_one_pipe_are_each_counted_once():
    plan = mains(at=(0, 10.5))
    last = plan.lay(0, (20, 10.5), (20, 20), (50, 20), (50, 10.5), (80, 10.5), (80, 0), (100, 0))
    # 100 m back along y = 10, of which 30 and 20 m lie in the main's trench.
    plan.lay(last, (100, 10), (0, 10), zone=1, valve=1)
    assert trench_length(plan.network()) == approx(129.5 + 110 - 50)


@pytest.mark.parametrize("side", [1, -1])
def test_a_pipe_that_crosses_a_trench_or_drifts_from_it_does_not_share_it(side):
    def trench(*points):
        return trench_length(doubled(*((x, 10 + side * y) for x, y in points)))

    assert trench((100, 3), (54, 3), (46, -3)) == approx(159)
    # Its middle lies 0.74 m or 0.76 m from the main.
    assert trench((100, 0.64), (40, 0.84)) == approx(100.64, abs=0.01)
    assert trench((100, 0.66), (40, 0.86)) == approx(160.66, abs=0.01)


def test_only_parallel_lines_that_run_abreast_are_neighbours():
    plan = mains()
    for start, end in (
        ((10, 0), (10, 20)),
        ((14, 20), (14, 0)),
        ((11, 25), (11, 45)),  # in line with the first, but beyond its end
        ((8, 5), (2, 13)),  # nearer, but aslant
        ((16, 5), (22, 13)),
    ):
        plan.lay(plan.lay(0, (-9, start[1] + start[0]), start), end, **DRIPLINE)
    assert dripline_spacings(plan.network()) == approx([4, 4])


def test_spacings_are_those_between_sprinklers_on_laterals():
    plan = mains()
    last = plan.lay(plan.lay(0, (5, 0), end=steady(1)), (35, 0), end=steady(1), role="main")
    last = plan.lay(last, (35, 12), end=steady(1), role="lateral")
    plan.lay(last, (35, 14), role="lateral")
    assert sprinkler_spacings(plan.network())[0] == approx([12, 12])


def test_without_a_north_the_azimuths_are_the_maps_and_a_doubled_vertex_is_one_bend():
    plan = mains()
    plan.lay(0, (0, 10), (0, 10), (0, 20), (0, 20), (5, 20), (15, 19), end=outlet(1))
    stakes = list_stakes(plan.network())
    assert stakes.positions[2:, :2].tolist() == [[0, 20], [5, 20]]
    assert stakes.azimuths[2] == 0


def test_each_dripline_has_its_end_valve_staked():
    plan = mains()
    last = plan.lay(0, (10, 0))
    ends = [plan.lay(last, (x, 20), **DRIPLINE) for x in (0, 20)]
    assert [stakes_of(plan).parts[end] for end in ends] == ["FV1: Dripline end valve 17 mm"] * 2
