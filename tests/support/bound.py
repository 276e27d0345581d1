"""The linear-programming bound on pipe cost, set up path by path, apart from the engine."""

import numpy as np
from scipy.optimize import linprog


def cheapest_split_pipes(solution, products, least, max_velocity=2.0, greatest=None):
    """For a solved tree without devices: the least cost at its flows and its source's head."""
    nodes, pipes = solution.network.nodes, solution.network.pipes
    bore, price, rating = np.array([(p.diameter, p.price, p.rating) for p in products]).T
    source = int(np.argmax(nodes.is_source))
    level = nodes.elevation[source] + nodes.head[source]
    feeding = dict(zip(pipes.end.tolist(), range(len(pipes))))
    rows, sides = [], []
    for run in solution.runs:
        flow = np.zeros(len(pipes))
        flow[run.pipes] = np.maximum(run.flow, 0)
        slope = 10.667 * (flow[:, None] / 150) ** 1.852 / bore**4.871
        for node in run.nodes[run.running]:
            row, at = np.zeros(slope.shape), node
            while at != source:
                row[feeding[at]], at = slope[feeding[at]], pipes.start[feeding[at]]
            spare = level - nodes.nozzle_level[node]
            rows += [row.ravel()] + [-row.ravel()] * (greatest is not None)
            sides += [spare - least] + ([greatest - spare] if greatest else [])
    deepest = np.minimum.reduceat(pipes.paths.vertices[:, 2], pipes.paths.first)
    allowed = solution.flow[:, None] <= max_velocity * np.pi / 4 * bore**2 * (1 + 1e-9)
    allowed &= (level - deepest)[:, None] <= rating
    whole = np.kron(np.eye(len(pipes)), np.ones(len(bore)))
    used = allowed.ravel()
    answer = linprog(
        np.tile(price, len(pipes))[used],
        np.array(rows)[:, used],
        sides,
        whole[:, used],
        pipes.length,
    )
    assert answer.success, answer.message
    return answer.fun
