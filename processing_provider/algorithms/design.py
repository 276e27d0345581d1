"""irrigation:design"""

from __future__ import annotations

from typing import Any

from ...engine.language import later
from ...engine.workflow.pipeline import design_site
from ...engine.workflow.reporting import design_report
from ...engine.workflow.settings import Settings
from .. import parameters
from ..base import Algorithm
from ..inputs import read_site
from ..job import Job
from ..outputs import Outputs
from ..verdicts import rules_text
from .compare_layouts import write_candidates


class Design(Algorithm):
    """From a DEM, parcels and a source to a sized, solved sprinkler system and its rate map.

    It chooses the mainlines from the ground, places the sprinklers, routes and sizes the pipes,
    solves every pressure and overlaps the sprinklers' measured patterns. It adds zones and
    regulators where they are needed, and searches for the cheapest layout that is even enough.

    Leave the head empty to have it chosen, for the least cost of pipe and pumping. A design that
    breaks a rule is still written, with a warning and RULES_MET false.
    """

    key = "design"
    title = later("Design a sprinkler system")
    section = later("Design")
    listed = (
        *parameters.DESIGN,
        "OUTPUT_NODES",
        "OUTPUT_PIPES",
        *parameters.RATE,
        "OUTPUT_CANDIDATES?",
        "OUTPUT_REPORT",
    )
    figures = (*parameters.EVENNESS, "OVERSPRAY", *parameters.SYSTEM)

    def work(self, job: Job, outputs: Outputs) -> dict[str, Any]:
        settings = Settings.of(job.options())
        site = read_site(job)
        design = design_site(site.noted(job.notes), settings, job.catalog, job.progress(0.0, 0.85))
        job.warn(design.warnings)
        outputs.network(design.network, design.solution)
        write_candidates(job, outputs, design)
        outputs.rate(design.uniformity)
        outputs.text(
            "OUTPUT_REPORT",
            lambda: design_report(design, job.value("UNITS"), job.workspace.outward),
        )
        return {**design.figures, "RULES": rules_text(design.rules, job.workspace)}
