"""Rows that run along a long side of a parcel, or square to it."""

from __future__ import annotations

import numpy as np
from shapely.geometry import Polygon

from ...geometry import Frame, coordinates
from .guides import ParcelPlan, Strip

_WIGGLE = 1.0  # [m] by which a digitised side may stray and still be straight
_SAME_DIRECTION = 1.5  # [°]
_LONG = 0.7  # of the longest side


def fence_azimuth(parcel: Polygon) -> float:
    """[°] of the long side that most of the boundary runs along or square to."""
    east, north = np.diff(coordinates(parcel.exterior.simplify(_WIGGLE)), axis=0).T
    lengths = np.hypot(east, north)
    azimuths = np.degrees(np.arctan2(east, north)) % 180
    long = np.flatnonzero(lengths >= _LONG * lengths.max())
    apart = np.abs((azimuths[long, None] - azimuths + 45) % 90 - 45)
    support = (apart < _SAME_DIRECTION) @ lengths + lengths[long]
    # Rounded, so that equal sides fall the same way wherever the ring starts.
    return float(azimuths[long[np.lexsort((azimuths[long].round(3), -support.round(2)))[0]]])


def plan_by_direction(parcel: Polygon, across: float, reason: str) -> ParcelPlan:
    """Rows square to an azimuth [° from the grid's north], with the pipes across them left free."""
    frame = Frame.at_azimuth(np.array(parcel.centroid.coords[0]), across)
    _, south, _, north = frame.local_shape(parcel).bounds
    guide = frame.world(np.array([[0, south], [0, north]]))
    return ParcelPlan(parcel, (Strip(parcel, guide),), "fence", reason, binding=False)
