"""The report, and all that a contractor needs, from the design as it stands."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingUtils, QgsProject
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices

from ...engine.drafts import writing
from . import inputs
from .controller import Controller
from .jobs import freshened
from .runner import Steps, algorithm

FILES = {
    "OUTPUT_SHEET": "plan.pdf",
    "OUTPUT_MATERIALS": "materials.csv",
    "OUTPUT_STAKEOUT": "stakeout.csv",
    "OUTPUT_DXF": "plan.dxf",
    "OUTPUT_KML": "plan.kml",
    "OUTPUT_REPORT": "report.html",
}


def open_file(path: Path | str) -> None:
    QDesktopServices.openUrl(QUrl.fromLocalFile(str(path)))


def report(controller: Controller) -> None:
    controller.runner.start(_report(controller))


def _report(controller: Controller) -> Steps:
    yield from freshened(controller)
    path = QgsProcessingUtils.generateTempFilename("report.html")
    yield algorithm("report"), {**_values(controller), "OUTPUT_REPORT": path}
    open_file(path)


def hand_over(controller: Controller, folder: Path, then: Callable[[Path], None]) -> None:
    """Into a folder that does not exist yet, so that no earlier issue is overwritten."""
    controller.runner.start(_hand_over(controller, folder, then))


def _hand_over(controller: Controller, folder: Path, then: Callable[[Path], None]) -> Steps:
    yield from freshened(controller)
    files = {name: str(folder / file) for name, file in FILES.items()}
    values = {**_values(controller), **files}
    with writing(folder):
        folder.mkdir()
    try:
        yield algorithm("report"), values
    finally:
        if not any(folder.iterdir()):
            folder.rmdir()
    then(folder)


def _values(controller: Controller) -> dict[str, Any]:
    state, project = controller.state, QgsProject.instance()
    named = (project.title() or project.baseName(), state.name)
    title = state.title or ": ".join(filter(None, named))
    own = {"TITLE": title, "PAPER": state.paper, "TABLE_UNITS": state.units}
    return {**inputs.of_network(controller), **own}
