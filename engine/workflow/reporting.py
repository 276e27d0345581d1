"""The report of a whole design."""

from __future__ import annotations

from collections.abc import Callable

from ..arrays import Array
from ..assessment import pipe_cost
from ..report import maps, page, sections, steps
from ..report.candidates import candidate_table
from ..report.indicators import indicator_section
from ..report.quantities import Units
from .result import Design

_MOST_PROFILES = 8


def design_report(
    design: Design, units: str = "metric", shown_xy: Callable[[Array], Array] | None = None
) -> str:
    """A self-contained HTML page, in "metric" or "us" units."""
    shown, solution, site = Units(units), design.solution, design.site
    sprinklers = design.network.nodes.xy[design.network.nodes.is_emitter]
    figures = sections.hydraulic_cards(solution, design.rules, shown)
    if design.failures and all(rule.passed for rule in design.rules):
        figures[0] = ("Design rules", page.verdict(False, "Not as asked"), "see the warning below")
    figures += [
        (
            "Cost, indicative",
            shown.text(design.cost, "money"),
            f"pipes {shown.text(pipe_cost(design.network), 'money')}",
        ),
        *sections.uniformity_cards(design.uniformity, shown),
        (
            "Sprinklers",
            f"{len(sprinklers):,}",
            f"on {shown.text(design.network.pipes.length.sum(), 'length')} of pipe",
        ),
    ]
    system = maps.network_map(solution, shown, site.parcels, site.terrain)
    rate = maps.rate_map(design.uniformity, sprinklers, shown, site.terrain.true_north)
    return page.page(
        "Sprinkler design",
        page.cards(figures),
        page.warnings([*design.failures, *design.notes]),
        page.section("The system", page.picture(system, "Pipes by size, sprinklers by pressure")),
        page.section(
            "Where the water lands",
            page.picture(rate, "Application rate"),
            steps.rate_method(design.uniformity, shown),
        ),
        sections.rules_section(design.rules, shown),
        indicator_section(design.uniformity.indicators, shown),
        sections.duty_section(solution, shown),
        sections.schedule_section(solution, design.schedule, shown),
        sections.materials_section(design.materials, shown),
        page.section("Settings", page.table((), _settings(design, shown), "tt")),
        page.section(
            "Layouts compared",
            candidate_table(design.candidates * (len(design.candidates) > 1), shown),
        ),
        page.section(
            "Why the mainlines lie so",
            *(
                part
                for number, plan in enumerate(design.plans)
                for part in steps.plan_parts(plan, shown, number < _MOST_PROFILES)
            ),
        ),
        sections.network_tables(solution, shown, shown_xy),
    )


def _settings(design: Design, units: Units) -> list[tuple[str, str]]:
    settings, catalog = design.settings, design.network.catalog
    layout, sizes, grid = settings.layout, settings.sizes, settings.layout.grid(catalog)
    pressure = sizes.pressure or catalog.sprinklers[layout.sprinkler].nominal_pressure
    chosen = settings.source_head is None and layout.source_kind == "tank"
    return [
        ("Sprinkler", f"{layout.sprinkler} at {units.text(pressure, 'pressure')}"),
        (
            "Spacing",
            f"{units.text(grid.along, 'length')} on the lateral, "
            f"{units.text(grid.between, 'length')} between laterals, {grid.pattern}; "
            f"{layout.edges} edges",
        ),
        (
            "Source",
            f"{layout.source_kind} {layout.source_model}".strip()
            + "; its head was chosen by the program" * chosen,
        ),
        (
            "Sizing",
            f"{sizes.sizing}, from "
            f"{'the given pipe list' if sizes.pipe_list else 'series ' + sizes.pipe_series}; "
            f"regulators: {sizes.regulators}",
        ),
        (
            "Hydraulics",
            f"{settings.losses.formula.title()}, {settings.method}; {settings.losses.tee_loss:g} "
            "velocity heads at each sprinkler's tee",
        ),
    ]
