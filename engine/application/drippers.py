"""How evenly drippers give, with manufacturing variation and plugging."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, by_name, firsts
from ..errors import IrrigationError, require_ranges
from ..hydraulics import Friction, Solution, solve_with
from ..language import tr
from ..network import Kind, Network
from ..network.driplines import expand
from ..progress import Progress, stage
from ..units import HOUR, LITRE
from .indicators import ADEQUACIES, distribution_efficiency, distribution_uniformity

_RANGES = {
    "cv": (0, 30),
    "plugging": (0, 99),
    "emitters_per_plant": (1, 1000),
    "seed": (0, 2**31),
    "repeats": (1, 1000),
}


@dataclass(frozen=True)
class Scatter:
    """Named as the Processing parameters are."""

    cv: float | None = None  # [%]; by default each model's own
    plugging: float = 0.0  # [%] of the drippers, wholly plugged
    emitters_per_plant: float = 1.0
    seed: float = 0.0
    repeats: float = 1.0

    def __post_init__(self) -> None:
        require_ranges(self, _RANGES)


@dataclass(frozen=True)
class DripUniformity:
    """The first draw in full, and the EU of every draw."""

    drawn: Network
    solution: Solution  # of the network in which every dripper is a node
    drippers: Array  # their rows there; a plugged one is a junction
    plant: Array  # of each dripper; −1 for those left over at a line's end
    repeated_eu: Array
    scatter: Scatter

    @property
    def plant_flows(self) -> Array:
        """[m³/s]"""
        return _plant_flows(self.solution, self.drippers, self.plant)

    @property
    def figures(self) -> dict[str, float]:
        """The numeric outputs [%], and the mean discharge of a plant [L/h]."""
        nodes, flows = self.solution.network.nodes, self.plant_flows
        open_rows = self.drippers[nodes.is_emitter[self.drippers]]
        discharge = self.solution.discharge[open_rows]
        # Pressure above a compensating dripper's threshold changes nothing, so it does not count.
        acting = np.fmin(np.fmax(self.solution.pressure, 0), nodes.regulated_above)[open_rows]
        spread = (
            {"EU_SPREAD": float(self.repeated_eu.std(ddof=1))} if len(self.repeated_eu) > 1 else {}
        )
        return {
            "EU": float(self.repeated_eu[0]),
            "UP": float(
                100 * (distribution_uniformity(acting) / 100) ** nodes.exponent[open_rows].mean()
            ),
            "FLOW_VARIATION": float(100 * np.ptp(discharge) / (discharge.max() or np.inf)),
            **{
                f"DE{share}": float(value)
                for share, value in zip(ADEQUACIES, distribution_efficiency(flows, ADEQUACIES))
            },
            "PLANT_FLOW": float(flows.mean() * HOUR / LITRE),
            **spread,
        }


def judge_drippers(
    network: Network, friction: Friction, scatter: Scatter, progress: Progress = None
) -> DripUniformity:
    """Vary and plug the drippers before the solve, since both change the pressures."""
    expanded, line = (
        expand(network) if network.pipes.is_dripline.any() else (network, np.zeros(0, int))
    )
    drippers = np.flatnonzero(expanded.nodes.kind == Kind.DRIPPER)
    if not drippers.size:
        raise IrrigationError(
            tr(
                "The network has no dripper. Give pipes a drip_model and a drip_sp_m, or nodes "
                "the kind dripper."
            )
        )
    plant = _plants(
        np.r_[np.full(len(drippers) - len(line), -1), line], int(scatter.emitters_per_plant)
    )
    generator, repeats, draws = (
        np.random.default_rng(int(scatter.seed)),
        int(scatter.repeats),
        list[float](),
    )
    for number in range(repeats):
        varied = _varied(expanded, drippers, scatter, generator)
        solution = solve_with(
            varied, friction, progress=stage(progress, number / repeats, (number + 1) / repeats)
        )
        # The flows are summed by plant already, so no √n is applied on top of that.
        draws.append(distribution_uniformity(_plant_flows(solution, drippers, plant)))
        if number == 0:
            first = solution
    return DripUniformity(network, first, drippers, plant, np.array(draws), scatter)


def _plants(line: Array, size: int) -> Array:
    starts = np.flatnonzero(firsts(line))
    counts = np.diff(starts, append=len(line))
    rank, whole = np.arange(len(line)) - np.repeat(starts, counts), counts // size
    if not whole.any():
        raise IrrigationError(tr("EMITTERS_PER_PLANT is {0}, more than any line holds.", size))
    return np.where(
        rank < np.repeat(whole * size, counts),
        np.repeat(np.cumsum(whole) - whole, counts) + rank // size,
        -1,
    )


def _plant_flows(solution: Solution, drippers: Array, plant: Array) -> Array:
    return np.bincount(plant + 1, solution.discharge[drippers])[1:]


def _varied(
    network: Network, drippers: Array, scatter: Scatter, generator: np.random.Generator
) -> Network:
    """The draw is normal, and is scaled so that the sample has exactly the stated CV."""
    nodes, deviates = network.nodes, generator.standard_normal(len(drippers))
    deviates = (deviates - deviates.mean()) / (deviates.std() or 1.0)
    variation = np.full(len(drippers), scatter.cv or 0.0)
    for name, rows in by_name(nodes.model[drippers]) if scatter.cv is None else ():
        tube = network.catalog.emitter(name).tube
        variation[rows] = tube.variation if tube else 0.0
    nodes = nodes.updated(
        drippers,
        flow_scale=nodes.scale[drippers] * np.maximum(1 + variation / 100 * deviates, 0.01),
    )
    count = min(round(len(drippers) * scatter.plugging / 100), len(drippers) - 1)
    return network.replace(
        nodes=nodes.updated(generator.choice(drippers, count, replace=False), kind=Kind.JUNCTION)
    )
