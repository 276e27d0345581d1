"""An end that opens, for the main, each manifold and each dripline."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ...arrays import Array
from ...catalog.choosing import choose_size
from ...hydraulics import Solution
from ...hydraulics.friction import bore_area
from ...language import later, tr
from ...network import NO_ZONE, Kind, Network
from .device import Device, DeviceKind, Symbol
from .mainline import LEAST_BRANCH, Main, is_lateral, main_of
from .parts import block_of_pipes, line_ends, loose_ends

FLUSHING_VELOCITY = 0.3  # [m/s] that carries silt out of a line (NRCS practice standard 441)

_SIZE_SHARE = 0.5  # of the pipe's bore; our choice, which loses under a metre at 1 m/s in the pipe


def flushed_ends(solution: Solution, main: Main) -> list[int]:
    """The main's ends, but for those that lead on without a valve or have an outlet."""
    network = solution.network
    pipes = network.pipes
    onward = (pipes.zone == NO_ZONE) & ~main.is_main & ~is_lateral(network)
    opens = network.nodes.kind >= Kind.OUTLET
    opens[pipes.start[onward]] = opens[pipes.end[onward]] = True
    return [end for end in main.ends if not opens[main.node[end]]]


def _place(solution: Solution) -> list[Device]:
    network = solution.network
    nodes, pipes = network.nodes, network.pipes
    main = main_of(solution)
    reason = tr("At an end of the main, to rinse and drain it. Open it before the first watering.")
    places = [(main.node[end], main.pipe[end], reason) for end in flushed_ends(solution, main)]
    ends, rows = loose_ends(network, ~main.is_main & ~is_lateral(network))
    flow = solution.flow[rows]
    is_inlet = np.where(ends == pipes.start[rows], flow > 0, flow < 0) | np.isin(ends, main.node)
    is_end = ~is_inlet & (nodes.kind[ends] != Kind.OUTLET) & ~_rinses_itself(network, main)[ends]
    reason = tr("At an end of a manifold. Rinse it after the main and before the laterals.")
    places += [(node, row, reason) for node, row in zip(ends[is_end], rows[is_end])]
    devices = []
    for node, row, reason in places:
        product = choose_size(network.catalog, KIND.id, _SIZE_SHARE * pipes.diameter[row], "pipe")
        devices.append(
            Device(
                KIND.id,
                product.name,
                nodes.xy[node],
                product.price,
                reason,
                zone=int(pipes.zone[row]),
                pipe=int(row),
                is_boxed=True,
                closes=(int(node),),
            )
        )
    return devices + _on_driplines(solution)


def _rinses_itself(network: Network, main: Main) -> Array:
    """Marks where a short manifold leads into a lateral, whose last sprinkler can be taken off."""
    nodes, pipes = network.nodes, network.pipes
    links = sparse.csr_matrix((pipes.length, (pipes.start, pipes.end)), shape=(len(nodes),) * 2)
    distance = csgraph.dijkstra(
        links, False, main.node[main.node >= 0], limit=LEAST_BRANCH, min_only=True
    )
    drips = pipes.is_dripline | (nodes.kind[pipes.end] == Kind.DRIPPER)
    sprinkles = np.zeros(len(nodes), bool)
    sprinkles[pipes.start[is_lateral(network) & ~drips]] = True
    return (distance < LEAST_BRANCH) & (sprinkles | (nodes.kind == Kind.SPRINKLER))


def _on_driplines(solution: Solution) -> list[Device]:
    """Those of a block are one device, at its middle line: thousands would bury the plan."""
    network = solution.network
    pipes = network.pipes
    ends, rows = line_ends(network)
    if not rows.size:
        return []
    keys = block_of_pipes(network)[rows] + 1j * np.round(pipes.diameter[rows], 4)
    devices = []
    for key in np.unique(keys):
        own, lines = ends[keys == key], rows[keys == key]
        xy = network.nodes.xy[own]
        middle = np.argmin(np.hypot(*(xy - xy.mean(axis=0)).T))
        product = choose_size(network.catalog, KIND.id, key.imag, "dripline")
        devices.append(
            Device(
                KIND.id,
                product.name,
                xy[middle],
                len(own) * product.price,
                tr("One on the end of each dripline of this block: {0} in all.", len(own)),
                len(own),
                zone=int(pipes.zone[lines[middle]]),
                flow=FLUSHING_VELOCITY * bore_area(key.imag),
                pipe=int(lines[middle]),
                closes=tuple(own.tolist()),
            )
        )
    return devices


KIND = DeviceKind("flush-valve", later("Flush valve"), "FV", Symbol("diamond", "#2e9e4f"), _place)
