"""All zones, one after another, give the need in the hours available."""

from __future__ import annotations

import math

from ...language import later, tr
from ...network import NO_ZONE
from ...reader_units import in_units
from ...units import CUBIC_METRE_PER_HOUR, HECTARE, HOUR
from ..schedule import DAY, Schedule
from .flow import flow_limit
from .rule import Criterion, Evidence, Rule, ask_for_parcels

_CYCLE = Criterion("cycle", later("Run time of all zones against the hours available"), "time")
# The least factor from the zones' mean flow to the limit that they need: they are unequal, and of
# whole laterals. The present zones may show a greater one.
_ZONE_MARGIN = 1.3
_WIDEST_MARGIN = 2.0
_STARVED = 0.2  # of the emitters, or of a setting


def check(evidence: Evidence) -> list[Rule]:
    """It applies to networks with emitters."""
    schedule = evidence.schedule
    if not evidence.solution.detail.network.nodes.is_emitter.any():
        return []
    if not evidence.watering.depth:
        advice = tr("Give 'Daily need' or 'Gross depth' to have it checked.")
        return [_CYCLE.unchecked(evidence, advice)]
    if schedule is None:
        return [_CYCLE.unchecked(evidence, ask_for_parcels())]
    if math.isinf(schedule.cycle):
        advice = tr("A zone gets no water. Raise 'Head at the source', or open what is closed.")
    elif schedule.fits:
        advice = tr("Raise 'Hours available' or 'Greatest flow' to leave more hours spare.")
    elif _lacks_pressure(evidence):
        advice = tr(
            "The emitters lack pressure, and so give too little. Raise 'Head at the source', or "
            "choose a stronger 'Pump or hydrant model'."
        )
    else:
        overrun = tr(
            "The cycle takes {0:.1f} h, and {1:.1f} h are available.",
            schedule.cycle / HOUR,
            schedule.available / HOUR,
        )
        advice = f"{overrun} {_shortfall(evidence, schedule)} {_remedies(evidence, schedule)}"
    where = tr("the whole system")
    return [_CYCLE.judged(schedule.cycle, schedule.available, where, evidence.source, advice)]


def _lacks_pressure(evidence: Evidence) -> bool:
    """Many emitters are under their range, or a block's valve is far from its setting."""
    solution = evidence.solution
    status = solution.detail.status[solution.detail.network.nodes.is_emitter]
    pipes = solution.network.pipes
    short = solution.regulator_drop < -_STARVED * pipes.regulator
    is_low = ((status == "low") | (status == "dry")).mean() > _STARVED
    return bool(is_low or short[pipes.valve != NO_ZONE].any())


def _shortfall(evidence: Evidence, schedule: Schedule) -> str:
    needed = schedule.volume / schedule.available / CUBIC_METRE_PER_HOUR
    drawn = schedule.volume / schedule.cycle / CUBIC_METRE_PER_HOUR
    given = flow_limit(evidence) / CUBIC_METRE_PER_HOUR
    if given >= needed:
        return tr(
            "The zones draw {0:.1f} m³/h on average, and the need asks for {1:.1f} m³/h.",
            in_units(drawn, "flow"),
            in_units(needed, "flow"),
        )
    return tr(
        "The source gives {0:.1f} m³/h, and the need asks for {1:.1f} m³/h: {2:.1f} m³/h more.",
        in_units(given, "flow"),
        in_units(needed, "flow"),
        in_units(needed - given, "flow"),
    )


def _remedies(evidence: Evidence, schedule: Schedule) -> str:
    """Each figure is rounded to the side on which it works."""
    watering = evidence.watering
    overrun = schedule.cycle / schedule.available
    hectares = math.floor(100 * sum(schedule.areas) / overrun / HECTARE) / 100
    hours = math.ceil(10 * watering.hours_available * overrun) / 10
    area = tr(
        "This flow would do for {0:.2f} ha of the {1:.2f}.",
        in_units(hectares, "area", math.floor),
        in_units(sum(schedule.areas) / HECTARE, "area"),
    )
    if not watering.daily_need:
        time = tr("For all of it, raise 'Hours available' to {0:.1f}.", hours)
    elif hours * HOUR <= DAY:
        time = tr("For all of it, raise 'Hours available' to {0:.1f} a day.", hours)
    else:
        time = tr("All of it would take {0:.1f} hours a day.", hours)
    return f"{area} {time} {_more_flow(evidence, schedule)}"


def _more_flow(evidence: Evidence, schedule: Schedule) -> str:
    whole_flow = sum(
        schedule.depth * area / time for area, time in zip(schedule.areas, schedule.times) if time
    )
    zones = math.floor(whole_flow * schedule.available / schedule.volume)
    if not zones:
        return tr(
            "Even all at once the emitters give too little: choose a larger 'Sprinkler' or "
            "'Dripper', or a closer 'Spacing along a lateral'."
        )
    limit = (evidence.limits.max_flow or math.inf) * CUBIC_METRE_PER_HOUR
    drawn = schedule.volume / schedule.cycle
    margin = max(_ZONE_MARGIN, limit / drawn) if drawn < limit < math.inf else _ZONE_MARGIN
    margin = min(margin, _WIDEST_MARGIN)
    flow = min(margin / zones, _ZONE_MARGIN) * whole_flow / CUBIC_METRE_PER_HOUR
    enough = math.ceil(round(flow, 6))  # or the last bit would decide a whole number
    return tr(
        "Or find a source that gives about {0} m³/h, and make that the 'Greatest flow'.",
        in_units(enough, "flow", math.ceil),
    )
