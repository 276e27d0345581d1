"""Named designs side by side."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QAbstractItemView, QMessageBox, QTableWidget, QTableWidgetItem

from ...engine.errors import IrrigationError
from ...engine.language import tr
from ..panel.verdict import failures, figure_text, figure_title, is_level
from ..project import alternatives, store
from ..project.controller import Controller
from ..project.state import State
from ..widgets.fields import TextField
from ..widgets.parts import button, column, row
from .dialog import Dialog

_COMPARED = (
    "COST", "ANNUAL_COST", "INLET_FLOW", "INLET_HEAD", "CU", "DU", "EU", "CYCLE_HOURS",
    "ZONE_COUNT",
)  # fmt: skip


class AlternativesDialog(Dialog):
    """A column for each, after one for the design on the map if that has no name yet."""

    def __init__(self, controller: Controller, parent: Any) -> None:
        super().__init__(controller, parent, tr("Alternatives"))
        self._columns: list[alternatives.Alternative | None] = []
        self.name, self.table = TextField(tr("a name for the design on the map")), QTableWidget()
        self.table.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectColumns)
        self.table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.keep_button = button(tr("Keep as an alternative"), self._keep, "save")
        self.show_button = button(tr("Show on the map"), self._show)
        self.delete_button = button(tr("Delete"), self._delete)
        self.name.editor.returnPressed.connect(self._keep)
        self.table.itemSelectionChanged.connect(self._show_what_applies)
        body = column(row(self.name, self.keep_button), self.table)
        self.arrange(body, self.show_button, self.delete_button, None, size=(680, 480))
        controller.changed.connect(self._fill)
        controller.failed.connect(self.notice.fail)
        self._fill()

    def _fill(self) -> None:
        current, self._columns = self.controller.state, []
        with self.notice.catching():
            self._columns = [None] * bool(store.network() and not current.name)
            self._columns += alternatives.listed(self.controller)
        states = [each.state if each else current for each in self._columns]
        names = [name for name in _COMPARED if any(name in each.figures for each in states)]
        titles = [
            tr("Emitter"),
            *(figure_title(name, current) for name in names),
            tr("Rules not met"),
        ]
        self.table.clear()
        self.table.setRowCount(len(titles))
        self.table.setColumnCount(len(states))
        self.table.setVerticalHeaderLabels(titles)
        self.table.setHorizontalHeaderLabels([_title(each, current) for each in states])
        for number, state in enumerate(states):
            for line, text in enumerate(_cells(state, names, current.units)):
                item = QTableWidgetItem(text)
                item.setTextAlignment(Qt.AlignmentFlag.AlignCenter)
                self.table.setItem(line, number, item)
        self.table.resizeColumnsToContents()
        self._show_what_applies()

    def _chosen(self) -> Any:
        picked = self.table.selectedIndexes()
        return self._columns[picked[0].column()] if picked else None

    def _show_what_applies(self) -> None:
        self.keep_button.setEnabled(bool(store.network()))
        for each in (self.show_button, self.delete_button):
            each.setEnabled(self._chosen() is not None)

    def _agrees(self, question: str) -> bool:
        answer = QMessageBox.question(self, self.windowTitle(), question)
        return answer == QMessageBox.StandardButton.Yes

    def _keep(self) -> None:
        name = self.name.value()
        self.notice.say()
        with self.notice.catching():
            if name is None:
                raise IrrigationError(tr("Type a name first."))
            is_taken = any(each and each.state.name == name for each in self._columns)
            if not is_taken or self._agrees(tr("Replace the alternative '{0}'?", name)):
                alternatives.keep(self.controller, name)
                self.name.set_value(None)

    def _show(self) -> None:
        alternatives.show(self.controller, self._chosen())

    def _delete(self) -> None:
        chosen = self._chosen()
        if self._agrees(tr("Delete the alternative '{0}' for good?", chosen.state.name)):
            with self.notice.catching():
                alternatives.delete(self.controller, chosen)


def _title(state: State, current: State) -> str:
    lines = [state.name or tr("Not kept")]
    lines += [tr("(on the map)")] * (state.name == current.name)
    return "\n".join(lines + [tr("(level ground)")] * is_level(state))


def _cells(state: State, names: list[str], units: str) -> list[str]:
    emitter = state.made_with.get("SPRINKLER") or state.made_with.get("DRIPPER") or "—"
    if state.stale:
        return [emitter, *[tr("out of date")] * (len(names) + 1)]
    figures = [
        figure_text(name, state.figures[name], units) if name in state.figures else "—"
        for name in names
    ]
    return [emitter, *figures, str(failures(state))]
