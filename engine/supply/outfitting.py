"""Make a network's devices real: size them, and put their losses into its pipes.

They are sized for the flows at the design pressure, which no later step changes. So a design, and
any step that reads its layers, fit the same ones.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..assessment.devices import KINDS, Demand
from ..catalog.choosing import choose_zone_valves
from ..errors import require_choice, require_positive
from ..hydraulics import Friction, solve_with
from ..hydraulics.emitters import EmitterLaw
from ..language import tr
from ..network import NO_ZONE, Kind, Network, Nodes, State
from ..network.driplines import with_drippers_at_ends
from ..network.outfit import RELIEF_MARGIN, WATER_QUALITIES, Outfit
from ..network.valves import find_valves, on_the_main, reached_through, switched_nodes
from ..tree import components
from ..units import GRAVITY
from .headworks import headworks_pipes
from .well import column_of

HEADWORKS = ("none", "auto")

_LOW_FLOW = 0.9  # of the smallest zone's design flow, at which the pump must not open the relief
_NOZZLE_DISCHARGE = 0.95  # coefficient, by which a nozzle's bore follows from its flow
_DRIPPER_PASSAGE = 1.04e-3  # [m]: makers seldom state it, and this one calls for 120 mesh
_TRICKLE = 1e-6  # [m³/s] assumed where nothing draws water


@dataclass(frozen=True)
class DeviceOptions:
    """Named as the Processing parameters are."""

    headworks: str = HEADWORKS[0]
    water_quality: str = WATER_QUALITIES[0]
    closing_time: float = 10.0  # [s]

    def __post_init__(self) -> None:
        require_choice("HEADWORKS", self.headworks, HEADWORKS)
        require_choice("WATER_QUALITY", self.water_quality, WATER_QUALITIES)
        require_positive("CLOSING_TIME", self.closing_time, or_zero=True)

    @property
    def are_real(self) -> bool:
        return self.headworks == HEADWORKS[1]


def without_device_losses(network: Network) -> Network:
    """With ideal devices again."""
    pipes = network.pipes
    if network.outfit is None and not (pipes.device_loss > 0).any():
        return network
    bare = pipes.updated(slice(None), device_loss=np.nan, device_flow=np.nan, headworks=False)
    return network.replace(pipes=bare, outfit=None)


def fit_devices(
    network: Network, options: DeviceOptions, pressure: float | None, friction: Friction
) -> Network:
    """`pressure` [m] is the design pressure, where that is not the emitters' nominal one."""
    rows = headworks_pipes(network)
    network = without_device_losses(network)
    nodes = with_drippers_at_ends(network).nodes
    drawn = _design_flows(network, nodes, pressure, friction)
    flows = [drawn[_running(network, nodes, zone)].sum() for zone in network.zones()]
    flows = [each for each in flows if each > 0] or [_TRICKLE]
    demand = Demand(
        catalog=network.catalog,
        water_quality=options.water_quality,
        flow=max(flows),
        least_flow=min(flows),
        is_drip=bool((nodes.kind == Kind.DRIPPER).any()),
        passage=_narrowest_passage(network, nodes),
    )
    stages = tuple(stage for kind in KINDS if kind.choose for stage in kind.choose(demand))
    column = column_of(network, demand.flow)
    loss = np.zeros(len(network.pipes))
    flow = np.full(len(network.pipes), np.nan)
    loss[rows] = sum(stage.resistance for stage in stages) + (column.resistance if column else 0.0)
    flow[rows] = demand.flow
    valves = find_valves(network).pipes
    flow[valves] = _block_flows(network, valves, drawn)
    # A pilot valve loses its head in regulating. The rule `regulation` sees that it has enough.
    plain = valves[~(network.pipes.regulator[valves] > 0)]
    loss[plain] += choose_zone_valves(network.catalog, flow[plain]).resistance
    pipes = network.pipes.replace(device_loss=np.where(loss > 0, loss, np.nan), device_flow=flow)
    relief = _relief_setting(network, demand.least_flow)
    outfit = Outfit(
        options.water_quality, options.closing_time, demand.flow, stages, column, relief
    )
    fitted = network.replace(pipes=pipes.updated(rows, headworks=True), outfit=outfit)
    return fitted.noted(*_notes(fitted))


def _notes(network: Network) -> Iterator[str]:
    count = int(network.pipes.headworks.sum())
    if count > network.nodes.is_source.sum():
        yield tr(
            "{0} pipes leave the source, so each has headworks of its own. To share one set, draw "
            "a short pipe from the source to where they part.",
            count,
        )
    if switched := int(switched_nodes(network).sum()):
        yield tr(
            "{0} emitters or outlets have a zone, and their pipes have none. Each is listed with a "
            "hand valve, without loss or controller. To get zone valves, give the pipes beyond "
            "each valve that zone.",
            switched,
        )


def _design_flows(
    network: Network, nodes: Nodes, pressure: float | None, friction: Friction
) -> Array:
    """[m³/s] out of each node. Emitters that state no pressure draw what a solve gives them."""
    drawn = np.where(nodes.is_source, 0.0, np.fmax(nodes.demand, 0.0))
    rows = np.flatnonzero(nodes.is_emitter)
    drawn[rows] += EmitterLaw.of(nodes, rows).discharge(pressure or nodes.nominal_pressure[rows])
    unknown = np.isnan(drawn)
    if unknown.any():
        drawn[unknown] = solve_with(network, friction).discharge[unknown]
    return drawn


def _running(network: Network, nodes: Nodes, zone: int) -> Array:
    """Marks the nodes that are open in a zone, and that its water reaches."""
    pipes = network.pipes
    rows = np.isin(pipes.zone, (zone, NO_ZONE)) & (pipes.state != State.CLOSED)
    return reached_through(network, rows) & np.isin(nodes.zone, (zone, NO_ZONE))


def _block_flows(network: Network, valves: Array, drawn: Array) -> Array:
    """Valves that feed the same pipes share their flow evenly."""
    pipes = network.pipes
    main = on_the_main(network)
    inner = ~main[pipes.start] & ~main[pipes.end]
    part = components(len(drawn), pipes.start[inner], pipes.end[inner])
    fed = part[np.where(main[pipes.start[valves]], pipes.end[valves], pipes.start[valves])]
    return np.bincount(part, drawn)[fed] / np.bincount(fed)[fed]


def _narrowest_passage(network: Network, nodes: Nodes) -> float:
    """[m]. A sprinkler's is that of one nozzle with its whole flow, from q = Cd·A·√(2gH)."""
    if (nodes.kind == Kind.DRIPPER).any():
        models = map(network.catalog.drippers.get, set(nodes.model[nodes.kind == Kind.DRIPPER]))
        stated = (model.tube.passage if model and model.tube else 0.0 for model in models)
        return min(passage or _DRIPPER_PASSAGE for passage in stated)
    rows = np.flatnonzero(nodes.is_emitter)
    pressure = np.nan_to_num(nodes.nominal_pressure[rows], nan=1.0)
    jet = _NOZZLE_DISCHARGE * np.sqrt(2 * GRAVITY * pressure)
    area = EmitterLaw.of(nodes, rows).discharge(pressure) / jet
    return float(np.sqrt(4 / np.pi * area.min(initial=np.inf)))


def _relief_setting(network: Network, least_flow: float) -> float:
    nodes = network.nodes
    pumps = np.flatnonzero(nodes.kind == Kind.PUMP)
    if len(pumps) != 1:
        return math.inf
    pump = network.source_pump(pumps[0])
    flows, heads = pump.falling_part()
    highest = nodes.head[pumps[0]] + np.interp(_LOW_FLOW * least_flow, flows, heads)
    # A pump that cannot give the design flow runs anywhere up its curve.
    if least_flow > pump.working_range[1]:
        highest = nodes.head[pumps[0]] + pump.highest_head
    return float(np.ceil(max(highest, 0.0) + RELIEF_MARGIN))
