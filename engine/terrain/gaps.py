"""Cells without a true height: finding those that a file does not declare, and filling a few."""

from __future__ import annotations

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse.linalg import spsolve

from ..arrays import Array
from .surface import without_impossible_heights

SMALL_HOLE = 400.0  # [m²]
_FEW_CELLS = 4  # a small hole also on a coarse grid
_PLACEHOLDERS = (0, -1, -99, -999, 9999)
# These are heights that land can have only in a small unit, or once a scale has been applied.
_STORED_PLACEHOLDERS = (-9999, -32767, -32768, 32767, 65535, -99999)
_CLIFF = 50.0  # in the file's unit, between a placeholder and any true height


def placeholders(values: Array, metres_per_unit: float, stored: Array | None = None) -> Array:
    """Marks what no land has, and the usual stand-ins for nodata where no height is near them.

    `stored` are the values before a file's scale and offset were applied.
    """
    marked = np.isnan(without_impossible_heights(values * metres_per_unit)) & ~np.isnan(values)
    stored = values if stored is None else stored
    for numbers, cells in ((_STORED_PLACEHOLDERS, stored), (_PLACEHOLDERS, values)):
        for number in numbers:
            equal = cells == number
            if equal.any():
                others = values[~equal & ~marked & ~np.isnan(values)]
                gap = np.abs(others - values[equal][0])
                if gap.min() > _CLIFF if others.size else abs(number) > 900:
                    marked |= equal
    return marked


def fill_small_holes(heights: Array, cell_area: float) -> tuple[Array, Array]:
    """With each small, enclosed hole spanned smoothly; and the row and column of each cell filled.

    A filled cell is the mean of its four neighbours, so a plane is restored exactly.
    """
    missing = np.isnan(heights)
    if not missing.any():
        return heights, np.zeros((0, 2), int)
    hole = ndimage.label(missing, np.ones((3, 3)))[0]
    small = np.bincount(hole.ravel()) <= max(SMALL_HOLE / cell_area, _FEW_CELLS)
    small[np.r_[0, hole[0], hole[-1], hole[:, 0], hole[:, -1]]] = False
    cells, columns = np.flatnonzero(small[hole]), heights.shape[1]
    filled = heights.copy()
    if cells.size:
        around = cells[:, None] + np.array([1, -1, columns, -columns])
        known = heights.ravel()[around]
        row, side = np.nonzero(np.isnan(known))
        links = sparse.csr_matrix(
            (np.ones(len(row)), (row, np.searchsorted(cells, around[row, side]))),
            shape=(len(cells),) * 2,
        )
        balance = (4 * sparse.identity(len(cells)) - links).tocsc()
        np.put(filled, cells, spsolve(balance, np.nansum(known, axis=1)))
    return filled, np.column_stack(np.divmod(cells, columns))
