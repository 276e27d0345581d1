"""The columns of a performance table, as makers head them."""

from __future__ import annotations

import math
from collections.abc import Mapping

from ..tables import Column
from ..tables.measures import FLOWS, METRES, METRES_OF_WATER, counted_in

USUAL_UNITS = {
    "pressure": ("bar", "kPa", "psi", "m", "ft"),
    "flow": ("m³/h", "L/h", "L/min", "L/s", "gpm", "gph"),
    "radius": ("m", "ft"),
    "diameter": ("m", "ft"),
}
MEASURED = ("flow", "radius", "diameter")

# No millimetres or inches: a diameter in those is the nozzle's.
_THROWS = {word: size for word, size in METRES.items() if size in (METRES["m"], METRES["ft"])}
_FLOWS = counted_in("m3/h", FLOWS, usual="l/h")  # of several, L/h has the most digits
_FLOWS |= {word: _FLOWS[word.lower().replace("³", "3")] for word in USUAL_UNITS["flow"]}
_QUANTITIES = {
    "pressure": (
        METRES_OF_WATER,
        (
            "nozzle pressure", "operating pressure", "working pressure", "base pressure", "press",
            "presion", "pressao", "pression", "druck",
        ),
        ("head", "p"),
    ),
    "flow": (
        _FLOWS,
        ("flow rate", "discharge", "nozzle flow", "caudal", "vazao", "debit", "durchfluss"),
        ("q", "capacity", "output"),
    ),
    "radius": (
        _THROWS,
        ("wetted radius", "throw radius", "radius of throw", "rad", "radio", "raio", "rayon"),
        ("throw", "r", "alcance", "portee", "wurfweite"),
    ),
    "diameter": (
        _THROWS,
        (
            "wetted diameter", "throw diameter", "diameter of throw", "coverage diameter",
            "diameter of coverage", "wetting diameter", "diametro mojado", "diametro de cobertura",
        ),
        ("dia", "diam", "d", "diametro", "diametre", "durchmesser"),
    ),
}  # fmt: skip
_NOZZLES = (
    "nozzle", "nozzles", "nozzle size", "nozzle diameter", "nozzle dia", "nozzle no",
    "nozzle number", "nozzle name", "boquilla", "boquillas", "bocal", "buse", "duse",
)  # fmt: skip
_LABELS = (
    Column(
        "nozzle",
        tuple(f"{name} {unit}" for name in _NOZZLES for unit in ("", "mm", "in", "inch")),
        vague=("nozzle colour", "nozzle color", "colour", "color", "orifice", "size", "size mm"),
    ),
    Column("model", ("sprinkler", "body", "modelo", "aspersor")),
)


def performance_columns(units: Mapping[str, str]) -> tuple[Column, ...]:
    """In m and m³/h. A number with no unit is in that of `units`, or else is read as NaN."""
    return _LABELS + tuple(
        Column(
            name,
            synonyms,
            units={"": sizes[units[name]] if name in units else math.nan, **sizes},
            vague=vague,
        )
        for name, (sizes, synonyms, vague) in _QUANTITIES.items()
    )
