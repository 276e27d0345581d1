"""The sample farm as files that QGIS opens."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from osgeo import gdal, ogr, osr
from qgis.core import QgsCoordinateReferenceSystem

from ..engine.sample import EPSG, sample_farm
from .dem import memory_raster, wkt


def write_sample(folder: Path) -> dict[str, Any]:
    """Write its DEM and parcel, and return them with its source as the inputs of `design`."""
    farm, crs = sample_farm(), QgsCoordinateReferenceSystem(f"EPSG:{EPSG}")
    terrain, dem, parcels = farm.terrain, folder / "sample_dem.tif", folder / "sample_parcel.gpkg"
    folder.mkdir(parents=True, exist_ok=True)
    if not dem.exists():
        heights = memory_raster(terrain.heights, terrain.placement, crs, -9999)
        gdal.GetDriverByName("GTiff").CreateCopy(str(dem), heights)
    if not parcels.exists():
        file = ogr.GetDriverByName("GPKG").CreateDataSource(str(parcels))
        layer = file.CreateLayer("parcel", osr.SpatialReference(wkt(crs)), ogr.wkbPolygon)
        feature = ogr.Feature(layer.GetLayerDefn())
        feature.SetGeometry(ogr.CreateGeometryFromWkb(farm.parcel.wkb))
        layer.CreateFeature(feature)
        del layer, file  # closes it
    x, y = farm.source
    return {"DEM": str(dem), "PARCELS": str(parcels), "SOURCE": f"{x},{y} [EPSG:{EPSG}]"}
