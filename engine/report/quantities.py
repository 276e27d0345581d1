"""Figures in the reader's units."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

from .. import units as si
from ..errors import require_choice

UNIT_SYSTEMS = ("metric", "us")

Unit = tuple[str, float, int]  # symbol, size in SI, decimals

# For each quantity: the metric unit and those shown beside it; then the US ones.
_UNITS: dict[str, tuple[tuple[Unit, ...], tuple[Unit, ...]]] = {
    "pressure": (
        (("m", 1, 2), ("kPa", si.KILOPASCAL, 0), ("bar", si.BAR, 2)),
        (("psi", si.PSI, 1), ("ft", si.FOOT, 1)),
    ),
    "setting": ((("m", 1, 1),), (("psi", si.PSI, 1),)),
    "gauge": ((("bar", si.BAR, 2),), (("psi", si.PSI, 1),)),
    "volume": ((("m³", 1, 1),), (("gal", si.GALLON, 0),)),
    "flow": (
        (("m³/h", si.CUBIC_METRE_PER_HOUR, 2), ("L/s", si.LITRE, 2)),
        (("gpm", si.GALLON_PER_MINUTE, 2),),
    ),
    "drip flow": ((("L/h", si.LITRE / si.HOUR, 2),), (("gph", si.GALLON / si.HOUR, 3),)),
    "length": ((("m", 1, 1),), (("ft", si.FOOT, 1),)),
    "level": ((("m", 1, 2),), (("ft", si.FOOT, 2),)),
    "loss": ((("m", 1, 3),), (("ft", si.FOOT, 3),)),
    "diameter": ((("mm", si.MILLIMETRE, 1),), (("in", si.INCH, 2),)),
    "depth": ((("mm", si.MILLIMETRE, 1),), (("in", si.INCH, 2),)),
    "velocity": ((("m/s", 1, 2),), (("ft/s", si.FOOT, 2),)),
    "wave speed": ((("m/s", 1, 0),), (("ft/s", si.FOOT, 0),)),
    "rate": ((("mm/h", si.MILLIMETRE_PER_HOUR, 2),), (("in/h", si.INCH / si.HOUR, 3),)),
    "area": ((("ha", si.HECTARE, 2),), (("ac", si.ACRE, 2),)),
    "power": ((("kW", 1000, 2),), (("hp", 745.69987, 2),)),
    "time": ((("h", si.HOUR, 2),),) * 2,
    "percent": ((("%", 1, 1),),) * 2,
    "money": ((("", 1, 0),),) * 2,
}


@dataclass(frozen=True)
class Units:
    """Converts and words SI values."""

    system: str = UNIT_SYSTEMS[0]

    def __post_init__(self) -> None:
        require_choice("UNITS", self.system, UNIT_SYSTEMS)

    def _units(self, quantity: str) -> tuple[Unit, ...]:
        return _UNITS[quantity][UNIT_SYSTEMS.index(self.system)]

    def convert(self, value: Any, quantity: str) -> Any:
        """In the main unit."""
        return value / self._units(quantity)[0][1]

    def heading(self, title: str, quantity: str) -> str:
        """A title with the main unit in brackets."""
        return f"{title} ({self._units(quantity)[0][0]})"

    def symbol(self, quantity: str) -> str:
        """Of the main unit."""
        return self._units(quantity)[0][0]

    def number(self, value: float, quantity: str) -> str:
        """In the main unit, without its symbol; nothing for NaN."""
        return _number(value, self._units(quantity)[0])

    def text(self, value: float, quantity: str) -> str:
        """With the main unit.

        >>> Units("us").text(35.0, "pressure")
        '49.8 psi'
        """
        return f"{self.number(value, quantity)} {self._units(quantity)[0][0]}".strip()

    def on_gauge(self, pressure: float) -> str:
        """A head, and what a gauge reads for it.

        >>> Units().on_gauge(35.0), Units("us").on_gauge(35.0)
        ('35.0 m (3.43 bar)', '49.8 psi')
        """
        head, reading = self.text(pressure, "setting"), self.text(pressure, "gauge")
        return head if head == reading else f"{head} ({reading})"

    def also(self, value: float, quantity: str) -> str:
        """In the other usual units."""
        return ", ".join(f"{_number(value, unit)} {unit[0]}" for unit in self._units(quantity)[1:])


def _number(value: float, unit: Unit) -> str:
    return f"{round(value / unit[1], unit[2]) + 0.0:,.{unit[2]}f}" if math.isfinite(value) else ""
