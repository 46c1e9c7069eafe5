"""Registers the algorithms with Processing."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .algorithm import ICON, Algorithm
from .help import HELP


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
        for job in HELP:
            self.addAlgorithm(Algorithm(job))
