"""Powers of long arrays, which take a quarter of a solve where numpy has no vector routine."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import numpy as np

from .arrays import Array

_DROPPED_BITS = 44  # leaves a double's exponent and the first eight bits of its fraction
_FIRST, _STOP = (1023 - 100) << 8, (1023 + 28) << 8
_SHORT = 5000
_BLOCK = 16_384  # small enough to stay in the processor's cache


def power(base: Array, exponent: Any) -> Array:
    """base ** exponent for bases of zero or more, within 1e-11: a table, then a short series.

    >>> bases = np.r_[0, np.geomspace(1e-12, 1e6, 9999)]
    >>> bool(np.allclose(power(bases, 0.852), bases**0.852, rtol=1e-11, atol=0))
    True
    """
    if np.size(base) < _SHORT or np.ndim(base) > 1 or np.min(exponent) != np.max(exponent):
        return base**exponent
    single, base = float(np.ravel(exponent)[0]), np.ascontiguousarray(base, float)
    result = np.empty(len(base))
    for first in range(0, len(base), _BLOCK):
        result[first : first + _BLOCK] = _block_power(base[first : first + _BLOCK], single)
    return result


def _block_power(base: Array, single: float) -> Array:
    index = (base.view(np.int64) >> _DROPPED_BITS) - _FIRST
    inverses, powers = _table(single)
    step = base * inverses.take(index, mode="clip") - 1
    second = single * (single - 1) / 2
    result = step * (second * (single - 2) / 3) + second
    for term in (single, 1.0):
        result *= step
        result += term
    result *= powers.take(index, mode="clip")
    outside = np.flatnonzero((index < 0) | (index >= len(powers)))
    result[outside] = base[outside] ** single
    return result


@lru_cache(maxsize=16)
def _table(exponent: float) -> tuple[Array, Array]:
    """The inverse and the power of the middle of each step."""
    middles = ((2 * np.arange(_FIRST, _STOP, dtype=np.int64) + 1) << (_DROPPED_BITS - 1)).view(
        float
    )
    return 1 / middles, middles**exponent
