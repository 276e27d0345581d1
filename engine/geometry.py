"""Plane geometry that shapely 1.8 and 2 both lack, or name differently."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.spatial import cKDTree
from shapely.affinity import affine_transform
from shapely.geometry import LineString, Polygon
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union
from shapely.validation import explain_validity, make_valid

from .arrays import Array, members
from .enclosures import Locate, enclose
from .errors import IrrigationError, place
from .language import tr


def parts(geometry: BaseGeometry, kind: str) -> list[Any]:
    """The non-empty single geometries of one type within any geometry."""
    if hasattr(geometry, "geoms"):
        return [part for member in geometry.geoms for part in parts(member, kind)]
    return [geometry] if geometry.geom_type == kind and not geometry.is_empty else []


def coordinates(line: BaseGeometry) -> Array:
    """The x and y of a point's, a line's or a ring's vertices."""
    return np.array(line.coords)[:, :2]


def rings(area: BaseGeometry) -> list[Array]:
    """The outer and inner rings of all the polygons in an area."""
    return [
        coordinates(ring)
        for polygon in parts(area, "Polygon")
        for ring in (polygon.exterior, *polygon.interiors)
    ]


def transformed(shape: BaseGeometry, move: Callable[[Array], Array]) -> BaseGeometry:
    """A flat copy of a geometry, with its vertices where `move` puts rows of x and y.

    >>> transformed(Polygon([(0, 0), (1, 0), (0, 1)]), lambda points: 3 * points).area
    4.5
    """
    if shape.is_empty:
        return shape
    if hasattr(shape, "geoms"):
        return type(shape)([transformed(member, move) for member in shape.geoms])
    if shape.geom_type == "Polygon":
        shell, *holes = map(move, rings(shape))
        return Polygon(shell, holes)
    moved = move(coordinates(shape))
    return type(shape)(moved[0] if shape.geom_type == "Point" else moved)


def clean_parcels(
    parcels: BaseGeometry | Sequence[BaseGeometry], locate: Locate | None = None
) -> tuple[list[Polygon], list[str]]:
    """Valid, flat, single polygons that do not overlap, and notes on what that took.

    Lines stand for what they enclose. `locate` words some positions in `parcels` for the notes.
    """
    shapes = [parcels] if isinstance(parcels, BaseGeometry) else parcels
    fields, notes = _fields_among(shapes, locate or (lambda _: "PARCELS"))
    polygons: list[Polygon] = []
    for polygon in fields:
        neighbours = [other for other in polygons if other.intersects(polygon)]
        remainder = polygon.difference(unary_union(neighbours)) if neighbours else polygon
        if polygon.area - remainder.area > 1.0:
            where = place(polygon.exterior.coords[0])
            notes.append(tr("The parcel at {0} overlaps another; that part counts once.", where))
        polygons += [part for part in parts(remainder, "Polygon") if part.area > 1e-6]
    if not polygons:
        refusal = tr("PARCELS holds no polygon or closed line. Draw or select at least one field.")
        raise IrrigationError(" ".join([refusal, *notes]))
    return polygons, notes


def _fields_among(
    shapes: Sequence[BaseGeometry], locate: Locate
) -> tuple[list[Polygon], list[str]]:
    polygons, lines, rows, pins, notes = [], [], [], [], []
    for row, shape in enumerate(shapes):
        areas, own = parts(shape, "Polygon"), lines_of(shape)
        for given in areas:
            shell, *holes = rings(given)
            polygon = Polygon(shell, holes)
            if not polygon.is_valid:
                fault = explain_validity(polygon).split("[")[0].lower()
                where = place(shell[0])
                notes.append(
                    tr("The parcel at {0} was not valid ({1}) and was repaired.", where, fault)
                )
                polygon = unary_union(parts(make_valid(polygon), "Polygon"))
            polygons += parts(polygon, "Polygon")
        lines += own
        rows += [row] * len(own)
        if not (areas or own or shape.is_empty):  # a pin that is grouped with a field is its label
            pins.append(row)
    if pins:
        note = tr(
            "a point, as at {0}, is no field, and was left out.", place(shapes[pins[0]].bounds)
        )
        notes.append(f"{locate(pins)}: {note}")
    fields, more = enclose(lines, polygons, lambda found: locate(sorted({rows[n] for n in found})))
    return fields, notes + more


def lines_of(shape: BaseGeometry) -> list[LineString]:
    """The lines and rings within any geometry, flat, and without those of no length."""
    found = parts(shape, "LineString") + parts(shape, "LinearRing")
    return [LineString(coordinates(each)) for each in found if each.length > 0]


def crossings(area: BaseGeometry, levels: Array) -> tuple[Array, Array]:
    """Where rising levels of y cross an area's boundary: (index of level, x), sorted by both.

    Consecutive pairs bound the stretches that lie inside.
    """
    outlines = rings(area)
    if not outlines:
        return np.zeros(0, int), np.zeros(0)
    start = np.concatenate([ring[:-1] for ring in outlines])
    end = np.concatenate([ring[1:] for ring in outlines])
    first = np.searchsorted(levels, np.minimum(start[:, 1], end[:, 1]))
    edge, rank = members(np.searchsorted(levels, np.maximum(start[:, 1], end[:, 1])) - first)
    level = first[edge] + rank
    run, rise = (end - start)[edge].T
    x = start[edge, 0] + (levels[level] - start[edge, 1]) * run / rise
    order = np.lexsort((x, level))
    return level[order], x[order]


def grid_mask(area: BaseGeometry, x: Array, y: Array) -> Array:
    """Which points of a grid with rising x and y lie in an area, as [row of y, column of x]."""
    level, crossing = crossings(area, y)
    flips = np.zeros((len(y), len(x) + 1), bool)
    np.logical_xor.at(flips, (level, np.searchsorted(x, crossing)), True)
    return np.logical_xor.accumulate(flips, axis=1)[:, :-1]


def contains(area: BaseGeometry, points: Array) -> Array:
    """Marks the points that lie in an area."""
    order = np.argsort(points[:, 1])
    level, x = crossings(area, points[order, 1])
    inside = np.zeros(len(points), bool)
    inside[order] = np.bincount(level, x < points[order[level], 0], len(points)) % 2 == 1
    return inside


def distances_along(line: Array) -> Array:
    """Each vertex's distance from a line's start."""
    return np.r_[0.0, np.cumsum(np.hypot(*np.diff(line, axis=0).T))]


def points_along(line: Array, run: Array, stations: Any) -> Array:
    """The points at some stations of a line whose vertices have the stations `run`."""
    return np.stack([np.interp(stations, run, axis) for axis in line.T], axis=-1)


def stretch_of(line: Array, run: Array, begin: float, finish: float) -> Array:
    """The part of such a line from one station to another, in that direction."""
    inner = run[(run > min(begin, finish) + 1e-6) & (run < max(begin, finish) - 1e-6)]
    return points_along(line, run, np.r_[begin, inner if begin < finish else inner[::-1], finish])


def parallel(line: Array, distance: float) -> Array:
    """A line moved to its right, vertex for vertex.

    >>> parallel(np.array([[0.0, 0], [0, 5], [5, 5]]), 1).tolist()
    [[1.0, 0.0], [1.0, 4.0], [5.0, 4.0]]
    """
    steps = np.diff(line, axis=0)
    right = steps[:, ::-1] * (1, -1) / np.maximum(np.hypot(*steps.T), 1e-12)[:, None]
    before = np.r_[right[:1], right]
    after = np.r_[right, right[-1:]]
    # The floor keeps the mitre of a hairpin bend short.
    mitre = np.maximum(1 + (before * after).sum(axis=1), 0.7)
    return line + distance * (before + after) / mitre[:, None]


def project(points: Array, start: Array, end: Array) -> tuple[Array, Array]:
    """Each point's nearest place on its segment, as a share of it, and the distance there."""
    span = end - start
    squared = np.maximum((span**2).sum(axis=-1), 1e-30)
    share = np.clip(((points - start) * span).sum(axis=-1) / squared, 0, 1)
    return share, np.linalg.norm(start + share[..., None] * span - points, axis=-1)


def cross(first: Array, second: Array) -> Array:
    """The z of the cross products of plane vectors."""
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]


def segments_of(lines: Sequence[Array]) -> Array:
    """The segments of polylines, as [segment, start or end, x or y]."""
    points = np.concatenate([np.zeros((0, 2)), *lines])
    first = np.delete(
        np.arange(len(points)), np.cumsum([len(line) for line in lines], dtype=int) - 1
    )
    return np.stack([points[first], points[first + 1]], axis=1)


def close_pairs(first: Array, second: Array, reach: float, piece: float) -> tuple[Array, Array]:
    """Indices of all the segments of two sets that are within reach, and of some that are not.

    Segments are indexed in pieces; about the distance between neighbours is a quick length.
    """
    owners, trees = [], []
    for segments in (first, second):
        span = segments[:, 1] - segments[:, 0]
        counts = (np.hypot(*span.T) // piece).astype(int) + 1
        owner, rank = members(counts)
        middles = segments[owner, 0] + span[owner] * ((rank + 0.5) / counts[owner])[:, None]
        owners.append(owner)
        trees.append(cKDTree(middles, balanced_tree=False))
    found = trees[0].sparse_distance_matrix(trees[1], piece + reach, output_type="ndarray")
    pairs = np.unique(owners[0][found["i"]] * len(second) + owners[1][found["j"]])
    return np.divmod(pairs, max(len(second), 1))


def points_near(
    points: Array, segments: Array, reach: float, piece: float
) -> tuple[Array, Array, Array, Array]:
    """Each point within reach of a segment: point, segment, share of the segment, distance."""
    point, segment = close_pairs(np.stack([points, points], axis=1), segments, reach, piece)
    share, distance = project(points[point], segments[segment, 0], segments[segment, 1])
    near = distance <= reach
    return point[near], segment[near], share[near], distance[near]


def intersections(first: Array, second: Array, piece: float) -> tuple[Array, Array, Array, Array]:
    """Segments of two sets that cross or touch: the index in each, and the share along each."""
    one, other = close_pairs(first, second, 0.0, piece)
    own_span, other_span = first[one, 1] - first[one, 0], second[other, 1] - second[other, 0]
    offset, turn = second[other, 0] - first[one, 0], cross(own_span, other_span)
    turn[np.abs(turn) < 1e-9] = np.nan
    own_share, other_share = cross(offset, other_span) / turn, cross(offset, own_span) / turn
    meet = (np.abs(own_share - 0.5) <= 0.5 + 1e-7) & (np.abs(other_share - 0.5) <= 0.5 + 1e-7)
    return one[meet], other[meet], own_share[meet], other_share[meet]


def inset(area: BaseGeometry, distance: float) -> BaseGeometry:
    """An area shrunk (or, with a negative distance, grown) with its corners kept sharp."""
    return area.buffer(-distance, join_style=2, mitre_limit=2.0)


@dataclass(frozen=True)
class Frame:
    """Turned coordinates, in which y runs along a direction and x to the right of it."""

    origin: Array
    along: Array  # a unit vector

    @classmethod
    def at_azimuth(cls, origin: Array, degrees: float) -> Frame:
        """With y at this angle, clockwise from the map's y axis."""
        return cls(origin, np.array([np.sin(np.radians(degrees)), np.cos(np.radians(degrees))]))

    @property
    def azimuth(self) -> float:
        return float(np.degrees(np.arctan2(*self.along)))

    @property
    def _axes(self) -> Array:
        return np.array([[self.along[1], -self.along[0]], self.along])

    def local(self, points: Array) -> Array:
        """Map coordinates in this frame."""
        return (points - self.origin) @ self._axes.T

    def world(self, points: Array) -> Array:
        """This frame's coordinates on the map."""
        return points @ self._axes + self.origin

    def local_shape(self, shape: BaseGeometry) -> BaseGeometry:
        return affine_transform(shape, [*self._axes.ravel(), *(-self._axes @ self.origin)])

    def world_shape(self, shape: BaseGeometry) -> BaseGeometry:
        return affine_transform(shape, [*self._axes.T.ravel(), *self.origin])
