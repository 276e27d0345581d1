"""irrigation:driplayout"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ...engine.geometry import coordinates, parts
from ...engine.language import later
from ...engine.layout import Site
from ...engine.workflow.drip import lay_out_blocks
from ...engine.workflow.settings import Settings
from ...engine.workflow.steps import zoned
from .. import parameters
from ..base import Algorithm
from ..inputs import read_site
from ..job import Job
from ..outputs import Outputs


class DripLayout(Algorithm):
    """Lay driplines on the rows, and join them to the source through manifolds.

    Rows follow ROW_AZIMUTH, your own lines, or else the contour, and end at a headland. The parcel
    is cut into blocks narrow enough for every lateral to keep its drippers in their pressure range.

    Each dripline is one feature. More flow than MAX_FLOW, or than a pump or hydrant gives, is split
    into zones behind valves. The other pipes have no sizes yet.
    """

    key = "driplayout"
    title = later("Lay out driplines")
    section = later("Drip")
    listed = (*parameters.DRIP_LAYOUT, "OUTPUT_NODES", "OUTPUT_PIPES")
    defaults = parameters.DRIP_DEFAULTS

    def work(self, job: Job, outputs: Outputs) -> dict[str, Any]:
        settings, site = read_drip(job)
        network = lay_out_blocks(site, settings, job.catalog, job.progress(0.0, 0.7))[1]
        network = zoned(network, site, settings, job.progress(0.7, 0.9))
        job.warn(network.notes)
        outputs.network(network)
        return {}


def read_drip(job: Job) -> tuple[Settings, Site]:
    """The settings, and the site with its rows."""
    settings, site = (
        Settings.of({"friction": parameters.DRIP_DEFAULTS["FRICTION"], **job.options()}),
        read_site(job),
    )
    rows = [
        coordinates(line) for shape in job.shapes("ROWS") for line in parts(shape, "LineString")
    ]
    return settings, replace(site, rows=tuple(rows)).noted(job.notes)
