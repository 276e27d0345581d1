"""The reports of whole designs."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from shapely.geometry import Polygon

from ..arrays import Array
from ..hydraulics import Solution
from ..language import tr
from ..report import drip, page, sections, steps, summary
from ..report.candidates import candidate_table
from ..report.contents import list_topics
from ..report.evenness import evenness_sections
from ..report.quantities import Units
from .result import Design, DripDesign, System
from .settings import Settings
from .verdict import Verdict

_MOST_PROFILES = 8
Outward = Callable[[Array], Array]


def findings_of(
    solution: Solution,
    settings: Settings,
    parcels: Sequence[Polygon],
    verdict: Verdict,
    failures: Sequence[str] = (),
) -> summary.Findings:
    """What every report of a judged system starts from."""
    return summary.Findings(
        solution=solution,
        rules=verdict.rules,
        parcels=parcels,
        schedule=verdict.schedule,
        watering=settings.watering,
        uniformity=verdict.uniformity,
        failures=failures,
        notes=verdict.notes,
        head_is_given=settings.source_head is not None,
        pumping=verdict.pumping,
        limits=settings.limits,
        economics=settings.sizes,
    )


def design_findings(design: System) -> summary.Findings:
    """The same for a finished design."""
    parcels = design.site.parcels
    return findings_of(design.solution, design.settings, parcels, design.verdict, design.failures)


def design_report(design: Design, units: str = "metric", shown_xy: Outward | None = None) -> str:
    """A self-contained HTML page, in "metric" or "us" units."""
    shown = Units(units)
    network = design.network
    layout = design.settings.layout
    pressure = (
        design.settings.sizes.pressure
        or network.catalog.sprinklers[layout.sprinkler].nominal_pressure
    )
    water = [
        page.section(
            tr("Layouts compared"),
            candidate_table(design.candidates * (len(design.candidates) > 1), shown),
        ),
    ]
    settings = [
        (tr("Sprinkler"), tr("{0} at {1}", layout.sprinkler, shown.text(pressure, "pressure"))),
        (tr("Spacing"), sections.spacing_words(network, shown)),
        (tr("Pattern"), f"{layout.grid(network.catalog).pattern}, {layout.edges}"),
    ]
    return _report(tr("Sprinkler design"), design, water, settings, shown, shown_xy)


def drip_report(design: DripDesign, units: str = "metric", shown_xy: Outward | None = None) -> str:
    """The same for drip."""
    shown, site, grid = Units(units), design.site, design.settings.layout.drip_grid()
    water = [
        drip.worst_lateral_section(design.solution, design.longest_lateral, shown),
        drip.adequacy_section(design.uniformity, shown, None if site.rows else grid.between),
    ]
    settings = [
        (
            tr("Dripper"),
            tr(
                "{0}, every {1}",
                design.settings.layout.dripper,
                shown.text(grid.along, "level"),
            ),
        ),
        (
            tr("Rows"),
            tr("as drawn") if site.rows else tr("{0} apart", shown.text(grid.between, "level")),
        ),
    ]
    return _report(tr("Drip design"), design, water, settings, shown, shown_xy)


def _report(
    title: str,
    design: Design | DripDesign,
    water: list[page.Markup],
    settings: list[tuple[str, str]],
    units: Units,
    shown_xy: Outward | None,
) -> str:
    solution = design.solution
    findings = design_findings(design)
    plans = (
        part
        for number, plan in enumerate(design.plans)
        for part in steps.plan_parts(plan, units, number < _MOST_PROFILES)
    )
    return page.page(
        title,
        *summary.opening(findings, units, design.notes),
        summary.system_map(findings, units, design.site.terrain),
        sections.rules_section(design.rules, units),
        *evenness_sections(findings, units, design.site.terrain.true_north),
        *water,
        *(topic.html() for topic in list_topics(findings, units, shown_xy)),
        sections.duty_section(solution, units),
        sections.materials_section(design.materials, units, design.network.catalog.currency),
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
