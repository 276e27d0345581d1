"""Putting a job's results into the project."""

from __future__ import annotations

import json
import math
from pathlib import Path

from ...engine.formats.layers import NODE_FIELDS, PIPE_FIELDS
from . import equipment, refresh, store
from .controller import CANCEL, KEEP, Controller
from .runner import Results


def replace_design(
    controller: Controller, path: Path, system: str, results: Results, *, is_wary: bool = False
) -> bool:
    """False if the user would rather not. `is_wary` asks also about a design without edits."""
    state, earlier = controller.state, store.at_stake(path)
    is_stored = bool(state.name) and earlier == store.network()
    is_kept_work = earlier and (
        store.fingerprint(earlier) != state.pristine
        or (not is_stored and is_wary)
        or (not is_stored and not store.shares_ground(earlier[0], results["OUTPUT_NODES"]))
    )
    if is_kept_work:
        answer = controller.ask()
        if answer == CANCEL:
            return False
        if answer == KEEP:
            store.keep_copies(path, earlier)
    del earlier
    controller.is_writing = True
    try:
        for role in store.NETWORK:
            store.put_table(path, role, results[f"OUTPUT_{role.upper()}"])
    finally:
        controller.is_writing = False
    state.designed, state.name = system, ""
    state.pristine = store.fingerprint(store.network())
    show_maps(results)
    return True


def write_back(controller: Controller, results: Results) -> None:
    layers, state = store.network(), controller.state
    is_pristine = bool(state.pristine) and not any(each.isModified() for each in layers)
    is_pristine = is_pristine and store.fingerprint(layers) == state.pristine
    refresh.write_back(layers[0], results["OUTPUT_NODES"], NODE_FIELDS)
    refresh.write_back(layers[1], results["OUTPUT_PIPES"], PIPE_FIELDS)
    state.pristine = store.fingerprint(layers) if is_pristine else ""


def show_maps(results: Results) -> None:
    path = store.file_of(store.network()[0])
    store.put_derived(path, "zones", results.get("OUTPUT_ZONES"))
    store.put_derived(path, "devices", results.get("OUTPUT_DEVICES"))
    store.put_rate(path, results.get("OUTPUT_RATE"))


def conclude(controller: Controller, results: Results) -> None:
    state = controller.state
    state.figures = {
        name: value
        for name, value in results.items()
        if isinstance(value, (int, float)) and math.isfinite(value)
    }
    state.rules, state.stale = json.loads(results["RULES"]), False
    state.warnings = [*equipment.conflicts(state), *controller.runner.warnings]
    controller.dress()
    controller.save()
    controller.changed.emit()
