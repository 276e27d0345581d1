"""What every map tool shares: snapping, previews, starting again, and errors as messages."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsCoordinateTransform, QgsCsException, QgsGeometry, QgsProject
from qgis.gui import QgsMapTool, QgsRubberBand, QgsSnapIndicator
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor

from ...engine.errors import IrrigationError
from ...engine.language import tr
from ..project.controller import Controller


class Overlay:
    """A drawing on the canvas, which exists only while it shows something."""

    def __init__(self, canvas: Any, colour: str, width: int = 2, opacity: int = 60) -> None:
        self._canvas, self._colour, self._width, self._opacity = canvas, colour, width, opacity
        self.band: Any = None

    def show(self, geometry: Any, crs: Any) -> None:
        if self.band is None:
            self.band, fill = QgsRubberBand(self._canvas), QColor(self._colour)
            fill.setAlpha(self._opacity)
            self.band.setStrokeColor(QColor(self._colour))
            self.band.setFillColor(fill)
            self.band.setWidth(self._width)
            self.band.setIconSize(5)
        self.band.setToGeometry(geometry, crs)

    def clear(self) -> None:
        if self.band is not None:
            self._canvas.scene().removeItem(self.band)
            self.band = None


def carried(point: Any, source: Any, target: Any) -> Any:
    """A point in another CRS."""
    try:
        return QgsCoordinateTransform(source, target, QgsProject.instance()).transform(point)
    except QgsCsException as error:
        raise IrrigationError(tr("That place lies outside the layer's CRS.")) from error


class Tool(QgsMapTool):
    """Collects points in its own CRS. Escape or a right click starts again."""

    failed = pyqtSignal(str)
    progressed = pyqtSignal()
    finished = pyqtSignal()  # a tool for a single use asks to be put away

    prompts: tuple[str, ...] = ()  # one for each point that it needs

    def __init__(self, canvas: Any, controller: Controller) -> None:
        super().__init__(canvas)
        self.controller = controller
        self.points: list[Any] = []
        self.choice: Any = None
        self.sketch = Overlay(canvas, "#e8710a")
        self._snap = QgsSnapIndicator(canvas)
        self.setCursor(Qt.CursorShape.CrossCursor)

    def crs(self) -> Any:
        return self.canvas().mapSettings().destinationCrs()

    def take(self, point: Any) -> None:
        """Use the next point; `points` holds the earlier ones."""
        raise NotImplementedError

    def choices(self) -> list[tuple[str, str]]:
        """What the user may set `choice` to."""
        return []

    def finish(self) -> None:
        """A right click, for a tool that takes any number of points."""

    def preview(self, point: Any) -> None:
        """Show what the next point would do. Only called once a first one is taken."""

    def prompt(self) -> str:
        return tr(self.prompts[min(len(self.points), len(self.prompts) - 1)])

    def enter(self, map_point: Any) -> None:
        """A point in the map's CRS, clicked or typed."""
        try:
            self.take(self._own(map_point))
        except IrrigationError as error:
            self.reset()
            self.failed.emit(str(error))
        else:
            self.progressed.emit()

    def reset(self) -> None:
        self.points = []
        self.sketch.clear()
        self.progressed.emit()

    def _own(self, map_point: Any) -> Any:
        return carried(map_point, self.canvas().mapSettings().destinationCrs(), self.crs())

    def draw(self, *lines: list[Any]) -> None:
        self.sketch.show(QgsGeometry.fromMultiPolylineXY(list(lines)), self.crs())

    def canvasMoveEvent(self, event: Any) -> None:
        point = event.snapPoint()
        self._snap.setMatch(event.mapPointMatch())
        try:
            if self.points:
                self.preview(self._own(point))
        except IrrigationError as error:
            self.reset()
            self.failed.emit(str(error))

    def canvasReleaseEvent(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.enter(event.snapPoint())
        else:
            self.end()

    def end(self) -> None:
        try:
            self.finish()
        except IrrigationError as error:
            self.reset()
            self.failed.emit(str(error))
        else:
            self.reset()

    def keyPressEvent(self, event: Any) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.reset()
        else:
            event.ignore()

    def deactivate(self) -> None:
        self.reset()
        self._snap.setVisible(False)
        super().deactivate()
