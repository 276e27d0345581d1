"""irrigation:terrain"""

from __future__ import annotations

from typing import Any

import numpy as np

from ...engine.arrays import Array
from ...engine.errors import IrrigationError
from ...engine.language import later, tr
from ...engine.progress import advance
from ...engine.terrain import Derivatives, flow_direction
from ...engine.terrain.flow import NO_DATA
from .. import styles
from ..base import Algorithm
from ..dem import WorkingGrid
from ..job import Job
from ..outputs import Outputs
from ..rasters import FLOW_DIRECTION as _FLOW

_TILE, _HALO = 1024, 128  # [cells]


class TerrainAnalysis(Algorithm):
    """Slope, aspect, curvatures and flow direction of a DEM.

    Slope and aspect use Horn's weights, as gdaldem does; aspect runs clockwise from true north.
    Curvatures are negative where the ground is convex and sheds water. Flats drain toward their
    nearest outlet.

    A DEM that is not in true metres is resampled to the site's UTM zone first. A large one is
    worked through in tiles.
    """

    key = "terrain"
    title = later("Analyse terrain")
    section = later("Steps")
    listed = (
        "DEM",
        "Z_UNIT",
        "OUTPUT_SLOPE",
        "OUTPUT_ASPECT",
        "OUTPUT_PROFILE_CURVATURE",
        "OUTPUT_PLAN_CURVATURE",
        "OUTPUT_TANGENTIAL_CURVATURE",
        "OUTPUT_FLOW_DIRECTION",
    )

    def work(self, job: Job, outputs: Outputs) -> dict[str, Any]:
        dem = job.dem()
        grid = dem.on_working_grid(job.settle(dem.crs, dem.centre, tr("The DEM '{0}'", dem.name)))
        drafts = {
            name: outputs.begin_raster(name, grid.placement, grid.size[::-1])
            for name in self.listed
            if outputs.wants(name)
        }
        tile = grid.size if grid.size.prod() <= (_TILE + 2 * _HALO) ** 2 else np.full(2, _TILE)
        corners = [
            np.array([column, row])
            for row in range(0, grid.size[1], tile[1])
            for column in range(0, grid.size[0], tile[0])
        ]
        samples: dict[str, list[Array]] = {name: [] for name in drafts}
        known = undrained = 0
        for number, first in enumerate(corners):
            advance(job.progress(), number / len(corners))
            stop = np.minimum(first + tile, grid.size)
            heights, products = _analyse(grid, first, stop, list(drafts))
            known += int(np.isfinite(heights).sum())
            for name, values in products.items():
                drafts[name].put(first, values)
                samples[name].append(values[np.isfinite(values)][:: 7 * len(corners)].copy())
            if _FLOW in products:
                undrained += int(((products[_FLOW] == NO_DATA) & np.isfinite(heights)).sum())
        if not known:
            raise IrrigationError(
                tr("The DEM '{0}' holds nothing but nodata. Choose another.", dem.name)
            )
        job.warn(dem.notes)
        if undrained:
            job.warn(
                [
                    tr(
                        "{0:,} cells lie on flats more than {1} cells from an outlet, and have "
                        "no flow direction. Clip the DEM to about 1,200 cells a side to drain "
                        "them.",
                        undrained,
                        _HALO,
                    )
                ]
            )
        for name, draft in drafts.items():
            outputs.end_raster(name, draft, _style(name, np.concatenate([[0.0], *samples[name]])))
        return {}


def _analyse(
    grid: WorkingGrid, first: Array, stop: Array, names: list[str]
) -> tuple[Array, dict[str, Array]]:
    """A tile's heights and products. Its halo gives them the values that one whole grid would."""
    halo = _HALO if _FLOW in names else 1
    low, high = np.maximum(first - halo, 0), np.minimum(stop + halo, grid.size)
    terrain = grid.window(low, high)
    (left, top), (right, bottom) = first - low, stop - low
    is_whole = (stop - first == grid.size).all()
    reach = np.inf if is_whole else (_HALO - 2) * min(terrain.cell_width, terrain.cell_height)
    shape = Derivatives(terrain)
    products = {
        "OUTPUT_SLOPE": shape.slope,
        "OUTPUT_ASPECT": shape.aspect,
        "OUTPUT_PROFILE_CURVATURE": shape.profile_curvature,
        "OUTPUT_PLAN_CURVATURE": shape.plan_curvature,
        "OUTPUT_TANGENTIAL_CURVATURE": shape.tangential_curvature,
        _FLOW: lambda: flow_direction(terrain, reach),
    }
    core = np.s_[top:bottom, left:right]
    return terrain.heights[core], {name: products[name]()[core] for name in names}


def _style(name: str, values: Any) -> styles.Style:
    if name == "OUTPUT_FLOW_DIRECTION":
        return styles.flow_direction
    if name == "OUTPUT_ASPECT":
        return styles.graded("twilight", 0.0, 360.0, "°")
    top = max(float(np.nanpercentile(np.abs(values), 98)), 1e-6)
    return (
        styles.graded("YlOrRd", 0.0, top, "°")
        if name == "OUTPUT_SLOPE"
        else styles.graded("RdBu", -top, top, "1/m")
    )
