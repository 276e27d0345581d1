"""irrigation:spacingstudy"""

from __future__ import annotations

from dataclasses import fields
from typing import Any, get_type_hints

from ...engine.catalog import DEFAULT_SPRINKLER
from ...engine.errors import IrrigationError
from ...engine.language import later, tr
from ...engine.report.quantities import Units
from ...engine.report.study import Case, study_report
from ...engine.workflow.settings import Settings, pick
from ...engine.workflow.study import Study, run_study
from .. import parameters
from ..base import Algorithm
from ..inputs import read_site
from ..job import Job
from ..outputs import Outputs

_SITE = ("DEM", "PARCELS", "SOURCE")


class SpacingStudy(Algorithm):
    """Compare sprinklers, pressures and spacings, and what the better ones save.

    Every combination is judged on an endless grid or, with a DEM, parcels and a source, as a whole
    design that is laid out, sized, solved and overlapped.

    The first of each list makes the present case. The others are held against it: the water and
    energy that they save in giving the low quarter its yearly depth, and the years in which that
    pays for their extra cost.
    """

    key = "spacingstudy"
    title = later("Study spacings")
    section = later("Sprinkler tests")
    listed = (
        "SPRINKLERS",
        "PRESSURES",
        "SPACINGS",
        "PATTERN",
        "DEM?",
        "Z_UNIT",
        "PARCELS?",
        "SOURCE?",
        "MAX_FLOW",
        *parameters.OVERLAP,
        "PIPE_SERIES",
        "SIZING",
        "ANNUAL_DEPTH",
        "WATER_PRICE",
        "ENERGY_PRICE",
        "PUMP_EFFICIENCY",
        "CATALOG?",
        "UNITS",
        "OUTPUT_TABLE",
        "OUTPUT_REPORT",
    )
    defaults = {
        "SPRINKLERS": DEFAULT_SPRINKLER,
        "SPACINGS": "18x18; 15x18; 15x15; 12x15; 12x12",
        "CELL_SIZE": None,
    }

    def work(self, job: Job, outputs: Outputs) -> dict[str, Any]:
        options, given = job.options(), [job.is_given(name) for name in _SITE]
        if any(given) != all(given):
            raise IrrigationError(
                tr(
                    "For a whole field, give DEM, PARCELS and SOURCE. For an endless grid, give "
                    "none."
                )
            )
        if not any(given):
            job.without_place()
        if options["cell_size"] is None:
            options["cell_size"] = 1.0 if all(given) else 0.25
        own = {each.name for each in fields(Study)}
        settings = Settings.of({name: value for name, value in options.items() if name not in own})
        site = read_site(job) if all(given) else None
        cases, notes = run_study(pick(Study, options), site, settings, job.catalog, job.progress())
        job.warn(notes)
        outputs.table("OUTPUT_TABLE", get_type_hints(Case), cases)
        outputs.text(
            "OUTPUT_REPORT", lambda: study_report(cases, job.notes, Units(job.value("UNITS")))
        )
        return {}
