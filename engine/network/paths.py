"""Many polylines in two arrays."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Array, members, ranks
from ..geometry import cross


@dataclass(frozen=True)
class Paths:
    """Path i is vertices[offsets[i]:offsets[i + 1]], in x, y and z [m]. An unknown z is NaN."""

    vertices: Array
    offsets: Array

    @classmethod
    def of(cls, lines: Sequence[Array]) -> Paths:
        """From one array of x, y and perhaps z per line."""
        offsets = np.r_[0, np.cumsum([len(line) for line in lines])].astype(int)
        vertices = np.full((offsets[-1], 3), np.nan)
        for line, first in zip(lines, offsets):
            vertices[first : first + len(line), : line.shape[1]] = line
        return cls(vertices, offsets)

    @classmethod
    def straight(cls, start: Array, end: Array) -> Paths:
        """Two-point paths between rows of x, y and z."""
        return cls(np.stack([start, end], axis=1).reshape(-1, 3), 2 * np.arange(len(start) + 1))

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __getitem__(self, index: int) -> Array:
        return self.vertices[self.offsets[index] : self.offsets[index + 1]]

    @property
    def first(self) -> Array:
        """The index of each path's first vertex."""
        return self.offsets[:-1]

    @property
    def last(self) -> Array:
        """The index of each path's last vertex."""
        return self.offsets[1:] - 1

    def flat(self) -> list[Array]:
        """Each path's x and y."""
        return np.split(self.vertices[:, :2], self.offsets[1:-1])

    def owners(self) -> Array:
        """The path of each vertex."""
        return np.repeat(np.arange(len(self)), np.diff(self.offsets))

    def steps(self, dimensions: int = 3) -> Array:
        """Each vertex's distance from the one before it on its path."""
        points = self.vertices[:, :dimensions]
        steps = np.linalg.norm(np.diff(points, axis=0, prepend=points[:1]), axis=1)
        steps[self.first] = 0
        return steps

    def lengths(self, dimensions: int = 3) -> Array:
        """Lengths along the ground, or on the map with two dimensions."""
        return np.bincount(self.owners(), self.steps(dimensions), len(self))

    def shares(self, dimensions: int = 3) -> Array:
        """How far along its path each vertex lies, from 0 to 1."""
        run, owner = np.cumsum(self.steps(dimensions)), self.owners()
        shares = (run - run[self.first][owner]) / np.maximum(
            run[self.last] - run[self.first], 1e-12
        )[owner]
        shares[self.last] = 1
        return shares

    def at(self, path: Array, share: Array, dimensions: int = 3) -> Array:
        """The points at these shares of these paths."""
        stations, wanted = 2.0 * self.owners() + self.shares(dimensions), 2.0 * path + share
        after = np.clip(np.searchsorted(stations, wanted), self.first[path] + 1, self.last[path])
        part = (wanted - stations[after - 1]) / np.maximum(np.diff(stations)[after - 1], 1e-15)
        part = part[:, None]
        return self.vertices[after - 1] * (1 - part) + self.vertices[after] * part

    def take(self, index: Array) -> Paths:
        """These paths, in this order."""
        counts = np.diff(self.offsets)[index]
        vertices = self.vertices[np.repeat(self.first[index], counts) + ranks(counts)]
        return Paths(vertices, np.r_[0, np.cumsum(counts)])

    def bends(self) -> Array:
        """Marks the vertices at which a path turns on the map."""
        steps = np.diff(self.vertices[:, :2], axis=0)
        turn = np.abs(cross(steps[:-1], steps[1:])) > 1e-5 * (steps[:-1] * steps[1:]).sum(axis=1)
        return np.r_[True, turn, True][: len(self.vertices)]

    def straight_runs(self) -> tuple[Array, Array]:
        """Segments on the map, without the vertices that only carry heights; and their paths."""
        bare = self.keep_vertices(self.bends())
        owner, xy = bare.owners(), bare.vertices[:, :2]
        first = np.flatnonzero(owner[1:] == owner[:-1])
        return np.stack([xy[first], xy[first + 1]], axis=1), owner[first]

    def joined(self, other: Paths) -> Paths:
        """These paths, then the other's."""
        offsets = np.r_[self.offsets, self.offsets[-1] + other.offsets[1:]]
        return Paths(np.concatenate([self.vertices, other.vertices]), offsets)

    def keep_vertices(self, keep: Array) -> Paths:
        """Without the inner vertices that are not marked."""
        keep = keep.copy()
        keep[self.first] = keep[self.last] = True
        return Paths(self.vertices[keep], np.r_[0, np.cumsum(keep)][self.offsets])

    def reversed(self, chosen: Array) -> Paths:
        """With the marked paths drawn the other way."""
        owner, index = self.owners(), np.arange(len(self.vertices))
        mirrored = (self.first + self.last)[owner] - index
        return Paths(self.vertices[np.where(chosen[owner], mirrored, index)], self.offsets)

    def pieces(self, path: Array, begin: Array, finish: Array, dimensions: int = 3) -> Paths:
        """The parts of these paths between two shares of their length."""
        stations = 2.0 * self.owners() + self.shares(dimensions)
        inner_first = np.searchsorted(stations, 2.0 * path + begin + 1e-9)
        inner_stop = np.searchsorted(stations, 2.0 * path + finish - 1e-9)
        counts = np.maximum(inner_stop - inner_first, 0) + 2
        piece, rank = members(counts)
        source = np.clip(inner_first[piece] + rank - 1, 0, len(stations) - 1)
        result = Paths(self.vertices[source], np.r_[0, np.cumsum(counts)])
        result.vertices[result.first] = self.at(path, begin, dimensions)
        result.vertices[result.last] = self.at(path, finish, dimensions)
        return result

    def densified(self, spacing: float) -> Paths:
        """With vertices added until none is further than the spacing from the next."""
        counts = np.maximum(np.ceil(self.steps(2) / spacing - 1e-3), 1).astype(int)
        vertex, rank = members(counts)
        back = (1 - (rank + 1) / counts[vertex])[:, None]
        here = self.vertices[vertex]
        vertices = np.where(back > 0, here + back * (self.vertices[vertex - 1] - here), here)
        return Paths(vertices, np.r_[0, np.cumsum(counts)][self.offsets])

    def with_heights(self, heights: Array) -> Paths:
        """With another z for every vertex."""
        return Paths(np.c_[self.vertices[:, :2], heights], self.offsets)

    def sloping(self, at_start: Array, at_end: Array) -> Paths:
        """With z changing evenly between these heights."""
        owner = self.owners()
        return self.with_heights(at_start[owner] + self.shares(2) * (at_end - at_start)[owner])

    def moved(self, transform: Callable[[Array], Array]) -> Paths:
        """With x and y passed through a function."""
        return Paths(np.c_[transform(self.vertices[:, :2]), self.vertices[:, 2]], self.offsets)
