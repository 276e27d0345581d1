"""The report of a network's characteristic curves."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ..arrays import Array
from ..hydraulics.curves import Curve, Curves
from ..language import tr
from ..network import NO_ZONE, Kind, Network
from ..units import CUBIC_METRE_PER_HOUR
from . import page, sections
from .quantities import Units

_NAMED_CURVES = 10


def curves_report(curves: Curves, units: Units) -> str:
    """Each zone's curve against the source's, then the laterals'."""
    solution, largest = curves.solution, curves.zones[0]
    network = solution.network
    coefficient, exponent = largest.fit
    zone_names = [
        tr("Network") if curve.zone == NO_ZONE else tr("Zone {0}", curve.zone)
        for curve in curves.zones
    ]
    lateral_names = [str(network.pipes.ids[curve.pipes[0]]) for curve in curves.laterals]
    figures = [
        (
            tr("Network curve"),
            f"Q = {coefficient / CUBIC_METRE_PER_HOUR:.4g}·H^{exponent:.3f}",
            tr("Q in m³/h, H in m"),
        ),
        (tr("Operating flow"), units.text(largest.flow, "flow"), units.also(largest.flow, "flow")),
        (
            tr("Operating pressure"),
            units.text(largest.pressure, "pressure"),
            units.also(largest.pressure, "pressure"),
        ),
    ]
    return page.page(
        tr("Characteristic curves"),
        page.cards(figures),
        page.warnings(solution.notes),
        page.section(
            tr("Network and source"),
            page.picture(
                _plot(curves.zones, zone_names, units, network), tr("Network and source curves")
            ),
            _table(curves.zones, zone_names, units),
        ),
        sections.duty_section(solution, units),
        page.section(
            tr("Laterals, behind their regulators"),
            *(
                [
                    page.picture(
                        _plot(curves.laterals, lateral_names, units, None), tr("Lateral curves")
                    )
                ]
                if lateral_names
                else []
            ),
            _table(curves.laterals, lateral_names, units),
        ),
    )


def source_curve(network: Network, reach: float) -> tuple[Array, Array]:
    """Flows, and the pressure at the source's outlet."""
    source = int(np.argmax(network.nodes.is_source))
    kind, model, head = (
        network.nodes.kind[source],
        network.nodes.model[source],
        network.nodes.head[source],
    )
    flows = np.linspace(0, reach, 200)
    if kind == Kind.PUMP:
        return flows, head + network.catalog.pumps[model].head(flows)
    if kind == Kind.TANK or not model:
        return flows, np.full(len(flows), head)
    hydrant = network.catalog.hydrants[model]
    flows = np.minimum(flows, hydrant.flow_limit)
    pressures = head - (flows / hydrant.coefficient) ** 2
    pressures[-1] *= flows[-1] < hydrant.flow_limit
    return flows, pressures


def _plot(
    curves: tuple[Curve, ...], names: list[str], units: Units, network: Network | None
) -> Figure:
    figure, axes = page.chart(
        units.heading(tr("Flow"), "flow"), units.heading(tr("Inlet pressure"), "pressure")
    )

    def draw(flows: object, pressures: object, style: str, **look: Any) -> None:
        axes.plot(
            units.convert(np.asarray(flows), "flow"),
            units.convert(np.asarray(pressures), "pressure"),
            style,
            **look,
        )

    few = len(curves) <= _NAMED_CURVES
    for curve, name in zip(curves, names):
        draw(
            curve.flows,
            curve.pressures,
            "-",
            linewidth=1.8 if few else 0.6,
            label=f" {name}".replace("$", "") if few else None,
        )
    if network is not None:
        draw(
            *source_curve(network, 1.3 * max(curve.flows.max() for curve in curves)),
            "k--",
            label=tr("Source"),
        )
    draw(
        [curve.flow for curve in curves],
        [curve.pressure for curve in curves],
        "ko",
        ms=6 if few else 2.5,
        label=tr("Operating point"),
    )
    axes.set(xlim=0, ylim=0)
    page.legend(axes)
    return figure


def _table(curves: tuple[Curve, ...], names: list[str], units: Units) -> page.Markup:
    rows = [
        (
            name,
            f"{curve.fit[0] / CUBIC_METRE_PER_HOUR:.4g}",
            f"{curve.fit[1]:.4f}",
            units.number(curve.misfit, "percent"),
            units.number(curve.pressure, "pressure"),
            units.number(curve.flow, "flow"),
        )
        for curve, name in zip(curves, names)
    ]
    headings = (
        "",
        tr("K (m³/h at 1 m)"),
        "x",
        tr("Largest misfit (%)"),
        units.heading(tr("Inlet pressure"), "pressure"),
        units.heading(tr("Flow"), "flow"),
    )
    return page.table(headings, rows, "tnnnnn")
