"""A design whose pump is chosen from the catalogue, for the least yearly cost."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import numpy as np

from ..assessment.schedule import SPARE_SHARE
from ..catalog import Catalog
from ..errors import CancelledError, IrrigationError
from ..hydraulics import Solution
from ..hydraulics.grade import pressures_along
from ..language import tr
from ..progress import Progress, stage
from ..reader_units import in_units
from ..supply.need import needed_flow
from ..supply.pump_choice import Wanted, duty_entry, promising_pumps
from ..units import CUBIC_METRE_PER_HOUR, HOUR
from .briefing import with_free_head
from .result import System
from .settings import Settings

Designed = TypeVar("Designed", bound=System)
Finish = Callable[[Settings, Catalog, Progress], Designed]

_MOST_TRIED = 4  # pumps, each with a whole design
_RIVAL = 1.1  # times the guessed yearly cost of a pump that serves, up to which another is tried
_SMALLEST_ZONES = 0.5  # of a free design's, where no need says how small they may be


def before_the_pump(settings: Settings) -> Settings:
    """The settings of the design with a free head, which finds the layout and the duty."""
    if not settings.layout.chooses_pump:
        return settings
    if settings.source_head is not None:
        raise IrrigationError(
            tr("A pump has no SOURCE_HEAD. Empty it, and give its water's depth as WATER_LEVEL.")
        )
    return replace(settings, layout=with_free_head(settings.layout), head_is_chosen=True)


def with_chosen_pump(
    free: Designed, given: Settings, finish: Finish[Designed], progress: Progress
) -> Designed:
    """The zones are made anew for each pump. One serves if it breaks no further rule."""
    catalog = free.network.catalog
    wanted = _wanted(free, given)

    def designed(name: str, own: Catalog, number: int) -> Designed:
        layout = replace(
            free.settings.layout,
            source_kind="pump",
            source_model=name,
            water_level=given.layout.water_level,
            drawdown=given.layout.drawdown,
        )
        share = stage(progress, *np.array([number, number + 1]) / (_MOST_TRIED + 1))
        return finish(replace(free.settings, layout=layout, head_is_chosen=False), own, share)

    volume = HOUR * sum(point.flow * point.hours for point in free.verdict.pumping.points)
    serving: list[tuple[float, Designed]] = []
    pumps = promising_pumps(catalog, wanted, given.sizes, volume)[:_MOST_TRIED]
    for number, (guess, pump) in enumerate(pumps):
        if serving and guess > _RIVAL * serving[0][0]:
            break
        try:
            design = designed(pump.name, catalog, number)
        except CancelledError:
            raise
        except IrrigationError:
            continue  # such as a pump that gives less than one lateral draws
        if _faults(design) <= _faults(free):
            serving.append((guess, design))
    if serving:
        return min((design for _, design in serving), key=lambda each: each.annual_cost)
    entry = duty_entry(wanted, given.sizes.pump_efficiency)
    design = designed(entry["name"], catalog.overlaid({"pumps": [entry]}, "Duty"), _MOST_TRIED)
    return replace(design, notes=(*design.notes, _shopping_note(design)))


def _wanted(free: System, given: Settings) -> Wanted:
    flows = [run.inlet_flow for run in free.solution.runs]
    area = sum(parcel.area for parcel in free.site.parcels)
    need = needed_flow(area, given.watering) / (1 - SPARE_SHARE)
    allowed = (given.limits.max_flow or np.inf) * CUBIC_METRE_PER_HOUR
    return Wanted(
        flow=max(flows),
        least_flow=min(need or _SMALLEST_ZONES * max(flows), max(flows)),
        most_flow=max(min(allowed, sum(flows)), max(flows)),
        pressure=_head_through_headworks(free.solution),
        water_level=given.layout.water_level or 0.0,
        drawdown=(given.layout.drawdown or 0.0) / CUBIC_METRE_PER_HOUR,
        altitude=float(free.network.nodes.elevation[0]),
    )


def _head_through_headworks(solution: Solution) -> float:
    """[m]. A pump has them at the source, where a free head may have had them down the slope."""
    network = solution.network
    pipes = network.pipes
    if not pipes.headworks.any():
        return solution.inlet_head
    tree = network.tree("Sizing")
    rows = tree.link[1:]
    ahead = rows[tree.above(np.r_[False, pipes.headworks[rows]])[1:] < 0.5]
    lost = (pipes.device_loss * solution.flow**2)[pipes.headworks].max()
    spare = pressures_along(solution)[0].pressure[ahead].min(initial=np.inf)
    return solution.inlet_head + float(max(lost - spare, 0.0))


def _faults(design: System) -> set[str]:
    failed = {rule.id for rule in design.rules if rule.failed}
    return failed | ({"sizing"} if design.failures else set())


def _shopping_note(design: System) -> str:
    (duty, *_) = design.solution.largest_run.duties
    least = min(run.inlet_flow for run in design.solution.runs)
    is_deep = duty.pump is not None and duty.pump.type == "submersible"
    return tr(
        "No pump of the catalogue serves. Shop for {0} that gives {1:.1f} m³/h at a total head of "
        "{2:.0f} m, and works down to {3:.1f} m³/h. The design rests on a usual curve through that "
        "duty: add the real one to your catalogue, and design again.",
        tr("a submersible") if is_deep else tr("a pump"),
        in_units(duty.flow / CUBIC_METRE_PER_HOUR, "flow"),
        in_units(duty.lift, "length"),
        in_units(least / CUBIC_METRE_PER_HOUR, "flow"),
    )
