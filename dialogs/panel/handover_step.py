"""The last step: all that a contractor needs, into one folder."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.PyQt.QtWidgets import QFileDialog, QWidget

from ...engine.language import tr
from ..project import handover, homes, store
from ..project.controller import Controller
from ..widgets.parts import Notice, action_button, button, page, row
from .settings import SettingsForms
from .verdict import show_verdict


class HandoverStep(QWidget):
    """Each issue gets a new folder: beside the project, or else where the user says."""

    def __init__(self, controller: Controller, forms: SettingsForms, actions: Any) -> None:
        super().__init__()
        self._controller = controller
        self.folder: Path | None = None
        self.verdict, self.outcome = Notice(2), Notice()
        self.plan_button = button(tr("Open the plan"), lambda: self._open("plan.pdf"))
        self.folder_button = button(tr("Open the folder"), lambda: self._open(""))
        self.setLayout(
            page(
                tr("Writes the sheets, materials, stake-out, DXF, KML and report to a folder."),
                self.verdict,
                forms.rows("title", "paper"),
                action_button(actions["handover"], with_text=True),
                row(self.plan_button, self.folder_button),
                self.outcome,
            )
        )
        controller.changed.connect(self._show_verdict)
        controller.loaded.connect(self._show_folder)
        forms.stored.connect(self._show_verdict)

    def hand_over(self) -> None:
        store.require_network()
        folder = homes.beside_project("handover")
        if folder is None:
            home = QFileDialog.getExistingDirectory(self, tr("Where is the new folder to be made?"))
            if not home:
                return
            folder = homes.free_name(Path(home) / "irrigation_handover")
        handover.hand_over(self._controller, folder, self._show_folder)

    def _show_verdict(self) -> None:
        show_verdict(self.verdict, self._controller)

    def _show_folder(self, folder: Path | None = None) -> None:
        self.folder = folder
        files = ", ".join(handover.FILES.values())
        self.outcome.approve(tr("Written to {0}: {1}.", folder, files) if folder else "")
        for each in (self.plan_button, self.folder_button):
            each.setEnabled(folder is not None)

    def _open(self, name: str) -> None:
        if self.folder:
            handover.open_file(self.folder / name)
