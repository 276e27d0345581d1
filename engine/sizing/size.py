"""Size a network's pipes, confirm the sizing, and explain it when none can work."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass

import numpy as np

from ..errors import IrrigationError, place
from ..hydraulics import Friction, Solution, solve_with
from ..hydraulics.grade import pressures_along
from ..language import tr
from ..network import Kind, Network, name_pipes
from ..progress import Progress, stage
from .band import Band, pressure_band
from .lumps import lump_driplines, protected
from .options import SizingOptions
from .trial import Outcome, Trial, judge

_HIGHEST_HEAD = 2000.0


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
    if not network.pipes.is_dripline.any():
        return _size(
            Trial(network, options, friction, pressure_band(network, options)), progress, draft
        )
    lumps = lump_driplines(network, options, friction)
    trial = Trial(lumps.network, options, friction, lumps.band)
    sizing = _size(trial, progress, draft)
    sized = lumps.restored(protected(sizing.solution) if trial.placing else sizing.solution.network)
    return dataclasses.replace(sizing, solution=solve_with(sized, friction))


def _size(trial: Trial, progress: Progress, draft: bool) -> Sizing:
    options, band = trial.options, trial.band
    if options.sizing == "velocity":
        return _by_velocity(trial, progress)
    outcome = trial.run(True, stage(progress, 0.0, 0.7), draft)
    failures, notes = [], []
    if options.sizing == "labye" and len(trial.zones) > 1:
        notes.append(
            tr(
                "Labye's steps need one flow per pipe, so for zones the same problem is solved "
                "as a linear programme."
            )
        )
    if not outcome.high_enough or (options.sizing == "least-cost" and not outcome.low_enough):
        largest = trial.extreme(largest=True)
        if trial.head_is_free:
            largest = _at_least_head(largest, band) or largest
        if not largest.high_enough:
            failure, outcome = _starved(trial, largest, stage(progress, 0.7, 1.0))
            failures.append(failure)
        else:
            outcome, band, message = _without_ceiling(trial, largest, stage(progress, 0.7, 1.0))
            (notes if options.max_pressure is None else failures).extend(message)
    return Sizing(
        outcome.solution, band, (*failures, *_overloads(trial, outcome.solution)), tuple(notes)
    )


def _by_velocity(trial: Trial, progress: Progress) -> Sizing:
    """USUKU's rule: the smallest pipe within the velocity range, whatever pressure results."""
    options, outcome = trial.options, trial.run(False, progress)
    for _ in range(8 * trial.head_is_free):
        outcome = _at_least_head(outcome, trial.band) or outcome
        lift = float(outcome.solution.network.nodes.head[trial.source])
        if lift <= trial.lift and abs(lift - trial.lift) < 0.02:
            break
        trial.lift = lift
        outcome = trial.run(False, progress)
    solution, notes = outcome.solution, []
    slow = np.flatnonzero(
        (solution.velocity < options.min_velocity) & ~solution.network.pipes.fixed
    )
    if slow.size:
        notes.append(
            tr(
                "No size puts {0} within {1:g} to {2:g} m/s; it has the smallest that is not too "
                "fast.",
                name_pipes(solution.network.pipes, slow),
                options.min_velocity,
                options.max_velocity,
            )
        )
    if not outcome.high_enough:
        notes.append(
            tr(
                "Sized by velocity alone, {0}. Raise the head, or size for least cost.",
                _governing(outcome, trial.band),
            )
        )
    return Sizing(solution, trial.band, tuple(_overloads(trial, solution)), tuple(notes))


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


def _governing(outcome: Outcome, band: Band) -> str:
    solution = outcome.solution
    if outcome.suction > outcome.short.max():
        lowest = pressures_along(solution)[0]
        pipe = int(np.nanargmin(lowest.pressure))
        return tr(
            "the summit at {0} on pipe {1} lies {2:.2f} m above the grade line",
            place(lowest.xy[pipe]),
            solution.network.pipes.ids[pipe],
            outcome.suction,
        )
    node = int(np.argmax(outcome.short))
    return tr(
        "{0} gets {1:.2f} m of the {2:.2f} m that it needs",
        solution.network.name_node(node),
        band.low[node] - outcome.short[node],
        band.low[node],
    )


def _starved(trial: Trial, largest: Outcome, progress: Progress) -> tuple[str, Outcome]:
    """Why the source is too weak, and the pipes that a strong enough one would get."""

    def fed_by_tank(network: Network) -> Network:
        return network.replace(
            nodes=network.nodes.updated(trial.source, kind=Kind.TANK, model="", head=np.nan)
        )

    solution = largest.solution
    text = tr(
        "No sizing can work: even with the largest pipes, {0}.", _governing(largest, trial.band)
    )
    as_tank = dataclasses.replace(solution, network=fed_by_tank(solution.network))
    least = _at_least_head(dataclasses.replace(largest, solution=as_tank), trial.band)
    if least is None:
        raise IrrigationError(
            tr(
                "{0} No head at the source would do. Check the regulators and fixed pipes that "
                "lead there, or lower MIN_PRESSURE.",
                text,
            )
        )
    economic = Trial(fed_by_tank(trial.network), trial.options, trial.friction, trial.band).run(
        False, progress
    )
    sized = economic.solution.network
    given = trial.network.nodes.take(np.array([trial.source]))
    nodes = sized.nodes.updated(
        trial.source, kind=given.kind[0], model=given.model[0], head=given.head[0]
    )
    outcome = judge(
        solve_with(sized.replace(nodes=nodes), trial.friction), economic.origin, trial.band
    )
    return (
        tr(
            "{0} A head of {1:.1f} m at the source would do, for {2:.1f} m³/h; the most economic "
            "is {3:.1f} m. Raise the head, or lower PRESSURE or MIN_PRESSURE.",
            text,
            np.ceil(least.solution.inlet_head * 10) / 10,
            least.solution.inlet_flow,
            economic.solution.inlet_head,
        ),
        outcome,
    )


def _without_ceiling(
    trial: Trial, largest: Outcome, progress: Progress
) -> tuple[Outcome, Band, list[str]]:
    """The next best when the band's top cannot be held: a higher band, or else little excess."""
    network, options, band = trial.network, trial.options, trial.band
    stated = options.min_pressure is not None or options.max_pressure is not None
    if options.sizing == "least-cost" and not trial.head_is_free and not stated:
        raised = _raised_band(trial)
        if raised is not None:
            outcome = Trial(network, options, trial.friction, raised).run(True, progress)
            if outcome.high_enough and outcome.low_enough:
                pressures = outcome.solution.pressure[: len(band.low)][network.nodes.is_emitter]
                return (
                    outcome,
                    raised,
                    [
                        tr(
                            "The source has more head than the pipes can spend, so the emitters "
                            "run at {0:.1f} to {1:.1f} m. Lower the head, or set REGULATORS to "
                            "auto, to run at the design pressure.",
                            np.nanmin(pressures),
                            np.nanmax(pressures),
                        )
                    ],
                )
    outcome = Trial(network, options, trial.friction, band).run(False, progress)
    outcome = outcome if outcome.high_enough else largest
    if outcome.low_enough or options.sizing == "labye":
        return outcome, band, []
    node = int(np.argmax(outcome.over))
    head = outcome.solution.inlet_head - outcome.over[node]
    room = largest.solution.pressure[: len(band.low)] - band.low
    fits = np.nanmin(room[np.isfinite(band.low)]) > outcome.over[node] and not trial.head_is_free
    advice = (
        tr("A head of about {0:.1f} m would do, or set", head)
        if fits
        else tr("No head would do: set")
    )
    return (
        outcome,
        band,
        [
            tr(
                "No sizing keeps every emitter under its highest pressure: {0} gets {1:.1f} m "
                "against {2:.1f} m. {3} REGULATORS to auto, or allow a wider range.",
                network.name_node(node),
                band.high[node] + outcome.over[node],
                band.high[node],
                advice,
            )
        ],
    )


def _raised_band(trial: Trial) -> Band | None:
    """A band as wide as before, whose top is the pressure that even the smallest pipes leave."""
    band, nodes = trial.band, trial.network.nodes
    capped = np.isfinite(band.high) & nodes.is_emitter
    if not capped.any() or (trial.network.pipes.drip_model != "").any():
        return None
    factor = 1.0
    for _ in range(3):
        raised = Band(band.low * np.where(capped, factor, 1), band.aim * factor, band.high * factor)
        over = (
            Trial(trial.network, trial.options, trial.friction, raised).extreme(largest=False).over
        )
        factor *= 1 + (over[capped] / raised.high[capped]).max() + 0.005
    if (band.high * factor > nodes.highest_pressure)[capped].any():
        factor = float(np.nanmin((nodes.highest_pressure / band.high)[capped]))
    return Band(band.low * np.where(capped, factor, 1), band.aim * factor, band.high * factor)


def _overloads(trial: Trial, solution: Solution) -> list[str]:
    """Pipes for which nothing on offer is large or strong enough."""
    pipes, limit, failures = solution.network.pipes, trial.options.max_velocity, []
    fast = np.flatnonzero((solution.velocity > limit + 1e-6) & ~pipes.fixed)
    if fast.size:
        failures.append(
            tr(
                "No pipe on offer keeps {0} under {1:g} m/s ({2:.2f} m/s). Split the system into "
                "zones, or offer larger pipes.",
                name_pipes(pipes, fast),
                limit,
                solution.velocity[fast].max(),
            )
        )
    highest = pressures_along(solution)[1].pressure
    weak = np.flatnonzero((highest > pipes.rating + 1e-6) & ~pipes.fixed)
    if weak.size:
        failures.append(
            tr(
                "No pipe on offer stands the {0:.0f} m in {1}. Lower the head, set REGULATORS to "
                "auto, or offer a stronger class.",
                highest[weak].max(),
                name_pipes(pipes, weak),
            )
        )
    return failures
