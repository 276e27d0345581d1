"""The ballistic model, against published flights and what physics demands of a pattern."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq
from shapely.geometry import box

from irrigation_designer.engine import IrrigationError
from irrigation_designer.engine.application import RateOptions, Weather, map_uniformity
from irrigation_designer.engine.application.ballistics import Throw, acceleration, fly
from irrigation_designer.engine.application.calibration import calibrate
from irrigation_designer.engine.application.cans import Cans
from irrigation_designer.engine.application.endless import SpacingTest, run_spacing_test
from irrigation_designer.engine.application.wind import remaining_shares
from irrigation_designer.engine.catalog import load_catalog
from irrigation_designer.engine.catalog.equipment import Jet
from irrigation_designer.engine.network import Kind, Nodes
from irrigation_designer.engine.network.equip import equip_emitters
from support.data import data_rows
from support.networks import AGROS

CATALOG = load_catalog()
CALM = Throw(Jet(), 30, 0.6, Weather())


def alone(weather, cell=0.5, true_north=0.0, pressure=30.0, **columns):
    nodes = Nodes.create(1, xy=np.zeros((1, 2)), kind=Kind.SPRINKLER, model=AGROS, **columns)
    options = RateOptions(cell, weather=weather)
    area = [box(-50, -50, 50, 50)]
    return map_uniformity(
        equip_emitters(nodes, CATALOG), np.array([pressure]), CATALOG, area, options, true_north
    ).rate


def centre(grid):
    return (
        np.array([grid.values.sum(axis=0) @ grid.x, grid.values.sum(axis=1) @ grid.y])
        / grid.values.sum()
    )


def spaced(weather):
    return run_spacing_test(
        SpacingTest(AGROS, 15, 20, pressures=(30,)), CATALOG, RateOptions(0.25, weather=weather)
    )[0]


def test_calm_throws():
    landed = fly(CALM, np.array([0.5, 1, 2, 3, 4, 5]) / 1000, np.zeros(1))
    assert landed[:, 0] == pytest.approx([1.96, 4.58, 8.76, 11.81, 14.15, 16.15], rel=0.004)


def test_terminal_velocities_are_those_of_gunn_and_kinzer():
    rows = [
        row
        for row in data_rows("drops/gunn_kinzer_1949.csv")
        if 1 <= float(row["diameter_mm"]) <= 3
    ]
    for row in rows:
        size = float(row["diameter_mm"]) / 1000
        speed = brentq(
            lambda v, d=size: acceleration(CALM, d, 1.0, np.array([0, 0, -v]))[0][2], 1, 20
        )
        assert speed == pytest.approx(float(row["terminal_velocity_m_s"]), rel=0.07)
    assert len(rows) > 5


def test_the_wind_profile_is_logarithmic():
    # FAO's rule for grass: the wind at 2 m is 4.87 / ln(67.8·z − 5.42) of that at z.
    weather = Weather(5.0, wind_height=10, crop_height=0.12)
    assert weather.wind_at(2.0) == pytest.approx(5 * 4.87 / np.log(678 - 5.42), rel=0.002)


@pytest.mark.parametrize("arc", [(np.nan, np.nan), (300, 50)])
@pytest.mark.parametrize("speed", [0, 2, 5, 15])
def test_landed_water_and_losses_make_the_calm_volume(speed, arc):
    columns = {"arc_from": arc[0], "arc_to": arc[1]}
    windy = alone(Weather(speed, temperature=30, humidity=40), **columns).values
    lost = (7.63 * np.sqrt(0.6 * 4.243) + 1.62 * speed) / 100
    assert windy.min() >= 0
    assert windy.sum() == pytest.approx(
        (1 - lost) * alone(Weather(), **columns).values.sum(), rel=0.001
    )


def test_small_drops_bear_the_loss_but_never_more_than_they_hold():
    left = remaining_shares(np.array([0.2, 0.5, 1, 3]) / 1000, np.array([1.0, 4, 15, 20]), 0.25)
    assert left @ [1, 4, 15, 20] == pytest.approx(30)
    assert (left[0], left[3]) == pytest.approx((0, 1), abs=1e-6)
    assert (1 - left[1]) / (1 - left[2]) == pytest.approx(2**1.5379)


def test_a_dying_wind_gives_the_calm_pattern():
    assert spaced(Weather(0.01, air_losses=False)).cu == pytest.approx(84.30, abs=0.3)
    columns = {"arc_from": 20, "arc_to": 200, "pressure": 31.3}
    calm, still = (
        alone(each, 1.0, **columns).values for each in (Weather(), Weather(0.01, air_losses=False))
    )
    assert np.abs(still - calm).sum() < 0.04 * calm.sum()


def test_a_west_wind_moves_water_east_and_turning_it_turns_the_pattern():
    west, north = alone(Weather(5, 270)), alone(Weather(5, 0))
    assert centre(west)[0] > 1
    assert centre(west)[1] == pytest.approx(0, abs=0.01)
    assert np.abs(np.rot90(west.values, -1) - north.values).sum() < 0.01 * west.values.sum()
    assert centre(alone(Weather(5, 240), true_north=30)) == pytest.approx(centre(west), abs=0.01)


def test_the_pattern_has_no_rings_or_spokes():
    values = alone(Weather(4, 225), 0.25).values
    ripple = np.abs(np.diff(values, 2, axis=0)).sum() + np.abs(np.diff(values, 2, axis=1)).sum()
    assert ripple < 0.08 * values.sum()


def test_the_manuals_example_and_what_the_report_says_of_k1_and_k2():
    default = spaced(Weather(5, 225))
    assert default.cu == pytest.approx(48, abs=6)
    assert "defaults" in default.method
    assert spaced(Weather(5, 225, k1=0.34, k2=0.07)).cu > default.cu + 10


@pytest.mark.parametrize("planted", [(0.6, 0.1), (2.5, 0.35)])
def test_calibration_recovers_planted_coefficients(planted):
    weather = Weather(4, 200)
    grid = alone(replace(weather, k1=planted[0], k2=planted[1]), 0.25)
    x, y = np.meshgrid(grid.x[120:290:7], grid.y[120:290:7])
    rates = grid.values[120:290:7, 120:290:7].ravel() * np.random.default_rng(0).normal(
        1, 0.03, x.size
    )
    fit = calibrate(
        CATALOG.sprinklers[AGROS], 30, Cans(np.c_[x.ravel(), y.ravel()], rates), weather
    )
    assert fit.coefficients == pytest.approx(planted, abs=0.03)
    assert (fit.is_firm, fit.scale) == (True, pytest.approx(1, abs=0.02))


@pytest.mark.parametrize(
    "wrong", [{"wind_speed": 16}, {"humidity": 101}, {"humidity": -1}, {"k2": 1}]
)
def test_impossible_weather_is_refused_by_name(wrong):
    with pytest.raises(IrrigationError, match=next(iter(wrong)).upper()):
        Weather(**wrong)
