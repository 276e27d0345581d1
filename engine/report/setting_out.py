"""Where each line of pipe runs, and which sizes follow one another along it."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from shapely.geometry import LineString, MultiPoint, MultiPolygon

from ..arrays import Array
from ..assessment.fittings import Sizes, pipe_sizes
from ..geometry import coordinates, cross
from ..language import tr
from ..network import Network
from .baseline import position
from .lines import Line
from .quantities import Units
from .summary import Findings
from .topic import Topic, text_columns
from .valves import valve_of

MOST_LINES = 400  # of a kind, or some four sheets; the stake-out list has every point
_STRAY = 0.25  # [m] from a straight trench, which a bucket's width takes up
_MOST_BENDS = 12  # in a route that is still worth reading
_EVEN = 0.1  # [m] within which spacings count as one


def setting_out_topics(
    findings: Findings, units: Units, shown_xy: Callable[[Array], Array]
) -> list[Topic]:
    """The mains and manifolds, the laterals and the driplines."""
    network, lines = findings.solution.network, findings.lines
    sizes = pipe_sizes(network)

    def row(line: Line) -> list[str]:
        route = _route(findings, line.paths.vertices[:, :2], units)
        return [line.name, valve_of(network, line.pipes[0]), route, _sizes(line, sizes, units)]

    headings = [tr("Line"), tr("Valve"), units.heading(tr("Route"), "length")]
    if findings.baseline is None:
        headings[-1] = tr("Route")
    headings.append(units.heading(tr("Pipes from its start"), "length"))
    feeders = [*lines.mains[:MOST_LINES], *lines.manifolds[:MOST_LINES]]
    laterals = [
        [*row(line), _emitters(network, line, units)] for line in lines.laterals[:MOST_LINES]
    ]
    return [
        Topic(
            tr("Setting out: mains and manifolds"),
            text_columns(headings, list(map(row, feeders))),
            [*_how_to_read(findings, units, shown_xy), _left_out(lines.mains, lines.manifolds)],
        ),
        Topic(
            tr("Setting out: laterals"),
            text_columns([*headings, units.heading(tr("Emitters"), "length")], laterals),
            [_left_out(lines.laterals)],
        ),
        _driplines(findings, units),
    ]


def _how_to_read(findings: Findings, units: Units, shown_xy: Callable[[Array], Array]) -> list[str]:
    notes = []
    if baseline := findings.baseline:
        corners = shown_xy(np.array([baseline.start, baseline.end]))
        is_in_degrees = np.abs(corners[1] - corners[0]).max() < baseline.length / 1000
        pattern = "x {:.7f}, y {:.7f}" if is_in_degrees else "x {:.2f}, y {:.2f}"
        notes.append(
            tr(
                "Peg the field's corners A ({0}) and B ({1}), {2} apart. A position such as "
                "30.0/12.5 lies 30.0 from A towards B, and 12.5 square to the left; both are "
                "horizontal, and negative behind A or to the right.",
                *(pattern.format(*corner) for corner in corners),
                units.text(baseline.length, "length"),
            )
        )
    elif not findings.is_schematic:
        notes.append(tr("A position is the plan's x/y, in metres."))
    if findings.lines.mains:
        notes.append(
            tr(
                "A place such as M1+40 lies {0} along main M1. Pipe lengths follow the ground.",
                f"40 {units.symbol('length')}",
            )
        )
    return notes


def _left_out(*kinds: Sequence[Line]) -> str:
    count = sum(max(len(lines) - MOST_LINES, 0) for lines in kinds)
    return tr("{0:,} more lines are in the stake-out list only.", count) if count else ""


def _route(findings: Findings, xy: Array, units: Units) -> str:
    if findings.is_schematic:
        return ""
    bends = coordinates(LineString(xy).simplify(_STRAY))
    places = [position(each, findings.baseline, units) for each in bends]
    if len(places) > _MOST_BENDS + 2:
        places[1:-1] = [tr("{0} bends, in the stake-out list", len(places) - 2)]
    return " → ".join(places)


def _sizes(line: Line, sizes: Sizes, units: Units) -> str:
    return "; ".join(
        f"{sizes.names[size]}: {units.number(end - begin, 'length')}"
        for size, begin, end in line.stretches(sizes.of_pipe)
    )


def _emitters(network: Network, line: Line, units: Units) -> str:
    """By their horizontal distances, as the route is. One at a fork belongs to the earlier line."""
    flat = np.cumsum(line.paths.lengths(2))
    if not np.isnan(network.pipes.stated_length[line.pipes]).all():
        flat = line.stations[1:]
    stations = flat[network.nodes.is_emitter[line.nodes[1:]]]
    if not stations.size:
        return ""
    first = units.number(stations[0], "length")
    if stations.size == 1:
        return tr("1: at {0}", first)
    gaps = np.diff(stations)
    if np.ptp(gaps) <= _EVEN:
        return tr(
            "{0}: first at {1}, then every {2}",
            len(stations),
            first,
            units.number(gaps.mean(), "level"),
        )
    places = "; ".join(units.number(each, "length") for each in stations)
    return tr("{0}: at {1}", len(stations), places)


def _driplines(findings: Findings, units: Units) -> Topic:
    """A row for those of a valve that leave their manifold on one side."""
    network = findings.solution.network
    pipes, xy = network.pipes, network.nodes.xy
    rows = np.flatnonzero(pipes.is_dripline)
    if not rows.size:
        return Topic("")
    spans = xy[pipes.end[rows]] - xy[pipes.start[rows]]
    ahead = spans[np.argmax(np.hypot(*spans.T))]
    keys = np.c_[pipes.valve[rows], pipes.zone[rows], spans @ ahead < 0]
    groups, group = np.unique(keys, axis=0, return_inverse=True)
    table = []
    for number in range(min(len(groups), MOST_LINES)):
        own = rows[group.ravel() == number]
        own = own[np.argsort(cross(ahead, xy[pipes.start[own]] - xy[0]))]
        lengths = (units.number(each, "length") for each in np.sort(pipes.length[own])[[0, -1]])
        routes = [_route(findings, pipes.paths[row][:, :2], units) for row in own[[0, -1]]]
        table.append(
            [
                valve_of(network, own[0]),
                str(len(own)),
                " – ".join(dict.fromkeys(lengths)),
                routes[0],
                routes[1] if len(own) > 1 else "",
            ]
        )
    titles = (tr("Length"), tr("First line"), tr("Last line"))
    headings = [tr("Valve"), tr("Lines"), *(units.heading(each, "length") for each in titles)]
    note = tr("The other lines lie between the first and the last; the stake-out list has each.")
    if findings.baseline:
        fence = MultiPolygon(findings.parcels).boundary
        clear = fence.distance(MultiPoint(xy[pipes.end[rows]].tolist()))
        note += tr(" No line ends nearer to the boundary than {0}.", units.text(clear, "length"))
    return Topic(tr("Setting out: driplines"), text_columns(headings, table), [note])
