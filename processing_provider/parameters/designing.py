"""Inputs of the site, the layout, the sizing and the solve."""

from __future__ import annotations

from qgis.core import (
    QgsProcessingParameterPoint,
    QgsProcessingParameterRasterLayer,
)

from ...engine.hydraulics import FORMULAS, METHODS
from ...engine.language import later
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
    flag,
    layer,
    number,
    words,
)

PARAMETERS = {
    "DEM": Parameter(
        "DEM",
        later(
            "Ground heights, in any CRS. Only the window under the job is read. Where it may be "
            "left empty, a new layout takes the ground as level, and a network keeps its heights."
        ),
        lambda n, t, _: QgsProcessingParameterRasterLayer(n, t),
    ),
    "Z_UNIT": choice(
        later("Unit of the heights"),
        ("auto", "m", "ft"),
        later("With auto: the unit that the file states, or else that of its CRS."),
        True,
    ),
    "PARCELS": layer(
        later("Parcels"),
        [TYPES.TypeVectorPolygon, TYPES.TypeVectorLine],
        later(
            "The fields to irrigate: any polygons, with holes or in several parts, or closed "
            "lines from a GPS, CAD or KML."
        ),
    ),
    "SOURCE": Parameter(
        later("Water source"),
        later(
            "Where the water comes from: anywhere on the DEM. Without a CRS, it is taken to be "
            "in the parcels'."
        ),
        lambda n, t, _: QgsProcessingParameterPoint(n, t),
    ),
    "GUIDES": layer(
        later("Mainline guides"),
        TYPES.TypeVectorLine,
        later(
            "Lines for the mainlines to follow, with the rows square to them. A parcel without one "
            "follows its ground; for a whole system, a long side."
        ),
    ),
    "OBSTACLES": layer(
        later("Obstacles"), TYPES.TypeVectorAnyGeometry, later("What supply lines must go around.")
    ),
    "NODES": layer(
        later("Nodes"), TYPES.TypeVectorPoint, later("Sources, sprinklers, outlets and junctions.")
    ),
    "PIPES": layer(
        later("Pipes"),
        TYPES.TypeVectorLine,
        later(
            "Lines that join at their ends and at nodes, never by merely crossing. A design keeps "
            "the mains whose field fixed is true, and builds on them; it refuses fixed laterals "
            "and manifolds."
        ),
    ),
    "SNAP_TOLERANCE": number(
        later("Snapping tolerance (m)"), later("Line ends and nodes this close are joined."), True
    ),
    "CATALOG": file(
        later("Your catalogue"),
        "Catalogues (*.json)",
        later("A JSON file of equipment, laid over the built-in catalogue."),
        True,
    ),
    "UNITS": choice(
        later("Units of the report"),
        UNIT_SYSTEMS,
        later("Parameters and layer fields are always metric."),
        True,
    ),
    "SOURCE_KIND": choice(
        later("Kind of source"),
        SOURCE_KINDS,
        later("A tank gives a fixed head. A pump or hydrant follows its curve."),
    ),
    "SOURCE_MODEL": words(
        later("Pump or hydrant model"),
        later("Its name in the catalogue. Left empty for a pump, a design chooses one."),
    ),
    "SOURCE_HEAD": number(
        later("Head at the source (m)"),
        later(
            "Of a lone tank or hydrant, above its ground. Where neither this nor head_m gives "
            "one, sizing chooses it."
        ),
    ),
    "SPRINKLER": words(later("Sprinkler"), later("Its name in the catalogue.")),
    "SPACING": number(
        later("Spacing along a lateral (m)"),
        later(
            "Between sprinklers or drippers. Empty: by the search; without one, as the lateral "
            "spacing or from the sprinkler's throw. Where it is fitted to the field, a sprinkler "
            "spacing is an upper limit, by default 1.15 times the throw."
        ),
    ),
    "LATERAL_SPACING": number(
        later("Spacing between laterals (m)"),
        later(
            "Empty: by the search; without one, as the spacing along a lateral. Where it is fitted "
            "to the field, a sprinkler spacing is an upper limit, by default 1.31 times the throw."
        ),
    ),
    "PATTERN": choice(
        later("Pattern"), PATTERNS, later("Empty: by the search; without one, rectangular.")
    ),
    "MAX_LATERAL_LENGTH": number(
        later("Longest lateral (m)"),
        later("A wider parcel is split into strips, each with its own feed."),
        True,
    ),
    "EDGES": choice(
        later("Edges"),
        EDGES,
        later(
            "part-circle adds sprinklers along the boundary and around holes, with arcs turned "
            "inward and nozzles in steps of a quarter."
        ),
    ),
    "EDGE_SPRINKLER": words(
        later("Sprinkler on the edge"), later("For part circles. Empty: the same model."), True
    ),
    "SETBACK": number(
        later("Setback (m)"), later("How far sprinklers keep from the boundary."), True
    ),
    "GUIDE_AZIMUTH": number(
        later("Azimuth of the guides (°)"),
        later(
            "Clockwise from true north. Empty: from the ground, or by the search; for a whole "
            "system, along or square to a long side of the parcel."
        ),
        True,
    ),
    "PLACEMENT": words(
        later("Placement"),
        later(
            "A candidate's placement, from 'Compare layouts': for each parcel the guides' "
            "azimuth, their sideways shift and the grid's two offsets."
        ),
        True,
    ),
    "MAX_FLOW": number(
        later("Greatest flow (m³/h)"),
        later(
            "More is split into zones, which run one at a time. A pump, a hydrant and the "
            "largest pipe set limits of their own."
        ),
    ),
    "SEARCH": choice(
        later("Search for the best layout"),
        SEARCHES,
        later(
            "Tries directions, guide positions and grid offsets, and also spacings and patterns "
            "where they are left empty."
        ),
    ),
    "TARGET_CU": number(
        later("Target CU (%)"),
        later(
            "The search returns the cheapest design that reaches it, or else the most even. Short "
            "of it, a whole system pays at most 3 % more for a point of CU."
        ),
    ),
    "PRESSURE": number(
        later("Design pressure (m)"), later("At the nozzle. Empty: the model's nominal pressure.")
    ),
    "MIN_PRESSURE": number(
        later("Least pressure (m)"),
        later(
            "Empty: a little under the design pressure, so that the allowed variation lies "
            "around it."
        ),
        True,
    ),
    "MAX_PRESSURE": number(
        later("Greatest pressure (m)"),
        later("Empty: the least pressure plus the allowed variation."),
        True,
    ),
    "MAX_VARIATION": number(
        later("Greatest pressure variation (%)"),
        later("Highest minus lowest emitter pressure in a zone, over their mean."),
        True,
    ),
    "MIN_VELOCITY": number(
        later("Least velocity (m/s)"),
        later("Sizing by velocity names the pipes that no size brings up to it."),
        True,
    ),
    "MAX_VELOCITY": number(
        later("Greatest velocity (m/s)"),
        later(
            "In any pipe. Empty: 2; for a whole system, 1.5 before the valves and 2 beyond them."
        ),
        True,
    ),
    "SOIL_INTAKE": number(
        later("Soil intake rate (mm/h)"),
        later("If given, the application rate is checked against it."),
        True,
    ),
    "SIZING": choice(
        later("Sizing method"),
        SIZINGS,
        later(
            "least-cost: the cheapest buildable design. labye: the cheapest with two sizes "
            "allowed in any pipe. velocity: the smallest pipe within the velocity range."
        ),
        True,
    ),
    "REGULATORS": choice(
        later("Pressure regulators"),
        REGULATORS,
        later(
            "With auto, least-cost sizing adds them where the pressures or the pipes' rating "
            "call for them. A whole system's valves hold their blocks' pressure in either case."
        ),
        True,
    ),
    "PIPE_SERIES": choice(
        later("Pipe series"),
        ("pvc", "pe", "pvc-us", "pe-us", "custom"),
        later(
            "The catalogue's pipes to size with; custom are those of your catalogue that name no "
            "series. Built-in prices are indicative."
        ),
    ),
    "PIPE_LIST": file(
        later("Pipe list, instead of a series"),
        TABLES,
        later(
            "A table with the columns name, diam_mm and price (per metre), and perhaps hw_c, "
            "rough_mm and rating_m."
        ),
        True,
    ),
    "ENERGY_PRICE": number(
        later("Price of energy (per kWh)"),
        later("For choosing the head; in the currency of the pipe prices."),
        True,
    ),
    "ANNUAL_HOURS": number(
        later("Pumping hours per year"),
        later(
            "For choosing the head; of all zones together. For a whole system they are hours at "
            "the flow that the need asks for, so that every number of zones pumps the same volume."
        ),
        True,
    ),
    "PUMP_EFFICIENCY": number(later("Pump efficiency (%)"), later("For choosing the head."), True),
    "YEARS": number(later("Life of the system (years)"), later("For choosing the head."), True),
    "INTEREST": number(later("Interest rate (%)"), later("For choosing the head."), True),
    "FRICTION": choice(
        later("Friction formula"),
        FORMULAS,
        later(
            "Empty: Darcy-Weisbach for drip and for pipes that state only a roughness, else "
            "Hazen-Williams."
        ),
        True,
    ),
    "WATER_TEMPERATURE": number(
        later("Water temperature (°C)"), later("Sets the viscosity for Darcy-Weisbach."), True
    ),
    "TEE_LOSS": number(
        later("Loss at each sprinkler's tee (velocity heads)"),
        later("Added to the pipe that leads to each sprinkler."),
        True,
    ),
    "METHOD": choice(
        later("Solver"),
        METHODS,
        later("Newton solves any network; golden section solves trees with one source."),
        True,
    ),
    "CELL_SIZE": number(later("Cell size (m)"), later("Of the raster that is made."), True),
    "SCALE_PROFILES": flag(
        later("Scale profiles to the discharge"),
        later("Make each measured profile hold exactly its sprinkler's solved discharge."),
        True,
    ),
}
