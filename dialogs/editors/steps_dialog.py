"""Time steps of weather and pressure, run on the design."""

from __future__ import annotations

from typing import Any

from matplotlib.ticker import MaxNLocator
from qgis.core import QgsProcessingUtils
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices

from ...engine.errors import IrrigationError
from ...engine.language import later, tr
from ..project import inputs, store
from ..project.controller import Controller
from ..project.runner import TEMPORARY, Steps, algorithm
from ..widgets.measures import measure
from ..widgets.parts import button, column, paragraph
from ..widgets.plot import Plot
from ..widgets.sheet import Column, Sheet, as_csv_file
from .dialog import Dialog

_COLUMNS = (
    Column("minutes", later("Duration"), "min"),
    Column("pressure_m", later("Pressure"), "pressure"),
    Column("wind_speed", later("Wind speed"), "wind"),
    Column("wind_direction", later("Wind from"), "°"),
    Column("humidity", later("Humidity"), "%"),
    Column("temperature", later("Temperature"), "°C"),
)
_FIRST = {"minutes": 60, "wind_speed": 2, "wind_direction": 270, "humidity": 60, "temperature": 20}


class StepsDialog(Dialog):
    """On the design if there is one of sprinklers; else on the panel's spacing."""

    def __init__(self, controller: Controller, parent: Any) -> None:
        super().__init__(controller, parent, tr("Time steps"))
        self.sheet, self.plot = Sheet(_COLUMNS, self.units), Plot()
        self.sheet.set_rows(controller.state.steps or [_FIRST])
        self.sheet.changed.connect(self._store)
        self.sheet.refused.connect(self.notice.fail)
        self.run_button = button(tr("Run"), lambda: self.runner.start(self._steps()), "design")
        self.report_button = button(tr("Open the report"), self._open_report, "report")
        self.report_button.setEnabled(False)
        self.runner.busy_changed.connect(self.run_button.setDisabled)
        hint = tr(
            "One row for each spell of steady weather. They run on the sprinkler design, with the "
            "pressure at its source; or, where there is none, on the panel's spacing."
        )
        body = column(paragraph(hint), self.sheet, self.plot)
        self.arrange(body, self.report_button, self.run_button, size=(720, 620))

    def _store(self) -> None:
        self.notice.say()
        with self.notice.catching():
            self.controller.state.steps = self.sheet.rows()
            self.controller.save()

    def _steps(self) -> Steps:
        controller, rows = self.controller, self.sheet.rows()
        if not rows:
            raise IrrigationError(tr("Fill in at least one row."))
        settings = controller.settings("sprinkler")
        if store.network() and controller.state.designed == "sprinkler":
            values = inputs.of_network(controller)
            for name in ("SPRINKLER", "SPACING", "LATERAL_SPACING", "PATTERN", "PRESSURE"):
                values.pop(name, None)
        else:
            unplaced = {n: each for n, each in settings.items() if n not in ("DEM", "PARCELS")}
            values = inputs.of_settings(controller, unplaced)
        self._report = QgsProcessingUtils.generateTempFilename("steps.html")
        outputs = {"OUTPUT_TABLE": TEMPORARY, "OUTPUT_REPORT": self._report}
        self.notice.say(tr("Running…"))
        results = yield (
            algorithm("dynamic"),
            {**values, **outputs, "STEPS": as_csv_file(rows, _COLUMNS)},
        )
        self._draw(list(results["OUTPUT_TABLE"].getFeatures()))
        self.report_button.setEnabled(True)
        self.notice.warn(" ".join(self.runner.warnings))

    def _draw(self, steps: list[Any]) -> None:
        self.plot.start((tr("Step"), measure("", "")), (tr("Uniformity"), measure("%", "")))
        for field, name in (("cu", tr("CU of the step")), ("total_cu", tr("CU so far"))):
            self.plot.add(
                name, range(1, len(steps) + 1), [each[field] for each in steps], look="o-"
            )
        self.plot.axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        self.plot.finish()

    def _open_report(self) -> None:
        QDesktopServices.openUrl(QUrl.fromLocalFile(self._report))
