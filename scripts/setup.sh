#!/bin/sh
# Installs what is missing for the named jobs: engine, build, grass, python, test, bench, fuzz, cross, emulate, newest,
# versions.
set -eu
cd "$(dirname "$0")/.."

packages=""
for job in "$@"; do
    case $job in
    engine) packages="$packages build-essential" ;;
    build) packages="$packages build-essential pkg-config libgdal-dev" ;;
    grass) packages="$packages build-essential grass-core grass-dev" ;;
    python) packages="$packages python3 python3-scipy python3-venv python3-numpy" ;;
    test) packages="$packages gdal-bin python3-gdal qgis python3-qgis qgis-providers xvfb xauth
                    cmake abigail-tools git subversion strace time python3-matplotlib" ;;
    bench) packages="$packages gdal-bin python3-gdal qgis python3-qgis qgis-providers strace time" ;;
    fuzz) packages="$packages build-essential" ;;
    cross) packages="$packages build-essential gcc-mingw-w64-x86-64-win32 python3 python3-venv" ;;
    emulate) packages="$packages debootstrap debian-archive-keyring util-linux qemu-user gcc-aarch64-linux-gnu
                       g++-aarch64-linux-gnu g++-mingw-w64-x86-64-posix wine wine64" ;;
    newest | versions) ;;
    *) echo "setup: unknown job $job" >&2; exit 2 ;;
    esac
done

if ! command -v cargo >/dev/null; then
    echo "setup: Rust is missing; install it from https://rustup.rs" >&2
    exit 1
fi

if command -v apt-get >/dev/null; then
    missing=""
    for package in $packages; do
        dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing="$missing $package"
    done
    if [ -n "$missing" ]; then
        echo "setup: installing with apt-get:$missing"
        sudo=""
        [ "$(id -u)" = 0 ] || sudo=sudo
        $sudo apt-get update -qq
        # shellcheck disable=SC2086
        $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing >/dev/null
    fi
else
    # shellcheck disable=SC2086
    echo "setup: there is no apt-get; make sure that you have your system's equivalents of:" $packages
fi

case " $* " in *" test "*)
    if ! cargo clippy --version >/dev/null 2>&1 || ! cargo fmt --version >/dev/null 2>&1; then
        echo "setup: installing clippy and rustfmt with rustup"
        rustup component add clippy rustfmt
    fi
esac

case " $* " in *" fuzz "*)
    if ! PATH="target/tools/bin:$PATH" command -v cargo-fuzz >/dev/null; then
        echo "setup: installing cargo-fuzz into target/tools"
        cargo install --locked --root target/tools cargo-fuzz
    fi
esac

# environment FOLDER REQUIREMENTS [OPTION]
environment() {
    cmp -s "$2" "$1/requirements.txt" && return
    echo "setup: installing $2 into $1"
    python=/usr/bin/python3
    # The Python that comes with macOS is too old for the pinned packages.
    [ -x $python ] && [ "$(uname -s)" != Darwin ] || python=python3
    # shellcheck disable=SC2086
    $python -m venv ${3:-} "$1"
    "$1/bin/pip" install -q --disable-pip-version-check -r "$2"
    cp "$2" "$1/requirements.txt"
}

# This one sees the system's packages, because GDAL's and QGIS's modules belong to its Python.
case " $* " in *" python "*) environment target/venv scripts/requirements.txt --system-site-packages ;; esac
case " $* " in *" cross "*) environment target/platforms/venv scripts/platforms/requirements.txt ;; esac

# The oldest and the newest packages that the Python package is tested with. The newest need a newer Python than
# Debian's, so they come from conda-forge.
case " $* " in *" versions "*)
    environment target/versions/oldest scripts/requirements-oldest.txt --system-site-packages

    folder=$PWD/target/versions/newest
    if command -v micromamba >/dev/null && [ ! -e "$folder/complete" ]; then
        echo "setup: installing the newest Python packages from conda-forge into $folder"
        rm -rf "$folder"
        micromamba create -q -y -p "$folder" -c conda-forge 'rasterio>=1.5' 'xarray>=2025.11' rioxarray gdal \
            libgdal-netcdf geopandas-base pyogrio pyproj dask-core distributed matplotlib-base pytest pytest-xdist
        touch "$folder/complete"
    fi
esac

# What Debian lacks, each apart from the others, whose GDAL would hold it back. Without micromamba, their tests skip.
case " $* " in *" newest "*)
    command -v micromamba >/dev/null || exit 0
    for package in actionlint 'grass>=8.4' 'libgdal-core>=3.13' 'qgis>=3.44'; do
        folder=$PWD/target/platforms/conda/${package%%>*}
        [ ! -e "$folder/complete" ] || continue
        echo "setup: installing $package from conda-forge into $folder"
        rm -rf "$folder"
        micromamba create -q -y -p "$folder" -c conda-forge "$package"
        touch "$folder/complete"
    done
esac
