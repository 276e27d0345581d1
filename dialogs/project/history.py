"""One undo step for an edit that spans the node and the pipe layer."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...engine.errors import IrrigationError
from ...engine.language import tr
from . import store


class History(QObject):
    """QGIS keeps an undo stack for each layer. This moves the two together."""

    edited = pyqtSignal(object)  # the layer on which QGIS's own Undo now acts

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._labels: set[str] = set()
        self._following = False
        self._latest = ""

    @contextmanager
    def step(self, text: str, layers: list[Any]) -> Iterator[None]:
        """The changes made inside are one step, or none if they fail."""
        for layer in layers:
            if not layer.isEditable() and not layer.startEditing():
                raise IrrigationError(tr("The layer '{0}' cannot be edited.", layer.name()))
        label = f"{text} ({len(self._labels) + 1})"
        for layer in layers:
            layer.beginEditCommand(label)
        is_whole = False
        try:
            yield
            is_whole = True
        finally:
            for layer in layers:
                (layer.endEditCommand if is_whole else layer.destroyEditCommand)()
                layer.triggerRepaint()
        self._labels.add(label)
        self._latest = layers[0].id()
        self.edited.emit(layers[0])

    def follow(self, moved: Any) -> None:
        """Bring the other layer to the step that this stack has moved to."""
        layers = [each for each in store.network() if each.undoStack() is not moved]
        if self._following or len(layers) != 1 or layers[0].isEditCommandActive():
            return
        other = layers[0].undoStack()
        own, theirs = self._positions(moved), self._positions(other)
        done = [
            theirs[label] + 1 for label in own if label in theirs and own[label] < moved.index()
        ]
        undone = [theirs[label] for label in own if label in theirs and own[label] >= moved.index()]
        self._following = True
        other.setIndex(min([max([other.index(), *done]), *undone]))
        self._following = False
        layers[0].triggerRepaint()

    def _positions(self, stack: Any) -> dict[str, int]:
        return {stack.text(n): n for n in range(stack.count()) if stack.text(n) in self._labels}

    def undo(self) -> None:
        self._move(-1)

    def redo(self) -> None:
        self._move(1)

    def _move(self, by: int) -> None:
        for layer in sorted(_in_edit_mode(), key=lambda each: each.id() != self._latest):
            stack = layer.undoStack()
            if 0 <= stack.index() + by <= stack.count():
                stack.setIndex(stack.index() + by)
                layer.triggerRepaint()
                return

    def save(self) -> None:
        for layer in _in_edit_mode():
            if not layer.commitChanges():
                reason = " ".join(layer.commitErrors())
                raise IrrigationError(tr("'{0}' cannot be saved: {1}", layer.name(), reason))


def _in_edit_mode() -> list[Any]:
    layers = [*store.network(), *map(store.layer, store.DRAWN)]
    return [each for each in layers if each is not None and each.isEditable()]
