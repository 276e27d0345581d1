"""What a single dripline can do: how long it may be, and how well it flushes."""

from __future__ import annotations

import numpy as np

from ..catalog.entries import PLASTIC_HAZEN_WILLIAMS, PLASTIC_ROUGHNESS
from ..catalog.equipment import Emitter
from ..network import Kind
from .apart import set_apart
from .friction import Friction, bore_area
from .solution import Solution
from .solver import solve_with

_MOST_DRIPPERS = 20_000


def longest_lateral(
    model: Emitter, spacing: float, low: float, high: float, velocity: float, friction: Friction
) -> float:
    """[m] on level ground, with the last dripper at `low` and the first at no more than `high`."""
    if model.tube is None:
        raise TypeError("a dripper has a tube")
    figures = (
        spacing,
        model.tube.diameter,
        PLASTIC_HAZEN_WILLIAMS,
        PLASTIC_ROUGHNESS,
        model.tube.dripper_loss,
    )
    law, pressure = (
        friction.pipe_loss(*np.outer(figures, np.ones(_MOST_DRIPPERS))),
        np.full(_MOST_DRIPPERS, low),
    )
    for _ in range(12):
        flow = np.cumsum(
            model.coefficient
            * np.minimum(pressure, min(high, model.regulated_above)) ** model.exponent
        )
        pressure = low + np.r_[0, np.cumsum(law(flow)[0])[:-1]]
    return spacing * int(
        ((pressure <= high) & (flow <= velocity * bore_area(model.tube.diameter))).sum()
    )


def flushing_velocity(solution: Solution, pipe: int) -> float:
    """[m/s] out of a dripline's open end, if its inlet keeps its running pressure."""
    network, inlet = solution.network, -np.inf
    for run in solution.runs:
        inlet = run.inlet_head[run.pipes == pipe].max(initial=inlet)
    loose = set_apart(network, [np.array([pipe])])
    (start,), (end,) = loose.pipes.start, loose.pipes.end
    nodes = loose.nodes.updated(
        [start, end], kind=Kind.TANK, head=[inlet - loose.nodes.elevation[start], 0.0]
    )
    outflow = -solve_with(loose.replace(nodes=nodes), solution.friction).discharge[end]
    return max(float(outflow / bore_area(network.pipes.diameter[pipe])), 0.0)
