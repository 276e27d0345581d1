"""The ground, as a grid of heights."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array
from ..errors import IrrigationError, require_positive
from ..language import tr
from ..values import read_number

_LOWEST_LAND = -900.0
_HIGHEST_LAND = 9000.0
_LEVEL_CELL = 20.0  # [m]; it only spaces the vertices of the pipes


@dataclass(frozen=True)
class Terrain:
    """Heights [m] in rows from north to south, with NaN for nodata.

    `west` and `north` are the outer edges of the grid. `true_north` is the azimuth of true north
    in degrees, clockwise from the y axis. A grid in other coordinates than the job's is read in
    place, without resampling: `to_grid` then maps rows of the job's x and y to the grid's, and
    `metres_per_unit` is the length of the grid's unit on the ground.
    """

    heights: Array
    west: float
    north: float
    cell_width: float
    cell_height: float
    true_north: float = 0.0
    to_grid: Callable[[Array], Array] | None = None
    metres_per_unit: float = 1.0
    is_assumed: bool = False  # nobody measured it

    @classmethod
    def level(cls, true_north: float = 0.0) -> Terrain:
        """What stands in for a DEM: endless level ground at a height of zero."""
        cell = _LEVEL_CELL
        return cls(
            np.zeros((1, 1)), 0.0, 0.0, cell, cell, true_north, np.zeros_like, is_assumed=True
        )

    def __post_init__(self) -> None:
        for name in ("west", "north", "cell_width", "cell_height", "true_north", "metres_per_unit"):
            object.__setattr__(self, name, read_number(name, getattr(self, name)))
        require_positive("The DEM's cell width", self.cell_width)
        require_positive("The DEM's cell height", self.cell_height)
        try:
            heights = np.asanyarray(self.heights)
            heights = heights if heights.dtype.kind == "f" else heights.astype(float)
        except (TypeError, ValueError):
            heights = np.empty(0)
        if heights.ndim != 2 or not heights.size:
            raise IrrigationError(tr("A terrain needs its heights as a grid of rows and columns."))
        # Under the mask of an array that rasterio or netCDF read lie no heights.
        object.__setattr__(self, "heights", np.ma.filled(heights, np.nan))

    @property
    def placement(self) -> tuple[float, ...]:
        """The grid's corner and steps, in the order of GDAL's geotransform."""
        return (self.west, self.cell_width, 0.0, self.north, 0.0, -self.cell_height)

    @cached_property
    def sampling_step(self) -> float:
        """The distance between samples [m] that misses no summit worth knowing."""
        return max(min(self.cell_width, self.cell_height) * self.metres_per_unit / 2, 1.0)

    def sample(self, points: Array) -> Array:
        """Bilinear heights at rows of x and y; NaN off the grid and in a nodata cell."""
        row, column = self._cells(points)
        inside = self._covers(row, column)
        row, column = np.where(inside, row, 0), np.where(inside, column, 0)
        rows, columns = self.heights.shape
        # Between the outer cell centres and the grid's edge the nearest patch is carried on.
        top = np.clip(np.floor(row - 0.5), 0, max(rows - 2, 0)).astype(int)
        left = np.clip(np.floor(column - 0.5), 0, max(columns - 2, 0)).astype(int)
        down, across = row - 0.5 - top, column - 0.5 - left
        corners = self.heights[
            np.minimum(top + np.array([[0], [0], [1], [1]]), rows - 1),
            np.minimum(left + np.array([[0], [1], [0], [1]]), columns - 1),
        ].astype(float)
        heights = (_weights(down, across) * corners).sum(axis=0)
        # Beside nodata, the neighbours that have a height share the weight.
        beside = np.flatnonzero(np.isnan(heights))
        weights = _weights(np.clip(down[beside], 0, 1), np.clip(across[beside], 0, 1))
        weights[np.isnan(corners[:, beside])] = 0
        heights[beside] = np.nansum(weights * corners[:, beside], axis=0) / np.maximum(
            weights.sum(axis=0), 1e-300
        )
        own = self.heights[
            np.minimum(row.astype(int), rows - 1), np.minimum(column.astype(int), columns - 1)
        ]
        return np.where(inside & np.isfinite(own), heights, np.nan)

    def why_unknown(self, point: Array) -> str:
        """Why a point has no height, and what to do."""
        if self._covers(*self._cells(point[None]))[0]:
            return tr(
                "it lies on nodata. Fill that gap in the DEM, or keep the design away from it."
            )
        return tr("it lies off the DEM. Use a DEM that covers it, and check each layer's CRS.")

    def _cells(self, points: Array) -> tuple[Array, Array]:
        x, y = (self.to_grid(points) if self.to_grid else points).T
        return (self.north - y) / self.cell_height, (x - self.west) / self.cell_width

    def _covers(self, row: Array, column: Array) -> Array:
        rows, columns = self.heights.shape
        return (np.abs(row - rows / 2) <= rows / 2 + 1e-6) & (
            np.abs(column - columns / 2) <= columns / 2 + 1e-6
        )


def _weights(down: Array, across: Array) -> Array:
    return np.array(
        [(1 - down) * (1 - across), (1 - down) * across, down * (1 - across), down * across]
    )


def without_impossible_heights(heights: Array) -> Array:
    """NaN for what no land has, which is nodata that the file does not declare."""
    return np.where((heights > _LOWEST_LAND) & (heights < _HIGHEST_LAND), heights, np.nan)
