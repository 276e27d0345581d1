"""Cheap guesses at the CU and cost of many layouts, at the design pressure and without pipes."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..application import Grid
from ..application.endless import endless_rates
from ..application.indicators import christiansen_uniformity
from ..application.overlap import overlap
from ..application.uniformity import sprays_of
from ..arrays import by_name
from ..catalog import Catalog
from ..geometry import grid_mask, rings
from ..layout import EDGES, PATTERNS, LayoutOptions, ParcelPlan, Site
from ..layout.brief import Brief
from ..layout.options import WIDEST, share_of_throw
from ..layout.planning import pattern_of, plan_placed, sprinkler_nodes
from ..layout.positions.guides import long_side
from ..layout.positions.placement import Placement
from ..layout.positions.rows import place_rows
from ..network.equip import equip_emitters
from ..units import MILLIMETRE_PER_HOUR

_SPACINGS = np.arange(0.45, 1.55, 0.05)  # shares of the throw
_MOST_CELLS = 400_000
# Each brings a fitted grid's outer sprinklers nearer the fence.
_EDGE_OFFSETS = (0.0, 0.03, 0.07, 0.12, 0.19, 0.3)
# Shares of the widest spacing, which count on large fields, each with an offset for small ones.
_FITS = ((1.0, -0.12), (1.0, 0.0), (1.0, 0.08), (1.0, 0.2), (0.88, 0.15), (0.76, 0.2))
_WORTH_A_LOOK = 1.1  # times the cheaper direction's cost, up to which the other is screened too
_MAIN_EFFORT = 0.025  # [m] of lateral that a m² of system costs in mains and valves


@dataclass(frozen=True)
class Guess:
    """A layout of the whole site."""

    options: LayoutOptions  # with its spacing and pattern
    family: int  # which of the directions it takes; −1 for a mix
    placements: tuple[Placement, ...]
    cu: float
    effort: float  # stands for cost: metres of lateral, with a sprinkler counted as some more
    rate: float  # [mm/h], the mean
    least_cu: float  # among the parcels


class Look(NamedTuple):
    """A `Guess` of one parcel."""

    cu: float
    effort: float
    rate: float


class ParcelScreen:
    """Overlaps in the parcel's own frame, so that its CRS plays no part."""

    def __init__(self, site: Site, plan: ParcelPlan, options: LayoutOptions, brief: Brief) -> None:
        self.site = site
        self.brief = brief
        self.catalog = brief.catalog
        profile = self.catalog.sprinklers[options.sprinkler].profile
        self.throw = throw = profile.throw(brief.pressure) if profile else np.nan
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
        self.seen: dict[tuple[LayoutOptions, Placement, bool], Look] = {}
        self._handicaps: dict[float | None, float] = {}
        if options.is_system:
            self._face_the_fence(plan.directions)

    def _face_the_fence(self, found: tuple[tuple[float, float], ...]) -> None:
        """A system's two directions, the cheaper first; that one twice if the other is dear."""
        self.azimuths = [] if found else self.azimuths * 2
        for across, cost in found:
            is_dear = not cost <= _WORTH_A_LOOK * found[0][1]
            true = round(float(across - self.site.terrain.true_north) % 180, 2)
            self.azimuths.append(self.azimuths[0] if is_dear and self.azimuths else true)
            self._handicaps[true] = cost / found[0][1] if np.isfinite(cost) else 1.0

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

    def judge(self, options: LayoutOptions, placement: Placement, rough: bool = False) -> Look:
        """A rough look leaves a fitted grid as it was counted out, without sliding it."""
        if (options, placement, rough) not in self.seen:
            self.seen[options, placement, rough] = self._judge(options, placement, rough)
        return self.seen[options, placement, rough]

    def _judge(self, options: LayoutOptions, placement: Placement, rough: bool) -> Look:
        spacing, pressure = options.grid(self.catalog), self.brief.pressure
        if placement.azimuth not in self.plans:
            self.plans[placement.azimuth] = plan_placed(
                self.site, self.parcel, placement, options, spacing, self.brief
            )
        pattern = None if rough else pattern_of(self.catalog, options.sprinkler, pressure)
        plan = self.plans[placement.azimuth]
        planting = place_rows(plan, spacing, placement, self.site.source, pattern)
        if not planting.rows or not self.inside.any():
            return Look(0.0, 0.0, 0.0)
        nodes = sprinkler_nodes(
            planting.sprinklers(), self.parcel, options, self.catalog, pressure, 0.0
        )
        nodes = equip_emitters(nodes.replace(xy=self.frame.local(nodes.xy)), self.catalog)
        self.grid.values[:] = 0
        for _, rows in by_name(nodes.model):
            pressures = np.full(len(rows), pressure)
            sprays = sprays_of(nodes, rows, pressures, self.catalog, False, -self.frame.azimuth)
            overlap(self.grid, sprays, samples_per_radius=1)
        piped = sum(np.ptp(row.stations) + spacing.between for row in planting.rows)
        effort = piped + spacing.closest * len(planting.strays) + self.throw * nodes.scale.sum()
        if options.is_system:
            # In small zones a sprinkler adds less to the pipes than when all run at once.
            effort += _MAIN_EFFORT * self.parcel.area - self.throw * nodes.scale.sum() / 2
            effort *= self._handicaps.get(placement.azimuth, 1.0)
        rates = self.grid.values[self.inside]
        mean = float(rates.mean()) / MILLIMETRE_PER_HOUR
        return Look(christiansen_uniformity(rates), float(effort), mean)

    def explore(
        self, options: LayoutOptions, family: int, steps: int, refine: bool
    ) -> dict[Placement, Look]:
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
        steps, gaps = (
            [each for each in lengths if each <= share * throw or not options.is_system]
            for share in WIDEST
        )
        grids = itertools.product(
            [options.spacing] if options.spacing else steps or lengths,
            [options.lateral_spacing] if options.lateral_spacing else gaps or lengths,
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


def fits_to_try(options: LayoutOptions, throw: float) -> list[tuple[LayoutOptions, float, float]]:
    """Upper limits for a fitted grid, each with its two offsets: from few sprinklers to many."""

    def ladder(given: float | None, widest: float) -> list[tuple[float, float]]:
        rungs = _FITS if not given else [(1.0, offset) for offset in _EDGE_OFFSETS]
        limits = [given or share_of_throw(throw, widest * share) for share, _ in rungs]
        # Part circles stand on the fence whatever the offset.
        offsets = [offset * (options.edges == EDGES[0]) for _, offset in rungs]
        return list(dict.fromkeys(zip(limits, offsets)))

    return [
        (replace(options, spacing=step, lateral_spacing=gap, pattern=pattern), along, between)
        for step, along in ladder(options.spacing, WIDEST[0])
        for gap, between in ladder(options.lateral_spacing, WIDEST[1])
        for pattern in ([options.pattern] if options.pattern else PATTERNS)
    ]


def combine(
    screens: Sequence[ParcelScreen],
    options: LayoutOptions,
    family: int,
    found: Sequence[dict[Placement, Look]],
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
        cu, effort, rate = np.transpose([own[each] for own, each in zip(found, placements)])
        mean_cu, mean_rate = (float(each @ areas / areas.sum()) for each in (cu, rate))
        guesses.append(
            Guess(options, family, placements, mean_cu, float(effort.sum()), mean_rate, cu.min())
        )
    return [guess for guess in guesses if guess.effort > 0]


def _best_trade(found: dict[Placement, Look], worth: float) -> Placement:
    return min(found, key=lambda each: np.log(found[each][1] or np.inf) - worth * found[each][0])
