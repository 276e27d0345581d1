"""Concrete behind the bends, tees, reducers and ends of pipe whose joints can pull apart."""

from __future__ import annotations

import math

import numpy as np

from ...arrays import Array, by_name
from ...catalog.choosing import choose_size
from ...catalog.entries import usual_joint
from ...hydraulics import Solution
from ...hydraulics.friction import bore_area
from ...language import later, tr
from ...network import NO_ZONE, Network
from ...reader_units import in_units
from ...units import KILOPASCAL
from .device import Device, DeviceKind, Symbol
from .mainline import highest_heads

TEST_FACTOR = 1.5  # times the highest pressure, up to the pipe's rating; our choice
_BEARING = 24.0  # [kPa] of silt and clay under 0.6 m of cover, the weakest in NEH 636, table 52-6
_LEAST_FACE = 0.1  # [m²]; a fitting bears on about this much soil by itself


def _place(solution: Solution) -> list[Device]:
    network = solution.network
    pipes = network.pipes
    outside, is_loose = find_joints(network)
    if not is_loose.any():
        return []
    point, row, xyz, away = _legs(network)
    # Each leg pushes with P·A. The sum is P·A at an end or a tee, and 2·P·A·sin(θ/2) at a bend.
    highest = np.nan_to_num(highest_heads(solution)[row] - xyz[:, 2]).clip(0)
    tested = np.fmin(TEST_FACTOR * highest, np.maximum(pipes.rating[row], highest))
    push = -away * bore_area(outside[row]) * tested / KILOPASCAL
    running = _sums(point, push)
    shut = _sums(point, push * (pipes.zone[row] == NO_ZONE))  # a shut valve is an end of the main
    force = np.where(np.abs(shut) > np.abs(running), shut, running)
    # The angles of a schematic mean nothing.
    is_known = (np.bincount(point, ~np.isnan(pipes.stated_length[row])) == 0) | (
        np.bincount(point) == 1
    )
    is_needed = is_known & (np.abs(force) > _LEAST_FACE * _BEARING)
    legs = np.flatnonzero(is_needed[point] & is_loose[row])
    legs = legs[np.argsort(-tested[legs], kind="stable")]
    devices = []
    for leg in legs[np.unique(point[legs], return_index=True)[1]].tolist():
        thrust = abs(force[point[leg]])
        face = thrust / _BEARING
        product = choose_size(network.catalog, KIND.id, math.sqrt(face))
        count = math.ceil(face / product.size**2 - 1e-9)
        reason = tr(
            "Holds {0:.1f} kN at a test pressure of {1:.0f} m. Cast {2:.2f} m² against undisturbed "
            "soil that bears {3:g} kPa, on the side that the fitting is pushed to.",
            in_units(thrust, "force"),
            in_units(tested[leg], "pressure"),
            in_units(face, "face"),
            in_units(_BEARING, "bearing"),
        )
        devices.append(
            Device(
                KIND.id,
                product.name,
                xyz[leg, :2],
                count * product.price,
                reason,
                count,
                zone=int(pipes.zone[row[leg]]),
                pipe=int(row[leg]),
                level=xyz[leg, 2],
            )
        )
    return devices


def find_joints(network: Network) -> tuple[Array, Array]:
    """Each pipe's outside diameter, on which a socket's pressure acts; and if it is push-fit."""
    pipes = network.pipes
    outside = np.nan_to_num(pipes.diameter)
    is_loose = np.zeros(len(pipes), bool)
    for bore in np.unique(outside).tolist():
        is_loose[outside == bore] = usual_joint("", bore) == "push-fit"
    for name, rows in by_name(pipes.product):
        if product := network.catalog.pipes.get(name):
            outside[rows] = np.fmax(product.size, outside[rows])
            joint = product.joint or usual_joint(product.material, product.size)
            is_loose[rows] = joint == "push-fit"
    return outside, is_loose & ~pipes.is_dripline


def _legs(network: Network) -> tuple[Array, Array, Array, Array]:
    """For both ends of each straight run: its point, pipe, position, and direction as x + iy."""
    pipes = network.pipes
    rows = np.flatnonzero(~pipes.is_dripline)
    paths = pipes.paths.take(rows)
    owner = paths.owners()
    steps = np.diff(paths.vertices[:, :2], axis=0) @ np.array([1, 1j])
    first = np.flatnonzero((owner[1:] == owner[:-1]) & (np.abs(steps) > 1e-3))
    # A vertex that was digitised twice is one point.
    point = len(network.nodes) + np.searchsorted(first, np.arange(len(owner))) + owner
    for vertex, node in ((paths.first, pipes.start[rows]), (paths.last, pipes.end[rows])):
        renamed = np.arange(point.max() + 1)
        renamed[point[vertex]] = node
        point = renamed[point]
    vertex = np.r_[first, first + 1]
    ahead = steps[first] / np.abs(steps[first])
    return point[vertex], rows[owner[vertex]], paths.vertices[vertex], np.r_[ahead, -ahead]


def _sums(point: Array, forces: Array) -> Array:
    return np.bincount(point, forces.real) + 1j * np.bincount(point, forces.imag)


KIND = DeviceKind(
    "thrust-block", later("Thrust block"), "TB", Symbol("square", "#9a9a9a", 2.2), _place
)
