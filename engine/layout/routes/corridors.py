"""Every way that a main may take, as one graph: boundaries, corridors, lanes and open ground."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial import Delaunay, cKDTree
from shapely.geometry import Point, Polygon
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union

from ...arrays import Array, firsts, least_of_each
from ...geometry import (
    contains,
    cross,
    inset,
    intersections,
    points_near,
    rings,
    segments_of,
)
from ...network import Paths
from ...tree import components
from ..blocks.feed_lines import FeedLine
from ..positions.lines import stretches
from ..positions.spacing import Spacing
from ..site import Site

# What a metre of each way counts, against one along the boundary.
CORRIDOR = 0.7
TRENCH = 0.95  # beside a manifold
BOUNDARY = 1.0
ALONG_ROWS = 1.25
ACROSS_ROWS = 1.6
OPEN_GROUND = 2.0  # outside the parcels, which may be someone else's
ASKEW = 5.0  # through the crop, in no direction that it has

CLASH = 2000.0  # [m] of detour that it is worth to miss a sprinkler, a joint or an obstacle
ON_A_PIPE = 0.012  # [m]: within this a node is taken to lie on a pipe, with some to spare
_JOINED = 0.12  # [m]; ways closer than this are one
_CLEARANCE = 0.26  # [m]: just over the layers' snapping tolerance
_VERGE = 1.5  # [m] between a supply line and an obstacle
_LANE_STEP = 25.0  # [m] at least
_MOST_LANES = 30  # each way in a parcel
PIECE = 12.0  # [m] of line in the geometric searches


@dataclass(frozen=True)
class Ways:
    """An undirected graph."""

    points: Array
    links: Array  # pairs of points
    costs: Array  # [m]
    is_free: Array  # marks the links over open ground, which may be pulled straight
    marks: Array  # the point of each place that was asked for
    barriers: Array  # segments that no pipe may cross
    joints: Array  # of the blocks' pipes, which a line through them would join

    def near(self, line: Array) -> Array:
        """The points on a line."""
        segments = segments_of([line if len(line) > 1 else np.r_[line, line]])
        return np.unique(points_near(self.points, segments, 1e-4, PIECE)[0])


@dataclass(frozen=True)
class Standing:
    """What is in the ground already, for a main to keep clear of."""

    joints: Array  # sprinklers, and where pipes meet or end
    segments: Array


def find_ways(
    site: Site,
    lines: Sequence[FeedLine],
    trenches: Sequence[Array],
    kept: Sequence[Array],
    marks: Array,
    standing: Standing,
    spacing: Spacing,
) -> Ways:
    """`trenches` follow the feed lines; `kept` are pipes that the main has to join.

    `marks` are places that must be points of the graph; the source and the designer's valves first.
    """
    given = marks[: 1 + len(site.valves)]
    parcels = list({id(line.access): line.access.parcel for line in lines}.values())
    headlands = [_headland(parcel, spacing) for parcel in parcels]
    blocked = blocked_ground(site.parcels, site.source, site.obstacles)
    fences = [_dense(ring) for headland in headlands for ring in rings(headland)]
    corridors = [_dense(line) for line in (*site.corridors, *kept) if len(line) > 1]
    drawn = [(line, TRENCH) for line in trenches]
    drawn += [(line, CORRIDOR) for line in corridors] + [(line, BOUNDARY) for line in fences]
    for parcel, headland in zip(parcels, headlands):
        own = [(line, way) for line, way in zip(lines, trenches) if line.access.parcel is parcel]
        drawn += _lanes(headland, own, given, spacing)
    verges = [_dense(ring) for ring in rings(inset(blocked, -_VERGE).simplify(0.5))]
    segments = segments_of([line for line, _ in drawn])
    rates = np.repeat([rate for _, rate in drawn], [len(line) - 1 for line, _ in drawn])
    fixed = np.concatenate([marks, *kept])
    points, links, rates, number = _noded(segments, rates, fixed, kept, verges)
    points = _off_the_pipes(points, standing, kept, number)
    ends = [way[[0, -1]] for way in trenches]
    outer = np.concatenate([given, *fences, *corridors, *verges, *ends])
    free = _cut(points, _open_links(points, outer, segments_of(fences)))[0]
    free = np.r_[free, _to_the_nearest(points, np.r_[links, free])]
    land = unary_union(site.parcels)
    is_free = np.arange(len(links) + len(free)) >= len(links)
    rates = np.r_[rates, _open_rates(points[free], land, parcels)]
    links = np.r_[links, free]
    barriers = segments_of(rings(blocked))
    costs = rates * np.hypot(*(points[links[:, 1]] - points[links[:, 0]]).T)
    costs += CLASH * _clashes(points[links], standing)
    crossing = intersections(points[links], barriers, PIECE)[0]
    within = contains(land, points[links[crossing]].mean(axis=1)) & ~is_free[crossing]
    costs[crossing] += np.where(within, CLASH, np.inf)
    best = least_of_each(links.min(axis=1) * len(points) + links.max(axis=1), costs)
    best = best[np.isfinite(costs[best])]
    return Ways(
        points,
        links[best],
        costs[best],
        is_free[best],
        number[: len(marks)],
        barriers,
        standing.joints,
    )


def blocked_ground(
    parcels: Sequence[Polygon], source: Array, obstacles: Sequence[BaseGeometry]
) -> BaseGeometry:
    """Obstacles and the parcels' holes, but not those that the source or a parcel lies in."""
    holes = [Polygon(ring) for parcel in parcels for ring in rings(parcel)[1:]]
    holes = [
        hole
        for hole in holes
        if not any(hole.contains(parcel.representative_point()) for parcel in parcels)
    ]
    areas = holes + [obstacle.buffer(0.05, 1) for obstacle in obstacles]
    return unary_union([area for area in areas if area.distance(Point(source)) > 0.01])


def delaunay_links(points: Array) -> Array:
    """Pairs of neighbouring points."""
    if len(points) < 5:
        return np.transpose(np.triu_indices(len(points), 1))
    # A fixed nudge settles a square grid's ties alike everywhere, and gives a line some breadth.
    nudge = np.random.default_rng(0).uniform(-1e-3, 1e-3, points.shape)
    corners = np.sort(Delaunay(points - points[0] + nudge).simplices.astype(np.int64), axis=1)
    pairs = corners[:, [0, 0, 1]] * len(points) + corners[:, [1, 2, 2]]
    return np.c_[np.divmod(np.unique(pairs), len(points))]


def _dense(line: Array) -> Array:
    return Paths.of([line[:, :2]]).densified(PIECE).vertices[:, :2]


def _headland(parcel: Polygon, spacing: Spacing) -> BaseGeometry:
    """The ground within the line on which a main follows the boundary."""
    return inset(parcel, spacing.manifold_inset - spacing.beside).simplify(0.1)


def _lanes(
    headland: BaseGeometry, lines: list[tuple[FeedLine, Array]], places: Array, spacing: Spacing
) -> list[tuple[Array, float]]:
    """Straight ways through one parcel: between its rows, across them, and on from its trenches."""
    if headland.is_empty:
        return []
    step = max(_LANE_STEP, np.sqrt(headland.area) / _MOST_LANES)
    lanes = []
    for frame in {id(line.frame): line.frame for line, _ in lines}.values():
        own = [(line, way) for line, way in lines if line.frame is frame]
        local = frame.local_shape(headland)
        west, _, east, _ = local.bounds
        rows = np.unique(
            frame.local(np.concatenate([line.inlets for line, _ in own]))[:, 1].round(2)
        )
        gaps = (rows[1:] + rows[:-1])[np.diff(rows) > 4 * _CLEARANCE] / 2
        levels = np.r_[gaps[firsts((gaps - gaps[:1]) // step)], frame.local(places)[:, 1]]
        tips = frame.local(np.concatenate([way[[0, -1]] for _, way in own]))[:, 0]
        wanted = np.r_[tips, frame.local(places)[:, 0], np.arange(west + step / 2, east, step)]
        crowded = cKDTree(wanted[:, None]).query_pairs(_JOINED, output_type="ndarray")
        columns = np.delete(wanted, crowded[:, 1])
        turned = type(frame)(frame.origin, frame.along[::-1] * (-1, 1))
        for axes, offsets, rate in ((frame, levels, ALONG_ROWS), (turned, -columns, ACROSS_ROWS)):
            offsets = np.sort(offsets)
            for level, spans in zip(offsets, stretches(axes.local_shape(headland), offsets)):
                lanes += [(axes.world(np.c_[span, [level, level]]), rate) for span in spans]
    return lanes


def _noded(
    segments: Array, rates: Array, fixed: Array, kept: Sequence[Array], verges: list[Array]
) -> tuple[Array, Array, Array, Array]:
    """Points, links and their rates; and the point of each fixed place, which others join."""
    one, other, share, _ = intersections(segments, segments, PIECE)
    one, share = one[one < other], share[one < other]
    crossings = segments[one, 0] + share[:, None] * (segments[one, 1] - segments[one, 0])
    every = np.concatenate([fixed, segments.reshape(-1, 2), crossings, *verges])
    pipes = segments_of(kept)
    # A joint with a pipe that is there already has to lie exactly on it. Only the source stays.
    point, pipe, share, distance = points_near(every[1:], pipes, 2 * _JOINED, PIECE)
    nearest = least_of_each(point, distance)
    start, end = pipes[pipe[nearest]].transpose(1, 0, 2)
    every[1 + point[nearest]] = start + share[nearest, None] * (end - start)
    group = components(len(every), *cKDTree(every).query_pairs(_JOINED, output_type="ndarray").T)
    points = every[np.unique(group, return_index=True)[1]]
    links, origin = _cut(points, group[len(fixed) : len(fixed) + 2 * len(segments)].reshape(-1, 2))
    return points, links, rates[origin], group[: len(fixed)]


def _cut(points: Array, links: Array) -> tuple[Array, Array]:
    """Links cut at every point that they pass; and the link that each piece is of."""
    point, link, share, _ = points_near(points, points[links], _JOINED, PIECE)
    own = np.arange(len(links))
    point = np.r_[point, links[:, 0], links[:, 1]]
    link = np.r_[link, own, own]
    order = np.lexsort((np.r_[share, np.full(len(own), -1), np.full(len(own), 2)], link))
    point, link = point[order], link[order]
    step = np.flatnonzero((link[1:] == link[:-1]) & (point[1:] != point[:-1]))
    return np.c_[point[step], point[step + 1]], link[step]


def _off_the_pipes(
    points: Array, standing: Standing, kept: Sequence[Array], pinned: Array
) -> Array:
    """A joint of the main that lay exactly on a block's pipe would join that too."""
    point, pipe, _, _ = points_near(points, standing.segments, ON_A_PIPE, PIECE)
    on_kept = points_near(points, segments_of(kept), 1e-4, PIECE)[0]
    loose = ~np.isin(point, np.r_[pinned, on_kept])
    step = np.diff(standing.segments[pipe[loose]], axis=1)[:, 0]
    points = points.copy()
    points[point[loose]] += 3 * ON_A_PIPE * step[:, ::-1] * (1, -1) / np.hypot(*step.T)[:, None]
    return points


def _open_links(points: Array, outer: Array, fences: Array) -> Array:
    """Delaunay's links among the source, the boundaries, the obstacles and the trenches' ends."""
    on_fence = points_near(points, fences, _JOINED, PIECE)[0]
    chosen = np.unique(np.r_[cKDTree(points).query(outer)[1], on_fence]).astype(int)
    return chosen[delaunay_links(points[chosen])]


def _to_the_nearest(points: Array, links: Array) -> Array:
    """A link for each point that has none, such as a valve just inside a bend."""
    linked = np.unique(links)
    lone = np.setdiff1d(np.arange(len(points)), linked)
    return np.c_[lone, linked[cKDTree(points[linked]).query(points[lone])[1]]]


def _open_rates(links: Array, land: BaseGeometry, parcels: list[Polygon]) -> Array:
    shares = np.array([0.1, 0.3, 0.5, 0.7, 0.9])[:, None, None]
    samples = links[:, 0] + shares * (links[:, 1] - links[:, 0])
    inside = contains(land, samples.reshape(-1, 2)).reshape(len(shares), -1).mean(axis=0)
    rates = ASKEW * inside + OPEN_GROUND * (1 - inside)
    # Across a bay of its own parcel, a main would trespass only to save a little.
    for parcel in parcels:
        rates[contains(parcel, links[:, 0]) & contains(parcel, links[:, 1])] = ASKEW
    return rates


def _clashes(links: Array, standing: Standing) -> Array:
    """Marks the links that graze a joint, or lie along a pipe."""
    clashes = np.zeros(len(links), bool)
    clashes[points_near(standing.joints, links, _CLEARANCE, PIECE)[1]] = True
    link, pipe, _, _ = points_near(links.mean(axis=1), standing.segments, _CLEARANCE, PIECE)
    own = links[link, 1] - links[link, 0]
    other = standing.segments[pipe, 1] - standing.segments[pipe, 0]
    parallel = np.abs(cross(own, other)) < 0.1 * np.hypot(*own.T) * np.hypot(*other.T)
    clashes[link[parallel]] = True
    return clashes
