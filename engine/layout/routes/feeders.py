"""Pipes from a valve to manifolds that lie away from it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...arrays import Array
from ...geometry import parallel, points_near, segments_of
from ..positions.spacing import Spacing
from .corridors import CLASH, ON_A_PIPE, PIECE
from .manifolds import Manifold
from .routing import Router, straightened, unreachable
from .valves import Places

_ASIDE = 0.5  # of the gap between a main and a manifold, at which a feeder lies beside the main
_LANES = 8  # slightly different offsets, so that feeders on one way do not lie on each other


def feeder(
    router: Router,
    origins: Array,
    places: Places,
    manifold: Manifold,
    spacing: Spacing,
    number: int,
) -> tuple[int, int, Array]:
    """From points with a starting price: the one it leaves, its entry, and the line between.

    The line lies beside the ways and not on them, since the main may take the same.
    """
    reach = router.search(origins)
    choice = int(np.argmin(reach.distance[places.points] + places.costs))
    end = int(places.points[choice])
    if np.isinf(reach.distance[end]):
        raise unreachable(router.ways.points[end])
    route = reach.route(end, np.isfinite(origins) & (origins <= reach.distance))
    line = straightened(router.ways.points[route])
    if len(line) == 1:
        return end, choice, line[:0]
    entry = manifold.entry(choice)
    for lane in range(number, number + _LANES):
        aside = spacing.beside * (_ASIDE + 0.03 * (lane % _LANES))
        sides = [parallel(line, side * aside) for side in (1, -1)]
        way = min(sides, key=lambda each: np.hypot(*(each[-1] - entry)))
        if not points_near(router.ways.joints, segments_of([way]), ON_A_PIPE, PIECE)[0].size:
            break
    return route[0], choice, way


def block_manifolds(
    router: Router,
    manifolds: Sequence[Manifold],
    places: Sequence[Places],
    choice: int,
    lead: Array,
    taken: Array,
    spacing: Spacing,
    number: int,
) -> list[list[Array]]:
    """The pipes of each of a block's sections. `lead` runs from the valve to the first's entry.

    Each further section is fed from the nearest that has water. `taken` marks the main's joints.
    """
    fed = {0: (choice, lead)}
    taps: dict[int, list[int]] = {index: [] for index in range(len(manifolds))}
    used = taken.copy()
    while len(fed) < len(manifolds):
        origins = np.full(len(used), np.inf)
        for index in fed:
            points, costs = places[index]
            origins[points] = CLASH * ((costs >= CLASH) | used[points])
        distance = router.search(origins).distance
        waiting = [index for index in taps if index not in fed]
        index = min(waiting, key=lambda each: distance[places[each].points].min())
        own = Places(places[index].points, places[index].costs + CLASH * used[places[index].points])
        start, entry, line = feeder(router, origins, own, manifolds[index], spacing, number + index)
        host = next(each for each in fed if start in places[each].points)
        tap = int(np.flatnonzero(places[host].points == start)[0])
        taps[host].append(tap)
        if used[start] and len(line):
            # Straight across, it would lie on the pipe that comes to this entry already.
            line[0] += min(spacing.beside / np.hypot(*(line[1] - line[0])), 0.5) * (
                line[1] - line[0]
            )
        used[[start, own.points[entry]]] = True
        ends = manifolds[host].entry(tap), manifolds[index].entry(entry)
        fed[index] = (entry, np.r_[ends[0][None], line, ends[1][None]])
    return [manifolds[index].pipes(*fed[index], taps[index]) for index in taps]
