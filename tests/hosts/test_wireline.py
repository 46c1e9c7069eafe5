"""Wirelines against brute force in earth-centred coordinates."""

import math
from pathlib import Path
from xml.etree import ElementTree

import brute_force
import numpy as np
import pytest
import terrasight as package
from support import UTM, at, hills, read, refused, table, terrasight, write

SVG = "{http://www.w3.org/2000/svg}"
DEGREES = (11, 0.0005, 0, 61, 0, -0.0003)
VIEWER = (60.3, 70.4)
#: The row, the column and the tip of each turbine.
TURBINES = [(20.2, 120.7, 150), (35.6, 140.1, 120), (10.5, 100.3, 90)]


def in_metres(crs, transform, rows, cols, heights, eye):
    """The metres east, north and up from the eye, with refraction."""
    (origin, above), radius = brute_force.in_space(crs, transform, *VIEWER, [eye, eye + 1e6])
    up = (above - origin) / 1e6
    east = np.cross([0, 0, 1], up) / math.hypot(*up[:2])

    points = brute_force.in_space(crs, transform, rows, cols, heights)[0] - origin
    x, y, z = (points @ np.column_stack([east, np.cross(up, east), up])).T
    return np.array([x, y, z + (x * x + y * y) / (14 * radius)])


def steepest(points, azimuth):
    """The tangent of the skyline, from every edge that the azimuth crosses."""
    aside = points[0] * math.cos(azimuth) - points[1] * math.sin(azimuth)
    along = points[0] * math.sin(azimuth) + points[1] * math.cos(azimuth)

    slopes = []
    for a, b in [(np.s_[1:], np.s_[:-1]), (np.s_[:, 1:], np.s_[:, :-1])]:
        crossed = (aside[a] * aside[b] <= 0) & (along[a] + along[b] > 0)
        share = aside[a][crossed] / (aside[a] - aside[b])[crossed]
        out, up = (v[a][crossed] + share * (v[b] - v[a])[crossed] for v in [along, points[2]])
        slopes.extend((up / out)[out > 0])
    return max(slopes)


def on_sheet(view, turn, slope):
    """The millimetres from the left, and above the level."""
    if view == "53.5":
        distance = 410 / math.tan(math.radians(26.75))
        return 410 + distance * math.tan(turn), distance * slope / math.cos(turn)
    radius = 820 / (math.pi / 2)
    return int(view) / 90 * 410 + radius * turn, radius * slope


def turbines(transform=UTM):
    rows = [f"T{i},{at(r, c, transform)},{tip},60" for i, (r, c, tip) in enumerate(TURBINES)]
    return table(["name,x,y,tip,hub", *rows], "turbines.csv")


def parts(path):
    root = ElementTree.parse(path).getroot()
    points = root.find(f"{SVG}polyline[@id='skyline']").get("points")
    skyline = np.array([point.split(",") for point in points.split()], float)
    level = float(root.find(f"{SVG}line[@id='level']").get("y1"))
    return root, skyline, level, root.findall(f"{SVG}g[@class='structure']")


@pytest.mark.parametrize("view", ["53.5", "90", "360"])
@pytest.mark.parametrize("crs, transform", [("EPSG:32633", UTM), ("EPSG:4326", DEGREES)])
def test_the_skyline_and_the_tips_are_within_0_3_mm_of_brute_force(view, crs, transform):
    ground = hills() + np.random.default_rng(3).uniform(0, 3, (120, 150))
    write("dem.tif", ground, transform, crs)
    options = ["--structures", turbines(transform), "--view", view, "--bearing", 50]
    terrasight("wireline", "dem.tif", "v.svg", "--at", at(*VIEWER, transform), *options)
    root, skyline, level, structures = parts("v.svg")

    eye = brute_force.bilinear(ground, *VIEWER) + 2
    points = in_metres(crs, transform, *np.indices(ground.shape), ground, eye).reshape(3, 120, 150)
    half = math.radians(float(view)) / 2
    for turn in np.linspace(-half, half, 401):
        x, rise = on_sheet(view, turn, steepest(points, math.radians(50) + turn))
        assert level - np.interp(x, *skyline.T) == pytest.approx(rise, abs=0.3)

    assert len(structures) == len(TURBINES)
    for drawn, (row, col, tip) in zip(structures, TURBINES):
        top = brute_force.bilinear(ground, row, col) + tip
        east, north, up = in_metres(crs, transform, row, col, top, eye)[:, 0]
        turn = math.atan2(east, north) - math.radians(50)
        place = float(drawn.get("data-x")), level - float(drawn.get("data-y"))
        assert place == pytest.approx(on_sheet(view, turn, up / math.hypot(east, north)), abs=0.3)

    width = 3280 if view == "360" else 820
    assert (root.get("width"), skyline[0, 0], skyline[-1, 0]) == (f"{width}mm", 0, width)


def test_a_wall_hides_the_foot_of_a_turbine_and_all_of_a_mast_and_both_are_labelled():
    ground = np.zeros((41, 201), np.float32)
    ground[:, 100] = 42
    write("dem.tif", ground, crs=None)
    table(["name,x,y,tip,hub", f"T<1>,{at(20, 200)},150,100", f"M,{at(25, 200)},70,"], "s.csv")

    terrasight("wireline", "dem.tif", "v.svg", "--at", at(20, 0), "--structures", "s.csv")
    _, skyline, _, (turbine, mast) = parts("v.svg")
    polygons = turbine.findall(f"{SVG}polygon")
    tower = [float(point.split(",")[1]) for point in polygons[0].get("points").split()]

    assert max(tower) == pytest.approx(np.interp(float(turbine.get("data-x")), *skyline.T), abs=0.1)
    assert (len(polygons), mast.findall(f"{SVG}polygon")) == (5, [])
    assert [one.find(f"{SVG}text").text for one in [turbine, mast]] == ["T<1>", "M"]


def test_python_and_a_small_budget_draw_the_same_and_a_png_has_the_same_sheet(dem):
    call = [dem, "a.svg", "--at", at(*VIEWER), "--structures", turbines()]
    terrasight("wireline", *call, "--memory", "2M", "--threads", 1)
    for name in ["b.svg", "b.png"]:
        package.wireline(dem, name, at=at(*VIEWER), structures="turbines.csv", view=53.5)

    assert Path("a.svg").read_text() == Path("b.svg").read_text()
    assert read("b.png").shape == (3, 4 * 297, 4 * 820)


def test_structures_off_the_sheet_are_named_and_another_format_is_refused(dem):
    call = ["--at", at(*VIEWER), "--structures", turbines()]

    said = terrasight("wireline", dem, "v.svg", *call, "--bearing", 230)["stderr"]
    assert "leaves out T0, T1, T2" in said
    assert "in .svg or .png" in refused("wireline", dem, "v.pdf", *call, code=2)
