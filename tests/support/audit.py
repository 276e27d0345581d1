"""What an engineer would check on a design with real devices, from its network and EPANET."""

import tempfile
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

from irrigation_designer import engine
from irrigation_designer.engine.assessment.devices import list_devices
from support import oracle, practice

PRESETS = 0.70307 * np.array([6, 10, 15, 20, 25, 30, 35, 40, 50, 60])


def devices_of(design, kind):
    return [each for each in list_devices(design.solution) if each.kind == kind]


def gap_to_exported(design):
    """[m]: the most that a running emitter's pressure differs in EPANET's run of our own file."""
    solution, gaps = design.solution, []
    with tempfile.TemporaryDirectory() as folder:
        for number, run in enumerate(solution.runs):
            path = Path(folder) / "zone.inp"
            engine.write_epanet(design.network, path, zone=run.zone)
            gaps.append(oracle.largest_gap(solution, oracle.solve_file(path)[0], number))
    return max(gaps)


def proud_summits(network, rise=1.0):
    """Points of the main from which it falls by so much every way before it climbs higher."""
    graph, heights = nx.Graph(), {}
    for row in np.flatnonzero(network.pipes.valve < 0):
        points = [tuple(each) for each in network.pipes.paths[row].round(3).tolist()]
        nx.add_path(graph, [each[:2] for each in points])
        heights.update({each[:2]: each[2] for each in points})
    found = []
    for point, top in heights.items():
        if any(heights[other] > top for other in graph[point]):
            continue
        near = graph.subgraph(each for each in graph if heights[each] > top - rise)
        hill = nx.node_connected_component(near, point)
        if len(hill) < len(graph) and max(hill, key=lambda each: (heights[each], each)) == point:
            found.append(point)
    return np.reshape(found, (-1, 2))


def shut_off_pressures(design):
    """[m] in each main with all valves shut: the pump's shut-off, or the relief valve's setting."""
    network = design.network
    nodes, pipes = network.nodes, network.pipes
    pump = network.catalog.pumps[nodes.model[0]]
    at_source = [nodes.head[0] + float(pump.head(0.0))]
    at_source += [
        each.setting
        for each in devices_of(design, "relief-valve")
        if np.hypot(*(each.xy - nodes.xy[0])) < 2
    ]
    head = np.full(len(nodes), nodes.elevation[0] + min(at_source))
    pressures = np.zeros(len(pipes))
    graph = nx.DiGraph(
        (a, b, {"row": row}) for row, (a, b) in enumerate(zip(pipes.start, pipes.end))
    )
    for start, end in nx.bfs_edges(graph, 0):
        row = graph[start][end]["row"]
        head[end] = np.fmin(head[start], nodes.elevation[start] + pipes.regulator[row])
        pressures[row] = head[end] - pipes.paths[row][:, 2].min()
    return pressures


def assert_complete(design):
    """Of a design with a pump."""
    network, pipes = design.network, design.network.pipes
    vents = np.array([each.xy for each in devices_of(design, "air-valve")])
    for summit in proud_summits(network):
        assert np.hypot(*(vents - summit).T).min() <= 15, summit
    valves = devices_of(design, "zone-valve")
    assert sorted(each.pipe for each in valves) == sorted(practice.valve_pipes(network))
    assert all(0 < each.loss < 5.5 for each in valves)
    for run in design.solution.runs:
        ends = np.c_[pipes.start, pipes.end][run.pipes]
        heads = np.c_[run.inlet_head, run.inlet_head - run.loss]
        working = (heads - network.nodes.elevation[ends]).max(axis=1)
        share = np.where(pipes.is_dripline, 1.0, 0.72)[run.pipes]
        assert (working <= share * pipes.rating[run.pipes] + 0.01).all()
    assert (shut_off_pressures(design) <= pipes.rating + 0.01).all()
    for each in devices_of(design, "regulator"):
        assert np.abs(each.setting - PRESETS).min() < 0.01 or "pilot" in each.product
    assert sum(item.cost for item in design.materials) == pytest.approx(design.cost)
    listed = {item.name for item in design.materials}
    assert {each.product for each in list_devices(design.solution)} <= listed
