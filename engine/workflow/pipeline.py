"""The main job: guide, layout, sizing, hydraulics and uniformity in one call."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from shapely.geometry import MultiPolygon
from shapely.geometry.base import BaseGeometry

from ..application import Grid, map_uniformity
from ..assessment import check_rules
from ..catalog import Catalog, load_catalog
from ..hydraulics import METHODS, solve_with
from ..layout import ParcelPlan, Site, lay_out, plan_site
from ..layout.sprinklers import require_room
from ..progress import Progress, advance, stage
from ..sizing import size_pipes
from ..terrain import Terrain
from .result import Design
from .settings import Settings


def design(
    terrain: Terrain,
    parcels: BaseGeometry | Sequence[BaseGeometry],
    source: tuple[float, float],
    *,
    guides: Sequence[BaseGeometry] = (),
    obstacles: Sequence[BaseGeometry] = (),
    catalog: str | Path | None = None,
    progress: Progress = None,
    **options: Any,
) -> Design:
    """Lay out, size, solve and judge a sprinkler system.

    terrain, parcels, source, guides, obstacles: all in the same metres; shapes are shapely's.
    catalog: a catalogue file, laid over the built-in one.
    progress: called with the share done; a true answer cancels.
    options: the parameters of the Processing algorithm `design`, in lower case and in its units,
    such as spacing=12 or source_head=45.
    """
    settings = Settings.of(options)
    return design_site(
        Site.of(terrain, parcels, source, guides, obstacles),
        settings,
        load_catalog(catalog),
        progress,
    )


def design_site(site: Site, settings: Settings, catalog: Catalog, progress: Progress) -> Design:
    """`design`, for callers that hold checked inputs."""
    require_room(sum(parcel.area for parcel in site.parcels), settings.layout.grid(catalog))
    Grid.shape_covering(MultiPolygon(site.parcels).bounds, settings.cell_size)
    plans = plan_site(site, settings.layout, stage(progress, 0.0, 0.1))
    return complete(site, plans, settings, catalog, stage(progress, 0.1, 1.0))


def complete(
    site: Site,
    plans: Sequence[ParcelPlan],
    settings: Settings,
    catalog: Catalog,
    progress: Progress,
) -> Design:
    """Every step after the guides."""
    network = lay_out(site, plans, settings.layout, catalog, stage(progress, 0.0, 0.2))
    sizing = size_pipes(
        network.with_source_head(settings.source_head),
        settings.sizes,
        settings.losses,
        stage(progress, 0.2, 0.8),
    )
    solution = sizing.solution
    if settings.method != METHODS[0]:
        solution = solve_with(
            solution.network, settings.losses, settings.method, stage(progress, 0.8, 0.9)
        )
    uniformity = map_uniformity(
        solution.network.nodes,
        np.nan_to_num(solution.pressure),
        catalog,
        site.parcels,
        cell_size=settings.cell_size,
        scale_profiles=settings.scale_profiles,
        true_north=site.terrain.true_north,
        progress=stage(progress, 0.9, 1.0),
    )
    advance(progress, 1.0)
    rules = tuple(check_rules(solution, settings.limits, uniformity))
    notes = solution.notes + sizing.notes + uniformity.notes
    return Design(site, settings, tuple(plans), solution, uniformity, rules, sizing.failures, notes)
