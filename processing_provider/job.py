"""One run of an algorithm: its parameters as the engine takes them, its progress and warnings."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from functools import cached_property
from typing import Any

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem

from ..engine.arrays import Array
from ..engine.catalog import Catalog, load_catalog
from ..engine.errors import IrrigationError, places_described_by
from ..engine.formats import pipe_list, tables
from ..engine.formats.doubts import doubt_nodes, doubt_pipes
from ..engine.language import tr
from ..engine.progress import Progress, stage
from ..engine.reader_units import worded_in
from ..engine.terrain import Terrain
from ..engine.values import fractions_among
from ..engine.workflow.basis import Basis, with_listed_pipes
from ..engine.workflow.settings import overridden
from .basis import find_basis
from .dem import Dem
from .features import Features
from .given import read_value, unknown_names
from .held import Held
from .workbooks import read_sheet
from .workspace import Workspace, missing_crs

_ADAPTER_ONLY = ("Z_UNIT", "SNAP_TOLERANCE", "UNITS")


class Job:
    """Reads parameters on demand."""

    workspace: Workspace

    def __init__(
        self,
        algorithm: Any,
        held: Held,
        context: Any,
        feedback: Any,
        cleanup: ExitStack,
    ) -> None:
        self.algorithm, self.context = algorithm, context
        self.held, self.parameters = held, held.parameters
        self.feedback, self.cleanup = feedback, cleanup
        self.notes: list[str] = []
        if algorithm.parameterDefinition("UNITS"):
            cleanup.enter_context(worded_in(self.value("UNITS")))
        self.warn(unknown_names(algorithm, self.parameters))
        self.warn(fractions_among({name: self.value(name) for name in self._plain_names()}))

    def progress(self, start: float = 0.0, end: float = 0.9) -> Progress:
        """The engine's callback, for a part of the progress bar."""

        def report(share: float) -> bool:
            self.feedback.setProgress(max(100 * share, self.feedback.progress()))
            return self.feedback.isCanceled()

        return stage(report, start, end)

    def warn(self, notes: Iterable[str]) -> None:
        """Show each warning once."""
        for note in notes:
            if note not in self.notes:
                self.notes.append(note)
                self.feedback.pushWarning(note)

    def is_given(self, name: str) -> bool:
        return (
            bool(self.algorithm.parameterDefinition(name)) and self.parameters.get(name) is not None
        )

    def value(self, name: str) -> Any:
        """A number, choice, text, path or flag; None if it is empty and has no default."""
        if not self.is_given(name):
            return self.algorithm.usual(name)
        return read_value(self.algorithm.parameterDefinition(name), self.parameters[name])

    def options(self) -> dict[str, Any]:
        """The plain parameters under the engine's names: as given, or the basis's, or as usual."""
        usual = {name.lower(): self.algorithm.usual(name) for name in self._plain_names()}
        if not self.algorithm.reads_layers():
            return {**usual, **self.given}
        return overridden({**usual, **self.basis.options}, self.given)

    @cached_property
    def given(self) -> dict[str, Any]:
        """Those of the options that the user gave, with the pipe list."""
        given = {
            name.lower(): self.value(name) for name in self._plain_names() if self.is_given(name)
        }
        if self.is_given("PIPE_LIST"):
            given["pipe_list"] = pipe_list.pipe_products(self.table("PIPE_LIST", pipe_list.COLUMNS))
        return given

    def _plain_names(self) -> list[str]:
        return [
            each.name()
            for each in self.algorithm.parameterDefinitions()
            if each.type() in ("number", "enum", "boolean", "string")
            and each.name() not in _ADAPTER_ONLY
        ]

    @cached_property
    def basis(self) -> Basis:
        """What NODES and PIPES were made with; empty if they do not say."""
        if not self.is_given("NODES"):
            return Basis()
        names = filter(self.is_given, ("NODES", "PIPES"))
        basis, notes = find_basis([self.held.get(name) for name in names])
        self.warn(notes)
        if basis.options:
            self.feedback.pushInfo(tr("Parameters left empty follow the basis in the layers."))
        for name, value in self.given.items():
            if name != "pipe_list" and basis.options.get(name, value) != value:
                self.feedback.pushInfo(
                    tr(
                        "{0} is {1} as given, and {2} in the basis.",
                        name.upper(),
                        value,
                        basis.options[name],
                    )
                )
        return basis

    @cached_property
    def catalog(self) -> Catalog:
        """CATALOG over the basis's entries, over the built-in ones."""
        catalog = load_catalog(self.value("CATALOG"), self.basis.catalog())
        if self.is_given("PIPE_SERIES") or self.is_given("PIPE_LIST"):
            return catalog
        return with_listed_pipes(catalog, self.basis.options.get("pipe_list", ()))

    def sheet(self, name: str) -> tables.Sheet:
        """A table from a text file, or from a spreadsheet or layer that QGIS reads."""
        return self.held.get(name) or read_sheet(name, self.value(name))

    def table(self, name: str, columns: Sequence[tables.Column]) -> list[tables.Record]:
        """A table's rows."""
        records, notes = self.sheet(name).records(columns)
        self.warn(notes)
        return records

    def without_place(self) -> None:
        """For a job in plain metres that lies nowhere on the map."""
        self.workspace = Workspace(QgsCoordinateReferenceSystem(), np.zeros(2), None, "")

    def features(self, name: str, *, may_be_empty: bool = False) -> Features:
        """A vector parameter's features."""
        features = self.held.get(name)
        if not features.ids and not may_be_empty:
            raise IrrigationError(
                tr(
                    "{0} is empty. Draw or select at least one feature, or choose another layer.",
                    features.title,
                )
            )
        self.warn(features.notes)
        if name == "NODES":
            self.warn(doubt_nodes(features.table(), features.locate))
        elif name == "PIPES":
            listed = (*self.basis.options.get("pipe_list", ()), *self.given.get("pipe_list", ()))
            self.warn(doubt_pipes(features.table(), features.locate, self.catalog, listed))
        return features

    def shapes(self, name: str, *, may_be_empty: bool = False) -> list[Any]:
        """An optional vector parameter's geometries in the working CRS."""
        return (
            self.features(name, may_be_empty=may_be_empty).shapes(self.workspace)
            if self.is_given(name)
            else []
        )

    def settle(
        self,
        crs: Any,
        centre: Array,
        what: str,
        *,
        may_lack_crs: bool = False,
        preferred: Any = None,
    ) -> Workspace:
        """Choose the working CRS. From here on, messages give places in the input's."""
        if not crs.isValid():
            if not may_lack_crs:
                raise missing_crs(what)
            self.warn(
                [tr("{0} has no CRS, so its coordinates are taken as metres, with north up.", what)]
            )
        self.workspace = Workspace(crs, centre, self.context.transformContext(), what, preferred)
        self.cleanup.enter_context(places_described_by(self.workspace.describe))
        if self.workspace.crs != crs and preferred is not None and self.workspace.crs == preferred:
            self.feedback.pushInfo(
                tr(
                    "Working in {0}, as the design did.",
                    preferred.authid() or preferred.description(),
                )
            )
        elif self.workspace.crs != crs:
            self.feedback.pushInfo(
                tr(
                    "Working in {0}, since {1} is not in true metres.",
                    self.workspace.crs.authid(),
                    what,
                )
            )
        return self.workspace

    def point(self, name: str, usual_crs: Any) -> tuple[Array, Any]:
        """A point parameter and its CRS. Bare coordinates are in the usual one."""
        given = self.parameters.get(name)
        states_crs = "[" in given if isinstance(given, str) else hasattr(given, "crs")
        crs = self.algorithm.parameterAsPointCrs(self.parameters, name, self.context)
        point = self.algorithm.parameterAsPoint(self.parameters, name, self.context)
        if isinstance(given, str) and states_crs and not crs.isValid() and "[]" not in given:
            raise IrrigationError(
                tr("The CRS of {0} '{1}' is not known. Write it as in [EPSG:4326].", name, given)
            )
        return np.array([point.x(), point.y()]), crs if states_crs and crs.isValid() else usual_crs

    def dem(self) -> Dem:
        return self.held.get("DEM")

    def terrain(self, points: Array) -> Terrain:
        """The DEM around these working positions."""
        dem = self.dem()
        terrain = dem.under(points, self.workspace)
        self.warn(dem.notes)
        return terrain
