"""Runs modules in a real GRASS location."""

import os
from pathlib import Path

import numpy as np
from support import ROOT, run

#: The modules, as built for the `grass` on the path.
MODULES = Path(os.environ.get("TERRASIGHT_MODULES", ROOT / "target/grass"))


class Location:
    """A new location in the CRS of a raster file, with that file as the map `dem` and as the region."""

    def __init__(self, dem=None, folder=None):
        self.folder = Path(folder or Path.cwd()) / "grassdata"
        run("grass", "-c", dem or "XY", "-e", self.folder / "location")
        base = run("grass", "--config", "path").stdout.strip()
        (self.folder / "rc").write_text(
            f"GISDBASE: {self.folder}\nLOCATION_NAME: location\nMAPSET: PERMANENT\n"
        )
        self.environment = {
            **os.environ,
            "GISBASE": base,
            "GISRC": str(self.folder / "rc"),
            "PATH": f"{MODULES}/bin:{base}/bin:{base}/scripts:/usr/bin:{os.environ['PATH']}",
            "LD_LIBRARY_PATH": f"{base}/lib",
            "PYTHONPATH": f"{base}/etc/python",
            "GRASS_OVERWRITE": "1",
            "GRASS_MESSAGE_FORMAT": "plain",
        }
        if dem:
            self(f"r.in.gdal -o input={dem} output=dem")
            self("g.region raster=dem")

    def __call__(self, command, **options):
        return run("sh", "-ec", command, env=self.environment, **options)

    def facts(self, command):
        return dict(line.split("=", 1) for line in self(command).stdout.splitlines())

    def read(self, name):
        """The map in the region, with NaN for NULL."""
        region = self.facts(
            f"r.out.bin -f input={name} output={self.folder}/map.bin bytes=8 null=nan; g.region -g"
        )
        return np.fromfile(self.folder / "map.bin").reshape(
            int(region["rows"]), int(region["cols"])
        )

    def point(self, down, across):
        """The coordinates at shares of the region's height and width."""
        region = self.facts("g.region -g")
        n, s, w, e = (float(region[side]) for side in "nswe")
        return f"{w + (e - w) * across!r},{n + (s - n) * down!r}"
