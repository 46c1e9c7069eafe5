"""The examples in the docs run, and do what the pages say."""

import csv
import os
import re
import shutil
import sys

import numpy as np
import pytest
from osgeo import gdal
from support import RELEASE, ROOT, hills, read, records, run, values, write


def examples(page, language):
    return "\n".join(
        re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(), re.S)
    )


def follow(page, cell_size=30):
    """Runs a page's commands on the demo terrain. Larger cells cover the same land in less time."""
    demo = ROOT / "target/demo/terrain.asc"
    if cell_size == 30:
        shutil.copy(demo, ".")
    else:
        gdal.Translate("terrain.asc", str(demo), xRes=cell_size, yRes=cell_size)
    environment = {
        **os.environ,
        "PATH": f"{RELEASE}:/usr/bin:{os.environ['PATH']}",
        "GRASS_ADDON_BASE": str(ROOT / "target/grass"),
    }
    return run("sh", "-ec", examples(page, "sh"), env=environment).stderr


def test_the_recipes_of_the_total_viewshed():
    said, areas = follow("total-viewshed.md", cell_size=120), read("total.tif")
    row, col = np.unravel_index(areas.argmax(), areas.shape)
    assert f"at {120 * col + 60},{24000 - 120 * row - 60}; least" in said
    route, exposure = read("route.tif") == 1, read("exposure.tif")
    assert route[166, 33] and route[33, 250] and exposure[route].mean() < 0.6 * exposure.mean()


def test_the_wind_farm():
    follow("wind-farm.md", cell_size=30)
    with open("study/viewpoints.csv") as views:
        assert {row["hub_visible"] for row in csv.DictReader(views)} == {"0", "1"}

    tips = values("study/tips.tif")
    for fewer in map(values, ["study/hubs.tif", "study/tips-screened.tif"]):
        assert not (fewer > tips).any() and 0 < np.nansum(fewer) < np.nansum(tips)
    assert {0, 1, 2, 3} < set(np.unique(read("study/farms.tif")))


def test_the_masts_and_the_radio_link():
    follow("radio.md")
    with open("link.csv") as links:
        assert all(float(link["clearance"]) > 0 for link in csv.DictReader(links))
    follow("many-observers.md")
    assert "Feature Count: 30" in run("ogrinfo", "-so", "-al", "links.gpkg").stdout


def test_sky_and_sun():
    shutil.copy(ROOT / "examples/make_house.py", ".")
    follow("sky-and-sun.md")
    assert 0.5 < read("sky-view.tif").mean() < 1

    # In December the roof's south side has most of the day's eight hours, and its north side none.
    hours = read("roof.tif")
    assert hours[88, 70] > 5 and hours[72, 70] == 0


def test_the_tin():
    assert "warning" not in follow("tin.md")
    assert 1e6 < sum(polygon["area"] for polygon in records("seen.gpkg")) < np.pi * 3000**2


def test_the_index():
    assert (
        "warning" not in follow("large-terrain.md")
        and read("seen.tif").any()
        and os.path.exists("terrain.tif.tsi")
    )


@pytest.mark.parametrize("page", ["python.md", "clusters.md"])
def test_the_python_examples(page):
    code = examples(page, "python")
    assert "assert" in code
    write("dem.tif", hills())
    run(
        sys.executable,
        "-W",
        "error::UserWarning",
        "-c",
        code,
        env={**os.environ, "PYTHONPATH": str(ROOT / "target/python"), "MPLBACKEND": "Agg"},
    )


def test_every_link_and_picture_exists():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        links = re.findall(r'(?:\]\(|src=")([^)"#]+)', page.read_text())
        assert [
            link for link in links if "://" not in link and not (page.parent / link).exists()
        ] == [], page
