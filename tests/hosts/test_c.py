"""Real C and C++ programs against the header and both builds of the library."""

import re

import pytest
from support import ENGINE, RELEASE, ROOT, at, compile_c, read, run, viewshed

SANITIZE = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]


def test_the_examples_agree_with_each_other_under_the_sanitizers():
    examples = [ROOT / "examples" / name for name in ["viewshed.c", "stream.c", "observers.cpp"]]
    counts = [int(run(compile_c(example, ENGINE, SANITIZE)).stdout.split()[0]) for example in examples]
    assert len(set(counts)) == 1 and 1000 < counts[0] < 600 * 800


@pytest.mark.parametrize("library, status", [(RELEASE, 0), (ENGINE, 7)])
def test_the_rules_of_the_header_hold(dem, library, status):
    done = run(compile_c(ROOT / "tests/hosts/c/contract.c", library), dem, "out.tif")
    assert (done.stdout, done.stderr) == (f"file: {status}\n", "")
    assert status or (read("out.tif") == viewshed(dem, "--at", at(0, 0))).all()


@pytest.mark.parametrize("library", [RELEASE, ENGINE])
def test_the_library_exports_the_header_and_nothing_else(library):
    declared = set(re.findall(r"^[^/ ].*?\b(terrasight_\w+)\(", (ROOT / "include/terrasight.h").read_text(), re.M))
    exported = {
        line.split()[-1] for line in run("nm", "-D", "--defined-only", library / "libterrasight.so").stdout.splitlines()
    }
    assert exported == declared
    assert ("libgdal" in run("ldd", library / "libterrasight.so").stdout) == (library == RELEASE)
