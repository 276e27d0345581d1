"""A whole sprinkler layout: positions and pipes, as a network that is not yet sized."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce

import numpy as np
from shapely.geometry import Polygon

from .. import limits
from ..arrays import Array
from ..catalog import Catalog, find
from ..errors import IrrigationError, place, some
from ..language import tr
from ..network import Kind, Network, Nodes, Paths, Pipes, Role, assemble
from ..network.assembly import named
from ..progress import Progress, advance, stage
from .drawn import plan_from_guides
from .guides import ParcelPlan, plan_parcel
from .nozzles import fit_edges, on_rim
from .options import LayoutOptions
from .piping import Piping, lay_pipes
from .placement import Placement, read_placements
from .rows import place_rows
from .site import Site
from .spacing import Spacing
from .trunk import lay_trunk


def plan_site(site: Site, options: LayoutOptions, progress: Progress = None) -> list[ParcelPlan]:
    """Blocks from the drawn guides, and from the ground on parcels that have none."""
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
    placements = read_placements(options.placement, len(drawn), options.guide_azimuth)
    for parcel, plan, placement in zip(site.parcels, drawn, placements):
        advance(progress, len(plans) / len(drawn))
        plans.append(plan or plan_placed(site, parcel, options, placement))
    return plans


def plan_placed(
    site: Site, parcel: Polygon, options: LayoutOptions, placement: Placement
) -> ParcelPlan:
    """One parcel's blocks, from its ground and its placement."""
    azimuth = None if placement.azimuth is None else placement.azimuth + site.terrain.true_north
    return plan_parcel(site.terrain, parcel, options.max_lateral_length, azimuth, placement.guide)


def lay_out(
    site: Site,
    plans: Sequence[ParcelPlan],
    options: LayoutOptions,
    catalog: Catalog,
    pressure: float | None = None,
    progress: Progress = None,
) -> Network:
    """Place the sprinklers, and join them to the source in one tree."""
    for name in filter(None, (options.sprinkler, options.edge_sprinkler)):
        find(catalog.sprinklers, "sprinkler", name)
    spacing = options.grid(catalog)
    require_room(sum(plan.parcel.area for plan in plans), spacing)
    pipings, empty = [], []
    placements = read_placements(options.placement, len(plans), options.guide_azimuth)
    for number, (plan, placement) in enumerate(zip(plans, placements)):
        advance(progress, 0.6 * number / len(plans))
        planting = place_rows(plan, spacing, placement, site.source)
        if planting.rows:
            pipings.append(lay_pipes(plan.parcel, planting, spacing, site.source))
        else:
            empty.append(plan.parcel)
    too_narrow = tr(
        "A spacing of {0:g} × {1:g} m places no sprinkler on the parcel at {2}: it is too small "
        "or too narrow. Use a smaller SPACING and LATERAL_SPACING, or a larger parcel.",
        spacing.along,
        spacing.between,
        name_parcels(empty),
    )
    if not pipings:
        raise IrrigationError(too_narrow)
    groups = [
        sprinkler_nodes(
            each.sprinklers(), each.parcel, options, catalog, pressure, site.terrain.true_north
        )
        for each in pipings
    ]
    pipes = join_parcels(site, pipings, stage(progress, 0.6, 0.9))
    network = connect(
        site, reduce(Nodes.joined, groups, source_node(site, options)), pipes, catalog
    )
    bare = name_parcels([plan.parcel for plan in plans if site.guides and plan.terrain != "drawn"])
    return network.noted(
        *[too_narrow] * bool(empty),
        *[tr("No guide lies on the parcel at {0}, so it got a computed one.", bare)] * bool(bare),
    )


def sprinkler_nodes(
    xy: Array,
    parcel: Polygon,
    options: LayoutOptions,
    catalog: Catalog,
    pressure: float | None,
    true_north: float,
) -> Nodes:
    """One parcel's sprinklers, with arcs and nozzles for a pressure if part circles are wanted."""
    nodes = Nodes.create(len(xy), xy=xy, kind=Kind.SPRINKLER, model=options.sprinkler)
    spacing = options.grid(catalog)
    if not spacing.part_circles:
        return nodes
    edge = on_rim(xy, parcel, spacing)
    nodes = nodes.updated(edge, model=options.edge_sprinkler or options.sprinkler)
    pressure = pressure or catalog.sprinklers[options.sprinkler].nominal_pressure
    return fit_edges(nodes, edge, parcel, spacing, catalog, pressure, true_north)


def source_node(site: Site, options: LayoutOptions) -> Nodes:
    kind = Kind[options.source_kind.upper()]
    return Nodes.create(1, xy=site.source[None], kind=kind, model=options.source_model)


def join_parcels(site: Site, pipings: list[Piping], progress: Progress) -> Pipes:
    """The parcels' pipes, and the supply lines that lead to them."""
    trunk = lay_trunk(pipings, site.source, site.obstacles, progress)
    lines = [(Role.SUPPLY, line) for line in trunk] + [each for p in pipings for each in p.lines()]
    roles, paths = zip(*lines)
    return Pipes.create(len(lines), paths=Paths.of(paths), role=roles)


def connect(site: Site, nodes: Nodes, pipes: Pipes, catalog: Catalog) -> Network:
    """A layout's points and lines as a network on the ground."""
    network = assemble(nodes, pipes, catalog, site.terrain, tolerance=0.005)
    return _in_flow_order(network).noted(*site.notes)


def require_room(area: float, spacing: Spacing) -> None:
    """Refuse a job with too many sprinklers before placing any."""
    limits.require_within(
        area / (spacing.along * spacing.between),
        limits.SPRINKLERS,
        "sprinklers",
        tr("Use a wider SPACING and LATERAL_SPACING, or fewer parcels at a time."),
    )


def _in_flow_order(network: Network) -> Network:
    """Number nodes and pipes from the source down, so that a lateral reads in sequence."""
    tree = network.tree(tr("A layout"))
    position = np.argsort(tree.node)
    pipes = network.pipes.take(tree.link[1:])
    pipes = pipes.replace(start=position[pipes.start], end=position[pipes.end])
    everything = slice(None)
    nodes = network.nodes.take(tree.node).updated(everything, ids="")
    return named(network.replace(nodes=nodes, pipes=pipes.updated(everything, ids="")))


def name_parcels(parcels: Sequence[Polygon]) -> str:
    """Words that let the user find some parcels."""
    return some([place(parcel.representative_point().coords[0]) for parcel in parcels])
