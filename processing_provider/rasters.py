"""Output rasters, which may be too large to hold."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal
from qgis.core import QgsRasterFileWriter

from ..engine.arrays import Array
from ..engine.drafts import writing
from ..engine.errors import IrrigationError
from ..engine.language import tr
from ..engine.terrain.flow import NO_DATA
from .dem import wkt
from .gdal_calls import done, made, strictly

FLOW_DIRECTION = "OUTPUT_FLOW_DIRECTION"  # the one raster of bytes
_NO_VALUE = -9999.0
_ROWS_AT_ONCE = 256  # those of a tile


def require_raster_format(name: str, path: Path) -> None:
    """Refuse a format that cannot hold the values, as a picture cannot."""
    driver = gdal.GetDriverByName(QgsRasterFileWriter.driverForExtension(path.suffix) or "none")
    if driver is not None and driver.ShortName != "VRT":
        kinds = driver.GetMetadataItem("DMD_CREATIONDATATYPES") or "Float32"
        if "Float32" in kinds or (name == FLOW_DIRECTION and driver.ShortName == "PNG"):
            return
    raise IrrigationError(
        tr("{0}: '{1}' is of no raster format that can be written. End it in .tif.", name, path)
    )


class RasterDraft:
    """A raster that is filled piece by piece. `target` is what a message calls it."""

    def __init__(
        self,
        path: Path,
        target: str,
        placement: tuple[float, ...],
        shape: Any,
        crs: Any,
        *,
        of_bytes: bool = False,
        unit: str = "",
    ) -> None:
        self._path, self._target, self._sum = path, target, 0.0
        self._driver = QgsRasterFileWriter.driverForExtension(path.suffix)
        self._tiff = path if self._driver == "GTiff" else path.with_name("draft.tif")
        self._type = "u1" if of_bytes else "f4"
        self._no_value: float = NO_DATA if of_bytes else _NO_VALUE
        with writing(target), strictly():
            self._dataset = made(
                gdal.GetDriverByName("GTiff").Create(
                    str(self._tiff),
                    *map(int, shape[::-1]),
                    1,
                    gdal.GDT_Byte if of_bytes else gdal.GDT_Float32,
                    ["TILED=YES", "SPARSE_OK=YES"] if min(shape) > _ROWS_AT_ONCE else [],
                )
            )
            self._dataset.SetGeoTransform([float(each) for each in placement])
            self._dataset.SetProjection(wkt(crs))
            self._dataset.GetRasterBand(1).SetNoDataValue(self._no_value)
            self._dataset.GetRasterBand(1).SetUnitType(unit)

    def abandon(self) -> None:
        """Windows cannot remove an open file."""
        self._dataset = None

    def put(self, first: Array, values: Array) -> None:
        """Write values, with NaN for nodata, from this column and row on."""
        for row in range(0, len(values), _ROWS_AT_ONCE):
            strip = values[row : row + _ROWS_AT_ONCE].astype(self._type)
            stored = np.nan_to_num(strip, copy=False, nan=self._no_value)
            self._sum += _sum_of(stored, self._no_value)
            window = (int(first[0]), int(first[1]) + row, *stored.shape[::-1])
            with writing(self._target), strictly():
                done(self._dataset.GetRasterBand(1).WriteRaster(*window, stored.tobytes()))
        with writing(self._target), strictly():
            done(self._dataset.GetRasterBand(1).FlushCache())

    def finish(self) -> None:
        """Close it, put it in its format, and read it back."""
        with writing(self._target):
            with strictly():
                self._dataset = None
                if self._tiff != self._path:
                    made(gdal.Translate(str(self._path), str(self._tiff), format=self._driver))
                    gdal.GetDriverByName("GTiff").Delete(str(self._tiff))
                stored = _stored_sum(self._path, self._no_value)
            if not math.isclose(stored, self._sum, rel_tol=1e-5):
                raise OSError(tr("its values came out changed"))


def write_raster(
    path: Path, target: str, values: Array, placement: tuple[float, ...], crs: Any
) -> None:
    """Floats with NaN for nodata. `placement` is GDAL's geotransform."""
    draft = RasterDraft(path, target, placement, values.shape, crs)
    try:
        draft.put(np.zeros(2, int), values)
        draft.finish()
    finally:
        draft.abandon()


def _sum_of(values: Array, no_value: float) -> float:
    return float(np.abs(values[np.isfinite(values) & (values != no_value)]).sum(dtype=float))


def _stored_sum(path: Path, usual_no_value: float) -> float:
    dataset = made(gdal.Open(str(path)))
    band, total = dataset.GetRasterBand(1), 0.0
    no_value = usual_no_value if band.GetNoDataValue() is None else band.GetNoDataValue()
    for row in range(0, band.YSize, _ROWS_AT_ONCE):
        rows = min(_ROWS_AT_ONCE, band.YSize - row)
        data = made(band.ReadRaster(0, row, band.XSize, rows, buf_type=gdal.GDT_Float32))
        total += _sum_of(np.frombuffer(data, "f4"), float(np.float32(no_value)))
    return total
