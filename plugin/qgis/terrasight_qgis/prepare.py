"""The algorithm that stores a terrain's index."""

from __future__ import annotations

import os
from typing import Any

from qgis.core import QgsProcessingException, QgsProcessingParameterFileDestination

from . import index
from .algorithm import Algorithm, Job
from .terrasight._call import Call
from .terrasight._index import make_index


class Prepare(Algorithm):
    ID, TITLE, COMMON = "prepare", "Prepare terrain", "INPUT BAND NODATA Z_UNIT MEMORY THREADS"
    HELP = (
        "<p>Reads a large terrain once and stores a small index beside it. The other algorithms find that, and then read "
        "only the tiles that they need. It pays for a tiled GeoTIFF, a COG, or a mosaic of them.</p><p>Once the terrain "
        "changes, the index is left out with a warning until it is prepared again.</p>"
    )

    def shortHelpString(self) -> str:
        return self.HELP

    def define(self) -> list[Any]:
        label, kinds = "Index, if not beside the terrain", "Terrain index (*.tsi)"
        return [
            QgsProcessingParameterFileDestination(
                "OUTPUT", label, kinds, optional=True, createByDefault=False
            )
        ]

    def compute(self, job: Job) -> dict[str, Any]:
        dem = job.dem
        path = job.get("FileOutput", "OUTPUT") or (
            os.path.isfile(dem.source) and index.beside(dem.source)
        )
        if not path:
            raise QgsProcessingException(
                f"{dem.name} is no file on a disk, so its index cannot lie beside it; choose a file for it."
            )
        job.inputs.guard(path)
        made = make_index(dem.with_windows(None), Call(job.resources()))
        index.write(made, path, dem.transform, dem.system)
        job.feedback.pushInfo(f"The index is {path}")
        return {"OUTPUT": path}
