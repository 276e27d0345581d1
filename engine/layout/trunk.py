"""The supply lines that join the source and the parcels' mains into one tree."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.spatial import cKDTree
from shapely.geometry import Point, Polygon
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union

from ..arrays import Array
from ..errors import IrrigationError, place
from ..geometry import inset, project, rings, segments_of
from ..language import tr
from ..progress import Progress, advance
from .piping import Piping, along_rings, gates_of
from .routing import Hindrances, find_route

_VERGE = 1.5  # [m] between a supply line and what it passes


def lay_trunk(
    pipings: list[Piping], source: Array, obstacles: Sequence[BaseGeometry], progress: Progress
) -> list[Array]:
    """Join the nearest parcel to what is joined already, until all are."""
    spacing, scale = pipings[0].spacing, pipings[0].scale
    clearance = spacing.clearance
    reached = [piping for piping in pipings if _bend_through(piping, source, clearance)][:1]
    waiting = [piping for piping in pipings if all(piping is not other for other in reached)]
    parcels = [piping.parcel for piping in pipings]
    blocked = blocked_ground(parcels, source, obstacles)
    waypoints = np.concatenate([verges(parcels, blocked, scale), *(p.waypoints for p in pipings)])
    joints = np.concatenate([piping.joints() for piping in pipings] + [source[None]])
    pipes = segments_of([line for piping in pipings for _, line in piping.lines()])
    gates = {id(piping): piping.gates(piping.mains) for piping in pipings}
    origins = gates[id(reached[0])] if reached else source[None]
    trunk: list[Array] = []
    while waiting:
        advance(progress, len(trunk) / len(pipings))
        tree = cKDTree(origins)
        piping = waiting.pop(int(np.argmin([tree.query(gates[id(p)])[0].min() for p in waiting])))
        targets = gates[id(piping)]
        if len(origins) == 1:
            targets = _with_foot(targets, piping, source, joints, spacing.margin)
        hindrances = Hindrances(
            segments_of(rings(blocked)), pipes, np.r_[joints, origins], clearance, scale, source
        )
        route = find_route(origins, targets, waypoints, hindrances)
        if route is None:
            raise IrrigationError(
                tr(
                    "No supply line can reach the parcel at {0} from the source. Leave a gap in "
                    "OBSTACLES, or move the source.",
                    place(targets[0]),
                )
            )
        trunk.append(route)
        joints, pipes = np.r_[joints, route[[0, -1]]], np.r_[pipes, segments_of([route])]
        origins = np.r_[
            origins, gates[id(piping)], gates_of([route], joints, scale, spacing.margin)
        ]
        origins = np.unique(origins, axis=0)
        gap = cKDTree(joints).query(origins)[0]
        origins = origins[(gap < 1e-6) | (gap > spacing.margin)]
    return trunk


def _nearest_on(mains: list[Array], point: Array) -> tuple[int, int, Array]:
    """The main, its segment and the place on it that are nearest a point."""
    found = []
    for number, main in enumerate(mains):
        start, end = (main[:-1], main[1:]) if len(main) > 1 else (main, main)
        share, distance = project(point, start, end)
        best = int(np.argmin(distance))
        found.append(
            (distance[best], number, best, start[best] + share[best] * (end - start)[best])
        )
    return min(found, key=lambda each: each[0])[1:]


def _bend_through(piping: Piping, source: Array, clearance: float) -> bool:
    """A main that passes the source closely is led through it, and needs no supply line."""
    number, segment, foot = _nearest_on(piping.mains, source)
    if np.hypot(*(foot - source)) > clearance:
        return False
    main, joints = piping.mains[number], piping.joints()
    bend = source[None]
    if len(main) > 1:
        # The joints on either side must stay on the main, so the bend lies between them.
        start, end = main[segment : segment + 2]
        share, distance = project(joints, start, end)
        shares, own = share[distance < 1e-4], project(foot, start, end)[0]
        before, after = shares[shares <= own].max(initial=0), shares[shares > own].min(initial=1)
        bend = np.array([start + before * (end - start), source, start + after * (end - start)])
    piping.mains[number] = np.insert(main, segment + 1, bend, axis=0)
    return True


def _with_foot(gates: Array, piping: Piping, source: Array, joints: Array, margin: float) -> Array:
    """Let the first supply line meet a main squarely."""
    foot = _nearest_on(piping.mains, source)[2]
    if np.hypot(*(joints - foot).T).min() < 0.99 * margin:
        return gates
    return np.r_[gates[np.hypot(*(gates - foot).T) > margin], foot[None]]


def verges(parcels: Sequence[Polygon], blocked: BaseGeometry, step: float) -> Array:
    """Waypoints around the parcels and around what is blocked."""
    outlines = [rings(inset(area, -_VERGE).simplify(0.5)) for area in (*parcels, blocked)]
    return along_rings([ring for outline in outlines for ring in outline], step)


def blocked_ground(
    parcels: Sequence[Polygon], source: Array, obstacles: Sequence[BaseGeometry]
) -> BaseGeometry:
    """Obstacles and the parcels' holes, but not those that the source or a parcel lies in."""
    holes = [Polygon(ring) for parcel in parcels for ring in rings(parcel)[1:]]
    holes = [
        hole
        for hole in holes
        if not any(hole.contains(parcel.representative_point()) for parcel in parcels)
    ]
    areas = holes + [obstacle.buffer(0.05, 1) for obstacle in obstacles]
    return unary_union([area for area in areas if area.distance(Point(source)) > 0.01])
