"""Split a layout into zones that run one at a time, each behind one valve.

The tree is cut into connected pieces, whose mains become their manifolds. A new main, mostly in the
same trench, then leads to a valve near the middle of each.
"""

from __future__ import annotations

import dataclasses

import numpy as np

from ..arrays import Array
from ..network import NO_ZONE, Kind, Network, Paths, Pipes, Role
from ..progress import Progress
from ..tree import Tree
from .partition import partition
from .routing import Hindrances
from .site import Site
from .system import connect
from .valves import CLEARANCE, STEP, find_stub, lay_mains

_CROSSING = 0.5  # [m] of detour; the main has to pass under the laterals


def split_into_zones(
    network: Network, site: Site, drawn: Array, capacity: float, progress: Progress = None
) -> Network:
    """`drawn` is each node's flow [m³/s], a dripline's at its end; no zone exceeds `capacity`."""
    tree = network.tree("Zoning")
    if drawn.sum() <= capacity:
        return network
    weight = drawn[tree.node]
    piece = partition(tree, weight, _cut_costs(network, tree, weight, capacity), capacity)
    loaded = np.unique(piece[weight > 0])
    zone = np.where(np.isin(piece, loaded), np.searchsorted(loaded, piece) + 1, NO_ZONE)
    kept = np.flatnonzero(_needed(network, tree, piece, weight > 0))
    pipes = network.pipes.take(tree.link[kept]).replace(zone=zone[kept])
    nodes = network.nodes.updated(tree.node, zone=zone)
    used = nodes.kind != Kind.JUNCTION
    used[pipes.start] = used[pipes.end] = True
    layout = network.replace(nodes=nodes, pipes=pipes)
    hindrances = Hindrances(
        np.zeros((0, 2, 2)),
        pipes.paths.straight_runs()[0],
        nodes.xy[used],
        CLEARANCE,
        STEP,
        site.source,
        _CROSSING,
    )
    remoteness = np.zeros(len(nodes))
    remoteness[tree.node] = _remoteness(network, tree, piece, weight)
    stubs = np.array(
        [
            find_stub(layout, site, number + 1, remoteness, hindrances)
            for number in range(len(loaded))
        ]
    )
    pipes = pipes.updated(pipes.role == Role.MAIN, role=Role.MANIFOLD)
    hindrances = dataclasses.replace(
        hindrances,
        pipes=np.r_[hindrances.pipes, stubs],
        nodes=np.r_[hindrances.nodes, stubs.reshape(-1, 2)],
    )
    roles, mains = zip(*lay_mains(site, stubs[:, 0], pipes, hindrances, progress))
    added = Pipes.create(
        len(mains) + len(stubs),
        paths=Paths.of([*mains, *stubs]),
        role=[*roles, *[Role.MANIFOLD] * len(stubs)],
        zone=np.r_[[NO_ZONE] * len(mains), np.arange(len(stubs)) + 1],
    )
    equipped = nodes.take(np.flatnonzero(nodes.kind != Kind.JUNCTION))
    zoned = connect(site, equipped, added.joined(pipes), network.catalog)
    nodes = zoned.nodes.updated(zoned.pipes.end, zone=zoned.pipes.zone)
    return zoned.replace(nodes=nodes).noted(*network.notes)


def _cut_costs(network: Network, tree: Tree, weight: Array, capacity: float) -> Array:
    """Mains are cut freely, a lateral at its inlet, and further along only if it is too long."""
    pipes, link = network.pipes, tree.link
    lateral = np.r_[False, (pipes.role == Role.LATERAL)[link[1:]]]
    inlet = lateral & (np.rint(tree.above(lateral)) == 1)
    too_long = tree.above(inlet & (tree.below(weight) > capacity)) > 0.5
    on_lateral = tree.above(inlet) > 0.5
    cost = np.select([inlet, too_long, on_lateral], [0.1, 0.2, np.inf], 0.0)
    cost[1:][pipes.is_dripline[link[1:]]] = np.inf
    cost[tree.parent == 0] = 0.0
    return cost


def _below_in_piece(tree: Tree, piece: Array, values: Array) -> Array:
    """Sum values over each subtree, as far as it stays in one piece."""
    whole = np.bincount(piece, values, len(tree))
    return tree.below(values - whole) + whole


def _needed(network: Network, tree: Tree, piece: Array, draws: Array) -> Array:
    """Marks the links that lie between the emitters of one piece, and the driplines."""
    dripline = np.r_[False, network.pipes.is_dripline[tree.link[1:]]]
    ends = draws + np.bincount(tree.parent[dripline], minlength=len(tree))
    below = _below_in_piece(tree, piece, ends)
    return dripline | ((below > 0) & (below < below[piece]))


def _remoteness(network: Network, tree: Tree, piece: Array, weight: Array) -> Array:
    """How far water would flow on average if its piece were fed at a node, but for a constant."""
    below = _below_in_piece(tree, piece, weight)
    share = below / np.maximum(below[piece], 1e-12)
    return tree.above(np.r_[0, network.pipes.length[tree.link[1:]]] * (1 - 2 * share))
