"""A whole layout: positions, blocks and routes, as a network that is not yet sized."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import reduce

import numpy as np
from scipy.spatial import cKDTree
from shapely.geometry import LineString, Point, Polygon
from shapely.ops import unary_union
from shapely.prepared import prep

from ..errors import IrrigationError, place, some
from ..geometry import inset
from ..language import tr
from ..network import (
    NO_ZONE,
    SNAP_TOLERANCE,
    Network,
    Nodes,
    Paths,
    Pipes,
    Role,
    assemble,
    name_pipes,
)
from ..network.assembly import named
from ..network.snapping import snap
from ..progress import Progress, advance, stage
from ..reader_units import in_units
from .blocks.grouping import Section
from .blocks.scheme import Scheme, plan_blocks
from .blocks.sharing import find_hosts
from .brief import Brief
from .options import LayoutOptions
from .planning import plant
from .positions.guides import ParcelPlan
from .positions.placement import read_placements
from .positions.planting import Planting
from .positions.spacing import Spacing
from .routes.main import Routes, route_to_lines, route_to_valves
from .site import Site

_TOUCHING = 0.005  # [m] within which the layout's own lines join
_FAR_VALVE = 30.0  # [m] outside the parcels
_MOSTLY = 0.7  # of the ground within the headland, that rows are expected to water


def lay_out(
    site: Site,
    plans: Sequence[ParcelPlan],
    options: LayoutOptions,
    spacing: Spacing,
    brief: Brief,
    progress: Progress = None,
) -> Network:
    """Place the emitters, group them into blocks and zones, and join those to the source."""
    placements = read_placements(options.placement, len(plans), options.guide_azimuth)
    plantings, sprinklers, empty = [], [], []
    for number, (plan, placement) in enumerate(zip(plans, placements)):
        advance(progress, 0.3 * number / len(plans))
        planting, nodes = plant(site, plan, placement, options, spacing, brief)
        if planting.patches:
            plantings.append(planting)
            sprinklers.append(nodes)
        else:
            empty.append(plan.parcel)
    if not plantings:
        raise IrrigationError(_nothing_fits(empty, spacing))
    scheme = plan_blocks(plantings, site, brief, spacing, stage(progress, 0.3, 0.6))
    source = options.source_node(site.source)
    fixed = _fixed_pipes(site, source)
    kept = fixed.paths.flat()[: len(fixed)]
    blocks = _blocks(scheme, site, brief)
    if scheme.has_valves:
        routes = route_to_valves(blocks, site, kept, brief, spacing, stage(progress, 0.6, 0.9))
    else:
        lines = [section.line for section in scheme.sections]
        routes = route_to_lines(lines, site, kept, spacing, stage(progress, 0.6, 0.9))
    nodes = source
    if not spacing.is_drip:
        nodes = source.joined(_where_they_stand(reduce(Nodes.joined, sprinklers), scheme))
    pipes = fixed.joined(_pipes(blocks, routes, site, options, spacing))
    network = _in_flow_order(assemble(nodes, pipes, brief.catalog, site.terrain, _TOUCHING))
    notes = [_nothing_fits(empty, spacing)] if empty else []
    notes += _mostly_dry(plantings, spacing) if spacing.is_drip and not site.rows else []
    return network.noted(
        *site.notes,
        *notes,
        *_notes(site, plans, scheme, routes, spacing),
        *_in_obstacles(site, network),
    )


def _notes(
    site: Site, plans: Sequence[ParcelPlan], scheme: Scheme, routes: Routes, spacing: Spacing
) -> Iterator[str]:
    unguided = [plan.parcel for plan in plans if site.guides and plan.terrain != "drawn"]
    if unguided:
        yield tr(
            "No guide lies on the parcel at {0}, so it got a computed one.", name_parcels(unguided)
        )
    if len(scheme.dry) and spacing.is_drip:
        yield tr(
            "A scrap of a row at {0} is left without dripline, since it would need a pipe of its "
            "own. To water it, draw the 'Rows'.",
            some([place(each) for each in scheme.dry]),
        )
    elif len(scheme.dry):
        yield tr(
            "The edge at {0} is left without its sprinkler: there is no room for a pipe to it, or "
            "the lateral nearby draws all that the source gives.",
            some([place(each) for each in scheme.dry]),
        )
    gaps = [min(map(Point(each).distance, site.parcels)) for each in site.valves]
    if far := [each for each, gap in zip(site.valves, gaps) if gap > _FAR_VALVE]:
        yield tr(
            "The place for a valve at {0} lies far outside the parcels, and takes a pipe out to it "
            "and another back. Move it to the field.",
            some([place(each) for each in far]),
        )
    if routes.unused:
        yield tr(
            "There are fewer blocks than places for valves, so none stands at {0}.",
            some([place(each) for each in routes.unused]),
        )


def _in_obstacles(site: Site, network: Network) -> Iterator[str]:
    pipes = network.pipes
    barred = prep(unary_union([each for each in site.obstacles if each.area > 0]))
    rows = np.flatnonzero(pipes.role == Role.LATERAL).tolist() if site.obstacles else ()
    struck = [row for row in rows if barred.intersects(LineString(pipes.paths[row][:, :2]))]
    if struck:
        yield tr(
            "Laterals run through an obstacle, as {0} does. Only mains go around obstacles: cut it "
            "out of the parcel, as a hole.",
            name_pipes(pipes, struck[:1]),
        )


def name_parcels(parcels: Sequence[Polygon]) -> str:
    """Words that let the user find some parcels."""
    return some([place(parcel.representative_point().coords[0]) for parcel in parcels])


def _nothing_fits(parcels: Sequence[Polygon], spacing: Spacing) -> str:
    if spacing.is_drip:
        return tr(
            "No row fits on the parcel at {0}: it is too small or too narrow for a 'Headland' of "
            "{1:g} m and the rows' direction, or no line of 'Rows' crosses it.",
            name_parcels(parcels),
            in_units(spacing.setback, "length"),
        )
    return tr(
        "A spacing of {0:g} × {1:g} m places no sprinkler on the parcel at {2}: it is too small "
        "or too narrow. Use a smaller 'Spacing along a lateral' and 'Spacing between laterals', "
        "or a larger parcel.",
        in_units(spacing.along, "length"),
        in_units(spacing.between, "length"),
        name_parcels(parcels),
    )


def _mostly_dry(plantings: Sequence[Planting], spacing: Spacing) -> list[str]:
    """EU speaks only of the drippers that there are, so no rule sees the ground between them."""
    dry = [
        each.parcel
        for each in plantings
        if spacing.between * sum(np.ptp(row.stations) for row in each.rows)
        < _MOSTLY * inset(each.parcel, spacing.rim).area
    ]
    if not dry:
        return []
    return [
        tr(
            "Straight rows reach little of the parcel at {0}, which is narrow or bent. Draw its "
            "lines as ROWS, or give a smaller HEADLAND or LATERAL_SPACING.",
            name_parcels(dry),
        )
    ]


def _fixed_pipes(site: Site, source: Nodes) -> Pipes:
    """The user's mains, with their ends drawn exactly together."""
    pipes = site.fixed_pipes
    if pipes is None or not len(pipes):
        return Pipes.create(0, paths=Paths.of([]))
    inner = np.flatnonzero((pipes.role > Role.MAIN) | (pipes.drip_model != ""))
    if inner.size:
        raise IrrigationError(
            tr(
                "The fixed pipe from {0} is a lateral or a manifold, and a new design lays those "
                "itself. Keep only mains; or edit the layers, and run 'Size pipes'.",
                place(pipes.paths[int(inner[0])][0]),
            )
        )
    pipes, line = snap(source, pipes, SNAP_TOLERANCE)[1:]
    pipes = pipes.without_devices(np.r_[False, line[1:] == line[:-1]])
    pipes = pipes.updated(pipes.role == Role.UNSTATED, role=Role.MAIN)
    return pipes.updated(slice(None), zone=NO_ZONE, valve=NO_ZONE)


def _where_they_stand(planted: Nodes, scheme: Scheme) -> Nodes:
    """The sprinklers that got a pipe, where their rows slid to make room for the trenches."""
    xy = np.concatenate(
        [
            row.sprinklers()
            for section in scheme.sections
            for row in section.line.rows[section.start : section.stop]
        ]
    )
    return planted.take(cKDTree(planted.xy).query(xy)[1]).replace(xy=xy)


def _blocks(scheme: Scheme, site: Site, brief: Brief) -> list[list[Section]]:
    """The sections of each valve, the one at which it stands first."""
    sections = scheme.sections
    # Where the designer places valves, no section gives up its own.
    if not scheme.has_valves or site.valves:
        return [[section] for section in sections]
    hosts = find_hosts(sections, brief)
    blocks = {host: [sections[host]] for host in sorted(set(hosts))}
    for index, host in enumerate(hosts):
        blocks[host] += [sections[index]] * (index != host)
    return list(blocks.values())


def _pipes(
    blocks: list[list[Section]],
    routes: Routes,
    site: Site,
    options: LayoutOptions,
    spacing: Spacing,
) -> Pipes:
    lines = [(role, line, NO_ZONE, NO_ZONE) for role, line in routes.mains]
    land = prep(unary_union(site.parcels).buffer(1e-4))
    for number, (sections, manifolds) in enumerate(zip(blocks, routes.manifolds), 1):
        zone = sections[0].zone
        valve = number if options.is_system else NO_ZONE
        # Without a valve ahead of it, the pipe that feeds sprinklers' laterals stands full.
        role = Role.MANIFOLD if zone != NO_ZONE or spacing.is_drip else Role.MAIN
        for line in manifolds:
            lines.append(
                (role if land.contains(LineString(line)) else Role.SUPPLY, line, zone, valve)
            )
        lines += [
            (Role.LATERAL, line, zone, valve)
            for section in sections
            for index in range(section.start, section.stop)
            for line in section.line.laterals(index, spacing)
        ]
    roles, paths, zones, valves = zip(*lines)
    pipes = Pipes.create(len(lines), paths=Paths.of(paths), role=roles, zone=zones, valve=valves)
    if not spacing.is_drip:
        return pipes
    return pipes.updated(
        pipes.role == Role.LATERAL, drip_model=options.dripper, drip_spacing=spacing.along
    )


def _in_flow_order(network: Network) -> Network:
    """Number nodes and pipes from the source down, so that a lateral reads in sequence."""
    if not network.is_tree() and not network.pipes.fixed.any():
        raise IrrigationError(
            tr(
                "The pipes of this layout would run into each other, as they may on a strip that "
                "is narrower than its rows are apart. Leave such strips out of the parcels, or "
                "give the rows another direction."
            )
        )
    tree = network.tree(tr("A layout"))
    position = np.argsort(tree.node)
    pipes = network.pipes.take(tree.link[1:])
    pipes = pipes.replace(start=position[pipes.start], end=position[pipes.end])
    nodes = network.nodes.take(tree.node).updated(slice(None), ids="")
    nodes = nodes.updated(pipes.end, zone=pipes.zone)
    return named(network.replace(nodes=nodes, pipes=pipes.updated(~pipes.fixed, ids="")))
