"""Split-pipe sizing as a linear programme, for pipes that several zones share."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from ..errors import IrrigationError
from ..language import tr
from .problem import Plan, Problem

_LEAST_LOSS = 1e-4  # [m] along a reach; sizes past the first that loses less are left out


def size_by_programme(problem: Problem, shortfall_price: float, excess_price: float) -> Plan:
    """The cheapest plan. A metre below an emitter's floor or above its ceiling has a price."""
    worst = np.zeros(problem.allowed.shape)
    for load in problem.loads:
        worst[load.positions] = np.maximum(worst[load.positions], load.loss)
    ample = np.cumsum(
        problem.allowed
        & (worst < _LEAST_LOSS * np.minimum(problem.reaches.length[:, None] / 10, 1)),
        axis=1,
    )
    reach, size = np.nonzero(problem.allowed & (ample <= 1))
    count = len(problem.reaches)
    whole = sparse.csr_matrix((np.ones(len(reach)), (reach, np.arange(len(reach)))))
    # Columns: each reach's share of each size; the source's free head; the shortfall; then per load
    # its heads and their excesses.
    costs: list[Any] = [problem.cost[reach, size], [problem.head_price or 0.0, shortfall_price]]
    bounds: list[Any] = [
        np.tile([0, 1], (len(reach), 1)),
        [[0, 0 if problem.head_price is None else np.inf], [0, np.inf]],
    ]
    equal, less = _Rows(), _Rows()
    equal.add(np.ones(count), (whole.tocoo().row, whole.tocoo().col, 1.0))
    free_head, shortfall, first = len(reach), len(reach) + 1, len(reach) + 2
    for load in problem.loads:
        index = np.full(count, -1)
        index[load.positions] = np.arange(len(load.positions))
        head = first + np.arange(len(load.positions))
        capped = np.flatnonzero(np.isfinite(load.ceiling) & (excess_price > 0))
        first += len(head) + len(capped)
        # The heads in the programme are the true ones plus the shortfall, so floors are bounds.
        equal.add(
            [load.source_head],
            (0, np.array([head[0], free_head, shortfall]), np.array([1, -1, -1])),
        )
        regulated = np.isfinite(problem.setting[load.positions])
        for rows, chosen, held in (
            (equal, ~regulated, False),
            (less, regulated, False),
            (less, regulated, True),
        ):
            chosen = np.flatnonzero(chosen[1:]) + 1
            row = np.full(len(head) + 1, -1)
            row[chosen] = np.arange(len(chosen))
            used = np.flatnonzero(row[index[reach]] >= 0)
            rows.add(
                problem.setting[load.positions[chosen]] if held else load.gain[chosen],
                (row[chosen], head[chosen], 1.0),
                (row[chosen], shortfall if held else head[load.parent[chosen]], -1.0),
                (row[index[reach[used]]], used, load.loss[index[reach[used]], size[used]]),
            )
        order = np.arange(len(capped))
        less.add(
            load.ceiling[capped], (order, head[capped], 1.0), (order, head[-1] + 1 + order, -1.0)
        )
        costs += [np.zeros(len(head)), np.full(len(capped), excess_price)]
        bounds += [
            np.c_[load.floor, np.full(len(head), np.inf)],
            np.tile([0, np.inf], (len(capped), 1)),
        ]
    answer = linprog(
        np.concatenate(costs), *less.build(first), *equal.build(first), np.concatenate(bounds)
    )
    if not answer.success:
        raise IrrigationError(tr("The zones' shared pipes could not be sized: {0}", answer.message))
    shares = np.zeros(problem.allowed.shape)
    shares[reach, size] = answer.x[: len(reach)]
    laid = shares > 1e-7
    large, small = laid.shape[1] - 1 - laid[:, ::-1].argmax(axis=1), laid.argmax(axis=1)
    plan = Plan.of(large, float(answer.x[free_head]))
    plan.tail_size[:], plan.tail_share[:] = (
        small,
        shares[np.arange(count), small] * (small != large),
    )
    return plan


class _Rows:
    """Constraint rows, gathered block by block."""

    def __init__(self) -> None:
        self.sides: list[float] = []
        self.entries: list[list[np.ndarray]] = []

    def add(self, sides: object, *terms: tuple[object, object, object]) -> None:
        for term in terms:
            row, column, value = np.broadcast_arrays(*map(np.asarray, term))
            self.entries.append([row + len(self.sides), column, value])
        self.sides += np.asarray(sides).tolist()

    def build(self, columns: int) -> tuple[sparse.csr_matrix | None, list[float] | None]:
        if not self.sides:
            return None, None
        row, column, value = (np.concatenate(part) for part in zip(*self.entries))
        return sparse.csr_matrix(
            (value, (row, column)), shape=(len(self.sides), columns)
        ), self.sides
