"""What the laterals of some rows would draw, need and cost, wherever they were fed."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from shapely.geometry import LineString
from shapely.geometry.base import BaseGeometry

from ...arrays import Array
from ...geometry import coordinates, distances_along, parts
from ...terrain import Terrain
from ..brief import Brief
from ..positions.planting import Row
from ..positions.spacing import Spacing

BARRED = 1e5  # the price of what must not be, which still ranks the bad among themselves
# A regulator in a block is a last resort, so it counts as several times its price.
REGULATOR_WEIGHT = 4.0
_MAIN_SHARE = 0.25  # metres of main that a system has for each metre of lateral
_GROUND_STEP = 4.0  # [m] between the heights taken along a row
_MOST_HEIGHTS = 80
_MEAN_FLOW = 0.6  # of its inlet's, for the price of a lateral that narrows
_LOSS_EXPONENT = 2.75  # of the length that is left: Blasius's 1.75, and one for the outlets


class Sides(NamedTuple):
    """Laterals. `top` and `bottom` bound ground level plus friction among their emitters."""

    length: Array
    flow: Array
    loss: Array
    top: Array
    bottom: Array

    @property
    def span(self) -> Array:
        return np.maximum(self.top - self.bottom, 0)


def row_flow(row: Row, brief: Brief, spacing: Spacing) -> float:
    """[m³/s]"""
    if spacing.is_drip:
        return brief.flow * float(distances_along(row.stretch(*row.stations))[-1])
    return brief.flow * (float(row.scales.sum()) + sum(spur.scale for spur in row.spurs))


class RowTable:
    """Arrays have a row for each row, and may have further axes of stations."""

    def __init__(
        self, rows: Sequence[Row], terrain: Terrain, brief: Brief, spacing: Spacing
    ) -> None:
        self.rows = rows
        self.brief = brief
        self.spacing = spacing
        self.first, self.last = np.array([row.stations[[0, -1]] for row in rows]).T
        self.flow = np.array([row_flow(row, brief, spacing) for row in rows])
        self.step = 0.0 if spacing.is_drip else spacing.along
        count = int(np.clip((self.last - self.first).max() / _GROUND_STEP, 2, _MOST_HEIGHTS))
        stations = np.linspace(self.first, self.last, count, axis=1)
        heights = terrain.sample(self.at(stations).reshape(-1, 2))
        # Laying the pipes names any gap in the DEM that matters.
        known = heights[~np.isnan(heights)]
        self._heights = np.nan_to_num(heights, nan=known.mean() if known.size else 0.0)
        self._count = count

    def at(self, stations: Array) -> Array:
        """Positions on the map."""
        return np.array([row.at(own) for row, own in zip(self.rows, stations)])

    def feed_range(self, piped: BaseGeometry) -> tuple[Array, Array]:
        """The first and last station at which a manifold has room."""
        bounds = []
        for row in self.rows:
            line = LineString(row.path)
            pieces = parts(line.intersection(piped), "LineString")
            if pieces:
                ends = np.concatenate([coordinates(piece)[[0, -1]] for piece in pieces])
                gaps = np.hypot(*(ends[:, None] - row.path[[0, -1]]).T).min(axis=1)
                bounds.append(row.run[[0, -1]] + gaps * (1, -1))
            else:
                bounds.append(np.full(2, row.run[[0, -1]].mean()))
        low, high = np.sort(bounds, axis=1).T
        if self.spacing.is_drip:
            return np.clip(low, self.first, self.last), np.clip(high, self.first, self.last)
        return low, high

    def sides(self, feed: Array, end: Array, samples: int = 9) -> Sides:
        """The laterals from these feeds to these ends, or to their rows' last emitters."""
        feed, end = np.broadcast_arrays(feed, end)
        shape = (-1,) + (1,) * (feed.ndim - 1)
        first, last = self.first.reshape(shape), self.last.reshape(shape)
        near, far = np.clip(feed, first, last), np.clip(end, first, last)
        exists = (far - feed) * np.sign(end - feed) > 1e-6
        length = np.abs(far - feed) * exists
        planted = np.abs(far - near) + self.step * np.where(near == feed, 0.5, 1.0)
        flow = exists * planted * self.flow.reshape(shape) / (last - first + self.step)
        # Friction and slope begin to count at the first emitter, on average half a step out.
        near += np.sign(far - near) * np.minimum(np.abs(far - near), self.step / 4 * (near == feed))
        shares = np.linspace(0, 1, samples)
        stations = near[..., None] + (far - near)[..., None] * shares
        loss = np.interp(length, *self.brief.friction)
        ground = self._ground(stations)
        need = ground + loss[..., None] * (1 - (1 - shares) ** _LOSS_EXPONENT)
        bottom = np.minimum(need, ground + self.brief.headroom).min(axis=-1)
        top = np.where(exists, need.max(axis=-1), -np.inf)
        return Sides(length, flow, loss, top, np.where(exists, bottom, np.inf))

    def both_sides(self, feed: Array) -> tuple[Sides, Sides]:
        """The two laterals of each feed."""
        return self.sides(feed, np.array(-1e9)), self.sides(feed, np.array(1e9))

    def outlay(self, sides: Sides) -> Array:
        """Their pipe and pumping; and for a dripline, which no regulator evens out, its faults."""
        brief = self.brief
        pumping = brief.head_price * sides.loss * sides.flow / brief.total_flow
        if self.spacing.is_drip:
            return pumping + BARRED / 100 * np.maximum(sides.span - brief.window, 0)
        return pumping + sides.length * brief.block_pipes.for_flow(_MEAN_FLOW * sides.flow)

    def cost(self, sides: Sides, longest: float) -> Array:
        """Their outlay, the regulators that their own fall demands, and the limits they break."""
        brief = self.brief
        cost = self.outlay(sides)
        if not self.spacing.is_drip:
            regulated = sides.flow / brief.flow * regulated_share(sides.span, brief.window)
            cost += REGULATOR_WEIGHT * brief.regulator_price(brief.flow) * regulated
        # A lateral that draws more than a usual zone makes every zone larger, and so the main.
        larger = np.maximum(sides.flow / brief.usual_flow - 1, 0)
        cost += _MAIN_SHARE * sides.length * brief.main_price() * np.minimum(larger, 1)
        cost += BARRED * np.maximum(sides.length / longest - 1, 0)
        return cost + BARRED * np.maximum(sides.flow / brief.capacity - 1, 0)

    def _ground(self, stations: Array) -> Array:
        shape = (-1,) + (1,) * (stations.ndim - 1)
        extent = np.maximum(self.last - self.first, 1e-9).reshape(shape)
        place = (stations - self.first.reshape(shape)) / extent * (self._count - 1)
        below = np.clip(place.astype(np.intp), 0, self._count - 2)
        index = below + (self._count * np.arange(len(self.first))).reshape(shape)
        lower = self._heights[index]
        return lower + (self._heights[index + 1] - lower) * (place - below)


def regulated_share(span: Array, window: float) -> Array:
    """Of the emitters on ground that spans more head than the window: those at the low end."""
    excess = np.maximum(span - window, 0)
    return np.minimum(excess / np.maximum(span, 1e-9) + 0.1 * (excess > 0), 1)
