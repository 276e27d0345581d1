"""Outflows that follow the pressure and are no emitters: leaks, and pressure-driven demands."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from ...errors import IrrigationError
from ...hydraulics.emitters import EmitterLaw
from ...language import tr
from ...network import Nodes, Pipes
from ...units import FOOT
from .devices import STUB_LENGTH
from .document import Document, Names

_ORIFICE = 4.8149766e-6 * FOOT**0.5  # [m³/s] through 1 mm² at 1 m: EPANET's 0.6·√(2g)
_LEAST_RANGE = 0.1  # from the minimum to the required pressure, in the file's unit


@dataclass(frozen=True)
class Draws:
    """One row for each outflow. A node may have several."""

    nodes: Array
    law: EmitterLaw
    is_demand: Array  # stands in for its node's fixed demand; else it is a leak


def read_draws(document: Document, nodes: Nodes, pipes: Pipes, links: Names) -> Draws:
    """Those of [LEAKAGE] and of DEMAND MODEL PDA."""
    parts = []
    for exponent, size in zip((0.5, 1.5), _leaks(document, nodes, pipes, links)):
        rows = np.flatnonzero(size > 0)
        parts.append((rows, 0.0, _ORIFICE * size[rows], exponent, np.inf, False))
    if document.choice("DEMAND MODEL", "DDA", ["DDA", "PDA"]) == "PDA":
        least = document.number("MINIMUM PRESSURE", 0.0, or_zero=True)
        span = document.number("REQUIRED PRESSURE", least + _LEAST_RANGE) - least
        if span <= 0:
            raise IrrigationError(
                tr("In '{0}', raise REQUIRED PRESSURE above MINIMUM PRESSURE.", document.name)
            )
        span, exponent = span * document.pressure, document.number("PRESSURE EXPONENT", 0.5)
        rows = np.flatnonzero(nodes.demand > 0)
        coefficient = nodes.demand[rows] / np.float64(span) ** exponent
        parts.append((rows, least * document.pressure, coefficient, exponent, span, True))
    rows, above, *figures, is_demand = (
        np.concatenate(column) for column in zip(*(np.broadcast_arrays(*part) for part in parts))
    )
    return Draws(rows, EmitterLaw(nodes.elevation[rows] + above, *figures), is_demand)


def _leaks(document: Document, nodes: Nodes, pipes: Pipes, links: Names) -> Array:
    """At each node, the area of its pipes' cracks [mm²] and its growth with pressure [mm²/m]."""
    rates = {}
    for line in document.lines("LEAKAGE"):
        rates[links.row(line, 0)] = line.value(1), line.value(2)
        if min(line.value(1), line.value(2)) < 0:
            raise line.fault(tr("a leak's area and expansion must be zero or more."))
    sizes, is_source = np.zeros((2, len(nodes))), nodes.is_source
    for row, rate in rates.items():
        ends = [node for node in (pipes.start[row], pipes.end[row]) if not is_source[node]]
        for node in ends if pipes.stated_length[row] != STUB_LENGTH else ():
            hundreds = pipes.stated_length[row] / document.length / 100
            sizes[:, node] += np.multiply(rate, hundreds / len(ends))
    return sizes
