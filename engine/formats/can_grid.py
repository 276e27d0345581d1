"""Catch cans as a bare grid of numbers, with or without distances along its edges."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from ..arrays import Array
from ..errors import IrrigationError
from ..language import tr
from ..units import FOOT
from .tables import Column, Sheet
from .tables.cells import Grid, amount, is_comment, is_filled, is_number
from .tables.measures import PURE, Units

_LEAST_FILL = 0.75  # of a lattice's points, for rows of three numbers to be x, y and a catch


def read_grid(
    sheet: Sheet, spacing: float, catches: Units, length: float
) -> tuple[Array, Array, list[str]]:
    """Places, catches and notes. Rows run from north to south; `length` is the table's unit."""
    grid = max(sheet.grids, key=_number_count, default=Grid([]))
    if not _number_count(grid):
        raise IrrigationError(
            tr("{0} holds no grid of numbers, and no column of catches.", sheet.name)
            + sheet.sheets_tried()
        )
    name = sheet.name_of(grid)
    _require_one_reading(grid, name)
    values, notes = _values(sheet, grid, catches)
    notes += sheet.passed_over(grid, [each for each in sheet.grids if _number_count(each) > 3])
    usual = next(iter(catches.values()))
    bare = values / (1.0 if callable(usual) else usual)
    if _is_listed(bare):
        notes.append(tr("{0} has no header, and was read as rows of x, y and a catch.", name))
        return bare[:, :2] * length, values[:, 2], notes
    top, side = _step(bare[0, 1:]), _step(bare[1:, 0])
    misfits = [abs(step) for step in (top, side) if not _is_spacing(abs(step), spacing)]
    if top and side and (min(bare.shape) > 3 or (np.isnan(bare[0, 0]) and not misfits)):
        if misfits:
            raise IrrigationError(
                tr(
                    "The distances along the edges of {0} are {1:g} apart, and CAN_SPACING is "
                    "{2:g}. Correct one of them, or list the cans under the header x, y, depth.",
                    name,
                    misfits[0],
                    spacing,
                )
            )
        notes.append(tr("The first row and column of {0} were taken as distances.", name))
        values = values[1:, 1:]
    elif _counts_off(bare[0], spacing) or _counts_off(bare[:, 0], spacing):
        raise IrrigationError(
            tr(
                "The first row or column of {0} rises evenly, so it may be distances or numbers "
                "of cans. Remove it, or list the cans under the header x, y, depth.",
                name,
            )
        )
    row, column = np.indices(values.shape).reshape(2, -1)
    return (np.c_[column, len(values) - 1 - row] + 0.5) * spacing, values.ravel(), notes


def _is_numbers(row: list[object]) -> bool:
    """After a label, if it has one."""
    cells = [cell for cell in row if is_filled(cell)]
    cells = cells[1:] if len(cells) > 1 and not amount(cells[0]) else cells
    return bool(cells) and all(_is_catch(cell) for cell in cells)


def _is_catch(cell: object) -> bool:
    found = amount(cell)
    return is_number(cell, ",") or bool(found and re.fullmatch(r"[^\W\d]+|\"", found[1]))


def _number_count(grid: Grid) -> int:
    rows = (row for row in grid.rows if _is_numbers(row) and not is_comment(row))
    return sum(_is_catch(cell) for row in rows for cell in row)


def _require_one_reading(grid: Grid, name: str) -> None:
    rows = [row for row in grid.rows if _is_numbers(row)]
    is_whole = all(str(cell).isdecimal() for row in rows for cell in row)
    if grid.delimiter == "," and is_whole and max(map(len, rows)) == 2:
        raise IrrigationError(
            tr(
                "The commas of {0} may be decimal marks, or may part two columns. Use decimal "
                "points, or semicolons between the columns.",
                name,
            )
        )


def _values(sheet: Sheet, grid: Grid, catches: Units) -> tuple[Array, list[str]]:
    """NaN where a cell is empty. Titles, and names of rows and columns, are left out."""
    counts = [sum(map(_is_catch, row)) * (not is_comment(row)) for row in grid.rows]
    first = next(n for n, count in enumerate(counts) if count >= min(2, max(counts)))
    rows = [list(row) for row in grid.rows]
    used = {index for row in rows[first:] for index, cell in enumerate(row) if cell != ""}
    width = max(used) + 1
    if grid.delimiter == " " and len(rows[first]) == width - 1:
        rows[first].insert(0, "")  # the corner above the distances leaves no trace
    if not amount(rows[first][0]):
        rows[first][0] = ""
    is_named = not any(amount(row[0]) for row in rows[first:] if row)
    columns = {
        index: Column(tr("column {0}", index + 1), units={**catches, **PURE})
        for index in range(max(is_named, min(used)), width)
    }
    records, notes = sheet.bare_records(replace(grid, rows=rows), first, columns)
    names = [each.name for each in columns.values()]
    return np.array([[each.values.get(n, np.nan) for n in names] for each in records]), notes


def _step(values: Array) -> float:
    """The even step between them, or 0."""
    steps = np.diff(values)
    return float(steps[0]) if len(steps) and np.allclose(steps, steps[0], rtol=0.01) else 0.0


def _counts_off(edge: Array, spacing: float) -> bool:
    step = _step(edge)
    if len(edge) != 3 or not step:
        return len(edge) > 3 and step != 0
    starts = (0, abs(step) / 2, abs(step))
    return bool(np.isclose(abs(step), (1, spacing)).any() and np.isclose(min(edge), starts).any())


def _is_listed(values: Array) -> bool:
    if values.shape[1] != 3 or len(values) < 4 or np.isnan(values[:, :2]).any():
        return False
    x, y = np.unique(values[:, 0]), np.unique(values[:, 1])
    is_distinct = len(np.unique(values[:, :2], axis=0)) == len(values)
    is_even = bool(_step(x) and _step(y))
    return is_distinct and is_even and len(values) >= max(4, _LEAST_FILL * len(x) * len(y))


def _is_spacing(step: float, spacing: float) -> bool:
    """In metres or feet, or as a count of the cans."""
    return bool(np.isclose(step, (1, spacing, spacing / FOOT), rtol=0.02).any())
