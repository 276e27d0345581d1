"""The CRS that a job is worked in, and the way to and from it."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsDatumTransform,
    QgsLineString,
    QgsPointXY,
    QgsUnitTypes,
)

from ..engine.arrays import Array
from ..engine.errors import IrrigationError, some
from ..engine.language import tr

_SCALE_TOLERANCE = 0.005
_HALF_THE_GLOBE = 180.0  # [°]; an area across the date line comes with its ends swapped
_EQUATOR_RADIUS = 6_378_137.0
_ECCENTRICITY_SQUARED = 0.00669438


def transform(points: Array, source: Any, target: Any, context: Any) -> Array:
    """Rows of x and y in another CRS."""
    if source == target or not len(points):
        return points
    try:
        return _moved(points, source, target, context)
    except QgsCsException:
        if grids := _grids_to_blame(points, source, target):
            raise IrrigationError(
                tr(
                    "Going from {0} to {1} takes the datum grid {2}, which is not installed and "
                    "could not be fetched. Connect to the internet, or install the grid. To work "
                    "without it, to within a few metres, start QGIS with PROJ_NETWORK=OFF "
                    "(Options > System > Environment).",
                    source.authid() or source.description(),
                    target.authid() or target.description(),
                    some(grids, 3),
                )
            ) from None
        raise


def _moved(points: Array, source: Any, target: Any, context: Any) -> Array:
    change = QgsCoordinateTransform(source, target, context)
    if not change.isValid():
        raise QgsCsException("no transformation")
    line = QgsLineString(points[:, 0].tolist(), points[:, 1].tolist())
    line.transform(change)
    moved = np.frombuffer(bytes(line.asWkb()), float, offset=9).reshape(-1, 2).copy()
    if not np.isfinite(moved).all():
        raise QgsCsException("out of range")
    return moved


def _grids_to_blame(points: Array, source: Any, target: Any) -> list[str]:
    """Those that PROJ would fetch for this place, if the points can be moved without them."""
    operations = QgsDatumTransform.operations(source, target)
    gridless = QgsCoordinateTransformContext()
    plain = next((each.proj for each in operations if not each.grids), "")
    gridless.addCoordinateOperation(source, target, plain or _ballpark(operations))
    try:
        moved = _moved(points, source, target, gridless)
    except QgsCsException:
        return []
    place = points if source.isGeographic() else moved if target.isGeographic() else None
    remote = (
        grid.shortName
        for each in operations
        if place is None
        or each.bounds.contains(QgsPointXY(*place[0]))
        or each.bounds.width() > _HALF_THE_GLOBE
        for grid in each.grids
        if grid.isAvailable and not Path(grid.fullName).is_file()
    )
    return list(dict.fromkeys(remote))


def _ballpark(operations: Any) -> str:
    """The first, with its grids replaced by PROJ's own that shifts nothing."""
    return re.sub(r"grids=\S+", "grids=null", operations[0].proj) if operations else ""


def stated_crs(crs: Any) -> Any:
    """A GeoPackage must name a CRS, and so has placeholders for none."""
    undefined = "undefined" in crs.toWkt()[:40].lower()
    return QgsCoordinateReferenceSystem() if undefined else crs


def missing_crs(what: str) -> IrrigationError:
    """The error for a layer that has to have a CRS."""
    return IrrigationError(
        tr("{0} has no CRS. Set it in the layer's properties, or with 'Assign projection'.", what)
    )


class Workspace:
    """The input's CRS, or a preferred one, if in true metres at the site; else its UTM zone."""

    def __init__(
        self, given: Any, centre: Array, context: Any, what: str, preferred: Any = None
    ) -> None:
        self.given, self.crs, self.context, self.true_north = given, given, context, 0.0
        self.is_on_the_globe = False
        self._degrees = QgsCoordinateReferenceSystem("EPSG:4326")
        if not given.isValid():
            return
        in_metres = given.mapUnits() == QgsUnitTypes.DistanceUnit.DistanceMeters
        if in_metres and given.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT2_2018).startswith(
            "ENGCRS"
        ):
            return  # a site grid has no place on the globe, so its own north must serve
        self.is_on_the_globe = True
        place = transform(centre[None], given, self._degrees, context)[0]
        if abs(place[1]) > 90 or abs(place[0]) > 360:
            raise IrrigationError(
                tr(
                    "{0} claims to be in degrees, but lies at ({1:.0f}, {2:.0f}). Assign its "
                    "true CRS.",
                    what,
                    centre[0],
                    centre[1],
                )
            )
        self.crs = given if preferred is None else preferred
        if not self._is_true_to_scale(place):
            zone = int((place[0] + 180) % 360 // 6) + 1
            self.crs = QgsCoordinateReferenceSystem(
                f"EPSG:{(32600 if place[1] >= 0 else 32700) + zone}"
            )
        self.true_north = float(np.degrees(np.arctan2(*self._distortion(place)[1])))

    def inward(self, points: Array, crs: Any = None) -> Array:
        """To the working CRS, from the input's or another."""
        return transform(points, self.given if crs is None else crs, self.crs, self.context)

    def outward(self, points: Array, crs: Any = None) -> Array:
        """From the working CRS, to the input's or another."""
        return transform(points, self.crs, self.given if crs is None else crs, self.context)

    def describe(self, x: float, y: float) -> str:
        """A working position in the input's coordinates."""
        x, y = self.outward(np.array([[x, y]]))[0]
        return f"({x:.6f}, {y:.6f})" if self.given.isGeographic() else f"({x:.1f}, {y:.1f})"

    def _is_true_to_scale(self, place: Array) -> bool:
        if self.crs.mapUnits() != QgsUnitTypes.DistanceUnit.DistanceMeters:
            return False
        return np.abs(np.linalg.svd(self._distortion(place))[1] - 1).max() <= _SCALE_TOLERANCE

    def _distortion(self, place: Array) -> Array:
        """What a metre east (first row) and a metre north become in the working CRS."""
        step, latitude = 1e-4, np.radians(place[1])
        around = transform(
            place + step * np.array([[1, 0], [0, 1], [-1, 0], [0, -1]]),
            self._degrees,
            self.crs,
            self.context,
        )
        flattening = 1 - _ECCENTRICITY_SQUARED * np.sin(latitude) ** 2
        radii = (
            _EQUATOR_RADIUS
            / np.sqrt(flattening)
            * np.array([np.cos(latitude), (1 - _ECCENTRICITY_SQUARED) / flattening])
        )
        return (around[:2] - around[2:]) / (2 * np.radians(step) * radii[:, None])
