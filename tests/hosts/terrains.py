"""Terrain files that say something easily overlooked. Each comes with a plain file of the same terrain, and its transform."""

import numpy as np
from osgeo import gdal
from support import UTM, hills, write

DEGREES = (15, 0.0008, 0, 45, 0, -0.0008)
HEIGHTS = hills().astype(np.float32)


def netcdf_in_degrees():
    dataset = gdal.GetDriverByName("netCDF").CreateMultiDimensional("cf.nc")
    group, axes = dataset.GetRootGroup(), []
    for name, unit, start, step, size in [
        ("lat", "degrees_north", 45, -0.0008, 120),
        ("lon", "degrees_east", 15, 0.0008, 150),
    ]:
        axes.append(group.CreateDimension(name, None, None, size))
        axis = group.CreateMDArray(name, axes[-1:], gdal.ExtendedDataType.Create(gdal.GDT_Float64))
        axis.Write(start + step * (np.arange(size) + 0.5))
        axis.SetUnit(unit)
    group.CreateMDArray("z", axes, gdal.ExtendedDataType.Create(gdal.GDT_Float32)).Write(HEIGHTS)
    return "cf.nc", write("plain-degrees.tif", HEIGHTS, DEGREES, "EPSG:4326"), DEGREES


def depths():
    return write("depths.tif", HEIGHTS, crs="EPSG:32633+5715"), write("negative.tif", -HEIGHTS), UTM


def mosaic_over_feet():
    gdal.BuildVRT(
        "feet.vrt",
        [
            write(
                "feet.tif",
                HEIGHTS,
                change=lambda made: made.GetRasterBand(1).SetUnitType("US survey foot"),
            )
        ],
    )
    return "feet.vrt", write("metres.tif", HEIGHTS.astype(float) * 1200 / 3937), UTM


def nodata_values():
    masked = write(
        "masked.tif", HEIGHTS, change=lambda made: made.SetMetadataItem("NODATA_VALUES", "300")
    )
    return masked, write("nodata.tif", HEIGHTS, nodata=300), UTM


AS_THE_FILE_SAYS = [netcdf_in_degrees, depths, mosaic_over_feet, nodata_values]
