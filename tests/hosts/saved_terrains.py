"""One terrain, saved in each way that people save one."""

import gzip
import zipfile
from pathlib import Path

import numpy as np
from osgeo import gdal
from support import hills, run, write

HEIGHTS = np.round(hills() / 2)
VOIDS = np.random.default_rng(4).random(HEIGHTS.shape) < 0.02
WITH_NODATA = np.where(VOIDS, 0, HEIGHTS)


def saved(name, dtype="f4", **how):
    return write(name, WITH_NODATA.astype(dtype), nodata=0, **how)


def translated(name, *options):
    run("gdal_translate", *options, saved("source.tif"), name)
    return name


def crlf():
    path = Path(translated("dem.asc"))
    path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    return path


def zipped(name="dem.zip"):
    with zipfile.ZipFile("dem.zip", "w") as archive:
        archive.write(saved("source.tif"), "folder/dem.tif")
        archive.writestr("readme.txt", "heights")
    return name


def gzipped():
    Path("dem.tif.gz").write_bytes(gzip.compress(Path(saved("source.tif")).read_bytes()))
    return "dem.tif.gz"


def scaled():
    def change(dataset):
        dataset.GetRasterBand(1).SetScale(-0.25)
        dataset.GetRasterBand(1).SetOffset(100)

    return write(
        "dem.tif",
        np.where(VOIDS, 9999, (100 - HEIGHTS) * 4).astype("i2"),
        nodata=9999,
        change=change,
    )


def masked():
    def change(dataset):
        dataset.CreateMaskBand(gdal.GMF_PER_DATASET)
        dataset.GetRasterBand(1).GetMaskBand().WriteArray(np.where(VOIDS, 0, 255))

    return write("dem.tif", np.where(VOIDS, 5000, HEIGHTS).astype("i2"), change=change)


def with_alpha(dtype):
    def change(dataset):
        dataset.GetRasterBand(2).SetColorInterpretation(gdal.GCI_AlphaBand)

    bands = np.stack([WITH_NODATA, np.where(VOIDS, 0, 255)]).astype(dtype)
    return write("dem.tif", bands, change=change)


def in_centimetres():
    return write(
        "dem.tif",
        (WITH_NODATA * 100).astype("i4"),
        nodata=0,
        change=lambda dataset: dataset.GetRasterBand(1).SetUnitType("cm"),
    )


TERRAINS = {
    **{dtype: lambda dtype=dtype: saved("dem.tif", dtype) for dtype in ["u1", "i2", "u2", "i4", "u4", "i8", "f8"]},
    **{option: lambda option=option: saved("dem.tif", options=option.split()) for option in
       ["TILED=YES BLOCKXSIZE=32 BLOCKYSIZE=16", "COMPRESS=LZW PREDICTOR=3", "ENDIANNESS=BIG", "BIGTIFF=YES BLOCKYSIZE=7", "NBITS=16"]},
    **{name: lambda name=name: translated(name) for name in ["dem.vrt", "dem.nc", "dem.img", "dem.gpkg", "Höhen modell.TIF"]},
    **{f"{dtype} with alpha": lambda dtype=dtype: with_alpha(dtype) for dtype in ["i2", "f4"]},
    "envi": lambda: translated("dem.dat", "-of", "ENVI"),
    "vsizip": lambda: zipped("/vsizip/dem.zip/folder/dem.tif"),
    **{make.__name__: make for make in [crlf, zipped, gzipped, scaled, masked, in_centimetres]},
}  # fmt: skip
