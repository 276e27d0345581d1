"""Schedules and notes as tables of a print layout, measured before they are placed."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from qgis.core import QgsLayoutFrame, QgsLayoutItemManualTable, QgsTableCell
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor, QFontMetricsF

from ..engine.report.page import Column
from .labels import text_format

# On the paper [mm].
_CELL_MARGIN = 0.6
_RULING = 0.15
_POINT = 25.4 / 72

_HEADING_TINT = "#e3e8ec"
_TEXT_SIZE = 6.5  # [points]
_SLACK = 1.04  # on a text's measured size, as fonts differ between screen and print
_MEASURING_SIZE = 1000  # [pixels], at which rounding does not count
_MOST_LINES = 50  # of one row, so that any row fits on a page


@cache
def _metrics() -> Any:
    font = text_format(_TEXT_SIZE).font()
    font.setPixelSize(_MEASURING_SIZE)
    return QFontMetricsF(font)


def _width(text: str, size: float = _TEXT_SIZE) -> float:
    """[mm] at a size in points."""
    return float(_SLACK * _metrics().horizontalAdvance(text) / _MEASURING_SIZE * size * _POINT)


def wrap(text: str, width: float, size: float = _TEXT_SIZE) -> list[str]:
    """Lines of a width [mm] at most, broken at plain spaces, and in a list between its items."""
    words = re.split(r"(?<=;) ", text)
    if any(_width(each, size) > width for each in words):
        words = text.split(" ")
    lines: list[str] = []
    for word in filter(None, words):
        if lines and _width(f"{lines[-1]} {word}", size) <= width:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return lines


@dataclass(frozen=True)
class Table:
    """Rows whose cells are broken into lines. With a heading, that is the first row."""

    rows: list[list[list[str]]]
    widths: list[float]
    alignments: str
    has_heading: bool

    @classmethod
    def of(cls, columns: Sequence[Column], width: float) -> Table:
        """Ruled, and of a width [mm]."""
        titles, cells, alignments = zip(*columns)
        # A heading's unit goes under its title.
        headings = [title.replace(" (", "\n(").split("\n") for title in titles]
        room = width - len(columns) * (2 * _CELL_MARGIN + _RULING) - _RULING
        widths = _share_out([[*own, *more] for own, more in zip(headings, cells)], room)
        heading = [
            [line for part in parts for line in wrap(part, own)]
            for parts, own in zip(headings, widths)
        ]
        rows = [list(map(_cell_lines, row, widths)) for row in zip(*cells)]
        return cls([heading, *rows], widths, "".join(alignments), True)

    @classmethod
    def of_notes(cls, notes: Sequence[str], width: float, *, is_numbered: bool) -> Table:
        """Without rules."""
        if not is_numbered:
            room = width - 2 * _CELL_MARGIN
            return cls([[_cell_lines(note, room)] for note in notes], [room], "t", False)
        margin = _width(f"{len(notes)}.")
        room = width - 4 * _CELL_MARGIN - margin
        rows = [[[f"{number}."], _cell_lines(note, room)] for number, note in enumerate(notes, 1)]
        return cls(rows, [margin, room], "nt", False)

    def height(self, rows: Sequence[int]) -> float:
        """[mm] of a frame with these rows."""
        ruling = _RULING * self.has_heading
        return ruling + sum(self._inner(row) + 2 * _CELL_MARGIN + ruling for row in rows)

    def _inner(self, row: int) -> float:
        line = _SLACK * _metrics().lineSpacing() / _MEASURING_SIZE * _TEXT_SIZE * _POINT
        return float(line * max(1, *map(len, self.rows[row])))

    def frame(self, layout: Any, rows: Sequence[int]) -> Any:
        """With these rows, and still to be placed."""
        table = QgsLayoutItemManualTable.create(layout)  # Python cannot call its constructor
        layout.addMultiFrame(table)
        # QGIS clips a heading of two lines, so the heading is an ordinary row.
        cells = [list(map(_cell, self.rows[row], self.alignments)) for row in rows]
        for cell in cells[0] if self.has_heading else ():
            cell.setBackgroundColor(QColor(_HEADING_TINT))
        # Each setter measures every cell again, so the contents come last.
        table.setCellMargin(_CELL_MARGIN)
        table.setShowGrid(self.has_heading)
        table.setGridStrokeWidth(_RULING)
        table.setContentTextFormat(text_format(_TEXT_SIZE))
        table.setRowHeights([self._inner(row) for row in rows])
        table.setColumnWidths(self.widths)
        table.setTableContents(cells)
        frame = QgsLayoutFrame(layout, table)
        table.addFrame(frame)
        return frame


def _cell_lines(text: str, width: float) -> list[str]:
    lines = wrap(text, width)
    return lines if len(lines) <= _MOST_LINES else [*lines[: _MOST_LINES - 1], "…"]


def _share_out(columns: Sequence[Sequence[str]], room: float) -> list[float]:
    """Each column gets its longest word, and what is left by how much more it could use."""
    least = np.array(
        [max(_width(word) for text in set(own) for word in text.split(" ")) for own in columns]
    )
    most = np.array([max(map(_width, set(own))) for own in columns])
    if most.sum() <= room or least.sum() >= room:
        base = most if most.sum() <= room else least
        return list(map(float, base * room / base.sum()))
    # The root of a column's amount of text comes close to the fewest lines in all.
    amounts = np.sqrt([sum(map(len, own)) for own in columns])
    widths = least.copy()
    for _ in columns:
        wanted = amounts * (widths < most)
        widths = np.minimum(most, widths + (room - widths.sum()) * wanted / wanted.sum())
    return list(map(float, widths + 1e-6))


def _cell(lines: Sequence[str], alignment: str) -> Any:
    cell = QgsTableCell("\n".join(lines))
    cell.setVerticalAlignment(Qt.AlignmentFlag.AlignTop)
    if alignment == "n":
        cell.setHorizontalAlignment(Qt.AlignmentFlag.AlignRight)
    return cell
