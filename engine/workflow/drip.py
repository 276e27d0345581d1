"""The drip job: blocks, layout, sizing, hydraulics and uniformity."""

from __future__ import annotations

import math
from functools import partial

from ..application.drippers import judge_drippers
from ..catalog import Catalog
from ..language import tr
from ..layout import Site
from ..network import Network
from ..network.valves import inline_regulators, valve_pipes
from ..progress import Progress, stage
from .briefing import allowable_length
from .pumps import before_the_pump, with_chosen_pump
from .result import DripDesign
from .settings import Settings
from .steps import sized
from .verdict import judge

_USUAL_DEVICES = 6  # valves and regulators to a zone


def design_drip(site: Site, settings: Settings, catalog: Catalog, progress: Progress) -> DripDesign:
    """The rules are judged on nominal drippers, and the uniformity on varied and plugged ones."""
    if settings.layout.chooses_pump:
        free = design_drip(site, before_the_pump(settings), catalog, stage(progress, 0.0, 0.4))
        finish = partial(design_drip, site)
        return with_chosen_pump(free, settings, finish, stage(progress, 0.4, 1.0))
    spacing = settings.layout.drip_grid()
    plans, sizing = sized(site, settings, catalog, spacing, stage(progress, 0.0, 0.9))
    solution = sizing.solution
    uniformity = judge_drippers(
        solution.network, settings.losses, settings.scatter, stage(progress, 0.9, 1.0)
    )
    verdict = judge(solution, settings, site.parcels, uniformity=uniformity)
    notes = solution.notes + sizing.notes + _too_steep(solution.network, settings)
    return DripDesign(
        site,
        settings,
        tuple(plans),
        solution,
        verdict,
        sizing.failures,
        notes,
        uniformity,
        allowable_length(settings, catalog),
    )


def _too_steep(network: Network, settings: Settings) -> tuple[str, ...]:
    """A dripper that follows its pressure can be held to the rules on a slope, but not sensibly."""
    drippers = network.catalog.drippers
    valves = int(valve_pipes(network).sum())
    regulators = int(inline_regulators(network).sum())
    compensating = [name for name in drippers if math.isfinite(drippers[name].regulated_above)]
    if settings.layout.dripper in compensating or not compensating:
        return ()
    if valves + regulators <= _USUAL_DEVICES * len(network.zones()):
        return ()
    return (
        tr(
            "This dripper's flow follows its pressure, so the slope takes {0} valves and {1} "
            "regulators. A compensating 'Dripper', such as {2}, would need far fewer.",
            valves,
            regulators,
            min(compensating, key=lambda name: drippers[name].price or math.inf),
        ),
    )
