"""What valves and regulators cost for their flow, and fittings for their bore."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ..arrays import Array
from .equipment import Valve


def choose_valves(
    valves: Mapping[str, Valve], flows: Array, most_loss: float = np.inf
) -> tuple[Array, Array, Array]:
    """For each flow [m³/s]: the smallest valve for it, how many in parallel, and the cost."""

    def passes(valve: Valve) -> float:
        return min(valve.capacity, np.sqrt(most_loss / valve.resistance))

    ranked = sorted(valves.values(), key=lambda valve: (passes(valve), valve.price))
    capacity, price = np.array([(passes(valve), valve.price) for valve in ranked]).T
    chosen = np.minimum(np.searchsorted(capacity, np.abs(flows)), len(ranked) - 1)
    count = np.maximum(np.ceil(np.abs(flows) / capacity[chosen]), 1)
    return np.array([valve.name for valve in ranked], object)[chosen], count, count * price[chosen]


def pilot_valve_price(
    valves: Mapping[str, Valve], regulators: Mapping[str, Valve], flows: Array
) -> Array:
    """A valve that also holds a pressure is one body with a pilot: the dearer of the two."""
    return np.maximum(choose_valves(valves, flows)[2], choose_valves(regulators, flows)[2])


def pump_price(motor: float, is_submersible: bool) -> float:
    """An indicative price [euros] for a pump with its starter, by its motor [W]; no maker's list.

    >>> pump_price(7360, False), pump_price(7360, True)
    (1890.0, 2830.0)
    """
    return float(round((1.5 if is_submersible else 1.0) * (500 + 310 * (motor / 1000) ** 0.75), -1))


def fitting_price(bore: Array) -> Array:
    """An indicative price [euros] for a plastic tee of this bore [m]; no maker's list.

    >>> fitting_price(np.array([0.037, 0.1046])).tolist()
    [1.9, 16.9]
    """
    return np.round(1 + 14 * (bore / 0.1) ** 2.8, 1)
