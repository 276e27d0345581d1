"""Where the water lands."""

from .grid import Grid
from .indicators import Criteria
from .uniformity import RateOptions, Uniformity, map_uniformity
from .weather import Weather

__all__ = ["Criteria", "Grid", "RateOptions", "Uniformity", "Weather", "map_uniformity"]
