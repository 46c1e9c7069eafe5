"""Packs the plugin's two ZIPs: one with the engine of each wheel, and one without any for the plugin repository."""

from __future__ import annotations

import argparse
import zipfile
from pathlib import Path

SOURCE = Path(__file__).with_name("terrasight_qgis")
LIBRARIES = {".so": "linux", ".dylib": "macos", ".dll": "windows"}
#: What the plugin repository requires, and only the publisher knows.
CONTACTS = ["email", "homepage", "repository", "tracker"]


def contents(wheels: list[Path], contacts: dict[str, str]) -> dict[str, bytes]:
    own = [path for path in SOURCE.rglob("*") if path.is_file() and "__pycache__" not in path.parts]
    files = {path.relative_to(SOURCE).as_posix(): path.read_bytes() for path in own}
    for name in ["LICENSE", "LICENSE-FONT"]:
        files[name] = (SOURCE.parents[2] / name).read_bytes()
    lines = {"version": wheels[0].name.split("-")[1], **contacts}
    files["metadata.txt"] += "".join(f"{key}={value}\n" for key, value in lines.items()).encode()

    for wheel in wheels:
        machine = (
            "aarch64"
            if wheel.stem.endswith("arm64")
            else "x86_64"
            if wheel.stem.endswith(("x86_64", "amd64"))
            else wheel.stem.split("_")[-1]
        )

        with zipfile.ZipFile(wheel) as package:
            for name in (name for name in package.namelist() if name.startswith("terrasight/")):
                system = LIBRARIES.get(Path(name).suffix)
                files[
                    f"terrasight/engines/{system}-{machine}/{Path(name).name}" if system else name
                ] = package.read(name)
    return files


def pack(files: dict[str, bytes], target: Path) -> None:
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as plugin:
        for name in sorted(files):
            entry = zipfile.ZipInfo(f"{SOURCE.name}/{name}")
            entry.compress_type = zipfile.ZIP_DEFLATED
            entry.external_attr = 0o100644 << 16
            plugin.writestr(entry, files[name])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("wheels", nargs="+", type=Path)
    parser.add_argument("folder", type=Path)

    for name in CONTACTS:
        parser.add_argument(f"--{name}")

    given = parser.parse_args()
    contacts = {name: getattr(given, name) for name in CONTACTS if getattr(given, name)}
    if missing := [f"--{name}" for name in CONTACTS if name not in contacts]:
        print(f"The ZIPs install, but the plugin repository would need {', '.join(missing)}.")

    files = contents(given.wheels, contacts)
    pack(files, given.folder / "terrasight-qgis.zip")

    pack(
        {name: files[name] for name in files if Path(name).suffix not in LIBRARIES},
        given.folder / "terrasight-qgis-pure.zip",
    )


if __name__ == "__main__":
    main()
