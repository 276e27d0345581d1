"""Entries for devices become products."""

from __future__ import annotations

import math

from ..language import tr
from ..units import MILLIMETRE
from .entries import Entry
from .equipment import DeviceProduct

# For each kind: its types, of which the first is the usual one; and the keys that it must have.
KINDS: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "regulator": ((), ("preset_m", "max_flow_m3h")),
    "check-valve": (("plain", "chemigation", "backflow-preventer"), ("max_flow_m3h", "kv_m3h")),
    "filter": (("disc", "screen", "sand"), ("max_flow_m3h", "kv_m3h", "opening_um")),
    "meter": ((), ("max_flow_m3h", "kv_m3h")),
    "injector": ((), ("max_flow_m3h",)),
    "isolation-valve": ((), ("size_mm",)),
    "relief-valve": ((), ("max_flow_m3h",)),
    "air-valve": (("combination", "vacuum"), ("size_mm",)),
    "flush-valve": (("pipe", "dripline"), ("size_mm",)),
    "drain": ((), ("size_mm",)),
    "thrust-block": ((), ("size_mm",)),
    "controller": ((), ("stations",)),
    # Supplies, which are among the materials but have no point on the plan.
    "cable": ((), ("reach_m",)),
    "column": ((), ("size_mm",)),
    "valve-box": ((), ("size_mm",)),
    "riser": ((), ("max_flow_m3h",)),
    "gauge": ((), ()),
}
REGULATOR_DIFFERENTIAL = 3.5  # [m], or 5 psi, that a spring regulator needs (Kansas State MF3608)

_OWN_SECTIONS = {"zone-valve": "valves", "pump": "pumps"}
_KEYS = (
    "kind", "type", "size_mm", "max_flow_m3h", "min_flow_m3h", "kv_m3h", "differential_m",
    "preset_m", "opening_um", "stations", "reach_m", "stock_m",
)  # fmt: skip


def device(entry: Entry) -> DeviceProduct:
    """One without a price is listed as unpriced."""
    entry.allow(*_KEYS)
    if section := _OWN_SECTIONS.get(str(entry.values.get("kind"))):
        raise entry.fault(tr("list this kind under '{0}'.", section))
    kind = entry.choice("kind", tuple(KINDS))
    types, needed = KINDS[kind]
    for key in needed:
        entry.number(key)
    usual_differential = REGULATOR_DIFFERENTIAL * (kind == "regulator")
    return DeviceProduct(
        name=entry.name,
        kind=kind,
        type=entry.choice("type", types, types[0] if types else ""),
        size=entry.number("size_mm", math.nan) * MILLIMETRE,
        capacity=entry.flow("max_flow_m3h", math.inf),
        least_flow=entry.flow("min_flow_m3h", 0.0),
        resistance=entry.resistance(math.inf),
        differential=entry.number("differential_m", usual_differential, or_zero=True),
        preset=entry.number("preset_m", math.nan),
        opening=entry.number("opening_um", math.nan) * 1e-6,
        stations=entry.number("stations", math.nan),
        reach=entry.number("reach_m", math.nan),
        stock=entry.number("stock_m", math.nan),
        price=entry.price or math.nan,
    )
