"""Does in the QGIS desktop what a new user does: installs the ZIP, opens the dialog, clicks the map, runs.

It reads PLUGIN_ZIP, DEM and POINT from the environment, and leaves report.json and screenshot.png.
"""

import json
import os
import time
import traceback
from pathlib import Path

import processing
import pyplugin_installer
from qgis.core import QgsApplication, QgsHillshadeRenderer, QgsPointXY, QgsProject
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QToolButton
from qgis.utils import iface


def wait(done, seconds=60):
    end = time.time() + seconds
    while not done() and time.time() < end:
        QTest.qWait(50)


def use():
    window, canvas = iface.mainWindow(), iface.mapCanvas()
    window.setGeometry(0, 0, 1400, 900)
    pyplugin_installer.instance().installFromZipFile(os.environ["PLUGIN_ZIP"])
    dem = iface.addRasterLayer(os.environ["DEM"], "terrain")
    dem.setRenderer(QgsHillshadeRenderer(dem.dataProvider(), 1, 315, 45))
    QTest.qWait(500)
    canvas.zoomToFullExtent()

    dialog = processing.createAlgorithmDialog("terrasight:viewshed", {"OBSERVER_HEIGHT": 100})
    dialog.show()
    dialog.mainWidget().wrappers["OBSERVER"].wrappedWidget().findChild(QToolButton).click()
    pixel = canvas.getCoordinateTransform().transform(QgsPointXY(*json.loads(os.environ["POINT"])))
    QTest.mouseClick(canvas.viewport(), Qt.MouseButton.LeftButton, pos=pixel.toQPointF().toPoint())
    dialog.runButton().click()
    wait(lambda: len(QgsProject.instance().mapLayers()) == 2)
    (result,) = (layer for layer in QgsProject.instance().mapLayers().values() if layer is not dem)

    dialog.showParameters()
    dialog.setGeometry(0, 330, 640, 570)
    iface.messageBar().clearWidgets()
    extent = dem.extent()
    extent.setXMinimum(extent.xMinimum() - 0.45 * extent.width())
    canvas.setExtent(extent)
    canvas.refresh()
    QTest.qWait(1000)
    wait(lambda: not canvas.isDrawing())
    QgsApplication.primaryScreen().grabWindow(0).save("screenshot.png")
    return {
        "name": result.name(),
        "classes": [entry.value for entry in result.renderer().classes()],
        "source": result.source(),
        "observer": dialog.mainWidget().wrappers["OBSERVER"].parameterValue(),
    }


def main():
    try:
        report = use()
    except Exception:
        report = {"error": traceback.format_exc()}
    Path("report.json").write_text(json.dumps(report))
    os._exit(0)


QTimer.singleShot(500, main)
