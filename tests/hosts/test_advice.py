"""The remedy in a message is one that the host has."""

import re
from pathlib import Path

import interfaces
import numpy as np
import pytest
import terrasight
from grass_session import Location
from support import COMMAND, ROOT, UTM, at, centre, hills, layer, point, run, write

FEET = (2e6, 100, 0, 7e5, 0, -100)


@pytest.fixture
def marked():
    """Hills in feet that state no unit, with an undeclared -9999, and a layer of masts with an unused height."""
    heights = hills(300, 300).astype(np.float32)
    heights[9, 9] = -9999
    layer(
        "masts.gpkg",
        [(point(60, 70, 50, FEET), {"height": 60.0}), (point(-9, -9, 50, FEET), {"height": 60.0})],
        "EPSG:2264",
    )
    return write("feet.tif", heights, FEET, "EPSG:2264")


def test_the_command_advises_its_own_flags(marked):
    calls = [
        ["cumulative", marked, "masts.gpkg", "out.tif"],
        [
            "viewshed",
            write("local.tif", hills(), crs=None),
            "seen.tif",
            "--at",
            at(5, 5),
            "--refraction",
            0.2,
        ],
        ["total", marked, "total.tif", "--memory", "1M"],
    ]
    said = "".join(run(COMMAND, *call, check=False).stderr for call in calls)
    advised = set(re.findall(r"--[a-z-]+", said))
    assert advised >= {
        "--nodata",
        "--z-unit",
        "--field",
        "--curvature",
        "--max-distance",
        "--at-crs",
    }
    assert advised <= {line.split()[1] for line in interfaces.flags()}


def test_python_advises_its_own_keywords():
    heights, said = hills(300, 300), []
    heights[9, 9] = -9999
    common = dict(transform=UTM, unit="ft", log=lambda _, message: said.append(message))
    masts = [
        terrasight.Observer(at=centre(*cell), fields={"height": 60})
        for cell in [(60, 70), (-9, -9)]
    ]
    terrasight.cumulative(heights, masts, refraction=0.2, **common)
    with pytest.raises(terrasight.ResourceError) as refusal:
        terrasight.total_viewshed(heights, memory="1M", **common)
    text = "\n".join([*said, str(refusal.value)])
    advised = set(re.findall(r"(\w+)=", text))
    assert advised >= {
        "nodata",
        "z_unit",
        "field",
        "curvature",
        "max_distance",
        "observer_altitude",
        "memory",
    }
    assert (
        advised <= {line.split()[1] for line in interfaces.keywords() if "Options " in line}
        and "--" not in text
    )
    assert refusal.value.figures["least_memory"] > 1 << 20


def test_grass_advises_its_own_options_and_modules(marked):
    grass = Location(Path(marked).resolve())
    grass("v.in.ogr -o input=masts.gpkg output=masts")
    cumulative = "r.terrasight.cumulative input=dem observers=masts output=count"
    said = " ".join(
        grass(
            f"{cumulative}; r.terrasight.total input=dem output=total memory=1", check=False
        ).stderr.split()
    )
    assert all(
        remedy in said
        for remedy in [
            "r.null setnull=-9999",
            "r.support units=ft",
            "g.region",
            "field=observer_height=height",
            "max_distance=",
        ]
    )
    own = {
        line.split()[1]
        for line in (ROOT / "tests/released/1d6530c/grass.txt").read_text().splitlines()
    } | {
        "field",
        "cat",
        "model",
        "observer_altitude",
    }
    assert (
        set(re.findall(r"(?<![=\w])(\w+)=", said)) <= own | {"setnull", "units"}
        and "--" not in said
        and "observer altitude" not in said
    )
    # The remedies work.
    grass("r.null dem setnull=-9999; r.support dem units=ft; v.edit masts tool=delete cats=2")
    for choice in ["height", "@z"]:
        assert (
            "WARNING"
            not in grass(f"{cumulative} field=observer_height={choice} max_distance=2km").stderr
        )
    assert np.nansum(grass.read("count")) > 100


def test_qgis_advises_its_own_parameters(marked, qgis):
    script = f"""
said = log("cumulative", INPUT={marked!r}, OBSERVERS="masts.gpkg", REFRACTION=0.2, CURVATURE=2, OUTPUT="out.tif")
said += failure("total", INPUT={marked!r}, MEMORY=1, OUTPUT="total.tif") + failure("viewshed", INPUT={marked!r}, OBSERVER={at(1, 1)!r}, OUTPUT="seen.tif")
algorithms = QgsApplication.processingRegistry().providerById("terrasight").algorithms()
result = [said, [one.description() for algorithm in algorithms for one in algorithm.parameterDefinitions()]]"""
    said, labels = qgis.script(script)
    advised = set(re.findall(r'"(.*?)"', said))
    assert advised >= {
        "Nodata value",
        "Unit of heights",
        "Column of observer height",
        "Curvature",
        "Maximum distance",
        "Memory",
    }
    assert all(
        any(label.startswith(name) for label in labels) for name in advised
    ) and not re.search(r"--|\w=", said)
