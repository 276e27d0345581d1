"""The strip under the panel while a map tool is on: what to click, or its coordinates typed."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsPointXY
from qgis.PyQt.QtWidgets import QWidget

from ...engine.errors import IrrigationError
from ...engine.language import tr
from ..tools.base import Tool
from ..tools.sketches import SketchTool
from ..widgets.fields import ChoiceField, NumberField
from ..widgets.parts import Notice, button, column, row


class ToolStrip(QWidget):
    """Coordinates are in the map's CRS."""

    def __init__(self) -> None:
        super().__init__()
        self._tool: Any = None
        self.prompt = Notice()
        self.east, self.north = (NumberField("", "metric", axis) for axis in ("X", "Y"))
        self.choice = ChoiceField([])
        self.end_button = button(tr("End"), lambda: self._tool.end())
        self.enter_button = button(tr("Enter point"), self._enter)
        self.enter_button.setToolTip(tr("The same as a click at these coordinates of the map"))
        self.north.editor.returnPressed.connect(self._enter)
        self.choice.changed.connect(self._pass_choice)
        typing = row(self.east, self.north, self.enter_button, self.end_button)
        self.setLayout(column(self.prompt, self.choice, typing))
        self.layout().setContentsMargins(0, 0, 0, 0)
        self.hide()

    def serve(self, tool: Any) -> None:
        self._tool = tool if isinstance(tool, Tool) else None
        self.setVisible(self._tool is not None)
        self.end_button.setVisible(isinstance(tool, SketchTool))
        self.show_prompt()
        if self._tool is not None:
            with self.prompt.catching():
                self._offer(self._tool.choices())

    def _offer(self, choices: list[tuple[str, str]]) -> None:
        chosen = self._tool.choice if self._tool.choice in dict(choices) else None
        self.choice.set_value(None)
        self.choice.offer(choices)
        self.choice.set_value(chosen)
        self._pass_choice()
        self.choice.setVisible(bool(choices))

    def show_prompt(self) -> None:
        if self._tool is not None:
            self.prompt.say(self._tool.prompt())

    def _pass_choice(self) -> None:
        self._tool.choice = self.choice.value()

    def _enter(self) -> None:
        with self.prompt.catching():
            x, y = self.east.value(), self.north.value()
            if x is None or y is None:
                raise IrrigationError(tr("Type both X and Y."))
            self._tool.enter(QgsPointXY(x, y))
