"""The base of the dialogs that take a pasted or loaded table into the catalogue editor."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QApplication,
    QFileDialog,
    QTableWidget,
    QTableWidgetItem,
)

from ...engine.errors import IrrigationError
from ...engine.formats.tables import Sheet
from ...engine.language import tr
from ..widgets.parts import button
from .dialog import Dialog

_PATTERNS = "*.csv *.tsv *.txt *.xlsx *.xlsm *.ods"


class Intake(Dialog):
    """It only fills the editor's tables. The editor saves."""

    def __init__(self, editor: Any, title: str) -> None:
        super().__init__(editor.controller, editor, title)
        self.editor, self.units = editor, editor.units
        self.paste_button = button(tr("Paste"), self._paste)
        self.load_button = button(tr("Load…"), self._load)

    def take(self, sheet: Sheet | None) -> None:
        """Show a new table; or none."""
        raise NotImplementedError

    def _paste(self) -> None:
        self.take(None)
        with self.notice.catching():
            text = QApplication.clipboard().text()
            if not text.strip():
                raise IrrigationError(
                    tr("The clipboard holds no text. Copy the table with its header first.")
                )
            self.take(Sheet.of_text(tr("The pasted table"), text))

    def _load(self) -> None:
        kinds = f"{tr('Tables')} ({_PATTERNS});;{tr('All files')} (*)"
        path, _ = QFileDialog.getOpenFileName(self, self.windowTitle(), "", kinds)
        if path:
            self.take(None)
            with self.notice.catching():
                self.take(Sheet.read(path))


class Listing(QTableWidget):
    """Rows to read and pick from."""

    def __init__(self, titles: Sequence[str]) -> None:
        super().__init__(0, len(titles))
        self.setHorizontalHeaderLabels(titles)
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setWordWrap(False)
        self.horizontalHeader().setStretchLastSection(True)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)

    def show_rows(self, rows: Sequence[Sequence[str]]) -> None:
        self.setRowCount(len(rows))
        for number, cells in enumerate(rows):
            for index, text in enumerate(cells):
                item = QTableWidgetItem(text)
                item.setToolTip(text)
                self.setItem(number, index, item)
        for index in range(self.columnCount() - 1):
            self.resizeColumnToContents(index)
            self.setColumnWidth(index, min(self.columnWidth(index), 280))
