"""Fit a grid of full circles to a parcel, so that no side is left with a dry stripe.

The sprinklers on a lateral stay evenly spaced, and so do the inner laterals. Their counts are the
least that keep to the spacings; steps and ends then slide to where the water lands most evenly.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize
from shapely.geometry import Point, Polygon
from shapely.geometry.base import BaseGeometry

from ...arrays import Array, members
from ...geometry import Frame, inset
from .evenness import Evenness, Pattern
from .lines import Lines, kept_from, stretches
from .placement import Placement
from .spacing import Spacing

WIDEST_EDGE = 0.5  # of a spacing: the most between the fence and the outer sprinklers
_USUAL_EDGE = 0.25  # the same, from which the sliding starts
_LEAST_STEP = 0.55  # of a spacing
_MOST_TUCK = 0.4  # of a spacing: a narrower outer gap makes up for the missing row beyond the fence
_TAPE_STEP = 0.1  # [m] to which steps are rounded, so that they can be measured out
_SLIDES = 12  # iterations; more gain under a tenth of a point of CU
_FENCE_STIFFNESS = 1.0  # per m² that an end lies outside, against a sprinkler's worth of CU


@dataclass(frozen=True)
class _Series:
    """Evenly spaced points within each of some stretches."""

    low: Array
    high: Array
    count: Array
    middle: Array
    step: Array
    limit: float

    @classmethod
    def on(cls, spans: Array, limit: float, edge: float, margin: float) -> _Series:
        """The fewest that leave no more than `edge` at the fence, `margin` beyond the spans."""
        low, high = spans.T
        length = high - low + 2 * margin
        count = np.maximum(np.ceil((length - 2 * edge) / limit - 1e-6), 0).astype(int) + 1
        reach = np.minimum(length - 2 * min(_USUAL_EDGE * limit, edge), high - low)
        step = np.clip(reach / np.maximum(count - 1, 1), 0, limit)
        return cls(low, high, count, (low + high) / 2, step, limit)

    @property
    def arms(self) -> Array:
        """Steps from each middle to its outer points."""
        return (self.count - 1) / 2

    def offsets(self) -> tuple[Array, Array]:
        """Each point's stretch, and its steps from that one's middle."""
        owner, rank = members(self.count)
        return owner, rank - self.arms[owner]

    def points(self) -> Array:
        owner, offset = self.offsets()
        return self.middle[owner] + self.step[owner] * offset

    def values(self) -> Array:
        """What the sliding varies [m]: the middles, and how far the ends lie from them."""
        return np.r_[self.middle, self.step * self.arms]

    def bounds(self) -> Array:
        widest = np.minimum(self.limit * self.arms, (self.high - self.low) / 2)
        narrowest = np.minimum(_LEAST_STEP * self.limit * self.arms, widest)
        return np.c_[np.r_[self.low, narrowest], np.r_[self.high, widest]]

    def with_values(self, values: Array) -> _Series:
        middle, half = values.reshape(2, -1)
        return replace(self, middle=middle, step=half / np.maximum(self.arms, 0.5))

    def outside(self) -> tuple[Array, Array]:
        """[m] by which the first and the last points lie outside their stretches."""
        half = self.step * self.arms
        return np.maximum(self.low - self.middle + half, 0), np.maximum(
            self.middle + half - self.high, 0
        )

    def strain(self, by_point: Array) -> tuple[float, Array]:
        """The charge for ends outside their stretch, and the whole gradient by `values`."""
        owner, offset = self.offsets()
        under, over = self.outside()
        by_middle = np.bincount(owner, by_point) + 2 * _FENCE_STIFFNESS * (over - under)
        by_half = np.bincount(owner, by_point * offset) / np.maximum(self.arms, 0.5)
        by_half += 2 * _FENCE_STIFFNESS * (over + under)
        return _FENCE_STIFFNESS * float(under @ under + over @ over), np.r_[by_middle, by_half]

    def settled(self) -> _Series:
        """With round steps, and every point within its stretch."""
        most = np.minimum(self.limit, (self.high - self.low) / np.maximum(self.count - 1, 1))
        steps = np.minimum(np.round(self.step / _TAPE_STEP), np.floor(most / _TAPE_STEP + 1e-6))
        half = steps * _TAPE_STEP * self.arms
        middle = np.clip(self.middle, self.low + half, self.high - half)
        return replace(self, middle=middle, step=steps * _TAPE_STEP)


@dataclass(frozen=True)
class _Levels:
    """The laterals across an area: evenly spaced, but for the two outer gaps, which may be less."""

    even: _Series  # of one stretch
    tucks: Array  # [m] by which the first and the last lie nearer their neighbours

    @property
    def count(self) -> int:
        return int(self.even.count[0])

    def points(self) -> Array:
        levels = self.even.points()
        levels[[0, -1]] += self.tucks * (1, -1)
        return levels

    def values(self) -> Array:
        return np.r_[self.even.values(), self.tucks]

    def bounds(self) -> Array:
        most = _MOST_TUCK * self.even.limit * (self.count > 2)
        even = self.even.bounds()
        even[1, 1] = min(even[1, 1] + most, self.even.limit * self.even.arms[0])
        return np.r_[even, [[0, most]] * 2]

    def with_values(self, values: Array) -> _Levels:
        return _Levels(self.even.with_values(values[:2]), values[2:])

    def strain(self, by_point: Array) -> tuple[float, Array]:
        charge, slopes = self._widened().strain(by_point)
        under, over = self._widened().outside()
        by_tuck = by_point[[0, -1]] * (1, -1) - 2 * _FENCE_STIFFNESS * np.r_[under, over]
        return charge, np.r_[slopes, by_tuck]

    def settled(self) -> _Levels:
        tucks = np.ceil(self.tucks / _TAPE_STEP - 0.01) * _TAPE_STEP
        even = replace(self, tucks=tucks)._widened().settled()
        return _Levels(replace(even, low=self.even.low, high=self.even.high), tucks)

    def _widened(self) -> _Series:
        """The even series, with the room that the tucks give its ends."""
        return replace(
            self.even, low=self.even.low - self.tucks[0], high=self.even.high + self.tucks[1]
        )


@dataclass(frozen=True)
class _Grid:
    """The laterals across one area, and the sprinklers along them."""

    frame: Frame
    across: _Levels
    along: _Series
    line: Array  # the lateral of each stretch of `along`

    def sprinklers(self) -> Array:
        levels = self.across.points()[np.repeat(self.line, self.along.count)]
        return self.frame.world(np.c_[self.along.points(), levels])

    def lines(self) -> Lines:
        levels = self.across.points()
        line = np.repeat(self.line, self.along.count)
        cuts = np.searchsorted(line, np.arange(1, len(levels)))
        return Lines(self.frame, levels, np.split(self.along.points(), cuts))


def fit_lines(
    parcel: Polygon,
    frames: Sequence[Frame],
    areas: Sequence[BaseGeometry],
    spacing: Spacing,
    placement: Placement,
    source: Array,
    pattern: Pattern | None,
) -> list[Lines]:
    """A grid for each area of a parcel, in its frame.

    The placement's offsets bring the outer sprinklers nearer the fence than `WIDEST_EDGE`.
    """
    inner = inset(parcel, spacing.border)
    shapes = [frame.local_shape(area.intersection(inner)) for frame, area in zip(frames, areas)]
    edge = max(WIDEST_EDGE - placement.between, 0) * spacing.between
    grids = {
        number: _planted(frame, shape, _across(shape, edge, spacing), spacing, placement)
        for number, (frame, shape) in enumerate(zip(frames, shapes))
        if shape.area > 0
    }
    grids = {number: grid for number, grid in grids.items() if len(grid.line)}
    evenness = Evenness(parcel, frames[0], pattern) if pattern and grids else None
    if evenness:
        grids = _slid(grids, evenness, True)
    is_near = parcel.distance(Point(source)) < spacing.margin
    for number, grid in list(grids.items()):
        across = grid.across.settled()
        if is_near:
            across = _off_the_source(across, grid.frame.local(source)[1], spacing)
        # Moved laterals meet the fence elsewhere, so their sprinklers are counted again.
        again = _planted(grid.frame, shapes[number], across, spacing, placement)
        grids[number] = again
        if not len(again.line):
            del grids[number]
    if evenness and grids:
        grids = _slid(grids, evenness, False)
    return [
        replace(grids[number], along=grids[number].along.settled()).lines()
        if number in grids
        else Lines(frame, np.zeros(0), [])
        for number, frame in enumerate(frames)
    ]


def _across(shape: BaseGeometry, edge: float, spacing: Spacing) -> _Levels:
    _, south, _, north = shape.bounds
    span = np.array([[south + 1e-3, north - 1e-3]])
    even = _Series.on(span, spacing.between, max(edge, spacing.border), spacing.border)
    return _Levels(even, np.zeros(2))


def _off_the_source(across: _Levels, level: float, spacing: Spacing) -> _Levels:
    """No lateral may run through the source."""
    levels = across.points()
    nearest = float(levels[np.argmin(np.abs(levels - level))])
    shift = kept_from(nearest, level, spacing.between, spacing.margin / 2) - nearest
    return replace(across, even=replace(across.even, middle=across.even.middle + shift))


def _planted(
    frame: Frame, shape: BaseGeometry, across: _Levels, spacing: Spacing, placement: Placement
) -> _Grid:
    found = stretches(shape, across.points())
    spans = np.concatenate(found)
    line = np.repeat(np.arange(len(found)), [len(each) for each in found])
    edge = max((WIDEST_EDGE - placement.along) * spacing.along, spacing.border)
    along = _Series.on(spans, spacing.along, edge, spacing.border)
    if spacing.pattern == "triangular":
        stagger = np.where(line % 2, 0.25, -0.25) * along.step
        along = replace(along, middle=along.middle + stagger).settled()
    return _Grid(frame, across, along, line)


def _slid(grids: dict[int, _Grid], evenness: Evenness, laterals_too: bool) -> dict[int, _Grid]:
    """Down the gradient, all grids together, since they share the ground where they meet."""
    series: list[_Levels | _Series] = [
        each for grid in grids.values() for each in (grid.across, grid.along)
    ]
    cuts = np.cumsum([len(each.values()) for each in series])[:-1]
    start = np.concatenate([each.values() for each in series])
    bounds = np.concatenate([each.bounds() for each in series])
    if not laterals_too:
        for first in np.r_[0, cuts][::2]:
            bounds[first : first + 4] = start[first : first + 4, None]

    def moved(values: Array) -> dict[int, _Grid]:
        own = iter(np.split(values, cuts))
        return {
            number: replace(
                grid,
                across=grid.across.with_values(next(own)),
                along=grid.along.with_values(next(own)),
            )
            for number, grid in grids.items()
        }

    def objective(values: Array) -> tuple[float, Array]:
        trial = list(moved(values).values())
        places = [grid.sprinklers() for grid in trial]
        loss, gradient = evenness(np.concatenate(places))
        scale = 10.0 * len(gradient)  # so that one sprinkler's pull is the same on any field
        loss *= scale
        slopes = []
        for grid, own in zip(trial, np.split(gradient, np.cumsum([len(p) for p in places]))):
            by_x, by_y = grid.frame.local(grid.frame.origin + scale * own).T
            line = np.repeat(grid.line, grid.along.count)
            by_level = np.bincount(line, by_y, grid.across.count)
            for charge, slope in (grid.across.strain(by_level), grid.along.strain(by_x)):
                loss += charge
                slopes.append(slope)
        return loss, np.concatenate(slopes)

    options = {"maxiter": _SLIDES, "maxfun": 2 * _SLIDES}
    found = minimize(objective, start, jac=True, method="L-BFGS-B", bounds=bounds, options=options)
    return moved(found.x)
