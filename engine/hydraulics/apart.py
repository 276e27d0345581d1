"""Laterals cut loose from their network."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..network import NO_ZONE, Kind, Network, Nodes


def set_apart(network: Network, laterals: list[Array]) -> Network:
    """The laterals alone, each on a tank of its own, so that one solve serves them all."""
    if not laterals:
        return network
    rows = np.concatenate(laterals)
    first = np.cumsum([0] + [len(pipes) for pipes in laterals[:-1]])
    pipes, nodes = network.pipes.take(rows), network.nodes
    # The inlet is the end of the first pipe that the rest of the network shares.
    inside = np.bincount(np.r_[pipes.start, pipes.end], minlength=len(nodes))
    outside = (
        np.bincount(np.r_[network.pipes.start, network.pipes.end], minlength=len(nodes))
        - inside
        + nodes.is_source
    )
    backward = np.zeros(len(rows), bool)
    backward[first] = (outside[pipes.end[first]] > 0) & (outside[pipes.start[first]] == 0)
    pipes = pipes.reversed(backward)
    inlets = pipes.start[first]
    pipes = pipes.updated(
        first, start=len(nodes) + np.arange(len(first)), regulator=np.nan, booster=""
    )
    tanks = Nodes.create(
        len(first), xy=nodes.xy[inlets], elevation=nodes.elevation[inlets], kind=Kind.TANK
    )
    nodes = nodes.updated(nodes.is_source, kind=Kind.JUNCTION).joined(tanks)
    everything = slice(None)
    return network.replace(
        nodes=nodes.updated(everything, zone=NO_ZONE), pipes=pipes.updated(everything, zone=NO_ZONE)
    )
