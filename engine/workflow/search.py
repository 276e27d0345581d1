"""The search over layouts: screen many cheaply, then size, solve and overlap the most promising."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..catalog import Catalog
from ..errors import CancelledError, IrrigationError
from ..language import tr
from ..layout import EDGES, LayoutOptions, Site, plan_site
from ..layout.placement import Placement, placement_text, read_placements
from ..progress import Progress, advance, stage
from ..report.candidates import Candidate
from .result import Design
from .screening import Guess, ParcelScreen, combine, spacings_to_try
from .settings import Settings
from .steps import complete


@dataclass(frozen=True)
class _Breadth:
    """Counts, not seconds, so that the same inputs give the same answer on any machine."""

    spacings: int  # screened roughly
    shortlist: int  # of them, screened in every direction
    turns: tuple[float, ...]  # degrees from the long side
    sides: int  # more directions, from the boundary
    offsets: int  # each way
    finalists: int
    guide_shifts: tuple[float, ...]
    pipes: int  # no further layout is begun once those completed have so many in all


_LARGE = _Breadth(8, 1, (0.0,), 0, 2, 2, (), 12_000)
_QUICK = _Breadth(14, 3, (0.0, 90.0), 2, 3, 6, (-0.2, 0.2), 3200)
_THOROUGH = _Breadth(
    30, 5, (0.0, 90.0, 30.0, 60.0, 120.0, 150.0), 4, 4, 14, (-0.3, -0.15, 0.15, 0.3), 40_000
)
_MANY_SPRINKLERS = 1500
_DOUBT = 0.125  # of CU: half the step to which the screening's error is known


def search_layouts(site: Site, settings: Settings, catalog: Catalog, progress: Progress) -> Design:
    """The cheapest design that meets the rules and the target, or else the most even one."""
    plain_share = 1.0 if settings.search == "off" else 0.15
    plans = plan_site(site, settings.layout, stage(progress, 0.0, 0.1 * plain_share))
    plain = complete(
        site, plans, settings, catalog, stage(progress, 0.1 * plain_share, plain_share)
    )
    search = _Search(plain, catalog)
    if settings.search != "off":
        large = plain.network.nodes.is_emitter.sum() > _MANY_SPRINKLERS
        breadth = [_THOROUGH, _QUICK, _LARGE][(settings.search == "quick") + int(large)]
        search.run(breadth, stage(progress, plain_share, 1.0))
    return search.result()


def _rank(rules_met: bool, cu: float, cost: float, target: float) -> tuple[bool, bool, float]:
    return not rules_met, cu < target, cost if cu >= target else -cu


class _Search:
    def __init__(self, plain: Design, catalog: Catalog) -> None:
        self.site, self.settings, self.catalog = plain.site, plain.settings, catalog
        self.best, self.target = plain, plain.settings.target_cu
        layout = plain.settings.layout
        self.given = tuple(
            read_placements(layout.placement, len(plain.plans), layout.guide_azimuth)
        )
        self.best_placements = self.given
        self.candidates = [_candidate(plain, self.given)]
        model = catalog.sprinklers[layout.sprinkler]
        self.pressure = plain.settings.sizes.pressure or model.nominal_pressure
        self.throw = model.profile.throw(self.pressure) if model.profile else np.nan
        # For each family that has been completed: true minus guessed CU, and cost per effort.
        self.lessons: dict[int, tuple[float, float]] = {}

    def run(self, breadth: _Breadth, progress: Progress) -> None:
        guesses = self._screen(breadth, stage(progress, 0.0, 0.4))
        steps = breadth.finalists + len(breadth.guide_shifts)
        for number in range(min(breadth.finalists, len(guesses))):
            if number and self._is_spent(breadth):
                return
            guess = min(guesses, key=self._promise)
            guesses.remove(guess)
            share = stage(progress, 0.4 + 0.6 * number / steps, 0.4 + 0.6 * (number + 1) / steps)
            if design := self._try(guess.options, guess.placements, share):
                self._learn(guess, design)
        is_free = not self.settings.layout.placement and not self.site.guides
        layout, placements = self.best.settings.layout, self.best_placements
        for number, shift in enumerate(breadth.guide_shifts * is_free, breadth.finalists):
            share = stage(progress, 0.4 + 0.6 * number / steps, 0.4 + 0.6 * (number + 1) / steps)
            if not self._is_spent(breadth):
                self._try(layout, tuple(each._replace(guide=shift) for each in placements), share)

    def result(self) -> Design:
        ranked = sorted(
            self.candidates, key=lambda c: _rank(c.rules_met, c.cu, c.cost, self.target)
        )
        missed = tr(
            "No layout that was tried reaches a CU of {0:g} %; this is the most even, at {1:.1f} "
            "%. Try part circles, a closer spacing or another sprinkler.",
            self.target,
            self.best.uniformity.cu,
        )
        short = (
            self.settings.search != "off"
            and self.best.uniformity.cu < self.target
            and self.best.rules_met
        )
        notes = self.best.notes + (missed,) * short
        return replace(self.best, notes=notes, candidates=tuple(ranked))

    def _screen(self, breadth: _Breadth, progress: Progress) -> list[Guess]:
        layout = self.settings.layout
        screens = [
            ParcelScreen(self.site, plan, layout, self.catalog, self.pressure, self.throw)
            for plan in self.best.plans
        ]

        def as_given(options: LayoutOptions) -> list[Guess]:
            found = [
                {each: screen.judge(options, each)} for screen, each in zip(screens, self.given)
            ]
            return combine(screens, options, 0, found)

        def explored(
            options: LayoutOptions, families: int, steps: int, refine: bool
        ) -> list[Guess]:
            if layout.placement:
                return as_given(options)
            found = [
                [screen.explore(options, family, steps, refine) for screen in screens]
                for family in range(families)
            ]
            guesses = [
                guess
                for family, own in enumerate(found)
                for guess in combine(screens, options, family, own)
            ]
            mixed = [
                {key: value for own in each for key, value in own.items()} for each in zip(*found)
            ]
            return guesses + (
                combine(screens, options, -1, mixed) if len(screens) > 1 < families else []
            )

        spacings = spacings_to_try(layout, self.catalog, self.pressure, breadth.spacings)
        plain = as_given(spacings[0])
        if not plain:
            return []
        self._learn(plain[0], self.best)
        guesses = []
        for number, options in enumerate(spacings):
            advance(progress, 0.4 * number / len(spacings))
            guesses += explored(options, 1, 2 if layout.edges == EDGES[0] else 1, False)
        # Finer screening gains about a point of CU, so a spacing just short is worth it too.
        hopeful = sorted(
            guesses, key=lambda guess: self._promise(replace(guess, cu=guess.cu + 0.7))
        )
        shortlist = list(dict.fromkeys(guess.options for guess in hopeful))[: breadth.shortlist]
        sides = breadth.sides if len(shortlist) < 3 or breadth is _THOROUGH else 0
        for screen in screens:
            screen.add_directions(breadth.turns, sides)
        # Part circles mend the edge wherever the grid falls, and take longer to judge.
        steps = breadth.offsets + (len(shortlist) < 3 and breadth is not _LARGE)
        steps = steps if layout.edges == EDGES[0] else 2
        for number, options in enumerate(shortlist):
            advance(progress, 0.4 + 0.6 * number / len(shortlist))
            guesses += explored(options, len(screens[0].azimuths), steps, steps > 2)
        distinct = {(guess.options, guess.placements): guess for guess in reversed(guesses)}
        distinct.pop((plain[0].options, plain[0].placements), None)
        return list(distinct.values())

    def _is_spent(self, breadth: _Breadth) -> bool:
        return sum(len(each.bores) for each in self.candidates[1:]) > breadth.pipes

    def _learn(self, guess: Guess, design: Design) -> None:
        # Rounded, so that the hundredths by which a CRS moves the CU seldom steer the search.
        error, price = design.uniformity.cu - guess.cu, design.cost / guess.effort
        self.lessons[guess.family] = (
            round(4 * error) / 4,
            1.03 ** round(np.log(price) / np.log(1.03)),
        )

    def _promise(self, guess: Guess) -> tuple[bool, bool, float]:
        """A direction that has not been completed yet is given the benefit of the doubt."""
        error, price = self.lessons.get(
            guess.family, (self.lessons[0][0] + 0.1, 0.93 * self.lessons[0][1])
        )
        return _rank(
            True, round(guess.cu + error + _DOUBT, 2), round(price * guess.effort), self.target
        )

    def _try(
        self, layout: LayoutOptions, placements: tuple[Placement, ...], progress: Progress
    ) -> Design | None:
        settings = replace(
            self.settings, layout=replace(layout, placement=placement_text(placements))
        )
        try:
            design = complete(
                self.site, plan_site(self.site, settings.layout), settings, self.catalog, progress
            )
        except CancelledError:
            raise
        except IrrigationError:
            return None  # such as a pipe over nodata, which the plain layout does not meet
        self.candidates.append(_candidate(design, placements))
        ranks = [
            _rank(d.rules_met, d.uniformity.cu, d.cost, self.target) for d in (design, self.best)
        ]
        if ranks[0] < ranks[1]:
            self.best, self.best_placements = design, placements
        return design


def _candidate(design: Design, placements: tuple[Placement, ...]) -> Candidate:
    network, grid = design.network, design.settings.layout.grid(design.network.catalog)
    return Candidate(
        spacing=grid.along,
        lateral_spacing=grid.between,
        pattern=grid.pattern,
        placement=placement_text(placements),
        cu=design.uniformity.cu,
        du=design.uniformity.du,
        overspray=design.uniformity.overspray,
        cost=design.cost,
        inlet_flow=design.solution.inlet_flow,
        inlet_head=design.solution.inlet_head,
        sprinklers=int(network.nodes.is_emitter.sum()),
        rules_met=design.rules_met,
        paths=network.pipes.paths.keep_vertices(network.pipes.paths.bends()),
        bores=network.pipes.diameter,
    )
