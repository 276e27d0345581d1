"""Where a source's head goes, on the way to the emitter that asks most of it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..assessment.devices import Device
from ..hydraulics import Run, Solution
from ..hydraulics.solution import Duty
from ..language import tr
from ..network import Kind, Network, Role
from ..network.valves import valve_pipes
from ..tree import grow_tree

_SAME_HEAD = 2  # decimals of a metre, to which two zones count as equally needy


@dataclass(frozen=True)
class Budget:
    """Of one zone. The items [m] add up to the total, and the last is the pressure at the end."""

    zone: int
    duty: Duty
    items: list[tuple[str, float]]
    surplus: float  # [m] of them that the zone's valve throttles away
    is_held: bool  # that valve has a setting

    @property
    def pressure(self) -> float:
        """[m] at the emitter or outlet."""
        return self.items[-1][1]

    @property
    def total(self) -> float:
        """[m] that a pump adds; of any other source, the pressure at its outlet."""
        return self.duty.lift if self.duty.pump else self.duty.pressure


def find_budgets(solution: Solution, devices: Sequence[Device]) -> list[Budget]:
    """One for each zone that draws water; first the one that governs, with least to spare."""
    detail = solution.detail
    is_valve = np.zeros(len(detail.network.pipes), bool)
    is_valve[: len(solution.network.pipes)] = valve_pipes(solution.network)
    open_loss = np.zeros(len(is_valve))
    for device in devices:
        if device.kind == "zone-valve":
            open_loss[device.pipe] = device.loss
    found = list(
        filter(None, (_budget(detail.network, run, is_valve, open_loss) for run in detail.runs))
    )
    weakest = min((each.pressure for each in found), default=0.0)

    def spare(budget: Budget) -> float:
        """Where no valve throttles it, what is to spare shows at the emitter."""
        return round(budget.surplus if budget.is_held else budget.pressure - weakest, _SAME_HEAD)

    return sorted(found, key=lambda each: (spare(each), each.pressure))


def _budget(network: Network, run: Run, is_valve: Array, open_loss: Array) -> Budget | None:
    nodes, pipes = network.nodes, network.pipes
    head = run.heads(len(nodes))
    throttled = head[pipes.start[run.pipes]] - run.inlet_head
    valves = np.flatnonzero(is_valve[run.pipes] & (run.flow != 0))
    drawing = run.running & (run.discharge > 0) & ~nodes.is_source[run.nodes]
    if valves.size:
        neediest = run.pipes[valves[np.argmin((throttled - open_loss[run.pipes])[valves])]]
        beyond = drawing & _fed_by(network, run, neediest)[run.nodes]
        drawing = beyond if beyond.any() else drawing
    if not drawing.any():
        return None
    last = int(np.argmin(np.where(drawing, run.pressure, np.inf)))
    end = int(run.nodes[last])
    source, way = _way_to(network, run, end)
    duties = [each for each in run.duties if each.is_source and each.node == source]
    if not duties:
        return None
    rows, flow = run.pipes[way], run.flow[way]
    dropped = throttled[way] * np.sign(flow)
    fitted = np.nan_to_num(pipes.device_loss[rows]) * flow**2
    friction = run.loss[way] * np.sign(flow) - fitted
    at_valve = is_valve[rows]
    is_boosted = pipes.booster[rows] != ""
    is_main = (at_valve | (pipes.role[rows] == Role.LATERAL)).cumsum() == 0
    in_headworks = pipes.headworks[rows]
    is_held = at_valve & ~is_boosted & (pipes.regulator[rows] > 0)
    surplus = float(np.maximum(dropped - open_loss[rows], 0)[is_held].sum())
    is_regulator = ~is_held & ~is_boosted
    under_emitter = head[end] - nodes.nozzle_level[end] - run.pressure[last]
    items = [
        *_well(network, duties[0]),
        *_headworks(network, float((flow[in_headworks] ** 2).sum())),
        (tr("Other devices"), fitted[~in_headworks & ~at_valve].sum()),
        (tr("Friction in the main"), friction[is_main].sum()),
        (
            tr("Rise from the source to the emitter"),
            nodes.nozzle_level[end] - nodes.elevation[source],
        ),
        (tr("Less what boosters add"), dropped[is_boosted].sum()),
        (tr("Zone valve, wide open"), fitted[at_valve].sum() + dropped[is_held].sum() - surplus),
        (tr("Surplus that the zone valve throttles"), surplus),
        (tr("Friction in the block"), friction[~is_main].sum()),
        (tr("Taken by regulators"), dropped[is_regulator].sum() + under_emitter),
        (_end_name(nodes.kind[end]), run.pressure[last]),
    ]
    return Budget(
        run.zone,
        duties[0],
        [(name, float(loss)) for name, loss in items],
        surplus,
        bool(is_held.any()),
    )


def _end_name(kind: int) -> str:
    if kind == Kind.SPRINKLER:
        return tr("Pressure at the weakest nozzle")
    if kind == Kind.DRIPPER:
        return tr("Pressure at the weakest dripper")
    return tr("Pressure at the weakest outlet")


def _well(network: Network, duty: Duty) -> list[tuple[str, float]]:
    if duty.pump is None:
        return []
    nodes = network.nodes
    return [
        (tr("Water level at rest, below the ground"), -nodes.head[duty.node]),
        (tr("Drawdown"), np.nan_to_num(nodes.drawdown[duty.node]) * duty.flow),
    ]


def _headworks(network: Network, flow_squared: float) -> list[tuple[str, float]]:
    outfit = network.outfit
    if outfit is None:
        return []
    items = (
        [(tr("Friction in the pump's column"), outfit.column.resistance)] if outfit.column else []
    )
    for stage in outfit.headworks:
        name = stage.product.name
        is_filter = stage.product.kind == "filter"
        items.append((tr("{0}, dirty", name) if is_filter else name, stage.resistance))
    return [(name, resistance * flow_squared) for name, resistance in items]


def _along_the_flow(network: Network, run: Run) -> tuple[Array, Array]:
    """The upstream and the downstream node of each of the run's pipes."""
    start, end = network.pipes.start[run.pipes], network.pipes.end[run.pipes]
    return np.where(run.flow < 0, end, start), np.where(run.flow < 0, start, end)


def _fed_by(network: Network, run: Run, pipe: int) -> Array:
    """Marks the nodes that a pipe's water reaches."""
    upstream, downstream = _along_the_flow(network, run)
    root = int(downstream[run.pipes == pipe][0])
    tree = grow_tree(len(network.nodes), upstream, downstream, root, np.ones(len(upstream), bool))
    is_fed = np.zeros(len(network.nodes), bool)
    is_fed[tree.node] = True
    return is_fed


def _way_to(network: Network, run: Run, node: int) -> tuple[int, Array]:
    """The source, and from it the positions in the run of the pipes that bring most water."""
    upstream, downstream = _along_the_flow(network, run)
    feeder = np.full(len(network.nodes), -1)
    rising = np.argsort(np.abs(run.flow), kind="stable")
    feeder[downstream[rising]] = rising
    feeder[network.nodes.is_source] = -1
    way = []
    while (position := feeder[node]) >= 0:
        feeder[node] = -1  # a booster can drive water round a loop
        way.append(position)
        node = int(upstream[position])
    return node, np.array(way[::-1], int)
