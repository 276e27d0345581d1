"""Heads while no water flows."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ..arrays import Array
from ..network import Network
from ..network.outfit import LEAST_RELIEF_MARGIN, RELIEF_MARGIN
from ..tree import components
from .solution import Run
from .system import System


def relief_setting(network: Network, runs: Sequence[Run] = ()) -> float:
    """[m] at which a pump's relief valve opens: as fitted, unless the pump would run near that."""
    fitted = network.outfit.relief if network.outfit else math.inf
    duties = (duty for run in runs for duty in run.duties if duty.is_source and duty.pump)
    running = max((duty.pressure for duty in duties), default=-math.inf)
    return math.ceil(running + RELIEF_MARGIN) if running + LEAST_RELIEF_MARGIN > fitted else fitted


def standing_heads(system: System, relief: float) -> Array:
    """The highest head that each node can see: pumps at shut-off or relief, and no friction."""
    links, gain = system.links, system.highest_gain()
    network = system.circuit.network
    if math.isfinite(relief):
        pumped = np.flatnonzero((links.start == 0) & (links.pump >= 0))
        ground = network.nodes.elevation[system.tree.node[links.end[pumped]]]
        gain[pumped] = np.minimum(gain[pumped], ground + relief)
    device = links.one_way | (links.start == 0)
    rows = np.flatnonzero(device)
    count = len(system.tree)
    if len(rows) == 1:
        return np.r_[0.0, np.full(count - 1, gain[rows[0]])]
    pool = components(count, links.start[~device], links.end[~device])
    above, below = pool[links.start[rows]], pool[links.end[rows]]
    head = np.full(pool.max() + 1, -np.inf)
    head[pool[0]] = 0.0
    # A booster inside a loop would lift its own pool for ever, so each device acts at most once.
    lifting = (above != below) | (gain[rows] <= 0)
    for _ in range(len(rows)):
        offered = np.minimum(head[above], links.setting[rows]) + gain[rows] * lifting
        if not (offered > head[below]).any():
            break
        np.maximum.at(head, below, offered)
    # What only a negative demand feeds stands no higher than the rest once that has stopped.
    return np.where(np.isfinite(head), head, head.max())[pool]
