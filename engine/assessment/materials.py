"""What has to be bought, and what it costs."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, by_name
from ..catalog.equipment import Valve
from ..catalog.prices import choose_valves
from ..hydraulics import Solution
from ..network import NO_ZONE, Kind, Network


@dataclass(frozen=True)
class Item:
    """A line of the list of materials. Pipe is counted in metres, all else in pieces."""

    group: str
    name: str
    quantity: float
    cost: float  # NaN where no price is known
    design_flow: float = float("nan")  # of each sprinkler [m³/s], at its nominal pressure


def pipe_cost(network: Network) -> float:
    """Of all the pipes that have a price."""
    return float(np.nansum(network.pipes.price * network.pipes.length))


def valve_pipes(network: Network) -> Array:
    """Marks the pipes at which a zone leaves the shared pipes, and so a valve stands."""
    pipes = network.pipes
    shared = network.nodes.is_source.copy()
    shared[pipes.start[pipes.zone == NO_ZONE]] = shared[pipes.end[pipes.zone == NO_ZONE]] = True
    return (pipes.zone != NO_ZONE) & (shared[pipes.start] | shared[pipes.end])


def list_materials(solution: Solution) -> list[Item]:
    """Pipes, emitters, regulators, valves, fittings, and pumps or hydrants."""
    network = solution.network
    nodes, pipes, catalog = network.nodes, network.pipes, network.catalog
    bore = np.char.mod("%.1f mm bore", pipes.diameter * 1000).astype(object)
    products = sorted(
        by_name(
            np.where(
                pipes.is_dripline,
                pipes.drip_model,
                np.where(pipes.product == "", bore, pipes.product),
            )
        ),
        key=lambda each: pipes.diameter[each[1][0]],
    )
    items = [
        Item(
            "Pipe",
            name,
            float(pipes.length[rows].sum()),
            float((pipes.length * pipes.price)[rows].sum()),
        )
        for name, rows in products
    ]
    items += _emitters(network)
    regulated = np.r_[solution.flow[pipes.regulator > 0], solution.discharge[nodes.regulator > 0]]
    items += _valves("Regulator", catalog.regulators, regulated)
    own_pipes = np.zeros(len(nodes), bool)
    own_pipes[pipes.start[pipes.zone != NO_ZONE]] = own_pipes[pipes.end[pipes.zone != NO_ZONE]] = (
        True
    )
    switched = (nodes.zone != NO_ZONE) & ~own_pipes & (nodes.kind >= Kind.OUTLET)
    items += _valves(
        "Valve",
        catalog.valves,
        np.r_[solution.flow[valve_pipes(network)], solution.discharge[switched]],
    )
    for group, names, section in (
        ("Fitting", pipes.fitting, catalog.fittings),
        ("Pump", np.r_[nodes.model[nodes.kind == Kind.PUMP], pipes.booster], catalog.pumps),
        ("Hydrant", nodes.model[nodes.kind == Kind.HYDRANT], catalog.hydrants),
    ):
        prices = {name: each.price for name, each in section.items() if each.price}
        items += [
            Item(group, name, len(rows), len(rows) * prices.get(name, np.nan))
            for name, rows in by_name(names)
        ]
    return items


def total_cost(items: list[Item]) -> float:
    """Of all the items that have a price."""
    return float(np.nansum([item.cost for item in items]))


def _emitters(network: Network) -> list[Item]:
    nodes, items = network.nodes, []
    for name, rows in by_name(np.where(nodes.is_emitter, nodes.model, "")):
        model = network.catalog.emitter(name)
        flow = (
            model.coefficient * min(model.nominal_pressure, model.regulated_above) ** model.exponent
        )
        for scale, count in zip(*np.unique(nodes.scale[rows], return_counts=True)):
            label = name if scale == 1 else f"{name}, nozzle for {scale:g} of its discharge"
            items.append(
                Item(
                    "Dripper" if model.tube else "Sprinkler",
                    label,
                    int(count),
                    np.nan if model.tube else count * (model.price or np.nan),
                    scale * flow,
                )
            )
    return items


def _valves(group: str, valves: dict[str, Valve], flows: Array) -> list[Item]:
    names, counts, costs = choose_valves(valves, flows)
    ranked = sorted(by_name(names), key=lambda each: valves[each[0]].capacity)
    return [
        Item(group, name, int(counts[rows].sum()), float(costs[rows].sum()))
        for name, rows in ranked
    ]
