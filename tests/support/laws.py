"""Holds heads and flows against the laws themselves, for where EPANET does not converge."""

from collections import defaultdict

import numpy as np


def state_of(solution, number=0):
    """One run as pressures ahead of any regulator [m] and flows [m³/h], by name."""
    run, network = solution.runs[number], solution.network
    pressure = run.head - network.nodes.nozzle_level[run.nodes]
    return (
        dict(zip(network.nodes.ids[run.nodes], pressure)),
        dict(zip(network.pipes.ids[run.pipes], run.flow * 3600)),
    )


def worst_breach(sketch, pressure, flow, zone=None):
    """The largest error of any Hazen-Williams pipe [m], device [m] or node [m³/h], and its name."""
    models = {entry["name"]: entry for section in sketch.catalog.values() for entry in section}
    nodes = {node["node_id"]: node for node in sketch.nodes}
    pressure = {name: pressure.get(f"{name}_i", pressure[name]) for name in nodes}
    head = {n: pressure[n] + nodes[n]["elev_m"] + (nodes[n].get("riser_m") or 0) for n in nodes}
    inflow, errors = defaultdict(float), {}

    def lift(name, flow):
        pump = models[name]
        runout = (-pump["c"] / pump["a"]) ** 0.5
        return pump["c"] + pump["a"] * (flow**2 - max(flow - runout, 0) ** 2)

    def one_way(spare, flow):
        return max(spare, -flow, 0) if flow < 1e-4 else abs(spare)

    for pipe in sketch.pipes:
        if pipe.get("state") == "closed":
            continue
        name, start, end = pipe["pipe_id"], pipe["from_node"], pipe["to_node"]
        rate, bore = flow[name] / 3600, pipe["diam_mm"] / 1000
        inflow[start] -= flow[name]
        inflow[end] += flow[name]
        loss = 10.667 * pipe["length_m"] * (abs(rate) / pipe["hw_c"]) ** 1.852 / bore**4.871
        loss += (pipe.get("minor_k") or 0) * (rate / (np.pi / 4 * bore**2)) ** 2 / 19.62
        inlet = head[start] + (lift(pipe["booster"], flow[name]) if pipe.get("booster") else 0)
        inlet = min(inlet, nodes[start]["elev_m"] + (pipe.get("regul_m") or np.inf))
        spare = inlet - np.sign(rate) * loss - head[end]
        guarded = pipe.get("booster") or pipe.get("regul_m") or pipe.get("state") == "check"
        errors[name] = one_way(spare, flow[name]) if guarded else abs(spare)
    for name, node in nodes.items():
        given, entry = -inflow[name], models.get(node.get("model"), {})
        if node["kind"] == "tank":
            errors[name] = abs(node["head_m"] - pressure[name])
        elif node["kind"] == "pump":
            spare = node["head_m"] + lift(node["model"], given) - pressure[name]
            errors[name] = one_way(spare, given)
        elif node["kind"] == "hydrant":
            spare = node["head_m"] - (given / entry["xi"]) ** 2 - pressure[name]
            over = given - entry.get("max_flow_m3h", np.inf)
            errors[name] = max(-spare, over) if over > -1e-4 else one_way(spare, given)
        else:
            at_nozzle = min(max(pressure[name], 0), node.get("regul_m") or np.inf)
            runs, drawn = node.get("zone") in (None, zone), node.get("demand_m3h") or 0
            law = [
                (node.get("emit_k") or 0) * max(at_nozzle + slack, 0) ** node.get("emit_x", 1)
                for slack in (-1e-4, 1e-4)
            ]
            low, high = (runs * (drawn + each) for each in law)
            errors[name] = max(low - inflow[name], inflow[name] - high, 0)
    name = max(errors, key=errors.get)
    return errors[name], name
