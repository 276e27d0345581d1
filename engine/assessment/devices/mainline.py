"""The main as a graph of points along it, for the devices whose places follow from its profile."""

from __future__ import annotations

import weakref
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ...arrays import Array
from ...catalog.equipment import DeviceProduct
from ...hydraulics import Solution
from ...network import NO_ZONE, Network, Role
from ...network.valves import on_the_main
from .device import Device

PROUD = 1.0  # [m] that a summit or a hollow must measure, so that a DEM's noise makes none
LEAST_BRANCH = 30.0  # [m]; a shorter one is vented and rinsed by the valve at its end

_STEP = 50.0  # [m] at most between points, so that a long straight pipe has places for devices
_LONGEST_SPACING = 50.0  # [m] of pipe to an emitter that is taken for a lateral, if it has no role


@dataclass(frozen=True)
class Main:
    """Its nodes, the sources, and the vertices of its pipes. It may have loops."""

    is_main: Array  # marks the network's pipes
    xyz: Array
    node: Array  # of each point; -1 within a pipe
    pipe: Array  # that leads to each point, or leaves a source
    is_open: Array  # marks the points at which an emitter lets air and water out
    graph: Any  # lengths between neighbours
    distance: Array  # [m] from the nearest source; infinity if none is joined to it
    before: Array  # the point next to it on the way there; negative at a source

    def points_at(self, nodes: Array) -> Array:
        """-1 for a node that is not on the main."""
        point = np.full(max(self.node.max(), nodes.max(initial=0)) + 2, -1)
        point[self.node] = np.arange(len(self.node))
        return point[nodes]

    def is_near(self, points: list[int], reach: float) -> Array:
        """Marks the points within a distance [m] of these, along the pipes."""
        if not points:
            return np.zeros(len(self.xyz), bool)
        return csgraph.dijkstra(self.graph, indices=points, limit=reach, min_only=True) <= reach

    def way_back(self, point: int, stops: set[int]) -> list[int]:
        """From a point towards its source, up to and with the first of the stops."""
        way = [point]
        while self._before[way[-1]] >= 0 and (len(way) == 1 or way[-1] not in stops):
            way.append(self._before[way[-1]])
        return way

    @cached_property
    def ends(self) -> list[int]:
        """The dead ends of all but short branches, the farthest first."""
        tips = np.flatnonzero((np.diff(self.graph.indptr) == 1) & (self.before >= 0))
        passed: set[int] = set()
        ends = []
        for tip in tips[np.argsort(-self.distance[tips], kind="stable")].tolist():
            way = self.way_back(tip, passed)
            passed.update(way)
            if self.distance[tip] - self.distance[way[-1]] >= LEAST_BRANCH:
                ends.append(tip)
        return [end for end in ends if not self.is_open[end]]

    @cached_property
    def summits(self) -> list[int]:
        """Where water that has climbed falls again, or can climb no further; the highest first.

        A fork counts if one branch falls, since the flow to that branch holds air there.
        """
        heights = self._heights(1)
        found = []
        for point in self._candidates(heights, forks=True):
            if self._has_climbed(point, heights):
                rises, falls = self._beyond(point, heights, self._before[point])
                if falls or not rises:
                    found.append(point)
            elif self._beyond(point, heights, -1) == (False, True):
                found.append(point)  # the top of the hill on which the source stands
        return found

    @cached_property
    def hollows(self) -> list[int]:
        """Where water stays when all lower points are drained; the lowest first."""
        depths = self._heights(-1)
        candidates = self._candidates(depths, forks=False)
        return [point for point in candidates if not self._beyond(point, depths, -1)[0]]

    def device(
        self, point: int, product: DeviceProduct, reason: str, count: int = 1, **more: Any
    ) -> Device:
        """At a point."""
        more.setdefault("pipe", int(self.pipe[point]))
        xy, level = self.xyz[point, :2], self.xyz[point, 2]
        cost = count * product.price
        return Device(product.kind, product.name, xy, cost, reason, count, level=level, **more)

    @cached_property
    def _before(self) -> list[int]:
        return self.before.tolist()

    @cached_property
    def _neighbours(self) -> list[list[int]]:
        others, offsets = self.graph.indices.tolist(), self.graph.indptr.tolist()
        return [others[first:stop] for first, stop in zip(offsets, offsets[1:])]

    def _heights(self, sign: int) -> list[float]:
        """No two are equal: of a level stretch, the far end counts as the highest."""
        rank = np.argsort(np.argsort(self.distance, kind="stable"))
        return (np.round(sign * self.xyz[:, 2], 3) + 1e-4 * rank / len(rank)).tolist()

    def _candidates(self, heights: list[float], *, forks: bool) -> list[int]:
        points = [
            point
            for point, others in enumerate(self._neighbours)
            if (forks and len(others) > 2)
            or all(heights[each] <= heights[point] for each in others)
        ]
        return sorted(points, key=lambda point: -heights[point])

    def _has_climbed(self, point: int, heights: list[float]) -> bool:
        top = heights[point]
        while (point := self._before[point]) >= 0 and heights[point] < top:
            if heights[point] <= top - PROUD:
                return True
        return False

    def _beyond(self, point: int, heights: list[float], barred: int) -> tuple[bool, bool]:
        """Whether some way from a point first rises above it, and whether some first falls."""
        top = heights[point]
        seen = {point, barred}
        waiting = [point]
        rises = falls = False
        while waiting and not (rises and falls):
            for other in self._neighbours[waiting.pop()]:
                if other in seen:
                    continue
                seen.add(other)
                if heights[other] > top:
                    rises = True
                elif heights[other] <= top - PROUD:
                    falls = True
                else:
                    waiting.append(other)
        return rises, falls


_latest: list[tuple[weakref.ref[Network], Main]] = []


def main_of(solution: Solution) -> Main:
    """Several kinds ask for it in turn, so the latest is kept."""
    for network, main in _latest[:]:
        if network() is solution.network:
            return main
    main = _find_main(solution.network)
    _latest[:] = [(weakref.ref(solution.network), main)]
    return main


def is_lateral(network: Network) -> Array:
    """Marks driplines, laterals, and the pipes without a role that lead from emitter to emitter."""
    pipes = network.pipes
    is_emitter = network.nodes.is_emitter
    is_short = pipes.length <= _LONGEST_SPACING
    carries = (is_emitter[pipes.start] | is_emitter[pipes.end]) & is_short
    unstated = pipes.role == Role.UNSTATED
    return pipes.is_dripline | (pipes.role == Role.LATERAL) | (unstated & carries)


def highest_heads(solution: Solution) -> Array:
    """[m] in each pipe, running or standing; NaN where no water comes."""
    heads = np.full(len(solution.network.pipes), np.nan)
    for run in solution.runs:
        # A regulator that is shut from beyond holds more than its setting.
        highest = np.maximum(run.inlet_head, run.standing_inlet_head)
        heads[run.pipes] = np.fmax(heads[run.pipes], highest)
    return heads


def _find_main(network: Network) -> Main:
    nodes, pipes = network.nodes, network.pipes
    is_main = (pipes.zone == NO_ZONE) & on_the_main(network)[pipes.start] & ~is_lateral(network)
    if (pipes.zone == NO_ZONE).all():  # with no valve to keep it full, a manifold drains
        is_main &= pipes.role != Role.MANIFOLD
    rows = np.flatnonzero(is_main)
    paths = pipes.paths.take(rows).densified(_STEP)
    owner = rows[paths.owners()]
    sources = np.flatnonzero(nodes.is_source)
    inlets = np.r_[sources, pipes.start[pipes.headworks]]
    keys = len(nodes) + np.arange(len(owner))
    keys[paths.first], keys[paths.last] = pipes.start[rows], pipes.end[rows]
    keys, first, point = np.unique(np.r_[keys, inlets], return_index=True, return_inverse=True)
    xyz = np.r_[paths.vertices, np.c_[nodes.xy, nodes.elevation][inlets]][first]
    node = np.where(keys < len(nodes), keys, -1)
    steps = np.flatnonzero(owner[1:] == owner[:-1])
    lengths = np.maximum(np.diff(paths.shares())[steps] * pipes.length[owner[steps]], 1e-6)
    tails, heads = np.r_[point[steps], point[steps + 1]], np.r_[point[steps + 1], point[steps]]
    graph = sparse.csr_matrix((np.r_[lengths, lengths], (tails, heads)), shape=(len(keys),) * 2)
    distance, before, _ = csgraph.dijkstra(
        graph, indices=np.searchsorted(keys, sources), return_predecessors=True, min_only=True
    )
    pipe = np.zeros(len(keys), int)
    for ends in (pipes.end, pipes.start):
        touching = np.flatnonzero(np.isin(ends, keys))
        pipe[np.searchsorted(keys, ends[touching])] = touching
    step_pipe = np.r_[owner[steps], owner[steps]]
    pipe[heads] = step_pipe
    leads = before[heads] == tails
    pipe[heads[leads]] = step_pipe[leads]
    is_open = (node >= 0) & (nodes.is_emitter & (nodes.zone == NO_ZONE))[node]
    return Main(is_main, xyz, node, pipe, is_open, graph, distance, before)
