"""The panel: its pages, its map tools, and what each command does."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from qgis.core import QgsProject
from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QMessageBox, QProgressBar

from ...engine.errors import IrrigationError
from ...engine.language import tr
from ..editors import charts
from ..editors.alternatives_dialog import AlternativesDialog
from ..editors.catalog_editor import CatalogEditor
from ..editors.manual import Manual
from ..editors.reaches_dialog import ReachesDialog
from ..editors.selection_dialog import SelectionDialog
from ..editors.spacing_dialog import SpacingDialog
from ..editors.steps_dialog import StepsDialog
from ..project import handover, jobs, store
from ..project.controller import CANCEL, KEEP, REPLACE, Controller
from ..tools import mains, network, site, sketches
from ..widgets.form import in_panel_words
from ..widgets.parts import Notice, bounded, button, column, holder, row
from .actions import make_actions
from .check_step import CheckStep
from .field_step import FieldStep
from .handover_step import HandoverStep
from .marks import Marks
from .plain_steps import design_step, equipment_step
from .remedies import remedy_for
from .sample import open_sample
from .settings import SettingsForms
from .steps import TITLES, Steps
from .tool_strip import ToolStrip
from .water_step import WaterStep

_TOOLS = {
    "pick": sketches.PickTool,
    "field": sketches.FieldTool,
    "corridor": sketches.CorridorTool,
    "obstacle": sketches.ObstacleTool,
    "main": mains.MainTool,
    "block": mains.BlockTool,
    "pin": mains.PinTool,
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
    "alternatives": AlternativesDialog,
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
        self.forms = SettingsForms(self.controller, self)
        self.notice, self.strip = Notice(), ToolStrip()
        self._make_steps()
        self.marks = Marks(self, canvas)
        self._lay_out()
        self._connect_commands()
        self._connect_tools()
        self._connect_controller()
        self.controller.load()

    def _make_steps(self) -> None:
        parts = (self.controller, self.forms, self.commands)
        self.field = FieldStep(*parts)
        self.water = WaterStep(*parts, self.field)
        self.check = CheckStep(self.controller, self._canvas, self.commands, self._remedy_for)
        self.handover = HandoverStep(*parts)
        pages = (self.field, self.water, equipment_step(self.forms, self.commands))
        later_pages = (design_step(self.forms), self.check, self.handover)
        self.steps = Steps(dict(zip(TITLES, pages + later_pages)))

    def _remedy_for(self, rule: Any) -> Any:
        return remedy_for(self.controller, self.forms, self.water.ample_flow, rule)

    def _lay_out(self) -> None:
        """Messages take their room from the step's foot, so that no button moves."""
        self._progress = QProgressBar()
        self._progress.setTextVisible(False)
        policy = self._progress.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        self._progress.setSizePolicy(policy)
        self.cancel_button = button(tr("Cancel"), self._cancel)
        self.design_button = button(tr("Design"), self.commands["design"].trigger, "design")
        self.help_button = button(tr("Help"), self.commands["help"].trigger, "help")
        foot = row(self.help_button, self._progress, self.cancel_button, self.design_button)
        self.setWidget(holder(column(self.steps, self.strip, bounded(self.notice, 8), foot), 3))
        self.widget().layout().setStretch(0, 1)
        self.widget().setMinimumWidth(51 * self.fontMetrics().horizontalAdvance("n"))
        self._show_busy(False)

    def _connect_commands(self) -> None:
        controller, history = self.controller, self.controller.history
        work: dict[str, Callable[[], object]] = {
            "sample": self._open_sample,
            "design": self._design,
            "update": partial(jobs.update, controller),
            "resize": partial(jobs.size_again, controller),
            "wetted": self.marks.draw,
            "undo": history.undo,
            "redo": history.redo,
            "save": history.save,
            "report": partial(handover.report, controller),
            "handover": self._hand_over,
            "help": self._help,
            **{name: partial(self._switch_tool, name) for name in _TOOLS},
            **{name: partial(self._open, name, kind) for name, kind in _DIALOGS.items()},
        }
        for name, job in work.items():
            self.commands[name].setCheckable(name in (*_TOOLS, "wetted"))
            self.commands[name].triggered.connect(partial(self._perform, job))

    def _connect_tools(self) -> None:
        for name, tool in self.tools.items():
            tool.setAction(self.commands[name])
            tool.failed.connect(self._fail)
            tool.progressed.connect(self._tool_progressed)
            tool.finished.connect(self._put_tools_away)
        self.tools["pick"].picked.connect(self._use_fields)
        self.tools["field"].drawn.connect(lambda layer, key: self._use_fields(layer, [key]))
        for name in ("guide", "corridor", "obstacle"):
            self.tools[name].drawn.connect(partial(self._use_layer, f"{name.upper()}S"))
        self.tools["source"].placed.connect(self._place_source)
        self.tools["grade"].picked.connect(self._plot_grade_line)
        self._canvas.mapToolSet.connect(self._tool_changed)

    def _connect_controller(self) -> None:
        controller = self.controller
        controller.failed.connect(self._fail)
        controller.loaded.connect(self._project_loaded)
        controller.designed.connect(self._show_design)
        controller.update_due.connect(partial(jobs.update, controller))
        controller.runner.busy_changed.connect(self._show_busy)
        controller.runner.progressed.connect(self._show_progress)
        self.forms.stored.connect(self.check.show_verdict)
        self.steps.turned.connect(self._put_tools_away)

    def remove(self) -> None:
        """Take everything of the panel's off the canvas and the project's signals."""
        self._canvas.mapToolSet.disconnect(self._tool_changed)
        self.controller.close()
        self.field.remove()
        self.marks.remove()
        for dialog in list(self.dialogs.values()):
            dialog.dismiss()
        for tool in self.tools.values():
            self._canvas.unsetMapTool(tool)
            tool.deleteLater()
        self.check.candidates.overlay.clear()
        self.check.zone.clear()

    def _fail(self, text: str) -> None:
        self.notice.fail(in_panel_words(text))

    def _design(self) -> None:
        """What is still missing is asked for at its step."""
        if self.controller.refusal:
            raise IrrigationError(self.controller.refusal)
        self.field.take_selection()
        self.forms.store()
        state = self.controller.state
        needed = [
            ("PARCELS", "field", tr("Pick a field on the map, or draw one.")),
            ("SOURCE", "water", tr("Press the kind of source, and click its place on the map.")),
        ]
        if state.well:
            needed.append(("WATER_LEVEL", "water", tr("Give the depth of the well's water level.")))
        for name, step, advice in needed:
            if name not in state.site:
                self.steps.turn_to(step)
                self.forms.field(name).setFocus()
                raise IrrigationError(advice)
        self._put_tools_away()
        jobs.design(self.controller)

    def _hand_over(self) -> None:
        self.steps.turn_to("handover")
        self.handover.hand_over()

    def _help(self) -> None:
        self._open("help", Manual)
        self.dialogs["help"].turn_to("panel.md", TITLES[self.steps.current])

    def _cancel(self) -> None:
        self.controller.runner.cancel()
        self.notice.say(tr("Cancelled."))

    def _perform(self, job: Callable[[], object], *_: Any) -> None:
        self.notice.say()
        try:
            job()
        except IrrigationError as error:
            self._fail(str(error))
        if self.notice.text():
            self.setUserVisible(True)

    def _put_tools_away(self) -> None:
        for tool in self.tools.values():
            self._canvas.unsetMapTool(tool)
        self.strip.serve(None)

    def _switch_tool(self, name: str) -> None:
        if self._canvas.mapTool() is self.tools[name]:
            self._put_tools_away()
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
        self.forms.field("SOURCE").set_value(text)
        self.forms.field("WATER_LEVEL" if self.controller.state.well else "MAX_FLOW").setFocus()

    def _use_layer(self, name: str, layer: Any, *_: Any) -> None:
        self.forms.field(name).set_value(layer.id())

    def _use_fields(self, layer: Any, keys: list[int]) -> None:
        self._use_layer("PARCELS", layer)
        layer.selectByIds(keys)
        self.field.choose(keys)

    def _open_sample(self) -> None:
        settings = open_sample()
        self.forms.set_values(settings)
        self.steps.turn_to("field")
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
        self.steps.turn_to("check")
        nodes = store.network()[0]
        extent = self._canvas.mapSettings().layerExtentToOutputExtent(nodes, nodes.extent())
        view = self._canvas.extent()
        is_small = extent.width() < view.width() / 2 and extent.height() < view.height() / 2
        if is_small or not view.contains(extent.center()):
            self._zoom_to(nodes)

    def _project_loaded(self) -> None:
        for name, dialog in list(self.dialogs.items()):
            if name not in ("catalog", "alternatives", "help"):  # these hold nothing of a design
                dialog.dismiss()
        self.steps.turn_to("check" if store.network() else "field")

    def _show_busy(self, is_busy: bool) -> None:
        self._progress.setValue(0)
        self._progress.setVisible(is_busy)
        self.cancel_button.setEnabled(is_busy)
        self.design_button.setEnabled(not is_busy)
        if is_busy:
            self.notice.say()

    def _show_progress(self, percent: float) -> None:
        self._progress.setValue(round(percent))

    def _ask_about_edits(self) -> str:
        box = QMessageBox(self)
        box.setIcon(QMessageBox.Icon.Question)
        box.setWindowTitle(tr("Replace the design?"))
        box.setText(
            tr(
                "The design in the results file has edits, is of another field or project, or is "
                "not kept as an alternative. Its nodes and pipes would be replaced."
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
