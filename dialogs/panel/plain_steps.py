"""The steps that are settings alone: Equipment and Design."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtWidgets import QWidget

from ...engine.language import tr
from ..widgets.form import WEATHER
from ..widgets.parts import action_button, group, holder, page, row
from .settings import SettingsForms


def equipment_step(forms: SettingsForms, actions: Any) -> QWidget:
    return holder(
        page(
            tr("Choose the emitter and the pipes. What is left empty is chosen for you."),
            forms.rows("system", "SPRINKLER", "DRIPPER", "SPACING", "LATERAL_SPACING"),
            forms.rows("EDGES", "EMITTERS_PER_PLANT", "PIPE_SERIES"),
            row(*(action_button(actions[e], with_text=True) for e in ("catalog", "spacing"))),
            group(
                tr("Pressure, pattern and devices"),
                forms.rows("PRESSURE", "PATTERN", "EDGE_SPRINKLER", "CV", "PLUGGING"),
                forms.rows("PIPE_LIST", "HEADWORKS", "CLOSING_TIME"),
                folded=True,
            ),
        )
    )


def design_step(forms: SettingsForms) -> QWidget:
    """To be made last, since it takes the settings that no other step has."""
    limits = (
        "MIN_UNIFORMITY", "MAX_VARIATION", "MIN_PRESSURE", "MAX_PRESSURE", "MIN_VELOCITY",
        "MAX_VELOCITY", "RATING_SHARE", "MAX_LATERAL_LENGTH",
    )  # fmt: skip
    money = ("ENERGY_PRICE", "ANNUAL_HOURS", "PUMP_EFFICIENCY", "YEARS", "INTEREST")
    usual = forms.rows("SCOPE", "SEARCH", "TARGET_CU")
    folded = {
        tr("Limits"): forms.rows(*limits),
        tr("Running cost"): forms.rows(*money),
        tr("Weather, for sprinklers"): forms.rows(*WEATHER, "AIR_LOSSES"),
        tr("Valves and mains to keep"): forms.rows("VALVES", "PIPES"),
        tr("Results file"): forms.rows("file"),
    }
    folded[tr("Methods")] = forms.other_rows()
    return holder(
        page(
            tr("These suit most jobs as they are. Press Design."),
            usual,
            *(group(title, rows, folded=True) for title, rows in folded.items()),
        )
    )
