"""The rules, failures first. A click goes to the place, and offers the remedy."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.core import QgsGeometry, QgsPointXY
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QTreeWidget, QTreeWidgetItem

from ...engine.language import tr
from ..project import store
from ..project.controller import Controller
from ..tools.base import carried
from ..widgets.form import in_panel_words
from ..widgets.measures import engine_text
from ..widgets.parts import Notice, button, icon

_CLOSE_SCALE = 600
_ICONS = {False: "fail", True: "pass", None: "unchecked"}  # in the order of the list
_BROKEN = {"≤": ">", "≥": "<"}

Remedy = tuple[str, Callable[[], object]]


class RuleList(QTreeWidget):
    """`advice` and `remedy_button` are for the owner to place."""

    def __init__(
        self, controller: Controller, canvas: Any, remedy_for: Callable[[Any], Remedy | None]
    ) -> None:
        super().__init__()
        self._controller, self._canvas, self._remedy_for = controller, canvas, remedy_for
        self.rules: list[Any] = []
        self.advice = Notice()
        self._remedy: Remedy | None = None
        self.remedy_button = button("", lambda: self._remedy and self._remedy[1]())
        self.setHeaderHidden(True)
        self.setRootIsDecorated(False)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.itemClicked.connect(self._go_to_rule)
        self.itemActivated.connect(self._go_to_rule)

    def show_state(self) -> None:
        state = self._controller.state
        rules = state.rules if store.network() else []
        self.rules = sorted(rules, key=lambda rule: list(_ICONS).index(rule["passed"]))
        self.clear()
        self.advice.say()
        self.remedy_button.hide()
        for rule in self.rules:
            item = QTreeWidgetItem([f"{tr(rule['name'])}\n{_outcome(rule, state.units)}"])
            item.setIcon(0, icon(_ICONS[rule["passed"]]))
            item.setToolTip(0, item.text(0))
            self.addTopLevelItem(item)
        self.setFixedHeight(len(rules) * self.sizeHintForRow(0) + 6)
        self.setVisible(bool(rules))
        self.setEnabled(not state.stale)

    def _go_to_rule(self, item: Any, _: int) -> None:
        rule = self.rules[self.indexOfTopLevelItem(item)]
        advice, where = in_panel_words(rule["advice"]), f"{tr(rule['name'])}: {rule['where']}."
        self._remedy = self._remedy_for(rule) if rule["passed"] is False else None
        self.remedy_button.setText(self._remedy[0] if self._remedy else "")
        self.remedy_button.setVisible(self._remedy is not None)
        if rule["passed"] is None:
            self.advice.say(f"{tr(rule['name'])}: {advice}")
            return
        self.advice.say(where) if rule["passed"] else self.advice.fail(f"{where} {advice}")
        map_crs = self._canvas.mapSettings().destinationCrs()
        with self.advice.catching():
            place = carried(QgsPointXY(rule["x"], rule["y"]), store.network()[0].crs(), map_crs)
            self._canvas.setCenter(place)
            self._canvas.zoomScale(min(self._canvas.scale(), _CLOSE_SCALE))
            self._canvas.flashGeometries([QgsGeometry.fromPointXY(place)])


def _outcome(rule: dict[str, Any], units: str) -> str:
    if rule["passed"] is None:
        return tr("Not checked")
    figure, limit = (engine_text(rule[key], rule["quantity"], units) for key in ("figure", "limit"))
    if rule["passed"]:
        return f"{tr('Pass')}: {figure} {rule['relation']} {limit}"
    return f"{tr('Fail')}: {figure} {_BROKEN[rule['relation']]} {limit}"
