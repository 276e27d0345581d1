"""What one button can do about a rule that fails."""

from __future__ import annotations

import math
from functools import partial
from typing import Any

from ...engine.language import tr
from ..project import jobs, store
from ..project.controller import Controller
from ..widgets.measures import measure
from .rule_list import Remedy
from .settings import SettingsForms

_OF_THE_SIZES = ("velocity", "variation", "range", "rating", "surge", "suction", "regulation")


def remedy_for(
    controller: Controller, forms: SettingsForms, ample_flow: float | None, rule: Any
) -> Remedy | None:
    """None where it would only repeat what was done."""
    state, settings, made = controller.state, controller.settings(), controller.state.made_with
    is_edited = store.fingerprint(store.network()) != state.pristine
    is_as_made = not is_edited and made == jobs.as_made(controller)

    def designed_with(words: str, **changes: Any) -> Remedy:
        def apply() -> None:
            forms.set_values(changes)
            jobs.design(controller)

        return words, apply

    if rule["id"] in _OF_THE_SIZES and not is_as_made:
        return tr("Size again"), partial(jobs.size_again, controller)
    if state.designed != state.system:
        return None
    if rule["id"] in ("range", "variation") and settings.get("REGULATORS") == "none":
        return designed_with(tr("Design with regulators"), REGULATORS="auto")
    if rule["id"] in ("range", "regulation", "suction") and "SOURCE_HEAD" in settings:
        return designed_with(tr("Design with the head chosen for you"), SOURCE_HEAD=None)
    if (
        rule["id"] in ("pump", "range")
        and "SOURCE_MODEL" in settings
        and state.site["SOURCE_KIND"] == "pump"
    ):
        return designed_with(tr("Design with the pump chosen for you"), SOURCE_MODEL=None)
    if rule["id"] == "uniformity" and settings.get("EDGES") == "full-circle":
        return designed_with(tr("Design with part circles"), EDGES="part-circle")
    if rule["id"] == "cycle" and ample_flow and settings.get("MAX_FLOW", math.inf) < ample_flow:
        flow = math.ceil(ample_flow)
        words = tr("Design for a source of {0}", measure("m³/h", state.units).text(flow, 0))
        return designed_with(words, MAX_FLOW=flow)
    return None if is_as_made else designed_with(tr("Design again"))
