"""EPANET's pumps and valves, which become very short pipes with a booster or a regulator."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...errors import unknown
from ...language import tr
from ...units import CUBIC_METRE_PER_HOUR, FOOT
from .document import Document, Line

_WEIGHT = 745.7 / (8.814 * FOOT**4)  # of water [N/m³], as EPANET's horsepower formula has it


@dataclass(frozen=True)
class Device:
    """A pump or a valve, in SI."""

    line: Line
    closed: bool = False
    diameter: float = np.nan
    minor_loss: float = np.nan
    setting: float = np.nan  # the pressure that a reducing valve holds at its outlet
    pump: dict[str, Any] | None = None  # a catalogue entry


def starting_statuses(document: Document, tank_levels: dict[str, float]) -> dict[str, Line]:
    """Each link's status or setting at time zero, as a line of its name and that word."""
    statuses = {line.word(0): line for line in document.lines("STATUS")}
    later = []
    for line in document.lines("CONTROLS"):
        words = [word.upper() for word in line.words]
        if words[3:5] == ["AT", "TIME"] and line.seconds(5) == 0:
            fires = True
        elif words[3:4] == ["IF"] and line.word(5) in tank_levels:
            excess = tank_levels[line.word(5)] - line.value(7) * document.length
            fires = excess >= 0 if line.word(6).upper() == "ABOVE" else excess <= 0
        else:
            fires = False
        if fires and words[-1] != "DISABLED":
            statuses[line.word(1)] = Line(line.words[1:3], line.file, line.number)
        else:
            later.append(line.word(1))
    if later:
        document.notes.append(
            tr(
                "[CONTROLS] that act later, or on a junction's pressure, were left out, for link "
                "{0}.",
                ", ".join(dict.fromkeys(later)),
            )
        )
    return statuses


def read_valves(document: Document, statuses: dict[str, Line]) -> list[Device]:
    """Reducing and throttle valves; any other kind only if it is held open or shut."""
    valves = []
    for line in document.lines("VALVES"):
        kind, status = line.word(4).upper(), statuses.get(line.word(0))
        state = status.word(1).upper() if status else "ACTIVE"
        diameter, minor_loss = line.value(3) * document.diameter, line.value(6, 0.0)
        if state == "CLOSED" or (state == "OPEN" and kind != "GPV"):
            valves.append(Device(line, state == "CLOSED", diameter, minor_loss))
            continue
        if kind not in ("PRV", "TCV"):
            raise line.fault(
                tr(
                    "valve {0} is a {1}, which cannot be represented. Replace it with a pipe, a "
                    "TCV or a PRV, or hold it OPEN or CLOSED in [STATUS].",
                    line.word(0),
                    kind,
                )
            )
        setting = status.value(1) if status and state != "ACTIVE" else line.value(5)
        if kind == "TCV":
            valves.append(Device(line, False, diameter, setting))
        else:
            valves.append(Device(line, False, diameter, minor_loss, setting * document.pressure))
    return valves


def read_pumps(document: Document, statuses: dict[str, Line]) -> list[Device]:
    """Pumps at their speed at time zero."""
    curves: dict[str, list[tuple[float, float]]] = {}
    for line in document.lines("CURVES"):
        point = (
            line.value(1) * document.flow / CUBIC_METRE_PER_HOUR,
            line.value(2) * document.length,
        )
        curves.setdefault(line.word(0), []).append(point)
    efficiency = document.option("GLOBAL EFFICIENCY", "ENERGY")
    pumps = []
    for line in document.lines("PUMPS"):
        given = {line.words[index].upper(): index + 1 for index in range(3, len(line.words), 2)}
        speed = line.value(given["SPEED"]) if "SPEED" in given else 1.0
        if status := statuses.get(line.word(0)):
            named = {"OPEN": 1.0, "CLOSED": 0.0}
            speed = (
                named[status.word(1).upper()]
                if status.word(1).upper() in named
                else status.value(1)
            )
        if "PATTERN" in given:
            speed = document.factor(line, given["PATTERN"])
        if "HEAD" in given:
            name = line.word(given["HEAD"])
            if name not in curves:
                raise line.fault(str(unknown("curve", name, curves)))
            points = np.array(curves[name])
        elif "POWER" in given:
            heads = np.geomspace(1000, 0.5, 600)
            if document.length == 1:
                document.notes.append(
                    tr(
                        "The POWER of pump {0} was read in kilowatts, as EPANET's manual has it. "
                        "EPANET 2.3.5 makes it a third larger.",
                        line.word(0),
                    )
                )
            points = np.c_[
                line.value(given["POWER"])
                * document.power
                / (_WEIGHT * heads * CUBIC_METRE_PER_HOUR),
                heads,
            ]
        else:
            raise line.fault(tr("a pump needs HEAD and a curve, or POWER and a value."))
        entry = {
            "name": f"Pump {line.word(0)}",
            **_curve(line, points * np.array([speed or 1.0, (speed or 1.0) ** 2])),
            "efficiency": efficiency.value(0) if efficiency else 75.0,
        }
        pumps.append(Device(line, speed == 0, pump=entry))
    return pumps


def _curve(line: Line, points: Any) -> dict[str, Any]:
    """One point, or three from zero flow, stand for a power law; any others for straight lines."""
    if len(points) == 1:
        points = points * np.array([[0, 4 / 3], [1, 1], [2, 0]])
    flows, heads = points.T
    if (np.diff(flows) <= 0).any() or (np.diff(heads) >= 0).any():
        raise line.fault(tr("the pump's head must fall as its flow grows."))
    if len(points) != 3 or flows[0] != 0:
        return {"polyline": [[float(f"{value:.8g}") for value in point] for point in points]}
    fall = heads[0] - heads[1:]
    exponent = float(np.log(fall[1] / fall[0]) / np.log(flows[2] / flows[1]))
    return {
        "shutoff_m": float(heads[0]),
        "factor": float(fall[0] / flows[1] ** exponent),
        "exponent": exponent,
    }
