"""The flight of single drops, many at a time."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Array
from ..catalog.equipment import Jet
from ..units import GRAVITY, WATER_DENSITY
from .weather import DEFAULT_K1, DEFAULT_K2, Weather

_LONGEST_STEP = 0.08  # [s]
_FADE = 1.0  # [m/s] of wind, under which the K2 term dies away


@dataclass(frozen=True)
class Throw:
    """All that a drop's path depends on but its size and direction."""

    jet: Jet
    pressure: Any  # one, or an array that broadcasts with the drops
    riser: float
    weather: Weather

    @property
    def coefficients(self) -> tuple[float, float]:
        """K1 and K2: as given with the weather, else the sprinkler's, else the defaults."""
        given = (
            (self.weather.k1, self.jet.k1, DEFAULT_K1),
            (self.weather.k2, self.jet.k2, DEFAULT_K2),
        )
        first, second = (next(value for value in each if value is not None) for each in given)
        return first, second


def drag_coefficient(reynolds: Array) -> Array:
    """Fukui's law for a drop.

    >>> drag_coefficient(np.array([100.0, 1000.0, 2000.0])).round(3).tolist()
    [1.203, 0.497, 0.45]
    """
    slow, middle = (
        33.3 / reynolds - 0.0033 * reynolds + 1.2,
        72.2 / reynolds - 5.56e-5 * reynolds + 0.48,
    )
    return np.where(reynolds <= 128, slow, np.where(reynolds < 1440, middle, 0.45))


def acceleration(
    throw: Throw, diameter: Array, height: Array, velocity: Array
) -> tuple[Array, Array]:
    """Of drops in a wind along x, as rows of x, y and z; and the rate [1/s] at which drag acts."""
    weather, (k1, k2) = throw.weather, throw.coefficients
    wind, relative = weather.wind_at(height), velocity.copy()
    relative[0] -= wind
    sideways = velocity[1] ** 2 + velocity[2] ** 2
    speed = np.sqrt(relative[0] ** 2 + sideways) + 1e-9
    # The velocity through the air makes β with that over the ground, and α with the wind.
    sine = wind * np.sqrt(sideways / (velocity[0] ** 2 + sideways + 1e-18)) / speed
    cosine = relative[0] / speed * np.tanh((weather.wind_speed or 0.0) / _FADE)
    drag = drag_coefficient(speed * diameter / weather.air_viscosity) * (
        1 + k1 * sine - k2 * cosine
    )
    rate = 0.75 * weather.air_density / WATER_DENSITY * drag / diameter * speed
    result = -rate * relative
    result[2] -= GRAVITY
    return result, rate


def fly(throw: Throw, diameter: Array, bearing: Array) -> Array:
    """Where drops [m] thrown at bearings [rad] from downwind land, as x downwind and y across."""
    drops = np.broadcast_arrays(diameter, bearing, throw.pressure)
    shape, (diameter, bearing, pressure) = drops[0].shape, (each.ravel() for each in drops)
    speed = throw.jet.velocity_coefficient * np.sqrt(2 * GRAVITY * pressure)
    angle, level = np.radians(throw.jet.angle), throw.weather.crop_height
    state = np.zeros((6, len(diameter)))
    state[2], state[5] = throw.riser, speed * np.sin(angle)
    state[3:5] = speed * np.cos(angle) * np.array([np.cos(bearing), np.sin(bearing)])
    landed, flying = np.zeros((len(diameter), 2)), np.arange(len(diameter))

    def slope(at: Array) -> tuple[Array, Array]:
        change, rate = acceleration(throw, diameter[flying], at[2], at[3:])
        return np.concatenate([at[3:], change]), rate

    while flying.size:
        first, rate = slope(state)
        # The wind changes quickly near the ground, so a falling drop shortens its steps there.
        above = np.maximum(state[2] - level, 0.02) / np.maximum(-state[5], 1e-9)
        step = np.minimum(np.minimum(_LONGEST_STEP, 0.6 / rate), 0.8 * above)
        second = slope(state + step / 2 * first)[0]
        third = slope(state + step / 2 * second)[0]
        after = state + step / 6 * (first + 2 * (second + third) + slope(state + step * third)[0])
        down = (after[2] <= level) & (after[5] < 0)
        share = np.clip(
            (state[2] - level)[down] / np.maximum((state[2] - after[2])[down], 1e-12), 0, 1
        )
        landed[flying[down]] = (state[:2, down] + share * (after - state)[:2, down]).T
        state, flying = after[:, ~down], flying[~down]
    return landed.reshape(*shape, 2)
