"""EPANET as the judge. Its input is written here from layer rows, not by the engine's writer."""

import tempfile
import warnings
from collections import defaultdict
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
from epanet import toolkit

from irrigation_designer.engine.formats import layers
from irrigation_designer.engine.network import State

from .networks import rows_of

WATER_AT_20 = 1.004e-6 / (1.1e-5 * 0.3048**2)  # relative to EPANET's viscosity


@contextmanager
def opened(path):
    project = toolkit.createproject()
    with tempfile.TemporaryDirectory() as folder:
        try:
            toolkit.open(project, str(path), f"{folder}/report", "")
            yield project
        finally:
            toolkit.deleteproject(project)


def run(project):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # negative pressures are wanted
        toolkit.openH(project)
        toolkit.initH(project, 0)
        toolkit.runH(project)


def solve_file(path, accuracy=1e-8, must_converge=False):
    """At time zero and by name: head minus elevation [m], and link flows in the file's unit."""
    with opened(path) as project:
        toolkit.setoption(project, toolkit.ACCURACY, accuracy)
        toolkit.setoption(project, toolkit.TRIALS, 2000)
        run(project)
        if must_converge and toolkit.getstatistic(project, toolkit.ITERATIONS) > 2000:
            raise ArithmeticError("it does not converge")
        metres = 0.3048 if toolkit.getflowunits(project) < toolkit.LPS else 1.0
        pressure = {
            toolkit.getnodeid(project, node): metres
            * (
                toolkit.getnodevalue(project, node, toolkit.HEAD)
                - toolkit.getnodevalue(project, node, toolkit.ELEVATION)
            )
            for node in range(1, toolkit.getcount(project, toolkit.NODECOUNT) + 1)
        }
        flow = {
            toolkit.getlinkid(project, link): toolkit.getlinkvalue(project, link, toolkit.FLOW)
            for link in range(1, toolkit.getcount(project, toolkit.LINKCOUNT) + 1)
        }
        toolkit.closeH(project)
    return pressure, flow


def converged_pressures(path):
    """At the finest accuracy that EPANET reaches, since rounding bars some networks from 1e-8."""
    for accuracy in (1e-8, 1e-6, 1e-5, 1e-4):
        with suppress(Exception):  # the toolkit raises nothing narrower
            return solve_file(path, accuracy, must_converge=True)[0]
    return solve_file(path, 1e-3, must_converge=True)[0]


def solve_rows(nodes, pipes, catalog=None, zone=None, darcy=False, viscosity=WATER_AT_20):
    """Pressures by node and flows [m³/h] by pipe while one zone runs."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "oracle.inp"
        text = _text(nodes, pipes, catalog or {}, zone, darcy, viscosity)
        # EPANET converges less often with backflow barred, so it is barred only when it occurs.
        for option in ("", "BACKFLOW ALLOWED NO\n"):
            path.write_text(text + option, "utf-8")
            pressure, flow = solve_file(path)
            if all(pressure[node["node_id"]] >= 0 for node in nodes if node.get("emit_k")):
                break
        return pressure, flow


def solve_layers(solution, zone=None, **options):
    """The same for the layers that a solved network is written as."""
    network = solution.network
    nodes, pipes = layers.node_table(network, solution), layers.pipe_table(network, solution)
    return solve_rows(rows_of(nodes), rows_of(pipes), zone=zone, **options)


def largest_gap(solution, pressures, run=0):
    """Between EPANET and one run of a solution [m].

    Left out are the sources, and still water behind a one-way device, which has no one pressure.
    """
    run, nodes, pipes = solution.runs[run], solution.network.nodes, solution.network.pipes
    compared = ~nodes.is_source[run.nodes]
    if ((pipes.regulator > 0) | (pipes.state == State.CHECK) | (pipes.booster != "")).any():
        moving = run.pipes[np.abs(run.flow) > 1e-9]
        compared &= np.isin(run.nodes, np.r_[pipes.start[moving], pipes.end[moving]])
    theirs = np.array([pressures[name] for name in nodes.ids[run.nodes]])
    return np.abs(run.pressure - theirs)[compared].max(initial=0)


def _text(nodes, pipes, catalog, zone, darcy, viscosity):
    lines, exponent, inlet, level = defaultdict(list), 0.5, {}, {}
    models = {entry["name"]: entry for section in catalog.values() for entry in section}

    def add(section, *words):
        lines[section].append(" ".join(map(str, words)))

    def junction(name, level, demand=0):
        add("JUNCTIONS", name, level, demand)
        return name

    def stub(start, end, loss=0):
        add("PIPES", f"{end}_s", start, end, 0.01, 300, 0.0015 if darcy else 150, loss)

    def pump(start, end, entry):
        runout = (-entry["c"] / entry["a"]) ** 0.5
        for flow in (0, runout / 2, 0.9 * runout):
            add("CURVES", f"{end}_c", flow, entry["c"] + entry["a"] * flow**2)
        add("PUMPS", f"{end}_p", start, end, "HEAD", f"{end}_c")

    for node in nodes:
        name, kind, ground = node["node_id"], node["kind"], node["elev_m"]
        inlet[name], level[name] = name, ground
        runs = node.get("zone") in (None, zone)
        if kind in ("tank", "pump", "hydrant"):
            add("RESERVOIRS", f"{name}_r", ground + node["head_m"])
            junction(name, ground)
            entry = models.get(node.get("model"))
            if kind == "pump":
                pump(f"{name}_r", name, entry)
            elif kind == "hydrant" and entry:
                # EPANET's local loss is 0.02517·K·Q²/d⁴ in feet and seconds.
                per_unit = 0.02517 * (entry["xi"] / 3600 / 0.3048**3) ** 2 / (0.3 / 0.3048) ** 4
                stub(f"{name}_r", junction(f"{name}_b", ground), 1 / (0.3048 * per_unit))
                limit = entry.get("max_flow_m3h", 1e6)
                add("VALVES", f"{name}_f", f"{name}_b", name, 300, "FCV", limit, 0)
            else:
                stub(f"{name}_r", name)
            continue
        nozzle = ground + (node.get("riser_m") or 0)
        junction(name, nozzle, (node.get("demand_m3h") or 0) * runs)
        if node.get("emit_k") and runs:
            add("EMITTERS", name, node["emit_k"] * (node.get("flow_scale") or 1))
            exponent = node["emit_x"]
        if node.get("regul_m"):
            inlet[name] = junction(f"{name}_i", nozzle)
            add("VALVES", f"{name}_v", inlet[name], name, 300, "PRV", node["regul_m"], 0)
    for pipe in pipes:
        name, start, ground = pipe["pipe_id"], inlet[pipe["from_node"]], level[pipe["from_node"]]
        if pipe.get("booster"):
            pump(start, start := junction(f"{name}_a", ground), models[pipe["booster"]])
        if pipe.get("regul_m"):
            before, start = start, junction(f"{name}_d", ground)
            add("VALVES", f"{name}_v", before, start, 300, "PRV", pipe["regul_m"], 0)
        state = {"closed": "Closed", "check": "CV"}.get(pipe.get("state"), "Open")
        wall = pipe["rough_mm"] if darcy else pipe["hw_c"]
        figures = pipe["length_m"], pipe["diam_mm"], wall, pipe.get("minor_k") or 0
        add("PIPES", name, start, inlet[pipe["to_node"]], *figures, state)
    lines["OPTIONS"] = [
        "UNITS CMH",
        f"HEADLOSS {'D-W' if darcy else 'H-W'}",
        f"VISCOSITY {viscosity}",
        f"EMITTER EXPONENT {exponent}",
        "HEADERROR 0.0001",
    ]
    order = ["JUNCTIONS", "RESERVOIRS", "PIPES", "CURVES", "PUMPS", "VALVES", "EMITTERS", "OPTIONS"]
    return "".join(f"[{name}]\n" + "\n".join(lines[name]) + "\n" for name in order)
