"""The choice of pairs gives the same records in every host."""

from pathlib import Path

import numpy as np
import pytest
import terrasight as package
from support import UTM, at, hills, layer, point, records, terrasight, write

CELLS = [tuple(map(int, cell)) for cell in np.random.default_rng(1).integers(0, 120, (25, 2))]


@pytest.mark.parametrize(
    "index, pairs, field", [(1, "in-limits", "in_limits"), (2, "visible", "visible")]
)
def test_chosen_pairs_are_those_of_all_that_qualify(qgis, index, pairs, field):
    dem, options = write("dem.tif", hills()), ["--observer-height", 30, "--max-distance", 1500]
    Path("masts.csv").write_text("\n".join(["x,y", *(at(*cell) for cell in CELLS)]))
    terrasight("intervisibility", dem, "masts.csv", "all.csv", *options)
    expected = [row for row in records("all.csv") if row[field] == "1"]
    assert 20 < len(expected) < 400
    assert terrasight("intervisibility", dem, "masts.csv", "some.csv", *options, "--pairs", pairs)[
        "pairs"
    ] == len(expected)
    assert records("some.csv") == expected

    ends = [(int(row["observer"]), int(row["target"])) for row in expected]
    links = package.intervisibility(
        hills(),
        CELLS,
        pairs=pairs,
        transform=UTM,
        ellipsoid="WGS84",
        observer_height=30,
        max_distance=1500,
    )
    assert links[["observer", "target"]].tolist() == ends
    layer("masts.gpkg", [(point(*cell), {}) for cell in CELLS])
    qgis.script(
        f'result = log("intervisibility", INPUT="dem.tif", OBSERVERS="masts.gpkg", OBSERVER_HEIGHT=30, MAX_DISTANCE=1500, PAIRS={index}, OUTPUT="qgis.csv")'
    )
    assert [(int(row["observer"]), int(row["target"])) for row in records("qgis.csv")] == ends
