"""Catch cans from a table: at x and y, along a radial line, or as a bare grid of numbers."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from ..application.cans import Cans, require_distinct
from ..arrays import Array
from ..errors import IrrigationError, require_positive
from ..language import tr
from .can_grid import read_grid
from .tables import Column, Record, Sheet
from .tables.cells import amount, to_number
from .tables.header import key
from .tables.measures import LENGTHS, METRES_OF_WATER, SPEEDS, VOLUMES, counted_in

_CATCH = ("measured", "catch", "value", "water")  # a depth or a volume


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
    is_us, is_volume = options.table_units == "us", options.can_diameter is not None
    lengths = counted_in("m", LENGTHS, "ft" * is_us)
    depths = counted_in("mm", LENGTHS, "in" * is_us)
    rates = counted_in("mm/h", SPEEDS, "in/h" * is_us)
    listed = (
        Column("x", ("east", "easting"), True, lengths),
        Column("y", ("north", "northing"), True, lengths),
        Column("distance", ("r", "radius", "spacing"), True, lengths),
        Column("pressure", ("head",), False, METRES_OF_WATER),
        Column("depth", _CATCH * (not is_volume), False, depths, with_unit=_CATCH),
        Column("rate", ("application rate", "intensity"), False, rates, with_unit=_CATCH),
        Column(
            "volume", ("vol", *_CATCH * is_volume), False, counted_in("ml", VOLUMES), (), _CATCH
        ),
    )
    return {column.name: column for column in listed}


def read_cans(sheet: Sheet, options: CanOptions, xy: Array | None = None) -> Cans:
    """`xy` gives the places of a layer's rows, whose table then needs only the catch."""
    columns = _columns(options)
    found = sheet.found(list(columns.values()))
    measures = [name for name in ("depth", "rate", "volume") if name in found]
    if not measures and "distance" in found:
        return _by_pressure(sheet, columns["distance"], columns["rate"])
    if not measures and options.can_spacing and not {"x", "y"} <= found:
        return _bare_grid(sheet, columns, options)
    if len(measures) != 1:
        raise IrrigationError(
            tr(
                "{0} needs exactly one column of catches, headed depth, rate or volume. For a "
                "bare grid of depths, give CAN_SPACING.",
                sheet.name,
            )
            + sheet.sheets_tried()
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
    if measure != "volume" and options.can_diameter is not None:
        notes.append(tr("CAN_DIAMETER is not used, since the catches are not volumes."))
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


def _by_pressure(sheet: Sheet, distance: Column, rate: Column) -> Cans:
    """A radial test with a column of rates for each pressure, headed by that pressure."""
    sizes = {key(unit): size for unit, size in {**METRES_OF_WATER, "": 1.0}.items()}
    heads = {}
    for cell in sheet.header([distance]).cells:
        found = amount(re.sub(r"(?i)^\s*[hp]\s*=?\s*", "", str(cell)))
        if found and key(found[1]) in sizes:
            mark = "," if "," in found[0] else "."
            try:
                heads[str(cell)] = to_number(found[0], mark) * sizes[key(found[1])]
            except ValueError as error:
                raise IrrigationError(f"{sheet.name}: {error}") from error
    if not heads:
        raise IrrigationError(
            tr(
                "{0} has distances but no column headed depth, rate, volume or a pressure.",
                sheet.name,
            )
        )
    records, notes = sheet.records([distance, *(Column(name, units=rate.units) for name in heads)])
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


def _bare_grid(sheet: Sheet, columns: dict[str, Column], options: CanOptions) -> Cans:
    measure = "depth" if options.can_diameter is None else "volume"
    length = LENGTHS["ft" if options.table_units == "us" else "m"]
    xy, catches, notes = read_grid(
        sheet, options.can_spacing or 0.0, columns[measure].units or {}, length
    )
    if (catches < 0).any():
        raise IrrigationError(f"{sheet.name}: {tr('a catch cannot be negative.')}")
    if measure == "volume":
        notes.append(tr("CAN_DIAMETER is given, so the catches were taken as volumes in mL."))
    rates = catches * _factor(measure, options, notes)
    return _checked([], xy, rates, False, np.full(rates.size, np.nan), notes)
