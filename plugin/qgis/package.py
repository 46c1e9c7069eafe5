"""Packs the plugin's two ZIPs from the wheel: package.py WHEEL FOLDER."""

import sys
import zipfile
from pathlib import Path

SOURCE = Path(__file__).with_name("terrasight_qgis")
LIBRARIES = (".so", ".dylib", ".dll")


def pack(wheel: Path, target: Path, with_engine: bool) -> None:
    with zipfile.ZipFile(wheel) as package, zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as plugin:
        for file in [*sorted(path for path in SOURCE.iterdir() if path.is_file()), SOURCE.parents[2] / "LICENSE"]:
            plugin.writestr(
                f"{SOURCE.name}/{file.name}", file.read_bytes().replace(b"@VERSION@", wheel.name.split("-")[1].encode())
            )
        for name in package.namelist():
            if name.startswith("terrasight/") and (with_engine or not name.endswith(LIBRARIES)):
                plugin.writestr(f"{SOURCE.name}/{name}", package.read(name))


if __name__ == "__main__":
    pack(Path(sys.argv[1]), Path(sys.argv[2], "terrasight-qgis.zip"), with_engine=True)
    pack(Path(sys.argv[1]), Path(sys.argv[2], "terrasight-qgis-pure.zip"), with_engine=False)
