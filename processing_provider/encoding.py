"""Geometries as WKB, which is the quickest way into QGIS."""

from __future__ import annotations

import struct
from collections.abc import Sequence

from ..engine.arrays import Array
from ..engine.network import Paths


def encode_points(xy: Array) -> list[bytes]:
    """Each row as the WKB of a Point."""
    return [struct.pack("<BI2d", 1, 1, x, y) for x, y in xy.tolist()]


def encode_lines(paths: Paths) -> list[bytes]:
    """Each path as the WKB of a LineStringZ."""
    data, offsets = paths.vertices.astype("<f8").tobytes(), paths.offsets.tolist()
    return [
        struct.pack("<BII", 1, 1002, stop - first) + data[24 * first : 24 * stop]
        for first, stop in zip(offsets, offsets[1:])
    ]


def encode_multiline(lines: Sequence[bytes]) -> bytes:
    """Encoded lines as one MultiLineStringZ."""
    return struct.pack("<BII", 1, 1005, len(lines)) + b"".join(lines)
