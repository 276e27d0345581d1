"""A vector parameter's features, from a layer or from all of a drawing's file."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

from osgeo import gdal
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFields,
    QgsGeometry,
    QgsProcessingUtils,
    QgsVectorLayer,
)

from ..engine.errors import IrrigationError, some
from ..engine.language import tr
from .features import Features
from .gdal_calls import or_none
from .given import evaluated

# These take shapes of any kind, and no fields.
_SHAPES_ONLY = ("PARCELS", "OBSTACLES")
# Formats whose folders and kinds of geometry QGIS shows one at a time.
_DRAWINGS = (".kml", ".kmz", ".gpx", ".dxf", ".geojson", ".json", ".geojsonl", ".gml")
_IN_DEGREES = (".kml", ".kmz", ".gpx")
_NOT_LAYERS = ("track_points", "route_points", "layer_styles", "qgis_projects")


def layer_of(value: Any, context: Any) -> Any:
    """The vector layer that a value stands for, or None."""
    if not isinstance(value, QgsVectorLayer):
        value = evaluated("", getattr(value, "source", getattr(value, "sink", value)), context)
    if isinstance(value, str):
        hint = QgsProcessingUtils.LayerHint.Vector
        value = QgsProcessingUtils.mapLayerFromString(value, context, True, hint)
    return value if isinstance(value, QgsVectorLayer) else None


def read_source(algorithm: Any, parameters: dict[str, Any], name: str, context: Any) -> Features:
    """A file that is named without a layer counts whole, or a note says what was left out."""
    source = algorithm.parameterAsSource(parameters, name, context)
    if source is None:
        raise IrrigationError(algorithm.invalidSourceError(parameters, name))
    features, value = Features.read(name, source), parameters[name]
    layer = layer_of(value, context)
    is_narrowed = (
        getattr(value, "selectedFeaturesOnly", False)
        or getattr(value, "featureLimit", -1) >= 0
        or getattr(value, "filterExpression", "")
    )
    if layer is None or layer.providerType() != "ogr" or "|" in layer.source() or is_narrowed:
        return features
    dataset = or_none(gdal.OpenEx, layer.source(), gdal.OF_VECTOR)
    parts = list(map(dataset.GetLayer, range(dataset.GetLayerCount()))) if dataset else []
    parts = [each for each in parts if each.GetName() not in _NOT_LAYERS]
    suffix = Path(layer.source()).suffix.lower()
    if name in _SHAPES_ONLY and suffix in _DRAWINGS and parts and not layer.isModified():
        return _whole_drawing(features, parts, in_degrees=suffix in _IN_DEGREES)
    left_out = [f"'{each.GetName()}'" for each in parts[1:] if each.GetFeatureCount()]
    note = tr(
        "{0} is the first layer of its file, so {1} was left out. Name a layer as in "
        "farm.gpkg|layername=fields to be sure.",
        features.title,
        some(left_out),
    )
    return replace(features, notes=features.notes + [note] * bool(left_out))


def _whole_drawing(first: Features, parts: list[Any], *, in_degrees: bool) -> Features:
    ids, geometries = [], []
    for feature in (feature for part in parts for feature in part):
        shape = feature.GetGeometryRef()
        if shape is not None and not shape.IsEmpty():
            ids.append(feature.GetFID())
            geometries.append(QgsGeometry())
            geometries[-1].fromWkb(bytes(shape.GetLinearGeometry().ExportToIsoWkb()))
    crs = first.crs
    if not crs.isValid():  # QGIS gives a layer of mixed geometries none
        stated = parts[0].GetSpatialRef()
        crs = QgsCoordinateReferenceSystem("EPSG:4326" if in_degrees else "")
        if stated is not None and not in_degrees:
            crs = QgsCoordinateReferenceSystem.fromWkt(stated.ExportToWkt())
    rows: list[list[Any]] = [[] for _ in ids]
    return replace(first, crs=crs, fields=QgsFields(), ids=ids, geometries=geometries, rows=rows)
