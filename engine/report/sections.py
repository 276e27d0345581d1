"""The sections that several reports share."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from ..application import Uniformity
from ..arrays import Array
from ..assessment import Item, Rule, total_cost
from ..assessment.items import WASTE
from ..assessment.measured import dripline_spacings, sprinkler_spacings
from ..errors import some
from ..hydraulics import Solution
from ..language import later, tr
from ..network import NO_ZONE, Kind, Network, Role
from ..units import MILLIMETRE_PER_HOUR
from . import page
from .page import Markup
from .quantities import Units

Card = tuple[str, str, str]

_MOST_ROWS = 20_000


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


def spacing_words(network: Network, units: Units) -> str:
    """Of the emitters as they stand: closer than was asked, where the grid was fitted."""

    def extent(limits: Array) -> str:
        least, greatest = (units.number(each, "length") for each in limits)
        shown = least if least == greatest else tr("{0} to {1}", least, greatest)
        return f"{shown} {units.symbol('length')}"

    along, between = sprinkler_spacings(network)
    told = [tr("{0} on the lateral", extent(along))] if along.size else []
    if between.size:
        told.append(tr("{0} between laterals", extent(between)))
    if (rows := dripline_spacings(network)).size:
        told.append(tr("{0} between driplines", extent(rows)))
    return ", ".join(told)


def rules_section(rules: Sequence[Rule], units: Units) -> Markup:
    results = {True: tr("pass"), False: tr("fail"), None: tr("not checked")}
    rows = [
        (
            rule.name,
            units.text(rule.figure, rule.quantity) if np.isfinite(rule.figure) else "",
            f"{rule.relation} {units.text(rule.limit, rule.quantity)}"
            if np.isfinite(rule.limit)
            else "",
            page.verdict(rule.passed, results[rule.passed]),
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
    pairs = [(run, duty) for run in solution.runs for duty in run.duties]

    def figures(title: str, values: Iterable[float], quantity: str) -> page.Column:
        return (
            units.heading(title, quantity),
            [units.number(each, quantity) for each in values],
            "n",
        )

    # Drippers that compensate give the same flow however their pressures vary.
    variations = [
        solution.variation(run)
        if duty.is_source and solution.judged_emitters(run).any()
        else np.nan
        for run, duty in pairs
    ]
    zones = [tr("all") if run.zone == NO_ZONE else str(run.zone) for run, _ in pairs]
    duties = [duty for _, duty in pairs]
    columns = [
        (tr("Zone"), zones, "t"),
        (tr("Source or booster"), [duty.name for duty in duties], "t"),
        figures(tr("Flow"), (duty.flow for duty in duties), "flow"),
        figures(tr("Outlet pressure"), (duty.pressure for duty in duties), "pressure"),
        figures(tr("Variation"), variations, "percent"),
        figures(tr("Pump head"), (duty.lift for duty in duties), "level"),
        figures(tr("Shaft power"), (duty.power for duty in duties), "power"),
    ]
    return page.section(tr("Flow and pressure at the source"), page.column_table(columns))


def item_name(item: Item, units: Units) -> str:
    """With what tells it from others of its name."""
    if np.isfinite(item.design_flow):
        return item.title + tr(" ({0} at nominal pressure)", units.text(item.design_flow, "flow"))
    name = f"{item.title}, {item.use}" if item.use else item.title
    return f"{name} ({some(item.devices)})" if item.devices else name


def order_text(item: Item, units: Units) -> str:
    """The sticks or coils of a length; empty for pieces."""
    if not item.is_length:
        return ""
    stock = f"{units.convert(item.stock, 'length'):.4g} {units.symbol('length')}"
    if item.is_coiled:
        return tr("{0:,} × {1} coil", item.order, stock)
    return tr("{0:,} × {1} stick", item.order, stock)


def materials_section(items: Sequence[Item], units: Units, currency: str) -> Markup:
    rows: list[Sequence[object]] = [
        (
            tr(item.group),
            item_name(item, units),
            units.text(item.quantity, "length") if item.is_length else f"{item.quantity:,.0f}",
            order_text(item, units),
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
                "",
                units.number(total_cost(fittings), "money"),
            )
        )
    rows.append((tr("Total"), "", "", "", units.number(total_cost(list(items)), "money")))
    remark = tr(
        "The built-in prices are indicative, in euros, with pipe laid. Get quotes before buying."
    )
    remark += tr(" The order allows {0:g} % for waste, which the cost leaves out.", 100 * WASTE)
    cost = tr("Cost ({0})", currency)
    if any(item.group == "Sprinkler" for item in items):
        remark += tr(" A smaller or larger nozzle is assumed to keep the model's throw.")
    return page.section(
        tr("Materials"),
        page.table((tr("Group"), tr("Item"), tr("Quantity"), tr("Order"), cost), rows, "ttnnn"),
        page.paragraph(remark),
    )


def network_tables(
    solution: Solution, units: Units, shown_xy: Callable[[Array], Array] | None = None
) -> Markup:
    """Every node and pipe. `shown_xy` turns working coordinates into the user's."""
    nodes, pipes = solution.network.nodes, solution.network.pipes
    xy = shown_xy(nodes.xy) if shown_xy else nodes.xy
    decimals = 2 if np.abs(xy).max() > 360 or not shown_xy else 7

    def numbers(title: str, values: Array, quantity: str) -> page.Column:
        cells = [units.number(value, quantity) for value in values[:_MOST_ROWS].tolist()]
        return units.heading(title, quantity) if quantity != "money" else title, cells, "n"

    def labels(title: str, values: Array) -> page.Column:
        return title, ["" if each == NO_ZONE else str(each) for each in values.tolist()], "n"

    roles = {role.value: role.name.lower() for role in Role if role >= 0}
    node_columns = [
        (tr("Node"), nodes.ids.tolist(), "t"),
        (tr("Kind"), [Kind(kind).name.lower() for kind in nodes.kind[:_MOST_ROWS].tolist()], "t"),
        ("x", np.char.mod(f"%.{decimals}f", xy[:_MOST_ROWS, 0]).tolist(), "n"),
        ("y", np.char.mod(f"%.{decimals}f", xy[:_MOST_ROWS, 1]).tolist(), "n"),
        numbers(tr("Ground"), nodes.elevation, "level"),
        labels(tr("Zone"), nodes.zone),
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
        labels(tr("Zone"), pipes.zone),
        labels(tr("Valve"), pipes.valve),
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


def _listing(what: str, count: int, columns: list[page.Column]) -> Markup:
    title = f"{count:,} {tr(what)}" + tr(
        " (the first {0:,}; the layer has them all)", _MOST_ROWS
    ) * (count > _MOST_ROWS)
    return page.folded(title, page.column_table(columns))
