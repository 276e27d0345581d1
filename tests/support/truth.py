"""Whether the answer to a job is true: judged from its inputs and by plain arithmetic.

Nothing here asks the designer why. Too much head is no excuse, as a regulator mends it.
"""

import math
import re
from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree
from shapely.affinity import rotate
from shapely.geometry import LineString, MultiPoint, Point

from irrigation_designer.engine import IrrigationError
from support.layouts import assert_buildable
from support.networks import Sketch

_DEVICES = 14.0  # [m] in a dirty filter, the other headworks, a valve and a preset regulator
_FRICTION = 2.0  # [m] that even generous pipes lose, and the valves' steps
_WHOLE_LATERALS = 0.8  # of a limit, that zones made of whole laterals are sure to reach
_STARVED = {"variation", "range", "suction", "regulation", "uniformity", "cycle", "pump", "flow"}


def assert_true_answer(job):
    """Returns the design, or None for a refusal."""
    try:
        design = job.design()
    except IrrigationError as error:
        assert _is_true_refusal(job, str(error)), str(error)
        return None
    assert_buildable(design.network, job.parcels)
    assert Sketch.of(design.network).network().is_tree(), "its layers read as another network"
    _assert_sound(design)
    _assert_covered(job, design)
    _assert_verdict_follows_the_figures(job, design)
    _assert_failures_have_a_cause(job, design)
    _assert_advised_head_does(job, design)
    return design


def _is_true_refusal(job, message):
    if message.startswith("MAX_FLOW"):
        return job.options["max_flow"] < 1.1 * _emitter_flow(job)
    return "too narrow" in message and not any(_has_room(job, each) for each in job.parcels)


def _emitter_flow(job):
    """[m³/h]"""
    model = job.emitter
    pressure = min(job.pressure, model.regulated_above)
    return 3600 * model.coefficient * pressure**model.exponent


def _has_room(job, parcel):
    """For a sprinkler 1.5 m from the fence; or for 5 m of dripline within the headland."""
    if not job.is_drip:
        return not parcel.buffer(-1.5).is_empty
    inner = parcel.buffer(-1.3)
    if inner.is_empty:
        return False
    middle = inner.representative_point()
    line = LineString([(middle.x - 2.5, middle.y), (middle.x + 2.5, middle.y)])
    turns = [90 - job.options["row_azimuth"]] if "row_azimuth" in job.options else range(0, 180, 5)
    return any(inner.contains(rotate(line, turn)) for turn in turns)


def _assert_sound(design):
    network, detail = design.network, design.solution.detail
    for ids in (network.node_ids, network.pipe_ids):
        assert len(set(ids)) == len(ids) and all(ids)
    assert np.isfinite(detail.pressure).all()
    assert (network.pipes.diameter > 0).all() and 0 < design.cost < math.inf
    nodes, pipes = detail.network.nodes, detail.network.pipes
    turns = np.zeros(len(nodes), int)
    for run in detail.runs:
        arriving = np.bincount(pipes.end[run.pipes], run.flow, len(nodes))
        arriving -= np.bincount(pipes.start[run.pipes], run.flow, len(nodes))
        drawn = np.where(nodes.is_source[run.nodes], -run.discharge, run.discharge)
        assert np.abs(arriving[run.nodes] - drawn).max() < 1e-4 * run.inlet_flow + 1e-9
        turns[run.nodes[run.running]] += 1
    assert (turns[nodes.is_emitter] == 1).all()


def _emitters(design):
    nodes = design.solution.detail.network.nodes
    return nodes.xy[nodes.is_emitter]


def _assert_covered(job, design):
    """No parcel with room is left dry, and the grid has no hole away from the fence."""
    emitters, layout = _emitters(design), design.settings.layout
    grid = layout.drip_grid() if job.is_drip else layout.grid(job.catalog)
    step = max(grid.along, grid.between)
    for parcel in job.parcels:
        assert not _has_room(job, parcel) or parcel.intersects(MultiPoint(emitters))
        core = parcel.buffer(-step - 2)
        if not core.is_empty:
            west, south, east, north = core.bounds
            x, y = np.meshgrid(np.arange(west, east, step / 2), np.arange(south, north, step / 2))
            points = np.c_[x.ravel(), y.ravel()]
            far = points[cKDTree(emitters).query(points)[0] > step + 1]
            assert not any(core.contains(Point(each)) for each in far), "a hole in the grid"


def _assert_verdict_follows_the_figures(job, design):
    failed = [rule for rule in design.rules if rule.failed]
    assert design.rules_met == (not failed and not design.failures)
    assert sum(each.startswith("Rule not met") for each in design.warnings) == len(failed)
    detail, model = design.solution.detail, job.emitter
    pressure = detail.pressure[detail.network.nodes.is_emitter]
    within = model.lowest_pressure - 0.002 <= pressure.min()
    within &= pressure.max() <= model.highest_pressure + 0.002
    assert within == ("range" not in {rule.id for rule in failed})
    if design.rules_met:
        assert design.figures["PRESSURE_VARIATION"] <= 20.002
        assert design.figures["INLET_FLOW"] <= job.options.get("max_flow", math.inf) + 0.002
        pipes = detail.network.pipes
        assert (np.abs(detail.flow) / (np.pi / 4 * pipes.diameter**2)).max() <= 2.002
        assert (detail.highest_pressure[pipes.end] <= pipes.rating + 0.002).all()


def _assert_failures_have_a_cause(job, design):
    failed = {rule.id for rule in design.rules if rule.failed}
    excused = set()
    if _lacks_head(job, design):
        excused |= _STARVED
    else:
        assert not design.failures, design.failures
    if _is_all_edge(job) or _has_no_water_for_edges(job, design):
        excused.add("uniformity")
    if _lacks_flow(job, design):
        excused.add("cycle")
    if _pump_is_too_large(job, design):
        excused.add("pump")
    if _is_too_steep_for_tape(job, design):
        excused |= {"variation", "range", "rating", "regulation"}
    if _regulates_a_trickle(job, design):
        excused.add("regulation")
    assert failed <= excused, [each for each in design.warnings if each.startswith("Rule")]
    for each in design.warnings:
        assert "regulators' to auto" not in each, each


def _assert_advised_head_does(job, design):
    advised = re.search(r"A head of ([\d.]+) m at the source would do", " ".join(design.failures))
    if advised and "source_kind" not in job.options:
        head = float(advised[1])
        assert head > job.options["source_head"]
        again = replace(job, options={**job.options, "source_head": head}).design()
        assert not again.failures, (head, again.failures)


def _needed_head(job, design):
    """[m] at the source, at most: the highest ground under any pipe, and the emitter's pressure."""
    model, paths = job.emitter, design.network.pipes.paths
    heights = job.terrain.sample(np.r_[[job.source], paths.vertices[:, :2]])
    rise = float(heights.max() - heights[0])
    return rise + model.riser + job.pressure + _FRICTION + _DEVICES * job.has_devices


def _source_flow(job, design):
    """[m³/h] that the source is sure to give at that head."""
    options, need = job.options, _needed_head(job, design)
    if "source_model" not in options:
        return math.inf if options.get("source_head", math.inf) >= need else 0.0
    if options["source_kind"] == "hydrant":
        entry = job.catalog.hydrants["Own"].entry
        spare = max(options["source_head"] - need, 0.0)
        return min(entry["xi"] * math.sqrt(spare), entry["max_flow_m3h"])
    flows, heads = np.transpose(job.catalog.pumps["Own"].entry["points"])
    return float(np.interp(-need - options["water_level"], -heads, flows, left=0.0))


def _lacks_head(job, design):
    """Even for the least zone: one sprinkler, or a short dripline."""
    return _source_flow(job, design) < (0.2 if job.is_drip else 1.2 * _emitter_flow(job))


def _lacks_flow(job, design):
    """So many zones as the source makes needful take more than 18 h to give 7 mm."""
    limit = _flow_limit(job, design)
    scales = np.nan_to_num(design.network.nodes.flow_scale[design.network.nodes.is_emitter], nan=1)
    total = _emitter_flow(job) * (len(_emitters(design)) if job.is_drip else scales.sum())
    usable = _WHOLE_LATERALS * limit
    if not job.is_drip:
        usable = min(usable, max(limit - _emitter_flow(job), _emitter_flow(job)))
    zones = max(math.ceil(total / max(usable, 1e-3)), 1)
    return zones * 0.007 * sum(each.area for each in job.parcels) / total > 0.95 * 18


def _pump_is_too_large(job, design):
    """A named one, whose least flow is more than the field or MAX_FLOW would take."""
    if job.options.get("source_kind") != "pump" or "source_model" not in job.options:
        return False
    least = 3600 * job.catalog.pumps["Own"].working_range[0]
    total = sum(3600 * run.inlet_flow for run in design.solution.runs)
    usable = np.clip(_WHOLE_LATERALS * _flow_limit(job, design), 1e-3, total)
    zones = math.ceil(total / usable)
    # Zones of whole sprinklers cannot all be equal.
    return total / zones - _emitter_flow(job) * (zones > 1) < 1.1 * least


def _is_too_steep_for_tape(job, design):
    """Within 12 m, the least that is laid, the ground uses up most of the 20 % that is allowed."""
    if not job.is_drip or math.isfinite(job.emitter.regulated_above):
        return False
    pipes = design.network.pipes
    falls = [
        np.ptp(pipes.paths[row][:, 2]) / pipes.length[row] * 12
        for row in np.flatnonzero(pipes.is_dripline)
    ]
    return max(falls) > 0.15 * job.pressure


def _regulates_a_trickle(job, design):
    """A network has no valve to set, so a scrap of tape on a slope needs a regulator of its own."""
    if job.is_system or not job.is_drip or math.isfinite(job.emitter.regulated_above):
        return False
    least = min(each.least_flow for each in job.catalog.regulators.values())
    flows = design.solution.flow[design.network.pipes.regulator > 0]
    # With too little head across any regulator, the rule would give that figure instead.
    (rule,) = [each for each in design.rules if each.id == "regulation"] or [None]
    return rule is not None and rule.limit == least and bool((flows < least).any())


def _has_no_water_for_edges(job, design):
    """A part circle hangs on a lateral, so the source must feed a second sprinkler and more."""
    is_edged = job.options.get("edges") == "part-circle"
    return is_edged and _flow_limit(job, design) < 2.5 * _emitter_flow(job)


def _flow_limit(job, design):
    return min(_source_flow(job, design), job.options.get("max_flow", math.inf))


def _is_all_edge(job):
    """A parcel has no room for a dripline; or much of it lies within a throw of its fence."""
    if job.is_drip:
        return not all(_has_room(job, each) for each in job.parcels)
    throw = job.emitter.profile.throw(job.pressure)
    share = 0.3 if job.options["edges"] == "part-circle" else 0.7
    return any(each.buffer(-throw).area < share * each.area for each in job.parcels)
