"""Pipe sizes and regulators."""

from .blocks import size_blocks
from .options import REGULATORS, SIZINGS, SizingOptions
from .size import Sizing, size_pipes

__all__ = ["REGULATORS", "SIZINGS", "Sizing", "SizingOptions", "size_blocks", "size_pipes"]
