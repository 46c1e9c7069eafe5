"""Films the live viewshed as live.gif. DEM is the terrain."""

import os

import numpy as np
from PIL import Image, ImageDraw
from qgis.PyQt.QtCore import QPoint
from qgis.PyQt.QtWidgets import QDockWidget, QToolBar
from window import add_terrain, canvas, click, drawn, iface, install, move, pixels, run, wait


def use():
    plugin, window, frames = install(1000, 620), iface.mainWindow(), []
    for part in [*window.findChildren(QDockWidget), *window.findChildren(QToolBar)]:
        part.setVisible(
            part.objectName() in ["mMapNavToolBar", "mPluginToolBar"]
            or part.parent() is not window
            and part.isVisible()
        )
    dem = add_terrain(os.environ["DEM"])
    plugin.action.trigger()
    session = plugin.session
    session.panel.observer.setValue(150)
    wait(lambda: session.request)
    canvas.setExtent(dem.extent().buffered(-2500))
    canvas.waitWhileRendering()
    for step, angle in enumerate(np.linspace(0, 2 * np.pi, 40, endpoint=False)):
        x, y = canvas.width() * (0.5 + 0.3 * np.cos(angle)), canvas.height() * (0.5 + 0.25 * np.sin(2 * angle))
        (click if step == 15 else move)(x, y)
        drawn(session)
        frames.append(Image.fromarray(pixels(window).astype(np.uint8)))
        # A picture of a window has no cursor.
        at, pen = canvas.mapTo(window, QPoint(int(x), int(y))), ImageDraw.Draw(frames[-1])
        for across, down in [(9, 0), (0, 9)]:
            pen.line([at.x() - across, at.y() - down, at.x() + across, at.y() + down], "black", 3)
    palette = frames[-1].quantize(64)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    first.save("live.gif", save_all=True, append_images=rest, duration=180, loop=0)
    return {}


run(use)
