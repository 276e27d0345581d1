"""The fifth step: the verdict, the figures, the rules, and the tools to edit with."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.PyQt.QtWidgets import QCheckBox, QGridLayout, QLabel, QWidget

from ...engine.language import tr
from ...processing_provider.features import plain
from ..project import jobs, store
from ..project.controller import Controller
from ..widgets.form import in_panel_words
from ..widgets.parts import Notice, action_button, bounded, column, group, paragraph, row, scrolling
from .candidates import Candidates
from .rule_list import Remedy, RuleList
from .verdict import FIGURES, figure_text, figure_title, show_verdict
from .zone_view import ZoneView

_EDITING = ("move", "main", "block", "pin", "add", "delete", "arc", "selection", "shift", "rotate")


class CheckStep(QWidget):
    """Shows the controller's state. What is pressed most stands still at the top."""

    def __init__(
        self,
        controller: Controller,
        canvas: Any,
        actions: dict[str, Any],
        remedy_for: Callable[[Any], Remedy | None],
    ) -> None:
        super().__init__()
        self._controller, self._grid = controller, QGridLayout()
        self.verdict, self.pump, self.warnings = Notice(2), paragraph(), paragraph()
        self.figures = {name: QLabel() for name in FIGURES}
        self.rules = RuleList(controller, canvas, remedy_for)
        self.zone, self.candidates = ZoneView(controller, canvas), Candidates(controller, canvas)
        self.auto_update = QCheckBox(tr("Update after every edit"))
        self.auto_update.clicked.connect(self._switch_auto_update)
        self._candidate_group = group(
            tr("Other layouts of the search"), self.candidates, folded=True
        )
        self._warning_group = group("", self.warnings, folded=True)
        self._lay_out(actions)
        controller.changed.connect(self.show_state)

    def _lay_out(self, actions: dict[str, Any]) -> None:
        def worded(*names: str) -> list[Any]:
            return [action_button(actions[name], with_text=True) for name in names]

        def pictured(*names: str) -> list[Any]:
            return [action_button(actions[name]) for name in names]

        plots = QGridLayout()
        for number, each in enumerate(worded("grade", "curve", "adequacy", "wetted", "report")):
            plots.addWidget(each, number // 2, number % 2)
        parts = column(
            self._grid,
            self.pump,
            self._warning_group,
            group(tr("A zone's run"), self.zone, folded=True),
            self.rules,
            self._candidate_group,
            group(tr("Plots and report"), plots),
            self.auto_update,
            None,
        )
        editing = row(*pictured(*_EDITING), None, *pictured("undo", "redo", "save"))
        editing.setSpacing(0)
        self.setLayout(
            column(
                row(*worded("update", "resize", "alternatives")),
                editing,
                self.verdict,
                scrolling(parts),
                bounded(self.rules.advice, 7),
                self.rules.remedy_button,
            )
        )
        self.layout().setContentsMargins(2, 4, 2, 0)

    def _switch_auto_update(self, is_on: bool) -> None:
        self._controller.state.auto_update = is_on
        self._controller.save()
        if is_on and self._controller.state.stale:
            jobs.update(self._controller)

    def show_verdict(self) -> None:
        show_verdict(self.verdict, self._controller)

    def show_state(self) -> None:
        state, exists = self._controller.state, bool(store.network())
        self.show_verdict()
        self._show_figures(state.figures if exists else {})
        self._show_pump(exists)
        self.auto_update.setChecked(state.auto_update)
        self.warnings.setText(in_panel_words("\n\n".join(state.warnings)))
        self.warnings.setEnabled(not state.stale)
        self._warning_group.setTitle(tr("Warnings ({0})", len(state.warnings)))
        self._warning_group.setVisible(exists and bool(state.warnings))
        for part in (self.rules, self.zone, self.candidates):
            part.show_state()
        self._candidate_group.setVisible(self.candidates.list.count() > 1)

    def _show_figures(self, values: dict[str, Any]) -> None:
        for label in self.figures.values():
            self._grid.removeWidget(label)
            label.hide()
        state = self._controller.state
        for number, name in enumerate(each for each in FIGURES if each in values):
            text, label = figure_text(name, values[name], state.units), self.figures[name]
            text = f"<s>{text}</s>" if state.stale else text
            label.setText(f"{figure_title(name, state)}<br><big><b>{text}</b></big>")
            label.setEnabled(not state.stale)
            self._grid.addWidget(label, number // 3, number % 3)
            label.show()

    def _show_pump(self, exists: bool) -> None:
        devices = store.layer("devices") if exists else None
        if devices is not None and devices.isValid():  # which also tell the duty
            pumps = devices.getFeatures("\"kind\" = 'pump'")
            names = " ".join(f"{each['product']}. {each['reason']}" for each in pumps)
        else:
            pumps = store.layer("nodes").getFeatures("\"kind\" = 'pump'") if exists else ()
            names = "; ".join(str(each["model"]) for each in pumps if plain(each["model"]))
        self.pump.setText(tr("Pump: {0}", names))
        self.pump.setEnabled(not self._controller.state.stale)
        self.pump.setVisible(bool(names))
