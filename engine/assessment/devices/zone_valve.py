"""The valve of each block, sized by its Kv. With a setting it has a pilot."""

from __future__ import annotations

import numpy as np

from ...catalog.choosing import choose_zone_valves
from ...catalog.prices import choose_valves
from ...hydraulics import Solution
from ...language import later, tr
from ...network.valves import find_valves
from .device import Device, DeviceKind, Symbol


def pilot_valve_name(valve: str) -> str:
    return tr("{0}, pressure-regulating", valve)


def _place(solution: Solution) -> list[Device]:
    network = solution.network
    pipes, catalog = network.pipes, network.catalog
    valves = find_valves(network)
    rows = valves.pipes
    chosen = choose_zone_valves(catalog, pipes.device_flow[rows])
    # One body with a pilot costs what the dearer of a valve and a regulator does.
    regulators, _, dearer = choose_valves(catalog.regulators, pipes.device_flow[rows])
    piloted = np.maximum(chosen.costs, dearer)
    flows = np.abs(solution.flow[rows])
    losses = chosen.least_drop(flows)
    devices = []
    for index, row in enumerate(rows.tolist()):
        has_pilot = pipes.regulator[row] > 0
        name = chosen.names[index]
        devices.append(
            Device(
                KIND.id,
                pilot_valve_name(name) if has_pilot else name,
                network.nodes.xy[valves.nodes[index]],
                float(piloted[index] if has_pilot else chosen.costs[index]) or np.nan,
                tr("Opens its block and holds its pressure.")
                if has_pilot
                else tr("Opens its block."),
                int(chosen.counts[index]),
                zone=int(pipes.zone[row]),
                setting=pipes.regulator[row],
                flow=flows[index],
                loss=losses[index],
                pipe=row,
                is_boxed=True,
                priced_as=regulators[index]
                if has_pilot and dearer[index] > chosen.costs[index]
                else "",
                id=f"{KIND.tag}{valves.numbers[index]}",
            )
        )
    return devices


KIND = DeviceKind(
    "zone-valve", later("Zone valve"), "V", Symbol("pentagon", "#c2107f", 3.6), _place
)
