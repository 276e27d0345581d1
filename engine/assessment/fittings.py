"""The tees, elbows, reducers and caps that a network's shape calls for."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Array, firsts
from ..catalog.prices import fitting_price
from ..geometry import cross
from ..language import later, tr
from ..network import Kind, Network, State
from ..reader_units import in_units, worded_in
from ..units import MILLIMETRE

# A pipe flexes through less than the first of these turns [°]. Both lie just off the halves of
# 45°, which layouts draw, so that rounding in a saved layer cannot change the count.
_HALF_ELBOW, _FULL_ELBOW = 22.4, 67.4

# Each kind's name, and its price as a share of a tee's.
_KINDS = (
    (later("Tee for {0}"), 1.0),
    (later("Riser tee for {0}"), 1.0),
    (later("Elbow 90° for {0}"), 0.8),
    (later("Elbow 45° for {0}"), 0.7),
    (later("Reducer from {0} to {1}"), 0.5),
    (later("End cap for {0}"), 0.5),
    (later("Check valve for {0}"), 8.0),
    (later("Start connector for {0}"), 0.5),
    (later("End closure for {0}"), 0.2),
)
_TEE, _RISER, _ELBOW_90, _ELBOW_45, _REDUCER, _CAP, _CHECK, _CONNECTOR, _CLOSURE = range(9)

Placed = tuple[Array, ...]  # kind, size, the size reduced to, node (or -1), vertex


@dataclass(frozen=True)
class Sizes:
    """The distinct pipes and driplines of a network, smallest first."""

    names: list[str]
    bores: Array
    nominal: Array  # the catalogue's size, or else the bore
    of_pipe: Array
    metric_names: list[str]  # which a catalogue's fittings are named after


@dataclass(frozen=True)
class Fittings:
    """The articles to buy, and where each piece goes."""

    names: list[str]  # as a catalogue prices them
    titles: list[str]  # in the reader's language and units
    prices: list[float]  # indicative
    article: Array  # of each piece
    node: Array  # -1 at a bend within a pipe
    vertex: Array  # of the pipes' paths


def pipe_sizes(network: Network) -> Sizes:
    """Pipes are alike if they have the same product and bore; driplines, model and spacing."""
    pipes, products = network.pipes, network.catalog.pipes
    labels = np.where(pipes.is_dripline, pipes.drip_model, pipes.product).tolist()
    number = {label: rank for rank, label in enumerate(sorted(set(labels)))}
    keys = (
        np.round(np.nan_to_num(pipes.diameter) * 1e4).astype(np.int64) * len(number)
        + np.array([number[label] for label in labels], np.int64)
    ) * 10**6 + np.round(np.nan_to_num(pipes.drip_spacing) * 1e3).astype(np.int64)
    _, first, of_pipe = np.unique(keys, return_index=True, return_inverse=True)
    bores = np.round(pipes.diameter[first], 4)
    names, metric_names, nominal = [], [], []
    for row, bore in zip(first.tolist(), bores.tolist()):
        names.append(_size_name(labels[row], bore, pipes.drip_spacing[row]))
        with worded_in("metric"):
            metric_names.append(_size_name(labels[row], bore, pipes.drip_spacing[row]))
        product = products.get(labels[row])
        nominal.append(product.size if product and product.size > 0 else bore)
    return Sizes(names, bores, np.array(nominal), of_pipe, metric_names)


def _size_name(label: str, bore: float, spacing: float) -> str:
    name = label or tr("{0:.1f} mm bore", in_units(bore / MILLIMETRE, "diameter"))
    if spacing > 0:
        return tr("{0}, drippers every {1:g} m", name, in_units(spacing, "short length"))
    return name


def find_fittings(network: Network, sizes: Sizes, closed: Sequence[int] = ()) -> Fittings:
    """A joint takes the size of its largest pipe, with a reducer for each smaller one.

    closed: the nodes that have a flush valve, and so need no cap.
    """
    pipes = network.pipes
    checked = np.flatnonzero((pipes.state == State.CHECK) & (pipes.fitting == ""))
    placed = [
        *_at_joints(network, sizes),
        _at_bends(network, sizes),
        _on_driplines(network, sizes),
        _placed(_CHECK, sizes.of_pipe[checked], pipes.start[checked], pipes.paths.first[checked]),
    ]
    kind, size, smaller, node, vertex = map(np.concatenate, zip(*placed))
    kept = ~(np.isin(kind, (_CAP, _CLOSURE)) & np.isin(node, closed))
    kind, size, smaller, node, vertex = (each[kept] for each in (kind, size, smaller, node, vertex))
    count = len(sizes.names)
    _, first, article = np.unique(
        (kind * count + size) * count + smaller, return_index=True, return_inverse=True
    )
    tees = fitting_price(sizes.bores)
    articles = [(_KINDS[kind[row]][0], size[row], smaller[row]) for row in first]
    return Fittings(
        [
            text.format(sizes.metric_names[one], sizes.metric_names[other])
            for text, one, other in articles
        ],
        [tr(text, sizes.names[one], sizes.names[other]) for text, one, other in articles],
        [round(float(_KINDS[kind[row]][1] * tees[size[row]]), 2) for row in first],
        article,
        node,
        vertex,
    )


def _placed(
    kind: int | Array, size: Array, node: Array, vertex: Array, smaller: Array | int = 0
) -> Placed:
    return tuple(np.broadcast_arrays(kind, size, smaller, node, vertex))


def _turn(before: Array, after: Array) -> Array:
    return np.degrees(np.arctan2(np.abs(cross(before, after)), (before * after).sum(axis=1)))


def _elbows(turn: Array, size: Array, node: Array, vertex: Array) -> Placed:
    bent = turn > _HALF_ELBOW
    kind = np.where(turn[bent] > _FULL_ELBOW, _ELBOW_90, _ELBOW_45)
    return _placed(kind, size[bent], node[bent], vertex[bent])


def _drawn_to_scale(network: Network) -> Array:
    """Marks the pipes whose angles mean something: those of a schematic do not."""
    return np.isnan(network.pipes.stated_length) & ~network.pipes.is_dripline


def _at_joints(network: Network, sizes: Sizes) -> list[Placed]:
    nodes, pipes, paths = network.nodes, network.pipes, network.pipes.paths
    rows = np.flatnonzero(~pipes.is_dripline)
    pipe, node = np.r_[rows, rows], np.r_[pipes.start[rows], pipes.end[rows]]
    vertex, inward = np.r_[paths.first[rows], paths.last[rows]], np.repeat([1, -1], len(rows))
    size = sizes.of_pipe[pipe]
    rating = np.nan_to_num(pipes.rating[pipe])
    strongest = np.zeros(len(nodes))
    np.maximum.at(strongest, node, rating)
    # The joint stands ahead of a regulator, and must bear more than the pipe behind it.
    is_spared = (pipes.regulator[pipe] > 0) & (inward > 0) & (rating < strongest[node])
    order = np.lexsort((-size, -rating, -sizes.nominal[size], is_spared, node))
    pipe, node, vertex, inward, size = (each[order] for each in (pipe, node, vertex, inward, size))
    # The ends now run node by node, and each node's largest and strongest pipe leads.
    leads = firsts(node)
    lead, joint = np.flatnonzero(leads), np.cumsum(leads) - 1
    legs = np.bincount(joint, minlength=len(lead)) + nodes.is_source[node[lead]]

    def at(kind: int, ends: Array) -> Placed:
        return _placed(kind, size[ends], node[ends], vertex[ends])

    leading = size[lead][joint]
    reduced = sizes.nominal[size] != sizes.nominal[leading]
    larger, smaller = np.where(
        sizes.nominal[size] < sizes.nominal[leading], (leading, size), (size, leading)
    )[:, reduced]
    pairs = lead[(legs == 2) & ~nodes.is_source[node[lead]]]
    away = paths.vertices[vertex + inward, :2] - paths.vertices[vertex, :2]
    scaled = _drawn_to_scale(network)[pipe]
    turn = _turn(-away[pairs], away[pairs + 1]) * (scaled[pairs] & scaled[pairs + 1])
    return [
        at(_TEE, np.repeat(lead, np.maximum(legs - 2, 0))),
        at(_RISER, lead[np.isin(nodes.kind[node[lead]], (Kind.OUTLET, Kind.SPRINKLER))]),
        at(_CAP, lead[legs == 1]),
        _elbows(turn, size[pairs], node[pairs], vertex[pairs]),
        _placed(_REDUCER, larger, node[reduced], vertex[reduced], smaller),
    ]


def _at_bends(network: Network, sizes: Sizes) -> Placed:
    paths = network.pipes.paths
    owner, xy = paths.owners(), paths.vertices[:, :2]
    steps = np.diff(xy, axis=0)
    # A vertex that was digitised twice must not hide its bend.
    moves = np.flatnonzero(
        (owner[1:] == owner[:-1])
        & _drawn_to_scale(network)[owner[1:]]
        & (np.abs(steps[:, 0]) + np.abs(steps[:, 1]) > 1e-3)
    )
    follows = owner[moves[1:]] == owner[moves[:-1]]
    before, after = moves[:-1][follows], moves[1:][follows]
    turn = _turn(steps[before], steps[after])
    return _elbows(turn, sizes.of_pipe[owner[after]], np.full(len(after), -1), after)


def _on_driplines(network: Network, sizes: Sizes) -> Placed:
    nodes, pipes = network.nodes, network.pipes
    rows = np.flatnonzero(pipes.is_dripline)
    node = np.r_[pipes.start[rows], pipes.end[rows]]
    vertex = np.r_[pipes.paths.first[rows], pipes.paths.last[rows]]
    legs = np.bincount(np.r_[pipes.start, pipes.end], minlength=len(nodes)) + nodes.is_source
    kind = np.where(legs[node] == 1, _CLOSURE, _CONNECTOR)
    return _placed(kind, sizes.of_pipe[np.r_[rows, rows]], node, vertex)
