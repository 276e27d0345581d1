"""Write a plan into the network: products, cuts and regulators."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..arrays import Array, firsts
from ..catalog.equipment import PipeProduct
from ..network import Network, Nodes
from ..network.assembly import named
from ..network.equip import with_product
from .problem import Plan
from .reaches import Reaches

_SHORTEST_PIECE = 0.02  # [m]


def build(
    network: Network,
    reaches: Reaches,
    plan: Plan,
    products: Sequence[PipeProduct],
    table: Array,
    emitter_setting: Array,
) -> tuple[Network, Array]:
    """The sized network, and for each of its pipes the given pipe that it is a piece of.

    Nodes keep their numbers; the junctions at cuts come after them.
    """
    pipe, begin, product, setting = _pieces(network, reaches, plan, table)
    given, later = network.pipes, ~firsts(pipe)
    final = np.roll(~later, -1)
    finish = np.where(final, 1.0, np.roll(begin, -1))
    paths = given.paths.pieces(pipe, begin, finish) if later.any() else given.paths
    cuts = paths.vertices[paths.first[later]]
    start = np.where(later, len(network.nodes) + np.cumsum(later) - 1, given.start[pipe])
    nodes = network.nodes.joined(
        Nodes.create(len(cuts), xy=cuts[:, :2], elevation=cuts[:, 2], zone=given.zone[pipe[later]])
    )
    pipes = given.take(pipe).without_devices(later)
    pipes = pipes.replace(
        start=start,
        end=np.where(final, given.end[pipe], np.roll(start, -1)),
        paths=paths,
        stated_length=pipes.stated_length * (finish - begin),
        length=pipes.length * (finish - begin),
        regulator=np.fmin(pipes.regulator, np.round(setting - nodes.elevation[start], 2)),
    )
    for index in np.unique(product[product >= 0]):
        pipes = with_product(pipes, product == index, products[index])
    regulated = reaches.node[plan.regulate_emitter]
    decimals = 2 if network.outfit else 1  # presets are in psi
    nodes = nodes.updated(regulated, regulator=np.round(emitter_setting[regulated], decimals))
    sized = network.replace(nodes=nodes, pipes=pipes)
    return named(sized) if later.any() else sized, pipe


def _pieces(network: Network, reaches: Reaches, plan: Plan, table: Array) -> tuple[Array, ...]:
    """Pipe, first share, product and regulator of each stretch that is all of one product."""
    rows = np.arange(1, len(reaches))
    tail = plan.tail_share[rows] * reaches.length[rows]
    tail = np.minimum(tail, reaches.length[rows] - _SHORTEST_PIECE)
    split = rows[tail >= _SHORTEST_PIECE]
    span = (reaches.finish - reaches.begin)[split]
    tail_begin = reaches.finish[split] - span * tail[split - 1] / reaches.length[split]
    untouched = np.setdiff1d(np.arange(len(network.pipes)), reaches.pipe)
    pipe = np.r_[reaches.pipe[rows], reaches.pipe[split], untouched]
    begin = np.r_[reaches.begin[rows], tail_begin, np.zeros(len(untouched))]
    product = np.r_[
        table[rows, plan.size[rows]], table[split, plan.tail_size[split]], [-1] * len(untouched)
    ]
    setting = np.r_[plan.new_setting[rows], np.full(len(split) + len(untouched), np.nan)]
    order = np.lexsort((begin, pipe))
    pipe, begin, product, setting = (
        pipe[order],
        begin[order],
        product[order].astype(int),
        setting[order],
    )
    kept = firsts(pipe) | firsts(product) | ~np.isnan(setting)
    return pipe[kept], begin[kept], product[kept], setting[kept]
