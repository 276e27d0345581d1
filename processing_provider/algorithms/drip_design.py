"""irrigation:dripdesign"""

from __future__ import annotations

from typing import Any

from ...engine.language import later
from ...engine.workflow.drip import design_drip
from ...engine.workflow.reporting import design_findings, drip_report
from .. import parameters
from ..base import Algorithm
from ..devices import write_devices
from ..exports import write_exports
from ..job import Job
from ..outputs import Outputs
from ..verdicts import rules_text
from ..zones import write_zones
from .drip_layout import read_drip


class DripDesign(Algorithm):
    """From a DEM, parcels and a source to a sized, solved drip system and its uniformity.

    With the scope system it finds the flow for the daily need, lays the rows along or square to a
    long side, and groups them into blocks and zones, with one pressure-regulating valve to a block.
    With the scope network the rows follow the contour, and all run at once unless the flow is
    limited. It sizes the manifolds and mains, and solves every dripper at its own height.

    The layers and the rules are those of nominal drippers. EU and the emitters' points are those of
    one seeded draw of manufacturing variation and plugging.

    Without a DEM the ground is taken as level, and every output says so.
    """

    key = "dripdesign"
    title = later("Design a drip system")
    section = later("Design")
    listed = (
        *parameters.DRIP_LAYOUT,
        "SCOPE?",
        *parameters.WHOLE_SYSTEM,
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
        "OUTPUT_ZONES",
        "OUTPUT_DEVICES",
        "OUTPUT_EMITTERS?",
        "OUTPUT_REPORT",
        "OUTPUT_DXF?",
        "OUTPUT_KML?",
    )
    figures = (*parameters.DRIP_EVENNESS, *parameters.SYSTEM)
    defaults = parameters.DRIP_DEFAULTS

    def work(self, job: Job, outputs: Outputs) -> dict[str, Any]:
        settings, site = read_drip(job)
        design = design_drip(site, settings, job.catalog, job.progress(0.0, 0.85))
        job.warn(design.warnings)
        outputs.design(design)
        write_devices(job, outputs, design.solution)
        write_zones(job, outputs, design.solution, design.site.parcels, design.schedule)
        outputs.emitters(design.uniformity.solution, design.network, design.uniformity.drippers)
        outputs.text(
            "OUTPUT_REPORT", lambda: drip_report(design, job.value("UNITS"), job.workspace.outward)
        )
        write_exports(job, outputs, design_findings(design))
        return {
            **design.figures,
            "PUMP_MODEL": design.pump_model,
            "RULES": rules_text(design.rules, job.workspace),
        }
