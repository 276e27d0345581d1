"""Read a window of a DEM as a terrain."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from osgeo import gdal, osr
from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsRectangle,
    QgsUnitTypes,
)

from ..engine import limits
from ..engine.arrays import Array
from ..engine.errors import IrrigationError, place
from ..engine.language import tr
from ..engine.terrain import Terrain
from ..engine.terrain.gaps import fill_small_holes, placeholders
from ..engine.units import FOOT
from .workspace import Workspace, stated_crs, transform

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
    "cm": 0.01,
    "mm": 0.001,
    "ft": FOOT,
    "foot": FOOT,
    "feet": FOOT,
}
_SURVEY_FOOT = 1200 / 3937
_UNITED_STATES = ((-125.0, 24.4, -66.9, 49.4), (-170.0, 18.0, -141.0, 72.0))  # west, south, …
_COMFORTABLE_CELLS = 4_000_000
_FINE_ENOUGH = 0.5  # [m] since pipes sample the ground once a metre at most


def wkt(crs: Any) -> str:
    """A CRS as GDAL takes it."""
    return crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED_GDAL)


def is_in_feet(crs: Any) -> bool:
    """Whether its coordinates are in feet of any kind."""
    metres = QgsUnitTypes.fromUnitToUnitFactor(
        crs.mapUnits(), QgsUnitTypes.DistanceUnit.DistanceMeters
    )
    return abs(metres - FOOT) < 0.001


def unstated_unit(what: str, crs: Any, position: Array) -> tuple[float, list[str]]:
    """Metres per unit for heights that state none, and a warning where feet are a real chance."""
    if is_in_feet(crs):
        return FOOT, [
            tr(
                "{0} states no unit for its heights. They were taken as feet, like its CRS. If "
                "they are metres, set Z_UNIT.",
                what,
            )
        ]
    degrees = QgsCoordinateReferenceSystem("EPSG:4326")
    context = QgsCoordinateTransformContext()
    if crs.isValid() and QgsCoordinateTransform(crs, degrees, context).isValid():
        x, y = transform(position[None], crs, degrees, context)[0]
        if any(w < x < e and s < y < n for w, s, e, n in _UNITED_STATES):
            return 1.0, [
                tr(
                    "{0} states no unit for its heights. They were taken as metres, but in and "
                    "around the United States they are often feet. Set Z_UNIT to be sure.",
                    what,
                )
            ]
    return 1.0, []


class Dem:
    """A raster layer's first band, in metres. What had to be assumed gathers in `notes`."""

    def __init__(self, layer: Any, z_unit: str) -> None:
        self.name, self.crs, self.notes = layer.name(), stated_crs(layer.crs()), list[str]()
        if not layer.isValid():
            raise IrrigationError(
                tr(
                    "The DEM '{0}' cannot be opened. Check its source, and that it is a grid of "
                    "heights and not a picture or a web map.",
                    self.name,
                )
            )
        # Providers are not safe to share with the map's drawing thread.
        self._provider = layer.dataProvider().clone()
        kinds = {getattr(Qgis.DataType, name, None): code for name, code in _NUMBER_TYPES.items()}
        self._kind = kinds.get(self._provider.dataType(1))
        dataset = gdal.Open(layer.source()) if layer.providerType() == "gdal" else None
        is_picture = (self._kind == "u1" and layer.bandCount() >= 3) or _has_colours(dataset)
        if self._kind is None or is_picture or not self._provider.xSize():
            raise IrrigationError(
                tr(
                    "The DEM '{0}' is a picture or a web map, not a grid of heights. Choose an "
                    "elevation raster.",
                    self.name,
                )
            )
        extent = self._provider.extent()
        self.corner = np.array([extent.xMinimum(), extent.yMaximum()])
        self.size = np.array([self._provider.xSize(), self._provider.ySize()])
        self.step = np.array([extent.width(), -extent.height()]) / self.size
        self.centre = self.corner + self.size * self.step / 2
        self._metres = {"m": 1.0, "ft": FOOT}.get(z_unit) or _stated_unit(dataset)

    def _note(self, note: str) -> None:
        if note not in self.notes:
            self.notes.append(note)

    def _settle_unit(self, crs: Any, position: Array) -> None:
        if not self._metres:
            self._metres, notes = unstated_unit(tr("The DEM '{0}'", self.name), crs, position)
            self.notes += notes

    def heights(self, first: Array, stop: Array, stride: int = 1) -> Array:
        """The cells from (column, row) `first` up to `stop`, with NaN for nodata."""
        columns, rows = ((stop - first) // stride).tolist()
        limits.require_within(
            columns * rows,
            limits.RASTER_CELLS,
            tr("cells of the DEM"),
            tr("Use a coarser or smaller DEM."),
        )
        (west, north), (east, south) = (
            self.corner + first * self.step,
            self.corner + stop * self.step,
        )
        block = self._provider.block(1, QgsRectangle(west, south, east, north), columns, rows)
        if not block.isValid():
            raise IrrigationError(
                tr("The DEM '{0}' cannot be read. Check that its file is whole.", self.name)
            )
        stored = np.frombuffer(bytes(block.data()), self._kind).reshape(rows, columns)
        values = stored.astype(float)
        if block.hasNoDataValue():
            with np.errstate(invalid="ignore", over="ignore"):
                values[stored == np.array(block.noDataValue()).astype(stored.dtype)] = np.nan
        for span in self._provider.userNoDataValues(1):
            values[~((stored < span.min()) | (stored > span.max()))] = np.nan
        undeclared = placeholders(values, self._metres)
        if undeclared.any():
            self._note(
                tr(
                    "The DEM '{0}' holds values that are no heights, such as {1:.6g}. They were "
                    "taken as nodata.",
                    self.name,
                    values[undeclared][0],
                )
            )
            values[undeclared] = np.nan
        known = values[np.isfinite(values)]
        if self._metres == 1 and known.size and np.ptp(known) and (known == known.round()).all():
            self._note(
                tr(
                    "The DEM '{0}' has its heights in whole metres, so pressures are uncertain "
                    "by half a metre or more and gentle slopes look like steps. Survey the field "
                    "before building.",
                    self.name,
                )
            )
        values *= self._metres
        return values

    def under(self, points: Array, workspace: Workspace) -> Terrain:
        """The terrain around these working positions, left in the DEM's own grid."""
        crs = self.crs if workspace.crs.isValid() else workspace.crs
        if not self.crs.isValid():
            crs = workspace.given
            self._note(
                tr(
                    "The DEM '{0}' has no CRS, and was taken to be in that of the other layers. "
                    "Assign its CRS to be sure.",
                    self.name,
                )
            )

        def to_grid(positions: Array) -> Array:
            return workspace.outward(positions, crs)

        low, high = points.min(axis=0), points.max(axis=0)
        margin = _MARGIN + 0.1 * (high - low).max()
        first, stop = self.cells_around(to_grid(_lattice(low - margin, high + margin)))
        if (stop <= first).any():
            raise IrrigationError(
                tr(
                    "The job at {0} lies off the DEM '{1}'. Use a DEM that covers it, and check "
                    "each layer's CRS.",
                    place(points[0]),
                    self.name,
                )
                if self.crs.isValid()
                else tr(
                    "The DEM '{0}' has no CRS, and in that of the other layers the job lies off "
                    "the DEM. Set its CRS in the layer's properties.",
                    self.name,
                )
            )
        self._settle_unit(self.crs if self.crs.isValid() else crs, to_grid(points[:1])[0])
        east, north = to_grid(low + np.eye(2)) - to_grid(low[None])
        units_per_metre = np.abs([east, north]).max()
        cell_area = abs(self.step.prod() / np.linalg.det([east, north]))
        stride = 1
        if (stop - first).prod() > _COMFORTABLE_CELLS and cell_area < (_FINE_ENOUGH / 2) ** 2:
            stride = int(_FINE_ENOUGH / cell_area**0.5)
            stop = stop - (stop - first) % stride
        step, corner = self.step * stride, self.corner + first * self.step
        heights, filled = fill_small_holes(self.heights(first, stop, stride), cell_area * stride**2)
        if len(filled):
            hole = workspace.inward(corner + (filled[:1, ::-1] + 0.5) * step, crs)[0]
            self._note(
                tr(
                    "Small holes in the DEM '{0}' were filled from the ground around them: "
                    "{1:,.0f} m² in all, the first at {2}.",
                    self.name,
                    len(filled) * cell_area * stride**2,
                    place(hole),
                )
            )
        return Terrain(
            heights,
            corner[0],
            corner[1],
            step[0],
            -step[1],
            workspace.true_north,
            None if crs == workspace.crs else to_grid,
            1 / units_per_metre,
        )

    def cells_around(self, positions: Array) -> tuple[Array, Array]:
        """The first and the stopping (column, row) of a window, for positions in its own CRS."""
        cells = (positions - self.corner) / self.step
        return (
            np.clip(np.floor(cells.min(axis=0)) - 2, 0, self.size).astype(int),
            np.clip(np.ceil(cells.max(axis=0)) + 2, 0, self.size).astype(int),
        )

    def on_working_grid(self, workspace: Workspace) -> WorkingGrid:
        """All of it on a grid of the working CRS. Nothing is read yet."""
        corner, step, size = self.corner, self.step, self.size
        if workspace.crs != self.crs:
            outline = gdal.GetDriverByName("VRT").Create("", *size.tolist(), 1)
            outline.SetGeoTransform(_placement(corner, step))
            warped = gdal.AutoCreateWarpedVRT(outline, wkt(self.crs), wkt(workspace.crs))
            if warped is None:
                raise QgsCsException("no transformation")
            west, width, _, north, _, height = warped.GetGeoTransform()
            corner, step = np.array([west, north]), np.array([width, height])
            size = np.array([warped.RasterXSize, warped.RasterYSize])
        limits.require_within(
            size.prod(dtype=float),
            limits.RASTER_CELLS,
            tr("raster cells"),
            tr("Clip the DEM to the farm first, or give a coarser DEM."),
        )
        self._settle_unit(self.crs, self.centre)
        return WorkingGrid(self, workspace, corner, step, size)


@dataclass(frozen=True)
class WorkingGrid:
    """A DEM's cells in the working CRS, resampled only if that is not its own."""

    dem: Dem
    workspace: Workspace
    corner: Array
    step: Array
    size: Array  # columns and rows

    @property
    def placement(self) -> tuple[float, ...]:
        return _placement(self.corner, self.step)

    def window(self, first: Array, stop: Array) -> Terrain:
        """The cells from (column, row) `first` up to `stop`."""
        corner = self.corner + first * self.step
        is_own = self.workspace.crs == self.dem.crs
        heights = self.dem.heights(first, stop) if is_own else self._warped(corner, stop - first)
        width, height = self.step
        return Terrain(heights, corner[0], corner[1], width, -height, self.workspace.true_north)

    def _warped(self, corner: Array, size: Array) -> Array:
        dem, heights = self.dem, np.full(size[::-1], np.nan)
        box = _lattice(corner - 2 * self.step, corner + (size + 2) * self.step)
        first, stop = dem.cells_around(self.workspace.outward(box, dem.crs))
        if (stop <= first).any():
            return heights
        placement = _placement(dem.corner + first * dem.step, dem.step)
        target = memory_raster(heights, _placement(corner, self.step), self.workspace.crs, np.nan)
        gdal.Warp(
            target,
            memory_raster(dem.heights(first, stop), placement, dem.crs, np.nan),
            resampleAlg="bilinear",
            errorThreshold=0,
            warpOptions=["XSCALE=1", "YSCALE=1"],  # GDAL's wider kernel would ripple a plane
        )
        return np.frombuffer(target.ReadRaster(), float).reshape(heights.shape)


def _placement(corner: Array, step: Array) -> tuple[float, ...]:
    return (float(corner[0]), float(step[0]), 0.0, float(corner[1]), 0.0, float(step[1]))


def _lattice(corner: Array, opposite: Array) -> Array:
    """Points all over a box, whose sides may bend in another CRS."""
    return np.stack(np.meshgrid(*np.linspace(corner, opposite, 5).T), axis=-1).reshape(-1, 2)


def _has_colours(dataset: Any) -> bool:
    colours = (gdal.GCI_PaletteIndex, gdal.GCI_RedBand, gdal.GCI_BlueBand)
    return bool(dataset) and dataset.GetRasterBand(1).GetColorInterpretation() in colours


def _stated_unit(dataset: Any) -> float:
    """Metres per unit of height, as the band or the vertical CRS says; zero if neither does."""
    unit = dataset.GetRasterBand(1).GetUnitType().lower() if dataset else ""
    reference = osr.SpatialReference(dataset.GetProjection() if dataset else "")
    if unit in _UNIT_NAMES or any(word in unit for word in ("foot", "feet", "ft")):
        return _UNIT_NAMES.get(unit, _SURVEY_FOOT)
    return reference.GetTargetLinearUnits("VERT_CS") if reference.IsCompound() else 0.0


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
