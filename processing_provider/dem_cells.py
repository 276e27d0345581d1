"""A raster layer's cells as they are stored, and which of them hold no value."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from osgeo import gdal
from qgis.core import Qgis, QgsRasterRange, QgsRectangle

from ..engine.arrays import Array
from .gdal_calls import or_none

_NUMBER_TYPES = {
    "Byte": "u1",
    "Int8": "i1",
    "UInt16": "u2",
    "Int16": "i2",
    "UInt32": "u4",
    "Int32": "i4",
    "Float32": "f4",
    "Float64": "f8",
}
_COLOURS = (gdal.GCI_PaletteIndex, gdal.GCI_RedBand, gdal.GCI_BlueBand)


@dataclass(frozen=True)
class Grid:
    """Where cells lie. It may be turned, sheared or mirrored."""

    corner: Array  # the outer one of the first cell
    axes: Array  # the step in x and y to the next column, and that to the next row
    size: Array  # columns and rows

    @classmethod
    def north_up(cls, corner: Any, step: Any, size: Any) -> Grid:
        """`step` is a cell's width and height."""
        return cls(np.array(corner, float), np.diag(np.multiply(step, (1.0, -1.0))), np.array(size))

    @property
    def is_aligned(self) -> bool:
        """Whether its rows run along x and its columns along y, either way."""
        return not (self.axes[0, 1] or self.axes[1, 0])

    @property
    def is_north_up(self) -> bool:
        return self.is_aligned and bool(self.axes[0, 0] > 0 > self.axes[1, 1])

    def positions(self, cells: Array) -> Array:
        """The x and y of columns and rows, which are whole at a cell's outer corner."""
        return self.corner + cells @ self.axes

    def cells(self, positions: Array) -> Array:
        return (positions - self.corner) @ np.linalg.inv(self.axes)

    def part(self, first: Array, stop: Array, stride: int = 1) -> Grid:
        """From (column, row) `first` up to `stop`, in cells `stride` times as wide."""
        return Grid(self.positions(first), self.axes * stride, (stop - first) // stride)

    def around(self, positions: Array) -> tuple[Array, Array]:
        """The first and the stopping (column, row) of a window with room to interpolate."""
        cells = self.cells(positions)
        return (
            np.clip(np.floor(cells.min(axis=0)) - 2, 0, self.size).astype(int),
            np.clip(np.ceil(cells.max(axis=0)) + 2, 0, self.size).astype(int),
        )


class ProviderCells:
    """The first band of a source that only QGIS reads, such as a coverage service or a database."""

    scale, offset = 1.0, 0.0  # QGIS has applied them
    unit = projection = ""

    def __init__(self, provider: Any) -> None:
        self._provider = provider
        kinds = {getattr(Qgis.DataType, name, None): code for name, code in _NUMBER_TYPES.items()}
        self._kind = kinds.get(provider.dataType(1))
        size, extent = np.array([provider.xSize(), provider.ySize()]), provider.extent()
        is_photo = self._kind == "u1" and provider.bandCount() >= 3
        self.is_picture = self._kind is None or is_photo or not size.all()
        step = np.array([extent.width(), extent.height()]) / np.maximum(size, 1)
        self.grid = Grid.north_up((extent.xMinimum(), extent.yMaximum()), step, size)

    def read(self, first: Array, stop: Array, stride: int) -> Array | None:
        """As `Grid.part`, with NaN for nodata; None if they cannot be read."""
        columns, rows = ((stop - first) // stride).tolist()
        (west, north), (east, south) = self.grid.positions(np.array([first, stop]))
        block = self._provider.block(1, QgsRectangle(west, south, east, north), columns, rows)
        if not block.isValid():
            return None
        stored = np.frombuffer(bytes(block.data()), self._kind).reshape(rows, columns)
        values = stored.astype(float)
        if block.hasNoDataValue():
            values[_equal(values, block.noDataValue())] = np.nan
        values[_within(values, self._provider.userNoDataValues(1))] = np.nan
        return values


class GdalCells:
    """The first band of a file.

    QGIS hands out neither masks nor a turned grid: it resamples that, with zeros around it.
    """

    def __init__(self, stored: Any, placed: Any, provider: Any) -> None:
        self._datasets = (placed, stored)  # their bands die with them
        band = stored.GetRasterBand(1)
        self.scale, self.offset = band.GetScale() or 1.0, band.GetOffset() or 0.0
        self.unit, self.projection = band.GetUnitType(), stored.GetProjection()
        self.is_picture = (
            band.GetColorInterpretation() in _COLOURS
            or (band.DataType == gdal.GDT_Byte and stored.RasterCount >= 3)
            or bool(gdal.DataTypeIsComplex(band.DataType))
        )
        self._band, *others = (placed.GetRasterBand(n + 1) for n in range(placed.RasterCount))
        # GDAL's own mask heeds only an alpha band of bytes, and none beside a nodata value.
        self._masks = [b for b in others if b.GetColorInterpretation() == gdal.GCI_AlphaBand]
        flags = self._band.GetMaskFlags()
        if flags not in (gdal.GMF_ALL_VALID, gdal.GMF_NODATA) and not flags & gdal.GMF_ALPHA:
            self._masks.append(self._band.GetMaskBand())
        self._no_data = self._band.GetNoDataValue() if provider.useSourceNoDataValue(1) else None
        self._hidden = provider.userNoDataValues(1)
        # With no placement, QGIS draws the first cell at the origin and the rows below it.
        placement = placed.GetGeoTransform(can_return_null=True) or (0, 1, 0, 0, 0, -1)
        corner, *axes = np.reshape(placement, (2, 3)).T.astype(float)
        self.grid = Grid(corner, np.array(axes), np.array([placed.RasterXSize, placed.RasterYSize]))

    def read(self, first: Array, stop: Array, stride: int) -> Array | None:
        """As `Grid.part`, before scale and offset, with NaN for nodata; None if unreadable."""
        columns, rows = ((stop - first) // stride).tolist()
        window = (*first.tolist(), *(stop - first).tolist(), columns, rows)
        values = None
        for band in (self._band, *self._masks):
            data = or_none(band.ReadRaster, *window, gdal.GDT_Float64)
            if data is None:
                return None
            cells = np.frombuffer(data).reshape(rows, columns)
            values = cells if values is None else np.where(cells > 0, values, np.nan)
        return self._without_no_data(np.array(values))

    def _without_no_data(self, stored: Array) -> Array:
        if self._no_data is not None:
            stored[_equal(stored, self._no_data)] = np.nan
        if self._hidden:  # the user gives these as QGIS shows them
            stored[_within(stored * self.scale + self.offset, self._hidden)] = np.nan
        return stored


def cells_of(layer: Any) -> GdalCells | ProviderCells:
    """With handles of their own, since the layer's are shared with the map's drawing thread."""
    provider = layer.dataProvider()
    stored = placed = None
    if layer.providerType() == "gdal":
        name, *options = provider.dataSourceUri().split("|option:")
        stored = placed = or_none(gdal.OpenEx, name, gdal.OF_RASTER, open_options=options)
    if stored is not None and _is_placed_by_points(stored):
        placed = or_none(gdal.Warp, "", stored, options="-of VRT -dstalpha -r bilinear -ot Float64")
    if placed is None or not placed.RasterCount:
        return ProviderCells(provider.clone())
    return GdalCells(stored, placed, provider)


def _is_placed_by_points(dataset: Any) -> bool:
    has_points = dataset.GetGCPCount() or dataset.GetMetadata("RPC")
    return bool(has_points) and dataset.GetGeoTransform(can_return_null=True) is None


def _equal(values: Array, number: float) -> Array:
    """Also where the file holds, in single precision, a number that was typed in decimals."""
    with np.errstate(over="ignore"):
        return (values == number) | (values == float(np.float32(number)))


def _within(values: Array, spans: list[Any]) -> Array:
    """Marks the values in any of QGIS's ranges, whose open ends are NaN."""
    bounds, marked = QgsRasterRange.BoundsType, np.zeros(values.shape, bool)
    for span in spans:
        at_min, at_max = _equal(values, span.min()), _equal(values, span.max())
        marked |= ~((values < span.min()) | (values > span.max()) | at_min | at_max)
        marked |= at_min & (span.bounds() in (bounds.IncludeMinAndMax, bounds.IncludeMin))
        marked |= at_max & (span.bounds() in (bounds.IncludeMinAndMax, bounds.IncludeMax))
    return marked
