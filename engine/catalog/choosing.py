"""The real device that serves: valves by Kv, regulators by preset, and others by flow."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..errors import IrrigationError
from ..language import tr
from . import Catalog
from .equipment import DeviceProduct
from .prices import choose_valves

MOST_VALVE_LOSS = 5.0  # [m] wide open, the default of OpenCADIrrigation
SAME_SETTING = 0.06  # [m] within which a setting, as it is typed, is a preset

_NEXT_SIZE = 1.3  # times a size, up to which a product that is preferred may stand in for it


@dataclass(frozen=True)
class Chosen:
    """Valves or regulators, one entry for each flow. Figures are of all in parallel together."""

    names: Array
    counts: Array
    costs: Array
    resistance: Array  # [m per (m³/s)²], wide open
    differential: Array  # [m] needed at any flow
    least_flow: Array
    capacity: Array
    is_preset: Array

    def least_drop(self, flows: Array) -> Array:
        """[m] by which each inlet must lie above the outlet."""
        return np.maximum(self.differential, self.resistance * flows**2)


def choose_zone_valves(catalog: Catalog, flows: Array) -> Chosen:
    """The smallest that lose little enough at these flows [m³/s]."""
    return _by_kv(catalog, "valves", flows)


def choose_regulators(catalog: Catalog, settings: Array, flows: Array) -> Chosen:
    """A preset one where the catalogue has that setting [m] for the flow; else a pilot valve."""
    chosen = _by_kv(catalog, "regulators", flows)
    for product in reversed(offered(catalog, "regulator")):
        fits = np.abs(settings - product.preset) <= SAME_SETTING
        fits &= (flows >= product.least_flow) & (flows <= product.capacity)
        chosen.names[fits] = product.name
        chosen.counts[fits] = 1
        chosen.costs[fits] = product.price
        chosen.is_preset[fits] = True
        for figure in ("resistance", "differential", "least_flow", "capacity"):
            getattr(chosen, figure)[fits] = getattr(product, figure)
    return chosen


def presets(catalog: Catalog) -> tuple[Array, Array]:
    """The settings [m] that can be bought, rising; and the differential that each needs."""
    needs: dict[float, float] = {}
    for product in offered(catalog, "regulator"):
        needs[product.preset] = max(needs.get(product.preset, 0.0), product.differential)
    return np.array(sorted(needs)), np.array([needs[each] for each in sorted(needs)])


def offered(catalog: Catalog, kind: str) -> list[DeviceProduct]:
    """The products of a kind, as they are preferred: the user's own, then the cheaper."""
    return sorted(
        (product for product in catalog.devices.values() if product.kind == kind),
        key=lambda each: (
            not catalog.is_own("devices", each.name),
            math.inf if math.isnan(each.price) else each.price,
            each.capacity,
        ),
    )


def choose_device(
    catalog: Catalog,
    kind: str,
    flow: float = 0.0,
    suits: Callable[[DeviceProduct], bool] = lambda _: True,
) -> tuple[DeviceProduct, int]:
    """The first that suits and passes a flow [m³/s]; or so many of the largest in parallel."""
    products = [each for each in offered(catalog, kind) if suits(each)]
    if not products:
        raise _none_suits(kind)
    large = [each for each in products if each.capacity >= flow]
    if large:
        return min(large, key=lambda each: each.least_flow > flow), 1
    largest = max(products, key=lambda each: each.capacity)
    return largest, math.ceil(flow / largest.capacity)


def choose_size(catalog: Catalog, kind: str, size: float, type: str = "") -> DeviceProduct:
    """The smallest of at least a nominal size [m]; or else the largest."""
    products = [each for each in offered(catalog, kind) if each.type == type]
    if not products:
        raise _none_suits(kind)
    sizes = [each.size for each in products]
    least = min((each for each in sizes if each >= size - 1e-9), default=max(sizes))
    products = [each for each in products if least <= each.size <= _NEXT_SIZE * least]
    own = [each for each in products if catalog.is_own("devices", each.name)]
    return min(own or products, key=lambda each: each.size)


def _none_suits(kind: str) -> IrrigationError:
    return IrrigationError(
        tr(
            "The catalogue has no {0} that suits this system. Add one under 'devices', or set "
            "'Headworks' to none.",
            kind,
        )
    )


def _by_kv(catalog: Catalog, section: str, flows: Array) -> Chosen:
    valves = getattr(catalog, section)
    names, counts, costs = choose_valves(valves, flows, MOST_VALVE_LOSS)

    def column(figure: str) -> Array:
        return np.array([getattr(valves[name], figure) for name in names.tolist()], float)

    return Chosen(
        names=names,
        counts=counts.astype(int),
        costs=costs,
        resistance=column("resistance") / counts**2,
        differential=np.zeros(len(names)),
        least_flow=column("least_flow"),
        capacity=column("capacity") * counts,
        is_preset=np.zeros(len(names), bool),
    )
