"""The styled and labelled layers that a plan sheet shows."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from qgis.core import (
    Qgis,
    QgsCategorizedSymbolRenderer,
    QgsFeature,
    QgsFillSymbol,
    QgsGeometry,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsNullSymbolRenderer,
    QgsPalLayerSettings,
    QgsProperty,
    QgsRendererCategory,
    QgsTextFormat,
    QgsVectorFileWriter,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtGui import QColor, QFont
from scipy.ndimage import gaussian_filter
from scipy.spatial import cKDTree
from shapely.geometry import LineString

from ..engine.arrays import Array
from ..engine.assessment.fittings import pipe_sizes
from ..engine.assessment.materials import valve_pipes
from ..engine.errors import IrrigationError
from ..engine.language import tr
from ..engine.network import NO_ZONE, Kind, Paths
from ..engine.report.maps import size_styles
from ..engine.report.package import Package
from ..engine.terrain.gridding import contour_interval, round_step
from .contours import contour_lines
from .encoding import encode_lines, encode_points
from .outputs import make_field

_MAP_CELLS = 300  # along the map's longer side
_BLUE = "#0b5cad"


def text_format(size: float, colour: str = "#111111", *, bold: bool = False) -> Any:
    """Size in points."""
    style, font = QgsTextFormat(), QFont("Arial")
    font.setBold(bold)
    style.setFont(font)
    style.setSize(size)
    style.setColor(QColor(colour))
    return style


class SheetLayers:
    """Each method adds a layer to the project, in a file that the project carries inside it."""

    def __init__(self, project: Any, package: Package, scale: float) -> None:
        self._project, self._package, self._network = project, package, package.solution.network
        self._paper = 1000 / scale  # [mm] for a metre of ground

    def parcels(self) -> Any:
        shapes = [parcel.wkb for parcel in self._package.parcels]
        areas = [round(parcel.area / 1e4, 3) for parcel in self._package.parcels]
        layer = self._layer(tr("Parcel boundary"), "Polygon", shapes, {"area_ha": areas})
        fill = {"color": "143,179,29,22", "outline_color": "#222222", "outline_width": "0.35"}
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
        layer = self._layer(name, "LineStringZ", encode_lines(paths), levels)
        layer.renderer().setSymbol(
            QgsLineSymbol.createSimple({"color": "#c4a57a", "width": "0.15"})
        )
        _label(layer, "level", text_format(6, "#94724a"), "Line", "1", repeat=170)
        return layer

    def pipes(self) -> Any:
        pipes, sizes = self._network.pipes, pipe_sizes(self._network)
        marks = [_size_mark(name) for name in sizes.names]
        columns = {
            "pipe_id": self._network.pipe_ids,
            "product": [sizes.names[size] for size in sizes.of_pipe.tolist()],
            "label": np.where(pipes.is_dripline, "", np.array(marks)[sizes.of_pipe]).tolist(),
            "diam_mm": (pipes.diameter * 1000).round(1).tolist(),
            "length_m": pipes.length.round(2).tolist(),
        }
        lines = encode_lines(pipes.paths.keep_vertices(pipes.paths.bends()))
        layer = self._layer(tr("Pipes"), "LineStringZ", lines, columns)
        solid = np.unique(sizes.of_pipe[~pipes.is_dripline]).tolist()
        looks = dict(zip(solid, size_styles(len(solid))))
        categories = {}
        for size, name in enumerate(sizes.names):
            colour, width = looks.get(size, ("#6aa86a", 0.25))
            line = {"color": colour, "width": str(0.32 * width), "capstyle": "round"}
            categories[name] = QgsRendererCategory(name, QgsLineSymbol.createSimple(line), name)
        layer.setRenderer(QgsCategorizedSymbolRenderer("product", list(categories.values())))
        # Where labels compete for room, that of the larger pipe wins.
        _label(layer, "label", text_format(6), "Line", 'min(9, 2 + "diam_mm" / 20)')
        return layer

    def equipment(self) -> Any:
        nodes, pipes = self._network.nodes, self._network.pipes
        # Set a little along its pipe, a device shows which branch it governs.
        along = np.minimum(2.5 / self._paper / np.maximum(pipes.paths.lengths(), 1e-6), 0.5)
        devices = pipes.paths.at(np.arange(len(pipes)), along)[:, :2]
        sprinkler, has_arc = nodes.kind == Kind.SPRINKLER, np.isfinite(nodes.arc_from)
        dot = float(np.clip(2.4 * self._paper, 0.5, 1.8))
        on_nodes, on_pipes = (nodes.xy, nodes.ids), (devices, pipes.ids)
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
            (tr("Regulator"), on_pipes, pipes.regulator > 0, "diamond", "#ffd21f", 3.0),
            (tr("Zone valve"), on_pipes, valve_pipes(self._network), "cross_fill", "#d62728", 3.0),
            (tr("Booster pump"), on_pipes, pipes.booster != "", "triangle", _BLUE, 3.2),
        )
        points: list[bytes] = []
        columns: dict[str, list[str]] = {"id": [], "kind": []}
        categories = []
        for name, (xy, ids), chosen, shape, fill, size in groups:
            if chosen.any():
                points += encode_points(xy[chosen])
                columns["id"] += ids[chosen].tolist()
                columns["kind"] += [name] * int(chosen.sum())
                marker = {"name": shape, "color": fill, "size": str(size)}
                marker |= {"outline_color": "#111111", "outline_width": "0.15"}
                symbol = QgsMarkerSymbol.createSimple(marker)
                categories.append(QgsRendererCategory(name, symbol, name))
        layer = self._layer(tr("Equipment"), "Point", points, columns)
        layer.setRenderer(QgsCategorizedSymbolRenderer("kind", categories))
        return layer

    def zones(self) -> Any:
        """A number in each, clear of the valve in its middle; None if all runs at once."""
        nodes = self._package.solution.detail.network.nodes
        served = (nodes.kind >= Kind.OUTLET) & (nodes.zone != NO_ZONE)
        zones, middles = np.unique(nodes.zone[served]).tolist(), []
        if not zones:
            return None
        for zone in zones:
            xy = nodes.xy[served & (nodes.zone == zone)]
            middles.append(
                xy[np.hypot(*(xy - (xy.mean(axis=0) + xy[xy[:, 1].argmax()]) / 2).T).argmin()]
            )
        names = {"label": [tr("Zone {0}", zone) for zone in zones]}
        layer = self._layer(tr("Zones"), "Point", encode_points(np.array(middles)), names)
        layer.setRenderer(QgsNullSymbolRenderer())
        _label(layer, "label", text_format(11, _BLUE, bold=True), "AroundPoint", "10")
        return layer

    def zone_limits(self, low: Array, high: Array) -> Any:
        """Lines midway between the emitters of different zones; None if there are none."""
        nodes = self._package.solution.detail.network.nodes
        rows = np.flatnonzero(nodes.is_emitter & (nodes.zone != NO_ZONE))
        if len(rows) < 2:
            return None
        centres, placement = _lattice(low, high)
        emitters = cKDTree(nodes.xy[rows])
        spacing = np.median(emitters.query(nodes.xy[rows[:: len(rows) // 500 + 1]], 2)[0][:, 1])
        reach = max(float(spacing), 3 * placement[1])
        gap, nearest = emitters.query(centres, distance_upper_bound=3 * reach)
        zone, lines = np.r_[nodes.zone[rows], NO_ZONE][nearest], []
        for number in np.unique(nodes.zone[rows])[:-1]:
            inside = gaussian_filter((zone == number) * 1.0, 1.0)
            # An earlier zone has drawn its limit with this one already.
            inside[(gap > reach) | (zone < number)] = np.nan
            found = contour_lines(0.5 * inside + 0.75, placement, 1.0)
            lines += [LineString(line).wkb for _, line in found]
        if not lines:
            return None
        names = {"kind": [tr("Zone limit")] * len(lines)}
        layer = self._layer(tr("Limit between zones"), "LineString", lines, names)
        dashed = {"color": _BLUE, "width": "0.3", "use_custom_dash": "1", "customdash": "2.5;1.5"}
        layer.renderer().setSymbol(QgsLineSymbol.createSimple(dashed))
        return layer

    def _layer(
        self, name: str, kind: str, shapes: Sequence[bytes], columns: Mapping[str, Sequence[Any]]
    ) -> Any:
        draft = QgsVectorLayer(kind, name, "memory")
        draft.setCrs(self._project.crs())
        draft.dataProvider().addAttributes(
            [make_field(field, type(values[0])) for field, values in columns.items()]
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


def _lattice(low: Array, high: Array) -> tuple[Array, tuple[float, ...]]:
    """The centres of a grid over the map, as rows and columns of x and y; and its geotransform."""
    cell = float((high - low).max()) / _MAP_CELLS
    x, y = np.arange(low[0] + cell / 2, high[0], cell), np.arange(high[1] - cell / 2, low[1], -cell)
    return np.stack(np.meshgrid(x, y), axis=-1), (low[0], cell, 0, high[1], 0, -cell)


def _size_mark(product: str) -> str:
    """The size within a product's name, which is short enough to stand beside each pipe."""
    found = re.search(r'(?:^|\s|DN)(\d[\d./-]*)\s?(in\b|")?', product)
    if not found:
        return product
    return f'{found[1]}"' if found[2] else f"Ø{found[1]}"


def _label(
    layer: Any, field: str, style: Any, placement: str, priority: str, repeat: float = 0
) -> None:
    settings, halo = QgsPalLayerSettings(), style.buffer()
    halo.setEnabled(True)
    halo.setSize(0.45)
    style.setBuffer(halo)
    settings.setFormat(style)
    settings.fieldName, settings.repeatDistance = field, repeat
    settings.dataDefinedProperties().setProperty(
        QgsPalLayerSettings.Property.Priority, QgsProperty.fromExpression(priority)
    )
    # QGIS 3.26 moved this enumeration.
    placements = getattr(Qgis, "LabelPlacement", None) or QgsPalLayerSettings.Placement
    settings.placement = getattr(placements, placement)
    settings.dist = 0.7 * (field == "label")
    settings.lineSettings().setMergeLines(True)
    settings.obstacleSettings().setIsObstacle(False)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)
