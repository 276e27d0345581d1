"""The indicators of a rate, as every report shows them."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure

from ..application.indicators import ADEQUACIES, Indicators, allens_efficiency
from ..arrays import Array
from ..errors import place
from ..language import later, tr
from ..units import HOUR, MILLIMETRE_PER_HOUR
from . import page
from .quantities import Units

_PERCENTAGES = {
    "CU": later("CU, Christiansen's uniformity"),
    "DU": later("DU of the low quarter"),
    "DU_HALF": later("DU of the low half"),
    "SYSTEM_CU": later("System CU, for a test at one pressure"),
    "SYSTEM_DU": later("System DU, likewise"),
    "DISCHARGE_EFFICIENCY": later("Discharge efficiency"),
    "APPLICATION_EFFICIENCY": later("Application efficiency"),
    "AELQ": later("AELQ, application efficiency of the low quarter"),
    "PELQ": later("PELQ, potential efficiency of the low quarter"),
}
_RATES = {
    "MIN_RATE": later("Least rate"),
    "MEAN_RATE": later("Mean rate"),
    "MAX_RATE": later("Greatest rate"),
}


def indicator_section(found: Indicators, units: Units) -> page.Markup:
    """A table of them all, and the adequacy curve."""
    figures, hours = found.figures, found.criteria.run_time
    mean = figures["MEAN_RATE"] * MILLIMETRE_PER_HOUR
    rows = [
        (tr(label), units.text(figures[name], "percent"), "")
        for name, label in _PERCENTAGES.items()
        if name in figures
    ]
    rows += [
        (tr(label), units.text(figures[name] * MILLIMETRE_PER_HOUR, "rate"), "")
        for name, label in _RATES.items()
    ]
    for share in ADEQUACIES:
        net = mean * found.adequacy_curve[share] / 100
        depth = units.text(net * hours * HOUR, "depth") if hours else units.text(net, "rate")
        rows.append(
            (
                tr("DE at {0} % adequacy", share),
                units.text(found.adequacy_curve[share], "percent"),
                tr("net depth {0}", depth),
            )
        )
    allen = units.text(allens_efficiency(figures["CU"], 80), "percent")
    rows.append(
        (
            tr("DE at {0} % adequacy", 80),
            units.text(found.adequacy_curve[80], "percent"),
            tr("{0} by Allen's formula, from CU alone", allen),
        )
    )
    if found.driest and found.wettest:
        rows.append(
            (
                tr(
                    "Scheduling coefficient, in a window of {0}",
                    units.text(found.criteria.window, "length"),
                ),
                f"{figures['SC']:.2f}" if "SC" in figures else tr("a window is dry"),
                tr("driest at {0}, wettest at {1}", place(found.driest), place(found.wettest)),
            )
        )
    return page.section(
        tr("Indicators"),
        page.table((), rows, "tnt"),
        page.picture(adequacy_chart(found.adequacy_curve), tr("Adequacy curve")),
    )


def adequacy_chart(curve: Array) -> Figure:
    """DE against the share of the area."""
    figure, axes = page.chart(
        tr("Area that gets at least this much (%)"), tr("Share of the mean, DE (%)"), 3.2
    )
    axes.plot(np.arange(101), curve, color="#0b5cad")
    axes.plot(ADEQUACIES, curve[list(ADEQUACIES)], "ko", markersize=4)
    axes.set(xlim=(0, 100), ylim=(0, max(1.25 * curve[2], 1)))
    return figure
