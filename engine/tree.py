"""A rooted tree in depth-first order, where sums over paths and subtrees are cumulative sums."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from .arrays import Array


@dataclass(frozen=True)
class Tree:
    """The nodes that a root reaches. Every array is indexed by position in depth-first order."""

    node: Array  # the graph's node at each position; the root comes first
    parent: Array  # position of the parent; the root is its own
    link: Array  # the graph's link to the parent; -1 at the root
    stop: Array  # the subtree at position i is the positions from i up to stop[i]

    def __len__(self) -> int:
        return len(self.node)

    def below(self, values: Array) -> Array:
        """Sum values over each subtree."""
        running = np.concatenate([np.zeros(1, values.dtype), np.cumsum(values)])
        return running[self.stop] - running[:-1]

    def above(self, values: Array) -> Array:
        """Sum values over each path from the root, both ends included."""
        leaving = np.bincount(self.stop, values, len(self) + 1)[:-1]
        return np.cumsum(values - leaving)

    def branch_starts(self) -> Array:
        """Mark the nodes that hold less than half of their parent's subtree.

        Cutting above them leaves unbranched paths, and no node lies more than log2(n) cuts deep.
        """
        size = self.stop - np.arange(len(self))
        return 2 * size < size[self.parent]


def grow_tree(
    count: int, start: Array, end: Array, root: int, one_way: Array | None = None
) -> Tree:
    """Span the nodes that links reach from the root. A one-way link leads only to its end."""
    two_way = slice(None) if one_way is None else ~one_way
    tails = np.concatenate([start, end[two_way]], dtype=np.int32)
    heads = np.concatenate([end, start[two_way]], dtype=np.int32)
    # Transposing sorts the links by tail in one pass, without the usual search for duplicates.
    by_tail = sparse.csc_matrix(
        (heads, tails, np.arange(len(tails) + 1, dtype=np.int32)), shape=(count, len(tails))
    ).tocsr()
    graph = sparse.csr_matrix(
        (np.ones(len(tails)), by_tail.data, by_tail.indptr), shape=(count, count)
    )
    found, before = csgraph.depth_first_order(graph, root)
    node = found.astype(np.intp)
    before[root] = root
    position = np.zeros(count, np.intp)
    position[node] = np.arange(len(node))
    link = np.full(count, -1)
    backward = before[start] == end
    if one_way is not None:
        backward &= ~one_way
    for child, leads in ((start, backward), (end, before[end] == start)):
        chosen = np.flatnonzero(leads)
        link[child[chosen]] = chosen
    link[root] = -1
    parent = position[before[node]]
    return Tree(node, parent, link[node], _last_descendants(parent) + 1)


def _last_descendants(parent: Array) -> Array:
    last = np.arange(len(parent))
    last[parent] = np.arange(len(parent))
    # All nodes of an unbranched run share their answer, so only the runs' ends are followed.
    ends = np.flatnonzero(last != np.arange(1, len(parent) + 1))
    onward = np.searchsorted(ends, last[ends])
    while not np.array_equal(further := onward[onward], onward):
        onward = further
    return np.repeat(ends[onward], np.diff(ends, prepend=-1))


def components(count: int, start: Array, end: Array) -> Array:
    """Label the nodes so that linked ones share a label."""
    graph = sparse.csr_matrix((np.ones(len(start)), (start, end)), shape=(count, count))
    return csgraph.connected_components(graph, directed=False)[1]
