"""Tables in a GeoPackage that may be loaded at the time."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProject, QgsVectorFileWriter, QgsVectorLayer

from ...engine.drafts import writing
from ...processing_provider.geopackage import contents


def tables(path: Path) -> set[str]:
    """The names of what it holds. Any other file is refused, so that it is not written over."""
    return set(contents(path))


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
        with writing(path):
            raise OSError(message)
