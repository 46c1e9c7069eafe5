"""The clearance of radio links."""

import brute_force
import numpy as np
import pytest
import terrasight as package
from support import UTM, at, hills, read, real, records, refused, table, terrasight, write

MASTS = ["--observer-height", 30, "--target-height", 30]


def links(*options):
    terrasight(
        "intervisibility", "dem.tif", "observers.csv", "links.gpkg", "--overwrite", *MASTS, *options
    )
    return records("links.gpkg")


@pytest.mark.parametrize("model", ["gridlines", "geodesic"])
def test_a_hill_midway_leaves_a_fifth_of_the_zone(model):
    ground, transform = np.zeros((3, 101)), (495_000, 100, 0, 5e6, 0, -100)
    ground[:, 50] = 25
    write("dem.tif", ground, transform)
    table(["x,y", at(1, 0, transform), at(1, 100, transform)])
    for link in links("--frequency", "2.4GHz", "--model", model, "--preview", "profile.png"):
        assert (round(link["clearance"], 2), round(link["fresnel"], 2)) == (3.53, 0.2)
    assert (
        read("profile.png").shape[0] == 3
        and links("--frequency", 2400, "--model", model)[1] == link
    )
    assert "clearance" not in links()[0]
    call = ["intervisibility", "dem.tif", "observers.csv", "none.csv"]
    assert "0.25" in refused(*call, "--frequency", 900, "--refraction", 1.33, code=2)
    assert "frequency" in refused(*call, "--frequency", 0, code=2)


def test_clearance_is_that_of_brute_force_on_real_terrain():
    ground, rng = read(real("carolina_30m.tif"))[:300, :400].astype(float), np.random.default_rng(2)
    woods, cells = (
        np.kron(rng.random((60, 80)) < 0.1, np.full((5, 5), 12.0)),
        list(map(tuple, rng.integers(0, ground.shape, (12, 2)))),
    )
    write("dem.tif", ground)
    table(["x,y", *(at(*cell) for cell in cells)])
    found = links("--frequency", 900, "--cover", write("woods.tif", woods))
    for link in found:
        start, end = cells[link["observer"]], cells[link["target"]]
        shares, tops, distance = brute_force.profile(
            ground + woods, 30, start, end, 0.75 / (2 * 6378137)
        )
        clearance = 30 + ground[start] + (ground[end] - ground[start]) * shares - tops
        radii = np.sqrt(299.792458 / 900 * distance * shares * (1 - shares))
        assert [link["clearance"], link["fresnel"]] == pytest.approx(
            [clearance.min(), (clearance / radii).min()], abs=2e-5
        )
        assert link["visible"] == (link["clearance"] >= 0)
    assert 0 < sum(link["visible"] for link in found) < len(found) == 132
    assert links("--frequency", 900, "--cover", "woods.tif", "--memory", "2M") == found


def test_python_and_qgis_give_the_clearance_of_the_command(qgis):
    cells = [(60, 70), (20, 30), (100, 120)]
    write("dem.tif", hills())
    table(["x,y", *(at(*cell) for cell in cells)])
    expected = [(link["clearance"], link["fresnel"]) for link in links("--frequency", "5GHz")]
    masts = {"transform": UTM, "ellipsoid": "WGS84", "observer_height": 30, "target_height": 30}
    assert (
        package.intervisibility(hills(), cells, frequency="5GHz", **masts)[
            ["clearance", "fresnel"]
        ].tolist()
        == expected
    )
    with pytest.raises(package.ArgumentError, match="NaN"):
        package.intervisibility(hills(), cells, frequency=np.nan, **masts)
    terrasight("cumulative", "dem.tif", "observers.csv", "count.tif", "--table", "masts.gpkg")
    qgis.script(
        'result = log("intervisibility", INPUT="dem.tif", OBSERVERS="masts.gpkg", OBSERVER_HEIGHT=30, TARGET_HEIGHT=30, FREQUENCY="5 GHz", OUTPUT="qgis.gpkg")'
    )
    assert [(link["clearance"], link["fresnel"]) for link in records("qgis.gpkg")] == expected
