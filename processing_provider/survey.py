"""Surveyed points, from a table or a layer, in the working CRS and in metres."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsCsException, QgsWkbTypes

from ..engine.arrays import Array
from ..engine.errors import IrrigationError
from ..engine.formats import survey
from ..engine.formats.tables import Column, Record
from ..engine.formats.text import parse_number
from ..engine.language import tr
from ..engine.terrain.gaps import placeholders
from ..engine.units import FOOT
from .dem import is_in_feet, unstated_unit
from .features import Features
from .job import Job
from .workspace import transform

_BEYOND_AREA = 4.0  # [°] since a country may carry one zone across all its width
_STRAY, _OFF_THE_MAP = 2000.0, 500_000.0  # [m]
_SPIKE = 30.0  # [m]

Locate = Callable[[int], str]


def read_points(job: Job) -> Array:
    """Rows of x, y and z from POINTS or TABLE, which settle the working CRS."""
    if job.is_given("POINTS") == job.is_given("TABLE"):
        raise IrrigationError(tr("Give the survey as POINTS or as TABLE, one of the two."))
    if job.is_given("POINTS"):
        return _from_layer(job, job.features("POINTS"))
    records, xy = read_positions(job, survey.POINT_COLUMNS)
    values, unit = survey.heights(records, job.value("Z_UNIT"))
    return _with_heights(job, "TABLE", xy, values, unit, lambda row: records[row].where)


def read_positions(job: Job, columns: Sequence[Column]) -> tuple[list[Record], Array]:
    """The records of TABLE, and their places in the working CRS, which they settle."""
    records, notes = survey.read_survey(job.sheet("TABLE"), columns)
    job.warn(notes)
    crs = job.algorithm.parameterAsCrs(job.parameters, "TABLE_CRS", job.context)
    found = survey.positions(records, crs.isGeographic() if crs.isValid() else None)
    crs = _checked_crs(job, crs, found)
    xy = _easting_first(job, found, crs)
    if crs.isGeographic() and (np.abs(xy) > (360, 90)).any():
        raise records[np.argmax((np.abs(xy) > (360, 90)).any(axis=1))].fault(
            tr("this is no longitude and latitude. Check the row, and TABLE_CRS.")
        )
    if not crs.isGeographic():
        # Such as a row of totals, which could not even be transformed.
        refuse_strays(xy, lambda row: records[row].where, _OFF_THE_MAP)
    return records, job.settle(crs, np.median(xy, axis=0), "TABLE").inward(xy)


def _checked_crs(job: Job, crs: Any, found: survey.Positions) -> Any:
    if not crs.isValid():
        if found.kind != "longitude" or job.is_given("TABLE_CRS"):
            raise IrrigationError(
                tr(
                    "TABLE_CRS is empty or not known. Give the CRS of the table's coordinates, "
                    "such as EPSG:32633; the surveyor can tell you which it is."
                )
            )
        job.warn([tr("TABLE_CRS is empty, so longitude and latitude were taken as WGS 84.")])
        return QgsCoordinateReferenceSystem("EPSG:4326")
    stated = "degrees" if found.kind == "longitude" else found.unit
    actual = "degrees" if crs.isGeographic() else "ft" if is_in_feet(crs) else "m"
    if stated not in ("", actual):
        raise IrrigationError(
            tr(
                "The table's header gives its coordinates in {0}, but TABLE_CRS {1} is in {2}. "
                "Choose the CRS that the survey was made in.",
                stated,
                crs.authid(),
                actual,
            )
        )
    return crs


def _easting_first(job: Job, found: survey.Positions, crs: Any) -> Array:
    """Surveyors of many countries call the northing x, or write it first."""
    order, xy = job.value("COLUMN_ORDER"), found.xy
    fits, fits_swapped = (_lies_in_area(job, each, crs) for each in (xy, xy[:, ::-1]))
    swap = found.kind in ("x", "first") and order == "northing-first"
    if found.kind in ("x", "first") and order == "auto":
        if found.kind == "first" and fits == fits_swapped:
            raise IrrigationError(
                tr(
                    "TABLE has no header, and its CRS does not show which coordinate comes "
                    "first. Set COLUMN_ORDER, and check TABLE_CRS."
                )
            )
        swap = fits_swapped and not fits
        if swap:
            job.warn(
                [
                    tr(
                        "TABLE was read with the northing first, since only so do its points lie "
                        "where TABLE_CRS is used. Set COLUMN_ORDER to be sure."
                    )
                ]
            )
    if not (fits_swapped if swap else fits):
        job.warn(
            [
                tr(
                    "The points of TABLE lie outside the area where {0} is used. Check "
                    "TABLE_CRS, and which column is the easting.",
                    crs.description(),
                )
            ]
        )
    return xy[:, ::-1] if swap else xy


def _lies_in_area(job: Job, xy: Array, crs: Any) -> bool:
    area, degrees = crs.bounds(), QgsCoordinateReferenceSystem("EPSG:4326")
    if area.isEmpty():
        return True
    try:
        ((longitude, latitude),) = transform(
            np.median(xy, axis=0)[None], crs, degrees, job.context.transformContext()
        )
    except QgsCsException:
        return False
    west, east = area.xMinimum() - _BEYOND_AREA, area.xMaximum() + _BEYOND_AREA
    south, north = area.yMinimum() - _BEYOND_AREA, area.yMaximum() + _BEYOND_AREA
    return bool(west <= longitude <= east and max(south, -90) <= latitude <= min(north, 90))


def refuse_strays(xy: Array, locate: Locate, least: float = _STRAY) -> None:
    """A point far from all others is a slip of the pen, or a fix without satellites."""
    distance = np.hypot(*(xy - np.median(xy, axis=0)).T)
    if distance.max() > max(least, 30 * np.percentile(distance, 70)):
        raise IrrigationError(
            tr(
                "{0} lies far from the other points. Correct its coordinates, or remove it.",
                locate(int(distance.argmax())),
            )
        )


def _from_layer(job: Job, features: Features) -> Array:
    workspace = job.settle(features.crs, features.centre(), features.title)
    points, rows = features.vertices(QgsWkbTypes.GeometryType.PointGeometry, workspace)
    xy, values, unit = points.vertices[:, :2], points.vertices[:, 2], ""

    def locate(index: int) -> str:
        return features.locate(rows[index])

    # KML and layers drawn with Z give zeros, which are no heights.
    if job.is_given("HEIGHT_FIELD") or not np.nan_to_num(values).any():
        name = _height_field(job, features)
        values, unit = _numbers(features, name)[rows], survey.height_unit(name) or ""
    return _with_heights(job, features.title, xy, values, unit, locate)


def _height_field(job: Job, features: Features) -> str:
    names = features.fields.names()
    if job.is_given("HEIGHT_FIELD"):
        found = [name for name in names if name.lower() == job.value("HEIGHT_FIELD").lower()]
    else:
        z_unit = job.value("Z_UNIT")
        units = ("m", "ft", "") if z_unit == "auto" else (z_unit, "", "m", "ft")
        named = ([name for name in names if survey.height_unit(name) == unit] for unit in units)
        found = next(filter(None, named), [])
    if len(found) != 1:
        raise IrrigationError(
            tr(
                "It is not clear where {0} has its heights. Set HEIGHT_FIELD to one of its "
                "fields ({1}), or give points with Z.",
                features.title,
                ", ".join(found or names) or tr("it has none"),
            )
        )
    job.feedback.pushInfo(tr("The heights are those of the field '{0}'.", found[0]))
    return found[0]


def _numbers(features: Features, name: str) -> Array:
    values = np.full(len(features.ids), np.nan)
    for row, cell in enumerate(features.table()[name.lower()]):
        try:
            values[row] = np.nan if cell in (None, "") else parse_number(cell)
        except (ValueError, TypeError) as error:
            raise IrrigationError(
                tr("{0}, field '{1}': {2}", features.locate(row), name, error)
            ) from error
    return values


def _with_heights(
    job: Job, title: str, xy: Array, values: Array, unit: str, locate: Locate
) -> Array:
    refuse_strays(xy, locate)
    z_unit = job.value("Z_UNIT")
    if unit and z_unit not in ("auto", unit):
        raise IrrigationError(
            tr(
                "The heights of {0} are named as being in {1}, but Z_UNIT is {2}. Set Z_UNIT to "
                "auto, or rename the column.",
                title,
                unit,
                z_unit,
            )
        )
    metres = {"m": 1.0, "ft": FOOT}.get(unit or z_unit)
    if metres is None:
        metres, notes = unstated_unit(title, job.workspace.given, job.workspace.outward(xy[:1])[0])
        job.warn(notes)
    unknown = np.isnan(values) | placeholders(values, metres)
    if unknown.all():
        raise IrrigationError(
            tr("{0} holds no height that land can have. Check its columns.", title)
        )
    if unknown.any():
        job.warn(
            [
                tr(
                    "Points with no height, or a stand-in for none, were left out: {0:,} in all. "
                    "The first is {1}.",
                    unknown.sum(),
                    locate(int(unknown.argmax())),
                )
            ]
        )
    heights = values * metres
    off = np.nan_to_num(np.abs(heights - np.median(heights[~unknown])) * ~unknown)
    if off.max() > max(_SPIKE, 10 * np.percentile(off[~unknown], 75)):
        job.warn(
            [
                tr(
                    "{0} is {1:,.0f} m above or below the other points, and was kept. Check its "
                    "height.",
                    locate(int(off.argmax())),
                    off.max(),
                )
            ]
        )
    return np.c_[xy, heights][~unknown]
