"""The basis in QGIS's layers: finding it, placing its parcels, and where it cannot be kept."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsCsException
from shapely.geometry import MultiPolygon

from ..engine.arrays import Array
from ..engine.formats.layers import BASIS_FIELD
from ..engine.language import tr
from ..engine.workflow.basis import Basis
from .features import Features, plain
from .workspace import transform

# The characters that a text field holds, in the formats that have a limit.
_LONGEST_TEXT = {".shp": 254, ".shz": 254, ".dbf": 254, ".tab": 254, ".mif": 254, ".dxf": 0}


def find_basis(layers: Sequence[Features]) -> tuple[Basis, list[str]]:
    """The first whole one in these layers; or else an empty one, and a warning if one was lost."""
    notes = []
    for features in layers:
        index = features.fields.lookupField(BASIS_FIELD)
        texts = {str(row[index]) for row in features.rows if index >= 0 and plain(row[index])}
        if len(texts) > 1:
            note = tr(
                "{0} holds the bases of several designs, so none is used. Keep one in the field "
                "irr_basis, or give the parcels, catalogue and limits again.",
                features.title,
            )
            return Basis(), [note]
        for text in texts:
            if basis := Basis.read(text):
                return basis, []
            notes.append(
                tr(
                    "The basis in {0} is damaged or cut short (a shapefile holds 254 characters), "
                    "and is not used. Give the design's parcels, catalogue, friction and limits "
                    "again, or keep designs in a GeoPackage.",
                    features.title,
                )
            )
    return Basis(), notes[:1]


def restate_basis(copy: Any, parameters: Mapping[str, Any]) -> None:
    """In a throwaway copy of a layer, make the basis's options those of a design's parameters."""
    index = copy.fields().lookupField(BASIS_FIELD)
    given = {name.lower(): value for name, value in parameters.items()}
    for feature in copy.getFeatures(f"{BASIS_FIELD} IS NOT NULL") if index >= 0 else ():
        if basis := Basis.read(feature[index]):
            text = basis.restated(given).text()
            copy.dataProvider().changeAttributeValues({feature.id(): {index: text}})


def loss_in(name: str, file: str, text: str) -> list[str]:
    """A warning, if this output's format cannot hold the basis."""
    if len(text) <= _LONGEST_TEXT.get(Path(file).suffix.lower(), len(text)):
        return []
    return [
        tr(
            "{0}: '{1}' cannot hold the design's basis, so later steps must be given its parcels, "
            "catalogue, friction and limits again. A GeoPackage keeps them.",
            name,
            Path(file).name,
        )
    ]


def crs_text(crs: Any) -> str:
    """The same on every computer, which the code of a user's own CRS is not."""
    if crs.authid().startswith("EPSG:"):
        return crs.authid()
    return crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT2_2018)


def design_crs(basis: Basis, nodes: Features, context: Any) -> Any:
    """The CRS that the design was worked in, if the nodes still lie at its parcels; or None."""
    crs = QgsCoordinateReferenceSystem()
    is_known = (
        crs.createFromWkt(basis.crs) if "[" in basis.crs else crs.createFromOgcWmsCrs(basis.crs)
    )
    if not (is_known and nodes.crs.isValid()):
        return None
    try:
        centre = transform(nodes.centre()[None], nodes.crs, crs, context)[0]
    except QgsCsException:
        return None
    return crs if lies_at_parcels(basis, centre) else None


def lies_at_parcels(basis: Basis, centre: Array) -> bool:
    """Whether the middle of a network is no farther from the parcels than they are wide."""
    if not basis.parcels:
        return False
    low, high = np.reshape(MultiPolygon(basis.parcels).bounds, (2, 2))
    margin = (high - low).max()
    return bool(((centre > low - margin) & (centre < high + margin)).all())
