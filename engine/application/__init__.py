"""Where the water lands."""

from .grid import Grid
from .uniformity import Uniformity, map_uniformity

__all__ = ["Grid", "Uniformity", "map_uniformity"]
