"""Share the rows among a number of zones, so that all draw alike."""

from __future__ import annotations

import numpy as np

from ...arrays import Array
from .grouping import Tour

EVEN = 0.84  # the least flow over the greatest that is aimed at; pressures then move it a little
_NEAR = 10  # rows on either side of an even share, at which a zone may end
_MOST_ROWS = 160  # that are worth exchanging; with more, rows are small against a zone
_SPREAD_PRICE = 25.0  # valves that a zone off its share by 100 % is worth, by the square
_TOLERANCE = 0.06  # of the mean flow
_EXCHANGE_PRICE = 400.0  # valves, likewise, for what lies beyond the tolerance


def fewest_zones(tour: Tour, capacity: float) -> list[int]:
    """The bounds of zones that are each filled in turn."""
    bounds = [0]
    while bounds[-1] < len(tour):
        full = np.searchsorted(tour.drawn, tour.drawn[bounds[-1]] + capacity * (1 + 1e-9), "right")
        bounds.append(max(int(full) - 1, bounds[-1] + 1))
    return bounds


def evenness(tour: Tour, zone: Array) -> float:
    """The least zone's flow over the greatest's."""
    flows = np.bincount(zone, tour.flow)
    return float(flows.min() / flows.max())


def consecutive_zones(tour: Tour, count: int, capacity: float) -> Array | None:
    """Each row's zone, by dynamic programming over their bounds; None if none keeps the limit."""
    share = tour.drawn[-1] / count
    filled = fewest_zones(tour, capacity)
    lines = np.r_[0, np.cumsum(tour.starts)]
    line_starts = np.flatnonzero(tour.starts)
    stages = [np.zeros(1, int)]
    for number in range(1, count):
        even = np.searchsorted(tour.drawn, number * share)
        natural = line_starts[np.abs(tour.drawn[line_starts] - number * share) < share / 4]
        tried = np.r_[even + np.arange(-_NEAR, _NEAR + 1), natural, filled[number : number + 1]]
        stages.append(np.unique(np.clip(tried, 1, len(tour) - 1).astype(int)))
    stages.append(np.array([len(tour)]))
    total = np.zeros(1)
    choices = []
    for first, stop in zip(stages, stages[1:]):
        flow = tour.drawn[stop] - tour.drawn[first, None]
        # Each line that starts within a zone takes one more valve.
        valves = lines[stop] - lines[np.minimum(first + 1, len(tour)), None]
        cost = total[:, None] + _SPREAD_PRICE * (flow / share - 1) ** 2 + valves
        cost[(flow <= 0) | (flow > capacity * (1 + 1e-9))] = np.inf
        choices.append(cost.round(6).argmin(axis=0))
        total = cost.min(axis=0)
    if np.isinf(total[0]):
        return None
    bounds = [len(tour)]
    chosen = 0
    for stage, choice in zip(stages[-2::-1], choices[::-1]):
        chosen = choice[chosen]
        bounds.append(stage[chosen])
    return np.repeat(np.arange(count), np.diff(bounds[::-1]))


def evened_zones(tour: Tour, count: int, capacity: float, start: Array | None) -> list[Array]:
    """More even ones, from the consecutive ones and from a packing, by exchanging rows."""
    if len(tour) > _MOST_ROWS:
        return []
    packed = np.zeros(len(tour), int)
    flows = np.zeros(count)
    for row in np.argsort(-tour.flow.round(9), kind="stable"):
        packed[row] = np.argmin(flows)
        flows[packed[row]] += tour.flow[row]
    found = [
        _exchanged(tour, zone, count, capacity) for zone in (start, packed) if zone is not None
    ]
    return [
        zone
        for zone in found
        if (own := np.bincount(zone, tour.flow, count)).min() > 0 and own.max() <= capacity
    ]


def _exchanged(tour: Tour, zone: Array, count: int, capacity: float) -> Array:
    """Steepest descent on valves and unevenness: one row moves, or two change places."""
    zone = zone.copy()
    share = tour.drawn[-1] / count
    flow = tour.flow / share
    rows = np.arange(len(zone))
    linked = np.r_[~tour.starts, False]  # each row, and one past the last, to the row before

    def unevenness(flows: Array) -> Array:
        off = np.maximum(np.abs(flows - 1) - _TOLERANCE, 0)
        return _EXCHANGE_PRICE * (off**2 + np.maximum(flows - capacity / share, 0))

    for _ in range(2 * len(zone)):
        flows = np.bincount(zone, flow, count)
        now = unevenness(flows)
        padded = np.r_[-1, zone, -1]
        others = np.arange(count)
        joins = (linked[:-1, None] & (padded[:-2, None] == others)).astype(int)
        joins += linked[1:, None] & (padded[2:, None] == others)
        valves = joins[rows, zone][:, None] - joins
        leaving = unevenness(flows[zone] - flow) - now[zone]
        moves = valves + leaving[:, None] + unevenness(flows + flow[:, None]) - now
        moves[rows, zone] = 0
        swaps = valves[:, zone] + unevenness(flows[zone, None] - flow[:, None] + flow)
        swaps -= now[zone, None]
        swaps += swaps.T + 2 * (np.eye(len(zone), k=1) + np.eye(len(zone), k=-1))
        swaps[zone[:, None] == zone] = 0
        if min(moves.min(), swaps.min()) > -1e-6:
            break
        if moves.min() <= swaps.min():
            row, target = np.unravel_index(np.argmin(moves.round(6)), moves.shape)
            zone[row] = target
        else:
            pair = list(np.unravel_index(np.argmin(swaps.round(6)), swaps.shape))
            zone[pair] = zone[pair[::-1]]
    return zone
