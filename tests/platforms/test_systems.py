"""The engines that are handed out, on Linux, under QEMU and under Wine."""

import os
import shutil
import subprocess
import time
import zipfile
from pathlib import Path

import numpy as np
import pytest
from support import ROOT, STRICT, run

HERE, DIST, SCRIPTS = Path(__file__).parent, ROOT / "target/dist", ROOT / "scripts/platforms"
WINDOWS = ROOT / "target/platforms/wine"
WINE = ["env", "WINEDEBUG=-all", "LC_ALL=C.UTF-8", f"WINEPREFIX={WINDOWS}", "wine"]
#: The prefix of each system's compilers, and what runs its programs.
SYSTEMS = {
    "linux-x86_64": ("", []),
    "linux-aarch64": ("aarch64-linux-gnu-", ["qemu-aarch64", "-L", "/usr/aarch64-linux-gnu"]),
    "windows-x86_64": ("x86_64-w64-mingw32-", WINE),
}
OTHERS = list(SYSTEMS)[1:]


@pytest.fixture(scope="module", autouse=True)
def _windows():
    run(*WINE, "wineboot", "--init", timeout=600)
    library = WINDOWS / "drive_c/windows/system32/bcryptprimitives.dll"
    if not library.exists():
        run(
            "x86_64-w64-mingw32-gcc", "-shared", *STRICT, HERE / "bcryptprimitives.c", "-o", library
        )


class System:
    """A folder with what a user of the system downloads."""

    def __init__(self, name, folder):
        self.name, (self.prefix, self.runner), self.folder = name, SYSTEMS[name], Path(folder)
        self.is_windows = name.startswith("windows")
        if self.is_windows:
            zipfile.ZipFile(DIST / f"terrasight-c-{name}.zip").extractall(folder)
            package = self.folder / f"terrasight-c-{name}"
            shutil.copy(package / "bin/terrasight.dll", folder)
            self.flags = [f"-I{package}/include", package / "lib/libterrasight.dll.a", "-static"]
        else:
            (wheel,) = DIST.glob(f"*manylinux*{name.removeprefix('linux-')}.whl")
            library = self.folder / "libterrasight.so.1"
            library.write_bytes(zipfile.ZipFile(wheel).read("terrasight/libterrasight.so"))
            self.flags = [f"-I{ROOT}/include", library, f"-Wl,-rpath,{folder}"]

    def command(self, source):
        compiler, standard = ("g++", "c++11") if source.suffix == ".cpp" else ("gcc", "c99")
        program = self.folder / (source.stem + ".exe" * self.is_windows)
        compiler = self.prefix + compiler + "-posix" * self.is_windows
        run(
            compiler,
            f"-std={standard}",
            "-O1",
            *STRICT,
            source,
            "-o",
            program,
            *self.flags,
            "-lm",
            "-pthread",
        )
        return [*self.runner, program]

    def run(self, source, *arguments):
        return run(*self.command(source), *arguments, cwd=self.folder, timeout=600).stdout


@pytest.fixture
def system(request, tmp_path):
    return System(request.param, tmp_path)


@pytest.fixture(scope="module")
def native(tmp_path_factory):
    return System("linux-x86_64", tmp_path_factory.mktemp("native"))


@pytest.mark.parametrize("system", OTHERS, indirect=True)
def test_every_system_gives_the_cells_and_the_totals_of_linux(system, native):
    for one in [system, native]:
        one.run(HERE / "answers.c")
    files = sorted(native.folder.glob("*.[uf][14]"))
    assert len(files) == 19
    for path in files:
        expected, found = (
            np.fromfile(one.folder / path.name, path.suffix[1:]) for one in [native, system]
        )
        assert len(np.unique(expected)) > 2
        np.testing.assert_array_equal(found, expected, path.name)


@pytest.mark.parametrize("system", OTHERS, indirect=True)
def test_the_examples_print_what_they_do_on_linux(system, native):
    for name in ["viewshed.c", "stream.c", "windows.c", "observers.cpp"]:
        assert system.run(ROOT / "examples" / name) == native.run(ROOT / "examples" / name) != ""


@pytest.mark.parametrize("system", SYSTEMS, indirect=True)
def test_the_rules_of_the_header_hold(system):
    assert system.run(ROOT / "tests/abi/contract.c", "in.tif", "out.tif") == "file: 7\n"


@pytest.mark.parametrize("system", SYSTEMS, indirect=True)
def test_scratch_files_go_at_the_end_at_a_cancel_and_with_the_process(system):
    scratch, command = system.folder / "Mäki гора 山", system.command(HERE / "scratch.c")
    assert scratch.name in run(*command, cwd=system.folder, input="g").stdout
    scratch.mkdir()
    for order, status in [("g", "0"), ("c", "6"), ("k", "")]:
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        with subprocess.Popen(command, cwd=system.folder, text=True, **pipes) as process:
            assert process.stdout.readline() == "waiting\n"
            # On Linux they never have a name.
            assert bool(os.listdir(scratch)) == system.is_windows
            assert process.communicate(order, timeout=120)[0][:1] == status
        # Wine's server closes the files of a killed process a moment after it has gone.
        deadline = time.monotonic() + 10
        while order == "k" and os.listdir(scratch) and time.monotonic() < deadline:
            time.sleep(0.05)
        assert os.listdir(scratch) == [], order


@pytest.mark.parametrize("name", OTHERS)
def test_the_tests_of_the_engine_pass(name):
    triple = "AARCH64_UNKNOWN_LINUX_GNU" if "aarch64" in name else "X86_64_PC_WINDOWS_GNU"
    settings = {f"CARGO_TARGET_{triple}_RUNNER": " ".join(map(str, SYSTEMS[name][1]))}
    settings["TERRASIGHT_THINNING"] = "8" if "aarch64" in name else "1"
    # The real terrain takes an emulator too long.
    tests = ["test", "--lib", "--tests", "--", "--skip", "real_terrain"]
    report = run(
        SCRIPTS / "cargo.sh", name, *tests, env={**os.environ, **settings}, timeout=3000
    ).stdout
    assert report.count("test result: ok") == 2 and " 0 passed" not in report
