"""What is measured from a network's drawing: its trench, and the spacing of its emitters."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Array
from ..geometry import close_pairs, cross
from ..network import NO_ZONE, Kind, Network, Role

_ONE_TRENCH = 0.75  # [m] between pipes that a bucket's width still holds
_PARALLEL = np.sin(np.radians(5.0))
_INDEX_PIECE = 5.0  # [m], about the least distance between pipes that share no trench
_NEIGHBOURS = 12  # stretches of lateral among which the next lateral is sought
_ODD = 5  # [%] at either end of a range, which are the gaps beside fences and obstacles


def trench_length(network: Network) -> float:
    """[m] along the ground. Driplines lie on top.

    A system in numbered blocks lays its main in the manifolds' trenches, so there pipes side by
    side count once. Nothing says so of any other network, and each of its pipes counts.
    """
    pipes = network.pipes
    buried = ~pipes.is_dripline
    to_scale = np.flatnonzero(buried & np.isnan(pipes.stated_length))
    whole = float(pipes.length[buried].sum())
    if not to_scale.size or (pipes.valve == NO_ZONE).all():
        return whole
    segments, owner = pipes.paths.take(to_scale).straight_runs()
    slope = pipes.length[to_scale] / np.maximum(pipes.paths.lengths(2)[to_scale], 1e-9)
    return whole - float(_beside_earlier(segments) @ slope[owner])


def _beside_earlier(segments: Array) -> Array:
    """[m] of each segment that run beside any that comes before it."""
    lengths, ahead = _directions(segments)
    own, other = close_pairs(segments, segments, _ONE_TRENCH, _INDEX_PIECE)
    is_parallel = (other < own) & (np.abs(cross(ahead[own], ahead[other])) < _PARALLEL)
    own, other = own[is_parallel], other[is_parallel]
    ends = segments[other] - segments[own, :1]
    stations = (ends * ahead[own, None]).sum(axis=2)
    begin, finish = np.clip(np.sort(stations), 0, lengths[own, None]).T
    middle = segments[own, 0] + ahead[own] * ((begin + finish) / 2)[:, None]
    is_beside = np.abs(cross(ahead[other], middle - segments[other, 0])) <= _ONE_TRENCH
    own, begin, finish = own[is_beside], begin[is_beside], finish[is_beside]
    # With the segments laid end to end, one pass merges the stretches of them all.
    origin = (np.cumsum(lengths) - lengths)[own]
    order = np.argsort(origin + begin)
    begin, finish = (origin + begin)[order], (origin + finish)[order]
    reached = np.r_[0.0, np.maximum.accumulate(finish)][:-1]
    fresh = np.maximum(finish - np.maximum(begin, reached), 0)
    return np.bincount(own[order], fresh, len(segments))


def sprinkler_spacings(network: Network) -> tuple[Array, Array]:
    """The least and the greatest usual spacing [m] along the laterals, and between them.

    Either is empty if there is nothing to measure.
    """
    nodes, pipes = network.nodes, network.pipes
    is_sprinkler = nodes.kind == Kind.SPRINKLER
    rows = (pipes.role == Role.LATERAL) & is_sprinkler[pipes.start] & is_sprinkler[pipes.end]
    segments = np.stack([nodes.xy[pipes.start[rows]], nodes.xy[pipes.end[rows]]], axis=1)
    return _usual_range(_directions(segments)[0]), _usual_range(_gaps(segments))


def dripline_spacings(network: Network) -> Array:
    """The least and the greatest usual spacing [m] between driplines; or nothing."""
    pipes = network.pipes
    ends = np.c_[pipes.start, pipes.end][pipes.is_dripline]
    return _usual_range(_gaps(network.nodes.xy[ends]))


def _gaps(segments: Array) -> Array:
    """[m] from each segment that has one to the nearest that runs abreast of it."""
    if len(segments) < 2:
        return np.zeros(0)
    lengths, ahead = _directions(segments)
    middles = segments.mean(axis=1)
    near = cKDTree(middles).query(middles, min(_NEIGHBOURS, len(middles)))[1]
    offsets = np.abs(cross(ahead[:, None], middles[near] - middles[:, None]))
    is_next = (np.abs(cross(ahead[:, None], ahead[near])) < _PARALLEL) & (offsets > _ONE_TRENCH)
    is_next &= (
        np.abs(((middles[near] - middles[:, None]) * ahead[:, None]).sum(axis=2))
        < (lengths[:, None])
    )
    between = np.where(is_next, offsets, np.inf).min(axis=1)
    return between[np.isfinite(between)]


def _directions(segments: Array) -> tuple[Array, Array]:
    """The length of each, and its unit vector."""
    spans = segments[:, 1] - segments[:, 0]
    lengths = np.hypot(*spans.T)
    return lengths, spans / np.maximum(lengths, 1e-9)[:, None]


def _usual_range(values: Array) -> Array:
    odd = len(values) * _ODD // 100
    return np.sort(values)[[odd, -1 - odd]] if len(values) else values
