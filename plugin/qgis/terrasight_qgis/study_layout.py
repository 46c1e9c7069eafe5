"""A print layout for a study, with a page of A3 for each map. Lengths are millimetres."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import (
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemPage,
    QgsLayoutItemPicture,
    QgsLayoutItemScaleBar,
    QgsLayoutPoint,
    QgsLayoutSize,
    QgsLegendStyle,
    QgsMapLayerLegendUtils,
    QgsPrintLayout,
    QgsScaleBarSettings,
    QgsTextFormat,
)
from qgis.PyQt.QtGui import QFont

MARGIN = 10
#: The map is a square as high as the page allows, and all that explains it stands to its right.
MAP_SIDE = 277
PANEL_LEFT = MAP_SIDE + 2 * MARGIN
PANEL_WIDTH = 420 - PANEL_LEFT - MARGIN

NORTH_ARROW = ":/images/north_arrows/layout_default_north_arrow.svg"
NOTE = (
    "Zone of theoretical visibility. The outer ring is the edge of the study area, and land beyond "
    "it has no answer. The method, the inputs and any warnings are in report.html."
)


def add(
    project: Any,
    name: str,
    maps: Sequence[Any],
    overlays: Sequence[Any],
    backdrops: Sequence[Any],
) -> None:
    """Adds the layout to a project. One that has the name already stays as it is."""
    manager = project.layoutManager()
    numbered = (f"{name} ({number})" for number in range(2, len(manager.layouts()) + 3))

    layout = QgsPrintLayout(project)
    layout.setName(next(one for one in [name, *numbered] if not manager.layoutByName(one)))

    for page, layer in enumerate(maps):
        sheet = QgsLayoutItemPage(layout)
        sheet.setPageSize("A3", QgsLayoutItemPage.Orientation.Landscape)
        layout.pageCollection().addPage(sheet)

        _Page(layout, page).fill(layer, overlays, backdrops)
    manager.addLayout(layout)


class _Page:
    def __init__(self, layout: Any, page: int) -> None:
        self._layout = layout
        self._page = page

    def fill(self, layer: Any, overlays: Sequence[Any], backdrops: Sequence[Any]) -> None:
        view = self._map(layer, [*overlays, layer, *backdrops])

        self._label(layer.name(), size=18, top=MARGIN, height=22)
        self._legend(view, [layer, *overlays])
        self._label(NOTE, size=9, top=230, height=25)
        self._scale_bar(view)
        self._north_arrow(view)

    def _place(self, item: Any, left: float, top: float, size: tuple[float, float] | None) -> None:
        self._layout.addLayoutItem(item)
        if size:
            item.attemptResize(QgsLayoutSize(*size))
        item.attemptMove(QgsLayoutPoint(left, top), page=self._page)

    def _map(self, layer: Any, shown: list[Any]) -> Any:
        view = QgsLayoutItemMap(self._layout)
        self._place(view, MARGIN, MARGIN, (MAP_SIDE, MAP_SIDE))

        view.setCrs(layer.crs())
        view.setLayers(shown)
        view.setKeepLayerSet(True)
        view.setFrameEnabled(True)

        extent = layer.extent()
        extent.scale(1.04)
        view.zoomToExtent(extent)
        return view

    def _label(self, text: str, size: int, top: float, height: float) -> None:
        style = QgsTextFormat()
        style.setSize(size)

        label = QgsLayoutItemLabel(self._layout)
        label.setText(text)
        if hasattr(label, "setTextFormat"):
            label.setTextFormat(style)
        else:
            label.setFont(QFont(style.font().family(), size))
        self._place(label, PANEL_LEFT, top, (PANEL_WIDTH, height))

    def _legend(self, view: Any, layers: list[Any]) -> None:
        legend = QgsLayoutItemLegend(self._layout)
        legend.setLinkedMap(view)
        legend.setAutoUpdateModel(False)
        legend.rstyle(QgsLegendStyle.Style.Subgroup).setMargin(QgsLegendStyle.Side.Top, 5)

        tree = legend.model().rootGroup()
        tree.removeAllChildren()
        nodes = [tree.addLayer(layer) for layer in layers]

        # The title of the page names the map already.
        nodes[0].setCustomProperty("legend/title-style", "hidden")

        # The classes of a raster follow a line that only names its band.
        rows = legend.model().layerLegendNodes(nodes[0])
        kept = [row for row, one in enumerate(rows) if not _names_a_band(one)]
        QgsMapLayerLegendUtils.setLegendNodeOrder(nodes[0], kept)
        legend.model().refreshLayerLegend(nodes[0])

        self._place(legend, PANEL_LEFT - 2, MARGIN + 22, None)

    def _scale_bar(self, view: Any) -> None:
        bar = QgsLayoutItemScaleBar(self._layout)
        bar.setLinkedMap(view)
        bar.applyDefaultSettings()
        bar.applyDefaultSize(bar.guessUnits())

        bar.setSegmentSizeMode(QgsScaleBarSettings.SegmentSizeMode.SegmentSizeFitWidth)
        bar.setMinimumBarWidth(30)
        bar.setMaximumBarWidth(70)
        bar.update()
        self._place(bar, PANEL_LEFT, MAP_SIDE - 4, None)

    def _north_arrow(self, view: Any) -> None:
        arrow = QgsLayoutItemPicture(self._layout)
        arrow.setPicturePath(NORTH_ARROW)
        arrow.setLinkedMap(view)
        arrow.setNorthMode(QgsLayoutItemPicture.NorthMode.TrueNorth)
        self._place(arrow, PANEL_LEFT + PANEL_WIDTH - 16, MAP_SIDE - 10, (16, 20))


def _names_a_band(row: Any) -> bool:
    return row.metaObject().className() == "QgsSimpleLegendNode"
