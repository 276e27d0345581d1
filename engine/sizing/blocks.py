"""Size a network in blocks as a designer does: each block, then the main, then the source."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from ..hydraulics import Friction, Solution, solve_with
from ..hydraulics.grade import pressures_along
from ..language import tr
from ..network import Network, name_pipes
from ..progress import Progress, stage
from ..reader_units import in_units
from ..units import CUBIC_METRE_PER_HOUR
from .allowance import deepest_ground
from .band import check_design_pressure
from .block_pipes import Blocks, SizedBlocks, in_their_zones, size_block_pipes
from .mains import Main
from .options import SizingOptions
from .products import Laid, worthwhile_products
from .size import Sizing, with_overloads
from .source_head import MAIN_FRICTION
from .strain import needed_ratings
from .trial import TOLERANCE
from .trim import Trimmed
from .valves import Valves, first_pipes, step_down, with_settings

MOST_SETTINGS = 3  # of in-line regulators in a design; more would be mixed up in the field

_PRODUCT_ROUNDS = 3  # of choosing products and sizing with them, if that changes what pays


@dataclass(frozen=True)
class _Parts:
    """The blocks and the main, sized for each other."""

    blocks: SizedBlocks
    main: Sizing
    settings: Array  # [m] of the valves, by block


def size_blocks(
    network: Network,
    options: SizingOptions,
    friction: Friction,
    progress: Progress = None,
    *,
    draft: bool = False,
) -> Sizing:
    """Choose every pipe that is not fixed, each valve's setting, and a source head that is free.

    The network is a tree drawn downstream from node 0. Every pipe beyond a valve has its `zone`
    and `valve`, and mains have neither. Nodes keep their numbers, and the mains come first among
    the pipes. A draft skips the passes that trim the last per cent.
    """
    progress = _never_backward(progress)
    network = network.noted(*check_design_pressure(network, options))
    valves = Valves.of(network)
    main = Main.of(network, valves, options, friction)
    blocks = Blocks.of(network, valves, main)
    parts = _with_few_products(blocks, main, stage(progress, 0.0, 0.9), draft)
    trimmed = parts.blocks.trimmed
    sized = with_settings(trimmed.solution.network, parts.settings)
    whole = main.joined(parts.main.solution.network, in_their_zones(sized, network, valves))
    solution = solve_with(whole, friction, progress=stage(progress, 0.9, 1.0))
    sizing = replace(parts.main, solution=solution, band=blocks.allowance.band)
    uneven = _uneven(trimmed, solution, options)
    if options.max_pressure is not None and options.sizing == "least-cost":
        sizing = replace(sizing, failures=sizing.failures + uneven)
    else:
        sizing = replace(sizing, notes=sizing.notes + uneven)
    failures = _throttled(parts.main.solution, main.flow_limit) + _burst_tubes(solution, options)
    sizing = replace(sizing, failures=sizing.failures + failures)
    return with_overloads(sizing, options)


def _never_backward(progress: Progress) -> Progress:
    """For steps that may be repeated."""
    if progress is None:
        return None
    furthest = 0.0

    def report(share: float) -> bool | None:
        nonlocal furthest
        furthest = max(furthest, share)
        return progress(furthest)

    return report


def _with_few_products(blocks: Blocks, main: Main, progress: Progress, draft: bool) -> _Parts:
    """A draft with the whole series shows which products pay. The design then keeps to those."""
    first = _sized_parts(blocks, main, None, None, stage(progress, 0.0, 0.4), True)
    series = blocks.task.series
    few = worthwhile_products(_laid(first, blocks.valves, main.options), series)
    needed: frozenset[str] = frozenset()
    bounds = np.linspace(0.4, 1.0, _PRODUCT_ROUNDS + 1)
    for begin, finish in zip(bounds, bounds[1:]):
        parts = _sized_parts(blocks, main, few, first, stage(progress, begin, finish), draft)
        needed |= _missed_products(first, parts, blocks.valves)
        laid = _laid(parts, blocks.valves, main.options)
        kept_to_them = few >= needed | laid.products()
        if kept_to_them and (draft or not laid.is_stub().any()):
            break
        following = worthwhile_products(laid, series) | needed
        if kept_to_them and following >= laid.products():
            break
        few = following
    return parts


def _sized_parts(
    blocks: Blocks,
    main: Main,
    preferred: frozenset[str] | None,
    before: _Parts | None,
    progress: Progress,
    draft: bool,
) -> _Parts:
    kept_for_main = int(_may_need_relief(blocks, main))
    sized = size_block_pipes(
        blocks,
        preferred,
        MOST_SETTINGS - kept_for_main,
        None if before is None else before.blocks.estimate,
        stage(progress, 0.0, 0.7),
        draft,
    )
    flows, asked, wanted = _demands(sized.trimmed, blocks.valves, main)
    settings_left = max(MOST_SETTINGS - _count_settings(sized.trimmed.solution.network), 1)
    sizing = main.sized(flows, asked, preferred, settings_left, stage(progress, 0.7, 1.0), draft)
    reaching = step_down(sizing.solution.pressure[main.outlets])
    return _Parts(sized, sizing, np.clip(reaching, asked, wanted))


def _may_need_relief(blocks: Blocks, main: Main) -> bool:
    """Whether the main's static pressure could pass what the strongest class stands."""
    asked = blocks.allowance.most
    task = main.task(np.zeros(len(asked)), asked)
    head = (blocks.valves.ground + asked).max() if task.head_is_free else task.source_head(None)
    deepest = main.network.pipes.paths.vertices[:, 2].min()
    return bool(head - deepest > blocks.task.series.working_pressure.max())


def _demands(trimmed: Trimmed, valves: Valves, main: Main) -> tuple[Array, Array, Array]:
    """For each valve: its flow [m³/s], the pressure [m] that the main must bring it, and the
    setting [m] that it gets if the main brings more."""
    wanted = trimmed.setting
    least = trimmed.least
    if np.isnan(main.network.nodes.head[0]):
        return trimmed.flows, wanted, wanted
    supply = main.supply(trimmed.flows, least)
    # A larger main is bought for the least pressures, never for the design pressure.
    asked = step_down(supply.cheapest - valves.ground)
    short = supply.best - valves.ground < least + MAIN_FRICTION
    short |= np.bincount(valves.zone, trimmed.flows)[valves.zone] > main.flow_limit
    if not short.any():
        return trimmed.flows, np.clip(asked, least, wanted), wanted
    # A zone that draws as little as it can gets the most head from a pump, and loses least.
    wanted = np.where(np.isin(valves.zone, valves.zone[short]), least, wanted)
    solution = solve_with(with_settings(trimmed.solution.network, wanted), main.friction)
    return replace(trimmed, solution=solution).flows, np.clip(asked, least, wanted), wanted


def _count_settings(blocks: Network) -> int:
    """Of the regulators other than the valves."""
    settings = np.r_[np.delete(blocks.pipes.regulator, first_pipes(blocks)), blocks.nodes.regulator]
    return len(np.unique(settings[settings > 0]))


def _laid(parts: _Parts, valves: Valves, options: SizingOptions) -> Laid:
    blocks = parts.blocks.trimmed.solution
    main = parts.main.solution
    static = valves.ground + parts.blocks.allowance.most - deepest_ground(blocks.network, valves)
    in_blocks = static[valves.block_of_pipes(blocks.network)]
    in_main = needed_ratings(main, options) * (options.rating_share / 100)
    return Laid.of(blocks, in_blocks, options).joined(Laid.of(main, in_main, options))


def _missed_products(first: _Parts, few: _Parts, valves: Valves) -> frozenset[str]:
    """The products of blocks that held with the whole series, and fail with the few."""
    pipes = first.blocks.trimmed.solution.network.pipes
    worse = _breaks_band(few.blocks.trimmed, valves) & ~_breaks_band(first.blocks.trimmed, valves)
    names = pipes.product[np.isin(pipes.valve, valves.number[worse])].tolist()
    if few.main.failures and not first.main.failures:
        names += pipes.product.tolist()
    return frozenset(names) - {""}


def _breaks_band(trimmed: Trimmed, valves: Valves) -> Array:
    return valves.greatest(trimmed.block, trimmed.excess) > TOLERANCE


def _throttled(main: Solution, flow_limit: float) -> tuple[str, ...]:
    """What to tell the user, if a zone needs more than the hydrant's limiter passes."""
    run = main.largest_run
    if run.inlet_flow <= flow_limit:
        return ()
    return (
        tr(
            "No sizing can work: zone {0} needs {1:.1f} m³/h, and the hydrant passes {2:.1f}. "
            "Lower 'Greatest flow' to get more zones, or name a larger 'Pump or hydrant model'.",
            run.zone,
            in_units(main.inlet_flow, "flow"),
            in_units(flow_limit / CUBIC_METRE_PER_HOUR, "flow"),
        ),
    )


def _burst_tubes(solution: Solution, options: SizingOptions) -> tuple[str, ...]:
    """What to tell the user of driplines whose static pressure is above their maker's limit."""
    pipes = solution.network.pipes
    highest = pressures_along(solution)[1].pressure
    rows = np.flatnonzero(pipes.is_dripline & (highest > pipes.rating + TOLERANCE))
    if not rows.size:
        return ()
    if options.regulators == "none":
        advice = tr("Set 'Pressure regulators' to auto")
    else:
        advice = tr("Lower 'Longest lateral'")
    return (
        tr(
            "No valve setting keeps the {0:.1f} m in {1} within the dripline's rating. {2}, or "
            "name a 'Dripper' with a stronger tube.",
            in_units(highest[rows].max(), "pressure"),
            name_pipes(pipes, rows),
            advice,
        ),
    )


def _uneven(trimmed: Trimmed, solution: Solution, options: SizingOptions) -> tuple[str, ...]:
    """What to tell the user, if the pressures of a block spread over more than is allowed."""
    detail = trimmed.solution.detail
    node = int(np.argmax(trimmed.excess))
    within_rules = (
        options.max_pressure is None
        and solution.pressure_variation <= options.max_variation
        and not (detail.status == "high").any()
    )
    if trimmed.excess[node] <= TOLERANCE or within_rules:
        return ()
    if options.sizing != "least-cost":
        advice = tr("Set 'Sizing method' to least-cost")
    elif options.regulators == "none":
        advice = tr("Set 'Pressure regulators' to auto")
    else:
        advice = tr("Lower 'Longest lateral'")
    return (
        tr(
            "No valve setting keeps every emitter under its highest pressure: {0} gets {1:.1f} m "
            "against {2:.1f} m. {3}, or allow a wider range of pressure.",
            detail.network.name_node(node),
            in_units(detail.pressure[node], "pressure"),
            in_units(trimmed.band.high[node], "pressure"),
            advice,
        ),
    )
