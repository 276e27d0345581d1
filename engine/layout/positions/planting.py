"""Rows of emitters, as the steps after the positions take them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from shapely.geometry import Polygon

from ...arrays import Array
from ...geometry import Frame, points_along, stretch_of
from .spacing import Spacing

_END_GAP = 0.2  # [m] that a dripline stops short, clear of the next on its row
# [m] more at a cut. Two end gaps alone are just the way from a manifold to the main beside it,
# which would then run through the end of the other dripline.
_CUT_GAP = 0.03
_SHORTEST_DRIPLINE = 3.0  # [m]; a shorter one is not worth its connector


@dataclass(frozen=True)
class Spur:
    """A sprinkler off its row, on a short pipe from the row's lateral or from another spur."""

    root: float  # the station at which its water leaves the row
    line: Array  # which ends at the sprinkler
    scale: float


@dataclass(frozen=True)
class Row:
    """An unbroken line on which a lateral may lie. Stations are the x of its patch's frame."""

    path: Array  # on the map
    run: Array  # the station of each vertex
    stations: Array  # of its sprinklers, or of its dripline's two ends
    scales: Array  # each sprinkler's nozzle, as a share of the model's
    spurs: tuple[Spur, ...] = ()

    @classmethod
    def straight(
        cls, frame: Frame, level: float, left: float, right: float, stations: Array
    ) -> Row:
        """At one y of a frame."""
        path = frame.world(np.array([[left, level], [right, level]]))
        return cls(path, np.array([left, right]), stations, np.ones(len(stations)))

    def at(self, stations: Any) -> Array:
        """Positions on the map."""
        return points_along(self.path, self.run, stations)

    def stretch(self, begin: float, finish: float) -> Array:
        """The line from one station to another."""
        return stretch_of(self.path, self.run, begin, finish)

    @cached_property
    def points(self) -> Array:
        """Its stations on the map."""
        return self.at(self.stations)

    def sprinklers(self) -> Array:
        """With those on its spurs."""
        return np.concatenate([self.points, *(spur.line[-1:] for spur in self.spurs)])

    def beyond(self, station: float, side: float, spacing: Spacing) -> Row | None:
        """Its `part` above a station if `side` is positive, or else below it."""
        if side > 0:
            return self.part(station, np.inf, spacing)
        return self.part(-np.inf, station, spacing)

    def severed(self, low: float, high: float, spacing: Spacing) -> Row | None:
        """Its `part`, drawn back from each cut, so that no two parts can be fed at one place."""
        if spacing.is_drip:
            return self.part(low + _CUT_GAP, high - _CUT_GAP, spacing)
        part = self.part(low, high, spacing)
        if part is None:
            return None
        first, last = part.stations[[0, -1]]
        low = min(low + spacing.margin, (low + first) / 2)
        high = max(high - spacing.margin, (high + last) / 2)
        return self.part(low, high, spacing)

    def part(self, low: float, high: float, spacing: Spacing) -> Row | None:
        """What lies between two stations; None if no emitter does."""
        low = max(low, self.run[0])
        high = min(high, self.run[-1])
        if spacing.is_drip:
            stations = dripline_ends(low, high, spacing)
            scales = np.ones(len(stations))
        else:
            kept = (self.stations >= low - 1e-9) & (self.stations <= high + 1e-9)
            stations = self.stations[kept]
            scales = self.scales[kept]
        if not stations.size:
            return None
        run = np.r_[low, self.run[(self.run > low) & (self.run < high)], high]
        spurs = tuple(spur for spur in self.spurs if low - 1e-9 <= spur.root <= high + 1e-9)
        return Row(self.at(run), run, stations, scales, spurs)


@dataclass(frozen=True)
class Patch:
    """Rows that run side by side, along the x of one frame."""

    frame: Frame
    rows: tuple[Row, ...]
    guide: Array | None = None  # the line that the pipe across them has to follow


@dataclass(frozen=True)
class Planting:
    """Where a parcel's emitters stand."""

    parcel: Polygon
    patches: tuple[Patch, ...]
    strays: Array  # sprinklers on the boundary that no row reaches
    stray_scales: Array

    @classmethod
    def of(cls, parcel: Polygon, patches: list[Patch], strays: Array | None = None) -> Planting:
        """Without the patches that are empty."""
        strays = np.zeros((0, 2)) if strays is None else strays
        planted = tuple(patch for patch in patches if patch.rows)
        return cls(parcel, planted, strays, np.ones(len(strays)))

    @property
    def rows(self) -> list[Row]:
        return [row for patch in self.patches for row in patch.rows]

    def sprinklers(self) -> Array:
        return np.concatenate([*(row.points for row in self.rows), self.strays])

    def with_nozzles(self, scales: Array) -> Planting:
        """With a scale for each of `sprinklers`."""
        own = iter(np.split(scales, np.cumsum([len(row.stations) for row in self.rows])))
        patches = tuple(
            replace(patch, rows=tuple(replace(row, scales=next(own)) for row in patch.rows))
            for patch in self.patches
        )
        return replace(self, patches=patches, stray_scales=next(own))


def dripline_ends(low: float, high: float, spacing: Spacing) -> Array:
    """The stations of the dripline on a stretch of row; none if that is too short."""
    if high - low <= max(_SHORTEST_DRIPLINE, 4 * spacing.along):
        return np.zeros(0)
    return np.array([low + _END_GAP, high - _END_GAP])


def crossing_station(row: Row, frame: Frame, line: Array) -> float:
    """Where a line across the rows, carried on past its ends, meets a row or its extension."""
    local = frame.local(line)
    x, y = local[np.argsort(local[:, 1], kind="stable")].T
    station = float(x.mean())
    for _ in range(1 if len(row.run) == 2 else 3):  # a row that bends has no one y
        station = float(np.interp(frame.local(row.at(station))[1], y, x))
    return station
