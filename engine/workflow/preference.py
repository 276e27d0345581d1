"""Which of two sprinkler designs the search prefers."""

from __future__ import annotations

import math
from dataclasses import dataclass

from .result import Design
from .settings import Settings

USUAL_INTAKE = 10.0  # [mm/h] that most loams take on a gentle slope
_POINT_OF_CU = 1.03  # times the cost: the most that a point under the target is worth

Rank = tuple[bool, bool, bool, bool, float]  # the lower the better


@dataclass(frozen=True)
class Preference:
    """The cheapest design that meets the rules and the target.

    Under the target, a network is the most even one. A system weighs evenness against cost, and
    keeps to the soil's intake unless only a wetter design is even enough for the rules.
    """

    target: float  # CU [%]
    is_system: bool
    least_cu: float
    most_rate: float  # [mm/h]

    @classmethod
    def of(cls, settings: Settings) -> Preference:
        limits = settings.limits
        rate = limits.soil_intake or USUAL_INTAKE
        return cls(settings.target_cu, settings.layout.is_system, limits.min_cu, rate)

    def rank(self, sound: bool, cu: float, cost: float, rate: float, least_cu: float) -> Rank:
        """`sound`: it meets the rules, uniformity aside. `least_cu` is its worst parcel's."""
        short = cu < self.target
        if not self.is_system:
            return not sound, False, False, short, -cu if short else cost
        worth = math.log(max(cost, 1.0), _POINT_OF_CU) - cu * short
        return not sound, least_cu < self.least_cu, rate > self.most_rate, short, worth

    def rank_design(self, design: Design) -> Rank:
        failed = {rule.id for rule in design.rules if rule.failed}
        uneven = "uniformity" in failed
        return self.rank(
            not design.failures and not failed - {"uniformity"},
            design.uniformity.cu,
            design.cost,
            design.uniformity.mean_rate,
            -math.inf if uneven else math.inf,
        )
