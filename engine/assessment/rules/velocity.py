"""Water is slow enough, and slower in the mains, where a closing valve stops it."""

from __future__ import annotations

import numpy as np

from ...language import later, tr
from ...network import NO_ZONE
from ...network.valves import on_the_main
from .rule import Criterion, Evidence, Rule, on_pipe

_VELOCITY = Criterion("velocity", later("Velocity"), "velocity")


def check(evidence: Evidence) -> list[Rule]:
    """At the pipe that is nearest its own limit, or farthest past it."""
    solution = evidence.solution.detail
    pipes = solution.network.pipes
    limits = evidence.limits
    allowed = np.full(len(pipes), limits.max_velocity, float)
    if limits.max_main_velocity and solution.network.zones() != [NO_ZONE]:
        is_main = (pipes.zone == NO_ZONE) & on_the_main(solution.network)[pipes.start]
        allowed[is_main] = min(limits.max_main_velocity, limits.max_velocity)
    velocity = solution.velocity
    worst = int(np.argmax(velocity - allowed))
    xy = pipes.paths[worst][0, :2]
    advice = tr("Enlarge that pipe, or give a lower 'Greatest flow', which makes smaller zones.")
    return [
        _VELOCITY.judged(velocity[worst], allowed[worst], on_pipe(solution, worst, xy), xy, advice)
    ]
