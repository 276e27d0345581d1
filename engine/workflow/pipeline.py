"""The main job: guide, layout, sizing, hydraulics and uniformity in one call."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from shapely.geometry import MultiPolygon
from shapely.geometry.base import BaseGeometry

from ..application import Grid
from ..catalog import Catalog, load_catalog
from ..layout import Site
from ..layout.planning import require_room
from ..progress import Progress, stage
from ..terrain import Terrain
from .pumps import before_the_pump, with_chosen_pump
from .result import Design
from .search import search_layouts
from .settings import Settings
from .steps import complete


def design(
    terrain: Terrain,
    parcels: BaseGeometry | Sequence[BaseGeometry],
    source: tuple[float, float],
    *,
    guides: Sequence[BaseGeometry] = (),
    obstacles: Sequence[BaseGeometry] = (),
    corridors: Sequence[BaseGeometry] = (),
    valves: Sequence[BaseGeometry] = (),
    catalog: str | Path | None = None,
    progress: Progress = None,
    **options: Any,
) -> Design:
    """Lay out, size, solve and judge a sprinkler system.

    terrain, parcels, source, guides, obstacles, corridors, valves: all in the same metres; shapes
    are shapely's.
    catalog: a catalogue file, laid over the built-in one.
    progress: called with the share done; a true answer cancels.
    options: the parameters of the Processing algorithm `design`, in lower case and in its units,
    such as spacing=12 or source_head=45.
    """
    settings = Settings.of(options)
    return design_site(
        Site.of(terrain, parcels, source, guides, obstacles, corridors, valves),
        settings,
        load_catalog(catalog),
        progress,
    )


def design_site(site: Site, settings: Settings, catalog: Catalog, progress: Progress) -> Design:
    """`design`, for callers that hold checked inputs."""
    require_room(site, settings.layout.grid(catalog))
    Grid.shape_covering(MultiPolygon(site.parcels).bounds, settings.rates.cell_size)
    if not settings.layout.chooses_pump:
        return search_layouts(site, settings, catalog, progress)
    free = search_layouts(site, before_the_pump(settings), catalog, stage(progress, 0.0, 0.7))
    pumped = with_chosen_pump(free, settings, partial(complete, site), stage(progress, 0.7, 1.0))
    return replace(pumped, notes=pumped.notes + free.advice, candidates=free.candidates)
