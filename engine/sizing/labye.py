"""Labye's method: the cheapest split-pipe sizing that gives every emitter its least pressure.

Each step of the method trades head for pipe where a metre of head is worth most: along a path in
the reach with the best rate β, and at a junction in all branches at once, at the sum of their
rates. Sorting reaches' rates together in series and adding them in parallel gives every step at
once, as one curve of rate against head for each subtree.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from .problem import Plan, Problem

# Heads at which the saving per further metre of head changes, and the saving after each.
Curve = tuple[Array, Array]


def size_by_labye(problem: Problem) -> Plan:
    """For a problem with one load."""
    (load,) = problem.loads
    count = len(load.positions)
    branches: list[list[Curve]] = [[(np.array([floor]), np.zeros(1))] for floor in load.floor]
    trades = {}
    for index in range(count - 1, 0, -1):
        position = load.positions[index]
        sizes = _worthwhile(problem.allowed[position], load.loss[index], problem.cost[position])
        loss = load.loss[index, sizes]
        rates = -np.diff(problem.cost[position, sizes]) / np.diff(loss)
        (heads, merged), starts = _in_series(_in_parallel(branches.pop()), loss, rates)
        trades[index] = sizes, loss, starts
        usable = np.r_[True, heads[1:] < problem.setting[position]]
        if not usable.all():
            heads, merged = (
                np.r_[heads[usable], problem.setting[position]],
                np.r_[merged[usable], 0],
            )
        branches[load.parent[index]].append((heads - load.gain[index], merged))
    free_head = 0.0
    if problem.head_price is not None:
        heads, rates = _in_parallel(branches[0])
        free_head = max(heads[np.argmax(rates <= problem.head_price)] - load.source_head, 0.0)
    plan, head = (
        Plan.of(problem.smallest(), free_head),
        np.full(count, load.source_head + free_head),
    )
    for index in range(1, count):
        position, (sizes, loss, starts) = load.positions[index], trades[index]
        inlet = min(head[load.parent[index]] + load.gain[index], problem.setting[position])
        spent = loss[0] + np.clip(inlet - starts, 0, np.diff(loss)).sum()
        step = np.interp(spent, loss, np.arange(len(sizes)))
        plan.size[position] = sizes[int(step)]
        plan.tail_size[position] = sizes[int(np.ceil(step))]
        plan.tail_share[position], head[index] = step % 1, inlet - spent
    return plan


def _worthwhile(allowed: Array, loss: Array, cost: Array) -> list[int]:
    """The sizes on the lower convex hull of cost against loss, least loss first."""
    losses, costs = loss.tolist(), cost.tolist()
    hull: list[int] = []
    for size in sorted(np.flatnonzero(allowed).tolist(), key=lambda s: (losses[s], costs[s])):
        if hull and costs[size] >= costs[hull[-1]]:
            continue
        while len(hull) > 1:
            first, middle = hull[-2:]
            earlier = (costs[first] - costs[middle]) * (losses[size] - losses[middle])
            if earlier > (costs[middle] - costs[size]) * (losses[middle] - losses[first]):
                break
            hull.pop()
        hull.append(size)
    return hull


def _in_parallel(curves: list[Curve]) -> Curve:
    least = max(heads[0] for heads, _ in curves)
    heads = np.unique(np.concatenate([heads for heads, _ in curves]))
    heads = heads[heads >= least]
    return heads, np.sum(
        [rates[np.searchsorted(own, heads, side="right") - 1] for own, rates in curves], axis=0
    )


def _in_series(curve: Curve, loss: Array, rates: Array) -> tuple[Curve, Array]:
    """Put a reach ahead of a subtree; also give the head at which each of its trades begins."""
    heads, below = curve
    all_rates = np.concatenate([rates, below[:-1]])
    order = np.argsort(-all_rates, kind="stable")
    widths = np.concatenate([np.diff(loss), np.diff(heads)])[order]
    merged = heads[0] + loss[0] + np.concatenate([[0], np.cumsum(widths)])
    return (merged, np.append(all_rates[order], 0)), merged[np.flatnonzero(order < len(rates))]
