"""The things that a catalogue lists, in SI."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Array

MATERIALS = ("pvc", "pe", "aluminium", "steel")
JOINTS = ("restrained", "push-fit")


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
    passage: float = 0.0  # [m], the narrowest in a dripper; 0 if it is not stated
    stock: float = 0.0  # [m] on a coil; 0 if it is not stated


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
    material: str = ""  # one of MATERIALS; empty if it is not known
    joint: str = ""  # one of JOINTS; empty for what is usual
    stock: float = 0.0  # [m] of a stick or a coil; 0 for what is usual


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
    resistance: float  # wide open, it loses this [m] times the square of its flow [m³/s]
    least_flow: float = 0.0  # [m³/s] at which it still regulates
    size: float = math.nan  # nominal [m]


@dataclass(frozen=True)
class DeviceProduct:
    """A device that can be bought, or a supply such as cable. What is not stated is NaN."""

    name: str
    kind: str
    type: str  # within its kind, such as a filter's "disc"; or empty
    size: float  # nominal [m]
    capacity: float  # [m³/s]; infinity if not stated
    least_flow: float  # [m³/s]
    resistance: float  # as a valve's; a filter's while it is clean
    differential: float  # [m] that it takes at any flow
    preset: float  # [m] that a regulator holds
    opening: float  # [m] of a filter
    stations: float  # of a controller
    reach: float  # [m] to the farthest valve that a wire can work
    stock: float  # [m] of a coil or a stick
    price: float


def fit_power_law(pressures: Array, flows: Array) -> tuple[float, float]:
    """K and x of flow = K · pressure^x, by least squares on the logarithms."""
    exponent, intercept = np.polyfit(np.log(pressures), np.log(flows), 1)
    return float(np.exp(intercept)), float(exponent)
