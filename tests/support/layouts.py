"""What any layout must be for a contractor to trench it."""

import networkx as nx
import numpy as np
from scipy.spatial import cKDTree
from shapely.geometry import LineString, Point
from shapely.ops import unary_union
from shapely.prepared import prep

from irrigation_designer.engine.network import Role
from support import oracle


def assert_buildable(network, parcels, straight=True):
    nodes, pipes = network.nodes, network.pipes
    assert nx.is_tree(nx.MultiGraph(list(zip(pipes.start, pipes.end))))
    area = unary_union(parcels if isinstance(parcels, (list, tuple)) else [parcels]).buffer(1e-4)
    inside = prep(area)
    lines = [LineString(pipes.paths[row][:, :2]) for row in range(len(pipes))]
    for line, role in zip(lines, pipes.role):
        assert role == Role.SUPPLY or inside.contains(line), line.wkt
        if role == Role.LATERAL and straight:
            assert line.length < np.hypot(*np.subtract(line.coords[0], line.coords[-1])) + 1e-4
    assert all(inside.contains(Point(xy)) for xy in nodes.xy[nodes.is_emitter])
    # Pipes on top of each other would merge, and so lose length.
    assert abs(unary_union(lines).length - sum(line.length for line in lines)) < 0.01
    assert not cKDTree(nodes.xy).query_pairs(0.01)


def assert_confirmed_by_epanet(design, catalog=None):
    """Pressures agree, and EPANET's own pressures and flows meet the rules."""
    solution, network = design.solution, design.network
    for number, run in enumerate(solution.runs):
        pressure, flow = oracle.solve_layers(solution, run.zone, catalog=catalog)
        assert oracle.largest_gap(solution, pressure, number) < 0.01
        running = np.array([pressure[name] for name in network.nodes.ids[run.nodes[run.running]]])
        assert np.ptp(running) / running.mean() < 0.2005
        flows = np.array([flow[name] for name in network.pipe_ids]) / 3600
        assert (np.abs(flows) / (np.pi / 4 * network.pipes.diameter**2)).max() < 2.002


def gap_to_epanet(design):
    """[m]: the most that any pressure of any zone differs."""
    solution = design.solution
    return max(
        oracle.largest_gap(solution, oracle.solve_layers(solution, run.zone)[0], number)
        for number, run in enumerate(solution.runs)
    )
