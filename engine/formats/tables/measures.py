"""Units as people spell them, each with its size."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import Union

from ... import units

Size = Union[float, Callable[[float], float]]
Units = Mapping[str, Size]


def _spelled(*sizes: tuple[str, float]) -> dict[str, float]:
    return {word: size for words, size in sizes for word in words.split("|")}


def counted_in(unit: str, sizes: Mapping[str, float], usual: str = "") -> dict[str, float]:
    """Sizes as multiples of one of them. `usual`, by default that one, comes first.

    >>> counted_in("mm", {"m": 1.0, "mm": 0.001})
    {'mm': 1.0, 'm': 1000.0}
    """
    return {word: sizes[word] / sizes[unit] for word in (usual or unit, *sizes)}


def _per(above: Mapping[str, float], below: Mapping[str, float]) -> dict[str, float]:
    return {f"{a}/{b}": over / under for a, over in above.items() for b, under in below.items()}


LENGTHS = _spelled(
    ("m|metre|metres|meter|meters|metro|metros", 1.0),
    ("mm|millimetre|millimetres|millimeter|millimeters", units.MILLIMETRE),
    ("cm|centimetre|centimetres|centimeter|centimeters", units.CENTIMETRE),
    ("ft|foot|feet|lf", units.FOOT),
    ("in|inch|inches", units.INCH),
    ("yd|yard|yards", units.YARD),
    ("km", units.KILOMETRE),
    ("µm|micron|microns", units.MILLIMETRE / 1000),
)
TIMES = _spelled(
    ("s|sec|second|seconds", 1.0),
    ("min|mins|minute|minutes", units.MINUTE),
    ("h|hr|hrs|hour|hours", units.HOUR),
    ("d|day|days", units.DAY),
)
VOLUMES = _spelled(
    ("ml|cc|cm3|millilitre|millilitres|milliliter|milliliters", units.MILLILITRE),
    ("l|lt|litre|litres|liter|liters", units.LITRE),
    ("m3", 1.0),
    ("oz|fl oz", units.FLUID_OUNCE),
    ("gal|gallon|gallons|US gal", units.GALLON),
    ("imp gal", units.IMPERIAL_GALLON),
    ("ft3", units.FOOT**3),
)
FLOWS = _per(VOLUMES, TIMES) | _spelled(
    ("gpm|US gpm", units.GALLON_PER_MINUTE),
    ("gph|US gph", units.GALLON / units.HOUR),
    ("igpm|imp gpm", units.IMPERIAL_GALLON / units.MINUTE),
    ("lps", units.LITRE),
    ("lpm", units.LITRE / units.MINUTE),
    ("lph", units.LITRE / units.HOUR),
    ("cmh", units.CUBIC_METRE_PER_HOUR),
    ("cfs", units.FOOT**3),
)
SPEEDS = _per(LENGTHS, TIMES) | _spelled(
    ("mph", units.MILE / units.HOUR),
    ("kph", units.KILOMETRE / units.HOUR),
    ("kn|kt|kts|knots", units.KNOT),
    ("fps", units.FOOT),
    ("iph", units.INCH / units.HOUR),
)
METRES_OF_WATER = _spelled(
    ("m|metres|meters|mca|mwc|m H2O", 1.0),
    ("bar|bars", units.BAR),
    ("kPa", units.KILOPASCAL),
    ("MPa", 1000 * units.KILOPASCAL),
    ("psi|psig", units.PSI),
    ("atm", units.ATMOSPHERE),
    ("kg/cm2|kgf/cm2", 10.0),
    ("ft|feet|ft H2O", units.FOOT),
)
METRES, MILLIMETRES = counted_in("m", LENGTHS), counted_in("mm", LENGTHS)
PRICES_PER_METRE = {
    f"{count} {word}".removeprefix("1 "): 1 / (count * size)
    for count in (1, 100, 1000)
    for word, size in METRES.items()
    if size >= units.FOOT
}
DEGREES = dict.fromkeys(("°", "degree", "degrees", "dd"), 1.0)
PER_CENT = dict.fromkeys(("%", "percent"), 1.0)
# A reach's length is along its pipe, so its fall is that length times the sine.
SLOPES: Units = {
    **PER_CENT,
    **_spelled(("m/m|ft/ft", 100.0), ("‰|m/km|mm/m", 0.1), ("m/100 m|ft/100 ft|cm/m", 1.0)),
    **dict.fromkeys(DEGREES, lambda angle: 100 * math.sin(math.radians(max(-90, min(angle, 90))))),
}
PURE = {"": 1.0}
EVERY_UNIT = (*LENGTHS, *TIMES, *VOLUMES, *FLOWS, *SPEEDS, *METRES_OF_WATER, *SLOPES, "°C", "°F")
