"""Every parameter and output, defined once, so that one name means one thing everywhere."""

from __future__ import annotations

import pkgutil
from dataclasses import fields
from importlib import import_module
from typing import Any

from qgis.core import (
    QgsProcessingParameterDefinition,
)

from ...engine.application import Criteria, RateOptions, Weather
from ...engine.application.drippers import Scatter
from ...engine.assessment import Limits
from ...engine.assessment.schedule import Watering
from ...engine.formats.can_table import CanOptions
from ...engine.hydraulics import Friction
from ...engine.language import tr
from ...engine.layout import LayoutOptions
from ...engine.layout.options import DRIPPER_SPACING, ROW_SPACING
from ...engine.network import SNAP_TOLERANCE
from ...engine.report.quantities import UNIT_SYSTEMS
from ...engine.sizing import SizingOptions
from ...engine.supply.outfitting import DeviceOptions
from ...engine.workflow.basis import LASTING
from ...engine.workflow.settings import Settings
from ...engine.workflow.study import Study
from .kinds import Parameter
from .results import FIGURES, FLAGS, TEXTS

__all__ = ["FIGURES", "FLAGS", "PARAMETERS", "TEXTS", "define", "usual_value"]

# With no default of their own, so that an empty one can mean the basis, and then the scope.
_BY_SCOPE = ("MAX_VELOCITY", "HOURS_AVAILABLE", "RATING_SHARE", "FIT_SPACING", "HEADWORKS")
# The engine's own defaults, so that a script and the toolbox never differ.
_DEFAULTS = {
    field.name.upper(): field.default
    for group in (
        Settings,
        LayoutOptions,
        SizingOptions,
        Friction,
        Limits,
        Watering,
        RateOptions,
        Weather,
        Criteria,
        Study,
        CanOptions,
        Scatter,
        DeviceOptions,
    )
    for field in fields(group)
    if isinstance(field.default, (str, float, bool)) and field.name.upper() not in _BY_SCOPE
} | {
    "SNAP_TOLERANCE": SNAP_TOLERANCE,
    "Z_UNIT": "auto",
    "DIAMETER_UNIT": "auto",
    "AZIMUTH": 0.0,
    "ELEVATION": 100.0,
    "UNITS": UNIT_SYSTEMS[0],
}
# A script that names no scope keeps its meaning, while a dialog starts with a whole system.
_FIRST_SHOWN = {"SCOPE": "system"}

PARAMETERS: dict[str, Parameter] = {
    name: parameter
    for module in pkgutil.iter_modules(__path__)
    for name, parameter in getattr(
        import_module(f"{__name__}.{module.name}"), "PARAMETERS", {}
    ).items()
}

NETWORK = ("NODES", "PIPES", "DEM?", "Z_UNIT", "SNAP_TOLERANCE", "CATALOG?")
SITE = (
    "DEM?", "Z_UNIT", "PARCELS", "SOURCE", "SOURCE_KIND", "SOURCE_MODEL", "SOURCE_HEAD", "MAX_FLOW",
    "GUIDES?", "OBSTACLES?", "CATALOG?",
)  # fmt: skip
LAYOUT = (
    *SITE, "SPRINKLER", "PRESSURE", "SPACING", "LATERAL_SPACING", "PATTERN", "EDGES",
    "EDGE_SPRINKLER", "SETBACK", "MAX_LATERAL_LENGTH", "GUIDE_AZIMUTH", "PLACEMENT",
)  # fmt: skip
SIZING = (
    "PIPE_SERIES", "PIPE_LIST?", "SIZING", "REGULATORS", "MIN_PRESSURE", "MAX_PRESSURE",
    "MAX_VARIATION", "MIN_VELOCITY", "MAX_VELOCITY", "RATING_SHARE", "ENERGY_PRICE", "ANNUAL_HOURS",
    "PUMP_EFFICIENCY", "YEARS", "INTEREST",
)  # fmt: skip
WATERING = ("GROSS_DEPTH", "DAILY_NEED", "HOURS_AVAILABLE")
DEVICES = ("HEADWORKS", "WATER_QUALITY?", "CLOSING_TIME?")
ECONOMICS = ("ENERGY_PRICE?", "ANNUAL_HOURS?", "PUMP_EFFICIENCY?", "YEARS?", "INTEREST?")
WHOLE_SYSTEM = (
    "WATER_LEVEL", "DRAWDOWN", "CORRIDORS?", "VALVES?", "PIPES?", *DEVICES, "MIN_UNIFORMITY",
)  # fmt: skip
LIMITS = (
    "MAX_VARIATION", "MAX_VELOCITY", "RATING_SHARE", "MAX_FLOW", "MIN_UNIFORMITY", "SOIL_INTAKE",
    *WATERING,
)  # fmt: skip
LOSSES = ("FRICTION", "WATER_TEMPERATURE", "TEE_LOSS")
AIR = (
    "WIND_SPEED",
    "WIND_DIRECTION",
    "WIND_HEIGHT",
    "TEMPERATURE",
    "HUMIDITY",
    "CROP_HEIGHT",
    "AIR_LOSSES",
)
CRITERIA = ("WINDOW", "SOIL_DEFICIT", "RUN_TIME")
OVERLAP = ("CELL_SIZE", "SCALE_PROFILES", *AIR, "K1", "K2", *CRITERIA)
SPACING_TEST = ("SPRINKLER", "PRESSURE", "SPACING", "LATERAL_SPACING", "PATTERN", "OFFSET")
CANS = ("TABLE?", "POINTS?", "TABLE_UNITS", "MINUTES", "CAN_DIAMETER", "CAN_SPACING")
RATE = ("OUTPUT_RATE", "OUTPUT_POINTS?", "OUTPUT_CONTOURS?")
EVENNESS = (
    "CU", "DU", "DU_HALF", "MIN_RATE", "MEAN_RATE", "MAX_RATE", "DE10", "DE50", "DE90", "SC",
    "SYSTEM_CU", "SYSTEM_DU", "DISCHARGE_EFFICIENCY", "APPLICATION_EFFICIENCY", "AELQ", "PELQ",
)  # fmt: skip
DESIGN = (
    *LAYOUT,
    "SCOPE?",
    "FIT_SPACING",
    *WHOLE_SYSTEM,
    "SEARCH",
    "TARGET_CU",
    *SIZING,
    *LOSSES,
    "METHOD",
    *OVERLAP,
    "SOIL_INTAKE",
    *WATERING,
    "UNITS",
)

DRIP_LAYOUT = (
    *SITE,
    "DRIPPER",
    "PRESSURE",
    "SPACING",
    "LATERAL_SPACING",
    "ROW_AZIMUTH",
    "ROWS?",
    "HEADLAND",
    "MAX_LATERAL_LENGTH",
)
DRIP_DEFAULTS = {
    "SPACING": DRIPPER_SPACING,
    "LATERAL_SPACING": ROW_SPACING,
    "FRICTION": "darcy-weisbach",
}
SCATTER = ("CV", "PLUGGING", "EMITTERS_PER_PLANT", "SEED")
DRIP_EVENNESS = ("EU", "EU_SPREAD", "UP", "FLOW_VARIATION", "DE10", "DE50", "DE90", "PLANT_FLOW")
SYSTEM = (
    "INLET_FLOW",
    "INLET_HEAD",
    "PRESSURE_VARIATION",
    "PIPE_COST",
    "COST",
    "ANNUAL_COST",
    "PUMP_MODEL",
    "ZONE_COUNT",
    "RULES_MET",
    "RULES",
    "CYCLE_HOURS",
    "CYCLE_FITS",
)


def usual_value(name: str, defaults: dict[str, Any]) -> Any:
    """An algorithm's own default, or else the engine's; None if there is none."""
    value = {**_DEFAULTS, **defaults}.get(name)
    return None if value == "" else value


def define(listed: str, defaults: dict[str, Any], *, follows_basis: bool = False) -> Any:
    """The definition of a parameter. A "?" after its name makes an input optional.

    Dialogs and models pass a default on as if it were given, which would hide the basis. So what a
    basis may hold starts empty there, and its usual value is named in its help.
    """
    name = listed.rstrip("?")
    parameter, flags = PARAMETERS[name], QgsProcessingParameterDefinition.Flag
    default = usual_value(name, defaults)
    text = tr(parameter.help)
    if follows_basis and name.lower() in LASTING:
        text = f"{text} {_basis_help(default)}"
        default = default if isinstance(default, bool) else None
    definition = parameter.make(name, tr(parameter.label), default)
    definition.setHelp(text)
    if name in _FIRST_SHOWN:
        definition.setGuiDefaultValueOverride(_FIRST_SHOWN[name])
    if listed.endswith("?"):
        definition.setFlags(definition.flags() | flags.FlagOptional)
        if definition.isDestination():
            definition.setCreateByDefault(False)
    if parameter.advanced:
        definition.setFlags(definition.flags() | flags.FlagAdvanced)
    return definition


def _basis_help(usual: Any) -> str:
    if usual is None:
        return tr("The layers' basis fills it in first.")
    if isinstance(usual, bool):
        return tr("Untouched: as in the layers' basis.")
    return tr(
        "Empty: the layers' basis, or else {0}.", usual if isinstance(usual, str) else f"{usual:g}"
    )
