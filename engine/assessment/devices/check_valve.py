"""The check valve that keeps the system's water, and what is injected, out of the source."""

from __future__ import annotations

from ...catalog.choosing import choose_device
from ...language import later, tr
from ...network.outfit import Fitted
from .device import Demand, DeviceKind, Symbol, in_headworks


def _choose(demand: Demand) -> list[Fitted]:
    if demand.water_quality == "mains":
        wanted = "backflow-preventer"
        reason = tr("Keeps irrigation water out of the drinking-water supply.")
    elif demand.is_drip:
        wanted = "chemigation"
        reason = tr("Keeps injected fertiliser out of the source; with a vacuum valve and a drain.")
    else:
        wanted = "plain"
        reason = tr("Keeps the main from draining back into the source.")
    product, count = choose_device(
        demand.catalog, KIND.id, demand.flow, lambda each: each.type == wanted
    )
    # What it takes at any flow must hold in the smallest zone too.
    resistance = max(product.resistance / count**2, product.differential / demand.least_flow**2)
    return [Fitted(product, count, resistance, reason)]


KIND = DeviceKind(
    "check-valve",
    later("Check valve"),
    "CV",
    Symbol("triangle", "#333333", angle=90),
    in_headworks("check-valve"),
    _choose,
)
