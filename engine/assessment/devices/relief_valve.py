"""Relief valves: one where each source enters, and one behind each reducing station."""

from __future__ import annotations

import numpy as np

from ...arrays import Array
from ...catalog.choosing import choose_device
from ...hydraulics import Solution
from ...hydraulics.standing import relief_setting
from ...language import later, tr
from ...network import Kind
from ...network.outfit import LEAST_RELIEF_MARGIN, RELIEF_MARGIN
from ...tree import components
from .device import Device, DeviceKind, Symbol
from .mainline import Main, highest_heads, main_of

_OPEN_TANK = 10.0  # [m] of pressure under which the tank itself takes a surge; our choice


def _place(solution: Solution) -> list[Device]:
    network = solution.network
    nodes, pipes = network.nodes, network.pipes
    main = main_of(solution)
    stage = _pressure_stages(solution, main)
    heads = highest_heads(solution)

    def device(point: int, row: int, setting: float, reason: str) -> Device:
        flow = abs(solution.flow[row])
        product, count = choose_device(network.catalog, KIND.id, flow)
        reason += " " + tr("Lead its outlet to where water does no harm.")
        return main.device(point, product, reason, count, setting=setting, flow=flow, pipe=row)

    def setting(point: int, own: Array, head: float) -> float:
        """A little above the head that stands there, and under what the weakest pipe bears."""
        vertices = pipes.paths.take(np.flatnonzero(own))
        borne = vertices.vertices[:, 2] + pipes.rating[own][vertices.owners()]
        level = main.xyz[point, 2]
        most = np.floor(np.fmin.reduce(borne, initial=np.inf) - level)
        standing = np.ceil(np.round(head - level, 1))
        return float(max(min(standing + RELIEF_MARGIN, most), standing + LEAST_RELIEF_MARGIN))

    devices = []
    relief = relief_setting(network, solution.runs)
    rows = np.flatnonzero(pipes.headworks)
    inlets, first = np.unique(pipes.start[rows], return_index=True)
    for node, point, row in zip(inlets, main.points_at(inlets).tolist(), rows[first].tolist()):
        source = main.node[main.way_back(point, set())[-1]]
        kind = nodes.kind[source]
        head = nodes.elevation[node] + solution.highest_pressure[node]
        own = (stage == stage[row]) & ~(pipes.regulator[row] > 0)
        # A pump that cannot reach the setting is like any other source.
        if (
            kind == Kind.PUMP
            and relief < nodes.head[source] + network.source_pump(source).highest_head
        ):
            reason = tr("At the pump's outlet: opens if the pump runs against shut valves.")
            devices.append(device(point, row, relief, reason))
            continue
        if kind == Kind.TANK and head - main.xyz[point, 2] < _OPEN_TANK:
            point = int(np.argmin(np.where(own[main.pipe], main.xyz[:, 2], np.inf)))
            if not own[main.pipe[point]] or head - main.xyz[point, 2] < _OPEN_TANK:
                continue
            row = int(main.pipe[point])
        if np.isfinite(head):
            reason = tr("Opens a little above the standing pressure, to take a surge.")
            devices.append(device(point, row, setting(point, own, head), reason))
    reason = tr("Just after the regulator of a reducing station, for the day that it fails.")
    for row in np.flatnonzero(main.is_main & (pipes.regulator > 0)).tolist():
        (point,) = main.points_at(pipes.start[[row]]).tolist()
        head = np.fmax(heads[row], main.xyz[point, 2] + pipes.regulator[row])
        devices.append(device(point, row, setting(point, stage == stage[row], head), reason))
    return devices


def _pressure_stages(solution: Solution, main: Main) -> Array:
    """A label that the pipes share between one regulator or booster and the next."""
    pipes = solution.network.pipes
    joins = main.is_main & ~(pipes.regulator > 0) & (pipes.booster == "")
    part = components(len(solution.network.nodes), pipes.start[joins], pipes.end[joins])
    return np.where(main.is_main, part[pipes.end], -1 - np.arange(len(pipes)))


KIND = DeviceKind("relief-valve", later("Relief valve"), "RV", Symbol("star", "#d62728"), _place)
