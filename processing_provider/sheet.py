"""The plan sheet: a print layout in a project of its own."""

from __future__ import annotations

import base64
import datetime
import textwrap
from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import (
    Qgis,
    QgsLayoutExporter,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemMapGrid,
    QgsLayoutItemPicture,
    QgsLayoutItemScaleBar,
    QgsLayoutMeasurement,
    QgsLayoutPoint,
    QgsLayoutSize,
    QgsLegendStyle,
    QgsPrintLayout,
    QgsProject,
    QgsRectangle,
    QgsReferencedRectangle,
    QgsUnitTypes,
)
from qgis.PyQt.QtCore import Qt

from ..engine.assessment.materials import trench_length
from ..engine.errors import IrrigationError
from ..engine.language import tr
from ..engine.report.maps import outline_points
from ..engine.report.package import Package
from ..engine.terrain.gridding import round_step
from .parameters.package import PAPERS
from .sheet_layers import SheetLayers, text_format

# On the paper [mm].
_MARGIN, _COLUMN, _GUTTER = 12.0, 84.0, 5.0
_LINE = 3.3  # of the notes
_LEGEND_ROW = 4.3

_SCALES = (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 7.5, 10)
_US_SCALES = (1.2, 1.8, 2.4, 3.6, 4.8, 6, 7.2, 9.6, 12)  # an inch to 10, 15, 20 … feet
_MOST_ZONES = 12
_ARROW = (
    b'<svg xmlns="http://www.w3.org/2000/svg" width="40" height="80" viewBox="0 0 40 80">'
    b'<path d="M14 18V2L26 18V2M20 24L32 78L20 66L8 78Z" fill="none" stroke="#000" '
    b'stroke-width="1.6"/><path d="M20 24L32 78L20 66Z"/></svg>'
)


class Sheet:
    """The map, and beside it north, scale, legend, notes and the title block."""

    def __init__(self, package: Package, crs: Any, paper: str, *, has_dem: bool) -> None:
        self._package, self._project = package, QgsProject()
        self._project.setCrs(crs)
        self._project.setTitle(package.title)
        self._layout = QgsPrintLayout(self._project)
        self._layout.initializeDefaults()
        self._layout.setName("Plan sheet")
        self._project.layoutManager().addLayout(self._layout)
        width, height = PAPERS[paper]
        self._layout.pageCollection().page(0).setPageSize(QgsLayoutSize(width, height))
        self._left = width - _MARGIN - _COLUMN
        self._add_map(np.array([self._left - _GUTTER - _MARGIN, height - 2 * _MARGIN]))
        top = self._add_title_block(height - _MARGIN, paper)
        top = self._add_notes(top, has_dem)
        if not package.is_schematic:
            self._add_north_and_scale()
        self._add_legend(_MARGIN + 24, top)

    def write_pdf(self, path: Path) -> None:
        settings = QgsLayoutExporter.PdfExportSettings()
        settings.textRenderFormat = Qgis.TextRenderFormat.AlwaysText
        settings.appendGeoreference = settings.exportMetadata = False
        result = QgsLayoutExporter(self._layout).exportToPdf(str(path), settings)
        if result != QgsLayoutExporter.ExportResult.Success or not path.exists():
            raise IrrigationError(
                tr("OUTPUT_SHEET '{0}' cannot be written. End it in .pdf.", path.name)
            )

    def write_project(self, path: Path) -> None:
        if path.suffix.lower() != ".qgz" or not self._project.write(str(path)):
            raise IrrigationError(
                tr("OUTPUT_LAYOUT '{0}' cannot be written. End it in .qgz.", path.name)
            )

    def close(self) -> None:
        """Let go of the layers' files."""
        self._project.clear()

    def _place(self, item: Any, name: str, box: tuple[float, ...]) -> Any:
        item.setId(name)
        self._layout.addLayoutItem(item)
        item.attemptResize(QgsLayoutSize(*box[2:]))
        item.attemptMove(QgsLayoutPoint(*box[:2]))
        item.setFrameStrokeWidth(QgsLayoutMeasurement(0.25))
        return item

    def _add_map(self, size: Any) -> None:
        package, project = self._package, self._project
        vertices = package.solution.network.pipes.paths.vertices
        points = np.r_[vertices[:, :2], outline_points(package.parcels)]
        low, high = points.min(axis=0), points.max(axis=0)
        least = max(float(((high - low) * 1000 / (size - 16)).max()), 100.0)
        steps = np.array(_US_SCALES if package.units.system == "us" else _SCALES)
        scales = steps * 10 ** np.floor(np.log10(least))
        self._scale = float(scales[scales >= least][0])
        middle, half = (low + high) / 2, size * self._scale / 2000
        layers = SheetLayers(project, package, self._scale)
        zones, equipment, pipes = layers.zones(), layers.equipment(), layers.pipes()
        limits = layers.zone_limits(middle - half, middle + half)
        parcels = layers.parcels() if package.parcels else None
        self._contours = (
            None if package.is_schematic else layers.contours(middle - half, middle + half)
        )
        shown = (equipment, pipes, limits, parcels, self._contours)
        self._explained = [each for each in shown if each is not None]
        self._zones = zones
        extent = QgsRectangle(*(middle - half), *(middle + half))
        self._map = self._place(QgsLayoutItemMap(self._layout), "Map", (_MARGIN, _MARGIN, *size))
        self._map.setCrs(project.crs())
        self._map.setExtent(extent)
        self._map.setFrameEnabled(True)
        project.viewSettings().setDefaultViewExtent(QgsReferencedRectangle(extent, project.crs()))
        grid, interval = self._map.grid(), round_step(self._scale * 0.05)
        grid.setEnabled(not package.is_schematic)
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

    def _add_text(self, name: str, text: str, box: tuple[float, ...], style: Any) -> Any:
        label = QgsLayoutItemLabel(self._layout)
        # A label runs what stands between [% and %] as an expression.
        label.setText(text.replace("[%", "[\u200b%"))
        if hasattr(label, "setTextFormat"):  # from QGIS 3.24
            label.setTextFormat(style)
        else:
            label.setFont(style.toQFont())
        label.setMarginX(2.0)
        label.setVAlign(Qt.AlignmentFlag.AlignVCenter)
        self._place(label, name, box).setFrameEnabled(True)
        return label

    def _add_title_block(self, bottom: float, paper: str) -> float:
        """Returns its top."""
        crs, title = self._project.crs(), self._package.title
        system = f"{crs.authid()} {crs.description()}" if crs.isValid() else tr("No CRS; metres")
        # An expression keeps the stated scale true when the map is edited.
        scale = "[% format_number(map_get(item_variables('Map'), 'map_scale'), 0, 'en') %]"
        top, half = bottom - 44, _COLUMN / 2
        size = 13 if len(title) < 55 else 8
        self._add_text("Title", title, (self._left, top, _COLUMN, 16), text_format(size, bold=True))
        for name, text, left, row, width in (
            ("Drawing", tr("Pipe layout and sizes"), 0, 0, half),
            ("Date", tr("Date: {0}", datetime.date.today().isoformat()), half, 0, half),
            ("Scale", tr("Schematic: not to scale"), 0, 1, half),
            ("Sheet", tr("Sheet 1 of 1"), half, 1, half),
            ("Drawn by", tr("Drawn:"), 0, 2, half),
            ("Checked by", tr("Checked:"), half, 2, half),
            ("CRS", textwrap.shorten(system, 60), 0, 3, _COLUMN),
        ):
            box = (self._left + left, top + 16 + 7 * row, width, 7)
            label = self._add_text(name, text, box, text_format(7))
            if name == "Scale" and not self._package.is_schematic:
                label.setText(
                    tr(
                        "Scale 1:{0} on {1}",
                        scale if crs.isValid() else f"{self._scale:,.0f}",
                        paper,
                    )
                )
        return top

    def _add_notes(self, bottom: float, has_dem: bool) -> float:
        """Returns their top."""
        package, units, solution = self._package, self._package.units, self._package.solution
        counts: dict[str, int] = {}
        for model in solution.network.nodes.model[solution.network.nodes.is_emitter].tolist():
            counts[model] = counts.get(model, 0) + 1
        notes = [f"{count:,} × {model or 'emitter'}" for model, count in counts.items()][:5]
        notes.append(tr("Trench: {0}.", units.text(trench_length(solution.network), "length")))
        notes.append(package.duty())
        times = package.schedule.times if package.schedule else [np.nan] * len(solution.runs)
        if len(solution.runs) > _MOST_ZONES:
            notes.append(
                tr("{0} zones run one at a time; the report lists them.", len(solution.runs))
            )
        elif len(solution.runs) > 1 or package.schedule:
            notes += [
                (tr("Zone {0}: ", run.zone) if len(solution.runs) > 1 else tr("Run: "))
                + units.text(run.inlet_flow, "flow")
                + (tr(" for {0}", units.text(time, "time")) if np.isfinite(time) else "")
                for run, time in zip(solution.runs, times)
            ]
        if self._contours is not None and not has_dem:
            notes.append(tr("Contours are interpolated from the pipes' heights."))
        failed = [rule.name for rule in package.rules if not rule.passed]
        notes.append(
            tr("RULES NOT MET: {0}.", "; ".join(failed))
            if failed
            else tr("All design rules are met.")
        )
        lines = [line for note in notes for line in textwrap.wrap(note, 60)]
        height = _LINE * len(lines) + 4
        box = (self._left, bottom - height - 3, _COLUMN, height)
        self._add_text("Notes", "\n".join(lines), box, text_format(7))
        return box[1]

    def _add_north_and_scale(self) -> None:
        arrow = QgsLayoutItemPicture(self._layout)
        source = f"base64:{base64.b64encode(_ARROW).decode()}"
        arrow.setPicturePath(source, QgsLayoutItemPicture.Format.FormatSVG)
        self._place(arrow, "North arrow", (self._left + _COLUMN - 12, _MARGIN, 12, 20))
        arrow.setLinkedMap(self._map)
        if self._package.terrain.true_north:
            arrow.setNorthMode(QgsLayoutItemPicture.NorthMode.TrueNorth)
        units, bar = self._package.units, QgsLayoutItemScaleBar(self._layout)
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
        self._place(bar, "Scale bar", (self._left, _MARGIN + 8, 68, 10))

    def _add_legend(self, top: float, bottom: float) -> None:
        legend, parts = QgsLayoutItemLegend(self._layout), QgsLegendStyle.Style
        legend.setTitle(tr("Legend"))
        legend.setLinkedMap(self._map)
        legend.setAutoUpdateModel(False)
        if self._zones is not None:
            legend.model().rootGroup().removeLayer(self._zones)
        rows = sum(len(each.renderer().legendSymbolItems()) + 1 for each in self._explained)
        columns = 1 if rows * _LEGEND_ROW < bottom - top - 14 else 2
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
        self._place(legend, "Legend", (self._left, top, _COLUMN, bottom - top - 3))
        legend.setFrameEnabled(True)
