"""From millimetres a day and hours to a flow."""

from __future__ import annotations

from ..assessment.schedule import SPARE_SHARE, Watering
from ..units import HOUR, MILLIMETRE

_UNEVEN_ZONES = 0.04  # of the hours, kept for zones whose ground is larger than their flow's share


def needed_flow(area: float, watering: Watering) -> float:
    """[m³/s] that gives an area [m²] its daily need in the hours (Keller and Bliesner, 5.4).

    >>> round(needed_flow(10_000, Watering(daily_need=7, hours_available=18)) * HOUR, 2)
    3.89
    """
    return area * (watering.daily_need or 0.0) * MILLIMETRE / (watering.hours_available * HOUR)


def least_zone_flow(area: float, watering: Watering) -> float:
    """[m³/s] under which the zones would not leave their spare hours."""
    return needed_flow(area, watering) / (1 - SPARE_SHARE - _UNEVEN_ZONES)
