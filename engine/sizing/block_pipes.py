"""The pipes, regulators and valve setting of every block, whatever the main will be."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..hydraulics import Friction
from ..network import NO_ZONE, Kind, Network
from ..progress import Progress
from .allowance import Allowance, allowance, exposed_lines
from .band import pressure_band
from .block_planning import BlockPlanner
from .lumps import Lumps, lump_driplines
from .mains import IDEAL_PIPE, Main
from .options import SizingOptions
from .posing import Estimate
from .regulators import line_presets, with_working_regulators
from .task import Task
from .trial import TOLERANCE, Trial, run_trial
from .trim import Trimmed, trim_valves
from .valves import LEAST_SETTING, Valves, shared_settings, with_settings

_AMPLE_HEAD = 1000.0  # [m] above the highest ground, which no valve asks for
_ROUNDS = (
    3  # of sizing again, for blocks that need a higher setting than their pipes were meant for
)


@dataclass(frozen=True)
class Blocks:
    """The unsized blocks, all open at once behind an ideal main, so that one solve serves them."""

    valves: Valves
    task: Task  # in which each dripline is one emitter
    lumps: Lumps | None
    allowance: Allowance

    @classmethod
    def of(cls, network: Network, valves: Valves, main: Main) -> Blocks:
        """Those of a network, with the head that its main leaves them."""
        task, lumps = _open_task(_behind_ideal_main(network), main.options, main.friction)
        comfort = np.zeros(len(network.nodes)) if lumps is None else lumps.comfort
        return cls(valves, task, lumps, allowance(task, valves, main, comfort))


@dataclass(frozen=True)
class SizedBlocks:
    """Still behind the ideal main, and without their zones."""

    trimmed: Trimmed
    allowance: Allowance
    estimate: Estimate  # from which another sizing of them can start


def size_block_pipes(
    blocks: Blocks,
    preferred: frozenset[str] | None,
    most_settings: int,
    start: Estimate | None,
    progress: Progress,
    draft: bool,
) -> SizedBlocks:
    """The driplines' regulators, if any are needed, share at most so many settings."""
    options = blocks.task.options
    allowed = blocks.allowance
    for _ in range(_ROUNDS):
        task = _limited(blocks, allowed, preferred)
        trial = _best_trial(task, blocks.valves, allowed, start, progress, draft)
        sized = trial.outcome.solution.network
        if sized.outfit:
            sized = with_working_regulators(sized, task, blocks.valves, allowed)
        if blocks.lumps is not None:
            sized = _with_driplines(sized, blocks.lumps, allowed, most_settings)
        trimmed = trim_valves(sized, blocks.valves, options, task.friction)
        if (trimmed.least < allowed.most + TOLERANCE).all():
            break
        allowed = replace(allowed, most=np.maximum(allowed.most, trimmed.least))
    return SizedBlocks(trimmed, allowed, trial.estimate)


def in_their_zones(sized: Network, given: Network, valves: Valves) -> Network:
    """Sized blocks with the zones that they were given."""
    zones = np.r_[valves.zone, NO_ZONE]
    of_cuts = zones[valves.block_of_nodes(sized)[len(given.nodes) :]]
    return sized.replace(
        nodes=sized.nodes.replace(zone=np.r_[given.nodes.zone, of_cuts]),
        pipes=sized.pipes.replace(zone=zones[valves.block_of_pipes(sized)]),
    )


def _behind_ideal_main(network: Network) -> Network:
    nodes = network.nodes
    pipes = network.pipes
    head = pipes.paths.vertices[:, 2].max() - nodes.elevation[0] + _AMPLE_HEAD
    nodes = nodes.updated(0, kind=Kind.TANK, model="", head=head)
    mains = np.flatnonzero(pipes.valve == NO_ZONE)
    pipes = pipes.without_devices(mains).updated(mains, **IDEAL_PIPE)
    everything = slice(None)
    return network.replace(
        nodes=nodes.updated(everything, zone=NO_ZONE), pipes=pipes.updated(everything, zone=NO_ZONE)
    )


def _open_task(
    network: Network, options: SizingOptions, friction: Friction
) -> tuple[Task, Lumps | None]:
    if not network.pipes.is_dripline.any():
        return Task(network, options, friction, pressure_band(network, options), True), None
    lumps = lump_driplines(network, options, friction)
    return Task(lumps.network, options, friction, lumps.band, True), lumps


def _limited(blocks: Blocks, allowed: Allowance, preferred: frozenset[str] | None) -> Task:
    """With each valve at its highest setting, and the regulators that the tubes need anyway."""
    task = blocks.task
    network = with_settings(task.network, allowed.most)
    band = allowed.band
    if task.options.regulators == "auto":
        exposed = exposed_lines(network, blocks.valves, allowed.most)
        nodes = network.nodes.updated(exposed, regulator=task.emitter_setting[exposed])
        network = network.replace(nodes=nodes)
        band = replace(band, high=np.where(nodes.regulator > 0, np.inf, band.high))
    return replace(task, network=network, band=band, preferred=preferred)


def _best_trial(
    task: Task,
    valves: Valves,
    allowed: Allowance,
    start: Estimate | None,
    progress: Progress,
    draft: bool,
) -> Trial:
    """Blocks that cannot keep under their ceiling are sized again, for little excess."""
    planner = BlockPlanner(allowed, np.zeros(len(valves), bool))
    trial = run_trial(
        task, progress, strict_ceiling=True, draft=draft, start=start, planner=planner
    )
    if trial.outcome.low_enough or task.options.sizing != "least-cost":
        return trial
    block = valves.block_of_nodes(task.network)
    lenient = valves.greatest(block, trial.outcome.over) > TOLERANCE
    margin = np.where(lenient[block], 0.0, trial.estimate.ceiling_margin)
    return run_trial(
        task,
        progress,
        strict_ceiling=False,
        start=replace(trial.estimate, ceiling_margin=margin),
        planner=replace(planner, lenient=lenient),
    )


def _with_driplines(
    sized: Network, lumps: Lumps, allowed: Allowance, most_settings: int
) -> Network:
    """A regulator under a dripline's one emitter becomes one at its inlet, at a shared setting."""
    pipes = sized.pipes
    stubs = np.flatnonzero((pipes.drip_model != "") & (sized.nodes.regulator[pipes.end] > 0))
    ends = pipes.end[stubs]
    settings = shared_settings(
        (allowed.band.low[ends], allowed.band.high[ends]),
        (np.full(len(stubs), LEAST_SETTING), np.fmin(pipes.rating[stubs], np.inf)),
        most_settings,
    )
    if sized.outfit:
        settings = line_presets(sized.catalog, allowed.band, ends, settings, most_settings)
    return lumps.restored(sized.replace(pipes=pipes.updated(stubs, regulator=settings)))
