"""What the user asks of a sizing."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ..catalog.equipment import PipeProduct
from ..errors import IrrigationError, require_choice, require_positive
from ..language import tr
from ..units import GRAVITY, WATER_DENSITY

SIZINGS = ("least-cost", "labye", "velocity")
REGULATORS = ("auto", "none")


@dataclass(frozen=True)
class SizingOptions:
    """Named as the Processing parameters are. Pressures are in m, velocities in m/s."""

    sizing: str = SIZINGS[0]
    regulators: str = REGULATORS[0]
    pressure: float | None = None
    min_pressure: float | None = None
    max_pressure: float | None = None
    max_variation: float = 20.0  # [%]
    min_velocity: float = 0.5
    max_velocity: float = 2.0
    max_main_velocity: float | None = None  # before the valves, where that is lower
    rating_share: float = 100.0  # [%] of its rating at which a pipe may work
    pipe_series: str = "pvc"
    pipe_list: Sequence[PipeProduct] | None = None
    energy_price: float = 0.2  # per kWh
    annual_hours: float = 500.0
    pump_efficiency: float = 70.0  # [%]
    years: float = 20.0
    interest: float = 5.0  # [%]

    def __post_init__(self) -> None:
        require_choice("SIZING", self.sizing, SIZINGS)
        require_choice("REGULATORS", self.regulators, REGULATORS)
        for name in ("pressure", "max_pressure", "max_variation", "max_velocity", "years"):
            require_positive(name.upper(), getattr(self, name))
        for name in ("min_pressure", "min_velocity", "energy_price", "annual_hours", "interest"):
            require_positive(name.upper(), getattr(self, name), or_zero=True)
        require_positive("MAX_MAIN_VELOCITY", self.max_main_velocity)
        if not 1 < self.rating_share <= 100:
            raise IrrigationError(
                tr("RATING_SHARE is {0:g}. Give a percentage such as 72.", self.rating_share)
            )
        if not 1 < self.pump_efficiency <= 100:
            raise IrrigationError(
                tr("PUMP_EFFICIENCY is {0:g}. Give a percentage such as 70.", self.pump_efficiency)
            )
        if self.max_pressure is not None and self.max_pressure <= (self.min_pressure or 0):
            raise IrrigationError(tr("MAX_PRESSURE must be above MIN_PRESSURE."))

    @property
    def places_regulators(self) -> bool:
        """Only the least-cost search weighs a regulator against pipe."""
        return self.regulators == "auto" and self.sizing == "least-cost"

    @property
    def annuity(self) -> float:
        """The present worth of 1 a year; its inverse is the capital recovery factor."""
        rate = self.interest / 100
        return (1 - (1 + rate) ** -self.years) / rate if rate else self.years

    def head_price(self, flow: float) -> float:
        """The present worth of pumping a flow [m³/s] one metre higher, for all the years."""
        kilowatts = WATER_DENSITY * GRAVITY * flow / (10 * self.pump_efficiency)
        return kilowatts * self.annual_hours * self.energy_price * self.annuity
