"""OUTPUT_DXF and OUTPUT_KML: the plan for CAD, and for a phone."""

from __future__ import annotations

import itertools
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import ogr, osr
from qgis.core import QgsCoordinateReferenceSystem

from ..engine.arrays import Array
from ..engine.errors import IrrigationError
from ..engine.language import tr
from ..engine.report.features import Feature, list_features
from ..engine.report.quantities import Units
from ..engine.report.summary import Findings
from .gdal_calls import made, strictly
from .job import Job
from .outputs import Outputs
from .workspace import Workspace

_LETTERS_ACROSS = 250  # a label's height goes so many times into the plan: 1.5 mm on A3
_SAME_PLACE = 2  # decimals of a metre, to which points count as one and their labels are stacked
_LINE_PITCH = 1.4  # heights of a letter
_NOT_IN_A_LAYER = re.compile(r"[<>/\\\":;?*|=,`']+")
_CIRCLED_CROSS = 34  # AutoCAD's $PDMODE; a bare point cannot be seen
_METRES = 6  # its $INSUNITS


def write_exports(job: Job, outputs: Outputs, findings: Findings) -> None:
    """Queue those that were asked for."""
    if not (outputs.wants("OUTPUT_DXF") or outputs.wants("OUTPUT_KML")):
        return
    features = list_features(findings, Units(job.value("UNITS")))
    outputs.file("OUTPUT_DXF", lambda path: write_dxf(path, features))
    outputs.file("OUTPUT_KML", lambda path: write_kml(path, features, job.workspace))


def write_dxf(path: Path, features: Sequence[Feature]) -> None:
    """Flat, in the working CRS. Each layer's labels are on a layer beside it."""
    extent = np.ptp(np.concatenate([each.xy for each in features]), axis=0).max()
    height = float(f"{max(extent, 1.0) / _LETTERS_ACROSS:.2g}")
    with strictly():
        _draw(_create("OUTPUT_DXF", path, "DXF", ".dxf"), features, height)
    header = {"INSUNITS": _METRES, "MEASUREMENT": 1, "PDMODE": _CIRCLED_CROSS, "PDSIZE": height}
    content = path.read_bytes()
    # GDAL's template says inches, and most of its releases have no option for that.
    for variable, value in header.items():
        pattern = rf"(\${variable}\r?\n *\d+\r?\n)[^\r\n]*".encode()
        content = re.sub(pattern, rf"\g<1>{value}".encode(), content, count=1)
    path.write_bytes(content)


def _draw(dataset: Any, features: Sequence[Feature], height: float) -> None:
    """GDAL finishes the file when this returns, and the last reference to it goes."""
    stacked: dict[tuple[float, ...], int] = {}
    layer = dataset.CreateLayer("entities")
    for feature in features:
        name = " ".join(_NOT_IN_A_LAYER.sub(" ", feature.layer).split())
        _add(layer, feature.xy, f"PEN(c:{feature.colour})", Layer=name)
        if not feature.label:
            continue
        xy, angle, anchor = _label_place(feature.xy, height)
        if len(feature.xy) == 1:
            key = tuple(xy.round(_SAME_PLACE))
            stacked[key] = stacked.get(key, -1) + 1
            xy = xy + (0, _LINE_PITCH * height * stacked[key])
        text = feature.label.replace("\\", "/").replace('"', '\\"')
        style = f'LABEL(f:"Arial",t:"{text}",s:{height}g,a:{angle:.2f},p:{anchor})'
        _add(layer, xy[None], style, Layer=tr("{0} labels", name))


def _label_place(xy: Array, height: float) -> tuple[Array, float, int]:
    """Where a label stands, its angle [°], and OGR's number for the corner that stands there."""
    if len(xy) == 1:
        return xy[0] + height * 0.7, 0.0, 1
    spans = np.diff(xy, axis=0)
    longest = np.argmax(np.hypot(*spans.T))
    angle = (np.arctan2(*spans[longest, ::-1]) + np.pi / 2) % np.pi - np.pi / 2
    above = np.array([-np.sin(angle), np.cos(angle)]) * height / 2
    return xy[longest] + spans[longest] / 2 + above, float(np.degrees(angle)), 2


@strictly()
def write_kml(path: Path, features: Sequence[Feature], workspace: Workspace) -> None:
    """In WGS 84 and without heights, so that it lies on the viewer's own ground."""
    if not workspace.is_on_the_globe:
        raise IrrigationError(
            tr(
                "OUTPUT_KML needs layers whose CRS has a place on the globe. Assign their true "
                "CRS, or use OUTPUT_DXF."
            )
        )
    degrees = osr.SpatialReference()
    degrees.SetWellKnownGeogCS("CRS84")
    degrees.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    points = np.concatenate([each.xy for each in features])
    moved = workspace.outward(points, QgsCoordinateReferenceSystem("EPSG:4326"))
    shapes = np.split(moved.round(8), np.cumsum([len(each.xy) for each in features])[:-1])
    # The older driver is in every build, but puts underscores in the folders' names.
    driver = "LIBKML" if ogr.GetDriverByName("LIBKML") else "KML"
    dataset = _create("OUTPUT_KML", path, driver, ".kml")
    schema = {"Name": ogr.OFTString, "Description": ogr.OFTString}
    if driver == "LIBKML":
        schema["visibility"] = ogr.OFTInteger
    for folder, own in itertools.groupby(zip(features, shapes), lambda pair: pair[0].folder):
        options = ["FOLDER=YES", f"NAME={folder}"] if driver == "LIBKML" else []
        layer = dataset.CreateLayer(folder, degrees, options=options)
        for name, kind in schema.items():
            if layer.GetLayerDefn().GetFieldIndex(name) < 0:
                layer.CreateField(ogr.FieldDefn(name, kind))
        for feature, xy in own:
            fields: dict[str, Any] = {"Name": feature.name, "Description": feature.description}
            if len(xy) == 1 and not feature.label and "visibility" in schema:
                fields["visibility"] = 0  # emitters' pins would bury the map
            # Points keep the viewer's pin: a symbol without an icon's address crashes LIBKML.
            pen = f"PEN(c:{feature.colour}FF,w:{3 if feature.label else 1}px)"
            _add(layer, xy, pen if len(xy) > 1 else "", **fields)


def _create(name: str, path: Path, driver: str, suffix: str) -> Any:
    if path.suffix.lower() != suffix:
        raise IrrigationError(
            tr("{0} '{1}' cannot be written. End it in {2}.", name, path.name, suffix)
        )
    return made(ogr.GetDriverByName(driver).CreateDataSource(str(path)))


def _add(layer: Any, xy: Array, style: str, **fields: Any) -> None:
    shape = ogr.Geometry(ogr.wkbPoint if len(xy) == 1 else ogr.wkbLineString)
    for x, y in xy.tolist():
        shape.AddPoint_2D(x, y)
    feature = ogr.Feature(layer.GetLayerDefn())
    feature.SetGeometry(shape)
    if style:
        feature.SetStyleString(style)
    for name, value in fields.items():
        feature.SetField(name, value)
    layer.CreateFeature(feature)
