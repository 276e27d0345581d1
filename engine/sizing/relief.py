"""Standing pressures, and the regulators that let a high source feed cheaper pipe."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from .choices import Shelf
from .reaches import Reaches

_ALLOWANCE = 15.0  # [m] left above the need of what lies behind, for friction
_LEAST_SETTING = 5.0


def standing_heads(reaches: Reaches, source: float, gain: Array, setting: Array) -> Array:
    """The head in each reach while nothing flows."""
    head = np.full(len(reaches), source)
    for position in np.flatnonzero((gain != 0) | np.isfinite(setting)):
        inlet = head[reaches.tree.parent[position]] + gain[position]
        head[position : reaches.tree.stop[position]] = min(inlet, setting[position])
    return head


def relieving_settings(
    reaches: Reaches,
    shelf: Shelf,
    head: Array,
    need: Array,
    flow: Array,
    price: Array,
    velocity: float,
) -> Array:
    """Heads for new regulators on mains, where one saves more in pipe class than it costs."""
    tree, head = reaches.tree, head.copy()
    settings = np.full(len(reaches), np.inf)
    start_ground = reaches.ground[tree.parent]

    def cost(rows: slice, heads: Array) -> float:
        pressure = heads - reaches.deepest[rows]
        table = shelf.strong_enough(pressure)
        cheapest = np.where(
            shelf.passing(table, flow[rows], velocity), shelf.price[table], np.inf
        ).min(axis=1)
        # No class at all is worse than any regulator.
        return float(
            (cheapest * reaches.length[rows]).sum() + 1e6 * (pressure > shelf.rating.max()).sum()
        )

    lowered = np.maximum(need + _ALLOWANCE, start_ground + _LEAST_SETTING)
    starts = ~reaches.tied & ~(reaches.lateral & reaches.lateral[tree.parent]) & np.isfinite(price)
    for position in np.flatnonzero(starts & (lowered < head - _ALLOWANCE))[1 * starts[0] :]:
        rows = slice(position, tree.stop[position])
        too_high = head[position] - reaches.deepest[position] > shelf.rating.max()
        # Stay as far up as the ground lets a regulator do its whole job.
        early = lowered[position] > need[position] + _ALLOWANCE and not too_high
        if early or lowered[position] >= head[position] - _ALLOWANCE:
            continue
        if (
            reaches.lateral[position]
            and (head[rows] - reaches.deepest[rows]).max() <= shelf.rating.max()
        ):
            continue
        relieved = np.minimum(head[rows], lowered[position])
        if cost(rows, head[rows]) - cost(rows, relieved) > price[position]:
            settings[position] = start_ground[position] + np.ceil(
                lowered[position] - start_ground[position]
            )
            head[rows] = relieved
    return settings
