"""The devices as materials, with the supplies that go with them."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from ..catalog import Catalog
from ..catalog.choosing import choose_device, choose_size, offered
from ..catalog.equipment import DeviceProduct
from ..hydraulics import Solution
from ..hydraulics.suction import stands_on_the_ground
from ..language import later, tr
from ..network import Kind
from ..reader_units import in_units
from ..units import BAR
from .devices import KINDS, Device
from .devices.controller import wire_lengths
from .devices.device import NOMINAL_SHARE
from .devices.mainline import main_of
from .items import Item

# Zone valves have the same group as in a network whose devices are ideal.
_GROUPS = {kind.id: kind.name for kind in KINDS} | {"zone-valve": later("Valve")}
_IN_THE_MAIN = ("check-valve", "filter", "meter", "zone-valve", "isolation-valve", "relief-valve")
_SECTIONS = {
    "zone-valve": ("valves", "regulators"),
    "regulator": ("regulators", "devices"),
    "pump": ("pumps",),
}
_SUPPLIES = {
    "cable": later("Control cable"),
    "column": later("Pump column"),
    "check-valve": later("Check valve"),
    "valve-box": later("Valve box"),
    "riser": later("Riser"),
    "gauge": later("Gauge"),
}
_USUAL_STOCK = {"cable": 500.0, "column": 3.0}  # [m], of those that are sold by the metre


def device_items(solution: Solution, devices: Sequence[Device]) -> list[Item]:
    """Like devices make one item. The supplies follow."""
    catalog = solution.network.catalog
    alike: defaultdict[tuple[str, str, str], list[Device]] = defaultdict(list)
    rating = main_rating(solution)
    for device in devices:
        alike[device.kind, device.product, _use(device, rating)].append(device)
    items = []
    for (kind, product, use), own in alike.items():
        is_built_in = not all(_is_quoted(catalog, kind, each.priced_as or product) for each in own)
        items.append(
            Item(
                _GROUPS[kind],
                product,
                sum(device.count for device in own),
                float(sum(device.cost for device in own)) or math.nan,
                estimated=is_built_in,
                use=use,
                is_built_in=is_built_in,
                devices=tuple(device.id for device in own),
            )
        )
    return [
        *items,
        *_column(solution),
        *_gauges(solution, devices),
        *_wire(solution),
        *_boxes(solution, devices),
        *_risers(solution),
    ]


def main_rating(solution: Solution) -> float:
    """[m] of the main's strongest pipe, which its valves must bear too; NaN if none is stated."""
    pipes = solution.network.pipes
    rows = main_of(solution).is_main | pipes.headworks
    return float(np.fmax.reduce(pipes.rating[rows], initial=np.nan))


def _use(device: Device, rating: float) -> str:
    is_station = device.kind == "regulator" and device.is_boxed
    if (device.kind in _IN_THE_MAIN or is_station) and math.isfinite(rating):
        return tr("rated for {0:g} bar", in_units(round(rating / BAR, 1), "gauge"))
    if device.kind != "regulator":
        return ""
    return tr("in line") if device.pipe >= 0 else tr("under an emitter")


def _is_quoted(catalog: Catalog, kind: str, product: str) -> bool:
    """A valve's product is its entry's name, perhaps with words about its pilot after a comma."""
    return any(
        product == entry["name"] or product.startswith(f"{entry['name']},")
        for section in _SECTIONS.get(kind, ("devices",))
        for entry in catalog.own.get(section, ())
        if not entry.get("duty")
    )


def _supply(catalog: Catalog, product: DeviceProduct, quantity: float, use: str = "") -> Item:
    is_built_in = not catalog.is_own("devices", product.name)
    stock = math.nan
    if product.kind in _USUAL_STOCK:
        stock = product.stock if product.stock > 0 else _USUAL_STOCK[product.kind]
    return Item(
        _SUPPLIES[product.kind],
        product.name,
        quantity,
        quantity * product.price,
        estimated=is_built_in,
        use=use,
        stock=stock,
        is_built_in=is_built_in,
    )


def has_suction_pipe(solution: Solution) -> bool:
    """Its column is below the pump, and so needs a foot valve."""
    network = solution.network
    if not (network.outfit and network.outfit.column):
        return False
    (source,) = np.flatnonzero(network.nodes.is_source).tolist()
    return stands_on_the_ground(network, source, solution.discharge[source])


def _column(solution: Solution) -> list[Item]:
    network = solution.network
    column = network.outfit.column if network.outfit else None
    if column is None:
        return []
    catalog = network.catalog
    product = choose_size(catalog, "column", column.size)
    items = [_supply(catalog, product, column.length, tr("from the water up to the ground"))]
    if has_suction_pipe(solution):
        flow = solution.largest_run.inlet_flow
        valve, count = choose_device(
            catalog, "check-valve", flow, lambda each: each.type == "plain"
        )
        items.append(_supply(catalog, valve, count, tr("as a foot valve, with a strainer")))
    return items


def _gauges(solution: Solution, devices: Sequence[Device]) -> list[Item]:
    """Filters in series share the gauge between them."""
    catalog = solution.network.catalog
    stages = Counter(device.pipe for device in devices if device.kind == "filter")
    product = choose_device(catalog, "gauge")[0]
    counts = {
        tr("on each side of a filter"): sum(stages.values()) + len(stages),
        tr("after a regulator on the main"): sum(
            each.kind == "regulator" and each.is_boxed for each in devices
        ),
    }
    return [_supply(catalog, product, count, use) for use, count in counts.items() if count]


def _wire(solution: Solution) -> list[Item]:
    catalog = solution.network.catalog
    length, farthest = wire_lengths(solution)
    if not length:
        return []
    products = offered(catalog, "cable")
    thickest = max(products, key=lambda each: each.reach)
    product = next((each for each in products if each.reach >= farthest), thickest)
    use = tr("along the main")
    if product.reach < farthest:
        use = tr(
            "along the main, with decoders for the valves beyond {0:g} m",
            in_units(product.reach, "length"),
        )
    return [_supply(catalog, product, length, use)]


def _boxes(solution: Solution, devices: Sequence[Device]) -> list[Item]:
    network = solution.network
    bores = Counter(network.pipes.diameter[device.pipe] for device in devices if device.is_boxed)
    counts: Counter[str] = Counter()
    for bore, count in sorted(bores.items()):
        counts[choose_size(network.catalog, "valve-box", NOMINAL_SHARE * bore).name] += count
    use = tr("over each valve in the ground")
    return [
        _supply(network.catalog, network.catalog.devices[name], count, use)
        for name, count in counts.items()
    ]


def _risers(solution: Solution) -> list[Item]:
    """Those of one height have one size, which suits the largest flow among them."""
    catalog, nodes = solution.network.catalog, solution.network.nodes
    heights = np.where(nodes.kind == Kind.SPRINKLER, np.round(nodes.riser, 2), np.nan)
    items = []
    for height in np.unique(heights[heights > 0]).tolist():
        rows = heights == height
        product = choose_device(catalog, "riser", solution.discharge[rows].max())[0]
        use = tr("to {0:g} m above the ground", in_units(height, "length"))
        items.append(_supply(catalog, product, int(rows.sum()), use))
    return items
