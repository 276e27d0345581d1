"""The output OUTPUT_DEVICES: a point for each device, and how it looks."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsMarkerSymbol,
    QgsPointDisplacementRenderer,
    QgsRendererCategory,
    QgsUnitTypes,
    QgsWkbTypes,
)
from qgis.PyQt.QtGui import QColor

from ..engine.assessment.devices import KINDS, Device, Symbol, list_devices
from ..engine.formats.layers import Field
from ..engine.hydraulics import Solution
from ..engine.language import later, tr
from ..engine.network import NO_ZONE
from ..engine.units import CUBIC_METRE_PER_HOUR
from .encoding import encode_points
from .fields import make_field
from .forms import describe_fields
from .job import Job
from .labels import label, text_format
from .outputs import Outputs

DEVICE_FIELDS = (
    Field("device_id", str, later("Device")),
    Field("kind", str, later("Kind")),
    Field("product", str, later("Product")),
    Field("zone", int, later("Zone")),
    Field("setting_m", float, later("Setting (m)")),
    Field("flow_m3h", float, later("Flow (m³/h)")),
    Field("loss_m", float, later("Head loss (m)")),
    Field("cost", float, later("Cost")),
    Field("reason", str, later("Why it is there")),
    Field("count", int, later("Pieces")),
)

_DECIMALS = 3
_TOGETHER = 1.0  # [mm] on the map within which devices are drawn side by side
# Each block has some of these, so their names would hide the plan until it is seen from close by.
_UNLABELLED = """@map_scale > 750 AND ("zone" IS NOT NULL OR "kind" = 'thrust-block')"""


def write_devices(job: Job, outputs: Outputs, solution: Solution) -> None:
    """Queue it, if the user asked for it. It is empty while devices are ideal."""
    if not outputs.wants("OUTPUT_DEVICES"):
        return
    devices = list_devices(solution)
    rows = [device_row(device) for device in devices]
    places = np.reshape([device.xy for device in devices], (-1, 2))
    outputs.layer(
        "OUTPUT_DEVICES",
        QgsWkbTypes.Type.Point,
        encode_points(job.workspace.outward(places)) if devices else [],
        [make_field(field.name, field.type) for field in DEVICE_FIELDS],
        [[row[index] for row in rows] for index in range(len(DEVICE_FIELDS))],
        style_devices,
    )


def device_row(device: Device) -> list[Any]:
    """For DEVICE_FIELDS."""
    figures = (device.setting, device.flow / CUBIC_METRE_PER_HOUR, device.loss, device.cost)
    cells = [round(float(each), _DECIMALS) if math.isfinite(each) else None for each in figures]
    zone = None if device.zone == NO_ZONE else int(device.zone)
    return [device.id, device.kind, device.product, zone, *cells, device.reason, int(device.count)]


def device_marker(symbol: Symbol, outline: str = "#222222") -> Any:
    """A kind's symbol, for a layer or a legend."""
    return QgsMarkerSymbol.createSimple(
        {
            "name": symbol.shape,
            "color": symbol.colour,
            "size": str(symbol.size),
            "angle": str(symbol.angle),
            "outline_color": outline,
            "outline_width": "0.15",
        }
    )


def style_devices(layer: Any) -> None:
    """A symbol for each kind that it holds. Those in one place stand in a ring around it."""
    describe_fields(layer, DEVICE_FIELDS)
    present = layer.uniqueValues(layer.fields().lookupField("kind"))
    categories = [
        QgsRendererCategory(kind.id, device_marker(kind.symbol), tr(kind.name))
        for kind in KINDS
        if kind.id in present
    ]
    renderer = QgsPointDisplacementRenderer()
    renderer.setEmbeddedRenderer(QgsCategorizedSymbolRenderer("kind", categories))
    renderer.setTolerance(_TOGETHER)
    renderer.setToleranceUnit(QgsUnitTypes.RenderUnit.RenderMillimeters)
    renderer.setCenterSymbol(device_marker(Symbol("circle", "#222222", 0.8)))
    renderer.setCircleColor(QColor("#777777"))
    renderer.setCircleWidth(0.15)
    layer.setRenderer(renderer)
    words = f'if({_UNLABELLED}, NULL, "device_id")'
    priority = "if(\"kind\" = 'zone-valve', 9, 5)"
    label(layer, words, text_format(7), "AroundPoint", priority, gap=2.0)
