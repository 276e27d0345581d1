"""The panel's second page: the figures, the rules, the candidates, and the editing tools."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsGeometry, QgsPointXY
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QGridLayout,
    QLabel,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from ...engine.errors import IrrigationError
from ...engine.language import later, tr
from ...processing_provider.features import plain
from ..project import store
from ..project.controller import Controller
from ..tools.base import carried
from ..widgets.measures import engine_text, measure
from ..widgets.parts import (
    Notice,
    action_button,
    button,
    column,
    group,
    icon,
    paragraph,
    row,
    scrolling,
)
from .candidates import Candidates

EDITING = ("add", "delete", "move", "shift", "rotate", "arc", "selection", "wetted")
_FIGURES = (  # output, title, quantity, decimals
    ("CU", later("CU"), "%", 1),
    ("DU", later("DU"), "%", 1),
    ("EU", later("EU"), "%", 1),
    ("UP", later("UP"), "%", 1),
    ("MEAN_RATE", later("Mean rate"), "mm/h", 2),
    ("INLET_FLOW", later("Flow"), "m³/h", 1),
    ("INLET_HEAD", later("Head"), "pressure", 1),
    ("COST", later("Cost"), "", 0),
    ("ANNUAL_COST", later("Yearly cost"), "", 0),
    ("ZONE_COUNT", later("Zones"), "", 0),
    ("CYCLE_HOURS", later("Run time"), "h", 1),
)
_CLOSE_SCALE = 600
_ICONS = {True: "pass", False: "fail", None: "unchecked"}
_BROKEN = {"≤": ">", "≥": "<"}


class ResultsPage(QWidget):
    """Shows the controller's state."""

    def __init__(self, controller: Controller, canvas: Any, actions: dict[str, Any]) -> None:
        super().__init__()
        self._controller, self._canvas = controller, canvas
        self.freshness, self.advice, self._warnings = Notice(), Notice(), paragraph()
        self.figures = {name: QLabel() for name, *_ in _FIGURES}
        self.pump = paragraph()
        self._grid, self.rules = QGridLayout(), _rule_list()
        self.rules.itemClicked.connect(self._go_to_rule)
        self.rules.itemActivated.connect(self._go_to_rule)
        self.update_button = button(tr("Update"), controller.update, "update")
        self.auto_update = QCheckBox(tr("After every edit"))
        self.auto_update.clicked.connect(self._switch_auto_update)
        self.candidates = Candidates(controller, canvas)
        self._candidate_group = group(tr("Candidates"), self.candidates)
        self._warning_group = group("", self._warnings, folded=True)
        self._lay_out(actions)
        controller.changed.connect(self.show_state)

    def _lay_out(self, actions: dict[str, Any]) -> None:
        def tools(*names: str) -> list[Any]:
            return [action_button(actions[name]) for name in names]

        plots = QGridLayout()
        for number, each in enumerate(tools("grade", "curve", "adequacy", "report")):
            each.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
            plots.addWidget(each, number // 2, number % 2)
        parts = column(
            self._grid,
            self.pump,
            self.rules,
            self.advice,
            self._candidate_group,
            group(tr("Plots and report"), plots),
            self._warning_group,
            None,
        )
        editing = row(*tools(*EDITING), None, *tools("undo", "redo", "save"))
        updating = row(self.update_button, self.auto_update, None)
        self.setLayout(column(scrolling(parts), editing, self.freshness, updating))
        self.layout().setContentsMargins(2, 2, 2, 4)

    def _switch_auto_update(self, is_on: bool) -> None:
        self._controller.state.auto_update = is_on
        self._controller.save()
        if is_on and self._controller.state.stale:
            self._controller.update()

    def show_state(self) -> None:
        state, exists = self._controller.state, bool(store.network())
        self._show_figures(state.figures if exists else {})
        self._show_pump(exists)
        self._show_rules(state.rules if exists else [])
        self.auto_update.setChecked(state.auto_update)
        self.update_button.setEnabled(exists)
        if not exists:
            self.freshness.say(tr("There is no design yet. Press Design first."))
        else:
            self.freshness.warn(tr("These results are out of date.") if state.stale else "")
        self._warnings.setText("\n\n".join(state.warnings))
        self._warning_group.setTitle(tr("Warnings ({0})", len(state.warnings)))
        self._warning_group.setVisible(exists and bool(state.warnings))
        self.candidates.show_state()
        self._candidate_group.setVisible(self.candidates.list.count() > 1)

    def _show_figures(self, values: dict[str, Any]) -> None:
        for label in self.figures.values():
            self._grid.removeWidget(label)
            label.hide()
        state, shown = self._controller.state, [each for each in _FIGURES if each[0] in values]
        for number, (name, title, quantity, decimals) in enumerate(shown):
            text, label = (
                measure(quantity, state.units).text(values[name], decimals),
                self.figures[name],
            )
            label.setText(f"{tr(title)}<br><big><b>{text}</b></big>")
            label.setEnabled(not state.stale)
            self._grid.addWidget(label, number // 3, number % 3)
            label.show()

    def _show_pump(self, exists: bool) -> None:
        pumps = store.layer("nodes").getFeatures("\"kind\" = 'pump'") if exists else ()
        names = "; ".join(str(each["model"]) for each in pumps if plain(each["model"]))
        self.pump.setText(tr("Pump: {0}", names))
        self.pump.setEnabled(not self._controller.state.stale)
        self.pump.setVisible(bool(names))

    def _show_rules(self, rules: list[Any]) -> None:
        units = self._controller.state.units
        self.rules.clear()
        self.advice.say()
        for rule in rules:
            item = QTreeWidgetItem([f"{tr(rule['name'])}\n{_outcome(rule, units)}"])
            item.setIcon(0, icon(_ICONS[rule["passed"]]))
            item.setToolTip(0, item.text(0))
            self.rules.addTopLevelItem(item)
        self.rules.setFixedHeight(len(rules) * self.rules.sizeHintForRow(0) + 6)
        self.rules.setVisible(bool(rules))

    def _go_to_rule(self, item: Any, _: int) -> None:
        rule = self._controller.state.rules[self.rules.indexOfTopLevelItem(item)]
        if rule["passed"] is None:
            self.advice.say(f"{tr(rule['name'])}: {rule['advice']}")
            return
        text = f"{tr(rule['name'])}: {rule['where']}."
        if rule["passed"]:
            self.advice.say(text)
        else:
            self.advice.fail(f"{text} {rule['advice']}")
        map_crs = self._canvas.mapSettings().destinationCrs()
        try:
            place = carried(QgsPointXY(rule["x"], rule["y"]), store.network()[0].crs(), map_crs)
        except IrrigationError as error:
            self.advice.fail(str(error))
            return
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


def _rule_list() -> QTreeWidget:
    rules = QTreeWidget()
    rules.setHeaderHidden(True)
    rules.setRootIsDecorated(False)
    rules.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    return rules
