"""The place that is to be irrigated."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from shapely.geometry import Polygon
from shapely.geometry.base import BaseGeometry

from ..arrays import Array
from ..errors import IrrigationError, place
from ..geometry import clean_parcels, coordinates, parts
from ..language import tr
from ..network import Pipes
from ..terrain import Terrain


@dataclass(frozen=True)
class Site:
    """Checked inputs, all in the same metres."""

    terrain: Terrain
    parcels: tuple[Polygon, ...]
    source: Array
    guides: tuple[Array, ...]
    obstacles: tuple[BaseGeometry, ...]
    notes: tuple[str, ...]
    rows: tuple[Array, ...] = ()  # that driplines must follow
    corridors: tuple[Array, ...] = ()  # lines along which mains may run
    valves: tuple[Array, ...] = ()  # points at which the designer wants one
    fixed_pipes: Pipes | None = None  # mains to keep and build on

    @classmethod
    def of(
        cls,
        terrain: Terrain,
        parcels: BaseGeometry | Sequence[BaseGeometry],
        source: Any,
        guides: Sequence[BaseGeometry] = (),
        obstacles: Sequence[BaseGeometry] = (),
        corridors: Sequence[BaseGeometry] = (),
        valves: Sequence[BaseGeometry] = (),
    ) -> Site:
        """From shapely geometries and an (x, y)."""
        point = np.array(
            source.coords[0][:2] if isinstance(source, BaseGeometry) else source, float
        )
        if point.shape != (2,) or not np.isfinite(point).all():
            raise IrrigationError(tr("SOURCE needs an x and a y."))
        if np.isnan(terrain.sample(point[None]))[0]:
            raise IrrigationError(
                tr(
                    "The DEM gives no height for the source at {0}: {1}",
                    place(point),
                    terrain.why_unknown(point),
                )
            )
        polygons, notes = clean_parcels(parcels)
        return cls(
            terrain,
            tuple(polygons),
            point,
            _lines(guides),
            tuple(obstacles),
            tuple(notes),
            corridors=_lines(corridors),
            valves=tuple(
                coordinates(each)[0] for shape in valves for each in parts(shape, "Point")
            ),
        )

    def fixed_lines(self) -> list[Array]:
        """The fixed pipes on the map."""
        return self.fixed_pipes.paths.flat() if self.fixed_pipes else []

    def noted(self, notes: Sequence[str]) -> Site:
        """With earlier warnings ahead of its own."""
        return replace(self, notes=(*notes, *self.notes))


def _lines(shapes: Sequence[BaseGeometry]) -> tuple[Array, ...]:
    return tuple(
        coordinates(line)
        for shape in shapes
        for line in parts(shape, "LineString")
        if line.length > 0
    )
