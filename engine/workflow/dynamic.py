"""Conditions that change: a spacing or a network, judged step by step and in total."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from shapely.geometry import Polygon

from ..application import Grid, RateOptions, Uniformity, map_uniformity
from ..application.drippers import Scatter, judge_drippers
from ..application.endless import SpacingTest, run_spacing_test
from ..application.indicators import (
    ADEQUACIES,
    Budget,
    distribution_efficiency,
    distribution_uniformity,
    judge_grid,
)
from ..arrays import Array
from ..catalog import Catalog
from ..errors import CancelledError, IrrigationError
from ..formats.step_table import Step
from ..hydraulics import Friction, Solution, solve_with
from ..network import Network, Nodes
from ..network.driplines import numbered
from ..progress import Progress, advance
from ..units import CUBIC_METRE_PER_HOUR


@dataclass(frozen=True)
class State:
    """A system during one step. Sprinklers have a rate map, and drippers the flows to plants."""

    figures: dict[str, float]  # named as the numeric outputs are
    names: Array  # of the emitters
    xy: Array
    pressure: Array
    discharge: Array  # [m³/h]
    notes: tuple[str, ...]
    uniformity: Uniformity | None = None
    plant_flows: Array | None = None


@dataclass(frozen=True)
class Moment:
    """A step, and all that has been given up to its end."""

    step: Step
    state: State
    hours: float
    totals: dict[str, float]
    mean: Uniformity | None  # the mean rate so far; times the hours it is the depth


Solve = Callable[[Step, RateOptions], State]


def spacing_states(test: SpacingTest, catalog: Catalog) -> Solve:
    """A step's pressure is that of the sprinklers."""

    def solve(step: Step, options: RateOptions) -> State:
        own = replace(test, pressures=(step.pressure,)) if step.pressure else test
        uniformity, xy = run_spacing_test(own, catalog, options)
        model = catalog.sprinklers[test.sprinkler]
        pressure = np.array(own.pressures or [model.nominal_pressure])
        flow = (
            model.coefficient
            * np.minimum(pressure, model.regulated_above) ** model.exponent
            / CUBIC_METRE_PER_HOUR
        )
        figures = {
            **uniformity.figures,
            "INLET_HEAD": float(pressure[0]),
            "INLET_FLOW": float(flow[0]),
        }
        return State(
            figures, np.array([model.name]), xy, pressure, flow, uniformity.notes, uniformity
        )

    return solve


def sprinkler_states(
    network: Network, friction: Friction, parcels: Sequence[Polygon] | None, true_north: float
) -> Solve:
    """A step's pressure is the head of the lone tank or hydrant."""
    rows = np.flatnonzero(network.nodes.is_emitter)

    def solve(step: Step, options: RateOptions) -> State:
        solution, nodes = (
            solve_with(network.with_source_head(step.pressure), friction),
            network.nodes,
        )
        uniformity = map_uniformity(
            nodes, np.nan_to_num(solution.pressure), network.catalog, parcels, options, true_north
        )
        state = _state(solution, nodes, rows, uniformity.figures)
        return replace(state, notes=state.notes + uniformity.notes, uniformity=uniformity)

    return solve


def dripper_states(network: Network, friction: Friction, scatter: Scatter) -> Solve:
    """Likewise. The seed is the same at every step, as the drippers are."""

    def solve(step: Step, _: RateOptions) -> State:
        found = judge_drippers(network.with_source_head(step.pressure), friction, scatter)
        nodes = numbered(found.solution.network, network).nodes
        return replace(
            _state(found.solution, nodes, found.drippers, found.figures),
            plant_flows=found.plant_flows,
        )

    return solve


def _state(solution: Solution, nodes: Nodes, rows: Array, figures: dict[str, float]) -> State:
    figures = {**figures, "INLET_HEAD": solution.inlet_head, "INLET_FLOW": solution.inlet_flow}
    flows = solution.discharge[rows] / CUBIC_METRE_PER_HOUR
    return State(
        figures, nodes.ids[rows], nodes.xy[rows], solution.pressure[rows], flows, solution.notes
    )


def run_steps(
    steps: Sequence[Step], solve: Solve, options: RateOptions, progress: Progress
) -> Iterator[Moment]:
    """One at a time, so that ten thousand rasters are never held together."""
    hours, given, budget = 0.0, np.zeros(1), np.zeros(3)
    for number, step in enumerate(steps):
        advance(progress, number / len(steps))
        duration = step.minutes / 60
        try:
            state = solve(
                step,
                replace(
                    options,
                    weather=step.weather,
                    criteria=replace(options.criteria, run_time=duration),
                ),
            )
        except CancelledError:
            raise
        except IrrigationError as error:
            raise IrrigationError(f"{step.where}: {error}") from error
        hours += duration
        if state.uniformity is None:
            given = given + duration * np.asarray(state.plant_flows)
            efficiencies = zip(ADEQUACIES, distribution_efficiency(given, ADEQUACIES).tolist())
            yield Moment(
                step,
                state,
                hours,
                {
                    "EU": distribution_uniformity(given),
                    **{f"DE{share}": value for share, value in efficiencies},
                },
                None,
            )
            continue
        now, spent = state.uniformity, state.uniformity.budget
        given = given + duration * now.rate.values
        budget += (
            duration * spent.discharged * np.array([1, spent.landed_share, spent.profile_share])
        )
        total = Budget(budget[0] / hours, *(budget[1:] / (budget[0] or np.nan)))
        rate: Grid = replace(now.rate, values=given / hours)
        found = judge_grid(
            rate, replace(options.criteria, run_time=hours), total, bool(np.isnan(now.overspray))
        )
        mean = replace(now, rate=rate, indicators=found, budget=total, overspray=np.nan)
        yield Moment(
            step, state, hours, {**found.figures, "DEPTH": found.figures["MEAN_RATE"] * hours}, mean
        )
