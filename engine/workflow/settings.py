"""All the options of a design, sorted by the step that they belong to."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, TypeVar

from ..application import Criteria, RateOptions, Weather
from ..application.drippers import Scatter
from ..assessment import Limits
from ..assessment.schedule import Watering
from ..errors import IrrigationError, require_choice, unknown
from ..hydraulics import METHODS, Friction
from ..language import tr
from ..layout import LayoutOptions
from ..sizing import SizingOptions

SEARCHES = ("off", "quick", "thorough")
Group = TypeVar("Group")


def pick(group: type[Group], values: Mapping[str, Any]) -> Group:
    """A group of options from those of the values that are its own and are not empty."""
    names = {each.name for each in fields(group)}  # type: ignore[arg-type]
    return group(
        **{name: value for name, value in values.items() if name in names and value is not None}
    )


def pick_friction(values: Mapping[str, Any]) -> Friction:
    """`pick` for the friction, whose formula is the option "friction"."""
    return pick(Friction, {**values, "formula": values.get("friction")})


def pick_rates(values: Mapping[str, Any]) -> RateOptions:
    """`pick` for the rate map, with its weather and its criteria."""
    return pick(
        RateOptions,
        {**values, "weather": pick(Weather, values), "criteria": pick(Criteria, values)},
    )


@dataclass(frozen=True)
class Settings:
    """Every option is named as its Processing parameter is, in lower case."""

    layout: LayoutOptions
    sizes: SizingOptions
    losses: Friction
    limits: Limits
    watering: Watering
    rates: RateOptions
    scatter: Scatter
    search: str = "quick"
    target_cu: float = 85.0  # [%]
    source_head: float | None = None
    method: str = METHODS[0]

    def __post_init__(self) -> None:
        require_choice("METHOD", self.method, METHODS)
        require_choice("SEARCH", self.search, SEARCHES)
        if not 0 <= self.target_cu <= 100:
            raise IrrigationError(tr("TARGET_CU is {0:g}. Give 0 to 100.", self.target_cu))

    @classmethod
    def of(cls, values: Mapping[str, Any]) -> Settings:
        """From a flat mapping. An unknown name is an error."""
        groups: dict[str, Any] = {
            "layout": LayoutOptions,
            "sizes": SizingOptions,
            "limits": Limits,
            "watering": Watering,
            "scatter": Scatter,
        }
        known = {
            each.name
            for group in (cls, Friction, RateOptions, Weather, Criteria, *groups.values())
            for each in fields(group)
        }
        known = known - {*groups, "losses", "formula", "rates", "weather", "criteria"} | {
            "friction"
        }
        for name in values:
            if name not in known:
                raise unknown("option", name, sorted(known))
        picked = {name: pick(group, values) for name, group in groups.items()}
        return pick(
            cls, {**values, **picked, "losses": pick_friction(values), "rates": pick_rates(values)}
        )
