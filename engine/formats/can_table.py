"""Catch cans from a table: at x and y, along a radial line, or as a bare grid of numbers."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from ..application.cans import Cans, require_distinct
from ..arrays import Array
from ..errors import IrrigationError, require_positive
from ..language import tr
from ..units import FOOT, INCH, MILLIMETRE
from .tables import Column, Record, Sheet, table_from_cells
from .text import parse_number

_INCH = INCH / MILLIMETRE
_PRESSURE_HEADER = re.compile(r"\s*(?:[hp]\s*=?\s*)?(\d+(?:[.,]\d+)?)\s*m?\s*", re.IGNORECASE)


@dataclass(frozen=True)
class CanOptions:
    """Named as the Processing parameters are."""

    table_units: str = "metric"  # of the columns whose header names none
    minutes: float | None = None
    can_diameter: float | None = None  # [mm]
    can_spacing: float | None = None  # [m], for a bare grid

    def __post_init__(self) -> None:
        for name in ("minutes", "can_diameter", "can_spacing"):
            require_positive(name.upper(), getattr(self, name))


def _columns(options: CanOptions) -> dict[str, Column]:
    def units(usual_us: str, **factors: float) -> dict[str, float]:
        return {usual_us: factors[usual_us], **factors} if options.table_units == "us" else factors

    lengths = units("ft", m=1.0, ft=FOOT, feet=FOOT, cm=0.01)
    depths = units("inch", mm=1.0, cm=10.0, inch=_INCH, inches=_INCH, **{"in": _INCH})
    rates = {
        f"{name}{hour}": factor
        for name, factor in depths.items()
        for hour in ("/h", "/hr", "/hour")
    }
    listed = (
        Column("x", ("x", "east", "easting"), True, lengths),
        Column("y", ("y", "north", "northing"), True, lengths),
        Column("distance", ("distance", "r", "radius", "spacing"), True, lengths),
        Column("pressure", ("pressure", "head"), False, {"m": 1.0}),
        Column("depth", ("depth", "measured", "catch", "value", "water"), False, depths),
        Column("rate", ("rate", "application rate", "intensity"), False, rates),
        Column(
            "volume",
            ("volume", "vol"),
            False,
            {"ml": 1.0, "cc": 1.0, "cm3": 1.0, "l": 1e3, "oz": 29.5735, "fl oz": 29.5735},
        ),
    )
    return {column.name: column for column in listed}


def read_cans(sheet: Sheet, options: CanOptions, xy: Array | None = None) -> Cans:
    """`xy` gives the places of a layer's rows, whose table then needs only the catch."""
    columns = _columns(options)
    found = sheet.found(list(columns.values()))
    measures = [name for name in ("depth", "rate", "volume") if name in found]
    if not measures and "distance" in found:
        return _by_pressure(
            sheet, columns["distance"], next(iter((columns["rate"].units or {}).values()))
        )
    if not measures and options.can_spacing:
        return _bare_grid(sheet, columns["depth"], options)
    if len(measures) != 1:
        raise IrrigationError(
            tr(
                "{0} needs exactly one column of catches, headed depth, rate or volume. For a "
                "bare grid of depths, give CAN_SPACING.",
                sheet.name,
            )
        )
    is_radial = xy is None and "distance" in found and not {"x", "y"} <= found
    places = [] if xy is not None else ["distance", "pressure"] if is_radial else ["x", "y"]
    records, notes = sheet.records([columns[name] for name in (*places, *measures)])
    if xy is None:
        names = ("distance", "") if is_radial else ("x", "y")
        xy = np.array([[record.values.get(name, 0.0) for name in names] for record in records])
    rates = _catches(records, measures[0]) * _factor(measures[0], options, notes)
    pressures = np.array([record.values.get("pressure", np.nan) for record in records])
    return _checked(records, xy, rates, is_radial, pressures, notes)


def _catches(records: list[Record], name: str) -> Array:
    for record in records:
        if record.values.get(name, 0) < 0:
            raise record.fault(tr("a catch cannot be negative."))
    return np.array([record.values.get(name, np.nan) for record in records])


def _factor(measure: str, options: CanOptions, notes: list[str]) -> float:
    """From mm, mm/h or mL to mm/h."""
    if measure == "rate":
        return 1.0
    if options.minutes is None:
        notes.append(
            tr(
                "No MINUTES are given, so the test is taken to have lasted an hour: rates equal "
                "depths."
            )
        )
    per_hour = 60 / (options.minutes or 60)
    if measure == "depth":
        return per_hour
    if options.can_diameter is None:
        raise IrrigationError(tr("The catches are volumes. Give CAN_DIAMETER."))
    return per_hour * 1000 / (np.pi / 4 * options.can_diameter**2)


def _checked(
    records: list[Record],
    xy: Array,
    rates: Array,
    is_radial: bool,
    pressures: Array,
    notes: list[str],
) -> Cans:
    read = ~np.isnan(rates)
    if not read.all():
        notes.append(tr("{0} cans have no reading, and were left out.", (~read).sum()))
    if not (rates > 0).any():
        raise IrrigationError(tr("No can holds any water. Check the column of catches."))
    last: dict[float, float] = {}
    for record, distance, pressure in zip(records * is_radial, xy[:, 0], np.nan_to_num(pressures)):
        if distance <= last.get(pressure, -1e-9):
            raise record.fault(tr("the distances must rise from zero or more, each standing once."))
        last[pressure] = distance
    cans = Cans(xy[read], rates[read], is_radial, pressures[read], tuple(notes))
    if not is_radial:
        require_distinct(cans)
    return cans


def _by_pressure(sheet: Sheet, distance: Column, factor: float) -> Cans:
    """A radial test with a column of rates for each pressure, headed by that pressure in m."""
    heads = {
        str(cell): parse_number(match[1])
        for cell in sheet.header([distance])
        if (match := _PRESSURE_HEADER.fullmatch(str(cell)))
    }
    if not heads:
        raise IrrigationError(
            tr(
                "{0} has distances but no column headed depth, rate, volume or a pressure in m.",
                sheet.name,
            )
        )
    records, notes = sheet.records(
        [distance, *(Column(name, (), False, {"": factor}) for name in heads)]
    )
    places = np.array([(record.values["distance"], 0.0) for record in records] * len(heads))
    rates = np.concatenate([_catches(records, name) for name in heads])
    return _checked(
        records * len(heads),
        places,
        rates,
        True,
        np.repeat(list(heads.values()), len(records)),
        notes,
    )


def _bare_grid(sheet: Sheet, depth: Column, options: CanOptions) -> Cans:
    """Rows from north to south. The first delimiter that divides them is the one."""
    cells = next(
        (each for each in sheet.splits if max(map(len, each), default=0) > 1), sheet.splits[0]
    )
    names = [f"column {number + 1}" for number in range(max(map(len, cells), default=0))]
    factor = next(iter((depth.units or {}).values()))
    records, notes = table_from_cells(
        [names, *cells],
        [Column(name, (), False, {"": factor}) for name in names],
        sheet.name,
        first_row=0,
    )
    rates = np.transpose([_catches(records, name) for name in names]) * _factor(
        "depth", options, notes
    )
    row, column = np.indices(rates.shape).reshape(2, -1)
    xy = (np.c_[column, len(rates) - 1 - row] + 0.5) * (options.can_spacing or 0.0)
    return _checked([], xy, rates.ravel(), False, np.full(rates.size, np.nan), notes)
