"""A small system in blocks, whose figures can be worked out by hand."""

from shapely.geometry import box

from support.networks import Sketch

FIELD = box(0, 0, 60, 40)
MAIN, LATERAL = "PVC 63 PN6", "PVC 40 PN6"


def three_blocks(**source):
    """Six laterals, 10 m apart, of four emitters that each give 0.5 m³/h at any pressure.

    Along the main, from the west: valve 7 (zone 1, set to 30 m) feeds one lateral, valve 3
    (zone 2) two, and valve 5 (zone 1, set to 25 m) three, the last behind a regulator at 20 m.
    """
    sketch = Sketch()
    on_main = sketch.node(-20, -1, **(source or {"kind": "tank", "head_m": 45.0}))
    for valve, zone, setting, laterals in (
        (7, 1, 30.0, [5]),
        (3, 2, None, [15, 25]),
        (5, 1, 25.0, [35, 45, 55]),
    ):
        own = {"zone": zone, "valve": valve, "product": LATERAL}
        joint = sketch.node(laterals[0], -1, kind="junction")
        sketch.pipe(on_main, joint, product=MAIN, role="main")
        on_main = joint
        for x in laterals:
            last = sketch.node(x, 1, kind="junction")
            sketch.pipe(joint, last, regul_m=setting, role="manifold", **own)
            joint = last
            setting = None
            for y in (5, 15, 25, 35):
                head = sketch.node(x, y, kind="sprinkler", emit_k=0.5, emit_x=0.0, zone=zone)
                inline = 20.0 if (x, y) == (55, 5) else None
                sketch.pipe(last, head, regul_m=inline, role="lateral", **own)
                last = head
    return sketch
