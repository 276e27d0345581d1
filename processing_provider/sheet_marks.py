"""What a plan shows for the builder: devices, distances on the main, and the baseline."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsLineSymbol,
    QgsNullSymbolRenderer,
    QgsRendererCategory,
)
from shapely.geometry import LineString, MultiLineString, Point

from ..engine.arrays import Array
from ..engine.assessment.devices import KINDS, Symbol
from ..engine.language import tr
from ..engine.network import NO_ZONE
from ..engine.network.valves import find_valves
from ..engine.report.headworks import in_the_headworks
from ..engine.report.lines import station_name
from ..engine.report.package import Package
from ..engine.report.setting_out import MOST_LINES
from ..engine.report.topic import INK
from ..engine.terrain.gridding import round_step
from .devices import device_marker
from .encoding import encode_points
from .labels import as_typed, label, text_format
from .sheet_layers import SheetLayers
from .sheet_plan import View

_SHOWN_AS_EQUIPMENT = ("zone-valve", "regulator", "pump")
_HEADWORKS = Symbol("hexagon", "#f2c200", 4.2)
_BASELINE = "#d62728"
_MOST_MOVED = 1000  # symbols; more than that crowd a plan wherever they stand
# On the paper [mm].
_END_SIZE = (1.9, 0.9)  # of the flush valve of a manifold, and of a dripline
_APART = 2.8  # between the middles of two symbols
_STEPS = (5.0, 8.0)  # by which one is moved aside
_BETWEEN_STATIONS = 30.0  # at least
_SHORTEST_MAIN = 8.0  # that is named

_DIRECTIONS = np.exp(1j * np.radians(np.arange(0, 360, 30)))


class SheetMarks:
    """Each method adds its layers and returns the one to explain; None if there is nothing."""

    def __init__(self, layers: SheetLayers, package: Package, views: Sequence[View]) -> None:
        self._layers = layers
        self._findings = package.findings
        self._units = package.units
        self._views = views  # the last is the closest
        self._ground = views[-1].scale / 1000  # [m] for a millimetre of paper

    @cached_property
    def _devices(self) -> list[tuple[str, Symbol, str, Array]]:
        """The kind's name, its symbol, a tag and the true place. The headworks are one."""
        network = self._findings.solution.network
        kinds = {kind.id: kind for kind in KINDS}
        name = tr("Headworks")
        places = network.nodes.xy[np.unique(network.pipes.start[network.pipes.headworks])]
        shown = [(name, _HEADWORKS, name, xy) for xy in places]
        for device in self._findings.devices:
            kind = kinds[device.kind]
            if kind.id in _SHOWN_AS_EQUIPMENT or in_the_headworks(network, device):
                continue
            if device.closes and device.zone != NO_ZONE:
                # Blocks have so many that their tags would bury the main.
                small = replace(kind.symbol, size=_END_SIZE[len(device.closes) > 1])
                name = (
                    tr("{0} on each dripline") if len(device.closes) > 1 else tr("{0} in a block")
                )
                ends = network.nodes.xy[list(device.closes)]
                shown += [(name.format(tr(kind.name)), small, "", xy) for xy in ends]
            else:
                shown.append((tr(kind.name), kind.symbol, device.id, device.xy))
        return shown

    @cached_property
    def _shown_at(self) -> Array:
        """A symbol that would hide another steps aside, to where there is most room."""
        network = self._findings.solution.network
        nodes = network.nodes
        taken = np.r_[nodes.xy[nodes.is_source], nodes.xy[find_valves(network).nodes]] @ (1, 1j)
        emitters = nodes.xy[nodes.is_emitter] @ (1, 1j)
        mains = [line.paths.vertices[:, :2] for line in self._findings.lines.mains[:MOST_LINES]]
        main = MultiLineString([xy.tolist() for xy in mains])
        shown = np.reshape([each[-1] for each in self._devices], (-1, 2)) @ (1, 1j)
        tagged = [index for index, (_, _, tag, _) in enumerate(self._devices) if tag]
        for index in tagged[:_MOST_MOVED]:
            place = shown[index]
            ground = self._scale_at(self._devices[index][-1]) / 1000
            if np.abs(taken - place).min() < _APART * ground:
                for step in _STEPS:
                    tries = place + _DIRECTIONS * step * ground
                    room = np.abs(tries[:, None] - np.r_[taken, emitters]).min(axis=1)
                    if mains:
                        off = [main.distance(Point(each.real, each.imag)) for each in tries]
                        room = np.minimum(room, off)
                    shown[index] = tries[np.argmax(room)]
                    if room.max() >= _APART * ground:
                        break
            taken = np.r_[taken, shown[index]]
        return np.c_[shown.real, shown.imag]

    def _scale_at(self, xy: Array) -> float:
        """That of the closest view which shows a point."""
        showing = [view for view in self._views if ((view.low <= xy) & (xy <= view.high)).all()]
        return (showing or self._views)[-1].scale

    def devices(self) -> Any:
        if not self._devices:
            return None
        names, symbols, tags, _ = zip(*self._devices)
        columns = {"kind": names, "label": tags}
        layer = self._layers.add(tr("Devices"), "Point", encode_points(self._shown_at), columns)
        categories = [
            QgsRendererCategory(name, device_marker(symbol, "#111111"), as_typed(name))
            for name, symbol in dict(zip(names, symbols)).items()
        ]
        layer.setRenderer(QgsCategorizedSymbolRenderer("kind", categories))
        style = text_format(6, INK, bold=True)
        label(layer, "label", style, "AroundPoint", "9", gap=1.8, is_obstacle=True)
        return layer

    def leaders(self) -> None:
        """From each symbol that stepped aside to its true place."""
        moved = [
            (tag, LineString([xy, shown]).wkb)
            for (_, _, tag, xy), shown in zip(self._devices, self._shown_at)
            if (xy != shown).any()
        ]
        if moved:
            tags, shapes = zip(*moved)
            layer = self._layers.add(tr("Leaders"), "LineString", shapes, {"device_id": tags})
            layer.renderer().setSymbol(QgsLineSymbol.createSimple({"color": INK, "width": "0.2"}))

    def stations(self) -> Any:
        """Round distances along the mains; a branch shorter than the first is named halfway."""
        units = self._units
        unit = 1 / units.convert(1.0, "length")
        step = round_step(_BETWEEN_STATIONS * self._ground / unit) * unit
        places, names = [], []
        for line in self._findings.lines.mains[:MOST_LINES]:
            if line.paths.lengths(2).sum() < _SHORTEST_MAIN * self._ground:
                continue
            stride = step * max(round(line.length / line.paths.lengths().sum()), 1)
            halfway = [round(line.length / 2 / unit) * unit]
            for chainage in np.arange(stride, line.length, stride).tolist() or halfway:
                places.append(line.at(chainage)[:2])
                names.append(station_name(line, chainage, units))
        if not places:
            return None
        layer = self._points(
            tr("Distance along the main ({0})", units.symbol("length")), places, names
        )
        layer.renderer().setSymbol(device_marker(Symbol("circle", INK, 1.3), "white"))
        label(layer, "label", text_format(5.5, "#44525c"), "AroundPoint", "8", gap=1.6)
        return layer

    def lateral_names(self) -> Any:
        """At their far ends."""
        lines = self._findings.lines.laterals[:MOST_LINES]
        if not lines:
            return None
        ends = [line.paths.vertices[-1, :2] for line in lines]
        layer = self._points(tr("Laterals' names"), ends, [line.name for line in lines])
        layer.setRenderer(QgsNullSymbolRenderer())
        label(layer, "label", text_format(6, "#0b5cad", bold=True), "AroundPoint", "8", gap=1.2)
        return layer

    def baseline(self) -> Any:
        baseline = self._findings.baseline
        if baseline is None:
            return None
        ends = [baseline.start, baseline.end]
        corners = self._points(tr("Corners of the baseline"), ends, ["A", "B"])
        corners.renderer().setSymbol(device_marker(Symbol("circle", "white", 1.8), _BASELINE))
        style = text_format(11, _BASELINE, bold=True)
        label(corners, "label", style, "AroundPoint", "10", gap=2.5, always=True)
        name = tr("Baseline A–B for setting out, {0}", self._units.text(baseline.length, "length"))
        columns = {"length_m": [round(baseline.length, 2)]}
        layer = self._layers.add(name, "LineString", [LineString(ends).wkb], columns)
        look = {"color": _BASELINE, "width": "0.5", "line_style": "dash"}
        layer.renderer().setSymbol(QgsLineSymbol.createSimple(look))
        return layer

    def _points(self, name: str, places: Sequence[Array], labels: Sequence[str]) -> Any:
        return self._layers.add(name, "Point", encode_points(np.array(places)), {"label": labels})
