"""The layouts that a search completed: a table, cost against CU, and small maps."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from shapely.geometry import Polygon

from ..arrays import Array
from ..language import tr
from ..network import Paths
from ..units import CUBIC_METRE_PER_HOUR
from . import maps, page
from .quantities import Units


@dataclass(frozen=True)
class Candidate:
    """In the layers' units. The first four fields are the parameters that reproduce it."""

    spacing: float
    lateral_spacing: float
    pattern: str
    placement: str
    cu: float
    du: float
    overspray: float
    cost: float
    inlet_flow: float
    inlet_head: float
    sprinklers: int
    rules_met: bool
    paths: Paths
    bores: Array


def candidate_table(candidates: Sequence[Candidate], units: Units) -> page.Markup:
    """Best first."""
    headings = (
        "",
        units.heading(tr("Spacing"), "length"),
        tr("Pattern"),
        tr("Placement"),
        "CU (%)",
        "DU (%)",
        tr("Cost"),
        units.heading(tr("Flow"), "flow"),
        units.heading(tr("Head"), "pressure"),
        tr("Sprinklers"),
        tr("Rules"),
    )
    rows = [
        (
            number,
            f"{units.number(each.spacing, 'length')} × "
            f"{units.number(each.lateral_spacing, 'length')}",
            each.pattern,
            each.placement if len(each.placement) < 60 else each.placement[:57] + "…",
            units.number(each.cu, "percent"),
            units.number(each.du, "percent"),
            units.number(each.cost, "money"),
            units.number(each.inlet_flow * CUBIC_METRE_PER_HOUR, "flow"),
            units.number(each.inlet_head, "pressure"),
            each.sprinklers,
            page.verdict(each.rules_met, tr("met") if each.rules_met else tr("not met")),
        )
        for number, each in enumerate(candidates, 1)
    ]
    return page.table(headings, rows, "nnttnnnnnnt")


def candidates_report(
    candidates: Sequence[Candidate],
    parcels: Sequence[Polygon],
    target: float,
    notes: Sequence[str],
    units: Units,
) -> str:
    """The report of `comparelayouts`."""
    return page.page(
        tr("Layouts compared"),
        page.warnings(notes),
        page.paragraph(
            tr(
                "Number 1 is the cheapest that meets the rules and a CU of {0:g} %, or else the "
                "most even. To build any of them, give its spacings, pattern and placement to "
                "the design.",
                target,
            )
        ),
        candidate_table(candidates, units),
        page.section(
            tr("Cost against CU"),
            page.picture(_trade_off(candidates, target), tr("Cost against CU")),
        ),
        page.section(
            tr("The layouts"),
            page.picture(_small_maps(candidates, parcels), tr("A small map of each")),
        ),
    )


def _trade_off(candidates: Sequence[Candidate], target: float) -> Figure:
    figure, axes = page.chart("CU (%)", tr("Cost"))
    for number, each in reversed(list(enumerate(candidates, 1))):
        colour = "#14692e" if number == 1 else "#0b5cad" if each.rules_met else "#b3261e"
        axes.plot(each.cu, each.cost, "o" if each.rules_met else "x", color=colour)
        axes.annotate(str(number), (each.cu, each.cost), (5, 4), textcoords="offset points")
    axes.axvline(target, color="black", linestyle="--", linewidth=0.8, label=tr("Target"))
    page.legend(axes)
    return figure


def _small_maps(candidates: Sequence[Candidate], parcels: Sequence[Polygon]) -> Figure:
    outline = maps.outline_points(parcels)
    low, high = outline.min(axis=0), outline.max(axis=0)
    margin, rows = 0.05 * (high - low).max(), -(-len(candidates) // 3)
    height = float(np.clip(3.3 * (high - low)[1] / (high - low)[0], 1.5, 3.8)) + 0.35
    figure = Figure((10.4, rows * height), 100)
    figure.subplots_adjust(0.01, 0.01, 0.99, 1 - 0.3 / (rows * height), 0.04, 0.14)
    for number, each in enumerate(candidates, 1):
        axes = figure.add_subplot(rows, 3, number)
        maps.draw_parcels(axes, parcels)
        widths = 0.4 + 2 * (each.bores / each.bores.max()) ** 2
        axes.add_collection(LineCollection(each.paths.flat(), colors="#0b5cad", linewidths=widths))
        axes.set(
            xlim=(low[0] - margin, high[0] + margin),
            ylim=(low[1] - margin, high[1] + margin),
            aspect=1,
        )
        axes.set_title(tr("{0}: CU {1:.1f} %, cost {2:,.0f}", number, each.cu, each.cost), size=9)
        axes.set_axis_off()
    return figure
