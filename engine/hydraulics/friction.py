"""Head loss in pipes: Hazen-Williams, Darcy-Weisbach and local losses."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import IrrigationError, require_choice, require_positive
from ..language import tr
from ..power import power
from ..units import FOOT, GRAVITY

FORMULAS = ("hazen-williams", "darcy-weisbach")
LAMINAR_REYNOLDS = 2000.0
TURBULENT_REYNOLDS = 4000.0

# EPANET's rounded constants, as shares of ours: of local losses, Darcy-Weisbach and Hazen-Williams.
EPANET_LOCAL_LOSS = 0.02517 / FOOT * GRAVITY * np.pi**2 / 8
_EPANET_DARCY = GRAVITY / (32.2 * FOOT)
_EPANET_HAZEN = 4.727 * FOOT ** (4.871 - 3 * 1.852) / 10.667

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


def swamee_jain(reynolds: Array, relative_roughness: Array) -> tuple[Array, Array]:
    """EPANET's explicit stand-in for `colebrook`, up to 3 % off it."""
    smooth = 5.74 / reynolds**0.9
    inner = relative_roughness / 3.7 + smooth
    logarithm = np.log(inner)
    return (_TWO_OVER_LN10 * logarithm) ** -2, 1.8 * smooth / (inner * logarithm)


def _darcy_times_reynolds(
    reynolds: Array, relative_roughness: Array, as_epanet: bool
) -> tuple[Array, Array]:
    """f·Re, which stays finite at rest, and d ln f / d ln Re.

    Between laminar and turbulent flow a cubic meets both laws in value and in slope.
    """
    turbulent = swamee_jain if as_epanet else colebrook
    factor, slope = turbulent(np.maximum(reynolds, TURBULENT_REYNOLDS), relative_roughness)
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
    as_epanet: bool = False

    def __call__(self, flow: Array) -> tuple[Array, Array]:
        """Loss [m], signed like the flow [m³/s], and its derivative."""
        size = np.abs(flow)
        if self.reynolds_per_flow is None or self.relative_roughness is None:
            exponent: Any = 1.852
            per_flow = self.resistance * power(size, 0.852)
        else:
            product, slope = _darcy_times_reynolds(
                size * self.reynolds_per_flow, self.relative_roughness, self.as_epanet
            )
            per_flow, exponent = self.resistance * product, 2 + slope
        local = self.local * size
        return (per_flow + local) * flow, exponent * per_flow + 2 * local

    def take(self, rows: Any) -> PipeLoss:
        """These pipes only."""
        return self.mapped(lambda column: column[rows])

    def mapped(self, change: Callable[[Array], Array]) -> PipeLoss:
        """With every column passed through a function."""
        chosen: dict[str, Any] = {
            name: change(column)
            for name, column in vars(self).items()
            if not isinstance(column, (bool, type(None)))
        }
        return dataclasses.replace(self, **chosen)


@dataclass(frozen=True)
class Friction:
    """How losses are reckoned."""

    formula: str = FORMULAS[0]
    water_temperature: float = 20.0  # [°C]
    tee_loss: float = 0.0  # velocity heads lost in the pipe that leads to each sprinkler
    # True for a network from an .inp file. Else None, which keeps it out of a design's options.
    as_epanet: bool | None = None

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
        local, hazen, darcy = (
            (EPANET_LOCAL_LOSS, _EPANET_HAZEN, _EPANET_DARCY) if self.as_epanet else (1.0, 1.0, 1.0)
        )
        local = local * velocity_heads * per_flow
        if self.formula == "hazen-williams":
            resistance = 10.667 * length / (power(hazen_williams, 1.852) * power(diameter, 4.871))
            return PipeLoss(hazen * resistance, local)
        reynolds_per_flow = diameter / (area * water_viscosity(self.water_temperature))
        resistance = length / diameter * per_flow / reynolds_per_flow
        return PipeLoss(
            darcy * resistance, local, reynolds_per_flow, roughness / diameter, bool(self.as_epanet)
        )
