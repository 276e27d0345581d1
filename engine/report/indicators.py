"""The indicators of a rate, as every report shows them."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure

from ..application.indicators import ADEQUACIES, Indicators
from ..arrays import Array
from ..errors import place
from ..units import HOUR, MILLIMETRE_PER_HOUR
from . import page
from .quantities import Units

_PERCENTAGES = {
    "CU": "CU, Christiansen's uniformity",
    "DU": "DU of the low quarter",
    "DU_HALF": "DU of the low half",
    "SYSTEM_CU": "System CU, for a test at one pressure",
    "SYSTEM_DU": "System DU, likewise",
    "DISCHARGE_EFFICIENCY": "Discharge efficiency",
    "APPLICATION_EFFICIENCY": "Application efficiency",
    "AELQ": "AELQ, application efficiency of the low quarter",
    "PELQ": "PELQ, potential efficiency of the low quarter",
}
_RATES = {"MIN_RATE": "Least rate", "MEAN_RATE": "Mean rate", "MAX_RATE": "Greatest rate"}


def indicator_section(found: Indicators, units: Units) -> page.Markup:
    """A table of them all, and the adequacy curve."""
    figures, hours = found.figures, found.criteria.run_time
    mean = figures["MEAN_RATE"] * MILLIMETRE_PER_HOUR
    rows = [
        (label, units.text(figures[name], "percent"), "")
        for name, label in _PERCENTAGES.items()
        if name in figures
    ]
    rows += [
        (label, units.text(figures[name] * MILLIMETRE_PER_HOUR, "rate"), "")
        for name, label in _RATES.items()
    ]
    for share in ADEQUACIES:
        net = mean * found.adequacy_curve[share] / 100
        depth = units.text(net * hours * HOUR, "depth") if hours else units.text(net, "rate")
        rows.append(
            (
                f"DE at {share} % adequacy",
                units.text(found.adequacy_curve[share], "percent"),
                f"net depth {depth}",
            )
        )
    if found.driest and found.wettest:
        rows.append(
            (
                "Scheduling coefficient, in a window of "
                f"{units.text(found.criteria.window, 'length')}",
                f"{figures['SC']:.2f}" if "SC" in figures else "a window is dry",
                f"driest at {place(found.driest)}, wettest at {place(found.wettest)}",
            )
        )
    return page.section(
        "Indicators",
        page.table((), rows, "tnt"),
        page.picture(adequacy_chart(found.adequacy_curve), "Adequacy curve"),
    )


def adequacy_chart(curve: Array) -> Figure:
    """DE against the share of the area."""
    figure, axes = page.chart(
        "Area that gets at least this much (%)", "Share of the mean, DE (%)", 3.2
    )
    axes.plot(np.arange(101), curve, color="#0b5cad")
    axes.plot(ADEQUACIES, curve[list(ADEQUACIES)], "ko", markersize=4)
    axes.set(xlim=(0, 100), ylim=(0, max(1.25 * curve[2], 1)))
    return figure
