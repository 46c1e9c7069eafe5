"""Each GRASS module beside the command, in real GRASS."""

import csv
import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import numpy as np
import pytest
from grass_session import Location
from support import ROOT, UTM, hills, layer, point, records, run, terrasight, values, write

DEGREES = (11.0, 0.0004, 0, 47.0, 0, -0.0003)
CELLS = [(22, 30), (35, 70), (60, 45), (70, 100), (50, 85)]
EARTH = "-c -r refraction_coeff=0.13"
MODULES = sorted(path.name for path in (ROOT / "plugin/grass").glob("[rv].*"))


def rows_of(grass, command):
    """The rows of a table as numbers, with None for NULL."""
    rows = csv.DictReader(grass(f"{command} separator=comma").stdout.splitlines())
    return [{key: float(text) if text else None for key, text in row.items()} for row in rows]


@pytest.fixture(params=["projected", "lat/lon"])
def grass(request):
    """A location with a mask and a region that differs from the map. `seen.tif` is what a module sees of it."""
    transform, crs = (UTM, "EPSG:32633") if request.param == "projected" else (DEGREES, "EPSG:4326")
    grass = Location(write("dem.tif", hills().astype(np.float32), transform, crs))
    masts = [
        (point(*cell, transform=transform), {"mast": 20.0 + i}) for i, cell in enumerate(CELLS)
    ]
    layer("masts.gpkg", masts, crs)

    west, width, _, north, _, height = transform
    grass(
        "v.in.ogr -o masts.gpkg output=masts;"
        "r.mapcalc 'open = if(row() > 40 && row() < 48 && col() > 50 && col() < 60, null(), 1)'; r.mask open;"
        f"g.region n={north + 10 * height} s={north + 100 * height} w={west + 20 * width} e={west + 130 * width}"
    )

    corner = (west + 20 * width, width, 0, north + 10 * height, 0, height)
    write("seen.tif", grass.read("dem").astype(np.float32), corner, crs)
    return grass


def test_viewsheds_with_an_altitude_a_pitch_and_a_frequency(grass):
    place = grass.point(0.605, 0.505)
    cases = {
        "measure=height_needed observer_altitude=0.45km": "--output height-needed --observer-altitude 450",
        "measure=fresnel frequency=2.4GHz observer_elevation=30 pitch=-10,1": "--output fresnel --frequency 2400 --observer-height 30 --pitch=-10,1",
    }

    for theirs, ours in cases.items():
        figures = grass.facts(
            f"r.terrasight -g {EARTH} input=dem output=out coordinates={place} {theirs}"
        )
        summary = terrasight(
            "viewshed",
            "seen.tif",
            "out.tif",
            "--overwrite",
            "--at",
            place,
            "--refraction",
            0.13,
            *ours.split(),
        )

        assert np.allclose(grass.read("out"), values("out.tif"), 1e-5, 1e-4, equal_nan=True)
        assert int(figures["visible_cells"]) == summary["visible_cells"] > 0


def test_the_cumulative_module_with_its_table(grass):
    grass(
        f"r.terrasight.cumulative {EARTH} input=dem observers=masts output=out table=areas field=observer_elevation=mast where='mast > 20' falloff=fuzzy:200,400 snap_highest=70"
    )
    terrasight(
        *"cumulative seen.tif masts.gpkg out.tif --table areas.gpkg --field observer_height=mast --refraction 0.13".split(),
        *["--where", "mast > 20", "--falloff", "fuzzy:200,400", "--snap-highest", 70],
    )

    assert np.allclose(grass.read("out"), values("out.tif"), 1e-5, 0, equal_nan=True)
    rows = rows_of(grass, "db.select table=areas")
    assert [row["cat"] for row in rows] == [2, 3, 4, 5]
    assert [row["visible_area"] for row in rows] == pytest.approx(
        [row["area"] for row in records("areas.gpkg")], 1e-5
    )


def test_links(grass):
    printed = grass(
        f"v.terrasight.intervisibility -m {EARTH} input=dem observers=masts output=links field=observer_elevation=mast frequency=900 format=json"
    )
    terrasight(
        *"intervisibility seen.tif masts.gpkg links.gpkg --mutual --field observer_height=mast --frequency 900 --refraction 0.13".split()
    )

    theirs = rows_of(grass, "v.db.select links")
    ours = records("links.gpkg")
    for column in [
        "visible",
        "distance",
        "height_needed",
        "clearance",
        "fresnel",
        "height_for_fresnel",
    ]:
        assert [row[column] for row in theirs] == pytest.approx(
            [float(row[column]) for row in ours], 1e-5, 1e-3
        )

    assert json.loads(printed.stdout) == {
        "links": 20,
        "visible": sum(row["visible"] for row in ours),
    }
    assert grass.facts("v.info -t links")["lines"] == "20"


@pytest.mark.parametrize(
    ("theirs", "ours"), [("", ""), ("candidates=masts", "--candidates masts.gpkg")]
)
def test_siting(grass, theirs, ours):
    grass(
        f"r.terrasight.site {EARTH} input=dem output=towers towers=3 observer_elevation=20 {theirs}"
    )
    terrasight(
        *f"site seen.tif towers.gpkg --towers 3 --observer-height 20 --refraction 0.13 {ours}".split()
    )

    found = rows_of(grass, "v.db.select towers")
    for column in ["gain", "coverage"]:
        assert [row[column] for row in found] == pytest.approx(
            [row[column] for row in records("towers.gpkg")], 1e-5
        )


def test_with_the_grass_model_the_count_is_the_sum_of_r_viewshed_maps(grass):
    places = [
        line.split("|")[:2] for line in grass("v.out.ascii masts precision=12").stdout.splitlines()
    ]
    right = 0
    for x, y in places:
        grass(
            f"r.viewshed -b -c input=dem output=one coordinates={x},{y} observer_elevation=15 max_distance=1500"
        )
        right += grass.read("one")

    grass(
        "r.terrasight.cumulative -c input=dem observers=masts output=all model=grass observer_elevation=15 max_distance=1500"
    )
    assert np.array_equal(grass.read("all"), right, equal_nan=True)


@pytest.fixture
def plain(dem):
    grass = Location(dem)
    layer("masts.gpkg", [(point(*cell), {"mast": 20.0 + i}) for i, cell in enumerate(CELLS)])
    grass("v.in.ogr masts.gpkg output=masts")
    return grass


def test_layers_categories_and_rows_choose_features(plain):
    plain(
        "v.category masts output=twice option=add layer=2 ids=1-2; v.category masts output=moved option=chlayer layer=1,2"
    )

    def used(choice):
        return int(
            plain.facts(f"r.terrasight.cumulative -g input=dem output=out {choice}")["observers"]
        )

    assert used("observers=twice layer=2") == 2
    assert used("observers=moved layer=-1") == 5
    assert used("observers=masts cats=1-4 where='mast > 21'") == 2

    nothing = plain(
        "r.terrasight.cumulative input=dem output=none observers=masts where='mast > 99'",
        check=False,
    )
    assert nothing.returncode == 1
    assert "none" not in plain("g.list raster").stdout.split()


def test_areas_and_covers_are_chosen_too(plain):
    plain(
        "v.buffer -t masts output=discs distance=200; v.extract discs output=disc cats=2; v.to.rast disc output=cells use=val"
    )
    job = "r.terrasight.cumulative input=dem observers=masts observer_elevation=40 output=out"

    def result(options):
        plain(f"{job} {options}")
        return plain.read("out")

    in_area = result("area=discs area_cats=2")
    assert np.array_equal(
        in_area, np.where(plain.read("cells") == 1, result(""), np.nan), equal_nan=True
    )
    assert np.array_equal(in_area, result("area=cells"), equal_nan=True)
    assert np.array_equal(
        result("cover=discs:30 cover_where=mast=21"), result("cover=disc:30"), equal_nan=True
    )


def test_pygrass_calls_every_module_with_units(plain):
    place = plain.point(0.5, 0.5)
    Path("calls.py").write_text(f"""
from grass.pygrass.modules import Module
for name in {MODULES}:
    Module(name)
common = dict(input="dem", max_distance="0.6km", observer_elevation="30ft")
Module("r.terrasight", output="a", coordinates=({place}), **common)
Module("r.terrasight", output="b", coordinates=({place}), input="dem", max_distance=600, observer_elevation=9.144)
Module("r.terrasight.total", output="c", **common)
Module("r.terrasight.cumulative", output="d", observers="masts", field="target_elevation=mast", **common)
Module("r.terrasight.sky", output="g", **common)
Module("r.terrasight.horizon", elevation="dem", output="h", direction=0, maxdistance="0.6km")
Module("r.terrasight.site", output="e", towers=2, **common)
Module("v.terrasight.intervisibility", output="f", observers="masts", frequency="2.4GHz", **common)
""")
    plain("python3 calls.py")

    assert np.array_equal(plain.read("a"), plain.read("b"), equal_nan=True)
    assert {*"abcdefg", "h_000"} <= set(plain("g.list raster,vector").stdout.split())


@pytest.fixture
def offline():
    """Settings that send every request to a proxy of our own, which refuses it."""
    with HTTPServer(("127.0.0.1", 0), BaseHTTPRequestHandler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        proxy = f"http://127.0.0.1:{server.server_port}"

        yield [f"http_proxy={proxy}", f"https_proxy={proxy}", "no_proxy=", "NO_PROXY="]
        server.shutdown()


def test_g_extension_installs_from_a_local_folder(dem, offline):
    settings = [
        f"TERRASIGHT_ROOT={ROOT}",
        f"HOME={Path.cwd()}",
        f"GRASS_ADDON_BASE={Path.cwd()}/addons",
    ]

    # Once it has installed them, g.extension asks for the list of official add-ons, and may fail.
    install = f"g.extension extension=r.terrasight url={ROOT}/plugin/grass"
    script = f"{install}; r.in.gdal {dem} out=dem; r.terrasight.site -g dem out=towers towers=1"
    done = run(
        "env", *settings, *offline, "grass", "-c", dem, "project", "--exec", "sh", "-c", script
    )

    assert "towers=1" in done.stdout
    assert sorted(path.name for path in Path("addons/bin").iterdir()) == MODULES
    assert sorted(path.stem for path in Path("addons/docs/html").glob("[rv].*.html")) == MODULES
