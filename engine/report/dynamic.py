"""The report of conditions that change."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from ..application import Uniformity
from ..arrays import Array
from ..language import later, tr
from ..units import CUBIC_METRE_PER_HOUR, MILLIMETRE
from . import maps, page
from .indicators import indicator_section
from .quantities import Units

# Each column that is shown: its heading, its quantity, and its unit in the table.
_COLUMNS = {
    "inlet_head": (later("Pressure"), "pressure", 1.0),
    "inlet_flow": (later("Flow"), "flow", CUBIC_METRE_PER_HOUR),
    "wind_speed": (later("Wind"), "velocity", 1.0),
    "cu": ("CU", "percent", 1.0),
    "du": ("DU", "percent", 1.0),
    "eu": ("EU", "percent", 1.0),
    "up": ("Up", "percent", 1.0),
    "total_cu": (later("CU so far"), "percent", 1.0),
    "total_du": (later("DU so far"), "percent", 1.0),
    "total_eu": (later("EU so far"), "percent", 1.0),
    "total_depth": (later("Depth so far"), "depth", MILLIMETRE),
}


def dynamic_report(
    rows: Sequence[Mapping[str, float]],
    mean: Uniformity | None,
    sprinklers: Array,
    notes: Sequence[str],
    units: Units,
    true_north: float,
) -> str:
    """A row for each step, the course of the uniformity, and the mean rate of the whole time."""
    shown = {
        name: each
        for name, each in _COLUMNS.items()
        if any(np.isfinite(row.get(name, np.nan)) for row in rows)
    }
    headings = [
        tr("Step"),
        tr("Minutes"),
        *(units.heading(tr(title), quantity) for title, quantity, _ in shown.values()),
    ]
    cells = [
        [
            row["step"],
            f"{row['minutes']:g}",
            *(
                units.number(row.get(name, np.nan) * size, quantity)
                for name, (_, quantity, size) in shown.items()
            ),
        ]
        for row in rows
    ]
    name = "cu" if mean else "eu"
    figure, axes = page.chart(tr("Hours"), f"{name.upper()} (%)", 3.2)
    ends = np.cumsum([row["minutes"] for row in rows]) / 60
    axes.stairs(
        [row[name] for row in rows],
        np.r_[0, ends],
        baseline=None,
        linewidth=1.5,
        label=tr("Each step"),
    )
    axes.plot(ends, [row[f"total_{name}"] for row in rows], ".-", label=tr("So far"))
    page.legend(axes)
    whole = (
        [
            page.section(
                tr("Mean rate over the whole time"),
                page.picture(
                    maps.rate_map(mean, sprinklers, units, true_north), tr("Application rate")
                ),
            ),
            indicator_section(mean.indicators, units),
        ]
        if mean
        else []
    )
    return page.page(
        tr("Changing conditions"),
        page.warnings(notes),
        page.picture(figure, tr("Uniformity over time")),
        *whole,
        page.section(tr("The steps"), page.table(headings, cells, "n" * len(headings))),
    )
