"""Dividing a parcel among groups of emitters, by which of them is nearest."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from matplotlib.path import Path
from scipy.spatial import Voronoi, cKDTree
from shapely.geometry import LineString, MultiLineString, MultiPolygon, Polygon
from shapely.ops import linemerge, polygonize, unary_union

from ..arrays import Array
from ..geometry import coordinates, inset, parts, rings, segments_of

_ON_THE_FENCE = 0.05  # [m] outside a parcel within which an emitter still stands in it
_FIRST_SITES = 3000  # emitters in the first diagram; later ones add those along the limits
_MOST_ROUNDS = 8  # each closes three quarters of what is left of the gaps between sites
_PROBES = np.linspace(0, 1, 5)  # shares of a limit's segment at which it is checked
# These three are shares of a limit's distance from the nearest emitter.
_NOISE = 0.01  # under which a limit counts as straight
_WAVER = 0.2  # by which it may be moved to straighten it
_LONGEST_TOOTH = 2.5
_CORNER = np.radians(75)  # the teeth of a triangular pattern turn by 60°, a square's corners by 90°
_DIAGONALS = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])


def divide_ground(
    parcels: Sequence[Polygon], emitters: Array, groups: Array
) -> dict[int, MultiPolygon]:
    """Each group's ground. The shapes tile the parcels that hold an emitter.

    emitters: x and y [m].
    groups: a number, from 0, for each emitter.
    """
    pieces = defaultdict(list)
    for parcel in parcels:
        own = standing_in(parcel, emitters)
        if own.size:
            for group, face in _faces(parcel, emitters[own], groups[own]):
                pieces[group].append(face)
    return {
        group: MultiPolygon(parts(unary_union(faces), "Polygon")) for group, faces in pieces.items()
    }


def standing_in(parcel: Polygon, emitters: Array) -> Array:
    """The rows of the emitters that stand in a parcel or on its fence."""
    return _inside(inset(parcel, -_ON_THE_FENCE), emitters)


def _inside(area: Polygon, points: Array) -> Array:
    """The rows of the points that lie in an area."""
    west, south, east, north = area.bounds
    rows = np.flatnonzero(((points >= (west, south)) & (points <= (east, north))).all(axis=1))
    is_inside = np.zeros(len(rows), bool)
    for ring in rings(area):
        is_inside ^= Path(ring).contains_points(points[rows])
    return rows[is_inside]


def _faces(parcel: Polygon, emitters: Array, groups: Array) -> list[tuple[int, Polygon]]:
    """The parcel cut along the limits between groups, and the group of each piece."""
    if (groups == groups[0]).all():
        return [(int(groups[0]), parcel)]
    nearest = cKDTree(emitters, balanced_tree=False)
    sites, segments = _limits(parcel, nearest, groups)
    # The limits overshoot the fence, so that rounding cannot leave a face open.
    reach = inset(parcel, -_ON_THE_FENCE)
    lines = parts(linemerge(MultiLineString(segments.tolist())).intersection(reach), "LineString")
    cuts = [_straightened(line, nearest) for line in lines]
    faces = []
    for face in polygonize(unary_union([parcel.boundary, *cuts])):
        point = face.representative_point()
        if parcel.contains(point):
            held = sites[_inside(face, emitters[sites])]
            voters = held if held.size else nearest.query([point.coords[0]])[1]
            faces.append((int(np.bincount(groups[voters]).argmax()), face))
    return faces


def _limits(parcel: Polygon, nearest: cKDTree, groups: Array) -> tuple[Array, Array]:
    """The emitters that shape the limits between groups, and the segments of those limits.

    A Voronoi diagram of a million drippers takes a minute, and only those beside a limit bear on
    it. So this starts from a few, and adds any that is nearer to a limit than they are.
    """
    sites = np.union1d(
        np.arange(0, len(groups), len(groups) // _FIRST_SITES + 1),
        np.unique(groups, return_index=True)[1],
    )
    for _ in range(_MOST_ROUNDS):
        segments = _ridges(parcel, nearest.data[sites], groups[sites])
        nearer = np.setdiff1d(nearest.query(_probes(segments))[1], sites)
        if not nearer.size:
            break
        sites = np.union1d(sites, nearer)
    return sites, segments


def _ridges(parcel: Polygon, sites: Array, groups: Array) -> Array:
    """The Voronoi edges between sites of different groups, as [edge, start or end, x or y]."""
    low, high = np.reshape(parcel.bounds, (2, 2))
    middle = (low + high) / 2
    # Four sites far outside the parcel make every other cell finite.
    guards = 3 * np.hypot(*(high - low)) * _DIAGONALS
    diagram = Voronoi(np.r_[sites - middle, guards])
    sides = np.r_[groups, np.full(len(guards), -1)][diagram.ridge_points]
    divides = (sides[:, 0] != sides[:, 1]) & (sides >= 0).all(axis=1)
    return diagram.vertices[np.array(diagram.ridge_vertices)[divides]] + middle


def _probes(segments: Array) -> Array:
    """Points along segments."""
    spans = segments[:, 1:] - segments[:, :1]
    return (segments[:, :1] + _PROBES[:, None] * spans).reshape(-1, 2)


def _straightened(limit: LineString, nearest: cKDTree) -> LineString:
    """Without the saw teeth that staggered emitters give it, and still clear of them all."""
    vertices = coordinates(limit)
    clearance = nearest.query(_probes(segments_of([vertices])))[0].min()
    plain = limit.simplify(_NOISE * clearance)
    vertices = coordinates(plain)
    steps = np.diff(vertices, axis=0) @ np.array([1, 1j])
    is_corner = np.r_[True, np.abs(np.angle(steps[1:] * steps[:-1].conj())) > _CORNER, True]
    # The middles of a saw's edges lie on its axis. Corners and long sides are no teeth.
    is_long = np.abs(steps) > _LONGEST_TOOTH * clearance
    is_corner |= np.r_[is_long, False] | np.r_[False, is_long]
    points = np.repeat(vertices, 2, axis=0)[:-1]
    points[1::2] = (vertices[:-1] + vertices[1:]) / 2
    kept = np.ones(len(points), bool)
    kept[::2] = is_corner
    return LineString(points[kept]).simplify(_WAVER * clearance)
