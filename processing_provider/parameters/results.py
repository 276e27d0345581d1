"""Outputs: layers, files and figures."""

from __future__ import annotations

from qgis.core import (
    QgsProcessingParameterFileDestination,
)

from ...engine.language import later
from .kinds import (
    TYPES,
    Parameter,
    raster,
    sink,
    written,
)

PARAMETERS = {
    "OUTPUT_CANDIDATES": sink(
        later("Candidates"),
        TYPES.TypeVectorLine,
        later("Each layout's pipes, figures and settings, best first."),
    ),
    "OUTPUT_CURVES": sink(
        later("Lateral curves"),
        TYPES.TypeVectorLine,
        later(
            "Each lateral with its k and x, the fit's largest misfit (%), and its operating point."
        ),
    ),
    "OUTPUT_INP": Parameter(
        later("EPANET input file"),
        later("In m, mm and m³/h."),
        lambda n, t, _: QgsProcessingParameterFileDestination(n, t, "EPANET files (*.inp)"),
    ),
    "OUTPUT_CONTOURS": sink(
        later("Contours"), TYPES.TypeVectorLine, later("Lines of equal height or rate.")
    ),
    "OUTPUT_NODES": sink(later("Nodes"), TYPES.TypeVectorPoint, later("The network's nodes.")),
    "OUTPUT_PIPES": sink(
        later("Pipes"),
        TYPES.TypeVectorLine,
        later("The network's pipes, with the ground's profile as Z."),
    ),
    "OUTPUT_EMITTERS": sink(
        later("Emitters"), TYPES.TypeVectorPoint, later("The emitters alone, with their results.")
    ),
    "OUTPUT_GUIDES": sink(later("Guides"), TYPES.TypeVectorLine, later("One line for each block.")),
    "OUTPUT_BLOCKS": sink(
        later("Blocks"),
        TYPES.TypeVectorPolygon,
        later("One polygon for each guide, with its terrain class."),
    ),
    "OUTPUT_ZONES": sink(
        later("Zones"),
        TYPES.TypeVectorPolygon,
        later("The ground that each valve waters, with its zone, flow, setting and run time."),
    ),
    "OUTPUT_DEVICES": sink(
        later("Devices"),
        TYPES.TypeVectorPoint,
        later("Each valve, filter and other device, with its product and why it is there."),
    ),
    "OUTPUT_RATE": raster(
        later("Application rate"),
        later("In mm/h; nodata outside the parcels. End it in .asc for an ESRI ASCII grid."),
    ),
    "OUTPUT_REPORT": written(
        later("Report"), "HTML files (*.html)", later("A self-contained page.")
    ),
    "OUTPUT_SLOPE": raster(later("Slope"), later("In degrees.")),
    "OUTPUT_ASPECT": raster(
        later("Aspect"),
        later("The downhill azimuth, clockwise from true north; nodata on level cells."),
    ),
    "OUTPUT_PROFILE_CURVATURE": raster(
        later("Profile curvature"),
        later("In 1/m; negative where convex, so that runoff speeds up."),
    ),
    "OUTPUT_PLAN_CURVATURE": raster(
        later("Plan curvature"), later("In 1/m; negative where runoff spreads.")
    ),
    "OUTPUT_TANGENTIAL_CURVATURE": raster(
        later("Tangential curvature"), later("In 1/m; negative where runoff spreads.")
    ),
    "OUTPUT_FLOW_DIRECTION": raster(
        later("Flow direction"),
        later(
            "D8: 1 east, 2 south-east, 4 south, and so on to 128 north-east; 0 in a closed hollow."
        ),
    ),
}

FIGURES = {
    "CU": later("Christiansen uniformity (%)"),
    "DU": later("Distribution uniformity (%)"),
    "MEAN_RATE": later("Mean application rate (mm/h)"),
    "DU_HALF": later("Distribution uniformity of the low half (%)"),
    "MIN_RATE": later("Least application rate (mm/h)"),
    "MAX_RATE": later("Greatest application rate (mm/h)"),
    "DE10": later("Distribution efficiency at 10 % adequacy (%)"),
    "DE50": later("Distribution efficiency at 50 % adequacy (%)"),
    "DE90": later("Distribution efficiency at 90 % adequacy (%)"),
    "SC": later("Scheduling coefficient"),
    "SYSTEM_CU": later("System CU (%)"),
    "SYSTEM_DU": later("System DU (%)"),
    "DISCHARGE_EFFICIENCY": later("Discharge efficiency (%)"),
    "APPLICATION_EFFICIENCY": later("Application efficiency (%)"),
    "AELQ": later("Application efficiency of the low quarter (%)"),
    "PELQ": later("Potential efficiency of the low quarter (%)"),
    "K1": "K1",
    "K2": "K2",
    "K1_ERROR": later("Standard error of K1"),
    "K2_ERROR": later("Standard error of K2"),
    "EU": later("Emission uniformity (%)"),
    "EU_SPREAD": later("Standard deviation of EU over the repeats (%)"),
    "PLANT_FLOW": later("Mean flow to a plant (L/h)"),
    "DEPTH": later("Mean depth (mm)"),
    "UP": later("Pressure uniformity (%)"),
    "FLOW_VARIATION": later("Flow variation (%)"),
    "OVERSPRAY": later("Overspray (%)"),
    "INLET_FLOW": later("Flow of the largest zone (m³/h)"),
    "INLET_HEAD": later("Head at the source (m)"),
    "PRESSURE_VARIATION": later("Pressure variation in the worst zone (%)"),
    "NETWORK_K": later("K of the network (m³/h at 1 m)"),
    "NETWORK_X": later("x of the network"),
    "PIPE_COST": later("Cost of the pipes"),
    "COST": later("Cost of all materials"),
    "ANNUAL_COST": later("Yearly cost: capital recovery and energy"),
    "PUMP_MODEL": later("The catalogue's pump; empty if there is only a duty"),
    "ZONE_COUNT": later("Number of zones"),
    "CYCLE_HOURS": later("Run time of all zones (h)"),
    "CYCLE_FITS": later("The cycle fits the hours available"),
    "RULES": later("Each design rule, as JSON"),
    "RULES_MET": later("No design rule fails"),
}
TEXTS = ("RULES", "PUMP_MODEL")
FLAGS = ("RULES_MET", "CYCLE_FITS")
