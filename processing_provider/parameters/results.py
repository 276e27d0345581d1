"""Outputs: layers, files and figures."""

from __future__ import annotations

from qgis.core import (
    QgsProcessingParameterFileDestination,
)

from .kinds import (
    TYPES,
    Parameter,
    raster,
    sink,
    written,
)

PARAMETERS = {
    "OUTPUT_CANDIDATES": sink(
        "Candidates",
        TYPES.TypeVectorLine,
        "Each layout's pipes, figures and settings, best first.",
    ),
    "OUTPUT_CURVES": sink(
        "Lateral curves",
        TYPES.TypeVectorLine,
        "Each lateral with its k and x, the fit's largest misfit (%), and its operating point.",
    ),
    "OUTPUT_INP": Parameter(
        "EPANET input file",
        "In m, mm and m³/h.",
        lambda n, t, _: QgsProcessingParameterFileDestination(n, t, "EPANET files (*.inp)"),
    ),
    "OUTPUT_CONTOURS": sink("Contours", TYPES.TypeVectorLine, "Lines of equal height or rate."),
    "OUTPUT_NODES": sink("Nodes", TYPES.TypeVectorPoint, "The network's nodes."),
    "OUTPUT_PIPES": sink(
        "Pipes", TYPES.TypeVectorLine, "The network's pipes, with the ground's profile as Z."
    ),
    "OUTPUT_EMITTERS": sink(
        "Emitters", TYPES.TypeVectorPoint, "The emitters alone, with their results."
    ),
    "OUTPUT_GUIDES": sink("Guides", TYPES.TypeVectorLine, "One line for each block."),
    "OUTPUT_BLOCKS": sink(
        "Blocks", TYPES.TypeVectorPolygon, "One polygon for each guide, with its terrain class."
    ),
    "OUTPUT_RATE": raster(
        "Application rate",
        "In mm/h; nodata outside the parcels. End it in .asc for an ESRI ASCII grid.",
    ),
    "OUTPUT_REPORT": written("Report", "HTML files (*.html)", "A self-contained page."),
    "OUTPUT_SLOPE": raster("Slope", "In degrees."),
    "OUTPUT_ASPECT": raster(
        "Aspect", "The downhill azimuth, clockwise from true north; nodata on level cells."
    ),
    "OUTPUT_PROFILE_CURVATURE": raster(
        "Profile curvature", "In 1/m; negative where convex, so that runoff speeds up."
    ),
    "OUTPUT_PLAN_CURVATURE": raster("Plan curvature", "In 1/m; negative where runoff spreads."),
    "OUTPUT_TANGENTIAL_CURVATURE": raster(
        "Tangential curvature", "In 1/m; negative where runoff spreads."
    ),
    "OUTPUT_FLOW_DIRECTION": raster(
        "Flow direction",
        "D8: 1 east, 2 south-east, 4 south, and so on to 128 north-east; 0 in a closed hollow.",
    ),
}

FIGURES = {
    "CU": "Christiansen uniformity (%)",
    "DU": "Distribution uniformity (%)",
    "MEAN_RATE": "Mean application rate (mm/h)",
    "DU_HALF": "Distribution uniformity of the low half (%)",
    "MIN_RATE": "Least application rate (mm/h)",
    "MAX_RATE": "Greatest application rate (mm/h)",
    "DE10": "Distribution efficiency at 10 % adequacy (%)",
    "DE50": "Distribution efficiency at 50 % adequacy (%)",
    "DE90": "Distribution efficiency at 90 % adequacy (%)",
    "SC": "Scheduling coefficient",
    "SYSTEM_CU": "System CU (%)",
    "SYSTEM_DU": "System DU (%)",
    "DISCHARGE_EFFICIENCY": "Discharge efficiency (%)",
    "APPLICATION_EFFICIENCY": "Application efficiency (%)",
    "AELQ": "Application efficiency of the low quarter (%)",
    "PELQ": "Potential efficiency of the low quarter (%)",
    "K1": "K1",
    "K2": "K2",
    "K1_ERROR": "Standard error of K1",
    "K2_ERROR": "Standard error of K2",
    "EU": "Emission uniformity (%)",
    "EU_SPREAD": "Standard deviation of EU over the repeats (%)",
    "PLANT_FLOW": "Mean flow to a plant (L/h)",
    "DEPTH": "Mean depth (mm)",
    "UP": "Pressure uniformity (%)",
    "FLOW_VARIATION": "Flow variation (%)",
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
    "RULES": "Each design rule, as JSON",
    "RULES_MET": "All design rules are met",
}
FLAGS = ("RULES_MET", "CYCLE_FITS")
