"""What the panel draws over the map: the source of the next design, and wetted areas."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsGeometry
from qgis.PyQt.QtCore import QObject

from ..project import equipment, store
from ..tools.base import Overlay
from ..tools.source import source_point
from ..widgets.parts import delay
from .wetted import wetted_areas


class Marks(QObject):
    def __init__(self, dock: Any, canvas: Any) -> None:
        super().__init__(dock)
        self._dock, self._canvas = dock, canvas
        self.wetted = Overlay(canvas, "#2b93e0", 1, 35)
        self.source = Overlay(canvas, "#0b5cad", 10, 255)
        self._pause = delay(self, 0, self.draw)
        controller = dock.controller
        for signal in (
            controller.changed,
            controller.edited,
            dock.forms.stored,
            dock.steps.turned,
            dock.visibilityChanged,
            canvas.selectionChanged,
        ):
            signal.connect(self._draw_soon)

    def remove(self) -> None:
        self._canvas.selectionChanged.disconnect(self._draw_soon)
        self._pause.timeout.disconnect()
        self.wetted.clear()
        self.source.clear()

    def _draw_soon(self, *_: Any) -> None:
        self._pause.start()

    def draw(self) -> None:
        self.wetted.clear()
        self.source.clear()
        dock, layers = self._dock, store.network()
        state, map_crs = dock.controller.state, self._canvas.mapSettings().destinationCrs()
        placed = source_point(state.site.get("SOURCE", ""), map_crs)
        if placed and dock.isVisible() and dock.steps.current not in ("check", "handover"):
            self.source.show(QgsGeometry.fromPointXY(placed[0]), placed[1])
        if layers and dock.commands["wetted"].isChecked():
            with dock.notice.catching():
                areas = wetted_areas(layers[0], equipment.catalog_in_force(state))
                self.wetted.show(areas, layers[0].crs())
