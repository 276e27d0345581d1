"""The reports of single steps: guides, hydraulics and uniformity."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from matplotlib.figure import Figure

from ..application import Uniformity
from ..arrays import Array
from ..errors import place
from ..geometry import parts
from ..language import tr
from ..layout import ParcelPlan
from ..terrain import Terrain
from . import maps, page, sections, summary
from .indicators import indicator_section
from .page import Markup
from .quantities import Units
from .schedules import regulator_topic, valve_topic

_MOST_PROFILES = 30


def hydraulics_report(
    findings: summary.Findings, units: Units, shown_xy: Callable[[Array], Array] | None = None
) -> str:
    """A solved network."""
    solution = findings.solution
    return page.page(
        tr("Hydraulics"),
        *summary.opening(findings, units, solution.notes),
        summary.system_map(findings, units),
        valve_topic(findings, units).html(),
        regulator_topic(findings, units).html(),
        sections.rules_section(findings.rules, units),
        sections.duty_section(solution, units),
        page.paragraph(tr("Friction: {0}.", solution.friction.formula.title())),
        sections.network_tables(solution, units, shown_xy),
    )


def uniformity_report(
    uniformity: Uniformity,
    sprinklers: Array,
    units: Units,
    true_north: float,
    title: str = "",
) -> str:
    """Where the water lands."""
    figure = maps.rate_map(uniformity, sprinklers, units, true_north)
    return page.page(
        title or tr("Uniformity"),
        page.cards(sections.uniformity_cards(uniformity, units)),
        page.warnings(uniformity.notes),
        page.section(
            tr("Where the water lands"),
            page.picture(figure, tr("Application rate")),
            rate_method(uniformity, units),
        ),
        indicator_section(uniformity.indicators, units),
    )


def rate_method(uniformity: Uniformity, units: Units) -> Markup:
    """What the rate map assumes."""
    cell = units.text(uniformity.rate.cell_size, "level")
    return page.paragraph(
        tr(
            "{0} The cells are {1} wide. Any zones are added as if each ran equally long.",
            uniformity.method,
            cell,
        )
    )


def guide_report(
    plans: Sequence[ParcelPlan], terrain: Terrain, notes: Sequence[str], units: Units
) -> str:
    """The guides, and the profiles that they were chosen from."""
    parcels = [plan.parcel for plan in plans]
    figure, axes = maps.map_axes(maps.outline_points(parcels), units, terrain.true_north)
    maps.draw_contours(axes, terrain, units)
    maps.draw_parcels(
        axes,
        [part for plan in plans for block in plan.blocks for part in parts(block.area, "Polygon")],
    )
    for number, plan in enumerate(plans, 1):
        for block in plan.blocks:
            axes.plot(*block.guide.T, color="#d62728", linewidth=2.2, scalex=False, scaley=False)
        axes.annotate(
            str(number), plan.parcel.representative_point().coords[0], size=11, weight="bold"
        )
    return page.page(
        tr("Mainline guides"),
        page.warnings(notes),
        page.picture(figure, tr("Blocks and their guides")),
        *(
            page.section(
                tr("Parcel {0}", number), *plan_parts(plan, units, number <= _MOST_PROFILES)
            )
            for number, plan in enumerate(plans, 1)
        ),
    )


def plan_parts(plan: ParcelPlan, units: Units, with_profiles: bool) -> list[Markup]:
    """Why a parcel's guides lie as they do."""
    where = place(plan.parcel.representative_point().coords[0])
    area = units.text(plan.parcel.area, "area")
    told = [page.paragraph(tr("{0} at {1}. {2}", area, where, plan.reason))]
    if plan.survey is None or not with_profiles:
        return told
    figure = Figure((10.4, 2.7), 100)
    figure.subplots_adjust(0.07, 0.18, 0.99, 0.89, 0.06)
    pair = figure.subplots(1, 2, sharey=True)
    for axes, profile, title in zip(
        pair,
        (plan.survey.along, plan.survey.across),
        (tr("Along the mainline"), tr("Along the laterals")),
    ):
        start = profile.stations[0]
        x, z = (
            units.convert(profile.stations - start, "length"),
            units.convert(profile.heights, "level"),
        )
        axes.plot(x, z, color="#94795a", linewidth=2.5, label=tr("Ground"))
        axes.plot(
            x[profile.breaks], z[profile.breaks], "k.--", linewidth=0.8, label=tr("Straight pieces")
        )
        axes.set(title=title, xlabel=units.heading(tr("Distance"), "length"))
        axes.ticklabel_format(useOffset=False)
    stations = [plan.survey.frame.local(block.guide)[0, 0] - start for block in plan.blocks]
    for number, station in enumerate(np.unique(np.round(stations, 3))):
        pair[1].axvline(
            units.convert(station, "length"),
            color="#d62728",
            label=None if number else tr("Mainline"),
        )
    pair[0].set_ylabel(units.heading(tr("Ground"), "level"))
    pair[1].legend(fontsize=8)
    return [*told, page.picture(figure, tr("The ground's profiles"))]
