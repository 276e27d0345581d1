"""Networks of a few pipes, whose pressures and counts can be worked out on paper."""

import math

import numpy as np

from irrigation_designer import engine
from irrigation_designer.engine.hydraulics import Friction
from irrigation_designer.engine.supply.outfitting import DeviceOptions, fit_devices
from support.networks import Sketch

DATUM = 200.0  # [m] under every height, so that a head cannot pass for a pressure
WIDE = {"diam_mm": 1000.0, "hw_c": 150.0}  # loses under 0.1 mm in 100 m at 30 m³/h
# Headworks that lose nothing but the allowance for dirt in the filter.
DIRT = 3.5  # [m]
FREE_HEADWORKS = [
    {"name": f"Free {kind}", "kind": kind, "max_flow_m3h": 999, "kv_m3h": 1e5, **more}
    for kind, more in (
        ("check-valve", {}),
        ("check-valve", {"name": "Free chemigation valve", "type": "chemigation"}),
        ("meter", {}),
        ("filter", {"opening_um": 50}),
    )
]


class Drawing(Sketch):
    """Node 0 is the source. Heights are above the datum, and are 0 where none is given."""

    def __init__(self, head=40.0, at=(0, 0), pipe=WIDE, catalog=None, **source):
        super().__init__(catalog=dict(catalog or {}))
        self.usual = pipe
        self.node(*lifted(at), **{"kind": "tank", "head_m": head, **source})

    def lay(self, start, *points, end=None, **fields):
        """A pipe from a node through the points, to a new node that is returned."""
        node = self.node(*lifted(points[-1]), **(end or {"kind": "junction"}))
        self.join(start, node, *points[:-1], **fields)
        return node

    def join(self, start, end, *points, **fields):
        first, last = ((*self.nodes[n]["xy"], self.nodes[n]["elev_m"]) for n in (start, end))
        is_sized = fields.keys() & {"product", "diam_mm", "drip_model"}
        self.line([first, *map(lifted, points), last], **({} if is_sized else self.usual) | fields)


def lifted(point):
    x, y, z = (*point, 0)[:3]
    return x, y, DATUM + z


def outlet(flow, **fields):
    """[m³/h]"""
    return {"kind": "outlet", "demand_m3h": flow, **fields}


def steady(flow, **fields):
    """A sprinkler that gives this [m³/h] at any pressure."""
    return {"kind": "sprinkler", "emit_k": flow, "emit_x": 0.0, **fields}


def ideal(drawing):
    return engine.solve(drawing.network())


def fitted(drawing, **options):
    """Solved with real devices."""
    network = fit_devices(drawing.network(), DeviceOptions("auto", **options), None, Friction())
    return engine.solve(network)


def friction(length, bore, flow):
    """[m] by Hazen-Williams with C = 150, from m, mm and m³/h."""
    return 10.667 * length * (flow / 3600 / 150) ** 1.852 / (bore / 1000) ** 4.871


def kv_loss(flow, kv):
    """[m]; a valve loses one bar at its Kv."""
    return 10.197 * (flow / kv) ** 2


def flow_at(velocity, bore):
    """[m³/h] from m/s and mm."""
    return 3600 * velocity * math.pi / 4 * (bore / 1000) ** 2


def is_worded(text):
    return isinstance(text, str) and bool(text) and "None" not in text and "{" not in text


def spot(xy):
    return tuple(np.round(xy, 2).tolist())
