"""Which product each reach would be made of at each size, and what it would cost and lose."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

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


@dataclass(frozen=True)
class PipeSeries:
    """The products on offer, by rising size and then price. Arrays are by product."""

    products: Sequence[PipeProduct]
    size: Array  # the rank of its nominal size
    diameter: Array
    price: Array
    working_pressure: Array  # [m], the share of its rating that it may use
    hazen_williams: Array
    roughness: Array
    preferred: Array | None  # marks those to keep to

    @classmethod
    def of(
        cls, products: Sequence[PipeProduct], rating_share: float, preferred: frozenset[str] | None
    ) -> PipeSeries:
        """For pipes that work at a share [%] of their rating."""
        ranked = sorted(products, key=lambda each: (each.size, each.price, -each.diameter))

        def column(name: str) -> Array:
            return np.array([getattr(each, name) for each in ranked])

        return cls(
            products=ranked,
            size=np.unique(column("size"), return_inverse=True)[1],
            diameter=column("diameter").astype(float),
            price=column("price").astype(float),
            working_pressure=column("rating") * (rating_share / 100),
            hazen_williams=column("hazen_williams").astype(float),
            roughness=column("roughness").astype(float),
            preferred=None if preferred is None else np.isin(column("name"), list(preferred)),
        )

    def numbers(self, names: Array) -> Array:
        """The place in the series of each named product."""
        number = {product.name: index for index, product in enumerate(self.products)}
        return np.array([number[name] for name in names.tolist()])

    def offers(self, pressure: Array, flow: Array, velocity: Array) -> tuple[Array, Array]:
        """Tables of [reach, size]: the cheapest product that is strong enough, or -1; and marks
        on those within the velocity limit. Where none is, the strongest or largest must do."""
        table = self._strong_enough(pressure, np.arange(len(self.products)))
        capacity = self._capacity(table, velocity)
        if self.preferred is not None:
            few = self._strong_enough(pressure, np.flatnonzero(self.preferred))
            serving = self._capacity(few, velocity).max(axis=1) >= flow
            table[serving] = few[serving]
            capacity = self._capacity(table, velocity)
        return table, capacity >= np.minimum(flow, capacity.max(axis=1))[:, None]

    def _strong_enough(self, pressure: Array, products: Array) -> Array:
        pressure = np.minimum(pressure, self.working_pressure.max())
        table = np.full((len(pressure), self.size[-1] + 1), -1)
        for product in products[::-1].tolist():
            table[pressure <= self.working_pressure[product], self.size[product]] = product
        return table

    def _capacity(self, table: Array, velocity: Array) -> Array:
        return np.where(table >= 0, bore_area(self.diameter[table]) * velocity[:, None], -1.0)


def make_choices(
    network: Network,
    reaches: Reaches,
    series: PipeSeries,
    friction: Friction,
    pressure: Array,
    flow: Array,
    velocity: Array,
) -> Choices:
    """The choices for reaches that must stand these pressures [m] and carry these flows [m³/s]."""
    pipes = network.pipes
    pressure = _alike_along_pipes_and_laterals(reaches, pressure)
    product, allowed = series.offers(pressure, flow, velocity)
    # A size that is not on offer must not pass for one that loses little.
    diameter = np.where(product >= 0, series.diameter[product], series.diameter.min())
    price = series.price[product]
    hazen_williams, roughness = series.hazen_williams[product], series.roughness[product]
    fixed = np.flatnonzero(reaches.of_pipes(pipes.fixed))
    rows = reaches.pipe[fixed]
    unsized = rows[np.isnan(pipes.diameter[rows])]
    if unsized.size:
        raise IrrigationError(
            tr("Give the fixed {0} a product or a diam_mm.", name_pipes(pipes, unsized))
        )
    nearest = series.size[np.abs(series.diameter - pipes.diameter[rows, None]).argmin(axis=1)]
    allowed[fixed], product[fixed] = False, -1
    allowed[fixed, nearest] = True
    own = (pipes.diameter, np.nan_to_num(pipes.price), *wall_figures(network))
    for table, figures in zip((diameter, price, hazen_williams, roughness), own):
        table[fixed] = figures[rows, None]
    local = reaches.at_starts(np.nan_to_num(pipes.minor_loss), 0.0)
    local += friction.tee_loss * reaches.at_nodes(network.nodes.kind == Kind.SPRINKLER, False)
    length = reaches.length[:, None]
    law = friction.pipe_loss(length, diameter, hazen_williams, roughness, local[:, None])
    devices = reaches.at_starts(np.nan_to_num(pipes.device_loss), 0.0)
    law = replace(law, local=law.local + devices[:, None])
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
