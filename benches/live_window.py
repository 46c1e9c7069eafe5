"""Runs inside QGIS: moves the mouse to random places on the whole terrain, and waits for each picture."""

from __future__ import annotations

import os
import time
from pathlib import Path
from typing import Any

import numpy as np
import processing
from qgis.PyQt.QtCore import QEventLoop
from qgis.PyQt.QtWidgets import QApplication
from window import add_terrain, canvas, install, move, run, wait


def resident() -> float:
    return (
        int(Path("/proc/self/statm").read_text().split()[1])
        * os.sysconf("SC_PAGE_SIZE")
        / (1 << 20)
    )


def use() -> dict[str, Any]:
    plugin = install()
    dem = add_terrain(os.environ["DEM"])
    plugin.action.trigger()
    session = plugin.session
    painted = [None]
    wait(lambda: session.request)
    canvas.zoomToFullExtent()
    canvas.waitWhileRendering()
    paint = session.overlay.paint
    box = dem.extent()

    def noting(*arguments: Any) -> None:
        paint(*arguments)
        painted[0] = session.overlay.frame and session.overlay.frame.request

    def moved(x: float, y: float) -> float:
        pixel = canvas.getCoordinateTransform().transform(x, y)
        start = time.perf_counter()
        move(pixel.x(), pixel.y())
        while painted[0] is not session.request:
            QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
        return time.perf_counter() - start

    def peer(x: float, y: float) -> float:
        start = time.perf_counter()
        place = {"OBSERVER": f"{x},{y}", "OBSERVER_HEIGHT": 1.75, "MAX_DISTANCE": 0}
        made = processing.run(
            "gdal:viewshed", {"INPUT": dem, "BAND": 1, **place, "OUTPUT": "TEMPORARY_OUTPUT"}
        )
        os.stat(made["OUTPUT"])
        return time.perf_counter() - start

    session.overlay.paint = noting
    corners = np.array([[box.xMinimum(), box.yMinimum()], [box.xMaximum(), box.yMaximum()]])
    points = (
        corners[0]
        + np.random.default_rng(1).uniform(0.01, 0.99, (1100, 2)) * np.diff(corners, axis=0)
    ).tolist()
    report: dict[str, Any] = {
        "moves": [],
        "gdal": [],
        "memory": [],
        "canvas": [canvas.width(), canvas.height()],
    }
    for start in range(0, len(points), 100):
        times = [moved(*point) for point in points[start : start + 100]]
        # The first hundred warm up.
        report["moves"] += times if start else []
        report["gdal"].append(peer(*points[start]))
        report["memory"].append(resident())
    return report


run(use)
