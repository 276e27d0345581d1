"""A finished design."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from ..application import Grid, Uniformity
from ..assessment import Item, Rule, list_materials, pipe_cost, total_cost
from ..hydraulics import Solution
from ..layout import ParcelPlan, Site
from ..network import Network
from ..report.quantities import Units
from .settings import Settings


@dataclass(frozen=True)
class Design:
    """A system that is laid out, sized, solved and judged. Its figures are in the layers' units."""

    site: Site
    settings: Settings
    plans: tuple[ParcelPlan, ...]
    solution: Solution
    uniformity: Uniformity
    rules: tuple[Rule, ...]
    failures: tuple[str, ...]  # what the sizing was asked and could not give
    notes: tuple[str, ...]

    @property
    def network(self) -> Network:
        """The sized network."""
        return self.solution.network

    @property
    def rate(self) -> Grid:
        """[mm/h], NaN outside the parcels."""
        return self.uniformity.rate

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
            **uniformity_figures(self.uniformity),
            **hydraulic_figures(self.solution),
            "PIPE_COST": pipe_cost(self.network),
            "COST": self.cost,
            "RULES_MET": self.rules_met,
        }

    @property
    def warnings(self) -> list[str]:
        """All that the user should be told."""
        return [*self.failures, *self.notes, *broken_rules(self.rules)]


def hydraulic_figures(solution: Solution) -> dict[str, float]:
    """The numeric outputs of a solve."""
    return {
        "INLET_FLOW": solution.inlet_flow,
        "INLET_HEAD": solution.inlet_head,
        "PRESSURE_VARIATION": solution.pressure_variation,
    }


def uniformity_figures(uniformity: Uniformity) -> dict[str, float]:
    """The numeric outputs of an overlap."""
    return {
        "CU": uniformity.cu,
        "DU": uniformity.du,
        "MEAN_RATE": uniformity.mean_rate,
        "OVERSPRAY": uniformity.overspray,
    }


def broken_rules(rules: tuple[Rule, ...] | list[Rule]) -> list[str]:
    """A warning for each rule that fails."""
    units = Units()
    return [
        f"Rule not met. {rule.name}: {units.text(rule.figure, rule.quantity)} against "
        f"{units.text(rule.limit, rule.quantity)} ({rule.where}). {rule.advice}"
        for rule in rules
        if not rule.passed
    ]
