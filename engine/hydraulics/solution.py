"""The results of solving a network, run by run and taken together."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array
from ..catalog.sources import Pump
from ..network import Kind, Network
from ..units import CUBIC_METRE_PER_HOUR, GRAVITY, WATER_DENSITY
from .emitters import EmitterLaw
from .friction import Friction, bore_area


@dataclass(frozen=True)
class Duty:
    """Where a source or booster works in one run."""

    name: str
    flow: float  # [m³/s]
    pressure: float  # at its outlet [m]
    lift: float  # the head that a pump adds [m]; NaN for other sources
    efficiency: float
    is_source: bool
    pump: Pump | None = None
    node: int = 0  # at which it stands

    @property
    def power(self) -> float:
        """A pump's shaft power [W]."""
        return WATER_DENSITY * GRAVITY * self.flow * max(self.lift, 0.0) / self.efficiency


@dataclass(frozen=True)
class Run:
    """One zone running: values for the nodes and pipes that water reaches."""

    zone: int
    nodes: Array
    pressure: Array  # at the nozzle, behind any regulator; at ground level for other kinds
    head: Array
    standing_head: Array
    discharge: Array
    running: Array  # marks the emitters and outlets that are open
    pipes: Array
    flow: Array
    loss: Array
    inlet_head: Array  # behind the devices at each pipe's start
    standing_inlet_head: Array
    duties: tuple[Duty, ...]

    @property
    def inlet_flow(self) -> float:
        """What the sources give together [m³/s]."""
        return sum(max(duty.flow, 0.0) for duty in self.duties if duty.is_source)

    def heads(self, count: int) -> Array:
        """[m] at each of the network's nodes; NaN where no water comes."""
        heads = np.full(count, np.nan)
        heads[self.nodes] = self.head
        return heads


@dataclass(frozen=True)
class Solution:
    """Pressures and flows, in the order of `network.node_ids` and `network.pipe_ids`.

    With zones, an emitter shows its own zone's run, a shared pipe its largest flow and any other
    node its lowest pressure. What no water can reach has NaN for its pressure.
    """

    network: Network
    friction: Friction
    runs: tuple[Run, ...]
    notes: tuple[str, ...]
    drippers: Solution | None = None  # the same, with each dripline cut at its drippers

    @property
    def detail(self) -> Solution:
        """The solution in which every emitter is a node."""
        return self.drippers or self

    @cached_property
    def _node_results(self) -> tuple[Array, Array, Array]:
        count = len(self.network.nodes)
        pressure, discharge = np.full(count, np.nan), np.zeros(count)
        has_run = np.zeros(count, bool)
        for run in self.runs:
            before = has_run[run.nodes]
            lower = ~(run.pressure >= pressure[run.nodes])
            shown = np.where(run.running == before, lower, run.running)
            pressure[run.nodes[shown]] = run.pressure[shown]
            has_run[run.nodes] = before | run.running
            larger = np.abs(run.discharge) > np.abs(discharge[run.nodes])
            taken = np.where(run.running, shown, larger)
            discharge[run.nodes[taken]] = run.discharge[taken]
        return pressure, discharge, has_run

    @property
    def pressure(self) -> Array:
        """[m] at each emitter's nozzle, and at ground level for the other kinds."""
        return self._node_results[0]

    @property
    def discharge(self) -> Array:
        """[m³/s] out of each emitter and outlet, and into the network at each source."""
        return self._node_results[1]

    @cached_property
    def highest_pressure(self) -> Array:
        """[m], running or standing."""
        nodes = self.network.nodes
        highest = np.full(len(nodes), np.nan)
        for run in self.runs:
            highest[run.nodes] = np.fmax(
                highest[run.nodes], np.maximum(run.head, run.standing_head)
            )
        pressure = highest - nodes.nozzle_level
        return np.where(pressure > nodes.regulator, nodes.regulator, pressure)

    @cached_property
    def _pipe_results(self) -> tuple[Array, Array]:
        flow, loss = np.zeros((2, len(self.network.pipes)))
        for run in self.runs:
            larger = np.abs(run.flow) > np.abs(flow[run.pipes])
            flow[run.pipes[larger]], loss[run.pipes[larger]] = run.flow[larger], run.loss[larger]
        return flow, loss

    @property
    def flow(self) -> Array:
        """[m³/s] in each pipe, positive in the direction that it is drawn."""
        return self._pipe_results[0]

    @property
    def loss(self) -> Array:
        """[m] lost in each pipe and its fittings at that flow."""
        return np.abs(self._pipe_results[1])

    @cached_property
    def regulator_drop(self) -> Array:
        """[m] from each pipe's first node down to its regulator's setting, at the least over the
        runs in which it flows; NaN without a regulator or a flow."""
        network = self.network
        setting = network.nodes.elevation[network.pipes.start] + network.pipes.regulator
        drop = np.full(len(setting), np.nan)
        for run in self.runs:
            rows = run.pipes[run.flow > 0]
            inlet = run.heads(len(network.nodes))[network.pipes.start[rows]]
            drop[rows] = np.fmin(drop[rows], inlet - setting[rows])
        return drop

    @property
    def velocity(self) -> Array:
        """[m/s] in each pipe at that flow."""
        return np.abs(self.flow) / bore_area(self.network.pipes.diameter)

    @cached_property
    def status(self) -> Array:
        """For each node "ok"; "low" or "high" against its model's range; or "dry"."""
        nodes, pressure = self.network.nodes, self.pressure
        status = np.full(len(nodes), "ok", object)
        status[(pressure < nodes.lowest_pressure - 1e-6) | (pressure < -1e-6)] = "low"
        status[pressure > nodes.highest_pressure + 1e-6] = "high"
        drawing = nodes.is_emitter | (nodes.kind == Kind.OUTLET)
        status[np.isnan(pressure) | (drawing & ~self._node_results[2])] = "dry"
        status[nodes.is_emitter & (self.discharge <= 0)] = "dry"
        return status

    @property
    def largest_run(self) -> Run:
        """The run that draws the most water."""
        return max(self.runs, key=lambda run: run.inlet_flow)

    @property
    def inlet_flow(self) -> float:
        """[m³/h] of the largest zone."""
        return self.largest_run.inlet_flow / CUBIC_METRE_PER_HOUR

    @property
    def inlet_head(self) -> float:
        """The pressure [m] at the outlet of the busiest source while the largest zone runs."""
        sources = [duty for duty in self.largest_run.duties if duty.is_source]
        return max(sources, key=lambda duty: duty.flow).pressure

    def variation(self, run: Run) -> float:
        """(highest − lowest) / mean pressure [%] among a run's emitters.

        Those that regulate their flow count only where there are no others, and then only with the
        pressure that acts on their flow: the figure is zero while all of them regulate.
        """
        nodes = self.network.nodes
        judged = self.judged_emitters(run)
        if judged.any():
            pressures = np.maximum(run.pressure[judged], 0)
        else:
            judged = run.running & nodes.is_emitter[run.nodes]
            threshold = EmitterLaw.of(nodes, run.nodes[judged]).ceiling
            pressures = np.clip(run.pressure[judged] / threshold, 0, 1)
        if not pressures.size:
            return 0.0
        return float(100 * np.ptp(pressures) / pressures.mean()) if pressures.any() else 100.0

    def judged_emitters(self, run: Run) -> Array:
        """Marks a run's emitters whose discharge follows their pressure."""
        nodes = self.network.nodes
        follows = nodes.is_emitter & ~np.isfinite(nodes.regulated_above) & (nodes.exponent > 0)
        return run.running & follows[run.nodes]

    @property
    def pressure_variation(self) -> float:
        """[%] in the worst zone."""
        return max(self.detail.variation(run) for run in self.detail.runs)
