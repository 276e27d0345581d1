"""An .inp file as a network, at time zero."""

from __future__ import annotations

from array import array
from pathlib import Path

import numpy as np
from scipy.optimize import brentq

from ...arrays import Array
from ...catalog import load_catalog
from ...errors import IrrigationError, some
from ...hydraulics.friction import water_viscosity
from ...language import tr
from ...network import Kind, Network, Nodes, Paths, Pipes, State
from ...network.assembly import require_connected
from ...progress import Progress
from ...units import MILLIMETRE
from .devices import LARGEST_LOSS, STUB_LENGTH
from .document import EPANET_VISCOSITY, Document, Line, Names
from .drawing import drawn
from .start import at_time_zero
from .statuses import pump_words

_STATES = {"OPEN": State.OPEN, "CLOSED": State.CLOSED, "CV": State.CHECK}
_READ = (
    "JUNCTIONS RESERVOIRS TANKS PIPES PUMPS VALVES DEMANDS EMITTERS LEAKAGE STATUS PATTERNS CURVES "
    "CONTROLS OPTIONS TIMES ENERGY COORDINATES VERTICES"
)
_WITHOUT_EFFECT = "TITLE REPORT BACKDROP REACTIONS"
_LEFT_OUT = "RULES QUALITY SOURCES MIXING TAGS LABELS ROUGHNESS"  # nothing at time zero needs them


def read_epanet(path: str | Path) -> Network:
    """The network of an EPANET input file, as it stands at time zero.

    Lengths are the stated ones, whatever the coordinates. `network.notes` names what was left out
    or fixed; what would change the pressures and cannot be represented is an error.
    """
    return epanet_network(path)[0]


def epanet_network(
    path: str | Path, *, in_degrees: bool = False, progress: Progress = None
) -> tuple[Network, bool]:
    """The network, and whether its pipes' lengths show its coordinates to be degrees.

    in_degrees: they are known to be, which sets the scale for nodes that have none.
    """
    document = Document(path)
    _require_supported(document)
    darcy = document.choice("HEADLOSS", "H-W", ["H-W", "D-W"]) == "D-W"
    nodes, node_names = _nodes(document)
    pipes, link_names = _pipes(document, node_names, darcy)
    names = node_names, link_names
    nodes, pipes, shows_degrees = drawn(document, nodes, pipes, names, in_degrees)
    bare = Network(
        nodes,
        pipes,
        load_catalog(),
        friction="darcy-weisbach" if darcy else "hazen-williams",
        water_temperature=_temperature(document, darcy),
        as_epanet=True,
    )
    idle = nodes.is_source & ~np.isin(np.arange(len(nodes)), np.r_[pipes.start, pipes.end])
    require_connected(_without(bare, idle))
    network = _without(at_time_zero(document, bare, names, progress), idle)
    if idle.any():
        document.notes.append(
            tr("No link reaches the source {0}, so it was left out.", some(nodes.ids[idle]))
        )
    return network.noted(*document.notes, *_left_out(document), *_read_as(document)), shows_degrees


def _require_supported(document: Document) -> None:
    if document.choice("HEADLOSS", "H-W", ["H-W", "D-W", "C-M"]) == "C-M":
        raise IrrigationError(
            tr(
                "'{0}' uses Chezy-Manning (HEADLOSS C-M), which cannot be represented. Convert "
                "it to H-W or D-W.",
                document.name,
            )
        )
    if document.has("HYDRAULICS USE"):
        raise IrrigationError(
            tr(
                "'{0}' takes its pressures from another file (HYDRAULICS USE), which cannot be "
                "read. Delete that option.",
                document.name,
            )
        )


def _without(network: Network, idle: Array) -> Network:
    """Less the marked nodes, which have no pipes; unless they are all its sources."""
    nodes, pipes = network.nodes, network.pipes
    if not 0 < idle.sum() < nodes.is_source.sum():
        return network
    kept = np.r_[~idle, np.ones(len(nodes) - len(idle), bool)]
    row = np.cumsum(kept) - 1
    return network.replace(
        nodes=nodes.take(np.flatnonzero(kept)),
        pipes=pipes.replace(start=row[pipes.start], end=row[pipes.end]),
    )


def _nodes(document: Document) -> tuple[Nodes, Names]:
    names, elevation, demand, heads = Names(), array("d"), array("d"), []
    for line in document.lines("JUNCTIONS"):
        names.add(line)
        elevation.append(line.value(1, 0.0))
        demand.append(line.value(2, 0.0) * document.factor(line, 3, is_demand=True))
    junctions = len(names)
    for section in (name for name in document.spans if name in ("RESERVOIRS", "TANKS")):
        for line in document.lines(section):
            names.add(line)
            elevation.append(line.value(1))
            if len(line.words) > 3:
                heads.append(line.value(2))
            else:
                heads.append(line.value(1) * (document.factor(line, 2) - 1))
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
        if line.value(1) < 0:
            raise line.fault(tr("an emitter's coefficient must be zero or more."))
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


def _pipes(document: Document, nodes: Names, darcy: bool) -> tuple[Pipes, Names]:
    """The pipes, then a bare stub for each pump and each valve."""
    names, figures, too_rough = Names(), array("d"), []
    wall_unit = document.length / 1000 if darcy else 1.0
    for line in document.lines("PIPES"):
        names.add(line)
        state, minor_loss = _state_and_loss(line)
        length, diameter = line.value(3) * document.length, line.value(4) * document.diameter
        wall = line.value(5) * wall_unit
        if min(length, diameter) <= 0 or min(wall, minor_loss) < 0:
            raise line.fault(tr("length, diameter and roughness must be above zero."))
        if darcy and wall >= diameter:
            wall, surplus = _as_rough(wall / diameter)
            wall, minor_loss = (
                wall * diameter,
                min(minor_loss + surplus * length / diameter, LARGEST_LOSS),
            )
            too_rough.append(line.words[0])
        figures.extend((*_ends(line, nodes), length, diameter, wall, minor_loss, state))
    if too_rough:
        document.notes.append(
            tr(
                "The roughness of pipe {0} exceeds its bore. It became a smaller one and a minor_k "
                "that lose about as much, so EPANET's pressures may differ a little. If it is a "
                "C, set HEADLOSS to H-W.",
                some(too_rough),
            )
        )
    count, smooth = len(names), 0.0015 * MILLIMETRE if darcy else 150
    for line in (*document.lines("PUMPS"), *document.lines("VALVES")):
        names.add(line)
        figures.extend((*_ends(line, nodes), STUB_LENGTH, np.nan, smooth, 0, State.OPEN))
    if not names:
        raise IrrigationError(tr("'{0}' has no pipes.", document.name))
    start, end, lengths, diameters, walls, losses, states = np.reshape(figures, (-1, 7)).T
    pipes = Pipes.create(
        len(names),
        ids=list(names),
        paths=Paths.of([]),
        start=start,
        end=end,
        stated_length=lengths,
        diameter=diameters,
        minor_loss=np.where(losses > 0, losses, np.nan),
        state=states,
        fixed=np.arange(len(names)) >= count,
        **{"roughness" if darcy else "hazen_williams": walls},
    )
    return pipes, names


def _as_rough(relative: float) -> tuple[float, float]:
    """A relative roughness under 1, and the friction factor that it lacks beside this one."""
    factor = 0.25 / max(np.log10(relative / 3.7) ** 2, 1e-4)
    lesser = min(3.7 * 10 ** (-0.5 / np.sqrt(factor)), 0.9)
    return lesser, max(factor - 0.25 / np.log10(lesser / 3.7) ** 2, 0.0)


def _ends(line: Line, nodes: Names) -> tuple[int, int]:
    start, end = nodes.row(line, 1), nodes.row(line, 2)
    if start == end:
        raise line.fault(tr("a link must join two different nodes."))
    return start, end


def _state_and_loss(line: Line) -> tuple[State, float]:
    """A pipe's line may end in a minor loss, a status, or both."""
    if len(line.words) < 7:
        return State.OPEN, 0.0
    stated = line.keyword(min(len(line.words) - 1, 7), _STATES)
    if len(line.words) == 7:
        return (_STATES[stated], 0.0) if stated else (State.OPEN, line.value(6))
    if stated is None:
        raise line.fault(tr("the status must be OPEN, CLOSED or CV."))
    return _STATES[stated], line.value(6)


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
    return float(np.clip(temperature, 0, 80))


def _left_out(document: Document) -> list[str]:
    unread = [
        name
        for name in document.spans
        if name not in f"{_READ} {_WITHOUT_EFFECT}".split() and any(document.lines(name))
    ]
    known = [f"[{name}]" for name in unread if name in _LEFT_OUT.split()]
    foreign = [f"[{name}]" for name in unread if name not in _LEFT_OUT.split()]
    notes = []
    if known:
        notes.append(
            tr(
                "These sections change no pressure at time zero, and were left out: {0}.",
                ", ".join(known),
            )
        )
    if foreign:
        notes.append(
            tr(
                "EPANET has no section {0}, so it was left out. Check its spelling.",
                ", ".join(foreign),
            )
        )
    if document.seconds("DURA") > 0:
        notes.append(
            tr(
                "Only time zero was read: later steps of patterns, and the filling of tanks, "
                "were left out."
            )
        )
    return notes


def _read_as(document: Document) -> list[str]:
    """Notes on what EPANET's versions read differently, and on other liquids."""
    notes, is_metric, unit = [], document.length == 1, document.pressure_unit
    powered = [line.words[0] for line in document.lines("PUMPS") if "HEAD" not in pump_words(line)]
    if not document.has("UNITS"):
        notes.append(
            tr("The file states no UNITS, so it was read in GPM, feet and inches, as EPANET does.")
        )
    if powered and is_metric:
        notes.append(
            tr(
                "The POWER of pump {0} was read in kilowatts, as EPANET's manual has it. "
                "EPANET 2.3.5 makes it a third larger.",
                some(powered),
            )
        )
    if is_metric and unit == "KPA" and any(document.lines("EMITTERS")):
        notes.append(
            tr(
                "With PRESSURE KPA, emitter coefficients were read per metre of head, as EPANET "
                "2.3 does. EPANET 2.2 takes them per kPa, and so gives more flow."
            )
        )
    if unit not in (("METERS", "KPA") if is_metric else ("PSI",)):
        notes.append(
            tr(
                "Settings were read in {0}, as EPANET 2.3 does. With these flow units, EPANET "
                "2.2 does not take that unit.",
                unit,
            )
        )
    if document.specific_gravity != 1:
        notes.append(
            tr(
                "SPECIFIC GRAVITY is not 1: pressures are heads of that liquid, and power is "
                "that of water."
            )
        )
    return notes
