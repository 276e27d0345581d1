"""Designing, updating and sizing again. Each runs the algorithms that a script would."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ...engine.errors import IrrigationError, some
from ...engine.formats.layers import NODE_FIELDS, PIPE_FIELDS
from ...engine.language import tr
from . import geopackage, inputs, queries, refresh, store
from .controller import Controller
from .results import conclude, replace_design, show_maps, write_back
from .runner import TEMPORARY, Results, Steps, algorithm

DESIGNERS = {"sprinkler": "design", "drip": "dripdesign"}
NETWORK_OUTPUTS = {"OUTPUT_NODES": TEMPORARY, "OUTPUT_PIPES": TEMPORARY}
_DERIVED = ("OUTPUT_ZONES", "OUTPUT_DEVICES")


def design(controller: Controller) -> None:
    steps = _design(controller, controller.state.system, controller.settings(), is_search=True)
    controller.runner.start(steps)


def adopt(controller: Controller, candidate: Any) -> None:
    names = ("spacing", "lateral_spacing", "pattern", "placement")
    chosen = {name.upper(): candidate[name] for name in names}
    settings = {**controller.state.searched, **chosen, "SEARCH": "off"}
    controller.runner.start(_design(controller, "sprinkler", settings, is_search=False))


def candidates(controller: Controller) -> list[Any]:
    if not (controller.state.searched and store.network()):
        return []
    table = geopackage.open_table(store.file_of(store.network()[0]), "candidates")
    return list(table.getFeatures()) if table.isValid() else []


def _design(
    controller: Controller, system: str, settings: dict[str, Any], *, is_search: bool
) -> Steps:
    state, path = controller.state, controller.results_file()
    values, made_with = inputs.of_settings(controller, settings), as_made(controller)
    geopackage.tables(path)  # refuses a wrong file before the long work
    names = (*_DERIVED, "OUTPUT_RATE", "OUTPUT_CANDIDATES")
    outputs = {**NETWORK_OUTPUTS, **dict.fromkeys(names, TEMPORARY)}
    results = yield algorithm(DESIGNERS[system]), {**values, **outputs}
    if not replace_design(controller, path, system, results):
        return
    if is_search:
        state.made_with = made_with
        state.searched = settings if "OUTPUT_CANDIDATES" in results else {}
        if state.searched:
            geopackage.write_table(path, "candidates", results["OUTPUT_CANDIDATES"])
    conclude(controller, results)
    controller.designed.emit()


def as_made(controller: Controller) -> dict[str, Any]:
    """All that decides a design, to tell later whether any of it has changed."""
    state = controller.state
    return {**controller.settings(), "system": state.system, "chosen": list(state.chosen)}


def use_table_network(controller: Controller, results: Results) -> None:
    """Make the output of `tablenetwork` the design, and solve it."""
    if controller.refusal:
        raise IrrigationError(controller.refusal)
    if replace_design(controller, controller.results_file(), "table", results):
        state = controller.state
        state.searched, state.made_with, state.figures, state.rules = {}, {}, {}, []
        controller.mark_stale()
        controller.designed.emit()
        update(controller)


def update(controller: Controller) -> None:
    controller.runner.start(updating(controller))


def updating(controller: Controller) -> Steps:
    """Solve the network as it is drawn."""
    state, edits, values = controller.state, controller.edit_count, inputs.of_network(controller)
    maps = dict.fromkeys(() if state.designed == "table" else _DERIVED, TEMPORARY)
    results = yield queries.query(queries.Appraisal), {**values, **NETWORK_OUTPUTS, **maps}
    solved = {**values, "NODES": results["OUTPUT_NODES"], "PIPES": results["OUTPUT_PIPES"]}
    solved.pop("DEM", None)  # the solved layers carry the heights
    if state.designed == "drip":
        results = {**(yield algorithm("dripuniformity"), solved), **results}
    elif state.designed == "sprinkler":
        rated = yield algorithm("uniformity"), {**solved, "OUTPUT_RATE": TEMPORARY}
        results = {**rated, **results}
    if edits != controller.edit_count or not store.network():
        controller.update_soon()
        return  # these results are of an older drawing, so it stays marked as stale
    if state.designed != "table":
        controller.runner.warnings += _what_is_lacking(values, state.made_with)
    write_back(controller, results)
    show_maps(results)
    conclude(controller, results)


def freshened(controller: Controller) -> Steps:
    """For a job that must not pass old figures on."""
    store.require_network()
    if controller.state.stale:
        yield from updating(controller)
    if controller.state.stale:
        raise IrrigationError(tr("The design was edited meanwhile. Try again."))


def size_again(controller: Controller) -> None:
    controller.runner.start(_size_again(controller))


def _size_again(controller: Controller) -> Steps:
    edits, values = controller.edit_count, inputs.of_network(controller)
    _restate_head(values["NODES"], controller.state.site)
    controller.runner.hint = _what_sizing_keeps()
    sized = yield algorithm("sizepipes"), {**values, **NETWORK_OUTPUTS}
    controller.runner.hint = ""
    if edits != controller.edit_count or not store.network():
        raise IrrigationError(tr("The design was edited meanwhile. Try again."))
    nodes, pipes = store.network()
    with controller.history.step(tr("Size again"), [nodes, pipes]):
        refresh.apply_sizes(nodes, sized["OUTPUT_NODES"], NODE_FIELDS)
        refresh.apply_sizes(pipes, sized["OUTPUT_PIPES"], PIPE_FIELDS)
    controller.runner.warnings = _pump_note()  # the update gives the others that still hold
    yield from updating(controller)


def _pump_note() -> list[str]:
    note = tr("Size again keeps the pump. Design may find one that suits the edits better.")
    return [note] * any(store.network()[0].getFeatures("\"kind\" = 'pump'"))


def _what_sizing_keeps() -> str:
    pinned = [each["pipe_id"] for each in store.network()[1].getFeatures('"fixed"')]
    note = tr("Pinned pipes keep their size, and may be in the way: {0}.", some(pinned))
    return " ".join([note] * bool(pinned) + _pump_note())


def _restate_head(nodes: Any, site: Mapping[str, Any]) -> None:
    """A tank's head is the panel's; so one that was left empty is chosen anew."""
    tanks = list(nodes.getFeatures("\"kind\" = 'tank'"))
    if len(tanks) == 1 and site.get("SOURCE_KIND") == "tank":
        head = {nodes.fields().lookupField("head_m"): site.get("SOURCE_HEAD")}
        nodes.dataProvider().changeAttributeValues({tanks[0].id(): head})


def _what_is_lacking(values: Mapping[str, Any], made_with: Mapping[str, Any]) -> list[str]:
    warnings = []
    if "DEM" not in values and ("DEM" in made_with or not made_with):
        warnings.append(
            tr("No DEM is chosen, so nodes that were moved or added keep their old levels.")
        )
    if "PARCELS" not in values and not inputs.carries_its_fields():
        warnings.append(
            tr("No fields are chosen, so the area that the emitters enclose is judged.")
        )
    return warnings
