"""Pipes joined into the lines that an installer lays, and places by their distance on the main."""

from __future__ import annotations

import itertools
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ..arrays import Array
from ..language import tr
from ..network import Network, Paths, Role, State
from ..network.valves import main_pipes
from .quantities import Units

_ON_THE_MAIN = 0.1  # [m]: less than lies between a main and a manifold in its trench
_SHORTEST = 1e-6  # [m] that a pipe counts for, as the graph would drop one of no length
_CLOSED = 1e7  # [m] that a closed pipe counts for, so that lines follow the water


@dataclass(frozen=True)
class Line:
    """Pipes end to end, away from the source."""

    name: str
    pipes: Array
    is_reversed: Array  # marks those that are drawn towards the source
    nodes: Array  # one more than the pipes
    stations: Array  # [m] along the ground to each node
    drawn: Paths  # of the whole network

    @property
    def length(self) -> float:
        return float(self.stations[-1])

    @cached_property
    def paths(self) -> Paths:
        """Its pipes', all leading away from the source."""
        return self.drawn.take(self.pipes).reversed(self.is_reversed)

    @cached_property
    def chainage(self) -> Array:
        """[m] to each vertex of the paths."""
        owner = self.paths.owners()
        return self.stations[owner] + self.paths.shares() * np.diff(self.stations)[owner]

    def at(self, chainage: float) -> Array:
        """x, y and z."""
        return np.array(
            [np.interp(chainage, self.chainage, axis) for axis in self.paths.vertices.T]
        )

    def stretches(self, of_pipe: Array) -> list[tuple[int, float, float]]:
        """Each run of pipes that share a label: the label, and where it begins and ends [m]."""
        labels = of_pipe[self.pipes]
        edges = np.r_[0, np.flatnonzero(labels[1:] != labels[:-1]) + 1, len(labels)].tolist()
        return [
            (int(labels[first]), float(self.stations[first]), float(self.stations[stop]))
            for first, stop in zip(edges, edges[1:])
        ]


@dataclass(frozen=True)
class Lines:
    """All of a network's but its driplines. The first main is the longest from a source."""

    mains: list[Line]
    manifolds: list[Line]
    laterals: list[Line]

    @cached_property
    def _segments(self) -> Array:
        """Of the mains: the line's index, and x, y and chainage at either end."""
        rows = [np.zeros((0, 7))]
        for index, line in enumerate(self.mains):
            points = np.c_[line.paths.vertices[:, :2], line.chainage]
            rows.append(np.c_[np.full(len(points) - 1, index), points[:-1], points[1:]])
        return np.concatenate(rows)

    def locate(self, xy: Array) -> tuple[int, float] | None:
        """Which main a point lies on, and how far along [m]. A fork belongs to the earlier one."""
        if not self.mains:
            return None
        index, start, end = self._segments[:, 0], self._segments[:, 1:4], self._segments[:, 4:]
        span = end - start
        share = ((xy - start[:, :2]) * span[:, :2]).sum(axis=1)
        share = np.clip(share / np.maximum((span[:, :2] ** 2).sum(axis=1), _SHORTEST), 0, 1)
        nearest = start + share[:, None] * span
        apart = np.hypot(*(nearest[:, :2] - xy).T)
        best = int(np.argmin(apart.round(3)))
        return (int(index[best]), float(nearest[best, 2])) if apart[best] <= _ON_THE_MAIN else None

    def place(self, xy: Array, units: Units) -> str:
        """Such as "M1+120"; nothing for a point off the main."""
        found = self.locate(xy)
        return station_name(self.mains[found[0]], found[1], units) if found else ""


def station_name(line: Line, chainage: float, units: Units) -> str:
    return f"{line.name}+{units.convert(chainage, 'length'):.0f}"


def trace_lines(network: Network) -> Lines:
    """Where there is no valve, the main is all but the laterals."""
    pipes = network.pipes
    is_solid = ~pipes.is_dripline
    is_main = main_pipes(network) & is_solid
    if not is_main.any():
        is_main = is_solid & (pipes.role != Role.LATERAL)
    is_lateral = is_solid & ~is_main & (pipes.role == Role.LATERAL)
    distance = _distances(network)

    def named(chosen: Array, pattern: str, *, by_valve: bool) -> list[Line]:
        lines = _chains(network, np.flatnonzero(chosen), distance)
        if by_valve:
            lines.sort(key=lambda line: (pipes.valve[line.pipes[0]], pipes.zone[line.pipes[0]]))
        return [replace(line, name=pattern.format(rank)) for rank, line in enumerate(lines, 1)]

    return Lines(
        named(is_main, tr("M{0}"), by_valve=False),
        named(is_solid & ~is_main & ~is_lateral, tr("S{0}"), by_valve=True),
        named(is_lateral, tr("L{0}"), by_valve=True),
    )


def _distances(network: Network) -> Array:
    """[m] from the nearest source to each node."""
    pipes, count = network.pipes, len(network.nodes)
    lengths = np.where(pipes.state == State.CLOSED, _CLOSED, np.fmax(pipes.length, _SHORTEST))
    graph = sparse.csr_matrix((lengths, (pipes.start, pipes.end)), shape=(count, count))
    sources = np.flatnonzero(network.nodes.is_source)
    return csgraph.dijkstra(graph, directed=False, indices=sources, min_only=True)


def _chains(network: Network, rows: Array, distance: Array) -> list[Line]:
    """At a fork a line takes the longer way on. A loop is cut where its two ways meet."""
    pipes = network.pipes
    is_reversed = distance[pipes.start] > distance[pipes.end]
    near = np.where(is_reversed, pipes.end, pipes.start)
    far = np.where(is_reversed, pipes.start, pipes.end)
    order = rows[np.argsort(distance[near[rows]], kind="stable")].tolist()
    reach: dict[int, float] = {}
    onward: dict[int, int] = {}  # the pipe that leads farthest on from a node
    following: dict[int, int] = {}
    for row in reversed(order):
        following[row] = onward.get(far[row], -1)
        reach[row] = pipes.length[row] + reach.get(following[row], 0.0)
        if reach[row] >= reach.get(onward.get(near[row], -1), 0.0):
            onward[near[row]] = row
    lines = []
    for row in sorted(order, key=lambda row: (distance[near[row]], -reach[row])):
        chain = []
        while row in following:
            chain.append(row)
            row = following.pop(row)
        if chain:
            nodes = np.r_[near[chain[0]], far[chain]]
            stations = np.array([0.0, *itertools.accumulate(pipes.length[chain])])
            lines.append(
                Line("", np.array(chain), is_reversed[chain], nodes, stations, pipes.paths)
            )
    return lines
