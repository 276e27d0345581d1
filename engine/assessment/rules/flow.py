"""No zone draws more than the source gives."""

from __future__ import annotations

import numpy as np

from ...hydraulics import Solution
from ...hydraulics.emitters import EmitterLaw
from ...hydraulics.solution import Run
from ...language import later, tr
from ...network import NO_ZONE, Kind, Network
from ...units import CUBIC_METRE_PER_HOUR
from .rule import Criterion, Evidence, Rule

_FLOW = Criterion("flow", later("Flow from the source"), "flow")
_THROTTLED = 0.999  # of a limiter's flow, from which it is holding the water back


def check(evidence: Evidence) -> list[Rule]:
    """Against the lesser of MAX_FLOW and what the pumps and hydrants can pass."""
    solution = evidence.solution.detail
    capacity = source_capacity(solution.network)
    limit = flow_limit(evidence)
    if np.isinf(limit):
        advice = tr("Give 'Greatest flow' to have it checked.")
        return [_FLOW.unchecked(evidence, advice, figure=solution.largest_run.inlet_flow)]
    flows = [_asked_flow(solution, run, capacity) for run in solution.runs]
    zone = solution.runs[np.argmax(flows)].zone
    where = tr("the whole system") if zone == NO_ZONE else tr("zone {0}", zone)
    if limit < capacity:
        advice = tr(
            "Set 'Pressure regulators' to auto or lower 'Head at the source', so that emitters "
            "keep to their design pressure; or split that zone."
        )
    else:
        advice = tr(
            "Give a lower 'Greatest flow', which makes smaller zones, or choose a larger 'Pump or "
            "hydrant model'."
        )
    return [_FLOW.judged(max(flows), limit, where, evidence.source, advice)]


def flow_limit(evidence: Evidence) -> float:
    """[m³/s] that a zone may draw; infinity if nothing says."""
    allowed = (evidence.limits.max_flow or np.inf) * CUBIC_METRE_PER_HOUR
    return min(allowed, source_capacity(evidence.solution.network))


def source_capacity(network: Network) -> float:
    """[m³/s] of the pumps at runout and of the hydrants' limiters. A tank has no limit."""
    nodes = network.nodes
    capacity = 0.0
    for kind, model in zip(nodes.kind[nodes.is_source], nodes.model[nodes.is_source]):
        if kind == Kind.PUMP:
            capacity += network.catalog.pumps[model].runout
        elif kind == Kind.HYDRANT and model:
            capacity += network.catalog.hydrants[model].flow_limit
        else:
            return np.inf
    return capacity


def _asked_flow(solution: Solution, run: Run, capacity: float) -> float:
    """A limiter hides a zone that is too large, so there the emitters' nominal flow counts."""
    if run.inlet_flow < _THROTTLED * capacity:
        return run.inlet_flow
    nodes = solution.network.nodes
    running = run.nodes[run.running]
    emitters = running[nodes.is_emitter[running]]
    nominal = EmitterLaw.of(nodes, emitters).discharge(nodes.nominal_pressure[emitters])
    return max(run.inlet_flow, float(np.nansum(nominal) + np.nansum(nodes.demand[running])))
