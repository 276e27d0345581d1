"""irrigation:spacingtest"""

from __future__ import annotations

from typing import Any

from ...engine.application.endless import TEST_PATTERNS, SpacingTest, run_spacing_test
from ...engine.errors import IrrigationError
from ...engine.language import later, tr
from ...engine.layout import LayoutOptions
from ...engine.report.quantities import Units
from ...engine.report.steps import uniformity_report
from ...engine.workflow.settings import pick_rates
from ...engine.workflow.study import listed_numbers
from .. import parameters
from ..base import Algorithm
from ..job import Job
from ..outputs import Outputs


class TestSpacing(Algorithm):
    """Judge one sprinkler at one spacing, on a grid without edges, in calm air or in wind.

    Laterals run west to east. A single row is judged over a strip as wide as the lateral spacing.

    With four PRESSURES, only four sprinklers stand at the corners of the rectangle: south-west,
    south-east, north-west and north-east. The raster is in metres and has no CRS.
    """

    key = "spacingtest"
    title = later("Test a spacing")
    section = later("Sprinkler tests")
    listed = (
        *parameters.SPACING_TEST,
        "PRESSURES",
        *parameters.OVERLAP,
        "CATALOG?",
        "UNITS",
        *parameters.RATE,
        "OUTPUT_REPORT",
    )
    figures = parameters.EVENNESS
    defaults = {"CELL_SIZE": 0.25}
    choices = {"PATTERN": TEST_PATTERNS}

    def work(self, job: Job, outputs: Outputs) -> dict[str, Any]:
        job.without_place()
        options = job.options()
        uniformity, sprinklers = run_spacing_test(
            read_test(job), job.catalog, pick_rates(options), job.progress()
        )
        job.warn(uniformity.notes)
        job.feedback.pushInfo(uniformity.method)
        outputs.rate(uniformity)
        outputs.text(
            "OUTPUT_REPORT",
            lambda: uniformity_report(
                uniformity, sprinklers, Units(job.value("UNITS")), 0.0, tr("Spacing test")
            ),
        )
        return uniformity.figures


def read_test(job: Job) -> SpacingTest:
    """From the parameters; a spacing that is left empty follows the other, or else the throw."""
    options = job.options()
    pressures = listed_numbers("PRESSURES", options.get("pressures") or "")
    if pressures and options["pressure"] is not None:
        raise IrrigationError(tr("Give PRESSURE or PRESSURES, not both."))
    grid = LayoutOptions(options["sprinkler"], options["spacing"], options["lateral_spacing"]).grid(
        job.catalog
    )
    pressures += [options["pressure"]] * (options["pressure"] is not None)
    return SpacingTest(
        options["sprinkler"],
        grid.along,
        grid.between,
        options["pattern"] or TEST_PATTERNS[0],
        pressures,
        options["offset"],
    )
