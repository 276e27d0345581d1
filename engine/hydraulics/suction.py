"""How deep a pump's water lies, and how high the air can push it up."""

from __future__ import annotations

import numpy as np

from ..catalog.sources import Pump
from ..network import Network

_AIR_AT_SEA = 10.3  # [m] of water
_AIR_PER_METRE = 1.2e-3  # less for each metre of altitude
_VAPOUR = 0.24  # [m] at 20 °C
_USUAL_NPSH = 3.0  # [m] for a pump that states none; our choice
_SUCTION_MARGIN = 1.0  # [m] for the suction pipe's loss and to spare


def pumping_depth(network: Network, node: int, flow: float) -> float:
    """[m] from the ground down to a pump's water, while it draws a flow [m³/s]."""
    nodes = network.nodes
    return float(np.nan_to_num(nodes.drawdown[node]) * flow - nodes.head[node])


def suction_limit(altitude: float, pump: Pump | None = None) -> float:
    """[m] that a pump on the ground can lift, from the net positive suction head.

    >>> round(suction_limit(0), 2), round(suction_limit(2000), 2)
    (6.06, 3.66)
    """
    npsh = np.nan_to_num(pump.npsh, nan=_USUAL_NPSH) if pump else _USUAL_NPSH
    return float(_AIR_AT_SEA - _AIR_PER_METRE * altitude - _VAPOUR - npsh - _SUCTION_MARGIN)


def highest_altitude(depth: float, pump: Pump | None = None) -> float:
    """[m] up to which a pump on the ground can lift its water from this depth [m].

    >>> round(highest_altitude(suction_limit(2000)))
    2000
    """
    return (suction_limit(0.0, pump) - depth) / _AIR_PER_METRE


def stands_on_the_ground(network: Network, node: int, flow: float) -> bool:
    """Of a source's pump. One of no stated type does, if it can draw its water up."""
    pump = network.catalog.pumps[network.nodes.model[node]]
    limit = suction_limit(network.nodes.elevation[node], pump)
    return pump.type == "surface" if pump.type else pumping_depth(network, node, flow) <= limit
