"""The points to peg out in the field."""

from __future__ import annotations

from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..language import tr
from ..network import Kind, Network
from .fittings import find_fittings, pipe_sizes
from .materials import valve_pipes

_LEAST_TURN = np.radians(2.0)


@dataclass(frozen=True)
class Stakes:
    """Every node, then every bend within a pipe. Azimuths are clockwise from true north."""

    ids: list[str]
    kinds: list[str]
    positions: Array  # x, y and the ground's level [m]
    zones: Array
    distances: Array  # on the map, from the first source [m]
    azimuths: Array  # from the first source [°]
    parts: list[str]  # what is installed there


def list_stakes(network: Network, true_north: float = 0.0) -> Stakes:
    """`true_north` is its azimuth from the y axis [°]."""
    nodes, pipes, paths = network.nodes, network.pipes, network.pipes.paths
    fittings, owner = find_fittings(network, pipe_sizes(network)), paths.owners()
    bends = np.union1d(_bends(network), fittings.vertex[fittings.node < 0])
    stake = np.where(
        fittings.node >= 0, fittings.node, len(nodes) + np.searchsorted(bends, fittings.vertex)
    )
    parts = _equipment(network)
    for row, article in zip(stake.tolist(), fittings.article.tolist()):
        parts[row].append(fittings.names[article])
    ranks = np.arange(len(bends)) - np.searchsorted(owner[bends], owner[bends]) + 1
    positions = np.r_[np.c_[nodes.xy, nodes.elevation], paths.vertices[bends]]
    east, north = (positions[:, :2] - nodes.xy[np.argmax(nodes.is_source)]).T
    distances = np.hypot(east, north)
    return Stakes(
        network.node_ids + [f"{name}.{rank}" for name, rank in zip(pipes.ids[owner[bends]], ranks)],
        [Kind(kind).name.lower() for kind in nodes.kind.tolist()] + ["bend"] * len(bends),
        positions,
        np.r_[nodes.zone, pipes.zone[owner[bends]]],
        distances,
        np.where(distances > 0, (np.degrees(np.arctan2(east, north)) - true_north) % 360, np.nan),
        [
            "; ".join(f"{n} × {name}" if n > 1 else name for name, n in Counter(parts[row]).items())
            for row in range(len(positions))
        ],
    )


def _bends(network: Network) -> Array:
    """The inner vertices at which a trench changes direction."""
    paths = network.pipes.paths
    owner, steps = paths.owners(), np.diff(paths.vertices[:, :2], axis=0) @ np.array([1, 1j])
    turns = np.abs(np.angle(steps[1:] * steps[:-1].conj())) > _LEAST_TURN
    inner = (owner[:-2] == owner[2:]) & ~network.pipes.is_dripline[owner[2:]]
    return np.flatnonzero(turns & inner & (steps[1:] * steps[:-1] != 0)) + 1


def _equipment(network: Network) -> defaultdict[int, list[str]]:
    nodes, pipes, parts = network.nodes, network.pipes, defaultdict(list)
    for row in np.flatnonzero(nodes.model != "").tolist():
        parts[row].append(nodes.model[row])
    for row in np.flatnonzero(nodes.scale != 1).tolist():
        parts[row].append(tr("Nozzle for {0:g} of its discharge", nodes.scale[row]))
    for row in np.flatnonzero(np.isfinite(nodes.arc_from)).tolist():
        parts[row].append(
            tr("Arc from {0:.0f}° to {1:.0f}°", nodes.arc_from[row], nodes.arc_to[row])
        )
    for row in np.flatnonzero(nodes.regulator > 0).tolist():
        parts[row].append(tr("Regulator set to {0:.1f} m", nodes.regulator[row]))
    for row in np.flatnonzero(valve_pipes(network)).tolist():
        parts[pipes.start[row]].append(tr("Valve of zone {0}", pipes.zone[row]))
    for row in np.flatnonzero(pipes.regulator > 0).tolist():
        parts[pipes.start[row]].append(
            tr("Regulator on {0} set to {1:.1f} m", pipes.ids[row], pipes.regulator[row])
        )
    for row in np.flatnonzero(pipes.booster != "").tolist():
        parts[pipes.start[row]].append(tr("Booster {0}", pipes.booster[row]))
    return parts
