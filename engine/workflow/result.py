"""A finished design."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from ..application import Grid, Uniformity
from ..application.drippers import DripUniformity
from ..assessment import Item, Rule, list_materials, total_cost
from ..assessment.schedule import Schedule, plan_schedule
from ..hydraulics import Solution
from ..language import tr
from ..layout import ParcelPlan, Site
from ..network import Network
from ..report.candidates import Candidate
from ..report.quantities import Units
from ..units import HOUR
from .settings import Settings


@dataclass(frozen=True)
class System:
    """A system that is laid out, sized, solved and judged. Its figures are in the layers' units."""

    site: Site
    settings: Settings
    plans: tuple[ParcelPlan, ...]
    solution: Solution
    rules: tuple[Rule, ...]
    failures: tuple[str, ...]  # what the sizing was asked and could not give
    notes: tuple[str, ...]

    @property
    def network(self) -> Network:
        """The sized network."""
        return self.solution.network

    @cached_property
    def schedule(self) -> Schedule | None:
        """Run times, if a depth or a daily need was given."""
        return plan_schedule(self.solution, self.site.parcels, self.settings.watering)

    @cached_property
    def materials(self) -> list[Item]:
        """What has to be bought."""
        return list_materials(self.solution)

    @property
    def cost(self) -> float:
        """Of all materials."""
        return total_cost(self.materials)

    @property
    def rules_met(self) -> bool:
        """Every design rule holds, and so do the pressures that were asked for."""
        return not self.failures and all(rule.passed for rule in self.rules)

    @property
    def figures(self) -> dict[str, float | bool]:
        """The numeric outputs of the Processing algorithm, by their names."""
        return {
            **hydraulic_figures(self.solution),
            "PIPE_COST": self.network.pipes.cost,
            "COST": self.cost,
            "RULES_MET": self.rules_met,
            **schedule_figures(self.schedule),
        }

    @property
    def warnings(self) -> list[str]:
        """All that the user should be told."""
        return [*self.failures, *self.notes, *broken_rules(self.rules), *overrun(self.schedule)]


@dataclass(frozen=True)
class Design(System):
    """A sprinkler system."""

    uniformity: Uniformity
    candidates: tuple[Candidate, ...] = ()  # what the search tried, best first

    @property
    def rate(self) -> Grid:
        """[mm/h], NaN outside the parcels."""
        return self.uniformity.rate

    @property
    def figures(self) -> dict[str, float | bool]:
        return {**self.uniformity.figures, **super().figures}


@dataclass(frozen=True)
class DripDesign(System):
    """A drip system."""

    uniformity: DripUniformity
    longest_lateral: float  # [m] that the rules allow on level ground

    @property
    def figures(self) -> dict[str, float | bool]:
        return {**self.uniformity.figures, **super().figures}


def hydraulic_figures(solution: Solution) -> dict[str, float]:
    """The numeric outputs of a solve."""
    return {
        "INLET_FLOW": solution.inlet_flow,
        "INLET_HEAD": solution.inlet_head,
        "PRESSURE_VARIATION": solution.pressure_variation,
    }


def schedule_figures(schedule: Schedule | None) -> dict[str, float | bool]:
    """The numeric outputs of a schedule, if there is one."""
    return {"CYCLE_HOURS": schedule.cycle / HOUR, "CYCLE_FITS": schedule.fits} if schedule else {}


def overrun(schedule: Schedule | None) -> list[str]:
    """A warning if the cycle does not fit."""
    if schedule is None or schedule.fits:
        return []
    return [
        tr(
            "The cycle takes {0:.1f} h, and {1:.1f} h are available. Allow more flow or more "
            "hours.",
            schedule.cycle / HOUR,
            schedule.available / HOUR,
        )
    ]


def broken_rules(rules: tuple[Rule, ...] | list[Rule]) -> list[str]:
    """A warning for each rule that fails."""
    units = Units()
    return [
        tr(
            "Rule not met. {0}: {1} against {2} ({3}). {4}",
            rule.name,
            units.text(rule.figure, rule.quantity),
            units.text(rule.limit, rule.quantity),
            rule.where,
            rule.advice,
        )
        for rule in rules
        if not rule.passed
    ]
