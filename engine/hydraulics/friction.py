"""Head loss in pipes: Hazen-Williams, Darcy-Weisbach and local losses."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import IrrigationError, require_choice, require_positive
from ..language import tr
from ..power import power
from ..units import GRAVITY

FORMULAS = ("hazen-williams", "darcy-weisbach")
LAMINAR_REYNOLDS = 2000.0
TURBULENT_REYNOLDS = 4000.0

_TWO_OVER_LN10 = 2 / np.log(10)


def water_viscosity(temperature: float) -> float:
    """Kinematic viscosity [m²/s] at a temperature [°C]: Kestin's equation over the density.

    >>> round(water_viscosity(20) * 1e6, 3)
    1.004
    """
    cooling = 20 - temperature
    series = np.polyval([2.55e-8, 3.06e-6, -1.303e-3, 1.2378], cooling)
    dynamic = 1.002e-3 * 10 ** (cooling / (temperature + 96) * series)
    density = 1000 * (
        1
        - (temperature + 288.94) * (temperature - 3.9863) ** 2 / (508_929.2 * (temperature + 68.13))
    )
    return float(dynamic / density)


def colebrook(reynolds: Array, relative_roughness: Array) -> tuple[Array, Array]:
    """Darcy's f from 1/√f = −2·log10(ε/3.7D + 2.51/(Re·√f)), and d ln f / d ln Re."""
    rough, smooth = relative_roughness / 3.7, 2.51 / reynolds
    inverse_root = -_TWO_OVER_LN10 * np.log(rough + 6.5 * smooth, dtype=np.float32)
    for precision in (np.float32, np.float64):  # two Newton steps are within 1e-9
        inner = rough + smooth * inverse_root
        pull = _TWO_OVER_LN10 * smooth / inner
        miss = inverse_root + _TWO_OVER_LN10 * np.log(inner, dtype=precision)
        inverse_root = inverse_root - miss / (1 + pull)
    return 1 / (inverse_root * inverse_root), -2 * pull / (1 + pull)


def _darcy_times_reynolds(reynolds: Array, relative_roughness: Array) -> tuple[Array, Array]:
    """f·Re, which stays finite at rest, and d ln f / d ln Re.

    Between laminar and turbulent flow a cubic meets both laws in value and in slope.
    """
    factor, slope = colebrook(np.maximum(reynolds, TURBULENT_REYNOLDS), relative_roughness)
    between = (reynolds > LAMINAR_REYNOLDS) & (reynolds < TURBULENT_REYNOLDS)
    span = TURBULENT_REYNOLDS - LAMINAR_REYNOLDS
    t, low, high = (
        (reynolds[between] - LAMINAR_REYNOLDS) / span,
        64 / LAMINAR_REYNOLDS,
        factor[between],
    )
    low_rise, high_rise = (
        -low * span / LAMINAR_REYNOLDS,
        high * slope[between] * span / TURBULENT_REYNOLDS,
    )
    square = 3 * (high - low) - 2 * low_rise - high_rise
    cube = 2 * (low - high) + low_rise + high_rise
    factor[between] = low + t * (low_rise + t * (square + t * cube))
    rise = low_rise + t * (2 * square + 3 * t * cube)
    slope[between] = rise / span * reynolds[between] / factor[between]
    laminar = reynolds <= LAMINAR_REYNOLDS
    return np.where(laminar, 64.0, factor * reynolds), np.where(laminar, -1.0, slope)


def bore_area(diameter: Any) -> Any:
    """A pipe's cross-section [m²]."""
    return np.pi / 4 * diameter * diameter


def velocity_head(diameter: Any) -> Any:
    """[m] in a pipe, for each (m³/s)² of its flow."""
    area = bore_area(diameter)
    return 1 / (2 * GRAVITY * area * area)


@dataclass(frozen=True)
class PipeLoss:
    """The head that each of many pipes loses as a function of its flow."""

    resistance: Array
    local: Array  # loss per flow squared
    reynolds_per_flow: Array | None = None  # with Darcy-Weisbach
    relative_roughness: Array | None = None

    def __call__(self, flow: Array) -> tuple[Array, Array]:
        """Loss [m], signed like the flow [m³/s], and its derivative."""
        size = np.abs(flow)
        if self.reynolds_per_flow is None or self.relative_roughness is None:
            exponent: Any = 1.852
            per_flow = self.resistance * power(size, 0.852)
        else:
            product, slope = _darcy_times_reynolds(
                size * self.reynolds_per_flow, self.relative_roughness
            )
            per_flow, exponent = self.resistance * product, 2 + slope
        local = self.local * size
        return (per_flow + local) * flow, exponent * per_flow + 2 * local

    def take(self, rows: Any) -> PipeLoss:
        """These pipes only."""
        chosen = {name: column[rows] for name, column in vars(self).items() if column is not None}
        return dataclasses.replace(self, **chosen)


@dataclass(frozen=True)
class Friction:
    """How losses are reckoned."""

    formula: str = FORMULAS[0]
    water_temperature: float = 20.0  # [°C]
    tee_loss: float = 0.0  # velocity heads lost in the pipe that leads to each sprinkler

    def __post_init__(self) -> None:
        require_choice("FRICTION", self.formula, FORMULAS)
        require_positive("TEE_LOSS", self.tee_loss, or_zero=True)
        if not 0 <= self.water_temperature <= 80:
            raise IrrigationError(
                tr("WATER_TEMPERATURE is {0:g}. Give 0 to 80 °C.", self.water_temperature)
            )

    def pipe_loss(
        self, length: Any, diameter: Any, hazen_williams: Any, roughness: Any, velocity_heads: Any
    ) -> PipeLoss:
        """The loss law of pipes. Hazen-Williams has EPANET's constants, so that exports agree.

        >>> law = Friction().pipe_loss(100, 0.05008, 150, 0, 0)
        >>> round(float(law(np.array(0.0034))[0]), 1)
        5.8
        """
        area = bore_area(diameter)
        per_flow = velocity_head(diameter)
        if self.formula == "hazen-williams":
            resistance = 10.667 * length / (power(hazen_williams, 1.852) * power(diameter, 4.871))
            return PipeLoss(resistance, velocity_heads * per_flow)
        reynolds_per_flow = diameter / (area * water_viscosity(self.water_temperature))
        resistance = length / diameter * per_flow / reynolds_per_flow
        return PipeLoss(
            resistance, velocity_heads * per_flow, reynolds_per_flow, roughness / diameter
        )
