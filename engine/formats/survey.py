"""The columns of a table of surveyed points or corners, and what they mean."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..arrays import Array
from ..errors import IrrigationError
from ..language import tr
from .tables import Column, Record, split_cells, table_from_cells
from .text import read_text

COLUMN_ORDERS = ("auto", "easting-first", "northing-first")

_STEMS = {
    "easting": ("easting", "eastings", "east", "e", "este", "rechtswert", "utm e", "utm x"),
    "northing": ("northing", "northings", "north", "n", "norte", "hochwert", "utm n", "utm y"),
    "x": ("x", "x coord", "x coordinate", "coord x", "point x"),
    "y": ("y", "y coord", "y coordinate", "coord y", "point y"),
    "z": (
        "z", "elevation", "elev", "height", "h", "altitude", "alt", "level", "rl", "cota",
        "elevacion", "hohe", "z coord", "point z",
    ),
}  # fmt: skip
_UNITS = {
    "": ("",),
    "m": ("m", "metres", "meters"),
    "ft": ("ft", "feet", "ftUS", "US ft", "US feet"),
}
_DEGREES = dict.fromkeys(("°", "deg", "degrees", "dd"), 1.0)
_NUMBER = re.compile(r"[+-]?[\d.,]*\d([eE][+-]?\d+)?")


def _columns(*names: str) -> tuple[Column, ...]:
    """One for each unit, since files often state a height in two."""
    return tuple(
        Column(
            f"{name} {unit}".strip(),
            tuple(f"{stem} {spelling}" for stem in _STEMS[name] for spelling in spellings),
            units={"": 1.0},
        )
        for name in names
        for unit, spellings in _UNITS.items()
    )


_POSITION = (
    *_columns("easting", "northing", "x", "y"),
    Column("longitude", ("longitude", "lon", "long", "lng", "longitud"), units=_DEGREES),
    Column("latitude", ("latitude", "lat", "latitud"), units=_DEGREES),
)
POINT_COLUMNS = (*_POSITION, *_columns("z"))
CORNER_COLUMNS = (
    *_POSITION,
    Column("parcel", ("field", "plot", "block", "parcela", "parcel id", "parcel name", "field id")),
)


@dataclass(frozen=True)
class Positions:
    """A table's coordinates, in the columns' order."""

    xy: Array
    kind: str  # "easting" or "longitude"; "x" or "first" where the northing might come first
    unit: str  # "m", "ft", or "" where the header states none


def read_headerless(path: str | Path, *, heights: bool) -> tuple[list[Record], list[str]]:
    """The records of a text file of bare numbers, as instruments write; none if it has a header.

    A row is two coordinates and perhaps a height, or the same after a point's number or name.
    """
    text, notes = read_text(path)
    names, name = ["first", "second", *["z"] * heights], f"'{Path(path).name}'"
    if not text.strip():
        raise IrrigationError(tr("{0} is empty. Choose the file that holds the points.", name))
    top = next((line for line in text.split("\n") if line.strip() and line[0] != "#"), "")
    delimiter = next((each for each in "\t;|" if each in top), " " if _is_spaced(top) else ",")
    sample = next(split_cells(top, delimiter), [])
    numbers = [bool(_NUMBER.fullmatch(cell)) for cell in sample]
    if not any(numbers[skip : skip + len(names)] == [True] * len(names) for skip in (0, 1)):
        return [], []
    cells = list(split_cells(text, delimiter))
    labelled = not numbers[0] or (sum(numbers) > len(names) and _is_numbering(cells))
    if sum(numbers[labelled:4]) > 3 or numbers[labelled:][: len(names)] != [True] * len(names):
        raise IrrigationError(
            tr(
                "{0} has no header, and its columns cannot be told apart. Add a first row that "
                "names them, such as: point, easting, northing, z.",
                name,
            )
        )
    header = ["-"] * labelled + names
    header += ["-"] * (max(map(len, cells)) - len(header))
    columns = [Column(each, required=True, units={"": 1.0}) for each in names]
    # The header takes the place of row 1, so that messages give the file's own row numbers.
    rest, _ = table_from_cells([header, *cells[1:], sample], columns, name)
    first = cells[0] == sample
    return [Record(tr("{0}, row 1", name), rest[-1].values)] * first + rest[:-1], notes


def _is_spaced(line: str) -> bool:
    return "," not in line or (len(line.split()) > 1 and not re.search(r",\s|\..*,", line))


def _is_numbering(cells: list[list[str]]) -> bool:
    """Whether the first column counts the points, and so is no coordinate."""
    labels = [row[0] for row in cells if row and row[0] and row[0][0] != "#"]
    steps = np.diff([int(label) for label in labels if label.isdecimal() and len(label) < 6])
    return bool((steps == 1).sum() > len(labels) / 2)


def positions(records: Sequence[Record], in_degrees: bool | None) -> Positions:
    """The pair of columns that suits a CRS in degrees or not; None if no CRS is given."""
    present = _present(records)
    pairs = [
        (east, f"{east} {unit}".strip(), f"{north} {unit}".strip(), unit)
        for east, north in (("easting", "northing"), ("x", "y"), ("first", "second"))
        for unit in _UNITS
    ]
    pairs.insert(
        len(pairs) if in_degrees is False else 0, ("longitude", "longitude", "latitude", "")
    )
    for kind, east, north, unit in pairs:
        if {east, north} <= present:
            xy = np.c_[_column(records, east), _column(records, north)]
            lacking = np.flatnonzero(np.isnan(xy).any(axis=1))
            if lacking.size:
                raise records[lacking[0]].fault(tr("a coordinate is missing. Fill it in."))
            return Positions(xy, kind, unit)
    raise IrrigationError(
        tr(
            "{0} has no pair of coordinate columns. Its header row needs easting and northing, x "
            "and y, or longitude and latitude. A file with no header must begin with a whole row "
            "of numbers.",
            records[0].where.rpartition(tr(", row"))[0],
        )
    )


def heights(records: Sequence[Record], z_unit: str) -> tuple[Array, str]:
    """The heights as written, NaN where empty, and their unit if the header states it."""
    present = _present(records)
    for unit in ("m", "ft", "") if z_unit == "auto" else (z_unit, "", "m", "ft"):
        if f"z {unit}".strip() in present:
            return _column(records, f"z {unit}".strip()), unit
    raise IrrigationError(
        tr(
            "{0} has no column of heights. Name it z, elevation or height in the header row.",
            records[0].where.rpartition(tr(", row"))[0],
        )
    )


def height_unit(name: str) -> str | None:
    """The unit that a field's name states ("" for none); None if it is no name for heights.

    >>> height_unit("Elev_FT"), height_unit("z"), height_unit("yield")
    ('ft', '', None)
    """
    words = re.sub("[^a-z]+", " ", name.lower()).strip()
    for unit, spellings in _UNITS.items():
        if words in (f"{s} {each}".lower().strip() for s in _STEMS["z"] for each in spellings):
            return unit
    return None


def _present(records: Sequence[Record]) -> set[str]:
    return set().union(*(record.values for record in records))


def _column(records: Sequence[Record], name: str) -> Array:
    return np.array([record.values.get(name, np.nan) for record in records], float)
