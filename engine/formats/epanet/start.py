"""The state in which EPANET finds a network at time zero, fixed so that layers can hold it.

Controls on pressures, tanks at their limits, most kinds of valve, leaks and pressure-driven demands
all depend on the answer. So the network is solved once on reading, and each keeps what it does then.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Array
from ...errors import CancelledError, IrrigationError, some
from ...hydraulics.friction import EPANET_LOCAL_LOSS, velocity_head
from ...language import tr
from ...network import Kind, Network, State
from ...network.assembly import named
from ...network.equip import equip
from ...progress import Progress
from .devices import LARGEST_LOSS, Device, read_devices, with_devices
from .document import Document, Names
from .draws import Draws, read_draws
from .moment import Moment, solve_moment
from .statuses import HEAD_TOLERANCE, Status, Switch, starting_statuses, tank_lines

_SELF_ACTING = ("FCV", "PSV", "PBV", "GPV")
_STILL = 2.8e-8  # [m³/s] under which EPANET takes a flow for none
_ROUNDS = 100


def at_time_zero(
    document: Document, bare: Network, names: tuple[Names, Names], progress: Progress
) -> Network:
    """A network whose last pipes are bare stubs, with its devices and statuses."""
    statuses, switches = starting_statuses(document, bare.nodes, *names)
    draws = read_draws(document, bare.nodes, bare.pipes, names[1])
    start = _Start(document, bare, names[1], statuses, switches, draws, *_tanks(document, names[0]))
    devices = read_devices(document, statuses)
    network = start.network(devices)
    try:
        devices, shut, moment = start.settled(devices, progress)
    except CancelledError:
        raise
    except IrrigationError as error:
        if start.depends_on_solving(devices):
            raise IrrigationError(
                tr("The state of '{0}' at time zero cannot be found. {1}", document.name, error)
            ) from error
        return network.noted(tr("Unlike EPANET, the solver finds no pressures here. {0}", error))
    return start.fixed(devices, shut, moment)


def _tanks(document: Document, names: Names) -> tuple[Array, Array]:
    """Marks the nodes that are empty tanks, and those that are full and cannot overflow."""
    empty, full = np.zeros((2, len(names)), bool)
    for line in tank_lines(document):
        level, lowest, highest = (line.value(index) for index in (2, 3, 4))
        if not lowest <= level <= highest:
            raise line.fault(tr("the tank's level must lie between its minimum and its maximum."))
        empty[names[line.words[0]]] = level == lowest
        full[names[line.words[0]]] = level == highest and not line.keyword(8, ["YES"])
    return empty, full


@dataclass
class _Start:
    document: Document
    bare: Network
    links: Names
    statuses: dict[str, Status]
    switches: list[Switch]
    draws: Draws
    empty: Array
    full: Array

    def depends_on_solving(self, devices: list[Device]) -> bool:
        acts = any(each.kind in _SELF_ACTING for each in devices)
        return bool(
            acts or self.switches or self.draws.nodes.size or (self.empty | self.full).any()
        )

    def network(self, devices: list[Device], shut: Array | None = None) -> Network:
        """With the present statuses, these devices, and the marked links closed."""
        nodes, pipes = self.bare.nodes, self.bare.pipes
        stated = {self.links[name]: status for name, status in self.statuses.items()}
        rows = [row for row in stated if pipes.state[row] != State.CHECK]
        if rows:
            closed = [stated[row] in ("CLOSED", 0.0) for row in rows]
            pipes = pipes.updated(rows, state=np.where(closed, State.CLOSED, State.OPEN))
        nodes, pipes = with_devices(nodes, pipes, devices)
        if shut is not None and shut.any():
            pipes = pipes.updated(np.flatnonzero(shut), state=State.CLOSED)
        catalog = self.bare.catalog.overlaid(
            {"pumps": [each.pump for each in devices if each.pump]}, f"'{self.document.name}'"
        )
        network = self.bare.replace(nodes=nodes, pipes=pipes.measured(), catalog=catalog)
        return equip(named(network) if len(nodes) > len(self.bare.nodes) else network)

    def settled(
        self, devices: list[Device], progress: Progress
    ) -> tuple[list[Device], Array, Moment]:
        """Solve, shut and switch until nothing changes."""
        shut, stalled = np.zeros((2, len(self.links)), bool)
        for _ in range(_ROUNDS):
            by_row = {self.links[each.name]: each for each in devices}
            moment = solve_moment(self.network(devices, shut), by_row, self.draws, progress)
            stopped = self._stopped(by_row, shut, moment) & ~stalled
            # EPANET would stop and start such a pump for ever. It is left running.
            stalled |= shut & ~stopped & (self.bare.pipes.fixed & ~self._barred()[0])
            wanted = self._against_tanks(shut, moment) | stopped
            if (wanted != shut).any():
                restless, shut = self.bare.pipes.ids[wanted != shut].tolist(), wanted
                continue
            switched = {
                each.link: each.status
                for each in self.switches
                if each.fires(moment.head[each.node]) and not each.is_disabled
            }
            restless = [name for name in switched if self.statuses.get(name) != switched[name]]
            if not restless:
                return devices, shut, moment
            self.statuses.update(switched)
            devices = read_devices(self.document, self.statuses)
            stalled[:] = False
        raise IrrigationError(
            tr(
                "Link {0} is opened and closed in turn for ever. Check its [CONTROLS] and tanks.",
                some(restless),
            )
        )

    def _barred(self) -> tuple[Array, Array]:
        """Marks the links in which a tank bars flow forward, and backward."""
        start, end = self.bare.pipes.start, self.bare.pipes.end
        return self.empty[start] | self.full[end], self.empty[end] | self.full[start]

    def _drops(self, moment: Moment) -> Array:
        with np.errstate(invalid="ignore"):  # between two nodes that are cut off
            return moment.head[self.bare.pipes.start] - moment.head[self.bare.pipes.end]

    def _against_tanks(self, shut: Array, moment: Moment) -> Array:
        """Marks the links that drain an empty tank or fill a full one, or would if opened."""
        (forward, backward), drop = self._barred(), self._drops(moment)
        flow = moment.flow[: len(shut)]
        is_pump = np.isin(self.bare.pipes.ids, [e.words[0] for e in self.document.lines("PUMPS")])
        eased = ((drop > HEAD_TOLERANCE) & ~forward) | ((drop < -HEAD_TOLERANCE) & ~backward)
        stays = shut & np.where(is_pump, forward, (forward | backward) & ~eased)
        return stays | (forward & (flow > _STILL)) | (backward & (flow < -_STILL))

    def _stopped(self, devices: dict[int, Device], shut: Array, moment: Moment) -> Array:
        """Marks the pumps that cannot reach the head asked of them, or have nowhere to pump to."""
        stopped, lift = np.zeros(len(shut), bool), -self._drops(moment)
        for row, device in devices.items():
            if device.kind == "POWER" and not device.closed:
                stopped[row] = moment.flow[row] < _STILL and (
                    not shut[row] or lift[row] > -np.inf or np.isnan(lift[row])
                )
                stopped[row] &= not (shut[row] and self._barred()[0][row])
            elif device.kind == "HEAD" and not device.closed:
                stopped[row] = lift[row] > device.setting + HEAD_TOLERANCE
        return stopped

    def fixed(self, devices: list[Device], shut: Array, moment: Moment) -> Network:
        """The network that gives this moment's pressures with plain pipes and demands."""
        drop = self._drops(moment)
        held = [self._held(each, moment, drop) for each in devices]
        network = self.network(held, shut | self._facing_the_source(devices, moment))
        nodes, draws = network.nodes, self.draws
        if draws.nodes.size:
            demand = np.nan_to_num(nodes.demand)
            demand[draws.nodes[draws.is_demand]] = 0.0
            rows = np.unique(draws.nodes)
            nodes = nodes.updated(
                rows,
                demand=(demand + np.bincount(draws.nodes, moment.drawn, len(nodes)))[rows],
                kind=np.maximum(nodes.kind[rows], Kind.OUTLET),
            )
        return network.replace(nodes=nodes).noted(
            *self._what_was_fixed(devices, shut, moment), *self._differences(devices, moment)
        )

    def _held(self, valve: Device, moment: Moment, drops: Array) -> Device:
        """A self-acting valve as a throttle that loses the same."""
        if valve.kind not in _SELF_ACTING:
            return valve
        row = self.links[valve.name]
        flow, drop = float(moment.flow[row]), float(drops[row])
        plain = replace(valve, kind="TCV")
        if valve.kind == "PSV" and flow <= _STILL and not abs(drop) <= HEAD_TOLERANCE:
            return replace(plain, closed=True)
        if not HEAD_TOLERANCE < abs(drop) < np.inf:
            return plain
        if abs(flow) <= _STILL and valve.kind == "PBV" and drop > 0:
            outlet = self.bare.pipes.end[row]
            pressure = moment.head[outlet] - self.bare.nodes.elevation[outlet]
            return replace(valve, kind="PRV", setting=pressure)
        if abs(flow) > _STILL and flow * drop < 0:
            raise valve.line.fault(
                tr(
                    "this {0} adds head in the direction of its flow, which cannot be "
                    "represented. Turn it around, or hold it OPEN or CLOSED in [STATUS].",
                    valve.kind,
                )
            )
        per_unit = EPANET_LOCAL_LOSS * velocity_head(valve.diameter) * flow * flow
        if abs(drop) > LARGEST_LOSS * per_unit:
            return replace(plain, closed=True)
        return replace(plain, minor_loss=abs(drop) / per_unit)

    def _facing_the_source(self, devices: list[Device], moment: Moment) -> Array:
        """Marks the one-way links that no water reaches, which a tree's layers would turn around."""
        pipes = self.bare.pipes
        one_way = pipes.state == State.CHECK
        one_way[[self.links[each.name] for each in devices if each.pump or each.kind == "PRV"]] = (
            True
        )
        reached = np.isfinite(moment.head)
        return (
            one_way
            & ~reached[pipes.start]
            & reached[pipes.end]
            & (self.bare.nodes.is_source.sum() == 1)
        )

    def _what_was_fixed(self, devices: list[Device], shut: Array, moment: Moment) -> list[str]:
        nodes, draws, at_tank = self.bare.nodes, self.draws, np.logical_or(*self._barred())
        short = draws.is_demand & (moment.drawn < nodes.demand[draws.nodes] * (1 - 1e-6))
        return _about(
            (
                [f"{each.name} ({each.kind})" for each in devices if each.kind in _SELF_ACTING],
                tr(
                    "Valve {0} keeps the opening that it has at time zero, as its minor_k or "
                    "state. It will not adjust itself if you change the network."
                ),
            ),
            (
                list(dict.fromkeys(each.link for each in self.switches)),
                tr(
                    "[CONTROLS] on a junction's pressure were decided once, at time zero, for "
                    "link {0}."
                ),
            ),
            (
                self.bare.pipes.ids[shut & at_tank],
                tr("Link {0} was closed, since it would drain an empty tank or fill a full one."),
            ),
            (
                self.bare.pipes.ids[shut & ~at_tank],
                tr("Pump {0} was closed, since it delivers nothing at time zero."),
            ),
            (
                nodes.ids[draws.nodes[draws.is_demand]] if not short.any() else [],
                tr("DEMAND MODEL PDA: node {0} is served in full at time zero, and keeps that."),
            ),
            (
                nodes.ids[draws.nodes[short]],
                tr(
                    "DEMAND MODEL PDA: node {0} lacks pressure, so its demand_m3h is what it "
                    "gets at time zero, not what it asks."
                ),
            ),
            (
                nodes.ids[np.unique(draws.nodes[~draws.is_demand])],
                tr("[LEAKAGE] was added to the demand_m3h of node {0}, as it is at time zero."),
            ),
        )

    def _differences(self, devices: list[Device], moment: Moment) -> list[str]:
        """Where EPANET's own answer is not one that water could give."""
        nodes, lift = self.bare.nodes, -self._drops(moment)
        head = moment.head[: len(nodes)]
        sucks = self.document.choice("BACKFLOW ALLOWED", "YES", ["YES", "NO"]) == "YES"
        pumps = [(each, self.links[each.name]) for each in devices if each.pump]
        return _about(
            (
                nodes.ids[np.isinf(head)],
                tr(
                    "Node {0} is cut off from every source, though there is a demand. EPANET "
                    "forces that through a closed link, so its pressures differ. Open a link."
                ),
            ),
            (
                nodes.ids[np.isnan(head)],
                tr(
                    "Node {0} is shut off at time zero, and has no pressure here. EPANET gives "
                    "it one from the heads around it."
                ),
            ),
            (
                nodes.ids[sucks & nodes.is_emitter & ~(head > nodes.elevation - 1e-3)],
                tr(
                    "The emitter of node {0} is dry. EPANET lets water flow in there, so its "
                    "pressures may differ unless the file says BACKFLOW ALLOWED NO."
                ),
            ),
            (
                [e.name for e, row in pumps if moment.flow[row] > 0 and lift[row] > e.setting],
                tr(
                    "Pump {0} runs before the first point of its curve. EPANET stops and starts "
                    "it in turn, so its pressures may differ. Extend the curve to zero flow."
                ),
            ),
            (
                [
                    e.name
                    for e, row in pumps
                    if moment.flow[row] > 0 and lift[row] < 0.5 * (e.kind == "POWER")
                ],
                tr(
                    "Pump {0} runs past the end of its curve, which EPANET carries on in another "
                    "way, so its pressures may differ."
                ),
            ),
            (
                moment.failing,
                tr(
                    "Valve {0} (PSV) cannot hold its pressure against the fixed demands behind "
                    "it, and was left open. EPANET's pressures may differ."
                ),
            ),
            (
                [e.link for e in self.switches if e.is_disabled and e.fires(head[e.node])],
                tr(
                    "A DISABLED control of link {0} was left out. EPANET 2.3.5 applies it all "
                    "the same, so its pressures may differ."
                ),
            ),
        )


def _about(*notes: tuple[Array | list[str], str]) -> list[str]:
    """Each note that has names to put in it."""
    return [text.format(some(names)) for names, text in notes if len(names)]
