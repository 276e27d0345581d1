"""Pumps and hydrants: the head that a source gives at a flow."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.optimize import brentq

from ..arrays import Array

Curve = Callable[[Array], Array]

PUMP_TYPES = ("surface", "submersible")
MOTOR_MARGIN = 1.15  # times the shaft's power, where no motor is stated; our choice

_SAMPLES = 2001
# Of the flow at which a pump works best. Makers' tables span about this, so it is our choice for a
# pump that states no range; the 70 to 120 % of HI 9.6.3 is only the part that is preferred.
_USUAL_RANGE = (0.3, 1.5)
_LEAST_EFFICIENCY = 0.1  # of the best, so that the power stays finite at shut-off


@dataclass(frozen=True)
class Pump:
    """A pump or a station of pumps."""

    name: str
    curve: Curve  # head [m] at flows [m³/s] from zero to the runout
    runout: float  # the flow at which the head has fallen to zero
    efficiency: float  # from 0 to 1
    price: float
    entry: dict[str, Any]  # the catalogue entry, complete in itself, that layers carry along
    # What an entry may state besides. Flows are in m³/s.
    type: str = ""
    least_flow: float = math.nan
    most_flow: float = math.nan
    best_flow: float = math.nan  # at which it has its efficiency
    motor: float = math.nan  # [W] on the nameplate
    frequency: float = math.nan  # [Hz] at which the curve holds
    npsh: float = math.nan  # [m] that it needs at its greatest flow
    efficiency_is_assumed: bool = False
    is_duty: bool = False  # no product: a usual curve through the duty that one must have

    def head(self, flow: Any) -> Array:
        """The head added [m]. Past the runout it goes on falling, along the curve's last slope."""
        near = self.runout * (1 - 1e-6)
        before, last = self.curve(np.array([near, self.runout]))
        beyond = np.maximum(flow - self.runout, 0) * (last - before) / (self.runout - near)
        return self.curve(np.clip(flow, 0, self.runout)) + beyond

    def falling_part(self, samples: int = _SAMPLES) -> tuple[Array, Array]:
        """Flows and heads from the curve's highest point to its runout."""
        flows = np.linspace(0, self.runout, samples)
        heads = self.head(flows)
        top = int(np.argmax(heads))
        return flows[top:], heads[top:]

    @property
    def highest_head(self) -> float:
        """The most that it can add [m]."""
        return float(self.falling_part()[1][0])

    def flow_at(self, head: float) -> float:
        """[m³/s] on the falling part of the curve."""
        flows, heads = self.falling_part()
        return float(np.interp(-head, -heads, flows))

    def efficiency_at(self, flow: float) -> float:
        """A parabola through zero and the best point, where the entry states that point."""
        if math.isnan(self.best_flow):
            return self.efficiency
        share = flow / self.best_flow
        return self.efficiency * max(share * (2 - share), _LEAST_EFFICIENCY)

    @property
    def usual_flow(self) -> float:
        """Its best flow; or else that at which it gives the water most power."""
        flows, heads = self.falling_part()
        strongest = float(flows[np.argmax(flows * heads)])
        return strongest if math.isnan(self.best_flow) else self.best_flow

    @property
    def working_range(self) -> tuple[float, float]:
        """The least and the greatest flow."""
        usual = np.minimum(np.multiply(_USUAL_RANGE, self.usual_flow), self.runout)
        stated = np.array([self.least_flow, self.most_flow])
        least, most = np.where(np.isnan(stated), usual, stated).tolist()
        return least, most

    def drawn_down(self, drawdown: float) -> Pump:
        """Less the fall of the water in its well, in m for each m³/s."""
        if not drawdown > 0:
            return self

        def curve(flow: Array) -> Array:
            return self.head(flow) - drawdown * flow

        runout = brentq(curve, 0, self.runout, xtol=1e-15)
        return replace(self, name=f"{self.name} in its well", curve=curve, runout=runout)


@dataclass(frozen=True)
class Hydrant:
    """Flow = coefficient · √(head lost across the hydrant), up to the limiter's flow."""

    name: str
    coefficient: float  # [m³/s per √m]
    flow_limit: float  # [m³/s]; infinity without a limiter
    upstream_head: float  # [m], for a node that states none; NaN if unknown
    price: float
    entry: dict[str, Any]


def parabola(a: float, b: float, c: float) -> tuple[Curve, float]:
    """Head = a·Q² + b·Q + c, and its runout (NaN if the head never falls to zero)."""
    root = b * b - 4 * a * c
    divisor = np.sqrt(root) - b if root > 0 else 0.0
    return lambda flow: (a * flow + b) * flow + c, 2 * c / divisor if divisor > 0 else np.nan


def power_curve(shutoff: float, factor: float, exponent: float) -> tuple[Curve, float]:
    """Head = shutoff − factor·Q^exponent, and its runout."""
    return lambda flow: shutoff - factor * flow**exponent, (shutoff / factor) ** (1 / exponent)


def polyline(flows: Array, heads: Array) -> tuple[Curve, float]:
    """Straight lines between falling points, carried on to zero flow and zero head."""
    first, last = (np.diff(heads) / np.diff(flows))[[0, -1]]
    runout = flows[-1] - heads[-1] / last
    all_flows = np.r_[0.0, flows, runout]
    all_heads = np.r_[heads[0] - first * flows[0], heads, 0.0]
    return lambda flow: np.interp(flow, all_flows, all_heads), float(runout)


def in_series(pumps: Sequence[Pump]) -> tuple[Curve, float]:
    """Heads add up at one flow."""

    def curve(flow: Array) -> Array:
        return np.sum([pump.head(flow) for pump in pumps], axis=0)

    runouts = [pump.runout for pump in pumps]
    flows = np.linspace(min(runouts), max(runouts), _SAMPLES)
    return curve, float(np.interp(0.0, -curve(flows), flows))


def in_parallel(pumps: Sequence[Pump]) -> tuple[Curve, float]:
    """Flows add up at one head. A pump that cannot reach the head stands behind its check valve."""
    curves = [pump.falling_part() for pump in pumps]
    tops = np.array([heads[0] for _, heads in curves])
    levels = np.unique(np.concatenate([tops + 1e-6, *(heads for _, heads in curves)]))[::-1]
    total = np.sum([np.interp(-levels, -heads, flows, left=0.0) for flows, heads in curves], axis=0)
    distinct = np.r_[True, np.diff(total) > 1e-9 * total[-1]]
    return lambda flow: np.interp(flow, total[distinct], levels[distinct]), float(total[-1])
