"""irrigation:catchcans"""

from __future__ import annotations

import json
from dataclasses import replace
from typing import Any

import numpy as np
from qgis.core import QgsWkbTypes

from ...engine.application import Criteria
from ...engine.application.cans import Cans, judge_cans, overlapped
from ...engine.application.indicators import Budget
from ...engine.errors import IrrigationError
from ...engine.formats.can_table import CanOptions, read_cans
from ...engine.formats.tables import Sheet
from ...engine.language import later, tr
from ...engine.report.cans import cans_report
from ...engine.report.quantities import Units
from ...engine.workflow.radial import radial_catalog, radial_field
from ...engine.workflow.settings import pick
from .. import parameters
from ..base import Algorithm
from ..job import Job
from ..outputs import Outputs


class CatchCans(Algorithm):
    """Judge a catch-can test, as measured or overlapped at a spacing.

    A table has x and y, or a distance for a radial line, and one column headed depth, rate or
    volume; a header may name its unit, as in x_ft or rate_in_per_h. A point layer needs only that
    last column. A radial table may instead have a column of rates for each pressure in m.

    The lateral runs along y. Give LATERAL_SPACING to overlap a lateral's test, and SPACING too for
    one sprinkler's. A radial test can be saved as a catalogue sprinkler, named by SPRINKLER.
    PRESSURE, the mean, and MIN_PRESSURE give the system's CU and DU.
    """

    key = "catchcans"
    title = later("Judge catch cans")
    section = later("Sprinkler tests")
    listed = (
        *parameters.CANS,
        "SPACING",
        "LATERAL_SPACING",
        "PATTERN",
        "SPRINKLER",
        "PRESSURE",
        "MIN_PRESSURE",
        "DISCHARGE",
        *parameters.CRITERIA,
        "UNITS",
        "OUTPUT_CATALOG?",
        "OUTPUT_REPORT",
    )
    figures = parameters.EVENNESS
    defaults = {"SPRINKLER": "Tested sprinkler"}

    def work(self, job: Job, outputs: Outputs) -> dict[str, Any]:
        options, cans = job.options(), read_test(job)
        along, between, pressure = (
            options["spacing"],
            options["lateral_spacing"],
            options["pressure"],
        )
        if cans.is_radial:
            # The pressure of a lone test matters only if it is saved.
            lone = cans.pressures is None or np.isnan(cans.pressures).all()
            stand_in = 30.0 if lone and not outputs.wants("OUTPUT_CATALOG") else None
            document = radial_catalog(
                cans, options["sprinkler"], pressure or stand_in, options["discharge"]
            )
            judged = radial_field(document, along, between, options["pattern"] or "rectangular")
            outputs.text(
                "OUTPUT_CATALOG", lambda: json.dumps(document, ensure_ascii=False, indent=1)
            )
        elif outputs.wants("OUTPUT_CATALOG") or options["pattern"] == "triangular":
            raise IrrigationError(
                tr(
                    "OUTPUT_CATALOG and a triangular PATTERN need a radial test, with a column "
                    "headed distance."
                )
            )
        else:
            judged = overlapped(cans, along, between)
        job.warn(judged.notes)
        budget = Budget(
            pressure_ratio=min((options["min_pressure"] or np.nan) / (pressure or np.nan), 1.0)
        )
        if options["discharge"] and along and between:
            discharged = 1000 * options["discharge"] / (along * between)
            budget = replace(
                budget, discharged=discharged, landed_share=judged.rates.mean() / discharged
            )
        found = judge_cans(judged, pick(Criteria, options), budget, bool(along and between))
        outputs.text(
            "OUTPUT_REPORT",
            lambda: cans_report(cans, judged, found, job.notes, Units(job.value("UNITS"))),
        )
        return found.figures


def read_test(job: Job) -> Cans:
    """The cans of TABLE or POINTS."""
    if job.is_given("TABLE") == job.is_given("POINTS"):
        raise IrrigationError(tr("Give the cans as TABLE or as POINTS, one of the two."))
    options = pick(CanOptions, job.options())
    if job.is_given("TABLE"):
        job.without_place()
        cans = read_cans(job.sheet("TABLE"), options)
    else:
        points = job.features("POINTS")
        workspace = job.settle(points.crs, points.centre(), points.title, may_lack_crs=True)
        places, rows = points.vertices(QgsWkbTypes.GeometryType.PointGeometry, workspace)
        table = {**points.table(), "can": list(range(len(points.ids)))}
        cells = [[column[row] for column in table.values()] for row in rows]
        cans = read_cans(
            Sheet.of_layer(points.title, list(table), cells), options, places.vertices[:, :2]
        )
        cans = replace(cans, notes=tuple(note for note in cans.notes if points.title not in note))
    job.warn(cans.notes)
    return cans
