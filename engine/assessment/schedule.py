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

DAY = 24 * HOUR
SPARE_SHARE = 0.1  # of the hours, which a system leaves free for repairs and hot days
_SAMPLES = 200_000


@dataclass(frozen=True)
class Watering:
    """Named as the Processing parameters are."""

    gross_depth: float | None = None  # [mm] in one irrigation
    daily_need: float | None = None  # [mm] gross
    hours_available: float = 24.0  # in a day; for the whole cycle where no daily need is given
    assumed: tuple[str, ...] = ()  # those of the names above that the scope filled in

    def __post_init__(self) -> None:
        for name in ("gross_depth", "daily_need", "hours_available"):
            require_positive(name.upper(), getattr(self, name))
        if not self.daily_need or self.hours_available * HOUR <= DAY:
            return
        if "daily_need" in self.assumed:
            raise IrrigationError(
                tr(
                    "For a whole system, HOURS_AVAILABLE is per day: 24 at most. The days between "
                    "irrigations are GROSS_DEPTH over DAILY_NEED, which is {0:g} mm if left empty.",
                    self.daily_need,
                )
            )
        raise IrrigationError(tr("With a DAILY_NEED, HOURS_AVAILABLE is per day: 24 at most."))

    @property
    def depth(self) -> float | None:
        """[mm] in one irrigation, if that is known."""
        return self.gross_depth or self.daily_need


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
    def volume(self) -> float:
        """Of one irrigation."""
        return self.depth * sum(self.areas)

    @property
    def fits(self) -> bool:
        return self.cycle <= self.available


def plan_schedule(
    solution: Solution, parcels: Sequence[Polygon], watering: Watering, alike: bool = False
) -> Schedule | None:
    """Each zone's discharge gives the depth to the ground nearest its emitters.

    alike: zones with one kind of emitter run equally long, so that every plant gets the same, and
    the overlap is the one that was mapped.
    """
    depth = watering.depth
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
    for index, run in enumerate(runs):
        running = run.nodes[run.running]
        if running.size and not nodes.is_emitter[running].any():  # outlets water no ground
            times[index] = 0.0
    if alike and np.isfinite(times).all() and len(np.unique(nodes.kind[emitters])) == 1:
        volume = depth * MILLIMETRE * sum(areas)
        times = [float(volume / sum(flows)) if flow else 0.0 for flow in flows]
    days = depth / (watering.daily_need or depth)
    return Schedule(depth * MILLIMETRE, areas, times, watering.hours_available * HOUR * days)
