"""Runs Processing algorithms in the background, one after another."""

from __future__ import annotations

from collections.abc import Callable, Generator, Mapping
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProject,
)
from qgis.PyQt.QtCore import QObject, Qt, QTimer, pyqtSignal

from ...engine.errors import IrrigationError
from ...engine.language import tr

TEMPORARY = "TEMPORARY_OUTPUT"
Results = dict[str, Any]
# Yields an algorithm with its parameters, and is sent its results.
Steps = Generator[tuple[Any, Mapping[str, Any]], Results, None]

# QGIS crashes if Python drops what a task uses, so each run is held until its task has ended.
_alive: set[_Run] = set()


def algorithm(name: str) -> Any:
    return QgsApplication.processingRegistry().algorithmById(f"irrigation:{name}")


class _Feedback(QgsProcessingFeedback):
    def __init__(self) -> None:
        super().__init__(False)
        self.warnings: list[str] = []
        self.errors: list[str] = []

    def pushWarning(self, text: str) -> None:
        self.warnings.append(text)

    def reportError(self, text: str, fatalError: bool = False) -> None:
        self.errors.append(text.strip())


class _Run:
    """One algorithm's task, with all that must outlive it."""

    def __init__(
        self, chosen: Any, values: Mapping[str, Any], then: Callable[[_Run, bool, Results], None]
    ) -> None:
        self.algorithm, self.feedback, self._then = chosen, _Feedback(), then
        self.context = QgsProcessingContext()
        self.context.setProject(QgsProject.instance())
        self.parameters = {
            name: value for name, value in values.items() if chosen.parameterDefinition(name)
        }
        self.task: Any = None
        _alive.add(self)
        if "OUTPUT_SHEET" in self.parameters:  # a print layout needs the main thread
            QTimer.singleShot(0, self._run_here)
            return
        self.task = QgsProcessingAlgRunnerTask(chosen, self.parameters, self.context, self.feedback)
        self.task.executed.connect(self._executed)
        QgsApplication.taskManager().addTask(self.task)

    def cancel(self) -> None:
        (self.task or self.feedback).cancel()

    def _run_here(self) -> None:
        QgsApplication.setOverrideCursor(Qt.CursorShape.WaitCursor)
        try:
            results, succeeded = self.algorithm.run(self.parameters, self.context, self.feedback)
        finally:
            QgsApplication.restoreOverrideCursor()
        self._executed(succeeded, results)

    def _executed(self, succeeded: bool, results: Results) -> None:
        _alive.discard(self)
        layers = {
            name: self.context.takeResultLayer(value)
            for name, value in results.items()
            if isinstance(value, str) and self.context.temporaryLayerStore().mapLayer(value)
        }
        self._then(self, succeeded, {**results, **layers})


class Runner(QObject):
    """One job at a time. Starting another abandons the one that runs."""

    progressed = pyqtSignal(float)
    busy_changed = pyqtSignal(bool)
    failed = pyqtSignal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.warnings: list[str] = []
        self.busy = False
        self.hint = ""  # from the job, to stand before an algorithm's refusal
        self._run: _Run | None = None
        self._abandoned: list[_Run] = []
        self._steps: Any = None

    def start(self, steps: Steps) -> None:
        self.cancel()
        self._steps, self.warnings, self.hint = steps, [], ""
        self._set_busy(True)
        self._advance(None)

    def cancel(self) -> None:
        run, self._run = self._run, None
        if run is not None:
            self._abandoned = [each for each in self._abandoned if each in _alive] + [run]
            run.cancel()
            self._set_busy(False)

    def stop(self) -> None:
        """Cancel, and wait: the layers or the code that the task uses are about to go."""
        self.cancel()
        for run in self._abandoned:
            if run in _alive and run.task and run.task.isActive():
                run.task.waitForFinished()

    def _set_busy(self, busy: bool) -> None:
        self.busy = busy
        self.busy_changed.emit(busy)

    def _advance(self, results: Results | None) -> None:
        try:
            chosen, values = self._steps.send(results)
            self._run = _Run(chosen, values, self._finished)
            self._run.feedback.progressChanged.connect(self.progressed)
        except StopIteration:
            self._steps = None
        except IrrigationError as error:
            self.failed.emit(str(error))
        finally:
            if self._run is None:
                self._set_busy(False)

    def _finished(self, run: _Run, succeeded: bool, results: Results) -> None:
        if run is not self._run:
            return
        self._run = None
        self.warnings += [each for each in run.feedback.warnings if each not in self.warnings]
        if succeeded:
            self._advance(results)
        else:
            errors = "\n".join(run.feedback.errors)
            self.failed.emit(f"{self.hint}\n{errors}".strip() if errors else tr("Cancelled."))
            self._set_busy(False)
