"""How result layers look when they load."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from typing import Any

import numpy as np
from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsColorRampShader,
    QgsExpression,
    QgsFillSymbol,
    QgsGeometryGeneratorSymbolLayer,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsPalettedRasterRenderer,
    QgsProcessingLayerPostProcessorInterface,
    QgsProperty,
    QgsRasterLayer,
    QgsRasterShader,
    QgsRendererCategory,
    QgsRuleBasedRenderer,
    QgsSimpleLineSymbolLayer,
    QgsSingleBandPseudoColorRenderer,
    QgsSymbolLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QLocale
from qgis.PyQt.QtGui import QColor

from ..engine.formats.layers import NODE_FIELDS, PIPE_FIELDS, Field
from ..engine.language import later, tr
from ..engine.report.maps import (
    PRESSURE_COLOURS,
    RATE_COLOURS,
    TINT_OPACITY,
    VALVE_COLOUR,
    ramp,
    size_styles,
    zone_tint,
)
from ..engine.report.quantities import Units
from ..engine.units import INCH, MILLIMETRE
from .features import plain
from .forms import describe_fields, word
from .labels import as_typed, label, text_format

Style = Callable[[Any], None]

ZONE_FIELDS = (
    Field("valve", int, later("Valve")),
    Field("zone", int, later("Zone")),
    Field("area_ha", float, later("Area (ha)")),
    Field("flow_m3h", float, later("Flow (m³/h)")),
    Field("setting_m", float, later("Valve's setting (m)")),
    Field("run_h", float, later("Run time (h)")),
)

_RESULT = "irrigation_designer/result"
_CLASSES = 5
_FAINT = 0.07  # opacity of a tint that leaves the colours beneath it true
_BAND = 0.7  # [mm] of full tint inside a block's edge
# The first pipe of a block. In a design, no other but a lateral holds a regulator.
HAS_VALVE = '"valve" IS NOT NULL AND "regul_m" IS NOT NULL AND "role" IS NOT \'lateral\''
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
        if context.project():
            _sink(context.project().layerTreeRoot().findLayer(layer.id()))


def apply_on_load(context: Any, destination: str, style: Style) -> None:
    """Style an output if and when QGIS adds it to the project."""
    if context.willLoadLayerOnCompletion(destination):
        _held.append(_Styler(style))
        context.layerToLoadOnCompletionDetails(destination).setPostProcessor(_held[-1])


def _depth(layer: Any) -> int:
    """Points and lines lie on top, then polygons, then rasters."""
    if isinstance(layer, QgsRasterLayer):
        return 2
    return int(layer.geometryType() == QgsWkbTypes.GeometryType.PolygonGeometry)


def _sink(node: Any) -> None:
    """Layers load in no set order, and a raster or a polygon on top would hide the pipes."""
    siblings = node.parent().children() if node else []
    position = below = siblings.index(node) + 1 if node else 0
    for sibling in siblings[position:]:
        layer = sibling.layer() if hasattr(sibling, "layer") else None
        if layer is None or not layer.customProperty(_RESULT):
            break
        if _depth(layer) >= _depth(node.layer()):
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
    """By size; by role until they are sized. The blocks' valves and pinned pipes are marked."""
    describe_fields(layer, PIPE_FIELDS)
    names = {plain(each["diam_mm"]): plain(each["product"]) for each in layer.getFeatures()}
    sizes = sorted(size for size in names if size is not None)
    if sizes:
        categories = [
            QgsRendererCategory(
                size, _line(colour, 0.35 * width), as_typed(names[size] or f"{size:g} mm")
            )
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
    if "fixed" in layer.fields().names():
        middle = "line_interpolate_point($geometry, length($geometry) / 2)"
        _mark(layer, '"fixed"', middle, _marker("diamond", "#111111", 3.0, "white"))
    if "valve" in layer.fields().names() and any(layer.getFeatures(HAS_VALVE)):
        _mark_valves(layer)


def _mark(layer: Any, condition: str, place: str, marker: Any) -> None:
    """On the pipes that meet a condition. The marker has no size elsewhere, as in the legend."""
    renderer, size = layer.renderer(), marker.size()
    marker.setSize(0)
    sized = QgsProperty.fromExpression(f"if({condition}, {size}, 0)")
    marker.symbolLayer(0).setDataDefinedProperty(QgsSymbolLayer.Property.PropertySize, sized)
    for index, category in enumerate(renderer.categories()):
        mark = QgsGeometryGeneratorSymbolLayer.create(
            {"geometryModifier": f"if({condition}, {place}, NULL)", "SymbolType": "Marker"}
        )
        mark.setSubSymbol(marker.clone())
        mark.setRenderingPass(1)  # over all the pipes
        symbol = category.symbol().clone()
        symbol.appendSymbolLayer(mark)
        renderer.updateCategorySymbol(index, symbol)
    renderer.setUsingSymbolLevels(True)


def _mark_valves(layer: Any) -> None:
    valve = _marker("pentagon", VALVE_COLOUR, 3.6, "white")
    _mark(layer, HAS_VALVE, "start_point($geometry)", valve)
    if layer.labeling() is None:  # the user's own labels stay
        words = f"if({HAS_VALVE}, {_numbered(tr('V{0}', '#'), 'valve')}, NULL)"
        style = text_format(7, VALVE_COLOUR, bold=True)
        label(layer, words, style, "AroundPoint", "8", gap=1.8, at_start=True)


def _numbered(words: str, field: str) -> str:
    """An expression that puts a field in the place of the words' #."""
    return f"replace({QgsExpression.quotedString(words)}, '#', \"{field}\")"


def zones(layer: Any, *, filled: bool = False) -> None:
    """Blocks, tinted by zone and named by valve and zone.

    Unless they are `filled`, the tint is strong only along the edge: over the map of the rate,
    a yellow zone would pass for a dry one.
    """
    describe_fields(layer, ZONE_FIELDS)
    numbers = {plain(each["zone"]) for each in layer.getFeatures()}
    categories = [
        QgsRendererCategory(zone, _tint(zone, filled), tr("Zone {0}", zone))
        for zone in sorted(numbers - {None})
    ]
    if None in numbers:
        categories.append(QgsRendererCategory("", _tint(None, filled), tr("No zone")))
    layer.setRenderer(QgsCategorizedSymbolRenderer("zone", categories))
    valve = _numbered(tr("V{0}", "#"), "valve")
    zone = _numbered(tr("Zone {0}", "#"), "zone")
    # Joining with || gives NULL for a block without a valve, and concat then passes over it.
    words = f"concat({valve} || char(10), {zone})"
    label(layer, words, text_format(8, "#12324f", bold=True), "Horizontal", "7")


def _tint(zone: int | None, filled: bool) -> Any:
    fill = QColor(zone_tint(zone))
    fill.setAlphaF(TINT_OPACITY if filled else _FAINT)
    symbol = QgsFillSymbol.createSimple({"outline_style": "no"})
    symbol.setColor(fill)
    if zone is not None and not filled:
        band = QgsSimpleLineSymbolLayer(QColor(zone_tint(zone)), 2 * _BAND)
        band.setDrawInsidePolygon(True)
        symbol.appendSymbolLayer(band)
    symbol.appendSymbolLayer(QgsSimpleLineSymbolLayer(QColor("#33414b"), 0.25))
    return symbol


def guides(layer: Any) -> None:
    layer.renderer().setSymbol(_line("#d62728", 0.9))


def blocks(layer: Any) -> None:
    layer.renderer().setSymbol(
        QgsFillSymbol.createSimple({"color": "143,179,29,50", "outline_color": "#3c5a14"})
    )


def graded(colours: str, low: float, high: float, unit: str, size: float = 1.0) -> Style:
    """A raster's ramp, with a legend in a unit that is `size` times the raster's own."""

    def legend(value: float) -> str:
        return f"{value / size:.3g} {unit}".replace(".", QLocale().decimalPoint())

    def style(layer: Any) -> None:
        values = np.linspace(low, high, 9).tolist()
        ramp_shader = QgsColorRampShader(low, high)
        ramp_shader.setColorRampItemList(
            [
                QgsColorRampShader.ColorRampItem(value, QColor(colour), legend(value))
                for value, colour in zip(values, ramp(colours, 9))
            ]
        )
        ramp_shader.setSourceColorRamp(ramp_shader.createColorRamp())
        settings = ramp_shader.legendSettings()
        settings.setMinimumLabel(legend(low))
        settings.setMaximumLabel(legend(high))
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
