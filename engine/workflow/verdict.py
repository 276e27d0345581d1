"""The one verdict on a solved system, whichever step asks for it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from shapely.geometry import Polygon

from ..application import Uniformity, map_uniformity
from ..application.drippers import DripUniformity, judge_drippers
from ..assessment import Evidence, Rule, check_rules
from ..assessment.flushing import flushing_notes
from ..assessment.schedule import SPARE_SHARE, Schedule, plan_schedule
from ..hydraulics import Solution
from ..language import tr
from ..network import Kind, Network
from ..progress import Progress, stage
from ..reader_units import unit_system
from ..report.quantities import Units
from ..supply.pumping import Pumping, plan_pumping, suction_notes
from ..units import CUBIC_METRE_PER_HOUR, HOUR
from .advice import advised
from .briefing import at_yearly_volume
from .settings import Settings

_NEAR_THE_LIMIT = 0.85  # of the greatest flow, above which that is what holds the zones back


@dataclass(frozen=True)
class Verdict:
    """The rules, and the run times that they were judged on."""

    rules: tuple[Rule, ...]
    schedule: Schedule | None  # if there are parcels, and a depth or a daily need
    notes: tuple[str, ...]
    pumping: Pumping
    uniformity: Uniformity | DripUniformity | None = None  # where it could be worked out

    @property
    def met(self) -> bool:
        """No rule fails. One that could not be checked does not count."""
        return not any(rule.failed for rule in self.rules)

    @property
    def warnings(self) -> list[str]:
        """One for each rule that fails, and the notes."""
        return [*(_warning(rule) for rule in self.rules if rule.failed), *self.notes]

    @property
    def figures(self) -> dict[str, float | bool]:
        """The numeric outputs of the Processing algorithms, by their names."""
        figures: dict[str, float | bool] = {"RULES_MET": self.met}
        if self.schedule:
            figures["CYCLE_HOURS"] = self.schedule.cycle / HOUR
            figures["CYCLE_FITS"] = self.schedule.fits
        return figures


def judge(
    solution: Solution,
    settings: Settings,
    parcels: Sequence[Polygon],
    true_north: float = 0.0,
    progress: Progress = None,
    *,
    uniformity: Uniformity | DripUniformity | None = None,
) -> Verdict:
    """Check every rule. Without parcels, those that need the ground are listed as not checked.

    uniformity: of this solution, parcels and settings, where the caller has it already.
    """
    network = solution.network
    emitters = solution.detail.network.nodes
    rates = uniformity if isinstance(uniformity, Uniformity) else None
    drippers = uniformity if isinstance(uniformity, DripUniformity) else None
    if parcels and rates is None and _can_be_mapped(network):
        rates = map_uniformity(
            network.nodes,
            np.nan_to_num(solution.pressure),
            network.catalog,
            parcels,
            settings.rates,
            true_north,
            stage(progress, 0.0, 0.5),
        )
    if parcels and drippers is None and Kind.DRIPPER in emitters.kind:
        scatter = replace(settings.scatter, repeats=1)  # EU is that of the first draw
        drippers = judge_drippers(network, solution.friction, scatter, stage(progress, 0.5, 1.0))
    schedule = None
    if parcels and emitters.is_emitter.any():
        schedule = plan_schedule(solution, parcels, settings.watering, settings.layout.is_system)
    rules = check_rules(
        Evidence(solution, settings.limits, settings.watering, parcels, rates, drippers, schedule)
    )
    rules = [advised(rule, solution, settings) for rule in rules]
    notes = _few_spare_hours(solution, schedule, settings) + suction_notes(solution)
    notes += flushing_notes(solution)
    pumping = _pumping(solution, settings, parcels, schedule)
    return Verdict(tuple(rules), schedule, notes + pumping.motor_notes, pumping, rates or drippers)


def _pumping(
    solution: Solution, settings: Settings, parcels: Sequence[Polygon], schedule: Schedule | None
) -> Pumping:
    """A whole system pumps the same volume in a year, whatever its zones draw."""
    sizes = settings.sizes
    flow = float(np.mean([run.inlet_flow for run in solution.runs]))
    if settings.layout.is_system and flow > 0:
        sizes = at_yearly_volume(sizes, parcels, settings, flow)
    return plan_pumping(solution, schedule, sizes, settings.head_is_chosen)


def _can_be_mapped(network: Network) -> bool:
    """It has sprinklers, and each has a radial profile."""
    names = set(network.nodes.model[network.nodes.kind == Kind.SPRINKLER].tolist())
    return bool(names) and all(name and network.catalog.sprinklers[name].profile for name in names)


def _few_spare_hours(
    solution: Solution, schedule: Schedule | None, settings: Settings
) -> tuple[str, ...]:
    if not (settings.layout.is_system and schedule and schedule.fits):
        return ()
    if schedule.cycle <= (1 - SPARE_SHARE) * schedule.available:
        return ()
    limit = (settings.limits.max_flow or np.inf) * CUBIC_METRE_PER_HOUR
    is_limited = solution.largest_run.inlet_flow > _NEAR_THE_LIMIT * limit
    advice = tr("Raise 'Greatest flow' or 'Hours available'.")
    if Kind.PUMP in solution.network.nodes.kind and not is_limited:
        advice = tr("Name a larger 'Pump or hydrant model', or raise 'Hours available'.")
    return (
        tr(
            "The cycle takes {0:.1f} of the {1:.1f} h available, which leaves less than a tenth "
            "spare for repairs and hot days. {2}",
            schedule.cycle / HOUR,
            schedule.available / HOUR,
            advice,
        ),
    )


def _warning(rule: Rule) -> str:
    units = Units(unit_system())
    return tr(
        "Rule not met. {0}: {1} against {2} ({3}). {4}",
        rule.name,
        units.text(rule.figure, rule.quantity) if np.isfinite(rule.figure) else "∞",
        units.text(rule.limit, rule.quantity),
        rule.where,
        rule.advice,
    )
