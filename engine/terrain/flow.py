"""D8 flow direction, with flats drained toward their outlets."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ..arrays import Array
from .derivatives import neighbour
from .surface import Terrain

SINK = 0
NO_DATA = 255

# ESRI's code for each step of (rows down, columns across). Straight steps win ties.
_STEPS = {
    1: (0, 1),
    4: (1, 0),
    16: (0, -1),
    64: (-1, 0),
    2: (1, 1),
    8: (1, -1),
    32: (-1, -1),
    128: (-1, 1),
}


def flow_direction(terrain: Terrain, reach: float = np.inf) -> Array:
    """The ESRI code of each cell's steepest drop per metre; SINK in a closed hollow.

    A cell with no lower neighbour drains over the grid's edge or into nodata if it lies beside
    them, and otherwise across its flat by the shortest way to a cell that does drain. Where
    that way is longer than `reach` [m], as a tile cannot see so far, the cell gets NO_DATA.
    """
    heights = terrain.heights.astype(float)
    padded = np.pad(heights, 1, constant_values=np.nan)
    codes = np.full(heights.shape, SINK, np.uint8)
    steepest = np.zeros(heights.shape)
    for code, step in _STEPS.items():
        drop = (heights - neighbour(padded, *step)) / _length(terrain, step)
        steeper = drop > steepest
        codes[steeper], steepest[steeper] = code, drop[steeper]
    codes[np.isnan(heights)] = NO_DATA
    for code, step in _STEPS.items():
        codes[(codes == SINK) & np.isnan(neighbour(padded, *step))] = code
    _drain_flats(terrain, padded, codes, reach)
    return codes


def _length(terrain: Terrain, step: tuple[int, int]) -> float:
    return float(np.hypot(step[0] * terrain.cell_height, step[1] * terrain.cell_width))


def _drain_flats(terrain: Terrain, padded: Array, codes: Array, reach: float) -> None:
    heights, columns = neighbour(padded, 0, 0), codes.shape[1]
    undrained = codes == SINK
    found = [
        np.flatnonzero(undrained & (neighbour(padded, *s) == heights)) for s in _STEPS.values()
    ]
    counts = [len(cells) for cells in found]
    if not sum(counts):
        return
    offsets = np.array([down * columns + across for down, across in _STEPS.values()])
    flat = np.concatenate(found)
    cells, index = np.unique(np.r_[flat + np.repeat(offsets, counts), flat], return_inverse=True)
    lengths = np.repeat([_length(terrain, step) for step in _STEPS.values()], counts)
    upstream = sparse.csr_matrix(
        (lengths, (index[: len(flat)], index[len(flat) :])), shape=(len(cells),) * 2
    )
    outlets = np.flatnonzero(~undrained.ravel()[cells])
    if not outlets.size:
        return
    distance, toward, _ = csgraph.dijkstra(
        upstream, indices=outlets, min_only=True, return_predecessors=True
    )
    drained = np.flatnonzero(toward >= 0)
    taken = cells[toward[drained]] - cells[drained]
    for code, offset in zip(_STEPS, offsets):
        np.put(codes, cells[drained[taken == offset]], code)
    np.put(codes, cells[drained[distance[drained] > reach]], NO_DATA)
