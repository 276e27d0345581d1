"""The filter: its type from the water, its grade from the emitter, and its loss when dirty."""

from __future__ import annotations

from ...catalog.choosing import choose_device
from ...language import later, tr
from ...network.outfit import Fitted
from ...reader_units import in_units
from .device import Demand, DeviceKind, Symbol, in_headworks

_DRIPPER_SHARE = 1 / 8  # of a dripper's passage that the opening may be (Agriculture Victoria)
_COARSEST_FOR_DRIP = 130e-6  # [m], or 120 mesh, by the same source
_NOZZLE_SHARE = 1 / 7  # likewise of a nozzle; our choice, so that grains cannot bridge it
_DIRT = {"sand": 5.0, "disc": 3.5, "screen": 3.5}  # [m] that the loss rises before it is cleaned


def _choose(demand: Demand) -> list[Fitted]:
    is_open_water = demand.water_quality == "surface"
    if demand.is_drip:
        opening = min(_DRIPPER_SHARE * demand.passage, _COARSEST_FOR_DRIP)
    else:
        opening = _NOZZLE_SHARE * demand.passage
    types = ("disc",) if demand.is_drip or is_open_water else ("screen", "disc")
    fine = _stage(demand, types, opening, tr("Stops what would clog the emitters."))
    if not (demand.is_drip and is_open_water):
        return [fine]
    return [_stage(demand, ("sand",), 1.0, tr("Stops the algae and silt of open water.")), fine]


def _stage(demand: Demand, types: tuple[str, ...], opening: float, reason: str) -> Fitted:
    catalog = demand.catalog
    grades = [each.opening for each in catalog.devices.values() if each.type in types]
    opening = max(opening, min(grades, default=0.0)) + 1e-9
    product, count = choose_device(
        catalog, KIND.id, demand.flow, lambda each: each.type in types and each.opening <= opening
    )
    dirt = _DIRT[product.type]
    advice = tr(
        "Opening {0:.0f} µm. Fit a gauge on each side, and clean it when its loss has risen by "
        "{1:g} m.",
        product.opening * 1e6,
        in_units(dirt, "pressure"),
    )
    resistance = product.resistance / count**2 + dirt / demand.flow**2
    return Fitted(product, count, resistance, f"{reason} {advice}")


KIND = DeviceKind(
    "filter", later("Filter"), "F", Symbol("hexagon", "#7b3fb5"), in_headworks("filter"), _choose
)
