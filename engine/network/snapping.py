"""Connections from geometry: lines join at their ends and at nodes, never by merely crossing."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Array, firsts, least_of_each
from ..errors import IrrigationError
from ..geometry import points_near
from ..language import tr
from ..tree import components
from .columns import Nodes, Pipes
from .model import Network, name_nodes
from .paths import Paths

SAME_PLACE = 0.001


def snap(nodes: Nodes, lines: Pipes, tolerance: float) -> tuple[Nodes, Pipes, Array]:
    """Join lines to nodes and to each other, adding junctions and cutting lines as needed.

    Returns the nodes, the pipes, and for each pipe the line that it was cut from.
    """
    tolerance = max(tolerance, SAME_PLACE)
    _refuse_doubles(nodes)
    given = len(nodes)
    nodes, lines = _join_ends(nodes, lines, tolerance)
    # What is left of a line that only overshot a joint has both ends at that joint.
    whole = np.flatnonzero((lines.start != lines.end) | (lines.paths.lengths(2) > 2 * tolerance))
    lines = lines.take(whole)
    node, line, share = _nodes_along(nodes, lines, tolerance)
    added = node >= given
    nodes = nodes.updated(node[added], xy=lines.paths.at(line[added], share[added], 2)[:, :2])
    pipes, parent = _cut(lines, node, line, share)
    pipes.paths.vertices[pipes.paths.first, :2] = nodes.xy[pipes.start]
    pipes.paths.vertices[pipes.paths.last, :2] = nodes.xy[pipes.end]
    used = np.arange(len(nodes)) < given
    used[pipes.start] = used[pipes.end] = True
    number = np.cumsum(used) - 1
    pipes = pipes.replace(start=number[pipes.start], end=number[pipes.end])
    return nodes.take(np.flatnonzero(used)), pipes, whole[parent]


def spread_out(network: Network) -> Network:
    """Part the nodes that share a place, since layers connect by geometry alone."""
    xy, paths = network.nodes.xy.copy(), network.pipes.paths.take(np.arange(len(network.pipes)))
    pairs = cKDTree(xy).query_pairs(10 * SAME_PLACE, output_type="ndarray")
    rank = np.bincount(pairs[:, 1], minlength=len(xy))
    xy += 0.1 * np.sqrt(rank)[:, None] * np.c_[np.cos(2.4 * rank), np.sin(2.4 * rank)]
    paths.vertices[paths.first, :2], paths.vertices[paths.last, :2] = (
        xy[network.pipes.start],
        xy[network.pipes.end],
    )
    return network.replace(
        nodes=network.nodes.replace(xy=xy), pipes=network.pipes.replace(paths=paths)
    )


def _refuse_doubles(nodes: Nodes) -> None:
    pairs = cKDTree(nodes.xy).query_pairs(SAME_PLACE, output_type="ndarray")
    if len(pairs):
        raise IrrigationError(
            tr(
                "Two nodes stand in the same place: {0}. Delete or move one of them.",
                name_nodes(nodes, pairs[np.argmin(pairs[:, 0])]),
            )
        )


def _join_ends(nodes: Nodes, lines: Pipes, tolerance: float) -> tuple[Nodes, Pipes]:
    """Give each line end its nearest node, or a new junction shared with the ends around it."""
    ends = lines.paths.vertices[np.r_[lines.paths.first, lines.paths.last], :2]
    distance, node = cKDTree(nodes.xy).query(ends, distance_upper_bound=tolerance)
    loose = np.flatnonzero(np.isinf(distance))
    if loose.size:
        pairs = cKDTree(ends[loose]).query_pairs(tolerance, output_type="ndarray")
        group = components(len(loose), *pairs.T)
        node[loose] = len(nodes) + group
        places = ends[loose[np.unique(group, return_index=True)[1]]]
        nodes = nodes.joined(Nodes.create(len(places), xy=places))
    return nodes, lines.replace(start=node[: len(lines)], end=node[len(lines) :])


def _nodes_along(nodes: Nodes, lines: Pipes, tolerance: float) -> tuple[Array, Array, Array]:
    """The nodes that lie on a line between its ends: node, line and share of the line."""
    lengths = lines.paths.lengths(2)
    node, line, share, distance = _near_lines(nodes.xy, lines.paths, tolerance)
    from_start, from_end = share * lengths[line], (1 - share) * lengths[line]
    own_end = ((node == lines.start[line]) & (from_start < 3 * tolerance)) | (
        (node == lines.end[line]) & (from_end < 3 * tolerance)
    )
    part = components(len(nodes), lines.start, lines.end)
    connected = part[node] == part[lines.start[line]]
    # Nearness says nothing where a connected node crowds a joint, or where lines are schematic.
    # Nor does it where a pipe only passes a node that this program connected itself.
    by_chance = connected & (
        (nodes.generated[node] & (distance > 2 * SAME_PLACE))
        | (np.minimum(from_start, from_end) < tolerance)
        | ~np.isnan(lines.stated_length[line])
    )
    # A schematic drawing may also lay systems over each other, each with a source of its own.
    supplied = np.isin(part, part[nodes.is_source]) & np.isin(part, part[lines.start])
    by_chance |= (
        nodes.generated[node]
        & supplied[node]
        & supplied[lines.start[line]]
        & ~np.isnan(lines.stated_length[line])
    )
    kept = np.flatnonzero(~own_end & ~by_chance)
    kept = kept[least_of_each(node[kept] * len(lines) + line[kept], distance[kept])]
    # A node beside a joint is near all the lines that meet there, and joins only the nearest.
    joint = np.where(from_start < from_end, lines.start[line], lines.end[line])
    beside = np.minimum(from_start, from_end) < 2 * tolerance
    place = np.where(beside, joint, len(nodes) + line)[kept]
    kept = kept[least_of_each(node[kept] * (len(nodes) + len(lines)) + place, distance[kept])]
    return node[kept], line[kept], share[kept]


def _near_lines(points: Array, paths: Paths, reach: float) -> tuple[Array, Array, Array, Array]:
    """Each point and segment within reach of each other: point, path, share and distance."""
    piece = max(4 * reach, min(float(paths.steps(2).sum()) / max(len(paths), len(points)), 20.0))
    xy, owner, shares = paths.vertices[:, :2], paths.owners(), paths.shares(2)
    first = np.flatnonzero(owner[1:] == owner[:-1])
    segments = np.stack([xy[first], xy[first + 1]], axis=1)
    point, segment, along, distance = points_near(points, segments, reach, piece)
    first = first[segment]
    share = shares[first] + along * (shares[first + 1] - shares[first])
    return point, owner[first], share, distance


def _cut(lines: Pipes, node: Array, line: Array, share: Array) -> tuple[Pipes, Array]:
    line = np.r_[np.arange(len(lines)), line]
    begin = np.r_[np.zeros(len(lines)), np.clip(share, 1e-7, 1 - 1e-7)]
    order = np.lexsort((begin, line))
    line, begin, start = line[order], begin[order], np.r_[lines.start, node][order]
    final = np.roll(firsts(line), -1)
    finish = np.where(final, 1.0, np.roll(begin, -1))
    pipes = lines.take(line).replace(
        start=start,
        end=np.where(final, lines.end[line], np.roll(start, -1)),
        paths=lines.paths.pieces(line, begin, finish, 2),
        stated_length=lines.stated_length[line] * (finish - begin),
    )
    return pipes, line
