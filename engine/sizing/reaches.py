"""The network as a tree of reaches: whole pipes, or the parts of long and humped ones."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Array, firsts, members
from ..network import Network
from ..network.laterals import lateral_pipes
from ..tree import Tree, grow_tree

SHORT_PIPE = 100.0  # [m]; a longer one may change its size along the way
_SHORTEST_PART = 24.0
_MOST_PARTS = 16


@dataclass(frozen=True)
class Reaches:
    """Arrays by position in the tree. Position 0 is the source; any other is a reach's far end."""

    tree: Tree
    pipe: Array
    begin: Array  # shares of the pipe's length
    finish: Array
    length: Array
    node: Array  # the network's node at the far end; or -1 within a pipe
    ground: Array  # level at the far end
    deepest: Array  # the lowest ground along the reach
    tied: Array  # it starts at a summit, which is no place to change size
    lateral: Array

    def __len__(self) -> int:
        return len(self.tree)

    def at_nodes(self, values: Array, elsewhere: float) -> Array:
        """Node values by position."""
        return np.where(self.node >= 0, values[self.node], elsewhere)

    def of_pipes(self, marks: Array) -> Array:
        """Marks the reaches of the marked pipes."""
        return marks[self.pipe] & (self.pipe >= 0)

    def at_starts(self, values: Array, elsewhere: Any) -> Array:
        """Pipe values for the reach that starts each pipe."""
        return np.where((self.begin == 0) & (self.pipe >= 0), values[self.pipe], elsewhere)


def cut_into_reaches(network: Network, least_head: Array, divide_long: bool) -> Reaches:
    """Cut pipes at the summits that rise above the head their far end needs anyway."""
    pipes, whole = network.pipes, network.tree("Sizing")
    needed = highest_below(whole, least_head[whole.node])
    rows = whole.link[1:]
    backward = np.zeros(len(pipes), bool)
    backward[rows] = pipes.end[rows] != whole.node[1:]
    if backward.any():
        raise ValueError("the pipes of a tree must be drawn downstream")
    long = (pipes.length[rows] > SHORT_PIPE) & ~pipes.fixed[rows] & divide_long
    parts = np.where(long, np.minimum(pipes.length[rows] // _SHORTEST_PART, _MOST_PARTS), 1).astype(
        int
    )
    owner, rank = members(parts)
    summit_owner, summit_share = _summits(network, rows, needed[1:])
    finish = np.r_[(rank + 1) / parts[owner], summit_share]
    at_summit = np.arange(len(finish)) >= len(owner)
    owner = np.r_[owner, summit_owner]
    order = np.lexsort((finish, owner))
    owner, finish, at_summit = owner[order], finish[order], at_summit[order]
    first, last = firsts(owner), np.roll(firsts(owner), -1)
    begin, pipe = np.where(first, 0.0, np.roll(finish, 1)), rows[owner]
    # Cutting keeps the depth-first order, so reach i simply ends at position i + 1.
    ends = np.r_[0, np.flatnonzero(last) + 1]
    above = np.where(first, ends[whole.parent[owner + 1]], np.arange(len(owner)))
    tree = grow_tree(len(owner) + 1, above, np.arange(1, len(owner) + 1), 0)
    paths = pipes.paths.pieces(pipe, begin, finish)
    columns = (
        np.r_[-1, pipe],
        np.r_[0.0, begin],
        np.r_[1.0, finish],
        np.r_[0.0, pipes.length[pipe] * (finish - begin)],
        np.r_[whole.node[0], np.where(last, pipes.end[pipe], -1)],
        np.r_[network.nodes.elevation[whole.node[0]], paths.vertices[paths.last, 2]],
        np.r_[np.inf, np.minimum.reduceat(paths.vertices[:, 2], paths.first)],
        np.r_[False, ~first & np.roll(at_summit, 1)],
        np.r_[False, lateral_pipes(network, whole)[pipe]],
    )
    return Reaches(tree, *(column[tree.node] for column in columns))


def highest_below(tree: Tree, values: Array) -> Array:
    """The greatest value in each subtree."""
    highest, parent = values.tolist(), tree.parent.tolist()
    for position in range(len(tree) - 1, 0, -1):
        highest[parent[position]] = max(highest[parent[position]], highest[position])
    return np.array(highest)


def _summits(network: Network, rows: Array, needed: Array) -> tuple[Array, Array]:
    """The corners of the upper hull of each pipe's profile: index into the rows, and share."""
    paths = network.pipes.paths.take(rows)
    owner, share, height = paths.owners(), paths.shares(), paths.vertices[:, 2]
    inner = (share > 1e-6) & (share < 1 - 1e-6)
    kept = np.flatnonzero(~inner | (height > needed[owner]))
    while len(kept) > 2:
        before, here, after = kept[:-2], kept[1:-1], kept[2:]
        part = (share[here] - share[before]) / np.maximum(share[after] - share[before], 1e-12)
        sunk = inner[here] & (
            height[here] <= height[before] + part * (height[after] - height[before]) + 1e-9
        )
        if not sunk.any():
            break
        kept = kept[np.r_[True, ~sunk, True]]
    kept = kept[inner[kept]]
    return owner[kept], share[kept]
