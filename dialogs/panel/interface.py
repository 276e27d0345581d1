"""The panel, the menu and the toolbar in the QGIS window."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QMenu

from ..widgets.parts import icon
from .actions import GROUPS, TOOLBAR
from .dock import Dock


class Interface:
    """`remove` takes away all that it added."""

    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self.dock = Dock(iface.mapCanvas(), iface.mainWindow())
        self.dock.controller.history.edited.connect(iface.setActiveLayer)
        iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.dock)
        panel = self.dock.toggleViewAction()
        panel.setIcon(icon("plugin"))
        self.menu = QMenu(self.dock.windowTitle(), iface.pluginMenu())
        self.menu.setIcon(icon("plugin"))
        self.menu.addAction(panel)
        for commands in GROUPS:
            self.menu.addSeparator()
            self.menu.addActions([self.dock.commands[name] for name in commands])
        iface.pluginMenu().addMenu(self.menu)
        self.toolbar = iface.addToolBar(self.dock.windowTitle())
        self.toolbar.setObjectName("IrrigationDesignerToolbar")
        self.toolbar.addActions([panel, *(self.dock.commands[name] for name in TOOLBAR)])

    def remove(self) -> None:
        self.dock.remove()
        self._iface.pluginMenu().removeAction(self.menu.menuAction())
        self._iface.removeDockWidget(self.dock)
        self._iface.mainWindow().removeToolBar(self.toolbar)
        for widget in (self.menu, self.toolbar, self.dock):
            widget.setParent(None)
            widget.deleteLater()
