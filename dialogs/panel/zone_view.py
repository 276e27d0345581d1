"""One zone's run: its ground on the map, and its figures."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsGeometry
from qgis.PyQt.QtWidgets import QWidget

from ...engine.language import tr
from ...processing_provider.features import plain
from ..project import store
from ..project.controller import Controller
from ..tools.base import Overlay
from ..widgets.fields import ChoiceField
from ..widgets.measures import measure
from ..widgets.parts import Notice, column


class ZoneView(QWidget):
    """The zone's blocks, and the pipes beyond its valves, are drawn over the map."""

    def __init__(self, controller: Controller, canvas: Any) -> None:
        super().__init__()
        self._controller = controller
        self.choice, self.details = ChoiceField([]), Notice(3)
        self.ground, self.pipes = Overlay(canvas, "#ffd400", 3, 70), Overlay(canvas, "#0b3d91", 2)
        self.setLayout(column(self.choice, self.details))
        self.layout().setContentsMargins(0, 0, 0, 0)
        self.choice.changed.connect(self._show_chosen)

    def show_state(self) -> None:
        zones = sorted({plain(each["zone"]) for each in _blocks("")} - {None})
        if self.choice.value() not in zones:
            self.choice.set_value(None)
        self.choice.offer([("", tr("Pick a zone")), *((e, tr("Zone {0}", e)) for e in zones)])
        self.setEnabled(bool(zones) and not self._controller.state.stale)
        self._show_chosen()

    def clear(self) -> None:
        self.ground.clear()
        self.pipes.clear()

    def _show_chosen(self) -> None:
        self.clear()
        wanted = f'"zone" = {self.choice.value()}'
        blocks = _blocks(wanted) if self.choice.value() and self.isEnabled() else []
        self.details.say(self._describe(blocks, wanted) if blocks else "")
        if blocks:
            pipes = store.network()[1]
            for overlay, found in ((self.ground, blocks), (self.pipes, pipes.getFeatures(wanted))):
                overlay.show(
                    QgsGeometry.collectGeometry([e.geometry() for e in found]), pipes.crs()
                )

    def _describe(self, blocks: list[Any], wanted: str) -> str:
        units = self._controller.state.units
        pressure = measure("pressure", units)

        def values(features: Any, name: str) -> list[float]:
            return [each[name] for each in features if plain(each[name]) is not None]

        words = [
            tr(
                "{0} on {1}.",
                measure("m³/h", units).text(sum(values(blocks, "flow_m3h"))),
                measure("ha", units).text(sum(values(blocks, "area_ha")), 2),
            )
        ]
        if hours := values(blocks, "run_h"):
            words.append(tr("It runs {0}.", measure("h", units).text(max(hours), 2)))
        emitters = store.network()[0].getFeatures(f"{wanted} AND \"kind\" = 'sprinkler'")
        if found := values(emitters, "press_m"):
            words.append(
                tr("Sprinklers get {0} to {1}.", *map(pressure.text, (min(found), max(found))))
            )
        valves = [
            tr("V{0}", each["valve"])
            + (f" ({pressure.text(each['setting_m'])})" if plain(each["setting_m"]) else "")
            for each in blocks
            if plain(each["valve"])
        ]
        return " ".join(words + [tr("Valves: {0}.", ", ".join(valves))] * bool(valves))


def _blocks(condition: str) -> list[Any]:
    layer = store.layer("zones")
    if layer is None or not layer.isValid() or not store.network():
        return []
    return list(layer.getFeatures(condition or "TRUE"))
