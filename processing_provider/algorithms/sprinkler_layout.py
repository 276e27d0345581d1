"""irrigation:sprinklerlayout"""

from __future__ import annotations

from typing import Any

from ...engine.language import later
from ...engine.workflow.settings import Settings
from ...engine.workflow.steps import laid_out
from .. import parameters
from ..base import Algorithm
from ..inputs import Drawing, read_site
from ..job import Job
from ..outputs import Outputs


class SprinklerLayout(Algorithm):
    """Place sprinklers on straight laterals, and join them to the source in one tree.

    Laterals run square to the guides, which you may draw or leave to the ground. Pipes in a
    parcel stay inside it and out of its holes; supply lines follow the ground from the source.

    More flow than MAX_FLOW, or than a pump or hydrant gives, is split into zones behind valves.
    The pipes have no sizes yet. Their flow_m3h adds up the sprinklers' nominal discharges.
    For blocks and zones that follow the daily need, use 'Design a sprinkler system'.
    """

    key = "sprinklerlayout"
    title = later("Lay out sprinklers")
    section = later("Steps")
    listed = (*parameters.LAYOUT, "OUTPUT_NODES", "OUTPUT_PIPES")

    def work(self, job: Job, outputs: Outputs) -> dict[str, Any]:
        settings, site = Settings.of(job.options()), read_site(job)
        spacing = settings.layout.grid(job.catalog)
        network = laid_out(site, settings, job.catalog, spacing, job.progress())[1]
        job.warn(network.notes)
        outputs.network(network, drawing=Drawing(network, watered=site.parcels))
        return {}
