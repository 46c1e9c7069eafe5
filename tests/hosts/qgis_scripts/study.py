"""Makes a study with one dialog, and then designs a layout with the live tool. Its files are in the working folder."""

import os

import processing
from qgis.core import QgsLayoutExporter, QgsPointXY, QgsSnappingConfig, QgsTolerance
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


def study():
    given = {"STRUCTURES": os.path.abspath("turbines.xlsx"), "RADIUS": 1100}
    dialog = processing.createAlgorithmDialog("terrasight:ztv", given)
    dialog.show()
    dialog.grab().save("dialog.png")
    dialog.runButton().click()
    wait(lambda: project.layoutManager().layouts())
    dialog.close()

    (layout,) = project.layoutManager().layouts()
    page = QgsLayoutExporter(layout).renderPageToImage(0, dpi=80)
    page.save("layout.png")

    group = project.layerTreeRoot().children()[0]
    layers = [node.layer() for node in group.children()]
    return {
        "group": [layer.name() for layer in layers],
        "classes": [label for label, _ in layers[-3].renderer().legendSymbologyItems()],
        "labelled": [layer.name() for layer in layers[:-3] if layer.labelsEnabled()],
        "pages": layout.pageCollection().pageCount(),
    }


def pixel_of(point):
    place = canvas.getCoordinateTransform().transform(QgsPointXY(point))
    return round(place.x()), round(place.y())


def design(plugin, dem):
    project.layerTreeRoot().removeChildNode(project.layerTreeRoot().children()[0])
    pins = iface.addVectorLayer(os.path.abspath("pins.gpkg"), "pins", "ogr")
    woods = iface.addVectorLayer(os.path.abspath("woods.gpkg"), "woods", "ogr")
    iface.setActiveLayer(dem)
    plugin.action.trigger()
    session, panel, report = plugin.session, plugin.session.panel, {}

    panel.pin_layer.setLayer(pins)
    panel.load.click()
    wait(lambda: session.request)
    report["heights"] = [pin.tip for pin in session.request.pins]

    panel.viewpoint.click()
    click(*pixel_of(QgsPointXY(501000, 4996900)))
    wait(panel.wireline.isVisible)
    drawn(session)
    before = pixels(panel.wireline.picture)

    # The first turbine is dragged to near a corner of the wood, and snaps to it.
    snapping = project.snappingConfig()
    snapping.setEnabled(True)
    snapping.setMode(type(snapping.mode())(QgsSnappingConfig.AllLayers))
    snapping.setTolerance(12)
    snapping.setUnits(QgsTolerance.UnitType.Pixels)
    project.setSnappingConfig(snapping)
    canvas.waitWhileRendering()
    QTest.qWait(200)
    canvas.snappingUtils().locatorForLayer(woods).init()

    wood = next(woods.getFeatures())
    x, y = pixel_of(wood.geometry().vertexAt(0))
    mouse("MouseButtonPress", *pixel_of(session.tool.pins[0].point), LEFT, LEFT)
    move(x - 3, y - 3, LEFT)
    mouse("MouseButtonRelease", x - 3, y - 3, LEFT)
    drawn(session)
    report["wireline changed"] = bool((pixels(panel.wireline.picture) != before).any())

    click(*pixel_of(next(pin.point for pin in session.tool.pins if pin.name == "T25")), RIGHT)
    click(*pixel_of(QgsPointXY(502600, 4998000)))
    panel.write.click()
    pins.commitChanges()
    drawn(session)

    open_area, scene = session.overlay.frame.area, session.request.scene
    panel.cover.setLayer(woods)
    wait(lambda: session.request and session.request.scene is not scene)
    drawn(session)
    report["cover hides"] = session.overlay.frame.area < open_area
    QTest.qWait(200)
    iface.mainWindow().grab().save("window.png")

    project.write(os.path.abspath("project.qgs"))
    project.clear()
    project.read(os.path.abspath("project.qgs"))
    return {**report, "kept": len(session.tool.pins)}


def use():
    plugin = install()
    dem = add_terrain(os.path.abspath("dem.tif"))
    return {**study(), **design(plugin, dem)}


run(use)
