"""Contour lines, by GDAL."""

from __future__ import annotations

import numpy as np
from osgeo import gdal, ogr
from qgis.core import QgsCoordinateReferenceSystem

from ..engine.arrays import Array
from .dem import memory_raster

_NO_DATA = -1e30


def contour_lines(
    values: Array, placement: tuple[float, ...], interval: float
) -> list[tuple[float, Array]]:
    """Each line's level and its x and y. NaN is nodata; `placement` is GDAL's geotransform."""
    heights = np.nan_to_num(values.astype(float), nan=_NO_DATA)
    raster = memory_raster(heights, placement, QgsCoordinateReferenceSystem(), _NO_DATA)
    source = (ogr.GetDriverByName("Memory") or ogr.GetDriverByName("MEM")).CreateDataSource("")
    lines = source.CreateLayer("contours", None, ogr.wkbLineString)
    lines.CreateField(ogr.FieldDefn("level", ogr.OFTReal))
    gdal.ContourGenerate(raster.GetRasterBand(1), interval, 0, [], 1, _NO_DATA, lines, -1, 0)
    return [
        (round(line.GetField(0), 9), np.array(line.GetGeometryRef().GetPoints())[:, :2])
        for line in lines
    ]
