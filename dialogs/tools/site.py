"""Tools for the site: the source, and guides for the mainlines."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.core import QgsFeature, QgsGeometry, QgsPointXY, QgsProject
from qgis.PyQt.QtCore import pyqtSignal

from ...engine.errors import IrrigationError
from ...engine.language import later, tr
from ..project.controller import Controller
from ..widgets.parts import delay
from .base import Overlay, Tool, carried
from .grid_preview import GridPreview
from .sketches import drawing_layer
from .source import source_text


class SourceTool(Tool):
    placed = pyqtSignal(str)
    prompts = (later("Click where the water comes from."),)

    def take(self, point: Any) -> None:
        self.placed.emit(source_text(point, self.crs()))
        self.finished.emit()


class GuideTool(Tool):
    """Two points make a guide. It may be held horizontal or vertical on the map."""

    drawn = pyqtSignal(object)  # the layer that it went to
    prompts = (later("Click the start of the guide."), later("Click the end of the guide."))

    def __init__(self, canvas: Any, controller: Controller) -> None:
        super().__init__(canvas, controller)
        self.grid = Overlay(canvas, "#0b5cad", 1, 255)
        self._preview: Any = None
        self._end: Any = None
        self._pause = delay(self, 40, self._show_grid)

    def choices(self) -> list[tuple[str, str]]:
        return [("", tr("Free")), ("horizontal", tr("Horizontal")), ("vertical", tr("Vertical"))]

    def _held(self, point: Any) -> Any:
        start = self.points[0]
        return QgsPointXY(
            start.x() if self.choice == "vertical" else point.x(),
            start.y() if self.choice == "horizontal" else point.y(),
        )

    def take(self, point: Any) -> None:
        if not self.points:
            self._preview = GridPreview(self.controller, self.crs())
            self.points = [point]
            return
        ends = [self.points[0], self._held(point)]
        if ends[0] == ends[1]:
            raise IrrigationError(tr("A guide needs two different points."))
        layer = self._layer()
        feature = QgsFeature(layer.fields())
        feature.setGeometry(
            QgsGeometry.fromPolylineXY([carried(each, self.crs(), layer.crs()) for each in ends])
        )
        with self.controller.history.step(tr("Draw guide"), [layer]):
            if not layer.addFeature(feature):
                raise IrrigationError(tr("The layer '{0}' cannot be edited.", layer.name()))
        self.drawn.emit(layer)
        self.reset()

    def _layer(self) -> Any:
        chosen = QgsProject.instance().mapLayer(self.controller.settings().get("GUIDES", ""))
        if chosen is not None:
            return chosen
        return drawing_layer(self.controller, "guides", "LineString", self._preview.parcels_crs)

    def preview(self, point: Any) -> None:
        self._end = self._held(point)
        self.draw([self.points[0], self._end])
        if not self._pause.isActive():
            self._pause.start()

    def _show_grid(self) -> None:
        line = np.array([(each.x(), each.y()) for each in (self.points[0], self._end)])
        try:
            self.grid.show(self._preview.around(line), self.crs())
        except IrrigationError as error:
            self.failed.emit(str(error))

    def reset(self) -> None:
        self._pause.stop()
        self.grid.clear()
        super().reset()
