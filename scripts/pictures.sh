#!/bin/sh
# Renews the docs' pictures from the demo and from the tests that run the docs' examples and QGIS.
set -eu
cd "$(dirname "$0")/.."

target/venv/bin/pytest -q --basetemp target/pictures -k 'recipes or wind_farm or the_masts or new_user'
keep() {
    # A palette makes a picture a third of the size.
    /usr/bin/python3 -m osgeo_utils.rgb2pct -of PNG "$(find "$1" -name "$2.png")" "docs/images/${3:-$2}.png" >/dev/null
}
keep target/demo viewshed
for name in total tips height farms skyline sites profile; do
    keep target/pictures $name
done
keep target/pictures screenshot qgis
rm -f docs/images/*.aux.xml
