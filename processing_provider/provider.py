"""The provider `irrigation`."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .algorithms import ALGORITHMS

ICON = str(Path(__file__).parents[1] / "icons" / "plugin.svg")


class IrrigationProvider(QgsProcessingProvider):
    """All the algorithms."""

    def id(self) -> str:
        return "irrigation"

    def name(self) -> str:
        return "Irrigation Designer"

    def icon(self) -> QIcon:
        return QIcon(ICON)

    def svgIconPath(self) -> str:
        return ICON

    def loadAlgorithms(self) -> None:
        for algorithm in ALGORITHMS:
            self.addAlgorithm(algorithm())
