"""Plots of the design as it stands."""

from __future__ import annotations

import json
from typing import Any

import numpy as np
from osgeo import gdal

from ...engine.arrays import Array
from ...engine.errors import IrrigationError
from ...engine.language import tr
from ..project import inputs, queries, store
from ..project.controller import Controller
from ..project.runner import Steps
from ..widgets.measures import measure
from ..widgets.plot import Plot
from .dialog import Dialog


def read_raster(source: str) -> tuple[Array, tuple[float, ...]]:
    """Its cells, with NaN for nodata; and its west, east, south and north."""
    dataset = gdal.Open(source)
    band = dataset.GetRasterBand(1)
    values = np.frombuffer(band.ReadRaster(buf_type=gdal.GDT_Float32), np.float32)
    values = np.where(values >= 0, values, np.nan).reshape(band.YSize, band.XSize)
    west, width, _, north, _, height = dataset.GetGeoTransform()
    return values, (west, west + width * band.XSize, north + height * band.YSize, north)


class _Chart(Dialog):
    """Redrawn whenever the results are brought up to date."""

    def __init__(self, controller: Controller, parent: Any, title: str) -> None:
        if not store.network():
            raise IrrigationError(tr("There is no design yet. Press Design first."))
        super().__init__(controller, parent, title)
        self.plot = Plot()
        self.arrange(self.plot)
        controller.changed.connect(self.redraw)

    def redraw(self) -> None:
        self.units = self.controller.state.units
        self.notice.warn(tr("These results are out of date.") * self.controller.state.stale)
        if not (self.controller.state.stale and self.plot.lines):
            with self.notice.catching():
                self.draw()

    def draw(self) -> None:
        raise NotImplementedError


class GradeLineDialog(_Chart):
    def __init__(self, controller: Controller, parent: Any) -> None:
        super().__init__(controller, parent, tr("Grade line"))

    def plot_to(self, node: Any) -> None:
        point = node.geometry().asPoint()
        self._place = f"{point.x()},{point.y()}"
        self.setWindowTitle(tr("Grade line to {0}", node["node_id"]))
        self.notice.say()
        self.draw()

    def draw(self) -> None:
        self.runner.start(self._solve())

    def _solve(self) -> Steps:
        values = {**inputs.of_network(self.controller), "ORIGIN": self._place}
        results = yield queries.query(queries.GradeLine), values
        length = measure("length", self.units)
        self.plot.start((tr("Distance from the source"), length), (tr("Level"), length))
        for line, colour in zip(json.loads(results["LINES"]), ("#0b5cad", "#8a5a2b")):
            self.plot.add(*line, color=colour)
        self.plot.finish()


class CurveDialog(_Chart):
    def __init__(self, controller: Controller, parent: Any) -> None:
        super().__init__(controller, parent, tr("Network against source"))
        self.draw()

    def draw(self) -> None:
        self.runner.start(self._solve())

    def _solve(self) -> Steps:
        results = yield queries.query(queries.NetworkCurves), inputs.of_network(self.controller)
        *zones, source, operating = json.loads(results["LINES"])
        self.plot.start(
            (tr("Flow"), measure("m³/h", self.units)),
            (tr("Pressure"), measure("pressure", self.units)),
        )
        for zone in zones:
            self.plot.add(*zone)
        self.plot.add(*source, look="--", color="black")
        self.plot.add(*operating, look="o", color="#d62728")
        self.plot.axes.set_ylim(bottom=0)
        self.plot.finish()


class AdequacyDialog(_Chart):
    def __init__(self, controller: Controller, parent: Any) -> None:
        super().__init__(controller, parent, tr("Adequacy curve"))
        self.redraw()

    def draw(self) -> None:
        rate = store.layer("rate")
        if rate is None or not rate.isValid():
            raise IrrigationError(tr("This plot needs the application rate of a sprinkler design."))
        values, shares = read_raster(rate.source())[0], np.linspace(0, 100, 201)
        self.plot.start(
            (tr("Share of the area that gets at least this"), measure("%", self.units)),
            (tr("Application rate"), measure("mm/h", self.units)),
        )
        self.plot.add(tr("Rate"), shares, np.nanpercentile(values, 100 - shares))
        self.plot.add(tr("Mean"), [0, 100], [np.nanmean(values)] * 2, look="--", color="black")
        self.plot.axes.set(xlim=(0, 100), ylim=(0, None))
        self.plot.finish()
