"""The catalogue's pumps that may serve a duty, and a stand-in for when none does."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..catalog import Catalog
from ..catalog.prices import pump_price
from ..catalog.sources import MOTOR_MARGIN, PUMP_TYPES, Pump
from ..hydraulics.suction import suction_limit
from ..sizing import SizingOptions
from ..units import CUBIC_METRE_PER_HOUR, GRAVITY, WATER_DENSITY
from .well import column_for

_FORGONE = 5.0  # [m] that a larger main and the least pressures may take off the head
_FLOWS = 25  # that are tried on each curve
_SHUT_OFF = 1.25  # times the duty's head, as is usual for a centrifugal pump
_DUTY_RANGE = (0.4, 1.25)  # of the duty's flow
_DUTY_MARGIN = 0.5  # [m]


@dataclass(frozen=True)
class Wanted:
    """What a design with a free head asks of a pump. Flows are in m³/s."""

    flow: float  # of its largest zone
    least_flow: float  # with which zones would still fit the hours
    most_flow: float  # that the source gives, or that all emitters draw at once
    pressure: float  # [m] at the ground
    water_level: float  # [m] down to the water at rest
    drawdown: float  # [m per m³/s]
    altitude: float

    def depth(self, flow: float) -> float:
        return self.water_level + self.drawdown * flow

    def head(self, flow: float) -> float:
        """[m] that the pump must add."""
        column = column_for(self.depth(flow), flow)
        return self.pressure + self.depth(flow) + (column.resistance * flow**2 if column else 0.0)


def promising_pumps(
    catalog: Catalog, wanted: Wanted, options: SizingOptions, volume: float
) -> list[tuple[float, Pump]]:
    """With a guess at each one's yearly cost for a volume [m³], the cheapest first.

    A pump without a price is taken to cost what the formula gives for its power.
    """
    found = []
    for pump in catalog.pumps.values():
        least, most = pump.working_range
        least, most = max(least, wanted.least_flow), min(most, wanted.most_flow)
        if pump.is_duty or least > most:
            continue
        flows = np.array([q for q in np.linspace(least, most, _FLOWS) if _serves(pump, wanted, q)])
        if not flows.size:
            continue
        flow = float(flows[np.argmin(np.abs(np.log(flows / wanted.flow)))])
        work = WATER_DENSITY * GRAVITY * float(pump.head(flow)) / pump.efficiency_at(flow)
        price = pump.price or pump_price(work * flow, pump.type == PUMP_TYPES[1])
        found.append((price / options.annuity + work * volume / 3.6e6 * options.energy_price, pump))
    return sorted(found, key=lambda each: (each[0], each[1].name))


def _serves(pump: Pump, wanted: Wanted, flow: float) -> bool:
    is_deep = wanted.depth(flow) > suction_limit(wanted.altitude, pump)
    if is_deep and pump.type == PUMP_TYPES[0]:
        return False
    return bool(pump.head(flow) >= wanted.head(flow) - _FORGONE)


def duty_entry(wanted: Wanted, efficiency: float) -> dict[str, Any]:
    """A catalogue entry with a usual curve through the duty. `efficiency` is in per cent."""
    flow = math.ceil(10 * wanted.flow / CUBIC_METRE_PER_HOUR) / 10
    head = max(math.ceil(wanted.head(flow * CUBIC_METRE_PER_HOUR) + _DUTY_MARGIN), 1)
    motor = MOTOR_MARGIN * WATER_DENSITY * GRAVITY * wanted.flow * head / (efficiency / 100)
    is_deep = wanted.depth(wanted.flow) > suction_limit(wanted.altitude)
    return {
        "name": f"Duty {flow:g} m3/h at {head} m",
        "duty": True,
        "type": PUMP_TYPES[is_deep],
        "a": float(f"{-(_SHUT_OFF - 1) * head / flow**2:.6g}"),
        "c": _SHUT_OFF * head,
        "min_flow_m3h": round(_DUTY_RANGE[0] * wanted.flow / CUBIC_METRE_PER_HOUR, 2),
        "max_flow_m3h": round(_DUTY_RANGE[1] * flow, 2),
        "best_flow_m3h": flow,
        "efficiency": efficiency,
        "price": pump_price(motor, is_deep),
    }
