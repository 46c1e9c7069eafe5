"""The viewshed of a TIN against brute-force sight lines, from each format and each host."""

import gzip
import json
import re
from pathlib import Path

import brute_force
import meshes
import numpy as np
import pytest
import terrasight as package
from osgeo import ogr
from support import (
    COMMAND,
    ENGINE,
    compile_c,
    hills,
    layer,
    real,
    records,
    refused,
    run,
    table,
    terrasight,
    write,
)

MIDDLE = (101.5, -98.5)


def check(shapes, vertices, faces, at, height, target=0, drop=0, radius=np.inf, count=400):
    """Gives the share of random points on the mesh that are seen."""
    whole, rng = ogr.Geometry(ogr.wkbMultiPolygon), np.random.default_rng(1)
    for shape in shapes:
        whole.AddGeometry(shape)
    assert whole.IsValid()
    corners = vertices[faces[rng.integers(len(faces), size=count)], :2]
    points = (corners * rng.dirichlet([1, 1, 1], count)[:, :, None]).sum(axis=1)
    seen = brute_force.tin(vertices, faces, at, height, points, target, drop) & (
        np.hypot(*(points - at).T) <= radius
    )
    boxes = np.array([shape.GetEnvelope() for shape in shapes])
    for (x, y), expected in zip(points.tolist(), seen):
        point = ogr.CreateGeometryFromWkt(f"POINT({x} {y})")
        near = np.flatnonzero(
            (boxes[:, 0] <= x) & (x <= boxes[:, 1]) & (boxes[:, 2] <= y) & (y <= boxes[:, 3])
        )
        if any(shapes[i].Contains(point) for i in near) != expected:
            assert whole.Boundary().Distance(point) < 0.001, (x, y, expected)
    return seen.mean()


def from_python(vertices, faces, at, height, target=0, radius=None, **options):
    heights = {"observer_height": height, "target_height": target, "max_distance": radius}
    features = package.tin_viewshed(vertices, faces, at, **heights, **options)
    shapes = [ogr.CreateGeometryFromJson(json.dumps(feature["geometry"])) for feature in features]
    areas = [feature["properties"]["area"] for feature in features]
    np.testing.assert_allclose(areas, [shape.GetArea() for shape in shapes], 1e-6, 1e-9)
    return shapes


def shapes_of(path):
    dataset = ogr.Open(path)
    return [feature.GetGeometryRef().Clone() for feature in dataset.GetLayer(0)]


def area(path, *options, at=MIDDLE):
    return terrasight(
        "tin", path, "out.gpkg", "--overwrite", "--at", "{},{}".format(*at), *options
    )["visible_area"]


@pytest.mark.parametrize("seed", range(12))
def test_generated_meshes_with_holes_from_a_face_an_edge_and_a_vertex(seed):
    vertices, faces = meshes.rough(seed, holes=0.2 * (seed % 2))
    at = tuple(
        [vertices[220, :2] + [1, 0.3], vertices[220:222, :2].mean(axis=0), vertices[220, :2]][
            seed % 3
        ]
    )
    height, target, radius = (
        [0.5, 2][seed // 6],
        [0, 1.5][seed // 2 % 2],
        [np.inf, 70][seed % 4 == 3],
    )
    shapes = from_python(vertices, faces, at, height, target, radius)
    assert 0 < check(shapes, vertices, faces, at, height, target, radius=radius, count=600) < 1


@pytest.mark.parametrize("at", [(100, -100), (105, -100), (105, -105), (0, 0), (200, -55)])
@pytest.mark.parametrize("height", [0, 2])
def test_a_tilted_plane_is_one_polygon_and_terraces_are_exact(at, height):
    row, col = np.mgrid[:21, :21]
    (shape,) = from_python(*meshes.lattice(2.0 * row - col), at, height)
    assert shape.GetArea() == pytest.approx(200**2)
    vertices, faces = meshes.lattice(hills(21, 21) // 10 * 2)
    assert check(from_python(vertices, faces, at, height + 2), vertices, faces, at, height + 2) < 1


def test_triangles_that_hide_each_other_in_a_circle():
    vertices, faces = meshes.pinwheel()
    assert (
        0.1
        < check(from_python(vertices, faces, (0, 0), 3), vertices, faces, (0, 0), 3, count=2000)
        < 0.9
    )


def test_the_quadratic_case():
    vertices, faces = meshes.quadratic(12)
    shapes = from_python(vertices, faces, (0.1, 0), 2)
    assert check(shapes, vertices, faces, (0.1, 0), 2, count=3000) > 0 and len(shapes) > 12 * 12 / 3


def test_curvature_lowers_the_vertices():
    vertices, faces = meshes.lattice(np.zeros((21, 21)), 1000)
    shapes = from_python(vertices, faces, (1e4, -1e4), 3, curvature=True, refraction=0)
    assert 0.2 < check(shapes, vertices, faces, (1e4, -1e4), 3, drop=0.5 / 6371008.8) < 0.4


@pytest.mark.parametrize("where, height", [(9000, 1.75), (3000, 8)])
def test_the_survey(where, height):
    path = real("m3_road_tin.xml.gz")
    text = gzip.decompress(path.read_bytes()).decode("latin-1")
    points = {name: place.split() for name, place in re.findall(r'<P id="(\d+)">([^<]*)', text)}
    order, vertices = (
        {name: i for i, name in enumerate(points)},
        np.array([*points.values()], float)[:, [1, 0, 2]],
    )
    listed = re.findall(r"<F([^>a-z]*| [^>]*)>([\d ]+)<", text)
    faces = np.array(
        [[order[name] for name in face.split()] for flags, face in listed if 'i="1"' not in flags]
    )
    at = tuple(vertices[faces[where], :2].mean(axis=0).tolist())
    seen = area(path, "--observer-height", height, "--no-curvature", "--preview", "out.png", at=at)
    assert 0.01 < check(shapes_of("out.gpkg"), vertices, faces, at, height, count=300) < 0.99
    assert seen == pytest.approx(sum(record["area"] for record in records("out.gpkg")))
    dataset = ogr.Open("out.gpkg")
    assert dataset.GetLayer(0).GetSpatialRef().GetAuthorityCode(None) == "3875"


def test_every_format_gives_the_same_area():
    (vertices, everything), faces = meshes.rough(1), meshes.rough(1, holes=0.1)[1]
    expected = sum(shape.GetArea() for shape in from_python(vertices, faces, MIDDLE, 1.75))
    holes = {*map(tuple, everything)} - {*map(tuple, faces)}
    surface = meshes.surface(vertices, faces, holes)
    rings = [
        "((" + ",".join("{} {} {}".format(*vertices[i]) for i in [*face, face[0]]) + "))"
        for face in faces
    ]
    files = [
        meshes.ply("text.ply", vertices, faces),
        meshes.ply("binary.ply", vertices, faces[:, ::-1], binary=True),
        *(
            meshes.landxml(f"{name}.xml", surface, encoding=name)
            for name in ["UTF-8", "UTF-16", "ISO-8859-1"]
        ),
        layer("polygons.gpkg", [(f"POLYGON Z{ring}", {}) for ring in rings], crs=None),
        layer("tin.gpkg", [(f"TIN Z({','.join(rings)})", {})], crs=None),
    ]
    Path("prefixed.xml").write_text(
        re.sub(r"<(/?)(?=[A-Z])", r"<\1l:", Path("UTF-8.xml").read_text())
    )
    assert [area(file) for file in [*files, "prefixed.xml"]] == pytest.approx([expected] * 8)
    feet = meshes.surface(vertices / 0.3048, faces) + meshes.surface(vertices, faces, name="other")
    meshes.landxml("feet.xml", feet, '<Imperial linearUnit="foot"/>', "ISO-8859-1")
    assert area("feet.xml", "--layer", "Mäki", at=np.divide(MIDDLE, 0.3048)) == pytest.approx(
        expected, 1e-5
    )


def test_a_raster_is_two_triangles_to_a_square_and_points_are_triangulated():
    heights = hills(21, 21) / 4
    area(write("dem.tif", heights, (-5, 10, 0, 5, 0, -10), crs=None))
    assert 0 < check(shapes_of("out.gpkg"), *meshes.lattice(heights), MIDDLE, 1.75) < 1
    vertices = meshes.rough(2)[0]
    cloud = ogr.CreateGeometryFromWkt(
        f"MULTIPOINT Z({','.join('({} {} {})'.format(*point) for point in vertices)})"
    )
    triangles = cloud.DelaunayTriangulation()
    corners = np.array([part.GetGeometryRef(0).GetPoints()[:3] for part in triangles]).reshape(
        -1, 3
    )
    area(table(["x,y,z", *("{},{},{}".format(*point) for point in vertices)]))
    assert (
        0
        < check(
            shapes_of("out.gpkg"), corners, np.arange(len(corners)).reshape(-1, 3), MIDDLE, 1.75
        )
        < 1
    )


def test_each_fault_is_named():
    vertices, faces = meshes.lattice(np.zeros((4, 4)))
    more = np.concatenate([vertices, [[3, -3, 5], [25, -4, 5], [9, -27, 5], [0, 0, 9]]])
    surface, laughs = meshes.surface(vertices, faces), '<!DOCTYPE a [<!ENTITY zero "0.0">]>'
    Path("huge.ply").write_text(
        "ply\nformat ascii 1.0\nelement face 60000000\nproperty list uchar int a\nend_header\n"
    )
    Path("cut.xml").write_bytes(Path(meshes.landxml("whole.xml", surface)).read_bytes()[:-200])
    cases = {
        meshes.ply("over.ply", more, np.vstack([faces, [16, 17, 18]])): "overlap",
        meshes.ply("twice.ply", more, np.vstack([faces, faces[3]])): "overlap",
        meshes.ply("wall.ply", more, np.vstack([faces, [0, 1, 19]])): "vertical",
        meshes.ply(
            "missing.ply", vertices, np.vstack([faces, [0, 1, 99]])
        ): "vertex 99, which is missing",
        meshes.landxml(
            "missing.xml", meshes.surface(vertices[:-1], faces)
        ): "point 22, which is missing",
        meshes.landxml(
            "two.xml", surface + meshes.surface(vertices, faces, name="B")
        ): "Mäki, B; choose one",
        meshes.landxml(
            "entity.xml", surface.replace(" 0.0<", " &zero;<"), prolog=laughs
        ): "never expanded",
        meshes.ply("far.ply", vertices + 1000, faces): "off the mesh",
        meshes.ply("hole.ply", vertices, faces[1:]): "in a hole",
        "huge.ply": "limit is 50000000",
        "cut.xml": "truncated|damaged",
    }
    for file, cause in cases.items():
        assert re.search(cause, refused("tin", file, "out.gpkg", "--at", "7,-2")), file
    assert "input" in refused(
        "tin", "whole.xml", "whole.xml", "--at", "7,-2", "--overwrite", "--format", "GML"
    )
    assert run(COMMAND, "tin", "whole.xml", "out.geojson", "--at", "7,-2").stderr.count("900") == 1
    for wrong in [faces - 1, faces / 2, faces[:, :2]]:
        with pytest.raises(package.ArgumentError, match="face"):
            package.tin_viewshed(vertices, wrong, (7, -2))


def test_from_c():
    # A ridge of 4 m at x = 10 hides its back from an eye of 2 m.
    Path("ridge.c").write_text("""
#include <stdio.h>
#include <terrasight.h>
static int32_t keep(void *data, const terrasight_polygon *polygon) { return *(double *)data += polygon->area, 0; }
int main(void) {
    const double vertices[] = {0, 0, 0, 0, 5, 0, 10, 0, 4, 10, 5, 4, 30, 0, 0, 30, 5, 0};
    const uint32_t faces[] = {0, 1, 2, 1, 2, 3, 2, 3, 4, 3, 4, 5};
    double area = 0;
    terrasight_observer observer;
    terrasight_observer_init(&observer, sizeof observer);
    observer.y = observer.height = 2;
    return terrasight_tin_viewshed(NULL, vertices, 6, faces, 4, &observer, NULL, NULL, keep, &area) || printf("%g", area) < 0;
}
""")
    assert run(compile_c(Path("ridge.c"), ENGINE)).stdout == "50"


def test_a_mesh_layer_in_qgis(qgis):
    vertices, faces = meshes.rough(3)
    vertices = (vertices + [500000, 5000000, 0]).round(2)
    nodes = [f"ND {i} {x} {y} {z}" for i, (x, y, z) in enumerate(vertices.tolist(), 1)]
    table(
        ["MESH2D", *nodes, *(f"E3T {i} {a} {b} {c} 1" for i, (a, b, c) in enumerate(faces + 1, 1))],
        "site.2dm",
    )
    said = qgis.script("""
from qgis.core import QgsCoordinateReferenceSystem, QgsMeshLayer
mesh = QgsMeshLayer("site.2dm", "site", "mdal")
mesh.setCrs(QgsCoordinateReferenceSystem("EPSG:32633"))
run("tin", INPUT=mesh, OBSERVER="500101,4999902", OBSERVER_HEIGHT=3, OUTPUT="qgis.gpkg")
result = failure("tin", INPUT=mesh, OBSERVER="1,2", OUTPUT="none.gpkg")""")
    assert (
        0
        < check(
            shapes_of("qgis.gpkg"), vertices, faces, (500101, 4999902), 3, drop=6 / 7 / 2 / 6378137
        )
        < 1
    )
    assert "off the mesh" in said and not Path("none.gpkg").exists()
