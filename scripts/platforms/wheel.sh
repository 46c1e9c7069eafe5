#!/bin/sh
# Builds the engine for each named system, and leaves its wheel in target/dist. For Windows there is a C package too.
set -eu
cd "$(dirname "$0")/../.."
bin=$PWD/target/platforms/venv/bin
mkdir -p target/dist

for system in "$@"; do
    case $system in
    linux-*) tag=manylinux_2_17_${system#*-} file=libterrasight.so ;;
    macos-aarch64) tag=macosx_11_0_arm64 file=libterrasight.dylib ;;
    macos-x86_64) tag=macosx_11_0_x86_64 file=libterrasight.dylib ;;
    windows-x86_64) tag=win_amd64 file=terrasight.dll ;;
    esac
    scripts/platforms/cargo.sh "$system" build
    built=$(scripts/platforms/cargo.sh "$system" folder)
    TERRASIGHT_WHEEL_LIBRARY=$built/$file TERRASIGHT_WHEEL_PLATFORM=$tag \
        "$bin/python" -m build --no-isolation --wheel --outdir target/dist

    case $system in
    linux-*)
        "$bin/auditwheel" show target/dist/*"$tag.whl" | tr '\n' ' ' | grep -o "consistent with[a-z: ]*\"$tag\""
        ;;
    windows-*)
        package=target/platforms/terrasight-c-$system
        rm -rf "$package"
        mkdir -p "$package/bin" "$package/lib" "$package/examples"
        cp -R include LICENSE LICENSE-FONT "$package"
        cp examples/*.h examples/*.c examples/*.cpp "$package/examples"
        cp "$built/$file" "$package/bin"
        cp "$built/libterrasight.dll.a" "$package/lib"
        # The import library of Microsoft's tools.
        { echo "LIBRARY $file" && echo EXPORTS && grep -v '^ *//' include/terrasight.h | grep -o 'terrasight_[a-z_]*(' |
            tr -d '('; } >"$package/lib/terrasight.def"
        "$bin/python" -m ziglang dlltool -m i386:x86-64 -d "$package/lib/terrasight.def" -l "$package/lib/terrasight.lib"
        "$bin/python" -m zipfile -c "target/dist/${package##*/}.zip" "$package"
        ;;
    esac
done
