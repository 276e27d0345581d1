"""irrigation:surveydem"""

from __future__ import annotations

from typing import Any, ClassVar

from ...engine import limits
from ...engine.errors import require_positive
from ...engine.language import later, tr
from ...engine.terrain.gridding import contour_interval, grid_points, merge_repeats
from .. import styles
from ..base import Algorithm
from ..job import Job
from ..outputs import Outputs
from ..survey import read_points

_MOST_LEVELS = 2000


class SurveyDem(Algorithm):
    """A DEM and contours from surveyed points, in a layer or a table.

    A table needs columns for easting and northing, x and y, or longitude and latitude, and one for
    the height, in any order. An instrument's file of bare numbers is read too. A header such as
    "elev_ft" gives the heights' unit; otherwise set it.

    Repeated points are averaged. The DEM is in metres, and covers the ground between the outermost
    points and no more.
    """

    key = "surveydem"
    title = later("DEM from survey points")
    section = later("Exchange")
    listed = (
        "POINTS?",
        "HEIGHT_FIELD",
        "TABLE?",
        "TABLE_CRS",
        "COLUMN_ORDER",
        "Z_UNIT",
        "INTERPOLATION",
        "CELL_SIZE",
        "CONTOUR_INTERVAL",
        "OUTPUT_DEM",
        "OUTPUT_CONTOURS",
    )
    defaults: ClassVar[dict[str, Any]] = {
        "CELL_SIZE": None,
        "COLUMN_ORDER": "auto",
        "INTERPOLATION": "idw",
    }

    def work(self, job: Job, outputs: Outputs) -> dict[str, Any]:
        require_positive("CONTOUR_INTERVAL", job.value("CONTOUR_INTERVAL"))
        points, notes = merge_repeats(read_points(job))
        job.warn(notes)
        low, high = float(points[:, 2].min()), float(points[:, 2].max())
        interval = job.value("CONTOUR_INTERVAL") or contour_interval(points[:, 2])
        limits.require_within(
            (high - low) / interval,
            _MOST_LEVELS,
            tr("contour levels"),
            tr("Raise CONTOUR_INTERVAL."),
        )
        terrain = grid_points(
            points, job.value("CELL_SIZE"), job.value("INTERPOLATION"), job.progress(0.1, 0.8)
        )
        job.feedback.pushInfo(
            tr(
                "{0:,} points from {1:.2f} to {2:.2f} m high give a DEM with cells of {3:g} m, "
                "and contours every {4:g} m.",
                len(points),
                low,
                high,
                terrain.cell_width,
                interval,
            )
        )
        style = styles.graded("gist_earth", low, max(high, low + 0.1), "m")
        outputs.raster("OUTPUT_DEM", terrain.heights, terrain.placement, style, "m")
        outputs.contours("OUTPUT_CONTOURS", terrain.heights, terrain.placement, interval, "elev_m")
        return {}
