"""Sprinklers that are too few for a manifold hang on the nearest lateral."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from shapely.geometry import LineString
from shapely.prepared import prep

from ...arrays import Array
from ...geometry import points_near, project, segments_of
from ..brief import Brief
from ..positions.planting import Planting, Row, Spur
from ..positions.spacing import Spacing
from .feed_lines import FeedLine
from .laterals import row_flow

_FEW = 3  # sprinklers on a line, which are hung rather than given a manifold
_FARTHEST = 1.7  # spacings
_DETOUR = 1.3  # gaps between rows, from which a link to the next one turns aside
_ASKEW = 1.4  # times its length that a spur counts if it is not square to its lateral


def hang_spurs(
    lines: list[FeedLine], planting: Planting, brief: Brief, spacing: Spacing
) -> tuple[list[FeedLine], Array]:
    """The lines with the strays and their own smallest hung on them; and the strays left dry."""
    lines = sorted(lines, key=lambda line: -sum(len(row.stations) for row in line.rows))
    for index in range(len(lines) - 1, 0, -1):
        others = lines[:index] + lines[index + 1 :]
        lines = _hung(lines[index].rows, others, brief, spacing) or lines
    # The same for a scrap of a row at a line's end, which the line would have to turn aside for.
    for index, end in itertools.product(range(len(lines)), (0, -1)):
        line = lines[index]
        if line.links and line.link_lengths[end] > _DETOUR * spacing.between:
            rest = line.piece(1 + end, len(line.rows) + end)
            others = [*lines[:index], rest, *lines[index + 1 :]]
            lines = _hung([line.rows[end]], others, brief, spacing) or lines
    return _hang(lines, planting.strays, planting.stray_scales, brief, spacing)


def _hung(
    rows: Sequence[Row], hosts: list[FeedLine], brief: Brief, spacing: Spacing
) -> list[FeedLine] | None:
    """The hosts with these rows' sprinklers, if they are few and all can be reached."""
    if sum(len(row.sprinklers()) for row in rows) > _FEW or any(row.spurs for row in rows):
        return None
    points = np.concatenate([row.points for row in rows])
    scales = np.concatenate([row.scales for row in rows])
    hosts, left = _hang(hosts, points, scales, brief, spacing)
    return None if len(left) else hosts


def _hang(
    lines: list[FeedLine], points: Array, scales: Array, brief: Brief, spacing: Spacing
) -> tuple[list[FeedLine], Array]:
    """Prim's method: the nearest point first, on a lateral or on a spur that is there already."""
    if not len(points):
        return lines, points
    inside = prep(lines[0].access.parcel)
    rows = [row for line in lines for row in line.rows]
    feeds = np.concatenate([line.feeds for line in lines])
    spans = np.array(
        [
            (min(row.stations[0], feed), max(row.stations[-1], feed))
            for row, feed in zip(rows, feeds)
        ]
    )
    ends = np.array([row.at(span) for row, span in zip(rows, spans)])
    joints = np.concatenate([*(row.sprinklers() for row in rows), *(line.inlets for line in lines)])
    joints = np.r_[points, joints]  # a spur that ran through another's sprinkler would join it
    offers = []  # cost, point, row, root, and where the spur starts
    reach = _FARTHEST * max(spacing.along, spacing.between)
    share, distance = project(points[:, None], ends[:, 0], ends[:, 1])
    for point, host in zip(*np.nonzero(distance < reach)):
        stations = rows[host].stations
        root = spans[host, 0] + share[point, host] * np.ptp(spans[host])
        nearest = stations[np.argmin(np.abs(stations - root))]
        is_square = 0 < share[point, host] < 1
        if is_square and min(abs(nearest - root), abs(feeds[host] - root)) < spacing.margin:
            root = nearest
        start = rows[host].at(root)
        cost = np.hypot(*(points[point] - start)) * (1.0 if is_square else _ASKEW)
        offers.append((round(cost, 3), point, host, root, start))
    waiting = set(range(len(points)))
    pipes = [
        pipe
        for line in lines
        for index in range(len(line.rows))
        for pipe in (*line.laterals(index, spacing), *line.links[index : index + 1])
    ]
    in_the_way = points_near(points, segments_of(pipes), spacing.beside / 2, reach)[0]
    free = waiting - set(in_the_way.tolist())
    while offers:
        offers.sort(key=lambda offer: offer[:3], reverse=True)
        _, point, host, root, start = offers.pop()
        if point not in waiting & free:
            continue
        spur = Spur(root, np.array([start, points[point]]), scales[point])
        row = replace(rows[host], spurs=(*rows[host].spurs, spur))
        side = row.beyond(feeds[host], root - feeds[host], spacing)
        overdrawn = row_flow(side or row, brief, spacing) > brief.capacity
        passed = project(joints, start, points[point])[1] < spacing.beside / 2
        passed[point] = False
        grazes = (passed & (np.hypot(*(joints - start).T) > 1e-6)).any()
        if overdrawn or grazes or not inside.contains(LineString(spur.line)):
            continue
        rows[host] = row
        waiting.remove(point)
        gaps = np.hypot(*(points - points[point]).T)
        offers += [
            (round(gaps[other], 3), other, host, root, points[point])
            for other in waiting
            if gaps[other] < reach
        ]
    own = iter(rows)
    hung = [replace(line, rows=tuple(next(own) for _ in line.rows)) for line in lines]
    return hung, points[sorted(waiting)]
