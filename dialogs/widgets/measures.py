"""Metric figures as the user reads and types them: in either system, in the locale's notation."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from qgis.PyQt.QtCore import QLocale

from ...engine import units as si
from ...engine.errors import IrrigationError
from ...engine.formats.text import parse_number, shown_decimal_mark
from ...engine.language import tr
from ...engine.report.quantities import Units


@dataclass(frozen=True)
class Measure:
    """A unit. Its size and its zero are in the metric unit that parameters and fields use."""

    symbol: str = ""
    size: float = 1.0
    zero: float = 0.0

    def shown(self, value: Any) -> Any:
        return (value - self.zero) / self.size

    def heading(self, title: str) -> str:
        return f"{title} ({self.symbol})" if self.symbol else title

    def number(self, value: float | None, decimals: int | None = None) -> str:
        """Without grouping, so that it can be typed over and read back."""
        if value is None:
            return ""
        shown = self.shown(value)
        text = f"{shown:.6g}" if decimals is None else f"{shown:.{decimals}f}"
        return text.replace(".", QLocale().decimalPoint())

    def text(self, value: float, decimals: int = 1) -> str:
        return (
            f"{QLocale().toString(float(self.shown(value)), 'f', decimals)} {self.symbol}".strip()
        )

    def read(self, text: str) -> float | None:
        """The metric value of typed text. Where the mark is in doubt, it is the locale's."""
        if not text.strip():
            return None
        mark = shown_decimal_mark(text.strip()) or QLocale().decimalPoint()
        try:
            return parse_number(text, mark) * self.size + self.zero
        except ValueError as error:
            raise IrrigationError(tr("'{0}' is not a number.", text)) from error


_MEASURES = {
    "length": (Measure("m"), Measure("ft", si.FOOT)),
    "pressure": (Measure("m"), Measure("psi", si.PSI)),
    "m³/h": (Measure("m³/h"), Measure("gpm", si.GALLON_PER_MINUTE * si.HOUR)),
    "L/h": (Measure("L/h"), Measure("gph", si.GALLON / si.LITRE)),
    "m/s": (Measure("m/s"), Measure("ft/s", si.FOOT)),
    "wind": (Measure("m/s"), Measure("mph", 0.44704)),
    "mm": (Measure("mm"), Measure("in", 25.4)),
    "mm/h": (Measure("mm/h"), Measure("in/h", 25.4)),
    "°C": (Measure("°C"), Measure("°F", 5 / 9, -160 / 9)),
    "drawdown": (
        Measure("m per m³/h"),
        Measure("ft/gpm", si.FOOT / si.GALLON_PER_MINUTE / si.HOUR),
    ),
    "area": (Measure("ha", si.HECTARE), Measure("ac", si.ACRE)),  # from m²
    "ha": (Measure("ha"), Measure("ac", si.ACRE / si.HECTARE)),
    "per metre": (Measure("/m"), Measure("/ft", 1 / si.FOOT)),
}


def measure(quantity: str, system: str) -> Measure:
    """Any other quantity is its own symbol in both systems, as "%" is."""
    return _MEASURES[quantity][system == "us"] if quantity in _MEASURES else Measure(quantity)


def engine_text(value: float | None, quantity: str, system: str) -> str:
    """An SI figure as the reports word it, with the locale's marks."""
    if value is None:
        return "—"
    marks = {ord("."): QLocale().decimalPoint(), ord(","): QLocale().groupSeparator()}
    return Units(system).text(value, quantity).translate(marks)
