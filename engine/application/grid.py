"""A raster of application rates."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .. import limits
from ..arrays import Array
from ..errors import require_positive
from ..language import tr


@dataclass(frozen=True)
class Grid:
    """Square cells in rows from north to south. `west` and `north` are its outer edges."""

    values: Array
    west: float
    north: float
    cell_size: float

    @staticmethod
    def shape_covering(bounds: tuple[float, ...], cell_size: float) -> tuple[int, int]:
        """The rows and columns that `covering` takes, if they are within the limit."""
        require_positive("CELL_SIZE", cell_size)
        scaled = np.array(bounds) / cell_size
        columns, rows = np.maximum(np.ceil(scaled[2:] - 1e-6) - np.floor(scaled[:2] + 1e-6), 1)
        limits.require_within(
            rows * columns, limits.RASTER_CELLS, tr("raster cells"), tr("Give a larger CELL_SIZE.")
        )
        return int(rows), int(columns)

    @classmethod
    def covering(cls, bounds: tuple[float, ...], cell_size: float) -> Grid:
        """Zeros over (west, south, east, north), on whole multiples of the cell size."""
        values = np.zeros(cls.shape_covering(bounds, cell_size), np.float32)
        west, north = np.floor(bounds[0] / cell_size + 1e-6), np.ceil(bounds[3] / cell_size - 1e-6)
        return cls(values, float(west * cell_size), float(north * cell_size), cell_size)

    @property
    def x(self) -> Array:
        """Of each column's centre."""
        return self.west + (np.arange(self.values.shape[1]) + 0.5) * self.cell_size

    @property
    def y(self) -> Array:
        """Of each row's centre."""
        return self.north - (np.arange(self.values.shape[0]) + 0.5) * self.cell_size

    @property
    def placement(self) -> tuple[float, ...]:
        """The corner and steps, in the order of GDAL's geotransform."""
        return (self.west, self.cell_size, 0.0, self.north, 0.0, -self.cell_size)

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """West, south, east and north."""
        height, width = np.array(self.values.shape) * self.cell_size
        return self.west, float(self.north - height), float(self.west + width), self.north
