"""Tables that QGIS reads: workbooks and layers."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsVectorLayer

from ..engine import limits
from ..engine.errors import IrrigationError
from ..engine.formats import tables
from ..engine.language import tr
from .features import plain

_READ_BY_QGIS = (".xlsx", ".xls", ".ods", ".dbf", ".gpkg", ".shp")


def read_sheet(name: str, layer: Any) -> tables.Sheet:
    """A parameter's table, from a layer or a file's path."""
    if not isinstance(layer, QgsVectorLayer):
        path = Path(layer)
        if path.suffix.lower() not in _READ_BY_QGIS:
            return tables.Sheet.read(path)
        limits.require_small(path)
        layer = QgsVectorLayer(str(path), path.name, "ogr")
    if not layer.isValid():
        raise IrrigationError(
            tr(
                "{0} '{1}' cannot be opened. Check the file, or save it as CSV.",
                name,
                layer.source(),
            )
        )
    cells = [[plain(value) for value in feature.attributes()] for feature in layer.getFeatures()]
    if layer.fields().names()[:1] != ["Field1"]:
        cells.insert(0, layer.fields().names())
    return tables.Sheet(f"'{layer.name()}'", [cells], [])
