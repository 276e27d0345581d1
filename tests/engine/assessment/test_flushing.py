"""Flushing as a load case, against Hazen-Williams by hand."""

import pytest
from pytest import approx

from irrigation_designer import engine
from irrigation_designer.engine.assessment.flushing import flushing_notes, pressure_left
from support.by_hand import (
    DIRT,
    FREE_HEADWORKS,
    WIDE,
    fitted,
    friction,
    outlet,
    spot,
)
from support.counting import DRIPLINE, TAPE, mains, tap

FLUSH = 0.21715  # [m³/h] of 0.3 m/s in 16 mm


def lines(head, *zones, neck=None):
    """Lines of these lengths whose drippers draw nothing; each zone's behind 100 m of a neck."""
    catalog = {"drippers": [TAPE | {"k_lph": 1e-5, "loss_k": 0}], "devices": FREE_HEADWORKS}
    plan = mains(head, catalog, pipe=WIDE, kind="hydrant")
    fork = plan.lay(0, (1, 0))
    tap(plan, fork, flow=1, zone=9)  # sizes the headworks
    for zone, lengths in enumerate(zones, 1):
        bore = {"diam_mm": neck, "set_len_m": 100.0, "hw_c": 150.0} if neck else {}
        # Its pilot is wide open, and loses nothing.
        last = plan.lay(fork, (100 * zone, 10 * zone), zone=zone, regul_m=99.0, **bore)
        for number, length in enumerate(lengths, 1):
            last = plan.lay(last, (100 * zone + number, 10 * zone), zone=zone)
            plan.lay(last, (100 * zone + number, 10 * zone + length), zone=zone, **DRIPLINE)
    return engine.solve(fitted(plan).network, friction="hazen-williams")


@pytest.mark.parametrize("count", [1, 2, 5])
def test_the_weakest_lines_of_each_zone_are_flushed_together(count):
    solution = lines(DIRT + 9, [50] * 3, [60, 60, 150, 60, 60, 60, 60], neck=25.0)
    lost = friction(150, 16, FLUSH) + friction(100, 25, count * FLUSH)
    left, end = pressure_left(solution, count)
    assert left == approx(DIRT + 9 - lost, abs=0.01)
    assert spot(solution.network.nodes.xy[end]) == (203, 170)


@pytest.mark.parametrize(
    ("count", "spare", "words"),
    [
        (5, 0.02, ""),
        (5, -0.02, "no more than 2 of"),
        (2, 0.02, "no more than 2 of"),
        (2, -0.02, "no more than 1 of"),
        (1, 0.02, "no more than 1 of"),
        (1, -0.02, "by at least 0.1 m"),
        (1, -0.98, "by at least 1.0 m"),
    ],
)
def test_an_open_end_must_keep_a_metre(count, spare, words):
    lost = friction(200, 16, FLUSH) + friction(100, 25, count * FLUSH)
    notes = flushing_notes(lines(1 + lost + spare, [200] * 6, neck=25.0))
    assert [words in note for note in notes] == [True] * bool(words)


def test_driplines_without_a_free_end_are_not_checked():
    plan = mains()
    first = plan.lay(0, (10, 0))
    plan.join(plan.lay(first, (10, 20), **DRIPLINE), first, (20, 10))
    (note,) = flushing_notes(fitted(plan))
    assert "flushing was not checked" in note
    dry = mains()
    tap(dry, dry.lay(0, (10, 0)))
    assert flushing_notes(fitted(dry)) == ()


def test_the_line_that_is_flushed_first_is_the_one_that_will_lose_most():
    # The shorter line loses 3.3 m more at its 100 drippers: 7.2 velocity heads of 4.6 mm at each.
    rough = TAPE | {"name": "Rough", "k_lph": 1e-5, "loss_k": 7.2}
    smooth = TAPE | {"k_lph": 1e-5, "loss_k": 0}
    plan = mains(20, {"drippers": [smooth, rough], "devices": FREE_HEADWORKS}, pipe=WIDE)
    fork = plan.lay(0, (1, 0))
    tap(plan, fork, flow=1, zone=9)
    plan.lay(fork, (1, 200), **DRIPLINE)
    end = plan.lay(fork, (1, -100), drip_model="Rough", drip_sp_m=1.0)
    lost = friction(100, 16, FLUSH) + 100 * 7.2 * 0.3**2 / (2 * 9.81)
    solution = engine.solve(fitted(plan).network, friction="hazen-williams")
    assert pressure_left(solution, 1) == (approx(20 - lost, abs=0.05), end)


def test_a_line_that_no_water_reaches_is_not_flushed():
    plan = mains()
    plan.lay(
        plan.lay(plan.lay(0, (5, 0), end=outlet(1)), (10, 0), state="closed"), (10, 20), **DRIPLINE
    )
    assert flushing_notes(fitted(plan)) == ()
