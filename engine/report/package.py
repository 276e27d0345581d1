"""The build package: what to buy, where to peg it out, and how to run it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Array
from ..assessment import Item, total_cost
from ..assessment.items import WASTE
from ..assessment.measured import trench_length
from ..assessment.stakeout import Stakes, list_stakes
from ..catalog import BUILT_IN_CURRENCY
from ..errors import some
from ..hydraulics import Solution
from ..language import tr
from ..network import NO_ZONE
from ..network.heights import level_caution, level_warning
from ..reader_units import in_units
from ..terrain import Terrain
from ..units import CUBIC_METRE_PER_HOUR, FOOT
from . import page, sections, summary
from .contents import list_topics
from .evenness import evenness_sections
from .page import Markup
from .quantities import Units

MATERIAL_FIELDS = {
    "group": str,
    "item": str,
    "quantity": float,
    "unit": str,
    "unit_price": float,
    "cost": float,
    "remark": str,
    "order_qty": int,
    "order_unit": str,
    "stock_m": float,
    "currency": str,
}
STAKE_FIELDS = {
    "stake": str,
    "kind": str,
    "x": float,
    "y": float,
    "elev_m": float,
    "dist_m": float,
    "azimuth": float,
    "zone": int,
    "install": str,
    "remark": str,
}
_MOST_ROWS = 20_000
_MOST_IDS = 12  # of devices in a remark, which must fit a shapefile's field


def in_feet(
    fields: dict[str, type], rows: Sequence[Sequence[Any]]
) -> tuple[dict[str, type], list[list[Any]]]:
    """A table of materials or stakes with its lengths in feet, and its fields named so."""
    converted = []
    for row in rows:
        cells = dict(zip(fields, row))
        lengths = [name for name in fields if name.endswith("_m")]
        if cells.get("unit") == "m":
            cells.update(unit="ft", unit_price=round(cells["unit_price"] * FOOT, 4))
            lengths.append("quantity")
        cells.update({n: round(cells[n] / FOOT, 2) for n in lengths if cells[n] is not None})
        converted.append(list(cells.values()))
    names = [f"{name[:-2]}_ft" if name.endswith("_m") else name for name in fields]
    return dict(zip(names, fields.values())), converted


@dataclass(frozen=True)
class Package:
    """A solved network with all that its builder needs to know."""

    title: str
    findings: summary.Findings
    terrain: Terrain
    units: Units
    shown_xy: Callable[[Array], Array]  # from working coordinates to the user's

    @property
    def solution(self) -> Solution:
        return self.findings.solution

    @property
    def items(self) -> list[Item]:
        return self.findings.items

    @cached_property
    def stakes(self) -> Stakes:
        return list_stakes(self.solution.network, self.terrain.true_north, self.findings.devices)

    @property
    def is_schematic(self) -> bool:
        return self.findings.is_schematic

    def material_rows(self) -> list[tuple[Any, ...]]:
        """For MATERIAL_FIELDS. There is no row of totals, so the costs can be summed."""
        trench = round(trench_length(self.solution.network), 2)
        remark = tr("Laid pipe prices include it.")
        currency = self.solution.network.catalog.currency
        level = (tr("Note"), level_caution(), *[None] * 4, level_warning(), *[None] * 4)
        return [
            *[level] * self.findings.is_level_assumed,
            *(
                (
                    tr(item.group),
                    item.title,
                    round(item.quantity, 2),
                    "m" if item.is_length else tr("pcs"),
                    round(item.cost / item.quantity, 4) if item.quantity else np.nan,
                    item.cost,
                    _remark(item),
                    item.order,
                    _order_unit(item),
                    item.stock,
                    BUILT_IN_CURRENCY if item.is_built_in else currency,
                )
                for item in self.items
            ),
            (
                tr("Trench"),
                tr("Along all pipes but driplines"),
                trench,
                "m",
                np.nan,
                np.nan,
                remark,
                *[None] * 4,
            ),
        ]

    def stake_rows(self) -> list[tuple[Any, ...]]:
        """For STAKE_FIELDS."""
        stakes = self.stakes
        xy = self.shown_xy(stakes.positions[:, :2])
        in_degrees = np.abs(xy).max() <= 360 and not np.array_equal(xy, stakes.positions[:, :2])
        return list(
            zip(
                stakes.ids,
                stakes.kinds,
                *xy.round(8 if in_degrees else 3).T.tolist(),
                stakes.positions[:, 2].round(2).tolist(),
                stakes.distances.round(2).tolist(),
                stakes.azimuths.round(3).tolist(),
                [None if zone == NO_ZONE else zone for zone in stakes.zones.tolist()],
                stakes.parts,
                [level_caution() if self.findings.is_level_assumed else None] * len(xy),
            )
        )

    def html(self, notes: Sequence[str]) -> str:
        """A self-contained page, with these warnings."""
        findings, units = self.findings, self.units
        return page.page(
            self.title,
            *summary.opening(findings, units, notes),
            summary.system_map(findings, units, self.terrain),
            sections.rules_section(findings.rules, units),
            *evenness_sections(findings, units, self.terrain.true_north),
            *(topic.html() for topic in list_topics(findings, units, self.shown_xy)),
            sections.duty_section(self.solution, units),
            self._materials(),
            self._stakeout(),
            sections.network_tables(self.solution, units, self.shown_xy),
        )

    def _materials(self) -> Markup:
        units = self.units

        def row(item: Item) -> Sequence[object]:
            amount = units.convert(item.quantity, "length") if item.is_length else item.quantity
            price = item.cost / amount if amount else np.nan
            return (
                tr(item.group),
                sections.item_name(item, units),
                units.text(item.quantity, "length") if item.is_length else f"{amount:,.0f}",
                sections.order_text(item, units),
                f"{price:,.2f}{' *' * item.estimated}" if np.isfinite(price) else "",
                f"{item.cost:,.2f}" if np.isfinite(price) else tr("no price"),
            )

        # There are often more kinds of fitting than of all else, so they get a table of their own.
        fittings = [item for item in self.items if item.group == "Fitting"]
        rows = [row(item) for item in self.items if item.group != "Fitting"]
        pieces, mark = (
            sum(each.quantity for each in fittings),
            " *" * any(each.estimated for each in fittings),
        )
        rows.append(
            (
                tr("Fitting"),
                tr("Tees, elbows, reducers and caps, listed below{0}", mark),
                f"{pieces:,.0f}",
                "",
                "",
                f"{total_cost(fittings):,.2f}",
            )
        )
        cost = tr("Cost ({0})", self.solution.network.catalog.currency)
        headings = (tr("Group"), tr("Item"), tr("Quantity"), tr("Order"), tr("Unit price"), cost)
        trench = units.text(trench_length(self.solution.network), "length")
        rows.append((tr("Trench"), tr("Laid pipe prices include it"), trench, "", "", ""))
        rows.append((tr("Total"), "", "", "", "", Markup(f"<b>{total_cost(self.items):,.2f}</b>")))
        return page.section(
            tr("Bill of materials"),
            page.table(headings, rows, "ttnnnn"),
            page.paragraph(
                tr(
                    "* An indicative price, from a formula. The built-in catalogue's other prices "
                    "are indicative too, in euros, with pipe laid. Get quotes before buying. The "
                    "order allows {0:g} % for waste; quantities and costs are of what is "
                    "installed. A smaller or larger nozzle is assumed to keep the model's throw.",
                    100 * WASTE,
                )
            ),
            page.section(tr("Fittings"), page.table(headings, map(row, fittings), "ttnnnn")),
        )

    def _stakeout(self) -> Markup:
        units, stakes = self.units, self.stake_rows()
        rows = [
            (
                name,
                kind,
                *(
                    f"{each:.{7 if round(x, 3) != x or round(y, 3) != y else 2}f}"
                    for each in (x, y)
                ),
                units.number(level, "level"),
                units.number(distance, "level"),
                f"{azimuth:.2f}" if np.isfinite(azimuth) else "",
                parts,
            )
            for name, kind, x, y, level, distance, azimuth, _, parts, _ in stakes[:_MOST_ROWS]
        ]
        headings = (
            tr("Stake"),
            tr("Kind"),
            "x",
            "y",
            units.heading(tr("Ground"), "level"),
            units.heading(tr("Distance"), "level"),
            tr("Azimuth (°)"),
            tr("Install"),
        )
        title = tr("{0:,} stakes", len(stakes))
        if len(stakes) > _MOST_ROWS:
            title += tr(" (the first {0:,}; the stake-out table has them all)", _MOST_ROWS)
        return page.section(
            tr("Stake-out list"),
            page.paragraph(
                tr(
                    "Distances are horizontal, from {0}. Azimuths run clockwise from true north.",
                    stakes[int(self.stakes.distances.argmin())][0],
                )
            ),
            page.folded(title, page.table(headings, rows, "ttnnnnnt")),
        )


def _order_unit(item: Item) -> str:
    if not item.is_length:
        return tr("pcs")
    return tr("coils") if item.is_coiled else tr("sticks")


def _remark(item: Item) -> str:
    remarks = [f"{some(item.devices, _MOST_IDS)}."] if item.devices else []
    if item.title != item.name:
        remarks.append(tr("In a catalogue it is '{0}'.", item.name))
    if item.use:
        remarks.append(tr("Fitted {0}.", item.use))
    if np.isnan(item.cost):
        remarks.append(tr("No price is known, so the cost leaves it out."))
    elif np.isfinite(item.design_flow):
        flow = item.design_flow / CUBIC_METRE_PER_HOUR
        remarks.append(tr("{0:.3g} m³/h each at nominal pressure.", in_units(flow, "flow")))
    elif item.estimated:
        remarks.append(tr("Indicative price, from a formula."))
    return " ".join(remarks)
