"""Uses the live viewshed in every way, and compares what is drawn and saved with Processing. DEM and SURFACE are files."""

import os
import threading

import numpy as np
import processing
import qgis.utils
from osgeo import gdal, osr
from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsPointXY,
)
from qgis.PyQt.QtTest import QTest
from window import (
    LEFT,
    RIGHT,
    add_terrain,
    canvas,
    click,
    drawn,
    iface,
    install,
    mouse,
    move,
    pixels,
    project,
    run,
    wait,
)

DEM = os.environ["DEM"]
SETTINGS = {
    "INPUT": DEM,
    "OBSERVER_HEIGHT": 40,
    "TARGET_HEIGHT": 2,
    "MODEL": 5,
    "OUTPUT": "TEMPORARY_OUTPUT",
}


def viewshed(x, y, **more):
    point = canvas.getCoordinateTransform().toMapCoordinates(x, y)
    where = f"{point.x()!r},{point.y()!r} [{project.crs().authid()}]"
    made = processing.run(
        "terrasight:viewshed", {**SETTINGS, "OBSERVER": where, "FULL_EXTENT": True, **more}
    )
    return gdal.Open(made["OUTPUT"]).ReadAsArray() == 1


def compare(session, moving, pinned):
    """The number of sampled pixels that show what the cells say, and those that do not. No layer is shown."""
    drawn(session)
    dem, picture, ratio = gdal.Open(DEM), pixels(canvas.viewport()), canvas.devicePixelRatioF()
    source, target = osr.SpatialReference(project.crs().toWkt()), dem.GetSpatialRef()
    source.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    transform, to_cells = (
        osr.CoordinateTransformation(source, target),
        gdal.InvGeoTransform(dem.GetGeoTransform()),
    )
    right, wrong, codes = (
        0,
        [],
        np.zeros((dem.RasterYSize, dem.RasterXSize), int) + 2 * moving + pinned,
    )
    for y, x in np.random.default_rng(1).integers(picture.shape[:2], size=(6000, 2)).tolist():
        point = canvas.getCoordinateTransform().toMapCoordinatesF(
            (x + 0.5) / ratio, (y + 0.5) / ratio
        )
        col, row = gdal.ApplyGeoTransform(
            to_cells, *transform.TransformPoint(point.x(), point.y())[:2]
        )
        code = (
            codes[int(row), int(col)] if 0 <= row < len(codes) and 0 <= col < codes.shape[1] else 0
        )
        red, green, blue = picture[y, x]
        shown = 0 if red == blue else 1 if red > blue else 2 if green > red else 3
        is_pin = any(abs(complex(x / ratio - pin[0], y / ratio - pin[1])) < 8 for pin in PINS)
        if (
            not is_pin
            and min(abs(col - round(col)), abs(row - round(row))) > 1e-3
            and (code or shown)
        ):
            right += int(shown == code)
            wrong += [f"{picture[y, x]} at {x}, {y} for {code} in {row:.3f}, {col:.3f}"] * int(
                shown != code
            )
    return right, wrong


PINS = []


SAVED_NAMES = []


def save(panel):
    before = {*project.mapLayers()}
    panel.save.click()
    wait(lambda: len(project.mapLayers()) == len(before) + 2)
    new = [layer for key, layer in project.mapLayers().items() if key not in before]
    points, raster = sorted(new, key=lambda layer: layer.name() != "Observers")
    SAVED_NAMES.append(raster.name())
    found = points.featureCount(), gdal.Open(raster.source()).ReadAsArray()
    project.removeMapLayers([layer.id() for layer in new])
    return found


def in_batch():
    dialog = BatchAlgorithmDialog(
        QgsApplication.processingRegistry().createAlgorithmById("terrasight:viewshed")
    )
    panel, paths = dialog.mainWidget(), [os.path.abspath(f"batch{i}.tif") for i in range(2)]
    panel.addRow()
    for row, path in enumerate(paths):
        values = {
            "INPUT": DEM,
            "OBSERVER": "502115,4998185 [EPSG:32633]",
            "OBSERVER_HEIGHT": 10 + 50 * row,
        }
        for wrapper in filter(None, panel.wrappers[row]):
            if wrapper.parameterDefinition().name() in values:
                wrapper.setParameterValue(
                    values[wrapper.parameterDefinition().name()],
                    processing.tools.dataobjects.createContext(),
                )
        panel.tblParameters.cellWidget(row + 1, panel.parameter_to_column["OUTPUT"]).setValue(path)
    dialog.runAlgorithm()
    return paths


def use():
    plugin, report = install(1300, 640), {}
    dem = add_terrain(DEM)
    plugin.action.trigger()
    session, panel = plugin.session, plugin.session.panel
    surface = iface.addRasterLayer(os.environ["SURFACE"], "surface")
    project.layerTreeRoot().setItemVisibilityCheckedRecursive(False)
    QTest.qWait(300)
    canvas.setExtent(dem.extent().buffered(400))
    panel.observer.setValue(40)
    panel.target.setValue(2)
    x, y = canvas.width() // 2, canvas.height() // 2
    for i in range(30, -1, -1):
        move(x + i, y)
    first = viewshed(x, y)
    report["moving"] = compare(session, first, 0)
    report["area"] = [panel.area.text(), int(first.sum())]

    click(x, y)
    PINS.append((x, y))
    move(x - 60, y + 30)
    report["pinned"] = compare(session, viewshed(x - 60, y + 30), first)
    count, cells = save(panel)
    report["one saved"] = count == 1 and bool(((cells == 1) == first).all())
    click(x - 60, y + 30)
    mouse("MouseButtonPress", x - 58, y + 31, LEFT, LEFT)
    move(x + 50, y - 40, LEFT)
    mouse("MouseButtonRelease", x + 50, y - 40, LEFT)
    PINS.append((x + 50, y - 40))
    click(1, 1)
    move(1, 1)
    second = viewshed(x + 50, y - 40)
    report["dragged"] = compare(session, 0, first | second)
    count, cells = save(panel)
    report["two saved"] = count == 2 and bool((cells == first.astype(int) + second).all())
    report["saved names"] = SAVED_NAMES
    click(x, y, RIGHT)
    report["removed"] = compare(session, 0, second)

    middle = QgsCoordinateTransform(dem.crs(), QgsCoordinateReferenceSystem("EPSG:3035"), project)
    project.setCrs(middle.destinationCrs())
    canvas.setCenter(middle.transform(QgsPointXY(dem.extent().center())))
    canvas.setRotation(25)
    panel.clear.click()
    panel.surface.setLayer(surface)
    panel.radius.setValue(1200)
    panel.model.setCurrentText("gridlines")
    move(x, y)
    report["turned"] = compare(
        session, viewshed(x, y, SURFACE=surface, MAX_DISTANCE=1200, MODEL=1), 0
    )

    click(x, y)
    project.removeMapLayer(dem.id())
    move(x + 20, y)
    QTest.qWait(100)
    report["without a layer"] = [panel.note.text(), session.overlay.frame is None]
    panel.terrain.setLayer(surface)
    project.clear()
    move(x, y)
    QTest.qWait(100)
    report["batch"] = in_batch()
    panel.terrain.setLayer(add_terrain(DEM))
    wait(lambda: session.request)
    click(x, y)
    panel.save.click()
    move(x + 30, y)
    qgis.utils.unloadPlugin("terrasight_qgis")
    move(x, y)
    QTest.qWait(300)
    report["left"] = [one.name for one in threading.enumerate() if one.name == "terrasight"]
    report["left"] += [
        type(item).__name__ for item in canvas.scene().items() if "Overlay" in type(item).__name__
    ]
    return report


run(use)
