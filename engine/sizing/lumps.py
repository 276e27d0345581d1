"""Driplines as sizing sees them: each one emitter, with the inlet pressures that suit it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..errors import IrrigationError
from ..hydraulics import Friction, solve_with
from ..hydraulics.apart import set_apart
from ..language import tr
from ..network import Kind, Network, Paths, Role, name_pipes
from ..network.assembly import named
from ..network.driplines import dripper_counts, expand, with_drippers_at_ends
from .band import Band, pressure_band
from .options import SizingOptions

_MARGIN = 0.02  # [m] kept inside the band, for what one emitter's law misses of a whole line's
_NARROWEST = 0.3  # [m] of inlet pressure that a line is given, even if its drippers allow none


@dataclass(frozen=True)
class Lumps:
    """`network` has the given nodes, and a stub to a single emitter in place of each dripline."""

    given: Network
    network: Network
    band: Band
    tops: Array  # the given pipe at each lump's inlet
    inner: Array  # the driplines that continue others
    room: Array  # [m] between the least and the greatest inlet pressure; negative if there is none
    comfort: Array  # [m] by node, from compensating drippers' least pressure to their design one

    def restored(self, sized: Network) -> Network:
        """The sized network with its driplines back, behind any regulators that they got."""
        given, pipes, count = self.given, sized.pipes, len(self.given.nodes)
        top_at = np.full(len(sized.nodes), -1)
        top_at[given.pipes.end[self.tops]] = self.tops
        stubs, rows = np.flatnonzero(top_at[pipes.end] >= 0), np.arange(len(pipes))
        rows[stubs] = len(pipes) + top_at[pipes.end[stubs]]
        whole = pipes.joined(given.pipes).take(np.r_[rows, len(pipes) + self.inner])
        nodes = np.arange(len(sized.nodes))
        nodes[:count][top_at[:count] >= 0] += len(nodes)
        # The junctions at cuts were named while the driplines' ends bore other names.
        unnamed = sized.nodes.updated(slice(count, None), ids="")
        return named(
            sized.replace(
                nodes=unnamed.joined(given.nodes).take(nodes),
                pipes=whole.updated(stubs, regulator=pipes.regulator[stubs]),
            )
        )


def lump_driplines(network: Network, options: SizingOptions, friction: Friction) -> Lumps:
    """Solve all driplines apart from the network, at both ends of their drippers' band."""
    groups = _groups(network)
    pipes, tops = network.pipes, np.array([group[0] for group in groups])
    ends, ground = pipes.end[tops], network.nodes.elevation[pipes.start[tops]]
    (low, low_flow), (high, high_flow) = _inlet_pressures(network, groups, options, friction)
    deepest = np.minimum.reduceat(pipes.paths.vertices[:, 2], pipes.paths.first)
    rating = (
        np.array([np.fmin.reduce((pipes.rating + deepest)[group]) for group in groups]) - ground
    )
    exponent = np.clip(np.log(high_flow / low_flow) / np.log(np.maximum(high / low, 1.01)), 0, 1.2)
    room = np.fmin(high, rating) - low - 2 * _MARGIN
    low, high = low + _MARGIN, low + _MARGIN + np.maximum(room, _NARROWEST)
    nodes = network.nodes.updated(
        ends,
        kind=Kind.DRIPPER,
        ids="line " + pipes.ids[tops],
        elevation=ground,
        riser=0.0,
        flow_scale=np.nan,
        coefficient=low_flow / (low - _MARGIN) ** exponent,
        exponent=exponent,
        zone=pipes.zone[tops],
    )
    inner = np.concatenate([group[1:] for group in groups])
    order = np.arange(len(pipes))
    order[tops] = len(pipes) + np.arange(len(tops))
    level = Paths.straight(
        pipes.paths.vertices[pipes.paths.first[tops]], np.c_[nodes.xy[ends], ground]
    )
    stubs = pipes.updated(
        tops,
        length=1e-3,
        stated_length=1e-3,
        minor_loss=np.nan,
        drip_spacing=np.nan,
        fixed=True,
        rating=rating,
        role=Role.LATERAL,
    ).replace(paths=pipes.paths.joined(level).take(order))
    lumped = network.replace(
        nodes=nodes, pipes=stubs.take(np.setdiff1d(np.arange(len(pipes)), inner))
    )
    others = pressure_band(network, options) if (network.nodes.kind >= Kind.OUTLET).any() else None
    band = Band(
        *(
            np.array(vars(others)[name]) if others else np.full(len(nodes), empty)
            for name, empty in (("low", -np.inf), ("aim", 0.0), ("high", np.inf))
        )
    )
    band.low[ends], band.aim[ends], band.high[ends] = (
        low,
        np.minimum((low + high) / 2, low + 1),
        high,
    )
    return Lumps(network, lumped, band, tops, inner, room, _comfort(network, ends, options))


def _comfort(network: Network, ends: Array, options: SizingOptions) -> Array:
    drawing = with_drippers_at_ends(network)
    band = pressure_band(drawing, options)
    rows = ends[np.isfinite(drawing.nodes.regulated_above[ends])]
    comfort = np.zeros(len(network.nodes))
    comfort[rows] = band.aim[rows] - band.low[rows]
    return comfort


def _groups(network: Network) -> list[Array]:
    """The pipes of each dripline with all that continue it, inlet first."""
    pipes, tree = network.pipes, network.tree("Sizing")
    dripping = np.r_[False, pipes.is_dripline[tree.link[1:]]]
    behind = tree.above(dripping) > 0.5
    mixed = behind & (~dripping | (network.nodes.kind[tree.node] != Kind.JUNCTION))
    if mixed.any():
        raise IrrigationError(
            tr(
                "Sizing needs driplines to end the network, but {0} is fed through one, or ends "
                "in an emitter. Feed it from a plain pipe.",
                name_pipes(pipes, tree.link[mixed]),
            )
        )
    counts = dripper_counts(pipes)
    groups = [
        tree.link[top : tree.stop[top]] for top in np.flatnonzero(dripping & ~behind[tree.parent])
    ]
    bare = [group[0] for group in groups if not counts[group].any()]
    if bare:
        raise IrrigationError(
            tr(
                "{0} is shorter than its drip_sp_m, and holds no dripper. Lengthen or delete it.",
                name_pipes(pipes, bare),
            )
        )
    return groups


def _inlet_pressures(
    network: Network, groups: list[Array], options: SizingOptions, friction: Friction
) -> list[tuple[Array, Array]]:
    """Inlet pressures and flows at which each line just reaches its floor, and its ceiling."""
    loose = set_apart(network, groups)
    apart, line = expand(loose)
    group = np.repeat(np.arange(len(groups)), [len(each) for each in groups])[line]
    firsts, drippers, tanks = (
        np.searchsorted(group, np.arange(len(groups))),
        slice(len(loose.nodes), None),
        apart.nodes.is_source,
    )
    band, found = pressure_band(apart, options), []
    ceiling = np.where(np.isfinite(band.high), band.high, 10 * band.aim)
    head = (
        np.maximum.reduceat((ceiling + apart.nodes.elevation)[drippers], firsts)
        - apart.nodes.elevation[tanks]
    )
    for bound, nearest in ((ceiling, np.maximum), (band.low, np.minimum)):
        for _ in range(12):
            solved = solve_with(
                apart.replace(nodes=apart.nodes.updated(tanks, head=head)), friction
            )
            miss = nearest.reduceat((solved.pressure - bound)[drippers], firsts)
            before, head = head, np.maximum(head - miss, np.maximum(head / 4, 0.5))
            if np.abs(head - before).max() < 0.002:
                break
        found.append((head, np.maximum(solved.discharge[tanks], 1e-12)))
    return found[::-1]
