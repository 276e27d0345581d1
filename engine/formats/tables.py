"""The one reader for users' tables: any usual delimiter, decimal mark, title or header wording."""

from __future__ import annotations

import csv
import io
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..errors import IrrigationError
from ..language import tr
from .text import parse_number, read_text, shown_decimal_mark

_DELIMITERS = ("\t", ";", ",", "|", " ")
_TITLE_ROWS = 30
_EMPTY = ("", "-", "–", "—", "na", "n/a", "#n/a", "null", "none")

Cells = list[list[Any]]


@dataclass(frozen=True)
class Column:
    """A column that a reader wants. `units` has a factor for each unit that a header may name."""

    name: str
    synonyms: tuple[str, ...] = ()
    required: bool = False
    units: Mapping[str, float] | None = None  # None for text; the first is the usual unit


@dataclass(frozen=True)
class Record:
    """A row's values by column name; an empty cell is absent."""

    where: str
    values: dict[str, Any] = field(default_factory=dict)

    def fault(self, text: str) -> IrrigationError:
        return IrrigationError(f"{self.where}: {text}")


@dataclass(frozen=True)
class Sheet:
    """A table before it is known which columns are wanted: its cells by each possible delimiter."""

    name: str
    splits: list[Cells]
    notes: list[str]

    @classmethod
    def read(cls, path: str | Path) -> Sheet:
        text, notes = read_text(path)
        return cls(
            f"'{Path(path).name}'", [list(split_cells(text, each)) for each in _DELIMITERS], notes
        )

    def found(self, columns: Sequence[Column]) -> set[str]:
        """Which of these columns it has."""
        return {column.name for column, _ in _header(self._cells(columns), columns)[1].values()}

    def header(self, columns: Sequence[Column]) -> list[Any]:
        """The cells of the row that names these columns."""
        cells = self._cells(columns)
        return cells[_header(cells, columns)[0]] if cells else []

    def records(self, columns: Sequence[Column]) -> tuple[list[Record], list[str]]:
        """Its rows, and notes on what was assumed or left unread."""
        records, notes = table_from_cells(self._cells(columns), columns, self.name)
        return records, self.notes + notes

    def _cells(self, columns: Sequence[Column]) -> Cells:
        return max(self.splits, key=lambda cells: len(_header(cells, columns)[1]))


def table_from_cells(
    cells: Cells, columns: Sequence[Column], name: str, first_row: int = 1
) -> tuple[list[Record], list[str]]:
    """The records in rows of cells, and notes on what was assumed or left unread."""
    if not cells:
        raise IrrigationError(tr("{0} is empty.", name))
    top, found = _header(cells, columns)
    missing = [
        column.name
        for column in columns
        if column.required and column.name not in {c.name for c, _ in found.values()}
    ]
    if missing:
        raise IrrigationError(
            tr(
                "{0} has no column {1}. Its header row needs: {2}.",
                name,
                ", ".join(missing),
                ", ".join(column.name for column in columns if column.required),
            )
        )
    header, taken = cells[top], dict[str, int]()
    for index, (column, _) in found.items():
        if taken.setdefault(column.name, index) != index:
            raise IrrigationError(
                tr(
                    "{0} has two columns for {1}: '{2}' and '{3}'. Remove one.",
                    name,
                    column.name,
                    header[taken[column.name]],
                    header[index],
                )
            )
    body = [
        (number, row)
        for number, row in enumerate(cells[top + 1 :], top + 1 + first_row)
        if any(_filled(cell) for cell in row) and row != header and not str(row[0]).startswith("#")
    ]
    mark = _decimal_mark(
        [
            row[index]
            for _, row in body
            for index, (column, _) in found.items()
            if column.units and index < len(row)
        ]
    )
    records = [
        _record(tr("{0}, row {1}", name, number), row, header, found, mark) for number, row in body
    ]
    if not records:
        raise IrrigationError(tr("{0} has a header but no rows.", name))
    unread = [
        str(cell) for index, cell in enumerate(header) if index not in found and _filled(cell)
    ]
    return records, [
        tr("These columns of {0} were not used: {1}.", name, ", ".join(unread))
    ] * bool(unread)


def split_cells(text: str, delimiter: str) -> Iterator[list[str]]:
    if delimiter == " ":
        text = "\n".join(line.strip() for line in text.split("\n"))
    try:
        for row in csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True):
            yield [cell.strip() for cell in row]
    except csv.Error as error:
        raise IrrigationError(tr("The table cannot be read as text: {0}.", error)) from error


def _filled(cell: Any) -> bool:
    return cell is not None and str(cell).strip().lower() not in _EMPTY


def _key(text: Any) -> str:
    plain = unicodedata.normalize("NFKD", str(text).lower().replace("%", "pct").replace('"', "in"))
    return re.sub("[^a-z0-9]", "", re.sub("[$€£]|eur|usd|gbp|\\bper\\b|_per_", "", plain))


def _header(cells: Cells, columns: Sequence[Column]) -> tuple[int, dict[int, tuple[Column, float]]]:
    """The row that names most columns, and for its cells the column and the unit's factor."""
    known = {}
    for column in columns:
        units = column.units or {"": 1.0}
        for stem in column.synonyms:
            known.update({_key(stem + unit): (column, factor) for unit, factor in units.items()})
        known.update(
            dict.fromkeys(
                map(_key, (column.name, *column.synonyms)), (column, next(iter(units.values())))
            )
        )
    rows = [
        {index: known[_key(cell)] for index, cell in enumerate(row) if _key(cell) in known}
        for row in cells[:_TITLE_ROWS]
    ]
    return max(enumerate(rows), key=lambda each: len(each[1]), default=(0, {}))


def _decimal_mark(numbers: list[Any]) -> str | None:
    marks = [shown_decimal_mark(cell) for cell in numbers if isinstance(cell, str)]
    return max(".,", key=marks.count) if any(marks) else None


def _record(
    where: str,
    row: list[Any],
    header: list[Any],
    found: dict[int, tuple[Column, float]],
    mark: str | None,
) -> Record:
    record = Record(where)
    if _key(next(filter(_filled, row), "")) in ("total", "totals", "sum", "subtotal"):
        raise record.fault(tr("this is a row of totals. Delete it."))
    if any(_filled(cell) for cell in row[len(header) :]):
        raise record.fault(
            tr(
                "it has more cells than the header. Put text or numbers that hold the delimiter "
                "in quotes."
            )
        )
    for index, (column, factor) in found.items():
        cell = row[index] if index < len(row) else None
        if not _filled(cell):
            if column.required:
                raise record.fault(tr("column '{0}' is empty.", header[index]))
        elif column.units is None:
            record.values[column.name] = " ".join(str(cell).split())
        else:
            try:
                bare = cell.strip("$€£ \u00a0") if isinstance(cell, str) else cell
                record.values[column.name] = parse_number(bare, mark) * factor
            except (ValueError, TypeError) as error:
                raise record.fault(tr("column '{0}': {1}", header[index], error)) from error
    return record
