"""A whole sprinkler layout: positions and pipes, as a network that is not yet sized."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from shapely.geometry import Polygon

from .. import limits
from ..catalog import Catalog, find
from ..errors import IrrigationError, place, some
from ..network import Kind, Network, Nodes, Paths, Pipes, Role, assemble
from ..network.assembly import named
from ..progress import Progress, advance, stage
from .drawn import plan_from_guides
from .guides import ParcelPlan, plan_parcel
from .options import LayoutOptions
from .piping import lay_pipes
from .rows import Spacing, place_rows
from .site import Site
from .trunk import lay_trunk


def plan_site(site: Site, options: LayoutOptions, progress: Progress = None) -> list[ParcelPlan]:
    """Blocks from the drawn guides, and from the ground on parcels that have none."""
    drawn = [plan_from_guides(parcel, site.guides) for parcel in site.parcels]
    if site.guides and not any(drawn):
        raise IrrigationError(
            f"No guide lies on a parcel; the first starts at {place(site.guides[0][0])}. Draw them "
            "across the parcels, or leave GUIDES empty."
        )
    plans: list[ParcelPlan] = []
    for parcel, plan in zip(site.parcels, drawn):
        advance(progress, len(plans) / len(drawn))
        plans.append(plan or plan_parcel(site.terrain, parcel, options.max_lateral_length))
    return plans


def lay_out(
    site: Site,
    plans: Sequence[ParcelPlan],
    options: LayoutOptions,
    catalog: Catalog,
    progress: Progress = None,
) -> Network:
    """Place the sprinklers, and join them to the source in one tree."""
    find(catalog.sprinklers, "sprinkler", options.sprinkler)
    spacing = options.grid(catalog)
    require_room(sum(plan.parcel.area for plan in plans), spacing)
    pipings, empty = [], []
    for number, plan in enumerate(plans):
        advance(progress, 0.6 * number / len(plans))
        rows, lanes = place_rows(plan, spacing, site.source)
        if rows:
            pipings.append(lay_pipes(plan.parcel, rows, lanes, spacing, site.source))
        else:
            empty.append(plan.parcel)
    too_narrow = (
        f"A spacing of {spacing.along:g} × {spacing.between:g} m places no sprinkler on the "
        f"parcel at {_places(empty)}: it is too small or too narrow. Use a smaller SPACING and "
        "LATERAL_SPACING, or a larger parcel."
    )
    if not pipings:
        raise IrrigationError(too_narrow)
    trunk = lay_trunk(pipings, site.source, site.obstacles, stage(progress, 0.6, 0.9))
    lines = [(Role.SUPPLY, line) for line in trunk] + [each for p in pipings for each in p.lines()]
    positions = np.concatenate([piping.sprinklers() for piping in pipings])
    nodes = Nodes.create(
        1, xy=site.source[None], kind=Kind[options.source_kind.upper()], model=options.source_model
    )
    nodes = nodes.joined(
        Nodes.create(len(positions), xy=positions, kind=Kind.SPRINKLER, model=options.sprinkler)
    )
    pipes = Pipes.create(
        len(lines), paths=Paths.of([line for _, line in lines]), role=[r for r, _ in lines]
    )
    network = _in_flow_order(assemble(nodes, pipes, catalog, site.terrain, tolerance=0.005))
    bare = _places([plan.parcel for plan in plans if site.guides and plan.terrain != "drawn"])
    return network.noted(
        *site.notes,
        *[too_narrow] * bool(empty),
        *[f"No guide lies on the parcel at {bare}, so it got a computed one."] * bool(bare),
    )


def require_room(area: float, spacing: Spacing) -> None:
    """Refuse a job with too many sprinklers before placing any."""
    limits.require_within(
        area / (spacing.along * spacing.between),
        limits.SPRINKLERS,
        "sprinklers",
        "Use a wider SPACING and LATERAL_SPACING, or fewer parcels at a time.",
    )


def _in_flow_order(network: Network) -> Network:
    """Number nodes and pipes from the source down, so that a lateral reads in sequence."""
    tree = network.tree("A layout")
    position = np.argsort(tree.node)
    pipes = network.pipes.take(tree.link[1:])
    pipes = pipes.replace(start=position[pipes.start], end=position[pipes.end])
    everything = slice(None)
    nodes = network.nodes.take(tree.node).updated(everything, ids="")
    return named(network.replace(nodes=nodes, pipes=pipes.updated(everything, ids="")))


def _places(parcels: Sequence[Polygon]) -> str:
    return some([place(parcel.representative_point().coords[0]) for parcel in parcels])
