"""The ground: heights, their derivatives, and where runoff goes."""

from .derivatives import Derivatives
from .flow import flow_direction
from .surface import Terrain

__all__ = ["Derivatives", "Terrain", "flow_direction"]
