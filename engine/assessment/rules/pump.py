"""Every zone lies on the pump's curve, within its working range and its suction."""

from __future__ import annotations

from ...hydraulics.suction import pumping_depth, suction_limit
from ...language import later, tr
from ...network import NO_ZONE
from ...reader_units import in_units
from .rule import RESTING, Criterion, Evidence, Rule

_MOST = Criterion("pump", later("Flow against the pump's greatest"), "flow")
_LEAST = Criterion("pump", later("Flow against the pump's least"), "flow", "≥")
_SUCTION = Criterion("pump", later("Suction lift of the pump"), "pressure")


def check(evidence: Evidence) -> list[Rule]:
    """At the duty nearest to either end. With ideal devices, the range is the whole curve."""
    network = evidence.solution.network
    found = []
    for run in evidence.solution.runs:
        for duty in run.duties:
            # A booster on another zone's branch, or a second pump behind its check valve, rests.
            if duty.pump is None or duty.flow < RESTING < run.inlet_flow:
                continue
            least, most = duty.pump.working_range if network.outfit else (0.0, duty.pump.runout)
            where = duty.name + ("" if run.zone == NO_ZONE else tr(" in zone {0}", run.zone))
            xy = network.nodes.xy[duty.node]
            if duty.is_source and duty.pump.type == "surface":
                depth = pumping_depth(network, duty.node, duty.flow)
                limit = suction_limit(network.nodes.elevation[duty.node], duty.pump)
                advice = tr(
                    "At this altitude a pump on the ground can draw water up {0:.1f} m at most. "
                    "Lower the pump, or use a submersible.",
                    in_units(max(limit, 0.0), "length"),
                )
                if depth > limit:  # no flow is right while it draws none
                    return [_SUCTION.judged(depth, limit, where, xy, advice)]
            advice = tr(
                "The pump is too small for that flow. Choose a larger 'Pump or hydrant model', or "
                "give a lower 'Greatest flow', which makes smaller zones."
            )
            found.append((1 - duty.flow / most, _MOST.judged(duty.flow, most, where, xy, advice)))
            advice = tr(
                "The pump works too near its shut-off, where it heats and wears. Choose another "
                "'Pump or hydrant model', or leave that empty to have one chosen."
            )
            if least:
                rule = _LEAST.judged(duty.flow, least, where, xy, advice)
                found.append((duty.flow / least - 1, rule))
    return [min(found, key=lambda each: each[0])[1]] if found else []
