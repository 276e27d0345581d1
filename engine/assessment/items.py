"""A line of the list of materials, and how much of it to order."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from ..catalog import BUILT_IN_CURRENCY
from ..catalog.equipment import PipeProduct
from ..errors import some
from ..language import tr

WASTE = 0.05  # of a length, for offcuts and snaking; our choice
DRIPLINE_COIL = 500.0  # [m], where its entry states none

_STICK = 6.0  # [m]
_PE_COIL = 100.0  # [m]
_PE_STICK = 12.0  # [m]
_LARGEST_COILED = 0.111  # [m] of PE pipe
_LONGEST_STICK = 20.0  # [m] that a lorry carries; what is longer comes coiled


@dataclass(frozen=True)
class Item:
    """Its quantity and cost are of what is installed. Only the order allows for waste."""

    group: str  # in English; `tr` translates it where it is shown
    name: str
    quantity: float  # [m] of a length, or else pieces
    cost: float  # NaN where no price is known
    design_flow: float = math.nan  # of each sprinkler [m³/s], at its nominal pressure
    estimated: bool = False  # the price is from a formula, and not from a price list
    use: str = ""  # where it goes, if that tells it from others of its name
    stock: float = math.nan  # [m] of a stick or a coil; NaN for pieces
    is_built_in: bool = False  # its price is not the user's, and so is in euros
    devices: tuple[str, ...] = ()  # the ids of those that it stands for
    translated: str = ""  # its name, where the program made that up and a catalogue may price it

    @property
    def title(self) -> str:
        """Its name for a reader."""
        return self.translated or self.name

    @property
    def is_length(self) -> bool:
        return not math.isnan(self.stock)

    @property
    def is_coiled(self) -> bool:
        return self.stock > _LONGEST_STICK

    @property
    def order(self) -> int:
        """Sticks or coils, with the waste; or pieces.

        >>> Item("Pipe", "PVC", 120.0, 600.0, stock=6.0).order
        21
        """
        wanted = self.quantity * (1 + WASTE) / self.stock if self.is_length else self.quantity
        return math.ceil(round(wanted, 6))


def stock_length(product: PipeProduct | None) -> float:
    """[m] in which a pipe is sold."""
    if product and product.stock:
        return product.stock
    if product and product.material == "pe":
        return _PE_COIL if product.size <= _LARGEST_COILED else _PE_STICK
    return _STICK


def price_notes(items: Sequence[Item], currency: str) -> list[str]:
    """Warnings of what the cost leaves out, and of what it holds in another currency."""
    notes = []
    if unpriced := list(dict.fromkeys(item.name for item in items if math.isnan(item.cost))):
        notes.append(
            tr(
                "The cost leaves out what has no price: {0}. Give prices in a catalogue.",
                some(unpriced),
            )
        )
    in_euros = [item for item in items if item.is_built_in and item.cost > 0]
    if in_euros and currency != BUILT_IN_CURRENCY:
        in_euros.sort(key=lambda item: -item.cost)
        notes.append(
            tr(
                "Your catalogue is in {0}, but the cost includes {1:,.0f} at built-in prices in "
                "euros, which are not converted: {2}. Give these your own prices.",
                currency,
                sum(item.cost for item in in_euros),
                some(list(dict.fromkeys(item.name for item in in_euros))),
            )
        )
    return notes
