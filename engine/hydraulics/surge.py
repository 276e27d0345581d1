"""The rise of pressure in the main when a zone's valves close.

A stop within the wave's round trip raises the head by a·Δv/g (Joukowsky). A slower, even one raises
it by 2·Σ(L·Δv)/(g·T), summed from the source (Michaud). Friction and cavities are left out.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, by_name, least_of_each
from ..network import NO_ZONE, Network, Role
from ..units import GRAVITY, WATER_DENSITY
from .friction import bore_area
from .grade import with_clean_filters
from .solution import Solution

_BULK_MODULUS = 2.2e9  # [Pa] of water
# Young's modulus [Pa], and the thickest usual wall as an SDR, for a product that states no wall.
_WALLS = {"pvc": (2.76e9, 13.6), "pe": (0.9e9, 11.0), "aluminium": (69e9, 50), "steel": (2e11, 20)}


def wave_speed(modulus: float, dimension_ratio: float) -> float:
    """[m/s] in a pipe of this modulus [Pa] and outside diameter over wall (Korteweg).

    >>> round(wave_speed(2.76e9, 18))
    400
    """
    give = 1 + _BULK_MODULUS * (dimension_ratio - 2) / modulus
    return float(np.sqrt(_BULK_MODULUS / WATER_DENSITY / give))


def wave_speeds(network: Network) -> Array:
    """[m/s] in each pipe. One of unknown material counts as steel, which is on the safe side."""
    speeds = np.full(len(network.pipes), wave_speed(*_WALLS["steel"]))
    for name, rows in by_name(network.pipes.product):
        product = network.catalog.pipes.get(name)
        if product and product.material:
            modulus, usual = _WALLS[product.material]
            wall = (product.size - product.diameter) / 2
            speeds[rows] = wave_speed(modulus, product.size / wall if wall > 0 else usual)
    return speeds


@dataclass(frozen=True)
class Surge:
    """For each pipe, at the place and in the zone that strain it most; NaN beyond the valves."""

    working: Array  # [m] of pressure before the valves close
    rise: Array  # [m]
    xy: Array
    sudden: float  # [m], the greatest rise if they shut at once
    safe_time: float  # [s] that keeps every pipe within its rating; 0 if any does, infinite if none
    speed: Array  # [m/s] of the wave
    greatest_rise: Array  # [m] anywhere along the pipe, in any zone

    @property
    def peak(self) -> Array:
        return self.working + self.rise


def find_surge(solution: Solution, closing_time: float) -> Surge:
    """In a tree. An idle branch of the main sees the rise at its fork."""
    network = solution.network
    pipes, paths = network.pipes, network.pipes.paths
    tree = network.tree("Surge")
    is_main = (pipes.zone == NO_ZONE) & (pipes.role != Role.LATERAL) & ~pipes.is_dripline
    speed = np.where(is_main, wave_speeds(network), np.nan)
    vertices = np.flatnonzero(is_main[paths.owners()])
    owner, share = paths.owners()[vertices], paths.shares()[vertices]
    working, rise = np.full((2, len(vertices)), np.nan)
    greatest = np.full(len(pipes), np.nan)
    sudden = safe_time = 0.0
    for run in with_clean_filters(solution).runs:
        inlet, loss = np.full((2, len(pipes)), np.nan)
        velocity, upstream = np.zeros((2, len(pipes)))
        inlet[run.pipes] = run.inlet_head
        loss[run.pipes] = run.loss
        velocity[run.pipes] = np.abs(run.flow) / bore_area(pipes.diameter[run.pipes])
        momentum = velocity * pipes.length * is_main
        upstream[tree.link[1:]] = tree.above(np.r_[0.0, momentum[tree.link[1:]]])[1:]
        impulse = 2 * (upstream[owner] - momentum[owner] * (1 - share)).clip(0) / GRAVITY
        joukowsky = float(np.fmax.reduce(speed * velocity, initial=0.0)) / GRAVITY
        own = np.minimum(impulse / closing_time if closing_time else np.inf, joukowsky + 0 * share)
        pressure = inlet[owner] - loss[owner] * share - paths.vertices[vertices, 2]
        worse = np.isnan(working) | (pressure + own > working + rise)
        working[worse], rise[worse] = pressure[worse], own[worse]
        np.fmax.at(greatest, owner, own)
        room = pipes.rating[owner] - pressure
        times = np.where(room > 0, impulse / np.maximum(room, 1e-9), np.inf)[room < joukowsky]
        safe_time = max(safe_time, float(times.max(initial=0.0)))
        sudden = max(sudden, joukowsky)
    found = np.full((len(pipes), 4), np.nan)
    if len(vertices):
        worst = least_of_each(owner, -(working + rise))
        found[owner[worst]] = np.c_[working, rise, paths.vertices[vertices, :2]][worst]
    return Surge(found[:, 0], found[:, 1], found[:, 2:], sudden, safe_time, speed, greatest)
