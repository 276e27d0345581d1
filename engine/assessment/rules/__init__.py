"""The design rules. Each has a file: its figure, its limit, its worst place, and what to change."""

from __future__ import annotations

from . import (
    cycle,
    flow,
    intake,
    pressure_range,
    pump,
    rating,
    regulation,
    suction,
    surge,
    uniformity,
    variation,
    velocity,
)
from .rule import Evidence, Limits, Rule

__all__ = ["Evidence", "Limits", "Rule", "check_rules"]

_CHECKS = (
    variation.check,
    pressure_range.check,
    velocity.check,
    rating.check,
    suction.check,
    surge.check,
    regulation.check,
    flow.check,
    pump.check,
    intake.check,
    uniformity.check,
    cycle.check,
)


def check_rules(evidence: Evidence) -> list[Rule]:
    """Every rule that applies to this system, including those that could not be checked."""
    return [rule for check in _CHECKS for rule in check(evidence)]
