"""The output OUTPUT_ZONES: a polygon for each block."""

from __future__ import annotations

import math
from collections.abc import Sequence

from qgis.core import QgsWkbTypes
from shapely.geometry import MultiPolygon, Polygon

from ..engine.assessment.blocks import Block, find_blocks
from ..engine.assessment.schedule import Schedule
from ..engine.geometry import parts, rings
from ..engine.hydraulics import Solution
from ..engine.units import CUBIC_METRE_PER_HOUR, HECTARE, HOUR
from . import styles
from .fields import make_field
from .job import Job
from .outputs import Outputs

_DECIMALS = 4  # a square metre, in hectares


def write_zones(
    job: Job,
    outputs: Outputs,
    solution: Solution,
    parcels: Sequence[Polygon],
    schedule: Schedule | None,
) -> None:
    """Queue it, if the user asked for it. A valve that feeds no emitter has no ground."""
    if not outputs.wants("OUTPUT_ZONES"):
        return
    blocks = [
        block for block in find_blocks(solution, parcels, schedule) if not block.outline.is_empty
    ]
    rows = [_row(block) for block in blocks]
    outputs.layer(
        "OUTPUT_ZONES",
        QgsWkbTypes.Type.MultiPolygon,
        [_in_given_crs(block.outline, job).wkb for block in blocks],
        [make_field(field.name, field.type) for field in styles.ZONE_FIELDS],
        [[row[index] for row in rows] for index in range(len(styles.ZONE_FIELDS))],
        styles.zones,
    )


def _row(block: Block) -> list[float | None]:
    figures = (
        block.area / HECTARE,
        block.flow / CUBIC_METRE_PER_HOUR,
        block.setting,
        block.run_time / HOUR,
    )
    cells = [round(each, _DECIMALS) if math.isfinite(each) else None for each in figures]
    return [block.valve, block.zone, *cells]


def _in_given_crs(outline: MultiPolygon, job: Job) -> MultiPolygon:
    polygons = []
    for polygon in parts(outline, "Polygon"):
        shell, *holes = map(job.workspace.outward, rings(polygon))
        polygons.append(Polygon(shell, holes))
    return MultiPolygon(polygons)
