"""Where the engine would put the sprinklers for a guide that is being drawn."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import fields
from typing import Any

import numpy as np
from qgis.core import QgsGeometry, QgsPointXY, QgsProcessingContext, QgsProcessingUtils, QgsProject

from ...engine.arrays import Array
from ...engine.errors import IrrigationError
from ...engine.geometry import clean_parcels
from ...engine.language import tr
from ...engine.layout import LayoutOptions
from ...engine.layout.positions.drawn import plan_from_guides
from ...engine.layout.positions.placement import Placement
from ...engine.layout.positions.rows import place_rows
from ...engine.workflow.settings import Settings
from ...processing_provider.features import Features
from ...processing_provider.workspace import Workspace
from ..project import equipment
from ..project.controller import Controller
from ..project.refresh import snapshot
from .source import source_point

_MOST_SPRINKLERS = 20_000  # more would make the pointer lag


class GridPreview:
    """Guides come in, and sprinklers go out, in the CRS that it is given."""

    def __init__(self, controller: Controller, crs: Any) -> None:
        settings, self._crs = controller.settings("sprinkler"), crs
        parcels = _features("PARCELS", settings, controller.state.chosen)
        if parcels is None:
            raise IrrigationError(tr("Choose the layer of the parcels."))
        self.parcels_crs, context = parcels.crs, QgsProject.instance().transformContext()
        self._workspace = Workspace(parcels.crs, parcels.centre(), context, parcels.title)
        self._parcels = clean_parcels(parcels.shapes(self._workspace))[0]
        if controller.state.system != "sprinkler":
            self._parcels = []
        guides = _features("GUIDES", settings)
        self._guides = [
            np.array(part.coords)
            for shape in (guides.shapes(self._workspace) if guides else ())
            for part in getattr(shape, "geoms", [shape])
        ]
        asked = {each.name: settings.get(each.name.upper()) for each in fields(LayoutOptions)}
        options = Settings.of(asked).layout  # as the scope fills them in
        self._spacing = options.grid(equipment.catalog_in_force(controller.state))
        self._source = np.array([1e9, 1e9])  # far from any parcel, until it is placed
        if placed := source_point(settings.get("SOURCE", ""), parcels.crs):
            point, its_crs = placed
            self._source = self._workspace.inward(np.array([[point.x(), point.y()]]), its_crs)[0]

    def around(self, guide: Array) -> Any:
        """The sprinklers of the parcels that the guide lies on, as one geometry."""
        guide, spacing = self._workspace.inward(guide, self._crs), self._spacing
        places = [np.zeros((0, 2))]
        for parcel in self._parcels:
            if plan_from_guides(parcel, [guide]) is None:
                continue
            if parcel.area > _MOST_SPRINKLERS * spacing.along * spacing.between:
                raise IrrigationError(tr("This grid has too many sprinklers for a preview."))
            plan: Any = plan_from_guides(parcel, [*self._guides, guide])
            # Without a pattern a fitted grid is not slid, which would take sixty times as long.
            places.append(place_rows(plan, spacing, Placement(), self._source).sprinklers())
        points = self._workspace.outward(np.concatenate(places), self._crs)
        return QgsGeometry.fromMultiPointXY([QgsPointXY(x, y) for x, y in points.tolist()])


def _features(name: str, settings: dict[str, Any], keys: Sequence[int] = ()) -> Features | None:
    layer = QgsProject.instance().mapLayer(settings.get(name, ""))
    if layer is None:
        return None
    context, layer = QgsProcessingContext(), snapshot(layer, keys)
    features = Features.read(name, QgsProcessingUtils.variantToSource(layer, context))
    return features if features.ids else None
