"""The base of the panel's dialogs."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtWidgets import QDialog

from ...engine.language import tr
from ..project.controller import Controller
from ..project.runner import Runner
from ..widgets.form import in_panel_words
from ..widgets.parts import Notice, button, column, row


class Dialog(QDialog):
    """It leaves the map usable, runs its own tasks, and shows their errors in place."""

    def __init__(self, controller: Controller, parent: Any, title: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.controller, self.units = controller, controller.state.units
        self.notice, self.runner = Notice(), Runner(self)
        self.close_button = button(tr("Close"), self.reject)
        self.runner.failed.connect(lambda text: self.notice.fail(in_panel_words(text)))

    def arrange(self, body: Any, *buttons: Any, size: tuple[int, int] = (760, 480)) -> None:
        """None among the buttons parts those on the left from those on the right."""
        buttons = buttons if None in buttons else (None, *buttons)
        self.setLayout(column(body, self.notice, row(*buttons, self.close_button)))
        self.layout().setStretch(0, 1)
        self.resize(*size)

    def dismiss(self) -> None:
        """Close, since the project or the plugin is going."""
        self.reject()

    def done(self, result: int) -> None:
        self.runner.stop()
        super().done(result)
