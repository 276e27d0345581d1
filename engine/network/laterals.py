"""Which pipes are laterals."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..tree import Tree
from .columns import Kind, Role
from .model import Network


def lateral_pipes(network: Network, tree: Tree) -> Array:
    """Pipes with that role; where none is stated, the unbranched runs of emitters at the ends."""
    forks = tree.below((np.bincount(tree.parent[1:], minlength=len(tree)) > 1).astype(int))
    dripping = np.r_[False, network.pipes.is_dripline[tree.link[1:]]]
    outlets = tree.below(((network.nodes.kind >= Kind.OUTLET)[tree.node] | dripping).astype(int))
    lateral, rows = network.pipes.role == Role.LATERAL, tree.link[1:]
    lateral[rows] |= (network.pipes.role[rows] == Role.UNSTATED) & ((forks == 0) & (outlets > 0))[
        1:
    ]
    return lateral
