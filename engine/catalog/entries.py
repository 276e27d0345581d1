"""Catalogue entries, as users write them in JSON, become equipment."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import IrrigationError, unknown
from ..language import tr
from ..units import BAR, CUBIC_METRE_PER_HOUR, MILLIMETRE
from . import sources
from .equipment import JOINTS, MATERIALS, Fitting, PipeProduct, Valve
from .sources import PUMP_TYPES, Hydrant, Pump

PLASTIC_HAZEN_WILLIAMS = 150.0
PLASTIC_ROUGHNESS = 0.0015 * MILLIMETRE
_PUMP_FORMS = ("c", "points", "polyline", "shutoff_m", "series", "parallel")
_PUMP_FACTS = (
    "type", "min_flow_m3h", "max_flow_m3h", "best_flow_m3h", "motor_kw", "frequency_hz", "npsh_m",
    "efficiency_assumed", "duty",
)  # fmt: skip
_PIPE_KEYS = (
    "series", "size_mm", "diam_mm", "hw_c", "rough_mm", "rating_m", "material", "joint", "stock_m",
)  # fmt: skip
_LARGEST_GLUED = 0.095  # [m]: PVC is solvent-welded up to 90 mm or 3 in, and has gaskets above
_ASSUMED_KV = 1.6  # times a valve's greatest flow, at which it then loses 4 m


@dataclass(frozen=True)
class Entry:
    """One entry, and the words that locate it in an error."""

    values: dict[str, Any]
    where: str

    @property
    def name(self) -> str:
        return str(self.values.get("name", ""))

    def fault(self, text: str) -> IrrigationError:
        return IrrigationError(f"{self.where}: {text}")

    def allow(self, *keys: str) -> None:
        """Refuse other keys: a misspelt one would otherwise leave a default in force."""
        for key in self.values:
            if key not in (*keys, "name", "note", "price"):
                raise self.fault(str(unknown("key", key, keys)))

    def signed(self, key: str, default: float | None = None) -> float:
        value = self.values.get(key)
        if value is None and default is not None:
            return default
        if isinstance(value, bool) or not isinstance(value, (int, float)) or not np.isfinite(value):
            raise self.fault(tr("'{0}' needs a number.", key))
        return float(value)

    def number(self, key: str, default: float | None = None, *, or_zero: bool = False) -> float:
        value = self.signed(key, default)
        if value < 0 or (value == 0 and not or_zero and self.values.get(key) is not None):
            raise self.fault(tr("'{0}' is {1:g}; it must be above zero.", key, value))
        return value

    @property
    def price(self) -> float:
        return self.number("price", 0.0, or_zero=True)

    def flow(self, key: str, default: float | None = None) -> float:
        """[m³/s] from m³/h."""
        return self.number(key, default, or_zero=default == 0) * CUBIC_METRE_PER_HOUR

    def resistance(self, usual_kv: float) -> float:
        """[m per (m³/s)²] from Kv, the flow [m³/h] at which one bar is lost."""
        return BAR / self.flow("kv_m3h", usual_kv) ** 2

    def choice(self, key: str, choices: Sequence[str], default: str | None = None) -> str:
        value = self.values.get(key)
        if value is None and default is not None:
            return default
        if value not in choices:
            raise self.fault(str(unknown(key, str(value or ""), choices)))
        return str(value)

    def array(self, key: str, dimensions: int) -> Array:
        try:
            values = np.array(self.values[key], float)
        except (KeyError, TypeError, ValueError):
            values = np.array(np.nan)
        if values.ndim != dimensions or not values.size or not np.isfinite(values).all():
            shape = tr("a list") if dimensions == 1 else tr("equally long lists")
            raise self.fault(tr("'{0}' needs {1} of numbers.", key, shape))
        if (values < 0).any():
            raise self.fault(tr("'{0}' holds a negative number, {1:g}.", key, values.min()))
        return values

    def rising(self, key: str) -> Array:
        values = self.array(key, 1)
        faults = np.flatnonzero(np.diff(values) <= 0)
        if faults.size:
            raise self.fault(tr("'{0}' must rise, but item {1} does not.", key, faults[0] + 2))
        return values

    def pairs(self, key: str, fewest: int) -> tuple[Array, Array]:
        """Flows [m³/s], rising, and heads [m] from pairs of [m³/h, m]."""
        values = self.array(key, 2)
        if values.shape[1] != 2 or len(np.unique(values, axis=0)) < fewest:
            raise self.fault(
                tr("'{0}' needs at least {1} pairs of [flow m³/h, head m].", key, fewest)
            )
        flows, heads = values[np.argsort(values[:, 0], kind="stable")].T
        return flows * CUBIC_METRE_PER_HOUR, heads


def pipe(entry: Entry) -> PipeProduct:
    """A pipe product; smooth plastic unless it says otherwise."""
    entry.allow(*_PIPE_KEYS)
    diameter = entry.number("diam_mm")
    return PipeProduct(
        entry.name,
        str(entry.values.get("series", "custom")),
        entry.number("size_mm", diameter) * MILLIMETRE,
        diameter * MILLIMETRE,
        entry.number("price"),
        entry.number("hw_c", PLASTIC_HAZEN_WILLIAMS),
        entry.number("rough_mm", PLASTIC_ROUGHNESS / MILLIMETRE, or_zero=True) * MILLIMETRE,
        entry.number("rating_m", math.inf),
        entry.choice("material", MATERIALS, material_named(entry.name)),
        entry.choice("joint", JOINTS, ""),
        entry.number("stock_m", 0.0),
    )


def usual_joint(material: str, size: float) -> str:
    """For a nominal size [m]. An unknown material counts as PVC, which is on the safe side.

    >>> usual_joint("pvc", 0.09), usual_joint("pvc", 0.11), usual_joint("pe", 0.16)
    ('restrained', 'push-fit', 'restrained')
    """
    return JOINTS[material in ("pvc", "") and size > _LARGEST_GLUED]


def material_named(name: str) -> str:
    """The plastic that a product's name begins with, if any.

    >>> material_named("HDPE 63"), material_named("PVC-U 50"), material_named("Pex 20")
    ('pe', 'pvc', '')
    """
    found = re.match(r"(?:u|[hml]d)?(pvc|pe)(?![a-z])", name.lower())
    return found[1] if found else ""


def fitting(entry: Entry) -> Fitting:
    """A fitting with its loss coefficient."""
    entry.allow("k")
    return Fitting(entry.name, entry.number("k", or_zero=True), entry.price)


def valve(entry: Entry) -> Valve:
    """A zone valve or a regulator."""
    entry.allow("max_flow_m3h", "min_flow_m3h", "kv_m3h", "size_mm")
    return Valve(
        entry.name,
        entry.flow("max_flow_m3h"),
        entry.price,
        entry.resistance(_ASSUMED_KV * entry.number("max_flow_m3h")),
        entry.flow("min_flow_m3h", 0.0),
        entry.number("size_mm", math.nan) * MILLIMETRE,
    )


def pump(entry: Entry, find: Callable[[str], Pump]) -> Pump:
    """A pump from one form of curve, or a station of other pumps."""
    entry.allow(*_PUMP_FORMS, *_PUMP_FACTS, "a", "b", "factor", "exponent", "efficiency")
    forms = [form for form in _PUMP_FORMS if form in entry.values]
    if len(forms) != 1:
        raise entry.fault(
            tr(
                "give exactly one of 'a', 'b', 'c'; 'points'; 'polyline'; 'shutoff_m', 'factor', "
                "'exponent'; 'series'; 'parallel'."
            )
        )
    values, efficiency, price = dict(entry.values), 70.0, entry.price
    if forms[0] in ("series", "parallel"):
        members = _station_members(entry, forms[0], find)
        curve, runout = (sources.in_series if forms[0] == "series" else sources.in_parallel)(
            members
        )
        values[forms[0]] = [member.entry for member in members]
        efficiency = 100 * float(np.mean([member.efficiency for member in members]))
        price = price or sum(member.price for member in members)
    else:
        curve, runout = _pump_curve(entry, forms[0])
    if not runout > 0 or curve(np.zeros(1))[0] <= 0:
        raise entry.fault(
            tr("the curve must start above zero head and fall to zero as flow grows.")
        )
    efficiency = entry.number("efficiency", efficiency)
    if not 1 < efficiency <= 100:
        raise entry.fault(tr("'efficiency' is {0:g}; give a percentage such as 70.", efficiency))
    if entry.flow("min_flow_m3h", 0.0) >= entry.flow("max_flow_m3h", math.inf):
        raise entry.fault(tr("'min_flow_m3h' must be under 'max_flow_m3h'."))
    return Pump(
        entry.name,
        curve,
        runout,
        efficiency / 100,
        price,
        values,
        type=entry.choice("type", PUMP_TYPES, ""),
        least_flow=entry.flow("min_flow_m3h", math.nan),
        most_flow=entry.flow("max_flow_m3h", math.nan),
        best_flow=entry.flow("best_flow_m3h", math.nan),
        motor=entry.number("motor_kw", math.nan) * 1000,
        frequency=entry.number("frequency_hz", math.nan),
        npsh=entry.number("npsh_m", math.nan),
        efficiency_is_assumed=bool(values.get("efficiency_assumed", "efficiency" not in values)),
        is_duty=bool(values.get("duty")),
    )


def _station_members(entry: Entry, key: str, find: Callable[[str], Pump]) -> list[Pump]:
    listed = entry.values[key]
    if not isinstance(listed, list) or not listed:
        raise entry.fault(tr("'{0}' needs a list of pumps' names.", key))
    return [
        pump(Entry(member, entry.where), find) if isinstance(member, dict) else find(str(member))
        for member in listed
    ]


def _pump_curve(entry: Entry, form: str) -> tuple[sources.Curve, float]:
    unit = CUBIC_METRE_PER_HOUR
    if form == "c":
        return sources.parabola(
            entry.signed("a") / unit**2, entry.signed("b", 0.0) / unit, entry.number("c")
        )
    if form == "shutoff_m":
        exponent = entry.number("exponent")
        factor = entry.number("factor") / unit**exponent
        return sources.power_curve(entry.number("shutoff_m"), factor, exponent)
    flows, heads = entry.pairs(form, 3 if form == "points" else 2)
    if form == "points":
        if len(np.unique(flows)) < 3:
            raise entry.fault(tr("'points' needs three or more different flows."))
        return sources.parabola(*np.polyfit(flows, heads, 2))
    if (np.diff(flows) <= 0).any() or (np.diff(heads) >= 0).any():
        raise entry.fault(tr("in 'polyline' the head must fall as the flow grows."))
    return sources.polyline(flows, heads)


def hydrant(entry: Entry) -> Hydrant:
    """A hydrant from its coefficient, or from measured pairs of flow and outlet pressure."""
    entry.allow("xi", "max_flow_m3h", "head_m", "points", "limiter")
    limit = entry.number("max_flow_m3h", math.inf) * CUBIC_METRE_PER_HOUR
    if "points" in entry.values and "xi" not in entry.values:
        flows, heads = entry.pairs("points", 2)
        if entry.values.get("limiter") and limit == math.inf:
            limit = float(flows[flows >= 0.98 * flows[-1]].mean())
        free = flows < 0.98 * limit
        if len(np.unique(flows[free])) < 2:
            raise entry.fault(tr("'points' needs two or more different flows below the limiter's."))
        slope, head = np.polyfit(flows[free] ** 2, heads[free], 1)
        if slope >= 0:
            raise entry.fault(tr("in 'points' the outlet pressure must fall as the flow grows."))
        coefficient = (-slope) ** -0.5
    else:
        coefficient, head = entry.number("xi") * CUBIC_METRE_PER_HOUR, math.nan
    head = entry.number("head_m", float(head))
    return Hydrant(entry.name, float(coefficient), limit, head, entry.price, entry.values)
