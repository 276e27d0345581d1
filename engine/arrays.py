"""The array type and the few index tricks that the engine shares."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def ranks(counts: Array) -> Array:
    """Number the members of consecutive groups: [2, 3] gives [0, 1, 0, 1, 2]."""
    return np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)


def members(counts: Array) -> tuple[Array, Array]:
    """The group and the rank of each member of consecutive groups of these sizes."""
    return np.repeat(np.arange(len(counts)), counts), ranks(counts)


def firsts(keys: Array) -> Array:
    """Mark the first element of each run of equal keys."""
    return np.r_[True, keys[1:] != keys[:-1]][: len(keys)]


def least_of_each(keys: Array, values: Array) -> Array:
    """The index of the least value for each distinct key, in the order of the keys."""
    order = np.lexsort((values, keys))
    return order[firsts(keys[order])]


def by_name(names: Array) -> Iterator[tuple[str, Array]]:
    """Each distinct non-empty name with the rows that hold it."""
    for name in sorted(set(names.tolist()) - {""}):
        yield name, np.flatnonzero(names == name)
