"""The source's place as the text that the parameter SOURCE takes."""

from __future__ import annotations

import re
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsPointXY


def source_text(point: Any, crs: Any) -> str:
    decimals = 8 if crs.isGeographic() else 2
    # A CRS without a code cannot be named here; bare coordinates are read in the parcels' CRS.
    stated = f" [{crs.authid()}]" if crs.authid() else ""
    return f"{point.x():.{decimals}f},{point.y():.{decimals}f}{stated}"


def source_point(text: str, usual_crs: Any) -> tuple[Any, Any] | None:
    """The point and its CRS; None while the text is not yet a place."""
    number = r"\s*(-?\d+(?:\.\d*)?)\s*"
    found = re.fullmatch(rf"{number},{number}(?:\[(.+)\])?", text)
    if not found:
        return None
    crs = QgsCoordinateReferenceSystem(found[3]) if found[3] else usual_crs
    return QgsPointXY(float(found[1]), float(found[2])), crs
