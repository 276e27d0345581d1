"""The base of every algorithm."""

from __future__ import annotations

from contextlib import ExitStack
from typing import Any, ClassVar

from qgis.core import (
    QgsCsException,
    QgsProcessingAlgorithm,
    QgsProcessingException,
    QgsProcessingOutputBoolean,
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
)

from ..engine.errors import IrrigationError
from ..engine.language import tr
from .held import Held
from .job import Job
from .outputs import Outputs
from .parameters import FIGURES, FLAGS, TEXTS, define, usual_value


class Algorithm(QgsProcessingAlgorithm):
    """A subclass states its names and parameters, and says in `work` what to call.

    Its docstring is its help. Nothing is written until `work` has returned.
    """

    key: ClassVar[str]
    title: ClassVar[str]
    section: ClassVar[str]
    listed: ClassVar[tuple[str, ...]]
    figures: ClassVar[tuple[str, ...]] = ()
    defaults: ClassVar[dict[str, Any]] = {}
    choices: ClassVar[dict[str, tuple[str, ...]]] = {}  # where it has more than the usual ones
    _held: Held | IrrigationError | None = None

    def work(self, job: Job, outputs: Outputs) -> dict[str, Any]:
        """Compute, hand the outputs over, and return the figures."""
        raise NotImplementedError

    def reads_layers(self) -> bool:
        """Whether it takes a network's layers, and so their basis."""
        return "NODES" in self.listed or "NODES?" in self.listed

    def usual(self, name: str) -> Any:
        """A parameter's value where neither the user nor a basis gives one."""
        return usual_value(name, self.defaults)

    def name(self) -> str:
        return self.key

    def displayName(self) -> str:
        return tr(self.title)

    def group(self) -> str:
        return tr(self.section)

    def groupId(self) -> str:
        return self.section.lower().replace(" ", "")

    def shortHelpString(self) -> str:
        return "\n".join(
            tr(" ".join(part.split())) for part in (type(self).__doc__ or "").split("\n\n")
        )

    def shortDescription(self) -> str:
        return self.shortHelpString().split("\n")[0]

    def createInstance(self) -> Algorithm:
        return type(self)()

    def initAlgorithm(self, configuration: Any = None) -> None:
        for name in self.listed:
            definition = define(name, self.defaults, follows_basis=self.reads_layers())
            if name in self.choices:
                definition.setOptions(list(self.choices[name]))
            self.addParameter(definition)
        for name in self.figures:
            kind = QgsProcessingOutputBoolean if name in FLAGS else QgsProcessingOutputNumber
            kind = QgsProcessingOutputString if name in TEXTS else kind
            self.addOutput(kind(name, tr(FIGURES[name])))

    def preprocessParameters(self, parameters: dict[str, Any]) -> dict[str, Any]:
        """A dialog's check box cannot be empty, so one that is untouched stands for the basis."""
        if not self.reads_layers():
            return parameters
        untouched = {
            each.name()
            for each in self.parameterDefinitions()
            if each.type() == "boolean" and parameters.get(each.name()) is each.defaultValue()
        }
        return {name: value for name, value in parameters.items() if name not in untouched}

    def prepareAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> bool:
        """A refusal waits for the run, since QGIS would drop the message of one made here."""
        try:
            self._held = Held(self, parameters, context)
        except IrrigationError as error:
            self._held = error
        return True

    def processAlgorithm(
        self, parameters: dict[str, Any], context: Any, feedback: Any
    ) -> dict[str, Any]:
        held, self._held = self._held, None
        try:
            if isinstance(held, IrrigationError):
                raise held
            with ExitStack() as cleanup:
                held = held or Held(self, parameters, context)
                job = Job(self, held, context, feedback, cleanup)
                outputs = Outputs(job)
                figures = self.work(job, outputs)
                return {**outputs.write(), **dict.fromkeys(self.figures), **figures}
        except IrrigationError as error:
            message = str(error)
        except QgsCsException:
            message = tr(
                "The coordinates cannot be transformed between the layers' CRSs. Check that each "
                "layer has its true CRS."
            )
        # Raised out here, so that QGIS shows the message and no chain of tracebacks.
        raise QgsProcessingException(message)
