"""The parts of a network beyond its main: blocks, and the ends of manifolds and driplines."""

from __future__ import annotations

import numpy as np

from ...arrays import Array
from ...network import Kind, Network
from ...network.valves import on_the_main
from ...tree import components


def block_of_pipes(network: Network) -> Array:
    """A label that the pipes behind one valve share; all before the valves share another."""
    pipes = network.pipes
    before = on_the_main(network)
    inner = before[pipes.start] == before[pipes.end]
    part = components(len(before), pipes.start[inner], pipes.end[inner])
    return part[np.where(before[pipes.end], pipes.start, pipes.end)]


def loose_ends(network: Network, among: Array) -> tuple[Array, Array]:
    """The nodes that just one of the marked pipes touches, but for sources; and those pipes."""
    pipes = network.pipes
    rows = np.tile(np.flatnonzero(among), 2)
    ends = np.r_[pipes.end[among], pipes.start[among]]
    is_loose = (np.bincount(ends)[ends] == 1) & ~network.nodes.is_source[ends]
    return ends[is_loose], rows[is_loose]


def line_ends(network: Network) -> tuple[Array, Array]:
    """The nodes at which driplines, and pipes with drippers on them, end; and those pipes."""
    ends, rows = loose_ends(network, np.ones(len(network.pipes), bool))
    drips = network.pipes.is_dripline[rows] | (network.nodes.kind[ends] == Kind.DRIPPER)
    return ends[drips], rows[drips]
