"""Inputs of imports and exports."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessingParameterCrs,
    QgsProcessingParameterField,
    QgsProcessingParameterPoint,
)

from ...engine.formats import usuku
from ...engine.language import later, tr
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
            tr("Empty: {0}, in any case.", " or ".join(names)),
            make,
            True,
        )
        for name, names in usual.items()
    }


PARAMETERS = {
    "CRS": Parameter(
        later("CRS of the coordinates"),
        later("Empty: WGS 84 if the coordinates are plainly degrees, and else no CRS."),
        lambda n, t, _: QgsProcessingParameterCrs(n, t, None, True),
    ),
    "INP": file(
        later("EPANET input file"),
        "EPANET files (*.inp *.INP);;All files (*.*)",
        later("In any of EPANET's units."),
    ),
    "ZONE": number(
        later("Zone"), later("The zone that runs. Empty: the one that draws most."), whole=True
    ),
    "TABLE": file(later("Table"), TABLES, later("A text table or a spreadsheet.")),
    "ORIGIN": Parameter(
        later("Origin"),
        later("Where the source stands."),
        lambda n, t, _: QgsProcessingParameterPoint(n, t),
    ),
    "AZIMUTH": number(later("Azimuth of the mainline (°)"), later("Clockwise from true north.")),
    "ELEVATION": number(
        later("Ground level at the origin (m)"), later("The other levels follow from the slopes.")
    ),
    "DIAMETER_UNIT": choice(
        later("Unit of the diameters"),
        ("auto", *usuku.DIAMETER_UNITS),
        later(
            "With auto: inches where they are marked so, else what the field Area implies, else cm."
        ),
        True,
    ),
    **_usuku_fields("NODES", usuku.NODE_FIELDS),
    **_usuku_fields("PIPES", usuku.LINK_FIELDS),
}
