"""For a script in the QGIS desktop: installs the plugin, and works its live viewshed with the mouse."""

import json
import os
import time
import traceback
from pathlib import Path

import numpy as np
import pyplugin_installer
import qgis.utils
from qgis.core import QgsApplication, QgsHillshadeRenderer, QgsProject, QgsSettings
from qgis.PyQt.QtCore import QEvent, QPointF, Qt, QTimer
from qgis.PyQt.QtGui import QImage, QMouseEvent
from qgis.PyQt.QtTest import QTest
from qgis.utils import iface

canvas, project, errors = iface.mapCanvas(), QgsProject.instance(), []
LEFT, RIGHT, NONE = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton, Qt.MouseButton.NoButton


def wait(done, seconds=60):
    end = time.time() + seconds
    while not done():
        assert time.time() < end and not errors, "it never happened"
        QgsApplication.processEvents()
        time.sleep(0.0003)


def install(width=1400, height=900):
    QgsSettings().setValue("app/projections/promptWhenMultipleTransformsExist", False)
    iface.mainWindow().setGeometry(0, 0, width, height)
    pyplugin_installer.instance().installFromZipFile(os.environ["PLUGIN_ZIP"])
    iface.messageBar().clearWidgets()
    return qgis.utils.plugins["terrasight_qgis"]


def add_terrain(path, name="terrain"):
    dem = iface.addRasterLayer(path, name)
    dem.setRenderer(QgsHillshadeRenderer(dem.dataProvider(), 1, 315, 45))
    QTest.qWait(300)
    canvas.zoomToFullExtent()
    return dem


def mouse(kind, x, y, button=NONE, held=NONE):
    event = QMouseEvent(
        getattr(QEvent.Type, kind), QPointF(x, y), button, held, Qt.KeyboardModifier.NoModifier
    )
    QgsApplication.sendEvent(canvas.viewport(), event)


def move(x, y, held=NONE):
    mouse("MouseMove", x, y, NONE, held)


def click(x, y, button=LEFT):
    mouse("MouseButtonPress", x, y, button, button)
    mouse("MouseButtonRelease", x, y, button)


def drawn(session):
    wait(lambda: session.overlay.frame and session.overlay.frame.request is session.request)


def pixels(widget=canvas):
    """Red, green and blue."""
    image = widget.grab().toImage().convertToFormat(QImage.Format.Format_RGBA8888)
    cells = np.frombuffer(image.bits().asstring(image.sizeInBytes()), np.uint8)
    return cells.reshape(image.height(), image.width(), 4)[..., :3].astype(int)


def run(use):
    """Leaves what `use` gives in report.json, or else its error. QGIS would only show one that a signal's slot raises."""

    def end(report=None):
        Path("report.json").write_text(
            json.dumps({"error": "\n".join(errors)} if errors else report)
        )
        os._exit(0)

    def main():
        try:
            end(use())
        except Exception:
            errors.append(traceback.format_exc())
            end()

    def watch():
        if dialog := QgsApplication.activeModalWidget():
            errors.append(
                f"{dialog.windowTitle()} waits for an answer:\n{''.join(traceback.format_stack())}"
            )
            end()
        QTimer.singleShot(5000, watch)

    qgis.utils.showException = lambda *cause, **_: errors.append(
        "".join(traceback.format_exception(*cause[:3]))
    )
    QTimer.singleShot(300, main)
    QTimer.singleShot(5000, watch)
