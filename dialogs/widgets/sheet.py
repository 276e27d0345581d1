"""A table that is edited like a spreadsheet."""

from __future__ import annotations

import csv
import io
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingUtils
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QKeySequence
from qgis.PyQt.QtWidgets import (
    QApplication,
    QComboBox,
    QStyledItemDelegate,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from ...engine.errors import IrrigationError
from ...engine.language import tr
from .measures import measure
from .parts import button, column, row

Row = dict[str, Any]

_EXACT = Qt.ItemDataRole.UserRole  # a cell's text as it was shown, and its value with all digits


@dataclass(frozen=True)
class Column:
    """With no quantity it holds text, for which it may offer choices."""

    key: str
    title: str
    quantity: str | None = ""
    choices: Sequence[str] = ()
    width: int = 0  # at least, in characters


class Sheet(QWidget):
    """Rows are metric, by key. Keys that have no column travel with their row."""

    changed = pyqtSignal()
    refused = pyqtSignal(str)

    def __init__(self, columns: Sequence[Column], units: str) -> None:
        super().__init__()
        self._units, self.table = units, _Table(self)
        self.hidden: list[Row] = []
        self.add_button = button(tr("Add"), self.add)
        self.remove_button = button(tr("Remove"), self.remove)
        self.fill_button = button(tr("Fill down"), self.fill_down)
        self.paste_button = button(tr("Paste"), self.paste)
        self.buttons = row(
            self.add_button, self.remove_button, self.fill_button, self.paste_button, None
        )
        self.setLayout(column(self.table, self.buttons))
        self.layout().setContentsMargins(0, 0, 0, 0)
        self.set_columns(columns)
        self.table.itemChanged.connect(self._announce)

    def _announce(self, *_: Any) -> None:
        self.changed.emit()

    def set_columns(self, columns: Sequence[Column]) -> None:
        self.columns = columns
        self.table.setColumnCount(len(columns))
        self.table.setHorizontalHeaderLabels([self._heading(each) for each in columns])
        letter = self.fontMetrics().horizontalAdvance("n")
        for index, each in enumerate(columns):
            fitting = self.table.horizontalHeader().sectionSizeHint(index)
            self.table.setColumnWidth(index, max(fitting, letter * max(each.width, 8)))
            if each.choices:
                self.table.setItemDelegateForColumn(index, _Chooser(each.choices, self))

    def _heading(self, shown: Column) -> str:
        symbol = measure(shown.quantity or "", self._units).symbol
        return f"{tr(shown.title)}\n({symbol})" if symbol else tr(shown.title)

    def set_rows(self, rows: Sequence[Mapping[str, Any]]) -> None:
        self.table.setRowCount(0)
        self.hidden = []
        for each in rows:
            self._append(each)

    def _append(self, values: Mapping[str, Any]) -> None:
        number, keys = self.table.rowCount(), [each.key for each in self.columns]
        self.hidden.append({key: value for key, value in values.items() if key not in keys})
        self.table.blockSignals(True)
        self.table.insertRow(number)
        for index, each in enumerate(self.columns):
            value = values.get(each.key)
            if each.quantity is None:
                text = "" if value is None else str(value)
            else:
                text = measure(each.quantity, self._units).number(value)
            item = QTableWidgetItem(text)
            item.setData(_EXACT, json.dumps([text, value]))
            self.table.setItem(number, index, item)
        self.table.blockSignals(False)

    def row(self, number: int) -> Row:
        cells = {each.key: self._value(number, index) for index, each in enumerate(self.columns)}
        return {
            key: value
            for key, value in {**cells, **self.hidden[number]}.items()
            if value is not None
        }

    def rows(self) -> list[Row]:
        """Those that are not empty."""
        return list(filter(None, map(self.row, range(self.table.rowCount()))))

    def _value(self, number: int, index: int) -> Any:
        item, shown = self.table.item(number, index), self.columns[index]
        if item is None:
            return None
        text, exact = json.loads(item.data(_EXACT) or "[null, null]")
        if item.text() == text:
            return exact
        if shown.quantity is None:
            return item.text().strip() or None
        try:
            return measure(shown.quantity, self._units).read(item.text())
        except IrrigationError as error:
            raise IrrigationError(
                tr("Row {0}, {1}: {2}", number + 1, tr(shown.title), error)
            ) from error

    def add(self, values: Mapping[str, Any] | None = None) -> None:
        self._append(values or {})
        self.table.setCurrentCell(self.table.rowCount() - 1, 0)
        self.table.setFocus()
        self.changed.emit()

    def remove(self) -> None:
        self.table.blockSignals(True)
        for number in sorted({each.row() for each in self.table.selectedIndexes()}, reverse=True):
            self.table.removeRow(number)
            del self.hidden[number]
        self.table.blockSignals(False)
        self.changed.emit()

    def fill_down(self) -> None:
        """Copy the top of the selection over the rest of it; a single row, to the table's end."""
        for area in self.table.selectedRanges():
            end = area.bottomRow() + 1 if area.rowCount() > 1 else self.table.rowCount()
            for index in range(area.leftColumn(), area.rightColumn() + 1):
                top = self.table.item(area.topRow(), index) or QTableWidgetItem()
                for number in range(area.topRow() + 1, end):
                    self.table.setItem(number, index, top.clone())

    def paste(self) -> None:
        """Cells from a spreadsheet, from the current cell on. Rows are added as needed."""
        lines = list(csv.reader(io.StringIO(QApplication.clipboard().text()), delimiter="\t"))
        top, left = max(self.table.currentRow(), 0), max(self.table.currentColumn(), 0)
        width = max(map(len, lines), default=0)
        if left + width > len(self.columns):
            self.refused.emit(
                tr(
                    "The clipboard has {0} columns, and only {1} fit from this cell on.",
                    width,
                    len(self.columns) - left,
                )
            )
            return
        for number, cells in enumerate(lines, top):
            if number == self.table.rowCount():
                self._append({})
            for index, text in enumerate(cells, left):
                self.table.setItem(number, index, QTableWidgetItem(text.strip()))

    def copy(self) -> None:
        lines: dict[int, list[str]] = {}
        for each in sorted(self.table.selectedIndexes()):
            lines.setdefault(each.row(), []).append(each.data() or "")
        QApplication.clipboard().setText("\n".join(map("\t".join, lines.values())))

    def clear_cells(self) -> None:
        for item in self.table.selectedItems():
            item.setText("")


class _Table(QTableWidget):
    def __init__(self, sheet: Sheet) -> None:
        super().__init__()
        keys = QKeySequence.StandardKey
        self._keys = (
            (keys.Paste, sheet.paste),
            (keys.Copy, sheet.copy),
            (keys.Delete, sheet.clear_cells),
        )
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)

    def keyPressEvent(self, event: Any) -> None:
        for key, job in self._keys:
            if event.matches(key):
                job()
                return
        super().keyPressEvent(event)


class _Chooser(QStyledItemDelegate):
    """Offers choices, and lets anything else be typed or pasted."""

    def __init__(self, choices: Sequence[str], parent: Any) -> None:
        super().__init__(parent)
        self._choices = choices

    def createEditor(self, parent: Any, option: Any, index: Any) -> Any:
        box = QComboBox(parent)
        box.setEditable(True)
        box.addItems(["", *self._choices])
        return box


def as_csv_file(rows: Sequence[Row], columns: Sequence[Column]) -> str:
    """A temporary file of metric rows, for an algorithm's table parameter."""
    path = QgsProcessingUtils.generateTempFilename("table.csv")
    keys = [each.key for each in columns if any(each.key in values for values in rows)]
    with Path(path).open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(keys)
        writer.writerows([values.get(key, "") for key in keys] for values in rows)
    return path
