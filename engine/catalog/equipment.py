"""The things that a catalogue lists, in SI."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array


@dataclass(frozen=True, eq=False)
class Profile:
    """A radial test: the rate at each distance from one sprinkler, at each tested pressure."""

    pressures: Array  # [m], rising
    distances: Array  # [m], rising from zero
    rates: Array  # [m/s], one row per pressure
    estimated: bool = False  # from a shape, a radius and the discharge, and not measured

    def at(self, pressure: float) -> Array:
        """The rates at a pressure: linear between the tests, and the nearest test's outside."""
        test = np.interp(pressure, self.pressures, np.arange(len(self.pressures)))
        lower, upper = self.rates[int(test)], self.rates[int(np.ceil(test))]
        return lower + (upper - lower) * (test % 1)

    def throw(self, pressure: float) -> float:
        """The radius that is wetted at a pressure [m]."""
        last = np.flatnonzero(self.at(pressure))[-1]
        return float(self.distances[min(last + 1, len(self.distances) - 1)])

    def volumes(self) -> Array:
        """The flow that each row holds [m³/s], with rates linear between the distances."""
        inner, outer = self.distances[:-1], self.distances[1:]
        moments = self.rates[:, :-1] * (2 * inner + outer) + self.rates[:, 1:] * (inner + 2 * outer)
        return np.pi / 3 * (moments * (outer - inner)).sum(axis=1)


@dataclass(frozen=True)
class Jet:
    """How a sprinkler's drops leave it, and how wind acts on them."""

    angle: float = 27.0  # degrees above the horizontal
    velocity_coefficient: float = 1.0
    k1: float | None = None  # fitted to a test in wind; None for the default
    k2: float | None = None


@dataclass(frozen=True)
class Tube:
    """The dripline that a dripper is built into."""

    diameter: float  # inside [m]
    dripper_loss: float  # velocity heads at each dripper
    rating: float  # [m]
    variation: float  # the manufacturing coefficient of variation [%]


@dataclass(frozen=True)
class Emitter:
    """A sprinkler or dripper: discharge [m³/s] = coefficient · pressure [m] ^ exponent."""

    name: str
    coefficient: float
    exponent: float
    nominal_pressure: float
    lowest_pressure: float
    highest_pressure: float
    regulated_above: float  # the pressure past which its discharge stays constant; or infinity
    riser: float
    price: float  # of a sprinkler; of a dripline, per metre
    profile: Profile | None
    jet: Jet = Jet()
    tube: Tube | None = None


@dataclass(frozen=True)
class PipeProduct:
    """A pipe that can be bought. Products of one series and size differ in their class."""

    name: str
    series: str
    size: float  # nominal [m]
    diameter: float  # inside [m]
    price: float  # per metre
    hazen_williams: float
    roughness: float  # [m]
    rating: float  # [m]; infinity if not stated


@dataclass(frozen=True)
class Fitting:
    """A local loss, in velocity heads."""

    name: str
    loss_coefficient: float
    price: float


@dataclass(frozen=True)
class Valve:
    """A zone valve or a pressure regulator, bought by the flow that it passes."""

    name: str
    capacity: float  # [m³/s]
    price: float


def fit_power_law(pressures: Array, flows: Array) -> tuple[float, float]:
    """K and x of flow = K · pressure^x, by least squares on the logarithms."""
    exponent, intercept = np.polyfit(np.log(pressures), np.log(flows), 1)
    return float(np.exp(intercept)), float(exponent)
