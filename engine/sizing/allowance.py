"""How much head each block may ask for at its valve, and what a metre of it costs."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..network import Network
from .band import Band
from .mains import Main, Supply
from .source_head import MAIN_ELASTICITY
from .task import Task
from .trial import TOLERANCE
from .valves import LEAST_SETTING, Valves, step_down, step_up

# Head [m] for friction in a block, above what its highest emitter needs.
_LEAST_FRICTION = 0.25  # with less, no manifold of a sensible size would do
_MODEST_FRICTION = 1.5  # with this much, small pipes do; so a stronger class would not pay
_MOST_FRICTION = 12.0  # past which the velocity limit, and not the head, sizes the pipes
# A block that has this much [m] to spare cannot come to govern the source head by its own sizes.
_GOVERNING_SLACK = 4.0


@dataclass(frozen=True)
class Allowance:
    """Arrays are by block."""

    band: Band  # by node, with compensating drippers held to their design pressure if that can be
    need: Array  # [m], the setting that would do if the block's pipes lost nothing
    most: Array  # [m], the highest setting, which the block's pipes must stand
    head_price: Array  # of a metre at the valve


def allowance(task: Task, valves: Valves, main: Main, comfort: Array) -> Allowance:
    """For the blocks of a task, in which a dripline is a stub to one emitter.

    comfort [m]: for each node, what it would like above its least pressure.
    """
    network = task.network
    block = valves.block_of_nodes(network)
    band = task.band
    need = _needed_heads(network, valves, band)
    flows = _flows(task, valves, band.aim)
    supply = main.supply(flows, need - valves.ground)
    # A source that is too weak gets the blocks that a strong enough one would.
    as_if_free = bool(np.isnan(main.network.nodes.head[0])) or (
        (supply.best < need).any() and _is_too_weak(task, valves, main, need)
    )
    available = np.full(len(valves), np.inf) if as_if_free else supply.affordable(need)
    lowest_ceiling = valves.least(block, network.nodes.nozzle_level + band.high)
    spare = np.minimum(available, lowest_ceiling) - need - _MODEST_FRICTION
    raised = np.minimum(comfort, np.maximum(spare, 0)[block])
    band = Band(band.low + raised, np.maximum(band.aim, band.low + raised), band.high)
    need = _needed_heads(network, valves, band)
    if as_if_free:
        # Pumping pays for a main somewhere between the smallest and the largest.
        call = need - (supply.cheapest + supply.best) / 2
        slack = call.max() - call
        available = need + np.where(
            slack < _MODEST_FRICTION, np.inf, np.maximum(slack, _GOVERNING_SLACK)
        )
        prices = _pumping_prices(task, valves, flows, call)
    else:
        prices = _main_prices(supply, flows, need)
    most = np.minimum(available, need + _MOST_FRICTION)
    most = np.minimum(most, _within_class(task, valves, need))
    if task.options.sizing == "labye":
        # Labye's method heeds no ceiling, and would spend all the head that it is given.
        most = np.minimum(most, np.maximum(lowest_ceiling, need + _MODEST_FRICTION))
    tube = _tube_heads(network)
    exposed = tube < (need + _LEAST_FRICTION)[block]
    most = np.minimum(most, valves.least(np.where(exposed, -1, block), tube))
    most = np.maximum(most, need + _LEAST_FRICTION)
    least_setting = np.maximum(step_up(need - valves.ground), LEAST_SETTING)
    most_setting = np.maximum(step_down(most - valves.ground), least_setting)
    return Allowance(band, least_setting, most_setting, prices)


def exposed_lines(network: Network, valves: Valves, settings: Array) -> Array:
    """The nodes that stand for driplines whose tube cannot stand its valve's setting [m]."""
    static = (valves.ground + settings)[valves.block_of_nodes(network)]
    return np.flatnonzero(_tube_heads(network) < static - TOLERANCE)


def deepest_ground(network: Network, valves: Valves) -> Array:
    """[m] under the pipes that are to be sized in each block."""
    pipes = network.pipes
    block = np.where(pipes.fixed | pipes.is_dripline, -1, valves.block_of_pipes(network))
    return valves.least(block[pipes.paths.owners()], pipes.paths.vertices[:, 2])


def _needed_heads(network: Network, valves: Valves, band: Band) -> Array:
    paths = network.pipes.paths
    summit = valves.greatest(valves.block_of_pipes(network)[paths.owners()], paths.vertices[:, 2])
    floor = valves.greatest(valves.block_of_nodes(network), network.nodes.nozzle_level + band.low)
    return np.maximum(summit, floor)


def _flows(task: Task, valves: Valves, pressure: Array) -> Array:
    nodes = task.network.nodes
    drawn = np.fmax(nodes.demand, 0.0)
    drawn[nodes.is_emitter] += task.emitters.discharge(pressure[nodes.is_emitter])
    return valves.total(valves.block_of_nodes(task.network), drawn)


def _is_too_weak(task: Task, valves: Valves, main: Main, need: Array) -> bool:
    """Even for the flows at the least pressures, at which a pump gives more head."""
    supply = main.supply(_flows(task, valves, task.band.low), need - valves.ground)
    return bool((supply.best < need).any())


def _within_class(task: Task, valves: Valves, need: Array) -> Array:
    """The highest head that each block's pipes stand, in the weakest class that leaves room."""
    limits = np.unique(task.series.working_pressure)[:, None] + deepest_ground(task.network, valves)
    room = np.where(limits < limits[-1], _MODEST_FRICTION, _LEAST_FRICTION)
    return np.where(limits >= need + room, limits, np.inf).min(axis=0)


def _tube_heads(network: Network) -> Array:
    """For each node that stands for a dripline, the highest static head that the tube allows."""
    pipes = network.pipes
    stubs = np.flatnonzero((pipes.drip_model != "") & ~(pipes.regulator > 0))
    heads = np.full(len(network.nodes), np.inf)
    heads[pipes.end[stubs]] = network.nodes.elevation[pipes.start[stubs]] + pipes.rating[stubs]
    return np.fmin(heads, np.inf)


def _pumping_prices(task: Task, valves: Valves, flows: Array, source_head: Array) -> Array:
    """Of a metre at each valve, where each block alone would call for this source head."""
    mean_zone_flow = flows.sum() / len(np.unique(valves.zone))
    return task.options.head_price(mean_zone_flow) * _governing_shares(flows, source_head)


def _main_prices(supply: Supply, flows: Array, need: Array) -> Array:
    """Of a metre at each valve. If the cheapest main brings too little, it costs a larger one."""
    lacking = need + _MODEST_FRICTION - supply.cheapest
    worst = np.argmax(lacking)
    usual_loss = (supply.best - supply.cheapest)[worst]
    allowed_loss = max((supply.best - need)[worst], _LEAST_FRICTION)
    cost = supply.cheapest_cost * max(usual_loss / allowed_loss, 1.0) ** MAIN_ELASTICITY
    return MAIN_ELASTICITY * cost / allowed_loss * _governing_shares(flows * (lacking > 0), lacking)


def _governing_shares(flows: Array, call: Array) -> Array:
    """The blocks that call for the most head share its price, by their flows."""
    weight = flows * np.maximum(1 - (call.max() - call) / _GOVERNING_SLACK, 0)
    return weight / weight.sum() if weight.any() else weight
