"""How each size of pipe looks on a plan, a profile or in an export."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from ..assessment.fittings import pipe_sizes
from ..network import Network
from .maps import size_styles

_DRIPLINE = ("#6aa86a", 0.25)


@dataclass(frozen=True)
class Look:
    mark: str  # short enough to stand beside each pipe
    colour: str
    width: float  # relative to the smallest pipe's


def size_looks(network: Network) -> list[Look]:
    """In the order of `pipe_sizes`.

    Where products share a size, all but the commonest add the last word of their name to its mark.
    """
    sizes = pipe_sizes(network)
    solid = np.unique(sizes.of_pipe[~network.pipes.is_dripline]).tolist()
    styles = dict(zip(solid, size_styles(len(solid))))
    marks = [_size_mark(product) for product in sizes.names]
    lengths = np.bincount(sizes.of_pipe, network.pipes.length)
    commonest = {marks[rank]: rank for rank in np.argsort(lengths)}
    return [
        Look(
            mark if commonest[mark] == rank else f"{mark} {product.split()[-1]}",
            *styles.get(rank, _DRIPLINE),
        )
        for rank, (mark, product) in enumerate(zip(marks, sizes.names))
    ]


def _size_mark(product: str) -> str:
    """The size within a product's name."""
    found = re.search(r'(?:^|\s|DN)(\d[\d./-]*)\s?(in\b|")?', product)
    if not found:
        return product
    return f'{found[1]}"' if found[2] else f"Ø{found[1]}"
