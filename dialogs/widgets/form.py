"""Forms made from the algorithms' own parameter definitions."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from typing import Any

from qgis.core import QgsMapLayerProxyModel, QgsProcessingParameterDefinition
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QFormLayout, QWidget

from ...engine.catalog import Catalog, load_catalog
from ...engine.errors import IrrigationError
from ...engine.language import later, tr
from ...processing_provider.features import plain
from ...processing_provider.forms import word
from ...processing_provider.parameters import PARAMETERS
from .fields import (
    ButtonsField,
    ChoiceField,
    Field,
    FileField,
    FlagField,
    LayerField,
    NumberField,
    TextField,
)
from .parts import paragraph

WEATHER = (
    "WIND_SPEED", "WIND_DIRECTION", "WIND_HEIGHT", "TEMPERATURE", "HUMIDITY", "CROP_HEIGHT",
    "K1", "K2",
)  # fmt: skip
_LAYERS = {
    "DEM": QgsMapLayerProxyModel.Filter.RasterLayer,
    "PARCELS": QgsMapLayerProxyModel.Filter.PolygonLayer | QgsMapLayerProxyModel.Filter.LineLayer,
    "GUIDES": QgsMapLayerProxyModel.Filter.LineLayer,
    "ROWS": QgsMapLayerProxyModel.Filter.LineLayer,
    "CORRIDORS": QgsMapLayerProxyModel.Filter.LineLayer,
    "PIPES": QgsMapLayerProxyModel.Filter.LineLayer,
    "VALVES": QgsMapLayerProxyModel.Filter.PointLayer,
}
_EQUIPMENT = {
    "SPRINKLER": ("sprinklers",),
    "EDGE_SPRINKLER": ("sprinklers",),
    "DRIPPER": ("drippers",),
    "SOURCE_MODEL": ("pumps", "hydrants"),
}
_SHORT_LABELS = {
    "SEARCH": later("Search"),
    "SOURCE_MODEL": later("Model"),
    "SOURCE_HEAD": later("Head"),
    "DRAWDOWN": later("Drawdown"),
    "PARCELS": later("Fields"),
    "WATER_QUALITY": later("Kind of water"),
    "PIPES": later("Mains to keep"),
    "SPACING": later("Emitter spacing"),
    "LATERAL_SPACING": later("Lateral spacing"),
}
_QUANTITIES = {"WIND_SPEED": "wind", "HOURS_AVAILABLE": "h", "DRAWDOWN": "drawdown"}
_CHOSEN_IF_EMPTY = (
    "SOURCE_HEAD", "SPACING", "LATERAL_SPACING", "OFFSET", "PRESSURE", "MIN_PRESSURE",
    "MAX_PRESSURE", "GUIDE_AZIMUTH", "ROW_AZIMUTH", "K1", "K2", "MAX_VELOCITY", "RATING_SHARE",
    "MIN_UNIFORMITY",
)  # fmt: skip
_LABEL_WIDTH = 17  # characters


class Form(QWidget):
    """Labelled fields by name."""

    changed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.fields: dict[str, Any] = {}
        self._defaults: dict[str, Any] = {}
        self._unused: set[str] = set()
        self._optional: set[str] = set()
        self._rows = QFormLayout(self)
        self._rows.setContentsMargins(0, 0, 0, 0)
        self._rows.setVerticalSpacing(3)
        self._rows.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)

    @classmethod
    def of(cls, algorithm: Any, names: Iterable[str], system: str) -> Form:
        """With those of these parameters that the algorithm has."""
        form = cls()
        for definition in filter(None, map(algorithm.parameterDefinition, names)):
            name = definition.name()
            label, quantity = _label_and_quantity(name, definition.description())
            field = _field(definition, quantity, system)
            field.setToolTip(f"<p>{in_panel_words(definition.help())}</p>")
            if definition.flags() & QgsProcessingParameterDefinition.Flag.FlagOptional:
                form._optional.add(name)
            form.add(name, label, field, plain(definition.defaultValue()))
        form.offer_equipment(load_catalog())
        return form

    def add(self, name: str, label: str, field: Field, default: Any = None) -> None:
        self.fields[name], self._defaults[name] = field, default
        field.set_value(default)
        field.changed.connect(self.changed)
        title = paragraph(label)
        title.setToolTip(field.toolTip())
        title.setFixedWidth(_LABEL_WIDTH * title.fontMetrics().horizontalAdvance("n"))
        is_wide = isinstance(field, ButtonsField)  # its own words say what it is
        self._rows.addRow(*([field] if is_wide else [title, field]))

    def set_applies(self, name: str, applies: bool) -> None:
        """A row that does not apply is greyed, and counts as empty."""
        for part in (self.fields[name], self._rows.labelForField(self.fields[name])):
            part.setEnabled(applies)
        self._unused = self._unused - {name} if applies else self._unused | {name}

    def label(self, name: str) -> str:
        return self._rows.labelForField(self.fields[name]).text()

    def values(self) -> dict[str, Any]:
        """Those that are filled in."""
        values = {}
        for name, field in self.fields.items():
            try:
                values[name] = None if name in self._unused else field.value()
            except IrrigationError as error:
                raise IrrigationError(f"{self.label(name)}: {error}") from error
        return {name: value for name, value in values.items() if value is not None}

    def set_values(self, values: Mapping[str, Any]) -> None:
        """The others return to their defaults."""
        for name, field in self.fields.items():
            field.set_value(values.get(name, self._defaults[name]))

    def set_units(self, system: str) -> None:
        for field in self.fields.values():
            if isinstance(field, NumberField):
                field.set_units(system)

    def offer_equipment(self, catalog: Catalog) -> None:
        for name in self.fields.keys() & _EQUIPMENT:
            models = [(each, each) for part in _EQUIPMENT[name] for each in getattr(catalog, part)]
            self.fields[name].offer([("", "—")] * (name in self._optional) + models)


def in_panel_words(text: str) -> str:
    """With the labels that the panel shows, where a message names a script's parameters.

    A name within quotes, or in a path, is the user's own.
    """

    def label(found: re.Match[str]) -> str:
        name = found[0]
        if name not in PARAMETERS or name.startswith("OUTPUT_"):
            return name
        return f"'{_label_and_quantity(name, tr(PARAMETERS[name].label))[0]}'"

    return re.sub(r"(?<![\w'/\\.])[A-Z][A-Z_]{3,}(?![\w'/\\]|\.\w)", label, text)


def _label_and_quantity(name: str, label: str) -> tuple[str, str]:
    """A parameter's label ends in its metric unit, which the field shows instead."""
    unit = ""
    if found := re.fullmatch(r"(.*) \((\S{1,5})\)", label):
        label, unit = found.groups()
    if unit == "m":
        unit = "pressure" if name.endswith(("PRESSURE", "_HEAD")) else "length"
    label = tr(_SHORT_LABELS[name]) if name in _SHORT_LABELS else label
    return label, _QUANTITIES.get(name, unit)


def _field(definition: Any, quantity: str, system: str) -> Field:
    name, kind = definition.name(), definition.type()
    if name in _EQUIPMENT:
        return ChoiceField([])
    if name == "SOURCE_KIND":
        return ButtonsField((each, word(each)) for each in ("tank", "well", "pump", "hydrant"))
    if kind in ("raster", "source"):
        return LayerField(_LAYERS.get(name, QgsMapLayerProxyModel.Filter.HasGeometry))
    if kind == "number":
        return NumberField(
            quantity, system, tr("automatic") if name in _CHOSEN_IF_EMPTY else tr("not set")
        )
    if kind == "enum":
        unset = tr("As the scope says") if "auto" in definition.options() else tr("Automatic")
        empty = [("", unset)] * (plain(definition.defaultValue()) is None)
        return ChoiceField(empty + [(each, word(each)) for each in definition.options()])
    if kind == "file":
        return FileField(definition.fileFilter())
    return FlagField() if kind == "boolean" else TextField()
