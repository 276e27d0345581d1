"""Copies of the layers for a background run, and its results back in the layers."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import (
    QgsFeature,
    QgsFields,
    QgsMemoryProviderUtils,
    QgsVectorLayerUndoCommandChangeAttribute,
    QgsVectorLayerUndoCommandChangeGeometry,
)

from ...engine.errors import IrrigationError
from ...engine.formats.layers import DEVICE_FIELD, Field
from ...engine.language import tr
from ...processing_provider.features import plain
from ...processing_provider.fields import loosened, make_field

_ORIGIN = "irr_origin"
_SUMMED = ("length_m", "loss_m", "cost")
# Figures that follow from the catalogue or the DEM. No other input is ever written back.
_DERIVED = (
    "node_id", "pipe_id", "elev_m", "emit_k", "emit_x", "diam_mm", "hw_c", "rough_mm", "rating_m",
    "price_m",
)  # fmt: skip


def snapshot(layer: Any, keys: Sequence[int] = ()) -> Any:
    """A copy that the user cannot change under a task. Each feature names its original."""
    fields = QgsFields()
    for field in (*map(loosened, layer.fields()), make_field(_ORIGIN, str)):
        fields.append(field)
    copy = QgsMemoryProviderUtils.createMemoryLayer(layer.name(), fields, layer.wkbType())
    copy.setCrs(layer.crs())
    features = list(layer.getFeatures(list(keys)) if keys else layer.getFeatures())
    for feature in features:
        feature.setAttributes([*map(plain, feature.attributes()), str(feature.id())])
        for key in layer.primaryKeyAttributes() if feature.id() < 0 else ():
            feature.setAttribute(key, None)  # an unsaved feature holds the word "Autogenerate"
    if not copy.dataProvider().addFeatures(features)[0]:
        raise IrrigationError(
            tr("'{0}' cannot be read: {1}", layer.name(), copy.dataProvider().lastError())
        )
    return copy


def write_back(layer: Any, solved: Any, fields: Sequence[Field]) -> None:
    """Results are no edits: they bypass the undo stack, which keeps the user's own steps."""
    names = [each.name for each in fields if not _is_input(each) or each.name in _DERIVED]
    places = [(layer.fields().lookupField(n), solved.fields().lookupField(n), n) for n in names]
    pieces = _by_origin(solved)
    values, shapes = {}, {}
    for feature in layer.getFeatures():
        if own := pieces.get(feature.id()):
            if changes := _changes(feature, own, places):
                values[feature.id()] = changes
            if len(own) == 1 and _is_redraped(feature.geometry(), own[0].geometry()):
                shapes[feature.id()] = own[0].geometry()
    _write_unsaved(layer, values, shapes)
    provider = layer.dataProvider()
    if (values or shapes) and not provider.changeFeatures(values, shapes):
        raise IrrigationError(
            tr("The results cannot be written to '{0}': {1}", layer.name(), provider.lastError())
        )
    layer.dataChanged.emit()  # attribute tables and the snapping index read the layer again


def apply_sizes(layer: Any, sized: Any, fields: Sequence[Field]) -> None:
    """As edits, within a step that the caller began. Sizing may cut a pipe in two."""
    names = [
        each.name for each in fields if _is_input(each) and each.name in layer.fields().names()
    ]
    pieces = _by_origin(sized)
    added = [each for each in sized.getFeatures() if not plain(each[_ORIGIN])]
    for key, (first, *others) in pieces.items():
        feature = layer.getFeature(key)
        for name in (each for each in names if plain(first[each]) != plain(feature[each])):
            layer.changeAttributeValue(key, layer.fields().lookupField(name), plain(first[name]))
        if others:
            layer.changeGeometry(key, first.geometry())
            added += others
    shared = set(sized.fields().names()) - {"fid"}
    for piece in added:
        feature = QgsFeature(layer.fields())
        feature.setGeometry(piece.geometry())
        feature.setAttributes([piece[n] if n in shared else None for n in layer.fields().names()])
        layer.addFeature(feature)


def _is_input(field: Field) -> bool:
    """The devices' loss is a part of minor_k, so the two must change together or not at all."""
    return bool(field.column) or field.name == DEVICE_FIELD


def _by_origin(solved: Any) -> dict[int, list[Any]]:
    """A line with nodes along it comes back in pieces."""
    pieces: dict[int, list[Any]] = {}
    for feature in solved.getFeatures():
        if origin := plain(feature[_ORIGIN]):
            pieces.setdefault(int(origin), []).append(feature)
    return pieces


def _changes(feature: Any, pieces: list[Any], places: list[tuple[int, int, str]]) -> dict[int, Any]:
    leading = pieces[0]
    if len(pieces) > 1:
        leading = max(pieces, key=lambda each: abs(plain(each["flow_m3h"]) or 0))
    changes = {}
    for target, source, name in places:
        value = plain(leading[source])  # one by one, as a whole row's NULLs are slow to fetch
        if len(pieces) > 1 and name in _SUMMED and value is not None:
            value = sum(plain(each[source]) or 0 for each in pieces)
        if target >= 0 and value != plain(feature[target]):
            changes[target] = value
    return changes


def _is_redraped(old: Any, new: Any) -> bool:
    if not old.constGet().is3D() or old.wkbType() != new.wkbType():
        return False
    before, after = old.constGet(), new.constGet()
    return any(abs(before.zAt(end) - after.zAt(end)) > 1e-3 for end in (0, -1))


def _write_unsaved(layer: Any, values: dict[int, Any], shapes: dict[int, Any]) -> None:
    """Take out and apply the changes to what exists only in the edit buffer."""
    buffer = layer.editBuffer()
    if buffer is None:
        return
    for key in [each for each in values if each < 0]:
        for index, value in values.pop(key).items():
            QgsVectorLayerUndoCommandChangeAttribute(buffer, key, index, value, None).redo()
    for key in [each for each in shapes if each < 0 or buffer.isFeatureGeometryChanged(each)]:
        QgsVectorLayerUndoCommandChangeGeometry(buffer, key, shapes.pop(key)).redo()
