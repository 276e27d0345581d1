"""irrigation:exportepanet"""

from __future__ import annotations

from typing import Any

from ...engine.formats.epanet import epanet_text
from ...engine.language import later
from .. import parameters
from ..base import Algorithm
from ..inputs import read_network
from ..job import Job
from ..losses import read_friction, with_devices
from ..outputs import Outputs


class ExportEpanet(Algorithm):
    """Write a network as an EPANET input file that gives the same pressures.

    The file holds one zone. A sprinkler's elevation is that of its nozzle; regulators become PRVs.
    Emitters that EPANET cannot hold become demands at their solved flow, and a warning says so.
    """

    key = "exportepanet"
    title = later("Export to EPANET")
    section = later("Exchange")
    listed = (*parameters.NETWORK, "ZONE", "SOURCE_HEAD", *parameters.LOSSES, "OUTPUT_INP")

    def work(self, job: Job, outputs: Outputs) -> dict[str, Any]:
        network = read_network(job).network.with_source_head(job.value("SOURCE_HEAD"))
        zone = None if job.value("ZONE") is None else int(job.value("ZONE"))
        friction = read_friction(job, network)
        text, notes = epanet_text(
            with_devices(job, network, friction),
            friction,
            zone,
            job.progress(),
            job.workspace.outward,
        )
        job.warn(notes)
        outputs.text("OUTPUT_INP", lambda: text)
        return {}
