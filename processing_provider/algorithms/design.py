"""irrigation:design"""

from __future__ import annotations

from typing import Any

from ...engine.language import later
from ...engine.workflow.pipeline import design_site
from ...engine.workflow.reporting import design_findings, design_report
from ...engine.workflow.settings import Settings
from .. import parameters
from ..base import Algorithm
from ..devices import write_devices
from ..exports import write_exports
from ..inputs import read_site
from ..job import Job
from ..outputs import Outputs
from ..verdicts import rules_text
from ..zones import write_zones
from .compare_layouts import write_candidates


class Design(Algorithm):
    """From a DEM, parcels and a source to a sized, solved sprinkler system and its rate map.

    With the scope system it works in a designer's order: the flow for the daily need; sprinklers in
    rows along or square to a long side; blocks, each with one pressure-regulating valve, grouped
    into zones; the blocks' pipes; and the main. It then solves every pressure, overlaps the
    sprinklers' patterns, and searches for the cheapest layout that is even enough.

    With the scope network the mainlines follow the ground, and all sprinklers run at once unless
    the flow is limited. A zone then has one valve, without a setting.

    Leave the head empty to have it chosen, for the least cost of pipe and pumping. A design that
    breaks a rule is still written, with a warning and RULES_MET false.

    Without a DEM the ground is taken as level, and every output says so.
    """

    key = "design"
    title = later("Design a sprinkler system")
    section = later("Design")
    listed = (
        *parameters.DESIGN,
        "OUTPUT_NODES",
        "OUTPUT_PIPES",
        "OUTPUT_ZONES",
        "OUTPUT_DEVICES",
        *parameters.RATE,
        "OUTPUT_CANDIDATES?",
        "OUTPUT_REPORT",
        "OUTPUT_DXF?",
        "OUTPUT_KML?",
    )
    figures = (*parameters.EVENNESS, "OVERSPRAY", *parameters.SYSTEM)

    def work(self, job: Job, outputs: Outputs) -> dict[str, Any]:
        settings = Settings.of(job.options())
        site = read_site(job)
        design = design_site(site.noted(job.notes), settings, job.catalog, job.progress(0.0, 0.85))
        job.warn(design.warnings)
        outputs.design(design)
        write_devices(job, outputs, design.solution)
        write_zones(job, outputs, design.solution, design.site.parcels, design.schedule)
        write_candidates(job, outputs, design)
        outputs.rate(design.uniformity)
        outputs.text(
            "OUTPUT_REPORT",
            lambda: design_report(design, job.value("UNITS"), job.workspace.outward),
        )
        write_exports(job, outputs, design_findings(design))
        return {
            **design.figures,
            "PUMP_MODEL": design.pump_model,
            "RULES": rules_text(design.rules, job.workspace),
        }
