"""Equipment with round limits, and the rules of a solution, each checked for its form."""

import math

from irrigation_designer.engine.assessment import Evidence, Limits, check_rules
from support.by_hand import FREE_HEADWORKS, Drawing, is_worded, outlet

# What each rule may measure, and the side of its limit on which it passes.
MEASURES = {
    "variation": {"percent ≤"},
    "range": {"pressure ≥", "pressure ≤"},
    "velocity": {"velocity ≤"},
    "rating": {"pressure ≤"},
    "suction": {"pressure ≥"},
    "surge": {"pressure ≤"},
    "regulation": {"pressure ≥", "flow ≥"},
    "flow": {"flow ≤"},
    "pump": {"flow ≤", "flow ≥", "pressure ≤"},
    "intake": {"rate ≤"},
    "uniformity": {"percent ≥"},
    "cycle": {"time ≤"},
}
NOZZLE = {"kind": "sprinkler", "emit_k": 0.2, "emit_x": 0.5}
RANGED = {"name": "Ranged", "k": 0.2, "x": 0.5, "nominal_m": 25, "min_m": 20, "max_m": 40}
PUMP = {"name": "P", "shutoff_m": 60, "factor": 0.15, "exponent": 2}  # runs out at 20 m³/h
TAPE = {"name": "Tape", "k_lph": 0.1, "x": 0.5, "nominal_m": 10, "diam_mm": 16, "rating_m": 30}
CATALOG = {
    "sprinklers": [
        RANGED,
        {**RANGED, "name": "Tolerant", "min_m": 5, "max_m": 90},
        {**RANGED, "name": "Compensating", "regulated_m": 24},
    ],
    "drippers": [TAPE],
    "pumps": [
        PUMP,
        {**PUMP, "name": "Limited", "min_flow_m3h": 6, "max_flow_m3h": 16},
        {**PUMP, "name": "Surface", "type": "surface", "npsh_m": 2},
        {**PUMP, "name": "Submersible", "type": "submersible"},
    ],
    "hydrants": [{"name": "H", "xi": 100, "max_flow_m3h": 6}],
    "devices": FREE_HEADWORKS,
}


def drawing(head=40.0, **source):
    return Drawing(head, catalog=CATALOG, **source)


def model(name, **fields):
    return {"kind": "sprinkler", "model": name, **fields}


def in_zones(plan, *flows):
    """An outlet behind a valve for each flow [m³/h]."""
    fork = plan.lay(0, (10, 0))
    for zone, flow in enumerate(flows, 1):
        plan.lay(fork, (20, 10 * zone), end=outlet(flow), zone=zone)
    return plan


def rules(solution, name, known=None, **limits):
    """`known` holds the rest of the evidence."""
    found = check_rules(Evidence(solution, Limits(**limits), **(known or {})))
    for each in found:
        assert f"{each.quantity} {each.relation}" in MEASURES[each.id]
        assert all(map(is_worded, (each.name, each.where, each.advice)))
        assert all(map(math.isfinite, each.xy))
        assert each.failed == (each.passed is False)
    return [each for each in found if each.id == name]


def rule(solution, name, known=None, **limits):
    (found,) = rules(solution, name, known, **limits)
    return found


def outcome(found):
    return found.passed, found.figure, found.limit
