"""Horizons and the measures of the sky, against brute force."""

import os
from pathlib import Path

import dask.array as da
import numpy as np
import pytest
import terrasight as ts
from osgeo import gdal
from pyproj import Geod
from sky_reference import horizon, north_up
from support import (
    COMMAND,
    UTM,
    centre,
    hills,
    layer,
    measured,
    read,
    real,
    refused,
    run,
    terrasight,
    write,
)

DROP = (1 - 1 / 7) / (2 * 6378137)
AZIMUTHS = [0, 22.5, 45, 89.97, 133.3, 180, 200.1, 270, 315, 359]
LISTED = ",".join(map(str, AZIMUTHS))


def sky(dem, *options):
    terrasight("sky", dem, "out.tif", "--overwrite", *options)
    return read("out.tif")


def some_cells(shape, count=60):
    corners = [(0, 0), (shape[0] - 1, shape[1] - 1)]
    return corners + [
        tuple(cell) for cell in np.random.default_rng(3).integers(0, shape, (count, 2))
    ]


def assert_horizons(found, tops, steps, eyes, count=60, **settings):
    for cell in some_cells(tops.shape, count):
        right = [
            horizon(tops, steps, cell, azimuth, eyes[cell], **settings) for azimuth in AZIMUTHS
        ]
        assert np.allclose(found[:, cell[0], cell[1]], right, 0, 0.01, equal_nan=True), cell


def test_real_terrain_on_every_instruction_set():
    dem = real("tujunga_30m.tif")
    heights = read(dem).astype(float)
    found = sky(dem, "--output", "horizon", "--bearing", LISTED)
    assert_horizons(found, heights, north_up(30), heights, 300, drop=DROP)

    flags = Path("/proc/cpuinfo").read_text().split()
    for name in ["scalar", "portable", *["avx2"] * ("avx2" in flags)]:
        options = ["--output", "horizon", "--bearing", LISTED]
        run(
            COMMAND,
            "sky",
            dem,
            f"{name}.tif",
            *options,
            env={**os.environ, "TERRASIGHT_SIMD": name},
        )
        assert np.array_equal(read(f"{name}.tif"), found, equal_nan=True)


@pytest.mark.parametrize(
    "steps",
    [north_up(10, 35), [(12, -16), (16, 12)], [(0, 20), (20, 0)], [(3, -20), (25, 2)]],
    ids=["oblong", "rotated", "south-up", "sheared"],
)
def test_cells_of_any_shape_with_voids_cover_and_a_radius(steps):
    rng = np.random.default_rng(1)
    ground = np.where(rng.random((120, 150)) < 0.03, np.nan, hills())
    cover = np.where(rng.random(ground.shape) < 0.1, 12.3, 0)
    (down_east, down_north), (east, north) = steps
    transform = (500_000, east, down_east, 4_000_000, north, down_north)

    dem = write("dem.tif", ground, transform)
    options = [
        "--output",
        "horizon",
        "--bearing",
        LISTED,
        "--max-distance",
        903,
        "--observer-height",
        2,
    ]
    options += ["--cover", write("cover.tif", cover, transform)]
    tops = ground + cover

    eyes = np.where(cover > 2, np.nan, ground + 2)
    assert_horizons(sky(dem, *options), tops, steps, eyes, radius=903, drop=DROP)
    assert_horizons(
        sky(dem, *options, "--observer-on", "top"), tops, steps, tops + 2, radius=903, drop=DROP
    )


def test_fine_cells_at_a_high_altitude():
    heights = 8000 + hills() / 301
    found = ts.sky(heights, cell_size=0.1, output="horizon", bearing=AZIMUTHS)
    assert_horizons(found, heights, north_up(0.1), heights)


@pytest.mark.parametrize("latitude", [0, 47, -70])
def test_latitude_and_longitude(latitude):
    transform = (11, 0.001, 0, latitude, 0, -0.0005)
    heights = hills(300, 200).astype(float)
    found = sky(
        write("dem.tif", heights, transform, "EPSG:4326"),
        "--output",
        "horizon",
        "--bearing",
        LISTED,
    )

    for cell in some_cells(heights.shape):
        x, y = centre(*cell, transform)
        sizes = [
            Geod(ellps="WGS84").inv(x, y, *other)[2] for other in [(x + 0.001, y), (x, y + 0.0005)]
        ]

        # A ray starts within 0.05° of its azimuth, and along an axis exactly at it.
        for band, azimuth in enumerate(AZIMUTHS):
            turns = [0] if azimuth % 90 == 0 else np.linspace(-0.05, 0.05, 5)
            near = [
                horizon(heights, north_up(*sizes), cell, azimuth + turn, heights[cell], drop=DROP)
                for turn in turns
            ]
            if not np.isnan(near).any():
                assert min(near) - 0.01 <= found[band][cell] <= max(near) + 0.01


def test_the_measures_follow_their_formulas():
    heights = hills(40, 50).astype(float)
    azimuths = np.arange(12) * 30
    outputs = ["sky-view", "openness", "diffuse"]
    dem = write("dem.tif", heights, (500_000, 10, 0, 4_000_000, 0, -15))
    found = [sky(dem, "--output", output, "--directions", 12) for output in outputs]
    south, east = np.gradient(heights, 15, 10)

    for cell in some_cells(heights.shape):
        angles = [
            horizon(heights, north_up(10, 15), cell, one, heights[cell], drop=DROP)
            for one in azimuths
        ]
        h = np.radians(np.nan_to_num(angles))
        slope = np.arctan(np.hypot(south[cell], east[cell]))
        turn = np.cos(np.radians(azimuths) - np.arctan2(-east[cell], south[cell]))
        g = np.maximum(np.maximum(h, 0), np.arctan(-np.tan(slope) * turn))

        right = [
            1 - np.sin(np.maximum(h, 0)),
            90 - np.degrees(h),
            np.cos(slope) * np.cos(g) ** 2
            + np.sin(slope) * turn * (np.pi / 2 - g - np.sin(g) * np.cos(g)),
        ]
        assert [cells[cell] for cells in found] == pytest.approx(np.mean(right, axis=1), abs=1e-4)


@pytest.mark.parametrize(("size", "height", "angle"), [(30, 30, 45), (0.5, 1, 63.43)])
def test_distances_are_metres_and_not_cells(size, height, angle):
    heights = np.zeros((3, 5))
    heights[:, 3] = height
    assert ts.sky(heights, cell_size=size, output="horizon", bearing=90)[0, 1, 2] == pytest.approx(
        angle, abs=0.01
    )


def test_directions_close_to_an_axis_reach_all_of_the_map():
    heights = np.zeros((300, 300))
    heights[290] = 50
    found = ts.sky(heights, cell_size=30, output="horizon", bearing=[179.5, 179.9, 179.95, 180])
    assert np.allclose(
        found[:, :290, 150], np.degrees(np.arctan(50 / (30 * np.arange(290, 0, -1)))), 0, 0.01
    )


@pytest.mark.parametrize("radius", [5, 6, 103])
@pytest.mark.parametrize("output", ["horizon", "diffuse"])
def test_dask_tiles_have_the_cells_of_the_whole(radius, output):
    heights = hills() / 7
    options = {"cell_size": 3, "output": output, "max_distance": radius, "log": lambda *_: None}
    lazy = ts.sky(da.from_array(heights, (47, 61)), **options)

    assert lazy.numblocks[-2:] == (3, 3)
    assert np.array_equal(lazy.compute(), ts.sky(heights, **options), equal_nan=True)


def test_a_message_counts_the_rays_that_leave_and_terrain_outside_the_area_hides():
    valley = np.tile(10.0 * abs(np.arange(41) - 20), (41, 1))
    dem = write("dem.tif", valley)
    summary = terrasight("sky", dem, "whole.tif", "--max-distance", 300, "--directions", 4)

    # Along each axis, the rays of 10 cells in 41 leave.
    assert summary["rays_cut_short"] == pytest.approx(10 / 41)
    assert "24% of the rays leave the terrain" in summary["stderr"]

    corners = ",".join(
        "{} {}".format(*centre(*cell))
        for cell in [(17.5, 17.5), (17.5, 22.5), (22.5, 22.5), (22.5, 17.5), (17.5, 17.5)]
    )
    area = layer("area.gpkg", [(f"POLYGON(({corners}))", {})])
    summary = terrasight(
        "sky", dem, "part.tif", "--max-distance", 300, "--directions", 4, "--area", area
    )

    right = np.full(valley.shape, np.nan)
    right[18:23, 18:23] = read("whole.tif")[18:23, 18:23]
    assert np.array_equal(read("part.tif"), right, equal_nan=True)
    assert summary["rays_cut_short"] == 0


def test_beyond_memory_a_radius_is_needed_and_the_cells_are_the_same():
    dem = write("dem.tif", hills(2000, 2500).astype(np.float32))
    options = ["--output", "horizon", "--directions", 3, "--max-distance", 1500]

    assert "--max-distance" in refused("sky", dem, "none.tif", "--memory", "16M")
    code, _, peak = measured("sky", dem, "parts.tif", *options, "--memory", "16M")
    assert code == 0 and peak < 16 + 100
    assert np.array_equal(read("parts.tif"), sky(dem, *options), equal_nan=True)


@pytest.mark.parametrize(
    "output",
    [["out.img"], ["cog.tif", "--format", "COG"], ["lzw.tif", "--co", "COMPRESS=LZW"]],
    ids=lambda one: one[0],
)
def test_the_bands_of_a_horizon_are_named_and_survive_other_formats(dem, output):
    options = ["--output", "horizon", "--directions", 3]
    terrasight("sky", dem, *output, *options, "--preview", "out.png")

    assert np.array_equal(read(output[0]), sky(dem, *options), equal_nan=True)
    dataset = gdal.Open("out.tif")
    assert dataset.GetRasterBand(2).GetDescription() == "horizon at azimuth 120"


def test_python_on_a_file_gives_the_cells_of_the_command(dem):
    found = ts.sky(str(dem), output="horizon", directions=4)
    ts.run("sky", str(dem), "run.tif", output="horizon", directions=4)

    assert list(found["azimuth"]) == [0, 90, 180, 270]
    assert found.rio.transform().to_gdal() == UTM
    for cells in [found.values, read("run.tif")]:
        assert np.array_equal(
            cells, sky(dem, "--output", "horizon", "--directions", 4), equal_nan=True
        )


def test_progress_rises_and_can_cancel():
    shares = []
    ts.sky(hills(600, 100), cell_size=30, progress=shares.append)
    assert shares == sorted(shares) and shares[-1] == 1

    with pytest.raises(ts.Cancelled):
        ts.sky(hills(600, 100), cell_size=30, progress=lambda share: share < 0.3)


def test_an_output_that_the_disk_cannot_hold_is_refused_at_once():
    Path("vast.vrt").write_text(
        '<VRTDataset rasterXSize="900000" rasterYSize="900000"><GeoTransform>0,1,0,0,0,-1</GeoTransform>'
        '<VRTRasterBand dataType="Float32" band="1"/></VRTDataset>'
    )
    assert "its disk has" in refused(
        "sky",
        "vast.vrt",
        "out.tif",
        "--output",
        "horizon",
        "--directions",
        3600,
        "--max-distance",
        9,
    )


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--directions 0", "1 to 3600"),
        ("--output horizon --bearing 90 --directions 8", "either bearings"),
        ("--bearing 90", "--output horizon"),
        ("--output horizon --bearing east", "not a number"),
        ("--output horizon --bearing nan", "0 to 360"),
        ("--dates 2026-06-21", "--output sun-hours"),
        ("--output sunlit", "needs a time"),
        ("--output sun-hours --dates 2026-02-30", "not a date"),
        ("--output sun-hours --dates 2026-06-21,2026-06-20", "end before they start"),
        ("--output sun-hours --dates 2026-01-01,2126-01-01", "the limit is"),
        ("--output sun-hours --dates 2026-06-21 --time-step 0", "time step"),
    ],
)
def test_bad_options(dem, options, words):
    assert words in refused("sky", dem, "out.tif", *options.split(), code=2)
