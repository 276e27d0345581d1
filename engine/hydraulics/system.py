"""The part of a circuit that runs in one zone, numbered for the solvers."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..network import NO_ZONE
from ..tree import Tree, grow_tree
from .circuit import Circuit, Links
from .emitters import EmitterLaw


@dataclass(frozen=True)
class System:
    """Nodes in the depth-first order of a spanning tree, with the datum as node 0.

    Link i − 1 joins node i to its parent; the links that close loops come after those.
    """

    circuit: Circuit
    tree: Tree
    links: Links
    link_origin: Array  # the circuit's number for each link
    demand: Array
    emitter_nodes: Array
    emitters: EmitterLaw
    pumped: tuple[tuple[int, Array], ...]  # each pump in use, with its links

    @property
    def is_tree(self) -> bool:
        return len(self.link_origin) == len(self.tree) - 1

    def loss(self, flow: Array) -> tuple[Array, Array]:
        """Each link's head loss at its flow, and the derivative."""
        loss, gradient = self.links.law(flow)
        loss -= self.links.gain
        for number, rows in self.pumped:
            pump = self.circuit.pumps[number]
            step = 1e-7 * pump.runout
            head = pump.head(flow[rows])
            loss[rows] -= head
            # A level curve between two tanks would call for a flow beyond all rounding.
            least = 1e-3 * np.abs(head) / pump.runout
            gradient[rows] += np.maximum((head - pump.head(flow[rows] + step)) / step, least)
        return loss, gradient

    def highest_gain(self) -> Array:
        """The most head that each link can add."""
        gain = self.links.gain.copy()
        for number, rows in self.pumped:
            gain[rows] += self.circuit.pumps[number].highest_head
        return gain

    def downward(self) -> Array:
        """For each link of the tree, 1 if it is drawn away from the datum and −1 if toward it."""
        count = len(self.tree)
        return np.where(self.links.end[: count - 1] == np.arange(1, count), 1.0, -1.0)


def running_system(circuit: Circuit, zone: int) -> System:
    """What water can reach while one zone runs."""
    links = circuit.links
    rows = np.flatnonzero(
        circuit.usable & ((circuit.link_zone == NO_ZONE) | (circuit.link_zone == zone))
    )
    start, end = links.start[rows], links.end[rows]
    demand, emitters, law = circuit.draw(zone)
    # Water that enters at a node may flow back into a tank, but the datum is still the root.
    one_way = links.one_way[rows] | (start == circuit.node_count - 1)
    if (demand < 0).any():
        one_way &= ~_fed_by_inflow(circuit.node_count, start, end, one_way, demand)[start]
    tree = grow_tree(circuit.node_count, start, end, circuit.node_count - 1, one_way)
    position = np.full(circuit.node_count, -1)
    position[tree.node] = np.arange(len(tree))
    closing = (position[start] >= 0) & (position[end] >= 0)
    closing[tree.link[1:]] = False
    origin = rows[np.concatenate([tree.link[1:], np.flatnonzero(closing)])]
    chosen = links.take(origin)
    chosen = dataclasses.replace(chosen, start=position[chosen.start], end=position[chosen.end])
    emitter_nodes = position[emitters]
    if (emitter_nodes < 0).any():
        law, emitter_nodes = law.take(emitter_nodes >= 0), emitter_nodes[emitter_nodes >= 0]
    with_pump = np.flatnonzero(chosen.pump >= 0)
    pumped = tuple(
        (int(number), with_pump[chosen.pump[with_pump] == number])
        for number in np.unique(chosen.pump[with_pump])
    )
    return System(circuit, tree, chosen, origin, demand[tree.node], emitter_nodes, law, pumped)


def _fed_by_inflow(count: int, start: Array, end: Array, one_way: Array, demand: Array) -> Array:
    """Marks the nodes that a negative demand reaches, which may have no other supply."""
    inflows = np.flatnonzero(demand < 0)
    tree = grow_tree(
        count + 1,
        np.r_[start, np.full(len(inflows), count)],
        np.r_[end, inflows],
        count,
        np.r_[one_way, np.ones(len(inflows), bool)],
    )
    return np.isin(np.arange(count), tree.node)
