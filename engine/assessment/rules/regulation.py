"""Every regulator has the differential and the flow that it needs."""

from __future__ import annotations

import numpy as np

from ...arrays import Array
from ...catalog.choosing import choose_zone_valves
from ...errors import place
from ...hydraulics import Solution
from ...language import later, tr
from ...network import NO_ZONE
from ...network.valves import find_valves
from ..devices.regulator import find_regulators
from .rule import RESTING, Criterion, Evidence, Rule

_DIFFERENTIAL = Criterion("regulation", later("Pressure across a regulator"), "pressure", "≥")
_LEAST_FLOW = Criterion("regulation", later("Flow through a regulator"), "flow", "≥")
_ADVICE = later(
    "It cannot hold its setting, so its emitters get too little. Raise 'Head at the source' or "
    "choose a stronger pump, or lower 'Design pressure'."
)


def check(evidence: Evidence) -> list[Rule]:
    """The solver's regulators are ideal, so their pressures are true only while this holds.

    None has too much flow, since each is chosen for its own.
    """
    solution = evidence.solution
    network = solution.network
    pipes = network.pipes
    if network.outfit is None:
        return _starved_valves(solution)
    inline = find_regulators(solution)
    valves = find_valves(network)
    piloted = pipes.regulator[valves.pipes] > 0
    rows = valves.pipes[piloted]
    bodies = choose_zone_valves(network.catalog, pipes.device_flow[rows])
    drops = np.r_[solution.regulator_drop[rows], inline.drops]
    needs = np.r_[bodies.least_drop(solution.flow[rows]), inline.products.least_drop(inline.flows)]
    least = np.r_[bodies.least_flow, inline.products.least_flow]
    if not np.isfinite(drops).any():
        return []
    places = network.nodes.xy[np.r_[valves.nodes[piloted], inline.nodes]]
    names = [*(tr("valve {0}", each) for each in valves.numbers[piloted]), *inline.products.names]
    worst = int(np.nanargmin(drops - needs))
    where = tr("{0}, at {1}", names[worst], place(places[worst]))
    rule = _DIFFERENTIAL.judged(drops[worst], needs[worst], where, places[worst], tr(_ADVICE))
    smallest = _smallest_flows(solution)
    flows = np.r_[smallest[rows], np.where(inline.pipes < 0, inline.flows, smallest[inline.pipes])]
    starved = np.flatnonzero((flows < least) & np.isfinite(drops))
    if rule.failed or not starved.size:
        return [rule]
    worst = int(starved[np.argmin(flows[starved] / least[starved])])
    advice = tr(
        "Add a regulator of that setting for so small a flow to the catalogue, or choose a "
        "'Design pressure' at which presets are sold."
    )
    where = tr("{0}, at {1}", names[worst], place(places[worst]))
    return [_LEAST_FLOW.judged(flows[worst], least[worst], where, places[worst], advice)]


def _smallest_flows(solution: Solution) -> Array:
    """[m³/s] in each pipe, over the zones that it feeds; NaN if it feeds none."""
    flows = np.full(len(solution.network.pipes), np.nan)
    for run in solution.runs:
        feeds = run.flow > RESTING
        flows[run.pipes[feeds]] = np.fmin(flows[run.pipes[feeds]], run.flow[feeds])
    return flows


def _starved_valves(solution: Solution) -> list[Rule]:
    """Ideal valves need no differential, so the rule shows only where one misses its setting."""
    network = solution.network
    valves = find_valves(network)
    is_block = network.pipes.valve[valves.pipes] != NO_ZONE
    drops = np.where(is_block, np.nan_to_num(solution.regulator_drop[valves.pipes]), 0.0)
    if not drops.size:
        return []
    worst = np.argmin(drops)
    xy = network.nodes.xy[valves.nodes[worst]]
    where = tr("{0}, at {1}", tr("valve {0}", valves.numbers[worst]), place(xy))
    rule = _DIFFERENTIAL.judged(drops[worst], 0.0, where, xy, tr(_ADVICE))
    return [rule] if rule.failed else []
