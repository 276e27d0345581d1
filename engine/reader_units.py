"""The units of the figures within a sentence.

Sentences are written in metric units. A figure that is given to `tr` through `in_units` is
converted for a reader of US units, and so is the symbol that follows it.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from . import units as si
from .language import Converted

_POUND_FORCE = 4.4482216152605e-3  # [kN]
# For each quantity: its symbol in a sentence; the US one, its size in the former, and its decimals.
US_UNITS = {
    "pressure": ("m", "psi", si.PSI, 1),
    "gauge": ("bar", "psi", si.PSI / si.BAR, 0),
    "length": ("m", "ft", si.FOOT, 1),
    "short length": ("m", "in", si.INCH, 1),
    "diameter": ("mm", "in", si.INCH / si.MILLIMETRE, 2),
    "flow": ("m³/h", "gpm", si.GALLON_PER_MINUTE / si.CUBIC_METRE_PER_HOUR, 2),
    "velocity": ("m/s", "ft/s", si.FOOT, 2),
    "wind": ("m/s", "mph", si.MILE / si.HOUR, 1),
    "rate": ("mm/h", "in/h", si.INCH / si.MILLIMETRE, 2),
    "area": ("ha", "acres", si.ACRE / si.HECTARE, 2),
    "face": ("m²", "ft²", si.FOOT**2, 2),
    "force": ("kN", "lbf", _POUND_FORCE, 0),
    "bearing": ("kPa", "psf", _POUND_FORCE / si.FOOT**2, 0),
}

_system = ContextVar("unit_system", default="metric")


@contextmanager
def worded_in(system: str) -> Iterator[None]:
    """Word the sentences that are made meanwhile in "metric" or "us" units."""
    token = _system.set(system)
    try:
        yield
    finally:
        _system.reset(token)


def unit_system() -> str:
    """That in which sentences are being worded."""
    return _system.get()


def in_units(
    value: float, quantity: str, rounded: Callable[[float], int] = round
) -> float | Converted:
    """A figure for `tr`, in its sentence's metric unit. A bound is rounded to its safe side.

    >>> from irrigation_designer.engine.language import tr
    >>> with worded_in("us"):
    ...     tr("{0:g} to {1:g} m", in_units(20, "pressure"), in_units(35, "pressure"))
    '28.4 to 49.8 psi'
    """
    if unit_system() != "us":
        return value
    metric, symbol, size, decimals = US_UNITS[quantity]
    figure = value / size
    if math.isfinite(figure):
        figure = rounded(round(figure * 10**decimals, 6)) / 10**decimals
    number = f"{figure:,.{decimals}f}"
    return Converted(number.rstrip("0").rstrip(".") if decimals else number, metric, symbol)
