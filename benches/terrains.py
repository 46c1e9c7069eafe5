"""Large terrains on which an observer sees much, made from the real ones."""

from __future__ import annotations

import os

import numpy as np
from osgeo import gdal, osr

from .harness import DATA, Dem

#: The cell of `hills` from which a turbine of 200 m sees about 30% of them.
TURBINE = (2000, 2000)


def written(name: str, heights: np.ndarray, size: float) -> Dem:
    """Heights as an uncompressed Float32 GeoTIFF in UTM, with square cells of `size` metres."""
    rows, cols = heights.shape
    dataset = gdal.GetDriverByName("GTiff").Create(name, cols, rows, 1, gdal.GDT_Float32)
    system = osr.SpatialReference()
    system.ImportFromEPSG(32633)
    dataset.SetSpatialRef(system)

    dataset.SetGeoTransform((500_000 - size * cols / 2, size, 0, 5_000_000, 0, -size))
    dataset.WriteArray(heights)
    del dataset
    os.sync()
    return Dem(name)


def repeated(heights: np.ndarray, side: int) -> np.ndarray:
    """Heights mirrored at their edges until they fill a square."""
    return np.pad(heights, [(0, side - length) for length in heights.shape], "symmetric")


def hills() -> Dem:
    """Carolina's low hills, interpolated to cells of 7.5 m."""
    fine = gdal.Warp(
        "",
        str(DATA / "carolina_30m.tif"),
        format="MEM",
        xRes=7.5,
        yRes=7.5,
        resampleAlg="cubic",
        outputType=gdal.GDT_Float32,
    )
    return written("hills.tif", repeated(fine.ReadAsArray(), 8000), 7.5)


def farm() -> np.ndarray:
    """The cells of 20 turbines around that one."""
    return TURBINE + np.random.default_rng(1).integers(-300, 300, (20, 2))


def sea() -> Dem:
    return written("sea.tif", np.zeros((6000, 6000), np.float32), 5)


def city() -> Dem:
    """London's roofs and trees. The survey's few voids get its median height, since GDAL takes a void as a height."""
    heights = Dem(DATA / "london_lidar_2m.asc").metres()
    return written("city.tif", repeated(np.nan_to_num(heights, nan=np.nanmedian(heights)), 6000), 2)
