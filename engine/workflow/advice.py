"""A rule knows the system, and not the options. Here its advice leaves out what is set already."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..assessment.rules import Rule
from ..hydraulics import Solution
from ..language import later, tr
from ..layout import EDGES
from ..sizing import REGULATORS
from .settings import Settings

_WITH_REGULATORS = {
    "variation": later(
        "Give a shorter 'Longest lateral', enlarge the pipes, or put a regulator where the "
        "pressure is highest."
    ),
    "range": later("Lower the source's head, or put a regulator ahead of it."),
    "rating": later(
        "Use a 'Pipe series' with a stronger class, lower the source's head, or put a regulator "
        "ahead of that pipe."
    ),
}
_WITHOUT_SEARCH = later("Set 'Sizing method' to least-cost, which alone places regulators.")
_LACKING = later(
    "The lowest lack pressure. Raise 'Head at the source', or choose a stronger 'Pump or hydrant "
    "model'."
)
_WITH_PART_CIRCLES = later(
    "Give a closer 'Spacing along a lateral' and 'Spacing between laterals', or choose a "
    "'Sprinkler' with a shorter throw."
)


def advised(rule: Rule, solution: Solution, settings: Settings) -> Rule:
    """The rule, with advice that these settings leave open."""
    advice = _advice(rule, solution, settings) if rule.failed else ""
    return replace(rule, advice=tr(advice)) if advice else rule


def _advice(rule: Rule, solution: Solution, settings: Settings) -> str:
    if rule.id == "variation" and _lacks_pressure(solution, settings):
        return _LACKING
    is_too_much = rule.id in _WITH_REGULATORS and rule.relation == "≤"
    if is_too_much and settings.sizes.regulators == REGULATORS[0]:
        return _WITH_REGULATORS[rule.id] if settings.sizes.places_regulators else _WITHOUT_SEARCH
    has_part_circles = settings.layout.edges != EDGES[0]
    return _WITH_PART_CIRCLES if rule.id == "uniformity" and has_part_circles else ""


def _lacks_pressure(solution: Solution, settings: Settings) -> bool:
    """No emitter passes its design pressure, so there is nothing for a regulator to take away."""
    nodes = solution.detail.network.nodes
    design = settings.sizes.pressure or nodes.nominal_pressure[nodes.is_emitter]
    return bool(np.all(solution.detail.pressure[nodes.is_emitter] < design))
