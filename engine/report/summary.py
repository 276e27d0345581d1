"""How a report opens: what it costs, the water it needs, its hours, its evenness, what fails."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from shapely.geometry import Polygon

from ..application import Uniformity
from ..application.drippers import DripUniformity
from ..assessment import Item, Limits, Rule, list_materials, total_cost
from ..assessment.blocks import Block, find_blocks
from ..assessment.devices import Device, list_devices
from ..assessment.schedule import Schedule, Watering
from ..hydraulics import Solution
from ..language import tr
from ..network import Kind
from ..network.heights import level_warning
from ..sizing import SizingOptions
from ..supply.pumping import Pumping
from ..terrain import Terrain
from ..units import MILLIMETRE
from . import maps, page
from .baseline import Baseline, find_baseline
from .budget import Budget, find_budgets
from .lines import Lines, trace_lines
from .page import Markup
from .quantities import Units
from .sections import Card

_TANK_DEPTH = 5.0  # [m] of water that a tank on the ground holds; more takes a pump or a tower
_TO_SCALE = 0.05  # of all lengths, by which the stated ones may differ from the drawing


@dataclass(frozen=True)
class Findings:
    """A solved and judged system, as a report or a plan sheet tells of it."""

    solution: Solution
    rules: Sequence[Rule]
    parcels: Sequence[Polygon] = ()
    schedule: Schedule | None = None
    watering: Watering = field(default_factory=Watering)
    uniformity: Uniformity | DripUniformity | None = None
    failures: Sequence[str] = ()  # what was asked and could not be given, beside the rules
    notes: Sequence[str] = ()  # on what passes narrowly
    head_is_given: bool = False  # the user stated the source's head; the program did not choose it
    pumping: Pumping | None = None
    limits: Limits = field(default_factory=Limits)
    economics: SizingOptions = field(default_factory=SizingOptions)

    @cached_property
    def items(self) -> list[Item]:
        return list_materials(self.solution)

    @cached_property
    def blocks(self) -> list[Block]:
        return find_blocks(self.solution, self.parcels, self.schedule)

    @cached_property
    def devices(self) -> list[Device]:
        return list_devices(self.solution)

    @cached_property
    def lines(self) -> Lines:
        return trace_lines(self.solution.network)

    @cached_property
    def baseline(self) -> Baseline | None:
        return None if self.is_schematic else find_baseline(self.solution.network, self.parcels)

    @cached_property
    def budgets(self) -> list[Budget]:
        return find_budgets(self.solution, self.devices)

    @cached_property
    def is_schematic(self) -> bool:
        """Whether stated lengths belie the drawing, so that nothing may be measured from it."""
        pipes = self.solution.network.pipes
        misfit = np.abs(pipes.length - pipes.paths.lengths()).sum()
        return bool(misfit > _TO_SCALE * pipes.length.sum())

    @property
    def area(self) -> float:
        """[m²] that are watered; 0 if that is not known."""
        return float(np.nansum([block.area for block in self.blocks]))

    @property
    def is_level_assumed(self) -> bool:
        return self.solution.network.is_level_assumed

    @property
    def failed(self) -> list[Rule]:
        return [rule for rule in self.rules if rule.failed]

    @property
    def unchecked(self) -> list[Rule]:
        return [rule for rule in self.rules if rule.passed is None]

    @property
    def is_gravity_fed(self) -> bool:
        """Its only source is a tank on the ground, and no booster helps."""
        network = self.solution.network
        kinds = network.nodes.kind[network.nodes.is_source].tolist()
        is_boosted = (network.pipes.booster != "").any()
        return kinds == [Kind.TANK] and self.solution.inlet_head <= _TANK_DEPTH and not is_boosted

    @property
    def wants_a_pump(self) -> bool:
        """Its only source is a tank whose head stands for a pump that is still to be chosen."""
        nodes = self.solution.network.nodes
        if nodes.kind[nodes.is_source].tolist() != [Kind.TANK]:
            return False
        return not (self.is_gravity_fed or self.head_is_given or _stands_high(self.solution))


def opening(findings: Findings, units: Units, notes: Sequence[str]) -> list[Markup]:
    """The headline figures, then the same in words, then what fails and these other notes."""
    cards = [
        _cost_card(findings, units),
        _water_card(findings, units),
        _time_card(findings, units),
        _evenness_card(findings, units),
        _verdict_card(findings),
    ]
    faults = [*(_fault(rule, units) for rule in findings.failed), *findings.failures]
    level = [level_warning()] if findings.is_level_assumed else []
    return [
        page.cards(cards),
        page.warnings(level),
        page.paragraph(supply(findings, units)),
        page.paragraph(f"{_need(findings, units)} {assumptions(findings, units)}".strip()),
        page.section(tr("What fails"), page.warnings(faults, "faults")),
        page.paragraph(not_checked(findings)),
        page.warnings([note for note in (*findings.notes, *notes) if note not in level]),
    ]


def system_map(findings: Findings, units: Units, terrain: Terrain | None = None) -> Markup:
    """The section with the plan."""
    plan = maps.network_map(findings.solution, units, findings.parcels, terrain, findings.blocks)
    return page.section(
        tr("The system"), page.picture(plan, tr("Pipes by size, emitters by pressure"))
    )


def _cost_card(findings: Findings, units: Units) -> Card:
    cost = total_cost(findings.items)
    is_unpriced = np.isnan([item.cost for item in findings.items])
    pipes = findings.solution.network.pipes
    if np.isnan(pipes.price).all():
        return tr("Cost"), tr("Not known"), tr("the pipes have no prices")
    remarks = []
    if findings.area:
        per_area = units.text(cost / units.convert(findings.area, "area"), "money")
        area = units.text(findings.area, "area")
        remarks.append(tr("{0} per {1}, on {2}", per_area, units.symbol("area"), area))
    if is_unpriced.any():
        remarks.append(tr("without what has no price"))
    return tr("Cost, indicative"), units.text(cost, "money"), "; ".join(remarks)


def _water_card(findings: Findings, units: Units) -> Card:
    solution = findings.solution
    head = tr("at a head of {0}", units.text(solution.inlet_head, "setting"))
    remarks = [tr("by gravity") if findings.is_gravity_fed else head]
    volume = _volume(findings)
    if np.isfinite(volume) and findings.watering.daily_need:
        remarks.append(tr("{0} a day", units.text(volume / _days(findings), "volume")))
    elif np.isfinite(volume):
        remarks.append(tr("{0} each irrigation", units.text(volume, "volume")))
    return tr("Water"), units.text(solution.largest_run.inlet_flow, "flow"), "; ".join(remarks)


def _volume(findings: Findings) -> float:
    """[m³] drawn in one irrigation; NaN without run times."""
    if findings.schedule is None or not np.isfinite(findings.schedule.cycle):
        return np.nan
    return float(
        np.dot([run.inlet_flow for run in findings.solution.runs], findings.schedule.times)
    )


def _days(findings: Findings) -> float:
    """From one irrigation to the next."""
    watering = findings.watering
    if watering.gross_depth and watering.daily_need:
        return watering.gross_depth / watering.daily_need
    return 1.0


def _time_card(findings: Findings, units: Units) -> Card:
    schedule = findings.schedule
    if schedule is None:
        return tr("Running time"), tr("Not known"), tr("it takes parcels, and a need or a depth")
    available = units.text(schedule.available, "time")
    if not findings.watering.daily_need:
        remark = tr("each irrigation, of {0} available", available)
    elif _days(findings) == 1:
        remark = tr("a day, of {0} available", available)
    else:
        remark = tr("every {0:.1f} days, of {1} available", _days(findings), available)
    if len(schedule.times) > 1:
        remark += tr("; {0} zones in turn", len(schedule.times))
    cycle = units.text(schedule.cycle, "time") if np.isfinite(schedule.cycle) else tr("Endless")
    return tr("Running time"), cycle if schedule.fits else page.verdict(False, cycle), remark


def _evenness_card(findings: Findings, units: Units) -> Card:
    if findings.uniformity is None:
        return tr("Evenness"), tr("Not known"), tr("it was not mapped")
    name = "EU" if isinstance(findings.uniformity, DripUniformity) else "CU"
    figure = f"{name} {units.text(findings.uniformity.figures[name], 'percent')}"
    rule = next((each for each in findings.rules if each.id == "uniformity"), None)
    if rule is None or rule.passed is None:
        return tr("Evenness"), figure, tr("100 % is perfectly even")
    remark = tr("at least {0} is wanted", units.text(rule.limit, "percent"))
    if len(findings.parcels) > 1:
        remark += tr("; the worst parcel has {0}", units.text(rule.figure, "percent"))
    return tr("Evenness"), figure if rule.passed else page.verdict(False, figure), remark


def _verdict_card(findings: Findings) -> Card:
    failed, unchecked = len(findings.failed), len(findings.unchecked)
    met = len(findings.rules) - failed - unchecked
    remark = tr("{0} of {1} met", met, len(findings.rules))
    if unchecked:
        remark += tr(", {0} not checked", unchecked)
    if failed:
        verdict = page.verdict(False, tr("{0} not met", failed))
    elif findings.failures:
        verdict = page.verdict(False, tr("Not as asked"))
    else:
        verdict = page.verdict(True, tr("None fails") if unchecked else tr("All met"))
    return tr("Design rules"), verdict, remark


def supply(findings: Findings, units: Units) -> str:
    """What a lone source has to deliver. Only a source that may be a pump has a pump duty."""
    solution = findings.solution
    kinds = solution.network.nodes.kind[solution.network.nodes.is_source]
    if len(kinds) != 1:
        return ""
    flow = units.text(solution.largest_run.inlet_flow, "flow")
    head = units.text(solution.inlet_head, "setting")
    also = units.also(solution.inlet_head, "pressure")
    if findings.is_gravity_fed:
        text = tr("The tank gives {0} by gravity, with its water {1} deep.", flow, head)
    elif kinds[0] == Kind.PUMP:
        text = _pump_duty(solution, units)
    elif not findings.wants_a_pump:
        text = tr("The source must give {0} at {1} ({2}).", flow, head, also)
    elif solution.network.outfit:
        text = tr(
            "Pump duty: {0} at {1} ({2}) at the source's outlet, with the headworks' losses "
            "included. To choose a pump, add only its lift from the water.",
            flow,
            head,
            also,
        )
    else:
        text = tr(
            "Pump duty: {0} at {1} ({2}) at the source's outlet. To choose a pump, add its "
            "suction lift and the losses of the headworks.",
            flow,
            head,
            also,
        )
    if len(solution.runs) > 1:
        least = min(run.inlet_flow for run in solution.runs)
        text += tr(" The smallest zone draws {0}.", units.text(least, "flow"))
    return text


def _pump_duty(solution: Solution, units: Units) -> str:
    duty = next(each for each in solution.largest_run.duties if each.is_source)
    flow = units.text(duty.flow, "flow")
    if solution.network.outfit:
        return tr(
            "Pump duty: {0} at a total head of {1}, with the lift from the water and the "
            "headworks' losses included.",
            flow,
            units.text(duty.lift, "length"),
        )
    head, also = units.text(duty.pressure, "setting"), units.also(duty.pressure, "pressure")
    return tr("Pump duty: {0} at {1} ({2}) at its outlet.", flow, head, also)


def _stands_high(solution: Solution) -> bool:
    """Whether the fall from the source gives more of the pressure than its own head does."""
    nodes = solution.detail.network.nodes
    drawing = nodes.elevation[nodes.kind >= Kind.OUTLET]
    fall = nodes.elevation[nodes.is_source].min() - drawing.max(initial=-np.inf)
    return bool(fall > solution.inlet_head)


def _need(findings: Findings, units: Units) -> str:
    if findings.schedule is None:
        return ""
    return tr("Each irrigation gives {0}.", units.text(findings.schedule.depth, "depth"))


def assumptions(findings: Findings, units: Units) -> str:
    """Which of the need and the hours the user did not give."""
    watering = findings.watering
    told = []
    if "daily_need" in watering.assumed and watering.daily_need:
        need = units.text(watering.daily_need * MILLIMETRE, "depth")
        told.append(tr("A need of {0} a day was assumed, as none was given.", need))
    if "hours_available" in watering.assumed:
        hours = watering.hours_available
        told.append(tr("The {0:g} hours available in a day were assumed.", hours))
    return " ".join(told) if findings.schedule else ""


def not_checked(findings: Findings) -> str:
    names = "; ".join(rule.name for rule in findings.unchecked)
    return tr("Not checked, for want of an input: {0}.", names) if names else ""


def _fault(rule: Rule, units: Units) -> str:
    figure = units.text(rule.figure, rule.quantity) if np.isfinite(rule.figure) else "∞"
    limit = units.text(rule.limit, rule.quantity)
    if rule.relation == "≤":
        fact = tr("{0}: {1}, where at most {2} is allowed", rule.name, figure, limit)
    else:
        fact = tr("{0}: {1}, where at least {2} is needed", rule.name, figure, limit)
    return f"{fact} ({rule.where}). {rule.advice}"
