"""Pressures and flows."""

from .friction import FORMULAS, Friction
from .solution import Run, Solution
from .solver import METHODS, solve, solve_with

__all__ = ["FORMULAS", "METHODS", "Friction", "Run", "Solution", "solve", "solve_with"]
