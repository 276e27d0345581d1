"""The panel: its pages, its map tools, and what each command does."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from qgis.core import QgsGeometry, QgsProject
from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QMessageBox, QProgressBar, QTabWidget

from ...engine.language import tr
from ..editors import charts
from ..editors.catalog_editor import CatalogEditor
from ..editors.reaches_dialog import ReachesDialog
from ..editors.selection_dialog import SelectionDialog
from ..editors.spacing_dialog import SpacingDialog
from ..editors.steps_dialog import StepsDialog
from ..project import equipment, store
from ..project.controller import CANCEL, KEEP, REPLACE, Controller
from ..tools import network, site
from ..tools.base import Overlay
from ..tools.source import source_point
from ..widgets.parts import Notice, button, column, delay, holder, row
from .actions import make_actions
from .design_page import DesignPage
from .results_page import ResultsPage
from .sample import open_sample
from .tool_strip import ToolStrip
from .wetted import wetted_areas

_TOOLS = {
    "source": site.SourceTool,
    "guide": site.GuideTool,
    "add": network.AddTool,
    "delete": network.DeleteTool,
    "move": network.MoveTool,
    "shift": network.ShiftTool,
    "rotate": network.RotateTool,
    "arc": network.ArcTool,
    "grade": network.GradeLineTool,
}
_DIALOGS = {
    "selection": SelectionDialog,
    "curve": charts.CurveDialog,
    "adequacy": charts.AdequacyDialog,
    "catalog": CatalogEditor,
    "spacing": SpacingDialog,
    "steps": StepsDialog,
    "reaches": ReachesDialog,
}


class Dock(QgsDockWidget):
    """It needs a map canvas, and nothing else of the QGIS window."""

    def __init__(self, canvas: Any, parent: Any) -> None:
        super().__init__("Irrigation Designer", parent)
        self.setObjectName("IrrigationDesignerPanel")
        self._canvas = canvas
        self.controller = Controller(self, self._ask_about_edits)
        self.commands = make_actions(self)
        self.tools = {name: kind(canvas, self.controller) for name, kind in _TOOLS.items()}
        self.dialogs: dict[str, Any] = {}
        self.design_page = DesignPage(self.controller, self.commands)
        self.results_page = ResultsPage(self.controller, canvas, self.commands)
        self.notice, self.strip = Notice(), ToolStrip()
        self.wetted = Overlay(canvas, "#2b93e0", 1, 35)
        self.source_mark = Overlay(canvas, "#0b5cad", 6, 255)
        self._redraw = delay(self, 0, self._draw_overlays)
        self._lay_out()
        self._connect_commands()
        self._connect_tools()
        self._connect_controller()
        self.controller.load()

    def _lay_out(self) -> None:
        self.pages, self._progress = QTabWidget(), QProgressBar()
        self.pages.addTab(self.design_page, tr("Design"))
        self.pages.addTab(self.results_page, tr("Results"))
        self.cancel_button = button(tr("Cancel"), self.controller.runner.cancel)
        self._running = holder(row(self._progress, self.cancel_button))
        self._running.hide()
        self.setWidget(holder(column(self.pages, self.strip, self.notice, self._running), 3))
        self.widget().setMinimumWidth(51 * self.fontMetrics().horizontalAdvance("n"))

    def _connect_commands(self) -> None:
        history = self.controller.history
        jobs: dict[str, Callable[[], object]] = {
            "sample": self._open_sample,
            "design": self.design_page.design,
            "update": self.controller.update,
            "wetted": self._draw_overlays,
            "undo": history.undo,
            "redo": history.redo,
            "save": history.save,
            "report": self.controller.report,
            **{name: partial(self._switch_tool, name) for name in _TOOLS},
            **{name: partial(self._open, name, kind) for name, kind in _DIALOGS.items()},
        }
        for name, job in jobs.items():
            self.commands[name].setCheckable(name in (*_TOOLS, "wetted"))
            self.commands[name].triggered.connect(partial(self._perform, job))

    def _connect_tools(self) -> None:
        for name, tool in self.tools.items():
            tool.setAction(self.commands[name])
            tool.failed.connect(self.notice.fail)
            tool.progressed.connect(self._tool_progressed)
        self.tools["source"].placed.connect(self._place_source)
        self.tools["guide"].drawn.connect(self._use_guides)
        self.tools["grade"].picked.connect(self._plot_grade_line)
        self._canvas.mapToolSet.connect(self._tool_changed)
        self._canvas.selectionChanged.connect(self._draw_soon)

    def _connect_controller(self) -> None:
        controller = self.controller
        controller.failed.connect(self.notice.fail)
        controller.loaded.connect(self._project_loaded)
        controller.designed.connect(self._show_design)
        controller.runner.busy_changed.connect(self._show_busy)
        controller.runner.progressed.connect(self._show_progress)
        moved = (self.design_page.source_moved, self.pages.currentChanged, self.visibilityChanged)
        for signal in (controller.changed, controller.edited, *moved):
            signal.connect(self._draw_soon)

    def remove(self) -> None:
        """Take everything of the panel's off the canvas and the project's signals."""
        self._canvas.mapToolSet.disconnect(self._tool_changed)
        self._canvas.selectionChanged.disconnect(self._draw_soon)
        self.controller.close()
        self._redraw.timeout.disconnect()
        for dialog in list(self.dialogs.values()):
            dialog.dismiss()
        for tool in self.tools.values():
            self._canvas.unsetMapTool(tool)
            tool.deleteLater()
        for overlay in (self.wetted, self.source_mark, self.results_page.candidates.overlay):
            overlay.clear()

    def _perform(self, job: Callable[[], object], *_: Any) -> None:
        self.notice.say()
        with self.notice.catching():
            job()
        if self.notice.text():
            self.setUserVisible(True)

    def _switch_tool(self, name: str) -> None:
        if self._canvas.mapTool() is self.tools[name]:
            self._canvas.unsetMapTool(self.tools[name])
            self.strip.serve(None)
        else:
            self.setUserVisible(True)
            self._canvas.setMapTool(self.tools[name])

    def _tool_changed(self, *_: Any) -> None:
        self.strip.serve(self._canvas.mapTool())

    def _tool_progressed(self) -> None:
        self.notice.say()
        if self.sender() is self._canvas.mapTool():
            self.strip.show_prompt()

    def _open(self, name: str, make: Callable[..., Any]) -> None:
        if name not in self.dialogs:
            dialog = self.dialogs[name] = make(self.controller, self)
            dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            dialog.finished.connect(lambda _: self.dialogs.pop(name, None))
        self.dialogs[name].show()
        self.dialogs[name].raise_()

    def _plot_grade_line(self, node: Any) -> None:
        self._open("grade", charts.GradeLineDialog)
        self.dialogs["grade"].plot_to(node)

    def _place_source(self, text: str) -> None:
        self.design_page.field("SOURCE").set_value(text)
        self._canvas.unsetMapTool(self.tools["source"])
        self.strip.serve(None)

    def _use_guides(self, layer: Any) -> None:
        self.design_page.field("GUIDES").set_value(layer.id())

    def _open_sample(self) -> None:
        settings = open_sample()
        self.design_page.site.set_values(settings)
        self.pages.setCurrentWidget(self.design_page)
        self.setUserVisible(True)
        self._zoom_to(QgsProject.instance().mapLayer(settings["PARCELS"]))
        self.notice.say(tr("The sample farm is open. Press Design."))

    def _zoom_to(self, layer: Any) -> None:
        if self._canvas.mapSettings().destinationCrs() != QgsProject.instance().crs():
            self._canvas.setDestinationCrs(QgsProject.instance().crs())
        extent = self._canvas.mapSettings().layerExtentToOutputExtent(layer, layer.extent())
        self._canvas.setExtent(extent.buffered(0.1 * max(extent.width(), extent.height())))
        self._canvas.refresh()

    def _show_design(self) -> None:
        self.pages.setCurrentWidget(self.results_page)
        nodes = store.network()[0]
        extent = self._canvas.mapSettings().layerExtentToOutputExtent(nodes, nodes.extent())
        if not self._canvas.extent().contains(extent.center()):
            self._zoom_to(nodes)

    def _project_loaded(self) -> None:
        for name, dialog in list(self.dialogs.items()):
            if name != "catalog":  # which is the user's, and may hold unsaved work
                dialog.dismiss()
        for tool in self.tools.values():
            self._canvas.unsetMapTool(tool)
        self.strip.serve(None)

    def _show_busy(self, is_busy: bool) -> None:
        self._progress.setValue(0)
        self._running.setVisible(is_busy)
        self.design_page.design_button.setEnabled(not is_busy)
        if is_busy:
            self.notice.say()

    def _show_progress(self, percent: float) -> None:
        self._progress.setValue(round(percent))

    def _draw_soon(self, *_: Any) -> None:
        self._redraw.start()

    def _draw_overlays(self) -> None:
        self.wetted.clear()
        self.source_mark.clear()
        layers, state = store.network(), self.controller.state
        map_crs = self._canvas.mapSettings().destinationCrs()
        placed = source_point(state.site.get("SOURCE", ""), map_crs)
        if placed and self.isVisible() and self.pages.currentWidget() is self.design_page:
            self.source_mark.show(QgsGeometry.fromPointXY(placed[0]), placed[1])
        if layers and self.commands["wetted"].isChecked():
            with self.notice.catching():
                areas = wetted_areas(layers[0], equipment.catalog_in_force(state))
                self.wetted.show(areas, layers[0].crs())

    def _ask_about_edits(self) -> str:
        box = QMessageBox(self)
        box.setIcon(QMessageBox.Icon.Question)
        box.setWindowTitle(tr("Replace the design?"))
        box.setText(
            tr(
                "The results file holds edits, or the design of another field or project. The new "
                "design replaces its nodes and pipes."
            )
        )
        roles = QMessageBox.ButtonRole
        keep = box.addButton(tr("Keep a copy"), roles.AcceptRole)
        replace = box.addButton(tr("Replace"), roles.DestructiveRole)
        box.addButton(QMessageBox.StandardButton.Cancel)
        box.setDefaultButton(keep)
        box.exec()
        box.deleteLater()
        return {keep: KEEP, replace: REPLACE}.get(box.clickedButton(), CANCEL)
