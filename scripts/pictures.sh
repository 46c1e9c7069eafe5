#!/bin/sh
# Renews the docs' pictures from the demo and from the tests that run the docs' examples and QGIS.
set -eu
cd "$(dirname "$0")/.."

target/venv/bin/pytest -q --basetemp target/pictures -k 'recipes or wind_farm or sky_and_sun or the_masts or the_tin or new_user'
keep() {
    # A palette makes a picture a third of the size.
    /usr/bin/python3 -m osgeo_utils.rgb2pct -of PNG "$(find "$1" -name "$2.png")" "docs/images/${3:-$2}.png" >/dev/null
}
keep target/demo viewshed
for name in total tips wireline sites profile tin sky-view roof; do
    keep target/pictures $name
done
keep target/pictures screenshot qgis
rm -f docs/images/*.aux.xml

mkdir target/pictures/live
cd target/pictures/live
gdal_translate -q -a_srs EPSG:32633 -a_ullr 500000 5024000 536000 5000000 ../../demo/terrain.asc terrain.tif
PYTHONPATH=../../../tests/hosts ../../venv/bin/python -c 'import pathlib, qgis_session
qgis_session.Profile(pathlib.Path("profile").resolve()).desktop("animation.py", DEM="terrain.tif")'
cp live.gif ../../../docs/images
