"""The pressures that a sizing must hold each emitter and outlet between."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..errors import IrrigationError
from ..language import tr
from ..network import Kind, Network, name_nodes
from .options import SizingOptions


@dataclass(frozen=True)
class Band:
    """Pressures [m] for each node, ahead of its own regulator; infinite where there is no bound."""

    low: Array
    aim: Array
    high: Array


def pressure_band(network: Network, options: SizingOptions) -> Band:
    """Bounds that are not given lie around the design pressure, as wide as the variation allows."""
    nodes = network.nodes
    outlet, width = nodes.kind == Kind.OUTLET, 1 + options.max_variation / 100
    if not (nodes.is_emitter | outlet).any():
        raise IrrigationError(
            tr("The network has no sprinkler, dripper or outlet to size pipes for.")
        )
    aim = (
        nodes.nominal_pressure
        if options.pressure is None
        else np.full(len(nodes), options.pressure)
    )
    low = np.fmax(aim / np.sqrt(width), nodes.lowest_pressure + 0 * aim)
    low = np.fmin(low, nodes.highest_pressure / width + 0 * low)
    compensating = np.isfinite(nodes.regulated_above)
    low = np.where(compensating, np.fmax(nodes.regulated_above, nodes.lowest_pressure), low)
    if options.min_pressure is not None:
        low = np.full(len(nodes), options.min_pressure)
    elif options.max_pressure is not None:
        low = np.where(compensating, low, np.fmin(low, options.max_pressure / width + 0 * low))
    lacking = np.flatnonzero(
        np.isnan(low) & (nodes.is_emitter if nodes.is_emitter.any() else outlet)
    )
    if lacking.size:
        raise IrrigationError(
            tr(
                "No model states a pressure for {0}. Give PRESSURE or MIN_PRESSURE.",
                name_nodes(nodes, lacking),
            )
        )
    follows = nodes.is_emitter & ~compensating & (low > 0)
    high = np.fmin(np.where(follows, low * width, np.inf), nodes.highest_pressure)
    if options.max_pressure is not None:
        high = np.full(len(nodes), options.max_pressure)
    low = np.fmin(np.nan_to_num(low), nodes.regulator)
    high = np.where((nodes.regulator > 0) | (high <= low), np.inf, high)
    middle = np.where(np.isfinite(high), np.sqrt(low * np.minimum(high, 1e9)), 1.1 * low)
    aim = np.where((aim >= low) & (aim <= high), aim, middle)
    drawing = nodes.is_emitter | outlet
    return Band(np.where(drawing, low, -np.inf), aim, np.where(drawing, high, np.inf))
