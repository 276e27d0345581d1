"""irrigation:calibratewind"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ...engine.application import Weather
from ...engine.application.calibration import calibrate
from ...engine.catalog import find
from ...engine.errors import require_positive
from ...engine.geometry import Frame
from ...engine.language import later, tr
from ...engine.report.cans import calibration_report, calibration_verdict
from ...engine.report.quantities import Units
from ...engine.sizing.band import pressure_miss
from ...engine.workflow.settings import pick
from .. import parameters
from ..base import Algorithm
from ..job import Job
from ..outputs import Outputs
from .catch_cans import read_test


class CalibrateWind(Algorithm):
    """Fit K1 and K2 to a catch-can test of one sprinkler in wind.

    In a table, x runs east and y north from the sprinkler. For a point layer, give the sprinkler's
    place as ORIGIN. The sprinkler needs its calm profile in the catalogue.

    The report gives each coefficient's standard error, and says whether the data fix them.
    """

    key = "calibratewind"
    title = later("Calibrate wind")
    section = later("Sprinkler tests")
    listed = (
        "SPRINKLER",
        "PRESSURE",
        *parameters.CANS,
        "ORIGIN?",
        *parameters.AIR,
        "CATALOG?",
        "UNITS",
        "OUTPUT_REPORT",
    )
    figures = ("K1", "K2", "K1_ERROR", "K2_ERROR")

    def work(self, job: Job, outputs: Outputs) -> dict[str, Any]:
        options, cans = job.options(), read_test(job)
        model, workspace = (
            find(job.catalog.sprinklers, "sprinkler", options["sprinkler"]),
            job.workspace,
        )
        if job.is_given("ORIGIN"):
            point, crs = job.point("ORIGIN", workspace.given)
            origin = workspace.inward(np.array([point]), crs if workspace.crs.isValid() else None)[
                0
            ]
            cans = replace(cans, xy=Frame.at_azimuth(origin, workspace.true_north).local(cans.xy))
        require_positive("PRESSURE", options["pressure"])
        # A test was made at the pressure that it was made at, so this is no reason to refuse it.
        if miss := pressure_miss(model, options["pressure"]):
            job.warn([tr("{0} Check its unit: K1 and K2 also make up for that gap.", miss)])
        fit = calibrate(
            model,
            options["pressure"] or model.nominal_pressure,
            cans,
            pick(Weather, options),
            job.progress(),
        )
        if model.profile and model.profile.estimated:
            job.warn(
                [
                    tr(
                        "The profile of {0} is an estimate, so K1 and K2 also make up for its "
                        "errors.",
                        model.name,
                    )
                ]
            )
        outputs.text(
            "OUTPUT_REPORT",
            lambda: calibration_report(fit, cans, job.notes, Units(job.value("UNITS"))),
        )
        job.warn([calibration_verdict(fit)] * (not fit.is_firm))
        return dict(zip(self.figures, np.r_[fit.coefficients, fit.errors].tolist()))
