"""The pages after the plan: pictures first, then tables and notes that flow down the columns."""

from __future__ import annotations

import base64
import io
from collections.abc import Sequence

from matplotlib.backends.backend_svg import FigureCanvasSVG
from qgis.core import QgsLayoutItemPicture

from ..engine.language import tr
from ..engine.report.topic import Picture, Topic
from ..engine.units import INCH, MILLIMETRE
from .labels import text_format
from .sheet_paper import GUTTER, MARGIN, Paper
from .sheet_schedule import Table

# On the paper [mm].
_USUAL_COLUMN = 133.0  # three on A3
_HEADING = 6.0
_GAP = 3.0  # after a topic
_SPARE = 0.5  # under a table
_KEPT_WHOLE = 75.0  # a table up to this high is not cut

_LEAST_ROWS = 3  # that a piece of a longer one starts with


class Pages:
    """Each column is filled from its top."""

    def __init__(self, paper: Paper) -> None:
        self._paper = paper
        room = paper.width - 2 * MARGIN + GUTTER
        self._count = round(room / _USUAL_COLUMN)
        self._pitch = room / self._count
        self._width = self._pitch - GUTTER
        self._bottoms = [paper.height - MARGIN] * (self._count - 1) + [paper.block_top - _GAP]
        self._tops = list(self._bottoms)  # the plan's page is full
        self._column = 0

    def add(self, topics: Sequence[Topic]) -> None:
        for topic in topics:
            for picture in topic.pictures:
                self._add_picture(picture)
        for topic in topics:
            if topic.table or topic.paragraphs:
                self._add_words(topic)
                self._tops[self._column] += _GAP

    def _add_words(self, topic: Topic) -> None:
        notes = Table.of_notes(topic.paragraphs, self._width, is_numbered=topic.is_numbered)
        if topic.table:
            under = min(notes.height(range(len(notes.rows))), _KEPT_WHOLE / 2)
            self._add_table(Table.of(topic.table, self._width), topic.title, under)
        self._add_table(notes, "" if topic.table else topic.title, 0.0)

    def _turn_page(self, drawing: str) -> None:
        self._paper.add_page(drawing)
        self._tops = [MARGIN] * self._count
        self._column = 0

    def _add_picture(self, picture: Picture) -> None:
        span = min(picture.span, self._count)
        width = span * self._pitch - GUTTER
        figure = picture.draw(width)
        height = figure.get_figheight() * INCH / MILLIMETRE
        free = [
            (top, first)
            for first in range(self._count - span + 1)
            if (top := max(self._tops[first : first + span])) + height
            <= min(self._bottoms[first : first + span])
        ]
        if not free:
            self._turn_page(tr("Profiles and details"))
        top, first = min(free, default=(MARGIN, 0))
        drawn = io.BytesIO()
        FigureCanvasSVG(figure).print_svg(drawn)
        item = QgsLayoutItemPicture(self._paper.layout)
        source = f"base64:{base64.b64encode(drawn.getvalue()).decode()}"
        item.setPicturePath(source, QgsLayoutItemPicture.Format.FormatSVG)
        self._paper.place(item, picture.title, (MARGIN + first * self._pitch, top, width, height))
        self._tops[first : first + span] = [top + height + _GAP] * span

    def _add_table(self, table: Table, title: str, under: float) -> None:
        """One that is cut repeats its heading. Its last piece leaves room [mm] under it."""
        heading = [0] * table.has_heading
        left = list(range(len(heading), len(table.rows)))
        shown = title

        def height(count: int) -> float:
            own = _HEADING * bool(shown) + table.height(heading + left[:count])
            return own + (under + _SPARE) * (count == len(left))

        while left:
            count = min(_LEAST_ROWS, len(left))
            if height(len(left)) <= _KEPT_WHOLE:
                count = len(left)
            elif height(count) > _KEPT_WHOLE:
                count = 1
            room = self._make_room(height(count))
            while count < len(left) and height(count + 1) <= room:
                count += 1
            self._add_piece(table, heading + left[:count], shown)
            left = left[count:]
            shown = tr("{0}, continued", title) if title else ""

    def _make_room(self, height: float) -> float:
        """Go on to a column with so much [mm] left. Returns all that it has."""
        while self._bottoms[self._column] - self._tops[self._column] < height:
            self._column += 1
            if self._column == self._count:
                self._turn_page(tr("Schedules and notes"))
                break
        return self._bottoms[self._column] - self._tops[self._column]

    def _add_piece(self, table: Table, rows: list[int], title: str) -> None:
        left, top = MARGIN + self._column * self._pitch, self._tops[self._column]
        if title:
            box = (left, top, self._width, _HEADING)
            label = self._paper.text("Heading", title, box, text_format(9, bold=True))
            label.setFrameEnabled(False)
            label.setMarginX(0.0)
            top += _HEADING
        height = table.height(rows)
        frame = table.frame(self._paper.layout, rows)
        # QGIS drops a last row that does not quite fit, so the frame is a little higher.
        self._paper.place(frame, title or "Remarks", (left, top, self._width, height + 1))
        frame.setBackgroundEnabled(False)
        self._tops[self._column] = top + height + _SPARE
