"""Turns the styles that the engine gives its results into QGIS's renderers."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsColorRampShader,
    QgsFillSymbol,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsPalettedRasterRenderer,
    QgsProcessingLayerPostProcessorInterface,
    QgsRasterShader,
    QgsRendererCategory,
    QgsSingleBandPseudoColorRenderer,
    QgsSingleSymbolRenderer,
)
from qgis.PyQt.QtGui import QColor

Style = Mapping[str, Any]


def _classes(layer: Any, style: Style) -> Any:
    classes = [
        QgsPalettedRasterRenderer.Class(one["value"], QColor(*one["colour"]), one["label"])
        for one in style["classes"]
    ]
    renderer = QgsPalettedRasterRenderer(layer.dataProvider(), 1, classes)
    renderer.setOpacity(style["opacity"])
    return renderer


def _ramp(layer: Any, style: Style) -> Any:
    statistics = layer.dataProvider().bandStatistics(1)
    least = style["least"]
    colours = style["colours"]
    low = statistics.minimumValue if least is None else max(least, statistics.minimumValue)
    high = max(statistics.maximumValue, low + 1e-6 * (abs(low) + 1))

    stops = []
    for index, colour in enumerate(colours):
        value = low + (high - low) * index / (len(colours) - 1)
        stops.append(QgsColorRampShader.ColorRampItem(value, QColor(*colour), f"{value:.4g}"))

    ramp = QgsColorRampShader(low, high)
    ramp.setColorRampItemList(stops)
    ramp.setClip(least is not None)
    shader = QgsRasterShader(low, high)
    shader.setRasterShaderFunction(ramp)

    renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1, shader)
    renderer.setClassificationMin(low)
    renderer.setClassificationMax(high)
    renderer.setOpacity(style["opacity"])
    return renderer


def _fill(layer: Any, style: Style) -> Any:
    look = {"color": QColor(*style["colour"]).name(), "outline_width": "0.1"}
    symbol = QgsFillSymbol.createSimple(look)
    symbol.setOpacity(style["opacity"])
    return QgsSingleSymbolRenderer(symbol)


def _markers(layer: Any, style: Style) -> Any:
    colour = QColor(*style["colour"]).name()
    look = {"color": colour, "outline_color": "white", "size": str(style["size"])}
    return QgsSingleSymbolRenderer(QgsMarkerSymbol.createSimple(look))


def _lines(layer: Any, style: Style) -> Any:
    categories = []
    for one in style["classes"]:
        look = {"color": QColor(*one["colour"]).name(), "width": str(one["width"])}
        symbol = QgsLineSymbol.createSimple(look)
        categories.append(QgsRendererCategory(one["value"], symbol, one["label"], one["is_shown"]))
    return QgsCategorizedSymbolRenderer(style["column"], categories)


_RENDERERS = {
    "classes": _classes,
    "ramp": _ramp,
    "fill": _fill,
    "markers": _markers,
    "lines": _lines,
}


def apply(layer: Any, style: Style) -> None:
    layer.setRenderer(_RENDERERS[style["kind"]](layer, style))
    layer.triggerRepaint()


class _Styler(QgsProcessingLayerPostProcessorInterface):
    #: QGIS keeps only the C++ half of a post-processor, so the Python half is kept here.
    alive: list[_Styler] = []

    def __init__(self, style: Style) -> None:
        super().__init__()
        self._style = style
        self.alive.append(self)

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        apply(layer, self._style)


def apply_on_load(context: Any, layer: str | None, style: Style | None) -> None:
    if layer and style and context.willLoadLayerOnCompletion(layer):
        context.layerToLoadOnCompletionDetails(layer).setPostProcessor(_Styler(style))
