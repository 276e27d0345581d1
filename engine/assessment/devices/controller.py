"""The controller at the headworks, and the wire from it to each zone valve."""

from __future__ import annotations

import math

import numpy as np
from scipy.sparse import csgraph

from ...catalog.choosing import offered
from ...hydraulics import Solution
from ...language import later, tr
from ...network.valves import find_valves
from .device import Device, DeviceKind, Symbol
from .mainline import Main, main_of

_SLACK = 2.0  # [m] of each wire that are left coiled at its two ends


def wire_lengths(solution: Solution) -> tuple[float, float]:
    """[m] in all, with one wire to each valve and a common one; and to the farthest valve."""
    network = solution.network
    valves = find_valves(network).nodes
    if not valves.size:
        return 0.0, 0.0
    main = main_of(solution)
    home = _home(solution, main)
    distance, before = csgraph.dijkstra(main.graph, indices=home, return_predecessors=True)
    points = main.points_at(valves)
    is_joined = (points >= 0) & np.isfinite(distance[points])
    straight = np.hypot(*(network.nodes.xy[valves] - main.xyz[home, :2]).T)
    runs = np.where(is_joined, distance[points], straight)
    common = straight[~is_joined].sum()
    passed = {home}
    for point in points[is_joined].tolist():
        while point not in passed:
            passed.add(point)
            common += distance[point] - distance[before[point]]
            point = before[point]
    return float(runs.sum() + common + _SLACK * (len(runs) + 1)), float(runs.max())


def _home(solution: Solution, main: Main) -> int:
    network = solution.network
    inlets = np.r_[network.pipes.start[network.pipes.headworks], np.argmax(network.nodes.is_source)]
    return int(main.points_at(inlets)[0])


def _place(solution: Solution) -> list[Device]:
    network = solution.network
    stations = len(find_valves(network).pipes)
    if not stations:
        return []
    products = offered(network.catalog, KIND.id)
    largest = max(products, key=lambda each: each.stations)
    product = next((each for each in products if each.stations >= stations), largest)
    reason = tr(
        "Runs the zones in turn, with a station for each valve: {0} in all. Lay a wire to each, "
        "and a common one, in the main's trench.",
        stations,
    )
    main = main_of(solution)
    count = math.ceil(stations / product.stations)
    return [main.device(_home(solution, main), product, reason, count, pipe=-1)]


KIND = DeviceKind("controller", later("Controller"), "C", Symbol("square", "#f2c200"), _place)
