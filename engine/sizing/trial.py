"""One sizing for one band of pressures: size at fixed flows, solve, correct, and repeat."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..catalog.prices import choose_valves
from ..hydraulics import Friction, Solution, solve_with
from ..hydraulics.emitters import EmitterLaw
from ..hydraulics.friction import bore_area
from ..hydraulics.grade import pressures_along
from ..network import NO_ZONE, Kind, Network, Role
from ..progress import Progress, advance, stage
from .band import Band
from .build import build
from .buildable import Prices
from .choices import Choices, Shelf, make_choices
from .labye import size_by_labye
from .least_cost import size_least_cost, size_shared
from .options import SizingOptions
from .problem import Load, Plan, Problem
from .programme import size_by_programme
from .reaches import cut_into_reaches, highest_below
from .relief import relieving_settings, standing_heads

TOLERANCE = 1e-3  # [m]
_PASSES = 14
_FREE_PASSES = 2  # after these the flows are held, and only the margins move
_CLOSE_DRIFT = 1.3e-3
_SMALL_DRIFT = 2.5
_HOPELESS = 1.0  # [m] outside the band, which no correction of the flows will mend
# Regulators under single sprinklers are the last resort, so the search overprices them.
_EMITTER_REGULATOR_WEIGHT = 12


@dataclass(frozen=True)
class Outcome:
    """A sized network, solved, and how far each given node lies outside the band [m]."""

    solution: Solution
    origin: Array  # the given pipe of each pipe
    short: Array
    over: Array
    suction: float  # the most that any pipe lies below zero pressure

    @property
    def high_enough(self) -> bool:
        return max(self.short.max(), self.suction) <= TOLERANCE

    @property
    def low_enough(self) -> bool:
        return bool(self.over.max() <= TOLERANCE)


class Trial:
    """Sizes a network so that its solved pressures, not just the assumed flows, keep to a band."""

    def __init__(
        self, network: Network, options: SizingOptions, friction: Friction, band: Band
    ) -> None:
        self.network, self.options, self.friction, self.band = network, options, friction, band
        nodes, pipes = network.nodes, network.pipes
        self.shelf = Shelf(options.pipe_list or network.catalog.series(options.pipe_series))
        least_head = np.maximum(nodes.nozzle_level + band.low, nodes.elevation)
        self.reaches = cut_into_reaches(network, least_head, options.sizing == "least-cost")
        self.source = int(self.reaches.node[0])
        self.head_is_free = bool(np.isnan(nodes.head[self.source]))
        self.placing = options.regulators == "auto" and options.sizing == "least-cost"
        ground = self.reaches.ground[self.reaches.tree.parent]
        self.setting = np.fmin(self.reaches.at_starts(pipes.regulator, np.nan) + ground, np.inf)
        self.boosters = {
            int(position): network.catalog.pumps[pipes.booster[self.reaches.pipe[position]]]
            for position in np.flatnonzero(self.reaches.at_starts(pipes.booster != "", False))
        }
        self.need = highest_below(
            self.reaches.tree,
            np.maximum(self.reaches.at_nodes(least_head, -np.inf), self.reaches.ground),
        )
        self.law = EmitterLaw.of(nodes, np.flatnonzero(nodes.is_emitter))
        self.zones = network.zones()
        self.pressures = dict.fromkeys(self.zones, band.aim)
        self.lift = (
            max(self.need[0] - self.reaches.ground[0], 0.0) + 3.0 if self.head_is_free else 0.0
        )
        self.drift = np.inf  # the mean change of the assumed pressures in the last pass [m]
        self.shared_sizes = np.full(len(self.reaches), -1)
        self.floor_margin, self.ceiling_margin = np.zeros((2, len(nodes)))
        self.ground_margin, self.least_capacity = 0.0, np.zeros(len(self.reaches))

    def run(self, strict_ceiling: bool, progress: Progress, draft: bool = False) -> Outcome:
        """The first confirmed outcome; or the last one, if the band cannot be held."""
        exact = self.options.sizing != "least-cost"
        watch_ceiling, good = strict_ceiling and not exact, list[Outcome]()
        for number in range(_PASSES * (1 + exact)):
            advance(progress, 1 - 0.6**number)
            problem, choices, relief = self._problem()
            plan = self._plan(
                problem,
                strict_ceiling,
                number,
                stage(progress, 1 - 0.6**number, 1 - 0.6 ** (number + 1)),
            )
            outcome = self._outcome(plan, choices, relief)
            sound = self._correct_capacity(outcome, plan)
            if self.options.sizing == "velocity":
                if sound:
                    break
                continue
            moved = self._follow(outcome) if exact or number < _FREE_PASSES else 0.0
            settled = moved < 2e-4
            met = outcome.high_enough and (outcome.low_enough or not watch_ceiling)
            # Equally cheap plans can take turns for ever, so the best of a few close ones will do.
            good += [outcome] if exact and met and sound and self.drift < _CLOSE_DRIFT else []
            if len(good) == 3:
                return min(good, key=lambda each: each.solution.network.pipes.cost)
            if met and sound and (settled if exact else number > 0 or draft):
                break
            miss = max(outcome.short.max(), outcome.suction, outcome.over.max() * watch_ceiling)
            if number >= (_PASSES if exact else _FREE_PASSES) and miss > _HOPELESS:
                break
            if settled or number >= (_PASSES if exact else _FREE_PASSES):
                self._widen_margins(outcome, watch_ceiling, 0.0 if exact else 0.02 * number)
        return outcome

    def extreme(self, largest: bool) -> Outcome:
        """The outcome with the largest pipes on offer, or the smallest that the flows allow."""
        problem, choices, relief = self._problem()
        plan = Plan.of(problem.largest() if largest else problem.smallest(), self.lift)
        return self._outcome(plan, choices, relief)

    def _problem(self) -> tuple[Problem, Choices, Array]:
        reaches, options = self.reaches, self.options
        flows = [self._flows(zone) for zone in self.zones]
        carried = np.maximum(np.max([flow for flow, _ in flows], axis=0), self.least_capacity)
        gain = np.zeros(len(reaches))
        gain[list(self.boosters)] = [pump.highest_head for pump in self.boosters.values()]
        head = standing_heads(reaches, self._source_head(None) + self.lift, gain, self.setting)
        relief = np.full(len(reaches), np.inf)
        if self.placing:
            price = self._regulator_prices(carried)
            relief = relieving_settings(
                reaches, self.shelf, head, self.need, carried, price, options.max_velocity
            )
            head = standing_heads(reaches, head[0], gain, np.minimum(self.setting, relief))
        choices = make_choices(
            self.network,
            reaches,
            self.shelf,
            self.friction,
            head - reaches.deepest,
            carried,
            options.max_velocity,
        )
        loads = tuple(
            self._load(flow, running, choices) for flow, running in flows if running.any()
        )
        mean_flow = float(np.mean([load.flow[0] for load in loads]))
        head_price = options.head_price(mean_flow) if self.head_is_free else None
        setting = np.minimum(self.setting, relief)
        return (
            Problem(reaches, choices.allowed, choices.cost, setting, loads, head_price),
            choices,
            relief,
        )

    def _flows(self, zone: int) -> tuple[Array, Array]:
        """Each reach's flow while a zone runs, and the positions that draw water then."""
        nodes, reaches = self.network.nodes, self.reaches
        drawn = np.where(nodes.is_source, 0.0, np.nan_to_num(nodes.demand))
        drawn[nodes.is_emitter] += self.law.discharge(self.pressures[zone][nodes.is_emitter])
        shut = ~np.isin(
            np.where(reaches.pipe >= 0, self.network.pipes.zone[reaches.pipe], zone),
            (zone, NO_ZONE),
        )
        running = reaches.at_nodes(
            np.isin(nodes.zone, (zone, NO_ZONE)) & ((drawn > 0) | np.isfinite(self.band.low)), False
        )
        running = running.astype(bool) & (reaches.tree.above(shut) < 0.5)
        return reaches.tree.below(reaches.at_nodes(np.maximum(drawn, 0), 0.0) * running), running

    def _load(self, flow: Array, running: Array, choices: Choices) -> Load:
        reaches, level = self.reaches, self.network.nodes.nozzle_level
        carrying = (reaches.tree.below(running.astype(int)) > 0) | (len(self.zones) == 1)
        at = np.flatnonzero(carrying)
        floor = np.where(
            running, reaches.at_nodes(level + self.band.low + self.floor_margin, -np.inf), -np.inf
        )
        ceiling = np.where(
            running, reaches.at_nodes(level + self.band.high - self.ceiling_margin, np.inf), np.inf
        )
        gain = np.zeros(len(reaches))
        gain[list(self.boosters)] = [
            pump.head(flow[position]) for position, pump in self.boosters.items()
        ]
        law = choices.law.take(at)
        ground = reaches.ground + self.ground_margin * (reaches.pipe >= 0)
        return Load(
            at,
            (np.cumsum(carrying) - 1)[reaches.tree.parent[at]],
            flow[at],
            law(np.maximum(flow[at, None], 0) + np.zeros(law.resistance.shape))[0],
            gain[at],
            np.maximum(floor, ground)[at],
            ceiling[at],
            self._source_head(flow[0]),
        )

    def _source_head(self, flow: float | None) -> float:
        """Above the datum, at a flow; or the highest, with none."""
        nodes, catalog = self.network.nodes, self.network.catalog
        head = float(nodes.elevation[self.source] + np.nan_to_num(nodes.head[self.source]))
        name = nodes.model[self.source]
        if nodes.kind[self.source] == Kind.PUMP:
            pump = catalog.pumps[name]
            return head + (pump.highest_head if flow is None else float(pump.head(flow)))
        if nodes.kind[self.source] == Kind.HYDRANT and name and flow:
            return head - (flow / catalog.hydrants[name].coefficient) ** 2
        return head

    def _regulator_prices(self, flow: Array) -> Array:
        price = choose_valves(self.network.catalog.regulators, flow)[2]
        pipes = self.network.pipes
        return np.where(
            self.reaches.tied | self._of_pipes(pipes.fixed & (pipes.drip_model == "")),
            np.inf,
            price,
        )

    def _of_pipes(self, marks: Array) -> Array:
        return marks[self.reaches.pipe] & (self.reaches.pipe >= 0)

    def _plan(
        self, problem: Problem, strict_ceiling: bool, number: int, progress: Progress
    ) -> Plan:
        if self.options.sizing == "velocity":
            return Plan.of(problem.smallest(), self.lift)
        reaches, pipes = self.reaches, self.network.pipes
        cheapest = float(problem.cost[np.arange(len(reaches)), problem.smallest()].sum()) + 1.0
        shortfall = 200 * cheapest + 200 * (problem.head_price or 0.0)
        if self.options.sizing == "labye":
            return (
                size_by_labye(problem)
                if len(problem.loads) == 1
                else size_by_programme(problem, shortfall, 0.0)
            )
        # Where the ceiling cannot hold, a metre too much is priced as the water that it wastes.
        drawing = np.isfinite(self.band.low)
        waste = 0.5 * cheapest / drawing.sum() / max(self.band.aim[drawing].mean(), 1.0)
        regulator, under_emitter = np.full((2, len(reaches)), np.inf)
        if self.placing:
            flow = np.zeros(len(reaches))
            for load in problem.loads:
                flow[load.positions] = np.maximum(flow[load.positions], load.flow)
            regulator = np.where(np.isinf(problem.setting), self._regulator_prices(flow), np.inf)
            single = _EMITTER_REGULATOR_WEIGHT * max(regulator.min(initial=50.0), 1.0)
            emitters = reaches.at_nodes(self.network.nodes.is_emitter, False).astype(bool)
            under_emitter[emitters & ~self._of_pipes(pipes.drip_model != "")] = single
        prices = Prices(
            shortfall,
            2 * cheapest if strict_ceiling else waste,
            regulator,
            under_emitter,
            1 if number else 6,
        )
        fixed = self._of_pipes(pipes.fixed)
        # Where the second pass corrects the flows only a little, the shared pipes stay.
        if (
            number != 1
            or self.drift > _SMALL_DRIFT
            or not problem.allowed[np.arange(len(fixed)), self.shared_sizes][
                self.shared_sizes >= 0
            ].all()
        ):
            self.shared_sizes = size_shared(problem, fixed, prices)
        return size_least_cost(
            problem,
            self.shared_sizes,
            fixed,
            self._of_pipes(pipes.role == Role.SUPPLY),
            prices,
            progress,
        )

    def _outcome(self, plan: Plan, choices: Choices, relief: Array) -> Outcome:
        plan = dataclasses.replace(
            plan, new_setting=np.fmin(plan.new_setting, np.where(np.isinf(relief), np.nan, relief))
        )
        sized, origin = build(
            self.network, self.reaches, plan, self.shelf.products, choices.product, self.band.aim
        )
        if self.head_is_free:
            sized = sized.with_source_head(plan.head)
        return judge(solve_with(sized, self.friction), origin, self.band)

    def _correct_capacity(self, outcome: Outcome, plan: Plan) -> bool:
        """Raise the flows and head that rule sizes and classes out. True if they held."""
        solution, pipes = outcome.solution, outcome.solution.network.pipes
        fast = (solution.velocity > self.options.max_velocity) & ~pipes.fixed
        fast &= pipes.diameter < 0.8 * self.shelf.diameter.max()
        flow = np.zeros(len(self.network.pipes))
        flow[outcome.origin[fast]] = (
            bore_area(pipes.diameter[fast]) * self.options.max_velocity * 1.0001
        )
        self.least_capacity = np.maximum(self.least_capacity, flow[self.reaches.pipe])
        weak = (pressures_along(solution)[1].pressure > pipes.rating) & ~pipes.fixed
        outgrown = bool(weak.any()) and plan.head > self.lift
        self.lift = max(self.lift, plan.head + 0.5 * outgrown)
        return not (fast.any() or outgrown)

    def _follow(self, outcome: Outcome) -> float:
        """Assume the solved pressures from now on. Returns the largest change [m]."""
        changes, emitter = [np.zeros(1)], self.network.nodes.is_emitter
        for run in outcome.solution.runs:
            chosen = np.flatnonzero(run.running)
            chosen = chosen[emitter[run.nodes[chosen]]]
            rows, pressure = run.nodes[chosen], self.pressures[run.zone].copy()
            pressure[rows] = np.maximum(run.pressure[chosen], self.band.low[rows])
            changes.append(np.abs(pressure - self.pressures[run.zone])[rows])
            self.pressures[run.zone] = pressure
        self.drift = float(np.concatenate(changes).mean())
        return float(np.concatenate(changes).max())

    def _widen_margins(self, outcome: Outcome, watch_ceiling: bool, extra: float) -> None:
        self.floor_margin += (outcome.short + extra) * (outcome.short > TOLERANCE)
        self.ceiling_margin += (outcome.over + extra) * (outcome.over > TOLERANCE) * watch_ceiling
        self.ground_margin += (outcome.suction + extra) * (outcome.suction > TOLERANCE)


def judge(solution: Solution, origin: Array, band: Band) -> Outcome:
    """Hold every run of a solution against the band."""
    short, over = np.zeros((2, len(band.low)))
    for run in solution.runs:
        rows, pressure = run.nodes[run.running], run.pressure[run.running]
        short[rows] = np.maximum(short[rows], band.low[rows] - pressure)
        over[rows] = np.maximum(over[rows], pressure - band.high[rows])
    lowest = pressures_along(solution)[0].pressure
    return Outcome(solution, origin, short, over, float(np.fmax.reduce(-lowest, initial=0.0)))
