"""An .inp file as a network, at time zero."""

from __future__ import annotations

from array import array
from pathlib import Path

import numpy as np
from scipy.optimize import brentq

from ...arrays import Array, members
from ...catalog import load_catalog
from ...errors import IrrigationError, some
from ...hydraulics.friction import water_viscosity
from ...language import tr
from ...network import Kind, Network, Nodes, Paths, Pipes, State
from ...network.assembly import named, require_connected
from ...network.equip import equip
from ...tree import components, grow_tree
from .devices import Device, read_pumps, read_valves, starting_statuses
from .document import EPANET_VISCOSITY, Document, Line

STUB_LENGTH = 1e-4  # [m] of the pipe that stands for a pump or a valve

_STATES = {"OPEN": State.OPEN, "CLOSED": State.CLOSED, "CV": State.CHECK}
_READ = (
    "JUNCTIONS RESERVOIRS TANKS PIPES PUMPS VALVES DEMANDS EMITTERS STATUS PATTERNS CURVES "
    "CONTROLS OPTIONS TIMES ENERGY COORDINATES VERTICES"
)
_WITHOUT_EFFECT = "TITLE REPORT BACKDROP REACTIONS"


class _Names(dict[str, int]):
    """Rows by name, with errors that name the line."""

    def add(self, line: Line) -> None:
        if line.words[0] in self:
            raise line.fault(tr("the name '{0}' is used twice.", line.words[0]))
        self[line.words[0]] = len(self)

    def row(self, line: Line, index: int) -> int:
        if line.word(index) not in self:
            raise line.fault(tr("'{0}' is not defined anywhere.", line.word(index)))
        return self[line.words[index]]


def read_epanet(path: str | Path) -> Network:
    """The network of an EPANET input file, as it stands at time zero.

    Lengths are the stated ones, whatever the coordinates. `network.notes` names what was left out;
    what would change the pressures and cannot be represented is an error.
    """
    document = Document(path)
    formula = document.choice("HEADLOSS", "H-W", ["H-W", "D-W", "C-M"])
    if formula == "C-M":
        raise IrrigationError(
            tr(
                "'{0}' uses Chezy-Manning (HEADLOSS C-M), which cannot be represented. Convert "
                "it to H-W or D-W.",
                document.name,
            )
        )
    nodes, node_names = _nodes(document)
    levels = {line.word(0): line.value(2) * document.length for line in document.lines("TANKS")}
    statuses = starting_statuses(document, levels)
    devices = read_pumps(document, statuses) + read_valves(document, statuses)
    pipes, link_names = _pipes(document, node_names, statuses, devices, formula == "D-W")
    nodes = _located(document, nodes, node_names, pipes)
    nodes, pipes = _with_devices(
        nodes, pipes.replace(paths=_paths(document, nodes, pipes, link_names)), devices
    )
    catalog = load_catalog().overlaid(
        {"pumps": [each.pump for each in devices if each.pump]}, f"'{document.name}'"
    )
    friction = "darcy-weisbach" if formula == "D-W" else "hazen-williams"
    network = Network(
        nodes, pipes.measured(), catalog, (), friction, _temperature(document, formula == "D-W")
    )
    network = named(network) if len(nodes) > len(node_names) else network
    require_connected(network)
    return equip(network).noted(*document.notes, *_left_out(document))


def _nodes(document: Document) -> tuple[Nodes, _Names]:
    names, elevation, demand, heads = _Names(), array("d"), array("d"), []
    for line in document.lines("JUNCTIONS"):
        names.add(line)
        elevation.append(line.value(1, 0.0))
        demand.append(line.value(2, 0.0) * document.factor(line, 3, is_demand=True))
    junctions = len(names)
    for section in (name for name in document.spans if name in ("RESERVOIRS", "TANKS")):
        for line in document.lines(section):
            names.add(line)
            elevation.append(line.value(1))
            is_tank = section == "TANKS" and len(line.words) > 3
            heads.append(
                line.value(2) if is_tank else line.value(1) * (document.factor(line, 2) - 1)
            )
            if is_tank and not line.value(3) < line.value(2) < line.value(4):
                document.notes.append(
                    tr(
                        "Tank {0} starts empty or full. Here it can both give and take water.",
                        line.word(0),
                    )
                )
    if not heads:
        raise IrrigationError(
            tr(
                "'{0}' has no reservoir and no tank. Check that it is an EPANET input file.",
                document.name,
            )
        )
    demands, coefficient, replaced = (
        np.r_[demand, np.zeros(len(heads))],
        np.zeros(len(names)),
        set(),
    )
    for line in document.lines("DEMANDS"):
        row = names.row(line, 0)
        demands[row] = demands[row] * (row in replaced) + line.value(1) * document.factor(
            line, 2, is_demand=True
        )
        replaced.add(row)
    for line in document.lines("EMITTERS"):
        coefficient[names.row(line, 0)] = line.value(1)
    demands *= document.flow * document.number("DEMAND MULTIPLIER", 1.0)
    exponent = document.number("EMITTER EXPONENT", 0.5)
    kind = np.select(
        [np.arange(len(names)) >= junctions, coefficient > 0, demands != 0],
        [Kind.TANK, Kind.SPRINKLER, Kind.OUTLET],
        Kind.JUNCTION,
    )
    emits = np.where(kind == Kind.SPRINKLER, 1.0, np.nan)
    nodes = Nodes.create(
        len(names),
        ids=list(names),
        xy=np.full((len(names), 2), np.nan),
        kind=kind,
        elevation=np.array(elevation) * document.length,
        surveyed=True,
        head=np.r_[np.full(junctions, np.nan), heads] * document.length,
        demand=np.where((demands != 0) & (kind != Kind.TANK), demands, np.nan),
        coefficient=emits * coefficient * document.flow / document.emitter_pressure**exponent,
        exponent=emits * exponent,
    )
    return nodes, names


def _pipes(
    document: Document, nodes: _Names, statuses: dict[str, Line], devices: list[Device], darcy: bool
) -> tuple[Pipes, _Names]:
    """The pipes, then a stub for each device."""
    names, figures = _Names(), array("d")
    for line in document.lines("PIPES"):
        names.add(line)
        stated = line.words[-1].upper() if len(line.words) > 6 else ""
        if len(line.words) > 7 and stated not in _STATES:
            raise line.fault(tr("the status must be OPEN, CLOSED or CV."))
        minor_loss = 0.0 if len(line.words) == 7 and stated in _STATES else line.value(6, 0.0)
        state = _STATES.get(stated, State.OPEN)
        if line.words[0] in statuses and state != State.CHECK:
            state = _STATES.get(statuses[line.words[0]].word(1).upper(), state)
        sizes = (line.value(3) * document.length, line.value(4) * document.diameter, line.value(5))
        if min(sizes[:2]) <= 0 or min(sizes[2], minor_loss) < 0:
            raise line.fault(tr("length, diameter and roughness must be above zero."))
        figures.extend((nodes.row(line, 1), nodes.row(line, 2), *sizes, minor_loss, state))
    count = len(names)
    for device in devices:
        line = device.line
        names.add(line)
        state = State.CLOSED if device.closed else State.OPEN
        figures.extend(
            (
                nodes.row(line, 1),
                nodes.row(line, 2),
                STUB_LENGTH,
                device.diameter,
                0.0015 / document.length if darcy else 150,
                device.minor_loss,
                state,
            )
        )
    if not names:
        raise IrrigationError(tr("'{0}' has no pipes.", document.name))
    for line in statuses.values():
        names.row(line, 0)
    start, end, length, diameter, roughness, minor_loss, states = np.reshape(figures, (-1, 7)).T
    wall = (
        {"roughness": roughness * document.length / 1000}
        if darcy
        else {"hazen_williams": roughness}
    )
    pipes = Pipes.create(
        len(names),
        ids=list(names),
        paths=Paths.of([]),
        start=start,
        end=end,
        stated_length=length,
        diameter=np.where(np.isnan(diameter), np.fmax.reduce(diameter, initial=0.1), diameter),
        minor_loss=np.where(minor_loss > 0, minor_loss, np.nan),
        state=states,
        fixed=np.arange(len(names)) >= count,
        **wall,
    )
    return pipes, names


def _located(document: Document, nodes: Nodes, names: _Names, pipes: Pipes) -> Nodes:
    """The file's coordinates; nodes without any are drawn as a tree beside the rest."""
    xy = nodes.xy.copy()
    for line in document.lines("COORDINATES"):
        if line.words[0] in names:
            xy[names[line.words[0]]] = line.value(1), line.value(2)
    missing = np.isnan(xy[:, 0])
    if missing.any():
        count = len(nodes)
        roots = np.unique(components(count, pipes.start, pipes.end)[::-1], return_index=True)[1]
        tree = grow_tree(
            count + 1,
            np.r_[pipes.start, [count] * len(roots)],
            np.r_[pipes.end, count - 1 - roots],
            count,
        )
        drawn = np.zeros((count + 1, 2))
        drawn[tree.node] = (
            10
            * np.c_[
                tree.above(np.ones(len(tree))), -np.cumsum(np.diff(tree.parent, prepend=0) != 1)
            ]
        )
        xy[missing] = drawn[:-1][missing] + (xy[~missing].max(axis=0) if not missing.all() else 0)
        document.notes.append(
            tr(
                "Node {0} has no coordinates, and was drawn schematically.",
                some(nodes.ids[missing]),
            )
        )
    return nodes.replace(xy=xy)


def _paths(document: Document, nodes: Nodes, pipes: Pipes, names: _Names) -> Paths:
    bends = [
        (names[line.words[0]], line.value(1), line.value(2))
        for line in document.lines("VERTICES")
        if line.words[0] in names
    ]
    inner = np.reshape(sorted(bends, key=lambda bend: bend[0]), (-1, 3))
    counts = np.bincount(inner[:, 0].astype(int), minlength=len(pipes)) + 2
    paths = Paths(np.zeros((counts.sum(), 3)), np.r_[0, np.cumsum(counts)])
    owner, rank = members(counts)
    paths.vertices[(rank > 0) & (rank < counts[owner] - 1), :2] = inner[:, 1:]
    paths.vertices[paths.first, :2], paths.vertices[paths.last, :2] = (
        nodes.xy[pipes.start],
        nodes.xy[pipes.end],
    )
    return paths.sloping(nodes.elevation[pipes.start], nodes.elevation[pipes.end])


def _with_devices(nodes: Nodes, pipes: Pipes, devices: list[Device]) -> tuple[Nodes, Pipes]:
    if not devices:
        return nodes, pipes
    rows = np.arange(len(pipes) - len(devices), len(pipes))
    outlet_level = nodes.elevation[pipes.end[rows]]
    setting = np.array([device.setting for device in devices])
    pipes = pipes.updated(
        rows,
        booster=[device.pump["name"] if device.pump else "" for device in devices],
        regulator=setting + outlet_level - nodes.elevation[pipes.start[rows]],
    )
    # EPANET's valve loses head first, and states its setting at its outlet's level. Where that
    # matters it becomes two stubs, with the regulator on the second.
    split = (setting >= 0) & ((pipes.minor_loss[rows] > 0) | (pipes.regulator[rows] <= 0))
    first, count = rows[split], int(split.sum())
    middle = (
        np.c_[pipes.paths.at(first, np.full(count, 0.5), 2)[:, :2], outlet_level[split]]
        if count
        else np.zeros((0, 3))
    )
    between = len(nodes) + np.arange(count)
    nodes = nodes.joined(
        Nodes.create(count, xy=middle[:, :2], elevation=middle[:, 2], surveyed=True)
    )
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


def _temperature(document: Document, matters: bool) -> float:
    """The water temperature that has the file's viscosity."""
    stated = document.number("VISCOSITY", 1.0)
    viscosity = stated * (EPANET_VISCOSITY if stated > 1e-3 else document.length**2)
    possible = float(np.clip(viscosity, water_viscosity(80), water_viscosity(0)))
    temperature = float(brentq(lambda each: water_viscosity(each) - possible, -1, 81))
    if matters and possible != viscosity:
        raise IrrigationError(
            tr(
                "The VISCOSITY of '{0}', {1:g}, is not that of water from 0 to 80 °C, and cannot "
                "be represented.",
                document.name,
                stated,
            )
        )
    if matters and abs(temperature - 20) > 2:
        document.notes.append(
            tr(
                "The file's VISCOSITY is that of water at {0:.1f} °C. Give that as "
                "WATER_TEMPERATURE when solving its layers.",
                temperature,
            )
        )
    return float(np.clip(temperature, 0, 80))


def _left_out(document: Document) -> list[str]:
    unread = [
        f"[{name}]"
        for name in document.spans
        if name not in f"{_READ} {_WITHOUT_EFFECT}".split() and any(document.lines(name))
    ]
    notes = [
        tr("These sections cannot be represented, and were left out: {0}.", ", ".join(unread))
    ] * bool(unread)
    if document.choice("DEMAND MODEL", "DDA", ["DDA", "PDA"]) == "PDA":
        notes.append(
            tr(
                "DEMAND MODEL PDA cannot be represented: demands are met in full, whatever the "
                "pressure."
            )
        )
    if document.specific_gravity != 1:
        notes.append(
            tr(
                "SPECIFIC GRAVITY is not 1: pressures are heads of that liquid, and power is "
                "that of water."
            )
        )
    duration = document.option("DURATION", "TIMES")
    if duration and duration.seconds(0) > 0:
        notes.append(
            tr(
                "Only time zero was read: later steps of patterns, and the filling of tanks, "
                "were left out."
            )
        )
    return notes
