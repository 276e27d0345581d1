"""irrigation:dripdesign"""

from __future__ import annotations

from typing import Any

from ...engine.language import later
from ...engine.workflow.drip import design_drip
from ...engine.workflow.reporting import drip_report
from .. import parameters
from ..base import Algorithm
from ..job import Job
from ..outputs import Outputs
from ..verdicts import rules_text
from .drip_layout import read_drip


class DripDesign(Algorithm):
    """From a DEM, parcels and a source to a sized, solved drip system and its uniformity.

    It lays out the rows and blocks, sizes the manifolds and mains, adds zones and regulators where
    they are needed, and solves every dripper at its own height.

    The layers and the rules are those of nominal drippers. EU and the emitters' points are those of
    one seeded draw of manufacturing variation and plugging.
    """

    key = "dripdesign"
    title = later("Design a drip system")
    section = later("Design")
    listed = (
        *parameters.DRIP_LAYOUT,
        *parameters.SIZING,
        "FRICTION",
        "WATER_TEMPERATURE",
        "METHOD",
        *parameters.SCATTER,
        "REPEATS",
        *parameters.WATERING,
        "UNITS",
        "OUTPUT_NODES",
        "OUTPUT_PIPES",
        "OUTPUT_EMITTERS?",
        "OUTPUT_REPORT",
    )
    figures = (*parameters.DRIP_EVENNESS, *parameters.SYSTEM)
    defaults = parameters.DRIP_DEFAULTS

    def work(self, job: Job, outputs: Outputs) -> dict[str, Any]:
        settings, site = read_drip(job)
        design = design_drip(site, settings, job.catalog, job.progress(0.0, 0.85))
        job.warn(design.warnings)
        outputs.network(design.network, design.solution)
        outputs.emitters(design.uniformity.solution, design.network, design.uniformity.drippers)
        outputs.text(
            "OUTPUT_REPORT", lambda: drip_report(design, job.value("UNITS"), job.workspace.outward)
        )
        return {**design.figures, "RULES": rules_text(design.rules, job.workspace)}
