"""The columns of observers: what is used, what is not, and that the user is told."""

import re
from pathlib import Path

import numpy as np
import pytest
from support import (
    at,
    hills,
    layer,
    point,
    read,
    records,
    refused,
    terrasight,
    viewshed,
    wall,
    write,
)


def count(dem, observers, *options):
    said = terrasight("cumulative", dem, observers, "count.tif", "--overwrite", *options)["stderr"]
    return read("count.tif"), said


@pytest.mark.parametrize("column", ["height", "altitude", "z", "Tip Height (m)", "@z"])
def test_a_default_height_beside_an_unused_column_is_a_warning_with_the_remedy(column):
    Path("masts.csv").write_text(f"x,y,{column}\n{at(1, 0)},60\n")
    dem, masts = (
        wall(),
        layer("masts.gpkg", [(point(1, 0, 60), {})]) if column == "@z" else "masts.csv",
    )
    cells, said = count(dem, masts)
    assert cells[1, 40] == 0 and said.count("warning") == 1
    assert "1.75" in said and column in said and "--field" in said
    for setting in ["observer_height", "observer_altitude"]:
        cells, said = count(dem, masts, "--field", f"{setting}={column}")
        assert cells[1, 40] == 1 and "warning" not in said
    assert "warning" not in count(dem, masts, "--observer-height", 1.75)[1]


def test_a_clean_run_has_no_warning(dem):
    Path("masts.csv").write_text(
        f"id,name,x,y,observer_height\n1,Hill,{at(60, 70)},60\n2,Dale,{at(9, 30)},25\n"
    )
    assert "warning" not in count(dem, "masts.csv")[1]
    assert (
        "warning"
        not in terrasight("viewshed", dem, "out.tif", "--at", at(60, 70), "--azimuth", "10,90")[
            "stderr"
        ]
    )


def test_a_unit_in_a_heading_a_value_or_an_option_counts():
    Path("feet.csv").write_text(f"x,y,Tip (ft)\n{at(1, 0)},120\n")
    Path("tall.csv").write_text(f"x,y,Tip\n{at(1, 0)},0.06 km\n")
    assert count(wall(), "feet.csv", "--field", "observer_height=Tip (ft)")[0][1, 40] == 0
    assert count(wall(), "tall.csv", "--field", "observer_height=Tip")[0][1, 40] == 1
    assert [
        viewshed(wall(), "--at", at(1, 0), "--observer-height", high)[1, 40]
        for high in ["120ft", "140ft"]
    ] == [
        0,
        1,
    ]
    assert viewshed(wall(), "--at", at(1, 0), "--max-distance", "0.305km").shape == (3, 11)


def test_a_wrong_choice_of_column_lists_the_right_ones():
    Path("masts.csv").write_text(f"x,y,Tip\n{at(1, 0)},60\n")
    call = ["cumulative", wall(), "masts.csv", "out.tif", "--field"]
    assert re.search('no column "Hub".*Tip', refused(*call, "observer_height=Hub"))
    assert "observer_height" in refused(*call, "hight=Tip", code=2)


def test_the_fields_of_visibility_analysis_mean_what_they_do_there():
    feet = (2e6, 100, 0, 7e5, 0, -100)
    dem, here = write("feet.tif", hills(), feet, "EPSG:2264"), at(60, 70, feet)
    Path("masts.csv").write_text(
        f"x,y,observ_hgt,radius,azim_1,azim_2,angle_down,angle_up\n{here},30,4050,0,0,-3,1\n"
    )
    own = [
        "--observer-height",
        30,
        "--max-distance",
        "4050us-ft",
        "--pitch",
        "-3,1",
        "--full-extent",
    ]
    expected = viewshed(dem, "--at", here, *own) == 1
    assert 50 < expected.sum() < (viewshed(dem, "--at", here, *own[:4], "--full-extent") == 1).sum()
    np.testing.assert_array_equal(count(dem, "masts.csv")[0] == 1, expected)


def test_a_field_without_effect_is_a_warning_and_not_announced_as_used(dem):
    Path("masts.csv").write_text(f"x,y,observer_height,weight\n{at(60, 70)},60,3\n")
    assert re.search(
        "using the fields observer_height\n.*warning.*weight is ignored",
        count(dem, "masts.csv", "--output", "count")[1],
    )
    assert (
        "using the fields observer_height, weight"
        in count(dem, "masts.csv", "--output", "weight")[1]
    )
    said = terrasight("intervisibility", dem, "masts.csv", "pairs.csv", "--targets", "masts.csv")[
        "stderr"
    ]
    assert "observer_height is ignored, since a target" in said


def test_the_key_of_a_geopackage_names_its_features(dem):
    layer("masts.gpkg", [(point(9 * i, 20), {}) for i in range(3)], options=["FID=id"])
    terrasight("intervisibility", dem, "masts.gpkg", "pairs.csv")
    assert {row["observer"] for row in records("pairs.csv")} == {"1", "2", "3"}
