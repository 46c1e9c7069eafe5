"""Results as DataArrays and GeoDataFrames, in the terrain's CRS."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import geopandas
import numpy as np
import rioxarray  # noqa: F401 (it gives arrays their `rio`)
import shapely
import xarray
from rasterio import Affine

from .._declarations import NODATA
from .._window import Window
from .systems import horizontal


class Classes(xarray.DataArray):
    """Whole numbers among which is nodata. Left in, that would take the whole colour scale of a plot."""

    __slots__ = ()

    @property
    def plot(self) -> Any:
        return xarray.DataArray(self).where(self != NODATA.get(self.dtype.name)).plot


def raster(source: Any, cells: Any, name: str, window: Sequence[int] | None = None) -> Any:
    """`cells` are those of a `window`, or of the whole grid."""
    (dims, coords) = source.axes()
    nodata = NODATA[cells.dtype.name]
    transform = Affine.from_gdal(*source.transform)
    if window is not None:
        part = Window(window[0], window[1], *cells.shape)
        coords = dict(
            xarray.Dataset(coords=coords)
            .isel(dict(zip(dims, part.slices)), missing_dims="ignore")
            .coords
        )
        transform *= Affine.translation(part.col, part.row)

    has_codes = cells.dtype.kind == "u" and (
        not isinstance(cells, np.ndarray) or cells.max() == nodata
    )
    array = (Classes if has_codes else xarray.DataArray)(
        cells, coords, dims, name.replace("-", "_")
    )

    for dim, axis in zip(dims, "YX"):
        # This attribute tells rioxarray of a dimension that has another name than y or x.
        if dim in array.coords and dim != axis.lower():
            array[dim].attrs["axis"] = axis

    array.rio.write_nodata(nodata, inplace=True)
    array.rio.write_transform(transform, inplace=True)

    if source.projjson is not None:
        array.rio.write_crs(horizontal(source.projjson).to_wkt(), inplace=True)
    return array


def stacked(bands: Sequence[Any], name: str, values: np.ndarray) -> Any:
    """Rasters of one grid, along a new first dimension that has a name and values."""
    return xarray.concat(bands, xarray.DataArray(values, dims=name, name=name))


def points(source: Any, columns: Mapping[str, Any]) -> Any:
    shapes = np.where(
        np.isnan(columns["x"]), np.array(None), shapely.points(columns["x"], columns["y"])
    )
    return geopandas.GeoDataFrame(columns, geometry=shapes, crs=horizontal(source.projjson))


def lines(source: Any, columns: Mapping[str, Any], starts: np.ndarray, ends: np.ndarray) -> Any:
    shapes = shapely.linestrings(np.stack([starts, ends], axis=1))
    return geopandas.GeoDataFrame(columns, geometry=shapes, crs=horizontal(source.projjson))


def polygons(source: Any, features: list[dict[str, Any]], key: str) -> Any:
    columns = {
        name: [feature["properties"][name] for feature in features] for name in [key, "area"]
    }
    shapes = [shapely.geometry.shape(feature["geometry"]) for feature in features]
    return geopandas.GeoDataFrame(columns, geometry=shapes, crs=horizontal(source.projjson))
