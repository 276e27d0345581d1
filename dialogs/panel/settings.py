"""Every setting's field, where it stands, and its way to and from the state."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from qgis.core import QgsProject
from qgis.gui import QgsFileWidget
from qgis.PyQt.QtCore import QObject, pyqtSignal
from qgis.PyQt.QtWidgets import QWidget

from ...engine.errors import IrrigationError
from ...engine.language import later, tr
from ...engine.workflow.settings import Settings
from ..project import equipment
from ..project.controller import Controller
from ..project.jobs import DESIGNERS
from ..project.queries import Appraisal, query
from ..project.runner import algorithm
from ..widgets.fields import ButtonsField, ChoiceField, FileField, TextField
from ..widgets.form import Form, in_panel_words
from ..widgets.parts import column, holder

_SITE = (
    "DEM", "PARCELS", "SOURCE", "SOURCE_KIND", "SOURCE_MODEL", "SOURCE_HEAD", "WATER_LEVEL",
    "DRAWDOWN", "WATER_QUALITY", "GUIDES",
)  # fmt: skip
# Stored for each system, and typed once for both.
_SHARED = (
    "MAX_FLOW", "DAILY_NEED", "HOURS_AVAILABLE", "OBSTACLES", "CORRIDORS", "Z_UNIT", "HEADWORKS",
    "CLOSING_TIME", "PIPE_SERIES", "PIPE_LIST", "WATER_TEMPERATURE", "ENERGY_PRICE",
    "ANNUAL_HOURS", "PUMP_EFFICIENCY", "YEARS", "INTEREST",
)  # fmt: skip
_SET_BY_THE_PANEL = ("CATALOG", "UNITS", "SCOPE")
_UPDATERS = ("uniformity", "dripuniformity")
_HELP = {
    "system": later("Sprinklers and drip each keep their own spacings, pressures and limits."),
    "units": later("For all that the panel, the report and the sheets show."),
    "file": later("The GeoPackage of the design and its alternatives. Empty: beside the project."),
    "title": later("Of the sheets and the report. Empty: the project's."),
    "paper": later("The size of the sheets."),
}


class SettingsForms(QObject):
    """The steps ask it for forms. It writes every change to the controller's state."""

    stored = pyqtSignal()

    def __init__(self, controller: Controller, parent: QObject) -> None:
        super().__init__(parent)
        self._controller, self._showing = controller, False
        self._forms: dict[str, list[Form]] = {
            owner: [] for owner in ("panel", "site", "shared", *DESIGNERS)
        }
        controller.loaded.connect(self.show_state)
        controller.catalog_changed.connect(self._offer_equipment)

    def rows(self, *names: str) -> QWidget:
        """A field for each. Those of the system that is not chosen are hidden."""
        forms = []
        for name in names:
            owners = ["site"] if name in _SITE else ["shared"] if name in _SHARED else DESIGNERS
            for owner in ["panel"] if name in (*_HELP, "SCOPE") else owners:
                form = _own_form(name) if owner == "panel" else _form(name, owner)
                if form.fields:
                    form.changed.connect(self._edited)
                    self._forms[owner].append(form)
                    forms.append(form)
        return holder(column(*forms))

    def other_rows(self) -> QWidget:
        """For every parameter that has no place yet."""
        placed = {name for form in self._all() for name in form.fields} | {*_SET_BY_THE_PANEL}
        names = (
            each.name()
            for key in DESIGNERS.values()
            for each in algorithm(key).parameterDefinitions()
            if not each.isDestination() and each.name() not in placed
        )
        return self.rows(*dict.fromkeys(names))

    def _all(self, *owners: str) -> list[Form]:
        return [form for owner in owners or self._forms for form in self._forms[owner]]

    def _form_of(self, name: str) -> Form:
        forms = self._all("panel", "site", "shared", self._controller.state.system)
        return next(form for form in forms if name in form.fields)

    def field(self, name: str) -> Any:
        """By name, among those of the system that is chosen."""
        return self._form_of(name).fields[name]

    def values(self, owner: str) -> dict[str, Any]:
        return {name: value for form in self._all(owner) for name, value in form.values().items()}

    def set_values(self, values: dict[str, Any]) -> None:
        """As if they were typed."""
        self._showing = True
        for name, value in values.items():
            self.field(name).set_value(value)
        self._showing = False
        self._edited()

    def suggest(self, name: str, value: Any) -> None:
        """Shown at once, and stored with the user's next change."""
        self._showing = True
        self.field(name).set_value(value)
        self._showing = False

    def show_state(self) -> None:
        state, self._showing = self._controller.state, True
        for form in self._all():
            form.set_values({})
            form.set_units(state.units)
        self._offer_equipment()
        own = {name: getattr(state, name) for name in _HELP} | {"SCOPE": state.scope}
        own["file"] = QgsProject.instance().readPath(state.file) if state.file else None
        site = {**state.site, **({"SOURCE_KIND": "well"} if state.well else {})}
        shown = {"panel": own, "site": site, "shared": state.settings.get(state.system, {})}
        for owner, forms in self._forms.items():
            for form in forms:
                form.set_values(shown.get(owner, state.settings.get(owner, {})))
        for name in ("DEM", "PARCELS"):
            self.field(name).is_untouched = not state.site
        self._showing = False
        self._show_what_applies()
        self.stored.emit()

    def _offer_equipment(self) -> None:
        try:
            catalog = equipment.catalog_in_force(self._controller.state)
        except IrrigationError as error:
            self._controller.failed.emit(str(error))
            return
        for form in self._all():
            form.offer_equipment(catalog)
        self._show_what_applies()

    def _show_what_applies(self) -> None:
        for system in DESIGNERS:
            for form in self._forms[system]:
                form.setVisible(system == self.field("system").value())
        kind = self.field("SOURCE_KIND").value()
        is_pump = kind in ("well", "pump")
        for name, applies in (
            ("SOURCE_MODEL", kind != "tank"),
            ("SOURCE_HEAD", not is_pump),
            ("WATER_LEVEL", is_pump),
            ("DRAWDOWN", is_pump),
        ):
            self._form_of(name).set_applies(name, applies)
        self.field("SOURCE_MODEL").editor.setItemText(0, tr("Automatic") if is_pump else "—")
        usual = Settings.of({"scope": self.field("SCOPE").value()}).watering
        self.field("DAILY_NEED").show_assumed(usual.daily_need)
        self.field("HOURS_AVAILABLE").show_assumed(usual.hours_available)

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
        before, own = self._bearing_on_results(), self.values("panel")
        self._show_what_applies()
        self._store_site()
        self._store_systems(own["system"])
        state.scope, state.paper, state.title = own["SCOPE"], own["paper"], own.get("title", "")
        controller.choose_file(Path(own["file"]) if "file" in own else None)
        is_stale = before != self._bearing_on_results()
        if own["units"] != state.units:
            is_stale |= bool(state.warnings)  # which are worded in the old units
            self._change_units(own["units"])
        controller.save()
        if is_stale:
            controller.mark_stale()
        self.stored.emit()

    def _store_site(self) -> None:
        state, site = self._controller.state, self.values("site")
        if site.get("PARCELS") != state.site.get("PARCELS"):
            state.chosen = []
        state.well = site["SOURCE_KIND"] == "well"
        state.site = {**site, **({"SOURCE_KIND": "pump"} if state.well else {})}

    def _store_systems(self, chosen: str) -> None:
        """Older projects may hold other shared values for each system, which stay until edited."""
        state, shared = self._controller.state, self.values("shared")
        was = state.settings.get(state.system, {})
        for system in DESIGNERS:
            own = state.settings.get(system, {})
            kept = {n: own[n] for n in _SHARED if n in own and shared.get(n) == was.get(n)}
            state.settings[system] = {**self.values(system), **shared, **kept}
        if chosen != state.system:
            state.system, self._showing = chosen, True
            for form in self._forms["shared"]:
                form.set_values(state.settings[chosen])
            self._showing = False

    def _change_units(self, units: str) -> None:
        controller, series = self._controller, self.field("PIPE_SERIES")
        controller.state.units = units
        for form in self._all():
            form.set_units(units)
        self._show_what_applies()
        controller.dress()
        controller.changed.emit()
        if not controller.state.designed and series.value() != "custom":
            series.set_value(series.value().removesuffix("-us") + "-us" * (units == "us"))

    def _bearing_on_results(self) -> dict[str, Any]:
        settings = self._controller.settings(self._controller.state.designed)
        return {name: settings[name] for name in judged_by_update(list(settings))}


def judged_by_update(names: Sequence[str]) -> list[str]:
    """Those that act on the design as it stands. The others wait for the next one."""
    updaters = [*map(algorithm, _UPDATERS), query(Appraisal)]
    return [
        name
        for name in names
        if name not in ("PIPES", "PARCELS")
        and (name == "SCOPE" or any(each.parameterDefinition(name) for each in updaters))
    ]


def _form(name: str, owner: str) -> Form:
    return Form.of(algorithm(DESIGNERS.get(owner, "design")), [name], "metric")


def _own_form(name: str) -> Form:
    """For a choice of the panel's own."""
    form, field = Form(), _own_field(name)
    text = (
        tr(_HELP[name]) if name in _HELP else algorithm("design").parameterDefinition(name).help()
    )
    field.setToolTip(f"<p>{in_panel_words(text)}</p>")
    labels = {
        "system": tr("System"),
        "SCOPE": tr("Scope"),
        "units": tr("Units"),
        "file": tr("Results file"),
        "title": tr("Title"),
        "paper": tr("Paper"),
    }
    form.add(name, labels[name], field)
    return form


def _own_field(name: str) -> Any:
    if name == "system":
        return ButtonsField([("sprinkler", tr("Sprinklers")), ("drip", tr("Drip"))])
    if name == "title":
        return TextField(tr("the project's"))
    if name == "file":
        file = FileField("GeoPackage (*.gpkg)")
        file.editor.setStorageMode(QgsFileWidget.StorageMode.SaveFile)
        file.editor.setConfirmOverwrite(False)
        return file
    choices = {
        "SCOPE": [("system", tr("Whole system, in zones")), ("network", tr("Pipe network only"))],
        "units": [("metric", tr("Metric")), ("us", tr("US"))],
        "paper": [(e, e) for e in algorithm("report").parameterDefinition("PAPER").options()],
    }
    return ChoiceField(choices[name])
