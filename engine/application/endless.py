"""Sprinklers on a grid without edges."""

from __future__ import annotations

import numpy as np

from ..arrays import Array


def lattice(along: float, between: float, stagger: float, reach: float, rows: bool = True) -> Array:
    """Every sprinkler within reach of the rectangle from the origin to (along, 2 · between).

    Odd laterals are shifted by `stagger`, a share of the spacing.
    """
    columns = np.arange(-np.ceil(reach / along) - 1, np.ceil(reach / along) + 2)
    lines = np.arange(-np.ceil(reach / between), np.ceil(reach / between) + 3) if rows else [0]
    column, line = (each.ravel() for each in np.meshgrid(columns, lines))
    return np.c_[(column + stagger * (line % 2)) * along, line * between]


def endless_rates(
    distances: Array, rates: Array, along: float, between: float, stagger: float
) -> Array:
    """A coarse sample of one radial profile's overlap, enough to rank spacings."""
    shares = (np.arange(16) + 0.5) / 16
    x, y = np.meshgrid(shares * along, shares * between)
    east, north = lattice(along, between, stagger, distances[-1]).T
    apart = np.hypot(x[..., None] - east, y[..., None] - north)
    return np.interp(apart, distances, rates, right=0).sum(axis=-1)
