"""What a network carries besides its nodes and pipes, once its devices are real."""

from __future__ import annotations

import math
from dataclasses import dataclass

from ..catalog.equipment import DeviceProduct

WATER_QUALITIES = ("well", "surface", "mains")
RELIEF_MARGIN = 5.0  # [m] above the highest working pressure, so that the valve does not weep
LEAST_RELIEF_MARGIN = 1.0  # [m], under which it could not stay shut


@dataclass(frozen=True)
class Fitted:
    """One stage of the headworks."""

    product: DeviceProduct
    count: int  # in parallel
    resistance: float  # all together lose this [m] times the square of the flow [m³/s]
    reason: str


@dataclass(frozen=True)
class Column:
    """The pipe from a pump's water up to the ground."""

    size: float  # nominal [m]
    length: float  # [m]
    resistance: float


@dataclass(frozen=True)
class Outfit:
    """It follows from the network and its basis, and is never stored."""

    water_quality: str
    closing_time: float  # [s] of the zone valves
    flow: float  # [m³/s] of the largest zone at the design pressure, which sizes the headworks
    headworks: tuple[Fitted, ...]  # in the order of the flow, on each pipe that is marked for them
    column: Column | None = None
    relief: float = math.inf  # [m], the least at which the relief valve at a pump's outlet opens

    @property
    def dirt(self) -> float:
        """The part of the headworks' resistance that is allowed for dirt in the filters."""
        filters = (stage for stage in self.headworks if stage.product.kind == "filter")
        return sum(each.resistance - each.product.resistance / each.count**2 for each in filters)
