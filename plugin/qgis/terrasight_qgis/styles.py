"""Turns the styles that the engine gives its results into QGIS's renderers."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsColorRampShader,
    QgsFillSymbol,
    QgsLineSymbol,
    QgsMapLayer,
    QgsMarkerSymbol,
    QgsPalettedRasterRenderer,
    QgsProcessingLayerPostProcessorInterface,
    QgsRasterShader,
    QgsReadWriteContext,
    QgsRendererCategory,
    QgsSingleBandPseudoColorRenderer,
    QgsSingleSymbolRenderer,
)
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtXml import QDomDocument

from .host.layers import file_of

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


class AfterLoading(QgsProcessingLayerPostProcessorInterface):
    """Calls a function with a layer, once QGIS has loaded that as a result."""

    #: QGIS keeps only the C++ half of a post-processor, so the Python half is kept here.
    alive: list[AfterLoading] = []

    def __init__(self, act: Callable[[Any], None]) -> None:
        super().__init__()
        self._act = act
        self.alive.append(self)

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        self._act(layer)


def _save(layer: Any) -> None:
    """Saves a layer's symbols beside its file, unless a style is there already.

    The file is signed as the engine signs its own, so the engine removes it with the layer's file.
    """
    file = file_of(layer)
    if file is None or not os.path.isfile(file) or Path(file).with_suffix(".qml").exists():
        return

    document = QDomDocument()
    layer.exportNamedStyle(document, QgsReadWriteContext(), QgsMapLayer.StyleCategory.Symbology)
    document.documentElement().setAttribute("terrasight", Path(file).name)

    # A result is of use without its style, so a folder that refuses this is no failure.
    with contextlib.suppress(OSError):
        Path(file).with_suffix(".qml").write_text(document.toString(), encoding="utf-8")


def apply_on_load(context: Any, layer: str | None, style: Style | None, title: str | None) -> None:
    """Has a result styled if QGIS loads it. A `title` takes the place of its parameter's name."""
    if not (layer and style and context.willLoadLayerOnCompletion(layer)):
        return

    def finish(loaded: Any) -> None:
        apply(loaded, style)
        _save(loaded)

    details = context.layerToLoadOnCompletionDetails(layer)
    details.setPostProcessor(AfterLoading(finish))
    if title:
        details.name = title
