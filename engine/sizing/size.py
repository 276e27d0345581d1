"""Size a network's pipes, confirm the sizing, and explain it when none can work."""

from __future__ import annotations

import dataclasses
import math
from dataclasses import dataclass

import numpy as np

from ..errors import IrrigationError, place
from ..hydraulics import Friction, Solution, solve_with
from ..hydraulics.grade import pressures_along
from ..language import tr
from ..network import Kind, Network, name_pipes
from ..progress import Progress, stage
from ..reader_units import in_units
from .band import Band, check_design_pressure, pressure_band
from .lumps import lump_driplines
from .options import SizingOptions
from .posing import first_estimate
from .protection import protected, with_guards, with_room_for_guards
from .strain import overloads
from .task import Task
from .trial import Outcome, judge, run_trial, with_largest_pipes, with_smallest_pipes

_HIGHEST_HEAD = 2000.0  # [m], past which no source is looked for
_VELOCITY_ROUNDS = 8  # of choosing the classes for a head, and the head for those classes
_GUARD_ROUNDS = 4  # of sizing again, since each sizing may expose other driplines
_SAME_HEAD = 0.02  # [m]


@dataclass(frozen=True)
class Sizing:
    """A sized network with its full solve. `failures` says what was asked and cannot be had."""

    solution: Solution
    band: Band
    failures: tuple[str, ...]
    notes: tuple[str, ...]


def size_pipes(
    network: Network,
    options: SizingOptions,
    friction: Friction,
    progress: Progress = None,
    *,
    draft: bool = False,
) -> Sizing:
    """Choose every pipe that is not fixed, and the source's head if it has none.

    A draft is the first sizing that holds, without the pass that trims its last per cent.
    """
    network = network.noted(*check_design_pressure(network, options))
    if not network.pipes.is_dripline.any():
        task = Task(network, options, friction, pressure_band(network, options))
        return with_overloads(size_task(task, progress, draft), options)
    lumps = lump_driplines(network, options, friction)
    task = Task(lumps.network, options, friction, lumps.band)
    guarded = options.places_regulators and network.outfit
    sizing = with_overloads(
        (_with_real_guards if guarded else size_task)(task, progress, draft), options
    )
    sized = protected(sizing.solution) if options.places_regulators else sizing.solution.network
    return dataclasses.replace(sizing, solution=solve_with(lumps.restored(sized), friction))


def _with_real_guards(task: Task, progress: Progress, draft: bool) -> Sizing:
    """A real regulator against the static pressure takes head, so the pipes are sized again."""
    best = size_task(task, stage(progress, 0.0, 0.5), draft)
    roomy = task.network
    bounds = np.linspace(0.5, 1.0, _GUARD_ROUNDS + 1)
    for begin, finish in zip(bounds, bounds[1:]):
        following = None if best.failures else with_room_for_guards(roomy, best.solution)
        if following is None:
            break
        roomy = following
        again = dataclasses.replace(task, network=roomy)
        sizing = size_task(again, stage(progress, begin, finish), draft)
        if sizing.failures:
            break
        best = dataclasses.replace(
            sizing, solution=with_guards(sizing.solution, task.network, roomy, task.band)
        )
    return best


def with_overloads(sizing: Sizing, options: SizingOptions) -> Sizing:
    """With a failure for pipes that nothing on offer is large or strong enough for."""
    failures = (*sizing.failures, *overloads(sizing.solution, options))
    return dataclasses.replace(sizing, failures=failures)


def size_task(task: Task, progress: Progress, draft: bool) -> Sizing:
    """The sizing that holds the task's band; or the next best, with the reason."""
    options = task.options
    if options.sizing == "velocity":
        return _by_velocity(task, progress)
    trial = run_trial(task, stage(progress, 0.0, 0.7), strict_ceiling=True, draft=draft)
    outcome = trial.outcome
    band = task.band
    failures = []
    notes = []
    if options.sizing == "labye" and len(task.zones) > 1:
        notes.append(
            tr(
                "Labye's steps need one flow per pipe, so for zones the same problem is solved "
                "as a linear programme."
            )
        )
    if not outcome.high_enough or (options.sizing == "least-cost" and not outcome.low_enough):
        unrestricted = dataclasses.replace(task, preferred=None)
        largest = with_largest_pipes(unrestricted, trial.estimate)
        if task.head_is_free:
            largest = _at_least_head(largest, band) or largest
        if not largest.high_enough:
            failure, outcome = _starved(task, largest, stage(progress, 0.7, 1.0))
            failures.append(failure)
        elif task.preferred is not None:
            return size_task(unrestricted, stage(progress, 0.7, 1.0), draft)
        else:
            outcome, band, message = _without_ceiling(task, largest, stage(progress, 0.7, 1.0))
            (notes if options.max_pressure is None else failures).extend(message)
    return Sizing(outcome.solution, band, tuple(failures), tuple(notes))


def _by_velocity(task: Task, progress: Progress) -> Sizing:
    """USUKU's rule: the smallest pipe within the velocity range, whatever pressure results."""
    options = task.options
    trial = run_trial(task, progress, strict_ceiling=False)
    outcome = trial.outcome
    for _ in range(_VELOCITY_ROUNDS * task.head_is_free):
        outcome = _at_least_head(outcome, task.band) or outcome
        head = float(outcome.solution.network.nodes.head[task.source])
        if 0 <= trial.estimate.source_head - head < _SAME_HEAD:
            break
        start = dataclasses.replace(trial.estimate, source_head=head)
        trial = run_trial(task, progress, strict_ceiling=False, start=start)
        outcome = trial.outcome
    solution = outcome.solution
    notes = []
    slow = np.flatnonzero(
        (solution.velocity < options.min_velocity) & ~solution.network.pipes.fixed
    )
    if slow.size:
        notes.append(
            tr(
                "No size puts {0} within {1:g} to {2:g} m/s; it has the smallest that is not too "
                "fast.",
                name_pipes(solution.network.pipes, slow),
                in_units(options.min_velocity, "velocity"),
                in_units(options.max_velocity, "velocity"),
            )
        )
    if not outcome.high_enough:
        notes.append(
            tr(
                "Sized by velocity alone, {0}. Raise 'Head at the source', or set 'Sizing "
                "method' to least-cost.",
                _governing(outcome, task),
            )
        )
    return Sizing(solution, task.band, (), tuple(notes))


def _at_least_head(outcome: Outcome, band: Band) -> Outcome | None:
    """The same pipes at the least head, to a centimetre, that gives every least pressure."""

    def at(head: float) -> Outcome:
        solution = outcome.solution
        return judge(
            solve_with(solution.network.with_source_head(head), solution.friction),
            outcome.origin,
            band,
        )

    low, high = -0.01, 64.0
    while not (found := at(high)).high_enough:
        low, high = high, 2 * high
        if high > _HIGHEST_HEAD:
            return None
    while high - low > 0.015:
        middle = round((low + high) / 2, 2)
        tried = at(middle)
        low, high, found = (low, middle, tried) if tried.high_enough else (middle, high, found)
    return found


def _governing(outcome: Outcome, task: Task) -> str:
    band = task.band
    solution = outcome.solution
    if outcome.suction > outcome.short.max():
        lowest = pressures_along(solution)[0]
        pipe = int(np.nanargmin(lowest.pressure))
        return tr(
            "the summit at {0} on pipe {1} lies {2:.2f} m above the grade line",
            place(lowest.xy[pipe]),
            solution.network.pipes.ids[pipe],
            in_units(outcome.suction, "length"),
        )
    node = int(np.argmax(outcome.short))
    return tr(
        "{0} gets {1:.2f} m of the {2:.2f} m that it needs",
        _name_consumer(task, node),
        in_units(band.low[node] - outcome.short[node], "pressure"),
        in_units(band.low[node], "pressure"),
    )


def _name_consumer(task: Task, node: int) -> str:
    """An emitter or outlet; or the valve that an outlet stands for while the main is sized."""
    network = task.network
    if task.in_blocks:
        (valve,) = network.pipes.valve[network.pipes.end == node]
        return tr("valve {0} at {1}", valve, place(network.nodes.xy[node]))
    return network.name_node(node)


def _starved(task: Task, largest: Outcome, progress: Progress) -> tuple[str, Outcome]:
    """Why the source is too weak, and the pipes that a strong enough one would get."""

    def fed_by_tank(network: Network) -> Network:
        return network.replace(
            nodes=network.nodes.updated(task.source, kind=Kind.TANK, model="", head=np.nan)
        )

    solution = largest.solution
    text = tr("No sizing can work: even with the largest pipes, {0}.", _governing(largest, task))
    as_tank = dataclasses.replace(solution, network=fed_by_tank(solution.network))
    least = _at_least_head(dataclasses.replace(largest, solution=as_tank), task.band)
    if least is None:
        raise IrrigationError(
            tr(
                "{0} No head at the source would do. Check the regulators and fixed pipes that "
                "lead there, or lower 'Least pressure'.",
                text,
            )
        )
    free = dataclasses.replace(task, network=fed_by_tank(task.network))
    economic = run_trial(free, progress, strict_ceiling=False).outcome
    sized = economic.solution.network
    given = task.network.nodes.take(np.array([task.source]))
    nodes = sized.nodes.updated(
        task.source, kind=given.kind[0], model=given.model[0], head=given.head[0]
    )
    outcome = judge(
        solve_with(sized.replace(nodes=nodes), task.friction), economic.origin, task.band
    )
    if given.kind[0] == Kind.HYDRANT and given.model[0]:
        advice = tr("Raise 'Head at the source', name a larger 'Pump or hydrant model'")
    elif given.model[0]:
        advice = tr("Name a 'Pump or hydrant model' that delivers this")
    else:
        advice = tr("Raise 'Head at the source'")
    failure = tr(
        "{0} A head of {1:.1f} m at the source would do, for {2:.1f} m³/h; the most economic is "
        "{3:.1f} m. {4}, or lower 'Design pressure' or 'Least pressure'.",
        text,
        in_units(np.ceil(least.solution.inlet_head * 10) / 10, "pressure", math.ceil),
        in_units(least.solution.inlet_flow, "flow"),
        in_units(economic.solution.inlet_head, "pressure"),
        advice,
    )
    return failure, outcome


def _without_ceiling(
    task: Task, largest: Outcome, progress: Progress
) -> tuple[Outcome, Band, list[str]]:
    """The next best when the band's top cannot be held: a higher band, or else little excess."""
    network = task.network
    options = task.options
    band = task.band
    stated = options.min_pressure is not None or options.max_pressure is not None
    is_unregulated = options.sizing == "least-cost" and options.regulators == "none"
    if is_unregulated and not task.head_is_free and not stated:
        raised = _raised_band(task)
        if raised is not None:
            higher = dataclasses.replace(task, band=raised)
            outcome = run_trial(higher, progress, strict_ceiling=True).outcome
            if outcome.high_enough and outcome.low_enough:
                pressures = outcome.solution.pressure[: len(band.low)][network.nodes.is_emitter]
                return (
                    outcome,
                    raised,
                    [
                        tr(
                            "The source has more head than the pipes can spend, so the emitters "
                            "run at {0:.1f} to {1:.1f} m. Lower 'Head at the source', or set "
                            "'Pressure regulators' to auto, to run at the design pressure.",
                            in_units(np.nanmin(pressures), "pressure"),
                            in_units(np.nanmax(pressures), "pressure"),
                        )
                    ],
                )
    outcome = run_trial(task, progress, strict_ceiling=False).outcome
    outcome = outcome if outcome.high_enough else largest
    if outcome.low_enough or options.sizing == "labye":
        return outcome, band, []
    node = int(np.argmax(outcome.over))
    head = outcome.solution.inlet_head - outcome.over[node]
    room = largest.solution.pressure[: len(band.low)] - band.low
    fits = np.nanmin(room[np.isfinite(band.low)]) > outcome.over[node] and not task.head_is_free
    enough = tr("A head of about {0:.1f} m would do.", in_units(head, "pressure"))
    advice = enough if fits else tr("No head would do.")
    if options.regulators == "none":
        remedy = tr("Set 'Pressure regulators' to auto")
    else:
        remedy = tr("Lower 'Longest lateral'")
    return (
        outcome,
        band,
        [
            tr(
                "No sizing keeps every emitter under its highest pressure: {0} gets {1:.1f} m "
                "against {2:.1f} m. {3} {4}, or allow a wider range of pressure.",
                network.name_node(node),
                in_units(band.high[node] + outcome.over[node], "pressure"),
                in_units(band.high[node], "pressure"),
                advice,
                remedy,
            )
        ],
    )


def _raised_band(task: Task) -> Band | None:
    """A band as wide as before, whose top is the pressure that even the smallest pipes leave."""
    band = task.band
    nodes = task.network.nodes
    capped = np.isfinite(band.high) & nodes.is_emitter
    if not capped.any() or (task.network.pipes.drip_model != "").any():
        return None
    factor = 1.0
    for _ in range(3):
        raised = Band(band.low * np.where(capped, factor, 1), band.aim * factor, band.high * factor)
        higher = dataclasses.replace(task, band=raised)
        over = with_smallest_pipes(higher, first_estimate(higher)).over
        factor *= 1 + (over[capped] / raised.high[capped]).max() + 0.005
    if (band.high * factor > nodes.highest_pressure)[capped].any():
        factor = float(np.nanmin((nodes.highest_pressure / band.high)[capped]))
    return Band(band.low * np.where(capped, factor, 1), band.aim * factor, band.high * factor)
