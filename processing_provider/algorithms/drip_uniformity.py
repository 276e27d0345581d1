"""irrigation:dripuniformity"""

from __future__ import annotations

from typing import Any

from ...engine.application.drippers import Scatter, judge_drippers
from ...engine.language import later
from ...engine.report.drip import drip_uniformity_report
from ...engine.report.quantities import Units
from ...engine.workflow.settings import pick
from .. import parameters
from ..base import Algorithm
from ..inputs import read_network
from ..job import Job
from ..losses import read_friction
from ..outputs import Outputs


class DripUniformity(Algorithm):
    """Judge how evenly a drip network gives, with manufacturing variation and plugging.

    Both are drawn from the seed and applied before the solve. EU is the low quarter of the plants'
    flows over their mean. Those flows are sums of real neighbours, so the usual correction by the
    root of the drippers per plant is not applied again.

    With repeats, EU_SPREAD is the standard deviation of EU; the other figures are the first draw's.
    Give the rows' spacing to have net depths in the report.
    """

    key = "dripuniformity"
    title = later("Judge drip uniformity")
    section = later("Drip")
    listed = (
        *parameters.NETWORK,
        "SOURCE_HEAD",
        *parameters.SCATTER,
        "REPEATS",
        "LATERAL_SPACING",
        "FRICTION",
        "WATER_TEMPERATURE",
        "UNITS",
        "OUTPUT_EMITTERS?",
        "OUTPUT_REPORT",
    )
    figures = (*parameters.DRIP_EVENNESS, "INLET_FLOW", "INLET_HEAD")

    def work(self, job: Job, outputs: Outputs) -> dict[str, Any]:
        options, drawing = job.options(), read_network(job)
        network = drawing.network.with_source_head(options["source_head"])
        found = judge_drippers(
            network, read_friction(job, network), pick(Scatter, options), job.progress(0.1)
        )
        job.warn(found.solution.notes)
        outputs.emitters(found.solution, network, found.drippers, drawing.nodes)
        outputs.text(
            "OUTPUT_REPORT",
            lambda: drip_uniformity_report(
                found,
                Units(job.value("UNITS")),
                options["lateral_spacing"],
                job.workspace.true_north,
            ),
        )
        return {
            **found.figures,
            "INLET_FLOW": found.solution.inlet_flow,
            "INLET_HEAD": found.solution.inlet_head,
        }
