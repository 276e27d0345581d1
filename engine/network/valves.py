"""Where a network's main ends and its zone valves stand."""

from __future__ import annotations

import itertools
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..tree import components
from .columns import NO_ZONE, Kind
from .model import Network


@dataclass(frozen=True)
class Valves:
    """The zone valves of a network, one for each pipe that leaves the main."""

    pipes: Array
    nodes: Array  # at which they stand
    numbers: Array


def reached_through(network: Network, is_open: Array) -> Array:
    """Marks the nodes that a source reaches through the marked pipes alone."""
    pipes = network.pipes
    part = components(len(network.nodes), pipes.start[is_open], pipes.end[is_open])
    return np.isin(part, part[network.nodes.is_source])


def on_the_main(network: Network) -> Array:
    """Marks the nodes that a source reaches without passing a valve."""
    return reached_through(network, network.pipes.zone == NO_ZONE)


def valve_pipes(network: Network) -> Array:
    """Marks the pipes at which a zone leaves the main, and so a valve stands."""
    pipes = network.pipes
    main = on_the_main(network)
    return (pipes.zone != NO_ZONE) & (main[pipes.start] | main[pipes.end])


def main_pipes(network: Network) -> Array:
    """Marks the pipes before the valves; none where there is no valve."""
    pipes = network.pipes
    return (pipes.zone == NO_ZONE) & on_the_main(network)[pipes.start] & valve_pipes(network).any()


def inline_regulators(network: Network) -> Array:
    """Marks the pipes with a regulator that is not a valve's setting."""
    return (network.pipes.regulator > 0) & ~valve_pipes(network)


def switched_nodes(network: Network) -> Array:
    """Marks the outlets and emitters that have a zone on a shared pipe, and so their own valve."""
    nodes, pipes = network.nodes, network.pipes
    zoned = pipes.zone != NO_ZONE
    own_pipes = np.zeros(len(nodes), bool)
    own_pipes[pipes.start[zoned]] = own_pipes[pipes.end[zoned]] = True
    return (nodes.zone != NO_ZONE) & ~own_pipes & (nodes.kind >= Kind.OUTLET)


def find_valves(network: Network) -> Valves:
    """Those that the layer does not number take the lowest free numbers, zone by zone."""
    pipes = network.pipes
    rows = np.flatnonzero(valve_pipes(network))
    rows = rows[np.argsort(pipes.zone[rows], kind="stable")]
    numbers = pipes.valve[rows].copy()
    taken = set(numbers.tolist())
    free = (number for number in itertools.count(1) if number not in taken)
    for rank in np.flatnonzero(numbers == NO_ZONE):
        numbers[rank] = next(free)
    start = pipes.start[rows]
    return Valves(rows, np.where(on_the_main(network)[start], start, pipes.end[rows]), numbers)
