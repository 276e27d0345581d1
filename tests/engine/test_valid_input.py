"""Any valid job gives a design, or a refusal or failed rule whose cause is true.

IRRIGATION_SEEDS=1000-2000 tries those seeds in place of the usual ones.
"""

import os

import pytest
from shapely.geometry import LineString, Polygon, box

from irrigation_designer import engine
from support.jobs import drip_system
from support.networks import ground
from support.random_jobs import random_job
from support.truth import assert_true_answer

_FIRST, _STOP = map(int, os.environ.get("IRRIGATION_SEEDS", "0-24").split("-"))
_LEVEL = ground(lambda x, y: 100 + 0 * x)


@pytest.mark.parametrize("seed", range(_FIRST, _STOP))
def test_a_random_job_gets_a_true_answer(seed):
    assert_true_answer(random_job(seed))


ONCE_FAILED = {
    210: "a steep trickle of tape needs a valve, not a regulator",
    297: "one long lateral was a zone too large for the other",
    326: "a preset regulator needs its differential in a network",
    369: "so does a pilot valve",
    372: "and one that only guards against the static pressure",
    373: "a pump's headworks stand at the source",
    479: "a spur ran through another spur's sprinkler",
    568: "the main ran through a cut dripline's end",
    683: "a duty of a few drippers",
    1160: "a feeder lay on the pipe from its valve",
    1189: "a feeder ran through a row's inlet",
    1228: "a dripline lost more head than the source had",
}


@pytest.mark.parametrize("seed", ONCE_FAILED)
def test_so_does_one_that_once_failed(seed):
    assert assert_true_answer(random_job(seed)) is not None, ONCE_FAILED[seed]


def test_driplines_run_along_a_strip_that_is_too_narrow_to_cross():
    slope = ground(lambda x, y: 100 + 0.03 * x)
    design = drip_system((slope, box(50, 50, 250, 54), (40, 52)), scope="network")
    pipes = design.network.pipes
    assert design.rules_met and pipes.length[pipes.is_dripline].sum() > 190


def test_a_parcel_that_the_grid_misses_gets_a_sprinkler_where_it_has_room():
    corner = Polygon([(50, 50), (68, 50), (68, 53), (53, 53), (53, 68), (50, 68)])
    design = engine.design(_LEVEL, corner, (40, 40), search="off", guide_azimuth=0)
    assert design.network.nodes.is_emitter.any()


@pytest.mark.parametrize(("width", "is_named"), [(1.6, True), (20, False)])
def test_a_bent_strip_that_straight_rows_leave_dry_is_named(width, is_named):
    strip = LineString([(50, 50), (150, 50), (220, 120)]).buffer(width, cap_style=2)
    design = drip_system((_LEVEL, strip, (40, 50)), row_azimuth=90, lateral_spacing=1)
    assert any("Straight rows reach little" in each for each in design.warnings) == is_named


def test_a_pressure_that_suits_only_one_of_two_models_is_named():
    edge = {"edges": "part-circle", "edge_sprinkler": "Nelson R33LP"}
    site = _LEVEL, box(50, 50, 110, 110), (40, 40)
    design = engine.design(*site, search="off", pressure=40, **edge)
    assert any("PRESSURE is 40 m, but 'Nelson R33LP'" in each for each in design.warnings)
