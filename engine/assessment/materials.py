"""What has to be bought, and what it costs."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, by_name
from ..catalog.equipment import Valve
from ..catalog.prices import choose_valves
from ..hydraulics import Solution
from ..language import tr
from ..network import NO_ZONE, Kind, Network
from .fittings import find_fittings, pipe_sizes

_ARC_STEP = 45  # [°] arcs are set in the field, so the list only groups them


@dataclass(frozen=True)
class Item:
    """A line of the list of materials. Pipe and dripline are in metres, all else in pieces."""

    group: str
    name: str
    quantity: float
    cost: float  # NaN where no price is known
    design_flow: float = float("nan")  # of each sprinkler [m³/s], at its nominal pressure
    estimated: bool = False  # the price is from a formula, and not from the catalogue

    @property
    def is_length(self) -> bool:
        return self.group in ("Pipe", "Dripline")


def trench_length(network: Network) -> float:
    """[m] along the ground. Each pipe has a trench of its own, and driplines lie on top."""
    return float(network.pipes.length[~network.pipes.is_dripline].sum())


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
    sizes, items = pipe_sizes(network), []
    for group, chosen in (("Pipe", ~pipes.is_dripline), ("Dripline", pipes.is_dripline)):
        for size in np.unique(sizes.of_pipe[chosen]).tolist():
            rows = chosen & (sizes.of_pipe == size)
            length = pipes.length[rows]
            costs = length * pipes.price[rows]
            cost = np.nan if np.isnan(costs).all() else np.nansum(costs)
            items.append(Item(group, sizes.names[size], float(length.sum()), float(cost)))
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
    found = find_fittings(network, sizes)
    for name, count, price in zip(found.names, np.bincount(found.article).tolist(), found.prices):
        quoted = catalog.fittings[name].price if name in catalog.fittings else 0.0
        items.append(Item("Fitting", name, count, count * (quoted or price), estimated=not quoted))
    for group, names, section in (
        ("Named fitting", pipes.fitting, catalog.fittings),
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
                    "Dripper" if model.tube else "Sprinkler",
                    label,
                    int(count),
                    np.nan if model.tube else count * (model.price or np.nan),
                    scale * flow,
                )
            )
    for group, kind in (("Sprinkler", Kind.SPRINKLER), ("Dripper", Kind.DRIPPER)):
        count = int(((nodes.kind == kind) & (nodes.model == "")).sum())
        if count:
            items.append(Item(group, tr("No model stated"), count, np.nan))
    return items


def _valves(group: str, valves: dict[str, Valve], flows: Array) -> list[Item]:
    names, counts, costs = choose_valves(valves, flows)
    ranked = sorted(by_name(names), key=lambda each: valves[each[0]].capacity)
    return [
        Item(group, name, int(counts[rows].sum()), float(costs[rows].sum()))
        for name, rows in ranked
    ]
