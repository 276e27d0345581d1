"""Pressure along the pipes, between their nodes."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array, least_of_each
from ..network import Kind
from ..network.valves import reached_through
from .solution import Solution


@dataclass(frozen=True)
class Extremes:
    """For each pipe, over all runs: a pressure [m] and its place. NaN where no water comes."""

    pressure: Array
    xy: Array


def pressures_along(solution: Solution) -> tuple[Extremes, Extremes]:
    """Each pipe's lowest running pressure, and its highest running or standing one."""
    paths = solution.network.pipes.paths
    owner, shares = paths.owners(), paths.shares()
    lowest, highest = np.full((2, len(owner)), np.nan)
    for run in solution.runs:
        inlet, loss, standing = np.full((3, len(paths)), np.nan)
        inlet[run.pipes], loss[run.pipes] = run.inlet_head, run.loss
        standing[run.pipes] = run.standing_inlet_head
        grade = inlet[owner] - loss[owner] * shares
        lowest, highest = (
            np.fmin(lowest, grade),
            np.fmax(highest, np.maximum(grade, standing[owner])),
        )

    def extremes(pressure: Array, sign: int) -> Extremes:
        vertex = least_of_each(owner, sign * pressure)
        return Extremes(pressure[vertex], paths.vertices[vertex, :2])

    ground = paths.vertices[:, 2]
    return extremes(lowest - ground, 1), extremes(highest - ground, -1)


def with_clean_filters(solution: Solution) -> Solution:
    """With the head that the dirt takes given back to the pipes, as far as the next regulator.

    The flows are kept. That is exact where valves hold the blocks' pressure, and else errs high.
    """
    network = solution.network
    pipes = network.pipes
    if network.outfit is None:
        return solution
    rows = ~pipes.headworks
    is_beyond = ~reached_through(network, rows)[pipes.start] & rows
    runs = []
    for run in solution.runs:
        own = pipes.headworks[run.pipes]
        dirt = network.outfit.dirt * run.flow**2 * own
        unregulated = run.standing_inlet_head >= run.standing_inlet_head[own].min(initial=np.inf)
        room = (run.standing_inlet_head - run.inlet_head).clip(0, dirt.max(initial=0.0))
        gain = room * (is_beyond[run.pipes] & unregulated)
        runs.append(replace(run, inlet_head=run.inlet_head + gain, loss=run.loss - dirt))
    return replace(solution, runs=tuple(runs))


def without_shut_off(solution: Solution) -> Solution:
    """With clean filters, and no standing head above what tanks and hydrants give by themselves."""
    network = solution.network
    nodes = network.nodes
    if Kind.PUMP not in nodes.kind and not network.pipes.booster.any():
        return solution
    levels = (nodes.elevation + nodes.head)[nodes.is_source & (nodes.kind != Kind.PUMP)]
    static = np.fmax.reduce(levels, initial=-np.inf)
    runs = tuple(
        replace(run, standing_inlet_head=np.minimum(run.standing_inlet_head, static))
        for run in with_clean_filters(solution).runs
    )
    return replace(solution, runs=runs)
