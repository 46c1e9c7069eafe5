"""A total viewshed from a GeoTIFF to a GeoTIFF on Dask. No process holds more than a few tiles.

    python total_viewshed_dask.py DEM.tif OUT.tif RADIUS [SCHEDULER_ADDRESS]

Every worker has to find DEM.tif under the same path. Its CRS is projected, and its heights are metres.
"""

from __future__ import annotations

import itertools
import sys

import dask.array as da
import numpy as np
import terrasight.dask
from distributed import Client, as_completed
from osgeo import gdal, gdal_array

TILE = 1024


class Heights:
    """What Dask needs of an array, read from the file a window at a time."""

    ndim = 2

    def __init__(self, path: str) -> None:
        dataset = gdal.Open(path)
        self.path = path
        self.shape = (dataset.RasterYSize, dataset.RasterXSize)
        self.dtype = np.dtype(
            gdal_array.GDALTypeCodeToNumericTypeCode(dataset.GetRasterBand(1).DataType)
        )

    def __getitem__(self, window: tuple[slice, slice]) -> np.ndarray:
        rows, cols = (range(*part.indices(side)) for part, side in zip(window, self.shape))
        return gdal.Open(self.path).ReadAsArray(cols.start, rows.start, len(cols), len(rows))


def main(dem: str, out: str, radius: float, client: Client, tile: int = TILE) -> None:
    source = gdal.Open(dem)
    system = source.GetSpatialRef()
    areas = terrasight.dask.total_viewshed(
        da.from_array(Heights(dem), chunks=tile, meta=np.empty((0, 0), Heights(dem).dtype)),
        transform=source.GetGeoTransform(),
        unit=system.GetLinearUnits(),
        ellipsoid=(system.GetSemiMajor(), 1 - system.GetSemiMinor() / system.GetSemiMajor()),
        nodata=source.GetRasterBand(1).GetNoDataValue(),
        max_distance=radius,
    )
    options = ["TILED=YES", "COMPRESS=DEFLATE", "BIGTIFF=IF_SAFER"]
    result = gdal.GetDriverByName("GTiff").Create(
        out, *areas.shape[::-1], 1, gdal.GDT_Float32, options
    )
    result.SetGeoTransform(source.GetGeoTransform())
    result.SetSpatialRef(system)
    result.GetRasterBand(1).SetNoDataValue(np.nan)

    # If each tile were optimised alone, neighbours would disagree about the tasks that they share.
    tiles = areas.to_delayed(optimize_graph=False)

    # Only a few tiles are under way at a time, and each is written and dropped as it arrives.
    waiting = np.ndindex(areas.numblocks)
    running = as_completed()
    places = {}

    def start(count: int) -> None:
        for place in itertools.islice(waiting, count):
            future = client.compute(tiles[place])
            places[future.key] = place
            running.add(future)

    start(2 * max(1, sum(client.nthreads().values())))
    for future in running:
        row, col = places.pop(future.key)
        result.GetRasterBand(1).WriteArray(future.result(), col * tile, row * tile)
        result.FlushCache()
        start(1)


if __name__ == "__main__":
    gdal.UseExceptions()
    with Client(*sys.argv[4:]) as cluster:
        main(sys.argv[1], sys.argv[2], float(sys.argv[3]), cluster)
