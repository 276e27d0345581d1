"""A maker's figures for each nozzle of a body become ordinary sprinkler entries."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import IrrigationError, some
from ..language import tr
from ..units import MILLIMETRE
from .equipment import fit_power_law

# Our choices. Beyond them a figure is more likely mistyped, or in another unit, than true.
_CLOSE_FIT = 0.05
_ORIFICE_EXPONENTS = (0.4, 0.6)
_USUAL_PRESSURES = (5.0, 120.0)  # [m]
_USUAL_RATES = (0.2, 100.0)  # [mm/h] over one sprinkler's circle
_POSSIBLE_EXPONENTS = (-0.1, 1.5)  # a regulated nozzle's flow may sag a little


@dataclass(frozen=True)
class Readings:
    """One nozzle's rows of a table."""

    name: str
    where: str
    pressures: Array  # [m], rising
    flows: Array  # [m³/h]
    radii: Array  # [m]; NaN where the table has none


@dataclass(frozen=True)
class Law:
    """factor · pressure^exponent, and its worst misfit as a share of the table's figure."""

    factor: float
    exponent: float
    misfit: float
    misfit_pressure: float

    def at(self, pressures: Array) -> Array:
        return self.factor * pressures**self.exponent


@dataclass(frozen=True)
class Nozzle:
    """Its readings, and the laws fitted to them."""

    readings: Readings
    flow: Law
    radius: Law

    def entry(self, body: str, shape: str) -> dict[str, Any]:
        """For the catalogue's `sprinklers`. Its nominal pressure is the middle of its range."""
        name, (lowest, highest) = self.readings.name, self.readings.pressures[[0, -1]]
        return {
            "name": f"{body} ({name})" if name else body,
            "k": _rounded(self.flow.factor),
            "x": _rounded(self.flow.exponent),
            "nominal_m": _rounded((lowest + highest) / 2),
            "min_m": _rounded(lowest),
            "max_m": _rounded(highest),
            "estimate": {
                "shape": shape,
                "radius_a": _rounded(self.radius.factor),
                "radius_b": _rounded(self.radius.exponent),
            },
            "note": tr(
                "Estimated profile. Fitted to the maker's table within {0:.1f} % in flow and "
                "{1:.1f} % in radius.",
                100 * self.flow.misfit,
                100 * self.radius.misfit,
            ),
        }


def fit_nozzle(readings: Readings) -> Nozzle:
    """By least squares on the logarithms."""

    def fault(text: str) -> IrrigationError:
        return IrrigationError(f"{readings.where}: {text}")

    pressures, has_radius = readings.pressures, ~np.isnan(readings.radii)
    if len(pressures) < 2:
        raise fault(tr("this nozzle has one pressure, and a fit needs two. Add one, or delete it."))
    if not has_radius.any():
        raise fault(tr("this nozzle has no radius. Add one, or delete its rows."))
    exponent = fit_power_law(pressures, readings.flows)[1]
    if not _POSSIBLE_EXPONENTS[0] <= exponent <= _POSSIBLE_EXPONENTS[1]:
        raise fault(
            tr(
                "this nozzle's flow goes as the pressure to the power {0:.2f}, where about 0.5 is "
                "usual. Check its figures and the columns' names.",
                exponent,
            )
        )
    radius = _law(pressures[has_radius], readings.radii[has_radius])
    return Nozzle(readings, _law(pressures, readings.flows), radius)


def doubts(nozzles: Sequence[Nozzle]) -> list[str]:
    """What to check before the family is accepted."""
    found: dict[str, list[str]] = {}
    for nozzle in nozzles:
        for text in _doubts(nozzle):
            found.setdefault(text, []).append(nozzle.readings.name)
    return [f"{some(names)}: {text}" if any(names) else text for text, names in found.items()]


def _doubts(nozzle: Nozzle) -> list[str]:
    readings = nozzle.readings
    radii = readings.radii[~np.isnan(readings.radii)]
    rates = readings.flows / (np.pi * readings.radii**2) / MILLIMETRE
    checks = {
        tr("The fit misses by over {0:g} %. Look for a mistyped figure.", 100 * _CLOSE_FIT): (
            max(nozzle.flow.misfit, nozzle.radius.misfit) > _CLOSE_FIT
        ),
        tr("The exponent x is far from a plain nozzle's 0.5. Check the flows."): _is_outside(
            nozzle.flow.exponent, _ORIFICE_EXPONENTS
        ),
        tr("The pressures are unusual for a sprinkler. Check their unit."): _is_outside(
            readings.pressures, _USUAL_PRESSURES
        ),
        tr("The flow is unusual for the radius. Check the units of both."): _is_outside(
            rates, _USUAL_RATES
        ),
        tr("The radius does not grow with the pressure, and is taken as constant."): (
            nozzle.radius.exponent == 0 and (len(radii) == 1 or np.ptp(radii) > 0)
        ),
    }
    return [text for text, applies in checks.items() if applies]


def _is_outside(values: Any, limits: tuple[float, float]) -> bool:
    return bool(np.any((values < limits[0]) | (values > limits[1])))


def _law(pressures: Array, values: Array) -> Law:
    factor, exponent = fit_power_law(pressures, values) if len(values) > 1 else (0.0, 0.0)
    if exponent < 1e-9:  # the catalogue has no falling law, and a constant is the nearest
        factor, exponent = float(np.exp(np.log(values).mean())), 0.0
    misfits = np.abs(factor * pressures**exponent / values - 1)
    return Law(factor, exponent, float(misfits.max()), float(pressures[misfits.argmax()]))


def _rounded(value: float) -> float:
    """One digit more than the editor shows, so that 30 psi comes back as 30."""
    return float(f"{value:.7g}")
