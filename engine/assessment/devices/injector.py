"""The injector of a drip system. A dosing pump takes no head from the main, as a venturi does."""

from __future__ import annotations

from ...catalog.choosing import choose_device
from ...language import later, tr
from ...network.outfit import Fitted
from .device import Demand, DeviceKind, Symbol, in_headworks


def _choose(demand: Demand) -> list[Fitted]:
    if not demand.is_drip:
        return []
    product, count = choose_device(demand.catalog, KIND.id, demand.flow)
    reason = tr(
        "Doses fertiliser, acid or chlorine ahead of the filter. It may run only with flow."
    )
    return [Fitted(product, count, product.resistance / count**2, reason)]


KIND = DeviceKind(
    "injector",
    later("Injector"),
    "IN",
    Symbol("half_square", "#7a9a01"),
    in_headworks("injector"),
    _choose,
)
