"""The styled and labelled layers that a plan sheet shows."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsFeature,
    QgsFeatureRequest,
    QgsFillSymbol,
    QgsGeometry,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsNullSymbolRenderer,
    QgsProperty,
    QgsRendererCategory,
    QgsSymbolLayer,
    QgsVectorFileWriter,
    QgsVectorLayer,
)

from ..engine.arrays import Array
from ..engine.assessment.fittings import pipe_sizes
from ..engine.errors import IrrigationError
from ..engine.language import tr
from ..engine.network import Kind, Paths
from ..engine.network.valves import find_valves, inline_regulators, main_pipes
from ..engine.report.maps import CASING_COLOUR, REGULATOR_COLOUR, VALVE_COLOUR
from ..engine.report.package import Package
from ..engine.report.sizes import size_looks
from ..engine.report.valves import block_name, valve_clusters
from ..engine.terrain.gridding import contour_interval, round_step
from . import styles
from .contours import contour_lines
from .encoding import encode_lines, encode_points
from .fields import make_field
from .labels import as_typed, label, text_format

_MAP_CELLS = 300  # along the map's longer side
_LINE = 0.32  # [mm] wide for the smallest pipe
_MAIN_EXTRA = 0.35  # [mm] wider, so that a manifold in its trench does not hide it
_CASING = 0.5  # [mm] wider than the main
_CLUSTER = 6.0  # [mm] on the paper within which valves share a label
_SETTING_COLOUR = "#7a5200"
_BLUE = "#0b5cad"


class SheetLayers:
    """Each method adds a layer to the project, in a file that the project carries inside it."""

    def __init__(self, project: Any, package: Package, scale: float) -> None:
        self._project, self._package, self._network = project, package, package.solution.network
        self._paper = 1000 / scale  # [mm] for a metre of ground

    def parcels(self) -> Any:
        shapes = [parcel.wkb for parcel in self._package.findings.parcels]
        areas = [round(parcel.area / 1e4, 3) for parcel in self._package.findings.parcels]
        layer = self.add(tr("Parcel boundary"), "Polygon", shapes, {"area_ha": areas})
        fill = {"style": "no", "outline_color": "#222222", "outline_width": "0.35"}
        layer.renderer().setSymbol(QgsFillSymbol.createSimple(fill))
        return layer

    def contours(self, low: Array, high: Array) -> Any:
        """Between these corners of the map; None if the ground is level or unknown."""
        units, (centres, placement) = self._package.units, _lattice(low, high)
        ground = self._package.terrain.sample(centres.reshape(-1, 2)).reshape(centres.shape[:2])
        if np.isnan(ground).all():
            return None
        heights = units.convert(ground, "level")
        piped = units.convert(self._network.pipes.paths.vertices[:, 2], "level")
        interval = max(contour_interval(piped), round_step(contour_interval(heights) / 2.5))
        found = contour_lines(heights, placement, interval)
        if not found:
            return None
        metres = 1 / units.convert(1.0, "level")
        paths = Paths.of([np.c_[line, np.full(len(line), z * metres)] for z, line in found])
        name = tr("Contours, every {0:g} {1}", interval, units.text(np.nan, "level"))
        levels = {"level": [level for level, _ in found]}
        layer = self.add(name, "LineStringZ", encode_lines(paths), levels)
        layer.renderer().setSymbol(
            QgsLineSymbol.createSimple({"color": "#c4a57a", "width": "0.15"})
        )
        label(layer, "level", text_format(6, "#94724a"), "Line", "1", repeat=170)
        return layer

    def pipes(self) -> Any:
        pipes, sizes = self._network.pipes, pipe_sizes(self._network)
        marks = [look.mark for look in size_looks(self._network)]
        is_main = main_pipes(self._network)
        columns = {
            "pipe_id": self._network.pipe_ids,
            "product": [sizes.names[size] for size in sizes.of_pipe.tolist()],
            "label": [
                "" if is_dripline else tr("main {0}", marks[size]) if main else marks[size]
                for is_dripline, main, size in zip(pipes.is_dripline, is_main, sizes.of_pipe)
            ],
            "diam_mm": (pipes.diameter * 1000).round(1).tolist(),
            "length_m": pipes.length.round(2).tolist(),
            "is_main": is_main.tolist(),
        }
        lines = encode_lines(pipes.paths.keep_vertices(pipes.paths.bends()))
        layer = self.add(tr("Pipes"), "LineStringZ", lines, columns)
        categories = {}
        for name, (colour, width) in zip(sizes.names, self._looks()):
            symbol = _line(colour, width, f'{width} + if("is_main", {_MAIN_EXTRA}, 0)')
            categories[name] = QgsRendererCategory(name, symbol, as_typed(name))
        renderer = QgsCategorizedSymbolRenderer("product", list(categories.values()))
        renderer.setOrderBy(
            QgsFeatureRequest.OrderBy([QgsFeatureRequest.OrderByClause("is_main", False)])
        )
        renderer.setOrderByEnabled(True)
        layer.setRenderer(renderer)
        # Where labels compete for room, that of the larger pipe wins.
        priority = 'if("is_main", 9, min(8, 2 + "diam_mm" / 20))'
        label(layer, "label", text_format(6), "Line", priority, repeat=60, gap=1.0)
        return layer

    def _looks(self) -> list[tuple[str, float]]:
        """A colour and a width [mm] for each size of pipe or dripline."""
        return [(look.colour, _LINE * look.width) for look in size_looks(self._network)]

    def main(self) -> Any:
        """A dark casing under the pipes before the valves; None where there is no valve."""
        rows = np.flatnonzero(main_pipes(self._network))
        if not rows.size:
            return None
        paths = self._network.pipes.paths.take(rows)
        widths = np.array([width for _, width in self._looks()]) + _MAIN_EXTRA + _CASING
        columns = {"pen_mm": widths[pipe_sizes(self._network).of_pipe[rows]].tolist()}
        lines = encode_lines(paths.keep_vertices(paths.bends()))
        layer = self.add(tr("Main, always under pressure"), "LineStringZ", lines, columns)
        symbol = _line(CASING_COLOUR, 1.2, '"pen_mm"')
        core = _line("white", 0.7, f'"pen_mm" - {_CASING}')
        symbol.appendSymbolLayer(core.takeSymbolLayer(0))
        layer.renderer().setSymbol(symbol)
        label(layer, "''", text_format(6), "Line", "0", is_obstacle=True)
        return layer

    def equipment(self) -> Any:
        nodes, pipes = self._network.nodes, self._network.pipes
        # Set a little along its pipe, a device shows which branch it governs.
        along = np.minimum(2.5 / self._paper / np.maximum(pipes.paths.lengths(), 1e-6), 0.5)
        devices = pipes.paths.at(np.arange(len(pipes)), along)[:, :2]
        sprinkler, has_arc = nodes.kind == Kind.SPRINKLER, np.isfinite(nodes.arc_from)
        dot = float(np.clip(2.4 * self._paper, 0.5, 1.8))
        on_nodes, on_pipes = (nodes.xy, nodes.ids), (devices, pipes.ids)
        is_inline = inline_regulators(self._network)
        units = self._package.units
        tags = {
            each.pipe: each.id
            for each in self._package.findings.devices
            if each.kind == "regulator"
        }
        settings = [
            f"{tags.get(row, tr('R'))} {units.text(pipes.regulator[row], 'setting')}"
            for row in np.flatnonzero(is_inline).tolist()
        ]
        has_valve = np.isin(np.arange(len(nodes)), find_valves(self._network).nodes)
        groups = (
            (tr("Source"), on_nodes, nodes.is_source, "square", _BLUE, 3.6),
            (tr("Sprinkler"), on_nodes, sprinkler & ~has_arc, "circle", "white", dot),
            (tr("Part-circle sprinkler"), on_nodes, sprinkler & has_arc, "circle", "#111111", dot),
            (tr("Dripper"), on_nodes, nodes.kind == Kind.DRIPPER, "circle", "#6aa86a", dot / 2),
            (tr("Outlet"), on_nodes, nodes.kind == Kind.OUTLET, "triangle", "white", 2.4),
            (
                tr("Regulated emitter"),
                on_nodes,
                nodes.regulator > 0,
                "diamond",
                "transparent",
                2 * dot,
            ),
            (tr("In-line regulator"), on_pipes, is_inline, "diamond", REGULATOR_COLOUR, 3.0),
            (tr("Zone valve"), on_nodes, has_valve, "pentagon", VALVE_COLOUR, 3.4),
            (tr("Booster pump"), on_pipes, pipes.booster != "", "triangle", _BLUE, 3.2),
        )
        points: list[bytes] = []
        columns: dict[str, list[str]] = {"id": [], "kind": [], "label": []}
        categories = []
        for name, (xy, ids), chosen, shape, fill, size in groups:
            if chosen.any():
                points += encode_points(xy[chosen])
                columns["id"] += ids[chosen].tolist()
                columns["kind"] += [name] * int(chosen.sum())
                columns["label"] += settings if chosen is is_inline else [""] * int(chosen.sum())
                marker = {"name": shape, "color": fill, "size": str(size)}
                marker |= {"outline_color": "#111111", "outline_width": "0.15"}
                symbol = QgsMarkerSymbol.createSimple(marker)
                categories.append(QgsRendererCategory(name, symbol, as_typed(name)))
        layer = self.add(tr("Equipment"), "Point", points, columns)
        layer.setRenderer(QgsCategorizedSymbolRenderer("kind", categories))
        style = text_format(6, _SETTING_COLOUR, bold=True)
        label(layer, "label", style, "AroundPoint", "10", gap=1.6, always=True, is_obstacle=True)
        return layer

    def valve_numbers(self) -> Any:
        """None if there are no valves."""
        clusters = valve_clusters(self._network, _CLUSTER / self._paper)
        if not clusters:
            return None
        places, texts = zip(*clusters)
        points = encode_points(np.array(places))
        layer = self.add(tr("Valve numbers"), "Point", points, {"label": texts})
        layer.setRenderer(QgsNullSymbolRenderer())
        style = text_format(7.5, VALVE_COLOUR, bold=True)
        label(layer, "label", style, "AroundPoint", "10", gap=2.2, always=True)
        return layer

    def zones(self) -> Any:
        """The blocks, tinted by zone; None if all runs at once."""
        blocks = [each for each in self._package.findings.blocks if not each.outline.is_empty]
        if not any(map(block_name, blocks)):
            return None
        columns = {"valve": [each.valve for each in blocks], "zone": [each.zone for each in blocks]}
        layer = self.add(tr("Zones"), "MultiPolygon", [b.outline.wkb for b in blocks], columns)
        styles.zones(layer, filled=True)
        return layer

    def add(
        self, name: str, kind: str, shapes: Sequence[bytes], columns: Mapping[str, Sequence[Any]]
    ) -> Any:
        """A layer from WKB and columns, under those so far."""
        draft = QgsVectorLayer(kind, name, "memory")
        draft.setCrs(self._project.crs())
        draft.dataProvider().addAttributes(
            [make_field(field, _type_of(values)) for field, values in columns.items()]
        )
        draft.updateFields()
        features = [QgsFeature(draft.fields()) for _ in shapes]
        for feature, encoded, values in zip(features, shapes, zip(*columns.values())):
            geometry = QgsGeometry()
            geometry.fromWkb(encoded)
            feature.setGeometry(geometry)
            feature.setAttributes(list(values))
        draft.dataProvider().addFeatures(features)
        options = QgsVectorFileWriter.SaveVectorOptions()
        options.driverName, options.layerName = "GPKG", re.split(r"\W", name.lower())[0]
        path = self._project.createAttachedFile(f"{options.layerName}.gpkg")
        failed, reason, *_ = QgsVectorFileWriter.writeAsVectorFormatV3(
            draft, path, self._project.transformContext(), options
        )
        if failed != QgsVectorFileWriter.WriterError.NoError:
            raise IrrigationError(
                tr("The plan sheet's layer '{0}' cannot be written: {1}", name, reason)
            )
        layer = QgsVectorLayer(path, name, "ogr")
        layer.setCrs(self._project.crs())
        self._project.addMapLayer(layer, False)
        self._project.layerTreeRoot().addLayer(layer)
        return layer


def _type_of(values: Sequence[Any]) -> type:
    """Only valves' and zones' numbers may be empty."""
    return int if values[0] is None else type(values[0])


def _line(colour: str, width: float, drawn_width: str) -> Any:
    """A line that is `width` [mm] wide in the legend, and on the map as an expression says."""
    symbol = QgsLineSymbol.createSimple({"color": colour, "width": str(width), "capstyle": "round"})
    symbol.symbolLayer(0).setDataDefinedProperty(
        QgsSymbolLayer.Property.PropertyStrokeWidth, QgsProperty.fromExpression(drawn_width)
    )
    return symbol


def _lattice(low: Array, high: Array) -> tuple[Array, tuple[float, ...]]:
    """The centres of a grid over the map, as rows and columns of x and y; and its geotransform."""
    cell = float((high - low).max()) / _MAP_CELLS
    x, y = np.arange(low[0] + cell / 2, high[0], cell), np.arange(high[1] - cell / 2, low[1], -cell)
    return np.stack(np.meshgrid(x, y), axis=-1), (low[0], cell, 0, high[1], 0, -cell)
