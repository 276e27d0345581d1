"""A sample farm, made by formula: an irregular field with a copse, on rolling ground."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from shapely.geometry import Point, Polygon

from .terrain import Terrain

EPSG = 32633
_WEST, _SOUTH = 499_700.0, 5_320_000.0  # on the zone's meridian, where grid north is true north
_CELL = 4.0


@dataclass(frozen=True)
class Farm:
    """The inputs of a design."""

    terrain: Terrain
    parcel: Polygon
    source: tuple[float, float]


def sample_farm() -> Farm:
    """About 6 ha on a low spur that falls to the south-east, with a tank on the knoll above."""
    x, y = np.meshgrid(np.arange(_CELL / 2, 520, _CELL), np.arange(440 - _CELL / 2, 0, -_CELL))
    across_spur = (y - 250) * 0.94 + (x - 120) * 0.34
    heights = (
        286.0
        - 0.021 * x
        + 0.006 * y
        + 4.5 * np.exp(-((across_spur / 105) ** 2))
        + 7.0 * np.exp(-((x - 45) ** 2 + (y - 345) ** 2) / 70**2)
        + 0.45 * np.sin(x / 47 + 1) * np.cos(y / 61)
        + 0.2 * np.sin((x + 2 * y) / 53)
    )
    outline = [
        (92, 318), (168, 336), (262, 312), (348, 287), (432, 238), (446, 170), (421, 98),
        (352, 76), (301, 104), (268, 112), (252, 84), (170, 118), (104, 158), (78, 232),
    ]  # fmt: skip
    copse = Point(_WEST + 338, _SOUTH + 222).buffer(13, 3)
    parcel = Polygon(np.array(outline) + (_WEST, _SOUTH)).difference(copse)
    return Farm(
        Terrain(heights, _WEST, _SOUTH + 440, _CELL, _CELL), parcel, (_WEST + 52, _SOUTH + 330)
    )
