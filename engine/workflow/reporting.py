"""The reports of whole designs."""

from __future__ import annotations

from collections.abc import Callable

from ..arrays import Array
from ..language import tr
from ..report import drip, maps, page, sections, steps
from ..report.candidates import candidate_table
from ..report.indicators import indicator_section
from ..report.quantities import Units
from .result import Design, DripDesign, System

_MOST_PROFILES = 8
Outward = Callable[[Array], Array]


def design_report(design: Design, units: str = "metric", shown_xy: Outward | None = None) -> str:
    """A self-contained HTML page, in "metric" or "us" units."""
    shown, layout, catalog = Units(units), design.settings.layout, design.network.catalog
    sprinklers, grid = (
        design.network.nodes.xy[design.network.nodes.is_emitter],
        layout.grid(catalog),
    )
    count = (
        tr("Sprinklers"),
        f"{len(sprinklers):,}",
        tr("on {0} of pipe", shown.text(design.network.pipes.length.sum(), "length")),
    )
    rate = maps.rate_map(design.uniformity, sprinklers, shown, design.site.terrain.true_north)
    pressure = (
        design.settings.sizes.pressure or catalog.sprinklers[layout.sprinkler].nominal_pressure
    )
    water = [
        page.section(
            tr("Where the water lands"),
            page.picture(rate, tr("Application rate")),
            steps.rate_method(design.uniformity, shown),
        ),
        indicator_section(design.uniformity.indicators, shown),
        page.section(
            tr("Layouts compared"),
            candidate_table(design.candidates * (len(design.candidates) > 1), shown),
        ),
    ]
    settings = [
        (tr("Sprinkler"), tr("{0} at {1}", layout.sprinkler, shown.text(pressure, "pressure"))),
        (
            tr("Spacing"),
            tr(
                "{0} on the lateral, {1} between laterals, {2}, {3}",
                shown.text(grid.along, "length"),
                shown.text(grid.between, "length"),
                grid.pattern,
                layout.edges,
            ),
        ),
    ]
    cards = [*sections.uniformity_cards(design.uniformity, shown), count]
    return _report(tr("Sprinkler design"), design, cards, water, settings, shown, shown_xy)


def drip_report(design: DripDesign, units: str = "metric", shown_xy: Outward | None = None) -> str:
    """The same for drip."""
    shown, site, grid = Units(units), design.site, design.settings.layout.drip_grid()
    water = [
        drip.dripper_maps(design.uniformity, shown, site.parcels, site.terrain.true_north),
        drip.worst_lateral_section(design.solution, design.longest_lateral, shown),
        drip.adequacy_section(design.uniformity, shown, None if site.rows else grid.between),
    ]
    settings = [
        (
            tr("Dripper"),
            tr(
                "{0}, every {1}",
                design.settings.layout.dripper,
                shown.text(grid.dripper_step, "level"),
            ),
        ),
        (
            tr("Rows"),
            tr("as drawn") if site.rows else tr("{0} apart", shown.text(grid.between, "level")),
        ),
    ]
    return _report(
        tr("Drip design"),
        design,
        drip.drip_cards(design.uniformity, shown),
        water,
        settings,
        shown,
        shown_xy,
    )


def _report(
    title: str,
    design: System,
    cards: list[sections.Card],
    water: list[page.Markup],
    settings: list[tuple[str, str]],
    units: Units,
    shown_xy: Outward | None,
) -> str:
    solution, site = design.solution, design.site
    figures = sections.hydraulic_cards(solution, design.rules, units)
    if design.failures and all(rule.passed for rule in design.rules):
        figures[0] = (
            tr("Design rules"),
            page.verdict(False, tr("Not as asked")),
            tr("see the warning below"),
        )
    cost = (
        tr("Cost, indicative"),
        units.text(design.cost, "money"),
        tr("pipes {0}", units.text(design.network.pipes.cost, "money")),
    )
    plans = (
        part
        for number, plan in enumerate(design.plans)
        for part in steps.plan_parts(plan, units, number < _MOST_PROFILES)
    )
    return page.page(
        title,
        page.cards([*figures, cost, *cards]),
        page.warnings([*design.failures, *design.notes]),
        page.section(
            tr("The system"),
            page.picture(
                maps.network_map(solution, units, site.parcels, site.terrain),
                tr("Pipes by size, emitters by pressure"),
            ),
        ),
        sections.rules_section(design.rules, units),
        *water,
        sections.duty_section(solution, units),
        sections.schedule_section(solution, design.schedule, units),
        sections.materials_section(design.materials, units),
        page.section(tr("Settings"), page.table((), settings + _settings(design), "tt")),
        page.section(tr("Why the mainlines lie so"), *plans),
        sections.network_tables(solution, units, shown_xy),
    )


def _settings(design: System) -> list[tuple[str, str]]:
    settings, layout, sizes = design.settings, design.settings.layout, design.settings.sizes
    chosen = settings.source_head is None and layout.source_kind == "tank"
    return [
        (
            tr("Source"),
            tr("A tank whose head was chosen by the program")
            if chosen
            else f"{layout.source_kind} {layout.source_model}",
        ),
        (
            tr("Sizing"),
            tr(
                "{0}, from {1}; regulators: {2}",
                sizes.sizing,
                "PIPE_LIST" if sizes.pipe_list else sizes.pipe_series,
                sizes.regulators,
            ),
        ),
        (
            tr("Hydraulics"),
            tr(
                "{0}, {1}; {2:g} velocity heads at each sprinkler's tee",
                settings.losses.formula.title(),
                settings.method,
                settings.losses.tee_loss,
            ),
        ),
    ]
