"""The drip job: blocks, layout, sizing, hydraulics and uniformity."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..application.drippers import judge_drippers
from ..assessment import check_rules
from ..catalog import Catalog, find
from ..hydraulics.driplines import longest_lateral
from ..layout import ParcelPlan, Site
from ..layout.drip import lay_out_drip, plan_drip
from ..network import Kind, Network, Nodes, Paths, Pipes
from ..network.equip import equip_emitters
from ..progress import Progress, stage
from ..sizing.band import pressure_band
from ..sizing.lumps import lump_driplines
from ..units import CUBIC_METRE_PER_HOUR
from .result import DripDesign
from .settings import Settings
from .steps import sized

_FRICTION_SHARE = 0.4  # of the drippers' band that a level lateral may use; slope needs the rest
_ROOM = 0.3  # [m] of inlet pressure that every lateral must have to choose from
_ROUNDS = 10
_MOST_CUTS = 400  # past which the dripper does not suit the ground, as the rules will say
_MANY = 0.1  # faulty laterals call for narrower blocks; fewer are each cut in two
_SHORTEST = 12.0  # [m]


def allowable_length(settings: Settings, catalog: Catalog, share: float = 1.0) -> float:
    """[m] of a level lateral that uses this share of its drippers' pressure band."""
    model = find(catalog.drippers, "dripper", settings.layout.dripper)
    nodes = equip_emitters(
        Nodes.create(1, xy=np.zeros((1, 2)), kind=Kind.DRIPPER, model=model.name), catalog
    )
    band = pressure_band(
        Network(nodes, Pipes.create(0, paths=Paths.of([])), catalog), settings.sizes
    )
    low, high, step = (
        band.low[0],
        min(band.high[0], 10 * band.aim[0]),
        settings.layout.drip_grid().dripper_step,
    )
    return longest_lateral(
        model, step, low, low + share * (high - low), settings.sizes.max_velocity, settings.losses
    )


def lay_out_blocks(
    site: Site, settings: Settings, catalog: Catalog, progress: Progress
) -> tuple[list[ParcelPlan], Network]:
    """Shorten the laterals until each, on its own ground, can keep to its drippers' band."""
    layout, model = settings.layout, find(catalog.drippers, "dripper", settings.layout.dripper)
    per_metre = (
        model.coefficient
        * min(model.nominal_pressure, model.regulated_above) ** model.exponent
        / layout.drip_grid().dripper_step
    )
    # Both laterals at a joint are of one zone, and a zone should hold a few joints.
    by_flow = (settings.limits.max_flow or np.inf) * CUBIC_METRE_PER_HOUR / (6 * per_metre)
    length = min(
        layout.max_lateral_length,
        max(min(allowable_length(settings, catalog, _FRICTION_SHARE), by_flow), _SHORTEST),
    )
    tried, cuts, most = (
        [],
        np.zeros((0, 2)),
        min(allowable_length(settings, catalog), 1.02 * layout.max_lateral_length),
    )
    for number in range(_ROUNDS):
        options = replace(layout, max_lateral_length=length)
        plans = plan_drip(site, options)
        network = lay_out_drip(
            site,
            plans,
            options,
            catalog,
            cuts,
            stage(progress, 1 - 0.6**number, 1 - 0.6 ** (number + 1)),
        )
        lumps = lump_driplines(network, settings.sizes, settings.losses)
        lengths = network.pipes.length[lumps.tops]
        shortfall = np.maximum(_ROOM - lumps.room, 0) + np.maximum(lengths / most - 1, 0)
        tried.append((shortfall.max(), plans, network))
        faulty = lumps.tops[(shortfall > 0) & (lengths > _SHORTEST / 2)]
        # Blocks stop narrowing where they would be scraps, and then only cuts help.
        narrows = _SHORTEST < length > lengths.max() / 2.5 and not (site.guides or len(cuts))
        narrows &= len(faulty) > _MANY * len(lengths)
        if not faulty.size or (not narrows and len(cuts) + len(faulty) > _MOST_CUTS):
            break
        if narrows:
            length = 0.75 * min(length, lengths.max())
        else:
            cuts = np.r_[cuts, network.pipes.paths.at(faulty, np.full(len(faulty), 0.5))[:, :2]]
    return min(tried, key=lambda each: each[0])[1:]


def design_drip(site: Site, settings: Settings, catalog: Catalog, progress: Progress) -> DripDesign:
    """The rules are judged on nominal drippers, and the uniformity on varied and plugged ones."""
    plans, network = lay_out_blocks(site, settings, catalog, stage(progress, 0.0, 0.3))
    sizing = sized(network, site, settings, stage(progress, 0.3, 0.9))
    solution = sizing.solution
    uniformity = judge_drippers(
        solution.network, settings.losses, settings.scatter, stage(progress, 0.9, 1.0)
    )
    rules, notes = tuple(check_rules(solution, settings.limits)), solution.notes + sizing.notes
    return DripDesign(
        site,
        settings,
        tuple(plans),
        solution,
        rules,
        sizing.failures,
        notes,
        uniformity,
        allowable_length(settings, catalog),
    )
