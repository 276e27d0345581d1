"""Pressure along the pipes, between their nodes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, least_of_each
from .solution import Solution


@dataclass(frozen=True)
class Extremes:
    """For each pipe, over all runs: a pressure [m] and its place. NaN where no water comes."""

    pressure: Array
    xy: Array


def pressures_along(solution: Solution) -> tuple[Extremes, Extremes]:
    """Each pipe's lowest running pressure, and its highest running or standing one."""
    paths = solution.network.pipes.paths
    owner, shares = paths.owners(), paths.shares()
    lowest, highest = np.full((2, len(owner)), np.nan)
    for run in solution.runs:
        inlet, loss, standing = np.full((3, len(paths)), np.nan)
        inlet[run.pipes], loss[run.pipes] = run.inlet_head, run.loss
        standing[run.pipes] = run.standing_inlet_head
        grade = inlet[owner] - loss[owner] * shares
        lowest, highest = (
            np.fmin(lowest, grade),
            np.fmax(highest, np.maximum(grade, standing[owner])),
        )

    def extremes(pressure: Array, sign: int) -> Extremes:
        vertex = least_of_each(owner, sign * pressure)
        return Extremes(pressure[vertex], paths.vertices[vertex, :2])

    ground = paths.vertices[:, 2]
    return extremes(lowest - ground, 1), extremes(highest - ground, -1)
