"""Inputs of the site, the layout, the sizing and the solve."""

from __future__ import annotations

from qgis.core import (
    QgsProcessingParameterBoolean,
    QgsProcessingParameterPoint,
    QgsProcessingParameterRasterLayer,
)

from ...engine.hydraulics import FORMULAS, METHODS
from ...engine.layout import EDGES, PATTERNS, SOURCE_KINDS
from ...engine.report.quantities import UNIT_SYSTEMS
from ...engine.sizing import REGULATORS, SIZINGS
from ...engine.workflow.settings import SEARCHES
from .kinds import (
    TABLES,
    TYPES,
    Parameter,
    choice,
    file,
    layer,
    number,
    words,
)

PARAMETERS = {
    "DEM": Parameter(
        "DEM",
        "Ground heights, in any CRS. Only the window under the job is read.",
        lambda n, t, _: QgsProcessingParameterRasterLayer(n, t),
    ),
    "Z_UNIT": choice(
        "Unit of the heights",
        ("auto", "m", "ft"),
        "With auto: the unit that the file states, or else that of its CRS.",
        True,
    ),
    "PARCELS": layer(
        "Parcels",
        TYPES.TypeVectorPolygon,
        "The fields to irrigate: any polygons, with holes or in several parts.",
    ),
    "SOURCE": Parameter(
        "Water source",
        "Where the water comes from: anywhere on the DEM. Without a CRS, it is taken to be in "
        "the parcels'.",
        lambda n, t, _: QgsProcessingParameterPoint(n, t),
    ),
    "GUIDES": layer(
        "Mainline guides",
        TYPES.TypeVectorLine,
        "Lines for the mainlines to follow. A parcel without one gets a guide from its ground.",
    ),
    "OBSTACLES": layer(
        "Obstacles", TYPES.TypeVectorAnyGeometry, "What supply lines must go around."
    ),
    "NODES": layer("Nodes", TYPES.TypeVectorPoint, "Sources, sprinklers, outlets and junctions."),
    "PIPES": layer(
        "Pipes",
        TYPES.TypeVectorLine,
        "Lines that join at their ends and at nodes, never by merely crossing.",
    ),
    "SNAP_TOLERANCE": number(
        "Snapping tolerance (m)", "Line ends and nodes this close are joined.", True
    ),
    "CATALOG": file(
        "Your catalogue",
        "Catalogues (*.json)",
        "A JSON file of equipment, laid over the built-in catalogue.",
        True,
    ),
    "UNITS": choice(
        "Units of the report", UNIT_SYSTEMS, "Parameters and layer fields are always metric.", True
    ),
    "SOURCE_KIND": choice(
        "Kind of source",
        SOURCE_KINDS,
        "A tank gives a fixed head. A pump or hydrant follows its curve.",
    ),
    "SOURCE_MODEL": words("Pump or hydrant model", "Its name in the catalogue."),
    "SOURCE_HEAD": number(
        "Head at the source (m)",
        "Of a lone tank or hydrant, above its ground. Where neither this nor head_m gives one, "
        "sizing chooses it.",
    ),
    "SPRINKLER": words("Sprinkler", "Its name in the catalogue."),
    "SPACING": number(
        "Spacing along a lateral (m)",
        "Between sprinklers or drippers. Empty: by the search; without one, as the lateral "
        "spacing or from the sprinkler's throw.",
    ),
    "LATERAL_SPACING": number(
        "Spacing between laterals (m)",
        "Empty: by the search; without one, as the spacing along a lateral.",
    ),
    "PATTERN": choice("Pattern", PATTERNS, "Empty: by the search; without one, rectangular."),
    "MAX_LATERAL_LENGTH": number(
        "Longest lateral (m)", "A wider parcel is split into blocks, each with its mainline.", True
    ),
    "EDGES": choice(
        "Edges",
        EDGES,
        "part-circle adds sprinklers along the boundary and around holes, with arcs turned "
        "inward and nozzles in steps of a quarter.",
    ),
    "EDGE_SPRINKLER": words(
        "Sprinkler on the edge", "For part circles. Empty: the same model.", True
    ),
    "SETBACK": number("Setback (m)", "How far sprinklers keep from the boundary.", True),
    "GUIDE_AZIMUTH": number(
        "Azimuth of the guides (°)",
        "Clockwise from true north. Empty: from the ground, or by the search.",
        True,
    ),
    "PLACEMENT": words(
        "Placement",
        "A candidate's placement, from 'Compare layouts': for each parcel the guides' azimuth, "
        "their sideways shift and the grid's two offsets.",
        True,
    ),
    "MAX_FLOW": number(
        "Greatest flow (m³/h)",
        "More is split into zones, which run one at a time. A pump, a hydrant and the largest "
        "pipe set limits of their own.",
    ),
    "SEARCH": choice(
        "Search for the best layout",
        SEARCHES,
        "Tries directions, guide positions and grid offsets, and also spacings and patterns "
        "where they are left empty.",
    ),
    "TARGET_CU": number(
        "Target CU (%)",
        "The search returns the cheapest design that reaches it, or else the most even.",
    ),
    "GROSS_DEPTH": number(
        "Gross depth (mm)", "Of one irrigation, for the run times. Empty: the daily need.", True
    ),
    "DAILY_NEED": number(
        "Daily need (mm)", "Gross. With a depth, it sets the days between irrigations.", True
    ),
    "HOURS_AVAILABLE": number(
        "Hours available", "In a day; or for the whole cycle, where no daily need is given.", True
    ),
    "PRESSURE": number(
        "Design pressure (m)", "At the nozzle. Empty: the model's nominal pressure."
    ),
    "MIN_PRESSURE": number(
        "Least pressure (m)",
        "Empty: a little under the design pressure, so that the allowed variation lies around it.",
        True,
    ),
    "MAX_PRESSURE": number(
        "Greatest pressure (m)", "Empty: the least pressure plus the allowed variation.", True
    ),
    "MAX_VARIATION": number(
        "Greatest pressure variation (%)",
        "Highest minus lowest emitter pressure in a zone, over their mean.",
        True,
    ),
    "MIN_VELOCITY": number(
        "Least velocity (m/s)",
        "Sizing by velocity names the pipes that no size brings up to it.",
        True,
    ),
    "MAX_VELOCITY": number("Greatest velocity (m/s)", "In any pipe.", True),
    "SOIL_INTAKE": number(
        "Soil intake rate (mm/h)", "If given, the application rate is checked against it.", True
    ),
    "SIZING": choice(
        "Sizing method",
        SIZINGS,
        "least-cost: the cheapest buildable design. labye: the cheapest with two sizes allowed "
        "in any pipe. velocity: the smallest pipe within the velocity range.",
        True,
    ),
    "REGULATORS": choice(
        "Pressure regulators",
        REGULATORS,
        "With auto, least-cost sizing adds them where the pressures or the pipes' rating call "
        "for them.",
        True,
    ),
    "PIPE_SERIES": choice(
        "Pipe series",
        ("pvc", "pe", "pvc-us", "pe-us", "custom"),
        "The catalogue's pipes to size with; custom are those of your catalogue that name no "
        "series. Built-in prices are indicative.",
    ),
    "PIPE_LIST": file(
        "Pipe list, instead of a series",
        TABLES,
        "A table with the columns name, diam_mm and price (per metre), and perhaps hw_c, "
        "rough_mm and rating_m.",
        True,
    ),
    "ENERGY_PRICE": number(
        "Price of energy (per kWh)",
        "For choosing the head; in the currency of the pipe prices.",
        True,
    ),
    "ANNUAL_HOURS": number(
        "Pumping hours per year", "For choosing the head; of all zones together.", True
    ),
    "PUMP_EFFICIENCY": number("Pump efficiency (%)", "For choosing the head.", True),
    "YEARS": number("Life of the system (years)", "For choosing the head.", True),
    "INTEREST": number("Interest rate (%)", "For choosing the head.", True),
    "FRICTION": choice(
        "Friction formula",
        FORMULAS,
        "Empty: Darcy-Weisbach for drip and for pipes that state only a roughness, else "
        "Hazen-Williams.",
        True,
    ),
    "WATER_TEMPERATURE": number(
        "Water temperature (°C)", "Sets the viscosity for Darcy-Weisbach.", True
    ),
    "TEE_LOSS": number(
        "Loss at each sprinkler's tee (velocity heads)",
        "Added to the pipe that leads to each sprinkler.",
        True,
    ),
    "METHOD": choice(
        "Solver",
        METHODS,
        "Newton solves any network; golden section solves trees with one source.",
        True,
    ),
    "CELL_SIZE": number("Cell size (m)", "Of the raster that is made.", True),
    "SCALE_PROFILES": Parameter(
        "Scale profiles to the discharge",
        "Make each measured profile hold exactly its sprinkler's solved discharge.",
        lambda n, t, default: QgsProcessingParameterBoolean(n, t, default),
        True,
    ),
}
