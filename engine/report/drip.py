"""Drippers in a report: their figures, their maps and their worst lateral."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from shapely.geometry import Polygon

from ..application.drippers import DripUniformity
from ..application.indicators import ADEQUACIES, distribution_efficiency
from ..arrays import Array
from ..hydraulics import Solution
from ..hydraulics.driplines import flushing_velocity
from ..language import tr
from ..network.driplines import dripper_counts
from . import maps, page
from .indicators import adequacy_chart
from .quantities import Units
from .sections import Card

_MOST_DOTS = 60_000
_FLUSHING = 0.3  # [m/s] that carries silt out


def drip_cards(found: DripUniformity, units: Units) -> list[Card]:
    figures, scatter = found.figures, found.scatter
    spread = (
        tr("± {0:.2f} over {1} draws", figures["EU_SPREAD"], len(found.repeated_eu))
        if "EU_SPREAD" in figures
        else tr("seed {0:.0f}", scatter.seed)
    )
    return [
        ("EU", units.text(figures["EU"], "percent"), spread),
        ("Up", units.text(figures["UP"], "percent"), tr("from pressure alone")),
        (
            tr("Flow variation"),
            units.text(figures["FLOW_VARIATION"], "percent"),
            tr("among open drippers"),
        ),
        (tr("Drippers"), f"{len(found.drippers):,}", tr("{0:g} % plugged", scatter.plugging)),
    ]


def dripper_maps(
    found: DripUniformity, units: Units, parcels: Sequence[Polygon], true_north: float
) -> page.Markup:
    """Pressure and discharge."""
    solution, rows = found.solution, found.drippers[:: len(found.drippers) // _MOST_DOTS + 1]
    xy = solution.network.nodes.xy[rows]

    def dots(values: Array, title: str, quantity: str, colours: str) -> page.Markup:
        figure, axes = maps.map_axes(np.r_[xy, maps.outline_points(parcels)], units, true_north)
        maps.draw_parcels(axes, parcels)
        size = float(np.clip(90_000 / len(rows), 2.5, 25))
        shown = axes.scatter(
            xy[:, 0],
            xy[:, 1],
            size,
            units.convert(values[rows], quantity),
            cmap=colours,
            linewidths=0,
        )
        maps.colour_bar(figure, shown, units.heading(title, quantity))
        return page.picture(figure, title)

    return page.section(
        tr("Pressure and discharge"),
        dots(solution.pressure, tr("Pressure"), "pressure", maps.PRESSURE_COLOURS),
        dots(solution.discharge, tr("Discharge"), "drip flow", "viridis"),
    )


def adequacy_section(found: DripUniformity, units: Units, row_spacing: float | None) -> page.Markup:
    """DE and the net depth, which is a rate where the ground of a plant is known."""
    flows, pipes = found.plant_flows, found.drawn.pipes
    curve = distribution_efficiency(flows, np.arange(101))
    area = (
        (row_spacing or np.nan)
        * pipes.length[pipes.is_dripline].sum()
        * found.scatter.emitters_per_plant
        / len(found.drippers)
    )
    rows = [
        (
            f"{share} %",
            units.number(curve[share], "percent"),
            units.number(net, "drip flow"),
            units.number(net / (area or np.nan), "rate"),
        )
        for share, net in zip(ADEQUACIES, flows.mean() * curve[list(ADEQUACIES)] / 100)
    ]
    headings = (
        tr("Adequacy"),
        "DE (%)",
        units.heading(tr("To each plant"), "drip flow"),
        units.heading(tr("Net depth"), "rate"),
    )
    return page.section(
        tr("Adequacy"),
        page.paragraph(
            tr(
                "EU is the low quarter of the plants' flows over their mean, with {0:.0f} "
                "drippers to a plant. The flows are summed by plant first, so the usual "
                "correction by the root of that number is not applied again.",
                found.scatter.emitters_per_plant,
            )
        ),
        page.table(headings, rows, "nnnn" if rows[0][3] else "nnn"),
        page.picture(adequacy_chart(curve), tr("Adequacy curve")),
    )


def worst_lateral_section(solution: Solution, allowable: float, units: Units) -> page.Markup:
    """The dripline with the lowest pressure, and how the driplines flush."""
    pipes, counts = solution.network.pipes, dripper_counts(solution.network.pipes)
    first = len(solution.network.nodes) + np.cumsum(counts) - counts
    pressure = np.nan_to_num(solution.detail.pressure)
    worst = int(
        np.repeat(np.arange(len(pipes)), counts)[np.argmin(pressure[len(solution.network.nodes) :])]
    )
    longest, rows = (
        int(np.argmax(pipes.length * pipes.is_dripline)),
        first[worst] + np.arange(counts[worst]),
    )
    flushing = min(flushing_velocity(solution, pipe) for pipe in {worst, longest})
    figure = _profile(
        (np.arange(len(rows)) + 1) * pipes.drip_spacing[worst],
        solution.detail.network.nodes.elevation[rows],
        pressure[rows],
        units,
    )
    facts = [
        (tr("Longest allowable lateral, on level ground"), units.text(allowable, "length")),
        (tr("Longest lateral here"), units.text(pipes.length[longest], "length")),
        (
            tr(
                "Flushing velocity, the lesser of these two laterals' (wanted: {0})",
                units.text(_FLUSHING, "velocity"),
            ),
            page.verdict(flushing >= _FLUSHING, units.text(flushing, "velocity")),
        ),
    ]
    return page.section(
        tr("Laterals"),
        page.paragraph(tr("The lowest pressure is on {0}.", solution.network.name_pipe(worst))),
        page.picture(figure, tr("The worst lateral")),
        page.table((), facts, "tn"),
        page.paragraph(
            tr(
                "For flushing, one end is opened at a time and its inlet keeps its running "
                "pressure."
            )
        ),
    )


def _profile(distance: Array, ground: Array, pressure: Array, units: Units) -> Figure:
    figure, axes = page.chart(
        units.heading(tr("Distance from the inlet"), "length"),
        units.heading(tr("Level"), "level"),
        3.2,
    )
    for levels, colour, label in (
        (ground + pressure, "#0b5cad", tr("Grade line")),
        (ground, "#94795a", tr("Ground")),
    ):
        axes.plot(
            units.convert(distance, "length"),
            units.convert(levels, "level"),
            color=colour,
            label=label,
        )
    page.legend(axes)
    return figure


def drip_uniformity_report(
    found: DripUniformity, units: Units, row_spacing: float | None, true_north: float
) -> str:
    """The report of `dripuniformity`."""
    return page.page(
        tr("Drip uniformity"),
        page.cards(drip_cards(found, units)),
        page.warnings(found.solution.notes),
        dripper_maps(found, units, (), true_north),
        adequacy_section(found, units, row_spacing),
    )
