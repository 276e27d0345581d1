"""The search over layouts: screen many cheaply, then size, solve and overlap the most promising."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..catalog import Catalog
from ..errors import CancelledError, IrrigationError
from ..layout import EDGES, LayoutOptions, Site
from ..layout.positions.placement import Placement, placement_text, read_placements
from ..progress import Progress, advance, stage
from ..report.candidates import Candidate
from .briefing import write_brief
from .preference import Preference, Rank
from .remedies import advise
from .result import Design
from .screening import Guess, ParcelScreen, combine, fits_to_try, spacings_to_try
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
    slid: int  # fitted grids that are slid, after all were looked at roughly


_LARGE = _Breadth(8, 1, (0.0,), 0, 2, 2, (), 12_000, 3)
_QUICK = _Breadth(14, 3, (0.0, 90.0), 2, 3, 6, (-0.2, 0.2), 3200, 14)
_THOROUGH = _Breadth(
    30, 5, (0.0, 90.0, 30.0, 60.0, 120.0, 150.0), 4, 4, 14, (-0.3, -0.15, 0.15, 0.3), 40_000, 40
)
_MANY_SPRINKLERS = 1500
_FEW_SPRINKLERS = 150
_DOUBT = 0.125  # of CU: half the step to which the screening's error is known
_SLIDING_GAIN = 1.5  # points of CU, as a rule
_SYSTEM_SHARE = 0.2  # of a breadth's pipes, up to which a system gets all of its finalists
_HOPE = 1.05  # times the best design's cost, up to which a system's next guess is worth completing


def search_layouts(site: Site, settings: Settings, catalog: Catalog, progress: Progress) -> Design:
    """The design that `Preference` ranks first."""
    plain_share = 1.0 if settings.search == "off" else 0.15
    plain = complete(site, settings, catalog, stage(progress, 0.0, plain_share))
    search = _Search(plain, catalog)
    if settings.search != "off":
        large = plain.network.nodes.is_emitter.sum() > _MANY_SPRINKLERS
        breadth = [_THOROUGH, _QUICK, _LARGE][(settings.search == "quick") + int(large)]
        search.run(breadth, stage(progress, plain_share, 1.0))
    return search.result()


class _Search:
    def __init__(self, plain: Design, catalog: Catalog) -> None:
        self.site, self.settings, self.catalog = plain.site, plain.settings, catalog
        self.best = plain
        self.preference = Preference.of(plain.settings)
        layout = plain.settings.layout
        self.given = tuple(
            read_placements(layout.placement, len(plain.plans), layout.guide_azimuth)
        )
        self.best_placements = self.given
        self.candidates = [_candidate(plain, self.given)]
        self.ranks = [self.preference.rank_design(plain)]
        self.brief = write_brief(self.site, self.settings, catalog, layout.grid(catalog))
        # For each family that has been completed: true minus guessed CU, and cost per effort.
        self.lessons: dict[int, tuple[float, float]] = {}

    def run(self, breadth: _Breadth, progress: Progress) -> None:
        layout = self.settings.layout
        screens = [ParcelScreen(self.site, plan, layout, self.brief) for plan in self.best.plans]
        is_fitted = layout.grid(self.catalog).fitted and not layout.placement
        screen_all = self._screen_fitted if is_fitted else self._screen
        guesses = screen_all(screens, breadth, stage(progress, 0.0, 0.4))
        steps = breadth.finalists + len(breadth.guide_shifts)
        for number in range(min(breadth.finalists, len(guesses))):
            if number and self._is_spent(breadth):
                return
            guess = min(guesses, key=self._promise)
            is_dear = 2 * number >= breadth.finalists and self._is_spent(breadth, _SYSTEM_SHARE)
            if layout.is_system and (is_dear or not self._is_hopeful(guess)):
                return
            guesses.remove(guess)
            share = stage(progress, 0.4 + 0.6 * number / steps, 0.4 + 0.6 * (number + 1) / steps)
            if design := self._try(guess.options, guess.placements, share):
                self._learn(guess, design)
        is_free = not (layout.placement or self.site.guides or layout.is_system)
        layout, placements = self.best.settings.layout, self.best_placements
        for number, shift in enumerate(breadth.guide_shifts * is_free, breadth.finalists):
            share = stage(progress, 0.4 + 0.6 * number / steps, 0.4 + 0.6 * (number + 1) / steps)
            if not self._is_spent(breadth):
                self._try(layout, tuple(each._replace(guide=shift) for each in placements), share)

    def result(self) -> Design:
        order = sorted(range(len(self.ranks)), key=self.ranks.__getitem__)
        ranked = tuple(self.candidates[index] for index in order)
        advice = advise(self.best, self.settings, self.preference)
        return replace(self.best, notes=self.best.notes + advice, candidates=ranked, advice=advice)

    def _as_given(self, screens: list[ParcelScreen], options: LayoutOptions) -> list[Guess]:
        found = [{each: screen.judge(options, each)} for screen, each in zip(screens, self.given)]
        return combine(screens, options, 0, found)

    def _screen_fitted(
        self, screens: list[ParcelScreen], breadth: _Breadth, progress: Progress
    ) -> list[Guess]:
        """Look roughly at every count of rows and sprinklers, then slide the most promising."""
        layout = self.settings.layout
        plain = self._as_given(screens, layout)
        if not plain:
            return []
        self._learn(plain[0], self.best)
        families = 1 + any(len(set(screen.azimuths)) > 1 for screen in screens)
        tried = fits_to_try(layout, screens[0].throw)
        rough = []
        for number, (options, *offsets) in enumerate(tried):
            advance(progress, 0.5 * number / len(tried))
            for family in range(families):
                own = [Placement(each.azimuths[family], 0.0, *offsets) for each in screens]
                found = [{p: each.judge(options, p, rough=True)} for each, p in zip(screens, own)]
                rough += combine(screens, options, family, found)
        # Limits that count out the same rows differ only in how far those may slide.
        distinct = {(round(each.effort, 1), round(each.cu, 1)): each for each in reversed(rough)}
        waiting = list(distinct.values())
        guesses: list[Guess] = []
        gains = [_SLIDING_GAIN * (layout.edges == EDGES[0])]
        # On a small field one sprinkler more or less decides much, and sliding is quick.
        sprinklers = self.best.network.nodes.is_emitter.sum()
        count = round(breadth.slid * np.clip(_FEW_SPRINKLERS / sprinklers, 1, 3))
        for number in range(min(count, len(waiting))):
            advance(progress, 0.5 + 0.5 * number / count)
            # Hopeful and sober by turns, so that a target is neared from both sides.
            gain = (max(gains), float(np.median(gains)), min(gains))[number % 3]
            guess = min(waiting, key=lambda each: self._promise(each, gain))
            waiting.remove(guess)
            found = [{p: s.judge(guess.options, p)} for s, p in zip(screens, guess.placements)]
            for slid in combine(screens, guess.options, guess.family, found):
                if not any(_is_same(slid, other) for other in (*plain, *guesses)):
                    guesses.append(slid)
                gains.append(slid.cu - guess.cu)
        return guesses

    def _screen(
        self, screens: list[ParcelScreen], breadth: _Breadth, progress: Progress
    ) -> list[Guess]:
        layout = self.settings.layout

        def explored(
            options: LayoutOptions, families: int, steps: int, refine: bool
        ) -> list[Guess]:
            if layout.placement:
                return self._as_given(screens, options)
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

        spacings = spacings_to_try(layout, self.catalog, self.brief.pressure, breadth.spacings)
        plain = self._as_given(screens, spacings[0])
        if not plain:
            return []
        self._learn(plain[0], self.best)
        guesses = []
        for number, options in enumerate(spacings):
            advance(progress, 0.4 * number / len(spacings))
            guesses += explored(options, 1, 2 if layout.edges == EDGES[0] else 1, False)
        # Finer screening gains about a point of CU, so a spacing just short is worth it too.
        hopeful = sorted(guesses, key=lambda guess: self._promise(guess, 0.7))
        shortlist = list(dict.fromkeys(guess.options for guess in hopeful))[: breadth.shortlist]
        sides = breadth.sides if len(shortlist) < 3 or breadth is _THOROUGH else 0
        for screen in screens if not layout.is_system else ():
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

    def _is_spent(self, breadth: _Breadth, share: float = 1.0) -> bool:
        return sum(len(each.bores) for each in self.candidates[1:]) > share * breadth.pipes

    def _learn(self, guess: Guess, design: Design) -> None:
        # Rounded, so that the hundredths by which a CRS moves the CU seldom steer the search.
        error, price = design.uniformity.cu - guess.cu, design.cost / guess.effort
        self.lessons[guess.family] = (
            round(4 * error) / 4,
            1.03 ** round(np.log(price) / np.log(1.03)),
        )

    def _promise(self, guess: Guess, gain: float = 0.0, saving: float = 1.0) -> Rank:
        """A direction that has not been completed yet is given the benefit of the doubt."""
        first_error, first_price = self.lessons[0]
        # A system's effort holds what each direction costs already.
        doubt = (0.0, 1.0) if self.settings.layout.is_system else (0.1, 0.93)
        error, price = self.lessons.get(
            guess.family, (first_error + doubt[0], doubt[1] * first_price)
        )
        error += gain + _DOUBT
        return self.preference.rank(
            True,
            round(guess.cu + error, 2),
            round(price * guess.effort / saving),
            guess.rate,
            guess.least_cu + error,
        )

    def _is_hopeful(self, guess: Guess) -> bool:
        return self._promise(guess, 2 * _DOUBT, _HOPE) < min(self.ranks)

    def _try(
        self, layout: LayoutOptions, placements: tuple[Placement, ...], progress: Progress
    ) -> Design | None:
        settings = replace(
            self.settings, layout=replace(layout, placement=placement_text(placements))
        )
        try:
            design = complete(self.site, settings, self.catalog, progress)
        except CancelledError:
            raise
        except IrrigationError:
            return None  # such as a pipe over nodata, which the plain layout does not meet
        self.candidates.append(_candidate(design, placements))
        self.ranks.append(self.preference.rank_design(design))
        if self.ranks[-1] < min(self.ranks[:-1]):
            self.best, self.best_placements = design, placements
        return design


def _is_same(one: Guess, other: Guess) -> bool:
    return abs(one.cu - other.cu) < _DOUBT and abs(one.effort / other.effort - 1) < 0.003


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
