"""The commands that take many observers, and the skyline."""

import csv
import json
import resource
from pathlib import Path

import numpy as np
import pytest
from grass_session import Location
from osgeo import ogr, osr
from saved_observers import BAD_TABLES
from support import (
    COMMAND,
    at,
    centre,
    hills,
    read,
    refused,
    run,
    table,
    terrasight,
    viewshed,
    write,
)

TEN = (0, 10, 0, 0, 0, -10)


def ground(heights):
    """Cells of 10 m with no CRS, so that the ground is flat."""
    return write("ground.tif", heights, TEN, crs=None)


def records(path):
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


def layer(geometry, name="observers.gpkg", crs=None, **properties):
    feature = {"type": "Feature", "geometry": geometry, "properties": properties}
    Path("source.geojson").write_text(
        json.dumps({"type": "FeatureCollection", "features": [feature]})
    )
    run("ogr2ogr", "-a_srs", crs or "None", name, "source.geojson")
    return name


def cumulative(dem, observers, *args):
    terrasight("cumulative", dem, observers, "count.tif", "--overwrite", *args)
    return read("count.tif")


@pytest.mark.parametrize("name", ["points.shp", "points.gpkg"])
def test_each_point_of_a_multipoint_is_an_observer(name):
    points = layer(
        {"type": "MultiPoint", "coordinates": [centre(10, 8, TEN), centre(10, 12, TEN)]}, name
    )
    counts = cumulative(ground(np.zeros((21, 21))), points, "--max-distance", 35)
    assert list(counts[10, [10, 6, 14, 0]]) == [2, 1, 1, 0]


@pytest.mark.parametrize(
    "field", ["target_height", "Target-Height", "target_hei", "OFFSETB", "target_hgt"]
)
def test_a_field_is_not_ignored(field):
    heights = np.zeros((3, 21))
    heights[:, 2] = 5
    observers = table([f"x,y,{field}", f"{at(1, 0, TEN)},0", f"{at(1, 0, TEN)},20"])
    summary = terrasight(
        "cumulative", ground(heights), observers, "count.tif", "--observer-height", 2
    )
    assert (
        list(read("count.tif")[1, [10, 1]]) == [1, 2]
        and f"using the fields {field}" in summary["stderr"]
    )


@pytest.mark.parametrize(
    "names, values",
    [
        (
            "observer_altitude,target_height,min_distance,max_distance,azimuth,pitch",
            '450,3,200,1500,"300,200","-9,-2"',
        ),
        (
            "SPOT,OFFSETA,OFFSETB,RADIUS1,RADIUS2,AZIMUTH1,AZIMUTH2,VERT1,VERT2",
            "440,10,3,-200,-1500,300,200,-2,-9",
        ),
        (
            "observ_hgt,target_hgt,radius_in,radius,azim_1,azim_2,pitch_low,pitch_high",
            f"{450 - hills()[60, 70]},3,200,1500,300,200,-9,-2",
        ),
    ],
)
def test_the_fields_of_other_tools_mean_what_the_options_do(dem, names, values):
    options = "--observer-altitude 450 --target-height 3 --min-distance 200 --max-distance 1500 --azimuth 300,200 --pitch -9,-2"
    expected = viewshed(dem, "--at", at(60, 70), "--full-extent", *options.split()) == 1
    assert expected.sum() > 100
    np.testing.assert_array_equal(
        cumulative(dem, table([f"x,y,{names}", f"{at(60, 70)},{values}"])) == 1, expected
    )


def test_counts_do_not_overflow_with_few_open_files():
    observers = table(["x,y", *(at(row, col, TEN) for row in range(50) for col in range(50))])
    run(
        COMMAND,
        "cumulative",
        ground(np.zeros((50, 50))),
        observers,
        "count.tif",
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (256, 256)),
    )
    assert (read("count.tif") == 2500).all()


def test_a_small_budget_does_not_bloat_the_file():
    dem = ground(np.zeros((2000, 2000), np.float32))
    observers = table(
        [
            "x,y",
            *(at(row, col, TEN) for row in range(200, 2000, 400) for col in range(200, 2000, 400)),
        ]
    )
    (small, small_size), (large, large_size) = [
        (
            cumulative(dem, observers, "--max-distance", 3000, "--memory", memory),
            Path("count.tif").stat().st_size,
        )
        for memory in ["8M", "1G"]
    ]
    assert (
        (small == large).all()
        and large.max() == 4
        and small_size == pytest.approx(large_size, rel=0.25)
    )


def test_layers_are_reprojected_and_lines_are_sampled(dem):
    to_degrees = osr.CoordinateTransformation(
        *(osr.SpatialReference(osr.GetUserInputAsWKT(crs)) for crs in ["EPSG:32633", "OGC:CRS84"])
    )
    ends = [to_degrees.TransformPoint(*centre(60, col))[:2] for col in [20, 125]]
    expected = cumulative(dem, table(["x,y", *(at(60, col) for col in range(20, 125, 10))]))
    road = layer({"type": "LineString", "coordinates": ends}, crs="EPSG:4326")
    np.testing.assert_array_equal(cumulative(dem, road, "--spacing", 300), expected)
    lon_lat = table(["lat,lon", f"{ends[0][1]},{ends[0][0]}"])
    np.testing.assert_array_equal(
        cumulative(dem, lon_lat) == 1, viewshed(dem, "--at", at(60, 20)) == 1
    )


def test_an_observer_that_cannot_be_placed_is_skipped_by_name(dem):
    observers = table(
        ["id,x,y,weight", f"good,{at(60, 70)},2.5", f"wet,{at(7, 9)},", "far,0,0,", "nowhere,,,"]
    )
    summary = terrasight(
        "cumulative", dem, observers, "sum.tif", "--table", "areas.csv", "--preview", "sum.png"
    )
    assert all(
        f"observer {name} is skipped" in summary["stderr"] for name in ["wet", "far", "nowhere"]
    )
    seen = viewshed(dem, "--at", at(60, 70))
    np.testing.assert_array_equal(read("sum.tif"), np.where(seen == 255, np.nan, 2.5 * seen))
    assert [(row["observer"], row["area"]) for row in records("areas.csv")][:2] == [
        ("good", str(900 * (seen == 1).sum())),
        ("wet", ""),
    ]
    assert "no observer of the 1 can be placed" in refused(
        "cumulative", dem, table(["x,y", "15,45"]), "none.tif"
    )


@pytest.mark.parametrize("lines, parts", BAD_TABLES)
def test_a_bad_table_is_an_error_that_names_the_feature_the_field_and_the_value(dem, lines, parts):
    line = refused(
        "cumulative", dem, table(line.format(here=at(60, 70)) for line in lines), "out.tif"
    )
    assert all(part in line for part in parts), line


def test_an_output_may_not_replace_the_observers(dem):
    observers = table(["x,y", at(60, 70)])
    assert "is an input" in refused("intervisibility", dem, observers, observers, "--overwrite")


def test_pairs_have_their_distance_the_height_needed_and_the_first_obstruction():
    heights = np.zeros((3, 21))
    heights[:, 5] = 7
    dem, observers = ground(heights), table(["x,y", at(1, 0, TEN), at(1, 3, TEN), at(1, 10, TEN)])
    summary = terrasight(
        "intervisibility",
        dem,
        observers,
        "pairs.csv",
        "--observer-height",
        2,
        "--preview",
        "pairs.png",
    )
    pairs = {(row["observer"], row["target"]): row for row in records("pairs.csv")}
    assert (len(pairs), summary["visible_pairs"], pairs["0", "1"]["visible"]) == (6, 2, "1")
    assert [
        pairs["0", "2"][key]
        for key in ["visible", "distance", "height_needed", "blocked_x", "blocked_y"]
    ] == [
        "0",
        "100",
        "12",
        "55",
        "-15",
    ]

    targets = table(
        ["id,x,y,target_height", f"low,{at(1, 10, TEN)},11.9", f"high,{at(1, 10, TEN)},12"],
        "targets.csv",
    )
    for name in ["pairs.gpkg", "pairs.geojson", "pairs.shp"]:
        terrasight(
            "intervisibility", dem, observers, name, "--targets", targets, "--observer-height", 2
        )
        source = ogr.Open(name)
        low, high, *_ = source.GetLayer(0)
        assert (low["observer"], low["target"], low["visible"], high["visible"]) == (0, "low", 0, 1)
        assert low.GetGeometryRef().GetPoints() == [(5, -15), (105, -15)]


def test_names_stay_text_in_csv(dem):
    observers = table(
        [
            "id,x,y",
            f"=SUM(A1),{at(60, 70)}",
            f'"Tor ""Ö"", west",{at(9, 9)}',
            f"007,{at(20, 9)}",
            f"@x,{at(30, 9)}",
        ]
    )
    terrasight("intervisibility", dem, observers, "pairs.csv")
    assert {row["observer"] for row in records("pairs.csv")} == {
        "'=SUM(A1)",
        'Tor "Ö", west',
        "007",
        "'@x",
    }


def skyline(heights, *args):
    terrasight(
        "horizon",
        ground(heights),
        "sky.csv",
        "--at",
        at(20, 20, TEN),
        "--observer-height",
        2,
        "--overwrite",
        *args,
    )
    return {
        float(row["azimuth"]): [
            round(float(row[key]), 2) for key in ["angle", "distance", "x", "y"]
        ]
        for row in records("sky.csv")
    }


def test_the_skyline_as_numbers():
    heights = np.zeros((41, 41))
    heights[:, 25], heights[:, 30] = 12, 52
    sky = skyline(heights, "--preview", "sky.png")
    assert (len(sky), sky[90], sky[270]) == (360, [26.57, 100, 305, -205], [-0.57, 200, 5, -205])
    assert skyline(heights, "--max-distance", 90, "--step", 90)[90][:2] == [11.31, 50]


def test_north_is_one_direction():
    heights = np.zeros((41, 41))
    heights[10], heights[30] = 52, 22
    sky = skyline(heights, "--azimuth", "0,360")
    assert [sky[azimuth][0] for azimuth in [0, 360, 180]] == [26.57, 26.57, 11.31]


def test_sites_see_what_they_claim(dem):
    options = ["--observer-height", 10, "--max-distance", 1500]
    summary = terrasight(
        "site", dem, "sites.csv", "--towers", 4, *options, "--preview", "sites.png"
    )
    sites, counts = records("sites.csv"), cumulative(dem, "sites.csv", *options)
    seen = ((counts > 0) & (counts <= 4)).sum()
    assert [site["rank"] for site in sites] == ["1", "2", "3", "4"] and sum(
        float(site["gain"]) for site in sites
    ) == 900 * seen
    assert summary["coverage"] == seen / (counts.size - 1) > 0.5


def test_an_area_is_covered_with_few_towers_or_the_shortfall_is_said(dem):
    corners = [
        centre(row, col)
        for row, col in [(29.5, 29.5), (29.5, 89.5), (69.5, 89.5), (69.5, 29.5), (29.5, 29.5)]
    ]
    area = layer({"type": "Polygon", "coordinates": [corners]}, "area.gpkg", "EPSG:32633")
    summary = terrasight("site", dem, "sites.gpkg", "--coverage", "95%", "--area", area)
    assert summary["coverage"] == (cumulative(dem, "sites.gpkg")[30:70, 30:90] > 0).mean() >= 0.95
    summary = terrasight(
        "site",
        dem,
        "few.csv",
        "--coverage",
        0.95,
        "--candidates",
        table(["id,x,y", f"only,{at(60, 70)}"]),
    )
    assert (
        not summary["reached"]
        and "cannot be reached" in summary["stderr"]
        and records("few.csv")[0]["id"] == "only"
    )
    assert "from 0" in refused("site", dem, "bad.csv", "--coverage", 95, code=2)


def test_the_grass_module_gives_the_counts_of_the_command(dem):
    observers = table(["x,y,OFFSETA", f"{at(60, 70)},40", f"{at(20, 30)},", f"{at(7, 9)},5"])
    grass = Location(dem)
    grass(
        f"v.in.ascii input={observers} output=masts separator=comma skip=1 columns='x double,y double,OFFSETA double'"
    )
    call = "r.terrasight.cumulative -c -r input=dem observers=masts max_distance=2000"
    said = grass(
        f"{call} output=count; {call} output=nearest measure=nearest; r.colors.out count"
    ).stderr
    expected = cumulative(dem, observers, "--max-distance", 2000, "--refraction", 0.14286)
    np.testing.assert_array_equal(grass.read("count"), np.where(expected > 3, np.nan, expected))
    assert "OFFSETA" in said and "cat=3 is skipped" in said and grass.read("nearest")[20, 30] == 2
    grass("v.db.update masts column=OFFSETA value=-1 where=cat=2")
    assert "Category 2: the field OFFSETA" in grass(f"{call} output=bad", check=False).stderr
