"""The pages of a print layout, each with its title block."""

from __future__ import annotations

import datetime
import textwrap
from typing import Any

from qgis.core import (
    QgsLayoutItemLabel,
    QgsLayoutMeasurement,
    QgsLayoutPoint,
    QgsLayoutSize,
    QgsPrintLayout,
)
from qgis.PyQt.QtCore import Qt

from ..engine.language import tr
from .labels import as_typed, text_format
from .parameters.package import PAPERS

# On the paper [mm].
MARGIN, GUTTER = 12.0, 5.0
BLOCK_WIDTH, BLOCK_HEIGHT = 84.0, 44.0  # of the title block


class Paper:
    """Items go on the last page so far. A caution stands in the top margin of each."""

    def __init__(self, project: Any, size: str, caution: str = "") -> None:
        self.project = project
        self._caution = caution
        self.size = size
        self.width, self.height = PAPERS[size]
        self.layout = QgsPrintLayout(project)
        self.layout.initializeDefaults()
        self.layout.setName("Plan sheet")
        project.layoutManager().addLayout(self.layout)
        self.layout.pageCollection().page(0).setPageSize(QgsLayoutSize(self.width, self.height))
        self.block_left = self.width - MARGIN - BLOCK_WIDTH
        self.block_top = self.height - MARGIN - BLOCK_HEIGHT
        self.count = 0
        self._numbers: list[Any] = []

    def add_page(self, drawing: str) -> Any:
        """With the title block of a drawing. Returns the block's label for the scale."""
        if self.count:
            self.layout.pageCollection().extendByNewPage()
        self.count += 1
        crs, title = self.project.crs(), self.project.title()
        system = f"{crs.authid()} {crs.description()}" if crs.isValid() else tr("No CRS; metres")
        half = BLOCK_WIDTH / 2
        style = text_format(13 if len(title) < 55 else 8, bold=True)
        self.text("Title", title, (self.block_left, self.block_top, BLOCK_WIDTH, 16), style)
        labels = {}
        for name, text, left, row, width in (
            ("Drawing", drawing, 0, 0, half),
            ("Date", tr("Date: {0}", datetime.date.today().isoformat()), half, 0, half),
            ("Scale", tr("Not to scale"), 0, 1, half),
            ("Sheet", "", half, 1, half),
            ("Drawn by", tr("Drawn:"), 0, 2, half),
            ("Checked by", tr("Checked:"), half, 2, half),
            ("CRS", textwrap.shorten(system, 60), 0, 3, BLOCK_WIDTH),
        ):
            box = (self.block_left + left, self.block_top + 16 + 7 * row, width, 7)
            labels[name] = self.text(name, text, box, text_format(7))
        if self._caution:
            box = (MARGIN, MARGIN - 6, self.width - 2 * MARGIN, 5.5)
            caution = self.text("Caution", self._caution, box, text_format(8, bold=True))
            caution.setFrameEnabled(False)
        self._numbers.append(labels["Sheet"])
        return labels["Scale"]

    def number_pages(self) -> None:
        for number, label in enumerate(self._numbers, 1):
            label.setText(tr("Sheet {0} of {1}", number, self.count))

    def place(self, item: Any, name: str, box: tuple[float, ...]) -> Any:
        """`box` is left, top, width and height. After the first page, an id ends in its page."""
        item.setId(name if self.count == 1 else f"{name} {self.count}")
        if item.scene() is None:  # a table's frame is added with its table
            self.layout.addLayoutItem(item)
        item.attemptResize(QgsLayoutSize(*box[2:]))
        item.attemptMove(QgsLayoutPoint(*box[:2]), page=self.count - 1)
        item.setFrameStrokeWidth(QgsLayoutMeasurement(0.25))
        return item

    def text(self, name: str, text: str, box: tuple[float, ...], style: Any) -> Any:
        """In a frame."""
        label = QgsLayoutItemLabel(self.layout)
        label.setText(as_typed(text))
        if hasattr(label, "setTextFormat"):  # from QGIS 3.24
            label.setTextFormat(style)
        else:
            label.setFont(style.toQFont())
        label.setMarginX(2.0)
        label.setVAlign(Qt.AlignmentFlag.AlignVCenter)
        self.place(label, name, box).setFrameEnabled(True)
        return label
