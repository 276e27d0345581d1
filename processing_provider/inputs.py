"""Layers become the engine's sites and networks."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from qgis.core import QgsWkbTypes
from shapely.geometry import LineString, MultiPoint, Polygon

from ..engine.arrays import Array
from ..engine.assessment.watered import watered_parcels
from ..engine.errors import IrrigationError, some
from ..engine.formats import layers
from ..engine.geometry import clean_parcels, coordinates, inset, parts, rings
from ..engine.language import tr
from ..engine.layout import Site
from ..engine.network import Network, Nodes, Pipes, assemble
from ..engine.network.heights import with_assumed_level
from ..engine.terrain import Terrain
from .basis import design_crs, lies_at_parcels
from .features import Features
from .job import Job

_NEAR = 2000.0  # [m] from a parcel, within which an obstacle may stand in a supply line's way
_LONGEST_OBSTACLE = 20_000.0  # [m] around; nobody would lay a pipe around a larger one
_DETOUR = 300.0  # [m] beyond the parcels and the source that a main might go to follow a corridor


@dataclass(frozen=True)
class Drawing:
    """A network, with the layers that it came from, whose other fields are to be kept."""

    network: Network
    nodes: Features | None = None
    pipes: Features | None = None
    # In the working CRS: PARCELS, or else the basis's; and those of them that the network is for.
    parcels: Sequence[Polygon] = ()
    watered: Sequence[Polygon] = ()


def read_parcels(job: Job) -> list[Polygon]:
    """The parcels in the working CRS, which they settle."""
    parcels = job.features("PARCELS")
    job.settle(parcels.crs, parcels.centre(), parcels.title)
    return _fields(job)[0]


def _fields(job: Job) -> tuple[list[Polygon], list[str]]:
    given = job.features("PARCELS")
    parcels, notes = clean_parcels(
        given.shapes(job.workspace),
        lambda rows: tr("{0}, feature {1}", given.title, some([given.ids[row] for row in rows])),
    )
    job.warn(notes)
    return parcels, notes


def terrain_under(job: Job, shapes: list[Any], *points: Any) -> Terrain:
    """The DEM around some shapes and points; level ground if there is none."""
    if not job.is_given("DEM"):
        return Terrain.level(job.workspace.true_north)
    return job.terrain(np.vstack([_corners(shapes), *points]))


def read_site(job: Job) -> Site:
    """DEM, parcels and source, with what guides, bars or fixes the pipes."""
    given = job.features("PARCELS")
    job.settle(given.crs, given.centre(), given.title)
    parcels, notes = _fields(job)
    point, crs = job.point("SOURCE", job.workspace.given)
    source = job.workspace.inward(point[None], crs)[0]
    obstacles = job.shapes("OBSTACLES", may_be_empty=True)
    # A supply line may have to go all the way around an obstacle that lies near.
    near = [
        each
        for each in obstacles
        if min(map(each.distance, parcels)) < _NEAR and each.length < _LONGEST_OBSTACLE
    ]
    corridors = _corridors(job, MultiPoint([source, *_corners(parcels)]))
    valves = _vertices(job, "VALVES", QgsWkbTypes.GeometryType.PointGeometry)
    fixed = _fixed_pipes(job)
    kept = [] if fixed is None else [fixed.paths.vertices[:, :2]]
    terrain = terrain_under(job, parcels + near, source, *corridors, *valves, *kept)
    return replace(
        Site.of(terrain, parcels, source, job.shapes("GUIDES"), obstacles),
        notes=tuple(notes),
        corridors=tuple(corridors),
        valves=tuple(each[0] for each in valves),
        fixed_pipes=fixed,
    )


def _corners(shapes: list[Any]) -> Array:
    return np.reshape([shape.bounds for shape in shapes if not shape.is_empty], (-1, 2))


def _vertices(job: Job, name: str, kind: Any) -> list[Array]:
    """The x and y of each point or line of an optional layer."""
    if not job.is_given(name):
        return []
    features = job.features(name, may_be_empty=True)
    if not features.ids:
        return []
    paths = features.vertices(kind, job.workspace)[0]
    return [paths[row][:, :2] for row in range(len(paths))]


def _corridors(job: Job, site: MultiPoint) -> list[Array]:
    """Their parts around the site, since the layer may be a whole district's tracks."""
    drawn = _vertices(job, "CORRIDORS", QgsWkbTypes.GeometryType.LineGeometry)
    around = inset(site.envelope, -_DETOUR)
    lines = [LineString(each).intersection(around) for each in drawn if len(each) > 1]
    found = [coordinates(part) for line in lines for part in parts(line, "LineString")]
    if drawn and not found:
        job.warn([tr("No line of CORRIDORS comes within {0:g} m of the site.", _DETOUR)])
    return found


def _fixed_pipes(job: Job) -> Pipes | None:
    if not job.is_given("PIPES"):
        return None
    features = job.features("PIPES", may_be_empty=True)
    if not features.ids:
        return None
    lines = read_lines(job, features, features.table())
    if not lines.fixed.any():
        job.warn([tr("No pipe of {0} has the field fixed true, so none is kept.", features.title)])
        return None
    return lines.take(np.flatnonzero(lines.fixed))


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
    designed = settle_on_nodes(job, nodes)
    points, lines = read_nodes(job, nodes, nodes.table()), read_lines(job, pipes, pipes.table())
    network = _assembled(job, points, lines)
    job.warn(network.notes)
    if not job.is_given("PARCELS"):
        return Drawing(network, nodes, pipes, designed, designed)
    parcels = _fields(job)[0]
    return Drawing(network, nodes, pipes, parcels, watered_parcels(network, parcels, designed))


def _assembled(job: Job, points: Nodes, lines: Pipes) -> Network:
    """Without a DEM, a design on level ground stays on it, with whatever was drawn since."""
    is_level = job.basis.is_level_assumed and not job.is_given("DEM")
    terrain = None
    if job.is_given("DEM"):
        terrain = job.terrain(np.r_[points.xy, lines.paths.vertices[:, :2]])
    elif is_level and not np.nan_to_num(points.elevation).any():
        terrain = Terrain.level(job.workspace.true_north)
    network = assemble(points, lines, job.catalog, terrain, job.value("SNAP_TOLERANCE"))
    # Levels that the user typed in are kept, and end the assumption once no node rests on it.
    return with_assumed_level(network) if is_level and (points.elevation == 0).any() else network


def settle_on_nodes(job: Job, nodes: Features) -> list[Polygon]:
    """Choose the working CRS, and return the basis's parcels in it.

    Layers that were reprojected are worked in the design's CRS, so that no length changes.
    """
    basis = job.basis
    crs = design_crs(basis, nodes, job.context.transformContext())
    workspace = job.settle(nodes.crs, nodes.centre(), nodes.title, may_lack_crs=True, preferred=crs)
    if crs is None and not lies_at_parcels(basis, nodes.centre()):
        if basis.parcels and not job.is_given("PARCELS"):
            job.warn(
                [tr("{0} no longer lies at the parcels of its basis. Give PARCELS.", nodes.title)]
            )
        return []
    # With no CRS of their own, or one that was since corrected, they share the layer's.
    return [
        Polygon(shell, holes)
        for shell, *holes in (
            [workspace.inward(ring, crs) for ring in rings(each)] for each in basis.parcels
        )
    ]
