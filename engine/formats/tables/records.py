"""The rows beneath a header, as values by column."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from ...errors import IrrigationError, some
from ...language import tr
from .cells import Shown, amount, is_comment, is_filled, to_number
from .header import Header, Heading, key

_TOTAL = re.compile(
    r"(grand |overall |sub[- ]?|zwischen|gesamt)?"
    r"(totals?|totale|sum|suma|summe|gesamt|average|avg|mean|promedio|mittel(wert)?|σ)"
    r"( [^\W\d]+)?\W*"
)

Row = tuple[int, list[Any]]  # with its number in the file


@dataclass(frozen=True)
class Record:
    """A row's values by column name; an empty cell is absent."""

    where: str
    values: dict[str, Any] = field(default_factory=dict)
    cells: dict[str, Any] = field(default_factory=dict, compare=False)  # as they were written

    def fault(self, text: str) -> IrrigationError:
        return IrrigationError(f"{self.where}: {text}")


def read_records(header: Header, name: str) -> tuple[list[Record], list[str]]:
    """The records, and notes on what was left unread."""
    rows, notes = _data_rows(header, name)
    mark = header.grid.decimal_mark(cell for _, row in rows for cell in _numeric(header, row))
    records = [
        _record(tr("{0}, row {1}", name, header.grid.origin(n)), row, header, mark)
        for n, row in rows
    ]
    if not records:
        raise IrrigationError(" ".join([tr("{0} has a header but no rows.", name), *notes]))
    unread = [
        str(cell)
        for index, cell in enumerate(header.cells)
        if index not in header.named and is_filled(cell)
    ]
    if unread:
        notes.append(tr("These columns of {0} were not used: {1}.", name, ", ".join(unread)))
    return records, notes + _doubts(header, name, rows, records)


def _numeric(header: Header, row: list[Any]) -> list[Any]:
    return [row[i] for i, each in header.named.items() if each.column.units and i < len(row)]


def _data_rows(header: Header, name: str) -> tuple[list[Row], list[str]]:
    """Without comments, headings and notes."""
    below = list(enumerate(header.grid.rows[header.first_row :], header.first_row + 1))
    rows = [(n, row) for n, row in below if any(map(is_filled, row)) and row != header.cells]
    if header.grid.is_layer:
        return rows, []
    numbered = {n for n, row in rows if any(map(amount, _numeric(header, row)))}
    last, filled = max(numbered, default=0), {n for n, _ in rows}
    footer = next((n for n, _ in below if n > last and n not in filled), math.inf)
    kept, left_out, notes = [], [], list[str]()
    for number, row in rows:
        start = str(row[0])
        is_hashed = start.startswith("#") and is_filled(start) and start[-1] not in "!?"
        if is_hashed and number not in numbered:
            continue
        if is_hashed and (is_comment(row) or _begins_with_a_number(header)):
            left_out.append(f"{number} ('{start[:30]}')")
        elif number not in numbered and (
            number > footer or _is_heading(header, row, number > last)
        ):
            left_out.append(f"{number} ('{str(next(filter(is_filled, row)))[:30]}')")
        else:
            kept.append((number, row))
            if is_hashed and not re.match(r"#\s?\d", start) and not notes:
                note = tr("'{0}' was read as a name. Put a space after the # for a comment.", start)
                notes.append(f"{tr('{0}, row {1}', name, number)}: {note}")
    if left_out:
        note = tr(
            "These rows of {0} were left out as headings or notes: {1}.", name, some(left_out)
        )
        notes.append(note)
    return kept, notes


def _begins_with_a_number(header: Header) -> bool:
    return 0 in header.named and header.named[0].column.units is not None


def _is_heading(header: Header, row: list[Any], is_last: bool) -> bool:
    words = [str(cell) for cell in row if is_filled(cell)]
    if len(words) > 1 or len(header.cells) < 2 or "\n" in words[0]:
        return False
    return is_last or not re.search(r"\d", "".join(map(str, _numeric(header, row))))


def _record(where: str, row: list[Any], header: Header, mark: str | None) -> Record:
    record, grid = Record(where), header.grid
    first = str(next(filter(is_filled, row), ""))
    if not grid.is_layer and _TOTAL.fullmatch(first.lower()):
        raise record.fault(tr("this is a row of totals. Delete it."))
    width = len(header.cells)
    while grid.delimiter == "," and width and header.cells[width - 1] == "":
        width -= 1
    if grid.delimiter and any(map(is_filled, row[width:])):
        raise record.fault(
            tr(
                "it has more cells than the header. Put text or numbers that hold the delimiter "
                "in quotes."
            )
        )
    for index, heading in header.named.items():
        cell, column = row[index] if index < len(row) else None, heading.column
        record.cells[column.name] = cell
        if not is_filled(cell):
            if column.required:
                raise record.fault(tr("column '{0}' is empty.", heading.text))
        elif column.units is None:
            record.values[column.name] = unicodedata.normalize("NFC", " ".join(str(cell).split()))
        else:
            try:
                record.values[column.name] = _quantity(cell, heading, mark)
            except ValueError as error:
                raise record.fault(tr("column '{0}': {1}", heading.text, error)) from error
    return record


def _quantity(cell: Any, heading: Heading, mark: str | None) -> float:
    """A unit in the cell counts, rather than the header's."""
    column = heading.column
    if isinstance(cell, str) and column.notation and (value := column.notation(cell)) is not None:
        return value
    found = amount(cell)
    if found is None:
        raise ValueError(tr("'{0}' is not a number.", cell))
    number, unit = found
    size = column.size_of(key(unit)) if unit else heading.size
    is_money = unit and not key(unit) and not re.search(r"[-+?*~<>/()]", unit)
    if is_money or (size is None and isinstance(cell, Shown) and cell.is_decoration):
        size = heading.size
    elif size is None or (unit and not key(unit)):
        raise ValueError(
            f"{tr('{0} cannot be read:', repr(str(cell)))} {column.unknown_unit(unit)}"
        )
    value = to_number(number, mark)
    return size(value) if callable(size) else value * size


def _doubts(header: Header, name: str, rows: Sequence[Row], records: Sequence[Record]) -> list[str]:
    notes = []
    if hidden := [number for number, _ in rows if number in header.grid.hidden_rows]:
        notes.append(tr("These rows of {0} are hidden, and were read: {1}.", name, some(hidden)))
    short = [number for number, row in rows if len(row) <= max(header.named, default=0)]
    if short and header.grid.delimiter == " ":
        notes.append(
            tr(
                "These rows of {0} have fewer cells than the header, so their last columns were "
                "taken as empty: {1}. Write - in an empty cell.",
                name,
                some(short),
            )
        )
    for index, heading in header.named.items():
        if next(iter(heading.column.units or ""), "") == "%" and not heading.states_unit:
            bare = (
                abs(record.values.get(heading.column.name, 0))
                for record, (_, row) in zip(records, rows)
                if index < len(row) and (found := amount(row[index])) and not found[1]
            )
            if 0 < (most := max(bare, default=0)) < 1:
                note = tr("its values were read as per cent, so that {0:g} is {0:g} %.", most)
                notes.append(tr("{0}, column '{1}': {2}", name, heading.text, note))
    *above, last = records
    sums = [
        math.isclose(value, sum(each.values.get(column, 0.0) for each in above))
        for column, value in last.values.items()
        if isinstance(value, float) and value
    ]
    if len(above) > 1 and len(sums) > 1 and all(sums):
        notes.append(
            tr("{0} is the sum of the rows above. Delete it if it is a total.", last.where)
        )
    return notes
