"""One design in the designer's order: brief, layout, sizing, solution and judgement."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence

import numpy as np
from shapely.geometry import Polygon

from ..application import map_uniformity
from ..catalog import Catalog, find
from ..hydraulics import METHODS, solve_with
from ..hydraulics.emitters import nominal_flows
from ..layout import ParcelPlan, Site, lay_out, plan_site
from ..layout.planning import require_room
from ..layout.positions.spacing import Spacing
from ..network import Network
from ..progress import Progress, advance, stage
from ..sizing import Sizing, size_blocks, size_pipes
from ..supply.headworks import with_room_for_headworks
from ..supply.outfitting import fit_devices, without_device_losses
from .briefing import at_yearly_volume, write_brief
from .result import Design
from .settings import Settings
from .verdict import judge

_SMALLER_ZONES = (1.0, 0.7, 0.45)  # shares of what a pump or hydrant was thought to give


def laid_out(
    site: Site,
    settings: Settings,
    catalog: Catalog,
    spacing: Spacing,
    progress: Progress = None,
    share: float = 1.0,
) -> tuple[list[ParcelPlan], Network]:
    """The plans, and the network in its blocks and zones. Only driplines have a size yet."""
    require_room(site, spacing)
    brief = write_brief(site, settings, catalog, spacing, share)
    plans = plan_site(site, settings.layout, spacing, brief, stage(progress, 0.0, 0.3))
    network = lay_out(site, plans, settings.layout, spacing, brief, stage(progress, 0.3, 1.0))
    network = network.with_source_head(settings.source_head)
    if settings.devices.are_real:
        network = outfitted(with_room_for_headworks(network), settings)
    return plans, network


def outfitted(network: Network, settings: Settings) -> Network:
    """With real devices or ideal ones, as the settings say."""
    if not settings.devices.are_real:
        return without_device_losses(network)
    return fit_devices(network, settings.devices, settings.sizes.pressure, settings.losses)


def sized(
    site: Site,
    settings: Settings,
    catalog: Catalog,
    spacing: Spacing,
    progress: Progress,
    draft: bool = False,
) -> tuple[Sequence[ParcelPlan], Sizing]:
    """Laid out and sized. Where the source falls short, smaller zones and driplines are tried."""
    tried = []
    model = settings.layout.source_model
    follows_source = model and not (model in catalog.pumps and catalog.pumps[model].is_duty)
    # A compensating dripline may be so long that it loses more head than a tank has.
    may_shorten = spacing.is_drip and settings.source_head is not None
    for share in _SMALLER_ZONES if follows_source or may_shorten else _SMALLER_ZONES[:1]:
        plans, network = laid_out(
            site, settings, catalog, spacing, stage(progress, 0.0, 0.4), share
        )
        tried.append((plans, _size(network, site, settings, stage(progress, 0.4, 0.9), draft)))
        if not tried[-1][1].failures:
            break
    plans, sizing = tried[0] if tried[-1][1].failures else tried[-1]
    if settings.method == METHODS[0]:
        return plans, sizing
    solution = solve_with(
        sizing.solution.network, settings.losses, settings.method, stage(progress, 0.9, 1.0)
    )
    return plans, dataclasses.replace(sizing, solution=solution)


def _size(
    network: Network, site: Site, settings: Settings, progress: Progress, draft: bool
) -> Sizing:
    if not settings.layout.is_system:
        return size_pipes(network, settings.sizes, settings.losses, progress, draft=draft)
    return size_system(network, site.parcels, settings, progress, draft)


def size_system(
    network: Network,
    parcels: Sequence[Polygon],
    settings: Settings,
    progress: Progress,
    draft: bool = False,
) -> Sizing:
    """A network in blocks, with its energy priced for the yearly volume of these parcels."""
    pipes = network.pipes
    first = np.unique(pipes.valve, return_index=True)[1]
    drawn = nominal_flows(network)[first[pipes.valve[first] > 0]].sum()
    sizes = at_yearly_volume(settings.sizes, parcels, settings, drawn / len(network.zones()))
    return size_blocks(network, sizes, settings.losses, progress, draft=draft)


def at_one_pressure(settings: Settings, catalog: Catalog) -> Settings:
    """A different model on the edge shares the laterals, and so the main model's pressure."""
    if settings.sizes.pressure or not settings.layout.edge_sprinkler:
        return settings
    pressure = find(catalog.sprinklers, "sprinkler", settings.layout.sprinkler).nominal_pressure
    return dataclasses.replace(
        settings, sizes=dataclasses.replace(settings.sizes, pressure=pressure)
    )


def complete(
    site: Site, settings: Settings, catalog: Catalog, progress: Progress, draft: bool = False
) -> Design:
    """Every step of one sprinkler design."""
    settings = at_one_pressure(settings, catalog)
    spacing = settings.layout.grid(catalog)
    plans, sizing = sized(site, settings, catalog, spacing, stage(progress, 0.0, 0.9), draft)
    solution = sizing.solution
    uniformity = map_uniformity(
        solution.network.nodes,
        np.nan_to_num(solution.pressure),
        solution.network.catalog,
        site.parcels,
        settings.rates,
        site.terrain.true_north,
        stage(progress, 0.9, 1.0),
    )
    advance(progress, 1.0)
    verdict = judge(solution, settings, site.parcels, uniformity=uniformity)
    notes = solution.notes + sizing.notes + uniformity.notes
    return Design(
        site, settings, tuple(plans), solution, verdict, sizing.failures, notes, uniformity
    )
