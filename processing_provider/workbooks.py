"""Tables that QGIS reads: layers, and files of formats that the engine does not know."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

from qgis.core import QgsVectorLayer
from qgis.PyQt.QtCore import QTime

from ..engine import limits
from ..engine.errors import IrrigationError
from ..engine.formats.tables import Sheet
from ..engine.formats.tables.cells import Grid
from ..engine.language import tr
from .features import plain

_READ_BY_QGIS = (".xls", ".dbf", ".gpkg", ".shp")


def read_sheet(name: str, layer: Any) -> Sheet:
    """A parameter's table, from a layer or a file's path."""
    if isinstance(layer, QgsVectorLayer):
        return _of_layers(name, [layer])
    path = Path(layer)
    if path.suffix.lower() not in _READ_BY_QGIS:
        return Sheet.read(path)
    limits.require_small(path)
    first = QgsVectorLayer(str(path), path.name, "ogr")
    listed = first.dataProvider().subLayers() if first.isValid() else []
    titles = list(dict.fromkeys(each.split("!!::!!")[1] for each in listed))
    parts = [QgsVectorLayer(f"{path}|layername={each}", each, "ogr") for each in titles]
    return replace(_of_layers(name, parts if len(parts) > 1 else [first]), name=f"'{path.name}'")


def _of_layers(name: str, layers: list[Any]) -> Sheet:
    grids = []
    for layer in layers:
        if not layer.isValid():
            raise IrrigationError(
                tr(
                    "{0} '{1}' cannot be opened. Check the file, or save it as CSV.",
                    name,
                    layer.source(),
                )
            )
        rows = [list(map(_cell, feature.attributes())) for feature in layer.getFeatures()]
        fields = layer.fields().names()
        if fields[:1] not in (["Field1"], ["field_1"]):  # GDAL's names where it saw no header
            rows.insert(0, fields)
        grids.append(Grid(rows, title=layer.name() * (len(layers) > 1)))
    return Sheet(f"'{layers[0].name()}'", grids, [])


def _cell(value: Any) -> Any:
    return value.toString("H:mm:ss") if isinstance(value, QTime) else plain(value)
