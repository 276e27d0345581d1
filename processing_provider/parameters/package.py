"""Surveys coming in, and the build package going out."""

from __future__ import annotations

from qgis.core import QgsProcessingParameterCrs, QgsProcessingParameterField

from ...engine.formats.survey import COLUMN_ORDERS
from ...engine.terrain.gridding import INTERPOLATIONS
from .kinds import TYPES, Parameter, choice, layer, number, raster, sink, words, written

PAPERS = {
    "A3": (420.0, 297.0),
    "A2": (594.0, 420.0),
    "A1": (841.0, 594.0),
    "A0": (1189.0, 841.0),
    "ANSI B": (431.8, 279.4),
    "ANSI D": (863.6, 558.8),
}

PARAMETERS = {
    "POINTS": layer("Points", TYPES.TypeVectorPoint, "Measured points, instead of a table."),
    "HEIGHT_FIELD": Parameter(
        "Field with the heights",
        "Empty: the points' Z, or else a field with a name such as z or elevation.",
        lambda n, t, _: QgsProcessingParameterField(n, t, None, "POINTS", optional=True),
    ),
    "TABLE_CRS": Parameter(
        "CRS of the table",
        "Of its coordinates. Empty: WGS 84 for columns named longitude and latitude.",
        lambda n, t, _: QgsProcessingParameterCrs(n, t, None, True),
    ),
    "COLUMN_ORDER": choice(
        "Order of the coordinates",
        COLUMN_ORDERS,
        "For columns named x and y, or with no header. With auto: the order that puts the points "
        "where the CRS is used.",
        True,
    ),
    "INTERPOLATION": choice(
        "Interpolation",
        INTERPOLATIONS,
        "idw: by inverse squared distance, which evens out noise but terraces a slope. tin: "
        "planes between the points, which suits a sparse survey.",
    ),
    "CONTOUR_INTERVAL": number(
        "Contour interval (m)", "Empty: a round interval that gives about 20 levels.", True
    ),
    "TITLE": words("Title", "Of the project, for the report and the sheet's title block."),
    "PAPER": choice("Paper", tuple(PAPERS), "Of the plan sheet, in landscape."),
    "OUTPUT_DEM": raster("DEM", "Heights in metres; nodata outside the surveyed ground."),
    "OUTPUT_PARCELS": sink("Parcels", TYPES.TypeVectorPolygon, "With their names and areas."),
    "OUTPUT_MATERIALS": sink(
        "Bill of materials", TYPES.TypeVector, "Its costs add up to COST. Save it as CSV or XLSX."
    ),
    "OUTPUT_STAKEOUT": sink(
        "Stake-out list", TYPES.TypeVector, "Every node and bend, and what is installed there."
    ),
    "OUTPUT_SHEET": written("Plan sheet", "PDF files (*.pdf)", "To scale, ready to print."),
    "OUTPUT_LAYOUT": written(
        "Plan sheet as a QGIS project",
        "QGIS projects (*.qgz)",
        "The sheet's print layout with its layers inside, to go on editing.",
    ),
}
