"""The parallel lines of a grid, before they are cut into rows."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from shapely.geometry.base import BaseGeometry

from ...arrays import Array
from ...geometry import Frame, crossings


class Lines(NamedTuple):
    """Lines along the x of a frame."""

    frame: Frame
    levels: Array  # their y, rising
    stations: list[Array]  # the x of each one's sprinklers, rising


def stretches(shape: BaseGeometry, levels: Array) -> list[Array]:
    """For each level, the rows of [left, right] that lie inside a shape."""
    level, x = crossings(shape, levels + 1e-7)
    return [
        part.reshape(-1, 2)
        for part in np.split(x, np.searchsorted(level, np.arange(1, len(levels))))
    ]


def common(first: Array, second: Array) -> list[tuple[float, float]]:
    """What two sets of stretches share."""
    shared = [(max(a, c), min(b, d)) for a, b in first.tolist() for c, d in second.tolist()]
    return [(left, right) for left, right in shared if right > left]


def kept_from(phase: float, obstacle: float, period: float, margin: float) -> float:
    """Shift evenly spaced lines by the least that keeps them a margin from an obstacle."""
    gap = (phase - obstacle + period / 2) % period - period / 2
    return phase if abs(gap) >= margin else phase - gap + (margin if gap > -1e-3 else -margin)
