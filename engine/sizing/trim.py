"""Set the valves of sized blocks, so that all of them water alike."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..catalog.choosing import choose_regulators
from ..hydraulics import Friction, Solution, solve_with
from ..hydraulics.grade import pressures_along
from ..network import Network
from ..network.driplines import dripper_counts
from .band import Band, pressure_band
from .options import SizingOptions
from .trial import TOLERANCE
from .valves import LEAST_SETTING, Valves, first_pipes, step_down, step_up, with_settings

_ROUNDS = 8  # an emitter gains most of what its valve does, so two or three are the rule
_BURNING = 1e-4  # [m] lost in a regulator, from which it counts as holding its setting


@dataclass(frozen=True)
class Trimmed:
    """All blocks running, each at the setting that it should have. Settings are by block."""

    solution: Solution
    band: Band  # for the nodes of the solution's detail
    block: Array  # of each of those nodes
    setting: Array  # [m]
    least: Array  # [m], the lowest setting that still gives every emitter its least pressure

    @property
    def excess(self) -> Array:
        """[m] by which each node of the solution's detail lies above its ceiling."""
        return np.fmax(self.solution.detail.pressure - self.band.high, 0.0)

    @property
    def flows(self) -> Array:
        """[m³/s] through each valve."""
        return self.solution.flow[first_pipes(self.solution.network)]


@dataclass(frozen=True)
class _Room:
    """[m] by which each valve's setting could move."""

    down: Array  # until an emitter is at its least pressure; negative if one is under it
    up: Array  # until a ceiling, a rating or a velocity limit is reached
    wanted: Array  # up, to reach the design pressure


def trim_valves(
    blocks: Network, valves: Valves, options: SizingOptions, friction: Friction
) -> Trimmed:
    """Bring each block as near to the design pressure as its band and pipes allow.

    That is its mean pressure; or, where drippers compensate, that of the worst one.
    """
    setting = blocks.pipes.regulator[first_pipes(blocks)]
    solution = solve_with(blocks, friction)
    band = pressure_band(solution.detail.network, options)
    room = _room(solution, valves, band, options)
    for _ in range(_ROUNDS):
        # No emitter moves further than its valve, so a step within the room is always safe.
        change = np.minimum(np.round(room.wanted, 1), step_down(room.up))
        change = np.maximum(change, step_up(-room.down - TOLERANCE))
        following = np.round(np.maximum(setting + change, LEAST_SETTING), 1)
        if np.allclose(following, setting):
            break
        setting = following
        solution = solve_with(with_settings(blocks, setting), friction)
        room = _room(solution, valves, band, options)
    least = np.maximum(setting - step_down(np.maximum(room.down, 0)), LEAST_SETTING)
    block = valves.block_of_pipes(blocks)[_drawn_pipes(blocks)]
    return Trimmed(solution, band, block, setting, np.round(least, 1))


def _drawn_pipes(network: Network) -> Array:
    """The pipe that feeds each node, and then the dripline that carries each dripper."""
    rows = np.arange(len(network.pipes))
    feeding = np.zeros(len(network.nodes), int)
    feeding[network.pipes.end] = rows
    return np.r_[feeding, np.repeat(rows, dripper_counts(network.pipes))]


def _room(solution: Solution, valves: Valves, band: Band, options: SizingOptions) -> _Room:
    network = solution.network
    nodes = solution.detail.network.nodes
    (run,) = solution.detail.runs
    pressure = np.full(len(nodes), np.nan)
    pressure[run.nodes] = run.head - nodes.nozzle_level[run.nodes]
    pipe = _drawn_pipes(network)
    pipe_block = valves.block_of_pipes(network)
    block = np.where(np.isfinite(band.low), pipe_block[pipe], -1)
    guarded, burnt = _in_line_regulation(solution)
    above_floor = pressure - band.low
    held = burnt[pipe] > _BURNING
    above_floor[held] = np.maximum(above_floor[held], 0) + burnt[pipe][held]
    over_summits = pressures_along(solution)[0].pressure
    down = np.minimum(valves.least(block, above_floor), valves.least(pipe_block, over_summits))
    if network.outfit:
        down = np.minimum(down, _regulators_room(solution, valves))
    follows = np.where(guarded[pipe] | (nodes.regulator > 0), -1, block)
    compensates = np.isfinite(nodes.regulated_above)
    plain = np.where(compensates, -1, follows)
    lack = band.aim - pressure
    count = valves.total(plain, np.ones(len(plain)))
    mean_lack = valves.total(plain, np.nan_to_num(lack)) / np.maximum(count, 1)
    worst_lack = valves.greatest(np.where(compensates & ~held, block, -1), lack)
    under_ceiling = valves.least(follows, band.high + TOLERANCE - pressure)
    within_pipes = np.minimum(
        _rating_room(solution, valves, np.where(guarded, -1, pipe_block), options),
        _velocity_room(solution, valves, valves.least(plain, pressure), options),
    )
    return _Room(
        down=down,
        up=np.minimum(under_ceiling, within_pipes),
        wanted=np.maximum(np.where(count > 0, mean_lack, -np.inf), worst_lack),
    )


def _regulators_room(solution: Solution, valves: Valves) -> Array:
    """Until a regulator in the block has only its least differential."""
    network = solution.network
    nodes, pipes = network.nodes, network.pipes
    rows = np.setdiff1d(np.flatnonzero(pipes.regulator > 0), first_pipes(network))
    emitters = np.flatnonzero(nodes.regulator > 0)
    settings = np.r_[pipes.regulator[rows], nodes.regulator[emitters]]
    flows = np.r_[solution.flow[rows], solution.discharge[emitters]]
    heads = solution.runs[0].heads(len(nodes))
    inlets = np.r_[
        (heads - nodes.elevation)[pipes.start[rows]], (heads - nodes.nozzle_level)[emitters]
    ]
    needed = choose_regulators(network.catalog, settings, flows).least_drop(flows)
    block = np.r_[valves.block_of_pipes(network)[rows], valves.block_of_nodes(network)[emitters]]
    return valves.least(block, inlets - settings - needed)


def _in_line_regulation(solution: Solution) -> tuple[Array, Array]:
    """For each pipe: whether a regulator stands between it and its valve, and what head [m] such
    regulators take away."""
    network = solution.network
    pipes = network.pipes
    (run,) = solution.runs
    in_line = pipes.regulator > 0
    in_line[first_pipes(network)] = False
    guarded = np.zeros(len(pipes), bool)
    burnt = np.zeros(len(pipes))
    if in_line.any():
        head = np.zeros(len(network.nodes))
        head[run.nodes] = run.head
        burnt[run.pipes] = head[pipes.start[run.pipes]] - run.inlet_head
        tree = network.tree("Sizing")
        rows = tree.link[1:]
        guarded[rows] = tree.above(np.r_[False, in_line[rows]])[1:] > 0.5
        burnt[rows] = tree.above(np.r_[0.0, (burnt * in_line)[rows]])[1:]
    return guarded, burnt


def _rating_room(solution: Solution, valves: Valves, block: Array, options: SizingOptions) -> Array:
    """A shut block stands at its valve's setting plus the fall."""
    pipes = solution.network.pipes
    share = np.where(pipes.is_dripline, 1.0, options.rating_share / 100)
    return valves.least(block, share * pipes.rating - pressures_along(solution)[1].pressure)


def _velocity_room(
    solution: Solution, valves: Valves, pressure: Array, options: SizingOptions
) -> Array:
    """Discharge grows as the root of the pressure [m], and fastest at a block's lowest one."""
    fastest = valves.greatest(valves.block_of_pipes(solution.network), solution.velocity)
    growth = (options.max_velocity / np.maximum(fastest, 1e-6)) ** 2 - 1
    return np.maximum(pressure, LEAST_SETTING) * np.maximum(growth, 1e-9)
