"""Runs inside QGIS: drags one of five turbines, and waits for each wireline from a summit."""

from __future__ import annotations

import json
import os
import time
from typing import Any

from qgis.core import QgsRectangle
from qgis.PyQt.QtCore import QEventLoop
from qgis.PyQt.QtWidgets import QApplication
from window import LEFT, add_terrain, canvas, click, drawn, install, mouse, move, run, wait


def use() -> dict[str, Any]:
    plugin = install()
    add_terrain(os.environ["DEM"])
    plugin.action.trigger()
    session = plugin.session
    wait(lambda: session.request)

    x, y = json.loads(os.environ["SUMMIT"])
    canvas.setExtent(QgsRectangle(x - 2e4, y - 2e4, x + 2e4, y + 2e4))
    canvas.waitWhileRendering()
    left, top = canvas.width() // 2, canvas.height() // 2

    session.panel.observer.setValue(180)
    session.panel.viewpoint.click()
    click(left, top)
    for step in range(5):
        click(left + 200, top - 60 + 30 * step)
    drawn(session)

    picture = session.panel.wireline.picture
    mouse("MouseButtonPress", left + 200, top, LEFT, LEFT)
    drags = []

    for step in range(1, 101):
        drawn(session)
        before = picture.pixmap().cacheKey()
        start = time.perf_counter()

        move(left + 200 - step, top + step % 7, LEFT)
        while picture.pixmap().cacheKey() == before:
            QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
        picture.repaint()
        drags.append(time.perf_counter() - start)
    return {"drags": drags}


run(use)
