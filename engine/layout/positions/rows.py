"""Straight rows square to each guide, on a grid that is centred on the parcel or fitted to it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree
from shapely.geometry import Point, Polygon
from shapely.ops import unary_union

from ...arrays import Array
from ...geometry import Frame, contains, inset
from .evenness import Pattern
from .fitting import fit_lines
from .guides import ParcelPlan, Strip
from .lines import Lines, common, kept_from, stretches
from .placement import Placement
from .planting import Patch, Planting, Row, crossing_station, dripline_ends
from .rim import rim_points
from .spacing import Spacing

_PARALLEL = np.cos(np.radians(3))  # guides closer in direction than this share one grid
_CROWDED = 0.25  # of the spacing: a sprinkler nearer than this to another adds nothing
_JUST_INSIDE = 2e-6  # [m]: a line exactly on the rim would lie outside it on one of the two sides
_TRIED_LEVELS = 41  # across a parcel that the grid misses


def place_rows(
    plan: ParcelPlan,
    spacing: Spacing,
    placement: Placement,
    source: Array,
    pattern: Pattern | None = None,
) -> Planting:
    """A parcel's rows. With part circles, they end in a sprinkler on the boundary.

    A fitted grid is slid to where `pattern` lands most evenly, if that is given.
    """
    parcel = plan.parcel
    groups = _parallel_strips(plan.blocks)
    frames = [_guide_frame(strips[0]) for strips in groups]
    areas = [unary_union([strip.area for strip in strips]) for strips in groups]
    strays = [np.zeros((0, 2))]
    if spacing.fitted and not spacing.part_circles:
        grids = fit_lines(parcel, frames, areas, spacing, placement, source, pattern)
    else:
        grids = []
        for frame, area in zip(frames, areas):
            grid = _spanning(frame.local_shape(parcel), spacing) if spacing.fitted else spacing
            placed = _grid_frame(frame, parcel, grid, placement, source)
            lines, rim = _regular_lines(parcel, placed, grid, source)
            grids.append(lines)
            strays.append(rim[contains(area, rim)])
    patches: list[Patch] = []
    for strips, lines in zip(groups, grids):
        own = _patches(plan, strips, lines, spacing)
        patches += own if spacing.is_drip else [_clear_of(each, patches, spacing) for each in own]
    planting = Planting.of(parcel, patches)
    if not spacing.part_circles:
        return planting if planting.patches else _through_the_widest(plan, spacing, source)
    if not planting.patches:
        return place_rows(plan, replace(spacing, part_circles=False), placement, source, pattern)
    return Planting.of(parcel, patches, _apart(np.concatenate(strays), planting, spacing))


def _through_the_widest(plan: ParcelPlan, spacing: Spacing, source: Array) -> Planting:
    """Where the grid misses a parcel, it is laid through the longest stretch that has room."""
    strips = _parallel_strips(plan.blocks)[0]
    frame = _guide_frame(strips[0])
    local = frame.local_shape(plan.parcel)
    room = inset(local, spacing.rim if spacing.is_drip else spacing.border)
    if room.is_empty:
        return Planting.of(plan.parcel, [])
    _, south, _, north = room.bounds
    levels = np.linspace(south, north, _TRIED_LEVELS + 2)[1:-1]
    if plan.parcel.distance(Point(source)) < spacing.margin:
        levels = levels[np.abs(levels - frame.local(source)[1]) >= spacing.beside]
    found = [
        (round(right - left, 3), (left + right) / 2, level)
        for level, spans in zip(levels, stretches(room, levels))
        for left, right in spans
    ]
    if not found:
        return Planting.of(plan.parcel, [])
    longest = sorted(each for each in found if each[0] == max(found)[0])
    frame = Frame(frame.world(np.array(longest[len(longest) // 2][1:])), frame.along)
    lines = _regular_lines(plan.parcel, frame, spacing, source)[0]
    return Planting.of(plan.parcel, _patches(plan, strips, lines, spacing))


def _guide_frame(strip: Strip) -> Frame:
    chord = strip.guide[-1] - strip.guide[0]
    return Frame.at_azimuth(strip.guide[0], np.degrees(np.arctan2(*chord) + 1e-9) % 180)


def _parallel_strips(strips: tuple[Strip, ...]) -> list[list[Strip]]:
    groups: list[list[Strip]] = []
    for strip in strips:
        along = _guide_frame(strip).along
        alike = [each for each in groups if abs(_guide_frame(each[0]).along @ along) > _PARALLEL]
        if alike:
            alike[0].append(strip)
        else:
            groups.append([strip])
    return groups


def _regular_lines(
    parcel: Polygon, frame: Frame, spacing: Spacing, source: Array
) -> tuple[Lines, Array]:
    """An even grid from the frame's origin, and the places of part circles on the map."""
    local = frame.local_shape(parcel)
    west, south, east, north = local.bounds
    numbers = np.arange(np.ceil(south / spacing.between), north / spacing.between)
    levels = numbers * spacing.between
    rim = np.zeros((0, 2))
    if spacing.is_drip:
        return Lines(frame, levels, [np.zeros(0)] * len(levels)), rim
    if spacing.part_circles:
        rim = rim_points(local, spacing, frame.local(source))
    stations = []
    for number, level, planted in zip(
        numbers, levels, stretches(inset(local, spacing.border), levels)
    ):
        offset = spacing.along / 2 * (spacing.pattern == "triangular" and number % 2)
        first = np.ceil((west - offset) / spacing.along)
        x = offset + spacing.along * np.arange(first, (east - offset) / spacing.along)
        x = x[np.searchsorted(planted.ravel(), x) % 2 == 1]
        stations.append(np.sort(np.r_[x, rim[np.abs(rim[:, 1] - level) < 1e-5, 0]]))
    if spacing.fitted:
        piped = stretches(inset(local, spacing.rim), levels)
        stations = [_evened(x, spans, spacing.along) for x, spans in zip(stations, piped)]
    return Lines(frame, levels, stations), frame.world(rim)


def _spanning(parcel: Polygon, spacing: Spacing) -> Spacing:
    """Shrunk until whole steps reach from boundary to boundary."""
    low, high = np.reshape(parcel.bounds, (2, 2))
    span = np.maximum(high - low - 2 * (spacing.rim + _JUST_INSIDE), 1e-3)
    limits = np.array([spacing.along, spacing.between])
    along, between = np.maximum(span / np.ceil(span / limits - 1e-6), limits / 2).tolist()
    return replace(spacing, along=along, between=between)


def _evened(stations: Array, spans: Array, step: float) -> Array:
    """On each stretch, equal steps from its first sprinkler to its last."""
    evened = [np.zeros(0)]
    for left, right in spans:
        own = stations[(stations > left - 1e-3) & (stations < right + 1e-3)]
        if own.size:
            evened.append(np.linspace(own[0], own[-1], int(np.ceil(np.ptp(own) / step - 0.01)) + 1))
    return np.concatenate(evened)


def _grid_frame(
    frame: Frame, parcel: Polygon, spacing: Spacing, placement: Placement, source: Array
) -> Frame:
    """The guide's frame, moved so that a sprinkler stands at its origin."""
    low, high = np.reshape(frame.local_shape(parcel).bounds, (2, 2))
    steps = np.array([spacing.along, spacing.between])
    counts = np.round((high - low - 2 * spacing.setback) / steps + (spacing.setback > 0) * 0.5)
    if spacing.fitted:
        counts = np.round((high - low - 2 * spacing.rim) / steps)
    # With part circles the outer lines of the grid fall on the boundary.
    counts = np.maximum(counts, 1) + spacing.part_circles
    shifts = np.array([placement.along, placement.between])
    x, y = (low + high) / 2 + (shifts - (counts - 1) / 2) * steps
    period = spacing.along
    if spacing.pattern == "triangular":
        period /= 2
        x -= period / 2
    if not spacing.fitted:
        x = kept_from(x, 0.0, period, spacing.margin)
    if parcel.distance(Point(source)) < spacing.margin:
        room = min(spacing.margin, 0.4 * spacing.between)
        y = kept_from(y, frame.local(source)[1], spacing.between, room)
    return Frame(frame.world(np.array([x, y])), frame.along)


def _patches(plan: ParcelPlan, strips: list[Strip], lines: Lines, spacing: Spacing) -> list[Patch]:
    """The lines, cut at the boundary and between the strips."""
    frame = lines.frame
    piped = stretches(inset(frame.local_shape(plan.parcel), spacing.rim), lines.levels)
    owned = [stretches(frame.local_shape(strip.area), lines.levels) for strip in strips]
    rows: list[list[Row]] = [[] for _ in strips]
    for index, (level, x) in enumerate(zip(lines.levels.tolist(), lines.stations)):
        pieces = sorted(
            (left, right, number)
            for number, own in enumerate(owned)
            for left, right in common(own[index], piped[index])
        )
        if len(strips) > 1:
            pieces = _joined(pieces, strips, frame, level)
        for left, right, number in pieces:
            stations = np.clip(x[(x > left - 1e-3) & (x < right + 1e-3)], left, right)
            x = x[x >= right + 1e-3]
            if spacing.is_drip:
                stations = dripline_ends(left, right, spacing)
            if stations.size:
                rows[number].append(Row.straight(frame, level, left, right, stations))
    return [
        Patch(frame, tuple(own), strip.guide if plan.binding else None)
        for strip, own in zip(strips, rows)
    ]


def _joined(
    pieces: list[tuple[float, float, int]], strips: list[Strip], frame: Frame, level: float
) -> list[tuple[float, float, int]]:
    """A piece that its own strip's guide misses continues the piece that it abuts."""

    def is_crossed(left: float, right: float, number: int) -> bool:
        row = Row.straight(frame, level, left, right, np.zeros(0))
        return left <= crossing_station(row, frame, strips[number].guide) <= right

    joined = pieces[:1]
    for piece in pieces[1:]:
        last = joined[-1]
        if piece[0] - last[1] > 1e-3 or (is_crossed(*last) and is_crossed(*piece)):
            joined.append(piece)
        else:
            joined[-1] = (last[0], piece[1], piece[2] if is_crossed(*piece) else last[2])
    return joined


def _clear_of(patch: Patch, earlier: list[Patch], spacing: Spacing) -> Patch:
    """Where grids of different directions meet, drop the sprinklers that would crowd others."""
    foreign = [row.points for other in earlier for row in other.rows]
    if not foreign:
        return patch
    standing = cKDTree(np.concatenate(foreign))
    rows = []
    for row in patch.rows:
        clear = standing.query(row.points)[0] > 0.5 * spacing.closest
        if clear.any():
            rows.append(replace(row, stations=row.stations[clear], scales=row.scales[clear]))
    return replace(patch, rows=tuple(rows))


def _apart(rim: Array, planting: Planting, spacing: Spacing) -> Array:
    """The places on the boundary that neither a row nor an earlier one of them has taken."""
    reach = _CROWDED * spacing.closest
    loose = rim[cKDTree(planting.sprinklers()).query(rim)[0] > reach]
    return np.delete(loose, cKDTree(loose).query_pairs(reach, output_type="ndarray")[:, 1], axis=0)
