"""Which row of a table is its header, and what its cells name."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from ...errors import IrrigationError, some
from ...language import tr
from .cells import CURRENCY, Grid, amount, is_filled
from .measures import EVERY_UNIT, Size, Units

TITLE_ROWS = 60
_MARKS = (
    ("''|’’|′′|[\"”“″]", " in "),
    ("['’′´]", " ft "),
    ("[°º˚]", " deg "),
    ("%", " pct "),
    ("‰", " permille "),
    ("[µμ]", "u"),
    ("[⌀Ø∅Φ]", " diameter "),
    (r"(?<=\d)[.,](?=\d)", "p"),
    (rf"(?<![A-Za-z]){CURRENCY}(?![A-Za-z]{{3}})|(?i:(?<![a-z])per(?![a-z]))", " "),
)
_BRACKETED = re.compile(r"(.+?)\s*[(\[]([^()\[\]]*)[)\]]\W*")


def key(text: Any) -> str:
    """The same for every spelling of a name or a unit.

    >>> key("Price ($/')"), key("Flow, m³ per h"), key("Höhe")
    ('priceft', 'flowm3h', 'hohe')
    """
    text = re.sub(r"^(['\"])(.*[^\W\d].*)\1$", r"\2", str(text).strip())
    for mark, word in _MARKS:
        text = re.sub(mark, word, text)
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text).lower()))


_UNIT_KEYS = frozenset(map(key, ("", *EVERY_UNIT)))


@dataclass(frozen=True)
class Column:
    """A column that a reader wants."""

    name: str
    synonyms: tuple[str, ...] = ()
    required: bool = False
    units: Units | None = None  # None for text; the first is the usual unit
    vague: tuple[str, ...] = ()  # names that yield to a column with a better one
    with_unit: tuple[str, ...] = ()  # names that count only if a unit follows
    notation: Callable[[str], float | None] | None = None  # reads text such as 48°30'N

    @cached_property
    def _sizes(self) -> dict[str, Size]:
        sizes: dict[str, Size] = {}
        for unit, size in (self.units or {"": 1.0}).items():
            sizes.setdefault(key(unit), size)
        return sizes

    @property
    def usual_size(self) -> Size:
        return next(iter(self._sizes.values()))

    def size_of(self, unit_key: str) -> Size | None:
        """Also after "in", as in "Length in feet"."""
        return self._sizes.get(unit_key) or self._sizes.get(re.sub("^[ie]n(?=.)", "", unit_key))

    @cached_property
    def stems(self) -> dict[str, int]:
        """Each with its rank, the best being 0."""
        ranked = ((self.name, *self.synonyms), self.vague, self.with_unit)
        return {key(stem): rank for rank in (2, 1, 0) for stem in ranked[rank]}

    @cached_property
    def name_with_unit(self) -> str:
        """The key of its name, if that ends in its unit, as length_m does."""
        *words, last = re.split("[_ ]", self.name)
        return key(self.name) if words and key(last) in self._sizes else ""

    def unknown_unit(self, unit: str) -> str:
        known = {size: word for word, size in reversed(list((self.units or {}).items())) if word}
        if not known:
            return tr("'{0}' is no part of a number. Remove it.", unit)
        words = [word for word in self.units or () if word in known.values()]
        return tr("the unit '{0}' is not known here. Use one of: {1}.", unit, some(words, 8))


@dataclass(frozen=True)
class Heading:
    """What a cell of the header names."""

    column: Column
    size: Size
    text: str
    rank: int = 0
    states_unit: bool = False
    unknown_unit: str = ""


@dataclass(frozen=True)
class Header:
    """Where a grid names the wanted columns."""

    grid: Grid
    cells: list[Any]
    named: dict[int, Heading]
    first_row: int  # of the body, counted from 0

    @classmethod
    def find(cls, grid: Grid, columns: Sequence[Column]) -> Header:
        """The row that names most columns."""
        found = []
        for number, row in enumerate(grid.rows[: 1 if grid.is_layer else TITLE_ROWS]):
            if grid.delimiter == " ":
                row = _spaced_names(row, grid.rows[number + 1 : number + 2])
            named = {
                index: heading
                for index, cell in enumerate(row)
                if is_filled(cell) and (heading := read_heading(str(cell), columns))
            }
            found.append(cls(grid, row, named, number + 1))
        return max(found, key=lambda each: each.merit, default=cls(grid, [], {}, 0))

    @property
    def names(self) -> set[str]:
        return {each.column.name for each in self.named.values()}

    @property
    def merit(self) -> tuple[int, int]:
        return len(self.names), sum(not each.unknown_unit for each in self.named.values())

    def settled(self, columns: Sequence[Column], name: str) -> Header:
        """With the units that stand beneath it, and one cell for each column."""
        header = self._with_unit_row(columns, name)._with_cells_units(columns)
        kept: dict[str, int] = {}
        for index, heading in sorted(header.named.items(), key=lambda each: _merit(each[1])):
            rival = header.named[kept.setdefault(heading.column.name, index)]
            if rival is heading and heading.unknown_unit:
                fault = heading.column.unknown_unit(heading.unknown_unit)
                raise IrrigationError(tr("{0}, column '{1}': {2}", name, heading.text, fault))
            if rival is not heading and _merit(rival) == _merit(heading):
                raise IrrigationError(
                    tr(
                        "{0} has two columns for {1}: '{2}' and '{3}'. Remove one.",
                        name,
                        heading.column.name,
                        rival.text,
                        heading.text,
                    )
                )
        return replace(
            header, named={index: header.named[index] for index in sorted(kept.values())}
        )

    def _with_unit_row(self, columns: Sequence[Column], name: str) -> Header:
        row = next(iter(self.grid.rows[self.first_row : self.first_row + 1]), [])
        units = {
            index: str(row[index])
            for index, heading in self.named.items()
            if heading.column.units and index < len(row) and is_filled(row[index])
            if row[index] != self.cells[index]  # a cell that is merged over both rows
        }
        is_units = any(key(each) in _UNIT_KEYS for each in units.values())
        if self.grid.is_layer or not is_units or any(map(amount, row)):
            return self
        if self.grid.delimiter == " " and len(row) != len(self.cells):
            raise IrrigationError(
                tr("{0} has a row of units with gaps. Put the units in the header.", name)
            )
        named = {**self.named}
        for index, unit in units.items():
            named[index] = _in_unit(named[index], unit, columns)
        return replace(self, named=named, first_row=self.first_row + 1)

    def _with_cells_units(self, columns: Sequence[Column]) -> Header:
        """A unit beside every number may show that the column is another, as °F does."""
        named = {**self.named}
        for index, heading in self.named.items():
            cells = (row[index] for row in self.grid.rows[self.first_row :] if index < len(row))
            units = (found[1] for found in map(amount, cells) if found)
            unit = next(units, "") if heading.column.units and not heading.states_unit else ""
            other = read_heading(f"{heading.text} {unit}", columns) if unit else None
            if other and other.column is not heading.column and all(u == unit for u in units):
                named[index] = replace(other, text=heading.text)
        return replace(self, named=named)


def read_heading(text: str, columns: Sequence[Column]) -> Heading | None:
    """A name alone, a name with a unit, or else a name with something unknown in brackets."""
    breaks = [each.start() for each in re.finditer(r"[\W_]|(?<=[a-z])[A-Z]", text)]
    whole = key(text)
    ways = [(key(text[:at]), key(text[at:])) for at in breaks[:20]]
    if not breaks:  # as in "lengthft"
        ways = [(whole[:at], whole[at:]) for at in range(len(whole))][:40]
    found = []
    for stem, unit in [*(each for each in ways if each[1]), (whole, "")]:
        for column in (each for each in columns if stem in each.stems):
            rank, is_complete = column.stems[stem], stem == column.name_with_unit
            if not unit and rank < 2:
                found.append(Heading(column, column.usual_size, text, rank, is_complete))
            elif unit and not is_complete and (size := column.size_of(unit)):
                found.append(Heading(column, size, text, rank, True))
    if found:
        return min(found, key=lambda each: each.rank) if breaks else _sole(found, whole)
    parts = _BRACKETED.fullmatch(text)
    named = read_heading(parts[1], columns) if parts else None
    if parts is None or named is None or named.column.units is None:
        return None
    if named.states_unit and named.column.size_of(key(parts[2])) == named.size:
        return replace(named, text=text)
    return replace(named, text=text, unknown_unit=parts[2])


def _sole(found: list[Heading], whole: str) -> Heading | None:
    """Where no word ends, "diamm" could be in m or in mm."""
    if found[-1].column.stems.get(whole, 2) < 2:
        return found[-1]
    return found[0] if len({(each.column.name, each.size) for each in found}) == 1 else None


def _in_unit(heading: Heading, unit: str, columns: Sequence[Column]) -> Heading:
    if not key(unit) or heading.column.size_of(key(unit)) == heading.size:
        return heading
    text = f"{heading.text} ({unit.strip('()[]')})"
    return read_heading(text, columns) or replace(heading, text=text, unknown_unit=unit)


def _merit(heading: Heading) -> tuple[bool, int, int]:
    """Of one quantity in two units, that in the more usual one is read."""
    sizes = list((heading.column.units or {"": heading.size}).values())
    return bool(heading.unknown_unit), heading.rank, sizes.index(heading.size)


def _spaced_names(row: list[Any], below: list[list[Any]]) -> list[Any]:
    """A unit in brackets belongs to the name before it, and a leading # may be no column."""
    if any(re.search(r"[\t;|]|,(?!\d)", cell) for cell in row):
        return []  # some other mark parts these cells
    names: list[str] = []
    for cell in row:
        if names and cell.startswith(("(", "[")):
            names[-1] += f" {cell}"
        else:
            names.append(cell)
    return names[1:] if names[:1] == ["#"] and below and len(below[0]) < len(names) else names
