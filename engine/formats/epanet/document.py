"""An .inp file as sections of lines, with its units and its patterns at time zero."""

from __future__ import annotations

import math
import re
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from ... import units
from ...errors import IrrigationError, unknown
from ...language import tr
from ...limits import read_bytes
from ..text import read_text

EPANET_VISCOSITY = 1.1e-5 * units.FOOT**2

_DAY = 24 * units.HOUR
_US_FLOWS = {
    "CFS": units.FOOT**3,
    "GPM": units.GALLON_PER_MINUTE,
    "MGD": 1e6 * units.GALLON / _DAY,
    "IMGD": 4546.09 / _DAY,
    "AFD": units.ACRE * units.FOOT / _DAY,
}
_METRIC_FLOWS = {
    "LPS": 1e-3,
    "LPM": 1e-3 / 60,
    "MLD": 1e3 / _DAY,
    "CMH": 1 / units.HOUR,
    "CMD": 1 / _DAY,
    "CMS": 1.0,
    "SI": 1e-3,
}
_PSI = units.FOOT / 0.4333  # EPANET's own factor, so that its pressures are reproduced
_PRESSURES = {
    "PSI": _PSI,
    "KPA": _PSI / 6.895,
    "BAR": _PSI / 0.068948,
    "METERS": 1.0,
    "FEET": units.FOOT,
}
_TIME_UNITS = {"SEC": 1.0, "MIN": 60.0, "HOU": units.HOUR, "DAY": _DAY}
# How an option's words begin, and then the place of its value. The first that fits counts.
_OPTIONS: dict[str, tuple[Any, ...]] = {
    "UNITS": ("UNIT", 1),
    "PRESSURE EXPONENT": ("PRESSURE", "EXP", 2),
    "PRESSURE": ("PRESSURE", 1),
    "HEADLOSS": ("HEADL", 1),
    "HYDRAULICS USE": ("HYDR", "USE", 2),
    "PATTERN": ("PATT", 1),
    "DEMAND MODEL": ("DEMAND", "MODEL", 2),
    "DEMAND MULTIPLIER": ("DEMAND", 2),
    "BACKFLOW ALLOWED": ("BACK", 2),
    "SPECIFIC GRAVITY": ("SPEC", 2),
    "EMITTER EXPONENT": ("EMIT", 2),
    "MINIMUM PRESSURE": ("MINI", 2),
    "REQUIRED PRESSURE": ("REQ", 2),
    "VISCOSITY": ("VISC", 1),
}
_IDLE_OPTIONS = (  # of water quality, of files, and of how EPANET iterates
    "HYDR", "QUAL", "MAP", "VERI", "UNBA", "SEGM", "TOLER", "DIFF", "DAMPLIMIT", "FLOWCHANGE",
    "HEADERROR", "TRIAL", "ACCU", "HTOL", "QTOL", "RQTOL", "CHECKFREQ", "MAXCHECK",
)  # fmt: skip
_MOST_WORDS = 40  # that EPANET takes from a line


class Line:
    """The words of one line."""

    __slots__ = ("file", "number", "words")

    def __init__(self, words: list[str], file: str, number: int) -> None:
        self.words, self.file, self.number = words, file, number

    def fault(self, text: str) -> IrrigationError:
        return IrrigationError(
            tr(
                "'{0}', line {1} ('{2}'): {3}",
                self.file,
                self.number,
                " ".join(self.words)[:60],
                text,
            )
        )

    def word(self, index: int, default: str | None = None) -> str:
        if index < len(self.words):
            return self.words[index]
        if default is None:
            raise self.fault(tr("it needs at least {0} items.", index + 1))
        return default

    def value(self, index: int, default: float | None = None) -> float:
        if index >= len(self.words) and default is not None:
            return default
        try:
            number = float(self.word(index))
        except ValueError:
            number = math.nan
        if not math.isfinite(number) or "_" in self.words[index]:
            raise self.fault(tr("item {0} must be a number, with a decimal point.", index + 1))
        return number

    def keyword(self, index: int, choices: Iterable[str]) -> str | None:
        """The choice that a word begins with, which is how EPANET matches them."""
        word = self.word(index, "").upper()
        return next((each for each in choices if word.startswith(each)), None)

    def hours(self, index: int) -> float:
        """A time given as hours or h:mm[:ss], with a unit or AM or PM if a word follows."""
        clock = Line(self.word(index).strip(":").split(":"), self.file, self.number)
        try:
            hours = sum(clock.value(place) / 60**place for place in range(len(clock.words[:3])))
        except IrrigationError:
            hours = -1.0
        unit = self.keyword(index + 1, [*_TIME_UNITS, "AM", "PM"])
        if 0 <= hours < 1e9:
            if len(self.words) == index + 1:
                return hours
            if unit in _TIME_UNITS and len(clock.words) == 1:
                return hours * _TIME_UNITS[unit] / units.HOUR
            if unit in ("AM", "PM") and hours < 13:
                return hours % 12 + 12 * (unit == "PM")
        raise self.fault(tr("give the time as in 6.5, 6:30, 390 MIN or 6:30 AM."))


class Names(dict[str, int]):
    """Rows by name, with errors that name the line."""

    def add(self, line: Line) -> None:
        if line.words[0] in self:
            raise line.fault(tr("the name '{0}' is used twice.", line.words[0]))
        self[line.words[0]] = len(self)

    def row(self, line: Line, index: int) -> int:
        if line.word(index) not in self:
            raise line.fault(tr("'{0}' is not defined anywhere.", line.word(index)))
        return self[line.words[index]]


class Document:
    """The sections of a file, and the size in SI of each of its units."""

    def __init__(self, path: str | Path) -> None:
        self._text, self.notes = _read_unpadded(path)
        self.name = Path(path).name
        marks = list(re.finditer(r"^[ \t]*\[([^\]\n;]*).*$", self._text, re.MULTILINE))
        self.spans: dict[str, list[tuple[int, int]]] = {}
        for mark, stop in zip(marks, [each.start() for each in marks[1:]] + [len(self._text)]):
            section = mark[1].strip().upper()
            if section == "END":
                break
            self.spans.setdefault(section, []).append((mark.end(), stop))
        self._options = self._read_options()
        flow = self.choice("UNITS", "GPM", [*_US_FLOWS, *_METRIC_FLOWS])
        is_us = flow in _US_FLOWS
        self.flow = {**_US_FLOWS, **_METRIC_FLOWS}[flow]
        self.length, self.diameter = (units.FOOT, units.INCH) if is_us else (1.0, units.MILLIMETRE)
        self.power = 745.7 if is_us else 1000.0
        self.specific_gravity = self.number("SPECIFIC GRAVITY", 1.0)
        self.pressure_unit = self.choice("PRESSURE", "PSI" if is_us else "METERS", list(_PRESSURES))
        self.pressure = _PRESSURES[self.pressure_unit] / (
            1.0 if self.pressure_unit in ("METERS", "FEET") else self.specific_gravity
        )
        self.emitter_pressure = _PSI / self.specific_gravity if is_us else 1.0
        self._factors = self._pattern_factors()

    def lines(self, section: str) -> Iterator[Line]:
        """The lines of a section that hold more than a comment."""
        for begin, stop in self.spans.get(section, ()):
            first = self._text.count("\n", 0, begin) + 1
            for number, text in enumerate(self._text[begin:stop].split("\n"), first):
                text = text.partition(";")[0]
                words = (
                    [a or b for a, b in re.findall(r'"([^"]*)"|(\S+)', text)]
                    if '"' in text
                    else text.split()
                )
                if words:
                    yield Line(words, self.name, number)

    def has(self, option: str) -> bool:
        return option in self._options

    def number(self, name: str, default: float, *, or_zero: bool = False) -> float:
        """An option that is a number above zero."""
        if name not in self._options:
            return default
        line, index = self._options[name]
        if line.value(index) < 0 or (line.value(index) == 0 and not or_zero):
            raise line.fault(tr("{0} must be above zero.", name))
        return line.value(index)

    def choice(self, name: str, default: str, choices: list[str]) -> str:
        """An option that is one of some words."""
        if name not in self._options:
            return default
        line, index = self._options[name]
        if (chosen := line.keyword(index, choices)) is None:
            raise line.fault(str(unknown(tr("{0} option", name), line.word(index), choices)))
        return chosen

    def seconds(self, *stems: str) -> int:
        """The time in [TIMES] whose words begin so; zero if there is none."""
        seconds = 0
        for line in self.lines("TIMES"):
            if all(line.keyword(index, [stem]) for index, stem in enumerate(stems)):
                has_unit = line.words[-1][:1].isalpha()
                seconds = int(line.hours(max(len(line.words) - 1 - has_unit, 0)) * units.HOUR + 0.5)
        return seconds

    def factor(self, line: Line, index: int, *, is_demand: bool = False) -> float:
        """At time zero, of the pattern that a line may name."""
        name = line.word(index, "")
        if name and name not in self._factors:
            raise line.fault(tr("the pattern '{0}' is not in [PATTERNS].", name))
        return self._factors[name] if name or is_demand else 1.0

    def _read_options(self) -> dict[str, tuple[Line, int]]:
        """The last line that sets each option, and where its value stands."""
        options = {}
        for line in self.lines("OPTIONS"):
            for name, (*stems, index) in _OPTIONS.items():
                if all(line.keyword(place, [stem]) for place, stem in enumerate(stems)):
                    if len(line.words) > index:
                        options[name] = line, index
                    break
            else:
                if not line.keyword(0, _IDLE_OPTIONS):
                    fault = line.fault(tr("EPANET has no such option, so it was left out."))
                    self.notes.append(str(fault))
        return options

    def _pattern_factors(self) -> dict[str, float]:
        patterns: dict[str, list[float]] = {}
        for line in self.lines("PATTERNS"):
            patterns.setdefault(line.word(0), []).extend(
                line.value(index) for index in range(1, min(len(line.words), _MOST_WORDS))
            )
        period = self.seconds("PATT", "STAR") // (self.seconds("PATT", "TIME") or int(units.HOUR))
        factors = {
            name: values[period % len(values)] if values else 1.0
            for name, values in patterns.items()
        }
        usual = self._options["PATTERN"][0].word(1) if "PATTERN" in self._options else "1"
        return {**factors, "": factors.get(usual, 1.0)}


def _read_unpadded(path: str | Path) -> tuple[str, list[str]]:
    """EPANET stops at [END], and some programs leave zero bytes or worse after it."""
    data = read_bytes(path)
    text, zero, rest = data.partition(b"\0")
    is_padded = re.search(rb"(?im)^[ \t]*\[END\]", text) or (len(text) > 4 and not rest.strip(zero))
    if not (zero and is_padded):
        return read_text(path)
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / Path(path).name
        copy.write_bytes(text)
        return read_text(copy)
