"""A page with the plan: the map, and beside it north, scale, legend and notes."""

from __future__ import annotations

import base64
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from qgis.core import (
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemMapGrid,
    QgsLayoutItemPicture,
    QgsLayoutItemScaleBar,
    QgsLegendStyle,
    QgsRectangle,
    QgsUnitTypes,
)

from ..engine.arrays import Array
from ..engine.language import tr
from ..engine.report.package import Package
from ..engine.report.quantities import Units
from ..engine.terrain.gridding import round_step
from .labels import text_format
from .sheet_paper import BLOCK_WIDTH, GUTTER, MARGIN, Paper
from .sheet_schedule import wrap

# On the paper [mm].
_CLEAR = 24.0  # of the map's width and height, that are left for labels around the system
_LINE = 3.1  # of the notes
_LEGEND_ROW = 4.6
_LEGEND_TITLE = 14.0
_LEGEND_TOP = MARGIN + 24

_NOTE_SIZE = 7  # [points]
_SCALES = (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 7.5, 10)
_US_SCALES = (1.2, 1.8, 2.4, 3.6, 4.8, 6, 7.2, 9.6, 12)  # an inch to 10, 15, 20 … feet
_ARROW = (
    b'<svg xmlns="http://www.w3.org/2000/svg" width="40" height="80" viewBox="0 0 40 80">'
    b'<path d="M14 18V2L26 18V2M20 24L32 78L20 66L8 78Z" fill="none" stroke="#000" '
    b'stroke-width="1.6"/><path d="M20 24L32 78L20 66Z"/></svg>'
)


@dataclass(frozen=True)
class View:
    """What a map shows."""

    scale: float
    low: Array  # its corners on the ground
    high: Array

    @classmethod
    def of(cls, points: Array, paper: Paper, units: Units) -> View:
        """At the largest round scale at which the points fit."""
        size = _map_size(paper)
        low, high = points.min(axis=0), points.max(axis=0)
        least = max(float(((high - low) * 1000 / (size - _CLEAR)).max()), 100.0)
        steps = np.array(_US_SCALES if units.system == "us" else _SCALES)
        scales = steps * 10 ** np.floor(np.log10(least))
        scale = float(scales[scales >= least][0])
        middle, half = (low + high) / 2, size * scale / 2000
        return cls(scale, middle - half, middle + half)

    @property
    def extent(self) -> Any:
        return QgsRectangle(*self.low, *self.high)


def _map_size(paper: Paper) -> Array:
    return np.array([paper.block_left - GUTTER - MARGIN, paper.height - 2 * MARGIN])


class Plan:
    """It adds its page, with a map of all the project's layers."""

    def __init__(self, paper: Paper, package: Package, view: View, drawing: str) -> None:
        self._paper = paper
        self._package = package
        self._scale = view.scale
        stated = paper.add_page(drawing)
        self._map = paper.place(
            QgsLayoutItemMap(paper.layout), "Map", (MARGIN, MARGIN, *_map_size(paper))
        )
        self._map.setCrs(paper.project.crs())
        self._map.setExtent(view.extent)
        self._map.setFrameEnabled(True)
        self._add_grid()
        if package.is_schematic:
            stated.setText(tr("Schematic: not to scale"))
            return
        self._add_north_and_scale()
        # An expression keeps the stated scale true when the map is edited.
        live = f"map_get(item_variables('{self._map.id()}'), 'map_scale')"
        has_crs = paper.project.crs().isValid()
        scale = f"[% format_number({live}, 0, 'en') %]" if has_crs else f"{view.scale:,.0f}"
        stated.setText(tr("Scale 1:{0} on {1}", scale, paper.size))

    def show_only(self, layers: Sequence[Any]) -> None:
        """From the top down."""
        self._map.setLayers(list(layers))
        self._map.setKeepLayerSet(True)

    def explain(self, notes: Sequence[str], layers: Sequence[Any]) -> None:
        """Notes above the title block, and above them the legend of these layers."""
        lines = [line for note in notes for line in wrap(note, BLOCK_WIDTH - 5, _NOTE_SIZE)]
        height = _LINE * len(lines) + 4
        box = (self._paper.block_left, self._paper.block_top - height - 3, BLOCK_WIDTH, height)
        self._paper.text("Notes", "\n".join(lines), box, text_format(_NOTE_SIZE))
        self._add_legend(layers, _LEGEND_TOP, box[1])

    def _add_grid(self) -> None:
        grid, interval = self._map.grid(), round_step(self._scale * 0.05)
        grid.setEnabled(not self._package.is_schematic)
        grid.setIntervalX(interval)
        grid.setIntervalY(interval)
        grid.setStyle(QgsLayoutItemMapGrid.GridStyle.Cross)
        grid.setCrossLength(1.5)
        grid.setGridLineWidth(0.12)
        grid.setAnnotationEnabled(True)
        grid.setAnnotationPrecision(0)
        grid.setAnnotationTextFormat(text_format(6))
        sides = QgsLayoutItemMapGrid.BorderSide
        grid.setAnnotationDirection(QgsLayoutItemMapGrid.AnnotationDirection.Vertical, sides.Left)
        for side in (sides.Right, sides.Top):
            grid.setAnnotationDisplay(QgsLayoutItemMapGrid.DisplayMode.HideAll, side)
        self._map.updateBoundingRect()

    def _add_north_and_scale(self) -> None:
        arrow = QgsLayoutItemPicture(self._paper.layout)
        source = f"base64:{base64.b64encode(_ARROW).decode()}"
        arrow.setPicturePath(source, QgsLayoutItemPicture.Format.FormatSVG)
        self._paper.place(
            arrow, "North arrow", (self._paper.block_left + BLOCK_WIDTH - 12, MARGIN, 12, 20)
        )
        arrow.setLinkedMap(self._map)
        if self._package.terrain.true_north:
            arrow.setNorthMode(QgsLayoutItemPicture.NorthMode.TrueNorth)
        units, bar = self._package.units, QgsLayoutItemScaleBar(self._paper.layout)
        bar.setStyle("Single Box")
        bar.setLinkedMap(self._map)
        # Map units are metres, and so the bar also holds on a grid with no place on the globe.
        bar.setUnits(QgsUnitTypes.DistanceUnit.DistanceUnknownUnit)
        metres = 1 / units.convert(1.0, "length")
        bar.setMapUnitsPerScaleBarUnit(metres)
        bar.setUnitsPerSegment(round_step(self._scale * 0.011 / metres) * metres)
        bar.setUnitLabel(units.text(np.nan, "length"))
        bar.setNumberOfSegments(2)
        bar.setNumberOfSegmentsLeft(0)
        bar.setHeight(1.8)
        bar.setLabelBarSpace(1.2)
        bar.setTextFormat(text_format(7))
        self._paper.place(bar, "Scale bar", (self._paper.block_left, MARGIN + 8, 68, 10))

    def _add_legend(self, layers: Sequence[Any], top: float, bottom: float) -> None:
        legend, parts = QgsLayoutItemLegend(self._paper.layout), QgsLegendStyle.Style
        legend.setTitle(tr("Legend"))
        legend.setLinkedMap(self._map)
        legend.setAutoUpdateModel(False)
        for layer in self._paper.project.mapLayers().values():
            if layer not in layers:
                legend.model().rootGroup().removeLayer(layer)
        rows = sum(len(each.renderer().legendSymbolItems()) + 1 for each in layers)
        columns = 1 if rows * _LEGEND_ROW + _LEGEND_TITLE < bottom - top else 2
        size = 7 if columns == 1 else 5.5
        for part, style in (
            (parts.Title, text_format(10, bold=True)),
            (parts.Subgroup, text_format(size, bold=True)),
            (parts.SymbolLabel, text_format(size)),
        ):
            if hasattr(legend.rstyle(part), "setTextFormat"):  # from QGIS 3.30
                legend.rstyle(part).setTextFormat(style)
            else:
                legend.setStyleFont(part, style.toQFont())
        legend.setColumnCount(columns)
        legend.setSplitLayer(True)
        legend.setSymbolHeight(2.6)
        legend.rstyle(parts.Symbol).setMargin(QgsLegendStyle.Side.Top, 1.2)
        legend.setResizeToContents(False)
        self._paper.place(
            legend, "Legend", (self._paper.block_left, top, BLOCK_WIDTH, bottom - top - 3)
        )
        legend.setFrameEnabled(True)
