"""A maker's performance table, fitted and plotted before it becomes sprinklers."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.colors import to_hex
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QLabel

from ...engine.catalog.nozzles import Nozzle, doubts, fit_nozzle
from ...engine.errors import IrrigationError
from ...engine.formats.performance import USUAL_UNITS, MissingUnitsError, read_performance
from ...engine.formats.tables import Sheet
from ...engine.language import later, tr
from ..widgets.fields import ChoiceField, NumberField, TextField
from ..widgets.measures import measure
from ..widgets.parts import button, column, holder, paragraph, row
from ..widgets.plot import Plot
from .catalog_intake import Intake, Listing

_QUESTIONS = {
    "pressure": later("Pressure is in"),
    "flow": later("Flow is in"),
    "radius": later("Radius is in"),
    "diameter": later("Diameter is in"),
}
_SHAPES = {
    "triangular": later("Triangular"),
    "elliptical": later("Elliptical"),
    "trapezoidal": later("Trapezoidal"),
}


class PerformanceDialog(Intake):
    def __init__(self, editor: Any) -> None:
        super().__init__(editor, tr("Sprinklers from a maker's table"))
        self._sheet: Sheet | None = None
        self.nozzles: list[Nozzle] = []
        self._pressure = measure("pressure", self.units)
        self.name = TextField(tr("Maker and model"))
        self.shape = ChoiceField((key, tr(text)) for key, text in _SHAPES.items())
        self.shape.setToolTip(tr("A table gives no profile, so this shape is assumed."))
        self.riser, self.price = NumberField("length", self.units), NumberField("", self.units)
        self.unit_fields = {
            name: ChoiceField([(None, tr("Choose…")), *((each, each) for each in units)])
            for name, units in USUAL_UNITS.items()
        }
        self._questions = {
            name: holder(row(QLabel(tr(_QUESTIONS[name])), field))
            for name, field in self.unit_fields.items()
        }
        for field in self.unit_fields.values():
            field.changed.connect(self._fit)
        self.listing = Listing(
            [
                tr("Nozzle"),
                tr("Points"),
                self._pressure.heading(tr("Pressure")),
                tr("Exponent x"),
                tr("Misfit of flow"),
                tr("Misfit of radius"),
            ]
        )
        self.flow_plot, self.radius_plot, self.misfit = Plot(), Plot(), paragraph()
        self.add_button = button(tr("Add to the catalogue"), self._add)
        self._lay_out()
        self.take(None)

    def _lay_out(self) -> None:
        guide = paragraph(
            tr(
                "Copy the table with its header, as in: Nozzle, Pressure (bar), Flow (m³/h), "
                "Radius (m). Any usual units will do, and a diameter in place of the radius."
            )
        )
        body = row(
            *(QLabel(tr("Name")), self.name, QLabel(tr("Estimated shape")), self.shape),
            *(QLabel(tr("Riser")), self.riser, QLabel(tr("Price")), self.price),
        )
        body.setStretch(1, 1)
        for field in (self.riser, self.price):
            field.editor.setMaximumWidth(80)
        source = row(self.paste_button, self.load_button, *self._questions.values(), None)
        plots = row(self.flow_plot, self.radius_plot)
        page = column(guide, source, body, self.listing, plots, self.misfit)
        self.listing.setFixedHeight(7 * self.fontMetrics().height() + 20)
        page.setStretch(4, 1)
        self.arrange(page, self.add_button, size=(940, 620))

    def take(self, sheet: Sheet | None) -> None:
        for name, field in self.unit_fields.items():  # the last table's units say nothing of this
            field.blockSignals(True)
            field.set_value(None)
            field.blockSignals(False)
            self._questions[name].hide()
        self._sheet = sheet
        self._fit()

    def _fit(self) -> None:
        self.nozzles = []
        self.notice.say()
        units = {name: each.value() for name, each in self.unit_fields.items() if each.value()}
        try:
            if self._sheet is not None:
                readings, notes = read_performance(self._sheet, units)
                self.nozzles = [fit_nozzle(each) for each in readings]
                self.notice.warn("\n".join(doubts(self.nozzles) + notes))
        except MissingUnitsError as error:
            for name in error.quantities:
                self._questions[name].show()
            self.notice.warn(str(error))
        except IrrigationError as error:
            self.notice.fail(str(error))
        self.add_button.setEnabled(bool(self.nozzles))
        self.listing.show_rows([self._cells(each) for each in self.nozzles])
        self.misfit.setText(self._worst_misfit() if self.nozzles else "")
        self._draw()

    def _cells(self, nozzle: Nozzle) -> list[str]:
        pressures, per_cent = nozzle.readings.pressures, measure("%", self.units)
        return [
            nozzle.readings.name,
            str(len(pressures)),
            " – ".join(self._pressure.number(each, 1) for each in pressures[[0, -1]]),
            measure("", self.units).number(nozzle.flow.exponent, 3),
            per_cent.text(100 * nozzle.flow.misfit),
            per_cent.text(100 * nozzle.radius.misfit),
        ]

    def _worst_misfit(self) -> str:
        parts = []
        for quantity in ("flow", "radius"):
            laws = [(getattr(each, quantity), each.readings.name) for each in self.nozzles]
            law, name = max(laws, key=lambda each: each[0].misfit)
            place = ", ".join(filter(None, (name, self._pressure.text(law.misfit_pressure))))
            parts += [measure("%", self.units).text(100 * law.misfit), place]
        return tr("Worst misfit: {0} in flow ({1}) and {2} in radius ({3}).", *parts)

    def _draw(self) -> None:
        across = (tr("Pressure"), self._pressure)
        self.flow_plot.start(across, (tr("Flow"), measure("m³/h", self.units)))
        self.radius_plot.start(across, (tr("Radius"), measure("length", self.units)))
        for number, nozzle in enumerate(self.nozzles):
            table, colour = nozzle.readings, to_hex(f"C{number % 10}")
            # The list is the legend, since one in the plot would hide points.
            self.listing.item(number, 0).setData(Qt.ItemDataRole.DecorationRole, QColor(colour))
            pressures = np.linspace(table.pressures[0], table.pressures[-1], 40)
            name = table.name or tr("Fitted")
            for plot, law, values in (
                (self.flow_plot, nozzle.flow, table.flows),
                (self.radius_plot, nozzle.radius, table.radii),
            ):
                known = ~np.isnan(values)
                plot.add(name, pressures, law.at(pressures), color=colour)
                points = (table.pressures[known], values[known])
                plot.add(tr("{0}, table", name), *points, look="o", color=colour, markersize=4)
        self.listing.resizeColumnToContents(0)
        for plot in (self.flow_plot, self.radius_plot):
            plot.canvas.draw()

    def _add(self) -> None:
        with self.notice.catching():
            body = self.name.value()
            if not body:
                self.name.setFocus()
                raise IrrigationError(tr("Type the sprinkler's name. Each nozzle is added to it."))
            shared = {"riser_m": self.riser.value(), "price": self.price.value()}
            shared = {key: value for key, value in shared.items() if value is not None}
            entries = [{**each.entry(body, self.shape.value()), **shared} for each in self.nozzles]
            if self.editor.add_sprinklers(entries):
                self.accept()
