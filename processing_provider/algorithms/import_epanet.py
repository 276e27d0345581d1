"""irrigation:importepanet"""

from __future__ import annotations

from typing import Any

import numpy as np

from ...engine.formats.epanet import read_epanet
from ...engine.language import later, tr
from ...engine.network.snapping import spread_out
from ..base import Algorithm
from ..job import Job
from ..outputs import Outputs


class ImportEpanet(Algorithm):
    """Read an EPANET input file as node and pipe layers, as it stands at time zero.

    Pumps and valves become very short pipes with a booster or a regulator. The file's lengths are
    kept in set_len_m, so the coordinates may be schematic. Whatever is left out is named in a
    warning; what would change the pressures and cannot be represented is an error.
    """

    key = "importepanet"
    title = later("Import from EPANET")
    section = later("Exchange")
    listed = ("INP", "CRS", "OUTPUT_NODES", "OUTPUT_PIPES")

    def work(self, job: Job, outputs: Outputs) -> dict[str, Any]:
        network = read_epanet(job.value("INP"))
        crs = self.parameterAsCrs(job.parameters, "CRS", job.context)
        workspace = job.settle(
            crs, np.median(network.nodes.xy, axis=0), tr("The file"), may_lack_crs=True
        )
        job.warn(network.notes)
        outputs.network(spread_out(network.moved(workspace.inward)))
        return {}
