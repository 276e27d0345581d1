"""The sheets: a print layout in a project of its own."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import Qgis, QgsLayoutExporter, QgsProject, QgsReferencedRectangle

from ..engine.assessment.measured import trench_length
from ..engine.errors import IrrigationError
from ..engine.language import tr
from ..engine.network import Kind
from ..engine.network.heights import level_warning
from ..engine.report import summary
from ..engine.report.contents import list_topics
from ..engine.report.maps import outline_points
from ..engine.report.notes import emitter_counts
from ..engine.report.package import Package
from ..engine.report.quantities import Units
from ..engine.report.schedules import order_topic
from ..engine.report.sections import spacing_words
from .sheet_layers import SheetLayers
from .sheet_marks import SheetMarks
from .sheet_pages import Pages
from .sheet_paper import Paper
from .sheet_plan import Plan, View

_WORTH_ENLARGING = 0.6  # of the whole system's scale number, from which the field gets its own plan


class Sheet:
    """The plan, then the profile, the headworks, the schedules and the notes."""

    def __init__(self, package: Package, crs: Any, paper: str, *, has_dem: bool) -> None:
        self._package, self._project = package, QgsProject()
        self._project.setCrs(crs)
        self._project.setTitle(package.title)
        caution = level_warning() if package.findings.is_level_assumed else ""
        self._paper = Paper(self._project, paper, caution)
        self._layout = self._paper.layout
        self._add_plans(has_dem)
        topics = list_topics(package.findings, package.units, package.shown_xy)
        Pages(self._paper).add([*topics, order_topic(package.findings, package.units)])
        self._paper.number_pages()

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

    def _views(self) -> list[View]:
        """Of the whole system; and of the field, if a long supply line leaves that small."""
        package = self._package
        network = package.solution.network
        outline = outline_points(package.findings.parcels)
        points = np.r_[network.pipes.paths.vertices[:, :2], outline]
        whole = View.of(points, self._paper, package.units)
        is_watering = (network.nodes.kind >= Kind.OUTLET).any() or network.pipes.is_dripline.any()
        if package.is_schematic or not (len(outline) and is_watering):
            return [whole]
        field = View.of(outline, self._paper, package.units)
        return [whole, field] if field.scale <= _WORTH_ENLARGING * whole.scale else [whole]

    def _add_plans(self, has_dem: bool) -> None:
        package, project = self._package, self._project
        views = self._views()
        layers = SheetLayers(project, package, views[-1].scale)
        marks = SheetMarks(layers, package, views)
        # From the top down.
        numbers = layers.valve_numbers()
        devices = marks.devices()
        equipment = layers.equipment()
        marks.leaders()
        stations = marks.stations()
        names = marks.lateral_names()
        pipes = layers.pipes()
        main = layers.main()
        baseline = marks.baseline()
        parcels = layers.parcels() if package.findings.parcels else None
        low = np.min([view.low for view in views], axis=0)
        high = np.max([view.high for view in views], axis=0)
        contours = None if package.is_schematic else layers.contours(low, high)
        zones = layers.zones()
        explained = _present(devices, equipment, stations, pipes, main, baseline, parcels, contours)
        notes = _notes(package, has_guessed_contours=contours is not None and not has_dem)
        extent = QgsReferencedRectangle(views[0].extent, project.crs())
        project.viewSettings().setDefaultViewExtent(extent)
        plan = Plan(self._paper, package, views[0], tr("Pipe layout and sizes"))
        if len(views) > 1:
            crowding = _present(numbers, names, zones)
            shown = [each.layer() for each in project.layerTreeRoot().findLayers()]
            plan.show_only([each for each in shown if each not in crowding])
            plan.explain([*notes, tr("Sheet 2 shows the field enlarged.")], explained)
            plan = Plan(self._paper, package, views[1], tr("The field, enlarged"))
        plan.explain(notes, explained)


def _present(*layers: Any) -> list[Any]:
    return [each for each in layers if each is not None]


def _notes(package: Package, *, has_guessed_contours: bool) -> list[str]:
    findings, units, network = package.findings, package.units, package.solution.network
    notes = emitter_counts(network)
    if spacing := spacing_words(network, units):
        notes.append(tr("Spacing: {0}.", spacing))
    notes.append(tr("Trench: {0}.", units.text(trench_length(network), "length")))
    notes.append(summary.supply(findings, units))
    notes += _operation(findings, units)
    if has_guessed_contours:
        notes.append(tr("Contours are interpolated from the pipes' heights."))
    if findings.failed:
        notes.append(tr("RULES NOT MET: {0}.", "; ".join(each.name for each in findings.failed)))
    elif findings.unchecked:
        notes.append(tr("No design rule fails."))
    else:
        notes.append(tr("All design rules are met."))
    notes.append(summary.not_checked(findings))
    notes.append(
        tr("Do not scale: positions, lengths and settings are in the schedules that follow.")
    )
    return notes


def _operation(findings: summary.Findings, units: Units) -> list[str]:
    """Notes on how the system is run."""
    notes = []
    if len(findings.solution.runs) > 1:
        notes.append(tr("{0} zones run one at a time.", len(findings.solution.runs)))
    if findings.schedule:
        depth = units.text(findings.schedule.depth, "depth")
        notes.append(
            tr("{0} takes {1} in all.", depth, units.text(findings.schedule.cycle, "time"))
        )
    return notes
