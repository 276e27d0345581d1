"""irrigation:mainlineguide"""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.core import QgsWkbTypes
from shapely.geometry import LineString

from ...engine.geometry import transformed
from ...engine.language import later
from ...engine.layout import plan_parcel
from ...engine.progress import advance
from ...engine.report.quantities import Units
from ...engine.report.steps import guide_report
from .. import styles
from ..base import Algorithm
from ..fields import make_field
from ..inputs import read_parcels, terrain_under
from ..job import Job
from ..outputs import Outputs


class MainlineGuide(Algorithm):
    """Where the mainlines should run, from the ground's profiles.

    On level ground the guide runs down the middle, on one slope down the slope, and on a ridge
    along the ridge. A parcel is split into blocks at its valleys and where laterals would be too
    long. The report plots the profiles and says why.

    Edit the guides if you like, and give them to the layout or the design as GUIDES.
    """

    key = "mainlineguide"
    title = later("Find mainline guides")
    section = later("Steps")
    listed = (
        "DEM",
        "Z_UNIT",
        "PARCELS",
        "MAX_LATERAL_LENGTH",
        "UNITS",
        "OUTPUT_GUIDES",
        "OUTPUT_BLOCKS",
        "OUTPUT_REPORT",
    )

    def work(self, job: Job, outputs: Outputs) -> dict[str, Any]:
        parcels = read_parcels(job)
        terrain, plans = terrain_under(job, parcels), []
        for number, parcel in enumerate(parcels):
            advance(job.progress(), number / len(parcels))
            plans.append(plan_parcel(terrain, parcel, job.value("MAX_LATERAL_LENGTH")))
        blocks = [
            (number, plan, block) for number, plan in enumerate(plans, 1) for block in plan.blocks
        ]
        fields = [
            make_field("block", int),
            make_field("parcel", int),
            make_field("terrain", str),
            make_field("azimuth", float),
        ]
        columns: list[Any] = [
            range(1, len(blocks) + 1),
            [number for number, _, _ in blocks],
            [plan.terrain for _, plan, _ in blocks],
            [
                round(
                    float(
                        np.degrees(np.arctan2(*(block.guide[-1] - block.guide[0])))
                        - terrain.true_north
                    )
                    % 360,
                    2,
                )
                for _, _, block in blocks
            ],
        ]

        def encoded(shape: Any) -> bytes:
            return transformed(shape, job.workspace.outward).wkb

        lines = [encoded(LineString(block.guide)) for _, _, block in blocks]
        outputs.layer(
            "OUTPUT_GUIDES", QgsWkbTypes.Type.LineString, lines, fields, columns, styles.guides
        )
        areas = [encoded(block.area) for _, _, block in blocks]
        outputs.layer(
            "OUTPUT_BLOCKS", QgsWkbTypes.Type.Polygon, areas, fields, columns, styles.blocks
        )
        outputs.text(
            "OUTPUT_REPORT",
            lambda: guide_report(plans, terrain, job.notes, Units(job.value("UNITS"))),
        )
        return {}
