"""Slope, aspect and curvatures from each cell's eight neighbours."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array
from .surface import Terrain


def neighbour(padded: Array, down: int, across: int) -> Array:
    """Each cell's neighbour, from a grid with a border of one cell."""
    rows, columns = padded.shape
    return padded[1 + down : rows - 1 + down, 1 + across : columns - 1 + across]


@dataclass(frozen=True)
class Derivatives:
    """The shape of the ground. Nodata cells stay NaN, and their neighbours get values."""

    terrain: Terrain

    @cached_property
    def _window(self) -> dict[tuple[int, int], Array]:
        """Neighbours relative to the centre. A missing one continues the plane of the others."""
        centre = self.terrain.heights.astype(float)
        padded = np.pad(centre, 1, constant_values=np.nan)
        steps = [(down, across) for down in (-1, 0, 1) for across in (-1, 0, 1) if down or across]
        known = {step: neighbour(padded, *step) - centre for step in steps}
        window: dict[tuple[int, int], Array] = {}
        for down, across in sorted(steps, key=lambda step: abs(step[0] * step[1])):
            if down and across:
                guess = window[down, 0] + window[0, across]
            else:
                guess = np.nan_to_num(-known[-down, -across]) + 0 * centre
            window[down, across] = np.where(
                np.isnan(known[down, across]), guess, known[down, across]
            )
        return window

    @cached_property
    def _gradient(self) -> tuple[Array, Array]:
        """Rise toward the east and the north, by Horn's weights."""
        z = self._window
        east = z[-1, 1] + 2 * z[0, 1] + z[1, 1] - z[-1, -1] - 2 * z[0, -1] - z[1, -1]
        north = z[-1, -1] + 2 * z[-1, 0] + z[-1, 1] - z[1, -1] - 2 * z[1, 0] - z[1, 1]
        return east / (8 * self.terrain.cell_width), north / (8 * self.terrain.cell_height)

    @cached_property
    def _steepness(self) -> Array:
        return np.hypot(*self._gradient)

    def slope(self) -> Array:
        """Degrees from the horizontal."""
        return np.degrees(np.arctan(self._steepness))

    def aspect(self) -> Array:
        """The downhill azimuth in degrees clockwise from true north; NaN on level cells."""
        east, north = self._gradient
        azimuth = (np.degrees(np.arctan2(-east, -north)) - self.terrain.true_north) % 360
        return np.where(self._steepness > 0, azimuth, np.nan)

    def profile_curvature(self) -> Array:
        """Along the fall line [1/m]: negative where convex, so that runoff speeds up."""
        return self._second_derivative(*self._gradient) / (1 + self._steepness**2) ** 1.5

    def plan_curvature(self) -> Array:
        """Of the contour [1/m]: negative where runoff spreads, positive where it gathers."""
        return self._along_contour() / np.where(self._steepness > 0, self._steepness, 1.0)

    def tangential_curvature(self) -> Array:
        """Of the normal section along the contour [1/m], signed like plan curvature."""
        return self._along_contour() / np.sqrt(1 + self._steepness**2)

    def _along_contour(self) -> Array:
        east, north = self._gradient
        return self._second_derivative(-north, east)

    def _second_derivative(self, east: Array, north: Array) -> Array:
        """In the given direction; zero where there is none."""
        z, width, height = self._window, self.terrain.cell_width, self.terrain.cell_height
        xx = (z[0, 1] + z[0, -1]) / width**2
        yy = (z[1, 0] + z[-1, 0]) / height**2
        xy = (z[-1, 1] - z[-1, -1] - z[1, 1] + z[1, -1]) / (4 * width * height)
        form = xx * east**2 + 2 * xy * east * north + yy * north**2
        return form / np.where(self._steepness > 0, self._steepness**2, 1.0)
