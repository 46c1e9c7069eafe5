"""Loads the layers of a study as one group, and gives them a print layout."""

from __future__ import annotations

import functools
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from qgis.core import (
    Qgis,
    QgsHillshadeRenderer,
    QgsLayerTreeGroup,
    QgsProcessingContext,
    QgsRasterDataProvider,
    QgsRasterLayer,
)

from . import study_layout
from .styles import AfterLoading

#: The metres in a degree of latitude. A hillshade of a grid in degrees needs it.
DEGREE = 111_320


class StudyGroup:
    """Waits until QGIS has loaded every layer of a study. A script that loads no results gets none."""

    def __init__(self, summary: Mapping[str, Any], terrain: Any) -> None:
        self._name = f"ZTV: {Path(summary['output']).name}"
        self._maps = {one["path"]: one["title"] for one in summary["maps"]}
        self._overlays = {one["path"]: one["title"] for one in summary["layers"]}
        self._loaded: dict[str, Any] = {}
        self._terrain = terrain and (terrain.source(), terrain.crs())

    def load_on_completion(self, context: Any) -> None:
        project = context.project()

        for path, title in {**self._maps, **self._overlays}.items():
            details = QgsProcessingContext.LayerDetails(title, project, "OUTPUT")
            details.forceName = True
            context.addLayerToLoadOnCompletion(path, details)

            after = AfterLoading(functools.partial(self._take, project, path))
            context.layerToLoadOnCompletionDetails(path).setPostProcessor(after)

    def _take(self, project: Any, path: str, layer: Any) -> None:
        layer.loadNamedStyle(str(Path(path).with_suffix(".qml")))
        self._loaded[path] = layer

        if len(self._loaded) == len(self._maps) + len(self._overlays):
            self._arrange(project)

    def _arrange(self, project: Any) -> None:
        overlays = [self._loaded[path] for path in self._overlays]
        maps = [self._loaded[path] for path in self._maps]
        backdrops = [self._hillshade(project)] if self._terrain else []

        group = QgsLayerTreeGroup(self._name)
        project.layerTreeRoot().insertChildNode(0, group)

        for layer in [*overlays, *maps, *backdrops]:
            node = _move_into(group, layer, project)

            # The maps would hide each other, so only the first shows.
            is_spare = layer in maps[1:]
            node.setItemVisibilityChecked(not is_spare)
            node.setExpanded(layer is maps[0])

        study_layout.add(project, self._name, maps, overlays, backdrops)

    def _hillshade(self, project: Any) -> Any:
        source, crs = self._terrain
        layer = QgsRasterLayer(source, "Hillshade")
        layer.setCrs(crs)

        renderer = QgsHillshadeRenderer(layer.dataProvider(), 1, 315, 45)
        if crs.isGeographic():
            renderer.setZFactor(1 / DEGREE)
        layer.setRenderer(renderer)
        layer.setOpacity(0.6)

        # Without this, the sides of the cells would cast shade on a large page.
        layer.setResamplingStage(Qgis.RasterResamplingStage.Provider)
        provider = layer.dataProvider()
        provider.setZoomedInResamplingMethod(QgsRasterDataProvider.ResamplingMethod.Cubic)

        project.addMapLayer(layer, False)
        return layer


def _move_into(group: Any, layer: Any, project: Any) -> Any:
    earlier = project.layerTreeRoot().findLayer(layer.id())

    # QGIS drops a layer that is left without a node, so the new one comes first.
    node = group.addLayer(layer)
    if earlier is not None:
        earlier.parent().removeChildNode(earlier)
    return node
