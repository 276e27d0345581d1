"""Pumps and hydrants: the head that a source gives at a flow."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Array

Curve = Callable[[Array], Array]

_SAMPLES = 2001


@dataclass(frozen=True)
class Pump:
    """A pump or a station of pumps."""

    name: str
    curve: Curve  # head [m] at flows [m³/s] from zero to the runout
    runout: float  # the flow at which the head has fallen to zero
    efficiency: float  # from 0 to 1
    price: float
    entry: dict[str, Any]  # the catalogue entry, complete in itself, that layers carry along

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
