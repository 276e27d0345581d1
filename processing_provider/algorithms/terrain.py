"""irrigation:terrain"""

from __future__ import annotations

from typing import Any

import numpy as np

from ...engine.progress import advance
from ...engine.terrain import Derivatives, flow_direction
from .. import styles
from ..base import Algorithm
from ..job import Job
from ..outputs import Outputs


class TerrainAnalysis(Algorithm):
    """Slope, aspect, curvatures and flow direction of a DEM.

    Slope and aspect use Horn's weights, as gdaldem does; aspect runs clockwise from true north.
    Curvatures are negative where the ground is convex and sheds water. Flats drain toward their
    nearest outlet.

    A DEM that is not in true metres is resampled to the site's UTM zone first.
    """

    key = "terrain"
    title = "Analyse terrain"
    section = "Steps"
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
        terrain = dem.whole(
            job.settle(dem.crs, dem.corner + dem.size * dem.step / 2, f"The DEM '{dem.name}'")
        )
        job.warn(dem.notes)
        placement = (
            terrain.west,
            terrain.cell_width,
            0.0,
            terrain.north,
            0.0,
            -terrain.cell_height,
        )
        shape = Derivatives(terrain)
        products = {
            "OUTPUT_SLOPE": shape.slope,
            "OUTPUT_ASPECT": shape.aspect,
            "OUTPUT_PROFILE_CURVATURE": shape.profile_curvature,
            "OUTPUT_PLAN_CURVATURE": shape.plan_curvature,
            "OUTPUT_TANGENTIAL_CURVATURE": shape.tangential_curvature,
            "OUTPUT_FLOW_DIRECTION": lambda: flow_direction(terrain),
        }
        for number, (name, compute) in enumerate(products.items()):
            advance(job.progress(), number / len(products))
            if outputs.wants(name):
                values = compute()
                outputs.raster(name, values, placement, _style(name, values))
        return {}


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
