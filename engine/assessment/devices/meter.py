"""The water meter."""

from __future__ import annotations

from ...catalog.choosing import choose_device
from ...language import later, tr
from ...network.outfit import Fitted
from .device import Demand, DeviceKind, Symbol, in_headworks


def _choose(demand: Demand) -> list[Fitted]:
    product, count = choose_device(demand.catalog, KIND.id, demand.flow)
    reason = tr("Records the water used; a zone's flow that drifts shows a leak or clogging.")
    return [Fitted(product, count, product.resistance / count**2, reason)]


KIND = DeviceKind(
    "meter", later("Water meter"), "WM", Symbol("circle", "#ffffff"), in_headworks("meter"), _choose
)
