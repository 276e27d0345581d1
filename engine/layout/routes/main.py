"""The main: from the source to every valve, or to every feed line where there are none."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from shapely.geometry import LineString
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union
from shapely.prepared import prep

from ...arrays import Array
from ...geometry import contains, distances_along, intersections, segments_of
from ...network import Role
from ...progress import Progress, advance
from ..blocks.feed_lines import FeedLine
from ..blocks.grouping import Section
from ..brief import BOX_PRICE, Brief
from ..positions.spacing import Spacing
from ..site import Site
from .corridors import PIECE, Standing, Ways, find_ways
from .feeders import block_manifolds, feeder
from .manifolds import Manifold, main_beside
from .routing import Router, Tree, straightened, unreachable
from .valves import (
    Places,
    assign_places,
    beside_the_pipes,
    cluster_valves,
    reach_valves,
    valve_places,
)

_IN_FIELD = 20.0  # [m]; a supply line that goes on further within a parcel becomes a main there


@dataclass(frozen=True)
class Routes:
    """Lines on the map."""

    mains: list[tuple[Role, Array]]
    manifolds: list[list[Array]]  # of each block
    unused: list[Array]  # the designer's places for valves that no block was left for


def route_to_lines(
    lines: Sequence[FeedLine],
    site: Site,
    kept: Sequence[Array],
    spacing: Spacing,
    progress: Progress = None,
) -> Routes:
    """Without valves each feed line is a pipe, which the main joins like the user's `kept` ones."""
    kept = [*kept, *(line.path() for line in lines)]
    trenches = [line.path(spacing.margin) for line in lines]
    standing = _standing(lines, (), spacing)
    ways = find_ways(site, lines, trenches, kept, site.source[None], standing, spacing)
    tree = Tree(ways, int(ways.marks[0]))
    ends = _join_pipes(Router(ways), tree, [ways.near(line) for line in kept], progress)
    own = [[line.path()] * bool(line.links) for line in lines]
    return Routes(_as_lines(tree.pipes(ends), ways, site), own, [])


def route_to_valves(
    blocks: Sequence[Sequence[Section]],
    site: Site,
    kept: Sequence[Array],
    brief: Brief,
    spacing: Spacing,
    progress: Progress = None,
) -> Routes:
    """A block's valve stands at its first section, unless the designer gave it a place."""
    sections = [section for block in blocks for section in block]
    lines = list({id(section.line): section.line for section in sections}.values())
    standing = _standing(lines, sections, spacing)
    manifolds = [Manifold.of(section, brief, spacing) for section in sections]
    marks = [site.source[None], beside_the_pipes(site.valves, standing, spacing)]
    marks += [each.valves for each in manifolds]
    lines = [line for line in lines if not line.shares_main]
    trenches = [main_beside(line, spacing) for line in lines]
    ways = find_ways(site, lines, trenches, kept, np.concatenate(marks), standing, spacing)
    (source,), wanted, *points = np.split(ways.marks, np.cumsum([len(each) for each in marks[:-1]]))
    places = valve_places(manifolds, points, ways, standing, spacing, brief.main_price())
    bounds = np.cumsum([0, *map(len, blocks)]).tolist()
    targets = [places[first] for first in bounds[:-1]]
    given = assign_places(wanted, targets, ways)
    for block, point in given.items():
        targets[block] = Places(wanted[point, None], np.zeros(1))
    router = Router(ways)
    tree = Tree(ways, source)
    ends = _join_pipes(router, tree, [ways.near(line) for line in kept], progress)
    reach_valves(router, tree, targets, progress)
    choices = cluster_valves(targets, tree, ways, BOX_PRICE / brief.main_price())
    valves = [int(target.points[choice]) for target, choice in zip(targets, choices)]
    mains = tree.pipes([*ends, *valves])
    taken = np.isin(np.arange(len(ways.points)), [source, *valves, *(pipe[0] for pipe in mains)])
    pipes = []
    for block, (valve, choice) in enumerate(zip(valves, choices)):
        own = slice(*bounds[block : block + 2])
        way = np.zeros((0, 2))
        if block in given:
            origins = np.where(np.arange(len(taken)) == valve, 0.0, np.inf)
            _, choice, way = feeder(
                router, origins, places[own][0], manifolds[own][0], spacing, block
            )
        lead = np.r_[ways.points[[valve]], way, manifolds[own][0].entry(choice)[None]]
        fed = block_manifolds(
            router, manifolds[own], places[own], choice, lead, taken, spacing, own.start
        )
        pipes.append([pipe for section in fed for pipe in section])
    unused = [point for index, point in enumerate(site.valves) if index not in given.values()]
    return Routes(_as_lines(mains, ways, site), pipes, unused)


def _standing(lines: Sequence[FeedLine], sections: Sequence[Section], spacing: Spacing) -> Standing:
    """The laterals, and the manifolds of sections that have a valve ahead of them."""
    laterals = [
        pipe
        for line in lines
        for index in range(len(line.rows))
        for pipe in line.laterals(index, spacing)
    ]
    joints = [row.sprinklers() for line in lines for row in line.rows if not spacing.is_drip]
    joints += [pipe[-1:] for pipe in laterals] + [section.inlets for section in sections]
    manifolds = [section.line.piece(section.start, section.stop).path() for section in sections]
    return Standing(np.concatenate(joints), segments_of(laterals + manifolds))


def _join_pipes(router: Router, tree: Tree, pipes: list[Array], progress: Progress) -> list[int]:
    """Join the nearest of some pipes, given by their points, until all are. Returns the joints."""
    joints: list[int] = []
    waiting = list(pipes)
    while waiting:
        advance(progress, len(joints) / len(pipes))
        holds = tree.holds
        touching = [index for index, points in enumerate(waiting) if holds[points].any()]
        if touching:
            points = waiting.pop(touching[0])
            joints.append(int(points[holds[points]][0]))
            tree.adopt(points, joints[-1])
            continue
        reach = router.search(tree.origins())
        points = np.concatenate(waiting)
        nearest = int(points[np.argmin(reach.distance[points].round(3))])
        if np.isinf(reach.distance[nearest]):
            raise unreachable(router.ways.points[nearest])
        tree.add(reach.route(nearest, holds))
    return joints


def _as_lines(pipes: list[list[int]], ways: Ways, site: Site) -> list[tuple[Role, Array]]:
    """Only a supply line may leave the parcels."""
    land = unary_union(site.parcels)
    inside = prep(land.buffer(1e-4))
    free = {frozenset(link) for link in ways.links[ways.is_free].tolist()}
    lines = []
    for pipe in pipes:
        line = _pulled(pipe, free, ways, land)
        leaves = [not inside.contains(LineString(segment)) for segment in segments_of([line])]
        entry = len(leaves) - leaves[::-1].index(True) if any(leaves) else 0
        if entry and distances_along(line[entry:])[-1] <= _IN_FIELD:
            entry = len(line) - 1
        for role, part in ((Role.SUPPLY, line[: entry + 1]), (Role.MAIN, line[entry:])):
            if len(part) > 1:
                straight = straightened(part)
                is_safe = role == Role.SUPPLY or inside.contains(LineString(straight))
                lines.append((role, straight if is_safe else part))
    return lines


def _pulled(pipe: list[int], free: set[frozenset[int]], ways: Ways, land: BaseGeometry) -> Array:
    """Without the corners on open ground that nothing stands in the way of cutting."""
    points = ways.points[pipe]
    kept = [0]
    for index in range(1, len(pipe) - 1):
        is_open = {
            frozenset(pipe[index - 1 : index + 1]),
            frozenset(pipe[index : index + 2]),
        } <= free
        chord = points[[kept[-1], index + 1]]
        if is_open:
            samples = np.linspace(chord[0], chord[1], 22)[1:-1]
            is_open = contains(land, samples).mean() < 0.1
        if not is_open or intersections(chord[None], ways.barriers, PIECE)[0].size:
            kept.append(index)
    return points[[*kept, len(pipe) - 1]]
