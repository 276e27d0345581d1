"""Static pressures, and the regulators that let a high source feed cheaper pipe."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from .choices import PipeSeries
from .reaches import Reaches

BURST_PRICE = 1e6  # of a reach that no class can stand, which is worse than any regulator

_ALLOWANCE = 15.0  # [m] left above the need of what lies behind, for friction
_LEAST_SETTING = 5.0


def static_heads(reaches: Reaches, source: float, gain: Array, setting: Array) -> Array:
    """The head in each reach while nothing flows."""
    head = np.full(len(reaches), source)
    for position in np.flatnonzero((gain != 0) | np.isfinite(setting)):
        inlet = head[reaches.tree.parent[position]] + gain[position]
        head[position : reaches.tree.stop[position]] = min(inlet, setting[position])
    return head


def relieving_settings(
    reaches: Reaches,
    series: PipeSeries,
    head: Array,
    need: Array,
    flow: Array,
    price: Array,
    velocity: Array,
) -> Array:
    """Heads for new regulators on mains, where one saves more in pipe class than it costs."""
    tree, unrelieved, head = reaches.tree, head, head.copy()
    settings = np.full(len(reaches), np.inf)
    start_ground = reaches.ground[tree.parent]
    strongest = series.working_pressure.max()

    def cost(rows: slice, heads: Array) -> float:
        pressure = heads - reaches.deepest[rows]
        table, allowed = series.offers(pressure, flow[rows], velocity[rows])
        cheapest = np.where(allowed, series.price[table], np.inf).min(axis=1)
        burst = (pressure > strongest).sum()
        return float((cheapest * reaches.length[rows]).sum() + BURST_PRICE * burst)

    lowered = np.maximum(need + _ALLOWANCE, start_ground + _LEAST_SETTING)
    starts = ~reaches.tied & ~(reaches.lateral & reaches.lateral[tree.parent]) & np.isfinite(price)
    for position in np.flatnonzero(starts & (lowered < head - _ALLOWANCE))[1 * starts[0] :]:
        rows = slice(position, tree.stop[position])
        too_high = head[position] - reaches.deepest[position] > strongest
        # Stay as far up as the ground lets a regulator do its whole job.
        early = lowered[position] > need[position] + _ALLOWANCE and not too_high
        if early or lowered[position] >= head[position] - _ALLOWANCE:
            continue
        if reaches.lateral[position] and (head[rows] - reaches.deepest[rows]).max() <= strongest:
            continue
        relieved = np.minimum(head[rows], lowered[position])
        if cost(rows, head[rows]) - cost(rows, relieved) > price[position]:
            settings[position] = start_ground[position] + np.ceil(
                lowered[position] - start_ground[position]
            )
            head[rows] = relieved

    def total(rows: slice) -> float:
        held = static_heads(reaches, np.inf, np.zeros(len(reaches)), settings)
        return cost(rows, np.minimum(unrelieved, held)[rows])

    # Each was placed as if it were the last, so one further down may have made it needless.
    placed = np.flatnonzero(np.isfinite(settings))
    for position in placed[placed + 1 < tree.stop[placed]].tolist():
        rows = slice(position, tree.stop[position])
        if np.isfinite(settings[rows][1:]).any():
            kept, with_it = settings[position], total(rows) + price[position]
            settings[position] = np.inf
            if total(rows) > with_it:
                settings[position] = kept
    return settings
