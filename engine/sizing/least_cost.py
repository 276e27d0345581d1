"""Least-cost sizing at fixed flows: settle the pipes that zones share, then search each zone."""

from __future__ import annotations

import dataclasses

import numpy as np

from ..arrays import Array
from ..progress import Progress
from .buildable import LATERAL_SIZES, Prices, size_buildable
from .problem import Plan, Problem
from .programme import size_by_programme
from .reaches import highest_below


def size_shared(problem: Problem, fixed: Array, prices: Prices) -> Array:
    """The size of each reach that carries water in more than one run; −1 for the others."""
    shared = problem.shared()
    if not shared.any():
        return np.full(len(shared), -1)
    regulated = np.isfinite(prices.emitter_regulator).any()
    split = size_by_programme(problem, prices.shortfall, 0.0 if regulated else prices.excess)
    return np.where(shared, _rounded_up(problem, split.size, shared & ~fixed), -1)


def size_roughly(problem: Problem, fixed: Array, prices: Prices) -> Plan:
    """The linear programme's sizes rounded up, for a main: it has no ceiling to keep under."""
    split = size_by_programme(problem, prices.shortfall, 0.0)
    size = _rounded_up(problem, split.size, ~fixed)
    if problem.head_price is None:
        return Plan.of(size)
    raised = (
        dataclasses.replace(load, source_head=load.source_head + split.head)
        for load in problem.loads
    )
    spare = min((problem.heads(load, size) - load.floor).min() for load in raised)
    return Plan.of(size, float(np.ceil(100 * (split.head - max(spare, 0.0))) / 100))


def size_least_cost(
    problem: Problem,
    shared_sizes: Array,
    fixed: Array,
    supply: Array,
    prices: Prices,
    progress: Progress,
) -> Plan:
    """The cheapest buildable plan. `fixed` and `supply` mark reaches."""
    reaches, parent = problem.reaches, problem.reaches.tree.parent
    shared, allowed = shared_sizes >= 0, problem.allowed.copy()
    allowed[shared] = np.arange(allowed.shape[1]) == shared_sizes[shared, None]
    prices = dataclasses.replace(prices, regulator=np.where(shared, np.inf, prices.regulator))
    pinned = fixed | shared
    _fit_laterals_to_pinned(problem, allowed, pinned)
    # A narrow supply line may have to burn head ahead of a wider main.
    free = pinned | pinned[parent] | (supply[parent] & ~supply)
    free &= ~(reaches.tied & ~pinned)
    return size_buildable(dataclasses.replace(problem, allowed=allowed), free, prices, progress)


def _rounded_up(problem: Problem, size: Array, chosen: Array) -> Array:
    """Whole sizes for the chosen reaches that never grow downstream, and few on a lateral."""
    reaches, parent = problem.reaches, problem.reaches.tree.parent
    largest = highest_below(reaches.tree, np.where(chosen, size, 0))
    size = np.where(chosen, largest, size)
    used = np.ones(len(size), int)
    for position in np.flatnonzero(chosen & chosen[parent] & (parent > 0)):
        above = parent[position]
        on_lateral = reaches.lateral[position] and reaches.lateral[above]
        if reaches.tied[position] or (on_lateral and used[above] == LATERAL_SIZES):
            size[position] = size[above]
        used[position] = used[above] + (size[position] < size[above]) if on_lateral else 1
    # A class need not come in every size; take the next one that exists.
    onward = problem.allowed & (np.arange(problem.allowed.shape[1]) >= size[:, None])
    return np.where(onward.any(axis=1), onward.argmax(axis=1), problem.largest())


def _fit_laterals_to_pinned(problem: Problem, allowed: Array, pinned: Array) -> None:
    """Keep a lateral from growing into or out of a pinned reach, where some size allows that."""
    reaches, parent = problem.reaches, problem.reaches.tree.parent
    sizes = np.arange(allowed.shape[1])
    for position in np.flatnonzero(
        reaches.lateral & reaches.lateral[parent] & (pinned != pinned[parent])
    ):
        if pinned[position]:
            other, fitting = parent[position], sizes >= allowed[position].argmax()
        else:
            other, fitting = position, sizes <= allowed[parent[position]].argmax()
        if (allowed[other] & fitting).any():
            allowed[other] &= fitting
