"""Figures that judge how evenly water lands."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.ndimage import minimum_filter, uniform_filter

from ..arrays import Array
from ..errors import IrrigationError, require_positive
from ..language import tr
from .grid import Grid

ADEQUACIES = (10, 50, 90)


def christiansen_uniformity(values: Array) -> float:
    """CU [%] = 100 · (1 − mean absolute deviation / mean).

    >>> christiansen_uniformity(np.array([3.0, 5.0]))
    75.0
    """
    mean = values.mean(dtype=float)
    return float(100 * (1 - np.abs(values - mean).mean(dtype=float) / mean)) if mean else 0.0


def distribution_uniformity(values: Array, share: float = 0.25) -> float:
    """DU [%] = 100 · mean of the lowest share of the values / mean of all.

    >>> distribution_uniformity(np.array([2.0, 4.0, 5.0, 5.0]))
    50.0
    """
    count, mean = max(round(values.size * share), 1), values.mean(dtype=float)
    lowest = np.partition(values.ravel(), count - 1)[:count]
    return float(100 * lowest.mean(dtype=float) / mean) if mean else 0.0


def distribution_efficiency(values: Array, adequacy: Any) -> Array:
    """DE [%]: the least that the wettest `adequacy` % of the area gets, over the mean.

    >>> distribution_efficiency(np.arange(101.0), [10, 50, 90]).round(6).tolist()
    [180.0, 100.0, 20.0]
    """
    return (
        100
        * np.percentile(values, 100 - np.asarray(adequacy))
        / (values.mean(dtype=float) or np.inf)
    )


def allens_efficiency(cu: float, adequacy: float) -> float:
    """DE [%] from CU alone, for depths that are normally distributed.

    >>> round(allens_efficiency(86, 80), 1)
    85.3
    """
    return float(100 + np.polyval([-0.00186, 0.349, -24.9, 606], adequacy) * (1 - cu / 100))


@dataclass(frozen=True)
class Criteria:
    """Named as the Processing parameters are."""

    window: float = 3.0  # [m], the side of the square that the scheduling coefficient looks at
    soil_deficit: float | None = None  # [mm]
    run_time: float | None = None  # [h]

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            require_positive(name.upper(), value)
        if self.soil_deficit and not self.run_time:
            raise IrrigationError(tr("SOIL_DEFICIT needs a RUN_TIME."))


@dataclass(frozen=True)
class Budget:
    """What became of the discharge; NaN where that is not known."""

    discharged: float = np.nan  # [mm/h] over the judged area, overspray and losses included
    landed_share: float = np.nan  # of the discharge
    profile_share: float = 1.0  # of the discharge, that the calm profiles hold
    pressure_ratio: float = np.nan  # the least pressure over the mean


@dataclass(frozen=True)
class Indicators:
    """`figures` are named as the numeric outputs are, in % and mm/h; unknown ones are left out."""

    figures: dict[str, float]
    adequacy_curve: Array  # DE at 0, 1, … 100 % of the area
    driest: tuple[float, float] | None = None
    wettest: tuple[float, float] | None = None
    criteria: Criteria = Criteria()


def judge_values(values: Array, criteria: Criteria, budget: Budget) -> Indicators:
    """Of rates [mm/h] that each stand for an equal area."""
    curve, mean = distribution_efficiency(values, np.arange(101)), float(values.mean(dtype=float))
    cu, du, root = (
        christiansen_uniformity(values),
        distribution_uniformity(values),
        budget.pressure_ratio**0.5,
    )
    figures = {
        "CU": cu,
        "DU": du,
        "DU_HALF": distribution_uniformity(values, 0.5),
        "MIN_RATE": values.min(),
        "MEAN_RATE": mean,
        "MAX_RATE": values.max(),
        **{f"DE{share}": curve[share] for share in ADEQUACIES},
        "SYSTEM_CU": cu * (1 + root) / 2,
        "SYSTEM_DU": du * (1 + 3 * root) / 4,
        "DISCHARGE_EFFICIENCY": 100 * budget.landed_share,
    }
    # Budgets follow the solved discharge, which a measured profile does not hold exactly.
    applied = mean if np.isnan(budget.discharged) else budget.discharged
    low_quarter = du / 100 * mean / budget.profile_share
    figures["PELQ"] = 100 * low_quarter / (applied or np.nan)
    if criteria.soil_deficit and criteria.run_time and applied:
        most = criteria.soil_deficit / criteria.run_time
        stored = np.minimum(values / budget.profile_share, most).mean(dtype=float)
        figures |= {
            "APPLICATION_EFFICIENCY": 100 * stored / applied,
            "AELQ": 100 * min(low_quarter, most) / applied,
        }
    return Indicators(
        {name: float(value) for name, value in figures.items() if np.isfinite(value)},
        curve,
        criteria=criteria,
    )


def judge_grid(rate: Grid, criteria: Criteria, budget: Budget, repeats: bool = False) -> Indicators:
    """Of a raster [mm/h] with NaN outside. One that repeats is a tile of an endless grid."""
    inside = ~np.isnan(rate.values)
    found = judge_values(rate.values[inside], criteria, budget)
    side, mode = max(round(criteria.window / rate.cell_size), 1), "wrap" if repeats else "constant"
    whole = minimum_filter(inside, side, mode=mode)
    if not whole.any():
        return found
    means = np.where(whole, uniform_filter(np.nan_to_num(rate.values), side, mode=mode), np.nan)
    places = [np.unravel_index(pick(means), means.shape) for pick in (np.nanargmin, np.nanargmax)]
    shift = rate.cell_size / 2 * (side % 2 == 0)
    driest, wettest = (
        (float(rate.x[column] - shift), float(rate.y[row] + shift)) for row, column in places
    )
    least, mean = float(means[places[0]]), found.figures["MEAN_RATE"]
    scheduling = {"SC": mean / least} if least > 1e-4 * mean else {}
    return replace(found, figures={**found.figures, **scheduling}, driest=driest, wettest=wettest)
