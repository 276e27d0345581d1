"""What a rule is given, and what it answers."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from shapely.geometry import Polygon

from ...application import Uniformity
from ...application.drippers import DripUniformity
from ...errors import IrrigationError, place, require_positive, require_ranges
from ...hydraulics import Solution
from ...language import tr
from ...units import CUBIC_METRE_PER_HOUR, MILLIMETRE_PER_HOUR
from ..schedule import Schedule, Watering

RESTING = 1e-7  # [m³/s] under which a flow is only the solver's rounding

_SLACK = 2e-3  # in the figure's usual unit: what the solver and the sizing cannot resolve
_USUAL_UNITS = {"flow": CUBIC_METRE_PER_HOUR, "rate": MILLIMETRE_PER_HOUR}


@dataclass(frozen=True)
class Limits:
    """Named as the Processing parameters are. MIN_UNIFORMITY sets `min_cu` and `min_eu`."""

    max_variation: float = 20.0  # [%]
    max_velocity: float = 2.0  # [m/s]
    max_main_velocity: float | None = None  # [m/s] before the valves, where that is lower
    rating_share: float = 100.0  # [%] of its rating at which a pipe may work
    max_flow: float | None = None  # [m³/h]
    soil_intake: float | None = None  # [mm/h]
    min_cu: float = 70.0  # [%]; under this, irrigation is poor by any guide
    min_eu: float = 70.0  # [%]

    def __post_init__(self) -> None:
        for name in ("max_variation", "max_velocity", "max_flow", "soil_intake"):
            require_positive(name.upper(), getattr(self, name))
        require_ranges(self, {"rating_share": (1, 100)})
        for least in (self.min_cu, self.min_eu):
            if not 0 <= least <= 100:
                raise IrrigationError(tr("MIN_UNIFORMITY is {0:g}. Give 0 to 100.", least))


@dataclass(frozen=True)
class Evidence:
    """All that is known of a solved system. A rule that lacks its part is not checked."""

    solution: Solution
    limits: Limits = Limits()
    watering: Watering = Watering()
    parcels: Sequence[Polygon] = ()
    rates: Uniformity | None = None
    drippers: DripUniformity | None = None
    schedule: Schedule | None = None

    @property
    def source(self) -> Any:
        """The place of what concerns the whole system."""
        nodes = self.solution.network.nodes
        return nodes.xy[nodes.is_source][0]


@dataclass(frozen=True)
class Rule:
    """One rule at its worst place. Figure and limit are in SI, of the named quantity, or NaN."""

    id: str  # the same in every language
    name: str
    quantity: str
    figure: float
    relation: str  # "≤" or "≥"
    limit: float
    passed: bool | None  # None if it could not be checked; the advice then says what it lacks
    where: str
    xy: tuple[float, float]
    advice: str

    @property
    def failed(self) -> bool:
        return self.passed is False


@dataclass(frozen=True)
class Criterion:
    """A rule before it is applied."""

    id: str
    name: str  # untranslated
    quantity: str
    relation: str = "≤"

    def judged(self, figure: float, limit: float, where: str, xy: Any, advice: str) -> Rule:
        """With a figure that passes or fails."""
        slack = _SLACK * _USUAL_UNITS.get(self.quantity, 1.0)
        passed = figure <= limit + slack if self.relation == "≤" else figure >= limit - slack
        return self._rule(figure, limit, bool(passed), where, xy, advice)

    def unchecked(
        self, evidence: Evidence, advice: str, figure: float = math.nan, limit: float = math.nan
    ) -> Rule:
        """For want of the input that the advice asks for."""
        return self._rule(figure, limit, None, tr("the whole system"), evidence.source, advice)

    def _rule(
        self, figure: float, limit: float, passed: bool | None, where: str, xy: Any, advice: str
    ) -> Rule:
        x, y = np.asarray(xy, float).tolist()
        return Rule(
            id=self.id,
            name=tr(self.name),
            quantity=self.quantity,
            figure=float(figure),
            relation=self.relation,
            limit=float(limit),
            passed=passed,
            where=where,
            xy=(x, y),
            advice=advice,
        )


def on_pipe(solution: Solution, pipe: Any, xy: Any) -> str:
    """Words for a place along a pipe."""
    return tr("pipe {0} at {1}", solution.network.pipes.ids[pipe], place(xy))


def ask_for_parcels() -> str:
    """The advice of a rule that needs the ground."""
    return tr("Give 'Parcels' to have it checked.")
