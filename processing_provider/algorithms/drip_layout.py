"""irrigation:driplayout"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ...engine.geometry import coordinates, parts
from ...engine.language import later
from ...engine.layout import Site
from ...engine.workflow.settings import Settings
from ...engine.workflow.steps import laid_out
from .. import parameters
from ..base import Algorithm
from ..inputs import Drawing, read_site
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
        spacing = settings.layout.drip_grid()
        network = laid_out(site, settings, job.catalog, spacing, job.progress())[1]
        job.warn(network.notes)
        outputs.network(network, drawing=Drawing(network, watered=site.parcels))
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
