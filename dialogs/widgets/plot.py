"""A plot that shows values under the pointer, and can be copied or saved."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.backends.backend_qtagg import FigureCanvasQTAgg
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter
from qgis.PyQt.QtWidgets import QApplication, QFileDialog, QLabel, QSizePolicy, QWidget

from ...engine.arrays import Array
from ...engine.language import tr
from ...engine.report.maps import RATE_COLOURS, plain
from .measures import Measure
from .parts import button, column, row

Axis = tuple[str, Measure]
_PLAIN = Measure()


class Plot(QWidget):
    """Takes metric values, and shows them in each axis's measure."""

    def __init__(self) -> None:
        super().__init__()
        self.figure = Figure((4, 3), constrained_layout=True)
        self.canvas, self.readout = FigureCanvasQTAgg(self.figure), QLabel()
        self.canvas.setMinimumSize(260, 190)
        self.canvas.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.readout.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.copy_button = button(tr("Copy"), self._copy_picture)
        self.values_button = button(tr("Copy values"), self._copy_values)
        self.save_button = button(tr("Save…"), self._save)
        under = row(self.readout, self.copy_button, self.values_button, self.save_button)
        under.setStretch(0, 1)
        self.setLayout(column(self.canvas, under))
        self.layout().setContentsMargins(0, 0, 0, 0)
        self.canvas.mpl_connect("motion_notify_event", self._hover)
        self.start(("", _PLAIN), ("", _PLAIN))

    def start(self, x: Axis, y: Axis) -> None:
        """Empty axes."""
        self.figure.clear()
        self.axes, self._x, self._y = self.figure.add_subplot(), x, y
        self.lines: list[tuple[str, Array, Array]] = []
        self._image: Any = None
        self.axes.set(xlabel=x[1].heading(x[0]), ylabel=y[1].heading(y[0]))
        for axis in (self.axes.xaxis, self.axes.yaxis):
            axis.set_major_formatter(FuncFormatter(_tick))
        self.axes.grid(alpha=0.3)
        self.canvas.update()

    def add(self, name: str, x: Any, y: Any, *, look: str = "-", **options: Any) -> None:
        x, y = self._x[1].shown(np.asarray(x, float)), self._y[1].shown(np.asarray(y, float))
        self.lines.append((name, x, y))
        self.axes.plot(x, y, look, label=plain(name), **options)

    def add_picture(self, values: Array, extent: Sequence[float], title: Axis) -> None:
        """Cells from north to south, between west, east, south and north."""
        self._image_measure = title[1]
        self._image = self.axes.imshow(
            title[1].shown(values),
            cmap=RATE_COLOURS,
            vmin=0,
            extent=tuple(self._x[1].shown(np.array(extent))),
        )
        self.axes.grid(False)
        label = title[1].heading(title[0])
        self.figure.colorbar(self._image, label=label, format=FuncFormatter(_tick))

    def finish(self) -> None:
        if 1 < len(self.lines) <= 12:
            self.axes.legend(fontsize="small")
        self.canvas.draw()

    def _hover(self, event: Any) -> None:
        self.readout.setText(self._value_under(event) if event.inaxes is self.axes else "")

    def _value_under(self, event: Any) -> str:
        if self._image is not None:
            value = self._image.get_cursor_data(event)
            is_known = value is not None and not np.ma.is_masked(value)
            return _with_symbol(value, self._image_measure) if is_known else ""
        nearest, text = np.inf, ""
        for name, x, y in self.lines:
            distances = np.hypot(
                *(self.axes.transData.transform(np.c_[x, y]) - (event.x, event.y)).T
            )
            index = int(np.argmin(np.nan_to_num(distances, nan=np.inf)))
            if distances[index] < nearest:
                place = (_with_symbol(x[index], self._x[1]), _with_symbol(y[index], self._y[1]))
                nearest, text = distances[index], f"{name}: {place[0]}; {place[1]}"
        return text

    def _copy_picture(self) -> None:
        QApplication.clipboard().setPixmap(self.canvas.grab())

    def _copy_values(self) -> None:
        if self._image is not None:
            cells = np.ma.filled(self._image.get_array(), np.nan).tolist()
            rows = [list(map(_PLAIN.number, each)) for each in cells]
        else:
            rows = [["", self.axes.get_xlabel(), self.axes.get_ylabel()]] + [
                [name, *map(_PLAIN.number, pair)] for name, x, y in self.lines for pair in zip(x, y)
            ]
        QApplication.clipboard().setText("\n".join("\t".join(each) for each in rows))

    def _save(self) -> None:
        kinds = "PNG (*.png);;SVG (*.svg);;PDF (*.pdf)"
        path, kind = QFileDialog.getSaveFileName(self, tr("Save the plot"), "", kinds)
        if not path:
            return
        if not path.lower().endswith((".png", ".svg", ".pdf")):
            path = f"{path}.{kind[:3].lower()}"
        try:
            self.figure.savefig(path, dpi=150)
        except OSError as error:
            self.readout.setText(tr("'{0}' cannot be written: {1}.", path, error.strerror))


def _tick(value: float, _: Any) -> str:
    return _PLAIN.number(round(value, 9))


def _with_symbol(shown: float, measure: Measure) -> str:
    return Measure(measure.symbol).text(shown, 2)
