"""How result layers look when they load."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from typing import Any

import numpy as np
from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsColorRampShader,
    QgsFillSymbol,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsPalettedRasterRenderer,
    QgsProcessingLayerPostProcessorInterface,
    QgsRasterLayer,
    QgsRasterShader,
    QgsRendererCategory,
    QgsRuleBasedRenderer,
    QgsSingleBandPseudoColorRenderer,
)
from qgis.PyQt.QtCore import QLocale
from qgis.PyQt.QtGui import QColor

from ..engine.formats.layers import NODE_FIELDS, PIPE_FIELDS
from ..engine.language import tr
from ..engine.report.maps import PRESSURE_COLOURS, RATE_COLOURS, ramp, size_styles
from ..engine.report.quantities import Units
from ..engine.units import INCH, MILLIMETRE
from .features import plain
from .forms import describe_fields, word

Style = Callable[[Any], None]

_RESULT = "irrigation_designer/result"
_CLASSES = 5
# QGIS skips a post-processor that Python has dropped, so the recent ones are held here.
_held: deque[Any] = deque(maxlen=2000)


class _Styler(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, style: Style) -> None:
        super().__init__()
        self._style = style

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        self._style(layer)
        layer.setCustomProperty(_RESULT, True)
        layer.triggerRepaint()
        if isinstance(layer, QgsRasterLayer) and context.project():
            _sink_below_vectors(context.project().layerTreeRoot().findLayer(layer.id()))


def apply_on_load(context: Any, destination: str, style: Style) -> None:
    """Style an output if and when QGIS adds it to the project."""
    if context.willLoadLayerOnCompletion(destination):
        _held.append(_Styler(style))
        context.layerToLoadOnCompletionDetails(destination).setPostProcessor(_held[-1])


def _sink_below_vectors(node: Any) -> None:
    """Layers load in no set order, and a raster on top would hide the pipes."""
    siblings = node.parent().children() if node else []
    position = below = siblings.index(node) + 1 if node else 0
    for sibling in siblings[position:]:
        layer = sibling.layer() if hasattr(sibling, "layer") else None
        if layer is None or isinstance(layer, QgsRasterLayer) or not layer.customProperty(_RESULT):
            break
        below += 1
    if below > position:
        node.parent().insertChildNode(below, node.clone())
        node.parent().removeChildNode(node)


def _rule(symbol: Any, label: str, condition: str) -> Any:
    return QgsRuleBasedRenderer.Rule(symbol, 0, 0, condition, label)


def _marker(shape: str, fill: str, size: float, outline: str = "#222222") -> Any:
    return QgsMarkerSymbol.createSimple(
        {
            "name": shape,
            "color": fill,
            "size": str(size),
            "outline_color": outline,
            "outline_width": "0.15",
        }
    )


def _pressure_class(low: float, high: float, units: Units) -> str:
    start, end = (f"{units.convert(each, 'pressure'):.1f}" for each in (low, high))
    symbol = units.text(high, "pressure").split()[-1]
    return tr("{0} to {1} {2}", start, end, symbol).replace(".", QLocale().decimalPoint())


def nodes(layer: Any, units: str = "metric") -> None:
    """Emitters by pressure; sources stand out and junctions recede."""
    describe_fields(layer, NODE_FIELDS)
    drawing = "\"kind\" IN ('sprinkler', 'dripper', 'outlet')"
    wet = f"{drawing} AND \"status\" IS NOT 'dry'"
    pressures = [each["press_m"] for each in layer.getFeatures(f'{wet} AND "press_m" IS NOT NULL')]
    root = QgsRuleBasedRenderer.Rule(None)
    root.appendChild(
        _rule(
            _marker("square", "#0b5cad", 4.0, "white"),
            tr("Source"),
            "\"kind\" IN ('tank', 'pump', 'hydrant')",
        )
    )
    if pressures:
        edges = np.linspace(
            np.floor(min(pressures) * 10), np.floor(max(pressures) * 10) + 1, _CLASSES + 1
        )
        edges = np.unique(np.round(edges)) / 10
        for number, colour in enumerate(ramp(PRESSURE_COLOURS, len(edges) - 1)):
            low, high = edges[number : number + 2]
            # The outer classes are open, so that later edits never make a sprinkler vanish.
            bounds = [f'"press_m" >= {low}' if number else '"press_m" IS NOT NULL'] + [
                f'"press_m" < {high}'
            ] * (number < len(edges) - 2)
            root.appendChild(
                _rule(
                    _marker("circle", colour, 2.2),
                    _pressure_class(low, high, Units(units)),
                    " AND ".join([wet, *bounds]),
                )
            )
    root.appendChild(
        _rule(_marker("circle", "white", 2.2), tr("Not solved"), f'{wet} AND "press_m" IS NULL')
    )
    root.appendChild(
        _rule(_marker("cross_fill", "#d62728", 3.0), tr("Dry"), f"{drawing} AND \"status\" = 'dry'")
    )
    root.appendChild(_rule(_marker("circle", "#666666", 0.8), tr("Junction"), "ELSE"))
    layer.setRenderer(QgsRuleBasedRenderer(root))


def _line(colour: str, width: float) -> Any:
    return QgsLineSymbol.createSimple({"color": colour, "width": str(width), "capstyle": "round"})


def pipes(layer: Any) -> None:
    """By size; by role until they are sized."""
    describe_fields(layer, PIPE_FIELDS)
    names = {plain(each["diam_mm"]): plain(each["product"]) for each in layer.getFeatures()}
    sizes = sorted(size for size in names if size is not None)
    if sizes:
        categories = [
            QgsRendererCategory(size, _line(colour, 0.35 * width), names[size] or f"{size:g} mm")
            for size, (colour, width) in zip(sizes, size_styles(len(sizes)))
        ]
    else:
        roles = (
            ("supply", "#7b3fb5", 1.2),
            ("main", "#d62728", 1.0),
            ("manifold", "#e8710a", 0.6),
            ("lateral", "#2b7bba", 0.35),
        )
        categories = [
            QgsRendererCategory(role, _line(colour, width), word(role))
            for role, colour, width in roles
        ]
    categories.append(QgsRendererCategory("", _line("#777777", 0.35), tr("Other")))
    layer.setRenderer(QgsCategorizedSymbolRenderer("diam_mm" if sizes else "role", categories))


def guides(layer: Any) -> None:
    layer.renderer().setSymbol(_line("#d62728", 0.9))


def blocks(layer: Any) -> None:
    layer.renderer().setSymbol(
        QgsFillSymbol.createSimple({"color": "143,179,29,50", "outline_color": "#3c5a14"})
    )


def graded(colours: str, low: float, high: float, unit: str, size: float = 1.0) -> Style:
    """A raster's ramp, with a legend in a unit that is `size` times the raster's own."""

    def label(value: float) -> str:
        return f"{value / size:.3g} {unit}".replace(".", QLocale().decimalPoint())

    def style(layer: Any) -> None:
        values = np.linspace(low, high, 9).tolist()
        ramp_shader = QgsColorRampShader(low, high)
        ramp_shader.setColorRampItemList(
            [
                QgsColorRampShader.ColorRampItem(value, QColor(colour), label(value))
                for value, colour in zip(values, ramp(colours, 9))
            ]
        )
        ramp_shader.setSourceColorRamp(ramp_shader.createColorRamp())
        settings = ramp_shader.legendSettings()
        settings.setMinimumLabel(label(low))
        settings.setMaximumLabel(label(high))
        shader = QgsRasterShader(low, high)
        shader.setRasterShaderFunction(ramp_shader)
        renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1, shader)
        renderer.setClassificationMin(low)
        renderer.setClassificationMax(high)
        layer.setRenderer(renderer)

    return style


def rate(top: float, units: str = "metric") -> Style:
    """The application rate, light enough for the pipes to show on it."""

    def style(layer: Any) -> None:
        unit, size = ("in/h", INCH / MILLIMETRE) if units == "us" else ("mm/h", 1.0)
        graded(RATE_COLOURS, 0.0, top, unit, size)(layer)
        layer.renderer().setOpacity(0.6)

    return style


def flow_direction(layer: Any) -> None:
    names = (
        tr("East"),
        tr("South-east"),
        tr("South"),
        tr("South-west"),
        tr("West"),
        tr("North-west"),
        tr("North"),
        tr("North-east"),
    )
    classes = [
        QgsPalettedRasterRenderer.Class(2**power, QColor(colour), name)
        for power, (name, colour) in enumerate(zip(names, ramp("twilight", 9)))
    ]
    classes.append(QgsPalettedRasterRenderer.Class(0, QColor("#00c853"), tr("Closed hollow")))
    layer.setRenderer(QgsPalettedRasterRenderer(layer.dataProvider(), 1, classes))
