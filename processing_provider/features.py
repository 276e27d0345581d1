"""Read vector layers into plain Python values and arrays."""

from __future__ import annotations

import json
from dataclasses import dataclass
from typing import Any

import numpy as np
from qgis.core import (
    QgsFeatureRequest,
    QgsGeometry,
    QgsProcessingFeatureSource,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QVariant
from shapely import wkb
from shapely.errors import ShapelyError
from shapely.geometry.base import BaseGeometry

from ..engine.arrays import Array
from ..engine.errors import IrrigationError, some
from ..engine.geometry import transformed
from ..engine.language import tr
from ..engine.network import Paths
from .workspace import Workspace, missing_crs, stated_crs


@dataclass(frozen=True)
class Features:
    """The features of a layer that have a geometry."""

    parameter: str
    name: str
    crs: Any
    fields: Any
    ids: list[int]
    geometries: list[Any]
    rows: list[list[Any]]
    notes: list[str]

    @classmethod
    def read(cls, parameter: str, source: Any) -> Features:
        """Invalid polygons are let through, since the engine repairs them and says so."""
        ids, geometries, rows, skipped = [], [], [], []
        unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
        for feature in source.getFeatures(QgsFeatureRequest(), unchecked):
            geometry = feature.geometry()
            if geometry.isEmpty():
                skipped.append(feature.id())
                continue
            ids.append(feature.id())
            geometries.append(geometry)
            rows.append(feature.attributes())
        name = source.sourceName()
        note = tr(
            "Feature {0} of {1} '{2}' has no geometry, and was left out.",
            some(skipped),
            parameter,
            name,
        )
        return cls(
            parameter,
            name,
            stated_crs(source.sourceCrs()),
            source.fields(),
            ids,
            geometries,
            rows,
            [note] * bool(skipped),
        )

    @property
    def title(self) -> str:
        return f"{self.parameter} '{self.name}'"

    def locate(self, row: int) -> str:
        """Words that let the user find a feature."""
        return tr("{0}, feature {1}", self.title, self.ids[row])

    def centre(self) -> Array:
        """The middle of the features, in their own CRS."""
        boxes = [
            geometry.boundingBox() for geometry in self.geometries[:: len(self.ids) // 200 + 1]
        ]
        return np.median([(box.center().x(), box.center().y()) for box in boxes], axis=0)

    def table(self) -> dict[str, list[Any]]:
        """Columns by lower-case name, with None for NULL."""
        return {
            field.name().lower(): [plain(value) for value in column]
            for field, column in zip(self.fields, zip(*self.rows))
        }

    def shapes(self, workspace: Workspace) -> list[BaseGeometry]:
        """Flat shapely geometries in the working CRS."""
        self._require_crs(workspace)

        def moved(points: Array) -> Array:
            # Without the transformation's noise, round coordinates are round again, and a cell or
            # a sprinkler exactly on the boundary falls the same way in every CRS.
            return workspace.inward(points, self.crs).round(5)

        shapes = []
        for row, geometry in enumerate(self.geometries):
            flat = geometry.constGet().segmentize()
            flat.dropZValue()
            flat.dropMValue()
            try:
                shape = wkb.loads(bytes(flat.asWkb()))
            except ShapelyError as error:
                raise IrrigationError(
                    tr("{0} has a broken geometry. Run 'Fix geometries'.", self.locate(row))
                ) from error
            shapes.append(shape if self.crs == workspace.crs else transformed(shape, moved))
        return shapes

    def vertices(self, kind: Any, workspace: Workspace) -> tuple[Paths, Array]:
        """Each part of each point or line feature as a path in the working CRS, and its row."""
        self._require_crs(workspace)
        lines, owners = [], []
        for row, geometry in enumerate(self.geometries):
            if geometry.type() != kind:
                wanted = QgsWkbTypes.geometryDisplayString(kind).lower()
                raise IrrigationError(
                    tr("{0} is not a {1}. Choose a {1} layer.", self.locate(row), wanted)
                )
            for part in _parts(geometry):
                lines.append(_coordinates(part))
                owners.append(row)
        return Paths.of(lines).moved(lambda xy: workspace.inward(xy, self.crs)), np.array(
            owners, int
        )

    def _require_crs(self, workspace: Workspace) -> None:
        """Layers may lack a CRS only if they all do."""
        if self.crs.isValid() != workspace.crs.isValid():
            raise missing_crs("NODES" if self.crs.isValid() else self.title)


def plain(value: Any) -> Any:
    """None for NULL, which Qt 5 hands over as a QVariant; and text for JSON that GDAL parsed."""
    if isinstance(value, (dict, list)):
        return json.dumps(value, separators=(",", ":"), ensure_ascii=False, default=str)
    return None if isinstance(value, QVariant) else value


def _parts(geometry: Any) -> list[Any]:
    if QgsWkbTypes.isCurvedType(geometry.wkbType()):
        geometry = QgsGeometry(geometry.constGet().segmentize())
    if not geometry.isMultipart():
        return [geometry]
    if (
        geometry.type() == QgsWkbTypes.GeometryType.LineGeometry
        and geometry.constGet().numGeometries() > 1
    ):
        # Parts that continue each other are one pipe, with one set of devices.
        geometry = geometry if QgsWkbTypes.hasZ(geometry.wkbType()) else geometry.mergeLines()
    return [part for part in geometry.asGeometryCollection() if not part.isEmpty()]


def _coordinates(part: Any) -> Array:
    kind = part.wkbType()
    has_z, is_point = QgsWkbTypes.hasZ(kind), part.type() == QgsWkbTypes.GeometryType.PointGeometry
    values = np.frombuffer(bytes(part.asWkb()), float, offset=5 if is_point else 9)
    return values.reshape(-1, 2 + has_z + QgsWkbTypes.hasM(kind))[:, : 2 + has_z]
