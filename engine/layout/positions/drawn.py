"""Blocks for the guides that a user drew."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.spatial import Voronoi
from shapely.geometry import LineString, Polygon
from shapely.ops import polygonize, unary_union

from ...arrays import Array, members
from ...geometry import coordinates, inset, parts
from ...language import tr
from ...network import Paths
from .guides import ParcelPlan, Strip

_SHARP_BEND = np.radians(25)
_BESIDE = 10.0  # [m]; a guide along a track beside the parcel still belongs to it
_SHORTEST = 1.0


def plan_from_guides(parcel: Polygon, guides: Sequence[Array]) -> ParcelPlan | None:
    """Give each part of a parcel to its nearest guide; None if no guide is on the parcel."""
    legs = [leg for guide in guides for leg in _legs(guide)]
    for reach in (inset(parcel, 0.1), inset(parcel, -_BESIDE)):
        own = [leg for leg in legs if LineString(leg).intersection(reach).length > _SHORTEST]
        if own:
            areas = _nearest_areas(parcel, own) if len(own) > 1 else [parcel]
            blocks = [Strip(area, leg) for area, leg in zip(areas, own) if not area.is_empty]
            return ParcelPlan(parcel, tuple(blocks), "drawn", tr("The guides were drawn."))
    return None


def _legs(guide: Array) -> list[Array]:
    """Cut a guide at its sharp bends, since laterals are square to each leg."""
    points = coordinates(LineString(guide[:, :2]).simplify(0.5))
    headings = np.unwrap(np.arctan2(*np.diff(points, axis=0).T))
    cuts = [0]
    for index in range(1, len(headings)):
        if abs(headings[index] - headings[cuts[-1]]) > _SHARP_BEND:
            cuts.append(index)
    legs = [points[first : last + 1] for first, last in zip(cuts, [*cuts[1:], len(headings)])]
    return [leg for leg in legs if np.hypot(*(leg[-1] - leg[0])) > _SHORTEST]


def _nearest_areas(parcel: Polygon, legs: list[Array]) -> list[Polygon]:
    """The Voronoi regions of the legs, from points spread along them."""
    paths = Paths.of(legs)
    counts = np.clip(paths.lengths(2) / 5, 2, 200).astype(int)
    leg, rank = members(counts)
    seeds = paths.at(leg, (rank + 0.5) / counts[leg], 2)[:, :2]
    centre = np.array(parcel.centroid.coords[0])
    # Four distant seeds close every region that matters.
    far = 10 * (parcel.length + np.abs(seeds - centre).max())
    diagram = Voronoi(np.r_[seeds - centre, far * np.array([[1, 0], [0, 1], [-1, 0], [0, -1]])])
    sides = np.r_[leg, [-1] * 4][diagram.ridge_points]
    borders = [
        LineString(diagram.vertices[ridge] + centre)
        for ridge, (one, other) in zip(diagram.ridge_vertices, sides)
        if one != other and min(ridge) >= 0
    ]
    regions: list[list[Polygon]] = [[] for _ in legs]
    for region in polygonize(unary_union(borders)):
        inside = np.array(region.representative_point().coords[0])
        nearest = leg[np.argmin(np.hypot(*(seeds - inside).T))]
        regions[nearest] += parts(region.intersection(parcel), "Polygon")
    return [unary_union(pieces) for pieces in regions]
