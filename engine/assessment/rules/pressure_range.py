"""Every emitter works within its maker's range, and none is dry."""

from __future__ import annotations

import numpy as np

from ...arrays import Array
from ...hydraulics import Solution
from ...language import later, tr
from .rule import Criterion, Evidence, Rule

_LOWEST = Criterion(
    "range", later("Lowest emitter pressure against its range; none dry"), "pressure", "≥"
)
_HIGHEST = Criterion("range", later("Highest emitter pressure against its range"), "pressure")
_WET = 0.01  # [m] asked of a dry emitter that states no range, so that it fails


def check(evidence: Evidence) -> list[Rule]:
    """One rule for each end of the range."""
    solution = evidence.solution.detail
    nodes = solution.network.nodes
    rows = np.flatnonzero(nodes.is_emitter | (nodes.demand > 0))
    return [_lowest(solution, rows), *_highest(solution, rows)] if rows.size else []


def _lowest(solution: Solution, rows: Array) -> Rule:
    nodes = solution.network.nodes
    dry = solution.status[rows] == "dry"
    lowest = np.where(dry, np.fmin(solution.pressure[rows], 0.0), solution.pressure[rows])
    threshold = np.where(np.isfinite(nodes.regulated_above), nodes.regulated_above, 0.0)
    least = np.fmax(nodes.lowest_pressure, threshold)[rows]
    least = np.where(dry, np.maximum(least, _WET), least)
    worst = int(np.argmin(lowest - least))
    return _LOWEST.judged(
        lowest[worst],
        least[worst],
        solution.network.name_node(rows[worst]),
        nodes.xy[rows[worst]],
        tr(
            "Raise 'Head at the source' or choose a stronger pump, enlarge the pipes that lead "
            "there, or open what is closed."
        ),
    )


def _highest(solution: Solution, rows: Array) -> list[Rule]:
    nodes = solution.network.nodes
    highest = np.full(len(nodes), -np.inf)
    for run in solution.runs:
        running = run.nodes[run.running]
        highest[running] = np.maximum(highest[running], run.pressure[run.running])
    ranged = rows[np.isfinite(nodes.highest_pressure[rows] + highest[rows])]
    if not ranged.size:
        return []
    worst = ranged[np.argmax((highest - nodes.highest_pressure)[ranged])]
    return [
        _HIGHEST.judged(
            highest[worst],
            nodes.highest_pressure[worst],
            solution.network.name_node(worst),
            nodes.xy[worst],
            tr("Lower 'Head at the source', or set 'Pressure regulators' to auto."),
        )
    ]
