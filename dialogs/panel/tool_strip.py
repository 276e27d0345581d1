"""The strip under the panel while a map tool is on: what to click, or its coordinates typed."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsPointXY
from qgis.PyQt.QtWidgets import QWidget

from ...engine.errors import IrrigationError
from ...engine.language import tr
from ..tools.base import Tool
from ..tools.site import GuideTool
from ..widgets.fields import ChoiceField, NumberField
from ..widgets.parts import Notice, button, column, row


class ToolStrip(QWidget):
    """Coordinates are in the map's CRS."""

    def __init__(self) -> None:
        super().__init__()
        self._tool: Any = None
        self.prompt = Notice()
        self.east, self.north = (NumberField("", "metric", axis) for axis in ("X", "Y"))
        self.direction = ChoiceField(
            [("free", tr("Free")), ("horizontal", tr("Horizontal")), ("vertical", tr("Vertical"))]
        )
        self.enter_button = button(tr("Enter point"), self._enter)
        self.enter_button.setToolTip(tr("The same as a click at these coordinates of the map"))
        self.north.editor.returnPressed.connect(self._enter)
        self.direction.changed.connect(self._hold_direction)
        typing = row(self.east, self.north, self.enter_button)
        self.setLayout(column(self.prompt, self.direction, typing))
        self.layout().setContentsMargins(0, 0, 0, 0)
        self.hide()

    def serve(self, tool: Any) -> None:
        self._tool = tool if isinstance(tool, Tool) else None
        self.setVisible(self._tool is not None)
        self.direction.setVisible(isinstance(tool, GuideTool))
        self.show_prompt()

    def show_prompt(self) -> None:
        if self._tool is not None:
            self.prompt.say(self._tool.prompt())

    def _hold_direction(self) -> None:
        self._tool.direction = self.direction.value()

    def _enter(self) -> None:
        with self.prompt.catching():
            x, y = self.east.value(), self.north.value()
            if x is None or y is None:
                raise IrrigationError(tr("Type both X and Y."))
            self._tool.enter(QgsPointXY(x, y))
