"""The pumps of the sources, and the boosters."""

from __future__ import annotations

import math

from ...hydraulics import Solution
from ...hydraulics.solution import Duty
from ...language import later, tr
from ...reader_units import in_units
from ...units import CUBIC_METRE_PER_HOUR
from .device import Device, DeviceKind, Symbol


def _place(solution: Solution) -> list[Device]:
    busiest: dict[str, Duty] = {}
    for duty in sorted((d for run in solution.runs for d in run.duties), key=lambda d: d.flow):
        busiest[duty.name] = duty
    return [
        Device(
            KIND.id,
            duty.pump.name,
            solution.network.nodes.xy[duty.node],
            duty.pump.price or math.nan,
            tr(
                "Gives {0:.1f} m³/h at a total head of {1:.1f} m.",
                in_units(duty.flow / CUBIC_METRE_PER_HOUR, "flow"),
                in_units(duty.lift, "length"),
            ),
            flow=duty.flow,
        )
        for _, duty in sorted(busiest.items())
        if duty.pump
    ]


KIND = DeviceKind("pump", later("Pump"), "P", Symbol("circle", "#0b5cad", 3.6), _place)
