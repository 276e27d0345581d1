"""Drip rows that follow the user's own lines."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from shapely.geometry import LineString

from ...arrays import Array
from ...geometry import Frame, coordinates, inset, parts
from .guides import ParcelPlan
from .planting import Patch, Planting, Row, dripline_ends
from .spacing import Spacing

_ALIKE = np.cos(np.radians(35))  # rows further apart in direction get manifolds of their own
_LEAST_ADVANCE = 0.3  # of its length, that a row counts where it curls back


def mean_azimuth(lines: Sequence[Array]) -> float:
    """[°] of some lines, whichever way each was drawn."""
    chords = [line[-1] - line[0] for line in lines]
    # Doubling the angles makes a line's two directions one.
    doubled = sum((north + 1j * east) ** 2 for east, north in chords)
    return float(np.degrees(np.angle(doubled)) / 2)


def follow_rows(plan: ParcelPlan, drawn: Sequence[Array], spacing: Spacing) -> Planting:
    """The lines, cut at the headland and between the guides' strips."""
    planted = inset(plan.parcel, spacing.rim)
    patches = []
    for strip in plan.blocks:
        area = strip.area.intersection(planted)
        pieces = [
            coordinates(piece)
            for line in drawn
            for piece in parts(LineString(line).intersection(area), "LineString")
        ]
        for group in _by_direction(pieces):
            frame = Frame.at_azimuth(group[0][0], mean_azimuth(group) - 90)
            rows = tuple(row for path in group if (row := _row(path, frame, spacing)))
            chord = strip.guide[-1] - strip.guide[0]
            crosses = abs(chord @ frame.along) > 0.5 * np.hypot(*chord)
            patches.append(Patch(frame, rows, strip.guide if plan.binding and crosses else None))
    return Planting.of(plan.parcel, patches)


def _by_direction(paths: list[Array]) -> list[list[Array]]:
    def heading(path: Array) -> Array:
        chord = path[-1] - path[0]
        return chord / max(np.hypot(*chord), 1e-9)

    groups: list[list[Array]] = []
    for path in sorted(paths, key=lambda path: -np.hypot(*(path[-1] - path[0]))):
        alike = [group for group in groups if abs(heading(group[0]) @ heading(path)) > _ALIKE]
        if alike:
            alike[0].append(path)
        else:
            groups.append([path])
    return groups


def _row(path: Array, frame: Frame, spacing: Spacing) -> Row | None:
    if frame.local(path[-1])[0] < frame.local(path[0])[0]:
        path = path[::-1]
    x = frame.local(path)[:, 0]
    advance = np.maximum(np.diff(x), _LEAST_ADVANCE * np.hypot(*np.diff(path, axis=0).T))
    run = x[0] + np.r_[0, np.cumsum(advance)]
    ends = dripline_ends(run[0], run[-1], spacing)
    return Row(path, run, ends, np.ones(2)) if ends.size else None
