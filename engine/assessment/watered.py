"""Which parcels a network is for."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from shapely.geometry import Polygon

from ..network import Network
from .ground import standing_in


def watered_parcels(
    network: Network, parcels: Sequence[Polygon], designed: Sequence[Polygon]
) -> list[Polygon]:
    """Those that hold an emitter or were designed for. The others are the rest of the farm."""
    driplines = np.flatnonzero(network.pipes.is_dripline)
    middles = network.pipes.paths.at(driplines, np.full(len(driplines), 0.5))[:, :2]
    emitters = np.r_[network.nodes.xy[network.nodes.is_emitter], middles]
    if not len(emitters):
        return list(parcels)
    return [
        parcel
        for parcel in parcels
        if standing_in(parcel, emitters).size
        or any(each.contains(parcel.representative_point()) for each in designed)
    ]
