"""A schematic of the source and its headworks, in the order of the flow."""

from __future__ import annotations

import re
import textwrap
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Polygon, Rectangle

from ..assessment.devices import Device
from ..hydraulics import Run
from ..hydraulics.suction import pumping_depth, stands_on_the_ground
from ..language import tr
from ..network import NO_ZONE, Kind, Network
from ..units import MILLIMETRE
from .maps import plain
from .quantities import Units
from .summary import Findings
from .topic import INK, TEXT_SIZE, WATER, Picture, Topic, canvas, paper

_STAGES = ("check-valve", "injector", "filter", "meter")
# Nothing that shuts may stand between a pump and its relief valve. Any other source is shut first.
_AFTER_A_PUMP = ("relief-valve", *_STAGES, "isolation-valve", "air-valve", "drain", "controller")
_OTHERWISE = ("isolation-valve", "relief-valve", *_STAGES, "air-valve", "drain", "controller")
_SAME_PLACE = 0.01  # [m]
_AT_THE_SOURCE = 3.0  # [m] of main, beyond which the pipe from the source is drawn broken
_MOST_DRAWN = 3  # sets of headworks
# On the paper [mm].
_HEIGHT = 84.0
_PIPE, _GROUND = 54.0, 46.0  # their heights
_UNDERGROUND = 17.0  # of the height, that only a well needs
_SOURCE, _OUTLET = 66.0, 24.0  # the widths that they take
_GAUGE = 0.45  # of the width that a device takes
_LETTER = 1.3  # wide
_PEN: dict[str, Any] = {"ec": INK, "fc": "white", "lw": 0.9, "zorder": 3}
_BEFORE_A_UNIT = re.compile(r"(\.\d+) ")  # where no line may break
_PALE_WATER = "#cfe4f7"


@dataclass(frozen=True)
class Stop:
    """One symbol on the line: a device's kind, or "gauge"."""

    kind: str
    tag: str
    words: list[str]


def in_the_headworks(network: Network, device: Device) -> bool:
    places = network.nodes.xy[network.pipes.start[network.pipes.headworks]]
    is_there = (np.hypot(*(places - device.xy).T) <= _SAME_PLACE).any()
    return bool(is_there and device.kind in _OTHERWISE and device.zone == NO_ZONE)


def headworks_topic(findings: Findings, units: Units) -> Topic:
    """A picture for each set; none with ideal devices."""
    rows = np.flatnonzero(findings.solution.network.pipes.headworks).tolist()
    title = tr("Headworks")
    pictures = [
        Picture(title, partial(draw_headworks, findings, units, row), 2)
        for row in rows[:_MOST_DRAWN]
    ]
    return Topic(title, pictures=pictures)


def _busiest(findings: Findings, row: int) -> Run:
    return max(findings.solution.runs, key=lambda run: np.abs(run.flow[run.pipes == row]).sum())


def _source_of(network: Network, row: int) -> int:
    sources = np.flatnonzero(network.nodes.is_source)
    apart = network.nodes.xy[sources] - network.nodes.xy[network.pipes.start[row]]
    return int(sources[np.argmin(np.hypot(*apart.T))])


def list_stops(findings: Findings, row: int, units: Units) -> list[Stop]:
    """Of the headworks on a pipe. Gauges read as in the busiest zone, with the filter dirty."""
    network = findings.solution.network
    pipes, place = network.pipes, network.nodes.xy[network.pipes.start[row]]
    is_pumped = network.nodes.kind[_source_of(network, row)] == Kind.PUMP
    order = _AFTER_A_PUMP if is_pumped or findings.wants_a_pump else _OTHERWISE
    devices = [
        each
        for each in findings.devices
        if each.kind in order
        and np.hypot(*(each.xy - place)) <= _SAME_PLACE
        and in_the_headworks(network, each)
        and (each.pipe == row or each.kind not in _STAGES)
    ]
    run = _busiest(findings, row)
    own = run.pipes == row
    pressure = run.inlet_head[own].sum() - network.nodes.elevation[pipes.start[row]]
    if network.outfit and network.outfit.column:
        pressure -= network.outfit.column.resistance * run.flow[own].sum() ** 2

    def gauge() -> Stop:
        return Stop("gauge", "", [units.text(pressure, "gauge") if own.any() else ""])

    stops: list[Stop] = []
    for device in sorted(devices, key=lambda each: order.index(each.kind)):
        if device.kind == "filter" and not (stops and stops[-1].kind == "gauge"):
            stops.append(gauge())
        words = [f"{device.count} × " * (device.count > 1) + device.product]
        if device.count > 1:
            words.append(tr("side by side"))
        if np.isfinite(device.setting):
            words.append(tr("Set to {0}", units.on_gauge(device.setting)))
        if device.kind in _STAGES and device.loss > 0:
            words.append(tr("Loses {0}", units.text(device.loss, "setting")))
            pressure -= device.loss
        stops.append(Stop(device.kind, device.id, words))
        if device.kind == "filter":
            stops.append(gauge())
    return stops


def draw_headworks(findings: Findings, units: Units, row: int, width: float) -> Figure:
    """`width` is in mm."""
    network = findings.solution.network
    source = _source_of(network, row)
    bottom = 0.0 if network.nodes.kind[source] == Kind.PUMP else _UNDERGROUND
    figure = canvas(width, _HEIGHT - bottom)
    axes = paper(figure)
    axes.set_ylim(bottom, _HEIGHT)
    axes.text(
        0, _HEIGHT - 1, tr("Headworks, not to scale"), size=TEXT_SIZE + 2, weight="bold", va="top"
    )
    run = _busiest(findings, row)
    flow = units.text(float(np.abs(run.flow[run.pipes == row]).sum()), "flow")
    remark = tr("Gauges and losses are those at {0}, with the filter dirty.", flow)
    if place := findings.lines.place(network.nodes.xy[network.pipes.start[row]], units):
        remark = tr("They stand at {0}. {1}", place, remark)
    _write(axes, 0, _HEIGHT - 6, [remark], width)
    start = _draw_source(axes, findings, source, run, units)
    axes.plot([start, width - 4], [_PIPE] * 2, color=INK, lw=1.8, solid_capstyle="butt")
    found = findings.lines.locate(network.nodes.xy[network.pipes.start[row]])
    if found and found[1] > _AT_THE_SOURCE:
        axes.plot([_SOURCE - 28, _SOURCE - 12], [_PIPE] * 2, color="white", lw=2.4, ls=(0, (1, 1)))
        words = [tr("{0} of main", units.text(found[1], "length"))]
        _write(axes, _SOURCE - 20, _PIPE + 6, words, _SOURCE / 2, "center")
    axes.plot(width - 3, _PIPE, ">", color=INK, ms=7)
    pipe = network.pipes.product[row] or units.text(network.pipes.diameter[row], "diameter")
    _write(axes, width - _OUTLET + 3, _PIPE + 10, [tr("To the field"), pipe], _OUTLET - 3)
    stops = list_stops(findings, row, units)
    shares = np.array([_GAUGE if stop.kind == "gauge" else 1.0 for stop in stops])
    slots = shares * (width - _SOURCE - _OUTLET) / shares.sum()
    for stop, x, slot in zip(stops, _SOURCE + np.cumsum(slots) - slots / 2, slots):
        _draw_symbol(axes, stop.kind, x)
        if stop.kind == "gauge":
            _write(axes, x, _PIPE + 13, stop.words, 2 * slot, "center")
            continue
        axes.text(x, _PIPE - 13, stop.tag, size=TEXT_SIZE + 1, weight="bold", ha="center")
        _write(axes, x, _PIPE - 14.5, stop.words, slot - 1, "center")
    return figure


def _write(
    axes: Axes, x: float, top: float, words: list[str], room: float, side: str = "left"
) -> None:
    letters = max(int(room / _LETTER), 8)
    words = [_BEFORE_A_UNIT.sub("\\1\u00a0", each) for each in words]
    text = "\n".join(line for each in words for line in textwrap.wrap(each, letters))
    axes.text(x, top, plain(text), size=TEXT_SIZE - 0.5, ha=side, va="top", linespacing=1.3)


def _draw_symbol(axes: Axes, kind: str, x: float) -> None:
    def shape(*corners: tuple[float, float], **look: Any) -> None:
        axes.add_patch(Polygon(np.add(corners, (x, _PIPE)), **{**_PEN, **look}))

    def stroke(*corners: tuple[float, float], **look: Any) -> None:
        axes.plot(*np.add(corners, (x, _PIPE)).T, color=INK, lw=0.9, zorder=3, **look)

    def dial(height: float, radius: float, letters: str) -> None:
        axes.add_patch(Circle((x, _PIPE + height), radius, **_PEN))
        axes.text(
            x, _PIPE + height, letters, size=TEXT_SIZE - 1, ha="center", va="center", zorder=4
        )

    if kind in ("gauge", "injector", "air-valve", "relief-valve"):
        stroke((0, 0), (0, 5))
    if kind == "gauge":
        dial(7, 2.2, "")
        stroke((0, 7), (1.2, 8.2))
    elif kind == "check-valve":
        shape((-3, -2.8), (3, 0), (-3, 2.8))
        stroke((3, -2.8), (3, 2.8))
    elif kind == "filter":
        shape((-5, 0), (0, 5), (5, 0), (0, -5))
        stroke((0, -5), (0, 5), ls="--")
    elif kind == "meter":
        dial(0, 3.6, "Σ")
    elif kind == "injector":
        shape((-3.5, 10), (3.5, 10), (3.5, 17), (-3.5, 17), fc=_PALE_WATER)
        stroke((0, 5), (0, 10))
        dial(6, 2.2, "↓")
    elif kind == "air-valve":
        shape((-2.8, 5), (2.8, 5), (0, 10.5))
    elif kind == "relief-valve":
        shape((-2, 4), (2, 4), (0, 8), (4, 6), (4, 10), (0, 8))
        stroke((0, 8), (0, 10), (-1.3, 10.7), (1.3, 11.7), (-1.3, 12.7), (0, 13.4))
        stroke((4, 8), (7, 8), (7, 4))
    elif kind == "drain":
        stroke((0, 0), (0, -3))
        shape((-2, -3), (2, -3), (-2, -8), (2, -8))
    elif kind == "controller":
        shape((-4.5, -9), (4.5, -9), (4.5, -3), (-4.5, -3))
        dial(-6, 1.8, "")
    else:
        shape((-3.5, -2.5), (3.5, 2.5), (3.5, -2.5), (-3.5, 2.5))
        stroke((0, 0), (0, 4.5), (-2, 4.5), (2, 4.5))


def _draw_pump(axes: Axes, x: float, y: float) -> None:
    axes.add_patch(Circle((x, y), 3.6, **_PEN))
    axes.add_patch(Polygon(np.add(((-2, -2.6), (3.4, 0), (-2, 2.6)), (x, y)), fc=WATER, zorder=4))


def _draw_source(axes: Axes, findings: Findings, node: int, run: Run, units: Units) -> float:
    """Returns where its pipe sets out."""
    nodes = findings.solution.network.nodes
    duty = next((each for each in run.duties if each.is_source and each.node == node), None)
    flow = duty.flow if duty else 0.0
    gives = units.text(flow, "flow"), units.on_gauge(duty.pressure if duty else 0.0)
    axes.plot([0, _SOURCE - 4], [_GROUND] * 2, color="#8a6d3b", lw=1)
    if nodes.kind[node] == Kind.PUMP:
        return _draw_well(axes, findings.solution.network, node, flow, units)
    if findings.wants_a_pump:
        _draw_pump(axes, 10, _PIPE)
        words = [tr("Pump, to be chosen"), tr("It must give {0} at {1} here.", *gives)]
    elif nodes.kind[node] == Kind.TANK:
        axes.add_patch(Rectangle((2, _PIPE - 3), 16, 11, fc=_PALE_WATER, lw=0, zorder=2.5))
        axes.plot([2, 2, 18, 18], np.add([12, -3, -3, 12], _PIPE), color=INK, lw=1, zorder=3)
        level = units.text(nodes.elevation[node] + nodes.head[node], "length")
        words = [
            tr("Tank"),
            tr("It gives {0} at {1}.", *gives),
            tr("Its water stands at a level of {0}.", level),
        ]
    else:
        axes.plot([10, 10], [_GROUND, _PIPE + 3], color=WATER, lw=5, zorder=3)
        words = [
            f"{tr('Hydrant')} {nodes.model[node]}",
            tr("It must give {0} at {1} here.", *gives),
        ]
    _write(axes, 0, _GROUND - 3, words, _SOURCE - 8)
    return 18.0 if nodes.kind[node] == Kind.TANK and not findings.wants_a_pump else 10.0


def _draw_well(axes: Axes, network: Network, node: int, flow: float, units: Units) -> float:
    nodes = network.nodes
    pump = network.catalog.pumps[nodes.model[node]]
    column = network.outfit.column if network.outfit else None
    depth = pumping_depth(network, node, flow)
    head = units.text(float(pump.head(flow)), "length")
    words = [pump.name, tr("{0} at a total head of {1}", units.text(flow, "flow"), head)]
    if np.isfinite(pump.motor):
        words.append(tr("Motor {0}", units.text(pump.motor, "power")))
    x, rest, drawn, bottom = 7.0, _GROUND - 12, _GROUND - 19, 3.0
    is_under = not stands_on_the_ground(network, node, flow)
    if depth > 0:
        drawn = drawn if nodes.drawdown[node] > 0 else rest
        axes.add_patch(Rectangle((x - 5, bottom), 10, drawn - bottom, fc=_PALE_WATER, lw=0))
        casing = [_GROUND + 2, bottom, bottom, _GROUND + 2]
        axes.plot(np.add([-5, -5, 5, 5], x), casing, color=INK, lw=0.8)
        axes.plot([x, x], [bottom + 6, _PIPE], color=INK, lw=1.8)
        levels = {rest: tr("Water at rest: {0} down", units.text(-nodes.head[node], "length"))}
        levels.setdefault(drawn, tr("While pumping: {0} down", units.text(depth, "length")))
        for y, text in levels.items():
            axes.plot([x - 5, x + 7], [y, y], color=WATER, lw=0.7, ls="--")
            _write(axes, x + 8, y + 1.2, [text], _SOURCE - x - 8)
    if column:
        size = f"DN{column.size / MILLIMETRE:.0f}", units.text(column.length, "length")
        name = (
            tr("Column {0}, {1} long", *size)
            if is_under
            else tr("Suction pipe {0}, {1} long, with a foot valve", *size)
        )
        _write(axes, x + 8, _GROUND - 2, [name], _SOURCE - x - 10)
    if is_under and depth > 0:
        _draw_pump(axes, x, bottom + 7)
        _write(axes, x + 8, bottom + 16, words, _SOURCE - x - 8)
    else:
        _draw_pump(axes, x + 10, _PIPE)
        _write(axes, 0, _PIPE + 18, words, _SOURCE)
    return x
