"""What valves and regulators cost for their flow, and fittings for their bore."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ..arrays import Array
from .equipment import Valve


def choose_valves(valves: Mapping[str, Valve], flows: Array) -> tuple[Array, Array, Array]:
    """For each flow [m³/s]: the smallest valve for it, how many in parallel, and the cost."""
    ranked = sorted(valves.values(), key=lambda valve: valve.capacity)
    capacity, price = np.array([(valve.capacity, valve.price) for valve in ranked]).T
    chosen = np.minimum(np.searchsorted(capacity, np.abs(flows)), len(ranked) - 1)
    count = np.maximum(np.ceil(np.abs(flows) / capacity[chosen]), 1)
    return np.array([valve.name for valve in ranked], object)[chosen], count, count * price[chosen]


def fitting_price(bore: Array) -> Array:
    """An indicative price [euros] for a plastic tee of this bore [m]; no maker's list.

    >>> fitting_price(np.array([0.037, 0.1046])).tolist()
    [1.9, 16.9]
    """
    return np.round(1 + 14 * (bore / 0.1) ** 2.8, 1)
