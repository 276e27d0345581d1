"""The points to peg out in the field."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Array
from ..language import tr
from ..network import Kind, Network
from ..network.valves import find_valves, inline_regulators
from ..reader_units import in_units
from .devices import Device, closed_by
from .devices.zone_valve import pilot_valve_name
from .fittings import find_fittings, pipe_sizes
from .materials import pilot_valves

_LEAST_TURN = np.radians(2.0)
_SAME_PLACE = 0.05  # [m] within which a device stands at a stake


@dataclass(frozen=True)
class Stakes:
    """Every node, every bend, and the devices elsewhere. Azimuths are from true north."""

    ids: list[str]
    kinds: list[str]
    positions: Array  # x, y and the ground's level [m]
    zones: Array
    distances: Array  # on the map, from the first source [m]
    azimuths: Array  # from the first source [°]
    parts: list[str]  # what is installed there


def list_stakes(
    network: Network, true_north: float = 0.0, devices: Sequence[Device] = ()
) -> Stakes:
    """`true_north` is its azimuth from the y axis [°]."""
    nodes, pipes, paths = network.nodes, network.pipes, network.pipes.paths
    fittings = find_fittings(network, pipe_sizes(network), closed_by(devices))
    owner = paths.owners()
    bends = np.union1d(_bends(network), fittings.vertex[fittings.node < 0])
    stake = np.where(
        fittings.node >= 0, fittings.node, len(nodes) + np.searchsorted(bends, fittings.vertex)
    )
    parts = _equipment(network, with_valves=not devices)
    for row, article in zip(stake.tolist(), fittings.article.tolist()):
        parts[row].append(fittings.titles[article])
    ranks = np.arange(len(bends)) - np.searchsorted(owner[bends], owner[bends]) + 1
    positions = np.r_[np.c_[nodes.xy, nodes.elevation], paths.vertices[bends]]
    ids = network.node_ids + [f"{name}.{n}" for name, n in zip(pipes.ids[owner[bends]], ranks)]
    kinds = [Kind(kind).name.lower() for kind in nodes.kind.tolist()] + ["bend"] * len(bends)
    apart = _install(network, devices, positions, parts)
    positions = np.r_[positions, np.reshape([(*each.xy, each.level) for each in apart], (-1, 3))]
    east, north = (positions[:, :2] - nodes.xy[np.argmax(nodes.is_source)]).T
    distances = np.hypot(east, north)
    return Stakes(
        ids + [each.id for each in apart],
        kinds + [each.kind for each in apart],
        positions,
        np.r_[nodes.zone, pipes.zone[owner[bends]], np.array([each.zone for each in apart], int)],
        distances,
        np.where(distances > 0, (np.degrees(np.arctan2(east, north)) - true_north) % 360, np.nan),
        [counted(parts[row]) for row in range(len(positions))],
    )


def counted(names: Iterable[str]) -> str:
    """A list of parts, each named once.

    >>> counted(["Tee", "Cap", "Tee"])
    '2 × Tee; Cap'
    """
    return "; ".join(f"{n} × {name}" if n > 1 else name for name, n in Counter(names).items())


def _install(
    network: Network,
    devices: Sequence[Device],
    positions: Array,
    parts: defaultdict[int, list[str]],
) -> list[Device]:
    """Add each to the parts of its stake. Those that need a stake of their own are returned."""
    apart: list[Device] = []
    if not devices:
        return apart
    gaps, nearest = cKDTree(positions[:, :2]).query([device.xy for device in devices])
    for device, gap, stake in zip(devices, gaps.tolist(), nearest.tolist()):
        if gap > _SAME_PLACE:
            stake = len(positions) + len(apart)
            apart.append(device)
        count = 1 if device.closes else device.count
        words = f"{device.id}: {counted([device.product] * count)}"
        if device.kind in ("zone-valve", "regulator") and device.pipe >= 0:
            words += tr(", on {0}", network.pipes.ids[device.pipe])
        if device.setting > 0:
            words += tr(", set to {0:.1f} m", in_units(device.setting, "pressure"))
        for row in device.closes or (stake,):
            parts[row].append(words)
    return apart


def _bends(network: Network) -> Array:
    """The inner vertices at which a trench changes direction."""
    paths = network.pipes.paths
    owner, steps = paths.owners(), np.diff(paths.vertices[:, :2], axis=0) @ np.array([1, 1j])
    turns = np.abs(np.angle(steps[1:] * steps[:-1].conj())) > _LEAST_TURN
    inner = (owner[:-2] == owner[2:]) & ~network.pipes.is_dripline[owner[2:]]
    return np.flatnonzero(turns & inner & (steps[1:] * steps[:-1] != 0)) + 1


def _equipment(network: Network, *, with_valves: bool) -> defaultdict[int, list[str]]:
    nodes, pipes, parts = network.nodes, network.pipes, defaultdict(list)
    for row in np.flatnonzero(
        (nodes.model != "") & (with_valves | (nodes.kind != Kind.PUMP))
    ).tolist():
        parts[row].append(nodes.model[row])
    for row in np.flatnonzero(nodes.scale != 1).tolist():
        parts[row].append(tr("Nozzle for {0:g} of its discharge", nodes.scale[row]))
    for row in np.flatnonzero(np.isfinite(nodes.arc_from)).tolist():
        parts[row].append(
            tr("Arc from {0:.0f}° to {1:.0f}°", nodes.arc_from[row], nodes.arc_to[row])
        )
    if not with_valves:
        return parts
    for row in np.flatnonzero(nodes.regulator > 0).tolist():
        parts[row].append(
            tr("Regulator set to {0:.1f} m", in_units(nodes.regulator[row], "pressure"))
        )
    valves = find_valves(network)
    piloted = pilot_valves(network)
    for row, node, number in zip(valves.pipes.tolist(), valves.nodes.tolist(), valves.numbers):
        valve = tr("Valve {0} of zone {1}, on {2}", number, pipes.zone[row], pipes.ids[row])
        if piloted[row]:
            valve = pilot_valve_name(valve) + tr(
                ", set to {0:.1f} m", in_units(pipes.regulator[row], "pressure")
            )
        elif pipes.regulator[row] > 0:
            valve += tr(
                ", with a regulator set to {0:.1f} m", in_units(pipes.regulator[row], "pressure")
            )
        parts[node].append(valve)
    for row in np.flatnonzero(inline_regulators(network)).tolist():
        parts[pipes.start[row]].append(
            tr(
                "In-line regulator on {0} set to {1:.1f} m",
                pipes.ids[row],
                in_units(pipes.regulator[row], "pressure"),
            )
        )
    for row in np.flatnonzero(pipes.booster != "").tolist():
        parts[pipes.start[row]].append(tr("Booster {0}", pipes.booster[row]))
    return parts
