"""The pipes within one parcel: mainlines on the guides, and whatever reaches the other rows."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import networkx as nx
import numpy as np
from scipy.spatial import cKDTree
from shapely.geometry import LineString, Polygon
from shapely.prepared import prep

from ..arrays import Array, least_of_each
from ..errors import IrrigationError, place
from ..geometry import grid_mask, inset, intersections, points_near, rings, segments_of
from ..language import tr
from ..network import Paths, Role
from .routing import Hindrances, delaunay_links, find_route
from .rows import Planting, Row
from .spacing import Spacing

_HEADLAND = 0.5  # [m] inside the boundary, where a main can pass the ends of the laterals
_LARGEST_SPUR = 6  # sprinklers that may hang on a neighbouring lateral instead of on a main
_FEWEST_TAKEOFFS = 3


def along_rings(outlines: list[Array], step: float) -> Array:
    """Points on rings: their corners, and more so that none is a step from the next."""
    if not outlines:
        return np.zeros((0, 2))
    paths = Paths.of(outlines).densified(step)
    return np.delete(paths.vertices[:, :2], paths.last, axis=0)


@dataclass
class Piping:
    """A parcel's rows, and the pipes that are laid to them so far."""

    parcel: Polygon
    rows: list[Row]
    waypoints: Array
    spacing: Spacing
    source: Array
    mains: list[Array] = field(default_factory=list)
    supplies: list[Array] = field(default_factory=list)  # only past a neck too narrow for a pipe
    spurs: list[Array] = field(default_factory=list)
    strays: Array = field(default_factory=lambda: np.zeros((0, 2)))

    @property
    def scale(self) -> float:
        return max(self.spacing.along, self.spacing.between)

    def lines(self) -> list[tuple[Role, Array]]:
        """Every pipe as it would be drawn."""
        mains = [
            [line for line in lines if len(line) > 1 and (line != line[0]).any()]
            for lines in (self.supplies, self.mains)
        ]
        laterals = [line for row in self.rows if row.feed is not None for line in row.laterals]
        roles = (Role.SUPPLY, Role.MAIN, Role.MANIFOLD, Role.LATERAL)
        return [
            (role, line)
            for role, lines in zip(roles, (*mains, self.spurs, laterals))
            for line in lines
        ]

    def sprinklers(self) -> Array:
        return np.concatenate([*(row.points for row in self.rows), self.strays])

    def joints(self) -> Array:
        """The points at which pipes meet or sprinklers stand."""
        feeds = np.reshape([row.inlet for row in self.rows if row.feed is not None], (-1, 2))
        ends = [line[[0, -1]] for line in self.mains + self.supplies]
        return np.concatenate([self.sprinklers(), feeds, *ends])

    def gates(self, mains: list[Array]) -> Array:
        """Where another pipe may join these mains: at their ends, and between their joints."""
        return gates_of(mains, self.joints(), self.spacing.between, self.spacing.margin)

    def hindrances(self, barriers: list[Array]) -> Hindrances:
        pipes = segments_of([line for _, line in self.lines()])
        return Hindrances(
            segments_of(barriers),
            pipes,
            np.r_[self.joints(), self.source[None]],
            self.spacing.clearance,
            self.scale,
            self.source,
        )


def gates_of(lines: list[Array], joints: Array, step: float, margin: float) -> Array:
    """The ends of lines, and points about a step apart along them that are clear of joints."""
    ends = np.unique(np.concatenate([line[[0, -1]] for line in lines]), axis=0)
    segments = segments_of(lines)
    if not len(segments):
        return ends
    dense = Paths.of(list(segments)).densified(step * 1.5)
    inner = np.flatnonzero(dense.steps(2) > 0)
    middles = (dense.vertices[inner, :2] + dense.vertices[inner - 1, :2]) / 2
    return np.r_[ends, middles[cKDTree(np.r_[joints, ends]).query(middles)[0] > margin]]


def lay_pipes(parcel: Polygon, planting: Planting, spacing: Spacing, source: Array) -> Piping:
    """Join every row of a parcel to one tree of mains."""
    headland = inset(parcel, _HEADLAND - 0.1).simplify(0.08)
    corners = along_rings(rings(inset(headland, 0.1)), spacing.closest)
    waypoints = np.r_[_inside(inset(parcel, 1.0), planting.lanes), corners]
    piping = Piping(parcel, planting.rows, waypoints, spacing, source, strays=planting.strays)
    waiting = _guide_mains(piping)
    piping.mains += waiting
    joined = [waiting.pop(int(np.argmin([np.hypot(*(main - source).T).min() for main in waiting])))]
    while waiting:
        gates = [piping.gates([main]) for main in waiting]
        origins = piping.gates(joined)
        nearest = int(np.argmin([cKDTree(origins).query(each)[0].min() for each in gates]))
        joined += [_extend(piping, origins, gates[nearest]), waiting.pop(nearest)]
    while (row := _lay_spurs(piping)) is not None:
        station = _middle_gap(row, spacing)
        _extend(piping, piping.gates(piping.mains), row.at(station)[None], row)
        row.feed = station if row.feed is None else row.feed
    _hang_strays(piping)
    return piping


def _hang_strays(piping: Piping) -> None:
    """Join each sprinkler that is on no row to its neighbours, by the least pipe."""
    if not len(piping.strays):
        return
    pipes = segments_of([line for _, line in piping.lines()])
    in_the_way = points_near(piping.strays, pipes, piping.spacing.margin / 3, piping.scale)[0]
    piping.strays = np.delete(piping.strays, in_the_way, axis=0)
    points, count = piping.sprinklers()[::-1], len(piping.strays)
    links = delaunay_links(points)
    links = links[links[:, 0] < count]
    costs = piping.hindrances(rings(piping.parcel)).costs(points[links])
    graph = nx.Graph()
    graph.add_node(count)  # stands for every sprinkler that has its pipe already
    for index in np.argsort(-costs)[np.isinf(costs).sum() :]:
        graph.add_edge(*np.minimum(links[index], count).tolist(), weight=costs[index], link=index)
    joined = nx.node_connected_component(graph, count)
    tree = nx.minimum_spanning_tree(graph.subgraph(joined))
    piping.spurs += [points[links[link]] for _, _, link in tree.edges(data="link")]
    piping.strays = points[sorted(joined)[:-1]]


def _inside(area: Polygon, points: Array) -> Array:
    if area.is_empty:
        return points[:0]
    west, south, east, north = area.bounds
    # A raster is quick, and the area's own margin covers what it gets wrong.
    step = max(0.5, np.sqrt((east - west) * (north - south) / 4e6))
    x, y = np.arange(west, east + step, step), np.arange(south, north + step, step)
    mask = grid_mask(inset(area, step - 0.5), x, y)
    column, row = np.rint((points - (west, south)) / step).astype(int).T
    within = (column >= 0) & (column < len(x)) & (row >= 0) & (row < len(y))
    return points[within][mask[row[within], column[within]]]


def _guide_mains(piping: Piping) -> list[Array]:
    """The stretches of the guides that stay inside the parcel, the most useful first."""
    inside, reach = prep(inset(piping.parcel, 0.1)), piping.spacing.along / 2
    chains: list[list[Row]] = []
    crossed = [row for row in piping.rows if row.on_guide is not None]
    for row in sorted(crossed, key=lambda row: (row.block, row.line, -len(row.stations))):
        last = chains[-1][-1] if chains else None
        if last and (last.block, last.line) == (row.block, row.line):
            continue
        if last and (last.block, last.line + 1) == (row.block, row.line):
            ends = np.array([last.at(last.on_guide or 0.0), row.at(row.on_guide or 0.0)])
            sprinklers = np.r_[last.at(last.stations), row.at(row.stations)]
            grazes = points_near(sprinklers, ends[None], piping.spacing.clearance, reach)[0].size
            if inside.contains(LineString(ends)) and not grazes:
                chains[-1].append(row)
                continue
        chains.append([row])
    chains.sort(key=lambda chain: -sum(len(row.stations) for row in chain))
    chains = chains[:1] + [chain for chain in chains[1:] if len(chain) >= _FEWEST_TAKEOFFS]
    if not chains:
        row = piping.rows[len(piping.rows) // 2]
        row.on_guide = _middle_gap(row, piping.spacing)
        chains = [[row]]
    for row in (row for chain in chains for row in chain):
        row.feed = row.on_guide
    return [np.array([row.at(row.feed or 0.0) for row in chain]) for chain in chains]


def _middle_gap(row: Row, spacing: Spacing) -> float:
    """The station nearest a row's middle that is clear of its sprinklers."""
    if len(row.stations) > 1:
        middle = len(row.stations) // 2
        return float(row.stations[middle - 1 : middle + 1].mean())
    only = float(row.stations[0])
    room = min(max(only, row.length - only) - 0.1, spacing.along / 4)
    return only - room if only > row.length / 2 else only + room


def _extend(piping: Piping, origins: Array, targets: Array, goal: Row | None = None) -> Array:
    """Lay a main between two sets of points, and feed from it the dry rows that it crosses."""
    outline = rings(piping.parcel)
    route = find_route(origins, targets, piping.waypoints, piping.hindrances(outline))
    lines = piping.mains
    if route is None:
        around = np.r_[
            piping.waypoints, along_rings(rings(inset(piping.parcel, -2.0)), piping.scale)
        ]
        route, lines = (
            find_route(origins, targets, around, piping.hindrances(outline[1:])),
            piping.supplies,
        )
    if route is None:
        raise IrrigationError(
            tr(
                "No pipe can reach the row at {0} through the parcel. Widen the parcel there, or "
                "make that part a parcel of its own.",
                place(targets[0]),
            )
        )
    dry = [row for row in piping.rows if row.feed is None]
    row_lines = [row.stretch(row.begin, row.length) for row in dry]
    stretches = segments_of(row_lines)
    segment, stretch, along, share = intersections(segments_of([route]), stretches, piping.scale)
    crossed = np.repeat(np.arange(len(dry)), [len(line) - 1 for line in row_lines])[stretch]
    steps = np.hypot(*(stretches[:, 1] - stretches[:, 0]).T)
    stations = (np.cumsum(steps) - steps)[stretch] + share * steps[stretch]
    lengths, ends = np.transpose([(row.length - row.begin, row.length) for row in dry] or [(0, 0)])
    stations += (ends - np.cumsum(lengths))[crossed]
    joints = cKDTree(piping.joints())
    clear = (
        joints.query(
            stretches[stretch, 0] + share[:, None] * (stretches[:, 1] - stretches[:, 0])[stretch]
        )[0]
        > piping.spacing.clearance
    )
    order = np.flatnonzero(clear)[np.argsort((segment + along)[clear], kind="stable")]
    for index in order:
        row = dry[crossed[index]]
        row.feed = float(stations[index]) if row.feed is None else row.feed
        if goal and row is goal:  # to go on to its middle would close a loop
            route = np.r_[route[: segment[index] + 1], row.at(row.feed)[None]]
            break
    lines.append(route)
    return route


def _lay_spurs(piping: Piping) -> Row | None:
    """Hang the last few dry rows on their neighbours; or name the row that needs a main first."""
    dry = [row for row in piping.rows if row.feed is None]
    if not dry:
        return None
    if piping.spacing.dripper_step:  # a dripline feeds no other
        distances = cKDTree(piping.gates(piping.mains)).query(
            [row.points[0] + row.points[-1] for row in dry] / np.array(2.0)
        )[0]
        return dry[int(np.argmax(distances))]
    points, owner, graph = _spur_graph(piping, dry)
    fed = np.flatnonzero(owner < 0).tolist()
    found: Any = nx.multi_source_dijkstra(graph, fed) if fed else ({}, {})
    distance, paths = found
    costs = np.array([distance.get(point, np.inf) for point in range(len(points))])
    # A row is entered once, at its nearest sprinkler, so that it stays one straight lateral.
    entries = least_of_each(owner, costs)[-len(dry) :]
    roots = np.array([paths[entry][0] if entry in paths else -1 for entry in entries])
    sizes = np.array([len(row.stations) for row in dry])
    loads = np.bincount(roots + 1, sizes)[roots + 1]
    heavy = np.flatnonzero((roots < 0) | (loads > _LARGEST_SPUR))
    if heavy.size:
        worth = heavy[sizes[heavy] > 1] if (sizes[heavy] > 1).any() else heavy
        mains = cKDTree(piping.gates(piping.mains))
        far = np.where(np.isfinite(costs[entries]), costs[entries], mains.query(points[entries])[0])
        return dry[worth[np.argmax(far[worth])]]
    for row, entry in zip(dry, entries):
        row.feed = float((points[entry] - row.start) @ row.direction)
        piping.spurs.append(points[paths[entry][-2:]])
    return None


def _spur_graph(piping: Piping, dry: list[Row]) -> tuple[Array, Array, nx.Graph]:
    """Dry sprinklers and the fed ones near them (owner −1), with Delaunay links between rows."""
    thirsty = np.concatenate([row.at(row.stations) for row in dry])
    watered = np.concatenate([row.at(row.stations) for row in piping.rows if row.feed is not None])
    watered = watered[cKDTree(thirsty).query(watered)[0] < 2 * piping.scale]
    points = np.r_[thirsty, watered]
    owner = np.r_[
        np.repeat(np.arange(len(dry)), [len(row.stations) for row in dry]), [-1] * len(watered)
    ]
    owner = owner.astype(int)
    links = delaunay_links(points)
    links = links[owner[links[:, 0]] != owner[links[:, 1]]]
    costs = piping.hindrances(rings(piping.parcel)).costs(points[links])
    lengths = np.hypot(*(points[links[:, 0]] - points[links[:, 1]]).T)
    usable = (costs < lengths + 1) & (lengths < 2 * piping.scale)
    graph = nx.Graph()
    graph.add_nodes_from(range(len(points)))
    graph.add_weighted_edges_from(zip(*links[usable].T.tolist(), costs[usable].round(3).tolist()))
    within = np.flatnonzero((owner[1:] == owner[:-1]) & (owner[1:] >= 0)).tolist()
    graph.add_weighted_edges_from(
        (point, point + 1, 0.05 * piping.spacing.along) for point in within
    )
    return points, owner, graph
