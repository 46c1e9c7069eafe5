#!/bin/sh
# Runs cargo on the engine for a system: cargo.sh SYSTEM build|test [OPTION…]. "folder" prints where the results are.
# Where rustup cannot give the system's standard library, that is built from Debian's Rust and its sources.
set -eu
cd "$(dirname "$0")/../.."
case $1 in
linux-x86_64 | linux-aarch64) triple=${1#*-}-unknown-linux-gnu glibc=.2.17 ;;
macos-x86_64 | macos-aarch64) triple=${1#*-}-apple-darwin glibc="" ;;
windows-x86_64) triple=x86_64-pc-windows-gnu glibc="" ;;
*) echo "the system $1 is unknown; give linux- or macos- with x86_64 or aarch64, or windows-x86_64" >&2; exit 2 ;;
esac
command=$2 rust=$PWD/target/platforms/rust
shift 2
if [ "$command" = folder ]; then
    echo "$PWD/target/platforms/build/$triple/release"
    exit
fi
export RUSTFLAGS="-D warnings" MACOSX_DEPLOYMENT_TARGET=11.0

has_library() {
    ls "$(rustc --print target-libdir --target "$triple")"/libstd-* >/dev/null 2>&1
}

if ! has_library && { [ -d "$rust" ] || ! rustup target add "$triple" >/dev/null 2>&1; }; then
    if [ ! -d "$rust" ]; then
        echo "setup: unpacking Debian's Rust into $rust" >&2
        rm -rf "$rust.new"
        mkdir -p "$rust.new"
        needed=$(apt-get --simulate --no-install-recommends install rustc-web rust-web-src | awk '/^Inst/ { print $2 }')
        # shellcheck disable=SC2086
        (cd "$rust.new" && apt-get download -qq $needed && for file in *.deb; do dpkg -x "$file" .; done && rm ./*.deb)
        mv "$rust.new" "$rust"
    fi
    export RUSTC="$rust/usr/bin/rustc" RUSTC_BOOTSTRAP=1
    export LD_LIBRARY_PATH="$rust/usr/lib/$(cc -dumpmachine)"
    sysroot=$($RUSTC --print sysroot)
    # Cargo does not build the two objects that start a MinGW program.
    for part in rsbegin rsend; do
        object=$sysroot/lib/rustlib/$triple/lib/$part.o
        if [ "$triple" = x86_64-pc-windows-gnu ] && [ ! -e "$object" ]; then
            mkdir -p "$(dirname "$object")"
            $RUSTC --emit=obj --target "$triple" -o "$object" "$sysroot/lib/rustlib/src/rust/library/rtstartup/$part.rs"
        fi
    done
    # Cargo could not share what two compilers build for this machine.
    export CARGO_BUILD_BUILD_DIR="$PWD/target/platforms/build/debian"
    set -- -Zbuild-std=std,panic_unwind "$@"
fi

# Zig links against an older glibc than this machine has.
if [ -n "$glibc" ]; then
    PATH="$PWD/target/platforms/venv/bin:$PATH"
    [ "$command" != build ] || command=zigbuild
    program=cargo-zigbuild
fi
exec "${program:-cargo}" "$command" --locked --release --no-default-features --target "$triple$glibc" \
    --target-dir target/platforms/build "$@"
