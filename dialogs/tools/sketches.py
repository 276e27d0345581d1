"""Tools that pick a field, or draw one, an obstacle or a corridor."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsFeature,
    QgsGeometry,
    QgsProject,
    QgsRectangle,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QApplication

from ...engine.errors import IrrigationError
from ...engine.language import later, tr
from ...processing_provider import styles
from ..project import geopackage, store
from ..project.controller import Controller
from .base import Tool, carried


def drawing_layer(controller: Controller, role: str, kind: str, crs: Any) -> Any:
    """The panel's own layer of a role, which is made in the results file if need be."""
    if store.layer(role) is not None:
        return store.layer(role)
    path, content = controller.results_file(), QgsVectorLayer(kind, "", "memory")
    content.setCrs(crs)
    table = role if role == "guides" else f"drawn_{role}"
    if table in geopackage.tables(path):  # from a layer that was removed from the project
        content = store.without_key(geopackage.open_table(path, table))
    layer = store.put_table(path, role, content, table)
    (styles.blocks if kind == "Polygon" else styles.guides)(layer)
    return layer


class PickTool(Tool):
    """Selects the polygon under the pointer, in the chosen layer or else in the topmost."""

    picked = pyqtSignal(object, list)  # the layer, and the features
    prompts = (later("Click a field. Hold Shift to pick more than one."),)

    def take(self, point: Any) -> None:
        project, state = QgsProject.instance(), self.controller.state
        chosen = project.mapLayer(state.site.get("PARCELS", ""))
        others = [each for each in self.canvas().layers() if each is not store.layer("zones")]
        for layer in (chosen, *others, *project.mapLayers().values()):
            if (key := self._field_at(layer, point)) is not None:
                is_more = QApplication.keyboardModifiers() & Qt.KeyboardModifier.ShiftModifier
                earlier = state.chosen if is_more and layer is chosen else []
                self.picked.emit(layer, sorted({*earlier, key}))
                if not is_more:
                    self.finished.emit()
                return
        raise IrrigationError(tr("There is no field there. Load a layer of fields, or draw one."))

    def _field_at(self, layer: Any, point: Any) -> int | None:
        if not isinstance(layer, QgsVectorLayer) or layer is store.layer("zones"):
            return None
        place = carried(point, self.crs(), layer.crs())
        for feature in layer.getFeatures(QgsRectangle(place, place)):
            shape = feature.geometry()
            if shape.type() == QgsWkbTypes.GeometryType.LineGeometry:
                shape = QgsGeometry.polygonize([shape])
            if shape.area() > 0 and shape.intersects(QgsGeometry.fromPointXY(place)):
                return feature.id()
        return None


class SketchTool(Tool):
    """Takes corners until a right click."""

    drawn = pyqtSignal(object, int)  # the layer that it went to, and the feature
    role, parameter, kind = "", "", "Polygon"

    def take(self, point: Any) -> None:
        self.points.append(point)
        self.preview(point)

    def preview(self, point: Any) -> None:
        self.draw([*self.points, point, *self.points[: self.kind == "Polygon"]])

    def finish(self) -> None:
        if len(self.points) < (3 if self.kind == "Polygon" else 2):
            raise IrrigationError(tr("That has too few corners. Click more, then right-click."))
        layer = self._layer()
        corners = [carried(each, self.crs(), layer.crs()) for each in self.points]
        is_area = self.kind == "Polygon"
        shape = (
            QgsGeometry.fromPolygonXY([corners]) if is_area else QgsGeometry.fromPolylineXY(corners)
        )
        if not shape.isGeosValid():
            raise IrrigationError(tr("That outline crosses itself. Click its corners in order."))
        feature = QgsFeature(layer.fields())
        feature.setGeometry(shape)
        self.drawn.emit(layer, self._add(layer, feature))
        self.finished.emit()

    def _layer(self) -> Any:
        if not self.crs().isValid():
            raise IrrigationError(
                tr("The map has no CRS. Set the project's, or load a layer first.")
            )
        chosen = QgsProject.instance().mapLayer(self.controller.settings().get(self.parameter, ""))
        if chosen is not None:
            return chosen
        return drawing_layer(self.controller, self.role, self.kind, self.crs())

    def _add(self, layer: Any, feature: Any) -> int:
        with self.controller.history.step(tr("Draw"), [layer]):
            fits = QgsWkbTypes.geometryType(feature.geometry().wkbType()) == layer.geometryType()
            if not (fits and layer.addFeature(feature)):
                raise IrrigationError(tr("The layer '{0}' cannot be edited.", layer.name()))
        return feature.id()


class FieldTool(SketchTool):
    """A field never goes into the user's own layer, and is saved at once so that its id lasts."""

    role = "fields"
    prompts = (later("Click the field's corners. A right click ends it."),)

    def _add(self, layer: Any, feature: Any) -> int:
        is_added, features = layer.dataProvider().addFeatures([feature])
        if not is_added:
            raise IrrigationError(tr("The layer '{0}' cannot be edited.", layer.name()))
        layer.updateExtents()
        layer.triggerRepaint()
        return features[0].id()


class ObstacleTool(SketchTool):
    role, parameter = "obstacles", "OBSTACLES"
    prompts = (later("Click the corners of what pipes must go around. A right click ends it."),)


class CorridorTool(SketchTool):
    role, parameter, kind = "corridors", "CORRIDORS", "LineString"
    prompts = (later("Click along a track that mains may follow. A right click ends it."),)
