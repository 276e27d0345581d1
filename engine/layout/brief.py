"""What a layout has to know of flows, pressures and prices, before any pipe has a size."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Array
from ..catalog import Catalog
from ..catalog.choosing import offered
from ..catalog.prices import choose_valves, pilot_valve_price
from ..hydraulics.friction import Friction, bore_area
from ..units import CUBIC_METRE_PER_HOUR

# Indicative, in the built-in catalogue's currency. They only weigh one layout against another.
STATION_PRICE = 30.0  # a valve's share of the controller
BOX_PRICE = 35.0  # the pit that a valve, or a cluster of them, stands in
CABLE_PRICE = 0.3  # per metre of one core, from the source to each valve

LEAST_VALVE_FLOW = 1.0 * CUBIC_METRE_PER_HOUR  # under which a diaphragm valve hunts, or stays open
_TRICKLE_PRICE = 500.0  # that it is worth to avoid such a valve
_NO_REGULATOR_PRICE = 10 * _TRICKLE_PRICE  # such a valve may work, and such a regulator will not
_PRESET_STEP = 7.1  # [m]: 10 psi, the widest between the usual presets
_BLOCK_VELOCITY = 1.2  # [m/s] at which the pressure rule usually leaves a block's pipes
_USUAL_ZONE = 1.3  # times the least flow: small zones keep the main small
_PLASTIC = 150.0  # Hazen-Williams C


@dataclass(frozen=True)
class PipePrices:
    """The cheapest product of each size that is strong enough, by rising bore."""

    bores: Array
    prices: Array  # per metre

    def for_flow(self, flow: Any) -> Array:
        """Per metre of a block's pipe for a flow [m³/s], taken smoothly between the sizes."""
        return np.interp(flow, bore_area(self.bores) * _BLOCK_VELOCITY, self.prices)

    def gradients(self, flow: float) -> Array:
        """The head that each size loses in a metre."""
        law = Friction().pipe_loss(np.ones(len(self.bores)), self.bores, _PLASTIC, 0.0, 0.0)
        return law(np.full(len(self.bores), flow))[0]


@dataclass(frozen=True)
class Brief:
    """In SI."""

    catalog: Catalog
    flow: float  # of one sprinkler, or of a metre of dripline
    pressure: float  # the design pressure
    window: float  # the spread of head that one valve's emitters can take
    headroom: float  # by which the static pressure in a lateral may pass the window's top
    longest: float  # lateral
    friction: tuple[Array, Array]  # lengths of a level lateral, and the head that each loses
    capacity: float  # the most that one zone may draw
    least_flow: float | None  # that meets the need in time; None for the fewest zones that fit
    total_flow: float  # of all emitters, roughly
    block_pipes: PipePrices
    main_pipes: PipePrices
    main_velocity: float
    head_price: float  # the present worth of a metre more at the source; 0 if its head is given
    spare_head: float  # that the main may lose; infinite if the source's head is to be chosen

    @property
    def regulates(self) -> bool:
        """Each block's valve holds its pressure."""
        return self.least_flow is not None

    @property
    def has_valves(self) -> bool:
        """As far as can be told before the emitters are counted."""
        return self.regulates or self.total_flow > self.capacity

    @property
    def usual_flow(self) -> float:
        """Of a zone, before their number is settled."""
        wanted = _USUAL_ZONE * self.least_flow if self.least_flow else self.total_flow
        return min(wanted, self.capacity)

    def valve_price(self, flow: Array) -> Array:
        """With its setting, its box and its station."""
        price = choose_valves(self.catalog.valves, flow)[2]
        if self.regulates:
            price = pilot_valve_price(self.catalog.valves, self.catalog.regulators, flow)
        return price + STATION_PRICE + BOX_PRICE + _TRICKLE_PRICE * (flow < LEAST_VALVE_FLOW)

    def regulator_price(self, flow: float) -> float:
        return float(choose_valves(self.catalog.regulators, np.array([flow]))[2][0])

    def trickle_price(self, flow: Array) -> Array:
        """Of needing a regulator for a flow that is too small for any to work."""
        flows = [each.least_flow for each in self.catalog.regulators.values()]
        # Presets work at smaller flows, but only a wide window is sure to hold one's setting.
        if self.window > _PRESET_STEP:
            flows += [each.least_flow for each in offered(self.catalog, "regulator")]
        least = np.nan_to_num(flows).min()
        return _NO_REGULATOR_PRICE * (flow < least)

    def main_cost(self, flow: float, length: float, longest_path: float) -> float:
        """Of a main of one size, with the energy that its friction takes."""
        pipes = self.main_pipes
        loss = pipes.gradients(flow) * longest_path
        fits = (flow <= bore_area(pipes.bores) * self.main_velocity) & (loss <= self.spare_head)
        costs = pipes.prices * length + self.head_price * loss
        return float(costs[fits].min() if fits.any() else costs[-1])

    def main_price(self) -> float:
        """Per metre, for a usual zone."""
        pipes = self.main_pipes
        capacity = bore_area(pipes.bores) * self.main_velocity
        return float(np.interp(self.usual_flow, capacity, pipes.prices))
