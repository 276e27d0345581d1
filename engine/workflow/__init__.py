"""The steps of a design, chained."""

from .pipeline import design
from .result import Design

__all__ = ["Design", "design"]
