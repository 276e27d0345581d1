"""Grow a tree over the ways by Dijkstra's method, with a price on every elbow."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from shapely.geometry import LineString

from ...arrays import Array, least_of_each, members
from ...errors import IrrigationError, place
from ...geometry import coordinates
from ...language import tr
from .corridors import Ways

_ELBOW = 6.0  # [m] of detour that it is worth to save one
_FLEXED = np.cos(np.radians(20))  # a pipe takes a gentler turn without a fitting
_STRAIGHT = 0.13  # [m] that a pipe strays from its chord without a bend
_REMOTENESS = 0.12  # of a metre of new pipe, for each metre that the water has come already


class Router:
    """Searches run over the links, one for each direction, so that a turn can have a price."""

    def __init__(self, ways: Ways) -> None:
        self.ways = ways
        self._tail = np.r_[ways.links[:, 0], ways.links[:, 1]]
        self._head = np.r_[ways.links[:, 1], ways.links[:, 0]]
        self._costs = np.r_[ways.costs, ways.costs] + 1e-6
        count = len(self._tail)
        steps = ways.points[self._head] - ways.points[self._tail]
        steps /= np.hypot(*steps.T)[:, None]
        leaving = np.argsort(self._tail, kind="stable")
        first = np.searchsorted(self._tail[leaving], np.arange(len(ways.points) + 1))
        degrees = np.diff(first)[self._head]
        before, rank = members(degrees)
        after = leaving[first[self._head[before]] + rank]
        turns = (steps[before] * steps[after]).sum(axis=1) < _FLEXED
        # The last row stands for all origins at once. Its prices are set for each search.
        self._graph = sparse.csr_matrix(
            (
                np.r_[self._costs[after] + _ELBOW * turns, self._costs],
                np.r_[after, np.arange(count)],
                np.r_[0, np.cumsum(degrees), len(after) + count],
            ),
            shape=(count + 1, count + 1),
        )

    def search(self, origins: Array) -> Reach:
        """From the points whose starting price is finite."""
        count = len(self._tail)
        self._graph.data[-count:] = origins[self._tail] + self._costs
        costs, before = csgraph.dijkstra(self._graph, indices=count, return_predecessors=True)
        best = least_of_each(self._head, costs[:count].round(4))
        arrival = np.full(len(origins), -1)
        arrival[self._head[best]] = best
        distance = np.full(len(origins), np.inf)
        distance[self._head[best]] = costs[best]
        return Reach(np.minimum(distance, origins), arrival, before, self._tail)


class Reach:
    """One search's cheapest way to every point."""

    def __init__(self, distance: Array, arrival: Array, before: Array, tail: Array) -> None:
        self.distance = distance
        self._arrival = arrival
        self._before = before
        self._tail = tail

    def route(self, point: int, is_origin: Array) -> list[int]:
        """The points from the last origin that the way passes."""
        route = [point]
        link = self._arrival[point]
        while not is_origin[route[-1]]:
            route.append(int(self._tail[link]))
            link = self._before[link]
        return route[::-1]


class Tree:
    """The main as it grows from the source."""

    def __init__(self, ways: Ways, source: int) -> None:
        self._ways = ways
        self._depth = np.full(len(ways.points), np.inf)
        self._depth[source] = 0.0
        self._parent: dict[int, int] = {}

    @property
    def holds(self) -> Array:
        """Marks its points."""
        return np.isfinite(self._depth)

    def origins(self) -> Array:
        """What it costs to branch off at each point."""
        return _REMOTENESS * self._depth

    def add(self, route: list[int]) -> None:
        """New pipe, from one of its points."""
        steps = np.hypot(*np.diff(self._ways.points[route], axis=0).T)
        self._depth[route[1:]] = self._depth[route[0]] + np.cumsum(steps)
        self._parent.update(zip(route[1:], route))

    def adopt(self, points: Array, entry: int) -> None:
        """A pipe that is there already, now that it is joined."""
        points = points[~self.holds[points]]
        gaps = np.hypot(*(self._ways.points[points] - self._ways.points[entry]).T)
        self._depth[points] = self._depth[entry] + gaps

    def pipes(self, ends: Iterable[int]) -> list[list[int]]:
        """The new pipe that leads to these points, from joint to joint and downstream."""
        joints = set(ends)
        children: dict[int, list[int]] = defaultdict(list)
        used = set()
        for point in sorted(joints):
            while point in self._parent and point not in used:
                used.add(point)
                children[self._parent[point]].append(point)
                point = self._parent[point]
        joints |= {point for point, own in children.items() if len(own) > 1 or point not in used}
        pipes = [[joint, child] for joint in sorted(joints) for child in children.get(joint, ())]
        for pipe in pipes:
            while pipe[-1] not in joints:
                pipe.append(children[pipe[-1]][0])
        return pipes


def unreachable(point: Array) -> IrrigationError:
    """The error for a place that no way leads to."""
    return IrrigationError(
        tr(
            "No supply line can reach the parcel at {0} from the source. Leave a gap in "
            "'Obstacles', or move the source.",
            place(point),
        )
    )


def straightened(line: Array) -> Array:
    """Without the vertices that are no bends."""
    return coordinates(LineString(line).simplify(_STRAIGHT)) if len(line) > 2 else line
