"""The ground that a trencher, or whoever tends a valve, reaches without crossing the crop."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.spatial import cKDTree
from shapely.geometry import LineString, Point, Polygon
from shapely.prepared import prep

from ..arrays import Array, members
from ..geometry import cross, inset, intersections, rings, segments_of
from ..network import Paths
from .positions.planting import Row
from .positions.spacing import Spacing
from .site import Site

_VERGE = 4.5  # [m] from the headland or a corridor, within which a pipe still follows it
_HEADLAND = 7.0  # [m] from the boundary, past which that would be out in the crop
_IN_CORRIDOR = 0.6  # times its length that a line counts where the designer wants the main
_MAIN_IS_THERE = 0.35  # the same along a fixed pipe, where only manifolds are left to lay
_STEEP_CROSSING = (
    0.7  # the sine of the least angle at which a corridor can feed the rows it crosses
)
_STEP = 2.0  # [m] between the points that stand for a line


class Access:
    """Of one parcel."""

    def __init__(self, parcel: Polygon, site: Site, spacing: Spacing, through_crop: float) -> None:
        self.parcel = parcel
        self.through_crop = through_crop  # times its length that a trench across the rows counts
        self._verge = float(np.clip(_HEADLAND - spacing.manifold_inset, _STEP, _VERGE))
        self.piped = inset(parcel, spacing.manifold_inset)
        # A manifold may cut a corner a little, as long as the main beside it stays inside.
        self._trenched = prep(inset(parcel, spacing.manifold_inset - spacing.beside))
        near = [
            (line, weight)
            for lines, weight in (
                (site.corridors, _IN_CORRIDOR),
                (site.fixed_lines(), _MAIN_IS_THERE),
            )
            for line in lines
            if LineString(line).distance(parcel) < _VERGE
        ]
        self.corridors = [line for line, _ in near]
        self.valves = np.reshape(
            [each for each in site.valves if _nearest(site.parcels, each) is parcel], (-1, 2)
        )
        self._weights = np.repeat([w for _, w in near], [len(line) - 1 for line, _ in near])
        headland = rings(self.piped) or rings(parcel)
        points = Paths.of([*headland, *self.corridors]).densified(_STEP).vertices[:, :2]
        self._tree = cKDTree(points)

    def distance(self, points: Array) -> Array:
        """[m] through the crop."""
        return self._tree.query(points)[0]

    def is_beside(self, points: Array) -> Array:
        """Marks the points along the headland or a corridor."""
        return np.isfinite(self._tree.query(points, distance_upper_bound=self._verge)[0])

    def corridor_crossings(self, rows: Sequence[Row]) -> tuple[Array, Array]:
        """[row, crossing]: the stations at which corridors cross, and what a line there counts.

        Rows with fewer crossings than others are filled up with NaN.
        """
        corridors = segments_of(self.corridors)
        own = segments_of([row.path for row in rows])
        piece, corridor, share, _ = intersections(own, corridors, _VERGE * 4)
        along, across = (np.diff(each, axis=1)[:, 0] for each in (own[piece], corridors[corridor]))
        steep = np.abs(cross(along, across)) > _STEEP_CROSSING * np.hypot(*along.T) * np.hypot(
            *across.T
        )
        runs = np.concatenate([np.c_[row.run[:-1], np.diff(row.run)] for row in rows])[piece]
        row = members(np.array([len(row.run) - 1 for row in rows]))[0][piece][steep]
        counts = np.bincount(row, minlength=len(rows))
        stations, weights = np.full((2, len(rows), counts.max()), np.nan)
        stations[members(counts)] = (runs[:, 0] + share * runs[:, 1])[steep]
        weights[members(counts)] = self._weights[corridor][steep]
        return stations, weights

    def holds(self, line: Array) -> bool:
        """A manifold may lie there."""
        return bool(self._trenched.contains(LineString(line)))


def _nearest(parcels: Sequence[Polygon], point: Array) -> Polygon:
    return min(parcels, key=Point(point).distance)
