"""A quick, smooth stand-in for the rate map, with its gradient by each sprinkler's position."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d
from shapely.geometry import Polygon

from ...arrays import Array
from ...geometry import Frame, grid_mask

_CELLS_PER_THROW = 7.3  # no whole number, so that usual spacings do not beat with the cells
_TABLE_STEPS = 256
_ROUNDING = 0.05  # of the mean rate: deviations under this count as squares, to be smooth
_OVERSPRAY_WEIGHT = 0.05  # twenty points of overspray are as bad as one of CU


class Pattern(NamedTuple):
    """One sprinkler's rates against distance [m], at the design pressure."""

    distances: Array
    rates: Array


class Evenness:
    """Of like full circles on one parcel, in a frame of its own so that no CRS plays a part."""

    def __init__(self, parcel: Polygon, frame: Frame, pattern: Pattern) -> None:
        self.frame = frame
        throw = float(pattern.distances[-1])
        self.cell = throw / _CELLS_PER_THROW
        self.half = int(np.ceil(_CELLS_PER_THROW))
        local = frame.local_shape(parcel)
        low, high = np.reshape(local.bounds, (2, 2))
        border = 2 * self.half + 2
        self.corner = low - border * self.cell
        self.counts = np.ceil((high - low) / self.cell).astype(int) + 2 * border
        fine = [
            start + (np.arange(2 * count) - 0.5) * self.cell / 2
            for start, count in zip(self.corner, self.counts)
        ]
        cover = grid_mask(local, *fine).reshape(self.counts[1], 2, self.counts[0], 2)
        self.cover = cover.mean(axis=(1, 3)).ravel()
        self.step = 2 * throw / _TABLE_STEPS
        rates = np.interp(np.arange(_TABLE_STEPS) * self.step, *pattern, right=0)
        self.rates = uniform_filter1d(rates, max(round(self.cell / 2 / self.step), 1))
        self.slopes = np.diff(self.rates, append=0.0)

    def __call__(self, xy: Array) -> tuple[float, Array]:
        """1 − CU, rounded off, with a charge for overspray; and its gradient on the map."""
        place = (self.frame.local(xy) - self.corner) / self.cell
        centre = np.clip(np.rint(place).astype(int), self.half, self.counts - self.half - 1)
        window = np.arange(-self.half, self.half + 1)
        east, north = ((centre - place).T[:, :, None] + window) * self.cell
        distance = np.sqrt(east[:, None, :] ** 2 + north[:, :, None] ** 2) + 1e-9
        steps = np.minimum(distance / self.step, _TABLE_STEPS - 1)
        entry = steps.astype(np.intp)
        slope = self.slopes[entry]
        stamps = self.rates[entry] + slope * (steps - entry)
        columns, lines = centre.T[:, :, None] + window
        cells = lines[:, :, None] * self.counts[0] + columns[:, None, :]
        rate = np.bincount(cells.ravel(), stamps.ravel(), len(self.cover))
        area = max(self.cover.sum(), 1e-9)
        mean = max(rate @ self.cover / area, 1e-30)
        deviation = rate / mean - 1
        rounded = np.sqrt(deviation**2 + _ROUNDING**2)
        pull = self.cover * deviation / rounded
        by_rate = (pull - self.cover * (pull @ rate) / (mean * area)) / (mean * area)
        landed = rate.sum()
        by_rate -= _OVERSPRAY_WEIGHT * self.cover / landed
        loss = rounded @ self.cover / area + _OVERSPRAY_WEIGHT * (1 - mean * area / landed)
        outward = by_rate[cells] * slope / (self.step * distance)
        gradient = -np.c_[
            (outward.sum(axis=1) * east).sum(axis=1), (outward.sum(axis=2) * north).sum(axis=1)
        ]
        return float(loss), self.frame.world(gradient) - self.frame.origin
