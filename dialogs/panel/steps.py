"""The steps of a job, one page at a time, under a bar that names them."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QButtonGroup, QSizePolicy, QStackedWidget, QToolButton, QWidget

from ...engine.language import later, tr
from ..widgets.parts import column, row

TITLES = {  # each is also a heading of the manual
    "field": later("Field"),
    "water": later("Water"),
    "equipment": later("Equipment"),
    "design": later("Design"),
    "check": later("Check"),
    "handover": later("Hand over"),
}
# Tabs would need arrows to fit six names into a dock.
_LOOK = (
    "QToolButton { border: none; border-bottom: 3px solid rgba(128, 128, 128, 70); "
    "padding: 5px 0; } QToolButton:hover { background: rgba(128, 128, 128, 50); } "
    "QToolButton:checked { border-color: #2b93e0; background: rgba(43, 147, 224, 50); }"
)


class Steps(QWidget):
    turned = pyqtSignal()

    def __init__(self, pages: dict[str, Any]) -> None:
        super().__init__()
        self.pages, self.current = pages, ""
        self.buttons = {name: QToolButton() for name in TITLES}
        self._stack, together = QStackedWidget(), QButtonGroup(self)
        for name, each in self.buttons.items():
            each.setText(tr(TITLES[name]))
            each.setCheckable(True)
            each.setStyleSheet(_LOOK)
            each.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
            each.clicked.connect(lambda _, name=name: self.turn_to(name))
            together.addButton(each)
            self._stack.addWidget(pages[name])
        bar = row(*self.buttons.values())
        bar.setSpacing(1)
        self.setLayout(column(bar, self._stack))
        self.layout().setContentsMargins(0, 0, 0, 0)
        self.turn_to("field")

    def turn_to(self, name: str) -> None:
        self.current = name
        self.buttons[name].setChecked(True)
        self._stack.setCurrentWidget(self.pages[name])
        self.turned.emit()
