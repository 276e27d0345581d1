"""Every parameter and output, defined once, so that one name means one thing everywhere."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterNumber,
    QgsProcessingParameterPoint,
    QgsProcessingParameterRasterDestination,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
)

from ..engine.assessment import Limits
from ..engine.assessment.schedule import Watering
from ..engine.formats import usuku
from ..engine.hydraulics import FORMULAS, METHODS, Friction
from ..engine.layout import EDGES, PATTERNS, SOURCE_KINDS, LayoutOptions
from ..engine.network import SNAP_TOLERANCE
from ..engine.report.quantities import UNIT_SYSTEMS
from ..engine.sizing import REGULATORS, SIZINGS, SizingOptions
from ..engine.workflow.settings import SEARCHES, Settings

_TYPES = QgsProcessing.SourceType
_TABLES = "Tables (*.csv *.txt *.tsv *.xlsx *.ods *.dbf *.gpkg);;All files (*.*)"

# The engine's own defaults, so that a script and the toolbox never differ.
_DEFAULTS = {
    field.name.upper(): field.default
    for group in (Settings, LayoutOptions, SizingOptions, Friction, Limits, Watering)
    for field in fields(group)
    if isinstance(field.default, (str, float, bool))
} | {
    "SNAP_TOLERANCE": SNAP_TOLERANCE,
    "Z_UNIT": "auto",
    "DIAMETER_UNIT": "auto",
    "AZIMUTH": 0.0,
    "ELEVATION": 100.0,
    "UNITS": UNIT_SYSTEMS[0],
}


@dataclass(frozen=True)
class Parameter:
    """How to make one parameter's definition from its name, label and default."""

    label: str
    help: str
    make: Callable[[str, str, Any], Any]
    advanced: bool = False


def _number(label: str, text: str, advanced: bool = False, *, whole: bool = False) -> Parameter:
    kinds = QgsProcessingParameterNumber.Type

    def make(name: str, label: str, default: Any) -> Any:
        kind = kinds.Integer if whole else kinds.Double
        definition = QgsProcessingParameterNumber(name, label, kind, default, default is None)
        definition.setMetadata({"widget_wrapper": {"decimals": 2}})
        return definition

    return Parameter(label, text, make, advanced)


def _choice(label: str, options: Sequence[str], text: str, advanced: bool = False) -> Parameter:
    def make(name: str, label: str, default: Any) -> Any:
        return QgsProcessingParameterEnum(
            name, label, list(options), False, default, default is None, True
        )

    return Parameter(label, text, make, advanced)


def _text(label: str, text: str, advanced: bool = False) -> Parameter:
    return Parameter(
        label,
        text,
        lambda n, t, default: QgsProcessingParameterString(
            n, t, default or None, False, not default
        ),
        advanced,
    )


def _layer(label: str, kind: Any, text: str) -> Parameter:
    return Parameter(label, text, lambda n, t, _: QgsProcessingParameterFeatureSource(n, t, [kind]))


def _file(label: str, pattern: str, text: str, advanced: bool = False) -> Parameter:
    return Parameter(
        label, text, lambda n, t, _: QgsProcessingParameterFile(n, t, fileFilter=pattern), advanced
    )


def _sink(label: str, kind: Any, text: str) -> Parameter:
    return Parameter(
        label, text, lambda n, t, _: QgsProcessingParameterFeatureSink(n, t, kind, None, True)
    )


def _raster(label: str, text: str) -> Parameter:
    return Parameter(
        label, text, lambda n, t, _: QgsProcessingParameterRasterDestination(n, t, None, True)
    )


def _written(label: str, pattern: str, text: str) -> Parameter:
    return Parameter(
        label,
        text,
        lambda n, t, _: QgsProcessingParameterFileDestination(n, t, pattern, None, True),
    )


def _usuku_fields(layer: str, usual: dict[str, tuple[str, ...]]) -> dict[str, Parameter]:
    def make(name: str, label: str, _: Any) -> Any:
        return QgsProcessingParameterField(name, label, None, layer, optional=True)

    return {
        name: Parameter(
            name.replace("_", " ").capitalize(),
            f"Empty: {' or '.join(names)}, in any case.",
            make,
            True,
        )
        for name, names in usual.items()
    }


PARAMETERS = {
    "DEM": Parameter(
        "DEM",
        "Ground heights, in any CRS. Only the window under the job is read.",
        lambda n, t, _: QgsProcessingParameterRasterLayer(n, t),
    ),
    "Z_UNIT": _choice(
        "Unit of the DEM's heights",
        ("auto", "m", "ft"),
        "With auto: the unit that the file states, or else that of its CRS.",
        True,
    ),
    "PARCELS": _layer(
        "Parcels",
        _TYPES.TypeVectorPolygon,
        "The fields to irrigate: any polygons, with holes or in several parts.",
    ),
    "SOURCE": Parameter(
        "Water source",
        "Where the water comes from: anywhere on the DEM. Without a CRS, it is taken to be in "
        "the parcels'.",
        lambda n, t, _: QgsProcessingParameterPoint(n, t),
    ),
    "GUIDES": _layer(
        "Mainline guides",
        _TYPES.TypeVectorLine,
        "Lines for the mainlines to follow. A parcel without one gets a guide from its ground.",
    ),
    "OBSTACLES": _layer(
        "Obstacles", _TYPES.TypeVectorAnyGeometry, "What supply lines must go around."
    ),
    "NODES": _layer("Nodes", _TYPES.TypeVectorPoint, "Sources, sprinklers, outlets and junctions."),
    "PIPES": _layer(
        "Pipes",
        _TYPES.TypeVectorLine,
        "Lines that join at their ends and at nodes, never by merely crossing.",
    ),
    "SNAP_TOLERANCE": _number(
        "Snapping tolerance (m)", "Line ends and nodes this close are joined.", True
    ),
    "CATALOG": _file(
        "Your catalogue",
        "Catalogues (*.json)",
        "A JSON file of equipment, laid over the built-in catalogue.",
        True,
    ),
    "UNITS": _choice(
        "Units of the report", UNIT_SYSTEMS, "Parameters and layer fields are always metric.", True
    ),
    "SOURCE_KIND": _choice(
        "Kind of source",
        SOURCE_KINDS,
        "A tank gives a fixed head. A pump or hydrant follows its curve.",
    ),
    "SOURCE_MODEL": _text("Pump or hydrant model", "Its name in the catalogue."),
    "SOURCE_HEAD": _number(
        "Head at the source (m)",
        "Of a lone tank or hydrant, above its ground. Where neither this nor head_m gives one, "
        "sizing chooses it.",
    ),
    "SPRINKLER": _text("Sprinkler", "Its name in the catalogue."),
    "SPACING": _number(
        "Spacing along a lateral (m)",
        "Empty: by the search; without one, as the lateral spacing or from the sprinkler's throw.",
    ),
    "LATERAL_SPACING": _number(
        "Spacing between laterals (m)",
        "Empty: by the search; without one, as the spacing along a lateral.",
    ),
    "PATTERN": _choice("Pattern", PATTERNS, "Empty: by the search; without one, rectangular."),
    "MAX_LATERAL_LENGTH": _number(
        "Longest lateral (m)", "A wider parcel is split into blocks, each with its mainline.", True
    ),
    "EDGES": _choice(
        "Edges",
        EDGES,
        "part-circle adds sprinklers along the boundary and around holes, with arcs turned "
        "inward and nozzles in steps of a quarter.",
    ),
    "EDGE_SPRINKLER": _text(
        "Sprinkler on the edge", "For part circles. Empty: the same model.", True
    ),
    "SETBACK": _number("Setback (m)", "How far sprinklers keep from the boundary.", True),
    "GUIDE_AZIMUTH": _number(
        "Azimuth of the guides (°)",
        "Clockwise from true north. Empty: from the ground, or by the search.",
        True,
    ),
    "PLACEMENT": _text(
        "Placement",
        "A candidate's placement, from 'Compare layouts': for each parcel the guides' azimuth, "
        "their sideways shift and the grid's two offsets.",
        True,
    ),
    "MAX_FLOW": _number(
        "Greatest flow (m³/h)",
        "More is split into zones, which run one at a time. A pump, a hydrant and the largest "
        "pipe set limits of their own.",
    ),
    "SEARCH": _choice(
        "Search for the best layout",
        SEARCHES,
        "Tries directions, guide positions and grid offsets, and also spacings and patterns "
        "where they are left empty.",
    ),
    "TARGET_CU": _number(
        "Target CU (%)",
        "The search returns the cheapest design that reaches it, or else the most even.",
    ),
    "GROSS_DEPTH": _number(
        "Gross depth (mm)", "Of one irrigation, for the run times. Empty: the daily need.", True
    ),
    "DAILY_NEED": _number(
        "Daily need (mm)", "Gross. With a depth, it sets the days between irrigations.", True
    ),
    "HOURS_AVAILABLE": _number(
        "Hours available", "In a day; or for the whole cycle, where no daily need is given.", True
    ),
    "OUTPUT_CANDIDATES": _sink(
        "Candidates",
        _TYPES.TypeVectorLine,
        "Each layout's pipes, figures and settings, best first.",
    ),
    "PRESSURE": _number(
        "Design pressure (m)", "At the nozzle. Empty: the model's nominal pressure."
    ),
    "MIN_PRESSURE": _number(
        "Least pressure (m)",
        "Empty: a little under the design pressure, so that the allowed variation lies around it.",
        True,
    ),
    "MAX_PRESSURE": _number(
        "Greatest pressure (m)", "Empty: the least pressure plus the allowed variation.", True
    ),
    "MAX_VARIATION": _number(
        "Greatest pressure variation (%)",
        "Highest minus lowest emitter pressure in a zone, over their mean.",
        True,
    ),
    "MIN_VELOCITY": _number(
        "Least velocity (m/s)",
        "Sizing by velocity names the pipes that no size brings up to it.",
        True,
    ),
    "MAX_VELOCITY": _number("Greatest velocity (m/s)", "In any pipe.", True),
    "SOIL_INTAKE": _number(
        "Soil intake rate (mm/h)", "If given, the application rate is checked against it.", True
    ),
    "SIZING": _choice(
        "Sizing method",
        SIZINGS,
        "least-cost: the cheapest buildable design. labye: the cheapest with two sizes allowed "
        "in any pipe. velocity: the smallest pipe within the velocity range.",
        True,
    ),
    "REGULATORS": _choice(
        "Pressure regulators",
        REGULATORS,
        "With auto, least-cost sizing adds them where the pressures or the pipes' rating call "
        "for them.",
        True,
    ),
    "PIPE_SERIES": _choice(
        "Pipe series",
        ("pvc", "pe", "pvc-us", "pe-us", "custom"),
        "The catalogue's pipes to size with; custom are those of your catalogue that name no "
        "series. Built-in prices are indicative.",
    ),
    "PIPE_LIST": _file(
        "Pipe list, instead of a series",
        _TABLES,
        "A table with the columns name, diam_mm and price (per metre), and perhaps hw_c, "
        "rough_mm and rating_m.",
        True,
    ),
    "ENERGY_PRICE": _number(
        "Price of energy (per kWh)",
        "For choosing the head; in the currency of the pipe prices.",
        True,
    ),
    "ANNUAL_HOURS": _number(
        "Pumping hours per year", "For choosing the head; of all zones together.", True
    ),
    "PUMP_EFFICIENCY": _number("Pump efficiency (%)", "For choosing the head.", True),
    "YEARS": _number("Life of the system (years)", "For choosing the head.", True),
    "INTEREST": _number("Interest rate (%)", "For choosing the head.", True),
    "FRICTION": _choice(
        "Friction formula",
        FORMULAS,
        "Empty: Hazen-Williams, unless the pipes state only a roughness.",
        True,
    ),
    "WATER_TEMPERATURE": _number(
        "Water temperature (°C)", "Sets the viscosity for Darcy-Weisbach.", True
    ),
    "TEE_LOSS": _number(
        "Loss at each sprinkler's tee (velocity heads)",
        "Added to the pipe that leads to each sprinkler.",
        True,
    ),
    "METHOD": _choice(
        "Solver",
        METHODS,
        "Newton solves any network; golden section solves trees with one source.",
        True,
    ),
    "CELL_SIZE": _number("Cell size (m)", "Of the rate raster.", True),
    "SCALE_PROFILES": Parameter(
        "Scale profiles to the discharge",
        "Make each measured profile hold exactly its sprinkler's solved discharge.",
        lambda n, t, default: QgsProcessingParameterBoolean(n, t, default),
        True,
    ),
    "CRS": Parameter(
        "CRS of the coordinates",
        "Empty: the drawing is schematic, and the layers get no CRS.",
        lambda n, t, _: QgsProcessingParameterCrs(n, t, None, True),
    ),
    "INP": _file(
        "EPANET input file",
        "EPANET files (*.inp *.INP);;All files (*.*)",
        "In any of EPANET's units.",
    ),
    "ZONE": _number("Zone", "The zone that runs. Empty: the one that draws most.", whole=True),
    "TABLE": _file("Table", _TABLES, "A text table or a spreadsheet."),
    "ORIGIN": Parameter(
        "Origin", "Where the source stands.", lambda n, t, _: QgsProcessingParameterPoint(n, t)
    ),
    "AZIMUTH": _number("Azimuth of the mainline (°)", "Clockwise from true north."),
    "ELEVATION": _number(
        "Ground level at the origin (m)", "The other levels follow from the slopes."
    ),
    "DIAMETER_UNIT": _choice(
        "Unit of the diameters",
        ("auto", *usuku.DIAMETER_UNITS),
        "With auto: inches where they are marked so, else what the field Area implies, else cm.",
        True,
    ),
    **_usuku_fields("NODES", usuku.NODE_FIELDS),
    **_usuku_fields("PIPES", usuku.LINK_FIELDS),
    "OUTPUT_CURVES": _sink(
        "Lateral curves",
        _TYPES.TypeVectorLine,
        "Each lateral with its k and x, the fit's largest misfit (%), and its operating point.",
    ),
    "OUTPUT_INP": Parameter(
        "EPANET input file",
        "In m, mm and m³/h.",
        lambda n, t, _: QgsProcessingParameterFileDestination(n, t, "EPANET files (*.inp)"),
    ),
    "OUTPUT_NODES": _sink("Nodes", _TYPES.TypeVectorPoint, "The network's nodes."),
    "OUTPUT_PIPES": _sink(
        "Pipes", _TYPES.TypeVectorLine, "The network's pipes, with the ground's profile as Z."
    ),
    "OUTPUT_EMITTERS": _sink(
        "Emitters", _TYPES.TypeVectorPoint, "The emitters alone, with their results."
    ),
    "OUTPUT_GUIDES": _sink("Guides", _TYPES.TypeVectorLine, "One line for each block."),
    "OUTPUT_BLOCKS": _sink(
        "Blocks", _TYPES.TypeVectorPolygon, "One polygon for each guide, with its terrain class."
    ),
    "OUTPUT_RATE": _raster("Application rate", "In mm/h; nodata outside the parcels."),
    "OUTPUT_REPORT": _written("Report", "HTML files (*.html)", "A self-contained page."),
    "OUTPUT_SLOPE": _raster("Slope", "In degrees."),
    "OUTPUT_ASPECT": _raster(
        "Aspect", "The downhill azimuth, clockwise from true north; nodata on level cells."
    ),
    "OUTPUT_PROFILE_CURVATURE": _raster(
        "Profile curvature", "In 1/m; negative where convex, so that runoff speeds up."
    ),
    "OUTPUT_PLAN_CURVATURE": _raster("Plan curvature", "In 1/m; negative where runoff spreads."),
    "OUTPUT_TANGENTIAL_CURVATURE": _raster(
        "Tangential curvature", "In 1/m; negative where runoff spreads."
    ),
    "OUTPUT_FLOW_DIRECTION": _raster(
        "Flow direction",
        "D8: 1 east, 2 south-east, 4 south, and so on to 128 north-east; 0 in a closed hollow.",
    ),
}

FIGURES = {
    "CU": "Christiansen uniformity (%)",
    "DU": "Distribution uniformity (%)",
    "MEAN_RATE": "Mean application rate (mm/h)",
    "OVERSPRAY": "Overspray (%)",
    "INLET_FLOW": "Flow of the largest zone (m³/h)",
    "INLET_HEAD": "Head at the source (m)",
    "PRESSURE_VARIATION": "Pressure variation in the worst zone (%)",
    "NETWORK_K": "K of the network (m³/h at 1 m)",
    "NETWORK_X": "x of the network",
    "PIPE_COST": "Cost of the pipes",
    "COST": "Cost of all materials",
    "CYCLE_HOURS": "Run time of all zones (h)",
    "CYCLE_FITS": "The cycle fits the hours available",
    "RULES_MET": "All design rules are met",
}
FLAGS = ("RULES_MET", "CYCLE_FITS")

NETWORK = ("NODES", "PIPES", "DEM?", "Z_UNIT", "SNAP_TOLERANCE", "CATALOG?")
SITE = (
    "DEM", "Z_UNIT", "PARCELS", "SOURCE", "SOURCE_KIND", "SOURCE_MODEL", "SOURCE_HEAD", "MAX_FLOW",
    "GUIDES?", "OBSTACLES?", "CATALOG?",
)  # fmt: skip
LAYOUT = (
    *SITE, "SPRINKLER", "PRESSURE", "SPACING", "LATERAL_SPACING", "PATTERN", "EDGES",
    "EDGE_SPRINKLER", "SETBACK", "MAX_LATERAL_LENGTH", "GUIDE_AZIMUTH", "PLACEMENT",
)  # fmt: skip
SIZING = (
    "PIPE_SERIES", "PIPE_LIST?", "SIZING", "REGULATORS", "MIN_PRESSURE", "MAX_PRESSURE",
    "MAX_VARIATION", "MIN_VELOCITY", "MAX_VELOCITY", "ENERGY_PRICE", "ANNUAL_HOURS",
    "PUMP_EFFICIENCY", "YEARS", "INTEREST",
)  # fmt: skip
WATERING = ("GROSS_DEPTH", "DAILY_NEED", "HOURS_AVAILABLE")
LOSSES = ("FRICTION", "WATER_TEMPERATURE", "TEE_LOSS")
OVERLAP = ("CELL_SIZE", "SCALE_PROFILES")
DESIGN = (
    *LAYOUT,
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


def define(listed: str, defaults: dict[str, Any]) -> Any:
    """The definition of a parameter. A "?" after its name makes an input optional."""
    name = listed.rstrip("?")
    parameter, flags = PARAMETERS[name], QgsProcessingParameterDefinition.Flag
    definition = parameter.make(name, parameter.label, {**_DEFAULTS, **defaults}.get(name))
    definition.setHelp(parameter.help)
    if listed.endswith("?"):
        definition.setFlags(definition.flags() | flags.FlagOptional)
        if definition.isDestination():
            definition.setCreateByDefault(False)
    if parameter.advanced:
        definition.setFlags(definition.flags() | flags.FlagAdvanced)
    return definition
