"""A user at the panel: real clicks and keys. Also used inside the QGIS desktop."""

import time

from qgis.core import QgsApplication, QgsPointXY, QgsProject
from qgis.gui import QgsCollapsibleGroupBoxBasic, QgsGui, QgsLayerTreeMapCanvasBridge, QgsMapCanvas
from qgis.PyQt.QtCore import QEvent, QPoint, QPointF, Qt, QTimer
from qgis.PyQt.QtGui import QMouseEvent
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import (
    QApplication,
    QComboBox,
    QLineEdit,
    QMainWindow,
    QScrollArea,
    QToolButton,
)

from irrigation_designer.dialogs.panel.dock import Dock
from irrigation_designer.dialogs.project import store
from irrigation_designer.processing_provider.features import plain

LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier


class Desk:
    def __init__(self, dock, canvas):
        self.dock, self.canvas, self.controller = dock, canvas, dock.controller
        self.field, self.check, self.clicks = dock.forms.field, dock.check, 0

    @classmethod
    def in_a_window(cls):
        if not QgsGui.editorWidgetRegistry().factories():
            QgsGui.editorWidgetRegistry().initEditors()
        window, canvas = QMainWindow(), QgsMapCanvas()
        canvas.setRenderFlag(False)
        window.setCentralWidget(canvas)
        desk = cls(Dock(canvas, window), canvas)
        desk.window = window
        desk.bridge = QgsLayerTreeMapCanvasBridge(QgsProject.instance().layerTreeRoot(), canvas)
        desk.bridge.setAutoSetupOnFirstLayer(False)
        window.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, desk.dock)
        window.resize(1366, 700)
        window.show()
        QTest.qWaitForWindowExposed(window)
        return desk

    def close(self):
        for dialog in list(self.dock.dialogs.values()):
            dialog.done(0)  # an unsaved catalogue would ask, and wait for ever
        self.dock.remove()
        self.bridge.deleteLater()
        self.window.hide()
        self.window.deleteLater()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)

    state = property(lambda self: self.controller.state)
    nodes = property(lambda self: store.layer("nodes"))
    pipes = property(lambda self: store.layer("pipes"))
    message = property(lambda self: self.dock.notice.text())

    def until(self, condition):
        limit = time.monotonic() + 60  # only so that a fault cannot hang the run
        while not condition():
            assert time.monotonic() < limit, self.message
            QApplication.processEvents()
            time.sleep(0.01)

    def settle(self, owner=None):
        """Wait for the panel's or a dialog's pauses and tasks."""
        owner = owner or self.dock
        runner = getattr(owner, "runner", self.controller.runner)
        timers = [
            timer
            for parent in (
                owner,
                self.controller,
                self.dock.field,
                self.dock.marks,
                *self.dock.tools.values(),
            )
            for timer in parent.children()
            if isinstance(timer, QTimer)
        ]
        runners = (runner, self.controller.runner, self.dock.field.runner)
        self.until(
            lambda: not any(e.busy for e in runners) and not any(e.isActive() for e in timers)
        )
        self.until(lambda: not QgsApplication.taskManager().countActiveTasks())
        QApplication.processEvents()

    def press(self, button):
        assert button.isEnabled()
        self.reveal(button)
        self.clicks += 1
        QTest.mouseClick(button, LEFT, PLAIN, QPoint(8, button.height() // 2))

    def reveal(self, widget):
        """Turn to its step, unfold its group and scroll to it, as a user would have to."""
        ancestors = [widget]
        while ancestors[-1].parentWidget():
            ancestors.append(ancestors[-1].parentWidget())
        if widget.window() is not self.dock.window():
            return
        for name, page in self.dock.steps.pages.items():
            if page in ancestors and self.dock.steps.current != name:
                self.press(self.dock.steps.buttons[name])
        for each in ancestors:
            if isinstance(each, QgsCollapsibleGroupBoxBasic) and each.isCollapsed():
                each.setCollapsed(False)
                self.clicks += 1
            elif isinstance(each, QScrollArea):
                each.ensureWidgetVisible(widget)
        assert widget.isVisible()

    def command(self, name):
        """By its button in the panel, if it has one; else as the menu does."""
        action = self.dock.commands[name]
        buttons = [e for e in self.dock.findChildren(QToolButton) if e.defaultAction() is action]
        self.press(buttons[0]) if buttons else action.trigger()

    def open(self, name):
        self.command(name)
        assert name in self.dock.dialogs, self.message
        self.settle(self.dock.dialogs[name])
        return self.dock.dialogs[name]

    def type(self, field, value):
        editor = field.editor
        self.reveal(editor)
        if hasattr(field, "buttons"):
            self.press(field.buttons[value])
        elif isinstance(editor, QComboBox):
            self.clicks += 2
            assert editor.findData(value) >= 0
            editor.setCurrentIndex(editor.findData(value))
        else:
            editor.selectAll()
            QTest.keyClick(editor, Qt.Key.Key_Delete)
            QTest.keyClicks(editor, str(value))

    def fill(self, **values):
        for name, value in values.items():
            self.type(self.field(name), value)

    def design(self):
        self.press(self.dock.design_button)
        self.settle()
        assert self.message == ""

    def update(self):
        self.command("update")
        self.settle()
        assert self.message == ""
        assert not self.state.stale

    def pixel(self, point):
        place = self.canvas.getCoordinateTransform().transform(QgsPointXY(point))
        return QPoint(round(place.x()), round(place.y()))

    def click(self, *points, button=LEFT):
        for point in points:
            self.hover(point)
            self.clicks += 1
            QTest.mouseClick(self.canvas.viewport(), button, PLAIN, self.pixel(point))

    def hover(self, point):
        self.move_pointer(self.canvas.viewport(), self.pixel(point))

    def move_pointer(self, widget, pixel):
        none = Qt.MouseButton.NoButton
        event = QMouseEvent(QEvent.Type.MouseMove, QPointF(pixel), none, none, PLAIN)
        QApplication.sendEvent(widget, event)

    def enter(self, *points):
        for point in points:
            self.type(self.dock.strip.east, repr(point.x()))
            self.type(self.dock.strip.north, repr(point.y()))
            self.press(self.dock.strip.enter_button)

    def answer(self, respond):
        """Have `respond` deal with the next modal dialog. Returns those that it saw."""
        seen = []

        def look():
            if box := QApplication.activeModalWidget():
                timer.stop()
                seen.append(box.windowTitle())
                respond(box)

        timer = QTimer(self.window)
        timer.timeout.connect(look)
        timer.start(10)
        return seen

    def answer_with(self, text):
        return self.answer(
            lambda box: self.press(
                next(b for b in box.buttons() if text in b.text().replace("&", ""))
            )
        )

    def answer_with_file(self, path):
        def choose(box):
            name = box.findChild(QLineEdit, "fileNameEdit")
            name.setText(str(path))
            QTest.keyClick(name, Qt.Key.Key_Return)

        return self.answer(choose)

    def paste(self, sheet, text, row=0, column=0):
        QApplication.clipboard().setText(text)
        sheet.table.setCurrentCell(row, column)
        QTest.keyClick(sheet.table, Qt.Key.Key_V, Qt.KeyboardModifier.ControlModifier)

    def sprinklers(self):
        return list(self.nodes.getFeatures("\"kind\" = 'sprinkler'"))

    def nearest(self, point):
        return min(self.sprinklers(), key=lambda each: each.geometry().asPoint().distance(point))

    def inner_sprinkler(self):
        """One that feeds another."""
        feeding = {each["from_node"] for each in self.pipes.getFeatures()}
        inner = [each for each in self.sprinklers() if each["node_id"] in feeding]
        return inner[len(inner) // 2]

    def drawing(self):
        """What the user can change: places, kinds and equipment, without results."""
        names = ("kind", "model", "arc_from", "arc_to", "regul_m", "riser_m", "flow_scale", "zone")
        nodes = [
            repr([each.geometry().asWkt(3), *(plain(each[name]) for name in names)])
            for each in self.nodes.getFeatures()
        ]
        pipes = [
            repr([QgsPointXY(vertex).toString(3) for vertex in each.geometry().vertices()])
            for each in self.pipes.getFeatures()
        ]
        return sorted(nodes), sorted(pipes)
