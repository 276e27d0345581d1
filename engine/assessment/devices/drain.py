"""Drains, to empty the main before a frost or a repair."""

from __future__ import annotations

import numpy as np

from ...catalog.choosing import choose_size
from ...hydraulics import Solution
from ...language import later, tr
from .device import Device, DeviceKind, Symbol
from .flush_valve import flushed_ends
from .mainline import main_of

_SIZE_SHARE = 0.2  # of the pipe's bore; our choice, since draining may take hours
_NEARBY = 30.0  # [m] of pipe within which another opening drains a hollow well enough


def _place(solution: Solution) -> list[Device]:
    network = solution.network
    main = main_of(solution)
    openings = [*flushed_ends(solution, main), *np.flatnonzero(main.is_open).tolist()]
    is_drained = main.is_near(openings, _NEARBY)
    reason = tr("In a low point of the main, to empty it before a frost or a repair.")
    devices = []
    for point in sorted(main.hollows, key=lambda each: main.distance[each]):
        row = main.pipe[point]
        if main.is_main[row] and not is_drained[point]:
            size = _SIZE_SHARE * network.pipes.diameter[row]
            product = choose_size(network.catalog, KIND.id, size)
            devices.append(main.device(point, product, reason, is_boxed=True))
    return devices


KIND = DeviceKind("drain", later("Drain"), "D", Symbol("triangle", "#8c5a2b", angle=180), _place)
