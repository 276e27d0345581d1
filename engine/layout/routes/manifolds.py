"""A section's manifold, and the places on it at which its valve could stand."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from ...geometry import contains, distances_along, parallel, points_along, stretch_of
from ..blocks.feed_lines import FeedLine
from ..blocks.grouping import Section
from ..blocks.laterals import regulated_share
from ..brief import Brief
from ..positions.spacing import Spacing

_OFF_THE_ROW = 0.7  # [m] along the manifold between a valve and the nearest lateral
_MOST_PLACES = 24
_GRADIENT = 0.015  # of friction along a manifold, which a fall away from the valve gives back
_WALK_PRICE = 0.3  # per metre through the crop to a valve: its tending, and the crop trodden


@dataclass(frozen=True)
class Manifold:
    """Stations are metres along its section's feed line."""

    section: Section
    path: Array  # of the whole feed line
    run: Array
    feeds: Array  # the stations of the section's rows
    entries: Array  # those at which a valve could feed it
    valves: Array  # where each of these valves would stand
    costs: Array  # what each costs beyond the best, in pipe, regulators and access

    @classmethod
    def of(cls, section: Section, brief: Brief, spacing: Spacing) -> Manifold:
        line = section.line
        overhang = _overhang(line)
        path = line.path(overhang)
        run = distances_along(path)
        feeds = overhang + np.r_[0, np.cumsum(line.link_lengths)][section.start : section.stop]
        entries = np.add.outer(feeds, (-overhang, overhang)).ravel()
        entries = entries[
            np.unique(np.linspace(0, len(entries) - 1, _MOST_PLACES).round().astype(int))
        ]
        ahead = np.diff(path, axis=0)[np.clip(np.searchsorted(run, entries) - 1, 0, len(run) - 2)]
        right = ahead[:, ::-1] * (1, -1) / np.hypot(*ahead.T)[:, None]
        points = points_along(path, run, entries)
        valves = points + line.main_side * spacing.beside * right
        costs = _entry_costs(section, feeds, entries, brief) + _WALK_PRICE * line.access.distance(
            valves
        )
        inside = contains(line.access.parcel, valves) & contains(line.access.parcel, points)
        kept = inside if inside.any() else ~inside
        return cls(
            section, path, run, feeds, entries[kept], valves[kept], (costs - costs.min())[kept]
        )

    def entry(self, choice: int | slice) -> Array:
        """On the map."""
        return points_along(self.path, self.run, self.entries[choice])

    def pipes(self, choice: int, lead: Array, taps: Sequence[int] = ()) -> list[Array]:
        """From a line that leads to one of the entries; feeders leave at the `taps` among them."""
        entry = self.entries[choice]
        stations = np.r_[self.feeds, self.entries[list(taps)]]
        ends = [end for end in (stations.min(), stations.max()) if end != entry]
        if stations.min() < entry < stations.max():
            return [lead, *(stretch_of(self.path, self.run, entry, end) for end in ends)]
        far = max(ends, key=lambda end: abs(end - entry))
        return [np.r_[lead[:-1], stretch_of(self.path, self.run, entry, far)]]


def main_beside(line: FeedLine, spacing: Spacing) -> Array:
    """Where the main lies if it shares the line's trench."""
    return parallel(line.path(_overhang(line)), line.main_side * spacing.beside)


def _overhang(line: FeedLine) -> float:
    return float(min(_OFF_THE_ROW, 0.3 * line.link_lengths.min(initial=np.inf)))


def _entry_costs(section: Section, feeds: Array, entries: Array, brief: Brief) -> Array:
    rows = slice(section.start, section.stop)
    loads = section.loads
    before = np.cumsum(loads.flow[rows])[:-1]
    carried = np.where(feeds[:-1] < entries[:, None] - 1, before, section.flow - before)
    pipe = brief.block_pipes.for_flow(carried) @ np.diff(feeds)
    loss = _GRADIENT * np.abs(feeds - entries[:, None])
    top = (loads.top[rows] + loss).max(axis=1)
    span = top - (loads.bottom[rows] + loss).min(axis=1)
    # The nearer a section comes to its window, the less its pipes may lose, and the more they cost.
    tight = 0.15 * pipe * np.minimum(span / brief.window, 2)
    regulators = 0.5 * loads.regulators[rows].sum() * regulated_share(span, brief.window)
    return pipe + tight + regulators + brief.head_price * top * section.flow / brief.total_flow
