"""The blocks of a network, each known by its valve."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..network import NO_ZONE, Kind, Network, State

SETTING_STEP = 0.1  # [m], as finely as a pilot valve is set by a gauge
LEAST_SETTING = 1.0  # [m], so that the pipe behind a valve stands under pressure

_ROUNDING = 1e-3  # of a step, which floating point and the solver may be off by


@dataclass(frozen=True)
class Valves:
    """Arrays by block, in the order of the valves' numbers."""

    number: Array
    zone: Array
    ground: Array  # [m] at the valve, above which its setting counts

    @classmethod
    def of(cls, network: Network) -> Valves:
        """Those of a tree drawn downstream."""
        pipes = network.pipes
        first = first_pipes(network)
        return cls(
            pipes.valve[first], pipes.zone[first], network.nodes.elevation[pipes.start[first]]
        )

    def __len__(self) -> int:
        return len(self.number)

    def block_of_pipes(self, network: Network) -> Array:
        """Each pipe's block; -1 for a main."""
        valve = network.pipes.valve
        return np.where(valve == NO_ZONE, -1, np.searchsorted(self.number, valve))

    def block_of_nodes(self, network: Network) -> Array:
        """The block of the pipe that feeds each node; -1 on the main."""
        block = np.full(len(network.nodes), -1)
        block[network.pipes.end] = self.block_of_pipes(network)
        return block

    def least(self, block: Array, values: Array) -> Array:
        """Of the values in each block, NaN aside; infinity if it has none."""
        found = np.full(len(self) + 1, np.inf)
        np.fmin.at(found, block, values)
        return found[:-1]

    def greatest(self, block: Array, values: Array) -> Array:
        """Likewise; minus infinity if it has none."""
        return -self.least(block, -values)

    def total(self, block: Array, values: Array) -> Array:
        """Of the values in each block."""
        return np.bincount(block + 1, values, len(self) + 1)[1:]


def is_in_blocks(network: Network) -> bool:
    """Whether a drawn network is an open tree of mains, and of blocks that hold all its emitters.

    Each block is in one zone, and has one number, which no other has.
    """
    nodes = network.nodes
    pipes = network.pipes
    if not network.is_tree() or (pipes.state == State.CLOSED).any():
        return False
    feeding_valve, feeding_zone = np.full((2, len(nodes)), NO_ZONE)
    feeding_valve[pipes.end] = pipes.valve
    feeding_zone[pipes.end] = pipes.zone
    beyond = pipes.valve != NO_ZONE
    first = beyond & (feeding_valve[pipes.start] == NO_ZONE)
    continues = (feeding_valve[pipes.start] == pipes.valve) & (
        feeding_zone[pipes.start] == pipes.zone
    )
    watering = {*feeding_valve[nodes.is_emitter].tolist(), *pipes.valve[pipes.is_dripline].tolist()}
    zoned = nodes.is_emitter | (nodes.zone != NO_ZONE)
    return bool(
        first.any()
        and (first | continues).all()
        and (beyond == (pipes.zone != NO_ZONE)).all()
        and sorted(watering) == sorted(pipes.valve[first].tolist())
        and (nodes.zone == feeding_zone)[zoned].all()
        and not (nodes.kind == Kind.OUTLET).any()
        and (pipes.booster[beyond] == "").all()
        and not pipes.headworks[beyond].any()
    )


def with_source_first(network: Network) -> Network:
    """A layer may list its nodes in any order."""
    order = np.argsort(~network.nodes.is_source, kind="stable")
    number = np.argsort(order)
    pipes = network.pipes
    return network.replace(
        nodes=network.nodes.take(order),
        pipes=pipes.replace(start=number[pipes.start], end=number[pipes.end]),
    )


def first_pipes(network: Network) -> Array:
    """The pipe that carries each valve, in the order of the valves' numbers."""
    pipes = network.pipes
    feeding_valve = np.full(len(network.nodes), NO_ZONE)
    feeding_valve[pipes.end] = pipes.valve
    first = np.flatnonzero((pipes.valve != NO_ZONE) & (feeding_valve[pipes.start] == NO_ZONE))
    if not first.size or len(first) != len(set(pipes.valve.tolist()) - {NO_ZONE}):
        raise ValueError("a network in blocks has one first pipe for each valve")
    return first[np.argsort(pipes.valve[first])]


def with_settings(network: Network, settings: Array) -> Network:
    """With each valve set to a pressure [m]. Its own loss is then a part of what it throttles."""
    rows = first_pipes(network)
    pipes = network.pipes.updated(rows, regulator=np.round(settings, 1), device_loss=np.nan)
    return network.replace(pipes=pipes)


def step_down(pressure: Array) -> Array:
    """The nearest setting [m] that is not above a pressure."""
    return np.floor(pressure / SETTING_STEP + _ROUNDING) * SETTING_STEP


def step_up(pressure: Array) -> Array:
    """The nearest setting [m] that is not below a pressure."""
    return -step_down(-pressure)


def shared_settings(wanted: tuple[Array, Array], allowed: tuple[Array, Array], count: int) -> Array:
    """A setting [m] for each regulator, of at most `count` values.

    Each lies within its wanted range if that can be. Otherwise all ranges are widened alike, as
    little as will do, though never past the allowed ones.

    >>> wanted = np.array([8.0, 8.6, 12.0]), np.array([9.0, 10.0, 13.0])
    >>> shared_settings(wanted, (np.zeros(3), np.full(3, 20.0)), 2).tolist()
    [8.8, 8.8, 12.5]
    """
    widening = 0.0
    while True:
        high = step_down(np.minimum(wanted[1] + widening, allowed[1]))
        low = np.minimum(step_up(np.maximum(wanted[0] - widening, allowed[0])), high)
        groups = _overlapping(low, high)
        if len(groups) <= count:
            break
        widening += SETTING_STEP
    settings = np.zeros(len(low))
    for group in groups:
        middle = (wanted[0][group].max() + wanted[1][group].min()) / 2
        settings[group] = np.clip(middle, low[group].max(), high[group].min())
    return np.round(settings, 1)


def _overlapping(low: Array, high: Array) -> list[Array]:
    """The fewest groups of ranges such that those of each group share a value."""
    groups = []
    left = np.arange(len(low))
    while left.size:
        reached = low[left] <= high[left].min() + _ROUNDING * SETTING_STEP
        groups.append(left[reached])
        left = left[~reached]
    return groups
