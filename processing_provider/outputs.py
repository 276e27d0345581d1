"""Outputs wait here until the work has succeeded, and are then written together."""

from __future__ import annotations

import shutil
import tempfile
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator
from osgeo import gdal
from qgis.core import (
    Qgis,
    QgsFeature,
    QgsFeatureSink,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsRasterFileWriter,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QMetaType, QVariant

from ..engine import limits
from ..engine.application import Uniformity
from ..engine.arrays import Array
from ..engine.errors import IrrigationError
from ..engine.formats import layers
from ..engine.formats.text import as_csv_text
from ..engine.hydraulics import Solution
from ..engine.language import tr
from ..engine.network import Network, Nodes, Paths
from ..engine.network.driplines import numbered
from ..engine.progress import advance
from ..engine.report.maps import rate_scale_top
from ..engine.workflow.basis import Basis, basis_of, lasting
from ..engine.workflow.result import System
from ..engine.workflow.settings import overridden
from . import styles
from .basis import crs_text, loss_in
from .contours import contour_lines
from .dem import memory_raster
from .destinations import replacing, require_writable, sink_file, sink_text
from .encoding import encode_lines, encode_points
from .features import Features
from .inputs import Drawing
from .job import Job

NO_DATA = -9999.0
_OWN_VALVE = "own_valve"  # for a user's field that has the name of a newer standard one

Columns = Mapping[str, Sequence[Any]]


def make_field(name: str, kind: type) -> Any:
    """QGIS 3.38 changed how a field's type is named."""
    if Qgis.QGIS_VERSION_INT >= 33800:
        return QgsField(
            name,
            getattr(
                QMetaType.Type, {str: "QString", float: "Double", int: "Int", bool: "Bool"}[kind]
            ),
        )
    return QgsField(
        name, getattr(QVariant, {str: "String", float: "Double", int: "Int", bool: "Bool"}[kind])
    )


class Outputs:
    """Each method queues one output, if the user asked for it."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self._queue: dict[str, Callable[[], str]] = {}
        self._styles: dict[str, styles.Style] = {}
        self._targets = {
            each.name(): job.algorithm.parameterAsOutputLayer(
                job.parameters, each.name(), job.context
            )
            if each.type() == "rasterDestination"
            else job.algorithm.parameterAsFileOutput(job.parameters, each.name(), job.context)
            if each.type() in ("fileDestination", "folderDestination")
            else sink_file(job.parameters[each.name()])
            for each in job.algorithm.destinationParameterDefinitions()
            if job.is_given(each.name())
        }
        for name, target in self._targets.items():
            if job.algorithm.parameterDefinition(name).type() != "folderDestination":
                require_writable(name, target)

    def wants(self, name: str) -> bool:
        return name in self._targets

    def write(self) -> dict[str, str]:
        """Past this point a cancel is not heeded, so that no output is left half written."""
        advance(self._job.progress(0.0, 1.0), 0.95)
        results = {name: write() for name, write in self._queue.items()}
        for name, style in self._styles.items():
            styles.apply_on_load(self._job.context, results[name], style)
        self._job.feedback.setProgress(100)
        return results

    def text(self, name: str, compose: Callable[[], str]) -> None:
        """A report or another text file."""
        if self.wants(name):
            content = compose()

            def write() -> str:
                with replacing(self._targets[name]) as draft:
                    draft.write_text(content, "utf-8")
                return self._targets[name]

            self._queue[name] = write

    def raster(
        self, name: str, values: Array, placement: tuple[float, ...], style: styles.Style
    ) -> None:
        """Floats with NaN for nodata. `placement` is GDAL's geotransform."""
        if not self.wants(name):
            return
        target = self._targets[name]
        driver = gdal.GetDriverByName(
            QgsRasterFileWriter.driverForExtension(Path(target).suffix) or "none"
        )
        if driver is None or driver.ShortName == "VRT":
            raise IrrigationError(
                tr(
                    "{0}: '{1}' is of no raster format that can be written. End it in .tif.",
                    name,
                    target,
                )
            )
        stored = np.nan_to_num(values.astype(np.float32), copy=False, nan=NO_DATA)

        def write() -> str:
            dataset = memory_raster(stored, placement, self._job.workspace.crs, NO_DATA)
            with replacing(target) as draft:
                if driver.CreateCopy(str(draft), dataset) is None:
                    raise IrrigationError(
                        tr(
                            "{0}: '{1}' cannot be written: {2}",
                            name,
                            target,
                            gdal.GetLastErrorMsg(),
                        )
                    )
                Path(f"{target}.aux.xml").unlink(missing_ok=True)  # an earlier raster's statistics
            return target

        self._queue[name], self._styles[name] = write, style

    def rate(self, uniformity: Uniformity) -> None:
        """OUTPUT_RATE, and the same as OUTPUT_POINTS and OUTPUT_CONTOURS."""
        grid = uniformity.rate
        placement = grid.placement
        self.raster("OUTPUT_RATE", grid.values, placement, styles.rate(rate_scale_top(uniformity)))
        interval = np.diff(MaxNLocator(8).tick_values(0, rate_scale_top(uniformity)))[0]
        self.contours("OUTPUT_CONTOURS", grid.values, placement, float(interval), "rate_mmh")
        if self.wants("OUTPUT_POINTS"):
            row, column = np.nonzero(~np.isnan(grid.values))
            limits.require_within(
                len(row),
                limits.DRIPPERS,
                "points",
                tr("Give a larger CELL_SIZE, or skip OUTPUT_POINTS."),
            )
            points = encode_points(self._job.workspace.outward(np.c_[grid.x[column], grid.y[row]]))
            rates = grid.values[row, column].astype(float).round(4).tolist()
            self.layer(
                "OUTPUT_POINTS",
                QgsWkbTypes.Type.Point,
                points,
                [make_field("rate_mmh", float)],
                [rates],
            )

    def layer(
        self,
        name: str,
        kind: Any,
        geometries: Sequence[bytes],
        fields: Sequence[Any],
        columns: Sequence[Sequence[Any]],
        style: styles.Style | None = None,
    ) -> None:
        """Features from WKB in the input's CRS. With no geometries it is a table."""
        if not self.wants(name):
            return
        job, schema = self._job, QgsFields()
        for field in fields:
            schema.append(field)
        features = [QgsFeature(schema) for _ in columns[0]]
        for feature, values in zip(features, zip(*columns)):
            feature.setAttributes(list(values))
        for feature, encoded in zip(features, geometries):
            geometry = QgsGeometry()
            geometry.fromWkb(encoded)
            feature.setGeometry(geometry)

        def write() -> str:
            sink, destination = job.algorithm.parameterAsSink(
                job.parameters, name, job.context, schema, kind, job.workspace.given
            )
            if sink is None or not sink.addFeatures(features, QgsFeatureSink.Flag.FastInsert):
                raise IrrigationError(
                    tr(
                        "{0} cannot be written: {1}",
                        name,
                        sink.lastError() if sink else destination,
                    )
                )
            sink.flushBuffer()
            made = job.context.temporaryLayerStore().mapLayer(destination)
            if made and not job.workspace.given.isValid():
                made.setCrs(job.workspace.given)  # QGIS 3.22 would call a memory layer degrees
            return destination

        self._queue[name] = write
        if style:
            self._styles[name] = style

    def table(self, name: str, fields: Mapping[str, type], rows: Sequence[Sequence[Any]]) -> None:
        """Rows without geometry. NaN becomes NULL, and in a CSV no text can pass for a formula."""
        is_csv = self._targets.get(name, "").lower().endswith(".csv")

        def cell(kind: type, value: Any) -> Any:
            if value is None or (kind is float and not np.isfinite(value)):
                return None
            return as_csv_text(value) if kind is str and is_csv else kind(value)

        columns = [
            [cell(kind, row[index]) for row in rows] for index, kind in enumerate(fields.values())
        ]
        schema = [make_field(*field) for field in fields.items()]
        self.layer(name, QgsWkbTypes.Type.NoGeometry, (), schema, columns)

    def contours(
        self, name: str, values: Array, placement: tuple[float, ...], interval: float, field: str
    ) -> None:
        """Lines of equal value from a raster of the working CRS, with NaN for nodata."""
        if not self.wants(name):
            return
        found = contour_lines(values, placement, interval)
        paths = Paths.of([np.c_[line, np.full(len(line), level)] for level, line in found])
        lines = encode_lines(paths.moved(self._job.workspace.outward))
        self.layer(
            name,
            QgsWkbTypes.Type.LineStringZ,
            lines,
            [make_field(field, float)],
            [[level for level, _ in found]],
        )

    def file(self, name: str, write: Callable[[Path], None]) -> None:
        """Any other file. `write` makes a draft at once, which later takes its place."""
        if self.wants(name):
            target = Path(self._targets[name])
            self._deliver(name, target.parent, lambda folder: write(folder / target.name))

    def folder(self, name: str, write: Callable[[Path], None]) -> None:
        """The same for a folder of files."""
        if self.wants(name):
            self._deliver(name, Path(self._targets[name]), write)

    def _deliver(self, name: str, home: Path, write: Callable[[Path], None]) -> None:
        drafts = Path(self._job.cleanup.enter_context(tempfile.TemporaryDirectory()))
        write(drafts)

        def deliver() -> str:
            home.mkdir(parents=True, exist_ok=True)
            with replacing(str(home / "draft")) as draft:
                for file in drafts.iterdir():
                    shutil.move(str(file), draft.with_name(file.name))
            return self._targets[name]

        self._queue[name] = deliver

    def design(self, design: System) -> None:
        """OUTPUT_NODES and OUTPUT_PIPES of a finished design."""
        basis = basis_of(design, crs_text(self._job.workspace.crs))
        self._network(design.network, design.solution, Drawing(design.network), None, basis)

    def network(
        self,
        network: Network,
        solution: Solution | None = None,
        drawing: Drawing | None = None,
        pressure: Array | None = None,
    ) -> None:
        """OUTPUT_NODES and OUTPUT_PIPES of one step."""
        drawing = drawing or Drawing(network)
        self._network(network, solution, drawing, pressure, self._passed_on(network, drawing))

    def _passed_on(self, network: Network, drawing: Drawing) -> Basis:
        """The basis that came in, with what this step was given."""
        job = self._job
        options = overridden(job.basis.options, lasting(job.given))
        return Basis.of(network, options, drawing.watered, crs_text(job.workspace.crs))

    def _network(
        self,
        network: Network,
        solution: Solution | None,
        drawing: Drawing,
        pressure: Array | None,
        basis: Basis,
    ) -> None:
        text = basis.text()
        for name in filter(self.wants, ("OUTPUT_NODES", "OUTPUT_PIPES")):
            self._job.warn(loss_in(name, sink_text(self._job.parameters[name]), text))
        if self.wants("OUTPUT_NODES"):
            table = layers.node_table(network, solution, pressure, text)
            self._nodes("OUTPUT_NODES", network.nodes, table, drawing.nodes)
        if self.wants("OUTPUT_PIPES"):
            pipes = network.pipes
            table = layers.pipe_table(network, solution, text)
            fields, columns = _with_own_fields(
                layers.PIPE_FIELDS, table, drawing.pipes, pipes.feature
            )
            lines = encode_lines(pipes.paths.moved(self._job.workspace.outward))
            self.layer(
                "OUTPUT_PIPES", QgsWkbTypes.Type.LineStringZ, lines, fields, columns, styles.pipes
            )

    def emitters(
        self, detail: Solution, drawn: Network, rows: Array, given: Features | None = None
    ) -> None:
        """OUTPUT_EMITTERS: these nodes of a solution in which every dripper is one."""
        if self.wants("OUTPUT_EMITTERS"):
            network = numbered(detail.network, drawn)
            self._nodes(
                "OUTPUT_EMITTERS",
                network.nodes.take(rows),
                layers.emitter_table(network, detail, rows),
                given,
            )

    def _nodes(self, name: str, nodes: Nodes, table: Columns, given: Features | None) -> None:
        fields, columns = _with_own_fields(layers.NODE_FIELDS, table, given, nodes.feature)
        points = encode_points(self._job.workspace.outward(nodes.xy))
        self.layer(name, QgsWkbTypes.Type.Point, points, fields, columns, styles.nodes)


def _with_own_fields(
    standard: Sequence[layers.Field], table: Columns, given: Features | None, rows: Array
) -> tuple[list[Any], list[Sequence[Any]]]:
    """The standard fields, then those that the user added. A GeoPackage's key is not carried."""
    fields, columns = [make_field(each.name, each.type) for each in standard], list(table.values())
    if given is None:
        return fields, columns
    for index, field in enumerate(given.fields):
        own = QgsField(field)
        name = field.name().lower()
        if name == "valve" and name in table and layers.has_own_valve_field(given.table()):
            own.setName(_OWN_VALVE)
        elif name in (*table, "fid"):
            continue
        fields.append(own)
        columns.append([given.rows[row][index] if row >= 0 else None for row in rows.tolist()])
    return fields, columns
