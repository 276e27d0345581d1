"""A maker's table of a sprinkler's flow and radius, by nozzle and pressure."""

from .columns import USUAL_UNITS
from .reader import MissingUnitsError, read_performance

__all__ = ["USUAL_UNITS", "MissingUnitsError", "read_performance"]
