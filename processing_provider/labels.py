"""Text on maps."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    Qgis,
    QgsPalLayerSettings,
    QgsProperty,
    QgsTextFormat,
    QgsVectorLayerSimpleLabeling,
    QgsWkbTypes,
)
from qgis.PyQt.QtGui import QColor, QFont, QFontInfo

_OBSTACLE_WEIGHT = 0.6  # a label whose priority is under five times this is dropped, not moved


def as_typed(text: str) -> str:
    """A layout's labels and legends run what stands between [% and %] as an expression."""
    return text.replace("[%", "[\u200b%")


def text_format(size: float, colour: str = "#111111", *, bold: bool = False) -> Any:
    """Size in points."""
    style, font = (
        QgsTextFormat(),
        QFont(QFontInfo(QFont("Arial")).family()),
    )  # or what stands in for it
    font.setBold(bold)
    style.setFont(font)
    style.setSize(size)
    style.setColor(QColor(colour))
    return style


def label(
    layer: Any,
    field: str,
    style: Any,
    placement: str,
    priority: str,
    *,
    repeat: float = 0,
    gap: float = 0,
    always: bool = False,
    at_start: bool = False,
    is_obstacle: bool = False,
) -> None:
    """Label a layer with a field or an expression. `priority` is an expression too, 0 to 10.

    repeat, gap: [mm] between a line's labels, and from a label to its feature.
    always: shown even where it finds no room.
    at_start: a line is labelled as if it were its first point.
    is_obstacle: labels keep off its features where they can.
    """
    settings, halo = QgsPalLayerSettings(), style.buffer()
    halo.setEnabled(True)
    halo.setSize(0.45)
    style.setBuffer(halo)
    settings.setFormat(style)
    settings.fieldName = field
    settings.isExpression = layer.fields().lookupField(field) < 0
    settings.repeatDistance = repeat
    settings.dataDefinedProperties().setProperty(
        QgsPalLayerSettings.Property.Priority, QgsProperty.fromExpression(priority)
    )
    # QGIS 3.26 moved this enumeration.
    placements = getattr(Qgis, "LabelPlacement", None) or QgsPalLayerSettings.Placement
    settings.placement = getattr(placements, placement)
    settings.dist = gap
    settings.displayAll = always
    if at_start:
        settings.geometryGenerator = "start_point($geometry)"
        settings.geometryGeneratorType = QgsWkbTypes.GeometryType.PointGeometry
        settings.geometryGeneratorEnabled = True
    # QGIS 3.26 moved this enumeration too.
    alignments = getattr(Qgis, "LabelMultiLineAlignment", None)
    settings.multilineAlign = (
        alignments.Center if alignments else QgsPalLayerSettings.MultiLineAlign.MultiCenter
    )
    settings.lineSettings().setMergeLines(True)
    settings.obstacleSettings().setIsObstacle(is_obstacle)
    settings.obstacleSettings().setFactor(_OBSTACLE_WEIGHT)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)
