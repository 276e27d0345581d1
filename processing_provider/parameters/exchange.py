"""Inputs of imports and exports."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessingParameterCrs,
    QgsProcessingParameterField,
    QgsProcessingParameterPoint,
)

from ...engine.formats import usuku
from .kinds import (
    TABLES,
    Parameter,
    choice,
    file,
    number,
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
    "CRS": Parameter(
        "CRS of the coordinates",
        "Empty: the drawing is schematic, and the layers get no CRS.",
        lambda n, t, _: QgsProcessingParameterCrs(n, t, None, True),
    ),
    "INP": file(
        "EPANET input file",
        "EPANET files (*.inp *.INP);;All files (*.*)",
        "In any of EPANET's units.",
    ),
    "ZONE": number("Zone", "The zone that runs. Empty: the one that draws most.", whole=True),
    "TABLE": file("Table", TABLES, "A text table or a spreadsheet."),
    "ORIGIN": Parameter(
        "Origin", "Where the source stands.", lambda n, t, _: QgsProcessingParameterPoint(n, t)
    ),
    "AZIMUTH": number("Azimuth of the mainline (°)", "Clockwise from true north."),
    "ELEVATION": number(
        "Ground level at the origin (m)", "The other levels follow from the slopes."
    ),
    "DIAMETER_UNIT": choice(
        "Unit of the diameters",
        ("auto", *usuku.DIAMETER_UNITS),
        "With auto: inches where they are marked so, else what the field Area implies, else cm.",
        True,
    ),
    **_usuku_fields("NODES", usuku.NODE_FIELDS),
    **_usuku_fields("PIPES", usuku.LINK_FIELDS),
}
