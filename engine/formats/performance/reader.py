"""A performance table's rows become each nozzle's readings."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...catalog.nozzles import Readings
from ...errors import IrrigationError
from ...language import later, tr
from ..tables import Record, Sheet
from ..tables.cells import is_number
from ..tables.header import Header, key
from .columns import MEASURED, performance_columns
from .shapes import as_long

_WORDS = {
    "pressure": later("pressure"),
    "flow": later("flow"),
    "radius": later("radius"),
    "diameter": later("diameter"),
}


class MissingUnitsError(IrrigationError):
    """Read again with the units of these quantities."""

    def __init__(self, name: str, quantities: Sequence[str]) -> None:
        words = ", ".join(tr(_WORDS[each]) for each in quantities)
        super().__init__(
            tr("{0} states no unit for: {1}. Choose it, or write it in the header.", name, words)
        )
        self.quantities = tuple(quantities)


def read_performance(
    sheet: Sheet, units: Mapping[str, str] | None = None
) -> tuple[list[Readings], list[str]]:
    """Its nozzles, and notes. `units` are, by quantity, those of numbers that state none."""
    columns = performance_columns(units or {})
    grids = [as_long(each, columns, sheet.name_of(each)) for each in sheet.grids]
    sheet = replace(sheet, grids=grids)
    header = sheet.header(columns)
    throw = "radius" if "radius" in header.names else "diameter"
    if lacking := [each for each in ("pressure", "flow", throw) if each not in header.names]:
        words = {**_WORDS, "diameter": later("radius or diameter")}
        raise IrrigationError(
            tr(
                "{0} has no column for: {1}. Head its columns as in: Nozzle, Pressure (bar), "
                "Flow (m³/h), Radius (m).",
                sheet.name,
                ", ".join(tr(words[each]) for each in lacking),
            )
            + sheet.sheets_tried()
        )
    # Beside a radius, a diameter is needless, and may be the nozzle's.
    columns = tuple(each for each in columns if each.name != "diameter" or throw == "diameter")
    records, notes = sheet.records(columns)
    if unitless := [
        name
        for name in ("pressure", "flow", throw)
        if any(math.isnan(each.values.get(name, 0.0)) for each in records)
    ]:
        raise MissingUnitsError(sheet.name, unitless)
    nozzles: dict[str, dict[float, Record]] = {}
    for name, pressure, record in _placed(records, header):
        if record.values.keys() & set(MEASURED):
            _require_figures(record, pressure)
            earlier = nozzles.setdefault(name, {}).setdefault(pressure, record)
            if any(earlier.values.get(each) != record.values.get(each) for each in MEASURED):
                raise record.fault(
                    tr(
                        "this nozzle has other figures at this pressure in {0}. Give each nozzle "
                        "a name of its own, in a column headed Nozzle.",
                        earlier.where,
                    )
                )
    if not nozzles:
        raise IrrigationError(tr("{0} has a header but no rows.", sheet.name))
    return [_readings(name, rows, throw) for name, rows in nozzles.items()], notes


def _placed(records: list[Record], header: Header) -> Iterator[tuple[str, float, Record]]:
    """Makers print a nozzle once for its pressures, or a pressure once for its nozzles."""
    label = "nozzle" if "nozzle" in header.names else "model"
    is_sized = any(
        each.column.name == label and key(each.text).endswith("mm")
        for each in header.named.values()
    )
    models = {each.values.get("model") for each in records} - {None}
    names = [_text(each, label) for each in records]
    is_by_pressure = all(names) and len(set(names[:2])) == 2
    model, name, run = "", "", list[float]()
    for record, own in zip(records, names):
        pressure = record.values.get("pressure", run[-1] if run and is_by_pressure else None)
        if pressure is None:
            raise record.fault(tr("it has no pressure. Add it, or delete the row."))
        if not (own or name) and label in header.names:
            raise record.fault(tr("it names no nozzle. Name each nozzle on its first row."))
        run = [pressure] if own else [*run[-2:], pressure]
        if name and len(run) == 3 and (run[1] - run[0]) * (run[2] - run[1]) < 0:
            raise record.fault(
                tr(
                    "the pressures begin again, but no nozzle is named. Name each nozzle on its "
                    "first row."
                )
            )
        name = (f"{own} mm" if is_sized and is_number(own) else own) or name
        model = _text(record, "model") or model
        is_mixed = len(models) > 1 and label == "nozzle"
        yield f"{model} {name}".strip() if is_mixed else name, pressure, record


def _text(record: Record, column: str) -> str:
    cell = record.cells.get(column)
    return f"{cell:g}" if isinstance(cell, float) else record.values.get(column, "")


def _require_figures(record: Record, pressure: float) -> None:
    if "flow" not in record.values:
        raise record.fault(tr("it has no flow. Add it, or delete the row."))
    if min(pressure, *(record.values.get(each, 1.0) for each in MEASURED)) <= 0:
        raise record.fault(tr("every figure must be above zero. Write - where there is none."))


def _readings(name: str, rows: Mapping[float, Record], throw: str) -> Readings:
    pressures = sorted(rows)
    flows, throws = (
        np.array([rows[each].values.get(column, np.nan) for each in pressures])
        for column in ("flow", throw)
    )
    radii = throws / 2 if throw == "diameter" else throws
    return Readings(name, next(iter(rows.values())).where, np.array(pressures), flows, radii)
