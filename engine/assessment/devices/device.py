"""What a device is, and what a kind of device tells of itself."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from ...catalog import Catalog
from ...hydraulics import Solution
from ...network import NO_ZONE
from ...network.outfit import Fitted

NOMINAL_SHARE = 0.84  # of a pipe's bore, at least, for a valve in line: DN50 suits 63 mm pipe


@dataclass(frozen=True)
class Device:
    """One device in its place, in SI. What does not apply is NaN."""

    kind: str
    product: str
    xy: Array
    cost: float  # of all its pieces; NaN if it has no price
    reason: str
    count: int = 1  # pieces side by side
    zone: int = NO_ZONE
    setting: float = math.nan  # [m]
    flow: float = math.nan  # the greatest
    loss: float = math.nan  # [m] at that flow; of one that regulates, the least that it can lose
    pipe: int = -1  # that it stands on
    id: str = ""  # given once all are listed, unless its kind has numbers of its own
    level: float = math.nan  # [m] of the ground, if it may stand between two nodes
    is_boxed: bool = False  # it lies in the ground, in a valve box
    priced_as: str = ""  # the catalogue entry whose price it has, if that is not its product
    closes: tuple[int, ...] = ()  # the nodes at which a piece of it takes the place of an end cap


@dataclass(frozen=True)
class Symbol:
    """How a kind is drawn on maps."""

    shape: str  # the name of one of QGIS's simple markers
    colour: str
    size: float = 3.0  # [mm]
    angle: float = 0.0  # [°] clockwise


@dataclass(frozen=True)
class Demand:
    """What the headworks are chosen for."""

    catalog: Catalog
    water_quality: str
    flow: float  # [m³/s] of the largest zone
    least_flow: float  # of the smallest
    is_drip: bool
    passage: float  # [m] of the narrowest nozzle or dripper; infinity if there is none


@dataclass(frozen=True)
class DeviceKind:
    """`place` finds where it goes. One of the headworks also has `choose`, before any solve."""

    id: str
    name: str  # untranslated
    tag: str  # that its devices' ids begin with
    symbol: Symbol
    place: Callable[[Solution], list[Device]]
    choose: Callable[[Demand], list[Fitted]] | None = None


def in_headworks(kind: str) -> Callable[[Solution], list[Device]]:
    """The `place` of a kind that stands in the headworks."""

    def place(solution: Solution) -> list[Device]:
        network = solution.network
        pipes = network.pipes
        stages = network.outfit.headworks if network.outfit else ()
        return [
            Device(
                kind,
                stage.product.name,
                network.nodes.xy[pipes.start[row]],
                stage.count * stage.product.price,
                stage.reason,
                stage.count,
                flow=abs(solution.flow[row]),
                loss=stage.resistance * solution.flow[row] ** 2,
                pipe=row,
            )
            for row in np.flatnonzero(pipes.headworks).tolist()
            for stage in stages
            if stage.product.kind == kind
        ]

    return place
