"""The results in the project: one layer group, on one GeoPackage."""

from __future__ import annotations

import hashlib
import itertools
from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateTransform,
    QgsCsException,
    QgsDataProvider,
    QgsFeatureRequest,
    QgsGeometry,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)

from ...engine.errors import IrrigationError
from ...engine.language import later, tr
from ...processing_provider.devices import DEVICE_FIELDS
from ...processing_provider.features import plain
from ...processing_provider.geopackage import drop, write_raster
from ...processing_provider.styles import ZONE_FIELDS
from . import geopackage

_ROLE, _LOOK = "irrigation_designer/role", "irrigation_designer/look"
_TITLES = {  # from the top of the group down
    "guides": later("Guides"),
    "corridors": later("Corridors"),
    "obstacles": later("Obstacles"),
    "devices": later("Devices"),
    "nodes": later("Nodes"),
    "pipes": later("Pipes"),
    "zones": later("Zones"),
    "rate": later("Application rate"),
    "fields": later("Fields"),
}
_DERIVED_FIELDS = {"zones": ZONE_FIELDS, "devices": DEVICE_FIELDS}
NETWORK = ("nodes", "pipes")
DRAWN = ("guides", "corridors", "obstacles", "fields")


def layer(role: str) -> Any:
    """The loaded layer of a role, such as "nodes" or "zones"; or None."""
    loaded = QgsProject.instance().mapLayers().values()
    return next((each for each in loaded if each.customProperty(_ROLE) == role), None)


def network() -> list[Any]:
    """The nodes and the pipes; or nothing, unless both can be used."""
    layers = [layer(role) for role in NETWORK]
    return layers if all(each is not None and each.isValid() for each in layers) else []


def require_network() -> None:
    if not network():
        raise IrrigationError(tr("There is no design yet. Press Design first."))


def file_of(loaded: Any) -> Path:
    source = loaded.source().split("|")[0]
    return Path(source[5:].rpartition(":")[0] if source.startswith("GPKG:") else source)


def members() -> list[Any]:
    """The panel's layers, kept copies included."""
    groups = QgsProject.instance().layerTreeRoot().findGroups(True)
    nodes = [node for each in groups if each.customProperty(_ROLE) for node in each.findLayers()]
    found = [*map(layer, _TITLES), *(node.layer() for node in nodes)]
    return list({each.id(): each for each in found if each is not None}.values())


def put_table(path: Path, role: str, content: Any, table: str = "") -> Any:
    """Write a table, named by default as its role, and show it in its layer or in a new one."""
    loaded = layer(role)
    if loaded is not None and loaded.isEditable():
        loaded.rollBack()
    table = table or role
    geopackage.write_table(path, table, content)
    loaded = _show(role, QgsVectorLayer, f"{path}|layername={table}", "ogr")
    loaded.setCrs(content.crs())
    loaded.updateExtents()
    return loaded


def put_rate(path: Path, source: str | None) -> Any:
    """The same for the rate raster. None removes it."""
    if source is not None:
        write_raster(path, "rate", source)
        return _show("rate", QgsRasterLayer, f"GPKG:{path}:rate", "gdal")
    _remove(path, "rate", "rate")
    return None


def put_derived(path: Path, role: str, content: Any) -> None:
    """The same for "zones" or "devices". A table of that name that is the user's is left alone."""
    table = role
    if table in geopackage.tables(path):
        held = geopackage.open_table(path, table).fields().names()
        if not {field.name for field in _DERIVED_FIELDS[role]} <= set(held):
            table = f"irrigation_{role}"
    if content is None or (role == "devices" and not content.featureCount()):
        _remove(path, role, table)
    else:
        put_table(path, role, content, table)


def _remove(path: Path, role: str, table: str) -> None:
    if layer(role) is not None:
        QgsProject.instance().removeMapLayer(layer(role).id())
    drop(path, table)


def _show(role: str, kind: Any, source: str, provider: str) -> Any:
    loaded = layer(role)
    if loaded is None:
        loaded = kind(source, tr(_TITLES[role]), provider)
        loaded.setCustomProperty(_ROLE, role)
        QgsProject.instance().addMapLayer(loaded, False)
        above = itertools.takewhile(lambda each: each != role, _TITLES)
        home = _group()
        position = min(sum(layer(each) is not None for each in above), len(home.children()))
        home.insertLayer(position, loaded).setExpanded(role not in (*DRAWN, "zones", "devices"))
    else:
        loaded.setDataSource(source, loaded.name(), provider, QgsDataProvider.ProviderOptions())
        loaded.reload()
    loaded.triggerRepaint()
    return loaded


def _group() -> Any:
    root = QgsProject.instance().layerTreeRoot()
    for each in root.findGroups(True):
        if each.customProperty(_ROLE):
            return each
    made = root.insertGroup(0, tr("Irrigation design"))
    made.setCustomProperty(_ROLE, "results")
    return made


def restyle(loaded: Any, style: Callable[[Any], None]) -> None:
    """Apply a style, unless the user has given the layer one."""
    if loaded.customProperty(_LOOK) in (None, _look(loaded)):
        style(loaded)
        loaded.setCustomProperty(_LOOK, _look(loaded))
    loaded.triggerRepaint()


def _look(loaded: Any) -> str:
    renderer = loaded.renderer()
    if isinstance(loaded, QgsRasterLayer):
        parts = [colour.name() for _, colour in renderer.legendSymbologyItems()]
        parts.append(f"{renderer.opacity():.2f}")
    else:
        items = renderer.legendSymbolItems()  # they own their symbols, so they must be held
        parts = [
            f"{each.label()} {each.symbol().color().name()}" for each in items if each.symbol()
        ]
    return hashlib.sha256(repr([renderer.type(), *parts]).encode()).hexdigest()


def fingerprint(layers: list[Any]) -> str:
    """Changes with any edit, saved or not, made here or elsewhere."""
    digest = hashlib.sha256()
    for each in layers:
        digest.update(repr(each.fields().names()).encode())
        for feature in each.getFeatures():
            digest.update(bytes(feature.geometry().asWkb()))
            digest.update(repr([plain(value) for value in feature.attributes()]).encode())
    return digest.hexdigest()


def at_stake(path: Path) -> list[Any]:
    """The layers whose content a new design in this file would replace."""
    found, held = [], geopackage.tables(path)
    for role in NETWORK:
        loaded = layer(role)
        is_usable = loaded is not None and loaded.isValid()
        if is_usable and (file_of(loaded) == path or loaded.isModified()):
            found.append(loaded)
        if role in held and not (is_usable and file_of(loaded) == path):
            found.append(geopackage.open_table(path, role, tr(_TITLES[role])))
    return found


def shares_ground(one: Any, other: Any) -> bool:
    """Whether two layers lie in much the same place, as designs of one field do."""
    hulls = [
        QgsGeometry.collectGeometry([each.geometry() for each in layer.getFeatures()]).convexHull()
        for layer in (one, other)
    ]
    try:
        hulls[0].transform(QgsCoordinateTransform(one.crs(), other.crs(), QgsProject.instance()))
    except QgsCsException:
        return False
    shared = hulls[0].intersection(hulls[1])
    return not shared.isEmpty() and shared.area() >= hulls[0].area() / 2


def keep_copies(path: Path, layers: list[Any]) -> None:
    """Copy layers, unsaved edits included, to new tables, and load those hidden."""
    for each in layers:
        held, stem = geopackage.tables(path), each.source().rpartition("=")[2]
        number = next(n for n in itertools.count(1) if f"{stem}_kept_{n}" not in held)
        table = f"{stem}_kept_{number}"
        geopackage.write_table(path, table, without_key(each))
        copy = geopackage.open_table(path, table, tr("{0}, kept {1}", each.name(), number))
        copy.setRenderer(each.renderer().clone())
        QgsProject.instance().addMapLayer(copy, False)
        node = _group().addLayer(copy)
        node.setItemVisibilityChecked(False)
        node.setExpanded(False)


def without_key(loaded: Any) -> Any:
    """Unsaved features have no key yet, or one that a pasted copy shares."""
    copy = loaded.materialize(QgsFeatureRequest())
    copy.dataProvider().deleteAttributes(loaded.primaryKeyAttributes())
    copy.updateFields()
    return copy
