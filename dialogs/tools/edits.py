"""Edits of the network's layers, in which the pipes follow their nodes."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from qgis.core import (
    QgsDistanceArea,
    QgsFeature,
    QgsFeatureRequest,
    QgsGeometry,
    QgsLineString,
    QgsPoint,
    QgsPointXY,
    QgsProject,
    QgsRectangle,
)

from ...engine.errors import IrrigationError
from ...engine.formats.layers import BASIS_FIELD
from ...engine.language import tr
from ...engine.layout import SOURCE_KINDS
from ...engine.network import SNAP_TOLERANCE
from ...processing_provider.features import plain
from ...processing_provider.styles import HAS_VALVE
from ..project import store
from ..project.history import History

Motion = Callable[[QgsPointXY], QgsPointXY]

_OF_A_SPRINKLER = ("model", "emit_k", "emit_x", "riser_m", "regul_m", "zone")
_OF_A_PIPE = ("product", "diam_mm", "hw_c", "rough_mm", "rating_m", "price_m")
_CLEARED = (
    "model", "emit_k", "emit_x", "flow_scale", "arc_from", "arc_to", "riser_m", "regul_m",
    "flow_m3h",
)  # fmt: skip


class NetworkEditor:
    """Points are in the layers' CRS."""

    def __init__(self, history: History) -> None:
        if not store.network():
            raise IrrigationError(tr("There is no design to edit yet. Press Design first."))
        self._history = history
        self.nodes, self.pipes = store.network()
        # In a layer of format 1, a field of the name `valve` is the user's own.
        self._has_valves = self.pipes.fields().lookupField(BASIS_FIELD) >= 0
        self._of_a_block = ("zone", "valve") if self._has_valves else ("zone",)
        self._ruler = QgsDistanceArea()
        self._ruler.setSourceCrs(self.nodes.crs(), QgsProject.instance().transformContext())
        self._ruler.setEllipsoid("EPSG:7030")
        self._tolerance = SNAP_TOLERANCE * self._units_per_metre()

    def _units_per_metre(self) -> float:
        centre = self.nodes.extent().center()
        step = 1e-5 if self.nodes.crs().isGeographic() else 1.0
        if not self.nodes.crs().isValid():
            return 1.0
        return step / self._ruler.measureLine(centre, QgsPointXY(centre.x(), centre.y() + step))

    def azimuth(self, start: QgsPointXY, end: QgsPointXY) -> float:
        """Clockwise from true north."""
        return round(math.degrees(self._ruler.bearing(start, end)), 1) % 360

    def node_near(self, point: QgsPointXY, reach: float, kinds: Sequence[str] = ()) -> Any:
        """The nearest node within reach, or None."""
        found = self.nodes.getFeatures(_around(point, reach))
        return _nearest([each for each in found if not kinds or each["kind"] in kinds], point)

    def valve_near(self, point: QgsPointXY, reach: float) -> Any:
        """The node at which the nearest block's valve stands, if that is within reach."""
        request = _around(point, reach).setFilterExpression(HAS_VALVE)
        pipes = self.pipes.getFeatures(request) if self._has_valves else ()
        places = [QgsPointXY(each.geometry().vertexAt(0)) for each in pipes]
        place = min(places, key=point.distance, default=None)
        is_near = place is not None and place.distance(point) <= reach
        return self.node_near(place, self._tolerance) if is_near else None

    def pipe_near(self, point: QgsPointXY, reach: float) -> Any:
        pipe = _nearest(list(self.pipes.getFeatures(_around(point, reach))), point)
        is_near = pipe and pipe.geometry().distance(QgsGeometry.fromPointXY(point)) <= reach
        return pipe if is_near else None

    def bent(self, pipe: Any, start: QgsPointXY, end: QgsPointXY, reach: float) -> Any:
        """Its line with the corner at `start` moved to `end`, or with a new corner there."""
        line = _corners_only(pipe.geometry())
        vertices, after = list(line.vertices()), line.closestSegmentWithContext(start)[2]
        corner = QgsPoint(end.x(), end.y(), vertices[after].z())
        near = [
            index
            for index in range(1, len(vertices) - 1)
            if start.distance(QgsPointXY(vertices[index])) <= reach
        ]
        vertices[slice(near[0], near[0] + 1) if near else slice(after, after)] = [corner]
        return _draped(vertices)

    def bend(self, pipe: Any, start: QgsPointXY, end: QgsPointXY, reach: float) -> None:
        self._require_free(end)
        with self._step(tr("Drag main")):
            self.pipes.changeGeometry(pipe.id(), self.bent(pipe, start, end, reach))

    def change_pipes(self, text: str, pipes: Sequence[Any], values: Mapping[str, Any]) -> None:
        with self._step(text):
            for pipe in pipes:
                self._set_pipe(pipe, values)

    def zones_by_valve(self) -> dict[int, int]:
        found = self.pipes.getFeatures('"valve" IS NOT NULL AND "zone" IS NOT NULL')
        return {pipe["valve"]: pipe["zone"] for pipe in found}

    def give_block(self, valve: int, zone: int) -> None:
        with self._step(tr("Change a block's zone")):
            self._set_block_zone(*self._block(valve), zone)

    def _block(self, valve: int) -> tuple[list[Any], list[Any]]:
        """The nodes and the pipes beyond a valve."""
        pipes = list(self.pipes.getFeatures(f'"valve" = {valve}'))
        ends = (QgsPointXY(list(pipe.geometry().vertices())[-1]) for pipe in pipes)
        return [node for end in ends if (node := self.node_near(end, self._tolerance))], pipes

    def _set_block_zone(self, nodes: list[Any], pipes: list[Any], zone: int) -> None:
        for node in nodes:
            self._set(node.id(), {"zone": zone})
        for pipe in pipes:
            self._set_pipe(pipe, {"zone": zone})

    def layout(self) -> list[Any]:
        """The selected nodes; or else all but the sources, which stay where the water is."""
        return self.nodes.selectedFeatures() or [
            each for each in self.nodes.getFeatures() if each["kind"] not in SOURCE_KINDS
        ]

    def move(self, text: str, nodes: Sequence[Any], motion: Motion) -> None:
        """A pipe between two moving nodes moves whole; one with a single such end stretches."""
        ends: dict[int, set[int]] = {}
        lines = {}
        for node in nodes:
            for pipe, end in self._pipes_at(node.geometry().asPoint()):
                ends.setdefault(pipe.id(), set()).add(end)
                lines[pipe.id()] = pipe.geometry()
        if len(nodes) == 1:
            self._require_free(motion(nodes[0].geometry().asPoint()), nodes[0].id())
        with self._step(text):
            for node in nodes:
                moved = QgsGeometry.fromPointXY(motion(node.geometry().asPoint()))
                self.nodes.changeGeometry(node.id(), moved)
            for key, line in lines.items():
                self.pipes.changeGeometry(key, _followed(line, ends[key], motion))

    def add_sprinkler(self, point: QgsPointXY) -> None:
        """Like the nearest sprinkler, and piped to the nearest lateral."""
        self._require_free(point)
        twin = _nearest(list(self.nodes.getFeatures("\"kind\" = 'sprinkler'")), point)
        if twin is None:
            raise IrrigationError(tr("This design has no sprinkler to take the model from."))
        laterals = list(self.pipes.getFeatures("\"role\" = 'lateral'"))
        pipe = _nearest(laterals or list(self.pipes.getFeatures()), point)
        if pipe is None:
            raise IrrigationError(tr("There is no pipe to connect a sprinkler to."))
        values = {"kind": "sprinkler", **{name: twin[name] for name in _OF_A_SPRINKLER}}
        values.update(zone=pipe["zone"], elev_m=twin["elev_m"])
        with self._step(tr("Add sprinkler")):
            self._connect(point, pipe)
            _add(self.nodes, QgsGeometry.fromPointXY(point), values)

    def _connect(self, point: QgsPointXY, pipe: Any) -> None:
        alike = {name: pipe[name] for name in (*_OF_A_PIPE, *self._of_a_block)}
        line = pipe.geometry()
        _, foot, after, _ = line.closestSegmentWithContext(point)
        vertices = list(line.vertices())
        end = min(vertices[0], vertices[-1], key=lambda each: foot.distance(each.x(), each.y()))
        is_on_pipe = foot.distance(point) <= self._tolerance
        if foot.distance(end.x(), end.y()) <= 4 * self._tolerance:
            joint, is_on_pipe = end, False  # a tee this close to a joint would crowd it
        else:
            place = point if is_on_pipe else foot
            joint = QgsPoint(place.x(), place.y(), vertices[after].z())
            self.pipes.changeGeometry(pipe.id(), _line([*vertices[:after], joint]))
            rest = {**alike, "role": pipe["role"], "fixed": pipe["fixed"]}
            _add(self.pipes, _line([joint, *vertices[after:]]), rest)
            if not is_on_pipe:
                tee = {"kind": "junction", "zone": pipe["zone"]}
                _add(self.nodes, QgsGeometry.fromPointXY(foot), tee)
        if not is_on_pipe:
            spur = _line([joint, QgsPoint(point.x(), point.y(), joint.z())])
            # From a pipe's start, the spur would bypass the regulator that stands there.
            setting = pipe["regul_m"] if joint is vertices[0] else None
            _add(self.pipes, spur, {**alike, "role": "lateral", "regul_m": setting})

    def delete_sprinklers(self, nodes: Sequence[Any]) -> None:
        """Pipes that feed others stay; those that would lead nowhere go."""
        with self._step(tr("Delete sprinkler")):
            for node in nodes:
                self._set(node.id(), {"kind": "junction", **dict.fromkeys(_CLEARED)})
            for node in nodes:
                self._prune(node.geometry().asPoint())

    def _prune(self, point: QgsPointXY) -> None:
        while True:
            node, attached = self.node_near(point, self._tolerance), self._pipes_at(point)
            if node is None or node["kind"] != "junction" or len(attached) > 1:
                return
            self.nodes.deleteFeature(node.id())
            if not attached or self._feeds_along(attached[0][0]):
                return
            pipe, end = attached[0]
            self.pipes.deleteFeature(pipe.id())
            point = QgsPointXY(list(pipe.geometry().vertices())[-1 - end])

    def _feeds_along(self, pipe: Any) -> bool:
        """A line drawn by hand may pass through nodes between its ends."""
        line = pipe.geometry()
        near = self.nodes.getFeatures(line.boundingBox().buffered(self._tolerance))
        return sum(line.distance(each.geometry()) <= self._tolerance for each in near) > 1

    def change(self, text: str, keys: Sequence[int], values: Mapping[str, Any]) -> None:
        """Set fields of these nodes."""
        with self._step(text):
            for key in keys:
                self._set(key, values)
            if "zone" in values:
                self._move_whole_blocks(keys, values["zone"])
                self._share_pipes(keys, values["zone"])

    def _move_whole_blocks(self, keys: Sequence[int], zone: int | None) -> None:
        """A block whose sprinklers all change their zone takes its valve and its pipes along."""
        if zone is None or not self._has_valves:
            return
        index = self.pipes.fields().lookupField("valve")
        for valve in filter(None, map(plain, self.pipes.uniqueValues(index))):
            nodes, pipes = self._block(valve)
            sprinklers = {node.id() for node in nodes if node["kind"] == "sprinkler"}
            if sprinklers and sprinklers <= set(keys):
                self._set_block_zone(nodes, pipes, zone)

    def _share_pipes(self, keys: Sequence[int], zone: int | None) -> None:
        """Open the way to nodes of another zone: a pipe is shut while its own zone rests."""
        seen: set[int] = set()
        waiting = [self.nodes.getFeature(key).geometry().asPoint() for key in keys]
        while waiting:
            point = waiting.pop()
            joint = self.node_near(point, self._tolerance, ("junction",))
            if joint is not None and plain(joint["zone"]) not in (None, zone):
                self._set(joint.id(), {"zone": None})
            for pipe, end in self._pipes_at(point):
                if end == -1 and pipe.id() not in seen:  # pipes are drawn downstream
                    seen.add(pipe.id())
                    waiting.append(QgsPointXY(pipe.geometry().vertexAt(0)))
                    if plain(pipe["zone"]) not in (None, zone):
                        self._set_pipe(pipe, dict.fromkeys(self._of_a_block))

    def _set_pipe(self, pipe: Any, values: Mapping[str, Any]) -> None:
        for name, value in values.items():
            self.pipes.changeAttributeValue(pipe.id(), self.pipes.fields().lookupField(name), value)

    def _set(self, key: int, values: Mapping[str, Any]) -> None:
        for name, value in values.items():
            self.nodes.changeAttributeValue(key, self.nodes.fields().lookupField(name), value)

    def _step(self, text: str) -> Any:
        return self._history.step(text, [self.nodes, self.pipes])

    def _require_free(self, point: QgsPointXY, own: int | None = None) -> None:
        other = self.node_near(point, self._tolerance)
        if other is not None and other.id() != own:
            raise IrrigationError(tr("Another node stands there. Choose a place beside it."))

    def _pipes_at(self, point: QgsPointXY) -> list[tuple[Any, int]]:
        """The pipes that end at a point, each with that end: 0 or -1."""
        return [
            (pipe, end)
            for pipe in self.pipes.getFeatures(_around(point, self._tolerance))
            for end, distance in [_nearer_end(pipe.geometry(), point)]
            if distance <= self._tolerance
        ]


def _nearer_end(line: Any, point: QgsPointXY) -> tuple[int, float]:
    first, last = (
        point.distance(QgsPointXY(line.vertexAt(index)))
        for index in (0, line.constGet().nCoordinates() - 1)
    )
    return (0, first) if first <= last else (-1, last)


def _around(point: QgsPointXY, reach: float) -> Any:
    x, y = point.x(), point.y()
    return QgsFeatureRequest(QgsRectangle(x - reach, y - reach, x + reach, y + reach))


def _nearest(features: list[Any], point: QgsPointXY) -> Any:
    place = QgsGeometry.fromPointXY(point)
    drawn = [each for each in features if each.hasGeometry()]
    return min(drawn, key=lambda each: each.geometry().distance(place), default=None)


def _line(vertices: list[Any]) -> Any:
    return QgsGeometry(QgsLineString(vertices))


def _followed(line: Any, ends: set[int], motion: Motion) -> Any:
    line = _corners_only(line) if len(ends) == 1 else line  # held, since its iterator will not
    vertices = list(line.vertices())
    for index in ends if len(ends) == 1 else range(len(vertices)):
        moved = motion(QgsPointXY(vertices[index]))
        vertices[index] = QgsPoint(moved.x(), moved.y(), vertices[index].z())
    return _draped(vertices)


def _corners_only(line: Any) -> Any:
    """Vertices that only carry the ground's profile would leave a kink."""
    return line.simplify(line.length() * 1e-4)


def _draped(vertices: list[Any]) -> Any:
    line = _line(vertices)
    line.get().addZValue(0)
    return line


def _add(layer: Any, geometry: Any, values: Mapping[str, Any]) -> None:
    feature = QgsFeature(layer.fields())
    feature.setGeometry(geometry)
    for name, value in values.items():
        feature[name] = value
    if not layer.addFeature(feature):
        raise IrrigationError(tr("The layer '{0}' cannot be edited.", layer.name()))
