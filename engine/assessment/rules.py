"""The design rules: each one's figure, its worst place, and what to change."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter

from ..application import Uniformity
from ..errors import place, require_positive
from ..hydraulics import Solution
from ..hydraulics.grade import pressures_along
from ..language import tr
from ..network import NO_ZONE
from ..units import CUBIC_METRE_PER_HOUR, MILLIMETRE_PER_HOUR

_SLACK = 2e-3  # in the figure's own unit: what the solver and the sizing cannot resolve


@dataclass(frozen=True)
class Limits:
    """Named as the Processing parameters are."""

    max_variation: float = 20.0  # [%]
    max_velocity: float = 2.0  # [m/s]
    max_flow: float | None = None  # [m³/h]
    soil_intake: float | None = None  # [mm/h]

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            require_positive(name.upper(), value)


@dataclass(frozen=True)
class Rule:
    """One rule at its worst place. Figure and limit are in SI, of the named quantity."""

    name: str
    quantity: str
    figure: float
    relation: str  # "≤" or "≥"
    limit: float
    passed: bool
    where: str
    xy: tuple[float, float]
    advice: str


def check_rules(
    solution: Solution, limits: Limits, uniformity: Uniformity | None = None
) -> list[Rule]:
    """Every rule that applies to this system."""
    solution = solution.detail
    rules = [
        *_variation(solution, limits),
        *_pressure_range(solution),
        *_pipe_rules(solution, limits),
    ]
    if limits.max_flow is not None:
        rules.append(_flow(solution, limits.max_flow))
    if limits.soil_intake is not None and uniformity is not None:
        rules.append(_intake(solution, uniformity, limits.soil_intake))
    return rules


def _rule(
    name: str,
    quantity: str,
    figure: float,
    relation: str,
    limit: float,
    where: str,
    xy: object,
    advice: str,
) -> Rule:
    slack = _SLACK * {"flow": CUBIC_METRE_PER_HOUR, "rate": MILLIMETRE_PER_HOUR}.get(quantity, 1.0)
    passed = figure <= limit + slack if relation == "≤" else figure >= limit - slack
    x, y = np.asarray(xy, float)
    return Rule(
        name, quantity, float(figure), relation, float(limit), bool(passed), where, (x, y), advice
    )


def _variation(solution: Solution, limits: Limits) -> list[Rule]:
    run = max(
        solution.runs,
        key=lambda run: (solution.judged_emitters(run).any(), solution.variation(run)),
    )
    judged = solution.judged_emitters(run)
    if not judged.any():
        return []
    nodes, pressure, network = run.nodes[judged], run.pressure[judged], solution.network
    lowest, highest = nodes[np.argmin(pressure)], nodes[np.argmax(pressure)]
    zone = "" if run.zone == NO_ZONE else tr("zone {0}: ", run.zone)
    return [
        _rule(
            tr("Pressure variation within a zone"),
            "percent",
            solution.variation(run),
            "≤",
            limits.max_variation,
            tr(
                "{0}lowest at {1}, highest at {2}",
                zone,
                network.name_node(lowest),
                network.name_node(highest),
            ),
            network.nodes.xy[lowest],
            tr(
                "Add regulators (REGULATORS=auto), split into zones by height, or enlarge the "
                "pipes."
            ),
        )
    ]


def _pressure_range(solution: Solution) -> list[Rule]:
    nodes = solution.network.nodes
    rows = np.flatnonzero(nodes.is_emitter | (nodes.demand > 0))
    if not rows.size:
        return []
    dry = solution.status[rows] == "dry"
    lowest = np.where(dry, np.fmin(solution.pressure[rows], 0.0), solution.pressure[rows])
    highest = np.full(len(nodes), -np.inf)
    for run in solution.runs:
        running = run.nodes[run.running]
        highest[running] = np.maximum(highest[running], run.pressure[run.running])
    threshold = np.where(np.isfinite(nodes.regulated_above), nodes.regulated_above, 0.0)
    least = np.fmax(nodes.lowest_pressure, threshold)[rows]
    least = np.where(dry, np.maximum(least, 0.01), least)
    low = int(np.argmin(lowest - least))
    rules = [
        _rule(
            tr("Lowest emitter pressure against its range; none dry"),
            "pressure",
            lowest[low],
            "≥",
            least[low],
            solution.network.name_node(rows[low]),
            nodes.xy[rows[low]],
            tr(
                "Raise the source's head, enlarge the pipes that lead there, or open what is "
                "closed."
            ),
        )
    ]
    ranged = rows[np.isfinite(nodes.highest_pressure[rows] + highest[rows])]
    if ranged.size:
        high = ranged[np.argmax((highest - nodes.highest_pressure)[ranged])]
        rules.append(
            _rule(
                tr("Highest emitter pressure against its range"),
                "pressure",
                highest[high],
                "≤",
                nodes.highest_pressure[high],
                solution.network.name_node(high),
                nodes.xy[high],
                tr("Lower the source's head, or put a regulator ahead of it."),
            )
        )
    return rules


def _pipe_rules(solution: Solution, limits: Limits) -> list[Rule]:
    pipes = solution.network.pipes
    lowest, highest = pressures_along(solution)

    def on_pipe(pipe: np.intp, xy: object) -> tuple[str, object]:
        return tr("pipe {0} at {1}", pipes.ids[pipe], place(xy)), xy

    fast = np.argmax(solution.velocity)
    rules = [
        _rule(
            tr("Velocity"),
            "velocity",
            solution.velocity[fast],
            "≤",
            limits.max_velocity,
            *on_pipe(fast, pipes.paths[int(fast)][0, :2]),
            tr("Enlarge that pipe, or split the system into zones (MAX_FLOW)."),
        )
    ]
    if np.isfinite(highest.pressure - pipes.rating).any():
        weak = np.nanargmax(highest.pressure - pipes.rating)
        rules.append(
            _rule(
                tr("Pressure, running or standing, against the pipe's rating"),
                "pressure",
                highest.pressure[weak],
                "≤",
                pipes.rating[weak],
                *on_pipe(weak, highest.xy[weak]),
                tr("Use a stronger class of pipe, or put a regulator upstream."),
            )
        )
    if np.isfinite(lowest.pressure).any():
        summit = np.nanargmin(lowest.pressure)
        rules.append(
            _rule(
                tr("Pressure along the pipes, summits included"),
                "pressure",
                lowest.pressure[summit],
                "≥",
                0.0,
                *on_pipe(summit, lowest.xy[summit]),
                tr("Raise the source's head, or lead the pipe around the summit."),
            )
        )
    return rules


def _flow(solution: Solution, limit: float) -> Rule:
    run, nodes = solution.largest_run, solution.network.nodes
    return _rule(
        tr("Flow from the source"),
        "flow",
        run.inlet_flow,
        "≤",
        limit * CUBIC_METRE_PER_HOUR,
        tr("the whole system") if run.zone == NO_ZONE else tr("zone {0}", run.zone),
        nodes.xy[nodes.is_source][0],
        tr("Hold the sprinklers at their design pressure (REGULATORS=auto), or lower the head."),
    )


def _intake(solution: Solution, uniformity: Uniformity, intake: float) -> Rule:
    """The wettest mean over one sprinkler's share of the ground, as intake rates are meant."""
    rate = uniformity.rate
    inside = ~np.isnan(rate.values)
    cells = max(round(float(np.sqrt(inside.sum() / solution.network.nodes.is_emitter.sum()))), 1)
    cover = uniform_filter(inside.astype(np.float32), cells, mode="constant")
    mean = uniform_filter(np.nan_to_num(rate.values), cells, mode="constant") / np.maximum(
        cover, 0.75
    )
    row, column = np.unravel_index(np.argmax(mean * inside), mean.shape)
    xy = (rate.x[column], rate.y[row])
    return _rule(
        tr("Application rate against the soil's intake"),
        "rate",
        mean[row, column] * MILLIMETRE_PER_HOUR,
        "≤",
        intake * MILLIMETRE_PER_HOUR,
        tr("around {0}", place(xy)),
        xy,
        tr("Widen the spacing, or use a smaller nozzle or a lower pressure."),
    )
