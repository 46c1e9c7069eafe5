"""r.terrasight beside the real r.viewshed."""

import os
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from grass_session import MODULES, Location
from support import ROOT, at, hills, real, run, viewshed, write

COMBINATIONS = [
    "",
    "-b -c",
    "-e -c -r refraction_coeff=0.3 observer_elevation=12.3",
    "-c -r observer_elevation=80 target_elevation=4.2 max_distance={radius}",
    "-b direction_range=300,70 max_distance={radius} observer_elevation=25",
    "-e direction_range=45,225 target_elevation=10",
    "observer_elevation=0",
    "-c observer_elevation=500000 memory=1",
]


class Comparison:
    def __init__(self, grass):
        self.grass, self.visible, self.differing = grass, 0, 0

    def check(self, options, point, dem="dem"):
        common = f"input={dem} coordinates={point} {options}"
        self.grass(
            f"r.viewshed output=theirs {common.replace('memory=1', '')}; r.terrasight output=ours {common}"
        )
        types = [self.grass.facts(f"r.info -g {name}")["datatype"] for name in ["theirs", "ours"]]
        theirs, ours = self.grass.read("theirs"), self.grass.read("ours")
        assert types[0] == types[1], common
        if "-b" in options:
            assert (np.isnan(theirs) == np.isnan(ours)).all(), common
            theirs[theirs == 0], ours[ours == 0] = np.nan, np.nan
        both = ~np.isnan(theirs + ours)
        assert np.abs(theirs - ours)[both].max() <= 1e-4, common
        self.visible += (~np.isnan(theirs)).sum()
        self.differing += (np.isnan(theirs) != np.isnan(ours)).sum()
        if (np.isnan(theirs) != np.isnan(ours)).any():
            print(
                common,
                np.argwhere(np.isnan(theirs) != np.isnan(ours))[:5],
                (np.isnan(theirs) != np.isnan(ours)).sum(),
            )

    def check_all(self, radius, dem="dem"):
        for i, options in enumerate(COMBINATIONS):
            self.check(
                options.format(radius=radius),
                self.grass.point(0.213 + 0.07 * i, 0.707 - 0.05 * i),
                dem,
            )

    def finish(self, record_property):
        record_property(
            "ties", f"{self.differing} of {self.visible} visible cells differ from r.viewshed"
        )
        assert self.differing * 10_000 <= self.visible


@pytest.mark.parametrize(
    "name, radius",
    [("himalaya_90m.tif", 15000), ("tujunga_30m.tif", 4000), ("carolina_30m.tif", 4000), ("saxony_plain_90m.tif", 15000),
     ("N42E001.hgt", 15000), ("london_lidar_2m.asc", 300)],
)  # fmt: skip
def test_the_same_maps_on_real_terrain(name, radius, record_property):
    crs = ["-a_srs", "EPSG:27700"] if "london" in name else []
    run("gdal_translate", "-srcwin", 0, 0, 500, 450, *crs, real(name), "part.tif")
    comparison = Comparison(Location("part.tif"))
    comparison.check_all(radius)
    comparison.finish(record_property)


@pytest.mark.parametrize(
    "crs, transform, kind",
    [("EPSG:2264", (2e6, 100, 0, 7e5, 0, -100), np.float64), ("EPSG:32633", (5e5, 20, 0, 5e6, 0, -45), np.float32),
     ("EPSG:4326", (-70, 0.0005, 0, -60, 0, -0.0003), np.int32)],
)  # fmt: skip
def test_the_same_maps_in_any_unit_and_type_with_voids_a_mask_and_another_region(
    crs, transform, kind, record_property
):
    rng = np.random.default_rng(2)
    heights = np.where(rng.random((120, 150)) < 0.01, -1, hills() + rng.random((120, 150)))
    grass = Location(write("dem.tif", heights.astype(kind), transform, crs, nodata=-1))
    comparison = Comparison(grass)
    comparison.check_all(1200)
    grass(
        "g.region grow=-9; g.region rows=161 cols=97; r.mapcalc 'MASK = if(row() % 40 > 3 || col() > 30, 1, null())'"
    )
    comparison.check_all(1200)
    comparison.finish(record_property)


def test_the_same_quirks(dem):
    grass = Location(dem)
    comparison = Comparison(grass)
    for options in ["direction_range=270,360", "direction_range=360,0", "direction_range=90,90", "direction_range=0,45",
                    "direction_range=360,90", "direction_range=315,0", "-b -e", "target_elevation=-5", "observer_elevation=-2",
                    "max_distance=0", "-b max_distance=300"]:  # fmt: skip
        comparison.check(
            f"observer_elevation=90 {options}" if "observer" not in options else options, at(60, 70)
        )
    for point in ["500000,5000000", "500030,4999970", at(119, 149), at(7, 9)]:
        comparison.check("", point)
        comparison.check("-b", point)
    assert "void" in grass(f"r.terrasight input=dem output=ours coordinates={at(7, 9)}").stderr
    assert comparison.differing == 0


def test_the_reference_map_of_grass_is_reproduced():
    grass = Location()
    grass(f"r.in.ascii input={real('grass/elevation.ascii')} output=dem; g.region raster=dem")
    grass(f"r.in.ascii input={real('grass/lake_viewshed.ascii')} output=expected")
    grass("r.terrasight in=dem out=ours coord=634720,216180 obs=1.72 max_dist=-1 mem=100")
    np.testing.assert_allclose(grass.read("ours"), grass.read("expected"), rtol=0, atol=1e-4)


def test_every_option_default_and_flag_of_r_viewshed_is_there():
    def interface(module):
        task = ElementTree.fromstring(grass(f"{module} --interface-description").stdout)
        values = lambda item, path: tuple(found.text.strip() for found in item.findall(path))  # noqa: E731
        items = task.findall("parameter") + task.findall("flag")
        return [
            (item.tag, item.attrib, values(item, "default"), values(item, "values/value/name"))
            for item in items
        ]

    grass = Location()
    added = ["model", "nprocs", "surface", "cover", "observer_on", "target_on", "void_height"]
    added += ["ocean_level", "cover_cells", "cover_range"]
    added += ["measure", "height_step", "height_error", "error_range", "runs", "seed"]
    added += [
        "cover_layer",
        "cover_cats",
        "cover_where",
        "observer_altitude",
        "min_distance",
        "pitch",
    ]
    added += ["frequency", "fresnel_share", "format", "g"]
    ours = [item for item in interface("r.terrasight") if item[1]["name"] not in added]

    # A length is text so that it can have a unit.
    theirs = interface("r.viewshed")
    for _, attributes, *_ in theirs:
        if attributes["name"] in ["observer_elevation", "target_elevation", "max_distance"]:
            attributes["type"] = "string"
    assert ours == theirs


def test_another_model_gives_the_exact_viewshed_and_the_true_difference(dem):
    grass = Location(dem)
    call = f"r.terrasight -c -r input=dem coordinates={at(60, 70)} model=gridlines observer_elevation=30 target_elevation=2"
    grass(f"{call} output=angle; {call} -e output=difference")
    exact = viewshed(
        dem,
        "--at",
        at(60, 70),
        "--observer-height",
        30,
        "--target-height",
        2,
        "--output",
        "angle",
        "--refraction",
        0.14286,
    )
    np.testing.assert_array_equal(grass.read("angle"), exact)
    np.testing.assert_array_equal(
        grass.read("difference"), hills() + 2 - hills()[60, 70] - 30 + 0 * exact
    )
    assert 'model="gridlines"' in grass("r.info -h angle").stdout.replace("\\\n", "").replace(
        " ", ""
    )


@pytest.mark.parametrize("rows, cols", [(3, 70_000), (70_000, 3)])
def test_a_region_of_more_than_65535_rows_or_columns_works(rows, cols):
    grass = Location()
    grass(
        f"g.region s=0 w=0 n={rows} e={cols} res=1; r.mapcalc 'dem = if(max(row(), col()) == 68000, 50.0, 0)'"
    )
    grass(
        f"r.terrasight -b input=dem output=seen coordinates=1.5,{rows - 1.5} memory=8 directory={Path.cwd()}"
    )
    line = np.take(grass.read("seen"), 1, axis=int(rows > cols))
    assert line[:68000].all() and not line[68000:].any()


@pytest.mark.parametrize(
    "options, cause",
    [("input=dem coordinates=1,2", "outside the region"), ("input=none coordinates={here}", "none"),
     ("-r input=dem coordinates={here}", "-c"), ("input=dem coordinates={here} max_distance=-5", "-5"),
     (f"input=dem coordinates={at(7, 9)} model=gridlines", "void"),
     ("input=dem coordinates={here} memory=1 directory=/no/such", "/no/such")],
)  # fmt: skip
def test_a_fatal_error_leaves_no_map(dem, options, cause):
    grass = Location(dem)
    grass("g.region res=5" if "directory" in options else "true")
    done = grass(f"r.terrasight output=seen {options.format(here=at(60, 70))}", check=False)
    assert (
        done.returncode == 1 and "ERROR" in done.stderr and cause in " ".join(done.stderr.split())
    )
    assert grass("g.list raster").stdout.split() == ["dem"]


def test_the_installed_add_on_runs_in_a_session_also_under_the_old_name(dem):
    environment = {**os.environ, "GRASS_ADDON_BASE": str(Path("addons").resolve())}
    run("make", "-C", ROOT, "install-grass", f"MODULES={MODULES}", env=environment)
    environment["HOME"] = os.getcwd()
    Path("shims").mkdir()
    Path("shims/r.viewshed").symlink_to(Path("addons/bin/r.terrasight").resolve())
    script = f'PATH="{Path.cwd()}/shims:$PATH"; r.in.gdal {dem} out=dem; r.viewshed dem out=seen coord={at(9, 9)} model=layers; r.terrasight.total --help'
    run("grass", "-c", dem, "project", "--exec", "sh", "-ec", script, env=environment)
    assert "quirks" in Path("addons/docs/html/r.terrasight.html").read_text()
    assert Path("addons/docs/man/man1/r.terrasight.1").stat().st_size > 1000
