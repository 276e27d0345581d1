"""Where the zones' valves stand, and the main that leads to them."""

from __future__ import annotations

import dataclasses

import numpy as np
from scipy.spatial import cKDTree
from shapely.geometry import Point
from shapely.prepared import prep

from ..arrays import Array
from ..errors import IrrigationError, place
from ..geometry import inset, points_near, rings, segments_of
from ..language import tr
from ..network import Kind, Network, Pipes, Role
from ..progress import Progress, advance
from .piping import along_rings, gates_of
from .routing import Hindrances, find_route
from .site import Site
from .trunk import blocked_ground, verges

CLEARANCE = 0.3  # [m]; more than the snapping tolerance, so that the layers read back alike
STEP = 12.0  # [m] between waypoints
_BESIDE = 0.7  # [m] between a manifold and the main
_SIDE = np.array([0.94, 0.34])  # the main keeps to one side of the manifolds


def find_stub(
    layout: Network, site: Site, zone: int, remoteness: Array, hindrances: Hindrances
) -> Array:
    """A short pipe from a zone's valve to its own pipes, where they are least remote."""
    entries, steps, scores = _entries(layout, zone, remoteness)
    order = np.argsort(np.round(scores, 2), kind="stable")
    stubs = np.stack([entries + steps, entries], axis=1)[order]
    near = hindrances.around(entries, 2 * _BESIDE)
    room = np.minimum(np.hypot(*(stubs[:, 0] - site.source).T), 1.2 * CLEARANCE)
    stub, _, _, distance = points_near(stubs[:, 0], near.pipes, 2 * CLEARANCE, STEP)
    np.minimum.at(room, stub, distance)
    stub, _, share, _ = points_near(stubs[:, 1], near.pipes, CLEARANCE, STEP)
    room[np.bincount(stub, np.abs(share - 0.5) < 0.499, len(stubs)) > 1] = 0  # on a crossing
    room[near.costs(stubs) > np.hypot(*steps[order].T) + 0.1] = 0
    for index in np.argsort(-room, kind="stable")[: (room > 0.01).sum()]:
        valve = Point(stubs[index, 0]).buffer(0.1, 1)
        if any(parcel.contains(valve) for parcel in site.parcels):
            return stubs[index]
    raise IrrigationError(
        tr(
            "There is no room for the valve of the zone at {0}. Widen the parcel or the spacing "
            "there.",
            place(entries[0]),
        )
    )


def _beside(segments: Array) -> tuple[Array, Array]:
    """Steps along each segment and square to it, both toward the main's side."""
    span = segments[:, 1] - segments[:, 0]
    along = _BESIDE * span / np.maximum(np.hypot(*span.T), 1e-9)[:, None]
    along, across = (
        step * np.where(step @ _SIDE < 0, -1, 1)[:, None]
        for step in (along, along[:, ::-1] * (1, -1))
    )
    return along, across


def _entries(layout: Network, zone: int, remoteness: Array) -> tuple[Array, Array, Array]:
    """Where a zone could be entered, the step to its valve, and how unwelcome that is [m]."""
    nodes, pipes = layout.nodes, layout.pipes.take(np.flatnonzero(layout.pipes.zone == zone))
    options = []
    if len(pipes):
        segments, pipe = pipes.paths.straight_runs()
        score = (remoteness[pipes.start] + remoteness[pipes.end]) / 2 + 40 * (
            pipes.role != Role.MAIN
        )
        roomy = (np.hypot(*(segments[:, 1] - segments[:, 0]).T) > 0.4) & ~pipes.is_dripline[pipe]
        middles, across = segments[roomy].mean(axis=1), _beside(segments[roomy])[1]
        options = [
            (middles, across, score[pipe[roomy]]),
            (middles, -across, score[pipe[roomy]] + 30),
        ]
        # A single row is entered at its joint, and a single sprinkler where it stands.
        inlets = (pipes.role == Role.LATERAL) & (nodes.kind[pipes.start] == Kind.JUNCTION)
        segments = pipes.paths.vertices[np.add.outer(pipes.paths.first[inlets], [0, 1]), :2]
        score = remoteness[pipes.start[inlets]] + 15
    else:
        segments = nodes.xy[nodes.is_emitter & (nodes.zone == zone), None] + np.array(
            [[0, 0], [1.0, 0]]
        )
        score = np.zeros(1)
    along, across = _beside(segments)
    for step, detour in (
        (along + across, 0),
        (along - across, 1),
        (across - along, 30),
        (-across - along, 31),
    ):
        options.append((segments[:, 0], step, score + detour))
    entries, steps, scores = (np.concatenate(each) for each in zip(*options))
    return entries, steps, scores


def lay_mains(
    site: Site, valves: Array, pipes: Pipes, hindrances: Hindrances, progress: Progress
) -> list[tuple[Role, Array]]:
    """Join the nearest valve to what is joined already, within its parcel if that is reached."""
    blocked = blocked_ground(site.parcels, site.source, site.obstacles)
    headlands = [
        ring for parcel in site.parcels for ring in rings(inset(parcel, 1.0).simplify(0.3))
    ]
    segments = pipes.paths.straight_runs()[0]
    middles, across = segments.mean(axis=1), _beside(segments)[1]
    waypoints = np.r_[
        middles + across,
        middles - across,
        along_rings(headlands, STEP),
        verges(site.parcels, blocked, STEP),
    ]
    fences = segments_of([ring for parcel in site.parcels for ring in rings(parcel)])
    barriers = segments_of(rings(blocked))
    inside = [prep(parcel) for parcel in site.parcels]
    origins, waiting, mains = (
        site.source[None],
        list(range(len(valves))),
        list[tuple[Role, Array]](),
    )
    while waiting:
        advance(progress, len(mains) / len(valves))
        valve = valves[waiting.pop(int(np.argmin(cKDTree(origins).query(valves[waiting])[0])))]
        near = origins[np.argsort(np.hypot(*(origins - valve).T), kind="stable")[:40]]
        parcel = next(area for area in inside if area.contains(Point(valve)))
        within = near[[parcel.contains(Point(each)) for each in near]]
        for role, starts, limits in ((Role.MAIN, within, fences), (Role.SUPPLY, near, barriers)):
            route = _route(
                starts, valve, waypoints, dataclasses.replace(hindrances, barriers=limits)
            )
            if route is not None:
                mains.append((role, route))
                break
        else:
            raise IrrigationError(
                tr(
                    "No pipe can reach the zone valve at {0}. Leave a gap in OBSTACLES, or raise "
                    "MAX_FLOW.",
                    place(valve),
                )
            )
        joints = np.r_[hindrances.nodes, route]
        gates = gates_of([route], joints, STEP, 3 * CLEARANCE)
        crowded = points_near(gates, hindrances.around(route, 1.0).pipes, CLEARANCE, STEP)[0]
        origins = np.unique(np.r_[origins, np.delete(gates, crowded, axis=0), valve[None]], axis=0)
        hindrances = dataclasses.replace(
            hindrances, nodes=joints, pipes=np.r_[hindrances.pipes, segments_of([route])]
        )
    return mains


def _route(origins: Array, valve: Array, waypoints: Array, hindrances: Hindrances) -> Array | None:
    """Straight from the best origin if nothing is in the way, which saves a search."""
    if not len(origins):
        return None
    best = origins[np.argmin(np.hypot(*(origins - valve).T) + hindrances.remoteness(origins))]
    link = np.array([best, valve])
    if np.isfinite(hindrances.around(link, CLEARANCE).costs(link[None])[0]):
        return link
    return find_route(origins, valve[None], waypoints, hindrances)
