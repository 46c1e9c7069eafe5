"""Shadows and hours of sun, against pvlib and brute force."""

import datetime

import dask.array as da
import numpy as np
import pandas
import pytest
import terrasight as ts
from pyproj import Geod, Transformer
from sky_reference import horizon, north_up, sun
from support import UTM, centre, hills, read, refused, terrasight, write

DROP = (1 - 1 / 7) / (2 * 6378137)


def sky(dem, output, *options):
    terrasight("sky", dem, "out.tif", "--overwrite", "--output", output, *options)
    return read("out.tif")


def in_degrees(heights, latitude, longitude=18, size=0.0003):
    return write("dem.tif", heights, (longitude, size, 0, latitude, 0, -size), "EPSG:4326")


def margins(heights, transform, crs, cell, times):
    """How many degrees the sun is above both the horizon and level, at each time."""
    to_degrees = Transformer.from_crs(crs, "EPSG:4326", always_xy=True).transform
    x, y = centre(*cell, transform)
    place = to_degrees(x, y)

    found = []
    for azimuth, elevation in zip(*sun(times, *place)):
        ahead = to_degrees(*Geod(ellps="WGS84").fwd(*place, azimuth, 100)[:2], direction="INVERSE")
        behind = to_degrees(*place, direction="INVERSE")
        on_map = np.degrees(np.arctan2(*np.subtract(ahead, behind)))

        angle = horizon(heights, north_up(transform[1]), cell, on_map, heights[cell], drop=DROP)
        found.append(elevation - np.fmax(angle, 0))
    return np.array(found)


@pytest.mark.parametrize(
    ("crs", "corner", "time"),
    [
        ("EPSG:32633", (300_000, 6_600_000), "2026-12-21T10:30Z"),
        ("EPSG:3035", (2_900_000, 4_900_000), "2026-03-01T10:00Z"),
        ("EPSG:3031", (1_500_000, -900_000), "2026-12-21T12:00Z"),
        ("EPSG:27572", (600_000, 2_200_000), "2026-06-21T05:00Z"),
    ],
    ids=["UTM", "far from the map's north", "polar", "meridian of Paris"],
)
def test_shadows(crs, corner, time):
    transform = (corner[0], 30, 0, corner[1], 0, -30)
    heights = 4.0 * hills()
    found = sky(write("dem.tif", heights, transform, crs), "sunlit", "--time", time)

    cells = [tuple(cell) for cell in np.random.default_rng(1).integers(1, 119, (150, 2))]
    right = np.array([margins(heights, transform, crs, cell, [time])[0] for cell in cells])
    is_clear = abs(right) > 0.15

    assert (ts.sky("dem.tif", output="sunlit", time=time) == found).all()
    assert 0.1 < (right > 0).mean() < 0.9
    assert (np.array([found[cell] for cell in cells]) == (right > 0))[is_clear].all()


def test_the_sun_is_right_to_a_tenth_of_a_degree_at_every_cell_of_a_wide_plain():
    time = "2026-04-10T05:00Z"
    found = sky(in_degrees(np.zeros((400, 500)), 50, 3, 0.01), "sunlit", "--time", time)

    for row in range(0, 400, 57):
        edge = found[row].argmax()
        assert edge > 0 and found[row, edge:].all()
        assert abs(sun([time], 3 + 0.01 * edge, 50 - 0.01 * (row + 0.5))[1][0]) < 0.1


def test_hours_of_sun_over_two_days():
    heights = hills().astype(float)
    found = sky(
        write("dem.tif", heights),
        "sun-hours",
        "--dates",
        "2026-02-01,2026-02-02",
        "--time-step",
        20,
    )

    # The terrain is near 15° east, where the day starts an hour before that of UTC.
    times = pandas.date_range("2026-01-31T23:10Z", periods=144, freq="20min")
    for cell in map(tuple, np.random.default_rng(2).integers(1, 119, (12, 2))):
        above = margins(heights, UTM, "EPSG:32633", cell, times)
        assert (above > 0.15).sum() / 3 - 1e-4 <= found[cell] <= (above > -0.15).sum() / 3 + 1e-4


@pytest.mark.parametrize(("date", "hours"), [("2026-06-21", 24), ("2026-12-21", 0)])
def test_beyond_the_polar_circle(date, hours):
    assert (sky(in_degrees(np.zeros((9, 9)), 79), "sun-hours", "--dates", date) == hours).all()


def tower(latitude):
    heights = np.zeros((21, 21))
    heights[10, 10] = 50
    return in_degrees(heights, latitude, 30)


def test_in_the_south_the_shadow_falls_to_the_south():
    shadow = np.argwhere(sky(tower(-34), "sunlit", "--time", "2026-06-21T12:00+02:00") == 0)
    assert shadow.tolist() == [[11, 10], [12, 10]]


def test_a_time_has_a_zone():
    dem = in_degrees(hills(), 60)
    maps = [
        sky(dem, "sunlit", "--time", f"2026-12-21T{time}")
        for time in ["12:00+02:00", "10:00Z", "12:00Z"]
    ]

    assert (maps[0] == maps[1]).all() and (maps[0] != maps[2]).any()
    assert "no zone" in refused(
        "sky", dem, "none.tif", "--output", "sunlit", "--time", "2026-12-21T12:00", code=2
    )


@pytest.mark.parametrize(
    ("crs", "words"), [(None, "no CRS"), ("+proj=eqc +R=3396190", "not on Earth")]
)
def test_the_sun_needs_a_place_on_earth(crs, words):
    dem = write("dem.tif", hills(), crs=crs)
    assert words in refused("sky", dem, "out.tif", "--output", "sun-hours", "--dates", "2026-06-21")


def test_python_takes_dates_and_times_and_dask_tiles_have_the_same_cells():
    heights = hills(300, 200)
    grid = {"transform": (18, 0.0003, 0, 60, 0, -0.0003), "unit": "degrees", "ellipsoid": "WGS84"}
    grid.update(max_distance=700, log=lambda *_: None)
    noon = datetime.datetime(2026, 12, 21, 11, tzinfo=datetime.timezone.utc)

    for output, own, flag in [
        ("sunlit", {"time": noon}, "--time=2026-12-21T11:00Z"),
        ("sun-hours", {"dates": noon.date()}, "--dates=2026-12-21"),
    ]:
        right = sky(in_degrees(heights, 60), output, flag, "--max-distance", 700)

        for terrain in [heights, da.from_array(heights, 90)]:
            found = np.asarray(ts.sky(terrain, output=output, **own, **grid))
            assert found.dtype == right.dtype and (found == right).all()
