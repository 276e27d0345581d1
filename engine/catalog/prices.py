"""What a valve or regulator costs for the flow that it must pass."""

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
