"""Sprinklers × pressures × spacings, and what the better ones save."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from .. import limits
from ..application import Uniformity
from ..application.endless import SpacingTest, run_spacing_test
from ..catalog import Catalog, find
from ..errors import IrrigationError, require_positive
from ..formats.text import parse_number
from ..hydraulics.friction import bore_area
from ..language import tr
from ..layout import Site
from ..progress import Progress, advance, stage
from ..report.study import Case
from ..units import GRAVITY, HECTARE, MILLIMETRE, MILLIMETRE_PER_HOUR, WATER_DENSITY
from .settings import Settings
from .steps import complete

_MOST_CASES = 5000
_LATERAL = 60.0  # [m] whose flow sets the pipe that an endless grid is priced with


@dataclass(frozen=True)
class Study:
    """Named as the Processing parameters are. The first of each list makes the present case."""

    sprinklers: str = ""
    pressures: str = ""
    spacings: str = ""
    annual_depth: float = 300.0  # [mm] that the low quarter must get in a year
    water_price: float = 0.1  # per m³

    def __post_init__(self) -> None:
        require_positive("ANNUAL_DEPTH", self.annual_depth)
        require_positive("WATER_PRICE", self.water_price, or_zero=True)


def listed_numbers(name: str, text: str) -> list[float]:
    """Positive numbers with a decimal point, parted by commas, semicolons or spaces.

    >>> listed_numbers("PRESSURES", "25, 30.5;35")
    [25.0, 30.5, 35.0]
    """
    if re.search(r"\d,\d", text) and re.search(r"[;\s]\d", text.replace(", ", ",")):
        raise IrrigationError(
            tr(
                "{0} '{1}' mixes commas with other marks. Use a decimal point, as in 25; 32.5.",
                name,
                text,
            )
        )
    try:
        numbers = [parse_number(word) for word in re.split(r"[,;\s]+", text) if word]
    except ValueError as error:
        raise IrrigationError(f"{name}: {error}") from error
    for number in numbers:
        require_positive(name, number)
    return numbers


def _cases(study: Study, catalog: Catalog) -> list[SpacingTest]:
    models = [
        find(catalog.sprinklers, "sprinkler", name.strip())
        for name in re.split("[;\n]", study.sprinklers)
        if name.strip()
    ]
    groups = re.split(r"[,;\s]+", re.sub(r"\s*[x×X*]\s*", "x", study.spacings).strip())
    spacings = [listed_numbers("SPACINGS", group.replace("x", " ")) for group in groups if group]
    if not models or not spacings or any(len(each) not in (1, 2) for each in spacings):
        raise IrrigationError(
            tr("Give SPRINKLERS as names parted by semicolons, and SPACINGS as in 12x12; 15x18.")
        )
    pressures = listed_numbers("PRESSURES", study.pressures)
    limits.require_within(
        len(models) * len(spacings) * len(pressures), _MOST_CASES, "cases", tr("Shorten the lists.")
    )
    return [
        SpacingTest(model.name, spacing[0], spacing[-1], pressures=(pressure,))
        for model in models
        for pressure, spacing in itertools.product(pressures or [model.nominal_pressure], spacings)
    ]


def run_study(
    study: Study, site: Site | None, settings: Settings, catalog: Catalog, progress: Progress
) -> tuple[list[Case], list[str]]:
    """Each case against the first, and notes."""
    tests = [
        replace(test, pattern=settings.layout.pattern or "rectangular")
        for test in _cases(study, catalog)
    ]
    judged = (
        _on_field(tests, site, settings, catalog, progress)
        if site
        else _endless(tests, settings, catalog, progress)
    )
    cases, notes, sizes = list[Case](), list[str](), settings.sizes
    for test, (uniformity, cost, head, rules_met) in zip(tests, judged):
        figures = uniformity.figures
        # A case whose low quarter stays dry can never give the depth.
        water = study.annual_depth * MILLIMETRE * HECTARE * 100 / (figures.get("PELQ") or np.nan)
        energy = water * WATER_DENSITY * GRAVITY * head / 3.6e6 / (sizes.pump_efficiency / 100)
        first = (cases[0].water, cases[0].energy, cases[0].cost) if cases else (water, energy, cost)
        saving = (first[0] - water) * study.water_price + (first[1] - energy) * sizes.energy_price
        cases.append(
            Case(
                test.sprinkler,
                test.pressures[0],
                test.along,
                test.between,
                figures["CU"],
                figures["DU"],
                figures["MEAN_RATE"],
                figures.get("SC", np.nan),
                head,
                cost,
                rules_met,
                water,
                energy,
                first[0] - water,
                first[1] - energy,
                saving,
                max(cost - first[2], 0) / saving if saving > 0 else np.nan,
            )
        )
        notes += _notes(test, catalog)
    return cases, list(dict.fromkeys([*notes, *site.notes] if site else notes))


def _notes(test: SpacingTest, catalog: Catalog) -> Iterator[str]:
    model = catalog.sprinklers[test.sprinkler]
    if model.profile and model.profile.estimated:
        yield (
            tr(
                "The profile of {0} is an estimate from its radius and discharge, not a "
                "measurement. So are the map, CU and DU.",
                model.name,
            )
        )
    if (
        model.profile
        and not model.profile.pressures[0] <= test.pressures[0] <= model.profile.pressures[-1]
    ):
        yield (
            tr(
                "Some pressures are outside the profile's range for {0}. The nearest profile is "
                "used, scaled with the discharge.",
                model.name,
            )
        )


Judged = tuple[Uniformity, float, float, bool]  # with cost per hectare, head, and rules met


def _endless(
    tests: Sequence[SpacingTest], settings: Settings, catalog: Catalog, progress: Progress
) -> Iterator[Judged]:
    products = settings.sizes.pipe_list or catalog.series(settings.sizes.pipe_series)
    for number, test in enumerate(tests):
        advance(progress, number / len(tests))
        uniformity, model = (
            run_spacing_test(test, catalog, settings.rates)[0],
            catalog.sprinklers[test.sprinkler],
        )
        flow = uniformity.budget.discharged * MILLIMETRE_PER_HOUR * test.between * _LATERAL
        fitting = [
            each.price
            for each in products
            if flow <= bore_area(each.diameter) * settings.sizes.max_velocity
        ]
        pipe = min(fitting, default=max(each.price for each in products))
        cost = HECTARE / test.between * (pipe + model.price / test.along)
        in_range = model.lowest_pressure <= test.pressures[0] <= model.highest_pressure
        yield uniformity, cost, test.pressures[0] + model.riser, in_range


def _on_field(
    tests: Sequence[SpacingTest],
    site: Site,
    settings: Settings,
    catalog: Catalog,
    progress: Progress,
) -> Iterator[Judged]:
    hectares, spread = (
        sum(parcel.area for parcel in site.parcels) / HECTARE,
        np.sqrt(1 + settings.sizes.max_variation / 100),
    )
    for number, test in enumerate(tests):
        share, (pressure,) = (
            stage(progress, number / len(tests), (number + 1) / len(tests)),
            test.pressures,
        )
        layout = replace(
            settings.layout,
            sprinkler=test.sprinkler,
            spacing=test.along,
            lateral_spacing=test.between,
        )
        sizes = replace(
            settings.sizes,
            pressure=pressure,
            min_pressure=pressure / spread,
            max_pressure=pressure * spread,
        )
        design = complete(
            site, replace(settings, layout=layout, sizes=sizes), catalog, share, draft=True
        )
        yield (
            design.uniformity,
            design.cost / hectares,
            design.solution.inlet_head,
            design.rules_met,
        )
