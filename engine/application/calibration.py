"""Fit K1 and K2 to one sprinkler's catch-can test in wind."""

from __future__ import annotations

import itertools
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import map_coordinates
from scipy.optimize import least_squares

from ..arrays import Array
from ..catalog.equipment import Emitter
from ..errors import IrrigationError
from ..language import tr
from ..progress import Progress, advance
from ..units import MILLIMETRE_PER_HOUR
from .cans import Cans
from .weather import DEFAULT_K1, DEFAULT_K2, Weather
from .wind import patterns

_UPPER = np.array([8.0, 0.9])
_FEWEST_CANS = 12


@dataclass(frozen=True)
class Calibration:
    """Rates are in mm/h."""

    coefficients: Array  # K1 and K2
    errors: Array  # their standard errors
    correlation: float  # between them
    modelled: Array  # at each can
    scale: float  # the catch over what the profile and the loss formula give
    misfit: float  # root mean square
    default_misfit: float
    explained: float  # R²

    @property
    def is_firm(self) -> bool:
        """The data fix both well enough to design with."""
        return bool((self.errors < (0.25, 0.05)).all() and self.explained > 0.7)


def calibrate(
    model: Emitter, pressure: float, cans: Cans, weather: Weather, progress: Progress = None
) -> Calibration:
    """Least squares on the pattern's shape. The sprinkler stands at the origin."""
    profile = model.profile
    if profile is None:
        raise IrrigationError(
            tr("'{0}' has no radial profile. Add its calm test to the catalogue.", model.name)
        )
    if (weather.wind_speed or 0) < 0.5:
        raise IrrigationError(
            tr("WIND_SPEED must be 0.5 m/s or more: in calm air K1 and K2 have no effect.")
        )
    if cans.is_radial or (cans.rates > 0).sum() < _FEWEST_CANS:
        raise IrrigationError(
            tr(
                "A calibration needs at least {0} wet cans around the sprinkler, each with its x "
                "and y.",
                _FEWEST_CANS,
            )
        )
    volume = np.interp(pressure, profile.pressures, profile.volumes()) * (1 - weather.lost_share)
    calls = itertools.count()

    def fitted(coefficients: Array) -> tuple[Array, float]:
        advance(progress, 1 - 0.96 ** next(calls))
        (pattern,) = patterns(
            model,
            np.array([pressure]),
            model.riser,
            replace(weather, k1=coefficients[0], k2=coefficients[1]),
        )
        places = (cans.xy - (pattern.x[0], pattern.y[0])).T[::-1] / pattern.step
        rates = (
            map_coordinates(pattern.whole, places, float, order=1)
            * volume
            / pattern.step**2
            / MILLIMETRE_PER_HOUR
        )
        if not rates.any():
            raise IrrigationError(
                tr(
                    "No can lies within the sprinkler's throw. Give x and y in metres from the "
                    "sprinkler."
                )
            )
        scale = float(rates @ cans.rates / (rates @ rates))
        return scale * rates, scale

    def residuals(coefficients: Array) -> Array:
        return fitted(coefficients)[0] - cans.rates

    def slopes(coefficients: Array) -> Array:
        here, steps = residuals(coefficients), np.diag([0.03, 0.01])
        return np.transpose(
            [(residuals(coefficients + step) - here) / step.sum() for step in steps]
        )

    starts = np.array([(DEFAULT_K1, DEFAULT_K2), (0.3, 0.05), (0.9, 0.1), (3.5, 0.2), (1.2, 0.5)])
    misfits = [float(np.sqrt(np.mean(residuals(start) ** 2))) for start in starts]
    best = least_squares(
        residuals,
        starts[np.argmin(misfits)],
        slopes,
        (0 * _UPPER, _UPPER),
        x_scale=(1, 0.2),
        ftol=1e-4,
        xtol=2e-3,
        max_nfev=20,
    )
    spread = np.linalg.pinv(best.jac.T @ best.jac)
    deviations = np.sqrt(np.diag(spread))
    variance = best.fun @ best.fun / (len(best.fun) - 3)
    return Calibration(
        best.x,
        deviations * np.sqrt(variance),
        float(spread[0, 1] / deviations.prod()),
        *fitted(best.x),
        float(np.sqrt(np.mean(best.fun**2))),
        misfits[0],
        float(1 - np.mean(best.fun**2) / max(cans.rates.var(), 1e-30)),
    )
