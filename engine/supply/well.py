"""The column, or suction pipe, between a pump's water and the ground."""

from __future__ import annotations

import numpy as np

from ..hydraulics import Friction
from ..hydraulics.friction import bore_area
from ..hydraulics.suction import pumping_depth
from ..network import Kind, Network
from ..network.outfit import Column
from ..units import MILLIMETRE

_SIZES = np.array([25, 32, 40, 50, 65, 80, 100, 125, 150, 200, 250, 300, 400, 600]) * MILLIMETRE
_VELOCITY = 1.8  # [m/s] at most, our choice: a column is short and must fit its well
_MOST_LOSS = 3.0  # [m], likewise
_SUBMERGENCE = 3.0  # [m] under the lowest water, so that the pump draws no air
_STEEL = 120.0  # Hazen-Williams C
_BEND_AND_STRAINER = 2.0  # velocity heads


def column_for(depth: float, flow: float) -> Column | None:
    """For water at a depth [m], drawn at a flow [m³/s]; None if it stands above the ground."""
    if not depth > 0:
        return None
    length = float(np.ceil(depth + _SUBMERGENCE))
    law = Friction().pipe_loss(length, _SIZES, _STEEL, 0.0, _BEND_AND_STRAINER)
    losses = law(np.full(len(_SIZES), flow))[0]
    too_small = (bore_area(_SIZES) * _VELOCITY < flow) | (losses > _MOST_LOSS)
    chosen = min(int(too_small.sum()), len(_SIZES) - 1)
    return Column(float(_SIZES[chosen]), length, float(losses[chosen]) / flow**2)


def column_of(network: Network, flow: float) -> Column | None:
    """That of a lone source that is a pump."""
    sources = np.flatnonzero(network.nodes.is_source)
    if len(sources) != 1 or network.nodes.kind[sources[0]] != Kind.PUMP:
        return None
    return column_for(pumping_depth(network, sources[0], flow), flow)
