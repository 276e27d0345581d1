"""The catalogue's entries as rows of a table, and back."""

from __future__ import annotations

from typing import Any

from ...engine.catalog.device_entries import KINDS
from ...engine.catalog.emitter_entries import SHAPES
from ...engine.catalog.equipment import JOINTS, MATERIALS
from ...engine.catalog.sources import PUMP_TYPES
from ...engine.language import later
from ..widgets.sheet import Column, Row

_NAME = Column("name", later("Name"), None, width=24)
_PRICE = Column("price", later("Price"))
_PER_METRE = Column("price", later("Price"), "per metre")
_NOTE = Column("note", later("Note"), None, width=30)
_EXPONENT = Column("x", later("Exponent x"))
_BORE = Column("diam_mm", later("Inside diameter"), "mm")
_RATING = Column("rating_m", later("Rating"), "pressure")
_CAPACITY = Column("max_flow_m3h", later("Greatest flow"), "m³/h")
_PRESSURES = (
    Column("nominal_m", later("Nominal"), "pressure"),
    Column("min_m", later("Least"), "pressure"),
    Column("max_m", later("Greatest"), "pressure"),
)
_REGULATED = Column("regulated_m", later("Regulated above"), "pressure")
_LEAST_FLOW = Column("min_flow_m3h", later("Least flow"), "m³/h")
_SIZE = Column("size_mm", later("Nominal size"), "mm")
_KV = Column("kv_m3h", later("Kv"), "m³/h at 1 bar")
_STOCK = Column("stock_m", later("Stick or coil"), "length")
_VALVE = (_NAME, _CAPACITY, _PRICE, _KV, _SIZE, _LEAST_FLOW, _NOTE)
_DEVICE_TYPES = tuple(each for types, _ in KINDS.values() for each in types)

SECTIONS = {
    "sprinklers": (
        later("Sprinklers"),
        (
            _NAME,
            *_PRESSURES,
            Column("k", later("k"), "m³/h at 1 m"),
            _EXPONENT,
            Column("riser_m", later("Riser"), "length"),
            _PRICE,
            Column("estimate.shape", later("Estimated shape"), None, tuple(SHAPES)),
            Column("estimate.radius_a", later("Radius a"), "m at 1 m"),
            Column("estimate.radius_b", later("Radius exponent b")),
            Column("angle_deg", later("Jet angle"), "°"),
            _REGULATED,
            Column("k1", later("Wind K1")),
            Column("k2", later("Wind K2")),
            _NOTE,
        ),
    ),
    "drippers": (
        later("Drippers"),
        (
            _NAME,
            *_PRESSURES,
            Column("flow_lph", later("Compensated flow"), "L/h"),
            Column("k_lph", later("k"), "L/h at 1 m"),
            _EXPONENT,
            _BORE,
            Column("cv", later("CV"), "%"),
            Column("loss_k", later("Loss coefficient")),
            _RATING,
            _PER_METRE,
            Column("passage_mm", later("Narrowest passage"), "mm"),
            _STOCK,
            _NOTE,
        ),
    ),
    "pipes": (
        later("Pipes"),
        (
            _NAME,
            _BORE,
            _PER_METRE,
            _RATING,
            Column("series", later("Series"), None, ("custom", "pvc", "pe", "pvc-us", "pe-us")),
            _SIZE,
            Column("hw_c", later("Hazen-Williams C")),
            Column("rough_mm", later("Roughness"), "mm"),
            Column("material", later("Material"), None, MATERIALS),
            Column("joint", later("Joint"), None, JOINTS),
            _STOCK,
            _NOTE,
        ),
    ),
    "fittings": (later("Fittings"), (_NAME, Column("k", later("Loss coefficient")), _PRICE, _NOTE)),
    "pumps": (
        later("Pumps"),
        (
            _NAME,
            Column("efficiency", later("Efficiency"), "%"),
            _PRICE,
            Column("a", later("a·Q²"), "m, m³/h"),
            Column("b", later("+ b·Q"), "m, m³/h"),
            Column("c", later("+ c"), "m"),
            Column("in_series", later("Pumps in series (A; B)"), None),
            Column("in_parallel", later("Pumps in parallel (A; B)"), None),
            Column("type", later("Type"), None, PUMP_TYPES),
            _LEAST_FLOW,
            _CAPACITY,
            Column("best_flow_m3h", later("Best flow"), "m³/h"),
            Column("motor_kw", later("Motor"), "kW"),
            Column("frequency_hz", later("Frequency"), "Hz"),
            Column("npsh_m", later("NPSH"), "length"),
            _NOTE,
        ),
    ),
    "hydrants": (
        later("Hydrants"),
        (
            _NAME,
            Column("head_m", later("Upstream pressure"), "pressure"),
            Column("xi", later("Coefficient"), "m³/h at 1 m"),
            _CAPACITY,
            _PRICE,
            _NOTE,
        ),
    ),
    "regulators": (later("Regulators"), _VALVE),
    "valves": (later("Valves"), _VALVE),
    "devices": (
        later("Devices"),
        (
            _NAME,
            Column("kind", later("Kind"), None, tuple(KINDS), width=14),
            Column("type", later("Type"), None, _DEVICE_TYPES, width=12),
            _PRICE,
            _SIZE,
            _CAPACITY,
            _LEAST_FLOW,
            _KV,
            Column("preset_m", later("Preset"), "pressure"),
            Column("differential_m", later("Least differential"), "pressure"),
            Column("opening_um", later("Opening"), "µm"),
            Column("stations", later("Stations")),
            Column("reach_m", later("Wire's reach"), "length"),
            _STOCK,
            _NOTE,
        ),
    ),
}
WITH_POINTS = ("sprinklers", "drippers", "pumps", "hydrants")
_STATIONS = ("series", "parallel")


def as_row(entry: dict[str, Any]) -> Row:
    row = {key: value for key, value in entry.items() if key != "estimate"}
    row.update({f"estimate.{key}": value for key, value in entry.get("estimate", {}).items()})
    for key in _STATIONS:
        members = row.get(key)
        if isinstance(members, list) and all(isinstance(each, str) for each in members):
            row[f"in_{key}"] = "; ".join(row.pop(key))
    return row


def as_entry(row: Row) -> dict[str, Any]:
    entry: dict[str, Any] = {}
    for key, value in row.items():
        if key.startswith("estimate."):
            entry.setdefault("estimate", {})[key.removeprefix("estimate.")] = value
        elif key.startswith("in_"):
            entry[key.removeprefix("in_")] = [name.strip() for name in value.split(";")]
        else:
            entry[key] = value
    return entry
