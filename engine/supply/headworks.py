"""Where the headworks stand: at the source, or where a gravity line has gained some pressure."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..network import NO_ZONE, Kind, Network, Nodes, Paths, Pipes, Role, State
from ..network.assembly import named

USUAL_LOSS = 8.0  # [m] in headworks with a dirty filter, for estimates before they are chosen

_LEAST_PRESSURE = 2 * USUAL_LOSS  # [m] ahead of them, so that some is left behind
_WORTHWHILE_FALL = 2.0  # [m] for which they are moved away from a low tank
_LENGTH = 1.5  # [m] of main that they take
_BESIDE = 0.3  # [m] from the source to a fork on it: just over the layers' snapping tolerance


def headworks_pipes(network: Network) -> Array:
    """The pipes at whose start they stand: where they stood before, or else as suits the source."""
    nodes, pipes = network.nodes, network.pipes
    stood = np.flatnonzero((pipes.device_loss > 0) & (pipes.zone == NO_ZONE))
    at_source = nodes.is_source[pipes.start] | nodes.is_source[pipes.end]
    leaving = np.flatnonzero(at_source & (pipes.state != State.CLOSED))
    if len(leaving) != 1 or not network.is_tree():
        return leaving
    trunk = _trunk(network, int(leaving[0]))
    if len(stood) == 1 and stood[0] in trunk:
        return stood
    source = pipes.start[leaving[0]]
    head = np.nan_to_num(nodes.head[source])
    if nodes.kind[source] != Kind.TANK or head >= _LEAST_PRESSURE:
        return leaving
    fall = nodes.elevation[source] - nodes.elevation[pipes.end[trunk]]
    # The supply line ends at the field, where they can be tended.
    at_field = max(int((pipes.role[trunk] == Role.SUPPLY).cumprod().sum()) - 1, 0)
    enough = np.flatnonzero(head + fall[at_field:] >= _LEAST_PRESSURE)
    if enough.size:
        return trunk[at_field + enough[:1]]
    is_worthwhile = fall.max() > _WORTHWHILE_FALL and not np.isnan(nodes.head[source])
    return trunk[[np.argmax(fall)]] if is_worthwhile else leaving


def with_room_for_headworks(network: Network) -> Network:
    """A new layout with a short pipe of their own, which all its water passes."""
    pipes = network.pipes
    leaving = np.flatnonzero(pipes.start == 0)
    if len(leaving) > 1 or pipes.zone[leaving[0]] != NO_ZONE or pipes.is_dripline[leaving[0]]:
        return _with_lead(network, leaving)
    (row,) = headworks_pipes(network)
    nodes = network.nodes
    is_gravity = nodes.kind[0] == Kind.TANK and not nodes.head[0] >= _LEAST_PRESSURE
    fall = nodes.elevation[0] - nodes.elevation[pipes.end[row]]
    least_fall = _LEAST_PRESSURE if np.isnan(nodes.head[0]) else _WORTHWHILE_FALL
    at_end = row != leaving[0] or (is_gravity and fall >= least_fall)
    if pipes.length[row] < 2 * _LENGTH:
        return network
    share = _LENGTH / pipes.length[row]
    cut = _cut(network, row, 1 - share if at_end else share)
    # Any loss marks the place, for `headworks_pipes`.
    return cut.replace(pipes=cut.pipes.updated(-1 if at_end else row, device_loss=1.0))


def _trunk(network: Network, first: int) -> Array:
    """The pipes from the source to the first fork, valve or outlet."""
    pipes = network.pipes
    trunk = [first]
    while network.nodes.kind[pipes.end[trunk[-1]]] == Kind.JUNCTION:
        onward = np.flatnonzero(pipes.start == pipes.end[trunk[-1]])
        if len(onward) != 1 or pipes.zone[onward[0]] != NO_ZONE or pipes.is_dripline[onward[0]]:
            break
        trunk.append(int(onward[0]))
    return np.array(trunk)


def _cut(network: Network, row: int, share: float) -> Network:
    """The pipe's second piece comes last."""
    nodes, pipes = network.nodes, network.pipes
    count = len(pipes)
    halves = pipes.paths.pieces(np.array([row, row]), np.array([0, share]), np.array([share, 1]))
    place = halves[1][:1]
    order = np.r_[:row, count, row + 1 : count, count + 1]
    pipes = pipes.take(np.r_[:count, row]).replace(paths=pipes.paths.joined(halves).take(order))
    pipes = pipes.without_devices(np.array([count])).updated(count, ids="", start=len(nodes))
    pipes = pipes.updated(row, end=len(nodes))
    both = [row, count]
    pipes = pipes.updated(both, stated_length=pipes.stated_length[both] * (share, 1 - share))
    joint = Nodes.create(1, xy=place[:, :2], elevation=place[:, 2])
    return named(network.replace(nodes=nodes.joined(joint), pipes=pipes.measured()))


def _with_lead(network: Network, leaving: Array) -> Network:
    """The source steps back from the fork, into the widest gap between its pipes."""
    nodes, pipes = network.nodes, network.pipes
    fork = np.r_[nodes.xy[0], nodes.elevation[0]]
    away = pipes.paths.vertices[pipes.paths.first[leaving] + 1, :2] - fork[:2]
    angles = np.sort(np.arctan2(away[:, 1], away[:, 0]))
    gaps = np.diff(angles, append=angles[0] + 2 * np.pi)
    angle = (angles + gaps / 2)[np.argmax(gaps)]
    place = fork + _BESIDE * np.array([np.cos(angle), np.sin(angle), 0])
    lead = Pipes.create(
        1, paths=Paths.straight(place[None], fork[None]), start=0, end=len(nodes), role=Role.SUPPLY
    )
    joint = Nodes.create(1, xy=fork[None, :2], elevation=fork[2])
    return named(
        network.replace(
            nodes=nodes.updated(0, xy=place[:2]).joined(joint),
            pipes=pipes.updated(leaving, start=len(nodes)).joined(lead.measured()),
        )
    )
