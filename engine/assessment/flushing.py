"""Flushing as a load case: some driplines' ends stand open while their zone runs."""

from __future__ import annotations

import math

import numpy as np

from ..arrays import Array, by_name, firsts
from ..errors import IrrigationError, place
from ..hydraulics import Solution, solve_with
from ..hydraulics.circuit import wall_figures
from ..hydraulics.friction import bore_area
from ..language import tr
from ..network.driplines import dripper_counts
from ..reader_units import in_units
from .devices.flush_valve import FLUSHING_VELOCITY
from .devices.parts import line_ends

LINES_AT_ONCE = (5, 2, 1)  # that are tried in turn; the first is what one person can tend

_LEFT_AT_THE_END = 1.0  # [m] that drive the water through the open valve


def flushing_notes(solution: Solution) -> tuple[str, ...]:
    """A warning, unless the usual number of lines can be flushed together in every zone."""
    network = solution.network
    if network.outfit is None:
        return ()
    if not line_ends(network)[0].size:
        note = tr(
            "No dripline has a free end, so flushing was not checked. Each needs {0:g} m/s while "
            "its flush manifold is open.",
            in_units(FLUSHING_VELOCITY, "velocity"),
        )
        return (note,) if network.pipes.is_dripline.any() else ()
    for count in LINES_AT_ONCE:
        try:
            left, end = pressure_left(solution, count)
        except IrrigationError as error:
            return (tr("Flushing could not be checked: {0}", error),)
        if left >= _LEFT_AT_THE_END:
            note = tr(
                "Flush no more than {0} of a zone's driplines at a time: with more ends open, they "
                "do not reach {1:g} m/s.",
                count,
                in_units(FLUSHING_VELOCITY, "velocity"),
            )
            return () if count == LINES_AT_ONCE[0] else (note,)
    return (
        tr(
            "Even with no other end open, {0} does not flush at {1:g} m/s with {2:g} m left at its "
            "end. Raise its pressure by at least {3:.1f} m while flushing, if the dripline bears "
            "that; or use shorter lines or a wider dripline.",
            tr("the dripline that ends at {0}", place(network.nodes.xy[end])),
            in_units(FLUSHING_VELOCITY, "velocity"),
            in_units(_LEFT_AT_THE_END, "pressure"),
            in_units(np.ceil(10 * (_LEFT_AT_THE_END - left)) / 10, "pressure", math.ceil),
        ),
    )


def pressure_left(solution: Solution, count: int) -> tuple[float, int]:
    """The least pressure [m] at an open end, and its node, when the weakest lines are flushed.

    So many lines of each zone draw the flushing flow at their ends. The whole network is solved,
    so the pump, the filter, the valve and the manifold all feel it. The filter is cleaned first.
    """
    network = solution.network
    nodes, pipes = network.nodes, network.pipes
    ends, rows = line_ends(network)
    flows = FLUSHING_VELOCITY * bore_area(pipes.diameter[rows])
    guess = solution.pressure[ends] - _further_loss(solution, rows, flows)
    order = np.lexsort((guess, pipes.zone[rows]))
    order = order[~np.isnan(guess[order])]
    if not order.size:
        return np.inf, int(ends[0])
    starts = firsts(pipes.zone[rows[order]])
    rank = np.arange(len(order)) - np.flatnonzero(starts)[np.cumsum(starts) - 1]
    chosen = order[rank < count]
    ends, rows = ends[chosen], rows[chosen]
    zones = np.maximum(nodes.zone[ends], pipes.zone[rows])
    opened = nodes.updated(ends, demand=flows[chosen], zone=zones)
    cleaned = pipes.replace(device_loss=network.clean_losses())
    flushing = solve_with(network.replace(nodes=opened, pipes=cleaned), solution.friction)
    left = flushing.pressure[ends]
    worst = np.argmin(np.nan_to_num(left, nan=np.inf))
    return float(left[worst]), int(ends[worst])


def _further_loss(solution: Solution, rows: Array, flows: Array) -> Array:
    """[m] that each line loses more with these flows out of its end, roughly, to rank them."""
    network = solution.network
    pipes = network.pipes
    heads = dripper_counts(pipes).astype(float)
    for name, own in by_name(pipes.drip_model):
        tube = network.catalog.drippers[name].tube
        heads[own] *= tube.dripper_loss if tube else 0.0
    law = solution.friction.pipe_loss(pipes.length, pipes.diameter, *wall_figures(network), heads)
    law = law.take(rows)
    halfway = np.abs(solution.flow[rows]) / 2
    return law(halfway + flows)[0] - law(halfway)[0]
