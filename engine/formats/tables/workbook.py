"""Excel and OpenDocument workbooks, as their cells show.

GDAL's readers give a column one type, and tell nothing of per cent formats or hidden sheets.
"""

from __future__ import annotations

import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from xml.parsers import expat

from ... import limits
from ...errors import IrrigationError
from ...language import tr
from .cells import Grid, Shown

WORKBOOKS = (".xlsx", ".xlsm", ".ods")
_MOST_CELLS = 20_000_000
# ECMA-376, part 1, 18.8.30.
_BUILT_IN_FORMATS = {
    **dict.fromkeys((9, 10), "0%"),
    **dict.fromkeys((14, 15, 16, 17, 22), "d-m-y"),
    **dict.fromkeys((18, 19), "h:mm AM/PM"),
    **dict.fromkeys((20, 21, 45, 46, 47), "h:mm"),
}


@dataclass
class _Element:
    """Names are without their namespaces. Its content is elements and text."""

    name: str
    attributes: dict[str, str]
    content: list[Any] = field(default_factory=list)

    def get(self, name: str, usual: str = "") -> str:
        return self.attributes.get(name, usual)

    def within(self, *names: str) -> Iterator[_Element]:
        """The outermost elements of these names."""
        for each in self.content:
            if isinstance(each, _Element):
                yield from [each] if each.name in names else each.within(*names)

    def text(self) -> str:
        if self.name in ("rPh", "annotation"):  # a pronunciation, a comment
            return ""
        words = "".join(each if isinstance(each, str) else each.text() for each in self.content)
        return words + " " * (self.name in ("s", "p", "tab", "line-break"))


def read_workbook(path: str | Path) -> tuple[list[Grid], tuple[str, ...]]:
    """The visible sheets, and the titles of the hidden ones."""
    data = limits.read_bytes(path)
    if not data:
        raise IrrigationError(tr("{0} is empty.", f"'{Path(path).name}'"))
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as book:
            unpacked = sum(each.file_size for each in book.infolist())
            what, advice = tr("bytes from '{0}'", path), tr("Give a smaller file.")
            limits.require_within(unpacked, limits.FILE_BYTES, what, advice)
            sheets = list((_open_document if "content.xml" in book.namelist() else _excel)(book))
    except IrrigationError:
        raise
    except (
        zipfile.BadZipFile, zlib.error, expat.ExpatError, LookupError, ValueError, RuntimeError,
        StopIteration,
    ) as error:  # fmt: skip
        raise IrrigationError(
            tr(
                "'{0}' cannot be opened as a workbook. It may be damaged, have a password, or be "
                "of another format. Save it again, or as CSV.",
                Path(path).name,
            )
        ) from error
    return (
        [each for each in sheets if isinstance(each, Grid)],
        tuple(each for each in sheets if isinstance(each, str)),
    )


def _parse(book: zipfile.ZipFile, part: str) -> _Element:
    stack, parser = [_Element("", {})], expat.ParserCreate()

    def begin(name: str, attributes: dict[str, str]) -> None:
        # The first of a name counts: LibreOffice adds its own value-type after the standard one.
        bare = {key.rpartition(":")[2]: value for key, value in reversed(attributes.items())}
        stack.append(_Element(name.rpartition(":")[2], bare))
        stack[-2].content.append(stack[-1])

    def refuse(*_: Any) -> None:
        raise ValueError(part)  # no workbook has entities, which could swell without end

    parser.StartElementHandler, parser.EntityDeclHandler = begin, refuse
    parser.EndElementHandler = lambda _: stack.pop()
    parser.CharacterDataHandler = lambda text: stack[-1].content.append(text)
    parser.Parse(book.read(part), True)
    return stack[0]


def _excel(book: zipfile.ZipFile) -> Iterator[Grid | str]:
    links = {
        each.get("Id"): (
            each.get("Type").rpartition("/")[2],
            posixpath.normpath(posixpath.join("/xl", each.get("Target"))).lstrip("/"),
        )
        for each in _parse(book, "xl/_rels/workbook.xml.rels").within("Relationship")
    }
    parts = dict(links.values())
    strings, formats = [], []
    if "sharedStrings" in parts:
        strings = list(map(_excel_text, _parse(book, parts["sharedStrings"]).within("si")))
    if "styles" in parts:
        styles = _parse(book, parts["styles"])
        own = (each for listed in styles.within("numFmts") for each in listed.within("numFmt"))
        codes = _BUILT_IN_FORMATS | {int(e.get("numFmtId")): e.get("formatCode") for e in own}
        used = (each for listed in styles.within("cellXfs") for each in listed.within("xf"))
        formats = [codes.get(int(each.get("numFmtId", "0")), "") for each in used]
    for sheet in _parse(book, "xl/workbook.xml").within("sheet"):
        kind, part = links[sheet.get("id")]
        if sheet.get("state", "visible") != "visible":
            yield sheet.get("name")
        elif kind == "worksheet":
            yield _excel_sheet(sheet.get("name"), _parse(book, part), strings, formats)


def _excel_sheet(title: str, sheet: _Element, strings: list[str], formats: list[str]) -> Grid:
    cells, hidden, number = {}, set(), 0
    for row in sheet.within("row"):
        number, column = int(row.get("r") or number + 1), -1
        if row.get("hidden") in ("1", "true"):
            hidden.add(number)
        for cell in row.within("c"):
            column = _address(cell.get("r"))[1] if cell.get("r") else column + 1
            style = int(cell.get("s", "0"))
            value = _excel_value(cell, strings, formats[style] if style < len(formats) else "")
            if value != "":
                cells[number - 1, column] = value
    last = max(cells, default=(0, 0))[0]
    for merged in sheet.within("mergeCell"):
        corners = [_address(each) for each in merged.get("ref").split(":")]
        (top, left), bottom = corners[0], min(corners[-1][0], last)
        if (top, left) in cells:
            cells.update({(row, left): cells[top, left] for row in range(top, bottom + 1)})
    return _grid(title, cells, hidden)


def _address(text: str) -> tuple[int, int]:
    """Row and column, from 0.

    >>> _address("AB3")
    (2, 27)
    """
    letters = text.rstrip("0123456789")
    column = sum(26**place * (ord(each) - 64) for place, each in enumerate(reversed(letters)))
    return int(text[len(letters) :]) - 1, column - 1


def _excel_text(element: _Element) -> str:
    text = "".join(each.text() for each in element.within("t", "rPh"))
    return re.sub("_x(00[01][0-9A-F])_", lambda code: chr(int(code[1], 16)), text).strip()


def _excel_value(cell: _Element, strings: list[str], code: str) -> Any:
    kind, text = cell.get("t", "n"), "".join(each.text() for each in cell.within("v")).strip()
    if kind == "inlineStr":
        return _excel_text(cell)
    if not text:  # a formula that was never worked out must not pass for an empty cell
        return "".join(f"={each.text()}" for each in cell.within("f") if kind == "n")
    if kind == "s":
        return strings[int(text)]
    if kind == "b":
        return str(text == "1").upper()
    return _formatted(_number(text), code) if kind == "n" else text


def _number(text: str) -> float:
    number = float(text)
    return int(number) if number.is_integer() else number


def _formatted(number: float, code: str) -> Any:
    section = code.split(";")[0]
    literal = r'"([^"]*)"|\\(.)'
    own_text = "".join(quoted or escaped for quoted, escaped in re.findall(literal, section))
    signs = re.sub(rf"{literal}|[_*].|\[(?![hms]+\])[^\]]*\]|general", "", section.lower())
    if "%" in signs:
        return Shown(round(100 * number, 12), "%")
    if re.search("[dy]|am/pm", signs) or (not re.search("[hs]", signs) and "m" in signs):
        return tr("a date or time of day")
    if re.search("[hs]", signs):
        return Shown(round(24 * 60 * number, 9), "clock minutes")
    return Shown(number, own_text.strip(), True) if own_text.strip() else number


def _open_document(book: zipfile.ZipFile) -> Iterator[Grid | str]:
    content = _parse(book, "content.xml")
    unseen = {
        style.get("name")
        for style in content.within("style")
        if any(each.get("display") == "false" for each in style.within("table-properties"))
    }
    for table in content.within("table"):
        yield table.get("name") if table.get("style-name") in unseen else _open_sheet(table)


def _open_sheet(table: _Element) -> Grid:
    cells: dict[tuple[int, int], Any] = {}
    hidden: set[int] = set()
    top = 0
    for row in table.within("table-row"):
        height, left = int(row.get("number-rows-repeated", "1")), 0
        for cell in row.within("table-cell", "covered-table-cell"):
            width, value = int(cell.get("number-columns-repeated", "1")), _open_value(cell)
            if value != "":
                rows = range(top, top + max(height, int(cell.get("number-rows-spanned", "1"))))
                _require_few(len(cells) + len(rows) * width)
                cells.update({(r, c): value for r in rows for c in range(left, left + width)})
                if row.get("visibility", "visible") != "visible":
                    hidden.update(each + 1 for each in rows)
            left += width
        top += height
    return _grid(table.get("name"), cells, hidden)


def _open_value(cell: _Element) -> Any:
    kind = cell.get("value-type")
    if kind == "percentage":
        return _formatted(_number(cell.get("value")), "0%")
    if kind in ("float", "currency"):
        return _number(cell.get("value"))
    if kind == "time" and (parts := re.fullmatch(r"PT(\d+)H(\d+)M(.+)S", cell.get("time-value"))):
        hours, minutes, seconds = map(float, parts.groups())
        return Shown(60 * hours + minutes + seconds / 60, "clock minutes")
    return tr("a date or time of day") if kind == "date" else cell.text().strip()


def _grid(title: str, cells: dict[tuple[int, int], Any], hidden: set[int]) -> Grid:
    """Rows keep their numbers, and empty columns at the left are dropped."""
    columns = [column for _, column in cells] or [0]
    left, width = min(columns), max(columns) - min(columns) + 1
    height = max(cells, default=(-1, 0))[0] + 1
    _require_few(height * width)
    rows: list[list[Any]] = [[""] * width for _ in range(height)]
    for (row, column), value in cells.items():
        rows[row][column - left] = value
    return Grid(rows, title=title, hidden_rows=frozenset(hidden))


def _require_few(cells: int) -> None:
    limits.require_within(cells, _MOST_CELLS, tr("cells"), tr("Give a smaller file."))
