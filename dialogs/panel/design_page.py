"""The panel's first page: the site, then the equipment."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProject
from qgis.gui import QgsFileWidget
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QWidget

from ...engine.errors import IrrigationError
from ...engine.language import tr
from ...engine.workflow.settings import Settings
from ..project import equipment
from ..project.controller import DESIGNERS, Controller
from ..project.queries import Appraisal, query
from ..project.runner import algorithm
from ..widgets.fields import ChoiceField, FileField, TextField
from ..widgets.form import WEATHER, Form
from ..widgets.parts import action_button, button, column, group, holder, row, scrolling

_WELL = ("WATER_LEVEL", "DRAWDOWN")
_SITE = (
    "DEM", "PARCELS", "SOURCE", "SOURCE_KIND", "SOURCE_MODEL", "SOURCE_HEAD", *_WELL,
    "WATER_QUALITY", "GUIDES",
)  # fmt: skip
_WATER = ("DAILY_NEED", "HOURS_AVAILABLE", "MAX_FLOW")
_USUAL = {
    "sprinkler": (*_WATER, "SPRINKLER", "SPACING", "LATERAL_SPACING", "PATTERN", "EDGES", "SEARCH"),
    "drip": (*_WATER, "DRIPPER", "SPACING", "LATERAL_SPACING", "ROW_AZIMUTH", "HEADLAND"),
}
_DEVICES = ("HEADWORKS", "CLOSING_TIME")
_SET_BY_THE_PANEL = ("CATALOG", "UNITS", "SCOPE")
_UPDATERS = ("uniformity", "dripuniformity")


class DesignPage(QWidget):
    """Writes every change to the controller's state."""

    source_moved = pyqtSignal()

    def __init__(self, controller: Controller, actions: dict[str, Any]) -> None:
        super().__init__()
        self._controller, self._showing = controller, False
        self.site = Form.of(algorithm("design"), _SITE, "metric")
        for name, tool in (("SOURCE", "source"), ("GUIDES", "guide")):
            self.site.fields[name].layout().addWidget(action_button(actions[tool]))
        source: TextField = self.site.fields["SOURCE"]
        source.editor.setPlaceholderText(tr("click it on the map"))
        self.choices, self.output = Form(), Form()
        systems = [("sprinkler", tr("Sprinklers")), ("drip", tr("Drip"))]
        self.choices.add("system", tr("System"), ChoiceField(systems))
        scopes = [("system", tr("Whole system, in zones")), ("network", tr("Pipe network only"))]
        self.choices.add("SCOPE", tr("Scope"), ChoiceField(scopes))
        scope_help = algorithm("design").parameterDefinition("SCOPE").help()
        self.choices.fields["SCOPE"].setToolTip(f"<p>{scope_help}</p>")
        units = [("metric", tr("Metric")), ("us", tr("US"))]
        self.output.add("units", tr("Units"), ChoiceField(units))
        self.output.add("file", tr("Results file"), FileField("GeoPackage (*.gpkg)"))
        self.output.fields["file"].editor.setStorageMode(QgsFileWidget.StorageMode.SaveFile)
        self.output.fields["file"].editor.setConfirmOverwrite(False)
        self.forms = {system: _equipment_forms(system) for system in DESIGNERS}
        self.design_button = button(tr("Design"), self.design, "design")
        self.sample_button = button(tr("Open sample farm"), actions["sample"].trigger, "sample")
        self._lay_out()
        for form in self._all_forms():
            form.changed.connect(self._edited)
        controller.loaded.connect(self.show_state)
        controller.catalog_changed.connect(self._offer_equipment)

    def _lay_out(self) -> None:
        self._rare = {
            system: holder(
                column(
                    *([group(tr("Weather"), weather, folded=True)] if weather.fields else []),
                    group(tr("More settings"), more, folded=True),
                )
            )
            for system, (_, weather, more) in self.forms.items()
        }
        parts = column(
            group(tr("1  Site"), self.site),
            group(
                tr("2  Water and equipment"),
                self.choices,
                *(each[0] for each in self.forms.values()),
            ),
            *self._rare.values(),
            group(tr("Units and results file"), self.output, folded=True),
            None,
        )
        self.setLayout(column(scrolling(parts), row(self.sample_button, self.design_button)))
        self.layout().setContentsMargins(2, 2, 2, 4)

    def _all_forms(self) -> list[Form]:
        own = [form for forms in self.forms.values() for form in forms]
        return [self.site, self.choices, self.output, *own]

    def field(self, name: str) -> Any:
        """By name, among those of the system that is chosen."""
        forms = (self.site, self.choices, self.output, *self.forms[self._controller.state.system])
        return next(form.fields[name] for form in forms if name in form.fields)

    def show_state(self) -> None:
        state, self._showing = self._controller.state, True
        for form in self._all_forms():
            form.set_values({})
            form.set_units(state.units)
        self._offer_equipment()
        self.site.set_values(state.site)
        self.choices.set_values({"system": state.system, "SCOPE": state.scope})
        file = QgsProject.instance().readPath(state.file) if state.file else None
        self.output.set_values({"units": state.units, "file": file})
        for system, forms in self.forms.items():
            for form in forms:
                form.set_values(state.settings.get(system, {}))
        self._showing = False
        self._show_what_applies()

    def _offer_equipment(self) -> None:
        try:
            catalog = equipment.catalog_in_force(self._controller.state)
        except IrrigationError as error:
            self._controller.failed.emit(str(error))
            return
        for form in self._all_forms():
            form.offer_equipment(catalog)
        self._name_empty_model()

    def _show_what_applies(self) -> None:
        for system, forms in self.forms.items():
            for part in (forms[0], self._rare[system]):
                part.setVisible(system == self.choices.fields["system"].value())
        kind = self.site.fields["SOURCE_KIND"].value()
        self.site.set_applies("SOURCE_MODEL", kind != "tank")
        self.site.set_applies("SOURCE_HEAD", kind != "pump")
        for name in _WELL:
            self.site.set_applies(name, kind == "pump")
        self._name_empty_model()
        self._show_assumptions()
        self.source_moved.emit()

    def _name_empty_model(self) -> None:
        """A pump without a model is chosen from the catalogue."""
        is_pump = self.site.fields["SOURCE_KIND"].value() == "pump"
        self.site.fields["SOURCE_MODEL"].editor.setItemText(0, tr("Automatic") if is_pump else "—")

    def _show_assumptions(self) -> None:
        usual = Settings.of({"scope": self.choices.fields["SCOPE"].value()}).watering
        for form, _, _ in self.forms.values():
            form.fields["DAILY_NEED"].show_assumed(usual.daily_need)
            form.fields["HOURS_AVAILABLE"].show_assumed(usual.hours_available)

    def _edited(self) -> None:
        if self._showing:
            return
        try:
            self.store()
        except IrrigationError as error:
            self._controller.failed.emit(str(error))
        else:
            self._controller.failed.emit("")

    def store(self) -> None:
        """Raises for a field that cannot be read."""
        controller, state = self._controller, self._controller.state
        before, units = self._bearing_on_results(), state.units
        self._show_what_applies()
        state.system, state.site = self.choices.values()["system"], self.site.values()
        state.scope = self.choices.values()["SCOPE"]
        state.settings = {
            system: {name: value for form in forms for name, value in form.values().items()}
            for system, forms in self.forms.items()
        }
        output = self.output.values()
        state.units = output["units"]
        controller.choose_file(Path(output["file"]) if "file" in output else None)
        controller.save()
        self.source_moved.emit()
        if units != state.units:
            for form in self._all_forms():
                form.set_units(state.units)
            self._show_assumptions()
            controller.dress_layers()
            controller.changed.emit()
        if before != self._bearing_on_results():
            controller.mark_stale()

    def _bearing_on_results(self) -> dict[str, Any]:
        settings = self._controller.settings(self._controller.state.designed)
        settings.pop("PIPES", None)  # those to build on, where an update takes the design's
        updaters = [*map(algorithm, _UPDATERS), query(Appraisal)]
        return {
            name: value
            for name, value in settings.items()
            if name == "SCOPE" or any(each.parameterDefinition(name) for each in updaters)
        }

    def design(self) -> None:
        try:
            self.store()
        except IrrigationError as error:
            self._controller.failed.emit(str(error))
        else:
            self._controller.design()


def _equipment_forms(system: str) -> tuple[Form, Form, Form]:
    """The usual settings, the weather, and every other parameter that its algorithm has."""
    designer = algorithm(DESIGNERS[system])
    shown = (*_USUAL[system], *_DEVICES)
    placed = (*_SITE, *shown, *WEATHER, *_SET_BY_THE_PANEL)
    others = [
        each.name()
        for each in designer.parameterDefinitions()
        if not each.isDestination() and each.name() not in placed
    ]
    usual, weather, more = (
        Form.of(designer, names, "metric") for names in (shown, WEATHER, others)
    )
    return usual, weather, more
