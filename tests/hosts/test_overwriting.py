"""No output harms an input, another layer, or the access rights of the file that it replaces."""

import gzip
import os
import zipfile
from pathlib import Path

import pytest
from osgeo import gdal
from support import COMMAND, at, hills, layer, point, read, refused, run, terrasight, write

HERE = ["--at", at(60, 70), "--overwrite"]


@pytest.mark.parametrize(
    "victim", ["tile.tif", "inner.vrt", "link.tif", "hard.tif", "./sub/../tile.tif"]
)
def test_no_source_of_a_nested_mosaic_is_replaced(victim):
    gdal.BuildVRT("inner.vrt", [write("tile.tif", hills())])
    gdal.BuildVRT("outer.vrt", ["inner.vrt"])
    os.mkdir("sub")
    os.symlink("tile.tif", "link.tif")
    os.link("tile.tif", "hard.tif")
    for command in [
        ["viewshed", "outer.vrt", victim, *HERE],
        ["total", "outer.vrt", victim, "--overwrite"],
    ]:
        assert "is an input" in refused(*command, "--format", "GTiff")


def test_no_archive_or_netcdf_file_behind_a_terrain_is_replaced(dem):
    Path("dem.tif.gz").write_bytes(gzip.compress(dem.read_bytes()))
    with zipfile.ZipFile("dem.zip", "w") as archive:
        archive.write("dem.tif")
    gdal.Translate("dem.nc", str(dem))
    gdal.Translate("part.vrt", 'NETCDF:"dem.nc":Band1')
    pairs = [
        ("dem.tif.gz", "dem.tif.gz"),
        ("/vsizip/dem.zip/dem.tif", "dem.zip"),
        ("part.vrt", "dem.nc"),
    ]
    for terrain, victim in pairs:
        assert "is an input" in refused("viewshed", terrain, victim, "--format", "GTiff", *HERE)


def test_no_part_of_a_layer_of_observers_is_replaced(dem):
    layer("masts.shp", [(point(9, 9), {"id": "a"})], driver="ESRI Shapefile")
    source = "<OGRVRTLayer name='masts'><SrcDataSource>masts.shp</SrcDataSource></OGRVRTLayer>"
    Path("masts.vrt").write_text(f"<OGRVRTDataSource>{source}</OGRVRTDataSource>")
    for observers in ["masts.shp", "masts.vrt"]:
        assert "is an input" in refused(
            "intervisibility", dem, observers, "masts.dbf", "--format", "CSV", "--overwrite"
        )


@pytest.mark.parametrize("command", ["viewshed", "horizon"])
def test_a_geopackage_with_other_layers_is_refused_with_their_names(dem, command):
    terrasight(command, dem, "study.gpkg", *HERE)
    terrasight(command, dem, "study.gpkg", *HERE)
    layer("study.gpkg", [(point(9, 9), {})], name="turbines")
    assert "also holds turbines," in refused(command, dem, "study.gpkg", *HERE)


@pytest.mark.parametrize(
    "command, name", [("viewshed", "out.tif"), ("viewshed", "out.asc"), ("horizon", "out.csv")]
)
def test_a_replaced_file_keeps_its_mode(dem, command, name):
    Path(name).touch(0o600)
    terrasight(command, dem, name, *HERE)
    assert os.stat(name).st_mode & 0o777 == 0o600 and os.stat(name).st_size > 0


def test_the_new_file_is_on_the_disk_before_the_old_one_is_gone(dem):
    Path("out.tif").write_text("old")
    calls = "trace=fsync,fdatasync,rename,renameat,renameat2"
    run(
        "strace", "-f", "-y", "-e", calls, "-o", "calls", COMMAND, "viewshed", dem, "out.tif", *HERE
    )
    steps = [
        "sync" if "sync(" in line else "rename"
        for line in Path("calls").read_text().splitlines()
        if "out.tif" in line
    ]
    assert steps == ["sync", "rename"] and read("out.tif").shape == (120, 150)
