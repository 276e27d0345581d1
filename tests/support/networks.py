"""Networks as the rows that a user would put in the two layers."""

import json
from dataclasses import dataclass, field

import numpy as np
from scipy.spatial import Delaunay

from irrigation_designer.engine import Terrain
from irrigation_designer.engine.catalog import load_catalog
from irrigation_designer.engine.formats import layers
from irrigation_designer.engine.network import Paths, assemble

AGROS = "Agros 40 (4+2.4 mm)"


def write_catalog(folder, sections):
    (folder / "catalog.json").write_text(json.dumps({"version": 1, **sections}))
    return str(folder / "catalog.json")


def columns(rows):
    return {key: [row.get(key) for row in rows] for key in {key for row in rows for key in row}}


def rows_of(table):
    return [dict(zip(table, values)) for values in zip(*table.values())]


def ground(height, size=600.0, cell=5.0):
    """A terrain from a formula in x and y, from -100 m to the size."""
    x, y = np.meshgrid(
        np.arange(cell / 2 - 100, size, cell), np.arange(size - cell / 2, -100, -cell)
    )
    return Terrain(height(x, y) + 0.0 * x, -100.0, size, cell, cell)


@dataclass
class Sketch:
    nodes: list = field(default_factory=list)
    pipes: list = field(default_factory=list)
    catalog: dict = field(default_factory=dict)

    @classmethod
    def of(cls, network):
        """The rows that a network is written as."""
        nodes, pipes = (
            rows_of(layers.node_table(network, None)),
            rows_of(layers.pipe_table(network, None)),
        )
        return cls(
            [{**row, "xy": xy} for row, xy in zip(nodes, network.nodes.xy)],
            [{**row, "line": network.pipes.paths[number]} for number, row in enumerate(pipes)],
        )

    def node(self, x, y, elev_m=0.0, **fields):
        name = f"N{len(self.nodes)}"
        self.nodes.append({"node_id": name, "xy": (x, y), "elev_m": elev_m, **fields})
        return len(self.nodes) - 1

    def pipe(self, start, end, **fields):
        ends = [self.nodes[start], self.nodes[end]]
        line = np.array([(*each["xy"], each["elev_m"]) for each in ends], float)
        length = fields.get("set_len_m", float(np.linalg.norm(line[1] - line[0])))
        names = {"from_node": ends[0]["node_id"], "to_node": ends[1]["node_id"]}
        self.line(line, length_m=length, **names, **fields)

    def line(self, vertices, **fields):
        name = f"L{len(self.pipes)}"
        self.pipes.append({"pipe_id": name, "line": np.array(vertices, float), **fields})

    def network(self, terrain=None, tolerance=0.25):
        xy = np.array([node["xy"] for node in self.nodes], float)
        nodes = layers.read_nodes(columns(self.nodes), xy, "node row {}".format)
        paths = Paths.of([pipe["line"] for pipe in self.pipes])
        pipes = layers.read_pipes(
            columns(self.pipes), paths, np.arange(len(paths)), "pipe row {}".format
        )
        return assemble(
            nodes, pipes, load_catalog().overlaid(self.catalog, "test"), terrain, tolerance
        )


def lateral(count, spacing, bore, fall, head, emitter=None, **pipe):
    """One line from a tank, with the first emitter one spacing from it."""
    sketch = Sketch()
    sketch.node(0, 0, 100.0, kind="tank", head_m=head)
    run = spacing * np.sqrt(1 - fall**2)
    for number in range(1, count + 1):
        fields = emitter or {"model": AGROS, "riser_m": 0}
        sketch.node(number * run, 0, 100 - number * spacing * fall, kind="sprinkler", **fields)
        sketch.pipe(number - 1, number, diam_mm=bore, **{"hw_c": 150, "rough_mm": 0.0015, **pipe})
    return sketch


def random_network(seed, features=(), count=None):
    """A random tree of emitters on hilly ground, with the named features added."""
    random = np.random.default_rng(seed)
    count = count or int(random.integers(8, 70))
    side = int(np.ceil(np.sqrt(count)))
    xy = 30.0 * np.c_[np.divmod(random.permutation(side * side)[:count], side)]
    xy += random.uniform(-9, 9, xy.shape)
    level = 100 + xy @ random.normal(0, 0.025, 2) + random.normal(0, 1.5, count)
    links = {
        tuple(sorted(pair))
        for a, b, c in Delaunay(xy).simplices.tolist()
        for pair in ((a, b), (b, c), (a, c))
    }
    links = sorted(link for link in links if np.hypot(*(xy[link[0]] - xy[link[1]])) < 75)
    parent, order = {0: None}, [0]
    while edge := [link for link in links if (link[0] in parent) != (link[1] in parent)]:
        above, below = sorted(edge[random.integers(len(edge))], key=lambda end: end not in parent)
        parent[below] = above
        order.append(below)

    def chance(feature, share):
        return feature in features and random.random() < share

    sketch, row, exponent = Sketch(), {}, random.uniform(0.4, 0.7)
    flow = dict.fromkeys(order, 1.5)
    for node in order[:0:-1]:
        flow[parent[node]] += flow[node]
    for node in order:
        if node == 0:
            fields = _source(sketch, random, features, flow[0])
        elif chance("sources", 0.06):
            fields = {"kind": "tank", "head_m": random.uniform(25, 50)}
        elif chance("outlets", 0.25):
            fields = {"kind": "outlet", "demand_m3h": random.uniform(0.3, 2)}
        elif random.random() < 0.2 and node != order[-1]:
            fields = {"kind": "junction"}
        else:
            fields = {
                "kind": "sprinkler",
                "emit_k": random.uniform(0.7, 2) / 30**exponent,
                "emit_x": exponent,
                "riser_m": random.uniform(0, 2),
                "regul_m": random.uniform(15, 35) if chance("emitter regulators", 0.4) else None,
                "zone": int(random.integers(1, 4)) if chance("zones", 0.9) else None,
            }
        row[node] = sketch.node(*xy[node], level[node], **fields)

    def figures(flow):
        speed = random.uniform(3, 9) if "undersized" in features else random.uniform(0.4, 2.2)
        return {
            "diam_mm": 18.8 * np.sqrt(flow / speed),
            "hw_c": random.uniform(110, 150),
            "rough_mm": random.choice([0.0015, 0.007, 0.15]),
            "minor_k": random.uniform(0.2, 6) if chance("fittings", 0.3) else None,
        }

    for node in order[1:]:
        fields = figures(flow[node])
        if chance("regulators", 0.12):
            fields["regul_m"] = random.uniform(15, 45)
        if chance("boosters", 0.08):
            fields["booster"] = _pump(sketch, random.uniform(8, 25), flow[node])
        if chance("check valves", 0.15):
            fields["state"] = "check"
        sketch.pipe(row[parent[node]], row[node], **fields)
    for a, b in links:
        if a in parent and parent[a] != b and parent[b] != a and chance("loops", 0.15):
            state = (
                "closed"
                if chance("closed", 0.4)
                else "check"
                if chance("check valves", 0.4)
                else None
            )
            sketch.pipe(row[a], row[b], state=state, **figures(random.uniform(2, 8)))
    return sketch


def _pump(sketch, shutoff, flow):
    pumps = sketch.catalog.setdefault("pumps", [])
    pumps.append({"name": f"Pump {len(pumps)}", "a": -0.3 * shutoff / flow**2, "c": shutoff})
    return pumps[-1]["name"]


def _source(sketch, random, features, flow):
    head = random.uniform(2, 9) if "dry" in features else random.uniform(35, 60)
    if "pump" in features:
        model = _pump(sketch, 1.3 * head, flow)
        return {"kind": "pump", "model": model, "head_m": random.uniform(-3, 1)}
    if "hydrant" in features:
        limit = {"max_flow_m3h": flow * random.uniform(0.45, 0.9)} if "limiter" in features else {}
        sketch.catalog["hydrants"] = [{"name": "Hydrant", "xi": flow / 2.5, **limit}]
        return {"kind": "hydrant", "model": "Hydrant", "head_m": head}
    return {"kind": "tank", "head_m": head}
