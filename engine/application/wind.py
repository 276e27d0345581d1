"""A sprinkler's pattern in wind.

Each ring of the calm profile is given the drop size that lands there. The wind then moves that
water by as much as it moves the drop, so that the pattern tends to the measured one as it dies.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.interpolate import CubicSpline, PchipInterpolator
from scipy.ndimage import gaussian_filter
from scipy.optimize import brentq

from ..arrays import Array
from ..catalog.equipment import Emitter, Profile
from ..progress import Progress, advance
from ..units import MILLIMETRE
from .ballistics import Throw, fly
from .grid import Grid
from .overlap import Sprays, add_stamps
from .weather import Weather

_DIAMETERS = np.geomspace(0.2, 10, 26) * MILLIMETRE
_BEARINGS = np.linspace(0, np.pi, 19)
_RINGS, _RAYS, _SECTORS = 150, 1080, 72
_GUSTINESS = 0.1  # the blur, as a share of the mean drift
_KNOT_STEP = 2.5  # [m] between the pressures at which patterns are computed


def remaining_shares(diameter: Array, volume: Array, lost_share: float) -> Array:
    """What is left of each drop size, when small drops bear the loss as D^−1.5379."""
    if lost_share == 0:
        return np.ones(len(diameter))
    millimetres = diameter / MILLIMETRE
    # The loss fades out from 1.5 to 2 mm, since a step would draw a ring.
    burden = 1.8271 * millimetres**-1.5379 * np.sin(np.pi * np.clip(2 - millimetres, 0, 0.5)) ** 2
    burden = np.maximum(burden, 1e-9)  # large drops give what the small ones do not hold

    def excess(logarithm: float) -> float:
        return float(np.minimum(np.exp(logarithm) * burden, 1) @ volume / volume.sum() - lost_share)

    return 1 - np.minimum(np.exp(brentq(excess, -40, 25)) * burden, 1)


def patterns(
    model: Emitter, pressures: Array, riser: float, weather: Weather, true_north: float = 0.0
) -> Iterator[Pattern]:
    """One for each pressure. All their drops fly together, which costs little more than one set."""
    if model.profile is None:
        raise TypeError("profiles are checked beforehand")
    throw, ahead = Throw(model.jet, pressures[:, None, None], riser, weather), np.zeros(1)
    indoors = fly(replace(throw, riser=model.riser, weather=Weather()), _DIAMETERS[:, None], ahead)
    calm = fly(
        replace(throw, weather=replace(weather, wind_speed=None)), _DIAMETERS[:, None], ahead
    )
    drifts = (
        fly(throw, _DIAMETERS[:, None], _BEARINGS)
        - calm[..., :1] * np.c_[np.cos(_BEARINGS), np.sin(_BEARINGS)]
    )
    for pressure, reaches, drift in zip(pressures, indoors[:, :, 0, 0], drifts):
        yield Pattern(model.profile, pressure, reaches, drift, weather, true_north)


class Pattern:
    """The share of one sprinkler's landed water in each cell of a fine grid around it."""

    def __init__(
        self,
        profile: Profile,
        pressure: float,
        reaches: Array,
        drift: Array,
        weather: Weather,
        true_north: float,
    ) -> None:
        throw = profile.throw(pressure)
        radii = (np.arange(_RINGS) + 0.5) * throw / _RINGS
        volume = radii * np.interp(radii, profile.distances, profile.at(pressure))
        reaches = np.maximum.accumulate(reaches) + _DIAMETERS * 1e-3
        sizes = PchipInterpolator(reaches, np.log(_DIAMETERS))(
            np.clip(radii, reaches[0], reaches[-1])
        )
        volume *= remaining_shares(np.exp(sizes), volume, weather.lost_share)
        self._volume = volume / volume.sum() / _RAYS
        azimuths = (np.arange(_RAYS) + 0.5) * 2 * np.pi / _RAYS
        downwind = np.radians(weather.wind_direction + true_north + 180)
        along, across = _interpolated(drift, sizes, azimuths - downwind)
        self._x = (
            np.outer(radii, np.sin(azimuths)) + along * np.sin(downwind) + across * np.cos(downwind)
        )
        self._y = (
            np.outer(radii, np.cos(azimuths)) + along * np.cos(downwind) - across * np.sin(downwind)
        )
        self._blur = _GUSTINESS * float(np.hypot(along, across).sum(axis=1) @ self._volume)
        held = self._volume > 0
        ends = np.array([(each[held].min(), each[held].max()) for each in (self._x, self._y)])
        self.step = max(throw / 60, np.ptp(ends, axis=1).max() / 240)
        margin = 3 * self._blur + 3 * self.step
        self.x, self.y = (np.arange(low - margin, high + margin, self.step) for low, high in ends)

    def _deposit(self, sectors: int) -> Array:
        """Shares by [sector of the throw, y, x], spread linearly over the four nearest points."""
        width, height = len(self.x), len(self.y)
        column = np.clip((self._x - self.x[0]) / self.step, 0, width - 1.001)
        row = np.clip((self._y - self.y[0]) / self.step, 0, height - 1.001)
        index = (
            np.arange(_RAYS) * sectors // _RAYS * height + row.astype(int)
        ) * width + column.astype(int)
        east, north, shares = column % 1, row % 1, np.zeros(sectors * height * width)
        for offset, weight in (
            (0, (1 - east) * (1 - north)),
            (1, east * (1 - north)),
            (width, (1 - east) * north),
            (width + 1, east * north),
        ):
            shares += np.bincount(
                (index + offset).ravel(), (weight * self._volume[:, None]).ravel(), len(shares)
            )
        blur = np.hypot(self._blur / self.step, 0.4)
        return gaussian_filter(
            shares.reshape(sectors, height, width).astype(np.float32),
            (0, blur, blur),
            truncate=3,
            mode="constant",
        )

    @cached_property
    def whole(self) -> Array:
        return self._deposit(1)[0]

    @cached_property
    def _swept(self) -> Array:
        sectors = self._deposit(_SECTORS)
        return np.concatenate([sectors[:1] * 0, np.cumsum(sectors, axis=0)])

    def of_arc(self, middle: float, width: float) -> Array:
        """For water thrown within a sector, in degrees from the grid's north."""
        if width >= 360:
            return self.whole

        def up_to(degrees: float) -> Array:
            turns, within = divmod(degrees / 360 * _SECTORS, _SECTORS)
            sector, part = min(int(within), _SECTORS - 1), within % 1
            return (
                self._swept[sector] * (1 - part)
                + self._swept[sector + 1] * part
                + turns * self._swept[-1]
            )

        return np.maximum(up_to(middle + width / 2) - up_to(middle - width / 2), 0) * (360 / width)


def _interpolated(half: Array, sizes: Array, bearings: Array) -> tuple[Array, Array]:
    """The drift of each log size [row] at each bearing, downwind and across the wind."""
    half[:, [0, -1], 1] = 0
    whole = np.concatenate([half, half[:, -2::-1] * (1, -1)], axis=1)
    around = CubicSpline(np.linspace(0, 2 * np.pi, whole.shape[1]), whole, 1, "periodic")(bearings)
    weights = CubicSpline(np.log(_DIAMETERS), np.eye(len(_DIAMETERS)))(sizes)
    return weights @ around[..., 0], weights @ around[..., 1]


@dataclass(frozen=True)
class Wind:
    """Overlaps sprinklers of one model and riser in one weather."""

    model: Emitter
    riser: float
    weather: Weather
    true_north: float

    def overlap(self, grid: Grid, sprays: Sprays, progress: Progress = None) -> None:
        """Add the rates [m/s] to the grid. A pattern is linear in pressure between a few knots."""
        low, high, tests = sprays.pressure.min(), sprays.pressure.max(), sprays.profile.pressures
        knots = np.r_[low, tests[(tests > low) & (tests < high)], high]
        knots = np.unique(
            np.concatenate(
                [
                    np.linspace(a, b, int(np.ceil((b - a) / _KNOT_STEP)) + 1)
                    for a, b in zip(knots, knots[1:])
                ]
            )
        )
        for number, pattern in enumerate(
            patterns(self.model, knots, self.riser, self.weather, self.true_north)
        ):
            weights = np.interp(sprays.pressure, knots, knots == knots[number])
            for count, row in enumerate(np.flatnonzero(weights)):
                if count % 200 == 0:
                    advance(progress, number / len(knots))
                shares = pattern.of_arc(sprays.arc_middle[row], sprays.arc_width[row])
                _stamp(grid, pattern, shares, sprays.xy[row], weights[row] * sprays.volume[row])


def _stamp(grid: Grid, pattern: Pattern, shares: Array, xy: Array, volume: float) -> None:
    cell = grid.cell_size
    # Like the calm overlap: the rate at each cell's centre, or a mean where cells are large.
    split = int(np.ceil(cell / (5 * pattern.step)))
    row, strips = _sampled(shares[::-1], (grid.north - xy[1] - pattern.y[[-1, -2]]) / cell, split)
    column, turned = _sampled(strips.T, (xy[0] + pattern.x[:2] - grid.west) / cell, split)
    stamp = turned.T
    stamp *= volume / max(float(stamp.sum()) * cell**2, 1e-30)
    add_stamps(grid.values, stamp[None], np.array([row]), np.array([column]))


def _sampled(rows: Array, first_two: Array, split: int) -> tuple[int, Array]:
    """The first cell that evenly spaced rows reach, and the rows interpolated to each cell."""
    start, step, last = float(first_two[0]), float(first_two[1] - first_two[0]), len(rows) - 1
    first, count = math.floor(start), int(step * last) + 2
    places = ((first + (np.arange(count * split) + 0.5) / split - start) / step).clip(
        0, last - 1e-6
    )
    lower = places.astype(int)
    found = (
        rows[lower] + (rows[lower + 1] - rows[lower]) * (places - lower).astype(np.float32)[:, None]
    )
    found[(places == 0) | (places == last - 1e-6)] = 0
    return first, found.reshape(count, split, -1).sum(axis=1) if split > 1 else found
