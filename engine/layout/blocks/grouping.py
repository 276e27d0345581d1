"""The rows of all feed lines in one order, and the blocks that a run of them is best cut into."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...arrays import Array, members
from ..brief import CABLE_PRICE, Brief
from ..positions.spacing import Spacing
from ..site import Site
from .feed_lines import FeedLine
from .laterals import REGULATOR_WEIGHT, RowTable, regulated_share

_MOST_CUTS = 24  # that are tried in one run
_MANIFOLD_GRADIENT = 0.004  # of friction that the slope along a manifold does not give back


@dataclass(frozen=True)
class Loads:
    """What each row of a line asks of its manifold."""

    line: FeedLine
    flow: Array
    top: Array  # the least head at its feed, but for the design pressure
    bottom: Array
    regulators: Array  # the price of regulating all of it
    cost: float  # of all the laterals
    sides_span: Array  # the greater of its two laterals' own spreads of head
    trickles: Array  # marks the rows with a dripline that draws too little for any regulator

    @classmethod
    def of(cls, line: FeedLine, site: Site, brief: Brief, spacing: Spacing) -> Loads:
        table = RowTable(line.rows, site.terrain, brief, spacing)
        left, right = table.both_sides(line.feeds)
        trickles = np.zeros(len(line.rows), bool)
        if spacing.is_drip:
            price = brief.regulator_price(float(np.maximum(left.flow, right.flow).max()))
            regulators = np.zeros(len(line.rows))
            for side in (left, right):
                trickle = (side.length > 0) * brief.trickle_price(side.flow)
                regulators += (side.length > 0) * REGULATOR_WEIGHT * price + trickle
                trickles |= trickle > 0
        else:
            price = brief.regulator_price(brief.flow)
            regulators = REGULATOR_WEIGHT * price * table.flow / brief.flow
        top = np.maximum(left.top, right.top)
        bottom = np.minimum(left.bottom, right.bottom)
        spurs = 0.0
        for index, row in enumerate(line.rows):
            if row.spurs:
                ends = np.array([spur.line for spur in row.spurs])
                heights = site.terrain.sample(ends[:, 1])
                top[index] = np.fmax.reduce(heights, initial=top[index])
                bottom[index] = np.fmin.reduce(heights, initial=bottom[index])
                spurs += np.hypot(*(ends[:, 1] - ends[:, 0]).T).sum() * brief.block_pipes.prices[0]
        cost = float((table.outlay(left) + table.outlay(right)).sum()) + spurs
        span = np.maximum(left.span, right.span)
        return cls(line, table.flow, top, bottom, regulators, cost, span, trickles)


@dataclass(frozen=True)
class Section:
    """Consecutive rows of one line, on one manifold. Most blocks are one section."""

    loads: Loads
    start: int
    stop: int
    zone: int

    @property
    def line(self) -> FeedLine:
        return self.loads.line

    @property
    def flow(self) -> float:
        return float(self.loads.flow[self.start : self.stop].sum())

    @property
    def inlets(self) -> Array:
        return self.line.inlets[self.start : self.stop]

    @property
    def heads(self) -> tuple[float, float]:
        """The greatest `top` and the least `bottom` of its rows."""
        rows = slice(self.start, self.stop)
        return float(self.loads.top[rows].max()), float(self.loads.bottom[rows].min())


class Tour:
    """All rows, line after line from the source outward, so that neighbours follow each other."""

    def __init__(self, loads: Sequence[Loads], source: Array, brief: Brief) -> None:
        self.brief = brief
        self.loads, backward = _nearest_first(loads, source)
        counts = np.array([len(each.flow) for each in self.loads])
        self.line, rank = members(counts)
        self.row = np.where(backward[self.line], counts[self.line] - 1 - rank, rank)
        self.starts = rank == 0
        index = (np.cumsum(counts) - counts)[self.line] + self.row

        def column(values: list[Array]) -> Array:
            return np.concatenate(values)[index]

        self.flow = column([each.flow for each in self.loads])
        self._top = column([each.top for each in self.loads])
        self._bottom = column([each.bottom for each in self.loads])
        self._regulators = np.r_[0, np.cumsum(column([each.regulators for each in self.loads]))]
        self._run = column([np.r_[0, np.cumsum(each.line.link_lengths)] for each in self.loads])
        inlets = column([each.line.inlets for each in self.loads])
        self._cable = CABLE_PRICE * np.hypot(*(inlets - source).T)
        self.drawn = np.r_[0, np.cumsum(self.flow)]
        self._known: dict[tuple[int, int], tuple[float, list[int]]] = {}

    def __len__(self) -> int:
        return len(self.flow)

    def runs(self, zone: Array) -> list[tuple[int, int]]:
        """The stretches of one line and one zone."""
        starts = np.flatnonzero(self.starts | np.r_[True, zone[1:] != zone[:-1]]).tolist()
        return list(zip(starts, [*starts[1:], len(zone)]))

    def cost(self, zone: Array) -> float:
        """Of all valves, manifolds and regulators."""
        return sum(self.cut(*run)[0] for run in self.runs(zone))

    def least_cost(self) -> float:
        """The same if no zone's bounds were in the way: no zoning costs much less."""
        return self.cost(np.zeros(len(self), int))

    def sections(self, zone: Array) -> list[Section]:
        """Zones are numbered from 1, in the order in which the tour meets them."""
        numbers: dict[int, int] = {}
        sections = []
        for run in self.runs(zone):
            cuts = self.cut(*run)[1]
            number = numbers.setdefault(int(zone[run[0]]), len(numbers) + 1)
            for first, stop in zip(cuts, cuts[1:]):
                low, high = sorted(self.row[[first, stop - 1]].tolist())
                sections.append(Section(self.loads[self.line[first]], low, high + 1, number))
        return sections

    def cut(self, start: int, stop: int) -> tuple[float, list[int]]:
        """The least cost of a run's blocks, and their bounds."""
        if (start, stop) not in self._known:
            self._known[start, stop] = self._cut(start, stop)
        return self._known[start, stop]

    def _cut(self, start: int, stop: int) -> tuple[float, list[int]]:
        count = min(stop - start, self._most_cuts(start, stop)) if self.brief.regulates else 1
        bounds = np.linspace(start, stop, count + 1).round().astype(int)
        costs = self._block_costs(bounds)
        best = [0.0]
        before = [0]
        for last in range(count):
            options = np.array(best) + costs[: last + 1, last]
            before.append(int(np.argmin(options)))
            best.append(float(options.min()))
        chosen = [count]
        while chosen[-1]:
            chosen.append(before[chosen[-1]])
        return best[-1], bounds[chosen[::-1]].tolist()

    def _most_cuts(self, start: int, stop: int) -> int:
        relief = np.abs(np.diff(self._top[start:stop])).sum()
        return max(_MOST_CUTS, int(4 * relief / max(self.brief.window, 0.1)))

    def _block_costs(self, bounds: Array) -> Array:
        """[first part, last part] of a block made of the parts between these bounds."""
        brief = self.brief
        first, stop = bounds[:-1, None], bounds[None, 1:]
        within = first < stop
        rows = slice(bounds[0], bounds[-1])
        tops = np.maximum.reduceat(self._top[rows], bounds[:-1] - bounds[0])
        bottoms = np.minimum.reduceat(self._bottom[rows], bounds[:-1] - bounds[0])
        top = np.maximum.accumulate(np.where(within, tops, -np.inf), axis=1)
        bottom = np.minimum.accumulate(np.where(within, bottoms, np.inf), axis=1)
        flow = np.maximum(self.drawn[stop] - self.drawn[first], 0)
        length = np.abs(self._run[stop - 1] - self._run[first])
        span = np.maximum(top - bottom, 0) + _MANIFOLD_GRADIENT * length
        regulators = self._regulators[stop] - self._regulators[first]
        return (
            brief.valve_price(flow)
            + self._cable[first]
            + length * brief.block_pipes.for_flow(0.4 * flow)
            + regulators * regulated_share(span, brief.window)
        )


def _nearest_first(loads: Sequence[Loads], source: Array) -> tuple[list[Loads], Array]:
    """The lines in order, and marks on those that are entered at their last row."""
    ends = np.array([each.line.inlets[[0, -1]] for each in loads])
    waiting = np.ones(len(loads), bool)
    order = []
    backward = []
    here = source
    while waiting.any():
        gaps = np.where(waiting[:, None], np.hypot(*(ends - here).T).T.round(3), np.inf)
        line, end = np.unravel_index(np.argmin(gaps), gaps.shape)
        order.append(loads[int(line)])
        backward.append(bool(end))
        waiting[line] = False
        here = ends[line, 1 - end]
    return order, np.array(backward)
