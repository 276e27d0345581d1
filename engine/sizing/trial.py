"""One sizing for one band of pressures: size at fixed flows, solve, correct, and repeat.

Each pass poses a problem from an estimate, plans its sizes, builds and solves them, and revises
the estimate by what the solution shows.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from ..hydraulics import Solution, solve_with
from ..hydraulics.friction import bore_area
from ..hydraulics.grade import pressures_along
from ..progress import Progress, advance, stage
from .band import Band
from .build import build
from .planning import Pass, Planner, plan_network
from .posing import Estimate, Posed, first_estimate, pose
from .problem import Plan
from .strain import surge_peaks, too_fast, too_weak, velocity_limits
from .task import Task

TOLERANCE = 1e-3  # [m] outside the band that still counts as inside

_PASSES = 14
_FOLLOWING_PASSES = 2  # after these the least-cost search holds its flows, and only margins move
_PASS_DECAY = 0.6  # of the progress bar that each pass leaves to the later ones
_SETTLED = 2e-4  # [m]; no pressure moved more, so the assumed flows are the solved ones
_CLOSE_DRIFT = 1.3e-3  # [m] of mean change, at which a plan is as good as settled
_CLOSE_PLANS = 3  # equally cheap plans can take turns for ever, so the best of these will do
_HOPELESS = 1.0  # [m] outside the band, which no correction of the flows will mend
_STALLED_PASSES = 5  # with the very same miss, after which wider margins will change nothing
_MARGIN_GROWTH = 0.02  # [m] a pass, beyond the miss: one step of the search's grid of heads
_HEAD_RESERVE = 0.5  # [m] above a source head that outgrew its classes, so that it does so once
_NEARLY_LARGEST = 0.8  # of the series' largest bore, from which a class may have no larger size
_JUST_OVER = 1.0001  # times a pipe's capacity, to rule that pipe out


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

    def miss(self, with_ceiling: bool) -> float:
        """[m] by which the worst place lies outside the band."""
        return max(self.short.max(), self.suction, self.over.max() * with_ceiling)


@dataclass(frozen=True)
class Trial:
    """An outcome, and the estimate that a further pass would start from."""

    outcome: Outcome
    estimate: Estimate


@dataclass(frozen=True)
class _Attempt(Trial):
    """What one pass gave."""

    plan: Plan
    sound: bool  # no pipe turned out too fast or too weak


def run_trial(
    task: Task,
    progress: Progress,
    *,
    strict_ceiling: bool,
    draft: bool = False,
    start: Estimate | None = None,
    planner: Planner = plan_network,
) -> Trial:
    """The first outcome that a solve confirms; or the last one, if the band cannot be held."""
    first = Pass(0, start or first_estimate(task), strict_ceiling, None)
    if task.options.sizing == "velocity":
        return _until_sound(task, first, planner, progress)
    if task.options.sizing == "labye":
        return _until_settled(task, first, planner, progress)
    return _until_within_band(task, first, planner, progress, draft)


def with_largest_pipes(task: Task, estimate: Estimate) -> Outcome:
    """The outcome with the largest pipes on offer."""
    posed = pose(task, estimate)
    return _solved(task, posed, Plan.of(posed.problem.largest(), estimate.source_head))


def with_smallest_pipes(task: Task, estimate: Estimate) -> Outcome:
    """The outcome with the smallest pipes that the flows allow."""
    posed = pose(task, estimate)
    return _solved(task, posed, Plan.of(posed.problem.smallest(), estimate.source_head))


def judge(solution: Solution, origin: Array, band: Band) -> Outcome:
    """Hold every run of a solution against the band."""
    short, over = np.zeros((2, len(band.low)))
    for run in solution.runs:
        rows = run.nodes[run.running]
        pressure = run.pressure[run.running]
        short[rows] = np.maximum(short[rows], band.low[rows] - pressure)
        over[rows] = np.maximum(over[rows], pressure - band.high[rows])
    lowest = pressures_along(solution)[0].pressure
    return Outcome(solution, origin, short, over, float(np.fmax.reduce(-lowest, initial=0.0)))


def _until_sound(task: Task, this: Pass, planner: Planner, progress: Progress) -> Trial:
    """The velocity rule heeds no pressure, so only the pipes' capacity is corrected."""
    for _ in range(2 * _PASSES):
        attempt = _attempt(task, this, planner, progress)
        if attempt.sound:
            break
        this = _next_pass(this, attempt)
    return attempt


def _until_settled(task: Task, this: Pass, planner: Planner, progress: Progress) -> Trial:
    """Labye's optimum spends every centimetre, so the flows are followed until they stand still."""
    close = []
    for _ in range(2 * _PASSES):
        attempt, moved = _followed(task, _attempt(task, this, planner, progress))
        settled = moved < _SETTLED
        overdue = this.number >= _PASSES
        holds = attempt.sound and attempt.outcome.high_enough
        if holds and attempt.estimate.drift < _CLOSE_DRIFT:
            close.append(attempt.outcome)
        if len(close) == _CLOSE_PLANS:
            cheapest = min(close, key=lambda each: each.solution.network.pipes.cost)
            return Trial(cheapest, attempt.estimate)
        if (holds and settled) or (overdue and attempt.outcome.miss(False) > _HOPELESS):
            break
        if settled or overdue:
            attempt = _with_wider_margins(attempt, False, 0.0)
        this = _next_pass(this, attempt)
    return attempt


def _until_within_band(
    task: Task, this: Pass, planner: Planner, progress: Progress, draft: bool
) -> Trial:
    """Whole sizes jump with the flows, so after a few passes margins make up for what is missed."""
    misses = []
    for _ in range(_PASSES):
        attempt = _attempt(task, this, planner, progress)
        following = this.number < _FOLLOWING_PASSES
        moved = 0.0
        if following:
            attempt, moved = _followed(task, attempt)
        miss = attempt.outcome.miss(this.strict_ceiling)
        fine_enough = draft or this.number > 0
        if attempt.sound and miss <= TOLERANCE and fine_enough:
            break
        misses.append(miss)
        stalled = task.in_blocks and miss > TOLERANCE and misses.count(miss) == _STALLED_PASSES
        if stalled or (miss > _HOPELESS and not following):
            break
        if moved < _SETTLED:
            extra = _MARGIN_GROWTH * this.number
            attempt = _with_wider_margins(attempt, this.strict_ceiling, extra)
        this = _next_pass(this, attempt)
    return attempt


def _next_pass(this: Pass, attempt: _Attempt) -> Pass:
    return replace(this, number=this.number + 1, estimate=attempt.estimate, previous=attempt.plan)


def _attempt(task: Task, this: Pass, planner: Planner, progress: Progress) -> _Attempt:
    """Pose, plan and solve; then rule out the sizes and classes that did not hold."""
    begin = 1 - _PASS_DECAY**this.number
    finish = 1 - _PASS_DECAY ** (this.number + 1)
    advance(progress, begin)
    posed = pose(task, this.estimate)
    plan = planner(task, posed.problem, this, stage(progress, begin, finish))
    outcome = _solved(task, posed, plan)
    lacking = _lacking_capacity(task, outcome)
    rating = np.maximum(this.estimate.least_rating, _lacking_rating(task, outcome))
    shaken = bool((rating > this.estimate.least_rating + TOLERANCE).any())
    outgrown = plan.head > this.estimate.source_head
    outgrown = outgrown and bool(too_weak(outcome.solution, task.options).any())
    estimate = replace(
        this.estimate,
        least_capacity=np.maximum(this.estimate.least_capacity, lacking[task.reaches.pipe]),
        least_rating=rating,
        source_head=max(this.estimate.source_head, plan.head + _HEAD_RESERVE * outgrown),
    )
    return _Attempt(outcome, estimate, plan, sound=not (lacking.any() or outgrown or shaken))


def _solved(task: Task, posed: Posed, plan: Plan) -> Outcome:
    relief = np.where(np.isinf(posed.relief), np.nan, posed.relief)
    plan = replace(plan, new_setting=np.fmin(plan.new_setting, relief))
    sized, origin = build(
        task.network,
        task.reaches,
        plan,
        task.series.products,
        posed.choices.product,
        task.emitter_setting,
    )
    if task.head_is_free:
        sized = sized.with_source_head(plan.head)
    return judge(solve_with(sized, task.friction), origin, task.band)


def _lacking_capacity(task: Task, outcome: Outcome) -> Array:
    """For each given pipe that ran too fast, a flow [m³/s] that its size cannot carry."""
    solution = outcome.solution
    diameter = solution.network.pipes.diameter
    fast = too_fast(solution, task.options)
    fast &= diameter < _NEARLY_LARGEST * task.series.diameter.max()
    rows = outcome.origin[fast]
    flow = np.zeros(len(task.network.pipes))
    limit = velocity_limits(task.network, task.options)[rows]
    flow[rows] = bore_area(diameter[fast]) * limit * _JUST_OVER
    return flow


def _lacking_rating(task: Task, outcome: Outcome) -> Array:
    """For each reach whose pipe did not stand the surge, a rating [m] just past that pipe's."""
    pipes = outcome.solution.network.pipes
    weak = (surge_peaks(outcome.solution) > pipes.rating) & ~pipes.fixed
    rating = np.zeros(len(task.network.pipes))
    np.maximum.at(rating, outcome.origin[weak], pipes.rating[weak] * _JUST_OVER)
    return rating[task.reaches.pipe]


def _followed(task: Task, attempt: _Attempt) -> tuple[_Attempt, float]:
    """Assume the solved pressures from now on. Also gives the largest change [m]."""
    is_emitter = task.network.nodes.is_emitter
    pressures = dict(attempt.estimate.pressures)
    changes = [np.zeros(1)]
    for run in attempt.outcome.solution.runs:
        chosen = np.flatnonzero(run.running)
        chosen = chosen[is_emitter[run.nodes[chosen]]]
        rows = run.nodes[chosen]
        solved = pressures[run.zone].copy()
        solved[rows] = np.maximum(run.pressure[chosen], task.band.low[rows])
        changes.append(np.abs(solved - pressures[run.zone])[rows])
        pressures[run.zone] = solved
    change = np.concatenate(changes)
    estimate = replace(attempt.estimate, pressures=pressures, drift=float(change.mean()))
    return replace(attempt, estimate=estimate), float(change.max())


def _with_wider_margins(attempt: _Attempt, with_ceiling: bool, extra: float) -> _Attempt:
    """Narrow the band by each miss, and by an extra [m]."""
    outcome = attempt.outcome
    before = attempt.estimate

    def growth(miss: Array) -> Array:
        return (miss + extra) * (miss > TOLERANCE)

    estimate = replace(
        before,
        floor_margin=before.floor_margin + growth(outcome.short),
        ceiling_margin=before.ceiling_margin + growth(outcome.over) * with_ceiling,
        ground_margin=before.ground_margin + float(growth(np.array(outcome.suction))),
    )
    return replace(attempt, estimate=estimate)
