"""Numbers and text as people type and save them."""

from __future__ import annotations

import codecs
import math
import re
from pathlib import Path
from typing import Any

from ..errors import IrrigationError
from ..language import tr
from ..limits import read_bytes

_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_GROUPED = r"[+-]?[1-9]\d{{0,2}}({}\d{{3}})+({}\d*)?"


def parse_number(value: Any, decimal_mark: str | None = None) -> float:
    """A finite number. Without a stated decimal mark, "1,250" could be either and is refused.

    >>> parse_number("1,5"), parse_number("1.250,5"), parse_number("1,250", ".")
    (1.5, 1250.5, 1250.0)
    """
    if not isinstance(value, str):
        if not math.isfinite(value):
            raise ValueError(tr("'{0}' is not a number.", value))
        return float(value)
    text = re.sub(r"(?<=\d)[\s'’](?=\d{3}(\D|$))", "", value.strip()).replace("−", "-")
    mark = decimal_mark or shown_decimal_mark(text)
    if mark is None and "," in text:
        raise ValueError(
            tr("'{0}' may have a decimal comma or a thousands mark. Use a decimal point.", value)
        )
    mark, grouping = (",", ".") if mark == "," else (".", ",")
    if re.fullmatch(_GROUPED.format(re.escape(grouping), re.escape(mark)), text):
        text = text.replace(grouping, "")
    if grouping in text or not _PLAIN.fullmatch(text.replace(mark, ".")):
        raise ValueError(
            tr("'{0}' is not a number", value)
            + (tr(" with a decimal comma.") if mark == "," else ".")
        )
    return parse_number(float(text.replace(mark, ".")))


def shown_decimal_mark(text: str) -> str | None:
    """The decimal mark that a number shows beyond doubt, if it does."""
    marks = re.findall("[.,]", text)
    if not marks or re.fullmatch(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", text):
        return None
    if len(marks) > 1 and len(set(marks)) == 1:
        return "." if marks[0] == "," else ","
    return marks[-1]


def read_text(path: str | Path) -> tuple[str, list[str]]:
    """A file's text, and a note if its encoding had to be assumed."""
    data = read_bytes(path)
    encoding = "utf-8-sig"
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif data[:200].count(0) > len(data[:200]) / 4:
        encoding = "utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"
    notes = []
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = data.decode("cp1252", "replace")
        notes.append(
            tr(
                "'{0}' is not UTF-8, and was read as Windows-1252. If names look wrong, save it "
                "as UTF-8.",
                Path(path).name,
            )
        )
    if "\0" in text:
        raise IrrigationError(tr("'{0}' is not a text file. Save it as CSV or plain text.", path))
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a"), notes


def as_csv_text(text: str) -> str:
    """With a quote ahead of what a spreadsheet would run as a formula.

    >>> as_csv_text("=1+1"), as_csv_text("S1")
    ("'=1+1", 'S1')
    """
    return f"'{text}" if text.startswith(("=", "+", "-", "@", "\t", "\r")) else text
