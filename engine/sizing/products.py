"""The few products that a design should keep to."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from ..arrays import Array
from ..errors import IrrigationError
from ..hydraulics import Solution
from ..hydraulics.friction import bore_area
from ..language import tr
from .choices import PipeSeries
from .options import SizingOptions
from .strain import velocity_limits

# Each further product is another order line, set of fittings and stock of spares, and another
# chance to lay the wrong pipe. To be worth that it must save a share of all the pipes' cost, and
# the price of the lengths [m] that are bought and left over.
PRODUCT_SHARE = 0.005
LEFT_OVER = 6.0
# A crew tells this many apart at a glance. Each one past them must save twice what the last did.
USUAL_PRODUCTS = 6


@dataclass(frozen=True)
class Laid:
    """Sized pipes, and what a product must do to take their place."""

    product: Array
    length: Array  # [m]
    least_area: Array  # [m²] of bore, by the velocity limit
    pressure: Array  # [m], against a product's working pressure

    @classmethod
    def of(cls, solution: Solution, pressure: Array, options: SizingOptions) -> Laid:
        """Those that the sizing chose, with the pressure [m] that each pipe must stand."""
        pipes = solution.network.pipes
        rows = np.flatnonzero(~pipes.fixed & ~pipes.is_dripline)
        area = np.abs(solution.flow) / velocity_limits(solution.network, options)
        return cls(pipes.product[rows], pipes.length[rows], area[rows], pressure[rows])

    def products(self) -> frozenset[str]:
        """The names of all that are used."""
        return frozenset(self.product.tolist())

    def is_stub(self) -> Array:
        """Marks the pipes of a product of which less is laid than would be left over."""
        group = np.unique(self.product, return_inverse=True)[1]
        return np.bincount(group, self.length)[group] < LEFT_OVER

    def joined(self, other: Laid) -> Laid:
        """These, then the other's."""
        return Laid(*(np.r_[mine, vars(other)[name]] for name, mine in vars(self).items()))


def worthwhile_products(laid: Laid, series: PipeSeries) -> frozenset[str]:
    """The cheapest set, bother included, from which every pipe can take its size or a larger."""
    if not len(laid.product):
        return frozenset()
    own = series.numbers(laid.product)
    area = bore_area(series.diameter)
    # A few stubs lose next to no head in a smaller size.
    serves = (series.size >= series.size[own, None]) | laid.is_stub()[:, None]
    serves &= series.size <= series.size[own].max()
    # A pipe that is too fast or too weak as it is must at least not become more so.
    serves &= area >= np.minimum(laid.least_area, area[own])[:, None]
    pressure = np.fmin(laid.pressure, series.working_pressure[own])
    serves &= series.working_pressure >= pressure[:, None]
    patterns, group = np.unique(serves, axis=0, return_inverse=True)
    length = np.bincount(group.ravel(), laid.length)
    mean_price = np.average(series.price[own], weights=laid.length)
    usual = mean_price * (PRODUCT_SHARE * length.sum() + LEFT_OVER)
    bother = usual * 2.0 ** np.maximum(np.arange(len(np.unique(own))) + 1 - USUAL_PRODUCTS, 0)
    kept = _cheapest_cover(patterns, length[:, None] * series.price, bother)
    return frozenset(series.products[index].name for index in kept)


def _cheapest_cover(serves: Array, cost: Array, bother: Array) -> list[int]:
    """The facility-location problem, over tables of [group of pipes, product].

    bother: of the first product that is kept, of the second, and so on.
    """
    group, product = np.nonzero(serves)
    pairs = np.arange(len(group))
    ones = np.ones(len(pairs))
    count = serves.shape[1]
    # Columns: whether each group takes each product that serves it; whether each product is kept;
    # whether each bother is borne.
    of_group = sparse.csr_matrix((ones, (group, pairs)))
    of_product = sparse.csr_matrix((ones, (pairs, product)), shape=(len(pairs), count))
    rows = sparse.bmat(
        [
            [-of_group, None, None],  # each group takes a product
            [sparse.identity(len(pairs)), -of_product, None],  # which is kept
            [None, np.ones((1, count)), -np.ones((1, len(bother)))],  # and brings a bother
        ]
    )
    answer = milp(
        np.r_[cost[group, product], np.zeros(count), bother],
        constraints=LinearConstraint(rows, -np.inf, np.r_[-np.ones(len(serves)), 0 * ones, 0]),
        integrality=np.r_[0 * ones, np.ones(count), 0 * bother],
        bounds=Bounds(0, 1),
        options={"presolve": False},  # that of scipy 1.10 takes some of these for infeasible
    )
    if not answer.success:
        raise IrrigationError(tr("The pipe products could not be chosen: {0}", answer.message))
    return np.unique(product[answer.x[pairs] > 1e-6]).tolist()
