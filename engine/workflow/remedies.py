"""What would make a design more even than the search could: edges, pressure or nozzle."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..errors import IrrigationError
from ..language import tr
from ..layout import EDGES
from ..layout.positions.placement import read_placements
from ..reader_units import in_units
from .briefing import write_brief
from .preference import Preference
from .result import Design
from .screening import ParcelScreen, combine
from .settings import Settings

_BETTER = 1.5  # points of CU: more than the screening's error
_MOST_PARCELS = 6  # that are looked at: the largest, or the one that fails
_PRESSURE_STEP = 0.25  # of the design pressure, up and down
_NOZZLES = 3  # of other throws
_LONGER_THROW = 1.1  # a sprinkler that throws further than this is another kind of system
_CLOSER = (1.0, 0.75)  # shares of the usual spacing


@dataclass(frozen=True)
class Remedy:
    """A change of options, and the CU that it was screened at."""

    options: dict[str, Any]
    cu: float
    least_cu: float
    words: str


def advise(design: Design, given: Settings, preference: Preference) -> tuple[str, ...]:
    """Notes for a design that is under its target. `given` are the user's own settings."""
    cu = design.uniformity.cu
    uneven = any(rule.failed and rule.id == "uniformity" for rule in design.rules)
    searched = given.search != "off"
    if not uneven and not (searched and cu < preference.target):
        return ()
    if not preference.is_system:
        missed = tr(
            "No layout that was tried reaches a CU of {0:g} %; this is the most even, at {1:.1f} "
            "%. {2}",
            preference.target,
            cu,
            tr("Try part circles, a closer spacing or another sprinkler.")
            if given.layout.edges == EDGES[0]
            else tr("Try a closer spacing or another sprinkler."),
        )
        return (missed,) * (searched and cu < preference.target)
    notes = []
    if searched and cu < preference.target:
        notes.append(
            tr(
                "No layout that was tried reaches a CU of {0:g} % within {1:g} mm/h. This one has "
                "{2:.1f} %; those that were more even cost too much for the gain.",
                preference.target,
                in_units(preference.most_rate, "rate"),
                cu,
            )
        )
    found = find_remedies(design, given)
    notes += [tr("{0} would give a CU of about {1:.0f} %.", each.words, each.cu) for each in found]
    if uneven and not any(each.least_cu >= preference.least_cu for each in found):
        notes.append(
            tr(
                "No edge, pressure or sprinkler that was tried makes every parcel even enough. "
                "Lower 'Least uniformity', water by drip, or leave out a parcel's narrow arms."
            )
        )
    return tuple(notes)


def find_remedies(design: Design, given: Settings) -> list[Remedy]:
    """The best of each kind that does better. Where the rule fails, only those that mend it."""
    tried = [[each for each in kind if each] for kind in _screened(design, given)]
    least = given.limits.min_cu
    if any(rule.failed and rule.id == "uniformity" for rule in design.rules):
        mending = [[each for each in kind if each.least_cu >= least + _BETTER] for kind in tried]
        return [kind[0] for kind in mending if kind][:2]
    best = [max(kind, key=lambda each: each.cu) for kind in tried[:3] if kind]
    return [each for each in best if each.cu >= design.uniformity.cu + _BETTER]


def _screened(design: Design, given: Settings) -> Iterator[list[Remedy | None]]:
    """Part circles; other pressures; other nozzles; and, for a design that fails, both at once."""
    catalog, layout = design.network.catalog, given.layout
    model = catalog.sprinklers[layout.sprinkler]
    pressure = given.sizes.pressure or model.nominal_pressure
    part_circles = tr("'Edges' set to part circles")
    rims = {"edges": EDGES[1]}
    is_full = layout.edges == EDGES[0]
    yield [_screen(design, given, rims, part_circles)] if is_full else []
    is_banded = given.sizes.min_pressure is not None or given.sizes.max_pressure is not None
    pressures = [round(pressure * (1 + step)) for step in (_PRESSURE_STEP, -_PRESSURE_STEP)]
    yield [
        _screen(
            design,
            given,
            {"pressure": each},
            tr("A 'Design pressure' of {0:g} m", in_units(each, "pressure")),
        )
        for each in pressures
        if 1.1 * model.lowest_pressure <= each <= model.highest_pressure / 1.1 and not is_banded
    ]
    nozzles = list(_other_nozzles(design, pressure))
    yield [_screen(design, given, options, words) for options, words in nozzles]
    if is_full and not design.verdict.met:
        yield [
            _screen(design, given, {**options, **rims}, tr("{0}, with {1},", words, part_circles))
            for options, words in nozzles
        ]


def _other_nozzles(design: Design, pressure: float) -> Iterator[tuple[dict[str, Any], str]]:
    """From the throw in use down to the shortest, each at its own nominal pressure."""
    catalog, own = design.network.catalog, design.settings.layout.sprinkler
    throws = {
        name: model.profile.throw(pressure if name == own else model.nominal_pressure)
        for name, model in catalog.sprinklers.items()
        if model.profile
    }
    longest = _LONGER_THROW * throws.pop(own)
    names = sorted((name for name in throws if throws[name] <= longest), key=lambda n: -throws[n])
    for index in np.unique(np.linspace(0, len(names) - 1, _NOZZLES).round()) if names else ():
        model = catalog.sprinklers[names[int(index)]]
        words = tr(
            "The 'Sprinkler' {0} at {1:g} m",
            model.name,
            in_units(model.nominal_pressure, "pressure"),
        )
        if model.profile and model.profile.estimated:
            words += tr(" (whose profile is an estimate)")
        yield {"sprinkler": model.name, "pressure": model.nominal_pressure}, words


def _screen(design: Design, given: Settings, changes: dict[str, Any], words: str) -> Remedy | None:
    """On the design's own directions: at its spacing, or at another sprinkler's usual ones."""
    site, catalog = design.site, design.network.catalog
    base = given if "sprinkler" in changes else design.settings
    settings = Settings.picked({**base.options(), **changes})
    layout = settings.layout
    spacing = layout.grid(catalog)
    try:
        brief = write_brief(site, settings, catalog, spacing)
    except IrrigationError:
        return None  # such as a nozzle that draws more than the source gives
    placed = read_placements(layout.placement, len(design.plans), layout.guide_azimuth)
    chosen = np.argsort([-plan.parcel.area for plan in design.plans], kind="stable")
    if len(chosen) > _MOST_PARCELS:
        chosen = np.r_[chosen[: _MOST_PARCELS // 2], chosen[-_MOST_PARCELS // 2 :]]
    screens = [ParcelScreen(site, design.plans[index], layout, brief) for index in chosen]
    is_free = not (given.layout.spacing or given.layout.lateral_spacing)
    guesses = []
    for share in _CLOSER[: 1 + (is_free and not design.verdict.met)]:
        options = replace(
            layout, spacing=share * spacing.along, lateral_spacing=share * spacing.between
        )
        own = [placed[index]._replace(azimuth=layout.guide_azimuth) for index in chosen]
        if "edges" in changes:
            own = [each._replace(along=0.0, between=0.0) for each in own]
        found = [{each: screen.judge(options, each)} for screen, each in zip(screens, own)]
        guesses += combine(screens, options, 0, found)
    best = max(guesses, key=lambda guess: guess.least_cu, default=None)
    if best is None:
        return None
    along, between = (
        round(each or 0.0, 1) for each in (best.options.spacing, best.options.lateral_spacing)
    )
    if along < round(spacing.along, 1):
        changes = {**changes, "spacing": along, "lateral_spacing": between}
        words = tr(
            "{0}, at a spacing of {1:g} × {2:g} m,",
            words.rstrip(","),
            in_units(along, "length"),
            in_units(between, "length"),
        )
    return Remedy(changes, best.cu, best.least_cu, words)
