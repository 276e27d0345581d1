"""One catalogue entry's measurements, and its curves."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QLabel, QTabWidget

from ...engine.errors import IrrigationError
from ...engine.language import later, tr
from ...engine.units import HOUR, LITRE, MILLIMETRE_PER_HOUR
from ..widgets.fields import TextField
from ..widgets.measures import Measure, measure
from ..widgets.parts import column, holder, row
from ..widgets.plot import Plot
from ..widgets.sheet import Column, Row, Sheet


class Details(QTabWidget):
    """Measured pairs of flow and pressure; and for a sprinkler, its radial test."""

    changed = pyqtSignal()

    def __init__(self, section: str, units: str) -> None:
        super().__init__()
        self._section, self._units = section, units
        self._flow = "L/h" if section == "drippers" else "m³/h"
        self._pressure = measure("pressure", units)
        # Pump curves are printed in feet of head, and all else in psi.
        self._head = (
            (later("Head"), "length") if section == "pumps" else (later("Pressure"), "pressure")
        )
        pair = [
            Column("flow", later("Flow"), self._flow),
            Column("head", *self._head),
        ]
        self.points, self.curve = Sheet(pair, units), Plot()
        self.profile, self.radial = Sheet([], units), Plot()
        self.pressures = TextField("25; 35; 45")
        self._tested: tuple[str, list[float]] = ("", [])
        self._add_page(tr("Measured points and fitted curve"), column(self.points), self.curve)
        if section == "sprinklers":
            title = QLabel(self._pressure.heading(tr("Tested pressures")))
            tested = column(row(title, self.pressures), self.profile)
            self._add_page(tr("Radial profile"), tested, self.radial)
        for source in (self.points, self.profile, self.pressures):
            source.changed.connect(self.changed)

    def _add_page(self, title: str, inputs: Any, plot: Plot) -> None:
        page = row(inputs, plot)
        page.setStretch(0, 2)
        page.setStretch(1, 3)
        self.addTab(holder(page, 4), title)

    def show_entry(self, entry: Row) -> None:
        self.blockSignals(True)
        pairs = entry.get("polyline") or entry.get("points", [])
        self.points.set_rows([{"flow": flow, "head": head} for flow, head in pairs] or [{}] * 3)
        profile = entry.get("profile", {})
        tested = profile.get("pressures_m", [])
        self._tested = ("; ".join(map(self._pressure.number, tested)), tested)
        self.pressures.set_value(self._tested[0])
        self._set_profile_columns(tested)
        keys = [each.key for each in self.profile.columns]
        lines = zip(profile.get("distances_m", []), *profile.get("rates_mmh", []))
        self.profile.set_rows([dict(zip(keys, line)) for line in lines] or [{}] * 3)
        self.blockSignals(False)

    def _set_profile_columns(self, pressures: list[float]) -> None:
        rates = [
            Column(str(number), self._pressure.text(each), "mm/h")
            for number, each in enumerate(pressures)
        ]
        # Columns are only added, so that retyping the pressures loses no rates.
        spare = [Column(each.key, "—", "mm/h") for each in self.profile.columns[len(rates) + 1 :]]
        keep = spare if not self.signalsBlocked() else []
        self.profile.set_columns([Column("distance", later("Distance"), "length"), *rates, *keep])

    def write_to(self, entry: Row) -> None:
        """Put the measurements into an entry, or raise and leave it as it was."""
        pairs = [[each.get("flow"), each.get("head")] for each in self.points.rows()]
        profile = self._read_profile() if self._section == "sprinklers" else None
        for key, value in (
            ("polyline" if "polyline" in entry else "points", pairs),
            ("profile", profile),
        ):
            entry.pop(key, None)
            if value:
                entry[key] = value

    def _read_profile(self) -> dict[str, Any] | None:
        text, pressures = self._tested
        if self.pressures.editor.text() != text:
            read = map(self._pressure.read, self.pressures.editor.text().split(";"))
            pressures = [each for each in read if each is not None]
        self._set_profile_columns(pressures)
        lines = self.profile.rows()
        if lines and not pressures:
            raise IrrigationError(tr("Type the tested pressures, as in 25; 35; 45."))
        rates = [[line.get(str(test)) for line in lines] for test in range(len(pressures))]
        distances = [line.get("distance") for line in lines]
        profile = {"pressures_m": pressures, "distances_m": distances, "rates_mmh": rates}
        return profile if lines else None

    def draw(self, item: Any, entry: Row) -> None:
        """The curves of a checked entry; empty axes for None."""
        flow = (tr("Flow"), measure(self._flow, self._units))
        self.curve.start(flow, (tr(self._head[0]), measure(self._head[1], self._units)))
        self.radial.start(
            (tr("Distance"), measure("length", self._units)),
            (tr("Application rate"), measure("mm/h", self._units)),
        )
        if item is not None:
            self._draw_curve(item, entry)
        profile: Any = getattr(item, "profile", None)
        for pressure, rates in zip(profile.pressures, profile.rates) if profile else ():
            self.radial.add(
                self._pressure.text(pressure), profile.distances, rates / MILLIMETRE_PER_HOUR
            )
        for plot in (self.curve, self.radial)[: self.count()]:
            plot.finish()

    def _draw_curve(self, item: Any, entry: Row) -> None:
        pairs, name = entry.get("polyline", entry.get("points")), tr("Fitted")
        scale = HOUR / LITRE if self._section == "drippers" else HOUR
        if self._section == "pumps":
            flows = np.linspace(0, item.runout, 80)
            heads = item.head(flows)
        elif self._section == "hydrants":
            top = item.upstream_head if np.isfinite(item.upstream_head) else 50.0
            flows = np.linspace(0, min(item.flow_limit, item.coefficient * top**0.5), 80)
            heads = top - (flows / item.coefficient) ** 2
        else:
            highest = min(item.highest_pressure, 4 * item.nominal_pressure)
            heads = np.linspace(0, highest, 80)
            flows = item.coefficient * np.minimum(heads, item.regulated_above) ** item.exponent
            unit_flow = item.coefficient * scale * self._pressure.size**item.exponent
            coefficient = measure(self._flow, self._units).shown(unit_flow)
            law = map(Measure().number, (round(coefficient, 4), round(item.exponent, 3)))
            self.curve.axes.set_title("k = {}   x = {}".format(*law), size="medium")
        self.curve.add(name, flows * scale, heads)
        if pairs:
            flows, heads = np.transpose(pairs)
            self.curve.add(tr("Measured"), flows, heads, look="o")
