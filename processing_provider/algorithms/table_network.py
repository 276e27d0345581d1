"""irrigation:tablenetwork"""

from __future__ import annotations

from typing import Any

import numpy as np

from ...engine.formats import reach_table
from ...engine.language import later
from ...engine.layout import LayoutOptions
from ...engine.network import Kind, Nodes
from ...engine.workflow.settings import pick
from ..base import Algorithm
from ..job import Job
from ..outputs import Outputs


class TableNetwork(Algorithm):
    """Draw a network from a table of reaches: one line, or laterals left, right or both.

    Each row is a reach, upstream first. Columns: part (main, manifold, left or right), lateral (its
    number, for left and right), count (of equal reaches), length_m, slope_pct (positive downhill),
    diam_mm or product, fitting or minor_k, and at the reach's end a discharge_m3h or a sprinkler's
    model. A dripline has a drip_model and a drip_sp_m. Only length_m is required.

    The manifold continues the mainline. Lateral 1 leaves at the end of the mainline, and each
    further one a manifold reach later.
    """

    key = "tablenetwork"
    title = later("Network from a table")
    section = later("Networks")
    listed = (
        "TABLE",
        "ORIGIN",
        "AZIMUTH",
        "ELEVATION",
        "SOURCE_KIND",
        "SOURCE_MODEL",
        "SOURCE_HEAD",
        "CATALOG?",
        "OUTPUT_NODES",
        "OUTPUT_PIPES",
    )

    def work(self, job: Job, outputs: Outputs) -> dict[str, Any]:
        records, options = (
            job.table("TABLE", reach_table.COLUMNS),
            pick(LayoutOptions, job.options()),
        )
        origin, crs = job.point(
            "ORIGIN", job.algorithm.parameterAsPointCrs(job.parameters, "ORIGIN", job.context)
        )
        workspace = job.settle(crs, origin, "ORIGIN", may_lack_crs=True)
        source = Nodes.create(
            1,
            xy=workspace.inward(np.array([origin])),
            kind=Kind[options.source_kind.upper()],
            model=options.source_model,
            elevation=job.value("ELEVATION"),
        )
        network = reach_table.network_from_reaches(
            records, source, job.value("AZIMUTH") + workspace.true_north, job.catalog
        )
        job.warn(network.notes)
        outputs.network(network.with_source_head(job.value("SOURCE_HEAD")))
        return {}
