"""Figures that judge how evenly water lands."""

from __future__ import annotations

import numpy as np

from ..arrays import Array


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
