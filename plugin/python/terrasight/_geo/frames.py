"""Observers, cover and areas from GeoDataFrames."""

from __future__ import annotations

import logging
from collections.abc import Mapping
from typing import Any

import numpy as np
import shapely

from .._call import say
from .._errors import ArgumentError
from .._grid import Grid
from .._layers import Shapes, joined
from .._observer import Layer, Observer
from .reprojection import Reprojection, system


def _placed(
    frame: Any, name: str, crs: Any, options: Mapping[str, Any], grid: Grid | None = None
) -> np.ndarray:
    """Its geometries in the terrain's CRS, with None for those that have no place there."""
    shapes, own = (
        np.array(frame.geometry.values, object),
        system(frame.crs or options.get("at_crs")),
    )
    points, owners = shapely.get_coordinates(shapes, include_z=True, return_index=True)
    points[:, :2] = Reprojection(name, own, crs, options, grid)(points[:, :2])
    is_lost = ~np.isfinite(points[:, :2]).all(axis=1)
    shapes[owners[is_lost]] = None
    shapes = shapely.set_coordinates(shapes, points[~np.isin(owners, owners[is_lost])])
    shapes[shapely.is_empty(shapes)] = None
    return shapes


def _parts(shape: Any) -> list[Any]:
    return (
        [part for member in shape.geoms for part in _parts(member)]
        if hasattr(shape, "geoms")
        else [shape]
    )


def _rows(frame: Any) -> list[dict[Any, Any]]:
    if not hasattr(frame, "columns") or len(frame.columns) == 1:
        return [{}] * len(frame)
    values = frame.drop(columns=frame.geometry.name).astype(object)
    return values.where(values.notna(), None).to_dict("records")


def observers(frame: Any, name: str, options: Mapping[str, Any], grid: Grid) -> list[Observer]:
    layer, rows, field = Layer(), _rows(frame), options.get("field") or {}
    chosen = (
        field
        if isinstance(field, Mapping)
        else dict(item.split("=", 1) for item in np.atleast_1d(field) if "=" in item)
    )
    key = chosen.get("id") or next(
        (key for row in rows[:1] for key in row if str(key).strip().lower() == "id"), None
    )
    layer.name, spacing = name, options.get("spacing")
    for index, shape, fields in zip(
        frame.index, _placed(frame, name, grid._crs, options, grid), rows
    ):
        if shape is None:
            say(
                options,
                logging.WARNING,
                f"row {index} of {name} is skipped: it has no place on the terrain",
            )
            continue
        for part in _parts(shape):
            points, own = shapely.get_coordinates(part, include_z=True), fields
            if part.has_z:
                own = {
                    **fields,
                    "@z": points[0, 2] if np.ptp(points[:, 2]) == 0 else "varies along the line",
                }
            if part.geom_type == "Polygon":
                points = grid._sample(
                    "polygon",
                    joined(ring.coords for ring in [part.exterior, *part.interiors]),
                    spacing,
                )
            elif part.geom_type != "Point":
                points = grid._sample("line", points[:, :2], spacing)
            layer += [
                Observer(at=(x, y), name=fields.get(key), fields=own)
                for x, y in points[:, :2].tolist()
            ]
    if not layer:
        raise ArgumentError(f"no point is in {name}; give at least one")
    return layer


def cover(layer: Any, frame: Any, crs: Any, options: Mapping[str, Any]) -> Shapes:
    """`layer` is the frame, or `Shapes` of it."""
    if layer is frame:
        columns = [
            column for column in getattr(frame, "columns", []) if str(column).lower() == "height"
        ]
        if not columns:
            raise ArgumentError(
                'the shapes of a cover need a height; pass Shapes(frame, 15) or Shapes(frame, "column")'
            )
        say(options, logging.INFO, f"the cover has its heights from the column {columns[0]}")
        layer = Shapes(frame, columns[0])
    placed = Shapes(
        _placed(frame, layer.name or "the cover", crs, options), layer.heights, name=layer.name
    )
    placed._column, placed._labels = layer._column, list(frame.index)
    return placed


def area(frame: Any, options: Mapping[str, Any], grid: Grid) -> np.ndarray:
    """Whether the centre of each cell is in a polygon."""
    from rasterio import Affine, features

    shapes = [
        shape
        for shape in _placed(frame, "the area", grid._crs, options, grid)
        if shapely.area(shape) > 0
    ]
    if not shapes:
        raise ArgumentError("the area has no polygon; give at least one")
    return features.geometry_mask(
        shapes, grid.shape, Affine.from_gdal(*grid._struct.transform), invert=True
    )
