"""Does in the QGIS desktop what a new user does: installs the ZIP, opens the dialog, clicks the map, runs.

It reads PLUGIN_ZIP, DEM and POINT from the environment, and leaves report.json and screenshot.png.
"""

import json
import os

import processing
from qgis.core import QgsApplication, QgsPointXY, QgsProject
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QToolButton
from window import add_terrain, canvas, iface, install, run, wait


def use():
    install()
    dem = add_terrain(os.environ["DEM"])

    dialog = processing.createAlgorithmDialog("terrasight:viewshed", {"OBSERVER_HEIGHT": 100})
    dialog.show()
    dialog.mainWidget().wrappers["OBSERVER"].wrappedWidget().findChild(QToolButton).click()
    pixel = canvas.getCoordinateTransform().transform(QgsPointXY(*json.loads(os.environ["POINT"])))
    QTest.mouseClick(canvas.viewport(), Qt.MouseButton.LeftButton, pos=pixel.toQPointF().toPoint())
    dialog.runButton().click()
    wait(lambda: len(QgsProject.instance().mapLayers()) == 2)
    (result,) = (layer for layer in QgsProject.instance().mapLayers().values() if layer is not dem)

    dialog.showParameters()
    dialog.setGeometry(0, 300, 820, 600)
    iface.messageBar().clearWidgets()
    extent = dem.extent()
    extent.setXMinimum(extent.xMinimum() - 0.45 * extent.width())
    canvas.setExtent(extent)
    canvas.refresh()
    QTest.qWait(1000)
    wait(lambda: not canvas.isDrawing())
    QgsApplication.primaryScreen().grabWindow(0, 0, 0, 1400, 900).save("screenshot.png")
    return {
        "name": result.name(),
        "classes": [entry.value for entry in result.renderer().classes()],
        "source": result.source(),
        "observer": dialog.mainWidget().wrappers["OBSERVER"].parameterValue(),
    }


run(use)
