"""Where to cut the rows, so that each strip of them is fed along one line at the least cost."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...terrain import Terrain
from ..access import Access
from ..brief import Brief
from ..positions.planting import Patch, Row, crossing_station
from ..positions.spacing import Spacing
from .laterals import BARRED, RowTable

_SAMPLE_ROWS = 24
_COLUMNS = (24, 140)  # the least and the most that are tried
_APPROACH = 30.0  # [m] of main that it takes to reach one more line
_ALONG_FENCE = 1.15  # times longer a line is where it has to follow the rows' ends
_BY_A_CORRIDOR = 12.0  # [m] from a column, within which the line will be moved onto it
_MANIFOLD_SHARE = 0.6  # of a line's length that has a manifold beside its main


class Strip(NamedTuple):
    """Rows, and the station at which they would best be fed."""

    rows: list[Row]
    station: float


def row_gap(patch: Patch, spacing: Spacing) -> float:
    """The usual distance between its rows [m]."""
    levels = np.sort([patch.frame.local(row.at(row.run.mean()))[1] for row in patch.rows])
    gaps = np.diff(levels)
    return float(np.median(gaps[gaps > 0.2])) if (gaps > 0.2).any() else spacing.between


def line_price(brief: Brief) -> float:
    """Per metre of a line across the rows: its main, and its manifolds where it has valves."""
    manifold = float(brief.block_pipes.for_flow(brief.usual_flow / 2))
    return brief.main_price() + brief.has_valves * _MANIFOLD_SHARE * manifold


def cut_into_strips(
    patch: Patch, terrain: Terrain, access: Access, brief: Brief, spacing: Spacing, longest: float
) -> list[Strip]:
    """By dynamic programming over cuts and feed lines, on a sample of the rows."""
    chosen = np.unique(np.linspace(0, len(patch.rows) - 1, _SAMPLE_ROWS).round().astype(int))
    table = RowTable([patch.rows[index] for index in chosen], terrain, brief, spacing)
    low, high = table.feed_range(access.piped)
    middle = patch.rows[len(patch.rows) // 2]
    guide = [] if patch.guide is None else [crossing_station(middle, patch.frame, patch.guide)]
    corridors, weights = access.corridor_crossings(table.rows)
    valves = patch.frame.local(access.valves)[:, 0]
    more = np.r_[guide, np.unique(corridors[np.isfinite(corridors)].round(-1)), valves]
    columns = _columns(patch, table, longest, more)
    feeds = np.clip(columns, low[:, None], high[:, None])
    crossed = np.abs(feeds - columns) < spacing.margin
    trench = row_gap(patch, spacing) * line_price(brief)
    factor = np.where(access.is_beside(table.at(feeds)), 1.0, access.through_crop)
    is_along = np.abs(corridors[:, None] - feeds[..., None]) < _BY_A_CORRIDOR
    factor = np.minimum(
        factor, np.where(is_along, weights[:, None], np.inf).min(axis=2, initial=np.inf)
    )
    lines = (crossed * factor).sum(axis=0) * trench
    # A cut falls between two sprinklers, and so saves the pipe from one to the other.
    inward = np.sign(columns[:, None] - columns) * table.step / 2
    ends = columns + inward * ((columns > columns[0]) & (columns < columns[-1]))
    sides = table.sides(feeds[:, :, None], ends[None], samples=7)
    toward = np.sign(ends - feeds[:, :, None]) == np.sign(columns - columns[:, None])
    served = toward & (sides.length > 0)
    laterals = table.cost(sides, longest) + _ALONG_FENCE * trench * ~crossed[:, :, None]
    weight = len(patch.rows) / len(chosen)
    lines = weight * lines + _APPROACH * brief.main_price()
    if guide:
        lines += BARRED / 10 * (columns != np.clip(guide[0], columns[0], columns[-1]))
    # A valve that the designer placed off its line needs a main out to it, and a feeder back.
    offsets = valves - columns[:, None, None]
    reached = offsets * (valves - columns[None, :, None]) <= 0
    detours = line_price(brief) * (np.abs(offsets) * reached).sum(axis=2)
    cuts, stations = _cheapest(columns, lines, weight * (laterals * served).sum(axis=0) + detours)
    strips = [Strip([], station) for station in stations]
    for row in patch.rows:
        for number, part in _pieces(row, cuts, stations, brief, spacing, longest):
            strips[number].rows.append(part)
    return [strip for strip in strips if strip.rows]


def _columns(patch: Patch, table: RowTable, longest: float, more: Array) -> Array:
    west = min(row.run[0] for row in patch.rows)
    east = max(row.run[-1] for row in patch.rows)
    brief = table.brief
    reach = min(longest, brief.capacity / brief.flow * (table.step or 1.0))
    # Where the window is narrow, the slope shortens the laterals too.
    step = min(reach / 4, 8 * max(brief.window, 1.0))
    even = np.linspace(west, east, int(np.clip((east - west) / step, *_COLUMNS)))
    return np.unique(np.r_[even, np.clip(more, west, east)])


def _cheapest(columns: Array, lines: Array, sides: Array) -> tuple[Array, list[float]]:
    """The inner cuts and the lines' stations. `sides[i, j]` feeds from column i as far as j."""
    count = len(columns)
    to_cut = np.r_[0.0, np.full(count - 1, np.inf)]
    to_line = np.zeros(count)
    cut_before = np.zeros(count, int)
    line_before = np.zeros(count, int)
    for index in range(count):
        # A line starts from an earlier cut: two lines on one cut would share their trench.
        earlier = max(index, 1)
        costs = to_cut[:earlier] + sides[index, :earlier]
        cut_before[index] = np.argmin(costs)
        to_line[index] = costs.min() + lines[index]
        if index:
            costs = to_line[: index + 1] + sides[: index + 1, index]
            line_before[index] = np.argmin(costs)
            to_cut[index] = costs.min()
    cuts = [count - 1]
    while cuts[-1]:
        cuts.append(cut_before[line_before[cuts[-1]]])
    return columns[cuts[-2:0:-1]], columns[line_before[cuts[-2::-1]]].tolist()


def _pieces(
    row: Row, cuts: Array, stations: list[float], brief: Brief, spacing: Spacing, longest: float
) -> list[tuple[int, Row]]:
    """A row in its strips. An end that its own line misses stays on the piece before, if short."""
    first, last = row.stations[[0, -1]]
    numbers = list(range(np.searchsorted(cuts, first), np.searchsorted(cuts, last) + 1))
    reach = min(longest, brief.capacity / brief.flow * (1.0 if spacing.is_drip else spacing.along))
    for end, inner, tip in ((0, 1, first), (-1, -2, last)):
        if len(numbers) > 1 and not row.run[0] <= stations[numbers[end]] <= row.run[-1]:
            cut = cuts[min(numbers[end], numbers[inner])]
            own = abs(cut - stations[numbers[inner]])
            if abs(tip - cut) < max(0.35 * own, 1.5 * spacing.between) and (
                abs(tip - stations[numbers[inner]]) < reach
            ):
                del numbers[end]
    edges = np.r_[-np.inf, cuts[numbers[:-1]], np.inf]
    parts = (row.severed(low + 1e-6, high, spacing) for low, high in zip(edges, edges[1:]))
    return [(number, part) for number, part in zip(numbers, parts) if part]
