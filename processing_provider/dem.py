"""Read a window of a DEM as a terrain."""

from __future__ import annotations

from typing import Any

import numpy as np
from osgeo import gdal, osr
from qgis.core import Qgis, QgsCoordinateReferenceSystem, QgsRectangle, QgsUnitTypes

from ..engine import limits
from ..engine.arrays import Array
from ..engine.errors import IrrigationError, place
from ..engine.terrain import Terrain
from ..engine.terrain.surface import without_impossible_heights
from ..engine.units import FOOT
from .workspace import Workspace

_MARGIN = 80.0  # [m] around the job, for routes that swing wide and for the map's contours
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
_UNIT_NAMES = {
    "m": 1.0,
    "metre": 1.0,
    "meter": 1.0,
    "metres": 1.0,
    "meters": 1.0,
    "ft": FOOT,
    "foot": FOOT,
    "feet": FOOT,
}
_SURVEY_FOOT = 1200 / 3937


def wkt(crs: Any) -> str:
    """A CRS as GDAL takes it."""
    return crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED_GDAL)


class Dem:
    """A raster layer's first band, in metres."""

    def __init__(self, layer: Any, z_unit: str) -> None:
        self.name, self.crs, self.notes = layer.name(), layer.crs(), list[str]()
        # Providers are not safe to share with the map's drawing thread.
        self._provider = layer.dataProvider().clone()
        kinds = {getattr(Qgis.DataType, name, None): code for name, code in _NUMBER_TYPES.items()}
        self._kind = kinds.get(self._provider.dataType(1))
        is_picture = self._kind == "u1" and layer.bandCount() >= 3
        if self._kind is None or is_picture or not self._provider.xSize():
            raise IrrigationError(
                f"The DEM '{self.name}' is a picture or a web map, not a grid of heights. Choose "
                "an elevation raster."
            )
        extent = self._provider.extent()
        self.corner = np.array([extent.xMinimum(), extent.yMaximum()])
        self.size = np.array([self._provider.xSize(), self._provider.ySize()])
        self.step = np.array([extent.width(), -extent.height()]) / self.size
        self._metres = {"m": 1.0, "ft": FOOT}.get(z_unit) or self._stated_unit(layer)

    def _stated_unit(self, layer: Any) -> float:
        dataset = gdal.Open(layer.source()) if layer.providerType() == "gdal" else None
        unit = dataset.GetRasterBand(1).GetUnitType().lower() if dataset else ""
        reference = osr.SpatialReference(dataset.GetProjection() if dataset else "")
        if unit in _UNIT_NAMES or "foot" in unit or "ftus" in unit:
            return _UNIT_NAMES.get(unit, _SURVEY_FOOT)
        if reference.IsCompound():
            return reference.GetTargetLinearUnits("VERT_CS")
        if self.crs.mapUnits() == QgsUnitTypes.DistanceUnit.DistanceFeet:
            self.notes.append(
                f"The DEM '{self.name}' states no unit for its heights. They were taken as feet, "
                "like its CRS. If they are metres, set Z_UNIT."
            )
            return FOOT
        return 1.0

    def heights(self, first: Array, stop: Array) -> Array:
        """The cells from (column, row) `first` up to `stop`, with NaN for nodata."""
        columns, rows = (stop - first).tolist()
        limits.require_within(
            columns * rows, limits.RASTER_CELLS, "cells of the DEM", "Use a coarser or smaller DEM."
        )
        (west, north), (east, south) = (
            self.corner + first * self.step,
            self.corner + stop * self.step,
        )
        block = self._provider.block(1, QgsRectangle(west, south, east, north), columns, rows)
        if not block.isValid():
            raise IrrigationError(
                f"The DEM '{self.name}' cannot be read. Check that its file is whole."
            )
        values = np.frombuffer(bytes(block.data()), self._kind).reshape(rows, columns)
        missing = (
            values == np.array(block.noDataValue()).astype(values.dtype)
            if block.hasNoDataValue()
            else np.zeros(values.shape, bool)
        )
        for span in self._provider.userNoDataValues(1):
            missing |= ~((values < span.min()) | (values > span.max()))
        return without_impossible_heights(
            np.where(missing, np.nan, values.astype(float)) * self._metres
        )

    def under(self, points: Array, workspace: Workspace) -> Terrain:
        """The terrain around these working positions, left in the DEM's own grid."""
        crs = self.crs if workspace.crs.isValid() else workspace.crs
        if not self.crs.isValid():
            crs = workspace.given
            self.notes.append(
                f"The DEM '{self.name}' has no CRS, and was taken to be in that of the other "
                "layers. Assign its CRS to be sure."
            )

        def to_grid(positions: Array) -> Array:
            return workspace.outward(positions, crs)

        low, high = points.min(axis=0), points.max(axis=0)
        margin = _MARGIN + 0.1 * (high - low).max()
        box = np.stack(
            np.meshgrid(*np.linspace(low - margin, high + margin, 5).T), axis=-1
        ).reshape(-1, 2)
        cells = (to_grid(box) - self.corner) / self.step
        first = np.clip(np.floor(cells.min(axis=0)) - 2, 0, self.size).astype(int)
        stop = np.clip(np.ceil(cells.max(axis=0)) + 2, 0, self.size).astype(int)
        if (stop <= first).any():
            raise IrrigationError(
                f"The job at {place(points[0])} lies off the DEM '{self.name}'. Use a DEM that "
                "covers it, and check each layer's CRS."
            )
        west, north = self.corner + first * self.step
        units_per_metre = np.abs(
            np.diff(to_grid(low + np.array([[1.0, 0], [0, 0], [0, 1]])), axis=0)
        ).max()
        return Terrain(
            self.heights(first, stop),
            west,
            north,
            self.step[0],
            -self.step[1],
            workspace.true_north,
            None if crs == workspace.crs else to_grid,
            1 / units_per_metre,
        )

    def whole(self, workspace: Workspace) -> Terrain:
        """All of it on a grid of the working CRS, resampled only if that is not its own."""
        heights = self.heights(np.zeros(2, int), self.size)
        if np.isnan(heights).all():
            raise IrrigationError(
                f"The DEM '{self.name}' holds nothing but nodata. Choose another."
            )
        (west, north), (width, height) = self.corner, self.step
        if workspace.crs != self.crs:
            source = memory_raster(heights, (west, width, 0, north, 0, height), self.crs, np.nan)
            warped = gdal.Warp(
                "",
                source,
                format="MEM",
                dstSRS=wkt(workspace.crs),
                resampleAlg="bilinear",
                errorThreshold=0,
                warpOptions=["XSCALE=1", "YSCALE=1"],  # GDAL's wider kernel would ripple a plane
                dstNodata=np.nan,
            )
            west, width, _, north, _, height = warped.GetGeoTransform()
            heights = np.frombuffer(warped.ReadRaster(), float).reshape(warped.RasterYSize, -1)
        return Terrain(heights, west, north, width, -height, workspace.true_north)


def memory_raster(values: Array, placement: tuple[float, ...], crs: Any, no_data: float) -> Any:
    """A GDAL dataset of an array. Bytes are passed, since GDAL's numpy bridge is often missing."""
    kind = {"uint8": gdal.GDT_Byte, "float32": gdal.GDT_Float32, "float64": gdal.GDT_Float64}[
        values.dtype.name
    ]
    rows, columns = values.shape
    dataset = gdal.GetDriverByName("MEM").Create("", columns, rows, 1, kind)
    dataset.SetGeoTransform([float(each) for each in placement])
    dataset.SetProjection(wkt(crs))
    dataset.GetRasterBand(1).SetNoDataValue(no_data)
    dataset.WriteRaster(0, 0, columns, rows, values.tobytes())
    return dataset
