"""Where the sprinklers' water lands on the parcels, and how evenly."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from shapely.geometry import MultiPoint, MultiPolygon, Polygon

from ..arrays import Array, by_name
from ..catalog import Catalog
from ..catalog.equipment import Emitter
from ..errors import IrrigationError, require_positive
from ..geometry import grid_mask, parts
from ..hydraulics.emitters import EmitterLaw
from ..language import tr
from ..network import Kind, Nodes, name_nodes
from ..progress import Progress, stage
from ..reader_units import in_units
from ..units import MILLIMETRE_PER_HOUR
from .ballistics import Throw
from .grid import Grid
from .indicators import Budget, Criteria, Indicators, judge_grid
from .overlap import Sprays, overlap
from .weather import Weather
from .wind import Wind


@dataclass(frozen=True)
class RateOptions:
    """How a rate is mapped and judged."""

    cell_size: float = 1.0
    scale_profiles: bool = False
    weather: Weather = Weather()
    criteria: Criteria = Criteria()

    def __post_init__(self) -> None:
        require_positive("CELL_SIZE", self.cell_size)


@dataclass(frozen=True)
class Uniformity:
    """The rate map and its figures. Zones are summed, as if each ran equally long."""

    rate: Grid  # [mm/h], NaN outside the parcels
    parcels: tuple[Polygon, ...]
    indicators: Indicators
    budget: Budget
    overspray: float  # [%] of the landed water; NaN on an endless grid
    method: str  # what the map assumes
    notes: tuple[str, ...]

    @property
    def cu(self) -> float:
        """[%]"""
        return self.indicators.figures["CU"]

    @property
    def du(self) -> float:
        """[%], of the low quarter."""
        return self.indicators.figures["DU"]

    @property
    def mean_rate(self) -> float:
        """[mm/h]"""
        return self.indicators.figures["MEAN_RATE"]

    @property
    def figures(self) -> dict[str, float]:
        """The numeric outputs."""
        overspray = {} if np.isnan(self.overspray) else {"OVERSPRAY": self.overspray}
        return {**self.indicators.figures, **overspray}


def map_uniformity(
    nodes: Nodes,
    pressure: Array,
    catalog: Catalog,
    parcels: Sequence[Polygon] | None,
    options: RateOptions,
    true_north: float = 0.0,
    progress: Progress = None,
    *,
    is_tile: bool = False,
    repeats: bool = False,
) -> Uniformity:
    """Overlap the sprinklers at these pressures, over the parcels or else the area they enclose.

    A tile stands for a larger field, so nothing is overspray; one that repeats has no edges.
    """
    sprinklers, cell = nodes.kind == Kind.SPRINKLER, options.cell_size
    _require_profiles(nodes, sprinklers, catalog)
    parcels = tuple(parcels or _enclosed(nodes.xy[sprinklers]))
    area = MultiPolygon(parcels)
    grid = Grid.covering(area.bounds, cell)
    inside = grid_mask(area, grid.x, grid.y[::-1])[::-1]
    if not inside.any():
        raise IrrigationError(
            tr("No {0:g} m cell has its centre in the parcels. Give a smaller CELL_SIZE.", cell)
        )
    groups = list(by_name(np.where(sprinklers & (pressure > 0), nodes.model, "")))
    calm, discharged, notes = 0.0, 0.0, []
    for number, (name, rows) in enumerate(groups):
        sprays = sprays_of(nodes, rows, pressure[rows], catalog, options.scale_profiles, true_north)
        share = stage(progress, number / len(groups), (number + 1) / len(groups))
        _land(
            grid,
            sprays,
            catalog.sprinklers[name],
            nodes.riser[rows],
            options.weather,
            true_north,
            share,
        )
        calm, discharged = calm + sprays.volume.sum(), discharged + sprays.discharge.sum()
        notes += _notes(nodes, rows, pressure[rows], sprays, options)
    kept, landed_share = grid.values[inside].sum(dtype=float), 1 - options.weather.lost_share
    if groups and not kept:
        raise IrrigationError(
            tr("No water lands on the parcels. Check that NODES and PARCELS are of the same place.")
        )
    grid.values[~inside] = np.nan
    rate = dataclasses.replace(grid, values=grid.values / np.float32(MILLIMETRE_PER_HOUR))
    kept_share = 1.0 if is_tile or not groups else min(kept * cell**2 / (calm * landed_share), 1.0)
    held, running = calm / discharged if groups else 1.0, np.maximum(pressure[sprinklers], 0)
    budget = Budget(
        kept / inside.sum() / MILLIMETRE_PER_HOUR / (held * landed_share * kept_share),
        landed_share,
        held,
        running.min() / (running.mean() or np.inf),
    )
    return Uniformity(
        rate,
        parcels,
        judge_grid(rate, options.criteria, budget, repeats),
        budget,
        np.nan if is_tile else float(100 * (1 - kept_share)),
        _method([catalog.sprinklers[name] for name, _ in groups], options.weather),
        tuple(notes if groups else [tr("Every sprinkler is dry, so no water lands.")]),
    )


def _land(
    grid: Grid,
    sprays: Sprays,
    model: Emitter,
    risers: Array,
    weather: Weather,
    true_north: float,
    progress: Progress,
) -> None:
    if weather.wind_speed is None:
        overlap(grid, sprays, progress)
        return
    sprays, risers = (
        dataclasses.replace(sprays, volume=sprays.volume * (1 - weather.lost_share)),
        risers.round(1),
    )
    for riser in np.unique(risers):
        Wind(model, float(riser), weather, true_north).overlap(
            grid, sprays.take(risers == riser), progress
        )


def _method(models: Sequence[Emitter], weather: Weather) -> str:
    if weather.wind_speed is None:
        return tr("Each sprinkler's profile at its own pressure, in calm air and with no losses.")
    sentences = [
        tr(
            "Each sprinkler's profile at its own pressure, in a wind of {0:g} m/s from {1:g}°. "
            "{2:.1f} % is lost to evaporation and drift.",
            in_units(weather.wind_speed, "wind"),
            weather.wind_direction,
            100 * weather.lost_share,
        )
    ]
    for model in models:
        k1, k2 = Throw(model.jet, 0.0, 0.0, weather).coefficients
        if (weather.k1, weather.k2) != (None, None):
            sentences.append(
                tr("For {0}, K1 = {1:g} and K2 = {2:g} are as given.", model.name, k1, k2)
            )
        elif model.jet.k1 is not None:
            sentences.append(
                tr("For {0}, K1 = {1:g} and K2 = {2:g} are its fitted values.", model.name, k1, k2)
            )
        else:
            sentences.append(
                tr(
                    "For {0}, K1 = {1:g} and K2 = {2:g} are defaults, not fitted to it, so the "
                    "distortion is uncertain.",
                    model.name,
                    k1,
                    k2,
                )
            )
    return " ".join(sentences)


def _require_profiles(nodes: Nodes, sprinklers: Array, catalog: Catalog) -> None:
    if not sprinklers.any():
        raise IrrigationError(tr("NODES holds no node whose kind is sprinkler."))
    tested = [name for name, model in catalog.sprinklers.items() if model.profile]
    untested = np.flatnonzero(sprinklers & ~np.isin(nodes.model, np.array(tested, object)))
    if untested.size:
        raise IrrigationError(
            tr(
                "There is no radial profile for {0}. Set its model to a sprinkler of the "
                "catalogue that has one.",
                name_nodes(nodes, untested),
            )
        )


def _enclosed(points: Array) -> list[Polygon]:
    hull = parts(MultiPoint(points.tolist()).convex_hull, "Polygon")
    if not hull or hull[0].area < 0.1 * hull[0].length:
        raise IrrigationError(
            tr("The sprinklers stand in one line and enclose no area. Give PARCELS.")
        )
    return hull


def sprays_of(
    nodes: Nodes, rows: Array, pressure: Array, catalog: Catalog, scaled: bool, true_north: float
) -> Sprays:
    """These rows, which are of one model, at their pressures."""
    profile = catalog.sprinklers[nodes.model[rows[0]]].profile
    if profile is None:
        raise TypeError("profiles are checked beforehand")
    # The pressures are those at the nozzle already, whatever regulator stands under it.
    law = EmitterLaw.of(nodes.updated(rows, regulator=np.nan), rows)
    tested = np.clip(pressure, profile.pressures[0], profile.pressures[-1])
    discharge = law.discharge(pressure)
    volume = discharge.copy()
    if not scaled:
        measured = np.interp(tested, profile.pressures, profile.volumes()) * nodes.scale[rows]
        volume *= measured / law.discharge(tested)
    width = np.nan_to_num((nodes.arc_to - nodes.arc_from)[rows]) % 360
    width[width == 0] = 360
    middle = np.nan_to_num(nodes.arc_from[rows]) + width / 2 + true_north
    return Sprays(profile, nodes.xy[rows], tested, volume, middle, width, discharge)


def _notes(
    nodes: Nodes, rows: Array, pressure: Array, sprays: Sprays, options: RateOptions
) -> list[str]:
    notes, profile, cell, name = [], sprays.profile, options.cell_size, nodes.model[rows[0]]
    if profile.estimated:
        notes.append(
            tr(
                "The profile of {0} is an estimate from its radius and discharge, not a "
                "measurement. So are the map, CU and DU.",
                name,
            )
        )
    if (
        options.weather.wind_speed
        and (nodes.riser[rows] < options.weather.crop_height - 0.05).any()
    ):
        notes.append(
            tr(
                "The nozzles of {0} stand below the top of the crop, which the wind model does "
                "not allow for. Raise riser_m.",
                name,
            )
        )
    outside = rows[np.abs(pressure - sprays.pressure) > 1e-3]
    if outside.size:
        notes.append(
            tr(
                "The pressure of {0} is outside the profile's {1:g} to {2:g} m. The nearest "
                "profile is used, scaled with the discharge.",
                name_nodes(nodes, outside),
                in_units(profile.pressures[0], "pressure"),
                in_units(profile.pressures[-1], "pressure"),
            )
        )
    if cell > profile.distances[-1] / 4:
        notes.append(
            tr(
                "Cells of {0:g} m average the pattern out, so CU and DU come out too high. Use a "
                "'Cell size' of {1:.1f} m or less to judge them.",
                in_units(cell, "length"),
                in_units(profile.distances[-1] / 10, "length", math.floor),
            )
        )
    return notes
