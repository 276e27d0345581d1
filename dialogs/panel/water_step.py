"""The second step: the source and the need, and whether the one meets the other."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtWidgets import QWidget

from ...engine.errors import IrrigationError
from ...engine.language import tr
from ...engine.supply.need import least_zone_flow, needed_flow
from ...engine.units import HOUR
from ...engine.workflow.settings import Settings
from ..project.controller import Controller
from ..widgets.form import in_panel_words
from ..widgets.measures import measure
from ..widgets.parts import Notice, action_button, group, page
from .field_step import FieldStep
from .settings import SettingsForms


class WaterStep(QWidget):
    """`ample_flow` [m³/h] leaves the zones their spare hours; None while it is not known."""

    def __init__(
        self, controller: Controller, forms: SettingsForms, actions: Any, field: FieldStep
    ) -> None:
        super().__init__()
        self._controller, self._field, self._place = controller, field, actions["source"]
        self.ample_flow: float | None = None
        self.supply = Notice(4)
        self.setLayout(
            page(
                tr("Press the kind of source, and click its place on the map."),
                forms.rows("SOURCE_KIND", "SOURCE", "WATER_LEVEL", "SOURCE_HEAD", "MAX_FLOW"),
                forms.rows("DAILY_NEED", "HOURS_AVAILABLE"),
                self.supply,
                group(
                    tr("Pump, water and soil"),
                    forms.rows("SOURCE_MODEL", "DRAWDOWN", "WATER_QUALITY", "WATER_TEMPERATURE"),
                    forms.rows("GROSS_DEPTH", "SOIL_INTAKE"),
                    folded=True,
                ),
            )
        )
        source = forms.field("SOURCE")
        source.layout().addWidget(action_button(self._place))
        source.editor.setPlaceholderText(tr("click it on the map"))
        forms.field("SOURCE_KIND").group.buttonClicked.connect(self._ask_for_its_place)
        forms.stored.connect(self._show_supply)
        field.measured.connect(self._show_supply)

    def _ask_for_its_place(self, *_: Any) -> None:
        if "SOURCE" not in self._controller.state.site and not self._place.isChecked():
            self._place.trigger()

    def _show_supply(self) -> None:
        self.ample_flow, settings = None, self._controller.settings()
        names = ("SCOPE", "DAILY_NEED", "HOURS_AVAILABLE", "MAX_FLOW")
        try:
            asked = Settings.of({name.lower(): settings.get(name) for name in names})
        except IrrigationError as error:
            self.supply.fail(in_panel_words(str(error)))
            return
        if self._field.area is None or not asked.watering.daily_need:
            self.supply.say(
                tr("With a field and a daily need, the flow that they take shows here.")
            )
        else:
            self._weigh(self._field.area, asked.watering, settings.get("MAX_FLOW"))

    def _weigh(self, area: float, watering: Any, offered: float | None) -> None:
        units = self._controller.state.units
        flow, ground = measure("m³/h", units), measure("area", units)
        least = needed_flow(area, watering) * HOUR
        self.ample_flow = least_zone_flow(area, watering) * HOUR
        need = tr(
            "{0} take {1}, or {2} with hours to spare.",
            ground.text(area, 2),
            flow.text(least),
            flow.text(self.ample_flow),
        )
        if offered is None:
            self.supply.say(f"{need} {tr('Give the greatest flow to see if that is enough.')}")
        elif offered >= self.ample_flow:
            self.supply.approve(f"{tr('The source is enough.')} {need}")
        elif offered >= least:
            self.supply.warn(f"{tr('The source is barely enough.')} {need}")
        else:
            short = tr(
                "The source is not enough: it waters {0}, or would have to run {1} a day.",
                ground.text(area * offered / least, 2),
                measure("h", units).text(watering.hours_available * least / offered),
            )
            self.supply.fail(f"{short} {need}")
