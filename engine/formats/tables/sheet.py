"""A table before it is known which columns are wanted."""

from __future__ import annotations

import csv
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...errors import IrrigationError, some
from ...language import tr
from ..text import read_text
from .cells import DELIMITERS, Grid, is_filled, split_text
from .header import Column, Header, Heading
from .records import Record, read_records
from .workbook import WORKBOOKS, read_workbook


@dataclass(frozen=True)
class Sheet:
    """Its grids are a text's cells by each possible delimiter, or a workbook's visible sheets."""

    name: str
    grids: list[Grid]
    notes: list[str]
    hidden: tuple[str, ...] = ()  # a workbook's other sheets

    @classmethod
    def read(cls, path: str | Path) -> Sheet:
        name = f"'{Path(path).name}'"
        if Path(path).suffix.lower() in WORKBOOKS:
            grids, hidden = read_workbook(path)
            return cls(name, grids, [], hidden)
        return cls.of_text(name, *read_text(path))

    @classmethod
    def of_text(cls, name: str, text: str, notes: Sequence[str] = ()) -> Sheet:
        """As from the clipboard."""
        text = text.replace("\r\n", "\n").replace("\r", "\n")
        grids, fault = [], None
        for delimiter in DELIMITERS:
            try:
                grids.append(split_text(text, delimiter))
            except csv.Error as error:
                fault = error
        if not grids:
            raise IrrigationError(tr("{0} cannot be read as a table: {1}.", name, fault))
        return cls(name, grids, list(notes))

    @classmethod
    def of_layer(cls, name: str, fields: Sequence[str], rows: list[list[Any]]) -> Sheet:
        return cls(name, [Grid([list(fields), *rows], is_layer=True)], [])

    def header(self, columns: Sequence[Column]) -> Header:
        """In the first grid that names most of these columns."""
        return self._headers(columns)[0]

    def found(self, columns: Sequence[Column]) -> set[str]:
        """Which of these columns it has."""
        return self.header(columns).settled(columns, self.name).names

    def records(self, columns: Sequence[Column]) -> tuple[list[Record], list[str]]:
        """Its rows, and notes on what was assumed or left unread."""
        header, *others = self._headers(columns)
        name, needed = self.name_of(header.grid), [each.name for each in columns if each.required]
        header = header.settled(columns, name)
        if missing := [each for each in needed if each not in header.names]:
            raise IrrigationError(
                tr(
                    "{0} has no column {1}. Its header row needs: {2}.",
                    self.name,
                    ", ".join(missing),
                    ", ".join(needed),
                )
                + self.sheets_tried()
            )
        records, notes = read_records(header, name)
        rivals = [each.grid for each in others if each.names and each.names >= set(needed)]
        return records, self.notes + notes + self.passed_over(header.grid, rivals)

    def bare_records(
        self, grid: Grid, first_row: int, columns: dict[int, Column]
    ) -> tuple[list[Record], list[str]]:
        """The same where there is no header, and the columns are known by their places."""
        named = {
            index: Heading(each, each.usual_size, each.name, states_unit=True)
            for index, each in columns.items()
        }
        header = Header(grid, ["-"] * max(map(len, grid.rows)), named, first_row)
        records, notes = read_records(header, self.name_of(grid))
        return records, self.notes + notes

    def name_of(self, grid: Grid) -> str:
        is_one_of_many = grid.title and len(self.grids) + len(self.hidden) > 1
        return tr("{0}, sheet '{1}'", self.name, grid.title) if is_one_of_many else self.name

    def passed_over(self, read: Grid, rivals: Sequence[Grid]) -> list[str]:
        """A note on a workbook's other sheets that would have served too."""
        titles = [f"'{each.title}'" for each in rivals if each.title and each is not read]
        note = tr(
            "{0} was read, and not {1}. To read another sheet, hide this one.",
            self.name_of(read),
            some(titles),
        )
        return [note] * bool(titles)

    def sheets_tried(self) -> str:
        """A sentence to end a refusal with, if this is a workbook of several sheets."""
        titles = [f"'{each.title}'" for each in self.grids if each.title]
        text = " " + tr("These sheets were tried: {0}.", some(titles)) if len(titles) > 1 else ""
        if self.hidden:
            hidden = some([f"'{each}'" for each in self.hidden])
            text += " " + tr("Hidden sheets are not read: {0}.", hidden)
        return text

    def _headers(self, columns: Sequence[Column]) -> list[Header]:
        if not any(is_filled(cell) for grid in self.grids for row in grid.rows for cell in row):
            raise IrrigationError(tr("{0} is empty.", self.name) + self.sheets_tried())
        needed = {each.name for each in columns if each.required}
        headers = [Header.find(grid, columns) for grid in self.grids]
        return sorted(headers, key=lambda each: (needed <= each.names, each.merit), reverse=True)
