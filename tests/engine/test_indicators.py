"""Indicators, against published values and a ramp that can be worked by hand."""

import numpy as np
import pytest

from irrigation_designer.engine.application import Criteria, Grid, RateOptions
from irrigation_designer.engine.application.endless import SpacingTest, run_spacing_test
from irrigation_designer.engine.application.indicators import Budget, judge_grid
from irrigation_designer.engine.catalog import load_catalog
from support.data import data_rows
from support.networks import AGROS


def spacing(*arguments, sprinkler=AGROS, **options):
    return run_spacing_test(
        SpacingTest(sprinkler, *arguments, **options), load_catalog(), RateOptions(0.1)
    )[0]


@pytest.mark.parametrize(
    ("head", "grid", "expected"),
    [
        (30, (15, 20), (4.269, 84.30, 73.61, 120.6, 100.0, 69.8)),
        (35, (12, 12), (9.419, 89.06, 85.34, 111.5, 97.7, 85.9)),
        (35, (18, 18), (4.186, 84.22, 77.94, 121.9, 98.5, 76.9)),
        (15, (12, 12), (6.724, 82.03, 67.44, 122.6, 103.9, 62.4)),
        (35, (15, 13, "triangular"), (6.956, 90.36, 83.39, 111.8, 103.0, 83.0)),
    ],
)
def test_published_endless_grids(head, grid, expected):
    figures = spacing(*grid, pressures=(head,)).figures
    assert [
        figures[name] for name in ("MEAN_RATE", "CU", "DU", "DE10", "DE50", "DE90")
    ] == pytest.approx(expected, rel=0.0012)


def test_patterns_agree_where_they_coincide():
    assert spacing(15, 13, "offset", offset=7.5).cu == spacing(15, 13, "triangular").cu
    assert spacing(15, 40, "single-row").cu == pytest.approx(spacing(15, 40).cu, abs=0.01)
    assert spacing(15, 20, pressures=(30,) * 4).cu == pytest.approx(84.30, abs=0.02)
    assert spacing(12.19, 18.29).mean_rate == pytest.approx(9.419 * 144 / 12.19 / 18.29, rel=0.001)


def test_four_pressures_wet_their_own_corners():
    found = spacing(15, 20, pressures=(15, 35, 35, 55))
    values = found.rate.values
    assert values[:60, -60:].mean() > 1.5 * values[-60:, :60].mean()
    assert found.figures["SYSTEM_CU"] == pytest.approx(found.cu * (1 + (15 / 35) ** 0.5) / 2)


def test_a_ramp_from_5_to_15():
    grid = Grid(np.tile(5 + (np.arange(100) + 0.5) / 10, (20, 1)), 0, 20, 1.0)
    found = judge_grid(grid, Criteria(10, soil_deficit=20, run_time=2), Budget(12.5, 0.8))
    expected = {
        "CU": 75, "DU": 62.5, "DU_HALF": 75, "DE10": 139.6, "DE90": 60.4, "SC": 10 / 5.5,
        "DISCHARGE_EFFICIENCY": 80, "APPLICATION_EFFICIENCY": 70, "AELQ": 50, "PELQ": 50,
    }  # fmt: skip
    assert {name: found.figures[name] for name in expected} == pytest.approx(expected)
    assert (found.driest[0], found.wettest[0]) == (5, 95)


def test_the_nelson_estimates_give_their_labels_and_say_that_they_are_estimates():
    for row in data_rows("equipment/sprinklers_nelson.csv"):
        name = f"Nelson {row['model']} ({row['nozzle']})"
        head, radius = float(row["label_bar"]) * 10.197, float(row["label_radius_m"])
        found = spacing(radius, radius, sprinkler=name, pressures=(head,))
        assert found.mean_rate * radius**2 / 1000 == pytest.approx(
            float(row["label_flow_m3h"]), rel=0.02
        )
        assert "estimate" in found.notes[0]
