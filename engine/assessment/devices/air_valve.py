"""Air valves on the main, and vacuum relief for drip."""

from __future__ import annotations

import math

import numpy as np

from ...arrays import least_of_each
from ...catalog.choosing import choose_size
from ...hydraulics import Solution
from ...language import later, tr
from ...network import Kind
from ...network.valves import find_valves
from ...reader_units import in_units
from .device import Device, DeviceKind, Symbol
from .mainline import PROUD, Main, is_lateral, main_of
from .parts import block_of_pipes

_SIZE_SHARE = 0.2  # of the pipe's bore; our choice, so that DN25 serves up to 125 mm pipe
_ONE_SUMMIT = 10.0  # [m] of pipe within which one valve serves two summits
_NEARBY = 50.0  # [m] of pipe within which an end or a gentle crest needs no valve of its own
_GENTLE_CREST = 0.3  # [m] above the inlet, from which the main's highest point holds air
_LONGEST_RUN = 760.0  # [m] between air valves (NRCS practice standard 430)


def _place(solution: Solution) -> list[Device]:
    network = solution.network
    main = main_of(solution)
    reasons = _on_the_main(solution, main)
    devices = []
    for point in sorted(reasons, key=lambda each: main.distance[each]):
        size = _SIZE_SHARE * network.pipes.diameter[main.pipe[point]]
        product = choose_size(network.catalog, KIND.id, size, "combination")
        devices.append(main.device(point, product, reasons[point]))
    return devices + _vacuum_relief(solution, main)


def _on_the_main(solution: Solution, main: Main) -> dict[int, str]:
    nodes, pipes = solution.network.nodes, solution.network.pipes
    inlets = main.points_at(np.r_[np.flatnonzero(nodes.is_source), pipes.start[pipes.headworks]])
    reason = tr("At the inlet, after its valves: lets air out on filling, and in on stopping.")
    reasons = dict.fromkeys(inlets.tolist(), reason)
    vents = np.flatnonzero(main.is_open).tolist()

    def add(points: list[int], reach: float, reason: str) -> None:
        for point in points:
            if not main.is_near([*reasons, *vents], reach)[point]:
                reasons[point] = reason

    add(main.summits, _ONE_SUMMIT, tr("On a summit of the main, where air would gather."))
    top = int(np.argmax(main.xyz[:, 2]))
    if main.xyz[top, 2] >= main.xyz[inlets, 2].max() + _GENTLE_CREST:
        add([top], _NEARBY, tr("On the highest point of the main."))
    # A branch that falls to its end keeps no air there.
    is_low = main.is_near(main.hollows, _NEARBY)
    ends = [end for end in main.ends if end == main.ends[0] or not is_low[end]]
    add(ends, _NEARBY, tr("At an end of the main, where filling drives the air."))
    for point in _along_long_runs(main, {*reasons, *vents}):
        reasons[point] = tr(
            "On a long run: one at least every {0:g} m.", in_units(_LONGEST_RUN, "length")
        )
    return reasons


def _along_long_runs(main: Main, vented: set[int]) -> list[int]:
    """Each run that is too long is halved, or cut in three, and so on."""
    leads_on = np.isin(np.arange(len(main.before)), main.before)
    stops = {*vented, *np.flatnonzero(~leads_on & (main.before >= 0)).tolist()}
    added: list[int] = []
    for stop in sorted(stops, key=lambda each: (main.distance[each], each)):
        if not _LONGEST_RUN < main.distance[stop] < np.inf:
            continue
        way = np.array(main.way_back(stop, {*vented, *added}))
        run = main.distance[stop] - main.distance[way]
        count = math.ceil(run[-1] / _LONGEST_RUN)
        added += [int(way[np.argmin(np.abs(run - run[-1] * n / count))]) for n in range(1, count)]
    return added


def _vacuum_relief(solution: Solution, main: Main) -> list[Device]:
    network = solution.network
    nodes, pipes = network.nodes, network.pipes
    drips = pipes.is_dripline | (nodes.kind[pipes.end] == Kind.DRIPPER)
    if not drips.any():
        return []
    block = block_of_pipes(network)
    in_drip = np.isin(block, block[drips])

    def device(row: int, xyz: tuple[float, ...], reason: str) -> Device:
        product = choose_size(network.catalog, KIND.id, _SIZE_SHARE * pipes.diameter[row], "vacuum")
        xy, zone = np.array(xyz[:2]), int(pipes.zone[row])
        return Device(
            KIND.id, product.name, xy, product.price, reason, zone=zone, pipe=row, level=xyz[2]
        )

    devices = []
    inlet_level = np.full(block.max() + 1, nodes.elevation[nodes.is_source].max())
    valves = find_valves(network)
    for row, node, number in zip(valves.pipes.tolist(), valves.nodes.tolist(), valves.numbers):
        if in_drip[row]:
            inlet_level[block[row]] = nodes.elevation[node]
            reason = tr("Just after valve {0}, so that the drippers suck in no soil.", number)
            devices.append(device(row, (*nodes.xy[node], nodes.elevation[node]), reason))
    owner, vertices = pipes.paths.owners(), pipes.paths.vertices
    on_manifold = np.flatnonzero((in_drip & ~main.is_main & ~is_lateral(network))[owner])
    reason = tr("On the manifold's highest point, where a draining block draws a vacuum.")
    for top in on_manifold[least_of_each(block[owner[on_manifold]], -vertices[on_manifold, 2])]:
        if vertices[top, 2] >= inlet_level[block[owner[top]]] + PROUD:
            devices.append(device(int(owner[top]), tuple(vertices[top]), reason))
    return devices


KIND = DeviceKind("air-valve", later("Air valve"), "AV", Symbol("triangle", "#00a3c4"), _place)
