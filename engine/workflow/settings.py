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
from ..supply.outfitting import DeviceOptions

SEARCHES = ("off", "quick", "thorough")
DRIP_OPTIONS = ("dripper", "row_azimuth", "headland", *(each.name for each in fields(Scatter)))
Group = TypeVar("Group")

# What `system` scope puts in the place of an empty option. `network` has the groups' own defaults.
_SYSTEM = {
    "daily_need": 7.0,  # [mm] gross: a field crop's peak in a warm summer
    "hours_available": 18.0,  # a day: the low end of what automated systems plan on
    "assumed": ("daily_need", "hours_available"),
    "max_main_velocity": 1.5,  # [m/s] against surge, where a valve can stop the flow
    "rating_share": 72.0,  # [%]: the rest of a plastic pipe's rating is left for surge
    "min_cu": 80.0,  # [%]: between the usual 75 for field crops and 85 for valuable ones
    "min_eu": 85.0,  # [%]: between good (80) and excellent (90)
    "fit_spacing": "auto",
    "headworks": "auto",
}
_GROUPS: dict[str, Any] = {
    "layout": LayoutOptions,
    "sizes": SizingOptions,
    "limits": Limits,
    "watering": Watering,
    "scatter": Scatter,
    "devices": DeviceOptions,
}
# Fields that hold other options, and those that follow from others.
_NESTED = (*_GROUPS, "losses", "formula", "rates", "weather", "criteria")
_DERIVED = ("assumed", "max_main_velocity", "min_cu", "min_eu", "head_is_chosen", "as_epanet")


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


def overridden(usual: Mapping[str, Any], values: Mapping[str, Any]) -> dict[str, Any]:
    """A scope's or a basis's options, with the values that are not empty in their place."""
    given = {name: value for name, value in values.items() if value is not None}
    options = {**usual, **given}
    if "max_velocity" in given:  # which then holds in every pipe
        options.pop("max_main_velocity", None)
    if "pipe_series" in given and "pipe_list" not in given:
        options.pop("pipe_list", None)
    if "min_uniformity" in given:
        options["min_cu"] = options["min_eu"] = options.pop("min_uniformity")
    if "assumed" in usual:
        options["assumed"] = tuple(name for name in usual["assumed"] if name not in given)
    return options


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
    devices: DeviceOptions
    search: str = "quick"
    target_cu: float = 85.0  # [%]
    source_head: float | None = None
    method: str = METHODS[0]
    head_is_chosen: bool = False  # for a tank, which then stands for a pump and takes energy

    def __post_init__(self) -> None:
        require_choice("METHOD", self.method, METHODS)
        require_choice("SEARCH", self.search, SEARCHES)
        if not 0 <= self.target_cu <= 100:
            raise IrrigationError(tr("TARGET_CU is {0:g}. Give 0 to 100.", self.target_cu))

    @classmethod
    def of(cls, values: Mapping[str, Any]) -> Settings:
        """From a user's flat mapping, in its scope. An unknown name is an error."""
        known = option_types().keys() - {*_DERIVED}
        for name in values:
            if name not in known:
                raise unknown("option", name, sorted(known))
        options = overridden(_SYSTEM if values.get("scope") == "system" else {}, values)
        is_tank = options.get("source_kind", "tank") == "tank"
        return cls.picked({**options, "head_is_chosen": is_tank and "source_head" not in options})

    @classmethod
    def picked(cls, options: Mapping[str, Any]) -> Settings:
        """From options that need no filling in. Other names are passed over."""
        groups = {name: pick(group, options) for name, group in _GROUPS.items()}
        losses = pick_friction(options)
        return pick(cls, {**options, **groups, "losses": losses, "rates": pick_rates(options)})

    def options(self) -> dict[str, Any]:
        """The flat mapping from which `picked` makes these settings again."""
        rates = self.rates
        groups = [getattr(self, name) for name in _GROUPS]
        options = {"friction": self.losses.formula}
        for group in (self, self.losses, rates, rates.weather, rates.criteria, *groups):
            options.update(vars(group))
        return {
            name: value
            for name, value in options.items()
            if name not in _NESTED and value is not None
        }


def option_names() -> set[str]:
    """All that `Settings.options` may hold."""
    return option_types().keys() - {"min_uniformity"}


def option_types() -> dict[str, type]:
    """Whether each option is a number, a text or a flag; `object` if it is none of them."""
    groups = (Settings, Friction, RateOptions, Weather, Criteria, *_GROUPS.values())
    plain: dict[str, type] = {"float": float, "str": str, "bool": bool}
    return {"friction": str, "min_uniformity": float} | {
        each.name: plain.get(str(each.type).removesuffix(" | None"), object)
        for group in groups
        for each in fields(group)
        if each.name not in _NESTED
    }
