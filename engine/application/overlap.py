"""Add up the measured patterns of many sprinklers, each at its own pressure."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..arrays import Array
from ..catalog.equipment import Profile
from ..progress import Progress, advance
from .grid import Grid

_TABLE_STEPS = 8192  # of the squared distance, up to the radius
_BATCH_SAMPLES = 60_000  # small enough to stay in the processor's cache


@dataclass(frozen=True)
class Sprays:
    """Sprinklers of one model."""

    profile: Profile
    xy: Array
    pressure: Array  # [m], within the tested range
    volume: Array  # what each one lands [m³/s]
    arc_middle: Array  # degrees clockwise from the grid's north
    arc_width: Array  # 360 for a full circle
    discharge: Array  # [m³/s]

    def take(self, rows: Array) -> Sprays:
        """These sprinklers only."""
        return Sprays(self.profile, *(column[rows] for column in list(vars(self).values())[1:]))


def overlap(
    grid: Grid, sprays: Sprays, progress: Progress = None, samples_per_radius: int = 12
) -> None:
    """Add the sprinklers' rates [m/s] to the grid. Each pattern holds exactly its volume."""
    profile, cell = sprays.profile, grid.cell_size
    radius = float(profile.distances[-1])
    width = int(np.ceil(2 * radius / cell)) + 1
    split = int(np.ceil(samples_per_radius * cell / radius))
    column = np.floor((sprays.xy[:, 0] - radius - grid.west) / cell).astype(int)
    row = np.floor((grid.north - sprays.xy[:, 1] - radius) / cell).astype(int)
    samples = (np.arange(width * split) + 0.5) * cell / split
    east = ((grid.west + column * cell - sprays.xy[:, 0])[:, None] + samples).astype(np.float32)
    north = ((grid.north - row * cell - sprays.xy[:, 1])[:, None] - samples).astype(np.float32)
    tables = _tables(profile)
    test = np.interp(sprays.pressure, profile.pressures, np.arange(len(profile.pressures)))
    # Squared distances add up, so a sample's place in the tables is a sum of two whole numbers.
    across, down = (
        np.minimum(each * each * (_TABLE_STEPS / radius**2) + 0.5, _TABLE_STEPS).astype(np.intp)
        for each in (east, north)
    )
    down += test.astype(int)[:, None] * tables.shape[2]
    between = (test % 1).astype(np.float32)[:, None, None]
    size = max(_BATCH_SAMPLES // len(samples) ** 2, 1)
    for first in range(0, len(test), size):
        advance(progress, first / len(test))
        batch = slice(first, first + size)
        index = across[batch, None, :] + down[batch, :, None]
        stamps = tables[1].take(index)
        stamps *= between[batch]
        stamps += tables[0].take(index)
        part = np.flatnonzero(sprays.arc_width[batch] < 360)
        if part.size:
            arcs = sprays.arc_middle[batch][part], sprays.arc_width[batch][part]
            x, y = east[batch][part, None, :], north[batch][part, :, None]
            stamps[part] *= _wetted(x, y, np.hypot(x, y) * split / cell, *arcs)
        if split > 1:
            stamps = stamps.reshape(-1, width, split, width, split).sum(axis=(2, 4))
        held = np.maximum(stamps.sum(axis=(1, 2)), 1e-30) * cell**2
        stamps *= (sprays.volume[batch] / held).astype(np.float32)[:, None, None]
        add_stamps(grid.values, stamps, row[batch], column[batch])


def add_stamps(values: Array, stamps: Array, rows: Array, columns: Array) -> None:
    """Add windows to a grid at these upper left cells, leaving out what falls off it."""
    (height, width), (grid_height, grid_width) = stamps.shape[1:], values.shape
    for stamp, row, column in zip(stamps, rows.tolist(), columns.tolist()):
        if 0 <= row <= grid_height - height and 0 <= column <= grid_width - width:
            values[row : row + height, column : column + width] += stamp
        elif -height < row < grid_height and -width < column < grid_width:
            window = values[max(row, 0) : row + height, max(column, 0) : column + width]
            window += stamp[max(-row, 0) :, max(-column, 0) :][: len(window), : window.shape[1]]


@lru_cache(maxsize=32)
def _tables(profile: Profile) -> Array:
    """Rates at even steps of squared distance, and their change toward the next tested pressure."""
    distances = np.sqrt(np.arange(2 * _TABLE_STEPS + 1) / _TABLE_STEPS) * profile.distances[-1]
    rates = np.array(
        [np.interp(distances, profile.distances, row, right=0) for row in profile.rates]
    )
    rates[:, _TABLE_STEPS:] = 0
    rates /= rates.max()
    return np.stack([rates, np.diff(rates, axis=0, append=rates[-1:])]).astype(np.float32)


def _wetted(x: Array, y: Array, reach: Array, middle: Array, width: Array) -> Array:
    """The share of each sample inside its sector; `reach` is its distance in samples."""
    off_middle = np.abs(
        (np.arctan2(x, y) - np.radians(middle)[:, None, None] + np.pi) % (2 * np.pi) - np.pi
    )
    half = np.radians(width)[:, None, None] / 2
    return np.clip((half - off_middle) * reach + 0.5, 0, 1) - np.clip(
        (-half - off_middle) * reach + 0.5, 0, 1
    )
