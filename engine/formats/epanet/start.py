"""The state in which EPANET finds a network at time zero, fixed so that layers can hold it.

Controls on pressures, tanks at their limits, most kinds of valve, leaks and pressure-driven demands
all depend on the answer. So the network is solved on reading, and each keeps what it does then.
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
from . import remarks
from .devices import LARGEST_LOSS, SELF_ACTING, Device, read_devices, with_devices
from .document import Document, Names
from .draws import Draws, read_draws
from .moment import STILL, Moment, solve_moment
from .statuses import HEAD_TOLERANCE, Status, Switch, starting_statuses, tank_lines

_ROUNDS = 100
_MOST_CHECKED = 200_000  # nodes; solving more only for the notes would cost too much memory


def at_time_zero(
    document: Document, bare: Network, names: tuple[Names, Names], progress: Progress
) -> Network:
    """A network whose last pipes are bare stubs, with its devices and statuses."""
    statuses, switches = starting_statuses(document, bare.nodes, *names)
    draws = read_draws(document, bare.nodes, bare.pipes, names[1])
    start = _Start(document, bare, names[1], statuses, switches, draws, *_tanks(document, names[0]))
    devices = read_devices(document, statuses)
    network = start.network(devices)
    depends = devices or switches or draws.nodes.size or (start.empty | start.full).any()
    if len(bare.nodes) > _MOST_CHECKED and not depends:
        note = tr(
            "So large a file is not solved on reading. If solving finds nodes without pressure, "
            "EPANET's pressures may differ."
        )
        return network.noted(note)
    try:
        devices, shut, moment = start.settled(devices, progress)
    except CancelledError:
        raise
    except IrrigationError as error:
        if acting := [each.name for each in devices if each.kind in SELF_ACTING]:
            raise IrrigationError(
                tr(
                    "The opening of valve {0} at time zero cannot be found in '{1}'. Hold it OPEN "
                    "or CLOSED in [STATUS]. {2}",
                    some(acting),
                    document.name,
                    error,
                )
            ) from error
        # A file of pipes that are yet to be sized has no sound answer, and is still worth having.
        note = tr(
            "No pressures were found at time zero, so they may differ from EPANET's, and "
            "whatever depends on them was left as the file states it. {0}",
            error,
        )
        return network.noted(note)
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
            by_row = self._by_row(devices)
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
        is_pump = np.zeros(len(shut), bool)
        is_pump[[self.links[line.words[0]] for line in self.document.lines("PUMPS")]] = True
        eased = ((drop > HEAD_TOLERANCE) & ~forward) | ((drop < -HEAD_TOLERANCE) & ~backward)
        stays = shut & np.where(is_pump, forward, (forward | backward) & ~eased)
        return stays | (forward & (flow > STILL)) | (backward & (flow < -STILL))

    def _stopped(self, devices: dict[int, Device], shut: Array, moment: Moment) -> Array:
        """Marks the pumps that cannot reach the head asked of them, or have nowhere to pump to."""
        stopped, lift = np.zeros(len(shut), bool), -self._drops(moment)
        for row, device in devices.items():
            runs = moment.flow[row] > STILL
            if device.kind == "POWER" and not device.closed:
                stopped[row] = not runs and lift[row] != -np.inf
            elif device.kind == "HEAD" and (runs or shut[row]):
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
        by_row, at_tank = self._by_row(devices), np.logical_or(*self._barred())
        sucks = self.document.choice("BACKFLOW ALLOWED", "YES", ["YES", "NO"]) == "YES"
        return network.replace(nodes=nodes).noted(
            *remarks.on_links(self.bare, devices, self.switches, shut & at_tank, shut & ~at_tank),
            *remarks.on_draws(self.bare.nodes, draws, moment),
            *remarks.on_nodes(self.bare.nodes, self.switches, moment, sucks),
            *remarks.on_pressures(self.network(devices, shut), moment.head, moment.flow),
            *remarks.on_pumps(network, by_row, moment, -drop),
        )

    def _by_row(self, devices: list[Device]) -> dict[int, Device]:
        return {self.links[each.name]: each for each in devices}

    def _held(self, valve: Device, moment: Moment, drops: Array) -> Device:
        """A self-acting valve as a throttle that loses the same."""
        if valve.kind not in SELF_ACTING:
            return valve
        row = self.links[valve.name]
        flow, drop = float(moment.flow[row]), float(drops[row])
        plain = replace(valve, kind="TCV")
        if valve.kind == "PSV" and flow <= STILL and not abs(drop) <= HEAD_TOLERANCE:
            return replace(plain, closed=True)
        if not HEAD_TOLERANCE < abs(drop) < np.inf:
            return plain
        if abs(flow) <= STILL and valve.kind == "PBV" and drop > 0:
            outlet = self.bare.pipes.end[row]
            pressure = moment.head[outlet] - self.bare.nodes.elevation[outlet]
            return replace(valve, kind="PRV", setting=pressure)
        if abs(flow) > STILL and flow * drop < 0:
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
        """Marks the one-way links that no water enters, which a tree's layers would turn round."""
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
