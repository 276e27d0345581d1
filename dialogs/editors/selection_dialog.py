"""Changing the equipment of the selected sprinklers."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtWidgets import QCheckBox, QGridLayout

from ...engine.catalog import Catalog, find
from ...engine.errors import IrrigationError
from ...engine.language import tr
from ...processing_provider.features import plain
from ..project import equipment
from ..project.controller import Controller
from ..tools.edits import NetworkEditor
from ..widgets.fields import ChoiceField, Field, NumberField
from ..widgets.parts import button, column, paragraph
from .dialog import Dialog


class SelectionDialog(Dialog):
    """Only what is ticked changes. A ticked field that is left empty is cleared."""

    def __init__(self, controller: Controller, parent: Any) -> None:
        first = _selected(NetworkEditor(controller.history))[0]
        catalog = equipment.catalog_in_force(controller.state)
        super().__init__(controller, parent, tr("Change the selected sprinklers"))
        self.fields: dict[str, Field] = {}
        self.ticks: dict[str, QCheckBox] = {}
        grid = QGridLayout()
        for number, (name, label, field) in enumerate(self._rows(catalog)):
            self.fields[name], self.ticks[name] = field, QCheckBox(label)
            field.set_value(plain(first[name]))
            field.changed.connect(lambda name=name: self.ticks[name].setChecked(True))
            grid.addWidget(self.ticks[name], number, 0)
            grid.addWidget(field, number, 1)
        hint = tr(
            "Only what is ticked changes. A sprinkler's pressure is set by a regulator under it, "
            "which can lower the pipe's pressure but not raise it."
        )
        self.apply_button = button(tr("Apply"), self._apply)
        self.arrange(column(grid, paragraph(hint), None), self.apply_button, size=(500, 330))

    def _rows(self, catalog: Catalog) -> list[tuple[str, str, Field]]:
        units = self.units
        return [
            ("model", tr("Model"), ChoiceField((name, name) for name in catalog.sprinklers)),
            ("flow_scale", tr("Nozzle, as a share of the flow"), NumberField("×", units, "1")),
            ("regul_m", tr("Regulated pressure"), NumberField("pressure", units, tr("none"))),
            ("riser_m", tr("Riser"), NumberField("length", units, tr("the model's"))),
            ("arc_from", tr("Arc from"), NumberField("°", units, tr("full circle"))),
            ("arc_to", tr("Arc to"), NumberField("°", units, tr("full circle"))),
            ("zone", tr("Zone"), NumberField(" ", units, tr("runs in all"))),
        ]

    def _values(self) -> dict[str, Any]:
        values = {n: field.value() for n, field in self.fields.items() if self.ticks[n].isChecked()}
        if not values:
            raise IrrigationError(tr("Tick what is to change."))
        for name in ("flow_scale", "regul_m", "riser_m", "zone"):
            value, label = values.get(name), self.ticks[name].text()
            if value is not None and (value < 0 or (value == 0 and name != "riser_m")):
                raise IrrigationError(tr("{0}: give a number above zero.", label))
        if values.get("zone") is not None:
            if values["zone"] % 1:
                raise IrrigationError(tr("A zone is a whole number."))
            values["zone"] = int(values["zone"])
        if values.keys() & {"arc_from", "arc_to"}:
            values.update({name: self.fields[name].value() for name in ("arc_from", "arc_to")})
            if (values["arc_from"] is None) != (values["arc_to"] is None):
                raise IrrigationError(tr("Give both ends of the arc, or neither."))
        if "model" in values:
            catalog = equipment.catalog_in_force(self.controller.state)
            find(catalog.sprinklers, "sprinkler", values["model"])
        return values

    def _apply(self) -> None:
        with self.notice.catching():
            editor = NetworkEditor(self.controller.history)
            keys = [each.id() for each in _selected(editor)]
            editor.change(tr("Change sprinklers"), keys, self._values())
            self.accept()


def _selected(editor: NetworkEditor) -> list[Any]:
    found = [each for each in editor.nodes.selectedFeatures() if each["kind"] == "sprinkler"]
    if not found:
        raise IrrigationError(
            tr(
                "Select sprinklers in the layer '{0}' first, with QGIS's own tools.",
                editor.nodes.name(),
            )
        )
    return found
