"""Answer a problem at fixed flows, by the sizing method that was asked for."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..network import Role
from ..progress import Progress
from .buildable import Prices
from .differentials import Differentials
from .labye import size_by_labye
from .least_cost import size_least_cost, size_roughly, size_shared
from .posing import Estimate, regulator_prices
from .problem import Plan, Problem
from .programme import size_by_programme
from .task import Task

# A metre outside the band is priced in multiples of the whole network's cheapest pipes.
_SHORTFALL_WEIGHT = 200  # so that no saving is worth a dry emitter
_EXCESS_WEIGHT = 2  # and hardly any is worth one that is too wet
_WASTE_EXPONENT = 0.5  # a nozzle's discharge grows by this share of its pressure's growth
# Regulators under single emitters are the last resort, so the search overprices them.
_EMITTER_REGULATOR_WEIGHT = 12
_DEAREST_SMALL_REGULATOR = 50.0  # the price assumed where the catalogue's least is higher
_FIRST_COARSENESS = 6  # times the usual step of head, in the pass that only settles the flows
_SMALL_DRIFT = 2.5  # [m] of mean pressure, within which the shared pipes need no second sizing


@dataclass(frozen=True)
class Pass:
    """One round of a trial, as a planner sees it."""

    number: int
    estimate: Estimate
    strict_ceiling: bool
    previous: Plan | None


Planner = Callable[[Task, Problem, Pass, Progress], Plan]


def plan_network(task: Task, problem: Problem, this: Pass, progress: Progress) -> Plan:
    """Sizes for the whole network, and the source's head if that is free."""
    if task.options.sizing == "velocity":
        return Plan.of(problem.smallest(), this.estimate.source_head)
    if task.options.sizing == "labye":
        if len(problem.loads) == 1:
            return size_by_labye(problem)
        return size_by_programme(problem, _shortfall_price(problem), 0.0)
    pipes = task.network.pipes
    prices = search_prices(task, problem, this.number, this.strict_ceiling)
    fixed = task.reaches.of_pipes(pipes.fixed)
    if task.in_blocks and this.number == 0:
        return size_roughly(problem, fixed, prices)
    supply = task.reaches.of_pipes(pipes.role == Role.SUPPLY)
    shared_sizes = _kept_shared_sizes(problem, this)
    if shared_sizes is None:
        shared_sizes = size_shared(problem, fixed, prices)
    return size_least_cost(problem, shared_sizes, fixed, supply, prices, progress)


def search_prices(task: Task, problem: Problem, number: int, strict_ceiling: bool) -> Prices:
    """What the least-cost search weighs besides pipe, in the pass of this number."""
    cheapest = _cheapest_cost(problem)
    if strict_ceiling:
        excess = _EXCESS_WEIGHT * cheapest
    else:
        # Where the ceiling cannot hold, a metre too much is priced as the water that it wastes.
        aims = task.band.aim[np.isfinite(task.band.low)]
        excess = _WASTE_EXPONENT * cheapest / len(aims) / max(aims.mean(), 1.0)
    on_pipe, under_emitter = _new_regulator_prices(task, problem)
    coarseness = 1 if number else _FIRST_COARSENESS
    needs = None
    if task.network.outfit and np.isfinite(on_pipe).any():
        needs = Differentials.of(task.network.catalog, _greatest_flows(problem))
    return Prices(_shortfall_price(problem), excess, on_pipe, under_emitter, coarseness, needs)


def _greatest_flows(problem: Problem) -> Array:
    flow = np.zeros(len(problem.reaches))
    for load in problem.loads:
        flow[load.positions] = np.maximum(flow[load.positions], load.flow)
    return flow


def _cheapest_cost(problem: Problem) -> float:
    """Of the smallest pipes; never zero, since other prices are multiples of it."""
    return problem.cheapest_cost() + 1.0


def _shortfall_price(problem: Problem) -> float:
    return _SHORTFALL_WEIGHT * (_cheapest_cost(problem) + (problem.head_price or 0.0))


def _new_regulator_prices(task: Task, problem: Problem) -> tuple[Array, Array]:
    """At each reach's start and under its emitter; infinite where none may be added."""
    reaches = task.reaches
    nowhere = np.full(len(reaches), np.inf)
    if not task.options.places_regulators:
        return nowhere, nowhere
    flow = _greatest_flows(problem)
    on_pipe = np.where(np.isinf(problem.setting), regulator_prices(task, flow), np.inf)
    single = _EMITTER_REGULATOR_WEIGHT * max(on_pipe.min(initial=_DEAREST_SMALL_REGULATOR), 1.0)
    emitter = reaches.at_nodes(task.network.nodes.is_emitter, False)
    if task.in_blocks:
        return nowhere, np.where(emitter, single, np.inf)
    dripline = reaches.of_pipes(task.network.pipes.drip_model != "")
    return on_pipe, np.where(emitter & ~dripline, single, np.inf)


def _kept_shared_sizes(problem: Problem, this: Pass) -> Array | None:
    """The first pass's sizes of the shared pipes, if the second changes the flows little."""
    if this.previous is None or this.number != 1 or this.estimate.drift > _SMALL_DRIFT:
        return None
    shared = problem.shared()
    sizes = np.where(shared, this.previous.size, -1)
    return sizes if problem.allowed[shared, sizes[shared]].all() else None
