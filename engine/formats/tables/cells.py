"""A table's cells, and the numbers that they hold."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from ...language import tr
from ..text import parse_number, shown_decimal_mark

DELIMITERS = ("\t", ";", ",", "|", " ")
CURRENCY = r"(?:[A-Z]{0,2}\$|[€£¥₹₺₪₩]|(?i:eur|usd|gbp|chf|aud|cad|nzd|zar|inr|mxn|brl))"
_EMPTY = re.compile(r"[-–—:=]*|na|n/a|#n/a|null|none|```\w*")
_AMOUNT = re.compile(
    rf"(?:{CURRENCY}\s*)?"
    r"([+\-−]?(?:\d|[.,]\d)(?:[\d.,]|[\s'’](?=\d{3}(?!\d)))*(?:[eE][+-]?\d+)?)\s*(\D.*)?",
    re.DOTALL,
)
_WIDE_FORMS = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}  # of East Asian keyboards


@dataclass(frozen=True)
class Shown:
    """A workbook's number, with the unit that its format shows."""

    number: float
    unit: str
    is_decoration: bool = False  # the format's own text, which may be anything

    def __str__(self) -> str:
        return f"{self.number:g} {self.unit}"


@dataclass(frozen=True)
class Grid:
    """One reading of a file: a text split at one delimiter, a workbook's sheet, or a layer."""

    rows: list[list[Any]]
    delimiter: str = ""
    title: str = ""  # of a workbook's sheet
    is_layer: bool = False  # every row is a feature, so none is a heading or a comment
    hidden_rows: frozenset[int] = frozenset()
    origins: tuple[int, ...] = ()  # each row's number in the file, if they were rearranged

    def origin(self, number: int) -> int:
        return self.origins[number - 1] if self.origins else number

    def decimal_mark(self, numbers: Iterable[Any]) -> str | None:
        """For "1,250" and "1.250": what the others show, or "" if both would be guesses."""
        amounts = (amount(cell) for cell in numbers if isinstance(cell, str))
        marks = {shown_decimal_mark(each[0]) for each in amounts if each} - {None}
        if len(marks) == 1:
            return marks.pop()
        return "" if marks or self.delimiter == ";" or self.title else None


def split_text(text: str, delimiter: str) -> Grid:
    """Raises csv.Error."""
    if delimiter == " ":
        text = "\n".join(line.strip() for line in text.split("\n"))
    rows = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    return Grid([[cell.strip() for cell in row] for row in rows], delimiter)


def is_filled(cell: Any) -> bool:
    return cell is not None and not _EMPTY.fullmatch(str(cell).strip().lower())


def is_comment(row: list[Any]) -> bool:
    """A # may also begin a name, as in #1."""
    return bool(row and re.match(r"#(?!\s?\d|[^\s#])", str(row[0])))


def amount(cell: Any) -> tuple[Any, str] | None:
    """A cell's number, still as text if it was, and what follows it.

    >>> amount("1 250,5 ft"), amount("$2/m"), amount("about 3")
    (('1 250,5', 'ft'), ('2', '/m'), None)
    """
    if isinstance(cell, Shown):
        return cell.number, cell.unit
    if isinstance(cell, (int, float)) and not isinstance(cell, bool):
        return cell, ""
    match = (
        _AMOUNT.fullmatch(cell.strip().translate(_WIDE_FORMS)) if isinstance(cell, str) else None
    )
    return (match[1], match[2] or "") if match else None


def is_number(cell: Any, delimiter: str = "") -> bool:
    """One without a unit. Between commas, "5 200" is more likely two than one."""
    found = amount(cell)
    if found is None or isinstance(cell, Shown):
        return found is not None
    is_split = delimiter == "," and " " in str(found[0])
    return not (found[1] or is_split or str(found[0]).endswith((".", ",")))


def to_number(number: Any, mark: str | None) -> float:
    """`mark` is the table's, for a number that does not show its own."""
    if not isinstance(number, str):
        return parse_number(number)
    own = shown_decimal_mark(number)
    if mark == "" and own is None and "." in number:
        raise ValueError(
            tr(
                "'{0}' may have a decimal point or a thousands mark. Write it as {1} or {0}0.",
                number,
                number.replace(".", ""),
            )
        )
    return parse_number(number, own or mark or None)
