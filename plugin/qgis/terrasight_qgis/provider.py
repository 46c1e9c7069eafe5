"""Registers the algorithms with Processing."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .algorithm import ICON
from .prepare import Prepare
from .raster_algorithms import Cumulative, Total, Viewshed
from .tin import Tin
from .vector_algorithms import Horizon, Intervisibility, Site


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "terrasight"

    def name(self) -> str:
        return "Terrasight"

    def icon(self) -> QIcon:
        return QIcon(ICON)

    def svgIconPath(self) -> str:
        return ICON

    def loadAlgorithms(self) -> None:
        for algorithm in [
            Viewshed,
            Cumulative,
            Total,
            Intervisibility,
            Horizon,
            Site,
            Prepare,
            Tin,
        ]:
            self.addAlgorithm(algorithm())
