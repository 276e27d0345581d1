"""The network: nodes, pipes and the catalogue that their names refer to."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Array
from ..catalog import Catalog
from ..catalog.sources import Pump
from ..errors import IrrigationError, place, some
from ..language import tr
from ..tree import Tree, grow_tree
from .columns import NO_ZONE, Kind, Nodes, Pipes, State
from .outfit import Outfit


@dataclass(frozen=True)
class Network:
    """An irrigation system in metres. Steps of the design return a new one."""

    nodes: Nodes
    pipes: Pipes
    catalog: Catalog
    notes: tuple[str, ...] = ()  # warnings for the user, gathered along the way
    # How the file that it was read from asks to be solved; arguments of `solve` go first.
    friction: str = "hazen-williams"
    water_temperature: float = 20.0
    is_level_assumed: bool = False  # it was laid out without a DEM, and has had none since
    outfit: Outfit | None = None  # without one, valves and regulators are ideal
    as_epanet: bool | None = None  # as in `Friction`

    @property
    def node_ids(self) -> list[str]:
        """The nodes' names, in the order of every array of node results."""
        return self.nodes.ids.tolist()

    @property
    def pipe_ids(self) -> list[str]:
        """The pipes' names, in the order of every array of pipe results."""
        return self.pipes.ids.tolist()

    def replace(self, **changes: Any) -> Network:
        """With these parts exchanged."""
        return dataclasses.replace(self, **changes)

    def noted(self, *notes: str) -> Network:
        """With more warnings."""
        return self.replace(notes=tuple(dict.fromkeys(self.notes + notes)))

    def moved(self, transform: Callable[[Array], Array]) -> Network:
        """With x and y passed through a function. Lengths stay as they are."""
        nodes = self.nodes.replace(xy=transform(self.nodes.xy))
        return self.replace(
            nodes=nodes, pipes=self.pipes.replace(paths=self.pipes.paths.moved(transform))
        )

    def zones(self) -> list[int]:
        """The zones that run one at a time; [NO_ZONE] if everything runs at once."""
        stated = np.concatenate([self.nodes.zone, self.pipes.zone])
        return np.unique(stated[stated != NO_ZONE]).tolist() or [NO_ZONE]

    def clean_losses(self) -> Array:
        """The pipes' `device_loss` while the filters are clean."""
        dirt = self.outfit.dirt if self.outfit else 0.0
        return self.pipes.device_loss - dirt * self.pipes.headworks

    def name_node(self, node: Any) -> str:
        """Words that let the user find a node."""
        return name_nodes(self.nodes, [node])

    def name_pipe(self, pipe: Any) -> str:
        """Words that let the user find a pipe."""
        return name_pipes(self.pipes, [pipe])

    def with_source_head(self, head: float | None) -> Network:
        """With the head of the lone tank or hydrant set, if one is given."""
        if head is None:
            return self
        sources = np.flatnonzero(self.nodes.is_source)
        if len(sources) != 1 or self.nodes.kind[sources[0]] == Kind.PUMP:
            raise IrrigationError(
                tr(
                    "SOURCE_HEAD sets the head of a lone tank or hydrant, but this network is "
                    "fed by {0}. Leave SOURCE_HEAD empty and use head_m.",
                    name_nodes(self.nodes, sources),
                )
            )
        if not np.isfinite(head):
            raise IrrigationError(tr("SOURCE_HEAD is {0}. Give a number of metres.", head))
        return self.replace(nodes=self.nodes.updated(sources, head=head))

    def source_pump(self, node: int) -> Pump:
        """A source's pump, with the head that is left after its well's drawdown."""
        return self.catalog.pumps[self.nodes.model[node]].drawn_down(self.nodes.drawdown[node])

    def is_tree(self) -> bool:
        """One source, and no loops. A network is always connected."""
        return self.nodes.is_source.sum() == 1 and len(self.pipes) == len(self.nodes) - 1

    def tree(self, task: str) -> Tree:
        """The open pipes as a tree from the lone source, for a task that needs one."""
        sources = np.flatnonzero(self.nodes.is_source)
        if len(sources) != 1:
            raise IrrigationError(
                tr(
                    "{0} needs one source, but this network has {1}. Treat the part that each "
                    "source feeds on its own.",
                    task,
                    name_nodes(self.nodes, sources),
                )
            )
        rows = np.flatnonzero(self.pipes.state != State.CLOSED)
        start, end = self.pipes.start[rows], self.pipes.end[rows]
        tree = grow_tree(len(self.nodes), start, end, sources[0])
        spare = np.isin(start, tree.node)
        spare[tree.link[1:]] = False
        if spare.any():
            raise IrrigationError(
                tr(
                    "{0} needs a branched network, but there is a loop through {1}. Set one pipe "
                    "of each loop to closed.",
                    task,
                    name_pipes(self.pipes, rows[spare]),
                )
            )
        return dataclasses.replace(tree, link=np.r_[-1, rows[tree.link[1:]]])


def name_nodes(nodes: Nodes, rows: Any) -> str:
    """The first few of these nodes, each with its kind, name and position."""
    names = [
        tr(
            "{0} {1} at {2}",
            Kind(nodes.kind[row]).name.lower(),
            nodes.ids[row],
            place(nodes.xy[row]),
        )
        for row in rows[:3]
    ]
    return some(names + [""] * (len(rows) - 3), 3).replace("  ", " ")


def name_pipes(pipes: Pipes, rows: Any) -> str:
    """The first few of these pipes, each with its name and position."""
    names = [
        tr("pipe {0} from {1}", pipes.ids[row], place(pipes.paths[row][0])) for row in rows[:3]
    ]
    return some(names + [""] * (len(rows) - 3), 3).replace("  ", " ")
