"""The viewshed of a mesh stays within its budget, and a refusal names a budget that works."""

import re

import numpy as np
import pytest
from meshes import landxml, lattice, ply, quadratic, surface
from osgeo import ogr
from support import hills, layer, measured, refused, terrasight, write

HIGH = ["--at", "0,0", "--observer-height", 300, "--overwrite"]


def sawtooth(count):
    """Ridges that are 2 km long, with so many slivers' widths to a kilometre."""
    crests = (np.arange(count) % 2)[:, None] * 3000 / count
    vertices, faces = lattice(crests * np.random.default_rng(1).uniform(1, 1.5, (count, 2)))
    vertices[:, 0] = vertices[:, 0] * 200 - 1000
    vertices[:, 1] = vertices[:, 1] * -100 / count - 0.001
    return vertices, faces


def triangles(vertices, faces):
    def outline(face):
        return ",".join("{} {} {}".format(*vertices[corner]) for corner in [*face, face[0]])

    return [(f"POLYGON Z(({outline(face)}))", {}) for face in faces]


def outlines(path):
    dataset = ogr.Open(path)
    return [feature.GetGeometryRef().ExportToWkb() for feature in dataset.GetLayer(0)]


def test_long_slivers_stay_within_the_budget():
    _, _, idle = measured("tin", ply("one.ply", *sawtooth(2)), "out.fgb", *HIGH)
    mesh = ply("slivers.ply", *sawtooth(20_000), binary=True)

    code, messages, peak = measured("tin", mesh, "out.fgb", *HIGH, "--memory", "64M")
    assert code == 0, messages
    assert peak - idle < 64

    terrasight("tin", mesh, "ample.fgb", *HIGH, "--memory", "4G")
    assert outlines("out.fgb") == outlines("ample.fgb")


MESHES = {
    "slivers": lambda: ply("mesh.ply", *sawtooth(5_000), binary=True),
    "cut many times": lambda: ply("mesh.ply", *quadratic(60), binary=True),
    "landxml": lambda: landxml("mesh.xml", surface(*lattice(hills(150, 150)))),
    "triangles": lambda: layer("mesh.gpkg", triangles(*lattice(hills(60, 60))), crs=None),
    "points": lambda: ply("mesh.ply", lattice(hills(150, 150))[0], np.empty((0, 3), int)),
    "raster": lambda: write("mesh.tif", hills(150, 150), (-5, 10, 0, 5, 0, -10), crs=None),
}


@pytest.mark.parametrize("budget", ["10K", "1M"])
@pytest.mark.parametrize("kind", MESHES)
def test_the_budget_that_a_refusal_names_works(kind, budget):
    call = ["tin", MESHES[kind](), "out.fgb", *HIGH]
    least = re.search(r"at least (\S+)", refused(*call, "--memory", budget))[1]

    assert terrasight(*call, "--memory", least)["polygons"] > 0
