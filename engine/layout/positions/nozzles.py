"""Arcs and nozzles for the sprinklers along a boundary."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.spatial import cKDTree
from shapely.geometry import Polygon

from ...arrays import Array, by_name
from ...catalog import Catalog
from ...errors import IrrigationError
from ...geometry import Frame, grid_mask, points_near, rings, segments_of
from ...language import tr
from ...network import Nodes
from .guides import long_side
from .spacing import Spacing

NOZZLE_STEP = 0.25
_ARC_STEP = 5.0  # degrees
_WORTH_WETTING = 0.3  # the share of a direction's water that must land inside
_SWEEPS = 12


def on_rim(xy: Array, parcel: Polygon, spacing: Spacing) -> Array:
    """Marks the sprinklers that stand on the boundary rather than on the grid."""
    near = points_near(xy, segments_of(rings(parcel)), spacing.border - 0.05, spacing.closest)[0]
    return np.isin(np.arange(len(xy)), near)


def fit_edges(
    nodes: Nodes,
    edge: Array,
    parcel: Polygon,
    spacing: Spacing,
    catalog: Catalog,
    pressure: float,
    true_north: float,
) -> Nodes:
    """Turn the marked sprinklers' arcs inward, and choose their nozzles by least squares."""
    if not edge.any():
        return nodes
    profiles = {}
    for name, _ in by_name(nodes.model):
        profile = catalog.sprinklers[name].profile
        if profile is None:
            raise IrrigationError(
                tr("Part circles need a radial profile, and '{0}' has none.", name)
            )
        profiles[name] = (profile.distances, profile.at(pressure))
    frame = long_side(parcel)
    local, xy = frame.local_shape(parcel), frame.local(nodes.xy)
    middle, width = np.zeros(len(nodes)), np.full(len(nodes), 360.0)
    middle[edge], width[edge] = _arcs(xy[edge], local, *profiles[nodes.model[edge][0]])
    rates = _rate_matrix(xy, middle, width, nodes.model, profiles, local, edge)
    distances, full = profiles[nodes.model[np.argmin(edge)]]
    fine = np.linspace(0, distances[-1], 400)
    volume = 2 * np.pi * (fine * np.interp(fine, distances, full)).mean() * distances[-1]
    wanted = volume / (spacing.along * spacing.between) - rates @ (~edge).astype(float)
    scale = _nozzles(rates[:, edge], wanted, width[edge] / 360)
    start = _from_true_north(middle - width / 2, frame, true_north)
    part = np.where(width < 360, 1.0, np.nan)
    nodes = nodes.replace(arc_from=part * start, arc_to=part * ((start + width) % 360))
    return nodes.updated(edge, flow_scale=scale)


def _from_true_north(degrees: Array, frame: Frame, true_north: float) -> Array:
    return np.round(degrees + frame.azimuth - true_north) % 360


def _arcs(xy: Array, parcel: Polygon, distances: Array, rates: Array) -> tuple[Array, Array]:
    """The middle and width of the sector whose water lands best, for each sprinkler."""
    angles = np.radians(np.arange(_ARC_STEP / 2, 360, _ARC_STEP))
    radii = (np.arange(12) + 0.5) / 12 * distances[-1]
    weights = radii * np.interp(radii, distances, rates)
    rays = radii[:, None] * np.c_[np.sin(angles), np.cos(angles)][:, None, :]
    low, high = np.reshape(parcel.bounds, (2, 2)) + distances[-1] * np.array([[-1], [1]])
    step = max(distances[-1] / 50, np.sqrt(np.prod(high - low) / 2e6))
    mask = grid_mask(parcel, *(np.arange(a, b + step, step) for a, b in zip(low, high)))
    cells = np.rint((xy[:, None, None, :] + rays - low) / step).astype(int)
    worth = mask[cells[..., 1], cells[..., 0]] @ weights / weights.sum() - _WORTH_WETTING
    count = len(angles)
    running = np.cumsum(np.c_[np.zeros(len(xy)), worth, worth], axis=1)
    first, length = (
        each.ravel() for each in np.meshgrid(np.arange(count), np.arange(6, count + 1))
    )
    best = np.argmax(running[:, first + length] - running[:, first], axis=1)
    return (first[best] + length[best] / 2) * _ARC_STEP, length[best] * _ARC_STEP


def _rate_matrix(
    xy: Array,
    middle: Array,
    width: Array,
    models: Array,
    profiles: dict[str, tuple[Array, Array]],
    parcel: Polygon,
    edge: Array,
) -> sparse.csc_matrix:
    """The rate that each sprinkler's own nozzle gives at points within reach of the boundary."""
    radius = max(distances[-1] for distances, _ in profiles.values())
    step = radius / 7.3
    x, y = (np.arange(a + step / 2, b, step) for a, b in np.reshape(parcel.bounds, (2, 2)).T)
    row, column = np.nonzero(grid_mask(parcel, x, y))
    points = np.c_[x[column], y[row]]
    points = points[np.isfinite(cKDTree(xy[edge]).query(points, distance_upper_bound=radius)[0])]
    pairs = cKDTree(points).sparse_distance_matrix(cKDTree(xy), radius, output_type="ndarray")
    point, sprinkler = pairs["i"], pairs["j"]
    east, north = (points[point] - xy[sprinkler]).T
    off_middle = np.abs((np.degrees(np.arctan2(east, north)) - middle[sprinkler] + 180) % 360 - 180)
    rates = (off_middle <= width[sprinkler] / 2) * 360 / width[sprinkler]
    for name, (distances, profile) in profiles.items():
        own = (models == name)[sprinkler]
        rates[own] *= np.interp(pairs["v"][own], distances, profile, right=0)
    return sparse.csc_matrix((rates, (point, sprinkler)), shape=(len(points), len(xy)))


def _nozzles(rates: sparse.csc_matrix, wanted: Array, scale: Array) -> Array:
    """Coordinate descent: free at first, then on the steps that can be bought."""
    normal = (rates.T @ rates).tocsr()
    residual, diagonal = rates.T @ wanted - normal @ scale, normal.diagonal() + 1e-300
    for sweep in range(_SWEEPS):
        for index, (first, stop) in enumerate(zip(normal.indptr, normal.indptr[1:])):
            best = min(max(scale[index] + residual[index] / diagonal[index], NOZZLE_STEP), 1.0)
            if sweep >= _SWEEPS - 3:
                best = round(best / NOZZLE_STEP) * NOZZLE_STEP
            residual[normal.indices[first:stop]] -= normal.data[first:stop] * (best - scale[index])
            scale[index] = best
    return scale
