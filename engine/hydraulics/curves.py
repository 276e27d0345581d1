"""Characteristic curves, Q = K·H^x, of a network and of each of its laterals."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..catalog.equipment import fit_power_law
from ..errors import IrrigationError
from ..language import tr
from ..network import Kind, Network, State, name_nodes
from ..network.laterals import lateral_pipes
from ..progress import Progress, advance
from ..tree import grow_tree
from .apart import set_apart
from .friction import Friction
from .solution import Solution
from .solver import solve_with

_SHARES = np.linspace(0.5, 1.5, 11)  # of the operating pressure
_LEAST_PRESSURE = 2.0


@dataclass(frozen=True)
class Curve:
    """Solved flows [m³/s] at inlet pressures [m] around the operating point, and their fit."""

    zone: int
    pressures: Array
    flows: Array
    pressure: float  # at the operating point
    flow: float
    pipes: Array  # of a lateral, inlet first

    @property
    def fit(self) -> tuple[float, float]:
        """K [m³/s at 1 m] and x; NaN if it is dry at nearly every pressure."""
        wet = self.flows > 0
        return (
            fit_power_law(self.pressures[wet], self.flows[wet])
            if wet.sum() > 1
            else (np.nan, np.nan)
        )

    @property
    def misfit(self) -> float:
        """The fit's largest error, in per cent of the largest flow."""
        coefficient, exponent = self.fit
        return float(
            100
            * np.abs(coefficient * self.pressures**exponent - self.flows).max()
            / max(self.flows.max(), 1e-300)
        )


@dataclass(frozen=True)
class Curves:
    """One curve for each zone, the largest first, and one for each lateral."""

    solution: Solution
    zones: tuple[Curve, ...]
    laterals: tuple[Curve, ...]


def characteristic_curves(
    network: Network, friction: Friction, progress: Progress = None
) -> Curves:
    """Solve at pressures from half to one and a half times the operating ones."""
    sources = np.flatnonzero(network.nodes.is_source)
    if len(sources) > 1:
        raise IrrigationError(
            tr(
                "A network's curve is that at its one inlet, but this one has {0}.",
                name_nodes(network.nodes, sources),
            )
        )
    solution = solve_with(network, friction)
    runs = sorted(solution.runs, key=lambda run: -run.inlet_flow)
    pressures = _SHARES * max(solution.inlet_head, _LEAST_PRESSURE)
    laterals, operating = _laterals(solution)
    apart = set_apart(network, laterals)
    zone_flows, lateral_flows = [], []
    for number, share in enumerate(_SHARES):
        advance(progress, number / len(_SHARES))
        fed = network.replace(
            nodes=network.nodes.updated(sources, kind=Kind.TANK, head=pressures[number])
        )
        by_zone = {run.zone: run.inlet_flow for run in solve_with(fed, friction).runs}
        zone_flows.append([by_zone[run.zone] for run in runs])
        if laterals:
            tanks = apart.nodes.updated(
                apart.nodes.is_source, head=share * np.maximum(operating, _LEAST_PRESSURE)
            )
            lateral_flows.append(
                solve_with(apart.replace(nodes=tanks), friction).discharge[tanks.is_source]
            )
    return Curves(
        solution,
        tuple(
            Curve(
                run.zone,
                pressures,
                flows,
                next(d.pressure for d in run.duties if d.is_source),
                run.inlet_flow,
                np.zeros(0, int),
            )
            for run, flows in zip(runs, np.transpose(zone_flows))
        ),
        tuple(
            Curve(
                int(network.pipes.zone[pipes[0]]),
                _SHARES * max(pressure, _LEAST_PRESSURE),
                flows,
                pressure,
                abs(solution.flow[pipes[0]]),
                pipes,
            )
            for pipes, pressure, flows in zip(laterals, operating, np.transpose(lateral_flows))
        ),
    )


def _laterals(solution: Solution) -> tuple[list[Array], Array]:
    """The pipes of each lateral with a single inlet, and its pressure there, behind any device."""
    network = solution.network
    pipes, rows = network.pipes, np.flatnonzero(network.pipes.state != State.CLOSED)
    tree = grow_tree(
        len(network.nodes),
        pipes.start[rows],
        pipes.end[rows],
        int(np.argmax(network.nodes.is_source)),
    )
    closing = np.delete(rows, tree.link[1:])
    tree.link[1:] = rows[tree.link[1:]]
    looped = (
        tree.below(np.isin(tree.node, np.r_[pipes.start[closing], pipes.end[closing]]).astype(int))
        > 0
    )
    lateral = np.r_[False, lateral_pipes(network, tree)[tree.link[1:]]] & ~looped
    tops = np.flatnonzero(lateral & (np.rint(tree.above(lateral)) == 1))
    inlet = np.full(len(pipes), np.nan)
    for run in solution.runs:
        forward = run.flow >= 0
        head = np.where(forward, run.inlet_head, run.inlet_head - run.loss)
        busiest = run.flow == solution.flow[run.pipes]
        inlet[run.pipes[busiest]] = head[busiest]
    pressure = np.nan_to_num(
        inlet[tree.link[tops]] - network.nodes.elevation[tree.node[tree.parent[tops]]]
    )
    return [tree.link[top : tree.stop[top]] for top in tops], pressure
