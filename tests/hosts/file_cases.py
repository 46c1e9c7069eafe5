"""The table of file cases that every host runs: terrains, files of observers, and refusals.

A case is a function that saves its files in the current folder and returns a `Job`.
"""

import os
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import numpy as np
import saved_terrains
import terrains
from osgeo import gdal
from saved_observers import BAD_TABLES, CLEAN, NAMES_BY_ENCODING, TABLES
from support import UTM, at, centre, hills, layer, point, run, table, write

HEIGHTS = hills().astype(np.float32)
BRITISH = (400000, 10, 0, 300000, 0, -10)
CASES = {}


@dataclass
class Job:
    """A job in the words of the command. Its last file is its output."""

    name: str
    files: list
    options: dict = field(default_factory=dict)
    #: A pattern for the error, if the job has to be refused.
    refusal: str = ""
    #: A pattern for the warnings. Without one, there must be none.
    warning: str = ""
    #: Plain inputs that must give the same cells or records.
    same_as: list = field(default_factory=list)


def case(make):
    CASES[make.__name__] = make
    return make


def cases(arguments):
    """Makes one case of a function for each named argument."""

    def add(make):
        for name, argument in arguments.items():
            CASES[f"{make.__name__}: {name}"] = partial(make, argument)
        return make

    return add


def viewshed(dem, transform=UTM, out="out.tif", options=None, **expected):
    here = {"at": centre(60, 70, transform), "observer_height": 25, "output": "height-needed"}
    return Job("viewshed", [str(dem), out], {**here, **(options or {})}, **expected)


def pairs(observers, dem=None, options=None, **expected):
    dem = dem or write("dem.tif", HEIGHTS)
    return Job("intervisibility", [dem, observers, "pairs.gpkg"], options or {}, **expected)


def count(observers, dem=None, options=None, **expected):
    dem = dem or write("dem.tif", HEIGHTS)
    return Job("cumulative", [dem, observers, "out.tif"], options or {}, **expected)


def clean_observers():
    Path("clean.csv").write_text(CLEAN, encoding="utf-8")
    return ["dem.tif", "clean.csv"]


# Terrains.


@cases(saved_terrains.TERRAINS)
def terrain_saved_as(save):
    return viewshed(save(), same_as=[saved_terrains.saved("clean.tif")])


@cases({make.__name__: make for make in terrains.AS_THE_FILE_SAYS})
def terrain_that_says(save):
    dem, plain, transform = save()
    return viewshed(dem, transform, same_as=[plain])


@cases(
    {
        "degrees": (terrains.DEGREES, "EPSG:4326"),
        "grads": (terrains.DEGREES, "EPSG:4807"),
        "feet": ((2e6, 100, 0, 7e5, 0, -100), "EPSG:2264+6360"),
        "mercator": ((1e6, 60, 0, 8.4e6, 0, -60), "EPSG:3857"),
        "rotated": ((5e5, 24, 18, 5e6, 18, -24), "EPSG:32633"),
        "south up": ((5e5, 30, 0, 5e6, 0, 30), "EPSG:32633"),
        "no CRS": (UTM, None),
    }
)
def terrain_placed_in(place):
    return viewshed(write("dem.tif", HEIGHTS, *place), place[0])


@case
def ascii_grid_with_nan():
    heights = np.where(saved_terrains.VOIDS, np.nan, HEIGHTS)
    heights[60, 70] = 300
    dem = Path(write("dem.asc", np.nan_to_num(heights, nan=7777).astype("i2"), driver="AAIGrid"))
    dem.write_text(dem.read_text().replace("7777", "nan"))
    return viewshed(dem, same_as=[write("plain.tif", heights)])


@case
def one_variable_of_several():
    write("two.nc", np.stack([HEIGHTS / 2, HEIGHTS]), driver="netCDF")
    return viewshed('NETCDF:"two.nc":Band2', same_as=[write("plain.tif", HEIGHTS)])


@case
def second_band_with_its_own_scale():
    def change(dataset):
        dataset.GetRasterBand(1).SetScale(5)
        dataset.GetRasterBand(2).SetScale(0.5)

    dem = write("dem.tif", np.stack([HEIGHTS, HEIGHTS * 2]), change=change)
    return viewshed(dem, options={"band": 2}, same_as=[write("plain.tif", np.stack([HEIGHTS] * 2))])


@cases({"-9999": -9999, "-32768": -32768, "least float": np.finfo("f4").min})
def undeclared_nodata(marker):
    dem = write("dem.tif", np.where(saved_terrains.VOIDS, marker, HEIGHTS).astype("f4"))
    return viewshed(dem, warning="(?i)nodata")


@case
def degrees_without_a_crs():
    dem = write("dem.asc", HEIGHTS, terrains.DEGREES, None, driver="AAIGrid")
    return viewshed(dem, terrains.DEGREES, warning="degrees")


@case
def sector_far_from_true_north():
    polar = (1.2e6, 30, 0, -1e6, 0, -30)
    dem = write("dem.tif", HEIGHTS, polar, "EPSG:3413")
    return viewshed(dem, polar, options={"azimuth": (320, 40)}, warning="true north")


@case
def view_across_a_void():
    sea = np.full((120, 400), np.nan, np.float32)
    sea[:, 70] = sea[:, 399] = 5
    transform = (500000, 100, 0, 5000000, 0, -100)
    return viewshed(write("sea.tif", sea, transform), transform, warning="void")


@case
def cover_of_shapes_and_a_raster():
    ring = ", ".join(at(*cell).replace(",", " ") for cell in [(9, 9), (9, 99), (50, 99), (9, 9)])
    woods = layer("woods.gpkg", [(f"POLYGON(({ring}))", {})])
    canopy = write("canopy.tif", (hills(240, 300, 2) % 40 < 5) * 9.0, (5e5, 15, 0, 5e6, 0, -15))
    return viewshed(write("dem.tif", HEIGHTS), options={"cover": [f"{woods}:12", canopy]})


# Terrains that are refused.


@case
def colour_picture():
    return viewshed(write("shade.tif", np.zeros((3, 120, 150), "u1")), refusal="colour picture")


@case
def several_variables():
    dem = write("two.nc", np.stack([HEIGHTS, HEIGHTS]), driver="netCDF")
    return viewshed(dem, refusal='NETCDF:"two.nc":Band1')


@case
def absurd_dimensions():
    Path("dem.vrt").write_text(
        '<VRTDataset rasterXSize="20000000" rasterYSize="20000000">'
        "<GeoTransform>500000,30,0,5000000,0,-30</GeoTransform>"
        '<VRTRasterBand dataType="Float32" band="1"/></VRTDataset>'
    )
    return viewshed("dem.vrt", refusal="limit is 10000000")


_TRUNCATED = {
    "ENVI": "dem.bil",
    "EHdr": "dem.bil",
    "netCDF": "dem.nc",
    "GTiff": "dem.tif",
    "HFA": "dem.img",
    "AAIGrid": "dem.asc",
    "SAGA": "dem.sdat",
    "RST": "dem.rst",
    "GS7BG": "dem.grd",
}


@cases(
    {
        f"{driver} in {dem}": (driver, name, dem)
        for driver, name in _TRUNCATED.items()
        for dem in [name, "outer.vrt"]
    }
)
def truncated(how):
    driver, name, dem = how
    # Some versions of GDAL write GS7BG only if it is square.
    gdal.BuildVRT("inner.vrt", [write(name, HEIGHTS[:, :120], driver=driver)])
    gdal.BuildVRT("outer.vrt", ["inner.vrt"])

    largest = max(Path().iterdir(), key=os.path.getsize)
    os.truncate(largest, largest.stat().st_size * 2 // 3)
    return viewshed(dem, refusal="truncated|cannot open")


@case
def truncated_spill_file():
    dem = write("dem.img", HEIGHTS, driver="HFA", options=["USE_SPILL=YES"])
    os.truncate("dem.ige", os.path.getsize("dem.ige") - 1)
    return viewshed(dem, refusal="dem.ige is truncated")


@case
def spill_file():
    dem = write("dem.img", HEIGHTS, driver="HFA", options=["USE_SPILL=YES"])
    return viewshed(dem, same_as=[write("plain.tif", HEIGHTS)])


@case
def swapped_degrees():
    dem = write("dem.tif", HEIGHTS, terrains.DEGREES, "EPSG:4326")
    swapped = centre(9, 9, terrains.DEGREES)[::-1]
    return viewshed(dem, options={"at": swapped}, refusal="swapped.* is on it")


# Observers.


@cases({name: name for name in TABLES})
def table_saved_with(name):
    Path("masts.csv").write_bytes(TABLES[name])
    warning = "(?s)Windows-1252.*no height" if name == "windows-1252" else "^[^\n]*no height"
    return pairs("masts.csv", same_as=clean_observers(), warning=warning)


@cases({encoding: encoding for encoding in NAMES_BY_ENCODING})
def names_in(encoding):
    rows = [f"{name},{at(9 * i, 20)}" for i, name in enumerate(NAMES_BY_ENCODING[encoding])]
    plain = table(["id,x,y", *rows], "plain.csv")
    Path("masts.csv").write_bytes(Path(plain).read_text().encode(encoding))

    warning = "" if encoding == "utf-16" else "is read as"
    return pairs("masts.csv", same_as=["dem.tif", plain], warning=warning)


@cases({"GPKG": "masts.gpkg", "ESRI Shapefile": "masts.shp", "GeoJSON": "masts.json"})
def feature_without_geometry(name):
    driver = {"gpkg": "GPKG", "shp": "ESRI Shapefile", "json": "GeoJSON"}[name.split(".")[1]]
    shapes = {"T1": point(2, 2), "T2": None, "T3": point(8, 8)}
    layer(name, [(shape, {"id": mast}) for mast, shape in shapes.items()], driver=driver)
    return count(name, warning="T2 is skipped")


@cases({"XLSX": "XLSX", "ODS": "ODS"})
def workbook_with_a_cover_sheet(driver):
    book = f"book.{driver.lower()}"
    layer(book, [(None, {"Note": "Layout of May", "Version": 3.0})], None, driver, name="Read me")
    rows = [dict(zip(["id", "x", "y"], [f"T{i}", *centre(9 * i, 20)])) for i in range(2)]
    layer(book, [(None, row) for row in rows], None, name="Turbines")

    plain = table(["id,x,y", *(",".join(map(str, row.values())) for row in rows)])
    return pairs(book, same_as=["dem.tif", plain])


@case
def degrees_minutes_and_seconds():
    dem = write("dem.tif", HEIGHTS, (1.5, 0.0003, 0, 42.52, 0, -0.0003), "EPSG:4326")
    plain = table(["lon,lat", f"{1 + 31 / 60 + 10 / 3600},{42 + 30 / 60 + 20 / 3600}"], "plain.csv")
    return count(table(["lon;lat", "1°31'10\"E;42°30'20\"N"]), dem, same_as=[dem, plain])


@case
def longitudes_on_a_projected_terrain():
    return count(table(["LATITUDE;Lon", "45,135;15,025"]))


@case
def datum_shift():
    own = layer("own.gpkg", [(point(60, 70, None, BRITISH), {})], "EPSG:27700")
    run("ogr2ogr", "-t_srs", "EPSG:4326", "masts.gpkg", own)

    dem = write("dem.tif", HEIGHTS, BRITISH, "EPSG:27700")
    return count("masts.gpkg", dem, same_as=[dem, own])


@case
def multipoint():
    cells = [(10, 8), (50, 12)]
    shape = f"MULTIPOINT({', '.join(at(*cell).replace(',', ' ') for cell in cells)})"
    plain = table(["x,y", *(at(*cell) for cell in cells)])
    return count(layer("masts.gpkg", [(shape, {})]), same_as=["dem.tif", plain])


@case
def road():
    ends = ", ".join(at(60, col).replace(",", " ") for col in [20, 125])
    plain = table(["x,y", *(at(60, col) for col in range(20, 125, 10))])
    road = layer("road.gpkg", [(f"LINESTRING({ends})", {})])
    return count(road, options={"spacing": 300}, same_as=["dem.tif", plain])


@case
def fields_of_another_tool():
    theirs = table(["x,y,OFFSETA,OFFSETB,RADIUS2", f"{at(60, 70)},40,3,-1500"])
    ours = ["x,y,observer_height,target_height,max_distance", f"{at(60, 70)},40,3,1500"]
    return count(theirs, same_as=["dem.tif", table(ours, "plain.csv")])


@case
def unused_height_column():
    masts = layer("masts.gpkg", [(point(60, 70), {"Tip Height (m)": 60.0})])
    return count(masts, warning="1.75.*Tip Height")


@case
def unused_z():
    return count(layer("masts.gpkg", [(point(60, 70, 60), {})]), warning="1.75")


@case
def observers_that_cannot_be_placed():
    masts = table(["id,x,y", f"good,{at(60, 70)}", "far,0,0", "nowhere,,"])
    return count(masts, warning="(?s)(?=.*far is skipped)(?=.*nowhere is skipped)")


# Observers that are refused.


@cases({" ".join(parts): (lines, parts) for lines, parts in BAD_TABLES})
def bad_table(bad):
    lines, parts = bad
    masts = table(line.format(here=at(60, 70)) for line in lines)
    return count(masts, refusal="".join(f"(?=.*{part})" for part in parts))


@case
def empty_layer():
    return count(layer("empty.gpkg", []), refusal="empty.gpkg")


@case
def no_observer_on_the_terrain():
    return count(table(["x,y", "15,45"]), refusal="no observer of the 1 can be placed")


# Outputs.


@cases({name: name for name in ["out.gpkg", "out.img", "out.nc", "out.asc"]})
def raster_written_as(name):
    return viewshed(write("dem.tif", HEIGHTS), out=name)


@cases({name: name for name in ["sky.csv", "sky.gpkg", "sky.geojson", "sky.shp"]})
def table_written_as(name):
    options = {"at": centre(60, 70), "step": 30}
    return Job("horizon", [write("dem.tif", HEIGHTS), name], options)


@case
def total_viewshed():
    return Job("total", [write("dem.tif", HEIGHTS), "out.tif"], {"max_distance": 300})


@case
def sites():
    options = {"towers": 2, "max_distance": 900}
    return Job("site", [write("dem.tif", HEIGHTS), "sites.gpkg"], options)


# Outputs that are refused.


@cases({name: name for name in ["tile.tif", "link.tif", "hard.tif", "./sub/../tile.tif"]})
def output_is_a_source_of_a_mosaic(victim):
    gdal.BuildVRT("inner.vrt", [write("tile.tif", HEIGHTS)])
    gdal.BuildVRT("outer.vrt", ["inner.vrt"])
    os.mkdir("sub")
    os.symlink("tile.tif", "link.tif")
    os.link("tile.tif", "hard.tif")
    return viewshed("outer.vrt", out=victim, refusal="is an input")


@case
def output_is_the_netcdf_behind_a_mosaic():
    write("dem.nc", HEIGHTS, driver="netCDF")
    gdal.Translate("part.vrt", 'NETCDF:"dem.nc":Band1')
    return viewshed("part.vrt", out="dem.nc", refusal="is an input")


@cases({".ovr": "out.tif.ovr", ".msk": "out.tif.msk"})
def sidecar_of_the_output_is_an_input(name):
    write("out.tif", HEIGHTS)
    return viewshed(write(name, HEIGHTS), refusal="is an input")


@case
def output_is_the_observers():
    return pairs(layer("pairs.gpkg", [(point(9, 9), {})]), refusal="is an input")


@case
def output_is_behind_a_virtual_layer():
    layer("pairs.gpkg", [(point(9, 9), {}), (point(19, 9), {})])
    source = "<OGRVRTLayer name='pairs'><SrcDataSource>pairs.gpkg</SrcDataSource></OGRVRTLayer>"
    Path("masts.vrt").write_text(f"<OGRVRTDataSource>{source}</OGRVRTDataSource>")
    return pairs("masts.vrt", refusal="is an input")


@case
def output_has_other_layers():
    layer("study.gpkg", [(point(9, 9), {})], name="turbines")
    return viewshed(write("dem.tif", HEIGHTS), out="study.gpkg", refusal="also holds turbines")


@case
def lossy_compression():
    options = {"co": ["COMPRESS=JPEG"], "output": "visible"}
    return viewshed(write("dem.tif", HEIGHTS), options=options, refusal="cannot hold")


@case
def index_would_replace_a_terrain():
    options = {"index": write("other.tif", HEIGHTS)}
    return Job("prepare", [write("dem.tif", HEIGHTS)], options, refusal="other.tif")
