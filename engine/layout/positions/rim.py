"""Places for part-circle sprinklers along a boundary."""

from __future__ import annotations

import numpy as np
from shapely.geometry import LineString, Polygon

from ...arrays import Array, members
from ...geometry import coordinates, inset, rings
from .spacing import Spacing

_CORNER = np.radians(45)


def rim_points(parcel: Polygon, spacing: Spacing, source: Array) -> Array:
    """Corners, and where the grid's rows and columns meet the boundary, in the grid's frame."""
    chosen = np.zeros((0, 2))
    for ring in rings(inset(parcel, spacing.rim)):
        run = np.r_[0, np.cumsum(np.hypot(*np.diff(ring, axis=0).T))]
        stations = _thinned(
            np.concatenate(
                [
                    _corners(ring, run, spacing),
                    _meetings(ring, run, 1, spacing.between),
                    _meetings(ring, run, 0, spacing.along),
                ]
            ),
            run[-1],
            spacing,
        )
        # A supply line needs room to leave the source.
        crowding = np.hypot(*(_at(ring, run, stations) - source).T) < 1.5 * spacing.margin
        for point in _at(ring, run, stations + 3 * spacing.margin * crowding):
            if np.hypot(*(chosen - point).T).min(initial=np.inf) > 0.3 * spacing.closest:
                chosen = np.r_[chosen, point[None]]
    return chosen


def _at(ring: Array, run: Array, stations: Array) -> Array:
    return np.transpose([np.interp(stations % run[-1], run, axis) for axis in ring.T])


def _corners(ring: Array, run: Array, spacing: Spacing) -> Array:
    """The stations of sharp turns, the sharpest first."""
    simple = coordinates(LineString(ring).simplify(0.1 * spacing.closest))
    east, north = np.diff(simple, axis=0).T
    headings = np.arctan2(east, north)
    turns = np.abs((headings - np.roll(headings, 1) + np.pi) % (2 * np.pi) - np.pi)
    sharp = [
        index for index in np.argsort(-turns.round(3), kind="stable") if turns[index] > _CORNER
    ]
    return run[[int(np.argmin(np.hypot(*(ring - simple[index]).T))) for index in sharp]]


def _meetings(ring: Array, run: Array, axis: int, step: float) -> Array:
    """Stations at which grid lines across an axis meet the ring at 45° or more."""
    start, end = ring[:-1, axis] / step, ring[1:, axis] / step
    first = np.ceil(np.minimum(start, end))
    steep = np.abs(end - start) * step >= 0.7 * np.diff(run)
    edge, rank = members(((np.ceil(np.maximum(start, end)) - first) * steep).astype(int))
    return run[edge] + (first[edge] + rank - start[edge]) / (end - start)[edge] * np.diff(run)[edge]


def _thinned(candidates: Array, length: float, spacing: Spacing) -> Array:
    """The earlier of any that crowd each other, and more where a gap is left."""
    kept = np.zeros(0)
    for station in candidates if len(candidates) else [0.0]:
        gaps = np.abs((kept - station + length / 2) % length - length / 2)
        if gaps.min(initial=np.inf) > 0.45 * spacing.closest:
            kept = np.r_[kept, station]
    kept = np.sort(kept)
    gaps = np.diff(kept, append=kept[0] + length)
    counts = np.ceil(gaps / (1.5 * max(spacing.along, spacing.between))).astype(int)
    gap, rank = members(counts)
    return kept[gap] + gaps[gap] * rank / counts[gap]
