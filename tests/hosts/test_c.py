"""Real C and C++ programs against the header and both builds of the library."""

import re
from pathlib import Path

import pytest
from support import ENGINE, RELEASE, RELEASES, ROOT, at, compile_c, read, run, viewshed

SANITIZE = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
FROZEN = ROOT / "tests/abi"


def declared(header):
    return set(re.findall(r"^[^/ ].*?\b(terrasight_\w+)\(", header, re.M))


def test_the_examples_agree_with_each_other_under_the_sanitizers():
    examples = [
        ROOT / "examples" / name
        for name in ["viewshed.c", "stream.c", "windows.c", "observers.cpp"]
    ]
    counts = [
        int(run(compile_c(example, ENGINE, SANITIZE)).stdout.split()[0]) for example in examples
    ]
    assert len(set(counts)) == 1 and 1000 < counts[0] < 600 * 800


@pytest.mark.parametrize("library, status", [(RELEASE, 0), (ENGINE, 7)])
def test_the_rules_of_the_header_hold(dem, library, status):
    done = run(compile_c(FROZEN / "contract.c", library), dem, "out.tif")
    assert (done.stdout, done.stderr) == (f"file: {status}\n", "")
    assert status or (read("out.tif") == viewshed(dem, "--at", at(0, 0))).all()


@pytest.mark.parametrize("library", [RELEASE, ENGINE])
def test_the_library_exports_the_header_and_nothing_else(library):
    exported = {
        line.split()[-1]
        for line in run(
            "nm", "-D", "--defined-only", library / "libterrasight.so"
        ).stdout.splitlines()
    }
    assert exported == declared((ROOT / "include/terrasight.h").read_text())
    assert ("libgdal" in run("ldd", library / "libterrasight.so").stdout) == (library == RELEASE)


def test_senseless_arguments_get_a_status():
    assert (
        run(compile_c(ROOT / "tests/hosts/c/fuzz.c", ENGINE, SANITIZE), 0, 4000, timeout=200).stdout
        == ""
    )


def abi(header, released):
    """A library with a pointer to each function of a header, whose debug information has all its types.

    A struct that begins with its size may grow at its end, so it is cut to the fields of the `released` header.
    """
    folder, growing = (
        Path(header.parent.name),
        r"(typedef struct (\w+) \{)(\s*size_t size;.*?)(?=\})",
    )
    text, frozen = (re.sub(r"//.*", "", path.read_text()) for path in [header, released])
    counts = {name: body.count(";") for _, name, body in re.findall(growing, frozen, re.S)}
    text = re.sub(
        growing,
        lambda found: found[1] + "".join(re.findall("[^;]*;", found[3])[: counts.get(found[2])]),
        text,
        flags=re.S,
    )
    functions = [f"__typeof__({name}) *{name}_pointer;" for name in declared(text)]
    enums = [f"enum {name} {name}_value;" for name in re.findall(r"typedef enum (\w+)", text)]
    folder.mkdir()
    (folder / "abi.c").write_text("\n".join([text, *functions, *enums]))
    run("cc", "-g", "-shared", "-fPIC", "abi.c", "-o", "abi.so", cwd=folder)
    return folder / "abi.so"


def is_compatible(header, released, released_abi):
    compared = run("abidiff", "--no-added-syms", released_abi, abi(header, released), check=False)
    return compared.returncode == 0


@pytest.mark.parametrize("release", RELEASES)
def test_the_header_is_compatible_with_each_released_one(release):
    released = FROZEN / release / "terrasight.h"
    released_abi = abi(released, released)
    text = (ROOT / "include/terrasight.h").read_text()
    assert is_compatible(ROOT / "include/terrasight.h", released, released_abi)

    changes = [
        ("} terrasight_run;", "uint64_t more;\n} terrasight_run;", True),
        ("} terrasight_model;", "TERRASIGHT_MODEL_MORE = 99,\n} terrasight_model;", True),
        ("uint64_t threads;", "uint64_t more, threads;", False),
        ("double altitude;", "int64_t altitude;", False),
        ("} terrasight_window;", "uint64_t more;\n} terrasight_window;", False),
        ("TERRASIGHT_OUTSIDE = 254", "TERRASIGHT_OUTSIDE = 253", False),
        ("double step,", "float step,", False),
        ("terrasight_horizon(", "terrasight_skyline(", False),
    ]
    for i, (old, new, allowed) in enumerate(changes):
        changed = Path(f"changes/{i}/terrasight.h")
        changed.parent.mkdir(parents=True)
        changed.write_text(text.replace(old, new))
        assert old in text and is_compatible(changed, released, released_abi) == allowed, new


@pytest.mark.parametrize("release", RELEASES)
def test_a_program_built_against_a_released_header_runs_with_this_library(dem, release):
    program = compile_c(FROZEN / "contract.c", RELEASE, include=FROZEN / release)
    assert run(program, dem, "out.tif").stdout == "file: 0\n"


def test_a_released_program_that_reads_by_windows_sees_the_same_cells():
    folder = FROZEN / "03936e8"
    released = run(compile_c(folder / "windows.c", ENGINE, include=folder)).stdout
    today = run(compile_c(ROOT / "examples/viewshed.c", ENGINE)).stdout
    assert int(released.split()[0]) == int(today.split()[0])
