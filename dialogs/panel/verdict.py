"""The design's verdict in one line, and its figures in words."""

from __future__ import annotations

from ...engine.catalog import BUILT_IN_CURRENCY
from ...engine.language import later, tr
from ..project import jobs, store
from ..project.controller import Controller
from ..project.state import State
from ..widgets.measures import measure
from ..widgets.parts import Notice
from .settings import judged_by_update

FIGURES = {  # title, quantity, decimals
    "CU": (later("CU"), "%", 1),
    "DU": (later("DU"), "%", 1),
    "EU": (later("EU"), "%", 1),
    "UP": (later("UP"), "%", 1),
    "MEAN_RATE": (later("Mean rate"), "mm/h", 2),
    "INLET_FLOW": (later("Flow"), "m³/h", 1),
    "INLET_HEAD": (later("Inlet head"), "pressure", 1),
    "COST": (later("Cost"), "", 0),
    "ANNUAL_COST": (later("Yearly cost"), "", 0),
    "ZONE_COUNT": (later("Zones"), "", 0),
    "CYCLE_HOURS": (later("Run time"), "h", 1),
}


def figure_title(name: str, state: State) -> str:
    currency = state.equipment.get("currency", BUILT_IN_CURRENCY)
    return tr(FIGURES[name][0]) + f" ({currency})" * name.endswith("COST")


def figure_text(name: str, value: float, units: str) -> str:
    _, quantity, decimals = FIGURES[name]
    return measure(quantity, units).text(value, decimals)


def failures(state: State) -> int:
    return sum(rule["passed"] is False for rule in state.rules)


def show_verdict(notice: Notice, controller: Controller) -> None:
    state = controller.state
    if not store.network():
        notice.say(tr("There is no design yet. Press Design first."))
        return
    if state.stale:
        notice.warn(tr("These results are out of date."))
        return
    unchecked = sum(rule["passed"] is None for rule in state.rules)
    words = [
        tr("Rules not met: {0}.", failures(state)) if failures(state) else tr("No rule fails.")
    ]
    words += [tr("Not checked: {0}.", unchecked)] * bool(unchecked)
    doubts = [tr("The ground is taken as level.")] * is_level(state)
    doubts += [tr("Changed settings wait for the next Design.")] * _has_new_settings(controller)
    show = notice.fail if failures(state) else notice.warn if doubts else notice.approve
    show(" ".join(words + doubts))


def is_level(state: State) -> bool:
    return bool(state.made_with) and "DEM" not in {**state.made_with, **state.site}


def _has_new_settings(controller: Controller) -> bool:
    then, now = controller.state.made_with, jobs.as_made(controller)
    changed = [name for name in {*then, *now} if then.get(name) != now.get(name)]
    return bool(then) and len(changed) > len(judged_by_update(changed))
