"""How a parcel's grid is turned and shifted, and the text that carries it between algorithms."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from ...errors import IrrigationError
from ...language import tr


class Placement(NamedTuple):
    """With the defaults, the guide follows the ground and the grid is centred."""

    azimuth: float | None = None  # of the guides, from true north
    guide: float = 0.0  # sideways, as a share of the block's width
    along: float = 0.0  # the grid's shift along the laterals, as a share of the spacing
    between: float = 0.0


def placement_text(placements: Sequence[Placement]) -> str:
    """One group of numbers for each parcel.

    >>> placement_text([Placement(), Placement(12.5, 0, 0.25, 0.5)])
    'auto 0 0 0; 12.5 0 0.25 0.5'
    """
    return "; ".join(
        " ".join("auto" if value is None else f"{value:g}" for value in each) for each in placements
    )


def read_placements(text: str, count: int, azimuth: float | None) -> list[Placement]:
    """A placement for each of so many parcels. `azimuth` stands for "auto"."""
    placements = []
    for group in (text or "auto").split(";"):
        try:
            first, *others = group.split()
            numbers = [float(word) for word in others]
            direction = azimuth if first == "auto" else float(first)
            if len(numbers) > 3 or not math.isfinite(sum(numbers, direction or 0.0)):
                raise ValueError
        except ValueError:
            raise IrrigationError(
                tr(
                    "PLACEMENT holds '{0}'. Give an azimuth or 'auto', then three shares, as in "
                    "'30 0 0.25 0.5'.",
                    group.strip(),
                )
            ) from None
        placements.append(Placement(direction, *numbers))
    if len(placements) not in (1, count):
        raise IrrigationError(
            tr(
                "PLACEMENT is for {0} parcels, and there are {1}. Compare the layouts again, or "
                "leave it empty.",
                len(placements),
                count,
            )
        )
    return placements * (count // len(placements))
