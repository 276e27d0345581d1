"""Tools that edit or question a design."""

from __future__ import annotations

import math
from typing import Any

from qgis.core import QgsGeometry, QgsPointXY
from qgis.PyQt.QtCore import pyqtSignal

from ...engine.errors import IrrigationError
from ...engine.language import later, tr
from ..project import store
from .base import Tool
from .edits import Motion, NetworkEditor

_SPRINKLER = ("sprinkler",)


class NetworkTool(Tool):
    """Works in the layers' CRS."""

    def editor(self) -> NetworkEditor:
        return NetworkEditor(self.controller.history)

    def crs(self) -> Any:
        return store.network()[0].crs() if store.network() else super().crs()

    def reach(self, point: Any) -> float:
        """QGIS's search radius around a point."""
        nodes = self.editor().nodes
        centre = self.toMapCoordinates(nodes, point)
        beside = QgsPointXY(centre.x() + self.searchRadiusMU(self.canvas()), centre.y())
        return point.distance(self.toLayerCoordinates(nodes, beside))

    def node_at(self, point: Any, kinds: tuple[str, ...] = ()) -> Any:
        node = self.editor().node_near(point, self.reach(point), kinds)
        if node is None:
            raise IrrigationError(
                tr("There is no sprinkler there.") if kinds else tr("There is no node there.")
            )
        return node


class AddTool(NetworkTool):
    prompts = (later("Click where a sprinkler is to stand. It is piped to the nearest lateral."),)

    def take(self, point: Any) -> None:
        self.editor().add_sprinkler(point)


class DeleteTool(NetworkTool):
    prompts = (later("Click a sprinkler to delete it. A selected one takes the selection along."),)

    def take(self, point: Any) -> None:
        editor, node = self.editor(), self.node_at(point, _SPRINKLER)
        selected = [each for each in editor.nodes.selectedFeatures() if each["kind"] in _SPRINKLER]
        is_selected = node.id() in editor.nodes.selectedFeatureIds()
        editor.delete_sprinklers(selected if is_selected else [node])


class MoveTool(NetworkTool):
    prompts = (
        later("Click the valve, sprinkler or other node to move."),
        later("Click its new place."),
    )

    def take(self, point: Any) -> None:
        if not self.points:
            node = self.node_at(point)
            if node["kind"] == "junction":  # a valve's mark hides the junctions beside it
                node = self.editor().valve_near(point, self.reach(point)) or node
            self.points = [node.geometry().asPoint()]
            return
        self.editor().move(tr("Move node"), [self.node_at(self.points[0])], lambda _: point)
        self.reset()

    def preview(self, point: Any) -> None:
        self.draw([self.points[0], point])


class _LayoutTool(NetworkTool):
    """Moves the selected nodes, or else the whole layout."""

    step = ""

    def motion(self, point: Any) -> Motion:
        raise NotImplementedError

    def take(self, point: Any) -> None:
        editor = self.editor()
        if len(self.points) < len(self.prompts) - 1:
            self._places = [each.geometry().asPoint() for each in editor.layout()]
            self.points.append(point)
            return
        editor.move(tr(self.step), editor.layout(), self.motion(point))
        self.reset()

    def preview(self, point: Any) -> None:
        if len(self.points) < len(self.prompts) - 1:
            self.draw([self.points[0], point])
        else:
            some = self._places[:: len(self._places) // 3000 + 1]
            moved = QgsGeometry.fromMultiPointXY(list(map(self.motion(point), some)))
            self.sketch.show(moved, self.crs())


class ShiftTool(_LayoutTool):
    step = later("Shift layout")
    prompts = (
        later("Click a point to shift from. The selection moves, or else the whole layout."),
        later("Click the point to shift it to."),
    )

    def motion(self, point: Any) -> Motion:
        shift = point - self.points[0]
        return lambda place: place + shift


class RotateTool(_LayoutTool):
    step = later("Rotate layout")
    prompts = (
        later("Click the centre to turn around. The selection turns, or else the whole layout."),
        later("Click a direction to turn from."),
        later("Click the direction to turn it to."),
    )

    def motion(self, point: Any) -> Motion:
        centre, start = self.points
        # A degree east is shorter than one north, and a turn must not shear the grid.
        squeeze = math.cos(math.radians(centre.y())) if self.crs().isGeographic() else 1.0

        def offset(place: Any) -> complex:
            return complex((place.x() - centre.x()) * squeeze, place.y() - centre.y())

        turn = offset(point) * offset(start).conjugate()

        def turned(place: Any) -> Any:
            moved = offset(place) * (turn / abs(turn) if turn else 1)
            return QgsPointXY(centre.x() + moved.real / squeeze, centre.y() + moved.imag)

        return turned


class ArcTool(NetworkTool):
    """The first point picks a sprinkler; two more set its arc."""

    prompts = (
        later("Click the sprinkler."),
        later("Click where its arc begins."),
        later("Click where its arc ends, clockwise."),
    )

    def take(self, point: Any) -> None:
        if len(self.points) < 2:
            is_first = not self.points
            place = self.node_at(point, _SPRINKLER).geometry().asPoint() if is_first else point
            self.points.append(place)
            return
        editor, (centre, start) = self.editor(), self.points
        arc: Any = [editor.azimuth(centre, each) for each in (start, point)]
        values = dict(zip(("arc_from", "arc_to"), (None, None) if arc[0] == arc[1] else arc))
        editor.change(tr("Set arc"), [self.node_at(centre, _SPRINKLER).id()], values)
        self.reset()

    def preview(self, point: Any) -> None:
        centre = self.points[0]
        if len(self.points) == 1:
            self.draw([centre, point])
            return
        start = centre.azimuth(self.points[1])
        sweep, radius = (centre.azimuth(point) - start) % 360, centre.distance(point)
        rim = [centre.project(radius, start + sweep * step / 36) for step in range(37)]
        self.sketch.show(QgsGeometry.fromPolygonXY([[centre, *rim]]), self.crs())


class GradeLineTool(NetworkTool):
    picked = pyqtSignal(object)
    prompts = (later("Click a sprinkler or other node to plot the grade line to it."),)

    def take(self, point: Any) -> None:
        self.picked.emit(self.node_at(point))
