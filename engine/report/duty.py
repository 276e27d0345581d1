"""What the pump must give and why, what it uses, and the surge when its valves close."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ..assessment import total_cost
from ..assessment.fittings import pipe_sizes
from ..catalog import BUILT_IN_CURRENCY
from ..catalog.sources import Pump
from ..hydraulics.grade import pressures_along
from ..hydraulics.surge import find_surge
from ..language import tr
from ..network import NO_ZONE
from ..network.valves import main_pipes
from ..supply.pumping import Pumping, WorkingPoint
from ..tree import components
from .budget import Budget
from .maps import VALVE_COLOUR, plain
from .page import Column
from .quantities import Units
from .schedules import where, zone_name
from .summary import Findings
from .topic import INK, TEXT_SIZE, WATER, Picture, Topic, canvas, figures, frame

_CURVE_HEIGHT = 74.0  # [mm]
_SHARED_LABEL = 0.06  # of the curve's width, within which zones are named together
_MOST_CURVES = 3
_LARGER = 1.02  # times the governing zone's flow, from which the largest is shown too
_NEGLIGIBLE = 0.005  # [m], which would be printed as zero


def head_topic(findings: Findings, units: Units) -> Topic:
    """For the governing zone, and for the largest if that is another."""
    if not findings.budgets:
        return Topic("")
    governing = findings.budgets[0]
    largest = max(findings.budgets, key=lambda each: each.duty.flow)
    shown = (
        [governing] if largest.duty.flow < _LARGER * governing.duty.flow else [governing, largest]
    )
    names = list(
        dict.fromkeys(
            name
            for items in zip(*(each.items for each in shown))
            for name, head in items
            if abs(head) >= _NEGLIGIBLE or name == shown[0].items[-1][0]
        )
    )
    total = tr("Total head of the pump") if governing.duty.pump else tr("Head at the source")
    columns: list[Column] = [(tr("Item"), [*names, total], "t")]
    columns += [_head_column(each, names, units) for each in shown]
    flow = units.text(governing.duty.flow, "flow")
    notes = [tr("At a flow of {0}.", flow)]
    if len(findings.budgets) > 1:
        notes = [
            tr("Zone {0} draws {1}, and governs: it has least to spare.", governing.zone, flow)
        ]
    if len(shown) > 1:
        flow = units.text(largest.duty.flow, "flow")
        notes.append(tr("Zone {0} draws most: {1}.", largest.zone, flow))
    if findings.solution.network.outfit is None:
        notes.append(tr("Valves and regulators are taken to lose nothing; there are no headworks."))
    return Topic(tr("Where the head goes"), columns, [" ".join(notes)])


def _head_column(budget: Budget, names: Sequence[str], units: Units) -> Column:
    """The last item takes up the rounding, so that the printed figures add up too."""
    heads = [sum(head for own, head in budget.items if own == name) for name in names]
    step = 0.01 / units.convert(1.0, "level")
    printed = np.round(np.divide([*heads, budget.total], step))
    printed[-2] += round(sum(heads) / step) - printed[:-1].sum()
    title = tr("Head") if budget.zone == NO_ZONE else tr("Zone {0}", budget.zone)
    return figures(title, printed * step, "level", units)


def pump_topic(findings: Findings, units: Units) -> Topic:
    """Each zone's working point; empty where nothing pumps."""
    pumping = findings.pumping
    if pumping is None or not pumping.points:
        return Topic("")
    points = pumping.points
    by_name: dict[str, list[WorkingPoint]] = {}
    for point in points:
        by_name.setdefault(point.pump.name if point.pump else "", []).append(point)
    names = [point.pump.name if point.pump and len(by_name) > 1 else "" for point in points]
    columns = [
        (tr("Zone"), [zone_name(point.zone) for point in points], "t"),
        (tr("Pump"), names, "t"),
        figures(tr("Flow"), [point.flow for point in points], "flow", units),
        figures(tr("Head"), [point.head for point in points], "length", units),
        figures(tr("Surplus"), [point.surplus for point in points], "length", units),
        figures(tr("Efficiency"), [100 * point.efficiency for point in points], "percent", units),
        figures(tr("Shaft power"), [point.power for point in points], "power", units),
        (tr("A year (h)"), [f"{point.hours:,.0f}" for point in points], "n"),
        (tr("A year (kWh)"), [f"{point.energy:,.0f}" for point in points], "n"),
    ]
    pumps = [(own[0].pump, own) for own in by_name.values()]
    pictures = [
        Picture(tr("The zones on the pump's curve"), partial(draw_curve, pump, own, units))
        for pump, own in pumps[:_MOST_CURVES]
        if pump
    ]
    notes = [note for pump, own in pumps for note in _pump_notes(findings, pump, own, units)]
    if len(pumps) == 1:
        notes.append(_drive_note(pumping, findings.solution.network.catalog.currency))
    return Topic(tr("Pump and energy"), columns, notes, pictures)


def _pump_notes(
    findings: Findings, pump: Pump | None, points: Sequence[WorkingPoint], units: Units
) -> list[str]:
    largest = max(points, key=lambda point: point.flow)
    duty = (
        units.text(largest.flow, "flow"),
        units.text(largest.head, "length"),
        units.text(min(point.flow for point in points), "flow"),
    )
    if pump is None:
        shop = tr(
            "Shop for a pump that gives {0} at {1} plus its lift from the water, and works down "
            "to {2}. Power and energy leave that lift out.",
            *duty,
        )
        return [shop, _shut_off_note(findings, units)]
    if pump.is_duty:
        return [
            tr(
                "No pump of the catalogue serves. Shop for one that gives {0} at a total head of "
                "{1}, and works down to {2}. The curve is a usual one through that duty: check "
                "the design with the real one.",
                *duty,
            )
        ]
    least, most = (units.text(flow, "flow") for flow in pump.working_range)
    notes = [tr("{0} works from {1} to {2}.", pump.name, least, most)]
    if math.isfinite(pump.frequency):
        notes.append(tr("Its curve holds at {0:g} Hz.", pump.frequency))
    if pump.frequency == 60:
        notes.append(tr("If your supply is 50 Hz, choose another: it would give 69 % of the head."))
    if pump.efficiency_is_assumed:
        notes.append(tr("Its efficiency is assumed, and so are its power and energy."))
    if max(point.power for point in points) > pump.motor:
        notes.append(
            tr(
                "The shaft power passes the motor's {0}: ask the maker whether it bears that.",
                units.text(pump.motor, "power"),
            )
        )
    return [" ".join(notes)]


def _shut_off_note(findings: Findings, units: Units) -> str:
    """For a pump that is still to be bought: the most that the main's ratings allow."""
    solution = findings.solution
    spare = solution.network.pipes.rating - pressures_along(solution)[1].pressure
    is_main = main_pipes(solution.network)
    least = np.fmin.reduce(spare[is_main] if is_main.any() else spare, initial=np.inf)
    if not 0 <= least < np.inf:
        return ""
    return tr(
        "At shut-off it may give at most {0} at the source, unless a relief valve holds it under "
        "that.",
        units.on_gauge(math.floor(solution.inlet_head + least)),
    )


def _drive_note(pumping: Pumping, currency: str) -> str:
    saving = f"{pumping.drive_saving:,.0f} {currency}"
    price = f"{pumping.drive_price:,.0f} {BUILT_IN_CURRENCY}"
    if pumping.drive_pays:
        return tr(
            "A variable-speed drive pays: it costs about {0}, and saves {1} a year if it gives "
            "each zone only the head that it needs.",
            price,
            saving,
        )
    if pumping.drive_saving < 1:
        return tr("A variable-speed drive does not pay: it would lose as much as it saves.")
    return tr(
        "A variable-speed drive does not pay: it costs about {0}, and saves {1} a year.",
        price,
        saving,
    )


def draw_curve(pump: Pump, points: Sequence[WorkingPoint], units: Units, width: float) -> Figure:
    """`width` is in mm."""
    figure = canvas(width, _CURVE_HEIGHT)
    axes = frame(figure, 14, 10, 3, 7)

    def draw(flows: Any, heads: Any, style: str, label: str, **look: Any) -> None:
        x, y = units.convert(np.asarray(flows), "flow"), units.convert(np.asarray(heads), "length")
        axes.plot(x, y, style, label=label, **look)

    flows = np.array([point.flow for point in points])
    heads = np.array([point.head for point in points])
    whole = np.linspace(0, max(pump.runout, flows.max()), 100)
    usable = np.linspace(*pump.working_range, 50)
    draw(usable, pump.head(usable), "-", tr("Working range"), color="#b9d7f2", lw=6)
    draw(whole, pump.head(whole).clip(0), "-", tr("Pump's curve"), color=WATER, lw=1.2)
    needs = heads - [point.surplus for point in points]
    draw(flows, needs, "_", tr("Head that a zone needs"), color=VALVE_COLOUR, ms=7)
    draw(flows, heads, "o", tr("Zones"), color=INK, ms=3.5)
    order = np.argsort(flows)
    close = np.flatnonzero(np.diff(flows[order]) < _SHARED_LABEL * whole[-1])
    cluster = components(len(flows), order[close], order[close + 1])
    for each in np.unique(cluster):
        own = np.flatnonzero(cluster == each)
        place = units.convert(flows[own].mean(), "flow"), units.convert(heads[own].max(), "length")
        names = ranges([points[index].zone for index in own.tolist()])
        axes.annotate(names, place, (4, 6), textcoords="offset points", size=TEXT_SIZE)
    axes.set(xlim=0, ylim=(0, 1.12 * units.convert(pump.highest_head, "length")))
    axes.set_xlabel(units.heading(tr("Flow"), "flow"), size=TEXT_SIZE, labelpad=1)
    axes.set_ylabel(units.heading(tr("Total head"), "length"), size=TEXT_SIZE)
    axes.set_title(plain(pump.name), loc="left", size=TEXT_SIZE + 2, weight="bold")
    axes.grid(color="#e3e8ec", linewidth=0.5)
    axes.legend(loc="lower left", frameon=False, fontsize=TEXT_SIZE)
    return figure


def ranges(zones: Sequence[int]) -> str:
    """Numbers in order, with their runs cut short.

    >>> ranges([7, 2, 1, 3, 9])
    '1–3, 7, 9'
    """
    numbers = np.setdiff1d(zones, [NO_ZONE])
    runs = np.split(numbers, np.flatnonzero(np.diff(numbers) > 1) + 1)
    return ", ".join(f"{run[0]}" + f"–{run[-1]}" * (len(run) > 1) for run in runs if len(run))


def surge_topic(findings: Findings, units: Units) -> Topic:
    """Each product of the main: its greatest surge, and its peak against its rating."""
    network = findings.solution.network
    if network.outfit is None:
        return Topic("")
    if not network.is_tree():
        note = tr("It is worked out only for a branched network with one source.")
        return Topic(tr("Surge"), notes=[note])
    closing = network.outfit.closing_time
    surge, sizes = find_surge(findings.solution, closing), pipe_sizes(network)
    known = np.isfinite(surge.peak)
    if not known.any():
        return Topic("")
    kinds = np.unique(sizes.of_pipe[known]).tolist()
    rows = [int(np.nanargmax(np.where(sizes.of_pipe == k, surge.peak, np.nan))) for k in kinds]
    rises = [np.nanmax(surge.greatest_rise[sizes.of_pipe == kind]) for kind in kinds]
    columns = [
        (tr("Pipe"), [sizes.names[kind] for kind in kinds], "t"),
        figures(tr("Wave speed"), surge.speed[rows], "wave speed", units),
        figures(tr("Greatest surge"), rises, "setting", units),
        figures(tr("Peak pressure"), surge.peak[rows], "setting", units),
        (tr("Peak at"), [where(findings, xy, units) for xy in surge.xy[rows]], "t"),
        figures(tr("Rating"), network.pipes.rating[rows], "setting", units),
    ]
    sudden = units.text(surge.sudden, "setting")
    note = tr(
        "Valves that close in {0:g} s add at most {1}, and shut at once they would add {2}.",
        closing,
        units.text(max(rises), "setting"),
        sudden,
    )
    if not np.isfinite(network.pipes.rating[rows]).any():
        safe = tr("The pipes state no rating, so no safe closing time can be given.")
    elif surge.safe_time == 0:
        safe = tr("The main withstands even that, so any closing time is safe.")
    elif math.isinf(surge.safe_time):
        safe = tr("No closing time is safe: the working pressure alone passes the rating.")
    else:
        safe = tr(
            "The shortest safe closing time is {0:g} s.", math.ceil(10 * surge.safe_time) / 10
        )
    return Topic(tr("Surge"), columns, [f"{note} {safe}"])


def cost_topic(findings: Findings, units: Units) -> Topic:
    """What it costs to own for a year."""
    pumping, economics = findings.pumping, findings.economics
    capital = total_cost(findings.items)
    if pumping is None or np.isnan(findings.solution.network.pipes.price).all():
        return Topic("")
    recovery = tr(
        "Capital recovery: {0:,.0f} over {1:g} years at {2:g} %",
        capital,
        economics.years,
        economics.interest,
    )
    energy = tr("Energy: {0:,.0f} kWh at {1:g}", pumping.energy, pumping.energy_price)
    amounts = (capital / pumping.annuity, pumping.energy_cost, pumping.annual_cost(capital))
    columns = [
        (tr("Item"), [recovery, energy, tr("Total")], "t"),
        (
            tr("A year ({0})", findings.solution.network.catalog.currency),
            [units.number(each, "money") for each in amounts],
            "n",
        ),
    ]
    note = tr("Water, labour and repairs are left out.")
    if np.isnan([item.cost for item in findings.items]).any():
        note += tr(" So is what has no price.")
    return Topic(tr("Yearly cost"), columns, [note])
