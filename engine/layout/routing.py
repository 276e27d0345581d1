"""Routes for mains and supply lines: Dijkstra over Delaunay links, then pulled straight."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from scipy.spatial import Delaunay, cKDTree

from ..arrays import Array
from ..geometry import intersections, points_near

_CROSSING = 25.0  # [m] of detour that it is worth to avoid crossing another pipe
_BEND = 4.0  # [m] of detour that it is worth to save an elbow
_UPSIZING = 0.3  # of a metre of new pipe, for each metre of pipe that has to grow
_LONGEST_PULL = 50  # vertices


@dataclass(frozen=True)
class Hindrances:
    """What a new pipe has to respect."""

    barriers: Array  # segments that it may not cross
    pipes: Array  # segments that it had better not cross
    nodes: Array  # points that it must keep clear of, or it would join them
    clearance: float
    scale: float  # about the distance between sprinklers
    source: Array
    crossing: float = _CROSSING

    def around(self, points: Array, reach: float) -> Hindrances:
        """Only what lies within reach of the box around some points."""
        low, high = points.min(axis=0) - reach, points.max(axis=0) + reach

        def near(segments: Array) -> Array:
            return segments[
                ((segments.max(axis=1) >= low) & (segments.min(axis=1) <= high)).all(axis=1)
            ]

        nodes = near(self.nodes[:, None])[:, 0]
        return replace(self, barriers=near(self.barriers), pipes=near(self.pipes), nodes=nodes)

    def remoteness(self, origins: Array) -> Array:
        """A branch far from the source makes the pipes before it carry its flow too."""
        return _UPSIZING * np.hypot(*(origins - self.source).T)

    def costs(self, links: Array) -> Array:
        """The length of each segment plus its penalties; infinite where it is not allowed."""
        lengths = np.hypot(*(links[:, 1] - links[:, 0]).T)

        def between_ends(link: Array, share: Array) -> Array:
            return link[np.minimum(share, 1 - share) * lengths[link] > 1e-4]

        link, _, share, _ = intersections(links, self.pipes, self.scale)
        costs = lengths + self.crossing * np.bincount(
            between_ends(link, share), minlength=len(links)
        )
        costs[intersections(links, self.barriers, self.scale)[0]] = np.inf
        _, link, share, _ = points_near(self.nodes, links, self.clearance, self.scale)
        costs[between_ends(link, share)] = np.inf
        return costs


def delaunay_links(points: Array) -> Array:
    """Pairs of neighbouring points."""
    if len(points) < 5:
        return np.transpose(np.triu_indices(len(points), 1))
    # A fixed nudge settles a square grid's ties alike everywhere, and gives a line some breadth.
    nudge = np.random.default_rng(0).uniform(-1e-3, 1e-3, points.shape)
    corners = np.sort(Delaunay(points - points[0] + nudge).simplices.astype(np.int64), axis=1)
    pairs = corners[:, [0, 0, 1]] * len(points) + corners[:, [1, 2, 2]]
    return np.c_[np.divmod(np.unique(pairs), len(points))]


def find_route(
    origins: Array, targets: Array, waypoints: Array, hindrances: Hindrances
) -> Array | None:
    """The best polyline from any origin to any target; None if there is none."""
    gap, nearest = cKDTree(origins).query(targets)
    closest = int(np.argmin(gap + hindrances.remoteness(origins[nearest])))
    detour = np.hypot(*(waypoints - targets[closest]).T) + np.hypot(
        *(waypoints - origins[nearest[closest]]).T
    )
    for reach in (
        1.1 * gap[closest] + 4 * hindrances.scale,
        2 * gap[closest] + 20 * hindrances.scale,
        np.inf,
    ):
        free = waypoints[detour <= reach]
        starts = origins[np.hypot(*(origins - targets[closest]).T) <= reach]
        ends = np.r_[starts, targets]
        near = hindrances.around(np.r_[ends, free], hindrances.clearance)
        # A waypoint beside a node or a pipe would put the new pipe on top of it.
        free = np.delete(free, points_near(free, near.pipes, near.clearance, near.scale)[0], axis=0)
        points = np.r_[ends, free[cKDTree(np.r_[ends, near.nodes]).query(free)[0] > near.clearance]]
        route = _shortest(points, delaunay_links(points), len(starts), len(targets), near, 0.0)
        if route is not None:
            return _pulled(route, starts, targets, near)
    return None


def _shortest(
    points: Array, links: Array, origins: int, targets: int, hindrances: Hindrances, bend: float
) -> Array | None:
    """Dijkstra from the first points, the origins, to the nearest of the next, the targets."""
    side = np.searchsorted([origins, origins + targets], links, side="right")
    links = links[(side[:, 0] != side[:, 1]) | (side[:, 0] == 2)]
    costs = hindrances.costs(points[links]) + bend
    leaving = np.flatnonzero(links[:, 0] < origins)
    costs[leaving] += hindrances.remoteness(points[links[leaving, 0]])
    allowed = np.isfinite(costs)
    graph = sparse.csr_matrix((costs[allowed], tuple(links[allowed].T)), shape=(len(points),) * 2)
    distance, before, _ = csgraph.dijkstra(
        graph, False, np.arange(origins), return_predecessors=True, min_only=True
    )
    route = [origins + int(np.argmin(distance[origins : origins + targets]))]
    if np.isinf(distance[route[0]]):
        return None
    while before[route[-1]] >= 0:
        route.append(before[route[-1]])
    return points[route[::-1]]


def _pulled(route: Array, origins: Array, targets: Array, hindrances: Hindrances) -> Array:
    """Shortcut a route between any two of its vertices, letting its ends slide too."""
    starts, finishes = (
        ends[np.argsort(np.hypot(*(ends - end).T), kind="stable")[:8]]
        for ends, end in ((origins, route[0]), (targets, route[-1]))
    )
    points = np.r_[starts, finishes, route[1:-1]]
    count = len(starts) + len(finishes)
    chain = np.r_[0, np.arange(count, len(points)), len(starts)]
    chosen = np.r_[np.arange(count), np.arange(count, len(points), len(route) // _LONGEST_PULL + 1)]
    links = np.r_[
        chosen[np.transpose(np.triu_indices(len(chosen), 1))], np.c_[chain[:-1], chain[1:]]
    ]
    links = np.unique(np.sort(links, axis=1), axis=0)
    pulled = _shortest(points, links, len(starts), len(finishes), hindrances, _BEND)
    return route if pulled is None else pulled
