"""A parameter's value as a script, a model or a dialog gave it, checked before any work."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np

from .errors import IrrigationError, require_choice
from .language import tr

_ANGLE = (-360.0, 720.0)  # [°]; a script may add a quarter turn to a bearing
_DISTANCE = (0.0, 100_000.0)  # [m]
_PRESSURE = (0.0, 2000.0)  # [m]
_DEPTH = (0.0, 100_000.0)  # [mm], or [mm/h]
_PRICE = (0.0, 10_000_000.0)  # in any currency
_HOURS_IN_A_YEAR = (0.0, 8784.0)
# What can be meant at all. A step may ask for less, and those not listed have a range of their own.
_POSSIBLE = {
    **dict.fromkeys(("AZIMUTH", "GUIDE_AZIMUTH", "ROW_AZIMUTH"), _ANGLE),
    **dict.fromkeys(
        (
            "CAN_SPACING", "CELL_SIZE", "CONTOUR_INTERVAL", "HEADLAND", "LATERAL_SPACING",
            "MAX_LATERAL_LENGTH", "SETBACK", "SNAP_TOLERANCE", "SPACING", "WINDOW",
        ),
        _DISTANCE,
    ),
    **dict.fromkeys(("PRESSURE", "MIN_PRESSURE", "MAX_PRESSURE"), _PRESSURE),
    **dict.fromkeys(
        ("ANNUAL_DEPTH", "DAILY_NEED", "GROSS_DEPTH", "SOIL_DEFICIT", "SOIL_INTAKE"), _DEPTH
    ),
    **dict.fromkeys(("ENERGY_PRICE", "WATER_PRICE"), _PRICE),
    **dict.fromkeys(("ANNUAL_HOURS", "HOURS_AVAILABLE", "RUN_TIME"), _HOURS_IN_A_YEAR),
    **dict.fromkeys(("MIN_VELOCITY", "MAX_VELOCITY"), (0.0, 1000.0)),
    **dict.fromkeys(("DISCHARGE", "MAX_FLOW"), (0.0, 1_000_000.0)),
    **dict.fromkeys(("SOURCE_HEAD", "WATER_LEVEL"), (-2000.0, 2000.0)),
    "CAN_DIAMETER": (0.0, 2000.0),
    "CLOSING_TIME": (0.0, 3600.0),
    "CV": (0.0, 100.0),
    "DRAWDOWN": (0.0, 100.0),
    "ELEVATION": (-450.0, 8900.0),
    "EMITTERS_PER_PLANT": (1.0, 1000.0),
    "INTEREST": (0.0, 1000.0),
    "MAX_VARIATION": (0.0, 10_000.0),
    "MINUTES": (0.0, 100_000.0),
    "OFFSET": (-100_000.0, 100_000.0),
    "PLUGGING": (0.0, 100.0),
    "SEED": (0.0, 2.0**31),
    "TEE_LOSS": (0.0, 1000.0),
    "WATER_TEMPERATURE": (0.0, 80.0),
    "YEARS": (0.0, 200.0),
    "ZONE": (-1.0, 2.0**31 - 1),  # -1 where there are none
}  # fmt: skip
_PERCENTAGES = ("CV", "HUMIDITY", "INTEREST", "MAX_VARIATION", "MIN_UNIFORMITY", "TARGET_CU")
_TRUTH = dict.fromkeys(("true", "t", "yes", "y", "1", "1.0"), True) | dict.fromkeys(
    ("false", "f", "no", "n", "0", "0.0"), False
)


def read_number(name: str, value: Any, *, whole: bool = False) -> float:
    """A number, or text that is one.

    >>> read_number("SPACING", " 12.5")
    12.5
    """
    try:
        number = math.nan if isinstance(value, (bool, np.bool_)) else float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not math.isfinite(number):
        raise IrrigationError(
            tr("{0} is '{1}'. Give a number, with a decimal point and without a unit.", name, value)
        )
    low, high = _POSSIBLE.get(name, (-math.inf, math.inf))
    if not low <= number <= high:
        raise IrrigationError(tr("{0} is {1:g}. Give {2:g} to {3:g}.", name, number, low, high))
    if whole and not number.is_integer():
        raise IrrigationError(tr("{0} is {1:g}. Give a whole number.", name, number))
    return number


def read_truth(value: Any) -> bool:
    """True or false, as programs and people write it."""
    if str(value).strip().lower() not in _TRUTH:
        raise IrrigationError(tr("'{0}' is neither true nor false.", value))
    return _TRUTH[str(value).strip().lower()]


def read_choice(name: str, value: Any, choices: Sequence[str]) -> str:
    """The model builder and batch dialog of older releases pass a position in the list."""
    is_position = isinstance(value, Real) and not isinstance(value, bool)
    text = f"{value:g}" if is_position else str(value)
    if text.isdecimal() and int(text) < len(choices):
        return choices[int(text)]
    require_choice(name, text, choices)
    return text


def fractions_among(options: Mapping[str, Any]) -> list[str]:
    """A warning for each percentage that looks like a fraction."""
    return [
        tr(
            "{0} is in per cent, so {1:g} is taken as {1:g} %. If {2:g} % was meant, give {2:g}.",
            name.upper(),
            value,
            100 * value,
        )
        for name, value in options.items()
        if name.upper() in _PERCENTAGES and value is not None and 0 < value < 1
    ]
