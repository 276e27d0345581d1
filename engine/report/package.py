"""The build package: what to buy, where to peg it out, and how to run it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from shapely.geometry import Polygon

from ..arrays import Array
from ..assessment import Item, Rule, list_materials, total_cost
from ..assessment.materials import trench_length
from ..assessment.schedule import Schedule
from ..assessment.stakeout import Stakes, list_stakes
from ..hydraulics import Solution
from ..language import tr
from ..network import NO_ZONE
from ..terrain import Terrain
from ..units import CUBIC_METRE_PER_HOUR
from . import maps, page, sections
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
}
_MOST_ROWS = 20_000


@dataclass(frozen=True)
class Package:
    """A solved network with all that its builder needs to know."""

    title: str
    solution: Solution
    rules: Sequence[Rule]
    parcels: Sequence[Polygon]
    terrain: Terrain
    schedule: Schedule | None
    units: Units
    shown_xy: Callable[[Array], Array]  # from working coordinates to the user's

    @cached_property
    def items(self) -> list[Item]:
        return list_materials(self.solution)

    @cached_property
    def stakes(self) -> Stakes:
        return list_stakes(self.solution.network, self.terrain.true_north)

    @property
    def unpriced(self) -> list[str]:
        """The items that the cost leaves out."""
        return [item.name for item in self.items if np.isnan(item.cost)]

    @cached_property
    def is_schematic(self) -> bool:
        """Whether stated lengths belie the drawing, so that nothing may be measured from it."""
        pipes = self.solution.network.pipes
        return bool(np.abs(pipes.length - pipes.paths.lengths()).sum() > 0.05 * pipes.length.sum())

    def material_rows(self) -> list[tuple[Any, ...]]:
        """For MATERIAL_FIELDS. There is no row of totals, so the costs can be summed."""
        trench = round(trench_length(self.solution.network), 2)
        remark = tr("Laid pipe prices include it.")
        return [
            *(
                (
                    item.group,
                    item.name,
                    round(item.quantity, 2),
                    "m" if item.is_length else "pcs",
                    round(item.cost / item.quantity, 4) if item.quantity else np.nan,
                    item.cost,
                    _remark(item),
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
            )
        )

    def html(self, notes: Sequence[str]) -> str:
        """A self-contained page, with these warnings."""
        solution, units, network = self.solution, self.units, self.solution.network
        cards = [
            *sections.hydraulic_cards(solution, self.rules, units),
            (
                tr("Cost, indicative"),
                units.text(total_cost(self.items), "money"),
                tr("without what has no price")
                if self.unpriced
                else tr("pipes {0}", units.text(network.pipes.cost, "money")),
            ),
        ]
        plan = maps.network_map(solution, units, self.parcels, self.terrain)
        return page.page(
            self.title,
            page.cards(cards),
            page.warnings(notes),
            page.section(
                tr("The system"), page.picture(plan, tr("Pipes by size, emitters by pressure"))
            ),
            sections.duty_section(solution, units),
            page.paragraph(self.duty()),
            sections.schedule_section(solution, self.schedule, units),
            sections.rules_section(self.rules, units),
            self._materials(),
            self._stakeout(),
            sections.network_tables(solution, units, self.shown_xy),
        )

    def duty(self) -> str:
        """What a pump at a lone source has to deliver."""
        solution, units = self.solution, self.units
        duties = [duty for run in solution.runs for duty in run.duties if duty.is_source]
        if solution.network.nodes.is_source.sum() != 1:
            return ""
        flows = [duty.flow for duty in duties]
        largest = duties[int(np.argmax(flows))]
        text = tr(
            "Pump duty: {0} at {1} at the source's outlet.",
            units.text(largest.flow, "flow"),
            units.text(largest.pressure, "pressure"),
        )
        if len(duties) > 1:
            text += tr(" The smallest zone draws {0}.", units.text(min(flows), "flow"))
        if np.isnan(largest.lift):
            text += tr(" To choose a pump, add its suction lift and the losses of the headworks.")
        return text

    def _materials(self) -> Markup:
        units = self.units

        def row(item: Item) -> Sequence[object]:
            amount = units.convert(item.quantity, "length") if item.is_length else item.quantity
            price = item.cost / amount if amount else np.nan
            flow = tr(" ({0} nominal)", units.text(item.design_flow, "flow"))
            return (
                tr(item.group),
                item.name + flow * bool(np.isfinite(item.design_flow)),
                units.text(item.quantity, "length") if item.is_length else f"{amount:,.0f}",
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
                f"{total_cost(fittings):,.2f}",
            )
        )
        headings = (tr("Group"), tr("Item"), tr("Quantity"), tr("Unit price"), tr("Cost"))
        trench = units.text(trench_length(self.solution.network), "length")
        rows.append((tr("Trench"), tr("Laid pipe prices include it"), trench, "", ""))
        rows.append((tr("Total"), "", "", "", Markup(f"<b>{total_cost(self.items):,.2f}</b>")))
        return page.section(
            tr("Bill of materials"),
            page.table(headings, rows, "ttnnn"),
            page.paragraph(
                tr(
                    "* An indicative price, estimated from the bore. The built-in catalogue's "
                    "prices are indicative too, in euros, with pipe laid. Get quotes before "
                    "buying. Lengths hold no allowance for waste, and a smaller or larger nozzle "
                    "is assumed to keep the model's throw."
                )
            ),
            page.section(tr("Fittings"), page.table(headings, map(row, fittings), "ttnnn")),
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
            for name, kind, x, y, level, distance, azimuth, _, parts in stakes[:_MOST_ROWS]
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


def _remark(item: Item) -> str:
    if np.isnan(item.cost):
        return tr("No price is known, so COST leaves it out.")
    if np.isfinite(item.design_flow):
        return tr("{0:.3g} m³/h each at nominal pressure.", item.design_flow / CUBIC_METRE_PER_HOUR)
    return tr("Indicative price, estimated from the bore.") if item.estimated else ""
