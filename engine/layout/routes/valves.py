"""Where the valves stand: the main grows to the nearest, and neighbours share a box."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial import cKDTree

from ...arrays import Array, members
from ...geometry import points_near
from ...progress import Progress, advance
from ..positions.spacing import Spacing
from .corridors import CLASH, ON_A_PIPE, PIECE, Standing, Ways
from .manifolds import Manifold
from .routing import Router, Tree, unreachable

_CLUSTER = 6.0  # [m] within which valves share a box
_NEXT_DOOR = 45.0  # [m]; extensions this short are made together, as they hardly bear on each other
_AT_ONCE = 8  # of those, after one search


class Places(NamedTuple):
    """The points of the ways at which one valve could stand, and what each costs in m of main."""

    points: Array
    costs: Array


def valve_places(
    manifolds: Sequence[Manifold],
    points: Sequence[Array],
    ways: Ways,
    standing: Standing,
    spacing: Spacing,
    main_price: float,
) -> list[Places]:
    """A valve had better not stand on a pipe, nor have a way run along its own."""
    entries = np.concatenate([each.entry(slice(None)) for each in manifolds])
    valves = np.concatenate([each.valves for each in manifolds])
    awkward = np.zeros(len(valves), bool)
    # Links over open ground pass everywhere and are seldom taken, so only a direct hit counts.
    for chosen, room in ((~ways.is_free, spacing.beside / 3), (ways.is_free, ON_A_PIPE)):
        awkward[points_near(entries, ways.points[ways.links[chosen]], room, PIECE)[0]] = True
    awkward[points_near(valves, standing.segments, spacing.beside / 3, PIECE)[0]] = True
    costs = np.concatenate([each.costs for each in manifolds]) / main_price + CLASH * awkward
    own = np.split(costs, np.cumsum([len(each) for each in points]))
    return [Places(*each) for each in zip(points, own)]


def beside_the_pipes(wanted: Sequence[Array], standing: Standing, spacing: Spacing) -> Array:
    """The designer's places, each moved a step if a block's pipe runs right through it."""
    points = np.reshape(wanted, (-1, 2))
    turns = np.radians(np.arange(0, 360, 45) + 22.5)
    steps = np.r_[[[0, 0]], 1.5 * spacing.beside * np.c_[np.sin(turns), np.cos(turns)]]
    tried = points[:, None] + steps
    blocked = np.zeros(tried.shape[:2], bool)
    blocked.flat[
        points_near(tried.reshape(-1, 2), standing.segments, 0.9 * spacing.beside, PIECE)[0]
    ] = True
    return tried[np.arange(len(points)), blocked.argmin(axis=1)]


def assign_places(wanted: Array, places: Sequence[Places], ways: Ways) -> dict[int, int]:
    """For the blocks that get one, which of the designer's places their valve takes."""
    if not len(wanted):
        return {}
    gaps = [cKDTree(ways.points[own.points]).query(ways.points[wanted])[0] for own in places]
    return dict(zip(*(each.tolist() for each in linear_sum_assignment(np.array(gaps)))))


def reach_valves(router: Router, tree: Tree, places: Sequence[Places], progress: Progress) -> None:
    """Extend the tree to the nearest block until it reaches one place of each."""
    waiting = list(places)
    while waiting:
        advance(progress, 1 - len(waiting) / len(places))
        origins = tree.origins()
        reach = router.search(origins)
        options = [(reach.distance[points] + costs).round(3) for points, costs in waiting]
        holds = tree.holds
        later = []
        order = np.argsort([own.min() for own in options], kind="stable")
        for rank, index in enumerate(order.tolist()):
            best = int(waiting[index].points[np.argmin(options[index])])
            if np.isinf(reach.distance[best]):
                raise unreachable(router.ways.points[best])
            if holds[best]:
                continue
            is_next = rank < _AT_ONCE and (
                reach.distance[best] - origins[reach.route(best, holds)[0]] < _NEXT_DOOR
            )
            if is_next or not rank:
                tree.add(reach.route(best, tree.holds))
            else:
                later.append(waiting[index])
        waiting = later


def cluster_valves(places: Sequence[Places], tree: Tree, ways: Ways, box: float) -> list[int]:
    """Each block's choice among its places on the main: two share a box where that is cheaper."""
    block, rank = members(np.array([len(points) for points, _ in places]))
    points = np.concatenate([points for points, _ in places])
    costs = np.where(tree.holds[points], np.concatenate([own for _, own in places]), np.inf)
    chosen = np.array(
        [np.argmin(np.where(block == each, costs, np.inf)) for each in range(len(places))]
    )
    extra = costs - costs[chosen][block]
    pairs = cKDTree(ways.points[points]).query_pairs(_CLUSTER, output_type="ndarray")
    pairs = pairs[(block[pairs[:, 0]] != block[pairs[:, 1]]) & (extra[pairs].sum(axis=1) < box)]
    gaps = np.hypot(*(ways.points[points[pairs[:, 0]]] - ways.points[points[pairs[:, 1]]]).T)
    settled: set[int] = set()
    for pair in pairs[np.lexsort((*pairs.T, (extra[pairs].sum(axis=1) + gaps).round(3)))]:
        if all(block[each] not in settled or chosen[block[each]] == each for each in pair):
            chosen[block[pair]] = pair
            settled.update(block[pair].tolist())
    return rank[chosen].tolist()
