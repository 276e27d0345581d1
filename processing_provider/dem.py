"""Read a window of a DEM as a terrain."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from osgeo import gdal, osr
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsUnitTypes,
)

from ..engine import limits
from ..engine.arrays import Array
from ..engine.errors import IrrigationError, place
from ..engine.language import tr
from ..engine.terrain import Terrain
from ..engine.terrain.gaps import fill_small_holes, placeholders
from ..engine.terrain.height_units import metres_in
from ..engine.units import FOOT
from .dem_cells import Grid, cells_of
from .workspace import Workspace, stated_crs, transform

_MARGIN = 80.0  # [m] around the job, for routes that swing wide and for the map's contours
_UNITED_STATES = ((-125.0, 24.4, -66.9, 49.4), (-170.0, 18.0, -141.0, 72.0))  # west, south, …
_COMFORTABLE_CELLS = 4_000_000
_FINE_ENOUGH = 0.5  # [m] since pipes sample the ground once a metre at most
_SAME_UNIT = 1e-4  # relative; the foot and the US survey foot count as one
_RESAMPLED_AT_ONCE = 100_000  # [cells] each takes some 300 bytes on the way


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
                "they are metres, set 'Unit of the heights'.",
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
                    "around the United States they are often feet. Set 'Unit of the heights' to "
                    "be sure.",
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
        self._cells = cells_of(layer)
        if self._cells.is_picture:
            raise IrrigationError(
                tr(
                    "The DEM '{0}' is a picture or a web map, not a grid of heights. Choose an "
                    "elevation raster.",
                    self.name,
                )
            )
        self.grid = self._cells.grid
        self.centre = self.grid.positions(self.grid.size / 2)
        self._metres = self._stated_unit(layer, z_unit)
        self._note_elevation_settings(layer)

    def _stated_unit(self, layer: Any, z_unit: str) -> float:
        """Metres per unit of height, by Z_UNIT, the band or the vertical CRS; zero if none says."""
        of_band = metres_in(self._cells.unit)
        of_file = _vertical_unit(self._cells.projection)
        # From QGIS 3.38, a layer's vertical CRS can also be set apart from its horizontal one.
        of_crs = _vertical_unit(wkt(getattr(layer, "crs3D", layer.crs)())) or of_file
        if of_band and _is_same_unit(of_band, of_file):
            of_band = 0.0  # GDAL only repeats the file's CRS here, which the layer's overrides
        chosen = {"m": 1.0, "ft": FOOT}.get(z_unit)
        if of_band is None and not chosen:
            raise IrrigationError(
                tr(
                    "The DEM '{0}' gives its values in '{1}', which is no known unit of height. "
                    "Set Z_UNIT if they are metres or feet, or else choose an elevation raster.",
                    self.name,
                    self._cells.unit,
                )
            )
        stated = of_band or of_crs
        if chosen and stated and not _is_same_unit(chosen, stated):
            self._note(
                tr(
                    "The DEM '{0}' states its heights in units of {1:g} m, but they were taken "
                    "in {2}, as 'Unit of the heights' says. Set it to auto to follow the DEM.",
                    self.name,
                    stated,
                    z_unit,
                )
            )
        elif not chosen and of_crs and not _is_same_unit(stated, of_crs):
            self._note(
                tr(
                    "The DEM '{0}' states its heights in '{1}', and they were taken so, but its "
                    "CRS has them in units of {2:g} m. Set 'Unit of the heights' if the CRS is "
                    "right.",
                    self.name,
                    self._cells.unit,
                    of_crs,
                )
            )
        return chosen or stated

    def _note_elevation_settings(self, layer: Any) -> None:
        """They serve QGIS's profiles and 3D views, and may well be an exaggeration."""
        settings = layer.elevationProperties()
        if settings is not None and (settings.zScale(), settings.zOffset()) != (1, 0):
            self._note(
                tr(
                    "The scale {1:g} and offset {2:g} in the elevation properties of the DEM "
                    "'{0}' were not applied. If its heights need them, set 'Unit of the heights' "
                    "or apply them with the raster calculator.",
                    self.name,
                    settings.zScale(),
                    settings.zOffset(),
                )
            )

    def _note(self, note: str) -> None:
        if note not in self.notes:
            self.notes.append(note)

    def _settle_unit(self, crs: Any, position: Array) -> None:
        if not self._metres:
            self._metres, notes = unstated_unit(tr("The DEM '{0}'", self.name), crs, position)
            self.notes += notes

    def heights(self, first: Array, stop: Array, stride: int = 1) -> Array:
        """The cells from (column, row) `first` up to `stop`, with NaN for nodata."""
        limits.require_within(
            ((stop - first) // stride).prod(dtype=float),
            limits.RASTER_CELLS,
            tr("cells of the DEM"),
            tr("Use a coarser or smaller DEM."),
        )
        stored = self._cells.read(first, stop, stride)
        if stored is None:
            raise IrrigationError(
                tr("The DEM '{0}' cannot be read. Check that its file is whole.", self.name)
            )
        with np.errstate(over="ignore"):
            values = stored * self._cells.scale + self._cells.offset
        undeclared = placeholders(values, self._metres, stored)
        if undeclared.any():
            self._note(
                tr(
                    "The DEM '{0}' holds values that are no heights, such as {1:.6g}. They were "
                    "taken as nodata.",
                    self.name,
                    stored[undeclared][0],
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
        first, stop = self.grid.around(to_grid(_lattice(low - margin, high + margin)))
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
        # A cell's two sides, in metres on the ground.
        sides = self.grid.axes @ np.linalg.inv(to_grid(low + np.eye(2)) - to_grid(low[None]))
        cell_area = abs(np.linalg.det(sides))
        stride = 1
        if (stop - first).prod() > _COMFORTABLE_CELLS and cell_area < (_FINE_ENOUGH / 2) ** 2:
            stride = int(_FINE_ENOUGH / cell_area**0.5)
            stop = stop - (stop - first) % stride
        window = self.grid.part(first, stop, stride)
        heights, filled = fill_small_holes(self.heights(first, stop, stride), cell_area * stride**2)
        if len(filled):
            hole = workspace.inward(window.positions(filled[:1, ::-1] + 0.5), crs)[0]
            self._note(
                tr(
                    "Small holes in the DEM '{0}' were filled from the ground around them: "
                    "{1:,.0f} m² in all, the first at {2}.",
                    self.name,
                    len(filled) * cell_area * stride**2,
                    place(hole),
                )
            )
        if crs == workspace.crs and window.is_north_up:
            return _north_up(heights, window, workspace)
        return _in_place(heights, window, workspace, to_grid, stride * np.hypot(*sides.T).min())

    def on_working_grid(self, workspace: Workspace) -> WorkingGrid:
        """All of it on a north-up grid of the working CRS. Nothing is read yet."""
        grid = self.grid
        if workspace.crs != self.crs or not grid.is_north_up:
            outline = workspace.inward(grid.positions(_lattice(0 * grid.size, grid.size)), self.crs)
            low, high = outline.min(axis=0), outline.max(axis=0)
            step = (high - low) / grid.size
            if workspace.crs != self.crs or not grid.is_aligned:
                # Square cells, as many along the diagonal as before: the grid that gdalwarp takes.
                step[:] = np.hypot(*(outline[-1] - outline[0])) / np.hypot(*grid.size)
            size = np.maximum(np.round((high - low) / step), 1).astype(int)
            grid = Grid.north_up((low[0], high[1]), step, size)
        limits.require_within(
            grid.size.prod(dtype=float),
            limits.RASTER_CELLS,
            tr("raster cells"),
            tr("Clip the DEM to the farm first, or give a coarser DEM."),
        )
        self._settle_unit(self.crs, self.centre)
        return WorkingGrid(self, workspace, grid)


@dataclass(frozen=True)
class WorkingGrid:
    """A DEM's cells, north up in the working CRS; resampled only if they do not lie so."""

    dem: Dem
    workspace: Workspace
    grid: Grid

    @property
    def size(self) -> Array:
        """Columns and rows."""
        return self.grid.size

    @property
    def placement(self) -> tuple[float, ...]:
        """As GDAL's geotransform."""
        return tuple(np.c_[self.grid.corner, self.grid.axes.T].ravel().tolist())

    def window(self, first: Array, stop: Array) -> Terrain:
        """The cells from (column, row) `first` up to `stop`."""
        part = self.grid.part(first, stop)
        is_own = self.grid is self.dem.grid
        heights = self.dem.heights(first, stop) if is_own else self._resampled(part)
        return _north_up(heights, part, self.workspace)

    def _resampled(self, part: Grid) -> Array:
        def to_grid(positions: Array) -> Array:
            return self.workspace.outward(positions, self.dem.crs)

        dem, heights = self.dem, np.full(part.size[::-1], np.nan)
        first, stop = dem.grid.around(to_grid(part.positions(_lattice(0 * part.size, part.size))))
        if (stop <= first).any():
            return heights
        window = dem.grid.part(first, stop)
        ground = _in_place(dem.heights(first, stop), window, self.workspace, to_grid)
        for start in range(0, heights.size, _RESAMPLED_AT_ONCE):
            cells = np.arange(start, min(start + _RESAMPLED_AT_ONCE, heights.size))
            row, column = np.divmod(cells, part.size[0])
            heights.flat[cells] = ground.sample(part.positions(np.c_[column, row] + 0.5))
        return heights


def _north_up(heights: Array, grid: Grid, workspace: Workspace) -> Terrain:
    (west, north), (width, height) = grid.corner, np.abs(grid.axes.diagonal())
    return Terrain(heights, west, north, width, height, workspace.true_north)


def _in_place(
    heights: Array,
    grid: Grid,
    workspace: Workspace,
    to_grid: Callable[[Array], Array],
    cell: float = 1.0,
) -> Terrain:
    """A terrain whose unit is one cell, `cell` metres on its shorter side."""

    def to_cells(positions: Array) -> Array:
        return grid.cells(to_grid(positions)) * (1, -1)

    return Terrain(heights, 0.0, 0.0, 1.0, 1.0, workspace.true_north, to_cells, cell)


def _lattice(corner: Array, opposite: Array) -> Array:
    """Points all over a box, from one corner to the other, as its sides may bend in another CRS."""
    return np.stack(np.meshgrid(*np.linspace(corner, opposite, 21).T), axis=-1).reshape(-1, 2)


def _vertical_unit(text: str) -> float:
    """Metres per unit of a compound CRS's heights; zero for any other."""
    if not text.startswith(("COMPD_CS", "COMPOUNDCRS")):
        return 0.0
    return osr.SpatialReference(text).GetTargetLinearUnits("VERT_CS")


def _is_same_unit(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=_SAME_UNIT)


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
