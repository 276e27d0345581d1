"""irrigation:importepanet"""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem

from ...engine.errors import IrrigationError, some
from ...engine.formats.epanet import epanet_network
from ...engine.language import later, tr
from ...engine.network.snapping import spread_out
from ..base import Algorithm
from ..job import Job
from ..outputs import Outputs


class ImportEpanet(Algorithm):
    """Read an EPANET input file as node and pipe layers, as it stands at time zero.

    Pumps and valves become very short pipes with a booster, a regulator or a loss. Controls, and
    valves other than PRVs, keep the state that they have at time zero. The file's lengths are kept
    in set_len_m, so the coordinates may be schematic. Whatever is fixed or left out is named in a
    warning; what would change the pressures and cannot be represented is an error.
    """

    key = "importepanet"
    title = later("Import from EPANET")
    section = later("Exchange")
    listed = ("INP", "CRS", "OUTPUT_NODES", "OUTPUT_PIPES")

    def work(self, job: Job, outputs: Outputs) -> dict[str, Any]:
        crs = self.parameterAsCrs(job.parameters, "CRS", job.context)
        network, shows_degrees = epanet_network(
            job.value("INP"), in_degrees=crs.isGeographic(), progress=job.progress(0.0, 0.8)
        )
        if shows_degrees and not crs.isValid():
            crs = QgsCoordinateReferenceSystem("EPSG:4326")
            note = tr(
                "The pipes' lengths show the coordinates to be degrees, so they were taken as "
                "WGS 84. Give CRS if they are not."
            )
            job.warn([note])
        elif shows_degrees and not crs.isGeographic():
            raise IrrigationError(
                tr(
                    "The pipes' lengths show the file's coordinates to be degrees, but CRS is {0}. "
                    "Give a CRS in degrees, such as EPSG:4326.",
                    crs.authid() or crs.description(),
                )
            )
        workspace = job.settle(
            crs, np.median(network.nodes.xy, axis=0), tr("The file"), may_lack_crs=True
        )
        placed = network.moved(workspace.inward)
        parted = spread_out(placed)
        moved = placed.nodes.ids[(parted.nodes.xy != placed.nodes.xy).any(axis=1)]
        note = tr(
            "Node {0} lay on another, and was moved aside so that layers keep them apart.",
            some(moved),
        )
        job.warn([*network.notes, *[note] * bool(moved.size)])
        outputs.imported(parted)
        return {}
