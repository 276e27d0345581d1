"""The side of the field from which a tape and a square set everything out."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from shapely.geometry import Polygon
from shapely.geometry.polygon import orient

from ..arrays import Array
from ..geometry import coordinates, cross
from ..network import Network, Role
from .quantities import Units

_WIGGLE = 1.0  # [m] by which a digitised side may stray and still be straight
_SQUARE = np.radians(1.5)  # within which rows count as along a side, or square to it
_ASKEW = 0.3  # of its length that any other side counts for


@dataclass(frozen=True)
class Baseline:
    """From corner A to corner B, with its parcel on the left."""

    start: Array
    end: Array

    @property
    def length(self) -> float:
        return float(np.hypot(*(self.end - self.start)))

    def measure(self, xy: Array) -> Array:
        """[m] from A towards B, and square to the left of that."""
        ahead = (self.end - self.start) / self.length
        return np.stack([(xy - self.start) @ ahead, cross(ahead, xy - self.start)], axis=-1)


def find_baseline(network: Network, parcels: Sequence[Polygon]) -> Baseline | None:
    """A long straight side, and if possible one that the rows follow or are square to."""
    if not parcels:
        return None
    rings = [coordinates(orient(each.simplify(_WIGGLE)).exterior) for each in parcels]
    starts = np.concatenate([ring[:-1] for ring in rings])
    ends = np.concatenate([ring[1:] for ring in rings])
    pipes = network.pipes
    rows = pipes.is_dripline | (pipes.role == Role.LATERAL)
    spans = (network.nodes.xy[pipes.end[rows]] - network.nodes.xy[pipes.start[rows]]) @ (1, 1j)
    sides = (ends - starts) @ (1, 1j)
    # Four times an angle is the same for a direction and for those square to it.
    usual = (np.abs(spans) * np.exp(4j * np.angle(spans))).sum()
    is_square = np.abs(np.angle(np.exp(4j * np.angle(sides)) * np.conj(usual))) <= 4 * _SQUARE
    worth = (np.abs(sides) * np.where(is_square, 1, _ASKEW)).round(1)
    source = network.nodes.xy[network.nodes.is_source][0]
    best = np.lexsort((np.hypot(*(starts - source).T), -worth))[0]
    return Baseline(starts[best], ends[best])


def position(xy: Array, baseline: Baseline | None, units: Units) -> str:
    """Along and off the baseline; without one, the plan's own coordinates."""
    pair = units.convert(baseline.measure(xy), "length") if baseline else xy
    return "{:.1f}/{:.1f}".format(*(pair.round(1) + 0.0))
