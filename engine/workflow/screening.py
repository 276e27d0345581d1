"""Cheap guesses at the CU and cost of many layouts, at the design pressure and without pipes."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..application import Grid
from ..application.endless import endless_rates
from ..application.indicators import christiansen_uniformity
from ..application.overlap import overlap
from ..application.uniformity import sprays_of
from ..arrays import by_name
from ..catalog import Catalog
from ..geometry import grid_mask, rings
from ..layout import PATTERNS, LayoutOptions, ParcelPlan, Site
from ..layout.guides import long_side
from ..layout.placement import Placement
from ..layout.rows import place_rows
from ..layout.system import plan_placed, sprinkler_nodes
from ..network.equip import equip_emitters

_SPACINGS = np.arange(0.45, 1.55, 0.05)  # shares of the throw
_MOST_CELLS = 400_000


@dataclass(frozen=True)
class Guess:
    """A layout of the whole site."""

    options: LayoutOptions  # with its spacing and pattern
    family: int  # which of the directions it takes; −1 for a mix
    placements: tuple[Placement, ...]
    cu: float
    effort: float  # stands for cost: metres of lateral, with a sprinkler counted as some more


class ParcelScreen:
    """Overlaps in the parcel's own frame, so that its CRS plays no part."""

    def __init__(
        self,
        site: Site,
        plan: ParcelPlan,
        options: LayoutOptions,
        catalog: Catalog,
        pressure: float,
        throw: float,
    ) -> None:
        self.site, self.catalog, self.pressure, self.throw = site, catalog, pressure, throw
        self.parcel, self.frame = plan.parcel, long_side(plan.parcel)
        self.plans = {options.guide_azimuth: plan}
        self.azimuths = [options.guide_azimuth]
        self._is_free = plan.terrain != "drawn" and options.guide_azimuth is None
        local = self.frame.local_shape(plan.parcel)
        cell = max(
            min(np.sqrt(local.area / 12_000), throw / 5.3),
            throw / 10.7,
            np.sqrt(local.envelope.area / _MOST_CELLS),
        )
        self.grid = Grid.covering(local.bounds, cell)
        self.inside = grid_mask(local, self.grid.x, self.grid.y[::-1])[::-1]
        self.seen: dict[tuple[LayoutOptions, Placement], tuple[float, float]] = {}

    def add_directions(self, turns: Sequence[float], sides: int) -> None:
        """Guides at angles to the long side, and rows along the boundary's other directions."""
        guide = next(iter(self.plans.values())).blocks[0].guide
        own = np.degrees(np.arctan2(*(guide[-1] - guide[0])))
        for turn in (*turns, *self._other_sides(sides)):
            azimuth = self.frame.azimuth + turn
            differs = self._is_free and abs((azimuth - own + 90) % 180 - 90) > 1
            true = round(float(azimuth - self.site.terrain.true_north) % 180, 2)
            self.azimuths.append(true if differs else self.azimuths[0])

    def _other_sides(self, count: int) -> list[float]:
        """Turns that lay rows along the longest stretches of boundary that run askew."""
        east, north = np.diff(rings(self.frame.local_shape(self.parcel).simplify(2.0))[0], axis=0).T
        angles, lengths = np.degrees(np.arctan2(east, north)), np.hypot(east, north)
        turns = [0.0]
        for _ in range(count):
            lengths[np.abs((angles - turns[-1] + 45) % 90 - 45) < 3] = 0
            turns.append(float(angles[np.argmax(lengths)] + 90) if lengths.any() else 0.0)
        return turns[1:]

    def judge(self, options: LayoutOptions, placement: Placement) -> tuple[float, float]:
        """CU and effort."""
        if (options, placement) not in self.seen:
            self.seen[options, placement] = self._judge(options, placement)
        return self.seen[options, placement]

    def _judge(self, options: LayoutOptions, placement: Placement) -> tuple[float, float]:
        if placement.azimuth not in self.plans:
            self.plans[placement.azimuth] = plan_placed(self.site, self.parcel, options, placement)
        spacing = options.grid(self.catalog)
        planting = place_rows(self.plans[placement.azimuth], spacing, placement, self.site.source)
        if not planting.rows or not self.inside.any():
            return 0.0, 0.0
        nodes = sprinkler_nodes(
            planting.sprinklers(), self.parcel, options, self.catalog, self.pressure, 0.0
        )
        nodes = equip_emitters(nodes.replace(xy=self.frame.local(nodes.xy)), self.catalog)
        self.grid.values[:] = 0
        for _, rows in by_name(nodes.model):
            pressure = np.full(len(rows), self.pressure)
            sprays = sprays_of(nodes, rows, pressure, self.catalog, False, -self.frame.azimuth)
            overlap(self.grid, sprays, samples_per_radius=1)
        piped = sum(np.ptp(row.stations) + spacing.between for row in planting.rows)
        effort = piped + spacing.closest * len(planting.strays) + self.throw * nodes.scale.sum()
        return christiansen_uniformity(self.grid.values[self.inside]), float(effort)

    def explore(
        self, options: LayoutOptions, family: int, steps: int, refine: bool
    ) -> dict[Placement, tuple[float, float]]:
        """A square of offsets in one direction, and finer ones around the most even."""
        shares = np.round(np.arange(steps) / steps, 3).tolist()
        tried = [
            Placement(self.azimuths[family], 0.0, *each)
            for each in itertools.product(shares, shares)
        ]
        for step in (0.5 / steps, 0.25 / steps) if refine else ():
            best = max(tried, key=lambda each: round(self.judge(options, each)[0], 2))
            tried += [
                best._replace(**{name: round((getattr(best, name) + move) % 1, 3)})
                for name in ("along", "between")
                for move in (-step, step)
            ]
        return {each: self.judge(options, each) for each in tried}


def spacings_to_try(
    options: LayoutOptions, catalog: Catalog, pressure: float, count: int
) -> list[LayoutOptions]:
    """The usual spacing; and if one is empty, those that no cheaper beats on an endless grid."""
    profile, usual = catalog.sprinklers[options.sprinkler].profile, options.grid(catalog)
    patterns = [options.pattern] if options.pattern else PATTERNS
    found = [(usual.along, usual.between, pattern) for pattern in patterns]
    if profile and not (options.spacing and options.lateral_spacing):
        throw, rates = profile.throw(pressure), profile.at(pressure)
        lengths = np.unique(np.maximum(np.round(2 * throw * _SPACINGS) / 2, 0.5)).tolist()
        grids = itertools.product(
            [options.spacing] if options.spacing else lengths,
            [options.lateral_spacing] if options.lateral_spacing else lengths,
            patterns,
        )
        front, best = list[tuple[float, float, str]](), 0.0
        for along, between, pattern in sorted(
            grids, key=lambda each: (1 + throw / each[0]) / each[1]
        ):
            cu = christiansen_uniformity(
                endless_rates(
                    profile.distances, rates, along, between, 0.5 * (pattern == "triangular")
                )
            )
            if cu > best + 0.15:
                front, best = [*front, (along, between, pattern)], cu
        found += [
            front[index]
            for index in np.unique(np.linspace(0, len(front) - 1, count).round().astype(int))
        ]
    return [
        replace(options, spacing=along, lateral_spacing=between, pattern=pattern)
        for along, between, pattern in dict.fromkeys(found)
    ]


def combine(
    screens: Sequence[ParcelScreen],
    options: LayoutOptions,
    family: int,
    found: Sequence[dict[Placement, tuple[float, float]]],
) -> list[Guess]:
    """Whole-site guesses from each parcel's: every one for a lone parcel, else the best trades."""
    areas = np.array([screen.parcel.area for screen in screens])
    picks: list[tuple[Placement, ...]] = [(each,) for each in found[0]]
    if len(screens) > 1:
        # `worth` is the share of the effort that one point of CU is worth.
        worths = np.r_[0, np.geomspace(0.002, 2, 12)]
        picks = list(
            dict.fromkeys(tuple(_best_trade(own, worth) for own in found) for worth in worths)
        )
    guesses = []
    for placements in picks:
        cu, effort = np.transpose([own[each] for own, each in zip(found, placements)])
        guesses.append(
            Guess(options, family, placements, float(cu @ areas / areas.sum()), float(effort.sum()))
        )
    return [guess for guess in guesses if guess.effort > 0]


def _best_trade(found: dict[Placement, tuple[float, float]], worth: float) -> Placement:
    return min(found, key=lambda each: np.log(found[each][1] or np.inf) - worth * found[each][0])
