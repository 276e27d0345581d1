"""The pressures that a sizing must hold each emitter and outlet between."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..catalog import Catalog
from ..catalog.choosing import presets
from ..catalog.equipment import Emitter
from ..errors import IrrigationError
from ..language import tr
from ..network import Kind, Network, name_nodes
from ..reader_units import in_units
from .options import SizingOptions

_MOST_RAISED = 0.96  # of the design pressure, which leaves the mean room to lie on it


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
    if network.outfit and options.regulators == "auto" and options.max_pressure is None:
        low = np.where(compensating, low, _suiting_presets(network, low, aim, width))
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
                "No model states a pressure for {0}. Give 'Design pressure' or 'Least pressure'.",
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


def check_design_pressure(network: Network, options: SizingOptions) -> tuple[str, ...]:
    """Refuse one that no emitter works at; and name the models that get another than it."""
    # Bounds that are both given are kept to, and the rule `range` then speaks.
    if None not in (options.min_pressure, options.max_pressure):
        return ()
    nodes = network.nodes
    known = {**network.catalog.sprinklers, **network.catalog.drippers}
    names = {*nodes.model[nodes.is_emitter].tolist(), *network.pipes.drip_model.tolist()}
    misses = [pressure_miss(known[name], options.pressure) for name in sorted(names & known.keys())]
    if misses and all(misses):
        raise IrrigationError(
            tr("{0} Give metres of water within that range, or leave it empty.", misses[0])
        )
    return tuple(
        tr("{0} It is sized for the nearest end of that range.", each) for each in misses if each
    )


def pressure_miss(model: Emitter, pressure: float | None) -> str:
    """A sentence, if the model does not work at this pressure [m]."""
    threshold = model.regulated_above if np.isfinite(model.regulated_above) else 0.0
    least = np.fmax(model.lowest_pressure, threshold)
    most = np.fmin(model.highest_pressure, np.inf)
    if pressure is None or least <= pressure <= most:
        return ""
    return tr(
        "PRESSURE is {0:g} m, but '{1}' works from {2:g} to {3:g} m.",
        in_units(pressure, "pressure"),
        model.name,
        in_units(least, "pressure"),
        in_units(most, "pressure"),
    )


def _suiting_presets(network: Network, low: Array, aim: Array, width: float) -> Array:
    """The floor, raised a little where that puts the ceiling a differential above some preset.

    Otherwise an emitter just over the ceiling would have too little pressure for its regulator.
    """
    settings, differentials = presets(network.catalog)
    highest = np.fmin(_MOST_RAISED * aim, network.nodes.highest_pressure / width)
    raised = np.full(len(low), np.nan)
    for setting, differential in zip(settings, differentials):
        floor = np.maximum(low, (setting + differential) / width)
        fits = (floor <= setting) & (floor <= np.maximum(highest, low))
        raised = np.fmin(raised, np.where(fits, floor, np.nan))
    return np.where(np.isnan(raised), low, raised)


def nearest_presets(catalog: Catalog, band: Band) -> Array:
    """[m] for a regulator at each node: a preset within the band; or the aim, for a pilot valve.

    One that works under the ceiling comes first, and then the nearest to the aim.
    """
    chosen = band.aim.copy()
    best = np.full(len(chosen), np.inf)
    for setting, differential in zip(*presets(catalog)):
        miss = np.abs(setting - band.aim) + band.aim * (setting + differential > band.high + 1e-6)
        better = (setting >= band.low) & (setting <= band.high) & (miss < best)
        chosen[better] = setting
        best[better] = miss[better]
    return chosen
