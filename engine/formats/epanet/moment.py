"""Heads and flows with the valves and outflows of EPANET that a network cannot hold."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.optimize import brentq

from ...arrays import Array
from ...errors import IrrigationError, some
from ...hydraulics import Friction
from ...hydraulics.circuit import Circuit, build_circuit
from ...hydraulics.emitters import EmitterLaw
from ...hydraulics.newton import solve_newton
from ...hydraulics.standing import standing_heads
from ...hydraulics.system import System, running_system
from ...language import tr
from ...network import NO_ZONE, Network, State
from ...progress import Progress
from ...tree import components
from .devices import Device
from .draws import Draws

Answer = tuple[Array, Array, Array]  # as `solve_newton` gives it

STILL = 2.8e-8  # [m³/s] under which EPANET takes a flow for none

_SWEEPS = 60
_SUSTAINED = 1e-3  # [m] within which a sustaining valve holds its pressure
_MOST_THROTTLED = 5000.0  # [m]; a valve that would have to lose more cannot hold its pressure


@dataclass(frozen=True)
class Moment:
    """A solved network."""

    head: Array  # at a node that is cut off: infinite if water must leave or enter, else NaN
    flow: Array
    drawn: Array  # by each of the `Draws`
    failing: list[str]  # sustaining valves that cannot hold their pressure, and stand open


@dataclass(frozen=True)
class _Loss:
    """A valve's law, posing as a pump that takes head."""

    valve: Device
    local: float  # [m per (m³/s)²] that its stub loses besides
    runout: float = 1.0
    highest_head: float = 0.0

    def head(self, flow: Array) -> Array:
        if self.valve.losses is None:  # a pressure breaker, which acts whichever way water flows
            local = self.local * flow * np.abs(flow)
            return local - np.where(np.abs(local) > self.valve.setting, local, self.valve.setting)
        flows, losses = self.valve.losses.T
        after = np.clip(np.searchsorted(flows, np.abs(flow)), 1, len(flows) - 1)
        slope = (np.diff(losses) / np.diff(flows))[after - 1]
        # A loss at zero flow would be a jump, which is rounded off.
        return -(losses[after] + slope * (np.abs(flow) - flows[after])) * np.tanh(flow / 1e-6)


def solve_moment(
    network: Network, valves: dict[int, Device], draws: Draws, progress: Progress
) -> Moment:
    """valves: by their stubs' rows."""
    friction = Friction(network.friction, network.water_temperature, as_epanet=True)
    system = running_system(_with_valves(build_circuit(network, friction), valves), NO_ZONE)
    position = np.full(system.circuit.node_count, -1)
    position[system.tree.node] = np.arange(len(system.tree))
    reached = position[draws.nodes] >= 0
    system = _with_draws(system, draws, position[draws.nodes], reached)
    sustaining = {
        int(link): (valve, network.nodes.elevation[network.pipes.start[row]] + valve.setting)
        for row, valve in valves.items()
        for link in (np.flatnonzero(system.link_origin == row) if valve.kind == "PSV" else ())
    }
    standing = standing_heads(system, np.inf)

    @lru_cache(4)
    def solved_at(gains: bytes) -> Answer:
        return solve_newton(system, standing, progress)

    def solved() -> Answer:
        return solved_at(system.links.gain.tobytes())

    _require_enough_flow(system, valves)
    failing = _sustain(system, sustaining, solved)
    head, flow, discharge = solved()
    flows, drawn = np.zeros(len(system.circuit.usable)), np.zeros(len(reached))
    flows[system.link_origin], drawn[reached] = flow, discharge[len(discharge) - reached.sum() :]
    heads = np.where(position >= 0, head[position], np.nan)[: len(network.nodes)]
    return Moment(_with_cut_off(network, draws, heads), flows[: len(network.pipes)], drawn, failing)


def _with_valves(circuit: Circuit, valves: dict[int, Device]) -> Circuit:
    links = circuit.links
    pumps: list[Any] = list(circuit.pumps)
    for row, valve in valves.items():
        if valve.kind == "FCV":
            links.flow_limit[row] = valve.setting
        elif valve.kind == "PSV":
            links.one_way[row] = True
        elif valve.kind in ("PBV", "GPV"):
            links.pump[row] = len(pumps)
            pumps.append(_Loss(valve, float(links.law.local[row])))
    return replace(circuit, pumps=tuple(pumps))


def _with_draws(system: System, draws: Draws, nodes: Array, reached: Array) -> System:
    if not reached.any():
        return system
    demand = system.demand.copy()
    demand[nodes[reached & draws.is_demand]] = 0.0
    columns = zip(vars(system.emitters).values(), vars(draws.law.take(reached)).values())
    return replace(
        system,
        demand=demand,
        emitter_nodes=np.r_[system.emitter_nodes, nodes[reached]],
        emitters=EmitterLaw(*map(np.concatenate, columns)),
    )


def _require_enough_flow(system: System, valves: dict[int, Device]) -> None:
    """Refuse flow control valves that are the only way to more fixed demand than they pass."""
    links = system.links
    limited = np.isfinite(links.flow_limit)
    if not limited.any():
        return
    part = components(len(system.tree), links.start[~limited], links.end[~limited])
    above, below = part[links.start[limited]], part[links.end[limited]]
    passed = np.bincount(below, links.flow_limit[limited] * (above != below), part.max() + 1)
    starved = np.bincount(part, system.demand) > passed * (1 + 1e-9)
    starved[part[0]] = starved[above[above != below]] = False  # a source, or a valve run backward
    for row in system.link_origin[limited][starved[below]].tolist():
        raise valves[row].line.fault(
            tr("this FCV passes less than the fixed demands behind it. Raise its setting.")
        )


def _sustain(
    system: System, valves: dict[int, tuple[Device, float]], solved: Callable[[], Answer]
) -> list[str]:
    """Throttle each sustaining valve in turn until its inlet has its head. Returns the failures."""
    gain, failing = system.links.gain, {}

    def lack(throttled: float, link: int) -> float:
        """[m] at its inlet; none once the valve is shut."""
        gain[link] = -throttled
        head, flow, _ = solved()
        short = float(valves[link][1] - head[system.links.start[link]])
        return min(short, 1e6 * (flow[link] - 1e-9))

    for _ in range(_SWEEPS):
        moved = []
        for link in [each for each in valves if each not in failing]:
            before = -gain[link]
            short = lack(before, link)
            if short < _SUSTAINED and (before == 0 or short > -2 * _SUSTAINED):
                continue
            moved.append(valves[link][0].name)
            if lack(0.0, link) <= 0:
                continue
            high = max(before, 1.0)
            while high < _MOST_THROTTLED and lack(high, link) > 0:
                high *= 4
            if high < _MOST_THROTTLED:
                gain[link] = -brentq(lack, 0.0, high, (link,), xtol=1e-6)
            else:
                gain[link], failing[link] = 0.0, valves[link][0].name
        if not moved:
            return list(failing.values())
    raise IrrigationError(tr("The sustaining valves {0} do not settle.", some(moved)))


def _with_cut_off(network: Network, draws: Draws, heads: Array) -> Array:
    """EPANET forces a fixed demand through a closed link, at a head that is as good as infinite."""
    nodes, pipes, cut_off = network.nodes, network.pipes, np.isnan(heads)
    if not cut_off.any():
        return heads
    inside = cut_off[pipes.start] & cut_off[pipes.end] & (pipes.state != State.CLOSED)
    part = components(len(nodes), pipes.start[inside], pipes.end[inside])
    demand = np.nan_to_num(nodes.demand)
    demand[draws.nodes[draws.is_demand]] = 0.0
    net = np.bincount(part, demand)[part]
    return np.select([~cut_off, net > 0, net < 0], [heads, -np.inf, np.inf], np.nan)
