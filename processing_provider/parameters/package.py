"""Surveys coming in, and the build package going out."""

from __future__ import annotations

from qgis.core import QgsProcessingParameterCrs, QgsProcessingParameterField

from ...engine.formats.survey import COLUMN_ORDERS
from ...engine.language import later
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
    "POINTS": layer(
        later("Points"), TYPES.TypeVectorPoint, later("Measured points, instead of a table.")
    ),
    "HEIGHT_FIELD": Parameter(
        later("Field with the heights"),
        later("Empty: the points' Z, or else a field with a name such as z or elevation."),
        lambda n, t, _: QgsProcessingParameterField(n, t, None, "POINTS", optional=True),
    ),
    "TABLE_CRS": Parameter(
        later("CRS of the table"),
        later("Of its coordinates. Empty: WGS 84 for columns named longitude and latitude."),
        lambda n, t, _: QgsProcessingParameterCrs(n, t, None, True),
    ),
    "COLUMN_ORDER": choice(
        later("Order of the coordinates"),
        COLUMN_ORDERS,
        later(
            "For columns named x and y, or with no header. With auto: the order that puts the "
            "points where the CRS is used."
        ),
        True,
    ),
    "INTERPOLATION": choice(
        later("Interpolation"),
        INTERPOLATIONS,
        later(
            "idw: by inverse squared distance, which evens out noise but terraces a slope. tin: "
            "planes between the points, which suits a sparse survey."
        ),
    ),
    "CONTOUR_INTERVAL": number(
        later("Contour interval (m)"),
        later("Empty: a round interval that gives about 20 levels."),
        True,
    ),
    "TITLE": words(
        later("Title"), later("Of the project, for the report and the sheet's title block.")
    ),
    "PAPER": choice(later("Paper"), tuple(PAPERS), later("Of the plan sheet, in landscape.")),
    "OUTPUT_DEM": raster("DEM", later("Heights in metres; nodata outside the surveyed ground.")),
    "OUTPUT_PARCELS": sink(
        later("Parcels"), TYPES.TypeVectorPolygon, later("With their names and areas.")
    ),
    "OUTPUT_MATERIALS": sink(
        later("Bill of materials"),
        TYPES.TypeVector,
        later("Its costs add up to COST. Save it as CSV or XLSX."),
    ),
    "OUTPUT_STAKEOUT": sink(
        later("Stake-out list"),
        TYPES.TypeVector,
        later("Every node and bend, and what is installed there."),
    ),
    "OUTPUT_SHEET": written(
        later("Plan sheet"), "PDF files (*.pdf)", later("To scale, ready to print.")
    ),
    "OUTPUT_DXF": written(
        later("Plan for CAD"),
        "DXF files (*.dxf)",
        later("In metres, with a layer for each pipe product and kind of device, and labels."),
    ),
    "OUTPUT_KML": written(
        later("Plan for a phone"),
        "KML files (*.kml)",
        later("In WGS 84, with named pipes and devices in folders."),
    ),
    "OUTPUT_LAYOUT": written(
        later("Plan sheet as a QGIS project"),
        "QGIS projects (*.qgz)",
        later("The sheet's print layout with its layers inside, to go on editing."),
    ),
}
