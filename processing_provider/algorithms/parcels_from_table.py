"""irrigation:tableparcels"""

from __future__ import annotations

from itertools import groupby
from typing import Any, ClassVar

import numpy as np
from qgis.core import QgsWkbTypes
from shapely.geometry import Polygon

from ...engine.arrays import Array
from ...engine.formats.survey import CORNER_COLUMNS
from ...engine.formats.tables import Record
from ...engine.language import later, tr
from ...engine.units import HECTARE
from .. import styles
from ..base import Algorithm
from ..fields import make_field
from ..job import Job
from ..outputs import Outputs
from ..survey import read_positions, refuse_strays


class TableParcels(Algorithm):
    """Parcels from a table of their corners, listed in order around each boundary.

    The table needs columns for easting and northing, x and y, or longitude and latitude. A column
    named parcel or field tells several parcels apart; an empty cell there continues the parcel
    above. The first corner need not be repeated.
    """

    key = "tableparcels"
    title = later("Parcels from a table of corners")
    section = later("Exchange")
    listed = ("TABLE", "TABLE_CRS", "COLUMN_ORDER", "OUTPUT_PARCELS")
    defaults: ClassVar[dict[str, Any]] = {"COLUMN_ORDER": "auto"}

    def work(self, job: Job, outputs: Outputs) -> dict[str, Any]:
        records, xy = read_positions(job, CORNER_COLUMNS)
        owners = ["1"]
        for record in records:
            owners.append(record.values.get("parcel", owners[-1]))
        names, shapes, areas = [], [], []
        for name, group in groupby(range(len(records)), lambda row: owners[row + 1]):
            rows = list(group)
            refuse_strays(xy[rows], [records[row].where for row in rows].__getitem__)
            names.append(name)
            areas.append(_outline(name, xy[rows], records[rows[0]]).area / HECTARE)
            shapes.append(Polygon(job.workspace.outward(xy[rows])).wkb)
        outputs.layer(
            "OUTPUT_PARCELS",
            QgsWkbTypes.Type.Polygon,
            shapes,
            [make_field("parcel", str), make_field("area_ha", float)],
            [names, areas],
            styles.blocks,
        )
        return {}


def _outline(name: str, corners: Array, first: Record) -> Polygon:
    if len(np.unique(corners, axis=0)) < 3:
        raise first.fault(
            tr(
                "parcel '{0}' has fewer than three corners. List each parcel's corners together.",
                name,
            )
        )
    polygon = Polygon(corners)
    if not polygon.is_valid:
        raise first.fault(
            tr(
                "the boundary of parcel '{0}' crosses itself. List its corners in order around "
                "it, and give each parcel its own name in a column named parcel.",
                name,
            )
        )
    return polygon
