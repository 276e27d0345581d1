"""Where an .inp file's nodes and bends lie."""

from __future__ import annotations

import numpy as np

from ...arrays import Array, members
from ...errors import some
from ...language import tr
from ...network import Nodes, Paths, Pipes
from ...tree import components, grow_tree
from .devices import STUB_LENGTH
from .document import Document, Line, Names

_DEGREE = 111_200.0  # [m] along a meridian
_LARGEST_UNIT = 20_000.0  # [m] that a unit of a sketch may stand for; less than a farmed degree
_STEP = 10.0  # [m] between nodes that are drawn schematically


def drawn(
    document: Document, nodes: Nodes, pipes: Pipes, names: tuple[Names, Names], in_degrees: bool
) -> tuple[Nodes, Pipes, bool]:
    """With coordinates and paths; and whether the pipes' lengths show those to be degrees.

    in_degrees: the user says that they are.
    """
    xy, unread = nodes.xy.copy(), []
    for line in document.lines("COORDINATES"):
        if line.words[0] in names[0]:
            xy[names[0][line.words[0]]] = _point(line)
    bends = []
    for line in document.lines("VERTICES"):
        if line.words[0] in names[1]:
            point = _point(line)
            if np.isnan(point[0]):
                unread.append(line.number)
            else:
                bends.append((names[1][line.words[0]], *point))
    if unread:
        document.notes.append(
            tr("The vertex in line {0} is not two numbers, and was left out.", some(unread))
        )
    inner = np.reshape(sorted(bends, key=lambda bend: bend[0]), (-1, 3))
    missing, unit = np.isnan(xy[:, 0]), _metres_per_unit(xy, pipes)
    shows_degrees = bool(
        _LARGEST_UNIT < unit < 10 * _DEGREE and (np.abs(xy[~missing]) <= (360, 90)).all()
    )
    if missing.any():
        if np.isnan(unit) or (in_degrees and not shows_degrees):
            unit = _DEGREE if in_degrees else 1.0
        xy = _filled_in(xy, pipes, _STEP / unit)
        document.notes.append(
            tr(
                "Node {0} has no coordinates, and was drawn schematically.",
                some(nodes.ids[missing]),
            )
        )
    nodes = nodes.replace(xy=xy)
    return nodes, pipes.replace(paths=_paths(nodes, pipes, inner)), shows_degrees


def _point(line: Line) -> tuple[float, float]:
    """NaN if it is not two numbers, which EPANET passes over."""
    try:
        x, y = map(float, line.words[1:3])
    except ValueError:
        return np.nan, np.nan
    return (x, y) if abs(x) < 1e15 and abs(y) < 1e15 else (np.nan, np.nan)


def _metres_per_unit(xy: Array, pipes: Pipes) -> float:
    """The drawing's usual scale; NaN if no pipe shows it."""
    spans = np.hypot(*(xy[pipes.start] - xy[pipes.end]).T)
    shown = (spans > 0) & (pipes.stated_length > STUB_LENGTH)
    return float(np.median(pipes.stated_length[shown] / spans[shown])) if shown.any() else np.nan


def _filled_in(xy: Array, pipes: Pipes, step: float) -> Array:
    """Each group of nodes without a place, as a tree beside a node with one that it is piped to."""
    count, missing = len(xy), np.isnan(xy[:, 0])
    inside = missing[pipes.start] & missing[pipes.end]
    group = components(count, pipes.start[inside], pipes.end[inside])
    # A group hangs from its last node, often a source, unless a pipe leads to a placed one.
    root, anchor = np.zeros(group.max() + 1, int), np.full((group.max() + 1, 2), np.nan)
    root[group] = np.arange(count)
    leads = np.flatnonzero(missing[pipes.start] != missing[pipes.end])
    leads = leads[np.argsort(-pipes.stated_length[leads])]  # so that the shortest is set last
    near = np.where(missing[pipes.start], pipes.start, pipes.end)[leads]
    root[group[near]], anchor[group[near]] = near, xy[(pipes.start + pipes.end)[leads] - near]
    anchor[np.isnan(anchor[:, 0])] = 0.0 if missing.all() else xy[~missing].max(axis=0)
    roots = root[missing[root]]
    tree = grow_tree(
        count + 1,
        np.r_[pipes.start[inside], np.full(len(roots), count)],
        np.r_[pipes.end[inside], roots],
        count,
    )
    node = tree.node[1:]
    column = tree.above(np.ones(len(tree)))[1:] - 1
    row = np.cumsum(tree.parent[1:] != np.arange(len(node)))
    # Groups on one anchor stand below each other, from that anchor down.
    _, shared = np.unique(anchor[group[node]], axis=0, return_inverse=True)
    shared = shared.ravel()
    _, rank = np.unique(shared * (row.max() + 1) + row, return_inverse=True)
    first = np.full(shared.max() + 1, rank.max())
    np.minimum.at(first, shared, rank)
    placed = xy.copy()
    placed[node] = anchor[group[node]] + step * np.c_[column, first[shared] - rank - 1]
    return placed


def _paths(nodes: Nodes, pipes: Pipes, bends: Array) -> Paths:
    counts = np.bincount(bends[:, 0].astype(int), minlength=len(pipes)) + 2
    paths = Paths(np.zeros((counts.sum(), 3)), np.r_[0, np.cumsum(counts)])
    owner, rank = members(counts)
    paths.vertices[(rank > 0) & (rank < counts[owner] - 1), :2] = bends[:, 1:]
    paths.vertices[paths.first, :2], paths.vertices[paths.last, :2] = (
        nodes.xy[pipes.start],
        nodes.xy[pipes.end],
    )
    return paths.sloping(nodes.elevation[pipes.start], nodes.elevation[pipes.end])
