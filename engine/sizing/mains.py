"""The main of a network in blocks, sized for every zone with the valves as its outlets."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from ..catalog.choosing import choose_zone_valves
from ..hydraulics import Friction
from ..network import NO_ZONE, Kind, Network, Nodes, Paths, Pipes, Role
from ..network.assembly import named
from ..progress import Progress, stage
from .band import Band
from .options import SizingOptions
from .posing import first_estimate, pose
from .size import Sizing, size_task
from .source_head import with_cheaper_class
from .task import Task
from .valves import Valves, first_pipes, shared_settings

# A link that loses no head worth counting, at any flow.
IDEAL_PIPE = {
    "fixed": True,
    "product": "",
    "diameter": 3.0,
    "hazen_williams": 150.0,
    "roughness": 0.0,
    "rating": np.nan,
    "price": 0.0,
}
_LINK_LENGTH = 1e-3  # [m] from the main to a valve's outlet


@dataclass(frozen=True)
class Supply:
    """The head [m] at each valve while its zone runs. A free source head counts as zero."""

    cheapest: Array  # through the smallest main that the flows allow
    best: Array  # through the largest
    cheapest_cost: float

    def affordable(self, need: Array) -> Array:
        """The head that a block may count on: what the main must work for is shared evenly."""
        return np.maximum(self.cheapest, (need + self.best) / 2)


@dataclass(frozen=True)
class Main:
    """`network` has the given nodes, the mains, and an outlet in place of each block."""

    network: Network
    outlets: Array  # nodes, by block
    flow_limit: float  # [m³/s] of a hydrant, which `network` lacks: its outlets cannot draw less
    options: SizingOptions
    friction: Friction

    @classmethod
    def of(
        cls, network: Network, valves: Valves, options: SizingOptions, friction: Friction
    ) -> Main:
        """Each valve's outlet takes the place of its block's first node."""
        nodes = network.nodes
        pipes = network.pipes
        first = first_pipes(network)
        start = pipes.start[first]
        outlets = pipes.end[first]
        bare = Nodes.create(len(nodes), xy=nodes.xy, ids=nodes.ids, elevation=nodes.elevation)
        bare = bare.updated(
            outlets, kind=Kind.OUTLET, zone=valves.zone, xy=nodes.xy[start], elevation=valves.ground
        )
        beyond = valves.block_of_nodes(network) >= 0
        places = np.c_[nodes.xy[start], valves.ground]
        links = Pipes.create(
            len(valves),
            paths=Paths.straight(places, places + np.array([_LINK_LENGTH, 0, 0])),
            ids=pipes.ids[first],
            start=start,
            end=outlets,
            zone=valves.zone,
            valve=valves.number,
            role=Role.MANIFOLD,
            length=_LINK_LENGTH,
            **IDEAL_PIPE,
        )
        if network.outfit:  # the main must bring what each valve loses wide open, too
            flows = pipes.device_flow[first]
            resistance = choose_zone_valves(network.catalog, flows).resistance
            links = links.replace(device_loss=resistance, device_flow=flows)
        main = network.replace(
            nodes=nodes.joined(bare).take(np.arange(len(nodes)) + len(nodes) * beyond),
            pipes=pipes.take(np.flatnonzero(pipes.valve == NO_ZONE)).joined(links),
        )
        if nodes.kind[0] != Kind.HYDRANT or not nodes.model[0]:
            return cls(main, outlets, np.inf, options, friction)
        hydrant = network.catalog.hydrants[nodes.model[0]]
        unlimited = {nodes.model[0]: replace(hydrant, flow_limit=np.inf)}
        main = main.replace(catalog=replace(network.catalog, hydrants=unlimited))
        return cls(main, outlets, hydrant.flow_limit, options, friction)

    def task(self, flows: Array, pressures: Array, preferred: frozenset[str] | None = None) -> Task:
        """To bring each valve a flow [m³/s] at a pressure [m]."""
        nodes = self.network.nodes.updated(self.outlets, demand=flows)
        low = np.full(len(nodes), -np.inf)
        low[self.outlets] = pressures
        band = Band(low, np.maximum(low, 0.0), np.full(len(nodes), np.inf))
        network = self.network.replace(nodes=nodes)
        return Task(network, self.options, self.friction, band, True, preferred)

    def supply(self, flows: Array, pressures: Array) -> Supply:
        """What valves that draw these flows [m³/s], and need these pressures [m], could get."""
        task = self.task(flows, pressures)
        problem = pose(task, first_estimate(task)).problem
        heads = np.full((2, len(self.network.nodes)), np.nan)
        for row, size in zip(heads, (problem.smallest(), problem.largest())):
            for load in problem.loads:
                node = task.reaches.node[load.positions]
                row[node[node >= 0]] = problem.heads(load, size)[node >= 0]
        return Supply(heads[0, self.outlets], heads[1, self.outlets], problem.cheapest_cost())

    def sized(
        self,
        flows: Array,
        pressures: Array,
        preferred: frozenset[str] | None,
        most_settings: int,
        progress: Progress,
        draft: bool,
    ) -> Sizing:
        """With regulators only where no class stands the pressure, at so many settings at most."""
        task = self.task(flows, pressures, preferred)
        sizing = size_task(task, stage(progress, 0.0, 0.4), draft)
        if task.head_is_free and self.options.sizing != "velocity":
            sizing = with_cheaper_class(task, sizing, stage(progress, 0.4, 0.8), draft)
        sized = sizing.solution.network
        added = np.flatnonzero((sized.pipes.regulator > 0) & ~sized.pipes.fixed)
        own = sized.pipes.regulator[added]
        if len(np.unique(own)) <= most_settings:
            return sizing
        # A higher setting still feeds what lies beyond, and may only call for a stronger class.
        settings = shared_settings((own, own), (own, own + np.inf), most_settings)
        nodes = sized.nodes.updated(0, head=self.network.nodes.head[0])
        shared = sized.replace(nodes=nodes, pipes=sized.pipes.updated(added, regulator=settings))
        again = replace(self, network=shared, options=replace(self.options, regulators="none"))
        return size_task(again.task(flows, pressures, preferred), stage(progress, 0.8, 1.0), draft)

    def joined(self, main: Network, blocks: Network) -> Network:
        """The sized main with the sized blocks. Both begin with the given nodes."""
        given = len(self.network.nodes)
        cuts = len(main.nodes) - given
        mains = main.pipes.take(np.flatnonzero(main.pipes.valve == NO_ZONE))
        pipes = blocks.pipes.take(np.flatnonzero(blocks.pipes.valve != NO_ZONE))
        pipes = pipes.replace(
            start=pipes.start + cuts * (pipes.start >= given),
            end=pipes.end + cuts * (pipes.end >= given),
        )
        rows = np.arange(len(blocks.nodes) + cuts)
        rows[pipes.end] = len(main.nodes) + pipes.end - cuts * (pipes.end >= given)
        nodes = main.nodes.joined(blocks.nodes).take(rows)
        whole = blocks.replace(nodes=nodes, pipes=mains.joined(pipes))
        return named(whole) if len(nodes) > given else whole
