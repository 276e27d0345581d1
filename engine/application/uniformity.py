"""Where the sprinklers' water lands on the parcels, and how evenly."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from shapely.geometry import MultiPoint, MultiPolygon, Polygon

from ..arrays import Array, by_name
from ..catalog import Catalog
from ..errors import IrrigationError
from ..geometry import grid_mask, parts
from ..hydraulics.emitters import EmitterLaw
from ..network import Kind, Nodes, name_nodes
from ..progress import Progress, stage
from ..units import MILLIMETRE_PER_HOUR
from .grid import Grid
from .indicators import christiansen_uniformity, distribution_uniformity
from .overlap import Sprays, overlap


@dataclass(frozen=True)
class Uniformity:
    """The rate map and its figures. Zones are summed, as if each ran equally long."""

    rate: Grid  # [mm/h], NaN outside the parcels
    parcels: tuple[Polygon, ...]
    cu: float  # [%]
    du: float  # [%], low quarter
    mean_rate: float  # [mm/h]
    overspray: float  # [%] of the landed water
    notes: tuple[str, ...]


def map_uniformity(
    nodes: Nodes,
    pressure: Array,
    catalog: Catalog,
    parcels: Sequence[Polygon] | None,
    *,
    cell_size: float = 1.0,
    scale_profiles: bool = False,
    true_north: float = 0.0,
    progress: Progress = None,
) -> Uniformity:
    """Overlap the sprinklers at these pressures, over the parcels or else the area they enclose."""
    sprinklers = nodes.kind == Kind.SPRINKLER
    _require_profiles(nodes, sprinklers, catalog)
    parcels = tuple(parcels or _enclosed(nodes.xy[sprinklers]))
    area = MultiPolygon(parcels)
    grid = Grid.covering(area.bounds, cell_size)
    inside = grid_mask(area, grid.x, grid.y[::-1])[::-1]
    if not inside.any():
        raise IrrigationError(
            f"No {cell_size:g} m cell has its centre in the parcels. Give a smaller CELL_SIZE."
        )
    landed, notes = 0.0, []
    groups = list(by_name(np.where(sprinklers & (pressure > 0), nodes.model, "")))
    for number, (_, rows) in enumerate(groups):
        sprays = sprays_of(nodes, rows, pressure[rows], catalog, scale_profiles, true_north)
        overlap(grid, sprays, stage(progress, number / len(groups), (number + 1) / len(groups)))
        landed += sprays.volume.sum()
        notes += _notes(nodes, rows, pressure[rows], sprays, cell_size)
    rates = grid.values[inside]
    if groups and not rates.any():
        raise IrrigationError(
            "No water lands on the parcels. Check that NODES and PARCELS are of the same place."
        )
    kept = rates.sum(dtype=float) * cell_size**2
    grid.values[~inside] = np.nan
    return Uniformity(
        dataclasses.replace(grid, values=grid.values / np.float32(MILLIMETRE_PER_HOUR)),
        parcels,
        christiansen_uniformity(rates),
        distribution_uniformity(rates),
        float(rates.mean(dtype=float) / MILLIMETRE_PER_HOUR),
        float(max(100 * (1 - kept / landed), 0.0)) if landed else 0.0,
        tuple(notes if groups else ["Every sprinkler is dry, so no water lands."]),
    )


def _require_profiles(nodes: Nodes, sprinklers: Array, catalog: Catalog) -> None:
    if not sprinklers.any():
        raise IrrigationError("NODES holds no node whose kind is sprinkler.")
    tested = [name for name, model in catalog.sprinklers.items() if model.profile]
    untested = np.flatnonzero(sprinklers & ~np.isin(nodes.model, np.array(tested, object)))
    if untested.size:
        raise IrrigationError(
            f"There is no radial profile for {name_nodes(nodes, untested)}. Set its model to a "
            "sprinkler of the catalogue that has one."
        )


def _enclosed(points: Array) -> list[Polygon]:
    hull = parts(MultiPoint(points.tolist()).convex_hull, "Polygon")
    if not hull or hull[0].area < 0.1 * hull[0].length:
        raise IrrigationError("The sprinklers stand in one line and enclose no area. Give PARCELS.")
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
    volume = law.discharge(pressure)
    if not scaled:
        measured = np.interp(tested, profile.pressures, profile.volumes()) * nodes.scale[rows]
        volume *= measured / law.discharge(tested)
    width = np.nan_to_num((nodes.arc_to - nodes.arc_from)[rows]) % 360
    width[width == 0] = 360
    middle = np.nan_to_num(nodes.arc_from[rows]) + width / 2 + true_north
    return Sprays(profile, nodes.xy[rows], tested, volume, middle, width)


def _notes(nodes: Nodes, rows: Array, pressure: Array, sprays: Sprays, cell: float) -> list[str]:
    notes, profile = [], sprays.profile
    outside = rows[np.abs(pressure - sprays.pressure) > 1e-3]
    if outside.size:
        notes.append(
            f"The pressure of {name_nodes(nodes, outside)} is outside the tested "
            f"{profile.pressures[0]:g} to {profile.pressures[-1]:g} m. The nearest tested profile "
            "is used, scaled with the discharge."
        )
    if cell > profile.distances[-1] / 4:
        notes.append(
            f"Cells of {cell:g} m average the pattern out, so CU and DU come out too high. Use a "
            f"CELL_SIZE of {profile.distances[-1] / 10:.1f} m or less to judge them."
        )
    return notes
