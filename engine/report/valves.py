"""The valves' names on a map."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Array
from ..assessment.blocks import Block
from ..language import tr
from ..network import NO_ZONE, Network
from ..network.valves import find_valves
from ..tree import components


def valve_name(number: int | None) -> str:
    return "" if number is None else tr("V{0}", number)


def valve_of(network: Network, pipe: int) -> str:
    """The name of the valve that a pipe says it belongs to."""
    number = int(network.pipes.valve[pipe])
    return valve_name(None if number == NO_ZONE else number)


def block_name(block: Block) -> str:
    """Its valve and its zone, a line each; nothing for a system that is all one block."""
    zone = "" if block.zone is None else tr("Zone {0}", block.zone)
    return "\n".join(filter(None, (valve_name(block.valve), zone)))


def valve_clusters(network: Network, reach: float) -> list[tuple[Array, str]]:
    """A place and one label for each group of valves that stand within reach [m] of another."""
    valves = find_valves(network)
    xy = network.nodes.xy[valves.nodes]
    if not len(xy):
        return []
    cluster = components(len(xy), *cKDTree(xy).query_pairs(reach, output_type="ndarray").T)
    return [
        (
            xy[cluster == each].mean(axis=0),
            ", ".join(map(valve_name, np.unique(valves.numbers[cluster == each]).tolist())),
        )
        for each in range(cluster.max() + 1)
    ]
