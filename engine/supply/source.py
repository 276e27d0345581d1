"""How much water the source gives at the head that the field needs."""

from __future__ import annotations

import numpy as np

from ..network import Kind, Network

# A pump that is too weak at any flow gets a modest one; sizing then says what is short.
_PUMP_RANGE = (0.4, 0.97)  # of its highest head
_LEAST_SPARE = 0.03  # of a hydrant's pressure, likewise


def source_flow(network: Network, need: float) -> float:
    """[m³/s] from the first node at a head [m] above its ground; infinite for a tank."""
    source, catalog = network.nodes, network.catalog
    kind, model, head = source.kind[0], source.model[0], source.head[0]
    if kind == Kind.PUMP:
        pump = network.source_pump(0)
        return pump.flow_at(np.clip(need - head, *np.multiply(_PUMP_RANGE, pump.highest_head)))
    if kind == Kind.HYDRANT and model:
        hydrant = catalog.hydrants[model]
        spare = np.inf if np.isnan(head) else max(head - need, _LEAST_SPARE * abs(head))
        return float(min(hydrant.flow_limit, hydrant.coefficient * np.sqrt(spare)))
    return np.inf
