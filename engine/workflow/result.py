"""A finished design."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from ..application import Grid, Uniformity
from ..application.drippers import DripUniformity
from ..assessment import Item, Rule, list_materials, price_notes, total_cost
from ..assessment.schedule import Schedule
from ..hydraulics import Solution
from ..layout import ParcelPlan, Site
from ..network import Kind, Network
from ..report.candidates import Candidate
from .settings import Settings
from .verdict import Verdict


@dataclass(frozen=True)
class System:
    """A system that is laid out, sized, solved and judged. Its figures are in the layers' units."""

    site: Site
    settings: Settings
    plans: tuple[ParcelPlan, ...]
    solution: Solution
    verdict: Verdict
    failures: tuple[str, ...]  # what the sizing was asked and could not give
    notes: tuple[str, ...]

    @property
    def network(self) -> Network:
        """The sized network."""
        return self.solution.network

    @property
    def rules(self) -> tuple[Rule, ...]:
        """Each design rule at its worst place."""
        return self.verdict.rules

    @property
    def schedule(self) -> Schedule | None:
        """Run times, if a depth or a daily need was given."""
        return self.verdict.schedule

    @cached_property
    def materials(self) -> list[Item]:
        """What has to be bought."""
        return list_materials(self.solution)

    @property
    def cost(self) -> float:
        """Of all materials."""
        return total_cost(self.materials)

    @property
    def annual_cost(self) -> float:
        """Capital recovery plus energy."""
        return self.verdict.pumping.annual_cost(self.cost)

    @property
    def pump_model(self) -> str:
        """The catalogue's name of the source's pump; empty if there is none, or only a duty."""
        return pump_model(self.network)

    @property
    def rules_met(self) -> bool:
        """No design rule fails, and the pressures are those that were asked for."""
        return not self.failures and self.verdict.met

    @property
    def figures(self) -> dict[str, float | bool]:
        """The numeric outputs of the Processing algorithm, by their names."""
        return {
            **hydraulic_figures(self.solution),
            "PIPE_COST": self.network.pipes.cost,
            "COST": self.cost,
            "ANNUAL_COST": self.annual_cost,
            "ZONE_COUNT": len(self.solution.runs),
            **self.verdict.figures,
            "RULES_MET": self.rules_met,
        }

    @property
    def warnings(self) -> list[str]:
        """All that the user should be told."""
        prices = price_notes(self.materials, self.network.catalog.currency)
        return [*self.failures, *self.notes, *self.verdict.warnings, *prices]


@dataclass(frozen=True)
class Design(System):
    """A sprinkler system."""

    uniformity: Uniformity
    candidates: tuple[Candidate, ...] = ()  # what the search tried, best first
    advice: tuple[str, ...] = ()  # those of the notes that the search gave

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


def pump_model(network: Network) -> str:
    """The output PUMP_MODEL."""
    names = network.nodes.model[network.nodes.kind == Kind.PUMP].tolist()
    return "; ".join(name for name in names if not network.catalog.pumps[name].is_duty)


def hydraulic_figures(solution: Solution) -> dict[str, float]:
    """The numeric outputs of a solve."""
    return {
        "INLET_FLOW": solution.inlet_flow,
        "INLET_HEAD": solution.inlet_head,
        "PRESSURE_VARIATION": solution.pressure_variation,
    }
