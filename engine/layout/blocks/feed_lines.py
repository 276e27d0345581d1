"""A line across the rows on which they are fed, and along which manifolds and a main may run."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...arrays import Array
from ...geometry import Frame, distances_along
from ..access import Access
from ..positions.planting import Row
from ..positions.spacing import Spacing

_SHORTEST_SIDE = 0.6  # [m] of dripline, so that both its ends do not snap to one joint
_FEWEST_APART = 3  # sprinklers that are worth a manifold of their own


@dataclass(frozen=True)
class FeedLine:
    """Its rows come in the order of the frame's y."""

    frame: Frame
    access: Access
    rows: tuple[Row, ...]
    feeds: Array  # the station at which each row is fed
    links: tuple[Array, ...]  # the line from each feed to the next
    main_side: int  # +1 if the main runs to its right, toward the frame's x; else −1
    shares_main: bool = False  # with the line that it was split from

    @cached_property
    def inlets(self) -> Array:
        """The feeds on the map."""
        return np.array([row.at(feed) for row, feed in zip(self.rows, self.feeds)])

    @cached_property
    def link_lengths(self) -> Array:
        return np.array([distances_along(link)[-1] for link in self.links])

    def path(self, overhang: float = 0.0) -> Array:
        """The whole line, carried on across the rows past both its ends."""
        line = np.concatenate([self.inlets[:1], *(link[1:] for link in self.links)])
        if not overhang:
            return line
        step = overhang * self.frame.along
        return np.r_[line[:1] - step, line, line[-1:] + step]

    def laterals(self, index: int, spacing: Spacing) -> list[Array]:
        """One row's pipes, from its feed outward."""
        row, feed = self.rows[index], self.feeds[index]
        shortest = max(spacing.along, _SHORTEST_SIDE) if spacing.is_drip else 1e-6
        ends = (min(row.stations[0], feed), max(row.stations[-1], feed))
        own = [row.stretch(feed, end) for end in ends if abs(end - feed) > shortest]
        return own + [spur.line for spur in row.spurs]

    def piece(self, start: int, stop: int) -> FeedLine:
        """Of some consecutive rows."""
        return replace(
            self,
            rows=self.rows[start:stop],
            feeds=self.feeds[start:stop],
            links=self.links[start : stop - 1],
        )


def split_sides(line: FeedLine, spacing: Spacing, needed: Array) -> list[FeedLine]:
    """The laterals on the main's far side get lines of their own, and so valves of their own.

    A few stay where they are, unless `needed` marks their row.
    """
    side = line.main_side
    feeds = line.feeds + 2 * side * spacing.beside
    near, far = zip(
        *(_halves(row, feed, side, spacing) for row, feed in zip(line.rows, line.feeds))
    )
    inlets = np.array([row.at(feed) for row, feed in zip(line.rows, feeds)])
    runs: list[list[int]] = []
    for index in (each for each in range(len(feeds)) if near[each] and far[each]):
        follows = bool(runs) and runs[-1][-1] == index - 1 and _is_plain(line, index - 1)
        if follows and line.access.holds(inlets[index - 1 : index + 1]):
            runs[-1].append(index)
        else:
            runs.append([index])
    rows = list(line.rows)
    others = []
    for run in runs:
        if not needed[run].any() and _is_slight([far[index] for index in run], spacing):
            continue
        for index in run:
            rows[index] = near[index]
        links = tuple(inlets[index : index + 2] for index in run[:-1])
        own = tuple(far[index] for index in run)
        others.append(FeedLine(line.frame, line.access, own, feeds[run], links, -side, True))
    return [replace(line, rows=tuple(rows)), *others]


def _halves(row: Row, feed: float, side: int, spacing: Spacing) -> tuple[Row | None, Row | None]:
    """A row's parts on the line's own side of the main, and on the far side."""
    beyond = feed + 2 * side * spacing.beside
    if not spacing.is_drip and np.abs(row.stations - feed).min() < 2.5 * spacing.beside:
        return row, None
    return row.beyond(feed, -side, spacing), row.beyond(beyond, side, spacing)


def _is_plain(line: FeedLine, link: int) -> bool:
    """It runs nearly straight across the rows, so that a copy beside it stays apart."""
    chord = line.links[link][-1] - line.links[link][0]
    return len(line.links[link]) == 2 and chord @ line.frame.along > 0.85 * np.hypot(*chord)


def _is_slight(rows: list[Row], spacing: Spacing) -> bool:
    if spacing.is_drip:
        return len(rows) < _FEWEST_APART
    return sum(len(row.stations) for row in rows) < _FEWEST_APART
