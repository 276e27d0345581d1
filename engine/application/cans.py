"""Catch-can tests: as measured, or overlapped at a spacing."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.interpolate import interp1d

from ..arrays import Array
from ..errors import IrrigationError, place, require_positive
from ..language import tr
from .grid import Grid
from .indicators import Budget, Criteria, Indicators, judge_grid, judge_values


@dataclass(frozen=True)
class Cans:
    """Rates [mm/h] at places [m]. A radial line lies along x, and may have several pressures."""

    xy: Array
    rates: Array
    is_radial: bool = False
    pressures: Array | None = None
    notes: tuple[str, ...] = ()

    def on_grid(self) -> tuple[Array, Array, Array] | None:
        """Evenly spaced x and y, and rates by [y, x] with NaN for no can; if they form a grid."""
        axes, indices = [], []
        for values in self.xy.T:
            distinct = np.unique(values.round(2))
            span = np.ptp(distinct)
            count = round(span / np.diff(distinct).min()) if span else 0
            index = (values - distinct[0]) / (span or 1) * count
            if count > 2 * len(distinct) or np.abs(index - index.round()).max() > 0.1:
                return None
            axes.append(np.linspace(values.min(), values.max(), count + 1))
            indices.append(index.round().astype(int))
        if len(axes[0]) * len(axes[1]) > 4 * len(self.rates):
            return None
        rates = np.full((len(axes[1]), len(axes[0])), np.nan)
        rates[indices[1], indices[0]] = self.rates
        return axes[0], axes[1], rates


def require_distinct(cans: Cans) -> None:
    """Refuse two cans in one place."""
    _, first, counts = np.unique(cans.xy.round(3), axis=0, return_index=True, return_counts=True)
    if counts.max() > 1:
        raise IrrigationError(
            tr(
                "Two cans stand at {0}. Remove one, or give their mean.",
                place(cans.xy[first[np.argmax(counts)]]),
            )
        )


def overlapped(cans: Cans, along: float | None, between: float | None) -> Cans:
    """The test repeated every `along` metres in y, which a lateral follows, and `between` in x."""
    if not along and not between:
        return cans
    require_positive("SPACING", along)
    require_positive("LATERAL_SPACING", between)
    found = cans.on_grid()
    if found is None:
        raise IrrigationError(
            tr("To be overlapped, the cans must stand on an even grid along x and y.")
        )
    x, y, rates = found
    missing = int(np.isnan(rates).sum())
    x, rates = _folded(x, np.nan_to_num(rates), between, "LATERAL_SPACING")
    y, turned = _folded(y, rates.T, along, "SPACING")
    note = tr("{0} places of the grid have no can, and were taken as dry.", missing)
    xy = np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)
    return replace(cans, xy=xy, rates=turned.T.ravel(), notes=cans.notes + (note,) * bool(missing))


def _folded(places: Array, rates: Array, period: float | None, name: str) -> tuple[Array, Array]:
    """Sum the columns that lie a period apart; between cans the catch is taken as linear."""
    if not period:
        return places, rates
    step = places[1] - places[0] if len(places) > 1 else np.inf
    count = round(period / step)
    if count < 2:
        raise IrrigationError(
            tr(
                "{0} of {1:g} m spans fewer than two cans. Give a wider one, or leave it empty.",
                name,
                period,
            )
        )
    period = count * step if abs(period / step - count) < 0.02 else period
    padded = interp1d(
        np.r_[places[0] - step, places, places[-1] + step],
        np.pad(rates, ((0, 0), (1, 1))),
        bounds_error=False,
        fill_value=0,
    )
    first = places[0] + np.arange(count) * period / count
    return first, padded(first + period * np.arange(-1, np.ptp(places) / period + 2)[:, None]).sum(
        axis=1
    )


def judge_cans(cans: Cans, criteria: Criteria, budget: Budget, repeats: bool) -> Indicators:
    """Each can stands for an equal area. Only square grids have a window to judge."""
    found = cans.on_grid()
    if found and min(len(found[0]), len(found[1])) > 1:
        x, y, rates = found
        step = x[1] - x[0]
        if abs(y[1] - y[0] - step) < 0.01 * step:
            grid = Grid(rates[::-1], x[0] - step / 2, y[-1] + step / 2, step)
            return judge_grid(grid, criteria, budget, repeats)
    return judge_values(cans.rates, criteria, budget)
