"""Opening the sample farm."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsBilinearRasterResampler,
    QgsFillSymbol,
    QgsHillshadeRenderer,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)

from ...engine.errors import IrrigationError
from ...engine.language import tr
from ...processing_provider.sample import write_sample
from ..project.homes import sample_folder


def open_sample() -> dict[str, Any]:
    """Add its layers to the project, once, and return the site's settings."""
    folder = sample_folder()
    try:
        farm = write_sample(folder)
    except OSError as error:
        raise IrrigationError(
            tr("The sample cannot be written to '{0}': {1}.", folder, error.strerror)
        ) from error
    project = QgsProject.instance()
    loaded = {each.source(): each for each in project.mapLayers().values()}
    for source, make in ((farm["DEM"], shaded_dem), (farm["PARCELS"], tinted_parcel)):
        if source not in loaded:
            loaded[source] = project.addMapLayer(make(source), False)
            root = project.layerTreeRoot()
            position = len(root.findGroups()[:1]) if root.children() else 0
            root.insertLayer(position, loaded[source]).setExpanded(False)
    if not project.crs().isValid() or len(loaded) == 2:
        project.setCrs(loaded[farm["PARCELS"]].crs())
    return {**farm, **{name: loaded[farm[name]].id() for name in ("DEM", "PARCELS")}}


def shaded_dem(source: str) -> Any:
    layer = QgsRasterLayer(source, tr("Sample DEM"))
    shade = QgsHillshadeRenderer(layer.dataProvider(), 1, 315, 55)
    shade.setZFactor(4)
    shade.setOpacity(0.55)
    layer.setRenderer(shade)
    layer.resampleFilter().setZoomedInResampler(QgsBilinearRasterResampler())
    return layer


def tinted_parcel(source: str) -> Any:
    layer = QgsVectorLayer(source, tr("Sample parcel"))
    look = {"color": "143,179,29,40", "outline_color": "#3c5a14", "outline_width": "0.5"}
    layer.renderer().setSymbol(QgsFillSymbol.createSimple(look))
    return layer
