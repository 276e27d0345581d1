"""A free source head that is low enough for a cheaper class of main.

The search for the head takes each pipe's class as settled, and so cannot see that a little less
head, with somewhat larger pipes, may allow a weaker class along much of the main.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arrays import Array
from ..hydraulics import Solution, solve_with
from ..hydraulics.grade import pressures_along
from ..progress import Progress
from .size import Sizing, size_task
from .strain import overloads, velocity_limits
from .task import Task

# A pipe's price goes as its bore to the power 1.5, and its loss to the power -4.87; so a main
# that may lose 1 % less costs this many per cent more.
MAIN_ELASTICITY = 0.3
MAIN_FRICTION = 0.3  # [m] that a main of a sensible size loses at the least

_WORTH_TRYING = 0.005  # of the main's cost, that a lower head must promise to save
_CANDIDATES = 24  # heads at which the saving is estimated
_HEAD_STEP = 0.01  # [m]


def with_cheaper_class(task: Task, free: Sizing, progress: Progress, draft: bool) -> Sizing:
    """The sizing of a main at the most promising lower head, if it is cheaper with its energy."""
    solution = free.solution
    price = task.options.head_price(float(np.mean([run.inlet_flow for run in solution.runs])))
    head = _promising_head(task, solution, price)
    if head is None:
        return free
    lower = size_task(replace(task, network=task.network.with_source_head(head)), progress, draft)
    if lower.failures or overloads(lower.solution, task.options):
        return free
    lower = replace(lower, solution=_without_spare_head(task, lower.solution))

    def total(sizing: Sizing) -> float:
        network = sizing.solution.network
        return network.pipes.cost + price * float(network.nodes.head[task.source])

    return min(free, lower, key=total)


def _promising_head(task: Task, solution: Solution, head_price: float) -> float | None:
    """[m] above the ground, just under where some pipe would need a stronger class."""
    pipes = solution.network.pipes
    rows = np.flatnonzero(~pipes.fixed)
    if not rows.size:
        return None
    chosen = float(solution.network.nodes.head[task.source])
    least = task.need[0] - task.reaches.ground[0]
    fall = pressures_along(solution)[1].pressure[rows] - chosen
    limits = np.minimum(np.unique(task.series.working_pressure)[:, None] - fall, chosen)
    heads = np.unique(np.floor(limits[limits > least + MAIN_FRICTION] / _HEAD_STEP)) * _HEAD_STEP
    heads = heads[:: -(len(heads) // _CANDIDATES + 1)]
    if not heads.size:
        return None
    costs = np.array([_cost_in_class(task, solution, rows, head + fall) for head in heads])
    costs *= ((chosen - least) / (heads - least)) ** MAIN_ELASTICITY
    saving = pipes.price[rows] @ pipes.length[rows] - costs + head_price * (chosen - heads)
    best = np.argmax(saving)
    return float(heads[best]) if saving[best] > _WORTH_TRYING * costs[best] else None


def _cost_in_class(task: Task, solution: Solution, rows: Array, pressure: Array) -> float:
    """Of these pipes at their present size, in the cheapest class that stands a pressure [m]."""
    pipes = solution.network.pipes
    series = task.series
    velocity = velocity_limits(solution.network, task.options)[rows]
    product, allowed = series.offers(pressure, solution.flow[rows], velocity)
    size = series.size[series.numbers(pipes.product[rows])]
    allowed &= np.arange(product.shape[1]) >= size[:, None]
    return float(np.where(allowed, series.price[product], np.inf).min(axis=1) @ pipes.length[rows])


def _without_spare_head(task: Task, solution: Solution) -> Solution:
    """A main's flows are fixed, so its pressures fall no further than its source's."""
    low = task.band.low
    spare = min(
        np.nanmin(solution.pressure[: len(low)] - low),
        np.nanmin(pressures_along(solution)[0].pressure),
    )
    head = solution.network.nodes.head[task.source] - max(spare // _HEAD_STEP, 0) * _HEAD_STEP
    return solve_with(solution.network.with_source_head(round(head, 2)), task.friction)
