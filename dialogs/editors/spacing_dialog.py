"""The spacing test, with a picture that follows the settings."""

from __future__ import annotations

from typing import Any

from ...engine.language import tr
from ..project import equipment, inputs
from ..project.controller import Controller
from ..project.runner import TEMPORARY, Steps, algorithm
from ..widgets.form import WEATHER, Form
from ..widgets.measures import measure
from ..widgets.parts import column, delay, group, paragraph, row, scrolling
from ..widgets.plot import Plot
from .charts import read_raster
from .dialog import Dialog

_SETTINGS = ("SPRINKLER", "PRESSURE", "SPACING", "LATERAL_SPACING", "PATTERN", "OFFSET")


class SpacingDialog(Dialog):
    """Starts from the panel's settings, and changes none of them."""

    def __init__(self, controller: Controller, parent: Any) -> None:
        catalog = equipment.catalog_in_force(controller.state)
        super().__init__(controller, parent, tr("Spacing test"))
        self.form, self.weather = (
            Form.of(algorithm("spacingtest"), names, self.units) for names in (_SETTINGS, WEATHER)
        )
        self.plot, self.figures = Plot(), paragraph()
        self.figures.setStyleSheet("font-weight: bold")
        self._pause = delay(self, 200, self._test)
        for form in (self.form, self.weather):
            form.offer_equipment(catalog)
            form.set_values(controller.settings("sprinkler"))
            form.changed.connect(self._pause.start)
        inputs = scrolling(column(self.form, group(tr("Weather"), self.weather), None))
        inputs.setFixedWidth(50 * self.fontMetrics().horizontalAdvance("n"))
        self.arrange(row(inputs, column(self.figures, self.plot)), size=(980, 580))
        self._test()

    def _test(self) -> None:
        self.runner.start(self._steps())

    def _steps(self) -> Steps:
        values = inputs.of_settings(
            self.controller, {**self.form.values(), **self.weather.values()}
        )
        results = yield algorithm("spacingtest"), {**values, "OUTPUT_RATE": TEMPORARY}
        length, rate, percent = (measure(each, self.units) for each in ("length", "mm/h", "%"))
        self.figures.setText(
            tr(
                "CU {0}    DU {1}    Mean rate {2}",
                percent.text(results["CU"]),
                percent.text(results["DU"]),
                rate.text(results["MEAN_RATE"], 2),
            )
        )
        self.plot.start((tr("East"), length), (tr("North"), length))
        self.plot.add_picture(*read_raster(results["OUTPUT_RATE"]), (tr("Application rate"), rate))
        self.plot.finish()
        self.notice.warn(" ".join(self.runner.warnings))

    def done(self, result: int) -> None:
        self._pause.stop()
        super().done(result)
