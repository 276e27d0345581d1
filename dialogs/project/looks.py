"""The design's layers in the user's units, with forms that list the catalogue."""

from __future__ import annotations

from functools import partial

from ...processing_provider import forms, styles
from ...processing_provider.devices import style_devices
from . import equipment, store
from .state import State


def dress_layers(state: State) -> None:
    top = max(2 * state.figures.get("MEAN_RATE", 0.0), 0.1)
    looks: dict[str, styles.Style] = {
        "nodes": partial(styles.nodes, units=state.units),
        "pipes": styles.pipes,
        "zones": partial(styles.zones, filled=store.layer("rate") is None),
        "devices": style_devices,
        "rate": styles.rate(top, state.units),
    }
    for role, style in looks.items():
        layer = store.layer(role)
        if layer is not None and layer.isValid():
            store.restyle(layer, style)
    for layer in store.network():
        forms.list_equipment(layer, equipment.catalog_in_force(state))
