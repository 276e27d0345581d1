"""A grid of heights from scattered points."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.interpolate import LinearNDInterpolator
from scipy.sparse import csgraph
from scipy.spatial import Delaunay, cKDTree

from .. import limits
from ..arrays import Array, members
from ..errors import IrrigationError, place, require_choice, require_positive
from ..language import tr
from ..progress import Progress, advance
from .surface import Terrain

INTERPOLATIONS = ("idw", "tin")

_SAME_PLACE = 0.01  # [m]
_NEIGHBOURS = 12
_RIM = 1.5  # cells beyond the outermost points, so that those points themselves get a height
_BLOCK = 200_000
_TRUSTED = 25.0  # [m] from a known height


def round_step(least: float) -> float:
    """The smallest of 1, 2 and 5 times a power of ten that is not less than this.

    >>> round_step(0.31), round_step(20.0)
    (0.5, 20.0)
    """
    power = 10.0 ** np.floor(np.log10(least))
    return float(next(step * power for step in (1, 2, 5, 10) if step * power >= least * 0.999999))


def contour_interval(heights: Array) -> float:
    """A round interval that gives 20 levels at most, in the heights' unit."""
    return round_step(max(float(np.nanmax(heights) - np.nanmin(heights)) / 20, 0.05))


def merge_repeats(points: Array) -> tuple[Array, list[str]]:
    """Rows of x, y and z [m], with one mean point for those at the same place; and a note."""
    distinct, copy = np.unique(points[:, 0] + 1j * points[:, 1], return_inverse=True)
    pairs = cKDTree(np.c_[distinct.real, distinct.imag]).query_pairs(
        _SAME_PLACE, output_type="ndarray"
    )
    links = sparse.csr_matrix((np.ones(len(pairs)), tuple(pairs.T)), shape=(len(distinct),) * 2)
    count, label = csgraph.connected_components(links, directed=False)
    if count == len(points):
        return points, []
    group = label[copy]
    sums = np.column_stack([np.bincount(group, each) for each in points.T])
    merged = sums / np.bincount(group)[:, None]
    misfit = np.abs(points[:, 2] - merged[group, 2])
    return merged, [
        tr(
            "Repeated points ({0:,}) were merged, at their mean height. The furthest from its "
            "mean is {1:.2f} m off, at {2}.",
            len(points) - count,
            misfit.max(),
            place(points[misfit.argmax()]),
        )
    ]


def grid_points(
    points: Array, cell_size: float | None, interpolation: str, progress: Progress = None
) -> Terrain:
    """Heights within the outline of these rows of x, y and z [m], and nodata beyond it.

    "idw" weights the 12 nearest points by 1 / distance²; "tin" is linear in Delaunay's triangles.
    Without a cell size, it is about half the points' spacing, and 5 m at most.
    """
    require_choice("INTERPOLATION", interpolation, INTERPOLATIONS)
    require_positive("CELL_SIZE", cell_size)
    if not _spans_an_area(points):
        raise IrrigationError(
            tr(
                "A DEM needs three or more points that do not lie on one line. Add points across "
                "the field, and check which columns hold the coordinates."
            )
        )
    low, high, heights = points[:, :2].min(axis=0), points[:, :2].max(axis=0), points[:, 2]
    cell = cell_size or min(round_step(np.sqrt(np.prod(high - low) / len(points)) / 3), 5.0)
    first, stop = np.floor(low / cell) - 2, np.ceil(high / cell) + 2
    limits.require_within(
        float(np.prod(stop - first)),
        limits.RASTER_CELLS,
        tr("raster cells"),
        tr("Give a larger CELL_SIZE, and check for points that lie far from the rest."),
    )
    columns, rows = (stop - first).astype(int).tolist()
    west, north = float(first[0] * cell), float(stop[1] * cell)
    local = points[:, :2] - (west, north)  # Qhull loses digits on national coordinates
    triangles, nearest = Delaunay(local), cKDTree(local)
    planes = LinearNDInterpolator(triangles, heights)
    outline = _outline(np.c_[local, heights], triangles.convex_hull, cell / 4)
    border = cKDTree(outline[:, :2])
    grid = np.empty(rows * columns, np.float32)
    for start in range(0, grid.size, _BLOCK):
        advance(progress, start / grid.size)
        row, column = np.divmod(np.arange(start, min(start + _BLOCK, grid.size)), columns)
        centres = np.c_[column + 0.5, -row - 0.5] * cell
        values = planes(centres)
        outside = np.flatnonzero(np.isnan(values))
        gap, index = border.query(centres[outside], distance_upper_bound=_RIM * cell)
        values[outside[np.isfinite(gap)]] = outline[index[np.isfinite(gap)], 2]
        if interpolation == "idw":
            known = np.isfinite(values)
            distance, index = nearest.query(centres[known], min(_NEIGHBOURS, len(points)))
            weights = np.maximum(distance, 1e-9) ** -2.0
            values[known] = (weights * heights[index]).sum(axis=1) / weights.sum(axis=1)
        grid[start : start + _BLOCK] = values
    return Terrain(grid.reshape(rows, columns), west, north, cell, cell)


def ground_near(points: Array, true_north: float) -> Terrain:
    """A rough terrain for drawing contours, and nodata where these points say too little."""
    cell = max(float(np.ptp(points[:, :2], axis=0).max()) / 250, 1.0)
    kept = np.unique(np.floor(points[:, :2] / cell) @ np.array([1, 1j]), return_index=True)[1]
    points = points[kept]
    if not _spans_an_area(points):
        return Terrain(np.full((1, 1), np.nan), points[0, 0], points[0, 1], cell, cell, true_north)
    terrain = grid_points(points, cell, "tin")
    row, column = np.indices(terrain.heights.shape) + 0.5
    centres = np.stack([terrain.west + column * cell, terrain.north - row * cell], axis=-1)
    gap = cKDTree(points[:, :2]).query(centres, distance_upper_bound=max(_TRUSTED, 2 * cell))[0]
    heights = np.where(np.isfinite(gap), terrain.heights, np.nan)
    return replace(terrain, heights=heights, true_north=true_north)


def _spans_an_area(points: Array) -> bool:
    """Whether they stray more than a centimetre from one line on the map."""
    if len(points) < 3:
        return False
    centred = points[:, :2] - points[:, :2].mean(axis=0)
    across = np.linalg.eigh(centred.T @ centred)[1][:, 0]
    return bool(np.ptp(centred @ across) > _SAME_PLACE)


def _outline(points: Array, edges: Array, step: float) -> Array:
    """Points along the outer edges, with their heights."""
    start, end = points[edges[:, 0]], points[edges[:, 1]]
    counts = np.ceil(np.hypot(*(end - start)[:, :2].T) / step).astype(int) + 2
    edge, rank = members(counts)
    return start[edge] + (end - start)[edge] * (rank / (counts[edge] - 1))[:, None]
