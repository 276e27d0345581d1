"""The columns of a table of surveyed points or corners, and what they mean."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..arrays import Array
from ..errors import IrrigationError
from ..language import tr
from .bare_survey import read_bare
from .tables import Column, Record, Sheet
from .tables.measures import DEGREES, PURE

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
_SEXAGESIMAL = re.compile(
    r"([NSEW]?)\s*([+\-−]?)(\d+(?:[.,]\d+)?)\s*[°º˚:]?\s*"
    r"(?:(?<!\d)(\d+(?:[.,]\d+)?)\s*['’′:]?\s*)?"
    r"(?:(?<!\d)(\d+(?:[.,]\d+)?)\s*(?:[\"”″]|'')?\s*)?([NSEW]?)"
)


def _degrees(positive: str, negative: str, text: str) -> float | None:
    """Degrees with minutes, seconds or a hemisphere.

    >>> _degrees("N", "S", "48°30'36\\"S"), _degrees("E", "W", "E 15 30.6")
    (-48.51, 15.51)
    """
    match = _SEXAGESIMAL.fullmatch(text.upper())
    if match is None or not (match[1] or match[4] or match[6]):
        return None
    side, parts = match[1] + match[6], [each for each in match.group(3, 4, 5) if each]
    numbers = [float(each.replace(",", ".")) for each in parts]
    is_sound = all(each.isdecimal() for each in parts[:-1]) and max(numbers[1:], default=0) < 60
    if side not in ("", positive, negative) or (side and match[2]) or not is_sound:
        raise ValueError(
            tr("'{0}' is no angle to the {1} or {2}. Check it.", text, positive, negative)
        )
    angle = round(sum(number / 60**place for place, number in enumerate(numbers)), 12)
    return -angle if side == negative or match[2] in ("-", "−") else angle


def _columns(*names: str) -> tuple[Column, ...]:
    """One for each unit, since files often state a height in two."""
    return tuple(
        Column(f"{name} {unit}", units=dict.fromkeys(spellings, 1.0), with_unit=_STEMS[name])
        if unit
        else Column(name, _STEMS[name], units=PURE)
        for name in names
        for unit, spellings in _UNITS.items()
    )


_POSITION = (
    *_columns("easting", "northing", "x", "y"),
    Column(
        "longitude",
        ("longitude", "lon", "long", "lng", "longitud"),
        units=DEGREES,
        notation=partial(_degrees, "E", "W"),
    ),
    Column(
        "latitude",
        ("latitude", "lat", "latitud"),
        units=DEGREES,
        notation=partial(_degrees, "N", "S"),
    ),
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


def read_survey(sheet: Sheet, columns: Sequence[Column]) -> tuple[list[Record], list[str]]:
    """The records of a table of points or corners, with or without a header."""
    if len(sheet.header(columns).names) < 2:
        records, notes = read_bare(sheet, heights=columns is POINT_COLUMNS)
        if records:
            return records, notes
        raise _no_coordinates(sheet.name, sheet.sheets_tried())
    return sheet.records(columns)


def _no_coordinates(name: str, more: str = "") -> IrrigationError:
    return IrrigationError(
        tr(
            "{0} has no pair of coordinate columns. Its header row needs easting and northing, x "
            "and y, or longitude and latitude. With no header, each row needs two coordinates, "
            "and for a survey a height.",
            name,
        )
        + more
    )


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
    raise _no_coordinates(records[0].where.rpartition(tr(", row"))[0])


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
