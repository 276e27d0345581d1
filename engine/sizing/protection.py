"""Regulators that keep the static pressure within the driplines' rating."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..catalog.prices import choose_valves
from ..hydraulics import Solution, solve_with
from ..network import NO_ZONE, Network
from .band import Band
from .differentials import Differentials

_STEPS = np.array([0, *np.outer(np.arange(1, 10), (-0.01, 0.01)).flat])  # [m], off a preset


def protected(solution: Solution) -> Network:
    """With ideal ones, each set to the pressure that runs there anyway: the flows stay the same."""
    network = solution.network
    rows, setting = _guards(solution, np.ones(len(network.pipes), bool))
    regulator = np.fmin(network.pipes.regulator[rows], setting[rows])
    return network.replace(pipes=network.pipes.updated(rows, regulator=regulator))


def with_room_for_guards(given: Network, solution: Solution) -> Network | None:
    """The unsized network, with a loss in place of each real one that this sizing of it lacks.

    None if it lacks none.
    """
    pipes = solution.network.pipes
    # One setting cannot follow the pressures of several zones.
    may_stand = (pipes.zone != NO_ZONE) | (len(solution.runs) == 1)
    may_stand &= np.isin(pipes.ids, given.pipes.ids) & ~(pipes.regulator > 0)
    rows = _guards(solution, may_stand)[0]
    if not rows.size:
        return None
    flows = np.abs(solution.flow[rows])
    resistance = (Differentials.of(given.catalog, flows).drops[:, -1] + _STEPS.max()) / flows**2
    own = _rows_of(given, pipes.ids[rows])
    return given.replace(pipes=given.pipes.updated(own, device_loss=resistance))


def with_guards(solution: Solution, unguarded: Network, roomy: Network, band: Band) -> Solution:
    """A sizing of `roomy`, with a regulator for each loss that it has more than `unguarded`."""
    network = solution.network
    added = (roomy.pipes.device_loss > 0) & ~(unguarded.pipes.device_loss > 0)
    rows = _rows_of(network, roomy.pipes.ids[added])
    pipes, flows = network.pipes, np.abs(solution.flow[rows])
    ahead = (_inlet_heads(solution)[0] - network.nodes.elevation[pipes.start])[rows]
    settings = np.round(ahead - pipes.device_loss[rows] * flows**2, 2)
    needs = Differentials.of(network.catalog, flows)
    inlets = np.fmax(ahead, solution.regulator_drop[rows] + pipes.regulator[rows])
    for number, row in enumerate(rows):
        tried = settings[number] + _STEPS
        if pipes.drip_model[row]:  # whose flow may be too small for all but a preset
            end = pipes.end[row]
            suit = (needs.presets >= band.low[end]) & (needs.presets <= settings[number])
            tried = np.r_[tried, needs.presets[suit][::-1]]
        lacks_head = tried + needs.drop(number, tried) > inlets[number]
        settings[number] = tried[np.argmin(2 * lacks_head + needs.is_starved(number, tried))]
    pipes = pipes.updated(rows, regulator=np.round(settings, 2), device_loss=np.nan)
    return solve_with(network.replace(pipes=pipes), solution.friction)


def _rows_of(network: Network, ids: Array) -> Array:
    row = {name: number for number, name in enumerate(network.pipes.ids.tolist())}
    return np.array([row[name] for name in ids.tolist()], int)


def _inlet_heads(solution: Solution) -> tuple[Array, Array]:
    """[m] at each pipe's start, running and standing; the most of any zone."""
    running, static = np.full((2, len(solution.network.pipes)), -np.inf)
    for run in solution.runs:
        flowing = run.pipes[run.flow > 0]
        running[flowing] = np.maximum(running[flowing], run.inlet_head[run.flow > 0])
        static[run.pipes] = np.maximum(static[run.pipes], run.standing_inlet_head)
    return running, static


def _guards(solution: Solution, may_stand: Array) -> tuple[Array, Array]:
    """The pipes that get one, as far up as pays; and every pipe's running pressure [m]."""
    network = solution.network
    pipes, tree = network.pipes, network.tree("Sizing")
    running, static = _inlet_heads(solution)
    ground = network.nodes.elevation[pipes.start]
    setting = np.ceil(100 * (running - ground)) / 100
    most = np.r_[
        np.inf, np.where(pipes.drip_model != "", ground + pipes.rating, np.inf)[tree.link[1:]]
    ]
    exposed = np.r_[0, static[tree.link[1:]]] > most
    price = choose_valves(network.catalog.regulators, solution.flow)[2][tree.link]
    price[(~may_stand | (pipes.device_loss > 0))[tree.link]] = np.inf
    chosen = []
    for position in np.unique(np.r_[tree.parent[exposed], np.flatnonzero(exposed)]).tolist():
        pipe, below = tree.link[position], slice(position, tree.stop[position])
        covered = exposed[below] & (most[below] >= ground[pipe] + setting[pipe])
        pays = np.isfinite(price[position]) and price[below][covered].sum() >= price[position]
        if position and setting[pipe] > 0 and pays:
            chosen.append(pipe)
            exposed[below] &= ~covered
    return np.array(chosen, int), setting
