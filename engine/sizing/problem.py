"""A sizing at fixed flows, as every method takes it, and the plan that each returns."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from .reaches import Reaches


@dataclass(frozen=True)
class Load:
    """One zone running. Arrays hold only the positions that carry its water, source first."""

    positions: Array
    parent: Array  # index into those positions
    flow: Array
    loss: Array  # [position, size]
    gain: Array  # of a booster at the reach's start
    floor: Array  # the least head at the reach's far end
    ceiling: Array  # the greatest
    source_head: float  # above the datum; while the head is free, as if head_m were zero


@dataclass(frozen=True)
class Problem:
    """Arrays by position of the reaches."""

    reaches: Reaches
    allowed: Array  # [position, size]
    cost: Array
    setting: Array  # the head that a regulator at the reach's start holds; or infinity
    loads: tuple[Load, ...]
    head_price: float | None  # per metre, if the source's head is to be chosen
    head_choices: Array | None = None  # the only values [m] that the least-cost search gives it

    def shared(self) -> Array:
        """Marks the reaches that carry water in more than one run."""
        positions = np.concatenate([load.positions for load in self.loads])
        shared = np.bincount(positions, minlength=len(self.reaches)) > 1
        return shared & shared[1:].any()

    def heads(self, load: Load, size: Array) -> Array:
        """[m] at the far end of each of a load's reaches, with these sizes."""
        loss = load.loss[np.arange(len(load.positions)), size[load.positions]].tolist()
        setting = self.setting[load.positions].tolist()
        gain = load.gain.tolist()
        heads = [load.source_head]
        for index, parent in enumerate(load.parent.tolist()[1:], 1):
            heads.append(min(heads[parent] + gain[index], setting[index]) - loss[index])
        return np.array(heads)

    def cheapest_cost(self) -> float:
        """Of all reaches at their smallest size."""
        return float(self.cost[np.arange(len(self.reaches)), self.smallest()].sum())

    def smallest(self) -> Array:
        """Each reach's smallest allowed size."""
        return self.allowed.argmax(axis=1)

    def largest(self) -> Array:
        """Each reach's largest allowed size."""
        return self.allowed.shape[1] - 1 - self.allowed[:, ::-1].argmax(axis=1)


@dataclass(frozen=True)
class Plan:
    """Arrays by position of the reaches."""

    size: Array
    tail_size: Array  # the size of the reach's downstream part
    tail_share: Array
    new_setting: Array  # the head held by a regulator to add at the reach's start; or NaN
    regulate_emitter: Array
    head: float = 0.0  # head_m of the source, if it was to be chosen

    @classmethod
    def of(cls, size: Array, head: float = 0.0) -> Plan:
        """One size per reach, and no new regulators."""
        count = len(size)
        return cls(
            size, size.copy(), np.zeros(count), np.full(count, np.nan), np.zeros(count, bool), head
        )
