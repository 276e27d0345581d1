"""Regulators that can be bought: at presets, and with pressure enough ahead of them."""

from __future__ import annotations

import itertools

import numpy as np

from ..arrays import Array
from ..catalog import Catalog
from ..catalog.choosing import presets
from ..network import Network
from .allowance import Allowance, exposed_lines
from .band import Band, nearest_presets
from .task import Task
from .valves import Valves

_NEAR_ENOUGH = 0.04  # of a setting, by which a preset may miss a line's range; its flow, by 2 %


def with_working_regulators(
    sized: Network, task: Task, valves: Valves, allowed: Allowance
) -> Network:
    """Where a regulator would lack its differential, every emitter of that block gets one.

    Its valve can then be set as high as they need. That is how tape on a slope is built.
    """
    given = len(task.network.nodes)
    band = allowed.band
    settings = nearest_presets(sized.catalog, band)
    offered, differentials = presets(sized.catalog)
    needed = settings + np.interp(settings, offered, differentials)
    added = (sized.nodes.regulator[:given] > 0) & ~(task.network.nodes.regulator > 0)
    added[exposed_lines(task.network, valves, allowed.most)] = False
    block = valves.block_of_nodes(task.network)
    is_preset = np.isin(settings, offered)
    lacking = np.unique(block[added & is_preset & (needed > band.high + 1e-6)])
    rows = np.flatnonzero(np.isin(block, lacking) & task.network.nodes.is_emitter)
    rows = rows[~(sized.nodes.regulator[rows] > 0)]
    return sized.replace(nodes=sized.nodes.updated(rows, regulator=settings[rows]))


def line_presets(catalog: Catalog, band: Band, ends: Array, wanted: Array, count: int) -> Array:
    """[m] for the driplines that end at these nodes: the fewest presets that suit them all.

    If so many do not, each line keeps the setting that was wanted unless a preset lies near that.
    """
    offered = presets(catalog)[0]
    low, high = band.low[ends, None], band.high[ends, None]
    suits = (offered >= low * (1 - _NEAR_ENOUGH)) & (offered <= high)
    for size in range(1, count + 1):
        for chosen in map(list, itertools.combinations(np.flatnonzero(suits.any(axis=0)), size)):
            if suits[:, chosen].any(axis=1).all():
                return offered[chosen][suits[:, chosen].argmax(axis=1)]
    nearest = offered[np.abs(offered - wanted[:, None]).argmin(axis=1)]
    return np.where(np.abs(nearest - wanted) <= _NEAR_ENOUGH * wanted, nearest, wanted)
