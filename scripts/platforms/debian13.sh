#!/bin/sh
# Runs a command in Debian 13, which is set up in target/platforms on first use. It sees this checkout at the same path,
# with a `target` of its own, and this machine's Rust. Its mounts and processes end with the command.
# Packages' scripts signal processes, start services and set up devices, so it gets none of this machine's.
set -eu
here=$PWD
cd "$(dirname "$0")/../.."
root=$PWD/target/platforms/debian13

if [ -z "${TERRASIGHT_MOUNTS:-}" ]; then
    sudo=""
    [ "$(id -u)" = 0 ] || sudo="sudo --preserve-env"
    exec $sudo env TERRASIGHT_MOUNTS="$here" PATH="$PATH" CARGO_HOME="${CARGO_HOME:-$HOME/.cargo}" \
        RUSTUP_HOME="${RUSTUP_HOME:-$HOME/.rustup}" \
        unshare --mount --ipc --uts --pid --fork --kill-child --mount-proc scripts/platforms/debian13.sh "$@"
fi

if [ ! -e "$root/complete" ]; then
    echo "setup: installing Debian 13 into $root"
    rm -rf --one-file-system "$root"
    mkdir -p "$root"
    debootstrap --variant=minbase --include=ca-certificates,make,procps trixie "$root" >"$root.log"
    echo force-unsafe-io >"$root/etc/dpkg/dpkg.cfg.d/quick"
    printf 'path-exclude=/usr/share/%s/*\n' doc locale >>"$root/etc/dpkg/dpkg.cfg.d/quick"
    printf '#!/bin/sh\nexit 101\n' >"$root/usr/sbin/policy-rc.d"
    chmod +x "$root/usr/sbin/policy-rc.d"
    touch "$root/complete"
fi

# share FOLDER [AS]
share() {
    [ -d "$1" ] || return 0
    mkdir -p "$root${2:-$1}"
    mount --bind "$1" "$root${2:-$1}"
}
mkdir -p target/platforms/target target/engine
mount --bind "$root" "$root"
mount -t proc proc "$root/proc"
mount --bind -o ro "$root/proc/sys" "$root/proc/sys"
mount -t tmpfs tmpfs "$root/dev/shm"
mount -t devpts -o newinstance,ptmxmode=0666 devpts "$root/dev/pts"
for folder in "$CARGO_HOME" "$RUSTUP_HOME" "$(dirname "$PWD")/shared" "$PWD"; do share "$folder"; done
share target/platforms/target "$PWD/target"
# The engine has no GDAL, so one build serves both systems.
share "$PWD/target/engine"
# It reaches package servers as this machine does.
for file in /etc/hosts /etc/resolv.conf /etc/pip.conf /etc/ssl/certs/ca-certificates.crt; do
    [ ! -e $file ] || cp $file "$root$file"
done
# This shell stays the first process, which collects orphans.
chroot "$root" env -u TERRASIGHT_MOUNTS -u MAKEFLAGS -C "$TERRASIGHT_MOUNTS" HOME=/root LANG=C.UTF-8 \
    PATH="$CARGO_HOME/bin:/usr/sbin:/usr/bin" "$@"
