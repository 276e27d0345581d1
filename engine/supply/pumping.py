"""What the pumps do in a year: power, energy, and whether a variable-speed drive would pay."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..assessment.schedule import Schedule
from ..catalog.choosing import choose_zone_valves
from ..catalog.sources import Pump
from ..hydraulics import Run, Solution
from ..hydraulics.suction import highest_altitude, pumping_depth, suction_limit
from ..language import tr
from ..network import Kind
from ..network.valves import find_valves
from ..reader_units import in_units
from ..sizing import SizingOptions
from ..units import GRAVITY, WATER_DENSITY

_DRIVE_EFFICIENCY = 0.97
_DRIVE_PRICE = (400.0, 0.1)  # indicative [euros]: with its sensor, and for each watt


@dataclass(frozen=True)
class WorkingPoint:
    """One pump while one zone runs, in SI."""

    zone: int
    pump: Pump | None  # None for the one that would give a tank's chosen head
    flow: float
    head: float  # that the pump adds
    efficiency: float
    hours: float  # in a year
    surplus: float  # [m] of that head which even the neediest valve throttles away

    @property
    def power(self) -> float:
        """At the shaft [W]."""
        return WATER_DENSITY * GRAVITY * self.flow * max(self.head, 0.0) / self.efficiency

    @property
    def energy(self) -> float:
        """[kWh] in a year."""
        return self.power / 1000 * self.hours


@dataclass(frozen=True)
class Pumping:
    """A year of it. Gravity and hydrants have no points."""

    points: tuple[WorkingPoint, ...]
    energy_price: float
    annuity: float  # the present worth of 1 a year

    @property
    def energy(self) -> float:
        """[kWh]."""
        return sum(point.energy for point in self.points)

    @property
    def energy_cost(self) -> float:
        return self.energy * self.energy_price

    def annual_cost(self, capital: float) -> float:
        """Capital recovery plus energy."""
        return capital / self.annuity + self.energy_cost

    @property
    def motor_notes(self) -> tuple[str, ...]:
        """For each pump that asks more of its motor than the plate states."""
        loads = sorted(
            (p.power / p.pump.motor, p.pump.name)
            for p in self.points
            if p.pump and p.power > p.pump.motor
        )
        return tuple(
            tr(
                "Pump {0} takes about {1:.0f} % of its motor's power at its shaft. Ask the maker "
                "whether the motor bears that, or name another pump.",
                name,
                100 * load,
            )
            for name, load in {name: load for load, name in loads}.items()
        )

    @property
    def drive_saving(self) -> float:
        """A year, if the pump gave each zone only the head that it needs."""
        needed = sum(
            point.energy * (1 - point.surplus / point.head)
            for point in self.points
            if point.head > 0
        )
        return (self.energy - needed / _DRIVE_EFFICIENCY) * self.energy_price

    @property
    def drive_price(self) -> float:
        fixed, per_watt = _DRIVE_PRICE
        return fixed + per_watt * max((point.power for point in self.points), default=0.0)

    @property
    def drive_pays(self) -> bool:
        return self.drive_saving * self.annuity > self.drive_price


def plan_pumping(
    solution: Solution, schedule: Schedule | None, options: SizingOptions, head_is_chosen: bool
) -> Pumping:
    """The zones share the year's hours as they share a cycle, or else evenly."""
    times = np.ones(len(solution.runs))
    if schedule and 0 < schedule.cycle < np.inf:
        times = np.array(schedule.times)
    points = []
    for run, hours in zip(solution.runs, options.annual_hours * times / times.sum()):
        surplus = _surplus(solution, run)
        for duty in run.duties:
            if duty.pump:
                head, efficiency = duty.lift, duty.efficiency
            elif head_is_chosen and solution.network.nodes.kind[duty.node] == Kind.TANK:
                head, efficiency = duty.pressure, options.pump_efficiency / 100
            else:
                continue
            if duty.flow > 0 and head > 0:
                spare = min(surplus, head) * duty.is_source
                points.append(
                    WorkingPoint(run.zone, duty.pump, duty.flow, head, efficiency, hours, spare)
                )
    return Pumping(tuple(points), options.energy_price, options.annuity)


def suction_notes(solution: Solution) -> tuple[str, ...]:
    """For pumps that may not draw their water up, and that no rule fails for it."""
    network = solution.network
    notes = []
    for node in np.flatnonzero(network.nodes.kind == Kind.PUMP).tolist():
        pump = network.catalog.pumps[network.nodes.model[node]]
        depth = pumping_depth(network, node, solution.discharge[node])
        limit = suction_limit(network.nodes.elevation[node], pump)
        if not pump.type and depth > limit:
            notes.append(
                tr(
                    "The water lies {0:.1f} m under pump {1}, and at this altitude a pump on the "
                    "ground can draw it up {2:.1f} m at most. Lower it, or use a submersible.",
                    in_units(depth, "length"),
                    pump.name,
                    in_units(max(limit, 0.0), "length"),
                )
            )
        elif network.is_level_assumed and 0 < depth <= limit and pump.type in ("", "surface"):
            notes.append(
                tr(
                    "Without a DEM the altitude is not known, so suction was judged at sea level. "
                    "On the ground, pump {0} can draw its water up {1:.1f} m only at altitudes "
                    "under {2:.0f} m. Higher up, lower it or use a submersible.",
                    pump.name,
                    in_units(depth, "length"),
                    in_units(highest_altitude(depth, pump), "length"),
                )
            )
    return tuple(notes)


def _surplus(solution: Solution, run: Run) -> float:
    """Without a setting on every valve, less head would mean less water."""
    network = solution.network
    pipes = network.pipes
    rows = find_valves(network).pipes
    rows = rows[pipes.zone[rows] == run.zone]
    spare = solution.regulator_drop[rows]
    if not rows.size or np.isnan(spare).any():
        return 0.0
    if network.outfit:
        valves = choose_zone_valves(network.catalog, pipes.device_flow[rows])
        spare = spare - valves.least_drop(solution.flow[rows])
    return max(float(spare.min()), 0.0)
