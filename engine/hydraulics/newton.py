"""Newton's method on flows and heads together, with dry emitters, regulators and check valves.

Each step replaces every loss law by a straight line, keeps the kinks (a flow cannot pass its
bounds; a regulator cannot pass its setting), and solves that problem exactly by trying which
kinks are in force. Flows that balance are then moved toward its answer for as long as that lowers
the system's energy, which is what makes the method converge from any start.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..errors import IrrigationError
from ..language import tr
from ..progress import Progress, advance
from .linear import MeshStep, TreeStep
from .system import System

HEAD_TOLERANCE = 1e-5  # [m] summed along any path; at an emitter, as a share of its pressure
_STEPS = 150
_KINK_TRIALS = 60
_LEAST_GRADIENT = 1e-4  # [s/m²]; still water has none, and would be infinitely conductive
_SEEPAGE = 1e-10  # [m²/s] through a link at its bound, so that what lies behind it has a head


@dataclass
class _Kinks:
    """Which kinks are in force: −1 or 1 for a flow at its lower or upper bound, else 0."""

    bounded: Array  # for the links that have bounds
    emitters: Array
    held: Array  # for every link: its regulator holds its setting


@dataclass(frozen=True)
class _Point:
    """Flows, and the heads that they take."""

    flow: Array
    discharge: Array
    loss: Array
    gradient: Array
    pressure: Array


def solve_newton(system: System, standing: Array, progress: Progress) -> tuple[Array, Array, Array]:
    """The head at each node, the flow in each link and the discharge of each emitter."""
    with np.errstate(over="ignore", invalid="ignore"):  # a runaway ends in the usual error
        return _Newton(system).solve(standing, progress)


class _Newton:
    def __init__(self, system: System) -> None:
        self.system, self.links, self.law = system, system.links, system.emitters
        self.count = len(system.tree)
        self.regulated = np.flatnonzero(np.isfinite(self.links.setting))
        # Eliminating from the leaves needs every regulator to face them.
        faces_leaves = system.is_tree and (self.links.end[self.regulated] > self.regulated).all()
        self.step = TreeStep(system) if faces_leaves else MeshStep(system)
        reversible = self.links.one_way & self._could_reverse()
        self.bounded = np.flatnonzero(reversible | np.isfinite(self.links.flow_limit))
        self.lower = np.where(reversible[self.bounded], 0.0, -np.inf)
        self.upper = self.links.flow_limit[self.bounded]
        capped = np.isfinite(self.law.ceiling).any()
        self.most = self.law.discharge(np.inf) if capped else np.full(len(self.law.level), np.inf)

    def solve(self, head: Array, progress: Progress) -> tuple[Array, Array, Array]:
        point, kinks = self._first_guess(head)
        balanced = False
        for number in range(_STEPS):
            advance(progress, 1 - 0.7**number)
            try:
                head, flow, discharge, settled = self._straight_problem(point, head, kinks)
            except np.linalg.LinAlgError:
                break
            drop, pressure = self._drops(head), head[self.system.emitter_nodes] - self.law.level
            full = self._at(flow, discharge)
            link_error, emitter_error = self._errors(full, drop, pressure, kinks)
            if settled and self._has_converged(link_error, emitter_error, full.pressure):
                return head, flow, discharge
            point = self._search(point, full, drop, pressure) if balanced and settled else full
            balanced = settled
        raise self._failure(point, head)

    def _could_reverse(self) -> Array:
        """Water never flows back out of a branch that has no other supply."""
        system, links = self.system, self.links
        entering = (system.demand < 0).astype(np.int64)
        if not system.is_tree:
            # Random marks cancel in a subtree only if every loop that enters it also ends in it.
            closing = slice(self.count - 1, None)
            marks = np.random.default_rng(0).integers(2**20, 2**36, len(links.start[closing]))
            np.add.at(entering, links.start[closing], marks)
            np.add.at(entering, links.end[closing], -marks)
        result = np.ones(len(links.start), bool)
        result[: self.count - 1] = system.tree.below(entering)[1:] != 0
        return result

    def _first_guess(self, head: Array) -> tuple[_Point, _Kinks]:
        """Every emitter at its standing pressure, and all flow along the spanning tree."""
        system = self.system
        discharge = self.law.discharge(head[system.emitter_nodes] - self.law.level)
        drawn = system.demand + np.bincount(system.emitter_nodes, discharge, self.count)
        flow = np.zeros(len(self.links.start))
        flow[: self.count - 1] = system.tree.below(drawn)[1:] * system.downward()
        flow[self.count - 1 :] = 0.1 * np.abs(flow).mean()
        kinks = _Kinks(
            np.zeros(len(self.bounded), np.int8),
            (discharge >= self.most).astype(np.int8) - (discharge <= 0),
            head[self.links.start] > self.links.setting,
        )
        return self._at(flow, discharge), kinks

    def _at(self, flow: Array, discharge: Array) -> _Point:
        return _Point(flow, discharge, *self.system.loss(flow), self.law.pressure(discharge))

    def _drops(self, head: Array, held: Array | None = None) -> Array:
        """The head that each link has to spend, behind its regulator."""
        rows, upstream = self.regulated, head[self.links.start]
        holds = upstream[rows] > self.links.setting[rows] if held is None else held[rows]
        upstream[rows[holds]] = self.links.setting[rows[holds]]
        return upstream - head[self.links.end]

    def _emitter_conductance(self, point: _Point, available: Array) -> Array:
        """The law's tangent; far from the answer, its chord toward the pressure at hand."""
        conductance = self.law.exponent * point.discharge / np.maximum(point.pressure, 1e-300)
        aim = np.minimum(available, self.law.ceiling)
        far = np.flatnonzero(np.abs(aim - point.pressure) >= 0.25 * point.pressure)
        if far.size:
            own = point.pressure[far]
            aim = np.where(own > 0, np.maximum(aim[far], 0), np.abs(aim[far]) + 1e-12)
            gap = self.law.take(far).discharge(aim) - point.discharge[far]
            conductance[far] = gap / (aim - own)
        return np.minimum(conductance, 1 / _LEAST_GRADIENT)

    def _straight_problem(
        self, point: _Point, head: Array, kinks: _Kinks
    ) -> tuple[Array, Array, Array, bool]:
        """Solve with straight laws and true kinks; also say whether the kinks settled."""
        links, nodes, bounded = self.links, self.system.emitter_nodes, self.bounded
        available = head[nodes] - self.law.level
        link_slope = 1 / np.maximum(point.gradient, _LEAST_GRADIENT)
        emitter_slope = self._emitter_conductance(point, available)
        unbounded_discharge = point.discharge + emitter_slope * (available - point.pressure)
        for trial in range(_KINK_TRIALS):
            free_flow = point.flow + link_slope * (self._drops(head, kinks.held) - point.loss)
            flow, conductance, stuck = free_flow, link_slope, kinks.bounded != 0
            if stuck.any():
                flow, conductance = free_flow.copy(), link_slope.copy()
                flow[bounded[stuck]] = np.where(kinks.bounded < 0, self.lower, self.upper)[stuck]
                conductance[bounded[stuck]] = _SEEPAGE
            discharge, leakage = unbounded_discharge, emitter_slope
            if kinks.emitters.any():
                leakage = emitter_slope * (kinks.emitters == 0)
                discharge = np.where(kinks.emitters > 0, self.most, discharge * (leakage > 0))
            surplus = (
                np.bincount(links.end, flow, self.count)
                - np.bincount(links.start, flow, self.count)
                - np.bincount(nodes, discharge, self.count)
                - self.system.demand
            )
            # A shut regulator seeps from its inlet's head, not from its setting.
            held = kinks.held.copy()
            held[bounded[stuck]] = False
            # With no emitters, bincount answers in whole numbers.
            leaks = np.bincount(nodes, leakage, self.count).astype(float, copy=False)
            change = self.step(conductance, held, leaks, surplus)
            free_flow += link_slope * (change[links.start] * ~kinks.held - change[links.end])
            free_discharge = unbounded_discharge + emitter_slope * change[nodes]
            settled = self._move_kinks(kinks, head + change, free_flow, free_discharge, trial)
            if settled:
                break
        seepage = np.abs(change[links.start[bounded]] - change[links.end[bounded]])[stuck]
        free_flow[bounded] = np.clip(free_flow[bounded], self.lower, self.upper)
        discharge = np.minimum(np.maximum(free_discharge, 0), self.most)
        return head + change, free_flow, discharge, settled and seepage.max(initial=0) < 100

    def _move_kinks(
        self, kinks: _Kinks, head: Array, flow: Array, discharge: Array, trial: int
    ) -> bool:
        """Put in force the kinks that this answer calls for. True if they already were."""
        rows = self.regulated
        emitters = _next_bounds(kinks.emitters, discharge, 0.0, self.most, 0.0)
        bounded = _next_bounds(kinks.bounded, flow[self.bounded], self.lower, self.upper, 1e-11)
        excess = head[self.links.start[rows]] - self.links.setting[rows]
        held = np.where(np.abs(excess) < 1e-9, kinks.held[rows], excess > 0)
        drying = (emitters < 0) != (kinks.emitters < 0)
        moves = [
            drying,
            (emitters != kinks.emitters) & ~drying,
            held != kinks.held[rows],
            bounded != kinks.bounded,
        ]
        pending = [number for number, move in enumerate(moves) if move.any()]
        # Moving all at once is quickest but can cycle; settling one family at a time cannot.
        for number in pending if trial < 6 else pending[:1]:
            chosen = np.flatnonzero(moves[number])
            if number < 2:
                kinks.emitters[chosen] = emitters[chosen]
            elif number == 2:
                kinks.held[rows[chosen]] = held[chosen]
            else:
                chosen = chosen if trial < 12 else chosen[:1]
                kinks.bounded[chosen] = bounded[chosen]
        return not pending

    def _errors(
        self, point: _Point, drop: Array, pressure: Array, kinks: _Kinks
    ) -> tuple[Array, Array]:
        """How far each link and emitter is from its law [m]. At a bound only one side counts."""
        link_error = drop - point.loss
        side = link_error[self.bounded]
        link_error[self.bounded] = np.where(side * kinks.bounded > 0, 0.0, side)
        emitter_error = np.minimum(np.maximum(pressure, 0), self.law.ceiling) - point.pressure
        return np.abs(link_error), np.abs(emitter_error)

    def _has_converged(self, link_error: Array, emitter_error: Array, pressure: Array) -> bool:
        if not (emitter_error < HEAD_TOLERANCE * np.maximum(pressure, 1)).all():
            return False
        along_paths = self.system.tree.above(np.r_[0, link_error[: self.count - 1]])
        return bool(
            along_paths.max() + link_error[self.count - 1 :].max(initial=0) < HEAD_TOLERANCE
        )

    def _search(self, here: _Point, full: _Point, drop: Array, pressure: Array) -> _Point:
        """The whole step, unless the energy has clearly begun to rise again before its end."""
        flow_step, discharge_step = full.flow - here.flow, full.discharge - here.discharge

        def energy_slope(point: _Point) -> float:
            links = np.einsum("i,i", point.loss - drop, flow_step)
            return float(links + np.einsum("i,i", point.pressure - pressure, discharge_step))

        limit, point, share = -0.5 * energy_slope(here), full, 1.0
        while limit > 0 and share > 1e-6 and energy_slope(point) > limit:
            share /= 2
            point = self._at(here.flow + share * flow_step, here.discharge + share * discharge_step)
        return point

    def _failure(self, point: _Point, head: Array) -> IrrigationError:
        error = np.nan_to_num(np.abs(self._drops(head) - point.loss), nan=np.inf)
        link = int(np.argmax(error))
        where = self.system.circuit.name_link(int(self.system.link_origin[link]))
        if point.flow[link] >= self.links.flow_limit[link]:
            return IrrigationError(
                tr(
                    "The flow limiter of {0} passes less than the outlets' fixed demands. Lower "
                    "the demands, split them into zones, or choose a larger hydrant.",
                    where,
                )
            )
        return IrrigationError(
            tr(
                "The flows do not settle around {0}. Check the direction and setting of the "
                "check valves, regulators and pumps there, and that every fixed demand can be "
                "met.",
                where,
            )
        )


def _next_bounds(
    state: Array, value: Array, lower: Array | float, upper: Array, slack: float
) -> Array:
    """A flow leaves a bound for the free range first, and never jumps to the other bound."""
    below = value < lower + slack * (2 * (state < 0) - 1) if slack else value < lower
    above = value > upper - slack * (2 * (state > 0) - 1) if slack else value > upper
    if not slack:
        below |= (value == lower) & (state < 0)
        above |= (value == upper) & (state > 0)
    return (above & (state >= 0)).astype(np.int8) - (below & (state <= 0))
