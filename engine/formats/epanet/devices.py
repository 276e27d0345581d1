"""EPANET's pumps and valves, which become very short pipes with a booster, regulator or loss."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...arrays import Array
from ...language import tr
from ...network import Network, Nodes, Pipes, State
from ...units import CUBIC_METRE_PER_HOUR, FOOT
from .document import Document, Line
from .statuses import Status, pump_words

STUB_LENGTH = 1e-4  # [m] of the pipe that stands for a pump or a valve
LARGEST_LOSS = 1e9  # velocity heads; a valve that loses more is shut
SELF_ACTING = ("FCV", "PSV", "PBV", "GPV")  # the valves whose opening only solving can find

_WEIGHT = 745.7 / (8.814 * FOOT**4)  # of water [N/m³], as EPANET's horsepower formula has it
_VALVES = ("PRV", "PSV", "PBV", "FCV", "TCV", "GPV", "PCV")


@dataclass(frozen=True)
class Device:
    """A pump or a valve, in SI."""

    line: Line
    kind: str  # "HEAD" or "POWER" for a pump; a valve's type while it acts, and else "TCV"
    closed: bool = False
    diameter: float = np.nan
    minor_loss: float = np.nan
    setting: float = np.nan  # a pressure or a flow; for a pump, the head past which EPANET stops it
    losses: Array | None = None  # a general valve's rows of flow and head
    pump: dict[str, Any] | None = None  # a catalogue entry

    @property
    def name(self) -> str:
        return self.line.words[0]


def read_devices(document: Document, statuses: dict[str, Status]) -> list[Device]:
    """The pumps and then the valves, with these statuses."""
    points: dict[str, list[tuple[float, float]]] = {}
    for line in document.lines("CURVES"):
        points.setdefault(line.word(0), []).append((line.value(1), line.value(2)))
    curves = {name: np.array(each) for name, each in points.items()}
    efficiency = 75.0
    for line in document.lines("ENERGY"):
        if line.keyword(0, ["GLOB"]) and line.keyword(1, ["EFFI"]):
            efficiency = line.value(len(line.words) - 1)
    return [
        _pump(document, line, statuses.get(line.words[0]), curves, efficiency)
        for line in document.lines("PUMPS")
    ] + [
        _valve(document, line, statuses.get(line.words[0]), curves)
        for line in document.lines("VALVES")
    ]


def _curve(line: Line, index: int, curves: dict[str, Array]) -> Array:
    if line.word(index) not in curves:
        raise line.fault(tr("the curve '{0}' is not in [CURVES].", line.words[index]))
    points = curves[line.words[index]]
    if (np.diff(points[:, 0]) <= 0).any():
        raise line.fault(
            tr("the points of curve '{0}' must be in rising order.", line.words[index])
        )
    return points


def _valve(
    document: Document, line: Line, status: Status | None, curves: dict[str, Array]
) -> Device:
    if (kind := line.keyword(4, _VALVES)) is None:
        raise line.fault(tr("item 5 must be one of: {0}.", ", ".join(_VALVES)))
    valve = Device(
        line, "TCV", status == "CLOSED", line.value(3) * document.diameter, line.value(6, 0.0)
    )
    if valve.diameter <= 0 or valve.minor_loss < 0:
        raise line.fault(tr("the diameter must be above zero, and the minor loss not below it."))
    if valve.closed or (status == "OPEN" and kind != "GPV"):
        return valve
    if kind == "GPV":
        losses = _curve(line, 5, curves) * (document.flow, document.length)
        if len(losses) < 2 or (np.diff(losses[:, 1]) < 0).any():
            raise line.fault(tr("a GPV needs two or more points, whose loss rises with the flow."))
        return replace(valve, kind=kind, minor_loss=0.0, losses=losses)
    setting = status if isinstance(status, float) else line.value(5, 0.0)
    if kind == "TCV":
        return _throttled(valve, max(setting, 0.0))
    if kind == "PCV":
        share = _share_of_flow(line, setting, curves)
        return _throttled(valve, valve.minor_loss / share**2 if share > 0 else np.inf)
    if kind == "PBV" and setting <= 0:
        return valve
    if kind == "FCV" and setting < 0:
        raise line.fault(tr("a setting must be zero or more."))
    unit = document.flow if kind == "FCV" else document.pressure
    return replace(valve, kind=kind, setting=setting * unit)


def _throttled(valve: Device, minor_loss: float) -> Device:
    if minor_loss > LARGEST_LOSS:
        return replace(valve, closed=True)
    return replace(valve, minor_loss=minor_loss)


def _share_of_flow(line: Line, opening: float, curves: dict[str, Array]) -> float:
    """What a positional valve passes at an opening [%], of what it does when fully open."""
    if len(line.words) < 8 or not 0 < opening < 100:
        return min(opening / 100, 1.0)
    openings, shares = _curve(line, 7, curves).T
    if opening > openings[-1]:
        raise line.fault(tr("the valve is open past the end of its curve. Extend that to 100 %."))
    return min(float(np.interp(opening, np.r_[0, openings], np.r_[0, shares])) / 100, 1.0)


def _pump(
    document: Document,
    line: Line,
    status: Status | None,
    curves: dict[str, Array],
    efficiency: float,
) -> Device:
    given = pump_words(line)
    if status is None:
        speed = line.value(given["SPEE"]) if "SPEE" in given else 1.0
    else:
        speed = status if isinstance(status, float) else float(status == "OPEN")
    if speed < 0:
        raise line.fault(tr("the pump's speed must be zero or more."))
    if "HEAD" in given:
        points = _curve(line, given["HEAD"], curves) * (document.flow, document.length)
    elif "POWER" in given and line.value(given["POWER"]) > 0:
        heads = np.geomspace(1000, 0.5, 600)
        points = np.c_[line.value(given["POWER"]) * document.power / (_WEIGHT * heads), heads]
    else:
        raise line.fault(tr("a pump needs HEAD and a curve, or POWER and a value."))
    running = speed or 1.0
    points = points * (running / CUBIC_METRE_PER_HOUR, running * running)
    entry = {"name": f"Pump {line.word(0)}", **_pump_curve(line, points), "efficiency": efficiency}
    top = float(points[0, 1]) if "polyline" in entry and points[0, 0] > 0 else np.nan
    return Device(line, "HEAD" if "HEAD" in given else "POWER", speed == 0, setting=top, pump=entry)


def _pump_curve(line: Line, points: Array) -> dict[str, Any]:
    """One point, or three from zero flow, stand for a power law; any others for straight lines."""
    if len(points) == 1:
        points = points * np.array([[0, 4 / 3], [1, 1], [2, 0]])
    flows, heads = points.T
    if (np.diff(flows) <= 0).any() or (np.diff(heads) >= 0).any():
        raise line.fault(tr("the pump's head must fall as its flow grows."))
    if len(points) != 3 or flows[0] != 0:
        if heads[0] > 0 > heads[-1]:  # a catalogue's curve ends at zero head
            points = np.r_[points[heads > 0], [[np.interp(0, -heads, flows), 0]]]
        return {"polyline": [[float(f"{value:.8g}") for value in point] for point in points]}
    fall = heads[0] - heads[1:]
    exponent = float(np.log(fall[1] / fall[0]) / np.log(flows[2] / flows[1]))
    if exponent > 20:
        raise line.fault(tr("the pump's curve bends too sharply for a power law. Add a point."))
    return {
        "shutoff_m": float(heads[0]),
        "factor": float(fall[0] / flows[1] ** exponent),
        "exponent": exponent,
    }


def with_devices(nodes: Nodes, pipes: Pipes, devices: list[Device]) -> tuple[Nodes, Pipes]:
    """Put the devices on their stubs, which are the last pipes."""
    if not devices:
        return nodes, pipes
    rows = np.arange(len(pipes) - len(devices), len(pipes))
    outlet_level = nodes.elevation[pipes.end[rows]]
    setting = np.array([each.setting if each.kind == "PRV" else np.nan for each in devices])
    widest = np.fmax.reduce(pipes.diameter, initial=0.1)
    pipes = pipes.updated(
        rows,
        state=[State.CLOSED if each.closed else State.OPEN for each in devices],
        diameter=[widest if each.pump else each.diameter for each in devices],
        minor_loss=[each.minor_loss or np.nan for each in devices],
        booster=[each.pump["name"] if each.pump else "" for each in devices],
        regulator=setting + outlet_level - nodes.elevation[pipes.start[rows]],
    )
    # EPANET's valve loses head first, and states its setting at its outlet's level. Where that
    # matters it becomes two stubs, with the regulator on the second.
    split = ~np.isnan(setting) & ((pipes.minor_loss[rows] > 0) | (pipes.regulator[rows] <= 0))
    first, count = rows[split], int(split.sum())
    if not count:
        return nodes, pipes
    between = len(nodes) + np.arange(count)
    middle = Nodes.create(
        count,
        xy=pipes.paths.at(first, np.full(count, 0.5), 2)[:, :2],
        elevation=(outlet_level + np.minimum(setting, 0))[split],
        surveyed=True,
    )
    nodes = nodes.joined(middle)
    order: Array = np.r_[np.arange(len(pipes)), first]
    second = np.arange(len(pipes), len(order))
    begin, finish = np.zeros(len(order)), np.ones(len(order))
    finish[first] = begin[second] = 0.5
    pipes = pipes.take(order).replace(paths=pipes.paths.pieces(order, begin, finish, 2))
    pipes = pipes.updated(first, end=between, regulator=np.nan)
    pipes = pipes.updated(
        second, start=between, minor_loss=np.nan, regulator=np.maximum(setting[split], 1e-6)
    )
    return nodes, pipes.replace(
        paths=pipes.paths.sloping(nodes.elevation[pipes.start], nodes.elevation[pipes.end])
    )


def is_one_link(network: Network, local: Array) -> Array:
    """Marks the stubs that can be written as a pump or a valve alone. local: velocity heads.

    Beside a pipe of next to no length, EPANET's equations are ill-conditioned.
    """
    nodes, pipes = network.nodes, network.pipes
    boosts, regulates = pipes.booster != "", pipes.regulator > 0
    is_stub = (pipes.length < 2 * STUB_LENGTH) & (pipes.state != State.CHECK)
    is_stub &= boosts.astype(int) + regulates + (local > 0) <= 1
    # EPANET lets no reducing valve touch a tank, or another's outlet.
    ends = np.bincount(np.r_[pipes.start[regulates], pipes.end[regulates]], minlength=len(nodes))
    crowded = (ends > 1) | (nodes.regulator > 0) | (nodes.nozzle_level != nodes.elevation)
    return is_stub & ~(
        regulates & (nodes.is_source[pipes.start] | (nodes.is_source | crowded)[pipes.end])
    )
