"""The blocks of a solved network: each one's valve, its ground, its flow and its run time."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from shapely.geometry import MultiPoint, MultiPolygon, Polygon

from ..arrays import Array
from ..geometry import inset
from ..hydraulics import Solution
from ..network import NO_ZONE, Kind
from ..network.driplines import dripper_counts
from ..network.valves import Valves, find_valves, on_the_main
from ..tree import components
from .ground import divide_ground
from .schedule import Schedule

_HULL_POINTS = 5000  # emitters that are enough to outline a network without parcels
_LEAST_MARGIN = 1.0  # [m] of ground around them


@dataclass(frozen=True)
class Block:
    """The ground that one valve feeds, in SI. What is not known is NaN.

    Emitters that no valve feeds make one block for each of their zones, with no number.
    """

    valve: int | None
    zone: int | None  # None if it runs whenever anything does
    inlets: Array  # the pipes that its valves stand on: one, unless it is fed from two sides
    place: Array  # x and y of its valve
    outline: MultiPolygon
    area: float
    flow: float
    setting: float  # the pressure that its valve holds [m]
    run_time: float


def find_blocks(
    solution: Solution, parcels: Sequence[Polygon], schedule: Schedule | None
) -> list[Block]:
    """By their valves' numbers. Without parcels, they have outlines for a map but no areas."""
    network = solution.network
    nodes = solution.detail.network.nodes
    valves = find_valves(network)
    valve_block, node_block = _membership(solution, valves)
    emitters = nodes.xy[nodes.is_emitter]
    ground = parcels or _ground_around(emitters)
    outlines = divide_ground(ground, emitters, node_block[nodes.is_emitter])
    is_drawing = nodes.kind >= Kind.OUTLET
    times = dict(zip((run.zone for run in solution.runs), schedule.times if schedule else ()))
    blocks = []
    for index in np.union1d(valve_block, node_block[is_drawing]).tolist():
        own = np.flatnonzero(valve_block == index)
        inlets = valves.pipes[own]
        if own.size:
            zone = int(network.pipes.zone[inlets[0]])
            flow = np.abs(solution.flow[inlets]).sum()
        else:
            served = is_drawing & (node_block == index)
            zone = int(nodes.zone[served][0])
            flow = solution.detail.discharge[served].sum()
        outline = outlines.get(index, MultiPolygon())
        blocks.append(
            Block(
                valve=int(valves.numbers[own].min()) if own.size else None,
                zone=None if zone == NO_ZONE else zone,
                inlets=inlets,
                place=nodes.xy[valves.nodes[own[0]]] if own.size else np.full(2, np.nan),
                outline=outline,
                area=outline.area if parcels else np.nan,
                flow=float(flow),
                setting=float(np.fmax.reduce(network.pipes.regulator[inlets], initial=np.nan)),
                run_time=times.get(zone, schedule.cycle) if schedule else np.nan,
            )
        )
    return sorted(blocks, key=lambda block: np.inf if block.valve is None else block.valve)


def _membership(solution: Solution, valves: Valves) -> tuple[Array, Array]:
    """A label of its block for each valve, and for each node of the solution's detail."""
    network = solution.network
    pipes = network.pipes
    count = len(network.nodes)
    main = on_the_main(network)
    # The pipes are cut loose from the main: each valve's number stands in for the node there.
    stand_in = np.zeros(len(pipes), int)
    keys = np.c_[valves.numbers, pipes.zone[valves.pipes]]
    stand_in[valves.pipes] = count + np.unique(keys, axis=0, return_inverse=True)[1].ravel()
    is_valve = stand_in > 0
    start = np.where(is_valve & main[pipes.start], stand_in, pipes.start)
    end = np.where(is_valve & main[pipes.end], stand_in, pipes.end)
    part = components(count + len(valves.pipes), start, end)
    of_pipe = part[start]
    of_node = part[:count]
    if solution.drippers is not None:
        of_node = np.r_[of_node, np.repeat(of_pipe, dripper_counts(pipes))]
    zones = solution.detail.network.nodes.zone
    by_zone = len(part) + np.unique(zones, return_inverse=True)[1]
    has_valve = np.isin(of_node, of_pipe[valves.pipes])
    return of_pipe[valves.pipes], np.where(has_valve, of_node, by_zone)


def _ground_around(emitters: Array) -> list[Polygon]:
    """Their convex hull, grown by half of their mean spacing."""
    if not len(emitters):
        return []
    hull = MultiPoint(emitters[:: len(emitters) // _HULL_POINTS + 1].tolist()).convex_hull
    margin = max(np.sqrt(hull.area / len(emitters)) / 2, _LEAST_MARGIN)
    return [inset(hull, -margin)]
