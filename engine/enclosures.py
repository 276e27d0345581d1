"""The fields that lines enclose: a GPS track, a path in Google Earth, the strokes of a drawing."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree
from shapely.geometry import LineString, Point, Polygon
from shapely.geometry.base import BaseGeometry
from shapely.ops import nearest_points, polygonize, substring, unary_union

from .arrays import Array
from .errors import place
from .language import tr
from .reader_units import in_units

Locate = Callable[[Sequence[int]], str]  # words that let the user find some lines

_SAME = 0.01  # [m] within which two places are one
_NEAR_MISS = 1.0  # [m] by which a stroke may fall short of the line that it was drawn to
_LONGEST_GAP = 30.0  # [m] between ends that are joined: a gate, or a receiver's worst drift
_GAP_SHARE = 0.25  # of a field's width; a longer gap is a missing side
_NARROWEST = 5.0  # [m] of width; less lies between two passes, or within a receiver's jitter
_HOLE_SHARE = 0.5  # of a field's area; a larger outline inside it is the same field drawn twice
_INSIDE_SHARE = 0.9  # of a hole's area, since a pond by the fence may be surveyed across it


@dataclass(frozen=True)
class _Outline:
    area: Polygon
    lines: tuple[int, ...] = ()  # none, if it was drawn as a polygon


def enclose(
    lines: Sequence[LineString], polygons: Sequence[Polygon], locate: Locate
) -> tuple[list[Polygon], list[str]]:
    """The polygons, which must be valid, and what the lines enclose; and notes on how.

    >>> sides = [LineString([(0, 0), (40, 0), (40, 30)]), LineString([(0, 0), (0, 30), (40, 30)])]
    >>> enclose(sides, [], str)[0][0].area
    1200.0
    """
    if not lines:
        return list(polygons), []
    outlines, notes, rest = [_Outline(each) for each in polygons], [], []
    for number, is_continued in enumerate(_continued(lines)):
        areas, own = _enclosed_alone(lines[number], is_continued)
        outlines += [_Outline(area, (number,)) for area in areas]
        notes += [f"{locate([number])}: {note}" for note in own]
        rest += [] if areas else [number]
    # Gaps come second, so that a loose end inside a field is not joined across it.
    for reach in (0.0, _LONGEST_GAP):
        found = _enclosed_together({each: lines[each] for each in rest}, outlines, reach)
        outlines += found
        used = {number for outline in found for number in outline.lines}
        rest = [number for number in rest if number not in used]
        for outline in found:
            note = tr(
                "these lines were joined, and the {0:.2f} ha that they enclose at {1} are taken as "
                "a field.",
                in_units(outline.area.area / 10_000, "area"),
                _place_of(outline.area),
            )
            notes.append(f"{locate(outline.lines)}: {note}")
    if rest:
        note = tr(
            "an open line, as from {0} to {1}, encloses no field, and was left out. If it is a "
            "boundary, close it.",
            place(lines[rest[0]].coords[0]),
            place(lines[rest[0]].coords[-1]),
        )
        notes.append(f"{locate(rest)}: {note}")
    notes += _tails(lines, outlines, locate)
    fields, holes = _with_holes(outlines, locate)
    return fields, notes + holes


def _width(area: Polygon) -> float:
    """A square's side, or twice the width of a strip."""
    return 4 * area.area / area.length


def _place_of(area: Polygon) -> str:
    return place(area.representative_point().coords[0])


def _ends(lines: Sequence[LineString]) -> Array:
    """The first and the last vertex of each line, one after the other."""
    return np.array([line.coords[end] for line in lines for end in (0, -1)])


def _continued(lines: Sequence[LineString]) -> list[bool]:
    """Marks the lines that others carry on from at both ends."""
    ends = _ends(lines)
    meeting = cKDTree(ends).query_ball_point(ends, _SAME)
    is_met = [any(other // 2 != end // 2 for other in near) for end, near in enumerate(meeting)]
    return [first and last for first, last in zip(is_met[::2], is_met[1::2])]


def _bridge(end: Point, other: BaseGeometry) -> LineString:
    """The shortest way to a line, and a hair past it, since rounding might leave it short."""
    start, landing = (np.array(each.coords[0]) for each in nearest_points(end, other))
    step = landing - start
    return LineString([start, landing, landing + 1e-4 * step / max(np.hypot(*step), 1e-12)])


def _faces(lines: Sequence[BaseGeometry], bridges: Sequence[LineString]) -> list[Polygon]:
    """The pieces into which lines cut the plane, but not those that lack a side."""
    strokes, faces = _Index(bridges), []
    for face in polygonize([unary_union([*lines, *bridges])]):
        gaps = [bridges[each].length for each in strokes.along(face)]
        if max(gaps, default=0.0) <= _GAP_SHARE * _width(face):
            faces.append(face)
    return faces


def _enclosed_alone(line: LineString, is_continued: bool) -> tuple[list[Polygon], list[str]]:
    if line.is_ring:
        return [Polygon(line.coords)], []
    bridges = [] if line.is_closed or is_continued else _own_bridge(line)
    # A track that runs past its start needs no bridge, which would only add ground beside it.
    areas, gap = _all_within(_faces([line], [])), 0.0
    bridged = _all_within(_faces([line], bridges)) if bridges else []
    if sum(each.area for each in areas) < sum(each.area for each in bridged) / 2:
        areas, gap = bridged, bridges[0].length
    # A loop in a track that is mostly elsewhere is where somebody turned round.
    strays = line.difference(unary_union(areas).buffer(_NEAR_MISS, 1)).length if areas else np.inf
    if strays > sum(each.length for each in areas):
        return [], []
    hectares = sum(each.area for each in areas) / 10_000
    if gap > _SAME:
        note = tr(
            "the line does not close. Its gap of {0:.1f} m at {1} was bridged, which encloses "
            "{2:.2f} ha.",
            in_units(gap, "length"),
            place(bridges[0].coords[0]),
            in_units(hectares, "area"),
        )
        return areas, [note]
    note = tr(
        "the line crosses itself. All the {0:.2f} ha within it are taken.",
        in_units(hectares, "area"),
    )
    return areas, [note] * (not line.is_simple)


def _own_bridge(line: LineString) -> list[LineString]:
    """From either end to the other half, which is nearer than the other end if they overlap."""
    middle = line.length / 2
    halves = (substring(line, middle, line.length), substring(line, 0, middle))
    ways = [_bridge(Point(end), half) for end, half in zip(_ends([line]), halves)]
    shortest = min(ways, key=lambda each: each.length)
    return [shortest] if 0 < shortest.length <= _LONGEST_GAP else []


def _all_within(faces: Sequence[Polygon]) -> list[Polygon]:
    """The faces of one line as one area, less a pond that it goes in to and around."""
    ponds = [
        pond
        for face in faces
        for pond in map(Polygon, face.interiors)
        if _width(pond) >= _NARROWEST and pond.area <= face.area
    ]
    whole = unary_union([Polygon(face.exterior) for face in faces])
    return _wide(whole.difference(unary_union(ponds)) if ponds else whole)


def _polygons(area: BaseGeometry) -> list[Polygon]:
    return [each for each in getattr(area, "geoms", [area]) if each.area > 0]


def _wide(area: BaseGeometry) -> list[Polygon]:
    return [each for each in _polygons(area) if _width(each) >= _NARROWEST]


def _enclosed_together(
    lines: dict[int, LineString], known: Sequence[_Outline], reach: float
) -> list[_Outline]:
    """The faces that these lines make with each other, or with the sides of known fields."""
    if not lines:
        return []
    numbers, strokes = list(lines), list(lines.values())
    own = _Index(strokes)
    neighbours = [each.area for each in known if own.near(each.area.exterior, _NEAR_MISS)]
    drawn = [*strokes, *(each.exterior for each in neighbours)]
    sides, found = _Index(drawn[len(strokes) :]), []
    for face in _faces(drawn, _bridges(strokes, _Index(drawn), reach)):
        inside = face.representative_point()
        is_known = any(Polygon(neighbours[e].exterior).contains(inside) for e in sides.along(face))
        bounding = tuple(numbers[each] for each in own.along(face))
        if bounding and not is_known and _width(face) >= _NARROWEST:
            found.append(_Outline(Polygon(face.exterior), bounding))
    return found


def _bridges(lines: Sequence[LineString], drawn: _Index, reach: float) -> list[LineString]:
    """From each end to the lines that it nearly meets; else to the nearest loose end in reach."""
    ends, bridges, loose = _ends(lines), [], []
    for number, end in enumerate(map(Point, ends)):
        others = [drawn.shapes[e] for e in drawn.near(end, _NEAR_MISS) if e != number // 2]
        if not any(end.coords[0] in (each.coords[0], each.coords[-1]) for each in others):
            bridges += [_bridge(end, each) for each in others]
        loose += [] if others else [number]
    if reach and loose:
        # Among the three nearest are the end itself, and perhaps the other end of its line.
        nearest = cKDTree(ends[loose]).query(ends[loose], 3, distance_upper_bound=reach)[1]
        for number, places in zip(loose, nearest.tolist()):
            others = [loose[e] for e in places if e < len(loose) and loose[e] // 2 != number // 2]
            bridges += [LineString(ends[[number, other]]) for other in others[:1]]
    return [each for each in bridges if each.length > 0]


def _tails(lines: Sequence[LineString], outlines: Sequence[_Outline], locate: Locate) -> list[str]:
    """A line that bounds one field may go on around part of another."""
    bounded: dict[int, list[Polygon]] = {}
    for outline in outlines:
        for number in outline.lines:
            bounded.setdefault(number, []).append(outline.area)
    notes = []
    for number, areas in bounded.items():
        if any(area.covers(lines[number]) for area in areas):
            continue
        tail = lines[number].difference(unary_union(areas).buffer(_NEAR_MISS, 1))
        if tail.length > _LONGEST_GAP:
            note = tr(
                "{0:.0f} m of the line, at {1}, enclose no field, and were left out.",
                in_units(tail.length, "length"),
                place(tail.representative_point().coords[0]),
            )
            notes.append(f"{locate([number])}: {note}")
    return notes


def _with_holes(outlines: Sequence[_Outline], locate: Locate) -> tuple[list[Polygon], list[str]]:
    """A line inside a field is a hole in it, and a line inside that is a field again."""
    fields = {number: each.area for number, each in enumerate(outlines)}
    areas = list(fields.values())
    holes: dict[int, list[Polygon]] = {}
    index, notes = _Index(areas), []
    for number in sorted(fields, key=lambda each: -areas[each].area):
        inner = areas[number]
        around = [
            other
            for other in (index.near(inner, 0.0) if outlines[number].lines else ())
            if inner.area <= _HOLE_SHARE * areas[other].area
            and inner.intersection(areas[other]).area > _INSIDE_SHARE * inner.area
        ]
        nearest = min(around, key=lambda each: areas[each].area, default=-1)
        if nearest in fields:
            del fields[number]
            for other in fields.keys() & set(around):  # also the same field drawn twice
                if areas[nearest].area > _HOLE_SHARE * areas[other].area:
                    holes.setdefault(other, []).append(inner)
            note = tr(
                "the line lies inside a field, so the {0:.2f} ha within it, at {1}, are left dry. "
                "If they are a field, remove the outline around them.",
                in_units(inner.area / 10_000, "area"),
                _place_of(inner),
            )
            notes.append(f"{locate(outlines[number].lines)}: {note}")
    for number, within in holes.items():
        fields[number] = fields[number].difference(unary_union(within))
    return [part for field in fields.values() for part in _polygons(field)], notes


class _Index:
    """Finds shapes by place. shapely's own tree answers differently in 1.8 and 2."""

    def __init__(self, shapes: Sequence[BaseGeometry]) -> None:
        self.shapes = shapes
        self._boxes = np.reshape([each.bounds for each in shapes], (-1, 4))

    def near(self, shape: BaseGeometry, reach: float) -> list[int]:
        low, high = np.reshape(shape.bounds, (2, 2))
        meet = (self._boxes[:, :2] <= high + reach) & (self._boxes[:, 2:] >= low - reach)
        found = np.flatnonzero(meet.all(axis=1)).tolist()
        return [each for each in found if self.shapes[each].distance(shape) <= reach]

    def along(self, face: Polygon) -> list[int]:
        """The lines that run along a face's outer edge, and do not merely end on it or cross it."""
        touching = self.near(face.exterior, _SAME / 10)
        edge = face.exterior.buffer(_SAME / 10, 1) if touching else None
        return [each for each in touching if self.shapes[each].intersection(edge).length > _SAME]
