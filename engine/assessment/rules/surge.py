"""The main stands the surge of its closing valves."""

from __future__ import annotations

import math

import numpy as np

from ...hydraulics.surge import find_surge
from ...language import later, tr
from .rule import Criterion, Evidence, Rule, on_pipe

_SURGE = Criterion("surge", later("Working pressure plus surge, against the rating"), "pressure")


def check(evidence: Evidence) -> list[Rule]:
    """At the pipe that comes nearest to its full rating."""
    solution = evidence.solution
    network = solution.network
    if network.outfit is None:
        return []
    if not network.is_tree():
        advice = tr("It is worked out only for a branched network with one source.")
        return [_SURGE.unchecked(evidence, advice)]
    surge = find_surge(solution, network.outfit.closing_time)
    excess = surge.peak - network.pipes.rating
    if not np.isfinite(surge.peak).any():
        return []
    if not np.isfinite(excess).any():
        advice = tr("Give the pipes a 'Product' or a 'Rating' to have it checked.")
        return [_SURGE.unchecked(evidence, advice)]
    worst = np.nanargmax(excess)
    advice = tr("Use a stronger class, or a larger pipe with slower water.")
    if 0 < surge.safe_time < math.inf:
        slower = tr(
            "Give the valves a 'Closing time' of {0} s or more.", math.ceil(surge.safe_time)
        )
        advice = f"{slower} {advice}"
    xy = surge.xy[worst]
    rating = network.pipes.rating[worst]
    return [_SURGE.judged(surge.peak[worst], rating, on_pipe(solution, worst, xy), xy, advice)]
