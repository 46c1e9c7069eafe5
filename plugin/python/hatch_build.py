"""Builds the library without GDAL and puts it in the wheel."""

from __future__ import annotations

import os
import subprocess
import sys
import sysconfig
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

LIBRARY = {"win32": "terrasight.dll", "darwin": "libterrasight.dylib"}.get(
    sys.platform, "libterrasight.so"
)


class EngineHook(BuildHookInterface):
    def _build(self) -> Path:
        target = Path(os.environ.get("CARGO_TARGET_DIR", Path(self.root, "target/engine")))
        command = [
            "cargo",
            "build",
            "--release",
            "--locked",
            "--no-default-features",
            "--target-dir",
            str(target),
        ]

        try:
            subprocess.run(command, cwd=self.root, check=True)
        except FileNotFoundError:
            raise RuntimeError(
                "building terrasight needs Rust; install it from https://rustup.rs"
            ) from None
        return target / "release" / LIBRARY

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        # For another system, the library is built beforehand.
        library = Path(os.environ.get("TERRASIGHT_WHEEL_LIBRARY") or self._build())
        # The binding is ctypes, so one wheel serves every Python 3 of the platform.
        platform = os.environ.get("TERRASIGHT_WHEEL_PLATFORM") or sysconfig.get_platform()
        build_data["tag"] = "py3-none-" + platform.replace("-", "_").replace(".", "_")
        build_data["pure_python"] = False
        build_data["force_include"][str(library)] = f"terrasight/{library.name}"
