"""The design rules as the output RULES."""

from __future__ import annotations

import json
from collections.abc import Sequence

import numpy as np

from ..engine.assessment import Rule
from .workspace import Workspace

_KEYS = ("name", "figure", "limit", "relation", "quantity", "passed", "where", "advice")


def rules_text(rules: Sequence[Rule], workspace: Workspace) -> str:
    """A JSON list. Figures are in SI, and each worst place is in the input's CRS."""
    places = workspace.outward(np.reshape([rule.xy for rule in rules], (-1, 2))).tolist()
    return json.dumps(
        [
            {**{key: getattr(rule, key) for key in _KEYS}, "x": x, "y": y}
            for rule, (x, y) in zip(rules, places)
        ],
        ensure_ascii=False,
    )
