"""The air that the drops fly through."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import IrrigationError, require_ranges
from ..language import tr

DEFAULT_K1 = 1.85
DEFAULT_K2 = 0.15
_RANGES = {
    "wind_speed": (0, 15),
    "wind_direction": (-360, 360),
    "wind_height": (0.1, 100),
    "temperature": (-5, 60),
    "humidity": (0, 100),
    "crop_height": (0, 20),
    "k1": (0, 10),
    "k2": (0, 0.95),
}


@dataclass(frozen=True)
class Weather:
    """Named as the Processing parameters are. With no wind speed, patterns stay as measured."""

    wind_speed: float | None = None  # [m/s]
    wind_direction: float = 270.0  # where it comes from, clockwise from true north
    wind_height: float = 2.0  # [m] at which the speed was measured
    temperature: float = 20.0  # [°C]
    humidity: float = 50.0  # [%]
    crop_height: float = 0.02  # [m]
    k1: float | None = None  # in place of the sprinkler's own
    k2: float | None = None
    air_losses: bool = True

    def __post_init__(self) -> None:
        require_ranges(self, _RANGES)
        if self.wind_speed and self.wind_height <= self.crop_height:
            raise IrrigationError(tr("WIND_HEIGHT must be above CROP_HEIGHT."))

    @property
    def air_density(self) -> float:
        """[kg/m³] of dry air at sea level."""
        return 101_325 / (287.05 * (self.temperature + 273.15))

    @property
    def air_viscosity(self) -> float:
        """Kinematic [m²/s], by Sutherland's law."""
        kelvin = self.temperature + 273.15
        return 1.458e-6 * kelvin**1.5 / (kelvin + 110.4) / self.air_density

    def wind_at(self, height: Any) -> Array:
        """The logarithmic profile: displacement 2/3 and roughness 0.123 of the crop's height."""
        crop = max(self.crop_height, 0.01)

        def shape(level: Any) -> Array:
            return np.log(np.maximum((level - 2 / 3 * crop) / (0.123 * crop), 1.0))

        return (self.wind_speed or 0.0) * shape(height) / max(float(shape(self.wind_height)), 1e-9)

    @property
    def lost_share(self) -> float:
        """To evaporation and drift: (7.63·√deficit [kPa] + 1.62·wind) %.

        >>> round(Weather(5.0, humidity=100).lost_share, 3)
        0.081
        """
        if self.wind_speed is None or not self.air_losses:
            return 0.0
        saturation = 0.6108 * np.exp(17.27 * self.temperature / (self.temperature + 237.3))
        deficit = saturation * (1 - self.humidity / 100)
        return float(7.63 * np.sqrt(deficit) + 1.62 * self.wind_speed) / 100
