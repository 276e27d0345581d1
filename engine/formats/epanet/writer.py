"""A network, with one zone running, as an .inp file."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Callable
from pathlib import Path

import numpy as np

from ...arrays import Array
from ...catalog.sources import Pump
from ...drafts import write_text
from ...errors import IrrigationError, some
from ...geometry import cross
from ...hydraulics import Friction, Run, solve_with
from ...hydraulics.circuit import velocity_heads, wall_figures
from ...hydraulics.friction import EPANET_LOCAL_LOSS, bore_area, velocity_head, water_viscosity
from ...language import tr
from ...network import NO_ZONE, Kind, Network, State, name_nodes
from ...network.driplines import numbered
from ...progress import Progress, stage
from ...units import CUBIC_METRE_PER_HOUR as FLOW
from ...units import GRAVITY, MILLIMETRE
from .devices import STUB_LENGTH, is_one_link
from .document import EPANET_VISCOSITY
from .pump_curves import epanet_curve
from .remarks import on_export

_SECTIONS = (
    "TITLE JUNCTIONS RESERVOIRS TANKS PIPES PUMPS VALVES EMITTERS STATUS CURVES OPTIONS "
    "COORDINATES VERTICES"
)
_STUB_BORE = 0.3
_LONGEST_NAME = 31


def write_epanet(
    network: Network,
    path: str | Path,
    *,
    zone: int | None = None,
    friction: str | None = None,
    tee_loss: float = 0.0,
) -> list[str]:
    """Write an EPANET input file, and return notes on what it could not hold as it is.

    zone: the one that runs; by default the one that draws most.
    friction, tee_loss: as for `solve`.
    """
    losses = Friction(
        friction or network.friction, network.water_temperature, tee_loss, network.as_epanet
    )
    text, notes = epanet_text(network, losses, zone)
    write_text(path, text)
    return notes


def epanet_text(
    network: Network,
    friction: Friction,
    zone: int | None,
    progress: Progress = None,
    outward: Callable[[Array], Array] | None = None,
) -> tuple[str, list[str]]:
    """The file's content and the notes. `outward` gives the coordinates to write."""
    zones = network.zones()
    if zone is not None and zone not in zones:
        have = (
            tr("It has no zones: leave ZONE empty.")
            if zones == [NO_ZONE]
            else tr("Its zones are {0}.", some(zones, 20))
        )
        raise IrrigationError(tr("The network has no zone {0}. {1}", zone, have))
    solution = solve_with(network, friction, progress=stage(progress, 0.0, 0.5)).detail
    network = numbered(solution.network, network) if solution.network is not network else network
    run = solution.largest_run if zone is None else solution.runs[zones.index(zone)]
    file = _File(network.moved(outward) if outward else network, friction, run)
    file.notes += on_export(solution, run, stage(progress, 0.5, 1.0))
    if len(zones) > 1:
        file.notes.append(
            tr(
                "Zones run one at a time, so the file holds zone {0} and the shared pipes. "
                "Choose another with ZONE.",
                run.zone,
            )
        )
    text = (
        "".join(f"[{name}]\n" + "".join(file.rows[name]) + "\n" for name in _SECTIONS.split())
        + "[END]\n"
    )
    return text, file.notes


class _File:
    """The rows of each section, in m, mm and m³/h."""

    def __init__(self, network: Network, friction: Friction, run: Run) -> None:
        self.network, self.friction, self.run = network, friction, run
        self.rows: dict[str, list[str]] = defaultdict(list)
        self.notes: list[str] = []
        self.taken = {*network.nodes.ids, *network.pipes.ids}
        self.darcy = friction.formula == "darcy-weisbach"
        pipes = network.pipes
        own = np.isin(pipes.zone, (NO_ZONE, run.zone))
        self.names = self._legal(network.nodes.ids)
        self._add(
            "TITLE",
            "Exported by Irrigation Designer. A sprinkler's elevation is that of its nozzle.",
        )
        inlets = self._nodes(np.unique(np.r_[pipes.start[own], pipes.end[own]]))
        self._pipes(np.flatnonzero(own), inlets)
        self._add("OPTIONS", "UNITS", "CMH")
        self._add("OPTIONS", "HEADLOSS", "D-W" if self.darcy else "H-W")
        self._add(
            "OPTIONS", "VISCOSITY", water_viscosity(friction.water_temperature) / EPANET_VISCOSITY
        )
        self._add("OPTIONS", "TRIALS", 500)
        self._add("OPTIONS", "ACCURACY", "0.00001")

    def _add(self, section: str, *words: object) -> None:
        self.rows[section].append(
            " "
            + "\t".join(f"{word:.11g}" if isinstance(word, float) else str(word) for word in words)
            + "\n"
        )

    def _fresh(self, stem: str, suffix: str) -> str:
        stem = re.sub(r'[\s;"\[]', "_", stem).encode()[: _LONGEST_NAME - 12].decode(errors="ignore")
        name, number = stem + suffix, 1
        while name in self.taken:
            number += 1
            name = f"{stem}{suffix}{number}"
        self.taken.add(name)
        return name

    def _legal(self, ids: Array) -> list[str]:
        names = [
            self._fresh(name, "")
            if re.search(r'[\s;"\[]', name) or len(name.encode()) > _LONGEST_NAME
            else name
            for name in ids.tolist()
        ]
        changed = [
            tr("'{0}' to '{1}'", old, new) for old, new in zip(ids.tolist(), names) if old != new
        ]
        self.notes += [
            tr("EPANET does not allow some names, so they were changed: {0}.", some(changed))
        ] * bool(changed)
        return names

    def _junction(self, name: str, level: float, xy: Array, demand: float = 0.0) -> str:
        self._add("JUNCTIONS", name, level, demand / FLOW)
        self._add("COORDINATES", name, *xy)
        return name

    def _stub(self, start: str, end: str, minor_loss: float = 0.0, status: str = "Open") -> None:
        wall = 0.0015 if self.darcy else 150
        self._add(
            "PIPES",
            self._fresh(end, "_stub"),
            start,
            end,
            STUB_LENGTH * 1000,
            _STUB_BORE / MILLIMETRE,
            wall,
            minor_loss,
            status,
        )

    def _valve(self, start: str, end: str, kind: str, setting: float) -> str:
        name = self._fresh(end, f"_{kind.lower()}")
        self._add("VALVES", name, start, end, _STUB_BORE / MILLIMETRE, kind, setting, 0)
        return name

    def _nodes(self, rows: Array) -> dict[int, str]:
        """Write the nodes. Returns the name at which pipes meet each."""
        nodes, run, level = self.network.nodes, self.run, self.network.nodes.nozzle_level
        running, discharge = np.zeros(len(nodes), bool), np.zeros(len(nodes))
        running[run.nodes], discharge[run.nodes] = run.running, run.discharge
        follows = (
            running & nodes.is_emitter & ~np.isfinite(nodes.regulated_above) & (nodes.exponent > 0)
        )
        exponent = (
            Counter(nodes.exponent[follows].tolist()).most_common(1)[0][0] if follows.any() else 0.5
        )
        native = follows & (nodes.exponent == exponent)
        demand = np.where(native, np.nan_to_num(nodes.demand), discharge * running)
        self._note_emitters(
            np.flatnonzero(running & nodes.is_emitter & ~native),
            exponent,
            native & (discharge <= demand),
        )
        inlets, coefficient = {}, nodes.coefficient * nodes.scale / FLOW
        for row in rows.tolist():
            name = inlets[row] = self.names[row]
            if nodes.kind[row] <= Kind.HYDRANT:
                self._source(row, name, discharge[row])
                continue
            self._junction(name, level[row], nodes.xy[row], demand[row])
            if native[row]:
                self._add("EMITTERS", name, coefficient[row])
            if running[row] and nodes.regulator[row] > 0:
                inlets[row] = self._junction(self._fresh(name, "_in"), level[row], nodes.xy[row])
                self._valve(inlets[row], name, "PRV", nodes.regulator[row])
        return inlets

    def _note_emitters(self, as_demands: Array, exponent: float, dry: Array) -> None:
        self._add("OPTIONS", "EMITTER EXPONENT", exponent)
        if as_demands.size:
            self.notes.append(
                tr(
                    "EPANET has one emitter exponent and no flow regulation, so {0} was written "
                    "as a fixed demand at its solved flow.",
                    name_nodes(self.network.nodes, as_demands),
                )
            )
        if dry.any():
            self._add("OPTIONS", "BACKFLOW ALLOWED", "NO")
            self.notes.append(
                tr(
                    "Some emitters are dry, so the file sets BACKFLOW ALLOWED NO, which needs "
                    "EPANET 2.3 or later."
                )
            )

    def _source(self, row: int, name: str, flow: float) -> None:
        nodes, catalog = self.network.nodes, self.network.catalog
        ground, head, xy, model = (
            nodes.elevation[row],
            nodes.head[row],
            nodes.xy[row],
            nodes.model[row],
        )
        is_tank = nodes.kind[row] == Kind.TANK
        water = name if is_tank else self._fresh(name, "_supply")
        self._add("COORDINATES", water, *xy)
        if is_tank and head > 0:
            self._add("TANKS", name, ground, head, 0, head + 10, 100, 0)
            return
        self._add("RESERVOIRS", water, ground + head)
        if is_tank:
            return
        self._junction(name, ground, xy)
        hydrant = catalog.hydrants.get(model)
        if nodes.kind[row] == Kind.PUMP:
            self._pump(self._fresh(name, "_pump"), water, name, self.network.source_pump(row), flow)
        elif hydrant is None:
            self._stub(water, name, 0.0, "CV")
        else:
            outlet = (
                name
                if np.isinf(hydrant.flow_limit)
                else self._junction(self._fresh(name, "_body"), ground, xy)
            )
            # EPANET's constant for local losses is 0.06 % under 1/2g; a hydrant's loss is large.
            self._stub(
                water,
                outlet,
                2
                * GRAVITY
                * (bore_area(_STUB_BORE) / hydrant.coefficient) ** 2
                / EPANET_LOCAL_LOSS,
                "CV",
            )
            if outlet != name:
                self._valve(outlet, name, "FCV", hydrant.flow_limit / FLOW)

    def _pump(self, name: str, start: str, end: str, pump: Pump, flow: float) -> None:
        """Each has a curve of its own, which passes through its duty."""
        curve = self._fresh(pump.name, "_curve")
        points, notes = epanet_curve(pump, max(flow, 0.0))
        self.notes += [note for note in notes if note not in self.notes]
        for point in points:
            self._add("CURVES", curve, point[0] / FLOW, point[1])
        self._add("PUMPS", name, start, end, "HEAD", curve)

    def _pipes(self, rows: Array, inlets: dict[int, str]) -> None:
        nodes, pipes = self.network.nodes, self.network.pipes
        names, local = self._legal(pipes.ids), velocity_heads(self.network, self.friction)
        flow = np.zeros(len(pipes))
        flow[self.run.pipes] = self.run.flow
        if not self.friction.as_epanet:  # its constant is 0.06 % off, which a large loss shows
            local[local * velocity_head(pipes.diameter) * flow**2 > 5] /= EPANET_LOCAL_LOSS
        hazen_williams, roughness = wall_figures(self.network)
        wall = np.maximum(roughness / MILLIMETRE, 1e-6) if self.darcy else hazen_williams
        is_link = is_one_link(self.network, local)
        for row in rows.tolist():
            name, node = names[row], int(pipes.start[row])
            start, ground, xy = inlets[node], nodes.elevation[node], nodes.xy[node]
            self._vertices(name, pipes.paths[row][:, :2])
            if is_link[row]:
                self._link(row, name, start, inlets[int(pipes.end[row])], local[row], flow[row])
                continue
            if pipes.booster[row]:
                after = self._junction(self._fresh(name, "_boosted"), ground, xy)
                booster = self.network.catalog.pumps[pipes.booster[row]]
                pump = self._fresh(after, "_pump")
                self._pump(pump, start, after, booster, flow[row])
                if pipes.state[row] == State.CLOSED:
                    self._add("STATUS", pump, "Closed")
                start = after
            if pipes.regulator[row] > 0:
                if start == self.names[node] and nodes.kind[node] == Kind.TANK:
                    # EPANET lets no reducing valve touch a tank.
                    start = self._junction(self._fresh(name, "_inlet"), ground, xy)
                    self._stub(inlets[node], start)
                after = self._junction(self._fresh(name, "_regulated"), ground, xy)
                self._valve(start, after, "PRV", pipes.regulator[row])
                start = after
            figures = (
                max(pipes.length[row], STUB_LENGTH),
                pipes.diameter[row] / MILLIMETRE,
                wall[row],
                local[row],
            )
            self._add(
                "PIPES",
                name,
                start,
                inlets[int(pipes.end[row])],
                *figures,
                ("Open", "Closed", "CV")[State(pipes.state[row])],
            )

    def _link(self, row: int, name: str, start: str, end: str, local: float, flow: float) -> None:
        """A pump or a valve in the place of its stub."""
        pipes, ground = self.network.pipes, self.network.nodes.elevation
        bore = pipes.diameter[row] / MILLIMETRE
        if pipes.booster[row]:
            self._pump(name, start, end, self.network.catalog.pumps[pipes.booster[row]], flow)
        elif pipes.regulator[row] > 0:
            setting = pipes.regulator[row] + ground[pipes.start[row]] - ground[pipes.end[row]]
            self._add("VALVES", name, start, end, bore, "PRV", setting, 0)
        else:
            self._add("VALVES", name, start, end, bore, "TCV", local, 0)
        if pipes.state[row] == State.CLOSED:
            self._add("STATUS", name, "Closed")

    def _vertices(self, name: str, path: Array) -> None:
        before, after = path[1:-1] - path[:-2], path[2:] - path[1:-1]
        turns = np.abs(cross(before, after)) > 1e-3 * np.abs((before * after).sum(axis=1))
        for bend in path[1:-1][turns]:
            self._add("VERTICES", name, *bend)
