"""A table of time steps."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

from .. import limits
from ..application import Weather
from ..errors import IrrigationError
from ..language import tr
from .tables import Column, Sheet
from .tables.cells import Shown
from .tables.header import key
from .tables.measures import DEGREES, METRES_OF_WATER, PER_CENT, PURE, SPEEDS, TIMES, counted_in

_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d))?")
_COMPASS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW"


def _clock_minutes(text: str) -> float | None:
    """Hours and minutes, as spreadsheets write a duration."""
    parts = _CLOCK.fullmatch(text)
    return parts and 60.0 * int(parts[1]) + int(parts[2]) + int(parts[3] or 0) / 60


def _bearing(text: str) -> float | None:
    points = _COMPASS.split()
    return 360 / len(points) * points.index(text.upper()) if text.upper() in points else None


COLUMNS = (
    Column(
        "minutes",
        ("time", "duration", "minutes"),
        True,
        {**counted_in("min", TIMES), "clock minutes": 1.0, "h:mm": 1.0, "hh:mm": 1.0},
        notation=_clock_minutes,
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
    Column("wind_speed", ("wind",), False, counted_in("m/s", SPEEDS)),
    Column("wind_direction", ("direction",), False, DEGREES, ("wind dir",), notation=_bearing),
    Column("humidity", ("relative humidity", "rh"), False, PER_CENT),
    Column(
        "temperature",
        ("air temperature", "temp"),
        False,
        {
            **dict.fromkeys(("°C", "C", "Celsius", "°"), 1.0),
            **dict.fromkeys(("°F", "F", "Fahrenheit"), lambda degrees: (degrees - 32) / 1.8),
        },
    ),
    Column("fahrenheit", units=PURE),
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
    rows = min((len(each.rows) for each in sheet.grids), default=0)
    limits.require_within(rows - 100, limits.TIME_STEPS, tr("time steps"), tr("Shorten STEPS."))
    records, notes = sheet.records(COLUMNS)
    limits.require_within(len(records), limits.TIME_STEPS, tr("time steps"), tr("Shorten STEPS."))
    _require_durations(sheet, [each.values["minutes"] for each in records])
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


def _require_durations(sheet: Sheet, minutes: list[float]) -> None:
    """A weather log gives times of day, which a spreadsheet holds just as it does durations."""
    header = sheet.header(COLUMNS)
    index, heading = next(each for each in header.named.items() if each[1].column is COLUMNS[0])
    cells = [row[index] for row in header.grid.rows[header.first_row :] if index < len(row)]
    is_clock = any(
        each.unit == "clock minutes" if isinstance(each, Shown) else _CLOCK.fullmatch(str(each))
        for each in cells
    )
    if is_clock and key(heading.text).startswith("time") and len(set(minutes)) > 1:
        raise IrrigationError(
            tr(
                "The column '{0}' of {1} may hold times of day. Give the length of each step, in "
                "a column headed duration.",
                heading.text,
                sheet.name,
            )
        )
