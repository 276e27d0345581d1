"""A run's outputs. They are drafted as the work goes, and delivered when it has succeeded."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator
from qgis.core import QgsWkbTypes

from ..engine import limits
from ..engine.application import Uniformity
from ..engine.arrays import Array
from ..engine.drafts import writing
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
from .delivery import Delivery
from .destinations import find_destinations
from .encoding import encode_lines, encode_points
from .features import Features, plain
from .fields import loosened, make_field
from .inputs import Drawing
from .job import Job
from .rasters import FLOW_DIRECTION, RasterDraft
from .sinks import Content, write_draft, write_in_place

_OWN_VALVE = "own_valve"  # for a user's field that has the name of a newer standard one

Columns = Mapping[str, Sequence[Any]]


class Outputs:
    """Each method drafts one output, if the user asked for it."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self._destinations = find_destinations(job)
        self._delivery = Delivery(job, self._destinations)
        self._styles: dict[str, styles.Style] = {}

    def wants(self, name: str) -> bool:
        return name in self._destinations

    def write(self) -> dict[str, str]:
        """Past this point a cancel is not heeded, so that all outputs appear or none."""
        advance(self._job.progress(0.0, 1.0), 0.95)
        results = self._delivery.finish()
        for name, style in self._styles.items():
            styles.apply_on_load(self._job.context, results[name], style)
        self._job.feedback.setProgress(100)
        return results

    def file(self, name: str, write: Callable[[Path], object]) -> None:
        """`write` is given the path of a draft, which is a folder if the output is one."""
        if self.wants(name):
            with writing(self._destinations[name].text):
                write(self._delivery.draft(name))

    def text(self, name: str, compose: Callable[[], str]) -> None:
        """A report or another text file."""
        self.file(name, lambda path: path.write_text(compose(), "utf-8"))

    def begin_raster(
        self, name: str, placement: tuple[float, ...], shape: Any, unit: str = ""
    ) -> RasterDraft:
        """A wanted raster of the working CRS, to be filled and then given to `end_raster`."""
        draft = RasterDraft(
            self._delivery.draft(name),
            self._destinations[name].text,
            placement,
            shape,
            self._job.workspace.crs,
            of_bytes=name == FLOW_DIRECTION,
            unit=unit,
        )
        self._job.cleanup.callback(draft.abandon)
        return draft

    def end_raster(self, name: str, draft: RasterDraft, style: styles.Style) -> None:
        draft.finish()
        self._styles[name] = style

    def raster(
        self,
        name: str,
        values: Array,
        placement: tuple[float, ...],
        style: styles.Style,
        unit: str = "",
    ) -> None:
        """Floats with NaN for nodata. `placement` is GDAL's geotransform."""
        if self.wants(name):
            draft = self.begin_raster(name, placement, values.shape, unit)
            draft.put(np.zeros(2, int), values)
            self.end_raster(name, draft, style)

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
        job, content = self._job, Content(kind, geometries, fields, columns)

        def write() -> str:
            with writing(name):
                return write_in_place(job, name, content)

        if self._destinations[name].is_direct:
            self._delivery.later(name, write)
        else:
            self.file(name, lambda path: write_draft(job, name, content, path))
        if style:
            self._styles[name] = style

    def table(self, name: str, fields: Mapping[str, type], rows: Sequence[Sequence[Any]]) -> None:
        """Rows without geometry. NaN becomes NULL, and in a CSV no text can pass for a formula."""
        is_csv = self.wants(name) and self._destinations[name].text.lower().endswith(".csv")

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

    def imported(self, network: Network) -> None:
        """OUTPUT_NODES and OUTPUT_PIPES of a file that says how it is to be solved."""
        options: dict[str, Any] = {"friction": network.friction, "as_epanet": network.as_epanet}
        if network.friction == "darcy-weisbach":
            options["water_temperature"] = round(network.water_temperature, 4)
        # Its pumps travel in the field `curve`, so this basis is short enough for a shapefile.
        self._network(network, None, Drawing(network), None, Basis(options))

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
            self._job.warn(loss_in(name, self._destinations[name].text, text))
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
        own = loosened(field)
        name = field.name().lower()
        if name == "valve" and name in table and layers.has_own_valve_field(given.table()):
            own.setName(_OWN_VALVE)
        elif name in (*table, "fid"):
            continue
        fields.append(own)
        columns.append([plain(given.rows[n][index]) if n >= 0 else None for n in rows.tolist()])
    return fields, columns
