"""Heads while no water flows."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..tree import components
from .system import System


def standing_heads(system: System) -> Array:
    """The highest head that each node can see: full pumps, no friction, ideal regulators."""
    links, gain = system.links, system.highest_gain()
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
    return head[pool]
