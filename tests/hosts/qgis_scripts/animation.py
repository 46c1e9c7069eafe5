"""Films the live viewshed as live.gif. DEM is the terrain."""

import os

import numpy as np
from PIL import Image, ImageDraw
from qgis.core import QgsBilinearRasterResampler
from qgis.PyQt.QtCore import QPoint
from qgis.PyQt.QtWidgets import QDockWidget, QToolBar
from window import add_terrain, canvas, click, drawn, iface, install, move, pixels, run, wait


def save(frames):
    """Each frame holds only the pixels that change, and the rest are clear."""
    palette, clear = (
        Image.fromarray(np.vstack(frames[::6])).quantize(63, Image.Quantize.FASTOCTREE),
        255,
    )
    whole = [
        np.array(frame.quantize(palette=palette, dither=Image.Dither.NONE)) for frame in frames
    ]
    changes = [
        np.where(new == old, clear, new).astype(np.uint8) for old, new in zip(whole, whole[1:])
    ]
    first, *rest = images = [Image.fromarray(codes) for codes in [whole[0], *changes]]
    for image in images:
        image.putpalette((palette.getpalette() + [0] * 768)[:768])
    options = {"duration": 180, "loop": 0, "transparency": clear, "disposal": 1, "optimize": False}
    first.save("live.gif", save_all=True, append_images=rest, **options)


def use():
    plugin, window, frames = install(1000, 620), iface.mainWindow(), []
    for part in [*window.findChildren(QDockWidget), *window.findChildren(QToolBar)]:
        if part.parent() is window:
            part.setVisible(part.objectName() in ["mMapNavToolBar", "mPluginToolBar"])
    window.statusBar().hide()
    dem = add_terrain(os.environ["DEM"])
    dem.resampleFilter().setZoomedOutResampler(QgsBilinearRasterResampler())
    plugin.action.trigger()
    session = plugin.session
    session.panel.observer.setValue(150)
    wait(lambda: session.request)
    canvas.setExtent(dem.extent().buffered(-2500))
    canvas.waitWhileRendering()
    for step, angle in enumerate(np.linspace(0, 2 * np.pi, 40, endpoint=False)):
        x, y = (
            canvas.width() * (0.5 + 0.3 * np.cos(angle)),
            canvas.height() * (0.5 + 0.25 * np.sin(2 * angle)),
        )
        (click if step == 15 else move)(x, y)
        drawn(session)
        frames.append(Image.fromarray(pixels(window).astype(np.uint8)))
        # A picture of a window has no cursor.
        at, pen = canvas.mapTo(window, QPoint(int(x), int(y))), ImageDraw.Draw(frames[-1])
        for across, down in [(9, 0), (0, 9)]:
            pen.line([at.x() - across, at.y() - down, at.x() + across, at.y() + down], "black", 3)
    save(frames)
    return {}


run(use)
