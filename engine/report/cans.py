"""The reports of a catch-can test and of a calibration."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from ..application.calibration import Calibration
from ..application.cans import Cans
from ..application.indicators import Indicators
from ..arrays import Array
from ..language import tr
from ..units import MILLIMETRE_PER_HOUR
from . import maps, page
from .indicators import indicator_section
from .quantities import Units


def cans_report(
    cans: Cans, judged: Cans, found: Indicators, notes: Sequence[str], units: Units
) -> str:
    """`judged` is the test after any overlap."""
    figures = [(name, units.text(found.figures[name], "percent"), "") for name in ("CU", "DU")]
    figures.append(
        (
            tr("Mean rate"),
            units.text(found.figures["MEAN_RATE"] * MILLIMETRE_PER_HOUR, "rate"),
            tr("{0} cans", len(cans.rates)),
        )
    )
    histogram, axes = page.chart(
        units.heading(tr("Rate"), "rate"), tr("Share of the area (%)"), 3.0
    )
    rates = _shown(judged.rates, units)
    axes.hist(
        rates, 12, weights=np.full(len(rates), 100 / len(rates)), color="#0b5cad", rwidth=0.92
    )
    return page.page(
        tr("Catch-can test"),
        page.cards(figures),
        page.warnings(notes),
        page.section(
            tr("As measured"),
            page.picture(
                _profile(cans, units) if cans.is_radial else _surface(cans, units),
                tr("The catches"),
            ),
        ),
        page.section(
            tr("As judged"),
            *[page.picture(_surface(judged, units), tr("The catches"))]
            if judged is not cans
            else (),
        ),
        page.section(tr("Histogram"), page.picture(histogram, tr("Histogram"))),
        indicator_section(found, units),
    )


def _shown(rates: Array, units: Units) -> Array:
    return units.convert(rates * MILLIMETRE_PER_HOUR, "rate")


def _profile(cans: Cans, units: Units) -> Figure:
    figure, axes = page.chart(
        units.heading(tr("Distance"), "length"), units.heading(tr("Rate"), "rate"), 3.2
    )
    pressures = np.nan_to_num(cans.pressures if cans.pressures is not None else 0 * cans.rates)
    for pressure in np.unique(pressures):
        own, label = (
            pressures == pressure,
            units.text(pressure, "pressure") if pressure else tr("Catch"),
        )
        axes.plot(
            units.convert(cans.xy[own, 0], "length"),
            _shown(cans.rates[own], units),
            ".-",
            label=label,
        )
    page.legend(axes)
    return figure


def _surface(cans: Cans, units: Units) -> Figure:
    """A plan, and beside it a surface where the cans span an area."""
    figure, step = Figure((10.4, 4.2), 100), len(cans.rates) // 4000 + 1
    figure.subplots_adjust(0.07, 0.12, 0.97, 0.97)
    (x, y), rates = units.convert(cans.xy[::step], "length").T, _shown(cans.rates[::step], units)
    plan = figure.add_subplot(
        1, 2, 1, xlabel=units.heading("x", "length"), ylabel=units.heading("y", "length"), aspect=1
    )
    dots = plan.scatter(
        x,
        y,
        min(16_000 / len(x), 260),
        rates,
        cmap=maps.RATE_COLOURS,
        vmin=0,
        edgecolors="#777777" if len(x) < 400 else "none",
        linewidths=0.3,
    )
    plan.margins(0.1)
    figure.colorbar(dots, label=units.heading(tr("Rate"), "rate"))
    if np.linalg.matrix_rank(cans.xy - cans.xy[0], 1e-3) == 2:
        surface = figure.add_subplot(1, 2, 2, projection="3d")
        surface.plot_trisurf(x, y, rates, cmap=maps.RATE_COLOURS, vmin=0)
        surface.set_zlim(bottom=0)
    return figure


def calibration_verdict(fit: Calibration) -> str:
    """How well the data fix the coefficients."""
    if fit.is_firm:
        return tr(
            "The data fix K1 and K2 well. Put them in the sprinkler's catalogue entry as k1 and k2."
        )
    return tr(
        "The data fix K1 and K2 poorly. Check the wind's direction, or repeat the test in a "
        "steadier wind with more cans."
    )


def calibration_report(fit: Calibration, cans: Cans, notes: Sequence[str], units: Units) -> str:
    """The coefficients with their errors, and the model against the cans."""
    figures = [
        (name, f"{value:.2f}", tr("standard error {0:.2f}", error))
        for name, value, error in zip(("K1", "K2"), fit.coefficients, fit.errors)
    ]
    misfits = [
        units.text(each * MILLIMETRE_PER_HOUR, "rate") for each in (fit.misfit, fit.default_misfit)
    ]
    figures += [
        (tr("Misfit"), misfits[0], tr("{0} with the defaults", misfits[1])),
        ("R²", f"{fit.explained:.2f}", ""),
    ]
    figure, axes = page.chart(
        units.heading(tr("Measured"), "rate"), units.heading(tr("Modelled"), "rate")
    )
    axes.plot(_shown(cans.rates, units), _shown(fit.modelled, units), ".", color="#0b5cad")
    axes.axline((0, 0), slope=1, color="black", linewidth=0.8)
    return page.page(
        tr("Wind calibration"),
        page.cards(figures),
        page.warnings(notes),
        page.paragraph(page.verdict(fit.is_firm, calibration_verdict(fit))),
        page.paragraph(
            tr(
                "The two estimates have a correlation of {0:.2f}. The cans hold {1:.2f} times "
                "what the profile and the loss formula give; only the pattern's shape is fitted. "
                "The errors take the cans as independent, and so are on the low side.",
                fit.correlation,
                fit.scale,
            )
        ),
        page.section(
            tr("Model against cans"), page.picture(figure, tr("Modelled against measured rates"))
        ),
        page.section(tr("As measured"), page.picture(_surface(cans, units), tr("The catches"))),
        page.section(
            tr("As modelled"),
            page.picture(_surface(Cans(cans.xy, fit.modelled), units), tr("The model at the cans")),
        ),
    )
