"""Plan each block on its own, with its valve as a source whose head is free."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from ..arrays import Array
from ..progress import Progress, advance
from .allowance import Allowance
from .buildable import Prices
from .labye import size_by_labye
from .least_cost import size_least_cost
from .planning import Pass, search_prices
from .problem import Load, Plan, Problem
from .task import Task
from .valves import SETTING_STEP, first_pipes, step_up

_ALIKE = 4  # decimals of a metre and of a price, to which like blocks agree


@dataclass(frozen=True)
class BlockPlanner:
    """A planner for a task in which all blocks run at once, behind a main that loses nothing."""

    allowance: Allowance
    lenient: Array  # marks the blocks that cannot keep under their ceiling
    # By all that a block's plan depends on: like blocks, and those that a pass has left as they
    # were, are planned once.
    known: dict[bytes, Plan] = field(default_factory=dict)

    def __call__(self, task: Task, problem: Problem, this: Pass, progress: Progress) -> Plan:
        reaches = task.reaches
        position_of_pipe = np.zeros(len(task.network.pipes), int)
        starts = np.flatnonzero((reaches.begin == 0) & (reaches.pipe >= 0))
        position_of_pipe[reaches.pipe[starts]] = starts
        prices = [search_prices(task, problem, this.number, strict) for strict in (True, False)]
        plan = Plan.of(problem.smallest())
        for block, first in enumerate(position_of_pipe[first_pipes(task.network)].tolist()):
            advance(progress, block / len(self.lenient))
            own = self._block_problem(problem, block, first)
            part = self._plan_once(task, own, prices[int(self.lenient[block])])
            (load,) = own.loads
            for name in ("size", "tail_size", "tail_share", "regulate_emitter"):
                getattr(plan, name)[load.positions[1:]] = getattr(part, name)
            setting = np.clip(part.head, self.allowance.need[block], self.allowance.most[block])
            plan.new_setting[first] = load.source_head + step_up(setting)
        return plan

    def _block_problem(self, problem: Problem, block: int, first: int) -> Problem:
        tree = problem.reaches.tree
        (whole,) = problem.loads
        positions = np.r_[tree.parent[first], first : tree.stop[first]]
        ground = float(problem.reaches.ground[positions[0]])
        load = Load(
            positions=positions,
            parent=np.r_[0, 0, tree.parent[positions[2:]] - first + 1],
            flow=whole.flow[positions],
            loss=whole.loss[positions] * (positions != positions[0])[:, None],
            gain=np.r_[0.0, whole.gain[positions[1:]]],
            floor=np.r_[ground, whole.floor[positions[1:]]],
            ceiling=np.r_[np.inf, whole.ceiling[positions[1:]]],
            source_head=ground,
        )
        least = self.allowance.need[block]
        settings = np.arange(least, self.allowance.most[block] + SETTING_STEP / 2, SETTING_STEP)
        price = float(self.allowance.head_price[block])
        return replace(problem, loads=(load,), head_price=price, head_choices=settings)

    def _plan_once(self, task: Task, problem: Problem, prices: Prices) -> Plan:
        """The plan of one block, with arrays by its own reaches."""
        (load,) = problem.loads
        rows = load.positions[1:]
        reaches = problem.reaches
        heads = (load.floor[1:], load.ceiling[1:], reaches.ground[rows], problem.setting[rows])
        figures = (
            np.array(heads) - load.source_head,
            np.array([problem.head_price, prices.coarseness, prices.excess]),
            np.array([load.parent[1:], load.gain[1:], reaches.tied[rows], reaches.lateral[rows]]),
            np.where(problem.allowed[rows], [load.loss[1:], problem.cost[rows]], -1.0),
        )
        key = b"".join((np.round(each, _ALIKE) + 0.0).tobytes() for each in figures)
        if key not in self.known:
            plan = _plan(task, problem, prices)
            columns = {name: each[rows] for name, each in vars(plan).items() if name != "head"}
            self.known[key] = replace(plan, **columns)
        return self.known[key]


def _plan(task: Task, problem: Problem, prices: Prices) -> Plan:
    if task.options.sizing == "labye":
        return size_by_labye(problem)
    if task.options.sizing == "velocity":
        (load,) = problem.loads
        size = problem.smallest()
        lacking = load.floor - problem.heads(load, size)
        return Plan.of(size, float(lacking.max()))
    nowhere = np.zeros(len(problem.reaches), bool)
    fixed = task.reaches.of_pipes(task.network.pipes.fixed)
    return size_least_cost(problem, nowhere - 1, fixed, nowhere, prices, None)
