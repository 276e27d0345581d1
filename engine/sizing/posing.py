"""Turn a task into a problem at fixed flows, by an estimate of how the network will run."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..catalog.prices import choose_valves
from ..network import NO_ZONE, Kind
from .choices import Choices, make_choices
from .problem import Load, Problem
from .products import LEFT_OVER
from .reaches import highest_below
from .relief import BURST_PRICE, relieving_settings, static_heads
from .task import Task

_FIRST_FRICTION = 3.0  # [m] that a free source head is first assumed to spend on friction
# No saving in pipe class reaches this price, but a pressure that no class stands exceeds it.
_UNAVOIDABLE_ONLY = BURST_PRICE / 2
_STATION_PRICE = 3.0  # times a regulator's: with its relief valve, its air valve and their pit


@dataclass(frozen=True)
class Estimate:
    """What one pass assumes. Solving its sizing gives the next pass a better estimate."""

    pressures: Mapping[int, Array]  # [m] at each node while a zone runs, which fix the flows
    source_head: float  # [m] above the ground, that the classes must stand; zero if it is given
    least_capacity: Array  # [m³/s] of each reach, where a smaller one proved too fast
    least_rating: Array  # [m] of each reach, where a weaker one did not stand the surge
    floor_margin: Array  # [m] added to each node's least pressure
    ceiling_margin: Array  # [m] taken off its greatest
    ground_margin: float = 0.0  # [m] that every pipe keeps above zero pressure
    drift: float = np.inf  # [m], the mean change of the pressures in the pass before


@dataclass(frozen=True)
class Posed:
    """A problem, with what it takes to build its answer."""

    problem: Problem
    choices: Choices
    relief: Array  # the head held by a regulator that spares the pipes beyond; or infinity


@dataclass(frozen=True)
class _Draw:
    """One zone running, by position."""

    flow: Array
    running: Array  # marks the emitters and outlets that are open
    filled: Array  # marks the reaches that no other zone's valve shuts off


def first_estimate(task: Task) -> Estimate:
    """Every emitter at its design pressure, and no margins."""
    least_head = max(task.need[0] - task.reaches.ground[0], 0.0)
    return Estimate(
        pressures=dict.fromkeys(task.zones, task.band.aim),
        source_head=least_head + _FIRST_FRICTION if task.head_is_free else 0.0,
        least_capacity=np.zeros(len(task.reaches)),
        least_rating=np.zeros(len(task.reaches)),
        floor_margin=np.zeros(len(task.network.nodes)),
        ceiling_margin=np.zeros(len(task.network.nodes)),
    )


def pose(task: Task, estimate: Estimate) -> Posed:
    """The products that each reach may be made of, and each zone's flows and bounds."""
    reaches = task.reaches
    draws = [_draw(task, zone, estimate.pressures[zone]) for zone in task.zones]
    carried = np.max([estimate.least_capacity] + [draw.flow for draw in draws], axis=0)
    draws = [draw for draw in draws if draw.running.any()]
    relief = _relief(task, _class_heads(task, estimate, draws, task.setting), carried)
    setting = np.minimum(task.setting, relief)
    pressure = _class_heads(task, estimate, draws, setting) - reaches.deepest
    pressure = np.maximum(pressure, estimate.least_rating * task.options.rating_share / 100)
    if task.in_blocks:
        pressure = _alike_within_blocks(task, pressure)
    choices = make_choices(
        task.network, reaches, task.series, task.friction, pressure, carried, task.velocity_limit
    )
    loads = tuple(_load(task, estimate, draw, choices) for draw in draws)
    mean_flow = float(np.mean([load.flow[0] for load in loads]))
    head_price = task.options.head_price(mean_flow) if task.head_is_free else None
    cost = _with_valve_fittings(task, choices.cost) if task.in_blocks else choices.cost
    problem = Problem(reaches, choices.allowed, cost, setting, loads, head_price)
    return Posed(problem, choices, relief)


def regulator_prices(task: Task, flow: Array) -> Array:
    """Of a regulator at each reach's start; infinite where none may stand."""
    pipes = task.network.pipes
    price = choose_valves(task.network.catalog.regulators, flow)[2]
    barred = task.reaches.tied | task.reaches.of_pipes(pipes.fixed & (pipes.drip_model == ""))
    has_devices = (pipes.device_loss > 0) & (pipes.device_flow > 0)
    barred |= task.reaches.at_starts(has_devices, False)  # it would stand ahead of them
    return np.where(barred, np.inf, price)


def _draw(task: Task, zone: int, pressure: Array) -> _Draw:
    nodes = task.network.nodes
    reaches = task.reaches
    drawn = np.where(nodes.is_source, 0.0, np.nan_to_num(nodes.demand))
    drawn[nodes.is_emitter] += task.emitters.discharge(pressure[nodes.is_emitter])
    shut = reaches.of_pipes(~np.isin(task.network.pipes.zone, (zone, NO_ZONE)))
    filled = reaches.tree.above(shut) < 0.5
    is_open = np.isin(nodes.zone, (zone, NO_ZONE)) & ((drawn > 0) | np.isfinite(task.band.low))
    running = reaches.at_nodes(is_open, False) & filled
    flow = reaches.tree.below(reaches.at_nodes(np.maximum(drawn, 0), 0.0) * running)
    return _Draw(flow, running, filled)


def _class_heads(task: Task, estimate: Estimate, draws: list[_Draw], setting: Array) -> Array:
    """The head that each reach must stand at the working share of its rating.

    That is the static head, except that a pump's shut-off may use the whole rating.
    """
    reaches = task.reaches
    gain = np.zeros(len(reaches))
    gain[list(task.boosters)] = [pump.highest_head for pump in task.boosters.values()]
    static = static_heads(reaches, task.source_head(None) + estimate.source_head, gain, setting)
    if task.network.nodes.kind[task.source] != Kind.PUMP:
        return static
    running = np.full(len(reaches), -np.inf)
    for draw in draws:
        lost = task.lost_in_devices(draw.flow, clean=True)[reaches.tree.parent]
        duty = task.source_head(draw.flow[0])
        heads = static_heads(reaches, duty, gain, setting)
        running = np.maximum(running, np.minimum(heads, duty + gain.sum() - lost))
    spare_share = 1 - task.options.rating_share / 100
    shut_off_pressure = static - np.minimum(reaches.deepest, reaches.ground)
    return np.maximum(running, static - spare_share * shut_off_pressure)


def _relief(task: Task, head: Array, carried: Array) -> Array:
    if not task.options.places_regulators:
        return np.full(len(head), np.inf)
    price = regulator_prices(task, carried)
    if task.in_blocks:
        beyond_valve = task.reaches.of_pipes(task.network.pipes.valve != NO_ZONE)
        # A reducing station is a risk too, so with ideal devices it is the last resort.
        is_gravity = task.network.nodes.kind[task.source] != Kind.PUMP and not task.head_is_free
        if task.network.outfit and is_gravity:
            price = _STATION_PRICE * price
        else:
            price = np.maximum(price, _UNAVOIDABLE_ONLY)
        price = np.where(beyond_valve, np.inf, price)
    return relieving_settings(
        task.reaches, task.series, head, task.need, carried, price, task.velocity_limit
    )


def _alike_within_blocks(task: Task, pressure: Array) -> Array:
    """A block is bought in one class, so that its bores fall as its sizes do."""
    pipes = task.network.pipes
    inside = np.flatnonzero(task.reaches.of_pipes((pipes.valve != NO_ZONE) & ~pipes.fixed))
    valve = pipes.valve[task.reaches.pipe[inside]]
    highest = np.full(valve.max(initial=0) + 1, -np.inf)
    np.maximum.at(highest, valve, pressure[inside])
    alike = pressure.copy()
    alike[inside] = highest[valve]
    return alike


def _with_valve_fittings(task: Task, cost: Array) -> Array:
    """A valve's short pipe is priced as a whole stick, for the tee and unions of its size.

    By the metre, any size at all would pay there for a centimetre of head.
    """
    reaches = task.reaches
    beyond = reaches.of_pipes(task.network.pipes.valve != NO_ZONE)
    short = beyond & ~beyond[reaches.tree.parent] & (reaches.length > 0)
    scale = np.ones(len(reaches))
    scale[short] = np.maximum(LEFT_OVER / reaches.length[short], 1.0)
    return cost * scale[:, None]


def _load(task: Task, estimate: Estimate, draw: _Draw, choices: Choices) -> Load:
    reaches = task.reaches
    level = task.network.nodes.nozzle_level
    carrying = (reaches.tree.below(draw.running.astype(int)) > 0) | (len(task.zones) == 1)
    positions = np.flatnonzero(carrying)
    floor = reaches.at_nodes(level + task.band.low + estimate.floor_margin, -np.inf)
    ceiling = reaches.at_nodes(level + task.band.high - estimate.ceiling_margin, np.inf)
    ground = reaches.ground + estimate.ground_margin * (reaches.pipe >= 0)
    if task.in_blocks:
        ground = _with_idle_summits(task, ground, carrying, draw.filled)
    gain = np.zeros(len(reaches))
    gain[list(task.boosters)] = [pump.head(draw.flow[at]) for at, pump in task.boosters.items()]
    law = choices.law.take(positions)
    flow_by_size = np.maximum(draw.flow[positions, None], 0) + np.zeros(law.resistance.shape)
    return Load(
        positions=positions,
        parent=(np.cumsum(carrying) - 1)[reaches.tree.parent[positions]],
        flow=draw.flow[positions],
        loss=law(flow_by_size)[0],
        gain=gain[positions],
        floor=np.maximum(np.where(draw.running, floor, -np.inf), ground)[positions],
        ceiling=np.where(draw.running, ceiling, np.inf)[positions],
        source_head=task.source_head(draw.flow[0]),
    )


def _with_idle_summits(task: Task, ground: Array, carrying: Array, filled: Array) -> Array:
    """A main stands full, so the head at a fork must clear the top of the branch that is idle."""
    tree = task.reaches.tree
    summit = highest_below(tree, np.where(filled, ground, -np.inf))
    idle = np.flatnonzero(~carrying & carrying[tree.parent])
    raised = ground.copy()
    np.maximum.at(raised, tree.parent[idle], summit[idle])
    return raised
