"""The linear step of Newton's method: head changes that balance the flows at every node."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.linalg.lapack import dptsv
from scipy.sparse.linalg import splu

from ..arrays import Array
from .system import System


@dataclass(frozen=True)
class _Level:
    """Unbranched paths that hang equally deep, laid end to end as one tridiagonal system."""

    rows: slice  # within the nodes sorted by level
    tops: Array  # the first node of each path, within the level
    lengths: Array
    hooks: Array  # the node that each path hangs from, among the sorted nodes
    top_links: Array


class TreeStep:
    """Eliminates a tree from its leaves, with one LAPACK call for each depth of branching."""

    def __init__(self, system: System) -> None:
        tree = system.tree
        # A regulator makes the matrix unsymmetric, which is harmless at the top of a path.
        top = tree.branch_starts() | (tree.parent == 0)
        top[1:] |= np.isfinite(system.links.setting)
        top[0] = False
        depth = np.rint(tree.above(top)).astype(np.int16)
        self._order = np.argsort(depth, kind="stable")
        self._link = np.maximum(self._order - 1, 0)
        rank = np.empty(len(tree), np.intp)
        rank[self._order] = np.arange(len(tree))
        bounds = np.cumsum(np.bincount(depth))
        self._levels = []
        for begin, stop in zip(bounds[:-1], bounds[1:]):
            tops = np.flatnonzero(top[self._order[begin:stop]])
            nodes = self._order[begin + tops]
            lengths = np.diff(np.r_[tops, stop - begin])
            self._levels.append(
                _Level(slice(begin, stop), tops, lengths, rank[tree.parent[nodes]], nodes - 1)
            )

    def __call__(self, conductance: Array, held: Array, leakage: Array, surplus: Array) -> Array:
        """Head changes, given links' conductance, regulators that hold, and nodes' own terms."""
        own = conductance[self._link]
        leakage, surplus = leakage[self._order], surplus[self._order]
        solved = []
        for level in reversed(self._levels):
            upward = own[level.rows]
            coupling = -upward
            coupling[level.tops] = 0
            diagonal = leakage[level.rows] + upward
            diagonal[:-1] -= coupling[1:]
            sides = np.stack([surplus[level.rows], leakage[level.rows]]).T
            if len(diagonal) > 1:
                *_, answer, failed = dptsv(diagonal, coupling[1:], sides, True, True, True)
                if failed:
                    raise np.linalg.LinAlgError
            else:
                answer = sides / diagonal
            # Column 0: the change under a still hook. Column 1: how far it lags behind the hook.
            follows = ~held[level.top_links]
            joint, size = upward[level.tops], level.rows.start
            surplus[:size] += np.bincount(level.hooks, joint * answer[level.tops, 0], size)
            leakage[:size] += np.bincount(
                level.hooks, joint * answer[level.tops, 1] * follows, size
            )
            solved.append((level, answer, follows))
        change = np.zeros(len(own))
        for level, answer, follows in reversed(solved):
            hook = np.repeat(change[level.hooks] * follows, level.lengths)
            change[level.rows] = answer[:, 0] + hook * (1 - answer[:, 1])
        unsorted = np.empty(len(change))
        unsorted[self._order] = change
        return unsorted


class MeshStep:
    """A sparse factorisation, for loops and several sources."""

    def __init__(self, system: System) -> None:
        start, end, self._count = system.links.start, system.links.end, len(system.tree)
        nodes = np.arange(self._count)
        self._rows = np.concatenate([start, end, start, end, nodes])
        self._columns = np.concatenate([start, start, end, end, nodes])

    def __call__(self, conductance: Array, held: Array, leakage: Array, surplus: Array) -> Array:
        """The same as a `TreeStep`."""
        # A trace of the coupling stays, so that a ring of regulators cannot make it singular.
        upstream = conductance * np.where(held, 1e-9, 1.0)
        values = np.concatenate([upstream, -upstream, -conductance, conductance, leakage])
        matrix = sparse.csc_matrix((values, (self._rows, self._columns)), shape=(self._count,) * 2)
        try:
            factors = splu(matrix[1:, 1:], "MMD_AT_PLUS_A", options={"SymmetricMode": True})
        except RuntimeError as error:
            raise np.linalg.LinAlgError from error
        return np.r_[0.0, factors.solve(surplus[1:])]
