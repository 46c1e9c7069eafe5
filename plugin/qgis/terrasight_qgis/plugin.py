"""What QGIS loads: the Processing provider, and the button of the live viewshed."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QAction

from .algorithm import ICON
from .provider import Provider

MENU = "&Terrasight"


class Plugin:
    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self.provider: Provider | None = None
        self.action: Any = None
        self.session: Any = None

    def initProcessing(self) -> None:
        if self.provider is None:
            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()
        if self._iface is not None:
            self.action = QAction(QIcon(ICON), "Live viewshed", self._iface.mainWindow())
            self.action.setCheckable(True)
            self.action.triggered.connect(self._switch)
            self._iface.addToolBarIcon(self.action)
            self._iface.addPluginToMenu(MENU, self.action)

    def _switch(self, on: bool) -> None:
        """While another tool is in use, the panel and the pins stay."""
        if not on:
            return self._end()

        if self.session is None:
            from .live.session import Session

            self.session = Session(self._iface)
            self.session.tool.setAction(self.action)
            self.session.panel.closed.connect(self._end)

        self.session.panel.setUserVisible(True)
        self._iface.mapCanvas().setMapTool(self.session.tool)

    def _end(self) -> None:
        session = self.session
        self.session = None
        if session is not None:
            session.close()

    def unload(self) -> None:
        self._end()
        if self.action is not None:
            self._iface.removeToolBarIcon(self.action)
            self._iface.removePluginMenu(MENU, self.action)
            self.action.deleteLater()
            self.action = None

        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider(self.provider)
            self.provider = None
