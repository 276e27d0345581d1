"""Which product each reach would be made of at each size, and what it would cost and lose."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..catalog.equipment import PipeProduct
from ..errors import IrrigationError
from ..hydraulics.circuit import wall_figures
from ..hydraulics.friction import Friction, PipeLoss, bore_area
from ..language import tr
from ..network import Kind, Network, name_pipes
from .reaches import Reaches


@dataclass(frozen=True)
class Choices:
    """Tables of [reach, size], with sizes rising. A fixed pipe has one choice, its own figures."""

    product: Array  # index into the products; -1 for a fixed pipe
    allowed: Array
    cost: Array
    law: PipeLoss


class Shelf:
    """The products on offer, by size and class."""

    def __init__(self, products: Sequence[PipeProduct]) -> None:
        self.products = sorted(products, key=lambda each: (each.size, each.price, -each.diameter))
        self.size = np.unique([each.size for each in self.products], return_inverse=True)[1]
        self.diameter, self.price, self.rating, self.hazen_williams, self.roughness = np.array(
            [(p.diameter, p.price, p.rating, p.hazen_williams, p.roughness) for p in self.products]
        ).T

    def strong_enough(self, pressure: Array) -> Array:
        """Each size's cheapest product for each pressure, or -1; above all, the strongest."""
        pressure = np.minimum(pressure, self.rating.max())
        table = np.full((len(pressure), self.size[-1] + 1), -1)
        for product in reversed(range(len(self.products))):
            table[pressure <= self.rating[product], self.size[product]] = product
        return table

    def passing(self, table: Array, flow: Array, velocity: float) -> Array:
        """Marks the products within the velocity limit; where none is, the largest."""
        capacity = np.where(table >= 0, bore_area(self.diameter[table]) * velocity, -1.0)
        return capacity >= np.minimum(flow, capacity.max(axis=1))[:, None]


def make_choices(
    network: Network,
    reaches: Reaches,
    shelf: Shelf,
    friction: Friction,
    pressure: Array,
    flow: Array,
    velocity: float,
) -> Choices:
    """The choices for reaches that must stand these pressures [m] and carry these flows [m³/s]."""
    pipes = network.pipes
    product = shelf.strong_enough(_alike_along_pipes_and_laterals(reaches, pressure))
    allowed = shelf.passing(product, flow, velocity)
    diameter, price = shelf.diameter[product], shelf.price[product]
    hazen_williams, roughness = shelf.hazen_williams[product], shelf.roughness[product]
    fixed = np.flatnonzero(pipes.fixed[reaches.pipe] & (reaches.pipe >= 0))
    rows = reaches.pipe[fixed]
    unsized = rows[np.isnan(pipes.diameter[rows])]
    if unsized.size:
        raise IrrigationError(
            tr("Give the fixed {0} a product or a diam_mm.", name_pipes(pipes, unsized))
        )
    nearest = shelf.size[np.abs(shelf.diameter - pipes.diameter[rows, None]).argmin(axis=1)]
    allowed[fixed], product[fixed] = False, -1
    allowed[fixed, nearest] = True
    own = (pipes.diameter, np.nan_to_num(pipes.price), *wall_figures(network))
    for table, figures in zip((diameter, price, hazen_williams, roughness), own):
        table[fixed] = figures[rows, None]
    local = reaches.at_starts(np.nan_to_num(pipes.minor_loss), 0.0)
    local += friction.tee_loss * reaches.at_nodes(network.nodes.kind == Kind.SPRINKLER, False)
    length = reaches.length[:, None]
    law = friction.pipe_loss(length, diameter, hazen_williams, roughness, local[:, None])
    return Choices(product, allowed, price * length, law)


def _alike_along_pipes_and_laterals(reaches: Reaches, pressure: Array) -> Array:
    """A lateral is bought in one class, and so is a pipe that is cut only at its summits."""
    parent = reaches.tree.parent
    group = np.arange(len(reaches))
    for position in np.flatnonzero(reaches.tied | (reaches.lateral & reaches.lateral[parent])):
        group[position] = group[parent[position]]
    highest = np.full(len(reaches), -np.inf)
    np.maximum.at(highest, group, pressure)
    return highest[group]
