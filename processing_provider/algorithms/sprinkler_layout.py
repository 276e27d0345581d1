"""irrigation:sprinklerlayout"""

from __future__ import annotations

from typing import Any

from ...engine.language import later
from ...engine.layout import lay_out, plan_site
from ...engine.workflow.settings import Settings
from ...engine.workflow.steps import zoned
from .. import parameters
from ..base import Algorithm
from ..inputs import read_site
from ..job import Job
from ..outputs import Outputs


class SprinklerLayout(Algorithm):
    """Place sprinklers on straight laterals, and join them to the source in one tree.

    Laterals run square to the guides, which you may draw or leave to the ground. Pipes in a
    parcel stay inside it and out of its holes; supply lines follow the ground from the source.

    More flow than MAX_FLOW, or than a pump or hydrant gives, is split into zones behind valves.
    The pipes have no sizes yet. Their flow_m3h adds up the sprinklers' nominal discharges.
    """

    key = "sprinklerlayout"
    title = later("Lay out sprinklers")
    section = later("Steps")
    listed = (*parameters.LAYOUT, "OUTPUT_NODES", "OUTPUT_PIPES")

    def work(self, job: Job, outputs: Outputs) -> dict[str, Any]:
        settings, site = Settings.of(job.options()), read_site(job)
        plans = plan_site(site, settings.layout, job.progress(0.0, 0.2))
        network = lay_out(
            site,
            plans,
            settings.layout,
            job.catalog,
            settings.sizes.pressure,
            job.progress(0.2, 0.6),
        )
        network = zoned(network, site, settings, job.progress(0.6, 0.9))
        job.warn(network.notes)
        outputs.network(network)
        return {}
