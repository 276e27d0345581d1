"""Makers' layouts, rearranged to one row for each nozzle and pressure."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ...errors import IrrigationError
from ...language import tr
from ..tables.cells import Grid, amount, is_filled, is_number
from ..tables.header import TITLE_ROWS, Column, Header, key, read_heading
from .columns import MEASURED

Columns = Sequence[Column]
_AXES = ("nozzle", "pressure")


def as_long(grid: Grid, columns: Columns, name: str) -> Grid:
    """Cells are only moved, and are read afterwards. A layout that is not known stays as it is."""
    grid = _units_as_names(grid, columns)
    for unfold in (_from_paired_columns, _from_paired_rows):
        if grid.delimiter != " " and (long := unfold(grid, columns, name)):
            return long
    return _with_names_in_place(Header.find(grid, columns))


def _at(row: list[Any], index: int) -> Any:
    return row[index] if index < len(row) and is_filled(row[index]) else ""


def _named(cell: Any, columns: Columns) -> str:
    heading = read_heading(str(cell), columns) if isinstance(cell, str) and cell else None
    return heading.column.name if heading else ""


def _spelled_out(cell: Any, columns: Columns, lacking: Sequence[str]) -> Any:
    """A unit alone may name its quantity, as psi and gpm do, but m and ft do not."""
    unit = key(cell) if isinstance(cell, str) else ""
    fitting = [each.name for each in columns if unit and each.units and each.size_of(unit)]
    return f"{fitting[0]} {cell}" if len(fitting) == 1 and fitting[0] in lacking else cell


def _units_as_names(grid: Grid, columns: Columns) -> Grid:
    header = Header.find(grid, columns)
    if not header.named:
        return grid
    lacking = [each for each in ("pressure", "flow") if each not in header.names]
    rows = list(grid.rows)
    rows[header.first_row - 1] = [
        _spelled_out(cell, columns, lacking) for cell in rows[header.first_row - 1]
    ]
    return replace(grid, rows=rows)


def _with_names_in_place(header: Header) -> Grid:
    """A nozzle on a row of its own moves down to its figures. Spaces show no empty cell."""
    places = {each.column.name: index for index, each in header.named.items()}
    if "nozzle" not in places:
        return header.grid
    at, rows = places["nozzle"], [list(row) for row in header.grid.rows]
    body = rows[header.first_row :]
    if header.grid.delimiter == " " and at == 0:
        figures = len(header.cells) - 1
        for row in body:
            words = row[: len(row) - figures]
            is_one_name = len(words) < 2 or not all(map(is_number, words))
            if len(row) >= figures and is_one_name and any(map(is_number, row[len(words) :])):
                row[: len(words)] = [" ".join(words)]
    for row, below in zip(body, body[1:]):
        is_alone = _at(row, at) and len({str(cell) for cell in row if is_filled(cell)}) == 1
        if is_alone and not _at(below, at) and at < len(below) and any(map(amount, below)):
            below[at] = row[at]
            row.clear()
    return replace(header.grid, rows=rows)


def _from_paired_columns(grid: Grid, columns: Columns, name: str) -> Grid | None:
    """Flow and radius side by side, under each nozzle or each pressure."""
    for number, row in enumerate(grid.rows[1:TITLE_ROWS], 1):
        flows = [str(cell) for cell in row if _named(cell, columns) == "flow"]
        if len(flows) == len(set(flows)):
            continue
        names = [_named(cell, columns) for cell in row]
        above, below = grid.rows[number - 1], [*grid.rows, []][number + 1]
        measured = [index for index, each in enumerate(names) if each in MEASURED]
        groups = [_at(above, index) for index in measured]
        starts = [i for i, each in enumerate(groups) if each != "" and groups[i - 1 : i] != [each]]
        if len(starts) < 2:
            return None
        has_units = not any(map(amount, below))
        titles = [
            _with_unit(_at(row, index) or _at(above, index), _at(below, index) if has_units else "")
            for index in range(len(row))
        ]
        blocks = [measured[start:end] for start, end in zip(starts, [*starts[1:], None])]
        kinds = [titles[index] for index in blocks[0]]
        axis = next((i for i in range(measured[0]) if _named(titles[i], columns) in _AXES), None)
        if axis is None or starts[0] or any([titles[i] for i in each] != kinds for each in blocks):
            raise IrrigationError(
                tr(
                    "{0}, row {1}: put the pressure or the nozzle first, and the same columns "
                    "under each name of the row above, beginning in that name's column.",
                    name,
                    number + 1,
                )
            )
        first = number + 1 + has_units
        for origin, line in enumerate(grid.rows[first:], first + 1):
            if any(map(amount, line[len(row) :])):
                raise IrrigationError(
                    tr(
                        "{0}, row {1}: it has more figures than the header has columns. "
                        "Remove the rest, or name them.",
                        name,
                        origin,
                    )
                )
        lines = [
            (origin, [_at(line, axis), _at(above, block[0]), *(_at(line, i) for i in block)])
            for block in blocks
            for origin, line in enumerate(grid.rows[first:], first + 1)
            if any(_at(line, index) != "" for index in block)
        ]
        across = _across(titles[axis], above[: measured[0]], columns)
        return _long(grid, [titles[axis], across, *kinds], lines, name)
    return None


def _from_paired_rows(grid: Grid, columns: Columns, name: str) -> Grid | None:
    """A row of flows and a row of radii, with a column for each nozzle or each pressure."""
    for number, row in enumerate(grid.rows[1:TITLE_ROWS], 1):
        if _kind_of(row, columns) and any(map(amount, row[2:])):
            above = [each for each in grid.rows[:number] if any(map(is_filled, each))]
            title, top = [[], [], *above][-2:]
            if _named(_at(top, 0), columns) in _AXES:
                break
    else:
        return None
    kinds: list[str] = []
    blocks: list[tuple[int, Any, dict[str, list[Any]]]] = []
    for origin, row in enumerate(grid.rows[number:], number + 1):
        kind, label = _kind_of(row, columns), _at(row, 0)
        if not any(map(amount, row[2:])) and not kind:
            continue
        if not blocks or (label != "" and label != blocks[-1][1]):
            blocks.append((origin, label, {}))
        if not kind or kind in blocks[-1][2] or any(map(is_filled, row[len(top) :])):
            raise IrrigationError(
                tr(
                    "{0}, row {1}: each nozzle or pressure needs one row of flows and one of "
                    "radii, named so in the second column, and no wider than the header.",
                    name,
                    origin,
                )
            )
        blocks[-1][2][kind] = row
        kinds += [kind] * (kind not in kinds)
    has_two_units = len({_named(each, columns) for each in kinds}) < len(kinds)
    if has_two_units and any(list(rows) != kinds for _, _, rows in blocks):
        raise IrrigationError(
            tr("{0} names its rows unalike: {1}. Use one unit for each.", name, "; ".join(kinds))
        )
    lines = [
        (origin, [label, _at(top, index), *cells])
        for origin, label, rows in blocks
        for index in range(2, len(top))
        if any(cells := [_at(rows.get(kind, []), index) for kind in kinds])
    ]
    across = _across(top[0], [_at(top, 1), *title], columns)
    return _long(grid, [top[0], across, *kinds], lines, name)


def _kind_of(row: list[Any], columns: Columns) -> str:
    title = _spelled_out(_at(row, 1), columns, ("flow",))
    return title if _named(title, columns) in MEASURED else ""


def _with_unit(title: Any, unit: Any) -> str:
    return f"{title} ({re.sub(r'[][()]', '', str(unit))})" if unit and unit != title else str(title)


def _across(down: str, near: list[Any], columns: Columns) -> str:
    """The heading of what runs across. A cell nearby may state its unit."""
    (wanted,) = set(_AXES) - {_named(down, columns)}
    titles = (_spelled_out(cell, columns, (wanted,)) for cell in near)
    return next((each for each in titles if _named(each, columns) == wanted), wanted)


def _long(grid: Grid, titles: list[str], lines: list[tuple[int, list[Any]]], name: str) -> Grid:
    for origin, line in lines:
        if "" in line[:2]:
            raise IrrigationError(
                tr("{0}, row {1}: a figure has no nozzle or no pressure. Add it.", name, origin)
            )
    rows = [titles, *(line for _, line in lines)]
    origins = (0, *(origin for origin, _ in lines))
    return Grid(rows, grid.delimiter, grid.title, is_layer=True, origins=origins)
