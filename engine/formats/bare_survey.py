"""A survey without a header, as instruments write it."""

from __future__ import annotations

import numpy as np

from ..errors import IrrigationError
from ..language import tr
from .tables import Column, Record, Sheet
from .tables.cells import Grid, is_comment, is_filled, is_number
from .tables.header import TITLE_ROWS
from .tables.measures import PURE

_ABOVE_ANY_LAND = 30_000.0  # in metres or feet


def read_bare(sheet: Sheet, *, heights: bool) -> tuple[list[Record], list[str]]:
    """No records if it has a header after all, or no such rows.

    A row is two coordinates and perhaps a height, or the same after a point's number or name.
    """
    names = ["first", "second", *["z"] * heights]
    counts = [len(_points(grid, 0, len(names))) for grid in sheet.grids]
    if not any(counts):
        return [], []
    grid = sheet.grids[int(np.argmax(counts))]
    first = next(
        number
        for number, row in enumerate(grid.rows)
        if sum(is_number(cell, grid.delimiter) for cell in row) > 1 and not is_comment(row)
    )
    width = sum(map(is_filled, _points(grid, first, len(names))[0]))
    if first > TITLE_ROWS or any(_is_header(row, width, grid) for row in grid.rows[:first]):
        return [], []
    start = int(_is_labelled(sheet, grid, first, len(names)))
    columns = {start + n: Column(each, (), True, PURE) for n, each in enumerate(names)}
    records, notes = sheet.bare_records(grid, first, columns)
    rivals = [each for each, count in zip(sheet.grids, counts) if count]
    return records, notes + sheet.passed_over(grid, rivals)


def _points(grid: Grid, first: int, count: int) -> list[list[object]]:
    """A sample of the rows that hold this many numbers, at once or after a label."""

    def is_point(row: list[object]) -> bool:
        numbers = [is_number(cell, grid.delimiter) for cell in row[: count + 1]]
        return not is_comment(row) and [True] * count in (numbers[:count], numbers[1:])

    return list(filter(is_point, grid.rows[first : first + 1000]))


def _is_header(row: list[object], width: int, grid: Grid) -> bool:
    """Names that are not known must not be passed over as a title."""
    filled = sum(map(is_filled, row)) * (not is_comment(row))
    return filled == width or (grid.delimiter != " " and filled > 2)


def _is_labelled(sheet: Sheet, grid: Grid, first: int, count: int) -> bool:
    """Whether the first column names the points, and so is no coordinate."""
    rows = _points(grid, first, count)
    if sum(is_number(row[0]) for row in rows) < len(rows):
        return True
    width = min([*map(is_number, row[:4]), False].index(False) for row in rows)
    columns = {index: Column(str(index + 1), units=PURE) for index in range(width)}
    sample = Grid(rows, grid.delimiter, grid.title)
    records = sheet.bare_records(sample, 0, columns)[0]
    values = np.array([list(each.values.values()) for each in records])
    labels, is_whole = values[:, 0], (values % 1 == 0).all(axis=0)
    is_third_far = width > 2 and np.median(np.abs(values[:, 2])) > _ABOVE_ANY_LAND
    is_numbering = is_whole[0] and (
        (np.diff(labels) == 1).sum() > len(labels) / 2
        or (not is_whole[1] and len(set(labels)) == len(labels) and labels.max() < 1e5)
    )
    if width > count and (is_third_far or is_numbering):
        return True
    if width > 3 or is_third_far:
        raise IrrigationError(
            tr(
                "{0} has no header, and its columns cannot be told apart. Add a first row that "
                "names them, such as: point, easting, northing, z.",
                sheet.name,
            )
        )
    return False
