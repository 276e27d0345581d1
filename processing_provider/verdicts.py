"""The verdict on a network's layers, and its rules as the output RULES."""

from __future__ import annotations

import json
from collections.abc import Sequence

import numpy as np

from ..engine.assessment import Rule
from ..engine.hydraulics import Solution
from ..engine.language import tr
from ..engine.workflow.settings import Settings
from ..engine.workflow.verdict import Verdict, judge
from .inputs import Drawing
from .job import Job
from .workspace import Workspace

_KEYS = ("id", "name", "figure", "limit", "relation", "quantity", "passed", "where", "advice")


def judge_drawing(
    job: Job, drawing: Drawing, solution: Solution, start: float = 0.0, end: float = 0.9
) -> Verdict:
    """By the job's parameters and the layers' basis, in a part of the progress bar."""
    if idle := len(drawing.parcels) - len(drawing.watered):
        job.warn([tr("Run times and rules leave out the parcels that hold no emitter: {0}.", idle)])
    settings = Settings.picked(job.options())
    north = job.workspace.true_north
    return judge(solution, settings, drawing.watered, north, job.progress(start, end))


def rules_text(rules: Sequence[Rule], workspace: Workspace) -> str:
    """A JSON list. Figures are in SI, or null, and each worst place is in the input's CRS."""
    places = workspace.outward(np.reshape([rule.xy for rule in rules], (-1, 2))).tolist()
    return json.dumps(
        [
            {**{key: _finite(getattr(rule, key)) for key in _KEYS}, "x": x, "y": y}
            for rule, (x, y) in zip(rules, places)
        ],
        ensure_ascii=False,
    )


def _finite(value: object) -> object:
    """JSON has no NaN and no infinity."""
    return None if isinstance(value, float) and not np.isfinite(value) else value
