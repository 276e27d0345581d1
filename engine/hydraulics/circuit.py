"""The network as the solvers see it: links between nodes of unknown head, hung from a datum.

The datum is a node with head zero. Each source is a link from it that gains the source's level,
so tanks, pumps and hydrants need no cases of their own. A booster is a link ahead of its pipe.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, by_name
from ..catalog.entries import PLASTIC_HAZEN_WILLIAMS, PLASTIC_ROUGHNESS
from ..catalog.sources import Pump
from ..errors import IrrigationError
from ..language import tr
from ..network import NO_ZONE, Kind, Network, State, name_nodes, name_pipes
from .emitters import EmitterLaw
from .friction import Friction, PipeLoss, velocity_head


@dataclass(frozen=True)
class Links:
    """Columns of links. Head at the end = min(head at the start, setting) − loss."""

    start: Array
    end: Array
    law: PipeLoss
    gain: Array  # a source's level
    pump: Array  # index into the circuit's pumps; or -1
    one_way: Array
    flow_limit: Array
    setting: Array  # the head that a regulator holds; or infinity

    def take(self, rows: Array) -> Links:
        """These links only."""
        columns = {name: column[rows] for name, column in vars(self).items() if name != "law"}
        return Links(law=self.law.take(rows), **columns)


@dataclass(frozen=True)
class Circuit:
    """The whole system. Its first nodes and links are the network's nodes and pipes."""

    network: Network
    links: Links
    pumps: tuple[Pump, ...]
    node_count: int  # the last node is the datum
    usable: Array  # links that are not closed
    link_zone: Array
    sources: Array  # the network's source nodes, whose links come last
    boosted: Array  # the pipes with a booster, whose links come after the pipes

    def name_link(self, link: int) -> str:
        """Words that let the user find a link."""
        extra = link - len(self.network.pipes)
        if extra >= len(self.boosted):
            return self.network.name_node(self.sources[extra - len(self.boosted)])
        return self.network.name_pipe(link if extra < 0 else self.boosted[extra])

    def draw(self, zone: int) -> tuple[Array, Array, EmitterLaw]:
        """What runs in a zone: each node's fixed demand, the emitters' nodes, and their law."""
        nodes = self.network.nodes
        running = (nodes.zone == NO_ZONE) | (nodes.zone == zone)
        demand = np.zeros(self.node_count)
        rows = np.flatnonzero(running & (np.abs(nodes.demand) > 0) & ~nodes.is_source)
        demand[rows] = nodes.demand[rows]
        emitters = np.flatnonzero(running & nodes.is_emitter)
        return demand, emitters, EmitterLaw.of(nodes, emitters)


def velocity_heads(network: Network, friction: Friction) -> Array:
    """Each pipe's local loss coefficient: its fittings, devices, and its sprinkler's tee."""
    pipes = network.pipes
    local = np.fmax(pipes.minor_loss, 0.0)
    fitted = np.flatnonzero(pipes.device_loss > 0)
    local[fitted] += pipes.device_loss[fitted] / velocity_head(pipes.diameter[fitted])
    if friction.tee_loss:
        local += friction.tee_loss * (network.nodes.kind[pipes.end] == Kind.SPRINKLER)
    return local


def wall_figures(network: Network) -> tuple[Array, Array]:
    """Each pipe's Hazen-Williams C and roughness; those of smooth plastic where it has none."""
    pipes = network.pipes
    return (
        np.where(np.isnan(pipes.hazen_williams), PLASTIC_HAZEN_WILLIAMS, pipes.hazen_williams),
        np.where(np.isnan(pipes.roughness), PLASTIC_ROUGHNESS, pipes.roughness),
    )


def build_circuit(network: Network, friction: Friction) -> Circuit:
    """Translate a network whose pipes all have a size and whose sources all have a head."""
    nodes, pipes = network.nodes, network.pipes
    sources, boosted = np.flatnonzero(nodes.is_source), np.flatnonzero(pipes.booster)
    _require_complete(network, sources)
    count, extra = len(pipes), len(boosted) + len(sources)
    after_booster = len(nodes) + np.arange(len(boosted))
    datum = len(nodes) + len(boosted)

    def extended(column: Array, value: object) -> Array:
        return np.concatenate([column, np.full(extra, value, column.dtype)])

    law = friction.pipe_loss(
        pipes.length, pipes.diameter, *wall_figures(network), velocity_heads(network, friction)
    )
    regulated = np.flatnonzero(pipes.regulator > 0)
    links = Links(
        start=np.concatenate([pipes.start, pipes.start[boosted], np.full(len(sources), datum)]),
        end=np.concatenate([pipes.end, after_booster, sources]),
        law=law.mapped(lambda column: extended(column, 0)),
        gain=np.zeros(count + extra),
        pump=np.full(count + extra, -1, np.int32),
        one_way=extended((pipes.state == State.CHECK) | (pipes.regulator > 0), True),
        flow_limit=np.full(count + extra, np.inf),
        setting=np.full(count + extra, np.inf),
    )
    links.start[boosted] = after_booster
    links.setting[regulated] = nodes.elevation[pipes.start[regulated]] + pipes.regulator[regulated]
    pumps: list[Pump] = []
    for name, rows in by_name(pipes.booster[boosted]):
        links.pump[count + rows] = len(pumps)
        pumps.append(network.catalog.pumps[name])
    for link, node in enumerate(sources.tolist(), count + len(boosted)):
        links.gain[link] = nodes.elevation[node] + nodes.head[node]
        links.one_way[link] = nodes.kind[node] != Kind.TANK
        if nodes.kind[node] == Kind.PUMP:
            links.pump[link] = len(pumps)
            pumps.append(network.source_pump(node))
        elif nodes.kind[node] == Kind.HYDRANT and nodes.model[node]:
            hydrant = network.catalog.hydrants[nodes.model[node]]
            links.law.local[link] = hydrant.coefficient**-2
            links.flow_limit[link] = hydrant.flow_limit
    usable, zone = extended(pipes.state != State.CLOSED, True), extended(pipes.zone, NO_ZONE)
    usable[count : count + len(boosted)] = usable[boosted]
    zone[count : count + len(boosted)] = zone[boosted]
    return Circuit(network, links, tuple(pumps), datum + 1, usable, zone, sources, boosted)


def _require_complete(network: Network, sources: Array) -> None:
    headless = sources[np.isnan(network.nodes.head[sources])]
    if headless.size:
        raise IrrigationError(
            tr(
                "There is no head for {0}. Fill in head_m, give SOURCE_HEAD, or let 'Size pipes' "
                "choose it.",
                name_nodes(network.nodes, headless),
            )
        )
    unsized = np.flatnonzero(np.isnan(network.pipes.diameter))
    if unsized.size:
        raise IrrigationError(
            tr(
                "There is no diameter for {0}. Give it a product of the catalogue or a diam_mm, "
                "or run 'Size pipes' first.",
                name_pipes(network.pipes, unsized),
            )
        )
