"""Ground levels for nodes and pipes: from a terrain, or else from what the layers hold."""

from __future__ import annotations

from typing import Protocol

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from ..arrays import Array
from ..errors import IrrigationError, place
from ..language import tr
from .columns import Kind
from .model import Network, name_nodes, name_pipes
from .paths import Paths

AGREEMENT = 0.05  # [m] between a pipe's end and its node


class Ground(Protocol):
    """What the network needs of a terrain."""

    @property
    def sampling_step(self) -> float: ...

    @property
    def is_assumed(self) -> bool: ...

    def sample(self, points: Array) -> Array: ...

    def why_unknown(self, point: Array) -> str: ...


def drape(network: Network, ground: Ground) -> Network:
    """Lay nodes and pipes on the ground. A surveyed node keeps its level."""
    nodes, pipes = network.nodes, network.pipes
    kept = nodes.surveyed & ~np.isnan(nodes.elevation)
    elevation = np.where(kept, nodes.elevation, ground.sample(nodes.xy))
    missing = np.flatnonzero(np.isnan(elevation))
    if missing.size:
        raise IrrigationError(
            tr(
                "The DEM gives no height for {0}: {1}",
                name_nodes(nodes, missing),
                ground.why_unknown(nodes.xy[missing[0]]),
            )
        )
    paths = pipes.paths.densified(ground.sampling_step)
    heights = ground.sample(paths.vertices[:, :2])
    gaps = np.flatnonzero(np.isnan(heights))
    if gaps.size:
        point = paths.vertices[gaps[0], :2]
        raise IrrigationError(
            tr(
                "The DEM gives no height at {0}, on {1}: {2}",
                place(point),
                network.name_pipe(paths.owners()[gaps[0]]),
                ground.why_unknown(point),
            )
        )
    heights += _between(
        paths,
        elevation[pipes.start] - heights[paths.first],
        elevation[pipes.end] - heights[paths.last],
    )
    draped = network.replace(
        nodes=nodes.replace(elevation=elevation),
        pipes=pipes.replace(paths=paths.with_heights(heights)).measured(),
    )
    return with_assumed_level(draped) if ground.is_assumed else draped


def with_assumed_level(network: Network) -> Network:
    """Marked so, for every output to tell."""
    return network.replace(is_level_assumed=True).noted(level_warning())


def level_warning() -> str:
    """Short enough for a shapefile's field."""
    return tr(
        "Level ground is assumed, as no DEM was given. Any slope changes the pressures, the pipe "
        "sizes and the air valves: check the design with a DEM before building."
    )


def level_caution() -> str:
    """The same, where there is room for a few words."""
    return tr("Level ground assumed: no DEM was given")


def reconcile(network: Network, line: Array) -> Network:
    """Without a terrain: trust a drawn line's Z where it agrees with the nodes on it."""
    nodes, pipes, paths = network.nodes, network.pipes, network.pipes.paths
    z = paths.vertices[:, 2]
    # A line drawn into a layer with Z gets zeros, which are no heights.
    drawn = np.bincount(line[paths.owners()], np.abs(z), line.max() + 1)[line] > 0
    trusted = drawn & ~np.isin(line, line[_disagreeing(network, nodes.elevation)])
    elevation = np.full(len(nodes), np.nan)
    elevation[pipes.start[trusted]] = z[paths.first[trusted]]
    elevation[pipes.end[trusted]] = z[paths.last[trusted]]
    elevation = np.where(np.isnan(nodes.elevation), elevation, nodes.elevation)
    network = _interpolate_junctions(network.replace(nodes=nodes.replace(elevation=elevation)))
    elevation = network.nodes.elevation
    straight = _disagreeing(network, elevation) | np.isnan(paths.lengths())
    heights = np.where(
        straight[paths.owners()], _between(paths, elevation[pipes.start], elevation[pipes.end]), z
    )
    heights[paths.first], heights[paths.last] = elevation[pipes.start], elevation[pipes.end]
    if straight.any():
        network = network.noted(
            tr(
                "The Z of {0} is missing or disagrees with its nodes, so it runs straight "
                "between them. Give a DEM to follow the ground.",
                name_pipes(pipes, np.flatnonzero(straight)),
            )
        )
    return network.replace(pipes=pipes.replace(paths=paths.with_heights(heights)).measured())


def _disagreeing(network: Network, elevation: Array) -> Array:
    pipes, z = network.pipes, network.pipes.paths.vertices[:, 2]
    return (np.abs(z[pipes.paths.first] - elevation[pipes.start]) > AGREEMENT) | (
        np.abs(z[pipes.paths.last] - elevation[pipes.end]) > AGREEMENT
    )


def _between(paths: Paths, at_start: Array, at_end: Array) -> Array:
    return paths.sloping(at_start, at_end).vertices[:, 2]


def _interpolate_junctions(network: Network) -> Network:
    """A junction's level changes no flow, so one that is missing may come from its neighbours."""
    nodes, pipes = network.nodes, network.pipes
    missing = np.isnan(nodes.elevation)
    needed = np.flatnonzero(missing & (nodes.kind != Kind.JUNCTION))
    if needed.size:
        raise IrrigationError(
            tr(
                "There is no ground level for {0}. Fill in elev_m, or give a DEM.",
                name_nodes(nodes, needed),
            )
        )
    if not missing.any():
        return network
    nearness = 1 / np.maximum(pipes.paths.lengths(2), 0.01)
    links = sparse.csr_matrix((nearness, (pipes.start, pipes.end)), shape=(len(nodes),) * 2)
    links = links + links.T
    laplacian = (sparse.diags(np.asarray(links.sum(axis=1)).ravel()) - links).tocsr()[missing]
    levels = spsolve(
        laplacian[:, missing].tocsc(), -laplacian[:, ~missing] @ nodes.elevation[~missing]
    )
    return network.replace(nodes=nodes.updated(missing, elevation=levels)).noted(
        tr(
            "The level of {0} was interpolated along the pipes. Fill in elev_m, or give a DEM.",
            name_nodes(nodes, np.flatnonzero(missing)),
        )
    )
