"""Tables and rasters in a GeoPackage that may be loaded at the time."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from osgeo import gdal
from qgis.core import QgsProject, QgsVectorFileWriter, QgsVectorLayer

from ..engine.errors import IrrigationError
from ..engine.language import tr


def tables(path: Path) -> set[str]:
    """The names of what it holds. Any other file is refused, so that it is not written over."""
    if not path.exists():
        return set()
    dataset = _open(path, 0)
    found = dataset.ExecuteSQL("SELECT table_name FROM gpkg_contents")
    names = {each.GetField(0) for each in found}
    dataset.ReleaseResultSet(found)
    return names


def open_table(path: Path, table: str, title: str = "") -> Any:
    return QgsVectorLayer(f"{path}|layername={table}", title or table, "ogr")


def write_table(path: Path, table: str, layer: Any) -> None:
    """Add or replace one table."""
    options, actions = (
        QgsVectorFileWriter.SaveVectorOptions(),
        QgsVectorFileWriter.ActionOnExistingFile,
    )
    options.driverName, options.layerName = "GPKG", table
    options.actionOnExistingFile = (
        actions.CreateOrOverwriteLayer if path.exists() else actions.CreateOrOverwriteFile
    )
    error, message, *_ = QgsVectorFileWriter.writeAsVectorFormatV3(
        layer, str(path), QgsProject.instance().transformContext(), options
    )
    if error != QgsVectorFileWriter.WriterError.NoError:
        raise _unwritable(path, message)


def write_raster(path: Path, table: str, source: str) -> None:
    """Add or replace one raster."""
    drop(path, table)
    options = [f"RASTER_TABLE={table}", "APPEND_SUBDATASET=YES", f"FIELD_NAME={table}"]
    try:
        written = gdal.GetDriverByName("GPKG").CreateCopy(str(path), gdal.Open(source), 0, options)
    except RuntimeError as error:  # another plugin may have switched GDAL's exceptions on
        raise _unwritable(path, str(error)) from error
    if written is None:
        raise _unwritable(path, gdal.GetLastErrorMsg())


def drop(path: Path, table: str) -> None:
    if table in tables(path):
        _open(path, gdal.OF_UPDATE).ExecuteSQL(f"DELLAYER:{table}")


def _open(path: Path, mode: int) -> Any:
    reason = tr("it is not a GeoPackage, or may not be changed")
    try:
        dataset = gdal.OpenEx(str(path), gdal.OF_VECTOR | gdal.OF_RASTER | mode, ["GPKG"])
    except RuntimeError as error:
        raise _unwritable(path, reason) from error
    if dataset is None:
        raise _unwritable(path, reason)
    return dataset


def _unwritable(path: Path, reason: str) -> IrrigationError:
    return IrrigationError(
        tr("'{0}' cannot be written ({1}). Choose another results file.", path, reason)
    )
