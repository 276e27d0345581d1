"""The sections that several reports share."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from ..application import Uniformity
from ..arrays import Array
from ..assessment import Item, Rule, total_cost
from ..assessment.schedule import Schedule
from ..hydraulics import Solution
from ..language import later, tr
from ..network import NO_ZONE, Kind, Role
from ..units import MILLIMETRE_PER_HOUR
from . import page
from .page import Markup
from .quantities import Units

Card = tuple[str, str, str]

_MOST_ROWS = 20_000


def hydraulic_cards(solution: Solution, rules: Sequence[Rule], units: Units) -> list[Card]:
    flow, failed = solution.largest_run.inlet_flow, sum(not rule.passed for rule in rules)
    zones = len(solution.runs)
    return [
        (
            tr("Design rules"),
            page.verdict(not failed, tr("{0} not met", failed) if failed else tr("All met")),
            tr("of {0}", len(rules)),
        ),
        (
            tr("Flow") if zones == 1 else tr("Flow, largest of {0} zones", zones),
            units.text(flow, "flow"),
            units.also(flow, "flow"),
        ),
        (
            tr("Head at the source"),
            units.text(solution.inlet_head, "pressure"),
            units.also(solution.inlet_head, "pressure"),
        ),
        (
            tr("Pressure variation"),
            units.text(solution.pressure_variation, "percent"),
            tr("in the worst zone") * (zones > 1),
        ),
    ]


def uniformity_cards(uniformity: Uniformity, units: Units) -> list[Card]:
    rate = units.text(uniformity.mean_rate * MILLIMETRE_PER_HOUR, "rate")
    cu, du = (units.text(each, "percent") for each in (uniformity.cu, uniformity.du))
    if np.isnan(uniformity.overspray):
        return [
            ("CU", cu, tr("Christiansen")),
            ("DU", du, tr("low quarter")),
            (tr("Mean rate"), rate, ""),
        ]
    area = units.text(sum(parcel.area for parcel in uniformity.parcels), "area")
    return [
        ("CU", cu, tr("Christiansen, edges included")),
        ("DU", du, tr("low quarter")),
        (tr("Mean rate"), rate, tr("over {0}", area)),
        (
            tr("Overspray"),
            units.text(uniformity.overspray, "percent"),
            tr("lands outside the parcels"),
        ),
    ]


def rules_section(rules: Sequence[Rule], units: Units) -> Markup:
    rows = [
        (
            rule.name,
            units.text(rule.figure, rule.quantity),
            f"{rule.relation} {units.text(rule.limit, rule.quantity)}",
            page.verdict(rule.passed, tr("pass") if rule.passed else tr("fail")),
            rule.where,
            tr("Nothing.") if rule.passed else rule.advice,
        )
        for rule in rules
    ]
    headings = (
        tr("Rule"),
        tr("Figure"),
        tr("Limit"),
        tr("Result"),
        tr("Worst case"),
        tr("What to change"),
    )
    return page.section(tr("Design rules"), page.table(headings, rows, "tnnttt"))


def duty_section(solution: Solution, units: Units) -> Markup:
    """Where each source and booster works, zone by zone."""
    solution = solution.detail
    rows = [
        (
            tr("all") if run.zone == NO_ZONE else run.zone,
            duty.name,
            units.number(duty.flow, "flow"),
            units.number(duty.pressure, "pressure"),
            units.number(solution.variation(run), "percent") if duty.is_source else "",
            units.number(duty.lift, "level"),
            units.number(duty.power, "power"),
        )
        for run in solution.runs
        for duty in run.duties
    ]
    headings = [
        tr("Zone"),
        tr("Source or booster"),
        units.heading(tr("Flow"), "flow"),
        units.heading(tr("Outlet pressure"), "pressure"),
        units.heading(tr("Variation"), "percent"),
        units.heading(tr("Pump head"), "level"),
        units.heading(tr("Shaft power"), "power"),
    ]
    alignment = "ttnnnnn" if any(row[5] for row in rows) else "ttnnn"
    return page.section(tr("Duty points"), page.table(headings, rows, alignment))


def schedule_section(solution: Solution, schedule: Schedule | None, units: Units) -> Markup:
    """Run times."""
    if schedule is None:
        return Markup("")
    rows = [
        (
            tr("all") if run.zone == NO_ZONE else run.zone,
            units.number(area, "area"),
            units.number(run.inlet_flow, "flow"),
            units.number(time, "time"),
        )
        for run, area, time in zip(solution.runs, schedule.areas, schedule.times)
    ]
    headings = (
        tr("Zone"),
        units.heading(tr("Area"), "area"),
        units.heading(tr("Flow"), "flow"),
        units.heading(tr("Run time"), "time"),
    )
    times = tr(
        "{0} takes {1}, of {2} available.",
        units.text(schedule.depth, "depth"),
        units.text(schedule.cycle, "time"),
        units.text(schedule.available, "time"),
    )
    return page.section(
        tr("Run times"),
        page.paragraph(
            page.verdict(
                schedule.fits,
                tr(
                    "The cycle {0}: {1}", tr("fits") if schedule.fits else tr("does not fit"), times
                ),
            )
        ),
        page.table(headings, rows, "tnnn"),
    )


def materials_section(items: Sequence[Item], units: Units) -> Markup:
    def name(item: Item) -> str:
        flow = tr(" ({0} at nominal pressure)", units.text(item.design_flow, "flow"))
        return item.name + flow * bool(np.isfinite(item.design_flow))

    rows: list[Sequence[object]] = [
        (
            tr(item.group),
            name(item),
            units.text(item.quantity, "length") if item.is_length else f"{item.quantity:,.0f}",
            units.number(item.cost, "money") or tr("no price"),
        )
        for item in items
        if item.group != "Fitting"
    ]
    fittings = [item for item in items if item.group == "Fitting"]
    if fittings:
        count = f"{sum(item.quantity for item in fittings):,.0f}"
        rows.append(
            (
                tr("Fitting"),
                tr("Tees, elbows, reducers and caps"),
                count,
                units.number(total_cost(fittings), "money"),
            )
        )
    rows.append((tr("Total"), "", "", units.number(total_cost(list(items)), "money")))
    remark = tr(
        "The built-in prices are indicative, in euros, with pipe laid. Get quotes before buying."
    )
    if any(item.group == "Sprinkler" for item in items):
        remark += tr(" A smaller or larger nozzle is assumed to keep the model's throw.")
    return page.section(
        tr("Materials"),
        page.table((tr("Group"), tr("Item"), tr("Quantity"), tr("Cost")), rows, "ttnn"),
        page.paragraph(remark),
    )


def network_tables(
    solution: Solution, units: Units, shown_xy: Callable[[Array], Array] | None = None
) -> Markup:
    """Every node and pipe. `shown_xy` turns working coordinates into the user's."""
    nodes, pipes = solution.network.nodes, solution.network.pipes
    xy = shown_xy(nodes.xy) if shown_xy else nodes.xy
    decimals = 2 if np.abs(xy).max() > 360 or not shown_xy else 7

    def numbers(title: str, values: Array, quantity: str) -> tuple[str, list[str], str]:
        cells = [units.number(value, quantity) for value in values[:_MOST_ROWS].tolist()]
        return units.heading(title, quantity) if quantity != "money" else title, cells, "n"

    def zones(values: Array) -> tuple[str, list[str], str]:
        return tr("Zone"), ["" if zone == NO_ZONE else str(zone) for zone in values.tolist()], "n"

    roles = {role.value: role.name.lower() for role in Role if role >= 0}
    node_columns = [
        (tr("Node"), nodes.ids.tolist(), "t"),
        (tr("Kind"), [Kind(kind).name.lower() for kind in nodes.kind[:_MOST_ROWS].tolist()], "t"),
        ("x", np.char.mod(f"%.{decimals}f", xy[:_MOST_ROWS, 0]).tolist(), "n"),
        ("y", np.char.mod(f"%.{decimals}f", xy[:_MOST_ROWS, 1]).tolist(), "n"),
        numbers(tr("Ground"), nodes.elevation, "level"),
        zones(nodes.zone),
        numbers(tr("Regulator"), nodes.regulator, "pressure"),
        numbers(tr("Pressure"), solution.pressure, "pressure"),
        numbers(tr("Discharge"), solution.discharge, "flow"),
        (tr("Status"), solution.status.tolist(), "t"),
    ]
    pipe_columns = [
        (tr("Pipe"), pipes.ids.tolist(), "t"),
        (tr("From"), nodes.ids[pipes.start].tolist(), "t"),
        (tr("To"), nodes.ids[pipes.end].tolist(), "t"),
        (tr("Role"), [roles.get(role, "") for role in pipes.role.tolist()], "t"),
        (tr("Product"), pipes.product.tolist(), "t"),
        numbers(tr("Bore"), pipes.diameter, "diameter"),
        numbers(tr("Length"), pipes.length, "length"),
        zones(pipes.zone),
        numbers(tr("Regulator"), pipes.regulator, "pressure"),
        numbers(tr("Flow"), solution.flow, "flow"),
        numbers(tr("Velocity"), solution.velocity, "velocity"),
        numbers(tr("Loss"), solution.loss, "loss"),
    ]
    return page.section(
        tr("Nodes and pipes"),
        _listing(later("nodes"), len(nodes), node_columns),
        _listing(later("pipes"), len(pipes), pipe_columns),
    )


def _listing(what: str, count: int, columns: list[tuple[str, list[str], str]]) -> Markup:
    headings, cells, alignment = zip(*(column for column in columns if any(column[1])))
    title = f"{count:,} {tr(what)}" + tr(
        " (the first {0:,}; the layer has them all)", _MOST_ROWS
    ) * (count > _MOST_ROWS)
    return page.folded(title, page.table(headings, zip(*cells), "".join(alignment)))
