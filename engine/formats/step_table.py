"""A table of time steps."""

from __future__ import annotations

from dataclasses import dataclass, replace

from .. import limits
from ..application import Weather
from ..errors import IrrigationError
from ..language import tr
from ..units import FOOT, HOUR
from .pipe_list import METRES_OF_WATER
from .tables import Column, Sheet

_DEGREES = {"°": 1.0, "deg": 1.0, "degree": 1.0, "degrees": 1.0}
COLUMNS = (
    Column(
        "minutes",
        ("time", "duration", "minutes"),
        True,
        {"min": 1.0, "minutes": 1.0, "h": 60.0, "hours": 60.0},
    ),
    Column(
        "pressure_m",
        (
            "pressure",
            "head",
            "hydrant head",
            "hydrant pressure",
            "sprinkler pressure",
            "source head",
        ),
        False,
        METRES_OF_WATER,
    ),
    Column(
        "wind_speed",
        ("wind speed", "wind"),
        False,
        {"m/s": 1.0, "km/h": 1 / 3.6, "mph": 5280 * FOOT / HOUR},
    ),
    Column("wind_direction", ("wind direction", "direction"), False, _DEGREES),
    Column("humidity", ("humidity", "relative humidity", "rh"), False, {"%": 1.0}),
    Column(
        "temperature", ("temperature", "air temperature", "temp"), False, {"°C": 1.0, "deg C": 1.0}
    ),
    Column(
        "fahrenheit",
        ("temperature F", "air temperature F", "temp F", "temperature deg F"),
        False,
        {"": 1.0},
    ),
)
_WEATHER = ("wind_speed", "wind_direction", "humidity", "temperature")


@dataclass(frozen=True)
class Step:
    """A time in which nothing changes."""

    minutes: float
    pressure: float | None  # of a spacing's sprinklers, or the head of a network's source
    weather: Weather
    where: str


def read_steps(sheet: Sheet, weather: Weather) -> tuple[list[Step], list[str]]:
    """An empty cell takes the value of the parameter of that name."""
    rows = min(map(len, sheet.splits))
    limits.require_within(rows - 100, limits.TIME_STEPS, tr("time steps"), tr("Shorten STEPS."))
    records, notes = sheet.records(COLUMNS)
    limits.require_within(len(records), limits.TIME_STEPS, tr("time steps"), tr("Shorten STEPS."))
    steps = []
    for record in records:
        values = dict(record.values)
        if "fahrenheit" in values:
            values["temperature"] = (values["fahrenheit"] - 32) / 1.8
        if min(values["minutes"], values.get("pressure_m", 1)) <= 0:
            raise record.fault(tr("minutes and pressure must be above zero."))
        try:
            own = replace(weather, **{name: values[name] for name in _WEATHER if name in values})
        except IrrigationError as error:
            raise record.fault(str(error)) from error
        steps.append(Step(values["minutes"], values.get("pressure_m"), own, record.where))
    return steps, notes
