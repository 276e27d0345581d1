"""Sprinkler positions: straight rows square to each guide, on a grid centred on the parcel."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree
from shapely.geometry import Point, Polygon
from shapely.prepared import prep

from ..arrays import Array
from ..geometry import Frame, crossings, inset
from .guides import Block, ParcelPlan
from .placement import Placement
from .rim import rim_points
from .spacing import Spacing

_END_GAP = 0.2


@dataclass
class Row:
    """An unbroken stretch of one grid line. Stations are metres from its start."""

    start: Array
    direction: Array
    length: float
    stations: Array  # of its sprinklers
    block: int
    line: int  # counts the grid lines along the guide
    on_guide: float | None  # the station at which the guide passes
    feed: float | None = None  # the station at which water enters, once that is settled
    begin: float = 0.0  # the station of its start, for the later part of a row that was cut

    def at(self, stations: Array | float) -> Array:
        """Positions on the map."""
        return self.start + np.multiply.outer(stations, self.direction)

    def stretch(self, begin: float, finish: float) -> Array:
        """The line between two stations."""
        return self.at(np.array([begin, finish]))

    @cached_property
    def points(self) -> Array:
        """Its stations on the map, once they are settled."""
        return self.at(self.stations)

    @cached_property
    def laterals(self) -> list[Array]:
        """The pipes from its feed to its last station on either side, once it is fed."""
        feed = self.feed or 0.0
        ends = (min(self.stations[0], feed), max(self.stations[-1], feed))
        return [self.stretch(feed, end) for end in ends if abs(end - feed) > 1e-6]

    @cached_property
    def inlet(self) -> Array:
        """The place of its feed, once it has one."""
        return self.at(self.feed or 0.0)


@dataclass(frozen=True)
class Planting:
    """Where a parcel's sprinklers stand."""

    rows: list[Row]
    lanes: Array  # points midway between the rows, where other pipes can pass
    strays: Array  # sprinklers on the boundary that no row reaches

    def sprinklers(self) -> Array:
        return np.concatenate([*(row.at(row.stations) for row in self.rows), self.strays])


def place_rows(plan: ParcelPlan, spacing: Spacing, placement: Placement, source: Array) -> Planting:
    """A parcel's rows. With part circles, they end in a sprinkler on the boundary."""
    rows: list[Row] = []
    lanes, strays = [np.zeros((0, 2))], [np.zeros((0, 2))]
    frames: list[Frame] = []
    for number, block in enumerate(plan.blocks):
        frame = _frame(frames, block, plan.parcel, spacing, placement, source)
        rim = np.zeros((0, 2))
        if spacing.part_circles:
            rim = rim_points(frame.local_shape(plan.parcel), spacing, frame.local(source))
            inside = prep(block.area)
            strays.append(frame.world(rim)[[inside.contains(Point(p)) for p in frame.world(rim)]])
        own = _block_rows(plan.parcel, block, number, frame, spacing, rim)
        foreign = [row for row in rows if frames[row.block] is not frame]
        lanes += [_lane_points(row, frame, spacing) for row in own]
        rows += own if spacing.dripper_step else _clear_of(own, foreign, spacing)
        frames.append(frame)
    if spacing.part_circles and not rows:
        return place_rows(plan, replace(spacing, part_circles=False), placement, source)
    loose = np.concatenate(strays)
    if len(loose):
        standing = cKDTree(np.concatenate([row.at(row.stations) for row in rows]))
        loose = loose[standing.query(loose)[0] > 0.25 * spacing.closest]
        crowded = cKDTree(loose).query_pairs(0.25 * spacing.closest, output_type="ndarray")
        loose = np.delete(loose, crowded[:, 1], axis=0)
    rows = _joined_across_blocks(rows)
    for row in rows if spacing.dripper_step else ():
        row.stations = row.stations[[0, -1]]
    return Planting(rows, np.concatenate(lanes), loose)


def _frame(
    frames: list[Frame],
    block: Block,
    parcel: Polygon,
    spacing: Spacing,
    placement: Placement,
    source: Array,
) -> Frame:
    """A frame with a sprinkler at its origin. Parallel guides share one, and so one grid."""
    chord = block.guide[-1] - block.guide[0]
    frame = Frame.at_azimuth(block.guide[0], np.degrees(np.arctan2(*chord) + 1e-9) % 180)
    for other in frames:
        if abs(other.along @ frame.along) > np.cos(np.radians(3)):
            return other
    low, high = np.reshape(frame.local_shape(parcel).bounds, (2, 2))
    steps = np.array([spacing.along, spacing.between])
    counts = np.maximum(
        np.round((high - low - 2 * spacing.setback) / steps + (spacing.setback > 0) * 0.5), 1
    )
    counts += spacing.part_circles  # the outer lines of the grid then fall on the boundary
    shifts = np.array([placement.along, placement.between])
    x, y = (low + high) / 2 + (shifts - (counts - 1) / 2) * steps
    period = spacing.along
    if spacing.pattern == "triangular":
        period /= 2
        x -= period / 2
    x = _kept_from(x, 0.0, period, spacing.margin)
    if parcel.distance(Point(source)) < spacing.margin:
        y = _kept_from(y, frame.local(source)[1], spacing.between, spacing.margin)
    return Frame(frame.world(np.array([x, y])), frame.along)


def _kept_from(phase: float, obstacle: float, period: float, margin: float) -> float:
    """Shift evenly spaced lines by the least that keeps them a margin from an obstacle."""
    gap = (phase - obstacle + period / 2) % period - period / 2
    return phase if abs(gap) >= margin else phase - gap + (margin if gap > -1e-3 else -margin)


def _block_rows(
    parcel: Polygon, block: Block, number: int, frame: Frame, spacing: Spacing, rim: Array
) -> list[Row]:
    area = frame.local_shape(block.area)
    _, south, _, north = area.bounds
    lines = np.arange(np.ceil(south / spacing.between), north / spacing.between).astype(int)
    levels = lines * spacing.between + 1e-7
    local = frame.local_shape(parcel)
    own, piped, planted = (
        _stretches(shape, levels)
        for shape in (
            area,
            inset(local, spacing.rim),
            inset(local, spacing.border),
        )
    )
    guide = frame.local(block.guide)
    guide = guide[np.argsort(guide[:, 1])]
    direction = frame.world(np.array([1.0, 0.0])) - frame.origin
    rows = []
    for index, line in enumerate(lines):
        offset = spacing.along / 2 * (spacing.pattern == "triangular" and line % 2)
        crossing = float(np.interp(levels[index], guide[:, 1], guide[:, 0]))
        for left, right in _common(own[index], piped[index]):
            first = np.ceil((left - offset) / spacing.along)
            x = offset + spacing.along * np.arange(first, (right - offset) / spacing.along)
            x = x[np.searchsorted(planted[index].ravel(), x) % 2 == 1]
            if spacing.dripper_step:
                x = left + dripline_ends(right - left, spacing)
            if len(rim):
                ends = rim[np.abs(rim[:, 1] - levels[index]) < 1e-5, 0]
                x = np.sort(np.r_[x, ends[(ends > left - 1e-3) & (ends < right + 1e-3)]])
            if x.size:
                start = frame.world(np.array([left, lines[index] * spacing.between]))
                on_guide = takeoff(crossing - left, x - left, right - left, spacing)
                rows.append(Row(start, direction, right - left, x - left, number, line, on_guide))
    return rows


def dripline_ends(length: float, spacing: Spacing) -> Array:
    """The stations of a drip row's ends, clear of the next row's; none if it is too short."""
    return np.array(
        [_END_GAP, length - _END_GAP] if length > max(3.0, 4 * spacing.dripper_step) else []
    )


def _stretches(shape: Polygon, levels: Array) -> list[Array]:
    """For each level, the rows of [left, right] that lie inside a shape."""
    level, x = crossings(shape, levels)
    return [
        part.reshape(-1, 2)
        for part in np.split(x, np.searchsorted(level, np.arange(1, len(levels))))
    ]


def _common(first: Array, second: Array) -> list[tuple[float, float]]:
    shared = [(max(a, c), min(b, d)) for a, b in first for c, d in second]
    return [(left, right) for left, right in shared if right > left]


def takeoff(crossing: float, stations: Array, length: float, spacing: Spacing) -> float | None:
    """Where the mainline meets a row: on the guide, but inside the parcel and off any sprinkler."""
    if not -spacing.along / 2 <= crossing <= length + spacing.along / 2:
        return None
    station = float(np.clip(crossing, 0, length))
    nearest = stations[np.argmin(np.abs(stations - station))]
    if abs(station - nearest) >= spacing.margin - 1e-3:
        return station
    beside = nearest + spacing.margin * np.array([1, -1] if station > nearest - 1e-3 else [-1, 1])
    return next((float(each) for each in beside if 0 <= each <= length), None)


def _clear_of(rows: list[Row], foreign: list[Row], spacing: Spacing) -> list[Row]:
    """Where grids of different directions meet, drop the sprinklers that would crowd others."""
    if not foreign:
        return rows
    standing = cKDTree(np.concatenate([row.at(row.stations) for row in foreign]))
    for row in rows:
        distance, _ = standing.query(row.at(row.stations))
        row.stations = row.stations[distance > 0.5 * spacing.closest]
    return [row for row in rows if row.stations.size]


def _joined_across_blocks(rows: list[Row]) -> list[Row]:
    """A row that its own block's guide misses continues the row that it abuts, if there is one."""
    if not rows:
        return rows
    gap, following = cKDTree([row.start for row in rows]).query(
        [row.at(row.length) for row in rows]
    )
    absorbed: set[int] = set()
    for index in np.argsort([row.start @ row.direction for row in rows]):
        row, tail = rows[index], index
        while index not in absorbed and gap[tail] < 1e-3:
            tail = following[tail]
            other = rows[tail]
            if other.direction @ row.direction < 1 - 1e-9 or None not in (
                row.on_guide,
                other.on_guide,
            ):
                break
            if other.on_guide is not None:
                row.on_guide, row.block = row.length + other.on_guide, other.block
            row.stations = np.r_[row.stations, row.length + other.stations]
            row.length += other.length
            absorbed.add(tail)
    return [row for index, row in enumerate(rows) if index not in absorbed]


def _lane_points(row: Row, frame: Frame, spacing: Spacing) -> Array:
    gaps = np.r_[row.stations - spacing.along / 2, row.stations[-1] + spacing.along / 2]
    if spacing.dripper_step:
        gaps = np.arange(spacing.along / 2, row.length, spacing.along)
    return row.at(gaps) + frame.along * spacing.between / 2
