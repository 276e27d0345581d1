"""Which way each parcel's rows run, and the emitters on them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from shapely.geometry import LineString, Polygon

from .. import limits
from ..arrays import Array
from ..catalog import Catalog
from ..errors import IrrigationError, place
from ..language import tr
from ..network import Kind, Nodes
from ..network.driplines import require_few_enough
from ..progress import Progress, advance
from .blocks.feeds import STUB
from .blocks.scheme import plan_blocks
from .brief import Brief
from .options import LayoutOptions
from .positions.drawn import plan_from_guides
from .positions.driplines import follow_rows, mean_azimuth
from .positions.evenness import Pattern
from .positions.fence import fence_azimuth, plan_by_direction
from .positions.guides import ParcelPlan, long_side, plan_parcel
from .positions.nozzles import fit_edges, on_rim
from .positions.placement import Placement, read_placements
from .positions.planting import Planting
from .positions.profiles import sample_ground
from .positions.rows import place_rows
from .positions.spacing import Spacing
from .site import Site

_AS_MUCH = 0.8  # of the dripline across a strip, that rows along it must have to take its place


def require_room(site: Site, spacing: Spacing) -> None:
    """Refuse a job with too many emitters before placing any."""
    count = sum(parcel.area for parcel in site.parcels) / (spacing.along * spacing.between)
    if spacing.is_drip:
        require_few_enough(count)
    else:
        advice = tr("Use a wider SPACING and LATERAL_SPACING, or fewer parcels at a time.")
        limits.require_within(count, limits.SPRINKLERS, "sprinklers", advice)


def plan_site(
    site: Site, options: LayoutOptions, spacing: Spacing, brief: Brief, progress: Progress = None
) -> list[ParcelPlan]:
    """By the drawn guides; and for parcels that have none, as `plan_placed` has it."""
    azimuth = options.guide_azimuth
    if spacing.is_drip and options.row_azimuth is not None:
        if site.rows or site.guides:
            raise IrrigationError(
                tr(
                    "ROW_AZIMUTH cannot be given together with ROWS or GUIDES, which set the "
                    "direction."
                )
            )
        azimuth = options.row_azimuth + 90
    drawn = [plan_from_guides(parcel, site.guides) for parcel in site.parcels]
    if site.guides and not any(drawn):
        raise IrrigationError(
            tr(
                "No guide lies on a parcel; the first starts at {0}. Draw them across the "
                "parcels, or leave GUIDES empty.",
                place(site.guides[0][0]),
            )
        )
    plans: list[ParcelPlan] = []
    placements = read_placements(options.placement, len(drawn), azimuth)
    for parcel, plan, placement in zip(site.parcels, drawn, placements):
        advance(progress, len(plans) / len(drawn))
        plans.append(plan or plan_placed(site, parcel, placement, options, spacing, brief))
    return plans


def plan_placed(
    site: Site,
    parcel: Polygon,
    placement: Placement,
    options: LayoutOptions,
    spacing: Spacing,
    brief: Brief,
) -> ParcelPlan:
    """A network's guides follow the ground. A system's rows are square to the fence."""
    azimuth = None if placement.azimuth is None else placement.azimuth + site.terrain.true_north
    if not options.is_system and not site.rows:
        plan = plan_parcel(
            site.terrain, parcel, options.max_lateral_length, azimuth, placement.guide
        )
        if not spacing.is_drip:
            return plan
        # How long a dripline may be is for its drippers to say, so only the direction is kept.
        across = np.degrees(np.arctan2(*(plan.blocks[0].guide[-1] - plan.blocks[0].guide[0])))
        by_ground = plan_by_direction(parcel, across, _ground_reason(azimuth))
        if azimuth is None:
            by_ground = _unless_too_narrow(by_ground, site, spacing)
        return replace(by_ground, terrain=plan.terrain)
    sample_ground(site.terrain, parcel, long_side(parcel))  # refuses a parcel that is off the DEM
    if site.rows:
        own = [row for row in site.rows if parcel.intersects(LineString(row))]
        return plan_by_direction(parcel, mean_azimuth(own) + 90, tr("The rows were drawn."))
    directions: tuple[tuple[float, float], ...] = ()
    if azimuth is None:
        directions = _fence_directions(site, parcel, spacing, brief)
        azimuth = directions[0][0]
    plan = plan_by_direction(parcel, azimuth, _fence_reason(parcel, azimuth))
    return replace(plan, directions=directions)


def _unless_too_narrow(plan: ParcelPlan, site: Site, spacing: Spacing) -> ParcelPlan:
    """Across a strip, driplines would be stubs or have no room at all. They then run along it."""

    def lengths(each: ParcelPlan) -> Array:
        rows = place_rows(each, spacing, Placement(), site.source).rows
        return np.array([np.ptp(row.stations) for row in rows] or [0.0])

    across = lengths(plan)
    if across.mean() >= STUB:
        return plan
    side = fence_azimuth(plan.parcel) + 90
    along = plan_by_direction(plan.parcel, side, _fence_reason(plan.parcel, side))
    found = lengths(along)
    is_better = found.mean() > across.mean() and found.sum() > _AS_MUCH * across.sum()
    return along if is_better else plan


def _fence_directions(
    site: Site, parcel: Polygon, spacing: Spacing, brief: Brief
) -> tuple[tuple[float, float], ...]:
    """The azimuths across rows that run along a long side, and across rows square to it.

    With each comes the cost to own of a unit of its flow, which is where the ground counts. The
    cheaper comes first.
    """
    side = fence_azimuth(parcel)
    spacing = replace(spacing, part_circles=False)
    found = []
    for across in (side + 90, side):
        plan = plan_by_direction(parcel, across, "")
        planting = place_rows(plan, spacing, Placement(), site.source)
        cost = np.inf
        if planting.patches:
            scheme = plan_blocks([planting], site, brief, spacing, rough=True)
            cost = scheme.cost / sum(section.flow for section in scheme.sections)
        found.append((across, cost))
    return tuple(sorted(found, key=lambda each: each[1]))


def _fence_reason(parcel: Polygon, across: float) -> str:
    turn = round(across - fence_azimuth(parcel)) % 180
    if turn == 90:
        return tr("The rows run along a long side of the parcel.")
    if turn == 0:
        return tr("The rows run square to a long side of the parcel.")
    return _ground_reason(across)


def _ground_reason(azimuth: float | None) -> str:
    if azimuth is None:
        return tr("The rows run near the contour, or square to the long side of level ground.")
    return tr("The rows' direction was given, or found by the search.")


def plant(
    site: Site,
    plan: ParcelPlan,
    placement: Placement,
    options: LayoutOptions,
    spacing: Spacing,
    brief: Brief,
) -> tuple[Planting, Nodes]:
    """One parcel's rows; and its sprinklers, of which drip has none."""
    nobody = Nodes.create(0, xy=np.zeros((0, 2)))
    if spacing.is_drip and site.rows:
        return follow_rows(plan, site.rows, spacing), nobody
    if spacing.is_drip:
        return place_rows(plan, spacing, Placement(), site.source), nobody
    pattern = pattern_of(brief.catalog, options.sprinkler, brief.pressure)
    planting = place_rows(plan, spacing, placement, site.source, pattern)
    if not planting.patches:
        return planting, nobody
    nodes = sprinkler_nodes(
        planting.sprinklers(),
        plan.parcel,
        options,
        brief.catalog,
        brief.pressure,
        site.terrain.true_north,
    )
    return planting.with_nozzles(nodes.scale), nodes


def pattern_of(catalog: Catalog, sprinkler: str, pressure: float) -> Pattern | None:
    """None for a sprinkler without a radial profile."""
    profile = catalog.sprinklers[sprinkler].profile
    return Pattern(profile.distances, profile.at(pressure)) if profile else None


def sprinkler_nodes(
    xy: Array,
    parcel: Polygon,
    options: LayoutOptions,
    catalog: Catalog,
    pressure: float,
    true_north: float,
) -> Nodes:
    """One parcel's sprinklers, with arcs and nozzles for a pressure if part circles are wanted."""
    nodes = Nodes.create(len(xy), xy=xy, kind=Kind.SPRINKLER, model=options.sprinkler)
    spacing = options.grid(catalog)
    if not spacing.part_circles:
        return nodes
    edge = on_rim(xy, parcel, spacing)
    nodes = nodes.updated(edge, model=options.edge_sprinkler or options.sprinkler)
    return fit_edges(nodes, edge, parcel, spacing, catalog, pressure, true_north)
