"""No pipe holds more pressure than it is made for."""

from __future__ import annotations

import numpy as np

from ...arrays import Array
from ...hydraulics import Solution
from ...hydraulics.grade import pressures_along, without_shut_off
from ...language import later, tr
from .rule import Criterion, Evidence, Rule, on_pipe

_RATING = Criterion(
    "rating", later("Pressure, running or standing, against the pipe's rating"), "pressure"
)


def check(evidence: Evidence) -> list[Rule]:
    """Working pressure is held to a share of the rating, and a pump's shut-off to all of it."""
    solution = evidence.solution.detail
    rating = solution.network.pipes.rating
    share = evidence.limits.rating_share
    highest = pressures_along(solution)[1]
    if not np.isfinite(highest.pressure - rating).any():
        advice = tr("Give the pipes a 'Product' or a 'Rating' to have it checked.")
        return [_RATING.unchecked(evidence, advice)]
    cases = [(highest, rating)]
    if share < 100:
        allowed = np.where(_is_dripline(evidence.solution), rating, rating * share / 100)
        cases.append((pressures_along(without_shut_off(solution))[1], allowed))
    held, limit = max(cases, key=lambda case: np.nanmax(case[0].pressure - case[1]))
    worst = np.nanargmax(held.pressure - limit)
    where = on_pipe(solution, worst, held.xy[worst])
    if limit[worst] < rating[worst]:
        where = tr("{0}, which may work at {1:g} % of its rating", where, share)
    advice = tr(
        "Use a 'Pipe series' with a stronger class, set 'Pressure regulators' to auto, or lower "
        "'Head at the source'."
    )
    return [_RATING.judged(held.pressure[worst], limit[worst], where, held.xy[worst], advice)]


def _is_dripline(solution: Solution) -> Array:
    """Marks the detail's pipes. Those past the drawn ones are the pieces between drippers."""
    drawn = solution.network.pipes
    pieces = len(solution.detail.network.pipes) - len(drawn)
    return np.r_[drawn.is_dripline, np.ones(pieces, bool)]
