"""A network from a table of reaches, drawn as it is typed."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...engine.catalog import DEFAULT_SPRINKLER, Catalog
from ...engine.errors import IrrigationError
from ...engine.language import later, tr
from ...processing_provider.forms import word
from ..project import equipment, inputs, jobs
from ..project.controller import Controller
from ..project.jobs import NETWORK_OUTPUTS
from ..project.runner import Results, Steps, algorithm
from ..widgets.fields import ChoiceField
from ..widgets.form import Form
from ..widgets.measures import measure
from ..widgets.parts import button, column, delay, paragraph, row
from ..widgets.plot import Plot
from ..widgets.sheet import Column, Row, Sheet, as_csv_file
from .dialog import Dialog

_LAYOUTS = {
    "line": (later("A single line"), ()),
    "left": (later("Laterals to the left"), ("left",)),
    "right": (later("Laterals to the right"), ("right",)),
    "both": (later("Laterals to both sides"), ("left", "right")),
}
_SETTINGS = ("AZIMUTH", "ELEVATION", "SOURCE_KIND", "SOURCE_MODEL", "SOURCE_HEAD")
_EXAMPLE_LATERALS = 3


def _columns(catalog: Catalog) -> tuple[Column, ...]:
    return (
        Column("part", later("Part"), None, ("main", "manifold", "left", "right"), 10),
        Column("lateral", later("Lateral")),
        Column("count", later("Reaches")),
        Column("length_m", later("Length"), "length"),
        Column("slope_pct", later("Fall"), "%"),
        Column("diam_mm", later("Inside diameter"), "mm"),
        Column("product", later("Or product"), None, tuple(catalog.pipes), 13),
        Column("fitting", later("Fitting"), None, tuple(catalog.fittings), 11),
        Column("model", later("Sprinkler"), None, tuple(catalog.sprinklers), 20),
        Column("discharge_m3h", later("Or discharge"), "m³/h"),
        Column("zone", later("Zone")),
    )


def _example(layout: str) -> list[Row]:
    """Rows to type over."""
    sides, lateral = _LAYOUTS[layout][1], {"count": 5, "length_m": 12, "model": DEFAULT_SPRINKLER}
    rows: list[Row] = [{"part": "main", "length_m": 30, "diam_mm": 100}]
    if not sides:
        return [*rows, {"part": "main", **lateral, "diam_mm": 50}]
    rows.append({"part": "manifold", "count": _EXAMPLE_LATERALS - 1, "length_m": 12, "diam_mm": 80})
    return rows + [
        {"part": side, "lateral": number + 1, **lateral, "diam_mm": 40}
        for number in range(_EXAMPLE_LATERALS)
        for side in sides
    ]


class ReachesDialog(Dialog):
    """Each layout keeps its own table, so trying another loses nothing."""

    def __init__(self, controller: Controller, parent: Any) -> None:
        catalog, stored = equipment.catalog_in_force(controller.state), controller.state.reaches
        super().__init__(controller, parent, tr("Table of reaches"))
        self._tables: dict[str, list[Row]] = dict(stored.get("tables", {}))
        self._state, self.choice = controller.state, Form()
        layouts = ChoiceField((key, tr(title)) for key, (title, _) in _LAYOUTS.items())
        self.choice.add("layout", tr("Layout"), layouts, stored.get("layout", "both"))
        self.form = Form.of(algorithm("tablenetwork"), _SETTINGS, self.units)
        self.form.offer_equipment(catalog)
        self.form.set_values(stored.get("settings", {"SOURCE_HEAD": 35.0}))
        self.sheet, self.plot = Sheet(_columns(catalog), self.units), Plot()
        self._pause = delay(self, 250, lambda: self.runner.start(self._steps()))
        self.use_button = button(tr("Use as the design"), self._use, "design")
        self.choice.changed.connect(self._show_layout)
        self.sheet.refused.connect(self.notice.fail)
        for source in (self.form, self.sheet):
            source.changed.connect(self._pause.start)
        hint = paragraph(tr("On the map, the network starts at the panel's water source."))
        above = row(column(self.choice, self.form, hint, None), self.plot)
        above.setStretch(0, 2)
        above.setStretch(1, 3)
        self.arrange(column(above, self.sheet), self.use_button, size=(1080, 640))
        self._layout = layouts.value()
        self.sheet.set_rows(self._tables.get(self._layout) or _example(self._layout))
        self._pause.start()

    def _show_layout(self) -> None:
        with self.notice.catching():
            self._store()
            self._layout = self.choice.values()["layout"]
            self.sheet.set_rows(self._tables.get(self._layout) or _example(self._layout))
            self._pause.start()
        self.choice.blockSignals(True)
        self.choice.set_values({"layout": self._layout})
        self.choice.blockSignals(False)

    def _store(self) -> None:
        self._tables[self._layout] = self.sheet.rows()
        self.controller.state.reaches = {
            "layout": self._layout,
            "tables": self._tables,
            "settings": self.form.values(),
        }
        self.controller.save()

    def _parameters(self, origin: str) -> dict[str, Any]:
        self._store()
        if not self.sheet.rows():
            raise IrrigationError(tr("Fill in at least one row."))
        table = as_csv_file(self.sheet.rows(), self.sheet.columns)
        values = inputs.of_settings(self.controller, self.form.values())
        return {**values, **NETWORK_OUTPUTS, "TABLE": table, "ORIGIN": origin}

    def _steps(self) -> Steps:
        # On a UTM zone's meridian, where metres and north are true.
        self._draw((yield algorithm("tablenetwork"), self._parameters("500000,0 [EPSG:32631]")))
        self.notice.warn(" ".join(self.runner.warnings))

    def _draw(self, results: Results) -> None:
        length, origin = measure("length", self.units), np.array([500_000, 0])
        self.plot.start((tr("East"), length), (tr("North"), length))
        drawn: dict[str, list[Any]] = {}
        for pipe in results["OUTPUT_PIPES"].getFeatures():
            vertices = [(each.x(), each.y()) for each in pipe.geometry().vertices()]
            drawn.setdefault(pipe["role"], []).extend([*vertices, (np.nan, np.nan)])
        roles = set(drawn)
        for node in results["OUTPUT_NODES"].getFeatures("\"kind\" <> 'junction'"):
            point = node.geometry().asPoint()
            drawn.setdefault(node["kind"], []).append((point.x(), point.y()))
        for name, points in drawn.items():
            east, north = (points - origin).T
            self.plot.add(word(name), east, north, look="-" if name in roles else "o")
        self.plot.axes.set_aspect("equal", "datalim")
        self.plot.finish()

    def _use(self) -> None:
        self._pause.stop()
        self.runner.start(self._place())

    def _place(self) -> Steps:
        if "SOURCE" not in self.controller.state.site:
            raise IrrigationError(tr("Place the water source on the map."))
        values = self._parameters(self.controller.state.site["SOURCE"])
        jobs.use_table_network(self.controller, (yield algorithm("tablenetwork"), values))
        self.accept()

    def done(self, result: int) -> None:
        self._pause.stop()
        with self.notice.catching():
            if self.controller.state is self._state:  # else another project has been opened
                self._store()
        super().done(result)
