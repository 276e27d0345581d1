"""The panel's settings as the algorithms take them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from qgis.core import QgsProject

from ...engine.errors import IrrigationError
from ...engine.formats.layers import BASIS_FIELD
from ...engine.language import tr
from ...processing_provider.basis import restate_basis
from . import equipment, refresh, store
from .controller import Controller

_FOR_THE_LAYOUT = ("GUIDES", "OBSTACLES", "ROWS", "CORRIDORS", "VALVES", "PIPES")
_LAYERS = ("DEM", "PARCELS", *_FOR_THE_LAYOUT)
# A table of reaches has its own levels and no parcel, and so no need to meet.
_NOT_OF_A_TABLE = ("DEM", "PARCELS", "SCOPE", "DAILY_NEED", "GROSS_DEPTH", "HEADWORKS")


def of_settings(controller: Controller, settings: Mapping[str, Any]) -> dict[str, Any]:
    """With the catalogue in force, the units, and only the fields that are chosen."""
    if controller.refusal:
        raise IrrigationError(controller.refusal)
    state = controller.state
    values = {**settings, "CATALOG": equipment.catalog_file(state), "UNITS": state.units}
    for name in values.keys() & _LAYERS:
        layer = QgsProject.instance().mapLayer(values.pop(name))
        if layer is not None and name == "PARCELS" and state.chosen:
            values[name] = _chosen_fields(layer, state.chosen)
        elif layer is not None and (name != "GUIDES" or layer.featureCount()):
            values[name] = layer.id()  # the layer itself may be gone by a job's next step
    return values


def _chosen_fields(layer: Any, keys: list[int]) -> Any:
    copy = refresh.snapshot(layer, keys)
    if copy.featureCount() < len(keys):
        raise IrrigationError(
            tr("A field that was chosen is no longer in '{0}'. Pick again.", layer.name())
        )
    return copy


def of_network(controller: Controller) -> dict[str, Any]:
    """For an algorithm that takes the design as it now stands."""
    store.require_network()
    is_table = controller.state.designed == "table"
    settings = controller.settings("sprinkler" if is_table else controller.state.designed)
    # The source's own head_m governs from here on.
    for name in ("SOURCE_HEAD", *_FOR_THE_LAYOUT, *(_NOT_OF_A_TABLE if is_table else ())):
        settings.pop(name, None)
    if carries_its_fields():
        settings.pop("PARCELS", None)  # others may have been picked since, for the next design
    nodes, pipes = map(refresh.snapshot, store.network())
    for copy in (nodes, pipes):
        restate_basis(copy, settings)
    return {**of_settings(controller, settings), "NODES": nodes, "PIPES": pipes}


def carries_its_fields() -> bool:
    """Layers of format 1 have no basis."""
    nodes = store.network()[0]
    return BASIS_FIELD in nodes.fields().names() and any(
        nodes.getFeatures(f"{BASIS_FIELD} IS NOT NULL")
    )
