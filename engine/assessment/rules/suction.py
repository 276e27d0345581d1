"""No pipe rises above the grade line."""

from __future__ import annotations

import numpy as np

from ...hydraulics.grade import pressures_along
from ...language import later, tr
from .rule import Criterion, Evidence, Rule, on_pipe

_SUCTION = Criterion(
    "suction", later("Pressure along the pipes, summits included"), "pressure", "≥"
)


def check(evidence: Evidence) -> list[Rule]:
    """At every vertex of the ground's profile."""
    solution = evidence.solution.detail
    lowest = pressures_along(solution)[0]
    if not np.isfinite(lowest.pressure).any():
        return []
    summit = np.nanargmin(lowest.pressure)
    xy = lowest.xy[summit]
    advice = tr("Raise 'Head at the source', or lead the pipe around the summit.")
    return [
        _SUCTION.judged(lowest.pressure[summit], 0.0, on_pipe(solution, summit, xy), xy, advice)
    ]
