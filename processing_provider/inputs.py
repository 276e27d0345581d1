"""Layers become the engine's sites and networks."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from qgis.core import QgsWkbTypes

from ..engine.errors import IrrigationError
from ..engine.formats import layers
from ..engine.language import tr
from ..engine.layout import Site
from ..engine.network import Network, Nodes, Pipes, assemble
from ..engine.terrain import Terrain
from .features import Features
from .job import Job


@dataclass(frozen=True)
class Drawing:
    """A network, with the layers that it came from, whose other fields are to be kept."""

    network: Network
    nodes: Features | None = None
    pipes: Features | None = None


def read_parcels(job: Job) -> list[Any]:
    """The parcels in the working CRS, which they settle."""
    parcels = job.features("PARCELS")
    return parcels.shapes(job.settle(parcels.crs, parcels.centre(), parcels.title))


def terrain_under(job: Job, shapes: list[Any], *points: Any) -> Terrain:
    """The DEM around some shapes and points."""
    corners = np.reshape([shape.bounds for shape in shapes if not shape.is_empty], (-1, 2))
    return job.terrain(np.vstack([corners, *points]))


def read_site(job: Job) -> Site:
    """DEM, parcels, source, guides and obstacles."""
    parcels = read_parcels(job)
    point, crs = job.point("SOURCE", job.workspace.given)
    source = job.workspace.inward(point[None], crs)[0]
    obstacles = job.shapes("OBSTACLES", may_be_empty=True)
    # A supply line may have to go all the way around an obstacle that lies near.
    near = [
        each
        for each in obstacles
        if min(map(each.distance, parcels)) < 2000 and each.length < 20_000
    ]
    return Site.of(
        terrain_under(job, parcels + near, source), parcels, source, job.shapes("GUIDES"), obstacles
    )


def read_nodes(job: Job, features: Features, table: layers.Table) -> Nodes:
    """A node layer with these columns. A point's Z stands in for a missing elev_m, unless zero."""
    points, row = features.vertices(QgsWkbTypes.GeometryType.PointGeometry, job.workspace)
    table = {name: [column[each] for each in row] for name, column in table.items()}
    nodes = layers.read_nodes(
        table, points.vertices[:, :2], lambda index: features.locate(row[index])
    )
    z = points.vertices[:, 2]
    return nodes.replace(
        feature=row, elevation=np.where(np.isnan(nodes.elevation) & (z != 0), z, nodes.elevation)
    )


def read_lines(job: Job, features: Features, table: layers.Table) -> Pipes:
    """A pipe layer with these columns."""
    paths, row = features.vertices(QgsWkbTypes.GeometryType.LineGeometry, job.workspace)
    stunted = np.flatnonzero(np.diff(paths.offsets) < 2)
    if stunted.size:
        raise IrrigationError(
            tr("{0} has only one vertex. Delete or redraw it.", features.locate(row[stunted[0]]))
        )
    return layers.read_pipes(table, paths, row, features.locate)


def read_network(job: Job) -> Drawing:
    """NODES and PIPES, connected by their geometry, on the DEM if there is one."""
    nodes, pipes = job.features("NODES"), job.features("PIPES")
    job.settle(nodes.crs, nodes.centre(), nodes.title, may_lack_crs=True)
    points, lines = read_nodes(job, nodes, nodes.table()), read_lines(job, pipes, pipes.table())
    extent = np.r_[points.xy, lines.paths.vertices[:, :2]]
    terrain = job.terrain(extent) if job.is_given("DEM") else None
    network = assemble(points, lines, job.catalog, terrain, job.value("SNAP_TOLERANCE"))
    job.warn(network.notes)
    return Drawing(network, nodes, pipes)
