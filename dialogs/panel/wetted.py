"""The areas that the sprinklers wet in still air, drawn over the map."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.core import QgsGeometry, QgsPointXY, QgsProject

from ...engine.arrays import Array
from ...engine.catalog import Catalog
from ...processing_provider.features import plain
from ...processing_provider.workspace import Workspace


def wetted_areas(nodes: Any, catalog: Catalog) -> Any:
    """A sector for each sprinkler, or each selected one, that is not dry and has a profile."""
    centre = nodes.extent().center()
    context = QgsProject.instance().transformContext()
    workspace = Workspace(nodes.crs(), np.array([centre.x(), centre.y()]), context, nodes.name())
    sectors = []
    for node in nodes.selectedFeatures() or nodes.getFeatures():
        model = catalog.sprinklers.get(plain(node["model"]))
        if model and model.profile and node.hasGeometry() and node["status"] != "dry":
            place = node.geometry().asPoint()
            throw = model.profile.throw(plain(node["press_m"]) or model.nominal_pressure)
            outline = workspace.inward(np.array([[place.x(), place.y()]]))
            outline = outline + throw * _unit_sector(node, workspace.true_north)
            sectors.append([[QgsPointXY(x, y) for x, y in workspace.outward(outline).tolist()]])
    return QgsGeometry.fromMultiPolygonXY(sectors)


def _unit_sector(node: Any, true_north: float) -> Array:
    start, end = plain(node["arc_from"]), plain(node["arc_to"])
    sweep = 0 if None in (start, end) else (end - start) % 360
    angles = np.radians((start or 0) + true_north + np.linspace(0, sweep or 360, 33))
    rim = np.c_[np.sin(angles), np.cos(angles)]
    return np.r_[[[0, 0]], rim, [[0, 0]]] if sweep else rim
