"""An .inp file as sections of lines, with its units and its patterns at time zero."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from pathlib import Path

from ... import units
from ...errors import IrrigationError, unknown
from ...language import tr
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
        if not math.isfinite(number):
            raise self.fault(tr("item {0} must be a number, with a decimal point.", index + 1))
        return number

    def seconds(self, index: int) -> float:
        """A time given as hours, as h:mm[:ss], or as a number and a unit."""
        clock = Line(self.word(index).split(":"), self.file, self.number)
        size = _TIME_UNITS.get(self.word(index + 1, "").upper()[:3], units.HOUR)
        return sum(clock.value(place) * size / 60**place for place in range(len(clock.words)))


class Document:
    """The sections of a file, and the size in SI of each of its units."""

    def __init__(self, path: str | Path) -> None:
        self._text, self.notes = read_text(path)
        self.name = Path(path).name
        marks = list(re.finditer(r"^[ \t]*\[([A-Za-z]+)\].*$", self._text, re.MULTILINE))
        self.spans: dict[str, list[tuple[int, int]]] = {}
        for mark, stop in zip(marks, [each.start() for each in marks[1:]] + [len(self._text)]):
            if mark[1].upper() == "END":
                break
            self.spans.setdefault(mark[1].upper(), []).append((mark.end(), stop))
        flow = self.choice("UNITS", "GPM", [*_US_FLOWS, *_METRIC_FLOWS])
        is_us = flow in _US_FLOWS
        self.flow = {**_US_FLOWS, **_METRIC_FLOWS}[flow]
        self.length, self.diameter = (units.FOOT, units.INCH) if is_us else (1.0, units.MILLIMETRE)
        self.power = 745.7 if is_us else 1000.0
        self.specific_gravity = self.number("SPECIFIC GRAVITY", 1.0)
        pressure = self.choice("PRESSURE", "PSI" if is_us else "METERS", list(_PRESSURES))
        self.pressure = _PRESSURES[pressure] / (
            1.0 if pressure in ("METERS", "FEET") else self.specific_gravity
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

    def option(self, name: str, section: str = "OPTIONS") -> Line | None:
        """The last line that sets an option, without the option's name."""
        keys, found = name.split(), None
        for line in self.lines(section):
            words = [word.upper() for word in line.words]
            named = len(words) > len(keys) and all(
                word.startswith(key[:4]) for word, key in zip(words, keys)
            )
            if named and not words[len(keys)].startswith("EXPON"):
                found = Line(line.words[len(keys) :], line.file, line.number)
        return found

    def number(self, name: str, default: float) -> float:
        line = self.option(name)
        return line.value(0) if line else default

    def choice(self, name: str, default: str, choices: list[str]) -> str:
        line = self.option(name)
        if line and line.word(0).upper() not in choices:
            raise line.fault(str(unknown(tr("{0} option", name), line.word(0), choices)))
        return line.word(0).upper() if line else default

    def factor(self, line: Line, index: int, *, is_demand: bool = False) -> float:
        """At time zero, of the pattern that a line may name."""
        name = line.word(index, "")
        if name and name not in self._factors:
            raise line.fault(str(unknown("pattern", name, self._factors)))
        return self._factors[name] if name or is_demand else 1.0

    def _pattern_factors(self) -> dict[str, float]:
        patterns: dict[str, list[float]] = {}
        for line in self.lines("PATTERNS"):
            patterns.setdefault(line.word(0), []).extend(
                line.value(index) for index in range(1, len(line.words))
            )
        start, step, usual = (
            self.option("PATTERN START", "TIMES"),
            self.option("PATTERN TIMESTEP", "TIMES"),
            self.option("PATTERN"),
        )
        period = int(start.seconds(0) // ((step and step.seconds(0)) or units.HOUR)) if start else 0
        factors = {
            name: values[period % len(values)] if values else 1.0
            for name, values in patterns.items()
        }
        return {**factors, "": factors.get(usual.word(0) if usual else "1", 1.0)}
