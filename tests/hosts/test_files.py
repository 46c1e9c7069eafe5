"""Files as people have them."""

import gzip
import zipfile
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal
from support import UTM, at, hills, read, refused, run, terrasight, viewshed, write

HERE = ["--at", at(60, 70), "--observer-height", 25]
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
    "envi": lambda: translated("dem.dat", "-of", "ENVI"),
    "vsizip": lambda: zipped("/vsizip/dem.zip/folder/dem.tif"),
    **{make.__name__: make for make in [crlf, zipped, gzipped, scaled, masked, in_centimetres]},
}  # fmt: skip


@pytest.mark.parametrize("kind", TERRAINS)
def test_the_same_terrain_in_any_file_gives_the_same_viewshed(kind):
    np.testing.assert_array_equal(
        viewshed(TERRAINS[kind](), *HERE), viewshed(saved("clean.tif"), *HERE)
    )


def test_south_up_and_rotated_grids_give_the_same_viewshed():
    options = [*HERE, "--azimuth", "10,200"]
    expected = viewshed(saved("clean.tif"), *options)
    south_up = write(
        "south.tif", WITH_NODATA[::-1], (UTM[0], 30, 0, UTM[3] - 3600, 0, 30), nodata=0
    )
    np.testing.assert_array_equal(viewshed(south_up, *options)[::-1], expected)
    np.testing.assert_array_equal(
        viewshed(
            write("turned.tif", WITH_NODATA.T, (UTM[0], 0, 30, UTM[3], -30, 0), nodata=0), *options
        ).T,
        expected,
    )


@pytest.mark.parametrize(
    "marker, text",
    [
        (-9999, "-9999"),
        (-999, "-999"),
        (-32768, "-32768"),
        (-3.4e38, "-3.4e38"),
        (np.finfo("f4").min, "-3.4028235e38"),
    ],
)
def test_undeclared_nodata_gets_a_warning_whose_advice_works(marker, text):
    dem = write("dem.tif", np.where(VOIDS, marker, HEIGHTS).astype("f4"))
    assert f"--nodata {text}" in terrasight("viewshed", dem, "out.tif", *HERE)["stderr"]
    assert terrasight("viewshed", dem, "declared.tif", *HERE, "--nodata", text)["stderr"] == ""
    np.testing.assert_array_equal(read("declared.tif"), viewshed(saved("clean.tif"), *HERE))


def test_a_picture_is_no_terrain():
    assert "RGB" in refused(
        "viewshed", write("shade.tif", np.zeros((3, 120, 150), "u1")), "out.tif", *HERE
    )


def test_a_netcdf_with_several_variables_lists_them():
    line = refused(
        "viewshed", write("two.nc", np.stack([HEIGHTS, HEIGHTS]), driver="netCDF"), "out.tif", *HERE
    )
    assert 'NETCDF:"two.nc":Band1' in line and "Band2" in line
    assert viewshed('NETCDF:"two.nc":Band2', *HERE).shape == HEIGHTS.shape


@pytest.mark.parametrize(
    "name, options",
    [
        ("dem.asc", []),
        ("dem.nc", []),
        ("dem.dat", ["-of", "ENVI"]),
        ("dem.bil", []),
        ("dem.img", []),
    ],
)
def test_a_truncated_file_of_any_format_is_an_error(name, options):
    path = Path(translated(name, *options))
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 2 // 3])
    assert name in refused("viewshed", name, "out.tif", *HERE)


@pytest.mark.parametrize(
    "side, limit",
    [(2_000_000_000, "limit is 10000000"), (9_000_000, "allow at least|scratch space")],
)
def test_absurd_dimensions_are_refused_quickly(side, limit):
    Path("dem.vrt").write_text(
        f'<VRTDataset rasterXSize="{side}" rasterYSize="{side}"><GeoTransform>0,1,0,0,0,-1</GeoTransform><VRTRasterBand dataType="Float32" band="1"/></VRTDataset>'
    )
    Path("points.csv").write_text("x,y\n5,-5\n")
    Path("area.csv").write_text('id,WKT\n1,"POLYGON((0 0,9 0,9 -9,0 0))"\n')
    for call in [
        "viewshed dem.vrt out.tif --at 5,-5",
        "total dem.vrt out.tif --max-distance 9",
        "cumulative dem.vrt points.csv out.tif",
        "site dem.vrt out.csv --towers 1 --area area.csv",
    ]:
        line = refused(*call.split())
        assert any(part in line for part in limit.split("|")), line


CLEAN = 'id,x,y,observer_height\nMühle,502115.5,4998185.25,12.5\n"Tor, West",500915,4999385,\n'
TABLES = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "windows-1252": CLEAN.encode("cp1252"),
    "classic mac, no last line end": CLEAN.strip().replace("\n", "\r").encode(),
    "semicolons": "sep=;\nid;x;y;observer_height\nMühle;502.115,5;4998185,250;12,5\nTor, West;500915;4 999 385;\n".encode(),
    "tabs": "id\tx\ty\tobserver_height\nMühle\t502115,5\t4998185,25\t12,5\nTor, West\t500915\t4999385\n".encode(
        "utf-16"
    ),
    "headings": CLEAN.replace(
        "id,x,y,observer_height", ' ID , Easting (m),"NORTHING",Observer Height'
    ).encode(),
    "title and blank rows": (
        "Masts, spring survey,,\n\n" + CLEAN.replace("\n", "\n,,,\n\n") + "# end\n"
    ).encode(),
    "thousands with points": "id;x;y;observer_height\nMühle;502.115,5;4.998.185,25;12,5\nTor, West;500.915;4.999.385;\n".encode(),
    "a row of units": CLEAN.replace("height\n", "height\n-,[m],m,m\n").encode(),
    "empty columns": CLEAN.replace("\n", ",,\n").encode(),
    "thousands": CLEAN.replace("502115.5", '"502,115.5"')
    .replace("4999385", "4.999385E+06")
    .encode(),
}


@pytest.mark.parametrize("kind", TABLES)
def test_the_same_observers_however_the_table_was_saved(dem, kind):
    for name, content in [("clean", CLEAN.encode()), ("saved", TABLES[kind])]:
        Path(f"{name}.csv").write_bytes(content)
        said = terrasight("intervisibility", dem, f"{name}.csv", f"{name}-pairs.csv")["stderr"]
    assert ("Windows-1252" in said) == (kind == "windows-1252")
    assert (
        Path("saved-pairs.csv").read_text() == Path("clean-pairs.csv").read_text()
        and "Mühle" in Path("clean-pairs.csv").read_text()
    )


def test_a_workbook_and_degrees_with_decimal_commas_give_the_same_observers(dem):
    Path("clean.csv").write_text("lon,lat\n15.025,45.135\n")
    Path("saved.csv").write_text("LATITUDE;Lon\n45,135;15,025\n")
    run("ogr2ogr", "saved.xlsx", "clean.csv", "-oo", "AUTODETECT_TYPE=YES")
    areas = {
        terrasight("cumulative", dem, name, f"{name}.tif")["mean_visible_area"]
        for name in ["clean.csv", "saved.csv", "saved.xlsx"]
    }
    assert len(areas) == 1
