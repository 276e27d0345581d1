"""How long each zone runs, and whether the cycle fits the hours available."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree
from shapely.geometry import MultiPolygon, Polygon

from ..errors import IrrigationError, require_positive
from ..geometry import grid_mask
from ..hydraulics import Solution
from ..language import tr
from ..units import HOUR, MILLIMETRE

_SAMPLES = 200_000


@dataclass(frozen=True)
class Watering:
    """Named as the Processing parameters are."""

    gross_depth: float | None = None  # [mm] in one irrigation
    daily_need: float | None = None  # [mm] gross
    hours_available: float = 24.0  # in a day; for the whole cycle where no daily need is given

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            require_positive(name.upper(), value)
        if self.daily_need and self.hours_available > 24:
            raise IrrigationError(tr("With a DAILY_NEED, HOURS_AVAILABLE is per day: 24 at most."))


@dataclass(frozen=True)
class Schedule:
    """In SI. The lists follow the solution's runs."""

    depth: float
    areas: list[float]
    times: list[float]
    available: float

    @property
    def cycle(self) -> float:
        return sum(self.times)

    @property
    def fits(self) -> bool:
        return self.cycle <= self.available


def plan_schedule(
    solution: Solution, parcels: Sequence[Polygon], watering: Watering
) -> Schedule | None:
    """Each zone's discharge gives the depth to the ground nearest its emitters."""
    depth = watering.gross_depth or watering.daily_need
    if depth is None:
        return None
    whole, nodes = MultiPolygon(parcels), solution.detail.network.nodes
    west, south, east, north = whole.bounds
    step = max(np.sqrt(whole.area / _SAMPLES), np.sqrt((east - west) * (north - south) / 2e7))
    x, y = np.arange(west + step / 2, east, step), np.arange(south + step / 2, north, step)
    row, column = np.nonzero(grid_mask(whole, x, y))
    emitters = np.flatnonzero(nodes.is_emitter)
    nearest = emitters[cKDTree(nodes.xy[emitters]).query(np.c_[x[column], y[row]])[1]]
    ground = np.bincount(nearest, minlength=len(nodes)) * whole.area / len(nearest)
    runs = solution.detail.runs
    shares = np.bincount(
        np.concatenate([run.nodes[run.running] for run in runs]), minlength=len(nodes)
    )
    areas = [float((ground / np.maximum(shares, 1))[run.nodes[run.running]].sum()) for run in runs]
    flows = [run.discharge[run.running & nodes.is_emitter[run.nodes]].sum() for run in runs]
    times = [
        float(depth * MILLIMETRE * area / flow) if flow else np.inf
        for area, flow in zip(areas, flows)
    ]
    days = depth / (watering.daily_need or depth)
    return Schedule(depth * MILLIMETRE, areas, times, watering.hours_available * HOUR * days)
