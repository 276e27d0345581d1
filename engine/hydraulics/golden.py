"""USUKU's golden-section search, extended from one line of sprinklers to any tree.

The tree is cut into unbranched paths. From a trial head at a path's far end, the march upstream
adds each emitter's discharge and each pipe's loss, and arrives at a head for the path's inlet.
The search narrows the end head until that equals the head on offer there, for all the paths at
one depth together. A branch enters its parent's march as a table of flow against inlet head; the
tables are redrawn ever more finely around the answer until the junctions balance.
"""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ..arrays import Array, members
from ..errors import IrrigationError
from ..language import tr
from ..progress import Progress, advance
from .emitters import EmitterLaw
from .system import System

_GOLDEN = (np.sqrt(5) - 1) / 2
_BALANCE = 2e-5  # [m] of head, at each junction
_SWEEPS = 40
_SPREAD = np.r_[-(4.0 ** -np.arange(16)), 0, 4.0 ** -np.arange(16)[::-1]]
_OVERFLOW = 1e5  # [m] above the top of the bracket, past which a march need not be exact


@dataclass
class _Paths:
    """The paths at one depth, longest first."""

    top: Array  # each path's first node
    steps: list[Array]  # steps[i]: the node that lies i links above the end of each path that long
    end_head: Array = field(init=False)
    table_heads: Array = field(init=False)
    table_flows: Array = field(init=False)
    # For each step, the paths of the next depth that hang there: (path here, path there).
    branches: list[tuple[Array, Array]] = field(default_factory=list)


def solve_golden(system: System, standing: Array, progress: Progress) -> tuple[Array, Array, Array]:
    """The head at each node, the flow in each link and the discharge of each emitter."""
    _require_searchable(system)
    return _Search(system, standing).solve(progress)


def _require_searchable(system: System) -> None:
    links, name = system.links, system.circuit.name_link
    limited = np.flatnonzero(np.isfinite(links.flow_limit))
    if len(system.circuit.sources) > 1:
        obstacle = tr("several sources")
    elif not system.is_tree:
        obstacle = tr("the loop through {0}", name(int(system.link_origin[-1])))
    elif limited.size:
        obstacle = tr("the flow limiter of {0}", name(int(system.link_origin[limited[0]])))
    elif (system.demand < 0).any():
        obstacle = tr("a negative demand")
    else:
        return
    raise IrrigationError(
        tr(
            "Golden section marches up a tree from its ends, and cannot solve {0}. Set METHOD to "
            "newton.",
            obstacle,
        )
    )


class _Search:
    def __init__(self, system: System, standing: Array) -> None:
        self.system, self.standing = system, standing
        count, nodes = len(system.tree), system.emitter_nodes
        self.setting = np.r_[np.inf, system.links.setting]
        # Every node gets a law, with no discharge where there is no emitter.
        columns = np.tile([[0.0], [0.0], [1.0], [np.inf]], count)
        columns[:, nodes] = list(vars(system.emitters).values())
        self.law = EmitterLaw(*columns)
        self.levels = self._cut_into_paths()
        self.head, self.flow = np.zeros(count), np.zeros(count)
        # No end can lie lower than if every emitter ran at its standing pressure.
        most = system.tree.below(self.law.discharge(standing - self.law.level) + system.demand)
        loss = system.loss(most[1:] * system.downward())[0] * system.downward()
        self.floor = standing - system.tree.above(np.r_[0, loss + system.highest_gain()]) - 1

    def solve(self, progress: Progress) -> tuple[Array, Array, Array]:
        for paths in self.levels:
            paths.end_head = self.standing[paths.steps[0]]
        error, worst = np.inf, 0
        for sweep in range(_SWEEPS):
            advance(progress, 1 - 0.7**sweep)
            for depth in range(len(self.levels) - 1, 0, -1):
                self._tabulate(depth)
            for depth in range(len(self.levels)):
                self._narrow(depth)
            discharge = self.law.discharge(self.head - self.law.level)
            error, worst, flow = self._imbalance(discharge)
            if error < _BALANCE:
                return self.head, flow, discharge[self.system.emitter_nodes]
        raise IrrigationError(
            tr(
                "Golden section is still {0:.3g} m out of balance at {1}: the pipes are so small "
                "that the inlet head hardly depends on the end's. Set METHOD to newton.",
                error,
                self.system.circuit.name_link(int(self.system.link_origin[worst])),
            )
        )

    def _cut_into_paths(self) -> list[_Paths]:
        tree = self.system.tree
        top = tree.branch_starts() | (tree.parent == 0) | np.isfinite(self.setting)
        top[0] = False
        depth = np.rint(tree.above(top)).astype(int)
        path_of, step_of = np.zeros(len(tree), int), np.zeros(len(tree), int)
        levels: list[_Paths] = []
        for number in range(1, depth.max() + 1):
            nodes = np.flatnonzero(depth == number)
            first = np.flatnonzero(top[nodes])
            lengths = np.diff(np.r_[first, len(nodes)])
            order = np.argsort(-lengths, kind="stable")
            path, rank = members(lengths)
            path_of[nodes], step_of[nodes] = np.argsort(order)[path], lengths[path] - 1 - rank
            last, lengths = (first + lengths - 1)[order], lengths[order]
            steps = [nodes[last[lengths > step] - step] for step in range(lengths[0])]
            tops = nodes[first[order]]
            if levels:
                hooks = tree.parent[tops]
                for step in range(len(levels[-1].steps)):
                    hanging = np.flatnonzero(step_of[hooks] == step)
                    levels[-1].branches.append((path_of[hooks[hanging]], hanging))
            levels.append(_Paths(tops, steps))
        return levels

    def _march(self, depth: int, end_head: Array, record: bool = False) -> tuple[Array, Array]:
        """Inlet heads and flows for end heads [path, trial]."""
        paths, system = self.levels[depth], self.system
        head, flow = end_head.copy(), np.zeros_like(end_head)
        for step, nodes in enumerate(paths.steps):
            here, through, column = head[: len(nodes)], flow[: len(nodes)], nodes[:, None]
            law = self.law.take(column)
            through += law.discharge(here - law.level) + system.demand[column]
            if paths.branches and paths.branches[step][0].size:
                path, branch = paths.branches[step]
                np.add.at(through, path, self._branch_flow(depth + 1, branch, here[path]))
            if record:
                self.head[nodes] = here[:, 0]
            here += system.links.law.take(column - 1)(through)[0] - system.links.gain[column - 1]
            for number, links in system.pumped:
                pumped = np.isin(nodes - 1, links)
                here[pumped] -= system.circuit.pumps[number].head(through[pumped])
            np.minimum(here, _OVERFLOW + end_head[: len(nodes)], out=here)
        return head, flow

    def _branch_flow(self, depth: int, branch: Array, head: Array) -> Array:
        paths = self.levels[depth]
        head = np.minimum(head, self.setting[paths.top[branch], None])
        heads, flows = paths.table_heads[branch], paths.table_flows[branch]
        after = np.clip((heads[:, None, :] < head[:, :, None]).sum(axis=2), 1, len(_SPREAD) - 1)
        row = np.arange(len(branch))[:, None]
        low, high = heads[row, after - 1], heads[row, after]
        share = np.clip((head - low) / np.maximum(high - low, 1e-300), 0, 1)
        return flows[row, after - 1] + share * (flows[row, after] - flows[row, after - 1])

    def _bracket(self, paths: _Paths) -> tuple[Array, Array]:
        return self.floor[paths.steps[0]], self.standing[paths.steps[0]] + 1

    def _tabulate(self, depth: int) -> None:
        paths = self.levels[depth]
        low, high = (bound[:, None] for bound in self._bracket(paths))
        centre = paths.end_head[:, None]
        trials = centre + _SPREAD * np.where(_SPREAD < 0, centre - low, high - centre)
        paths.table_heads, paths.table_flows = self._march(depth, trials)

    def _narrow(self, depth: int) -> None:
        paths = self.levels[depth]
        offered = np.minimum(self.head[self.system.tree.parent[paths.top]], self.setting[paths.top])

        def miss(end_head: Array) -> Array:
            return np.abs(self._march(depth, end_head[:, None])[0][:, 0] - offered)

        low, high = self._bracket(paths)
        left, right = high - _GOLDEN * (high - low), low + _GOLDEN * (high - low)
        left_miss, right_miss = miss(left), miss(right)
        while (
            (np.minimum(left_miss, right_miss) > 1e-7) & (high - low > 1e-12 * (1 + abs(low)))
        ).any():
            lower = left_miss < right_miss
            low, high = np.where(lower, low, left), np.where(lower, right, high)
            new = np.where(lower, high - _GOLDEN * (high - low), low + _GOLDEN * (high - low))
            new_miss = miss(new)
            left, right = np.where(lower, new, right), np.where(lower, left, new)
            left_miss, right_miss = (
                np.where(lower, new_miss, right_miss),
                np.where(lower, left_miss, new_miss),
            )
        paths.end_head = np.where(left_miss < right_miss, left, right)
        self._march(depth, paths.end_head[:, None], record=True)

    def _imbalance(self, discharge: Array) -> tuple[float, int, Array]:
        """The largest error in head, with flows summed afresh; its link; and those flows."""
        system, tree = self.system, self.system.tree
        flow = tree.below(discharge + system.demand)[1:] * system.downward()
        spent = np.minimum(self.head[tree.parent], self.setting)[1:] - self.head[1:]
        error = spent - system.loss(flow)[0] * system.downward()
        summed = np.abs(tree.above(np.r_[0, error])).max()
        return float(summed), int(np.argmax(np.abs(error))), flow
