"""The ground's profiles across a parcel, as straight pieces with crests and seams between them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from shapely.geometry import Polygon

from ...arrays import Array
from ...errors import IrrigationError, place
from ...geometry import Frame, grid_mask
from ...language import tr
from ...terrain import Terrain

NOTABLE_RELIEF = 1.0  # [m]; a smaller hump moves a sprinkler's discharge by about 1 %
_STATIONS = 40
_SAMPLES = 3000


@dataclass(frozen=True)
class GroundProfile:
    """Heights along one direction, with the ground's trend across it taken out."""

    stations: Array  # [m] in the frame
    heights: Array
    breaks: Array  # indices at which the straight pieces meet, both ends included
    crests: tuple[float, ...]  # stations
    seams: tuple[float, ...]

    @property
    def relief(self) -> float:
        return float(np.ptp(self.heights))

    def height_at(self, station: float) -> float:
        return float(np.interp(station, self.stations, self.heights))


@dataclass(frozen=True)
class Survey:
    """A parcel's ground in one frame, as the sum of a profile along x and one along y."""

    frame: Frame
    across: GroundProfile
    along: GroundProfile
    misfit: float  # root mean square [m] of what the two profiles leave unexplained


def sample_ground(terrain: Terrain, parcel: Polygon, frame: Frame) -> tuple[Array, Array]:
    """Evenly spread points of a parcel, and their heights."""
    local = frame.local_shape(parcel)
    step = np.sqrt(parcel.area / _SAMPLES)
    x, y = (
        low + (np.arange(count) + 0.5) * (high - low) / count
        for low, high in np.reshape(local.bounds, (2, 2)).T
        for count in [int(np.clip((high - low) / step, 3, 1000))]
    )
    row, column = np.nonzero(grid_mask(local, x, y))
    points = np.r_[frame.world(np.c_[x[column], y[row]]), parcel.representative_point().coords]
    heights = terrain.sample(points)
    known = ~np.isnan(heights)
    if known.mean() < 0.5:
        first = points[~known][0]
        raise IrrigationError(
            tr(
                "The DEM gives no height for {0:.0%} of the parcel around {1}: {2}",
                1 - known.mean(),
                place(first),
                terrain.why_unknown(first),
            )
        )
    return points[known], heights[known]


def survey(points: Array, heights: Array, frame: Frame) -> Survey:
    """Fit both profiles together, so that a parcel's outline cannot pass for a bend in them."""
    local = frame.local(points)
    stations = [np.linspace(axis.min(), axis.max() + 1e-6, _STATIONS) for axis in local.T]
    design = np.zeros((len(points), 2 * _STATIONS))
    for number, (axis, knots) in enumerate(zip(local.T, stations)):
        position = np.interp(axis, knots, np.arange(_STATIONS))
        lower = np.minimum(position.astype(int), _STATIONS - 2)
        rows, columns = np.arange(len(points)), lower + number * _STATIONS
        design[rows, columns], design[rows, columns + 1] = 1 - position + lower, position - lower
    # A light penalty on bending bridges stations that no sample falls near.
    bending = np.kron(np.eye(2), np.diff(np.eye(_STATIONS), 2, axis=0))
    normal = design.T @ design + 2.0 * bending.T @ bending + 1e-8 * np.eye(2 * _STATIONS)
    fitted = np.linalg.solve(normal, design.T @ (heights - heights.mean()))
    misfit = float(np.std(design @ fitted - heights))
    across, along = (
        _profile(knots, values - values.mean() + heights.mean())
        for knots, values in zip(stations, fitted.reshape(2, -1))
    )
    return Survey(frame, across, along, misfit)


def straight_pieces(stations: Array, heights: Array) -> Array:
    """USUKU's split: from each break, the next lies where length × R² of a line is greatest."""
    breaks = [0]
    while breaks[-1] < len(stations) - 1:
        x, z = (values[breaks[-1] :] - values[breaks[-1]] for values in (stations, heights))
        count = np.arange(1, len(x) + 1)

        def spread(first: Array, second: Array, count: Array = count) -> Array:
            return np.cumsum(first * second) - np.cumsum(first) * np.cumsum(second) / count

        # The small term lets a level stretch, whose R² is 0/0, count as straight.
        level = 1e-4 * count
        fit = (spread(x, z)[1:] ** 2 / spread(x, x)[1:] + level[1:]) / (spread(z, z) + level)[1:]
        breaks.append(breaks[-1] + 1 + int(np.argmax(x[1:] * fit)))
    return np.array(breaks)


def _profile(stations: Array, heights: Array) -> GroundProfile:
    breaks = straight_pieces(stations, heights)
    # A piece runs on a little past its bend, so the turning points are sought within the pieces.
    candidates = sorted(
        {*breaks}
        | {
            a + int(pick(heights[a : b + 1]))
            for a, b in zip(breaks, breaks[1:])
            for pick in (np.argmin, np.argmax)
        }
    )
    crests, seams = [], []
    top = bottom = trend = 0
    # On a long slope, a low hump near one end is only its shoulder.
    notable = max(NOTABLE_RELIEF, 0.25 * np.ptp(heights))
    for index in candidates:
        top = index if heights[index] > heights[top] else top
        bottom = index if heights[index] < heights[bottom] else bottom
        if trend >= 0 and heights[top] - heights[index] >= notable:
            crests += [_summit(stations, heights, top)] if trend else []
            trend, bottom = -1, index
        elif trend <= 0 and heights[index] - heights[bottom] >= notable:
            seams += [_summit(stations, -heights, bottom)] if trend else []
            trend, top = 1, index
    return GroundProfile(stations, heights, breaks, tuple(crests), tuple(seams))


def _summit(stations: Array, heights: Array, index: int) -> float:
    """The top of the parabola through a station and its neighbours."""
    before, here, after = heights[index - 1 : index + 2]
    shift = 0.5 * (after - before) / max(2 * here - before - after, 1e-9)
    return float(stations[index] + np.clip(shift, -1, 1) * (stations[1] - stations[0]))
