"""Driplines: one pipe each in the layers, and a node for every dripper when they are solved."""

from __future__ import annotations

import numpy as np

from .. import limits
from ..arrays import Array, by_name, members, ranks
from ..language import tr
from .columns import Kind, Nodes, Pipes
from .equip import equip_emitters
from .model import Network
from .paths import Paths


def dripper_counts(pipes: Pipes) -> Array:
    """On each pipe. The first stands one spacing from the upstream end."""
    counts = np.where(pipes.is_dripline, np.floor(pipes.length / pipes.drip_spacing + 1e-4), 0)
    require_few_enough(counts.sum())
    return counts.astype(int)


def require_few_enough(count: float) -> None:
    """Refuse a job with too many drippers before placing any."""
    limits.require_within(
        count,
        limits.DRIPPERS,
        "drippers",
        tr("Use a wider SPACING and LATERAL_SPACING, or fewer parcels at a time."),
    )


def expand(network: Network) -> tuple[Network, Array]:
    """With each dripline cut at its drippers; and for each dripper its dripline.

    Nodes and pipes keep their numbers, a dripline's being its first piece. After them come the
    drippers in order, and the piece that follows each. All bear their dripline's name.
    """
    given, counts = network.pipes, dripper_counts(network.pipes)
    line, rank = members(counts)
    lines, spacing, is_last = (
        np.flatnonzero(counts),
        given.drip_spacing[line],
        rank == counts[line] - 1,
    )
    places = given.paths.at(line, np.minimum((rank + 1) * spacing / given.length[line], 1))
    node, first = len(network.nodes) + np.arange(len(line)), np.flatnonzero(rank == 0)
    loss = np.zeros(len(given))
    for name, rows in by_name(given.drip_model):
        tube = network.catalog.drippers[name].tube
        loss[rows] = tube.dripper_loss if tube else 0.0
    drippers = equip_emitters(
        Nodes.create(
            len(lines),
            xy=places[first, :2],
            ids=given.ids[lines],
            kind=Kind.DRIPPER,
            model=given.drip_model[lines],
            zone=given.zone[lines],
        ),
        network.catalog,
    )
    drippers = drippers.compact().take(np.repeat(np.arange(len(lines)), counts[lines]))
    onward = np.roll(places, -1, axis=0)
    onward[is_last] = given.paths.vertices[given.paths.last[lines]]
    kept = ("ids", "zone", "role", "diameter", "hazen_williams", "roughness", "rating")
    pieces = Pipes.create(
        len(line),
        paths=Paths.straight(places, onward),
        start=node,
        end=np.where(is_last, given.end[line], node + 1),
        length=np.where(
            is_last, np.maximum(given.length[line] - counts[line] * spacing, 1e-4), spacing
        ),
        minor_loss=loss[line] * ~is_last,
        **{name: getattr(given, name)[line] for name in kept},
    )
    heads = Paths.straight(given.paths.vertices[given.paths.first[lines]], places[first])
    order = np.arange(len(given))
    order[lines] = len(given) + np.arange(len(lines))
    inlets = given.updated(
        lines,
        end=node[first],
        length=given.drip_spacing[lines],
        minor_loss=np.nan_to_num(given.minor_loss[lines]) + loss[lines],
    )
    inlets = inlets.replace(paths=given.paths.joined(heads).take(order)).updated(
        slice(None), drip_spacing=np.nan, drip_model=""
    )
    nodes = network.nodes.compact().joined(
        drippers.replace(xy=places[:, :2], elevation=places[:, 2])
    )
    return network.replace(nodes=nodes, pipes=inlets.compact().joined(pieces)), line


def numbered(expanded: Network, drawn: Network) -> Network:
    """With a name of its own for every dripper and every piece, as in P12.30."""
    counts = dripper_counts(drawn.pipes)
    stems, numbers = np.repeat(drawn.pipes.ids, counts).tolist(), (ranks(counts) + 1).tolist()
    drippers, pieces = (
        [f"{stem}{mark}{number}" for stem, number in zip(stems, numbers)] for mark in "./"
    )
    return expanded.replace(
        nodes=expanded.nodes.updated(slice(len(drawn.nodes), None), ids=drippers),
        pipes=expanded.pipes.updated(slice(len(drawn.pipes), None), ids=pieces),
    )


def with_drippers_at_ends(network: Network) -> Network:
    """Each dripline's drippers as one large one at its end, for adding up flows."""
    counts = dripper_counts(network.pipes)
    pipes, rows = network.pipes, np.flatnonzero(counts)
    if not rows.size:
        return network
    nodes = network.nodes.updated(
        pipes.end[rows],
        kind=Kind.DRIPPER,
        model=pipes.drip_model[rows],
        flow_scale=counts[rows],
        zone=pipes.zone[rows],
    )
    return network.replace(nodes=equip_emitters(nodes, network.catalog))
