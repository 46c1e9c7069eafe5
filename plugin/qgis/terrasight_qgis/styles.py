"""How results look when they load."""

from __future__ import annotations

from collections.abc import Callable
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

from .terrasight import NO_COUNT

SEEN = "#ffb020"
VIRIDIS = ["#440154", "#3b528b", "#21918c", "#5ec962", "#fde725"]
Style = Callable[[Any], Any]


def visible(layer: Any) -> Any:
    """Hidden cells have no class, and so stay transparent."""
    renderer = QgsPalettedRasterRenderer(
        layer.dataProvider(), 1, [QgsPalettedRasterRenderer.Class(1, QColor(SEEN), "visible")]
    )
    renderer.setOpacity(0.7)
    return renderer


def ramp(layer: Any, least: float | None = None) -> Any:
    """Values under `least` stay transparent."""
    statistics = layer.dataProvider().bandStatistics(1)
    low = statistics.minimumValue if least is None else max(least, statistics.minimumValue)
    high = max(statistics.maximumValue, low + 1e-6 * (abs(low) + 1))
    stops = [
        (low + (high - low) * i / (len(VIRIDIS) - 1), colour) for i, colour in enumerate(VIRIDIS)
    ]
    colours = QgsColorRampShader(low, high)
    colours.setColorRampItemList(
        [
            QgsColorRampShader.ColorRampItem(value, QColor(colour), f"{value:.4g}")
            for value, colour in stops
        ]
    )
    colours.setClip(least is not None)
    shader = QgsRasterShader(low, high)
    shader.setRasterShaderFunction(colours)
    renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1, shader)
    renderer.setClassificationMin(low)
    renderer.setClassificationMax(high)
    renderer.setOpacity(0.8)
    return renderer


def groups(names: list[str], values: set[int]) -> Style:
    """A class for each combination that occurs: single groups first, then pairs, and so on."""

    def style(layer: Any) -> Any:
        ordered = sorted(values - {0, NO_COUNT}, key=lambda value: (bin(value).count("1"), value))
        classes = [
            # Steps of the golden ratio keep neighbours in the list far apart in hue.
            QgsPalettedRasterRenderer.Class(
                value,
                QColor.fromHsvF(i * 0.618034 % 1, 0.8, 0.9),
                " + ".join(name for bit, name in enumerate(names) if value >> bit & 1),
            )
            for i, value in enumerate(ordered)
        ]
        renderer = QgsPalettedRasterRenderer(layer.dataProvider(), 1, classes)
        renderer.setOpacity(0.7)
        return renderer

    return style


def area(_: Any) -> Any:
    symbol = QgsFillSymbol.createSimple({"color": SEEN, "outline_width": "0.1"})
    symbol.setOpacity(0.6)
    return QgsSingleSymbolRenderer(symbol)


def links(_: Any) -> Any:
    kinds = [(1, SEEN, "0.6", "visible", True), (0, "#808080", "0.2", "hidden", False)]
    line = QgsLineSymbol.createSimple
    return QgsCategorizedSymbolRenderer(
        "visible",
        [
            QgsRendererCategory(value, line({"color": colour, "width": width}), label, shown)
            for value, colour, width, label, shown in kinds
        ],
    )


def markers(size: float) -> Style:
    look = {"color": "#d7193c", "outline_color": "white", "size": str(size)}
    return lambda _: QgsSingleSymbolRenderer(QgsMarkerSymbol.createSimple(look))


class _Styler(QgsProcessingLayerPostProcessorInterface):
    #: QGIS keeps only the C++ half of a post-processor, so the Python half is kept here.
    alive: list[_Styler] = []

    def __init__(self, style: Style) -> None:
        super().__init__()
        self._style = style
        self.alive.append(self)

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        layer.setRenderer(self._style(layer))
        layer.triggerRepaint()


def apply_on_load(context: Any, layer: str | None, style: Style) -> None:
    if layer and context.willLoadLayerOnCompletion(layer):
        context.layerToLoadOnCompletionDetails(layer).setPostProcessor(_Styler(style))
