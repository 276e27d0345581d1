"""How much water one zone may draw."""

from __future__ import annotations

import numpy as np

from ..hydraulics.friction import bore_area
from ..network import Kind, Network
from ..sizing.band import Band
from ..units import CUBIC_METRE_PER_HOUR
from .settings import Settings

_GRADIENT = 0.012  # a usual friction slope from the source to the farthest emitter


def zone_capacity(network: Network, band: Band, settings: Settings) -> float:
    """[m³/s]: the least of MAX_FLOW, the source's flow at the head needed, and a pipe's most."""
    nodes, sizes = network.nodes, settings.sizes
    source, drawing = int(np.argmax(nodes.is_source)), np.isfinite(band.low)
    distance = np.hypot(*(nodes.xy - nodes.xy[source]).T)
    level = (nodes.nozzle_level + band.aim + _GRADIENT * distance)[drawing].max()
    need = max(level, network.pipes.paths.vertices[:, 2].max()) - nodes.elevation[source]
    products = sizes.pipe_list or network.catalog.series(sizes.pipe_series)
    depth = nodes.elevation[source] - nodes.elevation.min()
    pressure = min(max(need, nodes.head[source]) + depth, max(each.rating for each in products))
    bore = max(each.diameter for each in products if each.rating >= pressure)
    return min(
        (settings.limits.max_flow or np.inf) * CUBIC_METRE_PER_HOUR,
        bore_area(bore) * sizes.max_velocity,
        _source_flow(network, source, need),
    )


def _source_flow(network: Network, source: int, need: float) -> float:
    """Where the source is too weak at any flow, a modest one; sizing then says what is short."""
    kind, model, head = (getattr(network.nodes, name)[source] for name in ("kind", "model", "head"))
    if kind == Kind.PUMP:
        flows, heads = network.catalog.pumps[model].falling_part()
        return float(
            np.interp(-np.clip(need - head, 0.4 * heads[0], 0.97 * heads[0]), -heads, flows)
        )
    if kind == Kind.HYDRANT and model:
        hydrant = network.catalog.hydrants[model]
        spare = np.inf if np.isnan(head) else max(head - need, 0.03 * abs(head))
        return float(min(hydrant.flow_limit, hydrant.coefficient * np.sqrt(spare)))
    return np.inf
