"""The geodesic model against brute force in earth-centred coordinates, and grids that wrap."""

import math
from pathlib import Path

import brute_force
import numpy as np
import pytest
import terrasight as package
from grass_session import Location
from osgeo import osr
from support import (
    UTM,
    at,
    centre,
    hills,
    read,
    real,
    records,
    refused,
    terrasight,
    viewshed,
    write,
)

MOON = "+proj=longlat +R=1737400"
#: A CRS, its grid near the ground, and its grid for an eye in orbit.
PLACES = {
    "degrees": ("EPSG:4326", (20, 0.001, 0, 62, 0, -0.0005), (0, 0.6, 0, 68, 0, -0.5)),
    "UTM": ("EPSG:32633", (720_000, 30, 0, 6_900_000, 0, -30), (-1e6, 4e4, 0, 7e6, 0, -4e4)),
    "Mercator": ("EPSG:3857", (1e6, 200, 0, 8.9e6, 0, -200), (-2e6, 7e4, 0, 1e7, 0, -7e4)),
    "polar": ("EPSG:3031", (-2000, 60, 0, 1700, 0, -60), (-2e6, 6e4, 0, 1.5e6, 0, -6e4)),
    "feet": ("EPSG:2264+5703", (2e6, 100, 20, 7e5, 20, -100), (-3e6, 1.3e5, 0, 5e6, 0, -1.3e5)),
    "Moon": (MOON, (10, 0.002, 0, -40, 0, -0.002), (-30, 0.8, 0, 25, 0, -0.8)),
}
GEODESIC = ["--model", "geodesic"]


@pytest.mark.parametrize("place", PLACES)
def test_the_sweep_and_r3_equal_brute_force_in_space(place, record_property):
    crs, near, far = PLACES[place]
    ground, rng, wrong, visible = (
        read(real("tujunga_30m.tif"))[300:360, 500:570].astype(float),
        np.random.default_rng(1),
        0,
        0,
    )
    ground[40:43, 9:30] = np.nan
    for eye, target, transform in [
        (1.75, 0, near),
        (150, 2, near),
        (10_000, 0, far),
        (400_000, 30, far),
    ]:
        observer = rng.uniform(10, 35), rng.uniform(10, 60)
        dem, expected = (
            write("dem.tif", ground, transform, crs),
            brute_force.geodesic(
                crs.partition("+5703")[0], transform, ground, observer, eye, target
            ),
        )
        options = [
            "--at",
            at(*observer, transform),
            "--observer-height",
            eye,
            "--target-height",
            target,
            *GEODESIC,
        ]
        for algorithm in ["horizon", "r3"]:
            wrong += ((viewshed(dem, *options, "--algorithm", algorithm) == 1) != expected).sum()
            visible += expected.sum()
    record_property("wrong", f"{wrong} of {visible} visible cells")
    assert visible > 4000 and wrong <= 0.0005 * visible


def test_points_stand_where_they_were_put_and_cover_hides_them():
    (crs, transform, _), rng = PLACES["degrees"], np.random.default_rng(2)
    ground, points = hills(60, 70), rng.uniform(2, 57, (40, 2))
    tops = ground + 12.0 * (rng.random(ground.shape) < 0.03)
    points = [
        point
        for point in points
        if tops[round(point[0]), round(point[1])] == ground[round(point[0]), round(point[1])]
    ]
    dem, options = (
        write("dem.tif", ground, transform, crs),
        ["--surface", write("tops.tif", tops, transform, crs), *GEODESIC],
    )
    options += ["--observer-height", 25, "--target-height", 3]
    Path("masts.csv").write_text("\n".join(["x,y", *(at(*point, transform) for point in points)]))
    terrasight("intervisibility", dem, "masts.csv", "links.csv", *options)
    expected = [
        np.delete(brute_force.geodesic(crs, transform, ground, point, 25, 3, tops, points), i)
        for i, point in enumerate(points)
    ]
    assert [row["visible"] == "1" for row in records("links.csv")] == np.ravel(expected).tolist()
    assert 0.2 < np.mean(expected) < 0.9
    seen = viewshed(dem, "--at", at(*points[0], transform), *options)
    np.testing.assert_array_equal(
        seen == 1, brute_force.geodesic(crs, transform, ground, points[0], 25, 3, tops)
    )


def test_a_line_north_in_web_mercator_has_its_true_length():
    degrees, mercator = osr.SpatialReference(), osr.SpatialReference()
    degrees.SetFromUserInput("OGC:CRS84")
    mercator.ImportFromEPSG(3857)
    # The meridian of WGS 84 has 111,454 m to the degree at 62.45°.
    ends = osr.CoordinateTransformation(degrees, mercator).TransformPoints(
        [(10, 62), (10, 62 + 100_000 / 111_454.2)]
    )
    dem = write(
        "dem.tif",
        np.zeros((500, 9), np.int16),
        (ends[0][0] - 2250, 500, 0, ends[0][1] + 240_250, 0, -500),
        "EPSG:3857",
    )
    Path("ends.csv").write_text("\n".join(["x,y", *(f"{x},{y}" for x, y, _ in ends)]))
    for model, length, slack in [("geodesic", 100_000, 5), ("gridlines", 101_500, 300)]:
        terrasight("intervisibility", dem, "ends.csv", f"{model}.csv", "--model", model)
        assert float(records(f"{model}.csv")[0]["distance"]) == pytest.approx(length, abs=slack)
    cells = viewshed(
        dem,
        "--at",
        "{},{}".format(*ends[0]),
        "--max-distance",
        "100km",
        "--observer-height",
        9000,
        *GEODESIC,
    )
    assert (cells[:, 4] == 1).sum() == int((ends[1][1] - ends[0][1]) / 500) + 20


def test_azimuths_are_from_true_north():
    # At 90° east in the Antarctic, north is along the map's x axis.
    transform, ground = (1e6 - 2050, 100, 0, 2050, 0, -100), np.zeros((41, 41), np.float32)
    ground[:, 30] = 102
    dem, here = (
        write("dem.tif", ground, transform, "EPSG:3031"),
        ["--at", at(20, 20, transform), "--observer-height", 2, *GEODESIC],
    )
    assert "warning" not in terrasight("horizon", dem, "skyline.csv", *here, "--step", 90)["stderr"]
    north, _, south, _ = records("skyline.csv")
    assert float(north["angle"]) == pytest.approx(
        math.degrees(math.atan(100 / float(north["distance"]))), abs=0.01
    )
    assert float(north["distance"]) == pytest.approx(1021, abs=3) and float(south["angle"]) < 0
    seen = viewshed(dem, *here, "--azimuth", "-10,10")
    assert seen[20, 25] == 1 and seen[15, 20] == seen[20, 15] == 255


def test_the_summary_says_how_far_the_default_model_moves_the_observer(dem):
    assert terrasight("viewshed", dem, "moved.tif", "--at", at(60.3, 70.4))["observer"][
        "moved"
    ] == pytest.approx(15)
    exact = terrasight("viewshed", dem, "exact.tif", "--at", at(60.3, 70.4), *GEODESIC)["observer"]
    assert (exact["moved"], exact["x"], exact["y"]) == pytest.approx((0, *centre(60.3, 70.4)))
    assert "needs curvature" in refused(
        "viewshed", dem, "out.tif", "--at", at(60, 70), "--no-curvature", *GEODESIC, code=2
    )


def test_every_host_and_budget_gives_the_cells_of_the_command(qgis):
    ground = hills(300, 340).astype(np.float32)
    dem, (x, y) = write("dem.tif", ground), centre(140.3, 170.8)
    options = ["--at", f"{x},{y}", "--observer-height", 30, "--refraction", 0.13, *GEODESIC]
    expected = viewshed(dem, *options)
    assert (expected != viewshed(dem, *options[:-2])).sum() > 20
    np.testing.assert_array_equal(viewshed(dem, *options, "--memory", "200K"), expected)
    Path("mast.csv").write_text(f"x,y\n{x},{y}\n")
    terrasight("cumulative", dem, "mast.csv", "count.tif", *options[2:])
    np.testing.assert_array_equal(read("count.tif"), expected)
    terrasight("site", dem, "site.csv", "--towers", 1, "--candidates", "mast.csv", *options[2:])
    (site,) = records("site.csv")
    assert (float(site["x"]), float(site["coverage"])) == pytest.approx((x, expected.mean()))

    system = osr.SpatialReference()
    system.ImportFromEPSG(32633)
    inverse = osr.CoordinateTransformation(system, system.CloneGeogCS())
    described = {
        "transform": UTM,
        "ellipsoid": "WGS84",
        "observer_height": 30,
        "refraction": 0.13,
        "model": "geodesic",
    }
    found = package.viewshed(
        ground, at=(x, y), to_lon_lat=lambda x, y: inverse.TransformPoint(x, y)[1::-1], **described
    )
    np.testing.assert_array_equal(found, expected)
    with pytest.warns(package.TerrasightWarning, match="to_lon_lat"):
        assert (package.viewshed(ground, at=(x, y), **described) != expected).mean() < 1e-3
    qgis.script(
        f'result = log("viewshed", INPUT="dem.tif", OBSERVER="{x},{y}", OBSERVER_HEIGHT=30, REFRACTION=0.13, MODEL=5, OUTPUT="qgis.tif")'
    )
    np.testing.assert_array_equal(read("qgis.tif"), expected)
    grass = Location(Path(dem).resolve())
    grass(f"r.terrasight -bcr dem out=seen c={x},{y} obs=30 refraction_coeff=0.13 model=geodesic")
    np.testing.assert_array_equal(grass.read("seen"), expected)


@pytest.mark.parametrize("model", ["gridlines", "geodesic"])
def test_two_masts_either_side_of_180_degrees_are_neighbours(model):
    transform, ground = (-180, 0.1, 0, 90, 0, -0.1), np.zeros((1800, 3600), np.int16)
    ground[890:, 0] = 900
    dem, options = (
        write("world.tif", ground, transform, "EPSG:4326"),
        ["--observer-height", 300, "--target-height", 300, "--model", model],
    )
    Path("masts.csv").write_text(
        "lon,lat\n179.85,10.05\n-179.85,10.05\n179.85,0.05\n-179.85,0.05\n"
    )
    terrasight(
        "intervisibility",
        dem,
        "masts.csv",
        "links.csv",
        *options,
        "--pairs",
        "in-limits",
        "--max-distance",
        "50km",
    )
    links = records("links.csv")
    assert [(row["observer"], row["target"], row["visible"]) for row in links] == [
        ("0", "1", "1"),
        ("1", "0", "1"),
        ("2", "3", "0"),
        ("3", "2", "0"),
    ]
    assert float(links[2]["distance"]) == pytest.approx(33_396, abs=2) and float(
        links[2]["blocked_x"]
    ) == pytest.approx(-179.95)
    for memory in ["1G", "2M"]:
        seen = viewshed(
            dem, "--at", "179.85,10.05", *options, "--max-distance", "50km", "--memory", memory
        )
        assert seen.shape == (9, 3600) and np.flatnonzero(seen[4] == 1).tolist() == [
            0,
            1,
            2,
            *range(3594, 3600),
        ]


@pytest.mark.parametrize("algorithm", ["horizon", "r3"])
def test_no_line_slips_past_a_wall_that_ends_at_the_rim_or_at_voids(algorithm):
    degrees, utm = (15, 0.01, 0, 45, 0, -0.01), (7e5, 900, 0, 6e6, 0, -900)

    for transform, crs, cols in [(degrees, "EPSG:4326", 3), (utm, "EPSG:32633", 5)]:
        for void_side in [1, -1]:
            heights = np.zeros((7, cols))
            heights[3], heights[:, 3:] = 1000, np.nan
            dem = write("dem.tif", heights[:, ::void_side], transform, crs)
            here = at(0, 2 if void_side > 0 else cols - 3, transform)

            seen = viewshed(dem, "--at", here, "--model", "geodesic", "--algorithm", algorithm)
            assert not (seen[4:] == 1).any() and (seen[3] == 1).sum() == 3


@pytest.mark.parametrize("seed", range(6))
def test_the_sweep_equals_r3_among_many_voids(seed):
    rng = np.random.default_rng(seed)
    heights = np.where(rng.random((90, 110)) < 0.15, np.nan, hills(90, 110, seed))
    row, col = rng.choice(np.argwhere(~np.isnan(heights)))
    transform = (7e5, 30, 0, 6e6, 0, -30)
    options = [
        "--at",
        at(row + rng.uniform(-0.4, 0.4) * (seed % 2), col, transform),
        "--observer-height",
        30,
    ]
    options += ["--model", "geodesic", "--output", "height-needed"]

    dem = write("dem.tif", heights, transform)
    np.testing.assert_allclose(
        viewshed(dem, *options), viewshed(dem, *options, "--algorithm", "r3"), atol=1e-3
    )
