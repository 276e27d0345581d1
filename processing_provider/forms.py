"""Attribute forms of the node and pipe layers: aliases with units, and drop-down lists."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from qgis.core import QgsEditorWidgetSetup

from ..engine.catalog import Catalog
from ..engine.formats.layers import BASIS_FIELD, VERSION_FIELD, Field
from ..engine.language import later, tr
from .features import plain

# What QGIS's value map stores for NULL.
_NULL = "{2839923C-8B7D-419E-B84B-CA2FE9B80EC7}"
WORDS = {
    "tank": later("Tank"),
    "pump": later("Pump"),
    "hydrant": later("Hydrant"),
    "junction": later("Junction"),
    "outlet": later("Outlet"),
    "sprinkler": later("Sprinkler"),
    "dripper": later("Dripper"),
    "supply": later("Supply"),
    "main": later("Mainline"),
    "manifold": later("Manifold"),
    "lateral": later("Lateral"),
    "left": later("Left lateral"),
    "right": later("Right lateral"),
    "open": later("Open"),
    "closed": later("Closed"),
    "check": later("Check valve"),
    "rectangular": later("Rectangular"),
    "triangular": later("Triangular"),
    "offset": later("Offset"),
    "single-row": later("Single row"),
    "full-circle": later("Full circles"),
    "part-circle": later("Part circles"),
    "off": later("Off"),
    "quick": later("Quick"),
    "thorough": later("Thorough"),
    "none": later("None"),
    "auto": later("Automatic"),
    "least-cost": later("Least cost"),
    "velocity": later("Velocity"),
    "newton": later("Newton"),
    "golden-section": later("Golden section"),
    "hazen-williams": later("Hazen-Williams"),
    "darcy-weisbach": later("Darcy-Weisbach"),
    "labye": later("Labye"),
    "exact": later("Exact"),
    "well": later("Well"),
    "surface": later("Pond, canal or river"),
    "mains": later("Drinking-water supply"),
    "custom": later("Your own"),
    "pvc": later("PVC, metric"),
    "pe": later("PE, metric"),
    "pvc-us": later("PVC, US sizes"),
    "pe-us": later("PE, US sizes"),
}


def word(choice: str) -> str:
    """A stored choice as people read it."""
    return tr(WORDS.get(choice, choice))


def describe_fields(layer: Any, fields: Sequence[Field]) -> None:
    """Name the fields, list their choices, and keep results from being typed over."""
    form = layer.editFormConfig()
    for field in fields:
        index = layer.fields().lookupField(field.name)
        if index < 0:
            continue
        layer.setFieldAlias(index, tr(field.alias))
        # A pressure may be measured and typed in, for mapping the uniformity.
        form.setReadOnly(index, not field.column and field.name != "press_m")
        if field.choices:
            names = [member.name.lower() for member in field.choices if member >= 0]
            _drop_down(layer, index, {word(name): name for name in names})
        elif field.name in ("curve", BASIS_FIELD, VERSION_FIELD):
            layer.setEditorWidgetSetup(index, QgsEditorWidgetSetup("Hidden", {}))
    layer.setEditFormConfig(form)


def list_equipment(layer: Any, catalog: Catalog) -> None:
    """Drop-down lists of a catalogue's names, and of any others that the layer holds."""
    for field, names in (
        ("model", [*catalog.sprinklers, *catalog.pumps, *catalog.hydrants]),
        ("product", catalog.pipes),
        ("fitting", catalog.fittings),
        ("booster", catalog.pumps),
        ("drip_model", catalog.drippers),
    ):
        index = layer.fields().lookupField(field)
        if index >= 0:
            held = sorted(str(each) for each in layer.uniqueValues(index) if plain(each))
            _drop_down(layer, index, {name: name for name in (*names, *held)})


def _drop_down(layer: Any, index: int, choices: Mapping[str, str]) -> None:
    listed = [{"—": _NULL}, *({shown: stored} for shown, stored in choices.items())]
    layer.setEditorWidgetSetup(index, QgsEditorWidgetSetup("ValueMap", {"map": listed}))
