"""One layout, taken through sizing, hydraulics and uniformity."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence

import numpy as np

from ..application import map_uniformity
from ..assessment import check_rules
from ..catalog import Catalog, find
from ..errors import IrrigationError
from ..hydraulics import METHODS, solve_with
from ..hydraulics.emitters import EmitterLaw
from ..language import tr
from ..layout import ParcelPlan, Site, lay_out, split_into_zones
from ..network import Kind, Network
from ..network.driplines import with_drippers_at_ends
from ..progress import Progress, advance, stage
from ..sizing import Sizing, size_pipes
from ..sizing.band import pressure_band
from ..units import CUBIC_METRE_PER_HOUR
from .capacity import zone_capacity
from .result import Design
from .settings import Settings


def zoned(
    network: Network, site: Site, settings: Settings, progress: Progress, share: float = 1.0
) -> Network:
    """With the source's head as given, and in zones if one would draw too much."""
    network = network.with_source_head(settings.source_head)
    drawing = with_drippers_at_ends(network)
    band, nodes = pressure_band(drawing, settings.sizes), drawing.nodes
    rows = np.flatnonzero(nodes.is_emitter)
    drawn = np.zeros(len(nodes))
    drawn[rows] = EmitterLaw.of(nodes, rows).discharge(
        np.where(np.isfinite(band.high), band.high, band.aim)[rows]
    )
    largest = drawn.max() / CUBIC_METRE_PER_HOUR
    if largest > (settings.limits.max_flow or np.inf):
        raise IrrigationError(
            tr(
                "MAX_FLOW is {0:g} m³/h, but one sprinkler or dripline draws up to {1:.2f}. "
                "Allow more.",
                settings.limits.max_flow,
                largest,
            )
        )
    return split_into_zones(
        network, site, drawn, share * zone_capacity(network, band, settings), progress
    )


def sized(
    network: Network, site: Site, settings: Settings, progress: Progress, draft: bool = False
) -> Sizing:
    """Zoned and sized. Where a pump or hydrant falls short, smaller zones are tried."""
    follows_curve = network.nodes.kind[0] != Kind.TANK and bool(network.nodes.model[0])
    tried = []
    for share in (1.0, 0.7, 0.45) if follows_curve else (1.0,):
        split = zoned(network, site, settings, stage(progress, 0.0, 0.2), share)
        tried.append(
            size_pipes(
                split, settings.sizes, settings.losses, stage(progress, 0.2, 0.9), draft=draft
            )
        )
        if not tried[-1].failures:
            break
    sizing = tried[0] if tried[-1].failures else tried[-1]
    if settings.method == METHODS[0]:
        return sizing
    solution = solve_with(
        sizing.solution.network, settings.losses, settings.method, stage(progress, 0.9, 1.0)
    )
    return dataclasses.replace(sizing, solution=solution)


def at_one_pressure(settings: Settings, catalog: Catalog) -> Settings:
    """A different model on the edge shares the laterals, and so the main model's pressure."""
    if settings.sizes.pressure or not settings.layout.edge_sprinkler:
        return settings
    pressure = find(catalog.sprinklers, "sprinkler", settings.layout.sprinkler).nominal_pressure
    return dataclasses.replace(
        settings, sizes=dataclasses.replace(settings.sizes, pressure=pressure)
    )


def complete(
    site: Site,
    plans: Sequence[ParcelPlan],
    settings: Settings,
    catalog: Catalog,
    progress: Progress,
) -> Design:
    """Every step after the guides."""
    settings = at_one_pressure(settings, catalog)
    network = lay_out(
        site, plans, settings.layout, catalog, settings.sizes.pressure, stage(progress, 0.0, 0.2)
    )
    return finish(site, plans, network, settings, stage(progress, 0.2, 1.0))


def finish(
    site: Site,
    plans: Sequence[ParcelPlan],
    network: Network,
    settings: Settings,
    progress: Progress,
    draft: bool = False,
) -> Design:
    """Every step after the layout."""
    sizing = sized(network, site, settings, stage(progress, 0.0, 0.9), draft)
    solution, catalog = sizing.solution, network.catalog
    uniformity = map_uniformity(
        solution.network.nodes,
        np.nan_to_num(solution.pressure),
        catalog,
        site.parcels,
        settings.rates,
        site.terrain.true_north,
        stage(progress, 0.9, 1.0),
    )
    advance(progress, 1.0)
    rules = tuple(check_rules(solution, settings.limits, uniformity))
    notes = solution.notes + sizing.notes + uniformity.notes
    return Design(site, settings, tuple(plans), solution, rules, sizing.failures, notes, uniformity)
