"""The attribute tables of USUKU's shapefiles, translated to this program's fields."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..arrays import Array
from ..catalog import Catalog, find
from ..errors import IrrigationError, some, unknown
from ..language import tr
from ..units import CUBIC_METRE_PER_HOUR
from .layers import Locate, Table, read_numbers

DIAMETER_UNITS = {"in": 25.04, "cm": 10.0, "mm": 1.0, "m": 1000.0}  # USUKU's inch is 25.04 mm

# The fields that each parameter stands for when it is left empty.
NODE_FIELDS = {
    "ID_FIELD": ("id", "node", "node_id"),
    "TYPE_FIELD": ("type",),
    "ELEVATION_FIELD": ("z", "elev", "elevation"),
    "PRESSURE_FIELD": ("h", "pressure"),
    "COEFFICIENT_FIELD": ("k_d", "kd"),
    "RISER_FIELD": ("h_r", "hr", "riser"),
    "ARC_FROM_FIELD": ("angf",),
    "ARC_TO_FIELD": ("angt",),
}
LINK_FIELDS = {
    "LINK_ID_FIELD": ("id", "link", "link_id"),
    "LENGTH_FIELD": ("l", "length"),
    "DIAMETER_FIELD": ("diameter", "diam", "d"),
    "HAZEN_WILLIAMS_FIELD": ("c", "hw_c"),
}

_SOURCES = ("tank", "reservoir", "source")
_INCHES = re.compile(r'\s*("|”|″|\'\'|in\.?|inch(es)?)\s*$', re.IGNORECASE)


def _chosen(
    table: Table, usual: Mapping[str, tuple[str, ...]], overrides: Mapping[str, str | None]
) -> dict[str, str]:
    """The field that each parameter comes to, where there is one."""
    fields = {}
    for parameter, names in usual.items():
        given = (overrides.get(parameter) or "").lower()
        if given and given not in table:
            raise IrrigationError(f"{parameter}: {unknown('field', given, table)}")
        fields[parameter] = given or next((name for name in names if name in table), "")
    return {parameter: name for parameter, name in fields.items() if name}


def translate_nodes(
    table: Table,
    count: int,
    overrides: Mapping[str, str | None],
    sprinkler: str | None,
    catalog: Catalog,
    true_north: float,
    locate: Locate,
) -> tuple[dict[str, list[Any]], list[str]]:
    """Node columns, `press_m` included, and notes. A sprinkler layer has no types."""
    fields = _chosen(table, NODE_FIELDS, overrides)

    def numbers(parameter: str) -> Array:
        return (
            read_numbers(table, fields[parameter], locate)
            if parameter in fields
            else np.full(count, np.nan)
        )

    if sprinkler:
        find(catalog.sprinklers, "sprinkler", sprinkler)
    types = (
        [str(each or "").strip() for each in table[fields["TYPE_FIELD"]]]
        if "TYPE_FIELD" in fields
        else ["sprinkler"] * count
    )
    kind = np.array(
        [
            "tank"
            if each.lower() in _SOURCES
            else "junction"
            if each.lower() in ("junction", "")
            else "sprinkler"
            for each in types
        ]
    )
    emits = kind == "sprinkler"
    model = np.where(
        emits, [sprinkler or (each if each in catalog.sprinklers else "") for each in types], ""
    )
    coefficient = np.where(emits, numbers("COEFFICIENT_FIELD"), np.nan)
    lawless = np.flatnonzero(emits & (model == "") & ~(coefficient > 0))
    if lawless.size:
        raise IrrigationError(
            tr(
                "{0} is a sprinkler without a k_d. Name its field in COEFFICIENT_FIELD, or give "
                "a SPRINKLER.",
                locate(lawless[0]),
            )
        )
    if (coefficient[model == ""] > 0.01).any():
        raise IrrigationError(
            tr(
                "k_d is {0:g}, too much for m³/s per √m, the unit of USUKU's files. Convert the "
                "field, or give a SPRINKLER.",
                np.nanmax(coefficient),
            )
        )
    # USUKU sweeps anticlockwise from east, so its closing angle is where the sector starts here.
    opening, closing = numbers("ARC_FROM_FIELD"), numbers("ARC_TO_FIELD")
    part = np.where(emits & (np.nan_to_num(closing - opening) % 360 != 0), 1.0, np.nan)
    columns = {
        "kind": kind,
        "model": model,
        "emit_k": coefficient / CUBIC_METRE_PER_HOUR,
        "emit_x": np.where(coefficient > 0, 0.5, np.nan),
        "elev_m": numbers("ELEVATION_FIELD"),
        "riser_m": np.where(emits, numbers("RISER_FIELD"), np.nan),
        "head_m": np.where(kind == "tank", numbers("PRESSURE_FIELD"), np.nan),
        "press_m": numbers("PRESSURE_FIELD"),
        "arc_from": part * (90 - closing - true_north) % 360,
        "arc_to": part * (90 - opening - true_north) % 360,
    }
    unlisted = sorted(
        {each for each, name, is_sprinkler in zip(types, model, emits) if is_sprinkler and not name}
    )
    note = tr(
        "The catalogue has no sprinkler {0}, so k_d gives its discharge. Mapping uniformity "
        "needs a model: give a SPRINKLER.",
        some(unlisted),
    )
    translated = {name: column.tolist() for name, column in columns.items()}
    return {**translated, "node_id": list(table.get(fields.get("ID_FIELD", ""), [None] * count))}, [
        note
    ] * bool(unlisted)


def translate_links(
    table: Table, overrides: Mapping[str, str | None], unit: str, locate: Locate
) -> tuple[dict[str, list[Any]], list[str]]:
    """Pipe columns, and notes."""
    fields, notes = _chosen(table, LINK_FIELDS, overrides), list[str]()
    columns: dict[str, list[Any]] = (
        {"pipe_id": list(table[fields["LINK_ID_FIELD"]])} if "LINK_ID_FIELD" in fields else {}
    )
    if "LENGTH_FIELD" in fields:
        length = read_numbers(table, fields["LENGTH_FIELD"], locate)
        columns["set_len_m"] = np.where(length > 0, length, np.nan).tolist()
    if "DIAMETER_FIELD" in fields:
        name = fields["DIAMETER_FIELD"]
        marked = np.array(
            [isinstance(each, str) and bool(_INCHES.search(each)) for each in table[name]]
        )
        size = read_numbers(
            {
                name: [
                    _INCHES.sub("", each) if isinstance(each, str) else each for each in table[name]
                ]
            },
            name,
            locate,
        )
        if unit == "auto" and not marked.all():
            unit = _unit_by_area(
                size[~marked],
                read_numbers(table, "area", locate)[~marked] if "area" in table else None,
                notes,
            )
        columns["diam_mm"] = (
            np.where(size > 0, size, np.nan)
            * np.where(marked, DIAMETER_UNITS["in"], DIAMETER_UNITS.get(unit, np.nan))
        ).tolist()
    else:
        notes.append(
            tr("The links have no diameter field. Name it in DIAMETER_FIELD, or run 'Size pipes'.")
        )
    if "HAZEN_WILLIAMS_FIELD" in fields:
        factor = read_numbers(table, fields["HAZEN_WILLIAMS_FIELD"], locate)
        odd = (factor < 40) | (factor > 170)
        if odd.any():
            notes.append(
                tr(
                    "A C of {0:g} ({1}) is no Hazen-Williams C, so hw_c was left empty there.",
                    factor[odd][0],
                    locate(int(np.argmax(odd))),
                )
            )
        columns["hw_c"] = np.where(odd, np.nan, factor).tolist()
    return columns, notes


def _unit_by_area(size: Array, area: Array | None, notes: list[str]) -> str:
    """The thesis has diameters in cm in one place and inches in another; the area [m²] tells."""
    if area is not None and (area * size > 0).any():
        millimetres = float(
            np.median(
                (2000 * np.sqrt(area / np.pi) / np.where(size > 0, size, np.nan))[area * size > 0]
            )
        )
        for unit, factor in DIAMETER_UNITS.items():
            if abs(millimetres / factor - 1) < 0.05:
                return unit
    notes.append(
        tr(
            "The diameters were read as centimetres, as USUKU's manual lists them. If they are "
            "inches, set DIAMETER_UNIT."
        )
    )
    return "cm"
