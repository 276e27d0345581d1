"""The devices and materials of a solution, in forms that can be written out and compared."""

import math

from irrigation_designer.engine.assessment import list_materials
from irrigation_designer.engine.assessment.devices import list_devices
from support.by_hand import DATUM, Drawing, fitted, is_worded, outlet, spot

MAIN = {"product": "PVC 63 PN10"}  # 57 mm inside, rated 102 m, 9.00 a metre
TAPE = {"name": "Tape", "k_lph": 2, "x": 0, "nominal_m": 10, "diam_mm": 16, "price": 0.2}
DRIPLINE = {"drip_model": "Tape", "drip_sp_m": 1.0}
PUMP = {"name": "P", "shutoff_m": 60, "factor": 0.15, "exponent": 2, "price": 1500}


def mains(head=40.0, catalog=None, pipe=MAIN, **source):
    return Drawing(
        head, pipe=pipe, catalog={"drippers": [TAPE], "pumps": [PUMP], **(catalog or {})}, **source
    )


def tap(plan, node, flow=1, zone=1, **fields):
    """A valve at a node, and an outlet of this flow [m³/h] 5 m from it."""
    (x, y), level = plan.nodes[node]["xy"], plan.nodes[node]["elev_m"] - DATUM
    return plan.lay(node, (x + 3, y + 4, level), end=outlet(flow), zone=zone, **fields)


def devices(plan, kind, **options):
    found = list_devices(fitted(plan, **options))
    assert all(is_worded(each.reason) and is_worded(each.product) for each in found)
    return [each for each in found if each.kind == kind]


def places(plan, kind):
    return [spot(each.xy) for each in devices(plan, kind)]


def bought(plan, kind, **options):
    return [(each.product, each.count, each.cost) for each in devices(plan, kind, **options)]


def bill(solution, *groups):
    """Quantity and cost by name and use; None for no price."""
    items = [each for each in list_materials(solution) if each.group in groups or not groups]
    found = {
        f"{each.name} / {each.use}" if each.use else each.name: (
            round(each.quantity, 2),
            None if math.isnan(each.cost) else round(each.cost, 2),
        )
        for each in items
    }
    assert len(found) == len(items)
    return found
