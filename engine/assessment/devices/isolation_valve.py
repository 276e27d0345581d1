"""Valves that are shut by hand: at each source and headworks, and on the main's big branches."""

from __future__ import annotations

import numpy as np

from ...catalog.choosing import choose_size
from ...hydraulics import Solution
from ...language import later, tr
from ...network.valves import find_valves
from ...tree import components
from .device import NOMINAL_SHARE, Device, DeviceKind, Symbol
from .mainline import Main, main_of

# A branch is worth shutting off alone from this length [m], with two zone valves; our choice.
_BIG_BRANCH = 100.0
_LEAST_VALVES = 2


def _place(solution: Solution) -> list[Device]:
    network = solution.network
    nodes, pipes = network.nodes, network.pipes
    main = main_of(solution)

    def device(point: int, row: int, reason: str, *, is_boxed: bool = False) -> Device:
        product = choose_size(network.catalog, KIND.id, NOMINAL_SHARE * pipes.diameter[row])
        flow = abs(solution.flow[row])
        return main.device(point, product, reason, flow=flow, pipe=row, is_boxed=is_boxed)

    rows = np.flatnonzero(pipes.headworks)
    apart = np.setdiff1d(np.flatnonzero(nodes.is_source), np.r_[pipes.start[rows], pipes.end[rows]])
    devices = [
        device(point, int(main.pipe[point]), tr("Shuts off the supply line at its source."))
        for point in main.points_at(apart).tolist()
    ]
    devices += [
        device(point, row, tr("Shuts off the headworks, to clean the filter or for a repair."))
        for point, row in zip(main.points_at(pipes.start[rows]).tolist(), rows.tolist())
    ]
    for point in _big_branches(solution, main):
        row = int(main.pipe[point])
        reason = tr("Shuts off the branch {0}, so that the rest can run.", pipes.ids[row])
        devices.append(device(int(main.before[point]), row, reason, is_boxed=True))
    return devices


def _big_branches(solution: Solution, main: Main) -> list[int]:
    """The first point of each. At a fork the longest goes on as the trunk, without a valve."""
    fed = np.flatnonzero(main.before >= 0)
    fed = fed[np.argsort(main.distance[fed], kind="stable")]
    forks = np.flatnonzero(np.bincount(main.before[fed]) > 1)
    if not forks.size:
        return []
    length = np.zeros(len(main.before))
    length[fed] = main.distance[fed] - main.distance[main.before[fed]]
    for point in fed[::-1].tolist():
        length[main.before[point]] += length[point]
    valves = main.points_at(find_valves(solution.network).nodes)
    links = main.graph.tocoo()
    found = []
    for fork in forks.tolist():
        branches = np.flatnonzero(main.before == fork)
        for point in branches[np.argsort(-length[branches], kind="stable")][1:].tolist():
            if length[point] < _BIG_BRANCH:
                break
            kept = ~(np.isin(links.row, (fork, point)) & np.isin(links.col, (fork, point)))
            part = components(len(length), links.row[kept], links.col[kept])
            beyond = part == part[point]
            # One valve shuts off nothing in a loop, or between two sources.
            is_cut_off = not (beyond & (main.before < 0)).any()
            if is_cut_off and (not valves.size or beyond[valves].sum() >= _LEAST_VALVES):
                found.append(point)
    return found


KIND = DeviceKind(
    "isolation-valve", later("Isolation valve"), "IV", Symbol("cross_fill", "#333333"), _place
)
