"""A part of the package that reads the same in a report and on a printed sheet."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..language import tr
from ..units import INCH, MILLIMETRE
from . import page
from .page import Column, Markup
from .quantities import Units

TEXT_SIZE = 7.0  # [points] in a picture
INK = "#1d2830"
WATER = "#0b5cad"

_PER_INCH = INCH / MILLIMETRE
_DOTS = 105  # to the inch, at which a wide picture fills a report's page
_REPORT_WIDTHS = (160.0, 250.0)  # [mm] of a picture of one column, and of a wider one
_LONG_TABLE = 40  # rows, past which a report folds a table away


@dataclass(frozen=True)
class Picture:
    """Drawn only when it is shown, to the width [mm] that there is."""

    title: str
    draw: Callable[[float], Figure]
    span: int = 1  # columns of a sheet


@dataclass(frozen=True)
class Topic:
    """Pictures, then a table, then notes. Any may be missing."""

    title: str
    columns: Sequence[Column] = ()
    notes: Sequence[str] = ()
    pictures: Sequence[Picture] = ()
    is_numbered: bool = False  # its notes, so that people can refer to them

    @property
    def table(self) -> list[Column]:
        """The columns that are not empty."""
        return [column for column in self.columns if any(column[1])]

    @property
    def paragraphs(self) -> list[str]:
        return list(filter(None, self.notes))

    def html(self) -> Markup:
        pictures = [
            page.picture(each.draw(_REPORT_WIDTHS[each.span > 1]), each.title)
            for each in self.pictures
        ]
        table = page.column_table(self.columns)
        if table and (count := len(self.columns[0][1])) > _LONG_TABLE:
            table = page.folded(tr("{0:,} rows", count), table)
        notes = [
            page.paragraph(f"{number}. {note}" if self.is_numbered else note)
            for number, note in enumerate(self.paragraphs, 1)
        ]
        return page.section(self.title, *pictures, table, *notes)


def figures(title: str, values: Iterable[float], quantity: str, units: Units) -> Column:
    """A column of SI values in the reader's unit."""
    return units.heading(title, quantity), [units.number(each, quantity) for each in values], "n"


def text_columns(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> list[Column]:
    """From rows of words."""
    return [(heading, list(cells), "t") for heading, cells in zip(headings, zip(*rows))]


def canvas(width: float, height: float) -> Figure:
    """An empty figure of a size in mm."""
    return Figure((width / _PER_INCH, height / _PER_INCH), _DOTS)


def frame(figure: Figure, left: float, bottom: float, right: float, top: float) -> Axes:
    """Axes within these margins [mm]."""
    width, height = figure.get_size_inches() * _PER_INCH
    box = left / width, bottom / height, 1 - (left + right) / width, 1 - (bottom + top) / height
    axes = figure.add_axes(box)
    axes.tick_params(labelsize=TEXT_SIZE)
    axes.set_axisbelow(True)
    return axes


def paper(figure: Figure) -> Axes:
    """Unseen axes over a whole figure, whose coordinates are mm from its lower left corner."""
    width, height = figure.get_size_inches() * _PER_INCH
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(0, height))
    axes.set_axis_off()
    return axes
