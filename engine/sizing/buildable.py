"""The cheapest buildable sizing, with its regulators, by dynamic programming over head.

The tree is cut into chains of reaches. Working upstream, each chain learns what it and all below
it cost at best, for every inlet head on a grid and every size that it may start with. Working
downstream with the true heads, each reach then takes the choice that those tables favour.
Pressures outside the band have a steep price, so that there is always a least bad answer.
"""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ..arrays import Array, least_of_each
from ..progress import Progress, advance
from .differentials import Differentials
from .problem import Load, Plan, Problem

LATERAL_SIZES = 3

_STEP = 0.02  # [m] between heads on a grid, unless that takes too many
_MOST_HEADS = {True: 400, False: 2000}  # on a lateral, and on any other chain
_GUARD = 1.0  # steps kept clear of each bound, for what rounding to the grid hides
_WIDEST = 25.0  # [m] above a lateral's need, past which its table is carried on straight
_REGULATED_ROOM = 5.5  # [m] above a ceiling, in which a real regulator finds its differential
_AMPLE_LOSS = 0.03  # [m] along a chain; larger sizes than the first that loses less are not tried
_LEAST_SETTING = 5.0
_STARVED_WEIGHT = 4  # times a regulator's price; with more, excess pressure would be the cheaper
_CACHED_BYTES = 150e6
_FEW_HEADS = 100  # under which one call for all sizes beats a loop over them
_BARRED = np.float32(1e30)


@dataclass(frozen=True)
class Prices:
    """What the search weighs besides pipe."""

    shortfall: float  # per metre below a floor
    excess: float  # per metre above a ceiling
    regulator: Array  # at each position's start; infinite where none may stand
    emitter_regulator: Array  # under each position's emitter; likewise
    coarseness: int = 1  # times the usual step of head, for a sizing that only settles the flows
    differentials: Differentials | None = None  # by position; ideal regulators need none


@dataclass
class _Chain:
    """Reaches in a row, all of one lateral or all of none, as indices into a load."""

    reaches: list[int]
    lateral: bool
    branches: dict[int, list[_Chain]] = field(default_factory=dict)
    sizes: range = range(0)
    heads: Array = field(init=False)
    need: float = 0.0  # the least inlet head that could do
    plenty: float = 0.0  # the inlet head at which the smallest sizes do
    inlet: Array = field(init=False)  # [largest size allowed, head]
    tables: list[tuple[Array, Array | None]] | None = None


def size_buildable(problem: Problem, free: Array, prices: Prices, progress: Progress) -> Plan:
    """For a problem whose loads share only reaches that have one choice.

    `free` marks the reaches that may be larger than the one before them.
    """
    searches = [_Search(problem, load, free, prices) for load in problem.loads]
    free_heads = np.zeros(1)
    if problem.head_choices is not None:
        free_heads = problem.head_choices
    elif problem.head_price is not None:
        least = max(search.root.need - search.load.source_head for search in searches)
        most = max(search.root.plenty - search.load.source_head for search in searches)
        free_heads = np.linspace(
            max(least - 0.5, 0), np.clip(most, 0, max(least, 0) + 60) + 1, 3000
        )
    total = free_heads * (problem.head_price or 0.0)
    for number, search in enumerate(searches):
        advance(progress, number / len(searches))
        total += search.tabulate(
            search.load.source_head + free_heads, progress if len(searches) == 1 else None
        )
    plan = Plan.of(problem.smallest(), float(np.ceil(free_heads[np.argmin(total)] * 100) / 100))
    for search in searches:
        search.choose(plan)
    plan.tail_size[:] = plan.size
    return plan


class _Search:
    def __init__(self, problem: Problem, load: Load, free: Array, prices: Prices) -> None:
        self.load, self.prices, at = load, prices, load.positions
        self.allowed, self.setting, self.free = problem.allowed[at], problem.setting[at], free[at]
        self.cost = np.where(self.allowed, problem.cost[at], _BARRED).astype(np.float32)
        self.tied, self.start_ground = (
            problem.reaches.tied[at],
            problem.reaches.ground[at][load.parent],
        )
        self.regulator, self.emitter_regulator = prices.regulator[at], prices.emitter_regulator[at]
        self.root = _Chain([0], False)
        self.chains = self._cut_into_chains(
            problem.reaches.lateral[at], problem.reaches.tree.stop[at] - at
        )
        smallest, largest = problem.smallest()[at], problem.largest()[at]
        for chain in (*reversed(self.chains), self.root):
            self._measure(chain, smallest, largest)

    def _cut_into_chains(self, lateral: Array, weight: Array) -> list[_Chain]:
        parent = self.load.parent
        alike = (lateral == lateral[parent]) & (parent > 0) & ~self.free
        alike = np.flatnonzero(alike & np.isinf(self.setting) & (self.load.gain == 0))
        continues = set(alike[least_of_each(parent[alike], -weight[alike])].tolist())
        chain_of, chains = [self.root], []
        for index, above in enumerate(parent.tolist()[1:], 1):
            if index in continues:
                chain = chain_of[above]
                chain.reaches.append(index)
            else:
                chain = _Chain([index], bool(lateral[index]))
                chain_of[above].branches.setdefault(above, []).append(chain)
                chains.append(chain)
            chain_of.append(chain)
        return chains

    def _measure(self, chain: _Chain, smallest: Array, largest: Array) -> None:
        rows, loss = np.array(chain.reaches), self.load.loss
        need, plenty = self.load.floor[rows].copy(), self.load.floor[rows].copy()
        ample = np.flatnonzero(loss[rows].sum(axis=0) < _AMPLE_LOSS)
        top = max(ample[0] if ample.size else loss.shape[1], smallest[rows].max())
        for step, index in enumerate(chain.reaches):
            for branch in chain.branches.get(index, ()):
                gain = self.load.gain[branch.reaches[0]]
                need[step] = max(need[step], branch.need - gain)
                plenty[step] = max(plenty[step], branch.plenty - gain)
                top = max(top, branch.sizes[-1] * (not self.free[branch.reaches[0]]))
        while top < largest[rows].max() and not self.allowed[rows, top].all():
            top += 1
        chain.sizes = range(smallest[rows].min(), min(top, largest[rows].max()) + 1)
        chain.need = float((need + np.cumsum(loss[rows, largest[rows]])).max())
        chain.plenty = float((plenty + np.cumsum(loss[rows, smallest[rows]])).max())
        chain.heads = np.array([need[-1]])  # the lowest head that any reach of it can use

    def tabulate(self, source_heads: Array, progress: Progress) -> Array:
        """The least cost at each of these heads at the source."""
        highest = source_heads[-1] + np.maximum(self.load.gain, 0).sum()
        room = _CACHED_BYTES
        for number, chain in enumerate(reversed(self.chains)):
            advance(progress, number / len(self.chains))
            self._lay_grid(chain, highest)
            tables = self._tables(chain)
            room -= tables[0][0].nbytes * len(tables)
            chain.tables = tables if room > 0 else None
        total = self.prices.shortfall * np.maximum(self.load.floor[0] - source_heads, 0)
        for branch in self.root.branches.get(0, ()):
            total += self._branch_cost(branch, source_heads)[-1]
        return total

    def _lay_grid(self, chain: _Chain, highest: float) -> None:
        low, high = chain.heads[0], highest
        if chain.lateral:
            ceilings = self.load.ceiling[chain.reaches]
            # A table that stopped short of a ceiling would show no price for passing it.
            ceiling = ceilings[np.isfinite(ceilings)].max(initial=low)
            room = 0.5 if self.prices.differentials is None else _REGULATED_ROOM
            high = min(highest, max(min(chain.plenty, chain.need + _WIDEST), ceiling) + room)
        high = max(high, chain.need + 0.5)
        count = (
            min(int((high - low) / _STEP), _MOST_HEADS[chain.lateral]) // self.prices.coarseness + 2
        )
        step = (high - low) / count
        chain.heads = low + step * np.arange(-2, count + 3)

    def _branch_cost(self, branch: _Chain, heads: Array) -> Array:
        top = branch.reaches[0]
        return self._read(
            branch, branch.inlet, np.minimum(heads + self.load.gain[top], self.setting[top])
        )

    def _read(self, chain: _Chain, table: Array, heads: Array) -> Array:
        """Interpolate the rows of a table, all at the same heads."""
        place = (heads - chain.heads[0]) / (chain.heads[1] - chain.heads[0])
        left = np.clip(place.astype(int), 0, len(chain.heads) - 2)
        rise = table[:, left + 1] - table[:, left]
        inside, beyond = np.clip(place - left, 0, 1), np.maximum(place - left - 1, 0)
        below = self.prices.shortfall * np.maximum(chain.heads[0] - heads, 0)
        return table[:, left] + rise * inside + np.maximum(rise, 0) * beyond + below

    def _tables(self, chain: _Chain) -> list[tuple[Array, Array | None]]:
        """For each reach, the cost of all beyond it: [changes of size left, its size, end head].

        Where a regulator may stand, also the cost from the reach's start on: [its size, head].
        """
        rows, heads, sizes = (
            np.array(chain.reaches),
            chain.heads,
            slice(chain.sizes.start, chain.sizes.stop),
        )
        step, count = heads[1] - heads[0], len(heads)
        # Rounding the running total keeps the error of a stretch of one size within one step.
        shifts = np.diff(
            np.rint(np.cumsum(self.load.loss[rows, sizes], axis=0) / step), axis=0, prepend=0
        )
        shifts = np.minimum(shifts, count).astype(int)
        at_nodes, costs = self._node_costs(rows, heads, _GUARD * step), self.cost[rows, sizes, None]
        lost = np.float32(self.prices.shortfall * step)
        onward = np.zeros(
            (LATERAL_SIZES if chain.lateral else 1, len(chain.sizes), count), np.float32
        )
        tables: list[tuple[Array, Array | None]] = []
        for number in range(len(rows) - 1, -1, -1):
            index, beyond = chain.reaches[number], onward
            if tables and not self.tied[chain.reaches[number + 1]]:
                _allow_smaller(beyond, chain.lateral)
            beyond += at_nodes[number]
            for branch in chain.branches.get(index, ()):
                beyond += self._branch_by_size(branch, chain)
            onward = _shifted(beyond, shifts[number], lost)
            onward += costs[number]
            unregulated = None
            if self.regulator[index] < np.inf and (number == 0 or not chain.lateral):
                unregulated = np.where(
                    heads >= self.start_ground[index] + _LEAST_SETTING, onward[-1], _BARRED
                )
                unregulated += self._starved_price(index, heads)
                regulated = self._best_below(unregulated, index, heads) + self.regulator[index]
                np.minimum(onward[-1], regulated, out=onward[-1], casting="unsafe")
            tables.append((beyond, unregulated))
        chain.inlet = np.minimum.accumulate(onward[-1], axis=0)
        return tables[::-1]

    def _least_inlets(self, index: int, heads: Array) -> Array:
        """The head from which a regulator at a reach's start can hold each of these."""
        needs = self.prices.differentials
        if needs is None:
            return heads
        return heads + needs.drop(self.load.positions[index], heads - self.start_ground[index])

    def _starved_price(self, index: int, heads: Array) -> Array | float:
        """At each setting for which no regulator is made for so small a flow."""
        needs = self.prices.differentials
        if needs is None:
            return 0.0
        starved = needs.is_starved(self.load.positions[index], heads - self.start_ground[index])
        return _STARVED_WEIGHT * self.regulator[index] * starved

    def _best_below(self, costs: Array, index: int, heads: Array) -> Array:
        """At each inlet head, the least of the costs at the heads that a regulator can hold."""
        if self.prices.differentials is None:
            return np.minimum.accumulate(costs, axis=1)
        inlets = self._least_inlets(index, heads)
        order = np.argsort(inlets, kind="stable")
        last = np.searchsorted(inlets[order], heads, "right") - 1
        return np.where(last < 0, _BARRED, np.minimum.accumulate(costs[:, order], axis=1)[:, last])

    def _node_costs(self, rows: Array, heads: Array, guard: float) -> Array:
        short = np.maximum(self.load.floor[rows, None] + guard - heads, 0) * self.prices.shortfall
        over = np.maximum(heads + guard - self.load.ceiling[rows, None], 0) * self.prices.excess
        return (short + np.minimum(over, self.emitter_regulator[rows, None])).astype(np.float32)

    def _branch_by_size(self, branch: _Chain, chain: _Chain) -> Array:
        cost = self._branch_cost(branch, chain.heads).astype(np.float32)
        if self.free[branch.reaches[0]]:
            return cost[-1]
        rank = np.array(chain.sizes) - branch.sizes.start
        return cost[np.clip(rank, 0, len(cost) - 1)] + _BARRED * (rank < 0)[:, None]

    def choose(self, plan: Plan) -> None:
        """Write the choices into the plan, following the true heads downstream."""
        head = np.full(len(self.load.positions), self.load.source_head + plan.head)
        for chain in self.chains:
            top = chain.reaches[0]
            above = self.load.parent[top]
            inlet = min(head[above] + self.load.gain[top], self.setting[top])
            limit = len(chain.sizes) - 1
            if above > 0 and not self.free[top]:
                limit = int(
                    np.clip(plan.size[self.load.positions[above]] - chain.sizes.start, 0, limit)
                )
            changes = LATERAL_SIZES - 1 if chain.lateral else 0
            for index, (beyond, unregulated) in zip(
                chain.reaches, chain.tables or self._tables(chain)
            ):
                counted = chain.lateral and index != top
                least = (
                    limit if (counted and not changes) or (self.tied[index] and index != top) else 0
                )
                options = [
                    (changes - (counted and size < limit), size) for size in range(least, limit + 1)
                ]
                value, choice = self._best(chain, index, beyond, options, inlet)
                position = self.load.positions[index]
                if unregulated is not None:
                    setting = self._best_setting(
                        chain, index, unregulated[least : limit + 1], inlet
                    )
                    if setting < inlet:
                        regulated, other = self._best(chain, index, beyond, options, setting)
                        if regulated + self.regulator[index] < value:
                            inlet, choice, plan.new_setting[position] = setting, other, setting
                changes, limit = choice
                plan.size[position] = chain.sizes[limit]
                head[index] = inlet = inlet - self.load.loss[index, chain.sizes[limit]]
                over = inlet - self.load.ceiling[index] > 0
                plan.regulate_emitter[position] |= over and self.emitter_regulator[index] < np.inf

    def _best(
        self, chain: _Chain, index: int, beyond: Array, options: list[tuple[int, int]], inlet: float
    ) -> tuple[float, tuple[int, int]]:
        """The cheapest of some pairs of (changes left, size) for a reach at a true inlet head."""
        low, step, last = (
            float(chain.heads[0]),
            float(chain.heads[1] - chain.heads[0]),
            len(chain.heads) - 2,
        )
        losses = self.load.loss[index, chain.sizes.start :].tolist()
        costs = self.cost[index, chain.sizes.start :].tolist()
        values = []
        for changes, size in options:
            place = (float(inlet) - losses[size] - low) / step
            left = min(max(int(place), 0), last)
            here, there = beyond[changes, size, left : left + 2].tolist()
            if place < 0:
                here -= place * step * self.prices.shortfall
            else:
                here += (there - here) * (place - left if there > here else min(place - left, 1))
            values.append((here + costs[size], (changes, size)))
        return min(values)

    def _best_setting(self, chain: _Chain, index: int, unregulated: Array, inlet: float) -> float:
        """A head in the middle of the cheapest stretch, at a tenth of a metre of pressure."""
        holds = self._least_inlets(index, chain.heads) <= inlet
        cost = np.where(holds, unregulated.min(axis=0), np.inf)
        first = int(np.argmin(cost))
        stretch = int(np.argmax(np.append(cost[first:], np.inf) > cost[first] * (1 + 1e-6)))
        pressure = chain.heads[first + stretch // 2] - self.start_ground[index]
        if not cost[first] < _BARRED:
            return np.inf
        # Coarser rounding could turn a pilot valve into a preset one, which needs more head.
        is_coarse = stretch > 6 and self.prices.differentials is None
        return float(self.start_ground[index] + round(pressure, 1 if is_coarse else 2))


def _shifted(table: Array, shifts: Array, lost: np.float32) -> Array:
    """Each size's costs at heads higher by its loss. Below the grid, each step has a price."""
    count = table.shape[2]
    if count < _FEW_HEADS:
        source = np.arange(count) - shifts[:, None]
        index = np.maximum(source, 0) + count * np.arange(len(shifts))[:, None]
        moved = table.reshape(len(table), -1).take(index, axis=1)
        moved += (source < 0) * (lost * shifts.astype(np.float32))[:, None]
        return moved
    moved = np.empty_like(table)
    for size, shift in enumerate(shifts.tolist()):
        moved[:, size, shift:] = table[:, size, : count - shift]
        moved[:, size, :shift] = table[:, size, :1] + lost * shift
    return moved


def _allow_smaller(table: Array, counted: bool) -> None:
    """Let the next reach be smaller; on a lateral that uses up one change of size."""
    smaller = table[:-1].copy() if counted else table
    if table.shape[2] < _FEW_HEADS:
        np.minimum.accumulate(smaller, axis=1, out=smaller)
    else:
        for size in range(1, table.shape[1]):
            np.minimum(smaller[:, size], smaller[:, size - 1], out=smaller[:, size])
    if counted:
        np.minimum(table[1:], smaller, out=table[1:])
