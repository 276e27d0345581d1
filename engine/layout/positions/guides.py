"""Mainline guides from the lie of the land, and the blocks that they serve."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from shapely.geometry import LineString, Polygon, box
from shapely.ops import unary_union

from ...arrays import Array
from ...errors import require_positive
from ...geometry import Frame, coordinates, crossings, parts
from ...language import later, tr
from ...reader_units import in_units
from ...terrain import Terrain
from .profiles import NOTABLE_RELIEF, GroundProfile, Survey, sample_ground, survey

MAX_LATERAL_LENGTH = 200.0

_LEVEL_SLOPE = 0.003
_SNAP_TO_SIDE = 15.0  # degrees; rows that follow the boundary are worth a gentle fall
_NARROWEST_BLOCK = 30.0
_STRIP = 2.5  # length over breadth

_REASONS = {
    "level": later(
        "The ground is level, so the mainline runs down the middle, along the long side."
    ),
    "slope": later(
        "The ground has one slope, so the mainline runs down it and the laterals near the contour."
    ),
    "ridge": later(
        "The ground has a ridge, so the mainline runs along it and the laterals fall to both sides."
    ),
    "valley": later(
        "The ground has a valley, so the parcel is split at the seam and each side has a "
        "mainline on its higher part."
    ),
    "several": later(
        "The ground has several slopes, so the parcel is split at its seams and each block has a "
        "mainline on its high ground."
    ),
}


@dataclass(frozen=True)
class Strip:
    """A part of a parcel, and the guide that its rows are square to."""

    area: Polygon
    guide: Array


@dataclass(frozen=True)
class ParcelPlan:
    """A parcel's blocks, and why they lie as they do."""

    parcel: Polygon
    blocks: tuple[Strip, ...]
    terrain: str  # level, slope, ridge, valley or several; or else drawn or fence
    reason: str
    survey: Survey | None = None
    binding: bool = True  # the pipes follow the guides, which otherwise only give a direction
    directions: tuple[
        tuple[float, float], ...
    ] = ()  # guides' azimuths that were weighed, with costs


def long_side(parcel: Polygon) -> Frame:
    """The frame whose y runs along the long side of the smallest rectangle around a parcel."""
    hull = coordinates(parcel.convex_hull.exterior)
    origin = np.array(parcel.centroid.coords[0])
    east, north = np.diff(hull, axis=0).T
    azimuths = np.round(np.degrees(np.arctan2(east, north)), 6) % 90
    sizes = np.array(
        [np.ptp(Frame.at_azimuth(origin, each).local(hull), axis=0) for each in azimuths.tolist()]
    )
    best = int(np.lexsort((azimuths, np.round(np.log(np.prod(sizes, axis=1)), 6)))[0])
    return Frame.at_azimuth(origin, azimuths[best] + 90 * (sizes[best][0] > sizes[best][1] + 1e-3))


def plan_parcel(
    terrain: Terrain,
    parcel: Polygon,
    max_lateral_length: float = MAX_LATERAL_LENGTH,
    azimuth: float | None = None,
    shift: float = 0.0,
) -> ParcelPlan:
    """Choose the guides' direction [° from the grid's north] unless given, then the blocks.

    `shift` moves each guide sideways by a share of its block's width.
    """
    require_positive("MAX_LATERAL_LENGTH", max_lateral_length)
    sides = long_side(parcel)
    points, heights = sample_ground(terrain, parcel, sides)
    if azimuth is None:
        ground = _oriented_survey(points, heights, sides)
    else:
        ground = survey(points, heights, Frame.at_azimuth(sides.origin, azimuth))
    kind = _terrain_type(ground)
    reason = (
        tr(_REASONS[kind])
        if azimuth is None
        else tr("The mainline's direction was given, or found by the search.")
    )
    local = ground.frame.local_shape(parcel)
    west, south, east, north = local.bounds
    columns = _cuts(west, east, ground.across.seams)
    levels = _cuts(south, north, ground.along.seams if ground.across.crests else ())
    strips = [
        strip
        for left, right in zip(columns, columns[1:])
        for strip in _strips(local, left, right, ground.across, max_lateral_length)
    ]
    if len(strips) > len(columns) - 1:
        reason += tr(
            " More mainlines keep the laterals within {0:g} m.",
            in_units(max_lateral_length, "length"),
        )
    cells = [
        (piece, aim)
        for left, right, aim in strips
        for bottom, top in zip(levels, levels[1:])
        for piece in parts(local.intersection(box(left, bottom, right, top)), "Polygon")
    ]
    blocks = [
        Strip(
            ground.frame.world_shape(area),
            ground.frame.world(_guide(area, aim, shift, max_lateral_length)),
        )
        for area, aim in _without_scraps(cells)
    ]
    return ParcelPlan(parcel, tuple(blocks), kind, reason, ground)


def _oriented_survey(points: Array, heights: Array, sides: Frame) -> Survey:
    """The survey in the frame whose y is the mainline's direction."""

    def turned(degrees: float) -> Survey:
        return survey(points, heights, Frame.at_azimuth(sides.origin, sides.azimuth + degrees))

    best, turn = turned(0), 0.0
    # On a strip, rows askew to the sides would all be stubs.
    is_strip = np.ptp(best.along.stations) > _STRIP * np.ptp(best.across.stations)
    if best.misfit > NOTABLE_RELIEF / 2 and not is_strip:
        # A ridge or valley that runs askew shows in neither side's profile.
        skewed = {float(degrees): turned(degrees) for degrees in range(15, 90, 15)}
        angle = min(skewed, key=lambda degrees: skewed[degrees].misfit)
        skewed.update({angle + step: turned(angle + step) for step in (-5, 5)})
        angle = min(skewed, key=lambda degrees: skewed[degrees].misfit)
        if skewed[angle].misfit < best.misfit / 2 and _terrain_type(skewed[angle]) != "slope":
            best, turn = skewed[angle], angle
    kind = _terrain_type(best)
    if kind == "level":
        return best
    if kind == "slope":
        local = sides.local(points)
        gradient = np.linalg.lstsq(np.c_[local, np.ones(len(local))], heights, rcond=None)[0]
        fall = float(np.degrees(np.arctan2(-gradient[0], -gradient[1])))
        side = 90.0 * round(fall / 90)
        if is_strip and best.along.relief > best.across.relief:
            side = 180.0 * round(fall / 180)
        return turned(side if is_strip or abs(fall - side) <= _SNAP_TO_SIDE else fall)

    def claim(profile: GroundProfile) -> tuple[bool, bool, float]:
        return bool(profile.crests), bool(profile.seams), profile.relief

    return best if claim(best.across) >= claim(best.along) else turned(turn + 90)


def _terrain_type(ground: Survey) -> str:
    profiles = (ground.across, ground.along)
    crests, seams = (max(len(getattr(p, name)) for p in profiles) for name in ("crests", "seams"))
    if crests and seams:
        return "several"
    if crests or seams:
        return "ridge" if crests else "valley"
    level = all(
        p.relief < max(NOTABLE_RELIEF / 2, _LEVEL_SLOPE * np.ptp(p.stations)) for p in profiles
    )
    return "level" if level else "slope"


def _cuts(low: float, high: float, seams: tuple[float, ...]) -> list[float]:
    cuts = [low]
    for seam in seams:
        if min(seam - cuts[-1], high - seam) >= _NARROWEST_BLOCK:
            cuts.append(seam)
    return [*cuts, high]


def _strips(
    parcel: Polygon, left: float, right: float, ground: GroundProfile, longest: float
) -> list[tuple[float, float, float | None]]:
    """Strips between two seams: left, right, and the x that the mainline should take, if any."""
    crests = [crest for crest in ground.crests if left < crest < right]
    aim = None
    if crests:
        aim = max(crests, key=ground.height_at)
    elif left in ground.seams or right in ground.seams:
        inward = min((right - left) / 4, longest)
        aim = left + inward if ground.height_at(left) > ground.height_at(right) else right - inward
    longest *= 1.001

    def even(low: float, high: float) -> list[tuple[float, float, float | None]]:
        edges = np.linspace(low, high, int(np.ceil((high - low) / (2 * longest))) + 1)
        return [(a, b, None) for a, b in zip(edges, edges[1:])]

    if aim is None:
        return even(left, right)
    # Where one more mainline is needed beside the first, the two share that side's width.
    low = left if aim - left <= longest else aim - min(longest, (aim - left) / 3)
    high = right if right - aim <= longest else aim + min(longest, (right - aim) / 3)
    return [*even(left, low), (low, high, aim), *even(high, right)]


def _without_scraps(
    cells: list[tuple[Polygon, float | None]],
) -> list[tuple[Polygon, float | None]]:
    """Give each piece that is too small for a mainline to the neighbour it borders most."""
    cells = sorted(cells, key=lambda cell: -cell[0].area)
    while len(cells) > 1 and cells[-1][0].area < 2 * _NARROWEST_BLOCK**2:
        scrap = cells.pop()[0].buffer(1e-6, join_style=2)
        host = int(np.argmax([scrap.intersection(area).area for area, _ in cells]))
        joined = parts(unary_union([cells[host][0], scrap]), "Polygon")
        cells[host] = (max(joined, key=lambda part: part.area), cells[host][1])
        cells.sort(key=lambda cell: -cell[0].area)
    return sorted(cells, key=lambda cell: cell[0].bounds)


def _guide(area: Polygon, aim: float | None, shift: float, longest: float) -> Array:
    """The line along y whose laterals reach most of a block, near the aim or else the middle."""
    west, south, east, north = area.bounds
    _, x = crossings(area, south + (np.arange(100) + 0.5) * (north - south) / 100)
    left, right = x[0::2], x[1::2]
    aim = area.centroid.x if aim is None else aim
    aim = float(
        np.clip(aim + shift * (east - west), min(aim, east - longest), max(aim, west + longest))
    )
    positions = np.r_[np.clip(aim, west + 1e-3, east - 1e-3), np.linspace(west, east, 41)[2:-2]]
    reached = ((left < positions[:, None]) & (positions[:, None] < right)) @ (right - left)
    score = reached / (right - left).sum() - 0.5 * np.abs(positions - aim) / (east - west)
    chosen = positions[np.argmax(np.where(reached > 0, score, -np.inf))]
    line = LineString([(chosen, south - 1), (chosen, north + 1)])
    _, bottom, _, top = line.intersection(area).bounds
    return np.array([[chosen, bottom], [chosen, top]])
