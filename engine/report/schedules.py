"""The schedules of valves, run times and devices."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..arrays import Array
from ..assessment.blocks import Block
from ..assessment.devices import Device
from ..assessment.devices.zone_valve import pilot_valve_name
from ..assessment.items import WASTE
from ..assessment.materials import pilot_valves
from ..assessment.stakeout import counted
from ..catalog.prices import choose_valves
from ..hydraulics import Solution
from ..language import tr
from ..network import NO_ZONE
from ..network.valves import inline_regulators
from .baseline import position
from .headworks import in_the_headworks
from .page import Column
from .quantities import Units
from .sections import item_name, order_text
from .summary import Findings
from .topic import Topic, figures, text_columns
from .valves import valve_name, valve_of

_MOST_PLACES = 40  # of like devices that a schedule lists; the plan and the layer have them all
_MINUTE = 60.0  # [s]


def zone_name(zone: int | None) -> str:
    return tr("all") if zone in (None, NO_ZONE) else str(zone)


def where(findings: Findings, xy: Array, units: Units) -> str:
    """Along the main if it lies on it, or else as a position."""
    place = findings.lines.place(xy, units)
    return place or ("" if findings.is_schematic else position(xy, findings.baseline, units))


def valve_topic(findings: Findings, units: Units) -> Topic:
    """Zone by zone; empty without valves."""
    solution = findings.solution
    if all(block.valve is None for block in findings.blocks):
        return Topic("")
    blocks = sorted(findings.blocks, key=lambda each: np.inf if each.zone is None else each.zone)
    on_pipe = {each.pipe: each for each in findings.devices if each.kind == "zone-valve"}
    fitted = [[on_pipe[row] for row in each.inlets.tolist() if row in on_pipe] for each in blocks]
    settings = [block.setting for block in blocks]
    columns: list[Column] = [
        (tr("Valve"), [valve_name(block.valve) or tr("none") for block in blocks], "t"),
        (tr("Zone"), [zone_name(block.zone) for block in blocks], "n"),
        figures(tr("Area"), [block.area for block in blocks], "area", units),
        figures(tr("Flow"), [block.flow for block in blocks], "flow", units),
        figures(tr("Setting"), settings, "setting", units),
    ]
    if on_pipe and units.symbol("gauge") != units.symbol("setting"):
        columns.append(figures(tr("Setting"), settings, "gauge", units))
    losses = [max((each.loss for each in own), default=np.nan) for own in fitted]
    products = [
        counted(each.product for each in own for _ in range(each.count))
        or _ideal_products(solution, block)
        for block, own in zip(blocks, fitted)
    ]
    columns += [
        figures(tr("Loss"), losses, "setting", units),
        figures(tr("Run time"), [block.run_time for block in blocks], "time", units),
        (tr("Product"), products, "t"),
        (
            tr("Place"),
            ["; ".join(where(findings, v.xy, units) for v in own) for own in fitted],
            "t",
        ),
    ]
    remark = tr("The valves of a zone open together, and the zones run one at a time.")
    if np.isfinite(settings).any():
        remark += tr(" A setting is the pressure to hold just beyond the valve.")
    if on_pipe:
        remark += tr(" The loss is that of the valve wide open.")
    return Topic(tr("Valve schedule"), columns, [remark])


def _ideal_products(solution: Solution, block: Block) -> str:
    """What the list of materials holds for a block's valve."""
    network = solution.network
    flows = solution.flow[block.inlets]
    names, counts, _ = choose_valves(network.catalog.valves, flows)
    piloted = pilot_valves(network)[block.inlets]
    names = np.where(piloted, [pilot_valve_name(name) for name in names], names)
    apart = (network.pipes.regulator[block.inlets] > 0) & ~piloted
    regulators, their_counts, _ = choose_valves(network.catalog.regulators, flows[apart])
    pieces = np.r_[counts, their_counts].astype(int)
    return counted(np.repeat(np.r_[names, regulators], pieces).tolist())


def regulator_topic(findings: Findings, units: Units) -> Topic:
    """Those in line, with a row for each setting."""
    network = findings.solution.network
    pipes = network.pipes
    by_setting: dict[str, list[str]] = {}
    rows = np.flatnonzero(inline_regulators(network))
    for row in rows[np.argsort(pipes.regulator[rows], kind="stable")].tolist():
        setting = units.number(pipes.regulator[row], "setting")
        by_setting.setdefault(setting, []).append(pipes.ids[row])
    columns = [
        (units.heading(tr("Setting"), "setting"), list(by_setting), "n"),
        (tr("Quantity"), [str(len(names)) for names in by_setting.values()], "n"),
        (tr("At the start of the pipes"), list(map(", ".join, by_setting.values())), "t"),
    ]
    return Topic(tr("In-line regulators"), columns)


def clock(seconds: float) -> str:
    """Hours and minutes, as a controller takes them.

    >>> clock(3590.0), clock(4500.0)
    ('1:00', '1:15')
    """
    return "{}:{:02}".format(*divmod(round(seconds / _MINUTE), 60)) if np.isfinite(seconds) else ""


def run_time_topic(findings: Findings, units: Units) -> Topic:
    """The controller's programme."""
    schedule, runs = findings.schedule, findings.solution.runs
    if schedule is None:
        return Topic("")
    times = np.round(np.divide(schedule.times, _MINUTE)) * _MINUTE
    valves = [
        ", ".join(valve_name(b.valve) for b in findings.blocks if b.valve and b.zone == run.zone)
        for run in runs
    ]
    columns = [
        (tr("Zone"), [zone_name(run.zone) for run in runs], "t"),
        (tr("Valves"), valves, "t"),
        figures(tr("Area"), schedule.areas, "area", units),
        figures(tr("Flow"), [run.inlet_flow for run in runs], "flow", units),
        (tr("Starts after (h:min)"), list(map(clock, np.r_[0, np.cumsum(times)[:-1]])), "n"),
        (tr("Runs for (h:min)"), list(map(clock, times)), "n"),
    ]
    fact = tr(
        "{0} takes {1}, of {2} available.",
        units.text(schedule.depth, "depth"),
        units.text(schedule.cycle, "time"),
        units.text(schedule.available, "time"),
    )
    notes = [tr("The cycle {0}: {1}", tr("fits") if schedule.fits else tr("does not fit"), fact)]
    if need := findings.watering.daily_need:
        days = (findings.watering.gross_depth or need) / need
        often = tr("every day") if days == 1 else tr("every {0:.1f} days", days)
        notes.append(tr("Run it {0} at the season's peak, and less at other times.", often))
    return Topic(tr("Run times"), columns, notes)


def device_topic(findings: Findings, units: Units) -> Topic:
    """Like devices share a row. With ideal devices, there are only the in-line regulators."""
    network = findings.solution.network
    if network.outfit is None:
        return regulator_topic(findings, units)
    groups: dict[tuple[str, ...], list[Device]] = {}
    for device in findings.devices:
        if device.kind != "zone-valve":
            setting = units.on_gauge(device.setting) if np.isfinite(device.setting) else ""
            groups.setdefault((device.product, setting, device.reason), []).append(device)
    rows = [
        [
            _places(findings, devices, units),
            str(sum(each.count for each in devices)),
            tr("{0}, set to {1}", product, setting) if setting else product,
            reason,
        ]
        for (product, setting, reason), devices in groups.items()
    ]
    headings = (tr("Tag and place"), tr("Count"), tr("Product"), tr("Purpose"))
    return Topic(tr("Device schedule"), text_columns(headings, rows))


def _places(findings: Findings, devices: Sequence[Device], units: Units) -> str:
    if len(devices) > _MOST_PLACES:
        return tr("{0} … {1}, as on the plan", devices[0].id, devices[-1].id)
    network = findings.solution.network
    if len(devices[0].closes) > 1:  # one on each of a block's lines
        valves = (valve_of(network, each.pipe) for each in devices)
        return "; ".join(
            tr("{0} in block {1}", each.id, valve) if valve else each.id
            for each, valve in zip(devices, valves)
        )
    return "; ".join(
        tr("{0} in the headworks", each.id)
        if in_the_headworks(network, each)
        else f"{each.id}\u00a0{where(findings, each.xy, units)}".strip()
        for each in devices
    )


def order_topic(findings: Findings, units: Units) -> Topic:
    """The materials for a sheet, without their prices."""
    items = findings.items
    amounts = [
        units.text(each.quantity, "length") if each.is_length else f"{each.quantity:,.0f}"
        for each in items
    ]
    columns = [
        (tr("Item"), [item_name(each, units) for each in items], "t"),
        (tr("Installed"), amounts, "n"),
        (tr("Order"), [order_text(each, units) for each in items], "n"),
    ]
    note = tr("The order of lengths allows {0:g} % for waste.", 100 * WASTE)
    return Topic(tr("Materials"), columns, [note])
