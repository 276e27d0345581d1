"""Flipping through the layouts that the search completed."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtWidgets import QComboBox, QWidget

from ...engine.language import tr
from ...processing_provider.forms import word
from ..project import jobs, store
from ..project.controller import Controller
from ..tools.base import Overlay
from ..widgets.measures import measure
from ..widgets.parts import button, column, narrow, paragraph, row


class Candidates(QWidget):
    """The chosen one's pipes are drawn over the map until it is adopted or put away."""

    def __init__(self, controller: Controller, canvas: Any) -> None:
        super().__init__()
        self._controller = controller
        self._features: list[Any] = []
        self.overlay = Overlay(canvas, "#e0218a", 3)
        self.list, self._details = narrow(QComboBox()), paragraph()
        self.previous, self.next = button("◀", lambda: self._flip(-1)), button("▶", self._flip)
        for flip, tip in ((self.previous, tr("Previous")), (self.next, tr("Next"))):
            flip.setFixedWidth(28)
            flip.setToolTip(tip)
        self.adopt_button = button(tr("Adopt"), self._adopt)
        choosing = row(self.previous, self.list, self.next, self.adopt_button)
        choosing.setStretch(1, 1)
        self.setLayout(column(choosing, self._details))
        self.layout().setContentsMargins(0, 0, 0, 0)
        self.list.currentIndexChanged.connect(self._show_chosen)

    def show_state(self) -> None:
        self._features = jobs.candidates(self._controller)
        self.list.clear()
        self.list.addItem(tr("Flip through {0} layouts", len(self._features)))
        for each in self._features:
            cu, cost = measure("%", "").text(each["cu"]), measure("", "").text(each["cost"], 0)
            self.list.addItem(tr("{0}: CU {1}, cost {2}", each["candidate"], cu, cost))

    def _flip(self, by: int = 1) -> None:
        self.list.setCurrentIndex((self.list.currentIndex() + by) % self.list.count())

    def _show_chosen(self, index: int) -> None:
        self.overlay.clear()
        self.adopt_button.setEnabled(index > 0)
        self._details.setVisible(index > 0)
        if index > 0:
            chosen = self._features[index - 1]
            self.overlay.show(chosen.geometry(), store.network()[0].crs())
            self._details.setText(self._describe(chosen))

    def _describe(self, chosen: Any) -> str:
        units = self._controller.state.units
        length = measure("length", units)
        return tr(
            "{0} sprinklers at {1} × {2}, {3}; {4} at {5}. {6}",
            chosen["sprinklers"],
            length.number(chosen["spacing"], 1),
            length.text(chosen["lateral_spacing"]),
            word(chosen["pattern"]).lower(),
            measure("m³/h", units).text(chosen["inlet_flow"]),
            measure("pressure", units).text(chosen["inlet_head"]),
            tr("All rules are met.") if chosen["rules_met"] else tr("A rule is broken."),
        )

    def _adopt(self) -> None:
        jobs.adopt(self._controller, self._features[self.list.currentIndex() - 1])
