"""Cut a tree into few connected pieces of similar weight, by dynamic programming."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, least_of_each
from ..tree import Tree

_BUCKETS = 64
_UNEVENNESS = 1.5  # what a nearly empty piece costs beyond a full one, which costs 1


@dataclass(frozen=True)
class _States:
    """Ways to cut a subtree: the weight of the piece still open at its top, and the cost."""

    weight: Array
    cost: Array


def partition(tree: Tree, weight: Array, cut_cost: Array, capacity: float) -> Array:
    """For each position, the top of its piece. A link with an infinite cost is never cut."""
    atom = _tops(tree, np.isfinite(cut_cost))
    own = np.bincount(atom, weight, len(tree))
    capacity = max(capacity, own.max()) * (1 + 1e-9)
    tops = np.unique(atom).tolist()
    states = {top: _States(own[top : top + 1], np.zeros(1)) for top in tops}
    merges = []
    for top in tops[:0:-1]:
        child, above = states.pop(top), int(atom[tree.parent[top]])
        closed = child.cost + (child.weight > 0) * (
            1 + _UNEVENNESS * (1 - child.weight / capacity) ** 2
        )
        best = int(np.argmin(closed))
        # The child's piece either goes on upward, or ends here. Nothing joins the root.
        weights = np.r_[0.0, child.weight if above else []]
        costs = np.r_[closed[best] + cut_cost[top], child.cost if above else []]
        total = (states[above].weight[:, None] + weights).ravel()
        cost = (states[above].cost[:, None] + costs).ravel()
        fits = np.flatnonzero(total <= capacity)
        kept = fits[
            least_of_each(
                np.ceil(total[fits] / capacity * _BUCKETS), (cost + total / capacity)[fits]
            )
        ]
        states[above] = _States(total[kept], cost[kept])
        merges.append((top, above, best, *np.divmod(kept, len(weights))))
    cut, chosen = np.zeros(len(tree), bool), {0: 0}
    for top, above, best, before, taken in reversed(merges):
        option = taken[chosen[above]]
        chosen[above], chosen[top] = before[chosen[above]], option - 1 if option else best
        cut[top] = option == 0
    return _tops(tree, cut)


def _tops(tree: Tree, cut: Array) -> Array:
    top = np.where(cut, np.arange(len(tree)), tree.parent)
    while not np.array_equal(top[top], top):
        top = top[top]
    return top
