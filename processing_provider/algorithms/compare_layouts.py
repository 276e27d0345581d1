"""irrigation:comparelayouts"""

from __future__ import annotations

from typing import Any

from qgis.core import QgsWkbTypes

from ...engine.language import later
from ...engine.report.candidates import candidates_report
from ...engine.report.quantities import Units
from ...engine.workflow.pipeline import design_site
from ...engine.workflow.settings import Settings
from .. import parameters
from ..base import Algorithm
from ..encoding import encode_lines, encode_multiline
from ..fields import make_field
from ..inputs import read_site
from ..job import Job
from ..outputs import Outputs

_FIELDS = {
    "spacing": float,
    "lateral_spacing": float,
    "pattern": str,
    "placement": str,
    "cu": float,
    "du": float,
    "overspray": float,
    "cost": float,
    "inlet_flow": float,
    "inlet_head": float,
    "sprinklers": int,
    "rules_met": bool,
}


class CompareLayouts(Algorithm):
    """Search for layouts as the design does, and show every one that was sized and solved.

    The first is the one that the design returns. To build another, give its spacing,
    lateral_spacing, pattern and placement to the design's parameters of the same names.

    The report has the table, a plot of cost against CU, and a small map of each.
    """

    key = "comparelayouts"
    title = later("Compare layouts")
    section = later("Design")
    listed = (*parameters.DESIGN, "OUTPUT_CANDIDATES", "OUTPUT_REPORT")
    figures = ("CU", "COST")

    def work(self, job: Job, outputs: Outputs) -> dict[str, Any]:
        settings, site = Settings.of(job.options()), read_site(job)
        design = design_site(site.noted(job.notes), settings, job.catalog, job.progress())
        job.warn(design.warnings)
        write_candidates(job, outputs, design)
        outputs.text(
            "OUTPUT_REPORT",
            lambda: candidates_report(
                design.candidates,
                site.parcels,
                settings.target_cu,
                job.notes,
                Units(job.value("UNITS")),
            ),
        )
        return {"CU": design.uniformity.cu, "COST": design.cost}


def write_candidates(job: Job, outputs: Outputs, design: Any) -> None:
    """OUTPUT_CANDIDATES."""
    if not outputs.wants("OUTPUT_CANDIDATES"):
        return
    candidates = design.candidates
    outputs.layer(
        "OUTPUT_CANDIDATES",
        QgsWkbTypes.Type.MultiLineStringZ,
        [
            encode_multiline(encode_lines(each.paths.moved(job.workspace.outward)))
            for each in candidates
        ],
        [make_field(*field) for field in {"candidate": int, **_FIELDS}.items()],
        [range(1, len(candidates) + 1)]
        + [[kind(getattr(each, name)) for each in candidates] for name, kind in _FIELDS.items()],
    )
