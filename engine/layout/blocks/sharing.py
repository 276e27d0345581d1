"""Which sections share a valve, and so are one block."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.spatial import cKDTree

from ..brief import LEAST_VALVE_FLOW, Brief
from .grouping import Section

_SCRAP = 0.15  # of its zone's flow: a smaller section is not worth a valve if another is near
_REACH = 60.0  # [m] that a feeder may run to one; twice that to spare a valve a trickle


def find_hosts(sections: Sequence[Section], brief: Brief) -> list[int]:
    """For each section, the one whose valve feeds it: as a rule itself.

    Valves without a setting only switch, so one serves a whole zone.
    """
    hosts = list(range(len(sections)))
    for zone in {section.zone for section in sections}:
        own = sorted(
            (i for i in hosts if sections[i].zone == zone), key=lambda i: -sections[i].flow
        )
        if not brief.regulates:
            hosts = [own[0] if sections[each].zone == zone else each for each in hosts]
            continue
        limit = _SCRAP * sum(sections[index].flow for index in own)
        heads = {index: sections[index].heads for index in own if sections[index].flow >= limit}
        for index in own[len(heads) :]:
            scrap = sections[index]
            # Along a line that has other sections the main passes anyway.
            if scrap.stop - scrap.start < len(scrap.line.rows) or scrap.line.shares_main:
                continue
            top, bottom = scrap.heads
            joint = {i: (max(high, top), min(low, bottom)) for i, (high, low) in heads.items()}
            gaps = {
                other: cKDTree(sections[other].inlets).query(scrap.inlets, p=1)[0].min()
                for other in joint
                if np.ptp(joint[other]) <= brief.window
            }
            if gaps and min(gaps.values()) <= _REACH * (1 + (scrap.flow < LEAST_VALVE_FLOW)):
                hosts[index] = min(gaps, key=gaps.__getitem__)
                heads[hosts[index]] = joint[hosts[index]]
    return hosts
