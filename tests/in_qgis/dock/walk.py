"""Runs inside the QGIS desktop: sample farm, design, edit, update, undo, and unloading."""

import runpy
import sys
from pathlib import Path

from qgis import utils
from qgis.core import Qgis, QgsApplication, QgsVector
from qgis.PyQt.QtCore import QEvent
from qgis.PyQt.QtWidgets import QAction, QApplication, QDockWidget, QMenu, QToolBar

NAME = "irrigation_designer"


def traces():
    """What of the plugin's is in the window and the registry."""
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    window = utils.iface.mainWindow()
    titles = [each.windowTitle() for each in window.findChildren((QDockWidget, QToolBar))]
    titles += [each.title() for each in window.findChildren(QMenu)]
    titles += [each.name() for each in QgsApplication.processingRegistry().providers()]
    return sum("Irrigation" in each for each in titles)


def play():
    interface, canvas = utils.plugins[NAME].interface, utils.iface.mapCanvas()
    desk = runpy.run_path(str(Path(__file__).with_name("desk.py")))["Desk"](interface.dock, canvas)
    utils.iface.mainWindow().setGeometry(0, 0, 1366, 768)
    desk.press(interface.toolbar.widgetForAction(desk.dock.commands["sample"]))
    desk.design()
    items = len(canvas.scene().items())
    told = {"version": Qgis.version(), "traces": traces(), "designed": dict(desk.state.figures)}
    flows = [sum(each["flow_m3h"] for each in desk.sprinklers())]
    before = desk.drawing()
    desk.press(interface.toolbar.widgetForAction(desk.dock.commands["add"]))
    desk.click(desk.inner_sprinkler().geometry().asPoint() + QgsVector(5, 5))
    told["stale"] = desk.check.verdict.text()
    desk.update()
    told["flows"] = [*flows, sum(each["flow_m3h"] for each in desk.sprinklers())]
    utils.iface.mainWindow().findChild(QAction, "mActionUndo").trigger()
    told["undone"] = desk.drawing() == before
    desk.command("wetted")
    desk.open("spacing")
    desk.command("update")  # unloading must cope with a running task
    utils.unloadPlugin(NAME)
    desk.until(lambda: not QgsApplication.taskManager().countActiveTasks())
    told["left"] = [traces(), max(len(canvas.scene().items()) - items, 0)]
    utils.iface.mainWindow().findChild(QAction, "mActionRedo").trigger()

    sys.modules["shapely"] = None  # what Python takes for a package that is not there
    utils.loadPlugin(NAME)
    utils.startPlugin(NAME)
    told["advice"] = [each.text() for each in utils.iface.messageBar().items()]
    utils.unloadPlugin(NAME)
    told["left"].append(traces())
    return told
