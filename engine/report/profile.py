"""The long profile of the main: ground, grade line, static line and what the pipes may hold."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.optimize import lsq_linear

from ..arrays import Array
from ..assessment.devices.mainline import highest_heads
from ..assessment.fittings import pipe_sizes
from ..hydraulics import Run
from ..language import tr
from ..network import NO_ZONE, Kind, Network
from ..network.valves import find_valves
from .headworks import in_the_headworks
from .lines import Line, station_name
from .maps import VALVE_COLOUR, plain
from .quantities import Units
from .sizes import size_looks
from .summary import Findings
from .topic import INK, TEXT_SIZE, WATER, Picture, Topic, canvas, frame
from .valves import valve_name

_MOST_BRANCHES = 9  # three rows of a sheet; the schedule of pipes has them all
_LEAST_BRANCH = 20.0  # [m]: a shorter one shows nothing that its fork does not
_ON_A_PROFILE = {  # kinds of device, with a marker and a colour
    "air-valve": ("^", "#00a0c6"),
    "drain": ("v", "#8a5a2b"),
    "relief-valve": ("*", "#d62728"),
    "isolation-valve": ("X", INK),
    "regulator": ("D", "#b58900"),
    "flush-valve": ("o", "#2e8b57"),
}
_GROUND, _RATING = "#8a6d3b", "#b3261e"
# On the paper [mm].
_HEIGHTS = (108.0, 84.0)  # of the main's profile, and of a branch's
_LEFT, _RIGHT, _TOP = 17.0, 5.0, 15.0
_NAMES, _BAND, _SCALE = 23.0, 5.0, 9.0  # the strips under the plot, from the bottom up
_NAME_PITCH = 2.9
_LETTER = 1.4  # wide


@dataclass(frozen=True)
class Mark:
    """Something that stands on a line."""

    chainage: float
    name: str
    marker: str = ""
    colour: str = INK


def profile_topic(findings: Findings, units: Units) -> Topic:
    """The main, then its longest branches."""
    mains = findings.lines.mains
    if not mains or not mains[0].length > 0:
        return Topic("")
    branches = [index for index, line in enumerate(mains) if index and line.length >= _LEAST_BRANCH]
    longest = sorted(branches, key=lambda index: -mains[index].length)[:_MOST_BRANCHES]
    title = tr("Long profile of the main")
    pictures = [
        Picture(title, partial(draw_profile, findings, units, index), 1 if index else 3)
        for index in (0, *sorted(longest))
    ]
    notes = []
    if len(branches) > len(longest):
        notes.append(tr("The {0} longest of {1} branches are drawn.", len(longest), len(branches)))
    return Topic(title, notes=notes, pictures=pictures)


def grade_line(network: Network, line: Line, run: Run) -> Array:
    """[m] at each vertex of a line. A device's loss is a step at the start of its pipe."""
    inlet, loss, flow = np.full((3, len(network.pipes)), np.nan)
    inlet[run.pipes] = run.inlet_head
    loss[run.pipes] = run.loss
    flow[run.pipes] = run.flow
    step = np.nan_to_num(network.pipes.device_loss) * flow * np.abs(flow)
    owner, share = line.paths.owners(), line.paths.shares()
    share = np.where(line.is_reversed[owner], 1 - share, share)
    rows = line.pipes[owner]
    return (inlet - step)[rows] - (loss - step)[rows] * share


def find_marks(findings: Findings, index: int) -> list[Mark]:
    """The valves, devices and forks of one of the mains, in order."""
    network, lines = findings.solution.network, findings.lines
    valves = find_valves(network)
    things = [
        (network.nodes.xy[node], valve_name(number), "p", VALVE_COLOUR)
        for node, number in zip(valves.nodes.tolist(), valves.numbers.tolist())
    ]
    things += [
        (device.xy, device.id, *_ON_A_PROFILE[device.kind])
        for device in findings.devices
        if device.kind in _ON_A_PROFILE
        and device.zone == NO_ZONE
        and not in_the_headworks(network, device)
    ]
    things += [
        (xy, tr("Headworks"), "s", WATER)
        for xy in network.nodes.xy[np.unique(network.pipes.start[network.pipes.headworks])]
    ]
    things += [(line.at(0)[:2], line.name, "", INK) for line in lines.mains[index + 1 :]]
    found = ((lines.locate(xy), rest) for xy, *rest in things)
    marks = [Mark(place[1], *rest) for place, rest in found if place and place[0] == index]
    return sorted(marks, key=lambda mark: mark.chainage)


def draw_profile(findings: Findings, units: Units, index: int, width: float) -> Figure:
    """Of one of the mains, `width` [mm] wide."""
    line = findings.lines.mains[index]
    height = _HEIGHTS[index > 0]
    figure = canvas(width, height)
    axes = frame(figure, _LEFT, _NAMES + _BAND + _SCALE, _RIGHT, _TOP)
    length = units.convert(line.length, "length")
    axes.set_xlim(-0.01 * length, 1.01 * length)
    _draw_levels(axes, findings, line, units)
    marks = find_marks(findings, index)
    for mark in marks:
        place = units.convert(np.array([mark.chainage, line.at(mark.chainage)[2]]), "length")
        axes.plot(*place, marker=mark.marker, color=mark.colour, ms=5, mec="white", mew=0.4)
    axes.set_ylabel(units.heading(tr("Level"), "length"), size=TEXT_SIZE)
    axes.set_xlabel(units.heading(tr("Along the pipe"), "length"), size=TEXT_SIZE, labelpad=1)
    axes.grid(color="#e3e8ec", linewidth=0.5)
    axes.legend(
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncol=2 if index else 4,
        frameon=False,
        fontsize=TEXT_SIZE - 1,
        borderpad=0,
        borderaxespad=0.3,
        labelspacing=0.15,
    )
    title = _title(findings, index, units)
    figure.text(0, 1 - 0.5 / height, title, size=TEXT_SIZE + 2, weight="bold", va="top")
    strip = frame(figure, _LEFT, 0, _RIGHT, height - _NAMES - _BAND)
    strip.set(xlim=(-0.01 * line.length, 1.01 * line.length), ylim=(-_NAMES, _BAND))
    strip.set_axis_off()
    scale = (width - _LEFT - _RIGHT) / np.ptp(strip.get_xlim())
    _draw_sizes(strip, findings.solution.network, line, scale)
    _name_marks(strip, marks, line, scale, units)
    return figure


def _title(findings: Findings, index: int, units: Units) -> str:
    lines = findings.lines
    line = lines.mains[index]
    length = units.text(line.length, "length")
    fork = lines.locate(line.at(0)[:2])
    if fork and fork[0] < index:
        start = station_name(lines.mains[fork[0]], fork[1], units)
        return tr("Branch {0}: {1} from {2}", line.name, length, start)
    return tr("Main {0}: {1} from the source", line.name, length)


def _shown_run(findings: Findings, line: Line, grades: list[Array]) -> int:
    """The governing zone, if its water passes the line; else that which leaves the end lowest."""
    runs = findings.solution.runs
    governing = findings.budgets[0].zone if findings.budgets else None
    for position, run in enumerate(runs):
        if run.zone == governing and np.abs(run.flow[run.pipes == line.pipes[0]]).sum() > 1e-9:
            return position
    return int(np.argmin([np.nan_to_num(grade[-1], nan=np.inf) for grade in grades]))


def _draw_levels(axes: Axes, findings: Findings, line: Line, units: Units) -> None:
    network, runs = findings.solution.network, findings.solution.runs
    ground = line.paths.vertices[:, 2]
    along = units.convert(line.chainage, "length")

    def draw(levels: Array, label: str, x: Array = along, **look: Any) -> None:
        if np.isfinite(levels).any():
            axes.plot(x, units.convert(levels, "length"), label=label, **look)

    draw(ground, tr("Ground"), color=_GROUND, lw=1.2)
    grades = [grade_line(network, line, run) for run in runs]
    shown = _shown_run(findings, line, grades)
    zone = runs[shown].zone
    inlet = runs[shown].heads(len(network.nodes))[line.nodes[0]]
    label = tr("Grade line") if zone == NO_ZONE else tr("Grade line, zone {0}", zone)
    draw(np.r_[inlet, grades[shown]], label, np.r_[0, along], color=WATER, lw=1.5)
    if len(runs) > 1:
        draw(np.fmin.reduce(grades), tr("Lowest grade of any zone"), color=WATER, lw=0.5)
    is_pumped = Kind.PUMP in network.nodes.kind
    label = tr("Static line: pump at shut-off or relief") if is_pumped else tr("Static line")
    rows = line.pipes[line.paths.owners()]
    draw(highest_heads(findings.solution)[rows], label, color=INK, lw=0.8, ls="-.")
    rating = network.pipes.rating[rows]
    rating = np.where(np.isfinite(rating), rating, np.nan)
    draw(ground + rating, tr("Pipe's rating"), color=_RATING, lw=0.9)
    if (share := findings.limits.rating_share) < 100:
        label = tr("Working limit, {0:g} % of it", share)
        label += tr(" (not at shut-off or relief)") * is_pumped
        draw(ground + rating * share / 100, label, color=_RATING, lw=0.7, ls="--")
    valves = find_valves(network)
    own = np.flatnonzero(np.isin(valves.nodes, line.nodes))
    stations = dict(zip(line.nodes.tolist(), units.convert(line.stations, "length")))
    held = network.nodes.elevation[valves.nodes[own]] + network.pipes.regulator[valves.pipes[own]]
    places = np.array([stations[node] for node in valves.nodes[own].tolist()])
    draw(held, tr("Valves' settings"), places, color=VALVE_COLOUR, ls="", marker="_", ms=7)
    low, high = axes.get_ylim()
    axes.fill_between(along, low, units.convert(ground, "length"), color="#efe6d5", lw=0)
    axes.set_ylim(low, high)


def _draw_sizes(strip: Axes, network: Network, line: Line, scale: float) -> None:
    """`scale` is mm of paper for a metre."""
    sizes, looks = pipe_sizes(network), size_looks(network)
    for size, begin, end in line.stretches(sizes.of_pipe):
        strip.fill_between([begin, end], 0, _BAND, fc="white", ec=INK, lw=0.4)
        strip.fill_between([begin, end], 0, 1.1, fc=looks[size].colour, lw=0)
        room = (end - begin) * scale / _LETTER
        name = next(
            (each for each in (sizes.names[size], looks[size].mark) if len(each) < room), ""
        )
        strip.text((begin + end) / 2, 3, plain(name), size=TEXT_SIZE - 1, ha="center", va="center")


def _name_marks(strip: Axes, marks: list[Mark], line: Line, scale: float, units: Units) -> None:
    """Where there are more than find room, so many are passed over that the rest do."""
    pitch = _NAME_PITCH / scale
    shown = marks[:: max(math.ceil(len(marks) * pitch / line.length), 1)]
    wanted = np.array([mark.chainage for mark in shown])
    for mark, x in zip(shown, spread(wanted, pitch, line.length)):
        strip.plot([mark.chainage, mark.chainage, x], [0, -1, -4], color=mark.colour, lw=0.4)
        name = f"{mark.name} +{units.convert(mark.chainage, 'length'):.0f}"
        style: dict[str, Any] = {"size": TEXT_SIZE - 1, "color": mark.colour, "rotation": 90}
        strip.text(x, -4.5, name, ha="center", va="top", **style)


def spread(wanted: Array, pitch: float, end: float) -> Array:
    """Rising places from 0 to the end, at least a pitch apart, and as near the wanted as can be.

    >>> spread(np.array([0.0, 0.0, 5.0, 5.0]), 1.0, 10.0).round(3).tolist()
    [0.0, 1.0, 4.5, 5.5]
    """
    count = len(wanted)
    if not count:
        return wanted
    taken = pitch * np.arange(count)
    # The unknowns are the first place and the gaps that are left over.
    sums = np.tri(count)
    free = sums @ lsq_linear(sums, wanted - taken, (0, np.inf), "bvls").x
    return np.minimum(free, end - taken[-1]) + taken
