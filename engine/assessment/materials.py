"""What has to be bought, and what it costs."""

from __future__ import annotations

from collections import Counter

import numpy as np

from ..arrays import Array, by_name
from ..catalog import Catalog, load_catalog
from ..catalog.prices import choose_valves, pilot_valve_price
from ..hydraulics import Solution
from ..language import later, tr
from ..network import NO_ZONE, Kind, Network, Pipes
from ..network.valves import inline_regulators, switched_nodes, valve_pipes
from .device_items import device_items
from .devices import closed_by, list_devices
from .devices.zone_valve import pilot_valve_name
from .fittings import Sizes, find_fittings, pipe_sizes
from .items import DRIPLINE_COIL, Item, stock_length

_ARC_STEP = 45  # [°] arcs are set in the field, so the list only groups them


def pilot_valves(network: Network) -> Array:
    """Marks the pipes at which a block's numbered valve holds that block's pressure itself."""
    return valve_pipes(network) & (network.pipes.regulator > 0) & (network.pipes.valve != NO_ZONE)


def list_materials(solution: Solution) -> list[Item]:
    """Pipes, emitters, devices and fittings. Ideal devices are valves, regulators and pumps."""
    network = solution.network
    nodes, pipes, catalog = network.nodes, network.pipes, network.catalog
    sizes = pipe_sizes(network)
    devices = list_devices(solution)
    items = _lengths(network, sizes) + _emitters(network)
    pumps = np.r_[nodes.model[nodes.kind == Kind.PUMP], pipes.booster]
    if network.outfit is None:
        items += _ideal_valves(solution)
    else:
        items += device_items(solution, devices)
        items += _valves(catalog, "valves", solution.discharge[switched_nodes(network)])
        # A booster that never runs is no device, and must be bought all the same.
        idle = Counter(pumps.tolist()) - Counter(each.product for each in devices)
        pumps = np.array(list(idle.elements()), object)
    found = find_fittings(network, sizes, closed_by(devices))
    counts = np.bincount(found.article).tolist()
    for name, title, count, price in zip(found.names, found.titles, counts, found.prices):
        quoted = catalog.fittings[name].price if name in catalog.fittings else 0.0
        cost = count * (quoted or price)
        items.append(
            Item(
                later("Fitting"),
                name,
                count,
                cost,
                estimated=not quoted,
                is_built_in=not quoted,
                translated=title,
            )
        )
    for group, names, section in (
        (later("Named fitting"), pipes.fitting, "fittings"),
        (later("Pump"), pumps, "pumps"),
        (later("Hydrant"), nodes.model[nodes.kind == Kind.HYDRANT], "hydrants"),
    ):
        for name, rows in by_name(names):
            product = getattr(catalog, section).get(name)
            cost = len(rows) * (product.price if product else 0.0) or np.nan
            is_built_in = not catalog.is_own(section, name)
            items.append(Item(group, name, len(rows), cost, is_built_in=is_built_in))
    return items


def total_cost(items: list[Item]) -> float:
    """Of all the items that have a price."""
    return float(np.nansum([item.cost for item in items]))


def _emitters(network: Network) -> list[Item]:
    nodes, items = network.nodes, []
    sweep = np.nan_to_num(np.round(nodes.arc_to - nodes.arc_from, 2) % 360)
    arcs = np.where(sweep > 0, np.clip(np.round(sweep / _ARC_STEP), 1, 7) * _ARC_STEP, 0)
    for name, rows in by_name(np.where(nodes.is_emitter, nodes.model, "")):
        model = network.catalog.emitter(name)
        flow = (
            model.coefficient * min(model.nominal_pressure, model.regulated_above) ** model.exponent
        )
        kinds, counts = np.unique(nodes.scale[rows] + 1j * arcs[rows], return_counts=True)
        for scale, arc, count in zip(kinds.real.tolist(), kinds.imag.tolist(), counts.tolist()):
            label = (
                name if scale == 1 else tr("{0}, nozzle for {1:g} of its discharge", name, scale)
            )
            if not model.tube:
                label += tr(", arc about {0:g}°", arc) if arc else tr(", full circle")
            items.append(
                Item(
                    later("Dripper") if model.tube else later("Sprinkler"),
                    label,
                    int(count),
                    np.nan if model.tube else count * (model.price or np.nan),
                    scale * flow,
                    is_built_in=not network.catalog.is_own("sprinklers", name),
                )
            )
    for group, kind in ((later("Sprinkler"), Kind.SPRINKLER), (later("Dripper"), Kind.DRIPPER)):
        count = int(((nodes.kind == kind) & (nodes.model == "")).sum())
        if count:
            items.append(Item(group, tr("No model stated"), count, np.nan))
    return items


def _lengths(network: Network, sizes: Sizes) -> list[Item]:
    """What has no price, or a price of zero, is an item apart from the rest of its size."""
    pipes, catalog = network.pipes, network.catalog
    items = []
    for group, chosen in (
        (later("Pipe"), ~pipes.is_dripline),
        (later("Dripline"), pipes.is_dripline),
    ):
        for size in np.unique(sizes.of_pipe[chosen]).tolist():
            alike = chosen & (sizes.of_pipe == size)
            stock, built_in_price = _as_sold(catalog, pipes, int(np.argmax(alike)))
            is_priced = pipes.price > 0
            items += [
                Item(
                    group,
                    sizes.names[size],
                    float(pipes.length[rows].sum()),
                    float((pipes.length[rows] * pipes.price[rows]).sum()) or np.nan,
                    stock=stock,
                    is_built_in=bool((pipes.price[rows] == built_in_price).any()),
                )
                for rows in (alike & is_priced, alike & ~is_priced)
                if rows.any()
            ]
    return items


def _as_sold(catalog: Catalog, pipes: Pipes, row: int) -> tuple[float, float]:
    """A pipe's stock length [m], and its built-in price; NaN if the entry is the user's."""
    if pipes.is_dripline[row]:
        name = pipes.drip_model[row]
        model = catalog.drippers[name]
        stock = (model.tube and model.tube.stock) or DRIPLINE_COIL
        return stock, np.nan if catalog.is_own("drippers", name) else model.price
    name = pipes.product[row]
    listed = None if catalog.is_own("pipes", name) else load_catalog().pipes.get(name)
    return stock_length(catalog.pipes.get(name)), listed.price if listed else np.nan


def _ideal_valves(solution: Solution) -> list[Item]:
    network = solution.network
    catalog = network.catalog
    valved = valve_pipes(network)
    piloted = pilot_valves(network)
    items = []
    for use, flows in (
        (tr("at a zone valve"), solution.flow[valved & ~piloted & (network.pipes.regulator > 0)]),
        (tr("in line"), solution.flow[inline_regulators(network)]),
        (tr("under an emitter"), solution.discharge[network.nodes.regulator > 0]),
    ):
        items += _valves(catalog, "regulators", flows, use)
    plain = np.r_[solution.flow[valved & ~piloted], solution.discharge[switched_nodes(network)]]
    return (
        items + _valves(catalog, "valves", plain) + _pilot_valves(catalog, solution.flow[piloted])
    )


def _valves(catalog: Catalog, section: str, flows: Array, use: str = "") -> list[Item]:
    valves = getattr(catalog, section)
    names, counts, costs = choose_valves(valves, flows)
    ranked = sorted(by_name(names), key=lambda each: valves[each[0]].capacity)
    return [
        Item(
            later("Valve") if section == "valves" else later("Regulator"),
            name,
            int(counts[rows].sum()),
            float(costs[rows].sum()) or np.nan,
            use=use,
            is_built_in=not catalog.is_own(section, name),
        )
        for name, rows in ranked
    ]


def _pilot_valves(catalog: Catalog, flows: Array) -> list[Item]:
    names, counts, plain = choose_valves(catalog.valves, flows)
    regulators = choose_valves(catalog.regulators, flows)[0]
    costs = pilot_valve_price(catalog.valves, catalog.regulators, flows)
    ranked = sorted(by_name(names), key=lambda each: catalog.valves[each[0]].capacity)
    return [
        Item(
            later("Valve"),
            pilot_valve_name(name),
            int(counts[rows].sum()),
            float(costs[rows].sum()) or np.nan,
            is_built_in=not all(
                catalog.is_own("regulators", regulators[row])
                if costs[row] > plain[row]
                else catalog.is_own("valves", name)
                for row in rows
            ),
        )
        for name, rows in ranked
    ]
