"""The algorithm for mesh layers."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.core import (
    QgsMesh,
    QgsProcessing,
    QgsProcessingException,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterMeshLayer,
    QgsWkbTypes,
)

from . import styles, terrasight
from .algorithm import Algorithm, Job
from .dem import inverse_of
from .gdal_calls import spatial_reference
from .parameters import REACH
from .polygons import polygon
from .records import Sink
from .terrasight._call import Call
from .terrasight._facts import Facts
from .terrasight._tin import trace_tin


class Mesh:
    """A mesh layer, with what a job needs of a terrain's place."""

    is_placed = True

    def __init__(self, layer: Any, z_unit: str | None, call: Call) -> None:
        self.name, self.crs, self._extent, self._mesh = (
            layer.name(),
            layer.crs(),
            layer.extent(),
            QgsMesh(),
        )
        layer.dataProvider().populateMesh(self._mesh)
        self.system = system = spatial_reference(self.crs) if self.crs.isValid() else None
        # A reprojection counts as rough if it may be off by half of one of these cells.
        size = max(self._extent.width(), self._extent.height()) / 1000 or 1
        self.transform = self._extent.xMinimum(), size, 0, self._extent.yMinimum(), 0, size
        described: Any = {
            "z_unit": z_unit,
            "crs_name": system and system.GetName(),
            "to_lon_lat": inverse_of(system),
        }
        self.grid = terrasight.Grid((1, 1), transform=self.transform, **described)
        Facts(self.name, system and system.ExportToPROJJSON()).complete(self.grid, call)

    def holds(self, x: float, y: float) -> bool:
        box = self._extent
        return box.xMinimum() <= x <= box.xMaximum() and box.yMinimum() <= y <= box.yMaximum()

    def arrays(self, feedback: Any) -> tuple[np.ndarray, np.ndarray]:
        mesh = self._mesh
        points = map(mesh.vertex, range(mesh.vertexCount()))
        vertices = np.fromiter(
            (value for point in points for value in (point.x(), point.y(), point.z())), float
        )
        faces = map(mesh.face, range(mesh.faceCount()))
        fans = (
            corner
            for face in faces
            for i in range(2, len(face))
            for corner in (face[0], face[i - 1], face[i])
        )
        corners = np.fromiter(fans, np.int64)
        if len(corners) > 3 * mesh.faceCount():
            feedback.pushInfo(
                f"The faces of {self.name} are cut into triangles from their first corner"
            )
        if not vertices[2::3].any():
            feedback.pushWarning(
                f"Every vertex of {self.name} has the height 0; those of its datasets are not used"
            )
        return vertices.reshape(-1, 3), corners.reshape(-1, 3)


class MeshJob(Job):
    dem: Any

    def _open(self) -> None:
        if (layer := self.get("MeshLayer", "INPUT")) is None:
            raise QgsProcessingException(
                f"The mesh {self.parameters.get('INPUT')} cannot be loaded."
            )
        self.inputs.add_layer(layer)
        self.dem = Mesh(layer, self.choice("Z_UNIT"), Call({"log": self._log}))


class Tin(Algorithm):
    ID, TITLE, JOB = "tin", "Viewshed of a mesh (TIN)", MeshJob
    PARAMETERS, COMMON = f"OBSERVER {REACH}", "CURVATURE REFRACTION Z_UNIT MEMORY THREADS"
    HELP = (
        "<p>Finds the exact polygons that can be seen from one point of a mesh layer, each with its area in m². "
        "The heights are those of the vertices, and holes hide nothing.</p>"
    )

    def initAlgorithm(self, config: Any = None) -> None:
        self.addParameter(QgsProcessingParameterMeshLayer("INPUT", "Mesh"))
        super().initAlgorithm(config)

    def define(self) -> list[Any]:
        return [
            QgsProcessingParameterFeatureSink(
                "OUTPUT", "Visible area", QgsProcessing.SourceType.TypeVectorPolygon
            )
        ]

    def compute(self, job: Job) -> dict[str, Any]:
        mesh: Any = job.dem
        found: list[Any] = []
        trace_tin(
            mesh.grid,
            *mesh.arrays(job.feedback),
            job.point(),
            lambda *seen: found.append(seen),
            job.keywords(),
        )
        sink = Sink(
            job,
            "OUTPUT",
            {"visible": np.array([0]), "area": np.array([0.0])},
            QgsWkbTypes.Type.Polygon,
        )
        for value, area, rings in found:
            sink.add([value, area], polygon(rings))
        styles.apply_on_load(job.context, sink.id, styles.area)
        return {"OUTPUT": sink.id}
