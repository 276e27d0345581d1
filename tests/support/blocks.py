"""Unsized networks in blocks, drawn by hand on any ground."""

import numpy as np

from .networks import AGROS, Sketch

TAPE = "Streamline X 16080 (1.6 L/h)"
COMPENSATING = "UniRam AS 16010 (1.6 L/h)"


def field_in_blocks(
    height, tiers=3, columns=4, rows=2, per_row=4, *, per_zone=2, drip=None, away=20.0, **source
):
    """A main runs north from the source, with a spur eastward for each tier of blocks.

    A block's manifold runs north from its valve, and its laterals east. They hold sprinklers 15 m
    apart; or, with `drip`, are driplines of that model, 1.5 m apart and as long.
    """
    sketch = Sketch()
    gap = 1.5 if drip else 15.0
    valves = []

    def node(x, y, **fields):
        return sketch.node(x, y, float(height(x, y)), **{"kind": "junction", **fields})

    def pipe(start, end, valve=-1, **fields):
        sketch.pipe(start, end, **fields)
        valves.append(valve)
        return end

    def block(inlet, x, y, valve):
        zone = (valve - 1) // per_zone + 1
        own = {"valve": valve, "zone": zone}
        joint = pipe(inlet, node(x, y + 1), role="manifold", **own)
        for row in range(rows):
            north = y + 2 + row * gap
            last = joint = pipe(joint, node(x, north), role="manifold", **own)
            if drip:
                end = node(x + 15 * per_row - 3, north)
                pipe(joint, end, role="lateral", drip_model=drip, drip_sp_m=0.3, **own)
            for place in range(0 if drip else per_row):
                end = node(x + 7.5 + 15 * place, north, kind="sprinkler", model=AGROS, zone=zone)
                last = pipe(last, end, role="lateral", **own)

    catalog = source.pop("catalog", {})
    fork = node(-5, -away, **{"kind": "tank", **source})
    for tier in range(tiers):
        y = tier * (rows * gap + 2 * bool(drip))
        spur = fork = pipe(fork, node(-5, y), role="main")
        for column in range(columns):
            x = 15.0 * per_row * column
            spur = pipe(spur, node(x, y), role="main")
            block(spur, x, y, tier * columns + column + 1)
    sketch.catalog = catalog
    network = sketch.network(tolerance=0.01)
    return network.replace(
        pipes=network.pipes.replace(valve=np.array(valves)[network.pipes.feature])
    )
