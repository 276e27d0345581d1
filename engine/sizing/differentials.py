"""The head that a real regulator needs ahead of it, which a sizing has to leave."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..catalog import Catalog
from ..catalog.choosing import SAME_SETTING, choose_regulators, presets

# The solved flow differs a little from the assumed one, and may call for the next smaller body.
_FLOW_SHARES = (0.9, 0.95, 1.0, 1.05)
_SPARE = 0.05  # [m], for the same reason
_ROUNDING = 0.01  # [m] of a setting


@dataclass(frozen=True)
class Differentials:
    """Arrays are [flow, product]: each preset, and last the pilot valve that takes any setting."""

    presets: Array  # their settings [m]
    drops: Array  # [m]
    starved: Array  # marks those that are not made for so small a flow

    @classmethod
    def of(cls, catalog: Catalog, flows: Array) -> Differentials:
        offered = presets(catalog)[0]
        tried = np.tile(np.outer(_FLOW_SHARES, flows).ravel(), len(offered) + 1)
        settings = np.repeat(np.r_[offered, np.nan], len(_FLOW_SHARES) * len(flows))
        chosen = choose_regulators(catalog, settings, tried)
        shape = (len(offered) + 1, len(_FLOW_SHARES), len(flows))
        drops = chosen.least_drop(tried).reshape(shape).max(axis=1) + _SPARE
        starved = (tried < chosen.least_flow).reshape(shape).max(axis=1)
        return cls(offered, drops.T, starved.T)

    def drop(self, row: int, settings: Array) -> Array:
        """[m] for one of the flows, at each of some settings [m]."""
        return (self._may_be(settings) * self.drops[row]).max(axis=1)

    def is_starved(self, row: int, settings: Array) -> Array:
        return (self._may_be(settings) & self.starved[row]).any(axis=1)

    def _may_be(self, settings: Array) -> Array:
        """[setting, product]"""
        gaps = np.abs(settings[:, None] - self.presets)
        is_preset = (gaps < SAME_SETTING - _ROUNDING).any(axis=1)
        return np.c_[gaps <= SAME_SETTING + _ROUNDING, ~is_preset]
