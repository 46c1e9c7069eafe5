"""The modules for the sky, beside the command and the real r.horizon and r.sun."""

import json

import numpy as np
import pytest
from grass_session import Location
from support import hills, terrasight, values, write

# Here true north is 2.6° from the map's.
FAR_WEST = (330_000, 30, 0, 6_650_000, 0, -30)


@pytest.fixture
def grass():
    return Location(write("dem.tif", hills().astype(np.float32), FAR_WEST))


def test_the_modules_give_the_cells_of_the_command(grass):
    for measure, name, value in [
        ("diffuse", "directions", 8),
        ("sunlit", "time", "2026-03-01T09:00Z"),
        ("sun_hours", "dates", "2026-03-01,2026-03-02"),
    ]:
        grass(f"r.terrasight.sky -c input=dem output=out measure={measure} {name}={value}")
        terrasight(
            "sky",
            "dem.tif",
            f"{measure}.tif",
            "--output",
            measure.replace("_", "-"),
            f"--{name}",
            value,
            "--refraction",
            0,
        )
        assert np.allclose(grass.read("out"), values(f"{measure}.tif"), 0, 1e-5)

    grass("r.terrasight.horizon -d -m elevation=dem direction=30 output=h")
    terrasight("sky", "dem.tif", "h.tif", "--output", "horizon", "--bearing", 60, "--refraction", 0)
    assert np.allclose(grass.read("h_030"), np.nan_to_num(values("h.tif"), nan=-90), 0, 1e-5)


@pytest.mark.parametrize(
    "options",
    [
        "direction=22.5",
        "step=112.5",
        "step=90 direction=15",
        "step=100 start=20 end=300",
        "step=0.25 end=1",
    ],
)
def test_maps_have_the_names_the_units_and_the_directions_of_r_horizon(grass, options):
    grass(
        f"r.horizon elevation=dem output=theirs {options}; r.terrasight.horizon elevation=dem output=ours {options}"
    )
    names = grass("g.list raster pattern='theirs*'").stdout.split()

    assert grass("g.list raster pattern='ours*'").stdout.split() == [
        name.replace("theirs", "ours") for name in names
    ]
    for name in names:
        difference = grass.read(name) - grass.read(name.replace("theirs", "ours"))
        assert np.degrees(np.median(abs(difference))) < 1.5


@pytest.mark.parametrize("options", ["direction=30 step=100", "direction=350 step=-120 -c -d"])
def test_a_point_is_printed_like_r_horizon(grass, options):
    common = f"elevation=dem coordinates={grass.point(0.503, 0.503)} {options}"
    theirs, ours = (
        grass(f"{module} {common}").stdout.splitlines()
        for module in ["r.horizon", "r.terrasight.horizon"]
    )

    assert [line.split(",")[0] for line in ours] == [line.split(",")[0] for line in theirs]
    angles = [[float(line.split(",")[1]) for line in lines[1:]] for lines in [ours, theirs]]
    assert np.allclose(*angles, 0, 3 if "-d" in options else np.radians(3))

    printed = json.loads(grass(f"r.terrasight.horizon {common} format=json").stdout)
    assert [one["horizon_height"] for one in printed] == angles[0]


def test_r_sun_reads_the_maps(grass):
    grass(
        "r.terrasight.horizon elevation=dem step=7.5 output=h;"
        "r.sun elevation=dem horizon_basename=h horizon_step=7.5 day=60 step=0.2 insol_time=theirs;"
        "r.terrasight.sky input=dem output=ours measure=sun_hours dates=2026-03-01"
    )
    assert np.median(abs(grass.read("theirs") - grass.read("ours"))) < 0.3
    assert grass.read("ours").std() > 0.5


@pytest.mark.parametrize("radius", [5, 6, 103])
def test_a_smaller_region_with_a_buffer_has_the_cells_of_the_whole(radius):
    grass = Location(write("dem.tif", hills() / 7, (330_000, 3, 0, 6_650_000, 0, -3)))
    module = f"r.terrasight.horizon elevation=dem direction=20 step=180 maxdistance={radius}"
    grass(f"{module} output=whole; g.region grow=-40; {module} output=part bufferzone={radius}")

    for angle in ["020", "200"]:
        assert np.array_equal(grass.read(f"part_{angle}"), grass.read(f"whole_{angle}"))
