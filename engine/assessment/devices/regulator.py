"""Regulators in line and under emitters: a preset that can be bought, or else a pilot valve."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from ...catalog.choosing import Chosen, choose_regulators
from ...hydraulics import Solution
from ...language import later, tr
from ...network import NO_ZONE
from ...network.valves import inline_regulators
from .device import Device, DeviceKind, Symbol


@dataclass(frozen=True)
class Regulators:
    """Those on pipes, then those under emitters."""

    pipes: Array  # or -1
    nodes: Array
    zones: Array
    settings: Array
    flows: Array
    drops: Array  # [m] by which each inlet lies above the setting, at the least
    products: Chosen


def find_regulators(solution: Solution) -> Regulators:
    """All but the pilots of the zone valves."""
    network = solution.network
    nodes, pipes = network.nodes, network.pipes
    rows = np.flatnonzero(inline_regulators(network))
    emitters = np.flatnonzero(nodes.regulator > 0)
    inlet = np.full(len(nodes), np.nan)
    for run in solution.runs:
        running = run.nodes[run.running]
        inlet[running] = np.fmin(inlet[running], run.head[run.running])
    settings = np.r_[pipes.regulator[rows], nodes.regulator[emitters]]
    flows = np.abs(np.r_[solution.flow[rows], solution.discharge[emitters]])
    return Regulators(
        pipes=np.r_[rows, np.full(len(emitters), -1)],
        nodes=np.r_[pipes.start[rows], emitters],
        zones=np.r_[pipes.zone[rows], nodes.zone[emitters]],
        settings=settings,
        flows=flows,
        drops=np.r_[
            solution.regulator_drop[rows], (inlet - nodes.nozzle_level - nodes.regulator)[emitters]
        ],
        products=choose_regulators(network.catalog, settings, flows),
    )


def _place(solution: Solution) -> list[Device]:
    found = find_regulators(solution)
    products = found.products
    losses = products.least_drop(found.flows)
    return [
        Device(
            KIND.id,
            name if products.is_preset[index] else tr("{0}, pilot-operated", name),
            solution.network.nodes.xy[found.nodes[index]],
            float(products.costs[index]) or np.nan,
            _reason(found.pipes[index], found.zones[index]),
            int(products.counts[index]),
            zone=int(found.zones[index]),
            setting=found.settings[index],
            flow=found.flows[index],
            loss=losses[index],
            pipe=int(found.pipes[index]),
            is_boxed=bool(found.pipes[index] >= 0 and found.zones[index] == NO_ZONE),
        )
        for index, name in enumerate(products.names.tolist())
    ]


def _reason(pipe: int, zone: int) -> str:
    if pipe < 0:
        return tr("Under an emitter that lies too low for its valve's setting.")
    if zone == NO_ZONE:
        return tr(
            "Lowers the pressure in the main. Its pilot needs a strainer, and a gauge after it."
        )
    return tr("At the inlet of a line that lies too low for its valve's setting.")


KIND = DeviceKind("regulator", later("Regulator"), "R", Symbol("circle", "#e8710a", 1.8), _place)
