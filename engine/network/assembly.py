"""From points and lines, as drawn, to a connected network on the ground."""

from __future__ import annotations

import itertools

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Array
from ..catalog import Catalog
from ..errors import IrrigationError, place, require_positive
from ..language import tr
from ..reader_units import in_units
from ..tree import components, grow_tree
from .columns import Kind, Nodes, Pipes, State
from .equip import equip
from .heights import Ground, drape, reconcile
from .model import Network, name_nodes, name_pipes
from .snapping import snap

SNAP_TOLERANCE = 0.25


def assemble(
    nodes: Nodes,
    lines: Pipes,
    catalog: Catalog,
    ground: Ground | None = None,
    tolerance: float = SNAP_TOLERANCE,
) -> Network:
    """Connect nodes and lines by their geometry, orient them, and give them heights and figures."""
    require_positive("SNAP_TOLERANCE", tolerance, or_zero=True)
    if not nodes.is_source.any():
        raise IrrigationError(
            tr(
                "The network around {0} has no source. Add a node whose kind is tank, pump or "
                "hydrant where the water enters.",
                place(nodes.xy[0]),
            )
        )
    nodes, pipes, line = snap(nodes, lines, tolerance)
    network = named(Network(nodes, pipes, catalog))
    require_connected(
        network,
        tr(
            "Lines join where they end or at a node, within {0:g} m.", in_units(tolerance, "length")
        ),
    )
    pipes = _oriented(network)
    later = np.isin(line * len(nodes) + pipes.start, line * len(nodes) + pipes.end)
    pipes = pipes.without_devices(later & (pipes.start != pipes.end))
    network = network.replace(pipes=pipes)
    return equip(drape(network, ground) if ground else reconcile(network, line))


def named(network: Network) -> Network:
    """Keep the ids that are unique, and give the other rows new ones."""
    nodes, pipes = network.nodes, network.pipes
    prefixes = np.array(["T", "PU", "H", "J", "O", "S", "D"])[nodes.kind]
    return network.replace(
        nodes=nodes.replace(ids=_unique(nodes.ids, prefixes.tolist())),
        pipes=pipes.replace(ids=_unique(pipes.ids, ["P"] * len(pipes))),
    )


def _unique(ids: Array, prefixes: list[str]) -> Array:
    result, taken, seen = ids.copy(), set(ids.tolist()), {""}
    counters: dict[str, itertools.count[int]] = {}
    for row, name in enumerate(ids.tolist()):
        if name in seen:
            stem = f"{name}." if name else prefixes[row]
            counter = counters.setdefault(stem, itertools.count(2 if name else 1))
            result[row] = next(new for n in counter if (new := f"{stem}{n}") not in taken)
            taken.add(result[row])
        seen.add(name)
    return result


def require_connected(network: Network, hint: str = "") -> None:
    """Refuse a part that no pipe, open or closed, joins to a source."""
    nodes, pipes = network.nodes, network.pipes
    part = components(len(nodes), pipes.start, pipes.end)
    piped = np.isin(part, part[pipes.start])
    fed = np.isin(part, part[nodes.is_source]) & piped
    if fed.all():
        return
    lone_sources = np.flatnonzero(nodes.is_source & ~piped)
    if lone_sources.size:
        raise IrrigationError(
            tr(
                "No pipe reaches the source, {0}. Draw one to it. {1}",
                name_nodes(nodes, lone_sources),
                hint,
            )
        )
    cut_off = np.flatnonzero(~fed)
    gap, _ = cKDTree(
        pipes.paths.take(np.flatnonzero(fed[pipes.start])).densified(0.5).vertices[:, :2]
    ).query(nodes.xy[cut_off])
    nearest = cut_off[np.argmin(gap)]
    stranded = np.flatnonzero(~fed[pipes.start])
    equipped = cut_off[nodes.kind[cut_off] != Kind.JUNCTION]
    names = [name_pipes(pipes, stranded), name_nodes(nodes, equipped if stranded.size else cut_off)]
    raise IrrigationError(
        tr(
            "Not connected to a source: {0}. The narrowest gap is about {1:.1f} m, at {2}. Close "
            "it, or delete that part. {3}",
            "; ".join(filter(None, names)),
            in_units(gap.min(), "length"),
            place(nodes.xy[nearest]),
            hint,
        )
    )


def _oriented(network: Network) -> Pipes:
    """Draw a tree with one source downstream. Elsewhere the lines keep their direction."""
    pipes, sources = network.pipes, np.flatnonzero(network.nodes.is_source)
    if len(sources) > 1:
        return pipes
    for rows in (np.arange(len(pipes)), np.flatnonzero(pipes.state != State.CLOSED)):
        tree = grow_tree(len(network.nodes), pipes.start[rows], pipes.end[rows], sources[0])
        if len(tree) - 1 == np.isin(pipes.start[rows], tree.node).sum():
            backward = np.zeros(len(pipes), bool)
            link = rows[tree.link[1:]]
            backward[link] = pipes.end[link] != tree.node[1:]
            if (network.nodes.demand < 0).any():  # water that enters there may run to the source
                backward &= (
                    (pipes.state != State.CHECK) & (pipes.booster == "") & ~(pipes.regulator > 0)
                )
            return pipes.reversed(backward)
    return pipes
