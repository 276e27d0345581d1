"""The design in the open project: its state, and noticing edits."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...engine.errors import IrrigationError
from ...engine.language import tr
from ..widgets.parts import delay
from . import equipment, homes, looks, store
from .history import History
from .runner import Runner
from .state import State, read_state, write_state

REPLACE, KEEP, CANCEL = "replace", "keep", "cancel"


class Controller(QObject):
    """`ask` chooses what becomes of edited layers that a new design would replace."""

    changed = pyqtSignal()  # figures, rules or staleness
    loaded = pyqtSignal()  # another project's state
    edited = pyqtSignal()
    designed = pyqtSignal()
    update_due = pyqtSignal()
    catalog_changed = pyqtSignal()
    failed = pyqtSignal(str)

    def __init__(self, parent: QObject, ask: Callable[[], str]) -> None:
        super().__init__(parent)
        self.state, self.refusal = State(), ""
        self.history, self.runner = History(self), Runner(self)
        self.ask = ask
        self.edit_count = 0  # by which a job tells that its input is out of date
        self.is_writing = False  # a job is replacing the layers, which is no edit
        self._committing = False
        self._file: Path | None = None
        self._project_file = ""
        self._watched: list[str] = []
        self._pause = delay(self, 30, self._update_unasked)
        self.runner.failed.connect(self.failed)
        for signal, slot in self._project_signals():
            signal.connect(slot)

    def _project_signals(self) -> list[tuple[Any, Any]]:
        project = QgsProject.instance()
        return [
            (project.readProject, self.load),
            (project.cleared, self.load),
            (project.writeProject, self._before_saving),
            (project.layersAdded, self._watch),
            (project.layersRemoved, self._layers_removed),
        ]

    def close(self) -> None:
        self._pause.stop()
        self.runner.stop()
        for signal, slot in self._project_signals():
            signal.disconnect(slot)
        for layer in store.network():
            if layer.id() in self._watched:
                layer.undoStack().indexChanged.disconnect(self._stack_moved)

    def load(self, *_: Any) -> None:
        self._pause.stop()
        self.runner.cancel()
        try:
            self.state, self.refusal = read_state(), ""
        except IrrigationError as error:
            self.state, self.refusal = State(), str(error)
        file, self._project_file = self.state.file, QgsProject.instance().fileName()
        self._file = Path(QgsProject.instance().readPath(file)) if file else None
        self._watch()
        self.failed.emit(self.refusal)
        self.loaded.emit()
        self.changed.emit()

    def save(self) -> None:
        if not self.refusal:
            # Unsaved edits may yet be discarded, and their results must not then pass as fresh.
            is_unsure = any(each.isModified() for each in store.network())
            write_state(replace(self.state, stale=self.state.stale or is_unsure))

    def _before_saving(self, *_: Any) -> None:
        if self.state == State():
            return  # a project that never used the panel gets nothing from it
        try:
            equipment.carry_used(self.state, self.settings())
            homes.bring_sample_along()
            if self._file is None:
                homes.bring_along(self.history.save)
        except IrrigationError as error:
            self.failed.emit(str(error))
        earlier, self._project_file = self._project_file, QgsProject.instance().fileName()
        if self._file is not None:
            self.choose_file(self._file)  # "Save as" changes what the path is relative to
            if earlier not in ("", self._project_file):
                self.state.pristine = ""  # another project shows this design too
        self.save()

    def _watch(self, *_: Any) -> None:
        self._watched = [each for each in self._watched if QgsProject.instance().mapLayer(each)]
        for layer in store.network():
            if layer.id() not in self._watched:
                self._watched.append(layer.id())
                layer.undoStack().indexChanged.connect(self._stack_moved)
                layer.beforeCommitChanges.connect(self._commit_begins)
                layer.afterCommitChanges.connect(self._commit_ends)

    def _layers_removed(self, removed: list[str]) -> None:
        if set(removed) & set(self._watched):
            self._watch()
            self.changed.emit()

    def _commit_begins(self, *_: Any) -> None:
        self._committing = True
        self.edit_count += 1  # saving renumbers the new features, which a running update names

    def _commit_ends(self) -> None:
        self._committing = False
        self.save()

    def _stack_moved(self, _: int) -> None:
        stack = self.sender()
        if not self.is_writing and not (self._committing and stack.count() == 0):
            self.history.follow(stack)
            self.mark_stale()

    def mark_stale(self) -> None:
        if not store.network():
            return
        self.edit_count += 1
        if self.state.name or not self.state.stale:
            self.state.stale, self.state.name = True, ""
            self.save()
            self.changed.emit()
        self.edited.emit()
        self._pause.start()

    def update_soon(self) -> None:
        """If the user has asked for updates after every edit."""
        self._pause.start()

    def _update_unasked(self) -> None:
        if not (self.state.auto_update and self.state.stale and store.network()):
            return
        if self.runner.busy or any(each.isEditCommandActive() for each in store.network()):
            self._pause.start()
        else:
            self.update_due.emit()

    def choose_file(self, path: Path | None) -> None:
        """Where the next design goes. None leaves the choice to the panel."""
        self._file = path
        self.state.file = QgsProject.instance().writePath(str(path)) if path else ""

    def results_file(self) -> Path:
        path = self._file
        if path is None:
            return homes.usual_file()
        if not path.is_absolute():
            raise IrrigationError(tr("Give the results file with its folder."))
        return path if path.suffix.lower() == ".gpkg" else path.with_name(f"{path.name}.gpkg")

    def settings(self, system: str = "") -> dict[str, Any]:
        state = self.state
        return {
            **state.site,
            **state.settings.get(system or state.system, {}),
            "SCOPE": state.scope,
        }

    def dress(self) -> None:
        """Carry the equipment in use, and show it and the units in the layers."""
        equipment.carry_used(self.state, self.settings())
        looks.dress_layers(self.state)

    def catalog_saved(self, names: set[str]) -> None:
        """The user's entries of these names now replace the project's copies."""
        self.state.equipment = {
            section: [entry for entry in entries if entry["name"] not in names]
            for section, entries in self.state.equipment.items()
            if isinstance(entries, list)
        }
        self.dress()
        self.save()
        self.catalog_changed.emit()
        self.mark_stale()
