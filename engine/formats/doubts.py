"""Values in the node and pipe layers that can be used, but are probably slips."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..arrays import Array, by_name
from ..catalog import Catalog
from ..catalog.equipment import PipeProduct
from ..errors import some, unknown
from ..language import tr
from ..network import Kind
from ..units import MILLIMETRE
from .layers import (
    NODE_FIELDS,
    PIPE_FIELDS,
    Field,
    Locate,
    Table,
    fields_read,
    read_names,
    read_nodes,
    read_numbers,
)

# Wider than any real system, so that what lies beyond is in another unit or stands for nodata.
_USUAL = {
    "emit_k": (0.0, 1000.0),
    "emit_x": (0.0, 1.5),
    "flow_scale": (0.02, 10.0),
    "arc_from": (-360.0, 360.0),
    "arc_to": (-360.0, 360.0),
    "elev_m": (-450.0, 8900.0),  # the Dead Sea, and Everest
    "riser_m": (0.0, 30.0),
    "head_m": (-900.0, 2000.0),
    "drawdown": (0.0, 100.0),
    "demand_m3h": (0.0, 100_000.0),
    "regul_m": (0.5, 1000.0),
    "diam_mm": (2.0, 5000.0),
    "hw_c": (40.0, 170.0),
    "rough_mm": (0.0, 20.0),
    "rating_m": (2.0, 2000.0),
    "price_m": (0.0, 10_000_000.0),  # in any currency
    "minor_k": (0.0, 100_000.0),
    "set_len_m": (0.0, 100_000.0),
    "drip_sp_m": (0.04, 15.0),
}
_SAME_BORE = 0.05  # [mm]
_SOURCES = (Kind.TANK, Kind.PUMP, Kind.HYDRANT)
_EMITTERS = (Kind.SPRINKLER, Kind.DRIPPER)
# The kinds of node on which a field has an effect.
_USED_BY = {
    "model": (Kind.PUMP, Kind.HYDRANT, *_EMITTERS),
    "emit_k": _EMITTERS,
    "head_m": _SOURCES,
    "demand_m3h": (Kind.JUNCTION, Kind.OUTLET, *_EMITTERS),
}


def doubt_nodes(table: Table, locate: Locate) -> list[str]:
    """Warnings about a node layer's columns."""
    return _unusual(NODE_FIELDS, table, locate) + _unused(table, locate)


def doubt_pipes(
    table: Table, locate: Locate, catalog: Catalog, listed: Sequence[PipeProduct]
) -> list[str]:
    """Warnings about a pipe layer's columns. `listed` are the products of a pipe list."""
    products = [*catalog.pipes, *catalog.drippers, *(each.name for each in listed)]
    return [
        *_unusual(PIPE_FIELDS, table, locate),
        *_unknown("product", products, "diam_mm", table, locate),
        *_unknown("fitting", list(catalog.fittings), "minor_k", table, locate),
        *_unlike_the_list(
            [each for each in listed if each.name not in catalog.pipes], table, locate
        ),
    ]


def _unusual(fields: Sequence[Field], table: Table, locate: Locate) -> list[str]:
    """A warning for each field that holds a number outside its usual range."""
    notes = []
    for name in (each.name for each in fields_read(fields, table) if each.name in _USUAL):
        low, high = _USUAL[name]
        values = read_numbers(table, name, locate)
        rows = np.flatnonzero((values < low) | (values > high))
        if rows.size:
            notes.append(
                tr(
                    "{0}, field {1}: {2:g} is outside the usual {3:g} to {4:g}. Check it, and its "
                    "unit.",
                    _first_of(rows, locate),
                    name,
                    values[rows[0]],
                    low,
                    high,
                )
            )
    return notes


def _unused(table: Table, locate: Locate) -> list[str]:
    """A warning for each field that is filled in on a kind of node that has no use for it."""
    if "kind" not in table:
        return []
    told_by = {name: table[name] for name in ("kind", *_USED_BY) if name in table}
    kind = read_nodes(told_by, np.zeros((len(table["kind"]), 2)), locate).kind
    notes = []
    for name in (name for name in _USED_BY if name in table):
        others = np.flatnonzero(~np.isin(kind, _USED_BY[name])).tolist()
        rows = np.array([row for row in others if table[name][row]], int)
        if rows.size:
            notes.append(
                tr(
                    "{0}, field {1}: '{2}' is not used, since the node's kind is {3}. Change the "
                    "kind, or empty the field.",
                    _first_of(rows, locate),
                    name,
                    table[name][rows[0]],
                    Kind(kind[rows[0]]).name.lower(),
                )
            )
    return notes


def _unknown(field: str, known: list[str], figure: str, table: Table, locate: Locate) -> list[str]:
    """A mistyped name leaves the figure of the product or fitting that was there before."""
    notes = []
    for name, rows in _rows_by_name(table, field):
        if name in known:
            continue
        note = tr(
            "{0}, field {1}: {2}", _first_of(rows, locate), field, unknown(field, name, known)
        )
        if figures := _stated(table, figure, rows, locate):
            note += " " + tr("Its {0}, {1}, is used.", figure, some([f"{x:g}" for x in figures]))
        notes.append(note)
    return notes


def _unlike_the_list(listed: Sequence[PipeProduct], table: Table, locate: Locate) -> list[str]:
    """Unlike the catalogue, a pipe list does not govern the pipes that name its products."""
    bores = {each.name: each.diameter / MILLIMETRE for each in listed}
    return [
        tr(
            "{0}, field diam_mm: {1:g} is used, though the pipe list gives '{2}' {3:g}. Correct "
            "the bore, or size the pipes again.",
            _first_of(rows[read_numbers(table, "diam_mm", locate)[rows] == bore], locate),
            bore,
            name,
            bores[name],
        )
        for name, rows in _rows_by_name(table, "product")
        if name in bores
        for bore in _stated(table, "diam_mm", rows, locate)
        if abs(bore - bores[name]) > _SAME_BORE
    ]


def _rows_by_name(table: Table, field: str) -> list[tuple[str, Array]]:
    return list(by_name(read_names(table, field))) if field in table else []


def _stated(table: Table, name: str, rows: Array, locate: Locate) -> list[float]:
    values = read_numbers(table, name, locate)[rows] if name in table else np.zeros(0)
    return np.unique(values[~np.isnan(values)]).tolist()


def _first_of(rows: Array, locate: Locate) -> str:
    first = locate(rows[0])
    return first if len(rows) == 1 else tr("{0} and {1} more", first, len(rows) - 1)
