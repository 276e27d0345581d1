"""The report of a spacing study."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from ..language import tr
from ..units import MILLIMETRE_PER_HOUR
from . import maps, page
from .quantities import Units


class Case(NamedTuple):
    """A row of the table, for a hectare. Water [m³], energy [kWh] and savings are yearly."""

    sprinkler: str
    pressure: float
    spacing: float
    lateral_spacing: float
    cu: float
    du: float
    mean_rate: float
    sc: float
    inlet_head: float
    cost: float
    rules_met: bool
    water: float
    energy: float
    water_saved: float
    energy_saved: float
    money_saved: float
    payback: float  # [years] of the extra cost


def study_report(cases: Sequence[Case], notes: Sequence[str], units: Units) -> str:
    """The best case, a chart for each sprinkler, and the table."""

    def spacing(case: Case) -> str:
        return (
            f"{units.number(case.spacing, 'length')} × {units.text(case.lateral_spacing, 'length')}"
        )

    def title(case: Case) -> str:
        return f"{case.sprinkler}, {units.text(case.pressure, 'pressure')}, {spacing(case)}"

    best = max(
        cases, key=lambda case: (case.rules_met, np.nan_to_num(case.money_saved, nan=-np.inf))
    )
    even = max(cases, key=lambda case: (case.rules_met, case.cu))
    summary = [tr("The most even is {0}, with a CU of {1:.1f} %.", title(even), even.cu)]
    if best.money_saved > 0:
        summary.append(
            tr(
                "Against the first case, {0} saves most: {1:,.0f} m³ of water and {2:,.0f} kWh "
                "for each hectare in a year, worth {3:,.0f}. Its extra cost is paid back in "
                "{4:.1f} years.",
                title(best),
                best.water_saved,
                best.energy_saved,
                best.money_saved,
                best.payback,
            )
        )
    headings = (
        tr("Sprinkler"),
        units.heading(tr("Pressure"), "pressure"),
        tr("Spacing"),
        "CU (%)",
        "DU (%)",
        units.heading(tr("Mean rate"), "rate"),
        tr("Rules"),
        tr("Cost per ha"),
        tr("Water saved (m³)"),
        tr("Energy saved (kWh)"),
        tr("Payback (years)"),
    )
    rows = [
        (
            case.sprinkler,
            units.number(case.pressure, "pressure"),
            spacing(case),
            units.number(case.cu, "percent"),
            units.number(case.du, "percent"),
            units.number(case.mean_rate * MILLIMETRE_PER_HOUR, "rate"),
            page.verdict(case.rules_met, tr("met") if case.rules_met else tr("not met")),
            *(
                units.number(value, "money")
                for value in (case.cost, case.water_saved, case.energy_saved)
            ),
            units.number(case.payback, "percent"),
        )
        for case in cases
    ]

    def chart(name: str) -> Figure:
        figure, axes = page.chart(units.heading(tr("Pressure"), "pressure"), "CU (%)", 3.4)
        own = sorted(
            (case for case in cases if case.sprinkler == name), key=lambda case: case.pressure
        )
        for label in dict.fromkeys(map(spacing, own)):
            line = [
                (units.convert(case.pressure, "pressure"), case.cu)
                for case in own
                if spacing(case) == label
            ]
            axes.plot(*np.transpose(line), "o-", markersize=4, label=label)
        axes.set_title(maps.plain(name), size=10)
        page.legend(axes)
        return figure

    return page.page(
        tr("Spacing study"),
        page.paragraph(" ".join(summary)),
        page.warnings(notes),
        page.section(
            tr("Uniformity"),
            *(
                page.picture(chart(name), name)
                for name in dict.fromkeys(case.sprinkler for case in cases)
            ),
        ),
        page.section(
            tr("The cases"),
            page.paragraph(
                tr(
                    "Savings are per hectare and year, against the first row, for the same depth "
                    "on the low quarter. Prices are indicative."
                )
            ),
            page.table(headings, rows, "tnnnnntnnnn"),
        ),
    )
