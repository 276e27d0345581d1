"""What emitters discharge."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Array
from ..language import tr
from ..network import NO_ZONE, Network, Nodes
from ..network.driplines import with_drippers_at_ends
from ..power import power

# An exponent of zero is a constant flow, which must still die away as the pressure does.
_CONSTANT_ABOVE = 0.01


@dataclass(frozen=True)
class EmitterLaw:
    """Discharge = coefficient · pressure^exponent, none when dry, and constant above a ceiling."""

    level: Array  # of the nozzle [m]
    coefficient: Array
    exponent: Array
    ceiling: Array  # the pressure [m] at which a regulator takes over; or infinity

    @classmethod
    def of(cls, nodes: Nodes, rows: Array) -> EmitterLaw:
        """The law of these nodes, with their nozzles and regulators."""
        coefficient, exponent = (nodes.coefficient * nodes.scale)[rows], nodes.exponent[rows]
        ceiling = np.fmin(np.fmin(nodes.regulator, nodes.regulated_above), np.inf)[rows]
        constant = exponent < 1e-3
        coefficient[constant] /= np.sqrt(_CONSTANT_ABOVE)
        exponent[constant], ceiling[constant] = 0.5, _CONSTANT_ABOVE
        return cls(nodes.nozzle_level[rows], coefficient, exponent, ceiling)

    def discharge(self, pressure: Any) -> Array:
        """[m³/s] at a pressure [m] ahead of any regulator."""
        return self.coefficient * power(
            np.minimum(np.maximum(pressure, 0), self.ceiling), self.exponent
        )

    def pressure(self, discharge: Array) -> Array:
        """The least pressure that gives a discharge."""
        return power(discharge / self.coefficient, 1 / self.exponent)

    def take(self, rows: Any) -> EmitterLaw:
        """These emitters only."""
        return EmitterLaw(*(column[rows] for column in vars(self).values()))


def nominal_flows(network: Network) -> Array:
    """Each pipe's flow [m³/s] with emitters at their nominal pressure, in its busiest zone."""
    nodes, tree = with_drippers_at_ends(network).nodes, network.tree(tr("Adding up flows"))
    drawn, rows = np.nan_to_num(nodes.demand), np.flatnonzero(nodes.is_emitter)
    drawn[rows] += EmitterLaw.of(nodes, rows).discharge(nodes.nominal_pressure[rows])
    flows = np.zeros(len(network.pipes))
    for zone in network.zones():
        running = drawn * np.isin(nodes.zone, (zone, NO_ZONE))
        flows[tree.link[1:]] = np.maximum(flows[tree.link[1:]], tree.below(running[tree.node])[1:])
    return flows
