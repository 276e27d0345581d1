"""Emitters that run together have nearly the same pressure."""

from __future__ import annotations

import numpy as np

from ...language import later, tr
from ...network import NO_ZONE
from .rule import Criterion, Evidence, Rule

_VARIATION = Criterion("variation", later("Pressure variation within a zone"), "percent")


def check(evidence: Evidence) -> list[Rule]:
    """It does not apply to emitters that regulate their own flow."""
    solution = evidence.solution.detail
    network = solution.network
    runs = [run for run in solution.runs if solution.judged_emitters(run).any()]
    if not runs:
        return []
    run = max(runs, key=solution.variation)
    judged = solution.judged_emitters(run)
    lowest = run.nodes[judged][np.argmin(run.pressure[judged])]
    highest = run.nodes[judged][np.argmax(run.pressure[judged])]
    where = tr(
        "{0}lowest at {1}, highest at {2}",
        "" if run.zone == NO_ZONE else tr("zone {0}: ", run.zone),
        network.name_node(lowest),
        network.name_node(highest),
    )
    advice = tr(
        "Set 'Pressure regulators' to auto, give a shorter 'Longest lateral', or enlarge the pipes."
    )
    limit = evidence.limits.max_variation
    return [
        _VARIATION.judged(solution.variation(run), limit, where, network.nodes.xy[lowest], advice)
    ]
